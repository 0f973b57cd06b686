//! Signs that a forecast should not be trusted.

use crate::engine::numeric::{quantile, share};
use crate::engine::panel::Panel;
use crate::engine::table::Rates;

/// A sudden move in one cause's age-standardised rate.
pub struct Jump {
    pub cause: usize,
    pub year: i32,
    /// The ratio to the year before, less 1.
    pub change: f64,
}

/// Each cause's largest move, if it is over 15% and far outside both its usual moves and Poisson noise.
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
        let spread = 1.4826 * median(moves.iter().map(|change| (change - usual).abs()).collect());
        let (at, change) = moves
            .iter()
            .enumerate()
            .max_by(|a, b| (a.1 - usual).abs().total_cmp(&(b.1 - usual).abs()))?;
        let threshold = 0.15_f64.max(4.0 * spread).max(5.0 * (2.0 / deaths[at]).sqrt());
        ((change - usual).abs() > threshold).then(|| Jump {
            cause,
            year: panel.years[at + 1],
            change: change.exp_m1(),
        })
    };
    (0..panel.causes()).filter_map(jump).collect()
}

/// A cause whose rate rises until it dominates, with its share of all deaths at the start and the end.
pub fn runaway(start: &Rates, end: &Rates) -> Option<(usize, f64, f64)> {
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
        (is > 1.5 * was && after > 0.3 && after > 1.5 * before).then_some((cause, before, after))
    };
    (0..start.rates[0].len()).filter_map(candidate).max_by(|a, b| a.2.total_cmp(&b.2))
}
