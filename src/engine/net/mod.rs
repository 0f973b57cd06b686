//! From crude to net survival: what each cause would do alone, given the copula.

mod archimedean;
mod carriere;

use std::sync::{Arc, OnceLock};

pub use archimedean::{crude_from_net, net_from_crude};

use super::copula::Copula;
use super::curve::{Curve, MONTHS};
use super::numeric::share;
use super::progress::Progress;
use crate::engine::Result;
use crate::parallel;

/// Net hazards are kept at every half year: this many months apart.
pub const HALF: usize = MONTHS / 2;

/// The solve stops once the cumulative crude hazard passes this, because survival is then below
/// 1e-86. From there on, net forces equal the crude ones.
const MAX_CUMULATIVE_HAZARD: f64 = 200.0;

/// The crude hazards of the causes inside the copula, month by month.
struct Forcing {
    causes: usize,
    hazards: Vec<f64>,
    /// Their sum up to the start of each month.
    cumulative: Vec<f64>,
}

impl Forcing {
    fn month(&self, month: usize) -> &[f64] {
        &self.hazards[month * self.causes..][..self.causes]
    }

    fn months(&self) -> usize {
        self.cumulative.len() - 1
    }
}

/// Two ways to the members' joint survival, which agree on the true solution.
#[derive(Clone, Copy, Debug)]
pub struct Check {
    /// `ln C(u)`.
    pub ln_cdf: f64,
    /// `ln S`, from the table.
    pub ln_survival: f64,
}

/// The worst `|C(u)/S - 1|`, and the age at which it falls.
#[derive(Clone, Copy, Debug)]
pub struct SolverResidual {
    pub size: f64,
    pub age: f64,
}

/// A table, a copula, and the net survivals that the two imply.
#[derive(Debug)]
pub struct Net {
    pub curve: Arc<Curve>,
    pub copula: Copula,
    /// The causes inside the copula. Under independence there are none.
    pub members: Vec<usize>,
    /// At each half year, every cause's net cumulative hazard.
    pub hazards: Vec<Vec<f64>>,
    /// At each half year up to the end of the solve.
    pub checks: Vec<Check>,
    mid_year_weights: OnceLock<Vec<Vec<f64>>>,
}

impl Net {
    /// Solves for the net survivals, with `members` joined by `copula` and the rest independent.
    pub fn solve(
        curve: Arc<Curve>,
        copula: Copula,
        mut members: Vec<usize>,
        progress: &Progress,
    ) -> Result<Self> {
        if copula.is_independence() {
            members.clear();
        }
        let mut forcing =
            Forcing { causes: members.len(), hazards: Vec::new(), cumulative: vec![0.0] };
        let mut total = 0.0;
        for month in 0..curve.survival().hazards().len() {
            let crude = curve.month(month);
            total += members.iter().map(|&j| crude[j]).sum::<f64>();
            if total > MAX_CUMULATIVE_HAZARD {
                break;
            }
            forcing.hazards.extend(members.iter().map(|&j| crude[j]));
            forcing.cumulative.push(total);
        }
        forcing.cumulative.truncate(forcing.months() / MONTHS * MONTHS + 1);

        let solved = match &copula {
            Copula::Archimedean(generator) => archimedean::solve(*generator, &forcing),
            Copula::Nested(nested) => archimedean::solve_nested(nested, &forcing),
            _ => carriere::solve(&copula, &forcing, curve.survival().first_age(), progress)?,
        };

        let mut hazards = vec![vec![0.0; curve.causes()]];
        for node in 1..=curve.survival().years() * 2 {
            let mut next = hazards[node - 1].clone();
            for month in (node - 1) * HALF..node * HALF {
                for (sum, crude) in next.iter_mut().zip(curve.month(month)) {
                    *sum += crude;
                }
            }
            for (&j, &net) in members.iter().zip(solved.get(node).into_iter().flatten()) {
                next[j] = net.max(hazards[node - 1][j]);
            }
            hazards.push(next);
        }
        let mid_year_weights = OnceLock::new();
        let mut net =
            Self { curve, copula, members, hazards, checks: Vec::new(), mid_year_weights };
        let joint = net.evaluate(&solved, progress, |hazards| net.copula.ln_cdf(hazards))?;
        for (ln_cdf, total) in joint.into_iter().zip(forcing.cumulative.iter().step_by(HALF)) {
            net.checks.push(Check { ln_cdf, ln_survival: -total });
        }
        Ok(net)
    }

