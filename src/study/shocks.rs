//! A scenario's shocks, presets and new causes, tied to the causes that the data have.

use anyhow::Result;

use super::origin::Origin;
use crate::engine::calendar::{Calendar, Dated};
use crate::engine::shock::{Basis, Knot, Profile, Shock, Window};
use crate::error::refuse;
use crate::names;
use crate::scenario::presets::Preset;
use crate::scenario::{Name, NewCause, Scenario, Schedule, ShockSpec};
use crate::text::brief;
use crate::warning::{Caveat, Warnings};

#[derive(Clone, Debug, Default)]
pub struct Shocks {
    pub new_causes: Vec<String>,
    /// Each shock, with how many years it lasts if it is timed.
    resolved: Vec<(Shock, Option<u32>)>,
    /// One phrase for each shock, preset and new cause.
    pub phrases: Vec<String>,
    /// The valuation age, at which timed shocks start.
    age: f64,
    /// Whether the others start there too.
    pub from_now: bool,
    /// Whether the scenario's basis makes a difference to any.
    pub take_basis: bool,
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
            ..Self::default()
        };
        let mut causes = origin.causes.clone();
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
            shocks.add(spec, &causes)?;
            shocks.phrases.push(format!("new cause {}", spec.describe()));
        }
        for spec in &scenario.shock {
            let basis = scenario.stress.basis();
            shocks.take_basis |=
                spec.basis.is_none() && !(spec.is_elimination() && basis == Basis::Force);
            let spec = &spec.or_on(basis);
            let cause = shocks.add(spec, &causes)?;
            shocks.phrases.push(ShockSpec { cause, ..spec.clone() }.describe());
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
            for spec in preset.shocks(&causes, &origin.makeups, scenario.stress.basis, notes)? {
                shocks.add(&spec, &causes)?;
            }
            shocks.phrases.push(preset.name.clone());
        }
        Ok(shocks)
    }

    /// Adds one shock, and returns its cause's name as the data spell it.
    fn add(&mut self, spec: &ShockSpec, causes: &[String]) -> Result<Name> {
        let is_all = names::position(spec.cause.as_str(), causes).is_none()
            && spec.cause.as_str().eq_ignore_ascii_case(ShockSpec::ALL);
        let cause =
            (!is_all).then(|| names::find("cause", spec.cause.as_str(), causes)).transpose()?;
        let shock = Shock {
            cause,
            factor: spec.factor.as_ref().map_or(Profile::flat(1.0), Schedule::profile),
            addition: spec.add.as_ref().map_or(Profile::flat(0.0), Schedule::profile),
            window: spec.schedule().map_or(Window::ALL, Schedule::window),
            basis: spec.basis.unwrap_or_default(),
        };
        self.resolved.push((shock, spec.years));
        Ok(Name::new(cause.map_or(ShockSpec::ALL, |cause| &causes[cause])))
    }

    pub fn is_empty(&self) -> bool {
        self.resolved.is_empty()
    }

    pub fn has_timed(&self) -> bool {
        self.resolved.iter().any(|(_, years)| years.is_some())
    }

    pub fn has_untimed(&self) -> bool {
        self.resolved.iter().any(|(_, years)| years.is_none())
    }

    /// Whether they depend on the valuation age.
    pub fn move_with_age(&self) -> bool {
        self.has_timed() || (self.from_now && !self.is_empty())
    }

    /// The ages at which a shock that is not timed can act.
    pub fn window(&self) -> Window {
        if self.from_now { Window::onwards(self.age) } else { Window::ALL }
    }

    /// For one life: a timed shock runs for its years from exactly the valuation age.
    pub fn by_age(&self) -> Vec<Shock> {
        let timed = |years: u32| Window { from: self.age, to: self.age + f64::from(years) };
        let place = |(shock, years): &(Shock, Option<u32>)| {
            shock.within(years.map_or(self.window(), timed))
        };
        self.resolved.iter().map(place).collect()
    }

    /// At the ages that they were given for, whenever they start.
    pub fn as_given(&self) -> impl Iterator<Item = &Shock> {
        self.resolved.iter().map(|(shock, _)| shock)
    }

    /// For a life of any age, which meets them all from now.
    pub fn met_at(&self, age: f64) -> Vec<Shock> {
        Self { age, from_now: true, resolved: self.resolved.clone(), ..Self::default() }.by_age()
    }

    /// The same from birth if these are from now, and from now if not.
    pub fn started_otherwise(&self) -> Self {
        Self { from_now: !self.from_now, ..self.clone() }
    }

    /// For a population: a timed shock begins in the year `from`, and lasts that many calendar
    /// years at every age. The others begin then too if `are_new`, and otherwise always were.
    pub fn by_year(&self, from: i32, are_new: bool) -> Calendar {
        let date = |(shock, years): &(Shock, Option<u32>)| Dated {
            shock: shock.within(self.window()),
            from: (are_new || years.is_some()).then_some(from),
            until: years.map(|years| from.saturating_add_unsigned(years)),
        };
        Calendar(self.resolved.iter().map(date).collect())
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
