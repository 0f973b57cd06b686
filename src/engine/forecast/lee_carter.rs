//! Poisson maximum likelihood for `ln m = a_x + b_x k_t` (Brouhns, Denuit and Vermunt 2002).

use multiversion::multiversion;
use nalgebra::DMatrix;

use crate::engine::numeric::{lanes, poisson_deviance};
use crate::sorting;

/// The fit has converged when a sweep's Newton decrement, `gᵀH⁻¹g`, is below this.
const TOLERANCE: f64 = 1e-11;
const MAX_SWEEPS: usize = 3000;

/// Deaths and the exposure they are set against, by age and then year.
pub struct Surface {
    pub deaths: Vec<Vec<f64>>,
    pub exposures: Vec<Vec<f64>>,
}

/// A fitted `a + b k`, with `Σb = 1` and `Σk = 0`.
#[derive(Clone, Debug)]
pub struct Factor {
    /// Minus infinity at an age with no deaths.
    pub a: Vec<f64>,
    pub b: Vec<f64>,
    pub k: Vec<f64>,
    pub converged: bool,
    /// The ages trend in opposite directions and `Σb` is near 0, so `Σ|b| = 1` instead.
    pub opposed: bool,
}

impl Factor {
    /// The fitted deaths, by age and then year.
    pub fn expected(&self, surface: &Surface) -> Vec<Vec<f64>> {
        let row = |(x, exposures): (usize, &Vec<f64>)| {
            exposures
                .iter()
                .zip(&self.k)
                .map(|(e, k)| e * (self.a[x] + self.b[x] * k).exp())
                .collect()
        };
        surface.exposures.iter().enumerate().map(row).collect()
    }

    pub fn deviance(&self, surface: &Surface) -> f64 {
        surface
            .deaths
            .iter()
            .flatten()
            .zip(self.expected(surface).concat())
            .map(|(&d, e)| poisson_deviance(d, e))
            .sum()
    }

    fn normalise(&mut self) {
        let sum = self.b.iter().sum::<f64>();
        let size = self.b.iter().map(|b| b.abs()).sum::<f64>();
        if size == 0.0 {
            return;
        }
        self.opposed = sum.abs() < 0.005 * size;
        let scale = if self.opposed { size.copysign(sum) } else { sum };
        let mean = self.k.iter().sum::<f64>() / self.k.len() as f64;
        for (a, b) in self.a.iter_mut().zip(&mut self.b) {
            (*a, *b) = (*a + *b * mean, *b / scale);
        }
        for k in self.k.iter_mut() {
            *k = (*k - mean) * scale;
        }
    }
}

/// One local maximum, or a start on its way to one.
struct Candidate {
    factor: Factor,
    deviance: f64,
}

impl Surface {
    fn score(&self, factor: Factor) -> Candidate {
        Candidate { deviance: factor.deviance(self), factor }
    }

    fn years(&self) -> usize {
        self.deaths[0].len()
    }

    /// Each age at its mean rate, with no trend.
    pub fn flat(&self) -> Factor {
        let level = |(deaths, exposures): (&Vec<f64>, &Vec<f64>)| {
            crate::engine::numeric::share(deaths.iter().sum(), exposures.iter().sum()).ln()
        };
        let a = self.deaths.iter().zip(&self.exposures).map(level).collect();
        Factor {
            a,
            b: vec![0.0; self.deaths.len()],
            k: vec![0.0; self.years()],
            converged: true,
            opposed: false,
        }
    }

    /// The best maximum from several deterministic starts. The likelihood can have more than one.
    pub fn fit(&self) -> Factor {
        let flat = self.flat();
        let (starts, dominant) = self.starts(&flat);
        let mut runs: Vec<Candidate> = Vec::new();
        for k in starts.into_iter().take(if dominant { 1 } else { usize::MAX }) {
            let mut factor = Factor { k, ..flat.clone() };
            self.newton(&mut factor, 40);
            runs.push(self.score(factor));
        }
        sorting::sort_by(&mut runs, |a, b| a.deviance.total_cmp(&b.deviance));
        runs.dedup_by(|a, b| (a.deviance - b.deviance).abs() < 1e-4 * b.deviance);
        let finished = runs.into_iter().take(3).map(|run| self.score(self.refit(run.factor)));
        finished
            .filter(|run| run.deviance.is_finite())
            .min_by(|a, b| a.deviance.total_cmp(&b.deviance))
            .map_or(Factor { converged: false, ..flat }, |best| best.factor)
    }

    /// The maximum nearest to `start`.
    pub fn refit(&self, mut start: Factor) -> Factor {
        for (x, level) in self.flat().a.into_iter().enumerate() {
            if !(level.is_finite() && start.a[x].is_finite()) {
                (start.a[x], start.b[x]) = (level, 0.0);
            }
        }
        self.newton(&mut start, MAX_SWEEPS);
        start.normalise();
        start
    }

