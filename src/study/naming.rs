//! Causes that are named by a code or another label, or that lie within others.

use anyhow::Result;

use super::files::SourceKey;
use super::workspace::Workspace;
use crate::data::{Dataset, KnownCause, rest_of};
use crate::error::refuse;
use crate::names;
use crate::scenario::{Flags, Name, Scenario, ShockSpec, WhenSplit};
use crate::warning::{Caveat, Warnings};

/// The causes that the scenario itself makes.
fn made_causes(scenario: &Scenario) -> Vec<String> {
    let groups = scenario.data.group.iter().map(|group| &group.name);
    let new = scenario.stress.new_cause.iter().map(|new| &new.0.cause);
    groups.chain(new).map(|name| name.as_str().to_owned()).collect()
}

/// Spells names as the data do, and gathers the causes among them that lie within others.
struct Speller<'a> {
    data: &'a Dataset,
    /// The names that stand as they are, even if they are some other cause's code.
    taken: Vec<String>,
    nested: Vec<&'a KnownCause>,
}

impl<'a> Speller<'a> {
    fn new(data: &'a Dataset, scenario: &Scenario) -> Self {
        let mut taken = Vec::new();
        if !data.known.is_empty() {
            taken =
                [data.causes(), made_causes(scenario), vec![ShockSpec::ALL.to_owned()]].concat();
        }
        Self { data, taken, nested: Vec::new() }
    }

    fn respell(&mut self, name: &mut Name) {
        let Some(known) = self.data.known_as(name.as_str(), &self.taken) else { return };
        *name = Name::new(&known.name);
        if !known.within.is_empty() && !self.nested.contains(&known) {
            self.nested.push(known);
        }
    }

    /// Respells every cause of a scenario.
    fn of(data: &'a Dataset, scenario: &mut Scenario) -> Self {
        let mut speller = Self::new(data, scenario);
        scenario.for_each_cause(&mut |name, _| speller.respell(name));
        speller
    }

    /// The cause of this name, if one of the nested causes lies within it.
    fn holder(&self, name: &Name) -> Option<&'a String> {
        let holders: Vec<&String> = self.nested.iter().flat_map(|known| &known.within).collect();
        names::position(name.as_str(), &holders).map(|position| holders[position])
    }

    /// What a cause is called once its nested causes are split off.
    fn rest(&self, name: &Name) -> Name {
        self.holder(name).map_or(name.clone(), |whole| Name::new(&rest_of(whole)))
    }

    fn check_split(&self, name: &Name) -> Result<()> {
        if self.nested.iter().any(|known| known.name == name.as_str()) {
            return Ok(());
        }
        let parts = self.data.known.iter().filter(|known| !known.within.is_empty());
        let parts: Vec<&String> = parts.map(|known| &known.name).collect();
        let advice = if parts.is_empty() {
            "drop it".to_owned()
        } else {
            names::suggest(name.as_str(), &parts)
        };
        refuse!("--split {name}: no such cause lies within another in these data: {advice}")
    }

    /// A factor on a cause that has lost some parts becomes one on each of them, and on the rest.
    fn on_all_parts(&self, shock: ShockSpec) -> Vec<ShockSpec> {
        let (Some(whole), None) = (self.holder(&shock.cause), &shock.add) else {
            return vec![shock];
        };
        // In the data's order, so that the order of the flags does not matter to `rejoin`.
        let is_part =
            |known: &&KnownCause| known.within.contains(whole) && self.nested.contains(known);
        let parts = self.data.known.iter().filter(is_part);
        let parts = parts.map(|known| Name::new(&known.name)).chain([Name::new(whole)]);
        parts.map(|part| ShockSpec { cause: self.rest(&part), ..shock.clone() }).collect()
    }

    /// Gives each part that is newly split off the shocks on the rest that it was in. `earlier` are
    /// the parts that were split off when the shocks were stated.
    fn pass_on(&self, shocks: &mut Vec<ShockSpec>, earlier: &[&KnownCause]) {
        let stated = shocks.clone();
        for part in self.nested.iter().filter(|part| !earlier.contains(part)) {
            let was_apart = |holder: &&String| earlier.iter().any(|known| known.name == **holder);
            let Some(home) = part.within.iter().find(was_apart).or(part.within.last()) else {
                continue;
            };
            for shock in stated.iter().filter(|shock| shock.add.is_none()) {
                if shock.cause.as_str() == rest_of(home) && rest_of(home) != *home {
                    shocks.push(ShockSpec {
                        cause: self.rest(&Name::new(&part.name)),
                        ..shock.clone()
                    });
                }
            }
        }
    }

    /// Undoes [`Self::on_all_parts`].
    fn rejoin(&self, shocks: &mut Vec<ShockSpec>) {
        // The widest cause comes first, since its parts include those of the causes within it.
        for whole in self.nested.iter().flat_map(|known| known.within.iter().rev()) {
            let rest = rest_of(whole);
            let mut last = 0;
            while last < shocks.len() {
                if shocks[last].cause.as_str() == rest {
                    let joined = ShockSpec { cause: Name::new(whole), ..shocks[last].clone() };
                    let parts = self.on_all_parts(joined.clone());
                    if shocks[..=last].ends_with(&parts) {
                        let first = last + 1 - parts.len();
                        shocks.splice(first..=last, [joined]);
                        last = first;
                    }
                }
                last += 1;
            }
        }
    }

    /// Removes what a shock on the whole of a cause became, for another to take its place.
    fn displace(&self, shocks: &mut Vec<ShockSpec>, cause: &Name) {
        let Some(whole) = self.holder(cause) else { return };
        let mut replaced = Vec::new();
        for shock in shocks.iter().filter(|shock| shock.cause.as_str() == rest_of(whole)) {
            replaced.extend(self.on_all_parts(ShockSpec { cause: cause.clone(), ..shock.clone() }));
        }
        shocks.retain(|shock| !replaced.contains(shock));
    }

    fn check_unambiguous(&self, name: &Name) -> Result<()> {
        if let Some(whole) = self.holder(name)
            && rest_of(whole) != *whole
        {
            refuse!(
                "'{whole}' is named, and so is a cause within it: name '{}' for what is left of it",
                rest_of(whole)
            );
        }
        Ok(())
    }
}

