//! The copula families: their names, ranges, and measures of dependence.

use std::f64::consts::{FRAC_PI_2, PI};

use anyhow::Result;

use super::archimedean::Generator;
use super::plackett::Plackett;
use crate::engine::numeric::margin::Margin;
use crate::engine::numeric::{quadrature::tanh_sinh, root};
use crate::error::refuse;
use crate::names::named_enum;

/// No family goes beyond this |τ|: the solver's work grows without bound as it nears 1.
pub const MAX_TAU: f64 = 0.99;

named_enum! {
    /// A family of copulas.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Family ("copula") {
        /// Causes act separately.
        #[default]
        Independent = "independent" | "independence" | "none",
        /// Normal dependence, which fades in the tails.
        Gaussian = "gaussian" | "normal",
        /// Student's t, dependent in both tails.
        T = "t" | "student",
        /// Symmetric, with light tails.
        Frank = "frank",
        /// Strongest among the longest lived.
        Clayton = "clayton",
        /// Strongest among early deaths.
        Gumbel = "gumbel",
        /// Like Gumbel, and more one-sided.
        Joe = "joe",
        /// Ali-Mikhail-Haq, for weak dependence only.
        Amh = "amh",
        /// A constant odds ratio, for two causes.
        Plackett = "plackett",
    }
}

/// How strongly a pair of causes depend on each other.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Strength {
    /// Kendall's tau.
    Tau(f64),
    /// Spearman's rho.
    Spearman(f64),
    /// The family's own parameter: θ, or the correlation.
    Parameter(f64),
}

/// One member of a family, as it joins a pair of causes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pair {
    pub family: Family,
    pub parameter: f64,
    /// Degrees of freedom, which only t reads.
    pub df: f64,
}

impl Family {
    pub(crate) fn is_elliptical(self) -> bool {
        matches!(self, Self::Gaussian | Self::T)
    }

    /// The parameter at which τ is 0.
    pub(crate) fn neutral(self) -> f64 {
        if matches!(self, Self::Gumbel | Self::Joe | Self::Plackett) { 1.0 } else { 0.0 }
    }

    /// The parameters allowed, which reach just past `MAX_TAU` where the family does.
    pub(crate) fn parameter_range(self) -> (f64, f64) {
        match self {
            Self::Independent => (0.0, 0.0),
            Self::Gaussian | Self::T => (-0.9999, 0.9999),
            Self::Frank => (-400.0, 400.0),
            Self::Clayton => (0.0, 200.0),
            Self::Gumbel => (1.0, 101.0),
            Self::Joe => (1.0, 200.0),
            Self::Amh => (-1.0, 1.0),
            Self::Plackett => (1e-5, 1e5),
        }
    }

    /// The values of τ that all pairs among this many causes can share.
    pub(crate) fn tau_range(self, causes: usize) -> (f64, f64) {
        let (low, high) = match self {
            Self::Independent => (0.0, 0.0),
            Self::Clayton | Self::Gumbel | Self::Joe => (0.0, MAX_TAU),
            Self::Amh => ((5.0 - 8.0 * std::f64::consts::LN_2) / 3.0, 1.0 / 3.0),
            _ => (-MAX_TAU, MAX_TAU),
        };
        match causes {
            0..=2 => (low, high),
            // An equal correlation is valid above -1/(m - 1).
            _ if self.is_elliptical() => {
                ((-0.999 / (causes as f64 - 1.0)).asin() / FRAC_PI_2, high)
            }
            _ => (0.0, high),
        }
    }

    /// Maps the parameter to a scale on which dependence changes evenly, for searching along.
    pub(crate) fn link(self, parameter: f64) -> f64 {
        match self {
            Self::Gaussian | Self::T => parameter.atanh(),
            Self::Gumbel | Self::Joe | Self::Plackett => parameter.ln(),
            Self::Frank | Self::Clayton => parameter.asinh(),
            Self::Independent | Self::Amh => parameter,
        }
    }

    /// The inverse of [`Self::link`].
    pub(crate) fn inverse_link(self, position: f64) -> f64 {
        let (low, high) = self.parameter_range();
        let parameter = match self {
            Self::Gaussian | Self::T => position.tanh(),
            Self::Gumbel | Self::Joe | Self::Plackett => position.exp(),
            Self::Frank | Self::Clayton => position.sinh(),
            Self::Independent | Self::Amh => position,
        };
        parameter.clamp(low, high)
    }
}

