//! The one description of a what-if, shared by flags, scenario files and the dashboard.

mod choices;
mod file;
mod flags;
mod name;
pub mod presets;
mod questions;
mod setting;
mod shared;
mod shock;
#[cfg(test)]
mod tests;
mod value;

use anyhow::Result;
use serde::{Deserialize, Serialize};

pub use choices::{ClusterChoice, Comparison, Correlation, Members, Terms, WantedGain};
pub use flags::{Flags, Pin};
pub use name::Name;
pub use questions::*;
pub use setting::{AnySetting, Scale, Section, Setting, SettingId, Slot};
pub use shared::*;
pub use shock::{FACTORS, NewCause, Schedule, ShockSpec};
pub use value::{Deferred, Number, Rate, Value, number};

use crate::engine::copula::Family;
use crate::warning::{Unused, Why};

/// Of each of these sets, a scenario has at most one.
static ALTERNATIVES: [&[&dyn AnySetting]; 4] = [
    DependenceSettings::STRENGTHS,
    &[
        &ValuationSettings::INTEREST,
        &ValuationSettings::FORCE_OF_INTEREST,
        &ValuationSettings::CURVE,
    ],
    &[&ModelSettings::FORECAST_YEAR, &ModelSettings::TREND_YEAR],
    &[&PriceSettings::TO_AGE, &PriceSettings::TERM],
];

/// The settings that cannot be given beside this one.
fn alternatives(id: SettingId) -> impl Iterator<Item = &'static dyn AnySetting> {
    let sets = ALTERNATIVES.iter().filter(move |set| set.iter().any(|own| own.id() == id));
    sets.flat_map(|set| set.iter().copied()).filter(move |other| other.id() != id)
}

/// Declares the scenario's sections, so that none can be a field without being in the lists.
macro_rules! scenario {
    (shared { $($shared:ident: $shared_type:ty,)+ } own { $($own:ident: $own_type:ty,)+ }) => {
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
        pub struct Scenario {
            /// The version of the file it came from, which is checked before the rest is read.
            #[serde(skip_serializing)]
            pub format: serde::de::IgnoredAny,
            pub title: Option<String>,
            $(pub $shared: $shared_type,)+
            pub shock: Vec<ShockSpec>,
            $(pub $own: $own_type,)+
        }

        impl Scenario {
            /// The sections that every command takes.
            pub const SHARED: &[&Section] = &[$(&<$shared_type>::SECTION),+];
            /// The sections of single commands.
            pub const OWN: &[&Section] = &[$(&<$own_type>::SECTION),+];
        }
    };
}

scenario! {
    shared {
        data: DataSettings,
        dependence: DependenceSettings,
        stress: StressSettings,
        valuation: ValuationSettings,
        models: ModelSettings,
    }
    own {
        run: RunSettings,
        table: TableSettings,
        sweep: SweepSettings,
        gains: GainsSettings,
        target: TargetSettings,
        price: PriceSettings,
        fit: FitSettings,
        liability: LiabilitySettings,
        logit: LogitSettings,
        horizon: HorizonSettings,
        forecast: ForecastSettings,
        project: ProjectSettings,
        strata: StrataSettings,
        compare: CompareSettings,
        book: BookSettings,
    }
}

impl Scenario {
    /// Independent causes and no shock.
    pub fn of(source: &str) -> Self {
        Self {
            data: DataSettings { source: Some(source.to_owned()), ..DataSettings::default() },
            ..Self::default()
        }
    }

    /// What bare `decrement` opens.
    pub fn worked_example() -> Self {
        Self {
            dependence: DependenceSettings {
                copula: Some(Family::Gaussian),
                tau: Some(0.35),
                ..DependenceSettings::default()
            },
            shock: vec![ShockSpec::scale(Name::new("cancer"), 0.0)],
            ..Self::of("us-females-1990")
        }
    }

    pub fn source(&self) -> &str {
        self.data.source.as_deref().unwrap_or_default()
    }

