//! Mortality under a scenario: the copula taken at the shocked net survivals.

use super::crude_shock;
use super::curve::{CERTAIN, Curve, MONTHS, Survival};
use super::net::{Check, HALF, Net, evaluate};
use super::numeric::share;
use super::progress::Progress;
use super::shock::{NetChange, Shock};
use crate::engine::Result;

/// The net shocks applied to a solved model.
pub struct Shocked<'a> {
    net: &'a Net,
    shocks: &'a [Shock],
    /// By year, then cause.
    changes: Vec<Vec<NetChange>>,
    /// At each half year, every cause's shocked net cumulative hazard.
    pub hazards: Vec<Vec<f64>>,
}

impl<'a> Shocked<'a> {
    pub fn new(net: &'a Net, shocks: &'a [Shock]) -> Self {
        let curve = &net.curve;
        let causes = net.curve.causes();
        let mut changes = Vec::new();
        let mut hazards = vec![vec![0.0; causes]];
        for year in 0..curve.survival().years() {
            let age = curve.survival().first_age() + year as u32;
            let nodes = &net.hazards[2 * year..=2 * year + 2];
            let change = |j: usize| {
                let part = || {
                    let dying = curve.probabilities(f64::from(age), f64::from(age) + 1.0);
                    let total: f64 = dying.iter().sum();
                    if total > 0.0 { dying[j] / total } else { 1.0 / causes as f64 }
                };
                NetChange::of(shocks, j, age, nodes[2][j] - nodes[0][j], part)
            };
            let row: Vec<NetChange> = (0..causes).map(change).collect();
            for pair in nodes.windows(2) {
                let last = &hazards[hazards.len() - 1];
                let next = |j: usize| {
                    last[j] + row[j].scale * (pair[1][j] - pair[0][j]) + row[j].extra / 2.0
                };
                hazards.push((0..causes).map(next).collect());
            }
            changes.push(row);
        }
        Self { net, shocks, changes, hazards }
    }

    /// The crude hazard that a cause would have if the shocks left the copula's weights alone.
    fn plain(&self, month: usize, cause: usize) -> f64 {
        let change = self.changes[month / MONTHS][cause];
        change.scale * self.net.curve.month(month)[cause] + change.extra / MONTHS as f64
    }

    fn moves_members(&self) -> bool {
        self.changes.iter().any(|year| self.net.members.iter().any(|&j| year[j] != NetChange::NONE))
    }

    /// The members' total crude hazard in each month.
    fn joint_hazards(&self, progress: &Progress) -> Result<Vec<f64>> {
        let net = self.net;
        let months = 0..net.curve.survival().hazards().len();
        let mut monthly: Vec<f64> =
            months.map(|month| net.members.iter().map(|&j| self.plain(month, j)).sum()).collect();
        if !self.moves_members() {
            return Ok(monthly);
        }
        let rows: Vec<Vec<f64>> =
            self.hazards[..net.checks.len()].iter().map(|row| net.of_members(row)).collect();
        let joint = evaluate(&net.copula, &rows, progress, |hazards| net.copula.ln_cdf(hazards))?;
        let mut level = 0.0_f64;
        for (year, months) in monthly.chunks_mut(MONTHS).enumerate().take(rows.len() / 2) {
            let mut falls = [0.0; 2];
            for (half, fall) in falls.iter_mut().enumerate() {
                let node = 2 * year + half + 1;
                // Taking out the solver's own error makes no shock give exactly no gain.
                let Check { ln_cdf: solved, ln_survival: own } = net.checks[node];
                let target = joint[node] + (own - solved) * (solved - joint[node]).min(0.0).exp();
                if months[half * HALF..][..HALF].iter().any(|&hazard| hazard > 0.0) {
                    *fall =
                        if target.is_finite() { (level - target).max(0.0) } else { CERTAIN / 2.0 };
                    level -= *fall;
                }
            }
            spread(months, falls);
        }
        Ok(monthly)
    }

