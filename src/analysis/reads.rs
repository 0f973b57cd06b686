//! The settings that an analysis reads. It is given no others, and any others are named in a
//! warning, so the two cannot drift apart.

use crate::scenario::{
    AnySetting, DataSettings as Data, DependenceSettings, ModelSettings as Models, Scenario,
    Section, SettingId, StressSettings as Stress, ValuationSettings,
};
use crate::warning::{Unused, Why};

type Settings<'a> = &'a [&'static dyn AnySetting];

/// Those of Lee-Carter and Li-Lee alone.
pub const FACTORS: Settings<'_> =
    &[&Models::JUMP_OFF, &Models::DAMPING, &Models::SCALE_TO_ALL_CAUSE];
const TREND: Settings<'_> = &[&Models::METHOD, &Models::FORMULA];

/// A scenario does not remember which of the two gave a shock.
pub const SHOCK_FLAGS: &str = "--shock/--eliminate";

pub struct Reads<'a> {
    pub scenario: &'a Scenario,
    /// The command's own.
    sections: &'static [&'static Section],
    read: Vec<SettingId>,
    /// Why a setting is not read, where there is more to say than that.
    reasons: Vec<(SettingId, Why)>,
    /// Why the shocks are not read, unless they are.
    no_shocks: Option<Why>,
}

impl<'a> Reads<'a> {
    /// A command's own sections, and so far nothing else.
    pub fn new(scenario: &'a Scenario, sections: &'static [&'static Section]) -> Self {
        let read =
            sections.iter().flat_map(|section| section.settings).map(|own| own.id()).collect();
        Self { scenario, sections, read, reasons: Vec::new(), no_shocks: Some(Why::NotRead) }
    }

    pub fn add(&mut self, settings: Settings<'_>) -> &mut Self {
        self.read.extend(settings.iter().map(|setting| setting.id()));
        self
    }

    pub fn skip(&mut self, settings: Settings<'_>, why: Why) -> &mut Self {
        for setting in settings {
            self.read.retain(|&id| id != setting.id());
            self.reasons.push((setting.id(), why));
        }
        self
    }

    /// Reads `settings` if they `matter`, and otherwise says `why` not.
    pub fn only_if(&mut self, matter: bool, settings: Settings<'_>, why: Why) -> &mut Self {
        if matter { self.add(settings) } else { self.skip(settings, why) }
    }

    /// Also whatever `other` reads.
    pub fn and(&mut self, other: &Reads<'_>) {
        self.read.extend(&other.read);
    }

    fn data(&mut self) -> &mut Self {
        let has_base = self.scenario.data.base.is_some();
        self.add(Data::SECTION.settings).only_if(
            has_base,
            &[&Data::BASE_MEASURE, &Data::BASE_PER],
            Why::NoBase,
        )
    }

    /// The deaths as the source has them.
    pub fn observed(&mut self) -> &mut Self {
        self.data().skip(&[&Data::CLOSURE, &Data::SMOOTH, &Data::LIMIT], Why::NotRead)
    }

    /// Several years' tables, for a model to be fitted to.
    fn series(&mut self) -> &mut Self {
        let has_years = self.scenario.models.fit_years.is_some();
        self.data()
            .add(&[&Models::FIT_YEARS, &Models::SKIP_YEARS])
            .skip(&[&Data::SMOOTH], Why::FittedAsObserved)
            .only_if(!has_years, &[&Data::YEARS], Why::FitYears)
    }

    pub fn forecast(&mut self) -> &mut Self {
        let has_factors = !self.scenario.models.shares_out();
        self.series()
            .add(&[&Models::MODEL])
            .only_if(has_factors, FACTORS, Why::SharedOut)
            .dependence()
    }

    pub fn trend(&mut self) -> &mut Self {
        self.series().add(TREND)
    }

    /// One table, observed or modelled.
    pub fn table(&mut self) -> &mut Self {
        let models = &self.scenario.models;
        self.skip(&[&Models::MODEL], Why::NoForecast)
            .skip(FACTORS, Why::NoForecast)
            .skip(TREND, Why::NoTrend);
        if models.forecast_year.is_some() {
            self.add(&[&Models::FORECAST_YEAR]).forecast()
        } else if models.trend_year.is_some() {
            self.add(&[&Models::TREND_YEAR]).trend()
        } else {
            self.data().skip(&[&Models::FIT_YEARS, &Models::SKIP_YEARS], Why::NoModel)
        }
    }

    pub fn dependence(&mut self) -> &mut Self {
        self.add(DependenceSettings::SECTION.settings)
    }

    pub fn valuation(&mut self) -> &mut Self {
        self.add(ValuationSettings::SECTION.settings)
            .skip(&[&ValuationSettings::IMPROVE], Why::NoImprovement)
    }

    pub fn shocks(&mut self) -> &mut Self {
        let scenario = self.scenario;
        self.no_shocks = None;
        self.add(&[&Stress::PRESET, &Stress::NEW_CAUSE])
            .only_if(!scenario.stress.preset.is_empty(), &[&Stress::PRESETS], Why::NoPreset)
            .only_if(scenario.is_shocked(), &[&Stress::BASIS, &Stress::FROM_NOW], Why::NoShock)
    }

    pub fn skip_shocks(&mut self, why: Why) -> &mut Self {
        self.no_shocks = Some(why);
        self.skip(Stress::SECTION.settings, why)
    }

    /// The basis and start of shocks that the analysis makes itself.
    pub fn own_shocks(&mut self) -> &mut Self {
        self.add(&[&Stress::BASIS, &Stress::FROM_NOW])
    }

    /// The valuation age, for an analysis that values nothing.
    pub fn start_of_shocks(&mut self) -> &mut Self {
        self.only_if(self.scenario.is_shocked(), &[&ValuationSettings::AGE], Why::NoneTimed)
    }

    /// All that baseline, scenario and gain rest on.
    pub fn what_if(&mut self) -> &mut Self {
        self.table().dependence().shocks().valuation()
    }

    fn unread(&self) -> impl Iterator<Item = &'static dyn AnySetting> {
        Scenario::settings().filter(|setting| !self.read.contains(&setting.id()))
    }

