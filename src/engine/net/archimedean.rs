//! Net hazards under an Archimedean copula, which need no differential equation.
//!
//! While cause shares are constant, `Δφ(u_j) = (μ_j / μ) Δφ(S)` (Rivest and Wells 2001).

use super::{Forcing, HALF};
use crate::engine::copula::Generator;
use crate::engine::numeric::{ln_1m_exp, ln_add, share};

/// The members' net cumulative hazards at each half year.
pub(super) fn solve(generator: Generator, forcing: &Forcing) -> Vec<Vec<f64>> {
    let mut ln_phis = vec![f64::NEG_INFINITY; forcing.causes];
    let mut rows = vec![vec![0.0; forcing.causes]];
    for first in (0..forcing.months()).step_by(HALF) {
        let mut row = rows[rows.len() - 1].clone();
        let levels: Vec<f64> = forcing.cumulative[first..=first + HALF]
            .iter()
            .map(|&total| generator.ln_phi(total))
            .collect();
        // Each cause's gain in φ, as a fraction of φ(S) at the end of the half year.
        let mut gains = vec![0.0; forcing.causes];
        for (offset, pair) in levels.windows(2).enumerate().filter(|(_, pair)| pair[1] > pair[0]) {
            let crude = forcing.month(first + offset);
            let rise = (ln_rise(pair[0], pair[1]) - levels[HALF]).exp() / crude.iter().sum::<f64>();
            for (gain, hazard) in gains.iter_mut().zip(crude) {
                *gain += rise * hazard;
            }
        }
        for (j, gain) in gains.into_iter().enumerate().filter(|(_, gain)| *gain > 0.0) {
            ln_phis[j] = ln_add(ln_phis[j], levels[HALF] + gain.ln());
            row[j] = generator.hazard(ln_phis[j]);
        }
        rows.push(row);
    }
    rows
}

/// `ln(e^after - e^before)`.
fn ln_rise(before: f64, after: f64) -> f64 {
    if after > before { after + ln_1m_exp(before - after) } else { f64::NEG_INFINITY }
}

/// Replaces the `members`' crude rates (by band, then cause) with net ones, forces being constant
/// in bands of the given widths.
pub fn net_from_crude(
    generator: Generator,
    members: &[usize],
    widths: &[f64],
    rates: &mut [Vec<f64>],
) {
    let mut total = 0.0;
    let mut level = f64::NEG_INFINITY;
    let mut states = vec![(f64::NEG_INFINITY, 0.0); members.len()];
    for (band, width) in rates.iter_mut().zip(widths) {
        let rate: f64 = members.iter().map(|&j| band[j]).sum();
        total += rate * width;
        let before = std::mem::replace(&mut level, generator.ln_phi(total));
        for (&j, (ln_phi, hazard)) in members.iter().zip(&mut states) {
            if band[j] > 0.0 {
                *ln_phi = ln_add(*ln_phi, ln_rise(before, level) + share(band[j], rate).ln());
                let earlier = std::mem::replace(hazard, generator.hazard(*ln_phi));
                band[j] = (*hazard - earlier).max(0.0) / width;
            }
        }
    }
}

/// The inverse of [`net_from_crude`].
pub fn crude_from_net(
    generator: Generator,
    members: &[usize],
    widths: &[f64],
    rates: &mut [Vec<f64>],
) {
    // Generators overflow beyond this cumulative hazard, at which survival is 1e-260.
    const MAX_HAZARD: f64 = 600.0;
    let mut total = 0.0;
    let mut states = vec![(f64::NEG_INFINITY, 0.0); members.len()];
    let mut rises = vec![0.0; members.len()];
    for (band, width) in rates.iter_mut().zip(widths) {
        let mut level = f64::NEG_INFINITY;
        let mut rise = f64::NEG_INFINITY;
        for ((&j, (ln_phi, hazard)), own) in members.iter().zip(&mut states).zip(&mut rises) {
            *hazard = (*hazard + band[j] * width).min(MAX_HAZARD);
            let before = std::mem::replace(ln_phi, generator.ln_phi(*hazard));
            *own = ln_rise(before, *ln_phi);
            (level, rise) = (ln_add(level, *ln_phi), ln_add(rise, *own));
        }
        let earlier = std::mem::replace(&mut total, generator.hazard(level));
        if rise > f64::NEG_INFINITY && total < MAX_HAZARD {
            for (&j, own) in members.iter().zip(&rises) {
                band[j] = (total - earlier).max(0.0) / width * (own - rise).exp();
            }
        }
    }
}