    pub fn residual(&self) -> SolverResidual {
        let errors =
            self.checks.iter().map(|check| (check.ln_cdf - check.ln_survival).exp_m1().abs());
        let (node, size) =
            errors.enumerate().max_by(|(_, a), (_, b)| a.total_cmp(b)).unwrap_or_default();
        SolverResidual {
            size,
            age: f64::from(self.curve.survival().first_age()) + node as f64 / 2.0,
        }
    }

    /// One cause's net cumulative hazard at a whole age.
    pub fn hazard(&self, cause: usize, age: u32) -> f64 {
        let node = 2 * age.saturating_sub(self.curve.survival().first_age()) as usize;
        self.hazards[node.min(self.hazards.len() - 1)][cause]
    }

    /// Every cause's net cumulative hazard, so many months from the first age. Within a half year
    /// it rises as the cause's crude one does.
    pub fn hazards_at(&self, position: f64) -> Vec<f64> {
        let node = position as usize / HALF;
        let start = (node * HALF) as f64;
        let mut hazards = self.hazards[node].clone();
        if position > start {
            for (j, hazard) in hazards.iter_mut().enumerate() {
                let passed = self.crude_since(node, position, j);
                let whole = self.crude_since(node, start + HALF as f64, j);
                *hazard += (self.hazards[node + 1][j] - *hazard) * share(passed, whole);
            }
        }
        hazards
    }

    /// A cause's crude hazard from a half year's start up to a position within it.
    fn crude_since(&self, node: usize, position: f64, cause: usize) -> f64 {
        let passed = |month: usize| {
            self.curve.month(month)[cause] * (position - month as f64).clamp(0.0, 1.0)
        };
        (node * HALF..(node + 1) * HALF).map(passed).sum()
    }

    /// The check so many months from the first age, within the solve.
    pub fn check_at(&self, position: f64) -> Check {
        let node = position as usize / HALF;
        if position == (node * HALF) as f64 {
            return self.checks[node];
        }
        let since: f64 = self.members.iter().map(|&j| self.crude_since(node, position, j)).sum();
        Check {
            ln_cdf: self.copula.ln_cdf(&self.of_members(&self.hazards_at(position))),
            ln_survival: self.checks[node].ln_survival - since,
        }
    }

    /// The members' hazards out of a row that has every cause's.
    pub fn of_members(&self, hazards: &[f64]) -> Vec<f64> {
        self.members.iter().map(|&j| hazards[j]).collect()
    }

    /// The logarithm of crude over net force for each member in the middle of each year, with no
    /// shock. It is kept after the first call.
    pub fn baseline_weights(&self, progress: &Progress) -> Result<&[Vec<f64>]> {
        if let Some(weights) = self.mid_year_weights.get() {
            return Ok(weights);
        }
        let middles = Vec::from_iter(self.hazards.iter().zip(&self.checks).skip(1).step_by(2));
        let weights = self.evaluate(&middles, progress, |(row, check)| {
            self.copula.ln_weights(&self.of_members(row), |_| check.ln_cdf)
        })?;
        Ok(self.mid_year_weights.get_or_init(|| weights))
    }

    /// Applies `f`, which takes the copula's values, to each item: on all cores when that is slow.
    pub fn evaluate<I: Sync, T: Send>(
        &self,
        items: &[I],
        progress: &Progress,
        f: impl Fn(&I) -> T + Sync,
    ) -> Result<Vec<T>> {
        let stage = progress.stage(items.len());
        let one = |item: &I| stage.advance(1).map(|()| f(item));
        if self.copula.is_costly(self.members.len()) {
            parallel::try_map(items.len(), |i| one(&items[i]))
        } else {
            items.iter().map(one).collect()
        }
    }
}