    fn outsiders(&self) -> Vec<usize> {
        (0..self.net.curve.causes()).filter(|j| !self.net.members.contains(j)).collect()
    }

    /// Overall survival under all the shocks. Quicker than [`Self::curve`].
    pub fn survival(&self, progress: &Progress) -> Result<Survival> {
        if self.shocks.iter().any(|shock| !shock.basis.is_net()) {
            return Ok(self.curve(progress)?.survival().clone());
        }
        if self.shocks.is_empty() {
            return Ok(self.net.curve.survival().clone());
        }
        let mut hazards = self.joint_hazards(progress)?;
        let outsiders = self.outsiders();
        for (month, hazard) in hazards.iter_mut().enumerate() {
            *hazard += outsiders.iter().map(|&j| self.plain(month, j)).sum::<f64>();
        }
        Ok(Survival::new(self.net.curve.survival().first_age(), hazards))
    }

    /// Survival and its causes of death under all the shocks.
    pub fn curve(&self, progress: &Progress) -> Result<Curve> {
        let net = self.net;
        let causes = self.net.curve.causes();
        let months = net.curve.survival().hazards().len();
        let mut cells: Vec<f64> =
            (0..months * causes).map(|cell| self.plain(cell / causes, cell % causes)).collect();
        if self.moves_members() {
            let joint = self.joint_hazards(progress)?;
            let before = net.baseline_weights(progress)?;
            let after = net.weights_at_mid_year(&self.hazards, progress)?;
            for (year, (before, after)) in before.iter().zip(&after).enumerate() {
                let factors = self.reweigh(year, before, after);
                for month in year * MONTHS..(year + 1) * MONTHS {
                    let crude = net.curve.month(month);
                    let mut parts: Vec<f64> = net
                        .members
                        .iter()
                        .zip(&factors)
                        .map(|(&j, NetChange { scale, extra })| scale * crude[j] + extra)
                        .collect();
                    if !parts.iter().sum::<f64>().is_normal() {
                        parts = net.members.iter().map(|&j| self.plain(month, j)).collect();
                    }
                    let total = parts.iter().sum();
                    for (&j, part) in net.members.iter().zip(parts) {
                        cells[month * causes + j] = joint[month] * share(part, total);
                    }
                }
            }
        }
        let first_age = net.curve.survival().first_age();
        crude_shock::apply(self.shocks, first_age, causes, &mut cells);
        Ok(Curve::new(first_age, causes, cells))
    }

    /// For each member, the multiple of its baseline crude hazard and the monthly addition that
    /// make up its shocked one: the net change times the change in the copula's weight.
    fn reweigh(&self, year: usize, before: &[f64], after: &[f64]) -> Vec<NetChange> {
        let weigh = |(position, &j): (usize, &usize)| {
            let change = self.changes[year][j];
            let ratio = if before[position].is_finite() {
                (after[position] - before[position]).exp()
            } else {
                1.0
            };
            NetChange {
                scale: change.scale * ratio,
                extra: change.extra / MONTHS as f64 * after[position].exp(),
            }
        };
        self.net.members.iter().enumerate().map(weigh).collect()
    }
}

/// Rescales a year's monthly hazards to the totals of its two halves, along a smooth trend.
fn spread(months: &mut [f64], totals: [f64; 2]) {
    let ratio = |half: usize| totals[half] / months[half * HALF..][..HALF].iter().sum::<f64>();
    let growth = (ratio(1) / ratio(0)).powf(1.0 / HALF as f64);
    let growth = if growth.is_normal() { growth.clamp(0.7, 1.4) } else { 1.0 };
    for (half, total) in months.chunks_mut(HALF).zip(totals) {
        for (hazard, month) in half.iter_mut().zip(0..) {
            *hazard *= growth.powi(month);
        }
        let sum = half.iter().sum();
        for hazard in half.iter_mut() {
            *hazard = total * share(*hazard, sum);
        }
    }
}
