//! Charts as data. `draw` puts them on a screen or into text.

use std::borrow::Cow;

use super::bars::Bars;
use crate::engine::numeric::{Limits, range};
use crate::sorting;

#[derive(Clone, Debug)]
pub enum Chart {
    Plot(Plot),
    HeatMap(HeatMap),
    Pyramid(Pyramid),
    Bars(Bars),
}

impl Chart {
    /// One bar says no more than its number, and a plot with no points says nothing.
    pub fn says_something(&self) -> bool {
        match self {
            Self::Bars(bars) => bars.bars.len() > 1,
            Self::Plot(plot) => !plot.series.is_empty(),
            Self::HeatMap(_) | Self::Pyramid(_) => true,
        }
    }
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
            name: crate::typeset::readable(&name.into()),
            points: points.into_iter().filter(|(x, y)| x.is_finite() && y.is_finite()).collect(),
            joined: true,
        }
    }

    pub fn dots(name: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { joined: false, ..Self::line(name, points) }
    }
}

/// Nested intervals around a line.
#[derive(Clone, Debug)]
pub struct Fan {
    /// The position of that line among the series.
    pub series: usize,
    /// At each `x`, the outer and inner lows, then the inner and outer highs.
    pub levels: Vec<(f64, [f64; 4])>,
}

/// A part of the horizontal axis that is pointed out.
#[derive(Clone, Debug)]
pub struct Marked {
    pub span: Limits,
    pub name: String,
}

#[derive(Clone, Debug)]
pub struct Plot {
    pub x_label: String,
    pub y_label: String,
    pub series: Vec<Series>,
    pub fans: Vec<Fan>,
    pub marked: Option<Marked>,
    /// Values that the vertical axis takes in, whatever the points.
    pub spanning: Vec<f64>,
    /// Whether the series, which then share their `x`, are parts that lie one on another.
    pub is_stacked: bool,
}

impl Plot {
    pub fn new(x_label: &str, y_label: &str, series: impl IntoIterator<Item = Series>) -> Self {
        let series = series.into_iter().filter(|series| !series.points.is_empty()).collect();
        Self {
            x_label: x_label.to_owned(),
            y_label: crate::typeset::readable(y_label),
            series,
            fans: Vec::new(),
            marked: None,
            spanning: Vec::new(),
            is_stacked: false,
        }
    }

    /// Parts of a whole. If there are too many to tell apart, the smallest become one.
    pub fn stacked(x_label: &str, y_label: &str, parts: impl IntoIterator<Item = Series>) -> Self {
        const MOST: usize = 6;
        let mut plot =
            Self { is_stacked: true, spanning: vec![0.0], ..Self::new(x_label, y_label, parts) };
        let size = |series: &Series| series.points.iter().map(|&(_, y)| y).sum::<f64>();
        sorting::sort_by(&mut plot.series, |a, b| size(b).total_cmp(&size(a)));
        if plot.series.len() > MOST {
            let small = plot.series.split_off(MOST - 1);
            let name = format!("{} smaller causes", small.len());
            plot.series.extend(Self::running_sums(&small).pop().map(|sum| Series { name, ..sum }));
        }
        plot
    }

    fn running_sums(parts: &[Series]) -> Vec<Series> {
        let mut sums = parts.to_vec();
        for i in 1..sums.len() {
            let (below, above) = sums.split_at_mut(i);
            for ((_, y), (_, under)) in above[0].points.iter_mut().zip(&below[i - 1].points) {
                *y += under;
            }
        }
        sums
    }

    /// The series where they are drawn: for a stack, the top of each part.
    pub fn outlines(&self) -> Cow<'_, [Series]> {
        if self.is_stacked {
            Self::running_sums(&self.series).into()
        } else {
            self.series.as_slice().into()
        }
    }

    /// Whether every point is at a whole number, as years are.
    pub fn has_whole_steps(&self) -> bool {
        self.series.iter().flat_map(|series| &series.points).all(|(x, _)| x.fract() == 0.0)
            && self.marked.is_none()
    }

    /// As much of the marked span as the points cover.
    pub fn marked_span(&self) -> Option<(Limits, &str)> {
        let Marked { span, name } = self.marked.as_ref()?;
        let [covered, _] = self.extent();
        let shown = Limits::new(span.least.max(covered.least), span.most.min(covered.most));
        (shown.least < shown.most).then_some((shown, name))
    }

    /// What the two axes must take in.
    pub fn extent(&self) -> [Limits; 2] {
        let outlines = self.outlines();
        let points = || outlines.iter().flat_map(|series| &series.points);
        let edges = self.fans.iter().flat_map(|fan| &fan.levels).flat_map(|(_, levels)| *levels);
        let heights = points().map(|&(_, y)| y).chain(edges).chain(self.spanning.iter().copied());
        [range(points().map(|&(x, _)| x)), range(heights)]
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
