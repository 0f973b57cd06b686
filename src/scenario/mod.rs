//! The one description of a what-if, shared by flags, scenario files and the dashboard.

mod by_sex;
mod choices;
mod command_line;
mod declaration;
mod file;
mod file_name;
mod flags;
mod like;
mod list;
mod name;
mod path;
pub mod presets;
mod questions;
mod section;
mod setting;
mod shared;
mod shock;
mod stored;
#[cfg(test)]
mod tests;
mod value;

use anyhow::Result;

pub use by_sex::{BySex, Improve};
pub use choices::{
    ClusterChoice, Comparison, Correlation, Members, PresetName, Terms, WantedGain, WantedRatio,
};
pub use declaration::{Declaration, OneOf, Scale, WhenSplit};
pub use file_name::{FileName, FileVisitor, NamedBy};
pub use flags::{Flags, Pin};
pub use like::{Like, OtherTable};
pub use list::{Listed, ListedSetting, ScenarioList};
pub use name::Name;
pub use path::{HALF_LIVES, PHASE_INS, STARTS};
pub use questions::*;
pub use section::Section;
pub use setting::{AnySetting, Setting, SettingId, Slot};
pub use shared::*;
pub use shock::{FACTORS, NewCause, Schedule, ShockSpec};
pub use value::{Deferred, Number, Rate, Value, number};

use crate::engine::copula::{Family, Strength};
use crate::warning::{Flag, Unused, Why};

/// The shared sections, in the order of `--help`. That of the shocks is first.
const IN_HELP: [&Section; 5] = [
    &StressSettings::SECTION,
    &DependenceSettings::SECTION,
    &ValuationSettings::SECTION,
    &DataSettings::SECTION,
    &ModelSettings::SECTION,
];