    /// Every setting there is.
    pub fn settings() -> impl Iterator<Item = &'static dyn AnySetting> {
        Self::SHARED.iter().chain(Self::OWN).flat_map(|section| section.settings).copied()
    }

    /// The shared sections and the shocks, with only those of the commands' sections in `own`.
    pub fn with_only(&self, own: &[&Section]) -> Self {
        let mut part =
            Self { title: self.title.clone(), shock: self.shock.clone(), ..Self::default() };
        for setting in Self::SHARED.iter().chain(own).flat_map(|section| section.settings) {
            setting.overlay(self, &mut part, &[]);
        }
        part
    }

    /// The scenario without its shocks, presets and new causes.
    pub fn unshocked(&self) -> Self {
        let mut plain = Self { shock: Vec::new(), ..self.clone() };
        plain.stress.preset.clear();
        plain.stress.new_cause.clear();
        plain
    }

    /// Sets whatever `given` has. Its shocks take the place of any here on the same causes.
    pub fn overlay(&mut self, given: &Self, causes: &[String]) {
        for setting in Self::settings() {
            setting.overlay(given, self, causes);
        }
        self.replace_shocks(given.shock.clone(), causes);
        self.title = given.title.clone().or(self.title.take());
    }

    /// Lets the shocks that are on the scenario's basis follow it. The first release stored every
    /// shock with its basis.
    pub fn free_bases(&mut self) {
        for shock in &mut self.shock {
            *shock = shock.without_saying(self.stress.basis());
        }
    }

    /// Drops the choice of a single year, which is no series to fit a model to.
    pub fn use_whole_series(&mut self) {
        self.data.years = self.data.years.filter(|span| span.first != span.last);
    }

    /// Chooses the forecast that a new dashboard starts on, unless a setting asks for another.
    pub fn prefer_shares(&mut self) {
        let (models, forecast) = (&self.models, &self.forecast);
        let has_factors = models.jump_off.is_some()
            || models.damping.is_some()
            || models.scale_to_all_cause
            || forecast.paths.or(forecast.bootstrap).is_some();
        if !has_factors {
            self.models.model.get_or_insert(ForecastModel::Shares);
        }
    }

    /// Replaces the shocks on each cause that `shocks` names, and keeps the others.
    pub fn replace_shocks(&mut self, shocks: Vec<ShockSpec>, causes: &[String]) {
        self.shock
            .retain(|own| !shocks.iter().any(|new| new.cause.means(own.cause.as_str(), causes)));
        self.shock.extend(shocks);
    }

    /// A note that names those of `settings` that are given, if any are.
    pub fn unused(&self, settings: &[&dyn AnySetting], why: Why) -> Option<Unused> {
        let given = settings.iter().filter(|setting| setting.is_given(self));
        let flags: Vec<String> = given.map(|setting| format!("--{}", setting.id())).collect();
        (!flags.is_empty()).then_some(Unused { flags, why })
    }

    /// Every name of a cause of the data.
    pub fn causes_mut(&mut self) -> Vec<&mut Name> {
        let DataSettings { keep, group, split, .. } = &mut self.data;
        let mut names: Vec<&mut Name> = keep.iter_mut().chain(split).collect();
        names.extend(group.iter_mut().flat_map(choices::Group::causes_mut));
        names.extend(self.shock.iter_mut().map(|shock| &mut shock.cause));
        names.extend(self.dependence.corr.iter_mut().flat_map(|pair| &mut pair.causes));
        names.extend(self.dependence.cluster.iter_mut().flat_map(|own| &mut own.causes));
        names.extend(&mut self.dependence.independent);
        names.extend(self.gains.combine.iter_mut().chain(&mut self.liability.cause));
        names.extend(self.target.cause.iter_mut().chain(&mut self.forecast.cause));
        let benefits = self.price.benefit.iter_mut().filter_map(value::Deferred::get_mut);
        names.extend(benefits.filter_map(|benefit| benefit.cause.as_mut()));
        let laws = self.fit.law.iter_mut().filter_map(value::Deferred::get_mut);
        names.extend(laws.map(|law| &mut law.cause));
        names
    }

    /// Whether it has any shock, preset or new cause.
    pub fn is_shocked(&self) -> bool {
        !(self.shock.is_empty()
            && self.stress.preset.is_empty()
            && self.stress.new_cause.is_empty())
    }

    /// Refuses values out of range, and settings that exclude each other.
    pub fn check(&self) -> Result<()> {
        for setting in Self::settings() {
            setting.check(self)?;
        }
        self.shock.iter().try_for_each(ShockSpec::check)
    }
}
