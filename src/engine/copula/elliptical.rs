//! The Gaussian and t copulas: picks the cheapest exact route to each probability.

use super::blocks::Blocks;
use super::factor::Rule;
use super::lattice::Effort;
use super::orthant::Orthant;
use super::{Correlations, factor};
use crate::engine::numeric::margin::Margin;
use crate::parallel;

/// From this many causes one partial derivative is worth handing to another thread.
const PARALLEL_FROM: usize = 6;

/// Below this sum of hazards, `C` is found by way of `1 - C`.
const FEW_DEATHS: f64 = 3.0;

/// A nearly singular matrix makes the integrands sharp. The points are doubled for each of these
/// that its smallest eigenvalue is below.
const SHARP: [f64; 3] = [0.3, 0.15, 0.03];

#[derive(Debug)]
pub struct Elliptical {
    /// For the partial derivatives.
    pub(super) effort: Effort,
    correlations: Correlations,
    /// Those of the matrix, if it has that structure.
    blocks: Option<Blocks>,
    joint: Orthant,
    conditional: Orthant,
}

/// The causes with any hazard yet, and their quantiles. The others constrain nothing.
struct Active {
    causes: Vec<usize>,
    limits: Vec<f64>,
}

impl Elliptical {
    pub fn new(margin: Margin, correlations: Correlations) -> Self {
        let smallest = correlations.smallest_eigenvalue();
        Self {
            effort: Effort::Doubled(SHARP.iter().filter(|&&level| smallest < level).count()),

            blocks: Blocks::of(&correlations),
            correlations,
            joint: Orthant::new(margin),
            conditional: Orthant::new(margin.conditional()),
        }
    }

    /// Whether a solve takes longer than a key is held.
    pub fn is_slow(&self) -> bool {
        let size = self.correlations.size();
        let is_t = self.joint.margin.df().is_some();
        match &self.blocks {
            Some(found) => is_t && size > 2 && (size > 8 || !found.blocks.is_empty()),
            None => size >= PARALLEL_FROM || is_t && size > 3,
        }
    }

    fn rule(&self) -> Rule {
        if self.effort == Effort::Rough { Rule::ROUGH } else { Rule::TABLE }
    }

    fn active(&self, hazards: &[f64]) -> Active {
        let causes: Vec<usize> = (0..hazards.len()).filter(|&j| hazards[j] > 0.0).collect();
        let limits = causes
            .iter()
            .map(|&j| self.joint.margin.quantile_of_hazard(hazards[j].max(1e-100)))
            .collect();
        Active { causes, limits }
    }

    /// `ln C` and, if it is wanted, its derivative by each cause's limit, where the matrix has blocks.
    fn factor(&self, active: &Active, rule: Rule, wants_gradient: bool) -> Option<(f64, Vec<f64>)> {
        if active.causes.len() <= 2 {
            return None;
        }
        let blocks = self.blocks.as_ref()?;
        let mut limits = vec![f64::INFINITY; self.correlations.size()];
        for (&j, &limit) in active.causes.iter().zip(&active.limits) {
            limits[j] = limit;
        }
        let mut gradient = vec![0.0; if wants_gradient { limits.len() } else { 0 }];
        let value = factor::cdf(self.joint.margin, blocks, &limits, rule, &mut gradient);
        Some((value.min(1.0).ln(), gradient))
    }

    /// With no `effort` given, it takes what a life table needs.
    pub fn ln_cdf(&self, hazards: &[f64], effort: Option<Effort>) -> f64 {
        let active = self.active(hazards);
        let rule = if effort.is_some() { Rule::FINE } else { self.rule() };
        if let Some((ln_cdf, _)) = self.factor(&active, rule, false) {
            return ln_cdf;
        }
        let correlation =
            |a: usize, b: usize| self.correlations.get(active.causes[a], active.causes[b]);
        let dimensions =
            (active.causes.len() + usize::from(self.joint.margin.df().is_some())).saturating_sub(1);
        let more = |doublings: [isize; 3]| {
            effort.unwrap_or(self.effort.doubled(doublings[dimensions.clamp(3, 5) - 3]))
        };
        if active.causes.len() > 2 && hazards.iter().sum::<f64>() < FEW_DEATHS {
            // The subtraction loses the relative accuracy of a small C.
            let dead = self.dead(&active, more([0, 1, 2]));
            if dead < 0.95 {
                return (-dead).ln_1p();
            }
        }
        self.joint.ln_cdf(&active.limits, correlation, more([0, 2, 4]))
    }

