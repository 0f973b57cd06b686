//! Causes that are named by a code or another label, or that lie within others.

use anyhow::Result;

use super::source::SourceKey;
use super::workspace::Workspace;
use crate::data::{KnownCause, rest_of};
use crate::error::refuse;
use crate::names;
use crate::scenario::{Name, Scenario, ShockSpec};

impl Workspace {
    /// Spells names as the scenario's data do, and returns those that lie within other causes.
    pub(super) fn respell<'a>(
        &self,
        names: impl IntoIterator<Item = &'a mut Name>,
        scenario: &Scenario,
    ) -> Result<Vec<KnownCause>> {
        let data = self.read(&SourceKey::unsplit(&scenario.data))?;
        let mut nested = Vec::new();
        if data.known.is_empty() {
            return Ok(nested);
        }
        let mut own = data.causes();
        let groups = scenario.data.group.iter().map(|group| &group.name);
        let new = scenario.stress.new_cause.iter().map(|new| &new.0.cause);
        own.extend(groups.chain(new).map(|name| name.as_str().to_owned()));
        own.push(ShockSpec::ALL.to_owned());
        for name in names {
            if let Some(known) = data.known_as(name.as_str(), &own) {
                *name = Name::new(&known.name);
                if !known.within.is_empty() && !nested.contains(known) {
                    nested.push(known.clone());
                }
            }
        }
        Ok(nested)
    }

    /// Gives every cause its name in the data, and splits off those that lie within others. A
    /// shock on a cause that has lost a part then acts on all its parts.
    pub fn settle_causes(&self, scenario: &mut Scenario) -> Result<()> {
        if scenario.causes_mut().is_empty() {
            return Ok(());
        }
        let asked = scenario.clone();
        let nested = self.respell(scenario.causes_mut(), &asked)?;
        let is_nested = |name: &&Name| nested.iter().any(|known| known.name == name.as_str());
        if let Some(name) = scenario.data.split.iter().find(|name| !is_nested(name)) {
            let data = self.read(&SourceKey::unsplit(&scenario.data))?;
            let parts = data.known.iter().filter(|known| !known.within.is_empty());
            let parts: Vec<&String> = parts.map(|known| &known.name).collect();
            let advice = if parts.is_empty() {
                "drop it".to_owned()
            } else {
                names::suggest(name.as_str(), &parts)
            };
            refuse!("--split {name}: no such cause lies within another in these data: {advice}");
        }
        let holders: Vec<&String> = nested.iter().flat_map(|known| &known.within).collect();
        let holder = |name: &Name| names::position(name.as_str(), &holders).map(|i| holders[i]);
        let left_of =
            |name: &Name| holder(name).map_or(name.clone(), |whole| Name::new(&rest_of(whole)));
        for shock in std::mem::take(&mut scenario.shock) {
            let Some(whole) = holder(&shock.cause).filter(|_| shock.add.is_none()) else {
                scenario.shock.push(shock);
                continue;
            };
            let parts = nested.iter().filter(|known| known.within.contains(whole));
            for part in parts.map(|known| Name::new(&known.name)).chain([Name::new(whole)]) {
                scenario.shock.push(ShockSpec { cause: left_of(&part), ..shock.clone() });
            }
        }
        for name in scenario.data.members_mut() {
            *name = left_of(name);
        }
        scenario.data.split.clear();
        for name in scenario.causes_mut() {
            if let Some(whole) = holder(name).filter(|whole| rest_of(whole) != **whole) {
                refuse!(
                    "'{whole}' is named, and so is a cause within it: name '{}' for what is left \
                     of it",
                    rest_of(whole)
                );
            }
        }
        scenario.data.split = nested.iter().map(|known| Name::new(&known.name)).collect();
        Ok(())
    }
}
