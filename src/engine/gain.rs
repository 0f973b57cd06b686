//! Where a gain in life expectancy comes from, and how large it could be.

use super::curve::{Curve, MONTHS};
use super::numeric::{mean_decay, mean_time};
use super::table::Band;

/// The gain in expectancy at the first age, by band and then cause, summing to the total.
///
/// Pollard's formula (1982): `∫ (μ_j - μ*_j) S(t) e*(t) dt`, taken exactly within each month.
pub fn split(baseline: &Curve, scenario: &Curve, bands: &[Band]) -> Vec<Vec<f64>> {
    let before = baseline.survival();
    let after = scenario.survival();
    let expectancies = after.expectancies();
    let mut parts = vec![vec![0.0; baseline.causes()]; bands.len()];
    for (month, (&old, &new)) in before.hazards().iter().zip(after.hazards()).enumerate() {
        let age = before.first_age() + (month / MONTHS) as u32;
        let Some(band) = bands.iter().position(|band| band.contains(age)) else { continue };
        // Years gained for each unit of hazard removed, within the month and after it.
        let within = if (old - new).abs() > 1e-6 {
            (mean_decay(new) - mean_decay(old)) / (old - new)
        } else {
            mean_decay(old) * mean_time(old)
        };
        let later = (-old.min(new)).exp() * mean_decay((old - new).abs()) * expectancies[month + 1];
        let worth = before.ln_at_month(month).exp() * (within / MONTHS as f64 + later);
        for ((part, old), new) in
            parts[band].iter_mut().zip(baseline.month(month)).zip(scenario.month(month))
        {
            *part += worth * (old - new);
        }
    }
    parts
}

/// The most that eliminating `causes` can add to expectancy at the first age under any
/// dependence: everyone who died of them lives to the limit instead (Peterson 1976).
pub fn upper_bound(curve: &Curve, causes: &[usize]) -> f64 {
    let survival = curve.survival();
    let months = survival.hazards().len();
    let years_lost = |(month, &hazard): (usize, &f64)| {
        let own: f64 = causes.iter().map(|&j| curve.month(month)[j]).sum();
        let deaths = survival.ln_at_month(month).exp() * own * mean_decay(hazard);
        deaths * ((months - month) as f64 - mean_time(hazard)) / MONTHS as f64
    };
    survival.hazards().iter().enumerate().map(years_lost).sum()
}
