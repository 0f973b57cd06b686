//! Charts as data. `draw` puts them on a screen or into text.

use crate::engine::numeric::Limits;

#[derive(Clone, Debug)]
pub enum Chart {
    Plot(Plot),
    HeatMap(HeatMap),
    Pyramid(Pyramid),
    Bars(Bars),
}

/// Named values of either sign, drawn from 0.
#[derive(Clone, Debug)]
pub struct Bars {
    pub label: String,
    pub bars: Vec<(String, f64)>,
    /// Whether neighbours may be added together to fit. Otherwise those in the middle are left out.
    pub are_parts_in_order: bool,
}

impl From<Bars> for Chart {
    fn from(bars: Bars) -> Self {
        Self::Bars(bars)
    }
}

#[derive(Clone, Debug)]
pub struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
    /// Whether a line joins the points.
    pub joined: bool,
}

impl Series {
    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            name: name.into(),
            points: points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect(),
            joined: true,
        }
    }

    pub fn dots(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { joined: false, ..Self::line(name, points) }
    }
}

/// Nested intervals around a line: at each `x`, the outer and inner lows, then the inner and outer
/// highs.
pub type Fan = Vec<(f64, [f64; 4])>;

#[derive(Clone, Debug)]
pub struct Plot {
    pub x_label: String,
    pub y_label: String,
    pub series: Vec<Series>,
    pub fans: Vec<Fan>,
    /// Values that the vertical axis takes in, whatever the points.
    pub spanning: Vec<f64>,
}

impl Plot {
    pub fn new(x_label: &str, y_label: &str, series: impl IntoIterator<Item = Series>) -> Self {
        let series = series.into_iter().filter(|series| !series.points.is_empty()).collect();
        Self {
            x_label: x_label.to_owned(),
            y_label: y_label.to_owned(),
            series,
            fans: Vec::new(),
            spanning: Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct HeatMap {
    pub x_label: String,
    pub y_label: String,
    pub x_range: Limits,
    pub y_range: Limits,
    /// By row from the bottom, then column.
    pub values: Vec<Vec<f64>>,
    /// Whether the values are residuals about 0, and not a density.
    pub signed: bool,
}

/// A population by single age.
#[derive(Clone, Debug)]
pub struct Pyramid {
    pub year: i32,
    pub females: Vec<f64>,
    pub males: Vec<f64>,
    /// Another population to outline, with its name.
    pub outline: (String, [Vec<f64>; 2]),
}

impl From<Plot> for Chart {
    fn from(plot: Plot) -> Self {
        Self::Plot(plot)
    }
}

impl From<HeatMap> for Chart {
    fn from(map: HeatMap) -> Self {
        Self::HeatMap(map)
    }
}

impl From<Pyramid> for Chart {
    fn from(pyramid: Pyramid) -> Self {
        Self::Pyramid(pyramid)
    }
}
