//! Signs that a forecast should not be trusted.

use crate::engine::numeric::{quantile, share};
use crate::engine::panel::Panel;
use crate::engine::table::Rates;

/// The standard deviation of a normal variable over its median absolute deviation.
const MAD_TO_SD: f64 = 1.4826;

/// A cause runs away when its rate and its share both grow by this factor, and the share ends
/// above [`DOMINANT_SHARE`], about that of the largest cause in most populations.
const RUNAWAY_RISE: f64 = 1.5;
const DOMINANT_SHARE: f64 = 0.3;

/// A sudden move in one cause's age-standardised rate.
pub struct Jump {
    pub cause: usize,
    pub year: i32,
    /// The ratio to the year before, less 1.
    pub change: f64,
}

/// Each cause's largest move, if it is over 15% and far outside both its usual moves and Poisson
/// noise.
pub fn coding_jumps(panel: &Panel) -> Vec<Jump> {
    let standard = &panel.counts[panel.counts.len() / 2].exposures;
    let rates: Vec<Vec<Vec<f64>>> = panel.counts.iter().map(|counts| counts.rates()).collect();
    let median = |mut values: Vec<f64>| {
        values.sort_by(f64::total_cmp);
        quantile(&values, 0.5)
    };
    let jump = |cause: usize| {
        let deaths: Vec<f64> = rates
            .iter()
            .map(|year| year.iter().zip(standard).map(|(band, e)| band[cause] * e).sum())
            .collect();
        if deaths.contains(&0.0) {
            return None;
        }
        let moves: Vec<f64> = deaths.windows(2).map(|pair| (pair[1] / pair[0]).ln()).collect();
        let usual = median(moves.clone());
        let spread =
            MAD_TO_SD * median(moves.iter().map(|change| (change - usual).abs()).collect());
        let (at, change) = moves
            .iter()
            .enumerate()
            .max_by(|(_, a), (_, b)| (*a - usual).abs().total_cmp(&(*b - usual).abs()))?;
        let threshold = 0.15_f64.max(4.0 * spread).max(5.0 * (2.0 / deaths[at]).sqrt());
        ((change - usual).abs() > threshold).then(|| Jump {
            cause,
            year: panel.years[at + 1],
            change: change.exp_m1(),
        })
    };
    (0..panel.causes()).filter_map(jump).collect()
}

/// A cause whose rate rises until it dominates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Runaway {
    pub cause: usize,
    /// Its shares of all deaths.
    pub before: f64,
    pub after: f64,
}

pub fn runaway(start: &Rates, end: &Rates) -> Option<Runaway> {
    let tables = [start, end].map(|rates| rates.life_table(&[]));
    let alive = tables[0].alive();
    let candidate = |cause: usize| {
        let [before, after] = [0, 1].map(|i| {
            share(
                tables[i].deaths.iter().map(|band| band[cause]).sum(),
                tables[i].deaths.iter().flatten().sum(),
            )
        });
        // Both years' rates on the first year's person-years.
        let [was, is] = [start, end].map(|rates| {
            let years = |(x, total): (usize, f64)| {
                rates.rates[x][cause] * share(alive[x] - alive[x + 1], total)
            };
            start.totals().into_iter().enumerate().map(years).sum::<f64>()
        });
        let takes_over = after > DOMINANT_SHARE && after > RUNAWAY_RISE * before;
        (is > RUNAWAY_RISE * was && takes_over).then_some(Runaway { cause, before, after })
    };
    (0..start.rates[0].len()).filter_map(candidate).max_by(|a, b| a.after.total_cmp(&b.after))
}
