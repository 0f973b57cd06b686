//! Settings that are read, but change nothing with these data and shocks.

use super::assumptions::Assumptions;
use crate::engine::copula::Family;
use crate::engine::shock::Shock;

use crate::scenario::{DependenceSettings, ShockSpec, StressSettings};
use crate::warning::{Unused, Why};

impl Assumptions {
    /// For figures that come of the scenario's own shocks.
    pub fn idle(&self) -> Vec<Unused> {
        let mut notes = self.idle_shock_settings();
        notes.extend(self.idle_copula(&self.shocks.by_age()));
        notes
    }

    /// Whether exits are spared by a base, an improvement or a shock on all causes, or have made a
    /// column of deaths one decrement among several.
    pub fn sets_exits_apart(&self) -> bool {
        let Self { scenario, shocks, .. } = self;
        let is_on_all =
            scenario.target.cause.as_ref().is_some_and(|cause| cause.as_str() == ShockSpec::ALL)
                || shocks.as_given().any(|shock| shock.cause.is_none());
        is_on_all
            || !scenario.data.base.is_empty()
            || !scenario.stress.like.is_empty()
            || self.improving.is_some()
            || self.causes.iter().any(|cause| crate::input::is_of_deaths(cause))
    }

    /// The basis and the path that are for the shocks that have none of their own.
    pub fn idle_defaults(&self) -> Vec<Unused> {
        let Self { scenario, shocks, .. } = self;
        let mut notes = Vec::new();
        if !shocks.is_empty() && !shocks.take_basis {
            notes.extend(scenario.unused(&[&StressSettings::BASIS], Why::SameOnBasis));
        }
        if !shocks.is_empty() && !shocks.take_path {
            notes.extend(scenario.unused(&[&StressSettings::PATH], Why::OwnPaths));
        }
        notes
    }

    /// For one life. In a forecast a path reaches every age, unless it is from now.
    pub fn idle_shock_settings(&self) -> Vec<Unused> {
        let Self { scenario, shocks, .. } = self;
        let mut notes = self.idle_defaults();
        if !shocks.is_empty() && !shocks.has_lasting() {
            notes.extend(scenario.unused(&[&StressSettings::FROM_NOW], Why::AllTimed));
        }
        notes
    }

    /// Every copula fits the table, so only shocks feel it. Lee-Carter is fitted under it, though.
    pub fn idle_copula(&self, shocks: &[Shock]) -> Option<Unused> {
        let Self { scenario, dependence, .. } = self;
        let joins = dependence.pair.family != Family::Independent && dependence.members.len() > 1;
        if !joins
            || scenario.models.is_fitted_under_copula()
            || shocks.iter().any(|shock| shock.basis.is_net())
        {
            return None;
        }
        scenario.unused(DependenceSettings::SECTION.settings, Why::NoNetShock)
    }
}