impl Workspace {
    /// Every name that a setting could mean by a cause: the data's, the groups and the new causes.
    pub fn known_causes(&self, scenario: &Scenario) -> Result<Vec<String>> {
        let data = self.dataset(scenario)?;
        let mut causes = data.causes();
        for known in &data.known {
            causes.extend(known.aliases.iter().chain([&known.name]).cloned());
        }
        causes.extend(made_causes(scenario));
        Ok(causes)
    }

    /// Gives every cause its name in the data, and splits off those that lie within others. A
    /// shock on a cause that has lost a part then acts on all its parts.
    pub fn resolve_causes(&self, scenario: &mut Scenario) -> Result<()> {
        self.resolve_causes_with(scenario, &mut [])
    }

    /// Where a resolved scenario has one shock on all the parts of a cause, puts it back on the
    /// whole, so that resolving it again does not repeat it.
    fn rejoin_shocks(&self, scenario: &mut Scenario) -> Result<()> {
        if scenario.data.split.is_empty() || scenario.shock.is_empty() {
            return Ok(());
        }
        let data = self.files.data(&SourceKey::unsplit(&scenario.data))?;
        let speller = Speller::of(&data, scenario);
        let is_split = |known: &&KnownCause| scenario.data.split.contains(&Name::new(&known.name));
        if speller.nested.iter().all(is_split) {
            speller.rejoin(&mut scenario.shock);
        }
        Ok(())
    }

    /// Like [`Self::resolve_causes`], with `further` causes that a file names and the scenario does not.
    pub(super) fn resolve_causes_with(
        &self,
        scenario: &mut Scenario,
        further: &mut [Name],
    ) -> Result<()> {
        let mut names_any = !further.is_empty();
        scenario.for_each_cause(&mut |_, _| names_any = true);
        if !names_any {
            return Ok(());
        }
        self.rejoin_shocks(scenario)?;
        let data = self.files.data(&SourceKey::unsplit(&scenario.data))?;
        let mut speller = Speller::of(&data, scenario);
        let earlier = speller.nested.clone();
        for name in further.iter_mut() {
            speller.respell(name);
        }
        speller.pass_on(&mut scenario.shock, &earlier);
        for name in std::mem::take(&mut scenario.data.split) {
            speller.check_split(&name)?;
        }
        for shock in std::mem::take(&mut scenario.shock) {
            scenario.shock.extend(speller.on_all_parts(shock));
        }
        let mut whole_names = further.to_vec();
        scenario.for_each_cause(&mut |name, when_split| match when_split {
            WhenSplit::TheRest => *name = speller.rest(name),
            WhenSplit::Ambiguous => whole_names.push(name.clone()),
            WhenSplit::AllParts => {}
        });
        for name in &whole_names {
            speller.check_unambiguous(name)?;
        }
        scenario.data.split = speller.nested.iter().map(|known| Name::new(&known.name)).collect();
        Ok(())
    }

    /// The scenario that flags give: their DATA, or else `current`, with the flags laid over it.
    pub fn apply(
        &self,
        flags: &Flags,
        current: &Scenario,
        notes: &mut Warnings,
    ) -> Result<Scenario> {
        let mut scenario = match &flags.source {
            Some(source) => Scenario::open(source)?,
            None => current.clone(),
        };
        let mut causes = Vec::new();
        if flags.needs_causes(&scenario) {
            // The flags can change how the data are read, and can name new causes.
            let mut trial = scenario.clone();
            flags.apply(&mut trial, &[]);
            causes = self.known_causes(&trial)?;
        }
        for name in flags.possible_lists() {
            if name.is_one_of(&causes) && name.parts().iter().all(|part| part.is_one_of(&causes)) {
                notes.push(Caveat::OneNameWithComma(name.as_str().to_owned()));
            }
        }
        // So that a flag replaces a shock on the same cause by another name.
        let mut flags = flags.clone();
        if !causes.is_empty() {
            let mut trial = scenario.clone();
            flags.apply(&mut trial, &causes);
            let data = self.files.data(&SourceKey::unsplit(&trial.data))?;
            let mut speller = Speller::new(&data, &trial);
            scenario.for_each_cause(&mut |name, _| speller.respell(name));
            let earlier = speller.nested.clone();
            flags.for_each_cause(&mut |name| speller.respell(name));
            speller.pass_on(&mut scenario.shock, &earlier);
            let mut given = Scenario::default();
            flags.apply(&mut given, &causes);
            for shock in &given.shock {
                speller.displace(&mut scenario.shock, &shock.cause);
            }
        }
        flags.apply(&mut scenario, &causes);
        self.resolve_causes(&mut scenario)?;
        Ok(scenario)
    }
}