    /// `1 - C`, as the sum over causes of the chance that each is past its limit and no likelier
    /// one is. The error is then relative to the deaths, which is what matters while they are few.
    fn dead(&self, active: &Active, effort: Effort) -> f64 {
        let mut order: Vec<usize> = (0..active.causes.len()).collect();
        order.sort_by(|&a, &b| active.limits[a].total_cmp(&active.limits[b]));
        let beyond = |rank: usize| self.joint.margin.cdf(-active.limits[order[rank]]);
        let likeliest = beyond(0);
        let term = |last: usize| {
            // The error falls about as the points rise, so a term a quarter the size can do with half.
            let smaller = ((likeliest / beyond(last)).log2() / 2.0) as isize;
            let effort = effort.doubled(-smaller.max(0));
            let sign = |rank: usize| if rank == last { -1.0 } else { 1.0 };
            let limits: Vec<f64> =
                (0..=last).map(|rank| sign(rank) * active.limits[order[rank]]).collect();
            let correlation = |a: usize, b: usize| {
                sign(a)
                    * sign(b)
                    * self.correlations.get(active.causes[order[a]], active.causes[order[b]])
            };
            self.joint.ln_cdf(&limits, correlation, effort).exp()
        };
        (0..order.len()).map(term).sum()
    }

    /// Writes `ln(u_j C_j)` for each cause with a hazard. Returns `ln C` if it came for free.
    pub fn ln_partials(&self, hazards: &[f64], out: &mut [f64]) -> Option<f64> {
        let active = self.active(hazards);
        let n = active.causes.len();
        let (ln_cdf, partials): (_, Vec<f64>) =
            if let Some((ln_cdf, gradient)) = self.factor(&active, self.rule(), true) {
                let partial = |a: usize| {
                    gradient[active.causes[a]].ln() - self.joint.margin.ln_density(active.limits[a])
                };
                (Some(ln_cdf), (0..n).map(partial).collect())
            } else if n >= PARALLEL_FROM {
                (None, parallel::map(n, |a| self.ln_conditional(&active, a)))
            } else {
                (None, (0..n).map(|a| self.ln_conditional(&active, a)).collect())
            };
        for (&j, partial) in active.causes.iter().zip(partials) {
            out[j] = partial - hazards[j];
        }
        ln_cdf
    }

    /// `ln C_j`: that the other causes are within their limits, given that one is at its own.
    fn ln_conditional(&self, active: &Active, given: usize) -> f64 {
        let pivot = active.causes[given];
        let x = active.limits[given];
        let widening = self.joint.margin.conditional_scale(x);
        let mut others = Vec::with_capacity(active.causes.len());
        let mut limits = Vec::with_capacity(active.causes.len());
        for (&j, limit) in active.causes.iter().zip(&active.limits).filter(|(j, _)| **j != pivot) {
            let rho = self.correlations.get(j, pivot);
            let spread = (1.0 - rho * rho).sqrt();
            others.push((j, rho, spread));
            limits.push((limit - rho * x) / (spread * widening));
        }
        let correlation = |a: usize, b: usize| {
            let (i, rho_i, spread_i) = others[a];
            let (j, rho_j, spread_j) = others[b];
            (self.correlations.get(i, j) - rho_i * rho_j) / (spread_i * spread_j)
        };
        self.conditional.ln_cdf(&limits, correlation, self.effort.doubled(0))
    }
}
