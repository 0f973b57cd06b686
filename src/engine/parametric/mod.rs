//! Net lifetimes that follow parametric laws, joined by a copula from birth (Valdez 2001).

mod fit;
mod law;
mod likelihood;
#[cfg(test)]
mod tests;

pub use fit::{Fit, ProfilePoint, fit};
pub use law::{Law, LawKind};
pub use likelihood::Sample;

use super::copula::{Copula, Pair};
use super::curve::{Curve, MONTHS};
use super::numeric::share;
use crate::engine::{Error, Result};

/// A law for each cause, and the copula that joins the `members` among them.
#[derive(Clone, Debug, PartialEq)]
pub struct Model {
    pub laws: Vec<Law>,
    pub pair: Pair,
    pub members: Vec<usize>,
}

/// A model with its copula built.
pub struct Joint<'a> {
    model: &'a Model,
    copula: Copula,
}

impl Model {
    pub fn joint(&self) -> Result<Joint<'_>> {
        Ok(Joint { model: self, copula: Copula::exchangeable(self.pair, self.members.len())? })
    }

    /// The crude mortality that the model implies, from birth to `limit`.
    pub fn curve(&self, limit: u32) -> Result<Curve> {
        // Below this log survival (1e-87 alive), forces are held at their last values.
        const LEAST_LN_SURVIVAL: f64 = -200.0;
        let joint = self.joint()?;
        let causes = self.laws.len();
        let mut cells: Vec<f64> = Vec::new();
        let mut level = 0.0;
        for month in 0..limit as usize * MONTHS {
            let end = joint.ln_survival((month as f64 + 1.0) / MONTHS as f64);
            if end < LEAST_LN_SURVIVAL || end.is_nan() {
                if month == 0 {
                    return Err(Error::NobodySurvives);
                }
                cells.extend_from_within(cells.len() - causes..);
                continue;
            }
            let densities = joint.densities((month as f64 + 0.5) / MONTHS as f64, level);
            let total: f64 = densities.iter().sum();
            cells.extend(
                densities.iter().map(|density| (level - end).max(0.0) * share(*density, total)),
            );
            level = end;
        }
        Ok(Curve::new(0, causes, cells))
    }
}

impl Joint<'_> {
    /// The members' net hazards, and the sum of the others'.
    fn hazards(&self, age: f64) -> (Vec<f64>, f64) {
        let Model { laws, members, .. } = self.model;
        let outside =
            (0..laws.len()).filter(|j| !members.contains(j)).map(|j| laws[j].hazard(age)).sum();
        (members.iter().map(|&j| laws[j].hazard(age)).collect(), outside)
    }

    pub fn ln_survival(&self, age: f64) -> f64 {
        let (inside, outside) = self.hazards(age);
        self.copula.ln_cdf(&inside) - outside
    }

    /// Each cause's crude density of deaths at `age`, over a survival of `e^ln_reference`.
    pub fn densities(&self, age: f64, ln_reference: f64) -> Vec<f64> {
        let Model { laws, members, .. } = self.model;
        let (inside, outside) = self.hazards(age);
        let mut partials = vec![0.0; inside.len()];
        let free = self.copula.ln_partials(&inside, &mut partials);
        let density = |(j, law): (usize, &Law)| {
            let ln_inside = match members.iter().position(|&member| member == j) {
                Some(position) => partials[position],
                None => free.unwrap_or_else(|| self.copula.ln_cdf(&inside)),
            };
            law.force(age) * (ln_inside - outside - ln_reference).exp()
        };
        laws.iter().enumerate().map(density).collect()
    }
}
