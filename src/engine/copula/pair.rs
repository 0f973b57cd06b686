//! One member of a family, with its strength on each scale. Nothing here names a family.

use super::archimedean::Generator;
use super::definition::{Form, Link, Tails};
use super::families::Family;
use crate::engine::numeric::margin::Margin;
use crate::engine::numeric::{Limits, root};
use crate::engine::{Error, Result};
use crate::names::Named;

/// The degrees of freedom of t must be above the least of these, for its variance to exist.
pub const DF_LIMITS: Limits = Limits::new(2.0, 1000.0);

/// A strength this close to a limit, or to independence, is taken to be there.
const ROUNDING: f64 = 1e-12;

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
    /// Degrees of freedom, for a family that has them.
    pub df: f64,
}

impl Family {
    pub(crate) fn about(self) -> &'static str {
        self.definition().about
    }

    pub(crate) fn is_elliptical(self) -> bool {
        matches!(self.definition().form, Form::Elliptical { .. })
    }

    pub(crate) fn is_archimedean(self) -> bool {
        matches!(self.definition().form, Form::Archimedean(_))
    }

    pub(crate) fn has_clusters(self) -> bool {
        self != Self::Independent && (self.is_archimedean() || self.is_elliptical())
    }

    pub(crate) fn has_df(self) -> bool {
        matches!(self.definition().form, Form::Elliptical { has_df: true })
    }

    pub(crate) fn parameter_range(self) -> Limits {
        self.definition().parameters
    }

    /// A change in the parameter that moves the dependence a little.
    pub(crate) fn parameter_step(self, parameter: f64) -> f64 {
        let least_magnitude = match self.definition().link {
            Link::Identity | Link::Atanh => return 0.01,
            Link::Log if self.parameter_range().least < 1.0 => 1e-3,
            Link::Log | Link::Asinh => 1.0,
        };
        10f64.powf((parameter.abs().max(least_magnitude).log10() - 1.0).floor())
    }

    /// The values of τ that all pairs among this many causes can share.
    pub(crate) fn tau_range(self, causes: usize) -> Limits {
        let definition = self.definition();
        let least = match definition.form {
            _ if causes <= 2 => definition.taus.least,
            // An equal correlation is valid above -1/(m - 1).
            Form::Elliptical { .. } => (definition.kendall)(-0.999 / (causes as f64 - 1.0)),
            Form::Archimedean(_) | Form::Bivariate(_) => 0.0,
        };
        Limits { least, ..definition.taus }
    }

    pub(crate) fn link(self, parameter: f64) -> f64 {
        self.definition().link.apply(parameter)
    }

    pub(crate) fn inverse_link(self, position: f64) -> f64 {
        self.parameter_range().clamp(self.definition().link.invert(position))
    }
}

impl Pair {
    pub fn new(family: Family, strength: Strength, df: f64) -> Result<Self> {
        if family.has_df() && !(df > DF_LIMITS.least && df <= DF_LIMITS.most) {
            return Err(Error::DfOutOfRange { df, limits: DF_LIMITS });
        }
        let definition = family.definition();
        let at = |parameter| Self { family, parameter, df };
        let Limits { least, most } = definition.parameters;
        let (value, limits) = match strength {
            Strength::Parameter(value) => (value, definition.parameters),
            Strength::Tau(value) => (value, definition.taus),
            Strength::Spearman(value) => {
                (value, Limits::new(at(least).spearman(), at(most).spearman()))
            }
        };
        if !(limits.least - ROUNDING..=limits.most + ROUNDING).contains(&value) {
            let scale = match strength {
                Strength::Parameter(_) => "param",
                Strength::Tau(_) => "tau",
                Strength::Spearman(_) => "spearman",
            };

            return Err(Error::StrengthOutOfRange { family: family.name(), scale, value, limits });
        }
        let search = |measure: fn(Self) -> f64| {
            let miss = |position| measure(at(family.inverse_link(position))) - value;
            match root::find(miss, family.link(least), family.link(most), 1e-13) {
                Some(position) => family.inverse_link(position),
                None if value < 0.0 => least,
                None => most,
            }
        };
        Ok(at(match (strength, definition.from_kendall) {
            (Strength::Parameter(_), _) => limits.clamp(value),
            _ if value.abs() < ROUNDING => definition.neutral,
            (Strength::Tau(_), Some(from_kendall)) => from_kendall(value),
            (Strength::Tau(_), None) => search(Self::kendall),
            (Strength::Spearman(_), _) => search(Self::spearman),
        }))
    }

    pub fn margin(self) -> Margin {
        if self.family.has_df() { Margin::student(self.df) } else { Margin::Normal }
    }

    /// Whether this member is independence. A family with degrees of freedom has no such member.
    pub fn is_independence(self) -> bool {
        !self.family.has_df() && (self.parameter - self.family.definition().neutral).abs() < 1e-13
    }

    /// The generator, if this member is Archimedean, as independence is.
    pub fn generator(self) -> Option<Generator> {
        match self.family.definition().form {
            _ if self.is_independence() => Some(Generator::PRODUCT),
            Form::Archimedean(formulas) => Some(formulas.at(self.parameter)),
            Form::Elliptical { .. } | Form::Bivariate(_) => None,
        }
    }

    pub fn kendall(self) -> f64 {
        if self.is_independence() {
            0.0
        } else {
            (self.family.definition().kendall)(self.parameter)
        }
    }

    pub fn spearman(self) -> f64 {
        if self.is_independence() {
            0.0
        } else {
            (self.family.definition().spearman)(self.parameter, self.df)
        }
    }

    pub fn tail_dependence(self) -> Tails {
        if self.is_independence() {
            Tails::NONE
        } else {
            (self.family.definition().tails)(self.parameter, self.df)
        }
    }
}