    /// The scenario with only what is read.
    pub fn part(&self) -> Scenario {
        let mut part = self.scenario.clone();
        for setting in self.unread() {
            setting.clear(&mut part);
        }
        if self.no_shocks.is_some() {
            part.shock.clear();
        }
        part
    }

    /// Gives a scenario back what is not read, so that a report can say all that was asked.
    pub fn restore(&self, part: &mut Scenario) {
        for setting in self.unread() {
            setting.overlay(self.scenario, part, &[]);
        }
        if self.no_shocks.is_some() {
            part.shock.clone_from(&self.scenario.shock);
        }
    }

    /// The command's flags that `given` has and that are not read, gathered by their reason.
    pub fn unused(&self, given: &Scenario) -> Vec<Unused> {
        let given = given.with_only(self.sections);
        let shocks = self.no_shocks.filter(|_| !given.shock.is_empty());
        let mut notes =
            Vec::from_iter(shocks.map(|why| Unused { flags: vec![SHOCK_FLAGS.to_owned()], why }));
        // The dashboard writes `shares` into every scenario, whatever that is for. The command line
        // names it where it was typed.
        let is_meant =
            |own: &&dyn AnySetting| own.id() != Models::MODEL.id() || !given.models.shares_out();
        for setting in self.unread().filter(is_meant) {
            let reason = self.reasons.iter().rfind(|(id, _)| *id == setting.id());
            let why = reason.map_or(Why::NotRead, |&(_, why)| why);
            let Some(note) = given.unused(&[setting], why) else { continue };
            match notes.iter_mut().find(|earlier| earlier.why == why) {
                Some(earlier) => earlier.flags.extend(note.flags),
                None => notes.push(note),
            }
        }
        notes
    }
}
