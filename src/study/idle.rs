//! Settings that are read, but change nothing with these data and shocks.

use anyhow::Result;

use super::assumptions::Assumptions;
use crate::engine::copula::Family;
use crate::engine::shock::Shock;
use crate::engine::table::{Closure, LifeTable};
use crate::scenario::{DataSettings, DependenceSettings, StressSettings};
use crate::warning::{Unused, Why};

impl Assumptions {
    /// For figures that come of the scenario's own shocks.
    pub fn idle(&self) -> Vec<Unused> {
        let mut notes = self.idle_shock_settings();
        notes.extend(self.idle_copula(&self.shocks.by_age()));
        notes
    }

    pub fn idle_basis(&self) -> Option<Unused> {
        let is_idle = !self.shocks.is_empty() && !self.shocks.take_basis;
        self.scenario.unused(&[&StressSettings::BASIS], Why::SameOnBasis).filter(|_| is_idle)
    }

    /// For one life. In a forecast a timed shock reaches every age, unless it is from now.
    pub fn idle_shock_settings(&self) -> Vec<Unused> {
        let Self { scenario, shocks, .. } = self;
        let mut notes = Vec::from_iter(self.idle_basis());
        if !shocks.is_empty() && !shocks.has_untimed() {
            notes.extend(scenario.unused(&[&StressSettings::FROM_NOW], Why::AllTimed));
        }
        notes
    }

    /// Every copula fits the table, so only shocks feel it. Lee-Carter is fitted under it, though.
    pub fn idle_copula(&self, shocks: &[Shock]) -> Option<Unused> {
        let Self { scenario, dependence, .. } = self;
        let joins = dependence.pair.family != Family::Independent && dependence.members.len() > 1;
        if !joins
            || scenario.models.forecast_year.is_some() && !scenario.models.shares_out()
            || shocks.iter().any(|own| own.basis.is_net())
        {
            return None;
        }
        scenario.unused(DependenceSettings::SECTION.settings, Why::NoNetShock)
    }
}

/// A closure that gives this table the same curve as the usual one does.
pub fn idle_closure(settings: &DataSettings, table: &LifeTable) -> Result<Option<Unused>> {
    let curve = |closure| table.graduate(closure, settings.limit, &mut Vec::new());
    let is_idle = settings.closure() != Closure::default()
        && curve(settings.closure())? == curve(Closure::default())?;
    Ok(is_idle.then(|| Unused::new("closure", Why::SameClosure)))
}
