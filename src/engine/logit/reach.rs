//! How far past its data each cell's trend can be carried.

use super::design::CellGroup;
use super::formula::{Formula, Time};
use crate::engine::numeric::{Weighted, line_fit, share};
use crate::engine::panel::{Counts, Panel};

/// Fewer years cannot tell a trend from an epidemic or a hard winter, so none is carried forward.
pub const MIN_YEARS: usize = 5;

/// A trend is carried until the standard error of its change in the log rate reaches this.
pub const MAX_ERROR: f64 = 0.25;

/// By band and then cause, the years for which a cell's trend goes on after the data.
pub fn reaches(formula: &Formula, panel: &Panel) -> Vec<Vec<i32>> {
    let mut reaches = vec![vec![i32::MAX; panel.causes()]; panel.bands.len()];
    for &term in formula.terms.iter().filter(|term| term.time != Time::Constant) {
        for group in CellGroup::all(term, panel) {
            let of_year = |(&year, counts): (&i32, &Counts)| Total {
                year: year.into(),
                deaths: group.deaths(counts),
                exposure: counts.exposures[group.bands.clone()].iter().sum(),
            };
            let totals: Vec<Total> = panel.years.iter().zip(&panel.counts).map(of_year).collect();
            let reach = if totals.len() < MIN_YEARS {
                0
            } else {
                (MAX_ERROR / slope_error(&totals)) as i32
            };
            for (i, j) in group.cells() {
                reaches[i][j] = reach.min(reaches[i][j]);
            }
        }
    }
    reaches
}

/// The cells that share a trend, in one year.
struct Total {
    year: f64,
    deaths: f64,
    exposure: f64,
}

/// The standard error of the yearly change in the log rate: Poisson's, or that of least squares if
/// the years scatter more.
fn slope_error(totals: &[Total]) -> f64 {
    let spread = |weight: fn(&Total) -> f64| {
        let all: f64 = totals.iter().map(weight).sum();
        let mean = share(totals.iter().map(|total| weight(total) * total.year).sum(), all);
        totals.iter().map(|total| weight(total) * (total.year - mean).powi(2)).sum::<f64>()
    };
    // Half a death gives a year with none a logarithm.
    let point = |total: &Total| Weighted {
        x: total.year,
        y: ((total.deaths + 0.5) / total.exposure).ln(),
        weight: 1.0,
    };
    let points: Vec<Weighted> = totals.iter().map(point).collect();
    let Some(line) = line_fit(&points) else { return f64::INFINITY };
    let squares: f64 =
        points.iter().map(|p| (p.y - line.intercept - line.slope * p.x).powi(2)).sum();
    let by_scatter = squares / (totals.len() - 2) as f64 / spread(|_| 1.0);
    by_scatter.max(spread(|total| total.deaths).recip()).sqrt()
}
