//! Copulas, as functions of the net cumulative hazards `H_j = -ln u_j`.

use crate::engine::{Error, Result};
mod archimedean;
mod bivariate;
mod blocks;
mod correlation;
mod definition;
mod elliptical;
mod factor;
mod families;
mod lattice;
mod nested;
mod orthant;
mod pair;
#[cfg(test)]
mod tests;

use crate::names::Named;
pub use archimedean::Generator;
pub use correlation::Correlations;
use definition::{BivariateFormulas, Form};
pub use definition::{MAX_TAU, Tails};
use elliptical::Elliptical;
pub use families::Family;
use lattice::Effort;
pub use nested::{Nest, Nested};
pub use pair::{DF_LIMITS, Pair, Strength};

/// The most causes that a Gaussian or t copula joins.
pub const MAX_ELLIPTICAL: usize = 20;

/// The degrees of freedom of t, unless the user says otherwise.
pub const DEFAULT_DF: f64 = 3.0;

/// Beyond this hazard a net survival is taken as zero.
const MAX_HAZARD: f64 = 290.0;

#[derive(Debug)]
pub enum Copula {
    Archimedean(Generator),
    Nested(Nested),
    Bivariate { formulas: &'static BivariateFormulas, parameter: f64 },
    Elliptical(Box<Elliptical>),
}

impl Copula {
    pub const INDEPENDENT: Self = Self::Archimedean(Generator::PRODUCT);

    /// The copula in which every pair of `causes` is joined by `pair`.
    pub fn exchangeable(pair: Pair, causes: usize) -> Result<Self> {
        let family = pair.family.name();
        if causes < 2 {
            return Ok(Self::INDEPENDENT);
        }
        let definition = pair.family.definition();
        match definition.form {
            Form::Elliptical { .. } => {
                Self::elliptical(pair, Correlations::equal(causes, pair.parameter))
            }
            Form::Bivariate(_) if causes > 2 => Err(Error::MoreThanTwoCauses { family, causes }),
            Form::Archimedean(_) if causes > 2 && pair.parameter < definition.neutral => {
                Err(Error::NegativeAmongMany { family, parameter: pair.parameter, causes })
            }
            _ if pair.is_independence() => Ok(Self::INDEPENDENT),
            Form::Bivariate(formulas) => {
                Ok(Self::Bivariate { formulas, parameter: pair.parameter })
            }
            Form::Archimedean(formulas) => Ok(Self::Archimedean(formulas.at(pair.parameter))),
        }
    }

    pub fn is_independence(&self) -> bool {
        matches!(self, Self::Archimedean(generator) if generator.is_product())
    }

    /// A Gaussian or t copula. Only the family and degrees of freedom are read from `pair`.
    pub fn elliptical(pair: Pair, correlations: Correlations) -> Result<Self> {
        let size = correlations.size();
        if size > MAX_ELLIPTICAL {
            return Err(Error::MatrixTooLarge {
                family: pair.family.name(),
                most: MAX_ELLIPTICAL,
                causes: size,
            });
        }
        if !correlations.is_positive_definite() {
            return Err(Error::NotPositiveDefinite {
                smallest_eigenvalue: correlations.smallest_eigenvalue(),
            });
        }
        if !pair.family.has_df() && correlations.common() == Some(0.0) {
            return Ok(Self::INDEPENDENT);
        }
        Ok(Self::Elliptical(Box::new(Elliptical::new(pair.margin(), correlations))))
    }

    /// `ln C(u)`.
    pub fn ln_cdf(&self, hazards: &[f64]) -> f64 {
        self.ln_cdf_with(hazards, None)
    }

    /// `C(u)` at the survival probabilities `u`, as accurately as it can be had.
    pub fn cdf(&self, u: &[f64]) -> f64 {
        let hazards: Vec<f64> = u.iter().map(|u| -u.ln()).collect();
        self.ln_cdf_with(&hazards, Some(Effort::Best)).exp()
    }

    fn ln_cdf_with(&self, hazards: &[f64], effort: Option<Effort>) -> f64 {
        match self {
            _ if self.is_independence() => -hazards.iter().sum::<f64>(),
            _ if hazards.iter().any(|&hazard| hazard > MAX_HAZARD) => f64::NEG_INFINITY,
            _ if hazards.iter().filter(|&&hazard| hazard > 0.0).count() < 2 => {
                -hazards.iter().sum::<f64>()
            }
            Self::Archimedean(generator) => -generator.joint_hazard(hazards),
            Self::Nested(nested) => -nested.joint_hazard(hazards),
            Self::Bivariate { formulas, parameter } => {
                (formulas.ln_cdf)(*parameter, hazards[0], hazards[1])
            }
            Self::Elliptical(elliptical) => elliptical.ln_cdf(hazards, effort),
        }
    }

    /// Writes `ln(u_j ∂C/∂u_j)` for each cause, or minus infinity for one with no hazard yet.
    /// Returns `ln C` where that comes at little further cost.
    pub fn ln_partials(&self, hazards: &[f64], out: &mut [f64]) -> Option<f64> {
        out.fill(f64::NEG_INFINITY);
        if hazards.iter().any(|&hazard| hazard > MAX_HAZARD) {
            return Some(f64::NEG_INFINITY);
        }
        let active = (0..hazards.len()).filter(|&j| hazards[j] > 0.0);
        match self {
            Self::Archimedean(generator) => {
                let joint = generator.joint_hazard(hazards);
                let common = joint + generator.ln_slope(joint);
                for j in active {
                    out[j] = generator.ln_slope(hazards[j]) - common;
                }
                Some(-joint)
            }
            Self::Nested(nested) => Some(-nested.ln_partials(hazards, out)),
            Self::Bivariate { formulas, parameter } => {
                for j in active {
                    out[j] = (formulas.ln_partial)(*parameter, hazards[j], hazards[1 - j]);
                }
                Some(self.ln_cdf(hazards))
            }
            Self::Elliptical(elliptical) => elliptical.ln_partials(hazards, out),
        }
    }

    /// `ln(u_j C_j / C)` for each cause: its crude force over its net force.
    /// `ln C` comes from `otherwise`, which is given the numerators, where it would cost more than they.
    pub fn ln_weights(&self, hazards: &[f64], otherwise: impl FnOnce(&[f64]) -> f64) -> Vec<f64> {
        let mut weights = vec![0.0; hazards.len()];
        let ln_cdf = self.ln_partials(hazards, &mut weights).unwrap_or_else(|| otherwise(&weights));
        for weight in weights.iter_mut() {
            *weight -= ln_cdf;
        }
        weights
    }

    /// A quicker and less accurate stand-in, if solving this copula is slow.
    pub fn rough(self) -> Option<Self> {
        let Self::Elliptical(mut copula) = self else { return None };
        copula.effort = Effort::Rough;
        copula.is_slow().then_some(Self::Elliptical(copula))
    }

    pub fn is_rough(&self) -> bool {
        matches!(self, Self::Elliptical(copula) if copula.effort == Effort::Rough)
    }

    /// Whether one value of `C` takes long enough to be worth sharing between threads.
    pub fn is_costly(&self, causes: usize) -> bool {
        causes > if matches!(self, Self::Elliptical(_)) { 2 } else { 8 }
    }
}
