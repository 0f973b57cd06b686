//! What a family of copulas has to say about itself. Nothing here has a default.

use super::archimedean::GeneratorFormulas;
use crate::engine::numeric::Limits;

/// No family goes beyond this |τ|: the solver's work grows without bound as it nears 1.
pub const MAX_TAU: f64 = 0.99;
pub const EITHER_SIGN: Limits = Limits::new(-MAX_TAU, MAX_TAU);
pub const POSITIVE: Limits = Limits::new(0.0, MAX_TAU);

pub struct Definition {
    /// What the family assumes, for the help.
    pub about: &'static str,
    pub form: Form,
    /// The parameter at which τ is 0.
    pub neutral: f64,
    /// The parameters allowed, which reach just past `MAX_TAU` where the family does.
    pub parameters: Limits,
    /// The values of τ that two causes can have.
    pub taus: Limits,
    pub link: Link,
    /// Kendall's tau from the parameter.
    pub kendall: fn(f64) -> f64,
    /// The parameter from Kendall's tau, where that has a closed form.
    pub from_kendall: Option<fn(f64) -> f64>,
    /// Spearman's rho from the parameter and the degrees of freedom.
    pub spearman: fn(f64, f64) -> f64,
    /// The tail coefficients from the parameter and the degrees of freedom.
    pub tails: fn(f64, f64) -> Tails,
}

/// How the distribution function is found, which settles how many causes can be joined.
#[derive(Clone, Copy)]
pub enum Form {
    /// Any number of causes, or two if the dependence is negative.
    Archimedean(&'static GeneratorFormulas),
    /// Up to `MAX_ELLIPTICAL` causes, with a correlation for each pair.
    Elliptical { has_df: bool },
    /// Two causes.
    Bivariate(&'static BivariateFormulas),
}

/// A symmetric copula of two causes, from its parameter and the hazards `-ln u` and `-ln v`.
#[derive(Debug)]
pub struct BivariateFormulas {
    pub ln_cdf: fn(f64, f64, f64) -> f64,
    /// `ln(u ∂C/∂u)`.
    pub ln_partial: fn(f64, f64, f64) -> f64,
}

/// Maps the parameter to a scale on which dependence changes evenly, for searching along.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    Identity,
    Atanh,
    Asinh,
    Log,
}

impl Link {
    pub fn apply(self, parameter: f64) -> f64 {
        match self {
            Self::Identity => parameter,
            Self::Atanh => parameter.atanh(),
            Self::Asinh => parameter.asinh(),
            Self::Log => parameter.ln(),
        }
    }

    pub fn invert(self, position: f64) -> f64 {
        match self {
            Self::Identity => position,
            Self::Atanh => position.tanh(),
            Self::Asinh => position.sinh(),
            Self::Log => position.exp(),
        }
    }
}

/// The coefficients of tail dependence. The copula joins survival functions, so its lower tail is
/// the longest lives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tails {
    pub longest_lives: f64,
    pub earliest_deaths: f64,
}

impl Tails {
    pub const NONE: Self = Self { longest_lives: 0.0, earliest_deaths: 0.0 };
}
