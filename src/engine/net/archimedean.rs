//! Net hazards under an Archimedean copula, which need no differential equation.
//!
//! While cause shares are constant, `Δφ(u_j) = (μ_j / μ) Δφ(S)` (Rivest and Wells 2001).

use super::{Forcing, HALF};
use crate::engine::copula::{Generator, Nest, Nested};
use crate::engine::numeric::{ln_1m_exp, ln_add, probability, share};

/// The members' net cumulative hazards at each half year.
pub(super) fn solve(generator: Generator, forcing: &Forcing) -> Vec<Vec<f64>> {
    solve_every(HALF, generator, forcing)
}

/// The same under a nested copula. Each nest's net survival is found as one cause's, and then
/// stands for `S` within it. A single cause's does not depend on how the others are pooled.
pub(super) fn solve_nested(copula: &Nested, forcing: &Forcing) -> Vec<Vec<f64>> {
    let mut rows = solve(copula.outer, forcing);
    let months = || (0..forcing.months()).map(|month| forcing.month(month));
    let mut pooled = Forcing {
        causes: copula.nests.len() + 1,
        hazards: Vec::new(),
        cumulative: forcing.cumulative.clone(),
    };
    for crude in months() {
        pooled.hazards.extend(
            copula.nests.iter().map(|nest| nest.members.iter().map(|&j| crude[j]).sum::<f64>()),
        );
        pooled.hazards.push(copula.singles.iter().map(|&j| crude[j]).sum());
    }

    let joint = solve_every(1, copula.outer, &pooled);
    for (position, Nest { generator, members }) in copula.nests.iter().enumerate() {
        let within = Forcing {
            causes: members.len(),
            hazards: months().flat_map(|crude| members.iter().map(|&j| crude[j])).collect(),
            cumulative: joint.iter().map(|row| row[position]).collect(),
        };
        for (row, of_members) in rows.iter_mut().zip(solve(*generator, &within)) {
            for (&j, hazard) in members.iter().zip(of_members) {
                row[j] = hazard;
            }
        }
    }
    rows
}

/// At every so many `months`.
fn solve_every(months: usize, generator: Generator, forcing: &Forcing) -> Vec<Vec<f64>> {
    let all_levels: Vec<f64> =
        forcing.cumulative.iter().map(|&total| generator.ln_phi(total)).collect();
    let mut ln_phis = vec![f64::NEG_INFINITY; forcing.causes];
    let mut rows = vec![vec![0.0; forcing.causes]];
    for first in (0..forcing.months()).step_by(months) {
        let mut row = rows[rows.len() - 1].clone();
        let levels = &all_levels[first..=first + months];
        // Each cause's gain in φ, as a fraction of φ(S) at the end of these months.
        let mut gains = vec![0.0; forcing.causes];
        for (offset, pair) in levels.windows(2).enumerate().filter(|(_, pair)| pair[1] > pair[0]) {
            let crude = forcing.month(first + offset);
            let reached = (pair[1] - levels[months]).exp();
            let rise = reached * probability(pair[1] - pair[0]) / crude.iter().sum::<f64>();
            for (gain, hazard) in gains.iter_mut().zip(crude) {
                *gain += rise * hazard;
            }
        }
        for (j, gain) in gains.into_iter().enumerate().filter(|(_, gain)| *gain > 0.0) {
            ln_phis[j] = ln_add(ln_phis[j], levels[months] + gain.ln());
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

/// Replaces the members' crude rates (by band, then cause) with net ones, forces being constant
/// in bands of the given widths.
pub fn net_from_crude(copula: &Nested, widths: &[f64], rates: &mut [Vec<f64>]) {
    across_nests(copula, rates, |units, rates| net_within(copula.outer, units, widths, rates));
    for Nest { generator, members } in &copula.nests {
        net_within(*generator, members, widths, rates);
    }
}

/// The inverse of [`net_from_crude`].
pub fn crude_from_net(copula: &Nested, widths: &[f64], rates: &mut [Vec<f64>]) {
    for Nest { generator, members } in &copula.nests {
        crude_within(*generator, members, widths, rates);
    }
    across_nests(copula, rates, |units, rates| crude_within(copula.outer, units, widths, rates));
}

/// Has `change` work on the single causes and on each nest's total, which is then shared as before.
fn across_nests(
    copula: &Nested,
    rates: &mut [Vec<f64>],
    change: impl FnOnce(&[usize], &mut [Vec<f64>]),
) {
    if copula.outer.is_product() {
        return;
    }
    let causes = rates[0].len();
    let total = |band: &[f64], nest: &Nest| nest.members.iter().map(|&j| band[j]).sum::<f64>();
    for band in rates.iter_mut() {
        for nest in &copula.nests {
            band.push(total(band, nest));
        }
    }
    let units: Vec<usize> =
        copula.singles.iter().copied().chain(causes..causes + copula.nests.len()).collect();
    change(&units, rates);
    for band in rates {
        for (nest, after) in copula.nests.iter().zip(band.split_off(causes)) {
            let ratio = share(after, total(band, nest));
            for &j in &nest.members {
                band[j] *= ratio;
            }
        }
    }
}

fn net_within(generator: Generator, members: &[usize], widths: &[f64], rates: &mut [Vec<f64>]) {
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

fn crude_within(generator: Generator, members: &[usize], widths: &[f64], rates: &mut [Vec<f64>]) {
    // Generators overflow beyond this cumulative hazard, at which survival is 1e-260.
    const MAX_HAZARD: f64 = 600.0;
    let mut total = 0.0;
    let mut states = vec![(f64::NEG_INFINITY, 0.0); members.len()];
    let mut rises = vec![0.0; members.len()];
    for (band, width) in rates.iter_mut().zip(widths) {
        let mut level = f64::NEG_INFINITY;
        let mut rise = f64::NEG_INFINITY;
        for ((&j, (ln_phi, hazard)), of_member) in members.iter().zip(&mut states).zip(&mut rises) {
            *hazard = (*hazard + band[j] * width).min(MAX_HAZARD);
            let before = std::mem::replace(ln_phi, generator.ln_phi(*hazard));
            *of_member = ln_rise(before, *ln_phi);
            (level, rise) = (ln_add(level, *ln_phi), ln_add(rise, *of_member));
        }
        let earlier = std::mem::replace(&mut total, generator.hazard(level));
        if rise > f64::NEG_INFINITY && total < MAX_HAZARD {
            for (&j, of_member) in members.iter().zip(&rises) {
                band[j] = (total - earlier).max(0.0) / width * (of_member - rise).exp();
            }
        }
    }
}