/// Declares the scenario's sections, so that none can be a field without being in the lists.
macro_rules! scenario {
    (
        shared { $($shared:ident: $shared_type:ty,)+ }
        of_commands { $($special:ident: $special_type:ty,)+ }
    ) => {
        #[derive(Debug, Default)]
        pub struct Scenario {
            pub title: Option<String>,
            /// Causes of the data that the table is to have even if its own sex or year has none
            /// of them. An analysis sets this, and it is never stored.
            pub further_causes: Vec<String>,
            /// The tau that gives the saved ratio that is wanted, once that has been found. It is
            /// never stored either.
            pub implied_tau: Option<f64>,
            $(pub $shared: $shared_type,)+
            pub shock: Vec<ShockSpec>,
            $(pub $special: $special_type,)+
        }

        section::clone_and_compare!(Scenario { title, further_causes, implied_tau, $($shared,)+ shock, $($special),+ });

        impl Scenario {
            /// The sections that every command takes.
            pub const SHARED: &[&Section] = &[$(&<$shared_type>::SECTION),+];
            /// The sections of single commands.
            pub const OF_COMMANDS: &[&Section] = &[$(&<$special_type>::SECTION),+];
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
    of_commands {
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
        counts: CountSettings,
        batch: BatchSettings,
    }
}

impl Scenario {
    /// The shocks, which belong to no section. A scenario does not remember which of the two flags
    /// gave one.
    pub const SHOCKS: &dyn AnySetting = &Setting::<Vec<ShockSpec>> {
        about: setting::About::new::<Vec<ShockSpec>>(
            SettingId { section: "", key: "shock/--eliminate" },
            "",
            declaration::argument(),
        ),
        slot: |scenario| &scenario.shock,
        slot_mut: |scenario| &mut scenario.shock,
        default: None,
    };

    /// Independent causes and no shock.
    pub fn of(source: &str) -> Self {
        Self {
            data: DataSettings { source: Some(source.into()), ..DataSettings::default() },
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

    /// The same without its folder.
    pub(crate) fn source_name(&self) -> &str {
        self.source().rsplit(['/', '\\']).next().unwrap_or_default()
    }

    /// The dependence, with any saved ratio replaced by the tau that gives it.
    pub fn dependence_in_force(&self) -> DependenceSettings {
        let mut settings = self.dependence.clone();
        if let Some(tau) = self.implied_tau.filter(|_| settings.saved_ratio.is_some()) {
            settings.set_strength(Strength::Tau(tau));
        }
        settings
    }

    /// Every setting there is, the shocks first.
    pub fn settings() -> Vec<&'static dyn AnySetting> {
        let mut settings = vec![Self::SHOCKS];
        for section in Self::SHARED.iter().chain(Self::OF_COMMANDS) {
            settings.extend_from_slice(section.settings);
        }
        settings
    }

    /// The settings whose declarations say something.
    pub fn settings_where(holds: &dyn Fn(&Declaration) -> bool) -> Vec<&'static dyn AnySetting> {
        let mut settings = Self::settings();
        settings.retain(|setting| holds(&setting.about().declared));
        settings
    }

    /// The shared sections and the shocks, with only these of the commands' `sections`.
    pub fn with_only(&self, sections: &[&Section]) -> Self {
        let mut part =
            Self { title: self.title.clone(), shock: self.shock.clone(), ..Self::default() };
        for setting in Self::SHARED.iter().chain(sections).flat_map(|section| section.settings) {
            setting.overlay(self, &mut part, &[]);
        }
        part
    }

    /// The scenario without its shocks, presets and new causes.
    pub fn unshocked(&self) -> Self {
        let mut plain = Self { shock: Vec::new(), ..self.clone() };
        plain.stress.like.clear();
        plain.stress.preset.clear();
        plain.stress.new_cause.clear();
        plain
    }

    /// Sets whatever `given` has. Its shocks take the place of any here on the same causes.
    pub fn overlay(&mut self, given: &Self, causes: &[String]) {
        let earlier_shocks = std::mem::take(&mut self.shock);
        for setting in Self::settings() {
            setting.overlay(given, self, causes);
        }
        self.shock = earlier_shocks;
        self.replace_shocks(given.shock.clone(), causes);
        self.title = given.title.clone().or(self.title.take());
        self.implied_tau = None;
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
            .retain(|old| !shocks.iter().any(|new| new.cause.means(old.cause.as_str(), causes)));
        self.shock.extend(shocks);
    }

    pub fn flags_given(&self) -> Vec<Flag> {
        let given = Self::settings().into_iter().filter(|setting| setting.is_given(self));
        given.map(|setting| setting.flag()).collect()
    }

    /// A warning that names those of `settings` that are given, if any are. Every warning of a
    /// setting that changes nothing is made here.
    pub fn unused(&self, settings: &[&dyn AnySetting], why: Why) -> Option<Unused> {
        let given = settings.iter().filter(|setting| setting.is_given(self));
        Unused::of(given.map(|setting| setting.flag()).collect(), why)
    }

    /// Visits every name of a cause of the data, with what it means if the cause has been split.
    pub fn for_each_cause(&mut self, visit: &mut dyn FnMut(&mut Name, WhenSplit)) {
        for setting in Self::settings() {
            let when_split = setting.about().declared.when_split;
            setting.for_each_cause(self, &mut |name| visit(name, when_split));
        }
    }

    /// Visits the name of every file that the scenario or one of its pins names.
    pub fn for_each_file(&mut self, visit: FileVisitor<'_>) {
        for setting in Self::settings() {
            setting.for_each_file(self, visit);
        }
    }

    /// Whether it has any shock, preset or new cause.
    pub fn is_shocked(&self) -> bool {
        !(self.shock.is_empty()
            && self.stress.like.is_empty()
            && self.stress.preset.is_empty()
            && self.stress.new_cause.is_empty())
    }

    /// Whether its shocks could act differently in different years. A preset's own are not known here.
    pub fn may_have_paths(&self) -> bool {
        let Self { shock, stress, valuation, .. } = self;
        let mut specs = shock.iter().chain(stress.new_cause.iter().map(|new| &new.0));
        specs.any(|spec| spec.path.is_given())
            || stress.like.iter().any(|like| like.path.is_given())
            || !stress.preset.is_empty()
            || stress.path.is_some()
            || valuation.now.is_some()
    }

    /// Refuses values out of range, and settings that exclude each other.
    pub fn check(&self) -> Result<()> {
        for setting in Self::settings() {
            setting.check(self)?;
        }
        self.shock.iter().try_for_each(ShockSpec::check)
    }
}
