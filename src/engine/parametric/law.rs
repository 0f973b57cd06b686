//! The laws of mortality that a net lifetime can follow.

use crate::engine::numeric::{Limits, ln_abs_expm1};
use crate::engine::{Error, Result};
use crate::names::Named;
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Law {
    Exponential { mean: f64 },
    Gompertz(Gompertz),
    Makeham { senescent: Gompertz, constant: f64 },
    Weibull { scale: f64, shape: f64 },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gompertz {
    mode: f64,
    dispersion: f64,
}

impl Gompertz {
    fn hazard(self, age: f64) -> f64 {
        (ln_abs_expm1(age / self.dispersion) - self.mode / self.dispersion).exp()
    }

    fn force(self, age: f64) -> f64 {
        ((age - self.mode) / self.dispersion).exp() / self.dispersion
    }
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
    pub(super) fn bounds(self) -> Vec<Limits> {
        let level = Limits::new(-30.0, 3.0);
        let dispersion = Limits::new(0.0, 1000f64.ln());
        match self {
            Self::Exponential => vec![level],
            Self::Gompertz => vec![level, dispersion],
            Self::Makeham => vec![level, dispersion, Limits::new(-16.0, 0.0)],
            Self::Weibull => vec![level, Limits::new(0.1f64.ln(), 50f64.ln())],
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
    /// The values are in the order of [`LawKind::parameter_names`].
    pub fn new(kind: LawKind, values: &[f64]) -> Result<Self> {
        let checked = |position: usize, is_allowed: fn(f64) -> bool| {
            let value = values[position];
            if value.is_finite() && is_allowed(value) {
                return Ok(value);
            }
            Err(Error::LawParameter {
                law: kind.name(),
                parameter: kind.parameter_names()[position],
                value,
            })
        };
        let positive = |position: usize| checked(position, |value| value > 0.0);
        let gompertz =
            || Ok(Gompertz { mode: checked(0, f64::is_finite)?, dispersion: positive(1)? });
        Ok(match kind {
            LawKind::Exponential => Self::Exponential { mean: positive(0)? },
            LawKind::Gompertz => Self::Gompertz(gompertz()?),
            LawKind::Makeham => Self::Makeham {
                senescent: gompertz()?,
                constant: checked(2, |value| value >= 0.0)?,
            },
            LawKind::Weibull => Self::Weibull { scale: positive(0)?, shape: positive(1)? },
        })
    }

    /// The law from the coordinates it is fitted in: the log force at `age`, then the logarithms
    /// of its other parameters. These are nearly uncorrelated, as mode and dispersion are not.
    pub(super) fn from_coordinates(kind: LawKind, coordinates: &[f64], age: f64) -> Self {
        let ln_force = coordinates[0];
        let gompertz = |ln_dispersion: f64| {
            let dispersion = ln_dispersion.exp();
            Gompertz { mode: age - dispersion * (ln_force + ln_dispersion), dispersion }
        };
        match kind {
            LawKind::Exponential => Self::Exponential { mean: (-ln_force).exp() },
            LawKind::Gompertz => Self::Gompertz(gompertz(coordinates[1])),
            LawKind::Makeham => Self::Makeham {
                senescent: gompertz(coordinates[1]),
                constant: coordinates[2].exp(),
            },
            LawKind::Weibull => {
                let ln_shape = coordinates[1];
                let shape = ln_shape.exp();
                Self::Weibull {
                    scale: age * ((ln_shape - ln_force - age.ln()) / shape).exp(),
                    shape,
                }
            }
        }
    }

    pub fn kind(self) -> LawKind {
        match self {
            Self::Exponential { .. } => LawKind::Exponential,
            Self::Gompertz(_) => LawKind::Gompertz,
            Self::Makeham { .. } => LawKind::Makeham,
            Self::Weibull { .. } => LawKind::Weibull,
        }
    }

    /// In the order of [`LawKind::parameter_names`].
    pub fn parameters(self) -> Vec<f64> {
        match self {
            Self::Exponential { mean } => vec![mean],
            Self::Gompertz(Gompertz { mode, dispersion }) => vec![mode, dispersion],
            Self::Makeham { senescent, constant } => {
                vec![senescent.mode, senescent.dispersion, constant]
            }
            Self::Weibull { scale, shape } => vec![scale, shape],
        }
    }

    /// The cumulative hazard from birth.
    pub fn hazard(self, age: f64) -> f64 {
        match self {
            Self::Exponential { mean } => age / mean,
            Self::Gompertz(law) => law.hazard(age),
            Self::Makeham { senescent, constant } => senescent.hazard(age) + constant * age,
            Self::Weibull { scale, shape } => (age / scale).powf(shape),
        }
    }

    pub fn force(self, age: f64) -> f64 {
        match self {
            Self::Exponential { mean } => 1.0 / mean,
            Self::Gompertz(law) => law.force(age),
            Self::Makeham { senescent, constant } => senescent.force(age) + constant,
            Self::Weibull { shape, .. } => shape * self.hazard(age) / age,
        }
    }
}