impl Pair {
    pub fn new(family: Family, strength: Strength, df: f64) -> Result<Self> {
        if family == Family::T && !(df > 2.0 && df <= 1000.0) {
            refuse!(
                "df {df} is out of range: the t copula takes more than 2 and at most 1000 degrees of freedom"
            );
        }
        let at = |parameter| Self { family, parameter, df };
        let (low, high) = family.parameter_range();
        let (name, value, (least, most)) = match strength {
            Strength::Parameter(value) => ("param", value, (low, high)),
            Strength::Tau(value) => ("tau", value, family.tau_range(2)),
            Strength::Spearman(value) => {
                ("spearman", value, (at(low).spearman(), at(high).spearman()))
            }
        };
        if !(least - 1e-12..=most + 1e-12).contains(&value) {
            // Round inwards, so that the ends named are themselves allowed.
            let least = (least * 1e5 - 1e-6).ceil() / 1e5 + 0.0;
            let most = (most * 1e5 + 1e-6).floor() / 1e5;
            refuse!(
                "{name} {value} is out of range for the {family} copula: give a value from {least} to {most}, or choose another family"
            );
        }
        let search = |measure: fn(Self) -> f64| {
            let miss = |position| measure(at(family.inverse_link(position))) - value;
            let found = root::find(miss, family.link(low), family.link(high), 1e-13);
            found.map_or(if value < 0.0 { low } else { high }, |position| {
                family.inverse_link(position)
            })
        };
        Ok(at(match (strength, family) {
            (Strength::Parameter(_), _) => value.clamp(low, high),
            _ if value.abs() < 1e-12 => family.neutral(),
            (Strength::Tau(_), Family::Gaussian | Family::T) => (FRAC_PI_2 * value).sin(),
            (Strength::Tau(_), Family::Clayton) => 2.0 * value / (1.0 - value),
            (Strength::Tau(_), Family::Gumbel) => 1.0 / (1.0 - value),
            (Strength::Tau(_), _) => search(Self::kendall),
            (Strength::Spearman(_), _) => search(Self::spearman),
        }))
    }

    pub fn margin(self) -> Margin {
        if self.family == Family::T { Margin::student(self.df) } else { Margin::Normal }
    }

    /// The generator, if this member is Archimedean. Independence is, in every family but t.
    pub fn generator(self) -> Option<Generator> {
        let theta = self.parameter;
        match self.family {
            Family::T => None,
            _ if (theta - self.family.neutral()).abs() < 1e-13 => Some(Generator::Product),
            Family::Independent => Some(Generator::Product),
            Family::Frank => Some(Generator::Frank(theta)),
            Family::Clayton => Some(Generator::Clayton(theta)),
            Family::Gumbel => Some(Generator::Gumbel(theta)),
            Family::Joe => Some(Generator::Joe(theta)),
            Family::Amh => Some(Generator::Amh(theta)),
            Family::Gaussian | Family::Plackett => None,
        }
    }

    pub fn kendall(self) -> f64 {
        match self.generator() {
            Some(Generator::Product) => 0.0,
            Some(Generator::Clayton(theta)) => theta / (theta + 2.0),
            Some(Generator::Gumbel(theta)) => 1.0 - 1.0 / theta,
            Some(generator) => generator.kendall(),
            None if self.family == Family::Plackett => Plackett(self.parameter).kendall(),
            None => self.parameter.asin() / FRAC_PI_2,
        }
    }

    pub fn spearman(self) -> f64 {
        match (self.generator(), self.family) {
            (Some(Generator::Product), _) => 0.0,
            (Some(Generator::Frank(theta)), _) if theta < 0.0 => {
                -Self { parameter: -theta, ..self }.spearman()
            }
            (Some(generator), _) => archimedean_spearman(generator),
            (None, Family::Plackett) => Plackett(self.parameter).spearman(),
            (None, Family::T) => student_spearman(self.parameter, self.df),
            (None, _) => 6.0 / PI * (self.parameter / 2.0).asin(),
        }
    }

    /// The lower and upper tail coefficients. The copula joins survival functions, so the lower
    /// tail is the longest lives.
    pub fn tail_dependence(self) -> (f64, f64) {
        match self.generator() {
            Some(Generator::Clayton(theta)) => ((-1.0 / theta).exp2(), 0.0),
            Some(Generator::Gumbel(theta) | Generator::Joe(theta)) => {
                (0.0, 2.0 - (1.0 / theta).exp2())
            }
            Some(Generator::Amh(1.0)) => (0.5, 0.0),
            None if self.family == Family::T => {
                let limit =
                    ((self.df + 1.0) * (1.0 - self.parameter) / (1.0 + self.parameter)).sqrt();
                let both = self.margin().conditional().cdf(-limit) * 2.0;
                (both, both)
            }
            _ => (0.0, 0.0),
        }
    }
}

/// `12 ∬ C - 3`, over the half below the diagonal so that the ridge lies at an end.
fn archimedean_spearman(generator: Generator) -> f64 {
    let rule: Vec<(f64, f64)> =
        tanh_sinh(0.14).into_iter().map(|(u, weight)| (-u.ln(), weight)).collect();
    let mut sum = 0.0;
    for &(a, outer) in &rule {
        for &(b, inner) in &rule {
            sum += outer * inner * (-a - generator.joint_hazard(&[a, a + b])).exp();
        }
    }
    24.0 * sum - 3.0
}

/// `(6/π) E asin(ρ √(B₁ B₂))`, where `B_i = G_i / (G + G_i)` for three independent χ² variables.
/// The trapezoid rule runs over `ln(G_i / G)`.
fn student_spearman(rho: f64, df: f64) -> f64 {
    let shape = df / 2.0;
    let step = 0.6 / shape.sqrt();
    let reach = (20.0 / shape).max(11.0 / shape.sqrt());
    let count = (reach / step) as i32;
    let ratios: Vec<f64> = (-count..=count).map(|i| (f64::from(i) * step).exp()).collect();
    let mut sum = 0.0;
    let mut mass = 0.0;
    for &a in &ratios {
        for &b in &ratios {
            let weight = (27.0 * a * b / (1.0 + a + b).powi(3)).powf(shape);
            sum += weight * (rho * (a * b / ((1.0 + a) * (1.0 + b))).sqrt()).asin();
            mass += weight;
        }
    }
    6.0 / PI * sum / mass
}
