//! How far past its data each cell's trend can be carried.

use super::design::levels;
use super::formula::{Formula, Time};
use crate::engine::numeric::{Weighted, line_fit, share};
use crate::engine::panel::{Counts, Panel};

/// Fewer years cannot tell a trend from an epidemic or a hard winter, so none is carried forward.
pub const MIN_YEARS: usize = 5;

/// A trend is carried until the standard error of its change in the log rate reaches this.
pub const MAX_ERROR: f64 = 0.25;

/// By band and then cause, the years for which a cell's trend goes on after the data.
pub fn reaches(formula: &Formula, panel: &Panel) -> Vec<Vec<i32>> {
    let bands = panel.bands.len();
    let causes = panel.causes();
    let mut reaches = vec![vec![i32::MAX; causes]; bands];
    for term in formula.terms.iter().filter(|term| term.time != Time::Constant) {
        for cause in levels(term.cause, false, causes) {
            for band in levels(term.age, false, bands) {
                let rows = band.map_or(0..bands, |i| i..i + 1);
                let columns = cause.map_or(0..causes, |j| j..j + 1);
                let of_year = |(&year, counts): (&i32, &Counts)| Total {
                    year: year.into(),
                    deaths: counts.deaths[rows.clone()]
                        .iter()
                        .flat_map(|own| &own[columns.clone()])
                        .sum(),
                    exposure: counts.exposures[rows.clone()].iter().sum(),
                };
                let totals: Vec<Total> =
                    panel.years.iter().zip(&panel.counts).map(of_year).collect();
                let reach = if totals.len() < MIN_YEARS {
                    0
                } else {
                    (MAX_ERROR / slope_error(&totals)) as i32
                };
                for own in
                    reaches[rows.clone()].iter_mut().flat_map(|own| &mut own[columns.clone()])
                {
                    *own = reach.min(*own);
                }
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
        let mean = share(totals.iter().map(|own| weight(own) * own.year).sum(), all);
        totals.iter().map(|own| weight(own) * (own.year - mean).powi(2)).sum::<f64>()
    };
    // Half a death gives a year with none a logarithm.
    let point = |own: &Total| Weighted {
        x: own.year,
        y: ((own.deaths + 0.5) / own.exposure).ln(),
        weight: 1.0,
    };
    let points: Vec<Weighted> = totals.iter().map(point).collect();
    let Some(line) = line_fit(&points) else { return f64::INFINITY };
    let squares: f64 =
        points.iter().map(|p| (p.y - line.intercept - line.slope * p.x).powi(2)).sum();
    let by_scatter = squares / (totals.len() - 2) as f64 / spread(|_| 1.0);
    by_scatter.max(spread(|own| own.deaths).recip()).sqrt()
}
