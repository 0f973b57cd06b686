//! A scenario's shocks, presets and new causes, tied to the causes that the data have.

use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;

use super::origin::Origin;
use crate::engine::calendar::{Calendar, Dated};
use crate::engine::curve::Curve;
use crate::engine::life::{Onset, Planned, met_by};
use crate::engine::path::{Path, Strengths};
use crate::engine::shock::{Basis, Knot, Profile, Shock, Window};
use crate::error::refuse;
use crate::names;
use crate::scenario::presets::Preset;
use crate::scenario::{Like, Name, NewCause, Scenario, Schedule, ShockSpec};
use crate::text::brief;
use crate::warning::{Caveat, Warnings};

#[derive(Clone, Debug, Default)]
pub struct Shocks {
    pub new_causes: Vec<String>,
    pub planned: Vec<Planned>,
    /// For each of those, the cause or the preset that it is known by.
    pub sources: Vec<String>,
    /// For each `--like`, where its shocks are among those. They have no size until its table is solved.
    pub(super) likes: Vec<Range<usize>>,
    /// Each cause that is like another table, with that table on our ages and causes.
    pub(super) like_tables: Vec<(usize, Arc<Curve>)>,
    /// What each preset is, in words.
    pub presets: Vec<String>,
    /// The table's decrements that are no deaths.
    exits: Vec<usize>,
    /// One phrase for each shock, preset and new cause.
    pub phrases: Vec<String>,
    /// The same as they were given, for a finding to put in its own words.
    pub stated: Vec<StatedShock>,
    /// The valuation age, at which paths start.
    age: f64,
    /// Whether the others start there too.
    pub from_now: bool,
    /// Whether the scenario's basis makes a difference to any.
    pub take_basis: bool,
    /// Whether any follows the scenario's path, for want of its own.
    pub take_path: bool,
}

/// One shock as it was given, with its cause spelled as the data do.
#[derive(Clone, Debug, PartialEq)]
pub enum StatedShock {
    OnCause(ShockSpec),
    NewCause(ShockSpec),
    Like(Like),
    Preset(String, Path),
}

impl Shocks {
    pub fn new(
        scenario: &Scenario,
        origin: &Origin,
        presets: &[Preset],
        notes: &mut Warnings,
    ) -> Result<Self> {
        let mut shocks = Self {
            age: scenario.valuation.age(),
            from_now: scenario.stress.from_now,
            exits: origin.exits.clone(),
            ..Self::default()
        };
        let mut causes = origin.causes.clone();
        let usual_path = scenario.stress.path.as_ref();
        for like in &scenario.stress.like {
            shocks.add_like(like, usual_path, &origin.causes)?;
        }
        for new @ NewCause(spec) in &scenario.stress.new_cause {
            let name = spec.cause.as_str();
            if names::position(name, &causes).is_some() || name == ShockSpec::ALL {
                refuse!(
                    "--new-cause {new}: there is already a cause '{name}': choose another name, \
                     or shock it with --shock"
                );
            }
            causes.push(name.to_owned());
            shocks.new_causes.push(name.to_owned());
            shocks.take_path |= !spec.path.is_given();
            let spec = &spec.or_along(usual_path);
            shocks.add(spec, &causes)?;
            shocks.phrases.push(format!("new cause {}", spec.describe()));
            shocks.stated.push(StatedShock::NewCause(spec.clone()));
        }
        for spec in &scenario.shock {
            let basis = scenario.stress.basis();
            shocks.take_basis |=
                spec.basis.is_none() && !(spec.is_elimination() && basis == Basis::Force);
            shocks.take_path |= !spec.path.is_given();
            let spec = &spec.or_on(basis).or_along(usual_path);
            let cause = shocks.add(spec, &causes)?;
            let named = ShockSpec { cause, ..spec.clone() };
            shocks.phrases.push(named.describe());
            shocks.stated.push(StatedShock::OnCause(named));
            if let Some(Schedule::Knots(knots)) = spec.schedule()
                && let [Knot { age, value }] = knots[..]
            {
                notes.push(Caveat::SingleKnot { age, value });
            }
        }
        let known: Vec<&str> = presets.iter().map(|preset| preset.name.as_str()).collect();
        for name in &scenario.stress.preset {
            let preset = &presets[names::find("preset", name.as_str(), &known)?];
            shocks.take_basis |= preset.takes_basis() && scenario.stress.basis() != Basis::Odds;
            shocks.take_path |= !name.path.is_given();
            let given = usual_path.filter(|_| !name.path.is_given()).unwrap_or(&name.path);
            let mut path = Path::default();
            let earlier = shocks.sources.len();
            for mut spec in preset.shocks(&causes, &origin.makeups, scenario.stress.basis, notes)? {
                spec.path = spec.path.overlaid(given);
                shocks.add(&spec, &causes)?;
                if given.is_given() {
                    path = spec.path;
                }
            }
            shocks.sources[earlier..].fill(preset.name.clone());
            shocks.phrases.push(format!("{}{}", preset.name, path.describe()));
            shocks.stated.push(StatedShock::Preset(preset.name.clone(), path));
            shocks.presets.extend(
                (!preset.about.is_empty()).then(|| format!("{}: {}", preset.name, preset.about)),
            );
        }
        Ok(shocks)
    }

