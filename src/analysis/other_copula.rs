//! The same answer under another dependence, which shows how much rests on tau.

use anyhow::Result;
use serde::Serialize;

use crate::engine::copula::Family;
use crate::engine::saved::USUAL_TAU;
use crate::error::ErrorKind;
use crate::scenario::{DependenceSettings, Name, Scenario};
use crate::study::Assumptions;

/// Beyond this many causes, a second solve that nobody asked for would be a wait.
const MOST_CAUSES: usize = 100;

/// Some figures under independence if the answer has a copula, and otherwise under Frank's at the
/// tau that evidence points to.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct OtherCopula<T> {
    /// The family.
    pub copula: Family,
    /// Kendall's tau.
    pub tau: f64,
    /// The figures under it.
    #[serde(flatten)]
    pub figures: T,
}

impl<T> OtherCopula<T> {
    /// The figures that `compute` gives with independent causes, if they are joined now.
    pub(super) fn independent(
        assumptions: &Assumptions,
        compute: impl FnOnce(&Scenario) -> Result<T>,
    ) -> Result<Option<Self>> {
        if assumptions.dependence.is_independence() {
            return Ok(None);
        }
        Self::under((Family::Independent, 0.0), assumptions, compute)
    }

    /// Those under the other dependence, if the scenario's own shocks would feel it.
    pub(super) fn of_shocks(
        assumptions: &Assumptions,
        compute: impl FnOnce(&Scenario) -> Result<T>,
    ) -> Result<Option<Self>> {
        let Assumptions { origin, dependence, shocks, .. } = assumptions;
        let is_joined = |j: usize| dependence.members.contains(&j);
        let deaths = Vec::from_iter(
            (0..origin.causes.len()).filter(|&j| is_joined(j) && !origin.exits.contains(&j)),
        );
        let is_felt = shocks.as_given().any(|shock| {
            shock.basis.is_net() && dependence.members.iter().any(|&j| shock.touches(j))
        });
        if !is_felt {
            return Ok(None);
        }
        if dependence.is_independence() && (2..=MOST_CAUSES).contains(&deaths.len()) {
            return Self::under((Family::Frank, USUAL_TAU), assumptions, compute);
        }
        Self::independent(assumptions, compute)
    }

    fn under(
        (copula, tau): (Family, f64),
        assumptions: &Assumptions,
        compute: impl FnOnce(&Scenario) -> Result<T>,
    ) -> Result<Option<Self>> {
        let Assumptions { scenario, origin, .. } = assumptions;
        let mut dependence: DependenceSettings = scenario.dependence.with(copula, tau);
        // The evidence is about causes of death, and says nothing of lapses.
        dependence.independent.extend(origin.exits.iter().map(|&j| Name::new(&origin.causes[j])));
        match compute(&Scenario { dependence, ..scenario.clone() }) {
            Ok(figures) => Ok(Some(Self { copula, tau, figures })),
            Err(error) if ErrorKind::of(&error) == ErrorKind::Cancelled => Err(error),
            // The answer that was asked for stands without it.
            Err(_) => Ok(None),
        }
    }
}
