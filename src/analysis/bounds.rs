//! What an elimination can gain whatever the copula.

use serde::Serialize;

use crate::engine::gain;
use crate::engine::shock::Shock;
use crate::engine::value::{Measure, RETIREMENT, Valuation};
use crate::study::Study;

/// The least and the most that an elimination can gain under any dependence (Peterson 1976).
/// A figure has none where the table does not reach its age.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Bounds {
    /// In life expectancy at birth.
    pub e0_gain: Option<[f64; 2]>,
    /// In life expectancy at 65.
    pub e65_gain: Option<[f64; 2]>,
    /// In life expectancy at the valuation age.
    pub ex_gain: Option<[f64; 2]>,
    /// In the annuity.
    pub annuity_gain: Option<[f64; 2]>,
}

impl Bounds {
    /// Those for an annuity, if all the shocks are eliminations that start together.
    pub(crate) fn of_one(
        study: &Study,
        shocks: &[Shock],
        valuation: &Valuation,
    ) -> Option<[f64; 2]> {
        let is_founded = study.assumptions.valuation.is_founded_at(valuation.age);
        let start = common_start(shocks).filter(|_| is_founded)?;
        let curve = &study.net.curve;
        let eliminated: Vec<usize> =
            (0..curve.causes()).filter(|&j| shocks.iter().any(|shock| shock.touches(j))).collect();
        gain::bounds(curve, &eliminated, start, valuation)
    }

    pub(crate) fn of(study: &Study, shocks: &[Shock]) -> Option<Self> {
        common_start(shocks)?;
        let of = |age| Self::of_one(study, shocks, &Valuation::undiscounted(age));
        let valuation = &study.assumptions.valuation;
        let age = valuation.age;
        let e65_gain = of(RETIREMENT);
        Some(Self {
            e0_gain: of(0.0),
            e65_gain,
            ex_gain: if age == RETIREMENT { e65_gain } else { of(age) },
            annuity_gain: Self::of_one(study, shocks, valuation),
        })
    }

    pub(crate) fn get(self, figure: Measure) -> Option<[f64; 2]> {
        match figure {
            Measure::E0 => self.e0_gain,
            Measure::E65 => self.e65_gain,
            Measure::Ex => self.ex_gain,
            Measure::Annuity => self.annuity_gain,
        }
    }
}

/// The age from which every one of the shocks eliminates its cause.
fn common_start(shocks: &[Shock]) -> Option<f64> {
    let window = shocks.first()?.window;
    shocks
        .iter()
        .all(|shock| shock.is_elimination() && shock.window == window)
        .then_some(window.from)
}