    /// Adds a shock on the net force of each cause that is to be like another table's.
    fn add_like(
        &mut self,
        like: &Like,
        usual_path: Option<&Path>,
        causes: &[String],
    ) -> Result<()> {
        self.take_path |= !like.path.is_given();
        let spec = ShockSpec {
            basis: Some(Basis::Force),
            path: like.path.clone(),
            ..ShockSpec::scale(like.cause.clone(), 1.0)
        }
        .or_along(usual_path);
        if !spec.path.stays_within() {
            refuse!(
                "--like {like}: the path {} goes beyond the other table or away from it: give strengths from 0 to 1",
                spec.path
            );
        }
        let first = self.planned.len();
        let name = self.add(&spec, causes)?;
        let whole = self.planned.remove(first);
        for cause in (0..causes.len()).filter(|&j| whole.shock.touches(j)) {
            if self.planned.iter().any(|earlier| earlier.shock.touches(cause)) {
                refuse!(
                    "--like {like}: '{}' is already like another table: name each cause once, and none beside all",
                    causes[cause]
                );
            }
            self.planned.push(Planned {
                shock: Shock { cause: Some(cause), is_underwritten: true, ..whole.shock.clone() },
                path: whole.path.clone(),
            });
        }
        self.sources.resize(self.planned.len(), name.as_str().to_owned());
        self.likes.push(first..self.planned.len());
        self.phrases.push(format!(
            "{} as in {}{}",
            name.as_str(),
            like.other.describe(),
            spec.path.describe()
        ));
        self.stated.push(StatedShock::Like(Like {
            cause: name,
            other: like.other.clone(),
            path: spec.path,
        }));
        Ok(())
    }

    /// Adds one shock, and returns its cause's name as the data spell it.
    fn add(&mut self, spec: &ShockSpec, causes: &[String]) -> Result<Name> {
        spec.check()?;
        let is_all = names::position(spec.cause.as_str(), causes).is_none()
            && spec.cause.as_str().eq_ignore_ascii_case(ShockSpec::ALL);
        let cause =
            (!is_all).then(|| names::find("cause", spec.cause.as_str(), causes)).transpose()?;
        let shock = Shock {
            cause,
            exits: self.exits.clone(),
            factor: spec.factor.as_ref().map_or(Profile::flat(1.0), Schedule::profile),
            addition: spec.add.as_ref().map_or(Profile::flat(0.0), Schedule::profile),
            window: spec.schedule().map_or(Window::ALL, Schedule::window),
            basis: spec.basis.unwrap_or_default(),
            is_underwritten: false,
            course: None,
        };
        self.planned
            .push(Planned { shock, path: spec.path.is_given().then(|| spec.path.strengths()) });
        let name = cause.map_or(ShockSpec::ALL, |cause| &causes[cause]);
        self.sources.push(name.to_owned());
        Ok(Name::new(name))
    }

    pub fn is_empty(&self) -> bool {
        self.planned.is_empty()
    }

    pub fn has_paths(&self) -> bool {
        self.planned.iter().any(|planned| planned.path.is_some())
    }

    /// Whether any shock has no path, and so can act from birth.
    pub fn has_lasting(&self) -> bool {
        self.planned.iter().any(|planned| planned.path.is_none())
    }

    /// Whether they depend on the valuation age.
    pub fn move_with_age(&self) -> bool {
        self.has_paths() || (self.from_now && !self.is_empty())
    }

    /// Those of one cause or preset.
    pub fn of_source(&self, name: &str) -> Vec<Planned> {
        self.planned
            .iter()
            .zip(&self.sources)
            .filter(|(_, source)| *source == name)
            .map(|(planned, _)| planned.clone())
            .collect()
    }

    pub fn onset(&self) -> Onset {
        if self.from_now { Onset::Now } else { Onset::Birth }
    }

    /// Some shocks as a life of the valuation age meets them, with the same onset as these.
    pub fn place(&self, planned: &[Planned]) -> Vec<Shock> {
        met_by(planned, self.age, self.onset())
    }

    /// For a life of the valuation age, at which any paths start.
    pub fn by_age(&self) -> Vec<Shock> {
        self.place(&self.planned)
    }

    /// At the ages that they were given for, whenever they start.
    pub fn as_given(&self) -> impl Iterator<Item = &Shock> {
        self.planned.iter().map(|planned| &planned.shock)
    }

    /// The same from birth if these are from now, and from now if not.
    pub fn started_otherwise(&self) -> Self {
        Self { from_now: !self.from_now, ..self.clone() }
    }

    /// For a population: paths count from the year `from`, at every age. The other shocks begin
    /// then too if they `are_new`, and otherwise always were.
    pub fn by_year(&self, from: i32, are_new: bool) -> Calendar {
        let ages = if self.from_now { Window::onwards(self.age) } else { Window::ALL };
        let date = |Planned { shock, path }: &Planned| Dated {
            shock: shock.within(ages),
            from: (are_new || path.is_some()).then_some(from),
            strengths: path.clone().unwrap_or_else(Strengths::lasting),
        };
        Calendar(self.planned.iter().map(date).collect())
    }

    /// What follows a description of any shocks, to say when they start.
    pub fn describe_start(&self) -> String {
        if self.from_now { format!(", from age {}", brief(self.age)) } else { String::new() }
    }

    pub fn describe(&self) -> String {
        if self.phrases.is_empty() {
            return "no shock".to_owned();
        }
        self.phrases.join(", ") + &self.describe_start()
    }
}