    /// Patterns over the years to start from: the leading singular vectors of the residuals,
    /// their sums and differences, a trend, and the worst-fitting ages' own residuals. Also
    /// whether the first explains so much that no other can compete.
    fn starts(&self, flat: &Factor) -> (Vec<Vec<f64>>, bool) {
        let expected = flat.expected(self);
        let residuals = DMatrix::from_fn(self.deaths.len(), self.years(), |x, t| {
            self.deaths[x][t].sqrt() - expected[x][t].sqrt()
        });
        let eigen = residuals.tr_mul(&residuals).symmetric_eigen();
        let mut order: Vec<usize> = (0..self.years()).collect();
        sorting::sort_by(&mut order, |&a, &b| {
            eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a])
        });
        let vector =
            |rank: usize| eigen.eigenvectors.column(order[rank.min(order.len() - 1)]).into_owned();
        let mixtures = [
            vector(0),
            vector(1),
            vector(2),
            vector(3),
            vector(0) + vector(1),
            vector(0) - vector(1),
            vector(0) + vector(2),
            vector(0) - vector(2),
        ];
        let mut starts: Vec<Vec<f64>> =
            mixtures.iter().map(|k| k.iter().copied().collect()).collect();
        starts.push((0..self.years()).map(|t| t as f64).collect());
        let mut ages: Vec<Vec<f64>> =
            residuals.row_iter().map(|row| row.iter().copied().collect()).collect();
        let size = |row: &[f64]| row.iter().map(|r| r * r).sum::<f64>();
        sorting::sort_by(&mut ages, |a, b| size(b).total_cmp(&size(a)));
        starts.extend(ages.into_iter().take(3));
        (starts, eigen.eigenvalues[order[0]] > 5.0 * eigen.eigenvalues[order[1]])
    }

    /// Newton steps in turn: each age's `a` and `b` together, then each year's `k`.
    fn newton(&self, factor: &mut Factor, sweeps: usize) {
        let years = self.years();
        let ages: Vec<usize> = (0..factor.a.len()).filter(|&x| factor.a[x].is_finite()).collect();
        let has_zeros = self.deaths.iter().flatten().any(|&deaths| deaths == 0.0);
        let mut fitted = vec![0.0; years];
        let mut scores = vec![0.0; years];
        let mut curvatures = vec![0.0; years];
        factor.converged = false;
        for _ in 0..sweeps {
            let Factor { a, b, k, .. } = factor;
            // Centre and scale k, so that steps can be limited on a known scale.
            let mean = k.iter().sum::<f64>() / years as f64;
            let reach = k.iter().fold(1e-300, |most: f64, k| most.max((k - mean).abs()));
            for k in k.iter_mut() {
                *k = (*k - mean) / reach;
            }

            let mut newton_decrement = 0.0;
            scores.fill(0.0);
            curvatures.fill(1e-300);
            for &x in &ages {
                (a[x], b[x]) = (a[x] + b[x] * mean, b[x] * reach);
                fit_row(&self.exposures[x], a[x], b[x], k, &mut fitted);
                let mut g0 = 0.0;
                let mut g1 = 0.0;
                let mut h00 = 1e-300;
                let mut h01 = 0.0;
                let mut h11 = 0.0;
                for ((deaths, e), k) in self.deaths[x].iter().zip(&fitted).zip(k.iter()) {
                    (g0, g1) = (g0 + deaths - e, g1 + (deaths - e) * k);
                    (h00, h01, h11) = (h00 + e, h01 + e * k, h11 + e * k * k);
                }
                let db = (g1 - h01 / h00 * g0) / (h11 - h01 * h01 / h00).max(1e-12);
                let da = (g0 - h01 * db) / h00;
                newton_decrement += g0 * da + g1 * db;
                let shrink = (da.abs() + db.abs()).max(1.0);
                (a[x], b[x]) = (a[x] + da / shrink, b[x] + db / shrink);
                fit_row(&self.exposures[x], a[x], b[x], k, &mut fitted);
                for t in 0..years {
                    scores[t] += b[x] * (self.deaths[x][t] - fitted[t]);
                    curvatures[t] += b[x] * b[x] * fitted[t];
                }
            }
            let limit = 1.0 / ages.iter().fold(1e-9, |most: f64, &x| most.max(b[x].abs()));
            for t in 0..years {
                k[t] += (scores[t] / curvatures[t]).clamp(-limit, limit);
                newton_decrement += scores[t] * scores[t] / curvatures[t];
            }
            // With zero cells the maximum can lie at infinity, and Newton's method then only
            // crawls.
            factor.converged = newton_decrement < 1e-4;
            if newton_decrement < TOLERANCE || (has_zeros && newton_decrement < 1e-6) {
                break;
            }
        }
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn fit_row(exposures: &[f64], a: f64, b: f64, k: &[f64], fitted: &mut [f64]) {
    for ((cell, exposure), k) in fitted.iter_mut().zip(exposures).zip(k) {
        *cell = exposure * lanes::exp(a + b * k);
    }
}
