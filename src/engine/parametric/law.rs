//! The laws of mortality that a net lifetime can follow.

use crate::engine::numeric::ln_abs_expm1;
use crate::engine::{Error, Result};
use crate::names::named_enum;

named_enum! {
    pub enum LawKind ("law") {
        /// A constant force, `1 / mean`.
        Exponential = "exponential",
        /// `e^((x - mode) / dispersion) / dispersion`.
        Gompertz = "gompertz",
        /// A constant plus Gompertz.
        Makeham = "makeham",
        /// The cumulative hazard `(x / scale)^shape`.
        Weibull = "weibull",
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Law {
    kind: LawKind,
    parameters: Vec<f64>,
}

impl LawKind {
    pub fn parameter_names(self) -> &'static [&'static str] {
        match self {
            Self::Exponential => &["mean"],
            Self::Gompertz => &["mode", "dispersion"],
            Self::Makeham => &["mode", "dispersion", "constant"],
            Self::Weibull => &["scale", "shape"],
        }
    }

    /// The limits of each fitting coordinate; see [`Law::from_coordinates`].
    pub(super) fn bounds(self) -> Vec<(f64, f64)> {
        let level = (-30.0, 3.0);
        let dispersion = (0.0, 1000f64.ln());
        match self {
            Self::Exponential => vec![level],
            Self::Gompertz => vec![level, dispersion],
            Self::Makeham => vec![level, dispersion, (-16.0, 0.0)],
            Self::Weibull => vec![level, (0.1f64.ln(), 50f64.ln())],
        }
    }

    /// Coordinates for a law whose log force is `level` at `age` and rises by `slope` a year.
    pub(super) fn start(self, level: f64, slope: f64, age: f64) -> Vec<f64> {
        let dispersion = -slope.clamp(0.005, 0.5).ln();
        match self {
            Self::Exponential => vec![level],
            Self::Gompertz => vec![level, dispersion],
            Self::Makeham => vec![level - 0.2, dispersion, (level - 2.0).max(-15.0)],
            Self::Weibull => vec![level, (1.0 + slope * age).clamp(0.3, 30.0).ln()],
        }
    }
}

impl Law {
    /// The parameters are in the order of [`LawKind::parameter_names`].
    pub fn new(kind: LawKind, parameters: Vec<f64>) -> Result<Self> {
        for (&name, &value) in kind.parameter_names().iter().zip(&parameters) {
            if !(value.is_finite()
                && (value > 0.0 || name == "mode" || (name == "constant" && value == 0.0)))
            {
                return Err(Error::LawParameter { law: kind, parameter: name, value });
            }
        }
        Ok(Self { kind, parameters })
    }

    /// The law from the coordinates it is fitted in: the log force at `age`, then the logarithms
    /// of its other parameters. These are nearly uncorrelated, as mode and dispersion are not.
    pub(super) fn from_coordinates(kind: LawKind, coordinates: &[f64], age: f64) -> Self {
        let level = coordinates[0];
        let mut parameters: Vec<f64> = coordinates.iter().map(|x| x.exp()).collect();
        parameters[0] = match kind {
            LawKind::Exponential => (-level).exp(),
            LawKind::Gompertz | LawKind::Makeham => age - parameters[1] * (level + coordinates[1]),
            LawKind::Weibull => age * ((coordinates[1] - level - age.ln()) / parameters[1]).exp(),
        };
        Self { kind, parameters }
    }

    pub fn kind(&self) -> LawKind {
        self.kind
    }

    pub fn parameters(&self) -> &[f64] {
        &self.parameters
    }

    fn constant(&self) -> f64 {
        self.parameters.get(2).copied().unwrap_or(0.0)
    }

    /// The cumulative hazard from birth.
    pub fn hazard(&self, age: f64) -> f64 {
        let p = &self.parameters;
        match self.kind {
            LawKind::Exponential => age / p[0],
            LawKind::Gompertz | LawKind::Makeham => {
                (ln_abs_expm1(age / p[1]) - p[0] / p[1]).exp() + self.constant() * age
            }
            LawKind::Weibull => (age / p[0]).powf(p[1]),
        }
    }

    pub fn force(&self, age: f64) -> f64 {
        let p = &self.parameters;
        match self.kind {
            LawKind::Exponential => 1.0 / p[0],
            LawKind::Gompertz | LawKind::Makeham => {
                ((age - p[0]) / p[1]).exp() / p[1] + self.constant()
            }
            LawKind::Weibull => p[1] * self.hazard(age) / age,
        }
    }
}
