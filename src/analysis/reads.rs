//! The settings that an analysis reads. It is given no others, and any others are named in a
//! warning, so the two cannot drift apart.

use crate::scenario::{
    AnySetting, BookSettings, DataSettings as Data, Deferred, DependenceSettings, Improve,
    ModelSettings as Models, Pin, Scenario, Section, SettingId, StressSettings as Stress,
    ValuationSettings,
};
use crate::warning::{Unused, Why};

type Settings<'a> = &'a [&'static dyn AnySetting];

/// Those of Lee-Carter and Li-Lee alone.
pub const FACTORS: Settings<'_> =
    &[&Models::JUMP_OFF, &Models::DAMPING, &Models::SCALE_TO_ALL_CAUSE];
const TREND: Settings<'_> = &[&Models::METHOD, &Models::FORMULA];

pub struct Reads<'a> {
    pub scenario: &'a Scenario,
    /// The command's own.
    sections: &'static [&'static Section],
    read: Vec<SettingId>,
    /// Why a setting is not read, where there is more to say than that.
    reasons: Vec<(SettingId, Why)>,
}

impl<'a> Reads<'a> {
    /// A command's own sections, and so far nothing else.
    pub fn new(scenario: &'a Scenario, sections: &'static [&'static Section]) -> Self {
        let read = sections
            .iter()
            .flat_map(|section| section.settings)
            .map(|setting| setting.id())
            .collect();
        Self { scenario, sections, read, reasons: Vec::new() }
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

    /// Also what a pin with no DATA reads, since it is laid over this scenario.
    pub fn pin(&mut self, pin: &Deferred<Pin>) {
        let Ok(Pin(flags)) = pin.get() else { return };
        if flags.source.is_none() {
            let mut pinned = self.scenario.clone();
            flags.apply(&mut pinned, &[]);
            self.read.extend(&Reads::new(&pinned, &[]).what_if().read);
        }
    }

    fn data(&mut self) -> &mut Self {
        let has_base = !self.scenario.data.base.is_empty();
        self.add(Data::SECTION.settings).skip(&[&Data::TABLE_YEAR], Why::NothingImproves).only_if(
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
        let has_base = !self.scenario.data.base.is_empty();
        self.series()
            .only_if(has_base, &[&Data::TABLE_YEAR], Why::NoBase)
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
        let has_curve = self.scenario.valuation.curve.is_some();
        self.add(ValuationSettings::SECTION.settings)
            .only_if(has_curve, &ValuationSettings::FOR_CURVE, Why::NoCurve)
            .skip_improvement(Why::NoImprovement)
    }

    pub fn skip_improvement(&mut self, why: Why) -> &mut Self {
        self.skip(&[&ValuationSettings::IMPROVE, &ValuationSettings::NOW], why)
            .skip(&ValuationSettings::FOR_SCALE, why)
    }

    /// How mortality falls, for an analysis that follows lives from now.
    pub fn improvement(&mut self) -> &mut Self {
        let settings = &self.scenario.valuation;
        if settings.improve.is_empty() {
            return self.skip_improvement(Why::NothingImproves);
        }
        if settings.improves_by_forecast() {
            self.add(&[&Models::FIT_YEARS, &Models::SKIP_YEARS]);
        }
        let has_file =
            settings.improve.iter().any(|given| matches!(given.value, Improve::Scale(_)));
        self.add(&[&ValuationSettings::IMPROVE, &ValuationSettings::NOW, &Data::TABLE_YEAR])
            .only_if(has_file, &ValuationSettings::FOR_SCALE, Why::NoScale)
    }

    pub fn shocks(&mut self) -> &mut Self {
        let scenario = self.scenario;
        self.add(&[Scenario::SHOCKS, &Stress::LIKE, &Stress::PRESET, &Stress::NEW_CAUSE])
            .only_if(!scenario.stress.preset.is_empty(), &[&Stress::PRESETS], Why::NoPreset)
            .only_if(
                scenario.is_shocked(),
                &[&Stress::BASIS, &Stress::FROM_NOW, &Stress::PATH],
                Why::NoShock,
            )
    }

    pub fn skip_shocks(&mut self, why: Why) -> &mut Self {
        self.skip(&[Scenario::SHOCKS], why).skip(Stress::SECTION.settings, why)
    }

    /// The basis, start and path of shocks that the analysis makes itself.
    pub fn made_shocks(&mut self) -> &mut Self {
        self.add(&[&Stress::BASIS, &Stress::FROM_NOW, &Stress::PATH])
    }

    /// The valuation age, for an analysis that values nothing.
    pub fn start_of_shocks(&mut self) -> &mut Self {
        self.only_if(self.scenario.is_shocked(), &[&ValuationSettings::AGE], Why::NoneTimed)
    }

    /// A book of policies, for an analysis that values one if it is given.
    pub fn any_book(&mut self) -> &mut Self {
        self.only_if(
            self.scenario.book.policies.is_some(),
            BookSettings::SECTION.settings,
            Why::NoPolicies,
        )
    }

    /// All that baseline, scenario and gain rest on.
    pub fn what_if(&mut self) -> &mut Self {
        self.table().dependence().shocks().valuation()
    }

    fn unread(&self) -> impl Iterator<Item = &'static dyn AnySetting> {
        Scenario::settings().into_iter().filter(|setting| !self.read.contains(&setting.id()))
    }

    /// The scenario with only what is read.
    pub fn part(&self) -> Scenario {
        let mut part = self.scenario.clone();
        for setting in self.unread() {
            setting.clear(&mut part);
        }

        part
    }

    /// Gives a scenario back what is not read, so that a report can say all that was asked.
    pub fn restore(&self, part: &mut Scenario) {
        for setting in self.unread() {
            setting.overlay(self.scenario, part, &[]);
        }
    }

    /// The command's flags that `given` has and that are not read, gathered by their reason.
    pub fn unused(&self, given: &Scenario) -> Vec<Unused> {
        let given = given.with_only(self.sections);
        let mut by_reason: Vec<(Why, Vec<&dyn AnySetting>)> = Vec::new();
        for setting in self.unread().filter(|setting| setting.is_given(&given)) {
            // The dashboard writes `shares` into every scenario, whatever that is for. The command
            // line names it where it was typed.
            if setting.id() == Models::MODEL.about.id && given.models.shares_out() {
                continue;
            }
            let reason = self.reasons.iter().rfind(|(id, _)| *id == setting.id());
            let why = reason.map_or(Why::NotRead, |&(_, why)| why);
            match by_reason.iter_mut().find(|(earlier, _)| *earlier == why) {
                Some((_, settings)) => settings.push(setting),
                None => by_reason.push((why, vec![setting])),
            }
        }
        by_reason.iter().filter_map(|(why, settings)| given.unused(settings, *why)).collect()
    }
}
