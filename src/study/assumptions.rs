//! Everything that a result rests on, resolved and ready to state.

use std::sync::Arc;

use anyhow::Result;

use super::dependence::Dependence;
use super::likeness::Likeness;
use super::origin::Origin;
use super::saved_ratio::SavedRatio;
use super::shocks::Shocks;
use crate::data::NamedModel;
use crate::engine::curve::Curve;
use crate::engine::discount::SpotRate;
use crate::engine::improvement::Improvement;
use crate::engine::table::{GraduationNote, Rates};
use crate::engine::value::{Figures, Measure, RETIREMENT, Valuation};
use crate::input::YieldCurve;
use crate::scenario::Scenario;
use crate::scenario::presets::Preset;
use crate::text::brief;
use crate::warning::{Caveat, Warning, Warnings};

#[derive(Clone, Debug)]
pub struct Assumptions {
    pub scenario: Scenario,
    pub origin: Origin,
    /// The data's causes, then any new ones.
    pub causes: Arc<[String]>,
    pub dependence: Dependence,
    /// What the dependence means for those saved, once that has been worked out.
    pub saved: Option<SavedRatio>,
    /// Whether each of several tables has its own tau, so that the one here is only the first's.
    pub tau_varies: bool,
    pub shocks: Shocks,
    /// The table of each `--like`.
    pub(super) likenesses: Vec<Likeness>,
    pub valuation: Valuation,
    pub improving: Option<Improving>,
    /// The terms and rates of the yield curve in words, if there is one.
    curve: Option<String>,
    pub notes: Warnings,
}

/// How mortality falls from year to year.
#[derive(Clone, Debug)]
pub struct Improving {
    pub improvement: Improvement,
    /// In words that follow "mortality falls".
    pub about: String,
    /// The start of those, which names the rate or the scale.
    pub source: String,
}

fn describe_curve(curve: &YieldCurve) -> String {
    let point =
        |spot: &SpotRate| format!("{}% at term {}", brief(100.0 * spot.rate), brief(spot.term));
    let marked = if curve.is_synthetic { "SYNTHETIC " } else { "" };
    match &curve.rates[..] {
        [first, .., last] => format!("{marked}spot rates from {} to {}", point(first), point(last)),
        only => format!("{marked}one spot rate, {}", point(&only[0])),
    }
}

impl Assumptions {
    /// `of_presets` are the warnings from reading the presets.
    pub(super) fn new(
        scenario: &Scenario,
        origin: &Origin,
        model: Option<&NamedModel>,
        presets: &[Preset],
        curve: Option<&YieldCurve>,
        of_presets: Warnings,
    ) -> Result<Self> {
        let mut notes = origin.notes.clone();
        notes.extend(origin.idle.warnings(scenario));
        let dependence =
            Dependence::new(&scenario.dependence_in_force(), &origin.causes, model, &mut notes)?;
        notes.extend(of_presets);
        let shocks = Shocks::new(scenario, origin, presets, &mut notes)?;
        let causes = [origin.causes.as_slice(), &shocks.new_causes].concat().into();
        let mut valuation = Valuation { data_end: origin.data_end, ..scenario.valuation.resolve() };
        if let Some(end) = origin.data_end
            && !valuation.is_founded_at(valuation.age.max(RETIREMENT))
        {
            notes.push(Caveat::Unfounded { from: end.unfounded_from });
        }

        if let Some(curve) = curve {
            valuation.discount = curve.discount.clone();
            notes.extend(
                curve.notes.iter().map(|note| Warning::File(note.clone()).about("the curve")),
            );
        }
        Ok(Self {
            scenario: scenario.clone(),
            origin: origin.clone(),
            causes,
            dependence,
            shocks,
            valuation,
            likenesses: Vec::new(),
            saved: None,
            tau_varies: false,
            improving: None,
            curve: curve.map(describe_curve),
            notes,
        })
    }

    /// The source, what was selected from it, and whether it is real.
    pub fn data(&self) -> String {
        self.data_named(self.scenario.source())
    }

    /// The same without the file's folder.
    pub fn data_briefly(&self) -> String {
        self.data_named(self.scenario.source_name())
    }

    fn data_named(&self, source: &str) -> String {
        let Origin { selected, synthetic, .. } = &self.origin;
        let parts = [source, &selected.to_string(), if *synthetic { "SYNTHETIC data" } else { "" }];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
    }

    /// The continuous curve of a year's modelled rates, closed as the scenario says.
    pub fn curve(&self, rates: &Rates, notes: &mut Vec<GraduationNote>) -> Result<Curve> {
        let settings = &self.scenario.data;
        Ok(rates
            .life_table(&[])
            .graduate(settings.closure(), settings.limit, notes)?
            .with_exits(&self.origin.exits))
    }

    /// The figures of a year's rates, with no shock.
    pub fn figures(&self, rates: &Rates, notes: &mut Vec<GraduationNote>) -> Result<Figures> {
        Ok(Figures::of(self.curve(rates, notes)?.survival(), &self.valuation))
    }

    /// The saved ratio of the shocked causes.
    pub fn saved_ratio(&self) -> Option<f64> {
        self.saved.as_ref().filter(|saved| saved.from.is_none()).map(|saved| saved.ratio)
    }

    /// The name of the annuity at the valuation age, such as `a65`.
    pub fn annuity_name(&self) -> String {
        format!("a{}", brief(self.valuation.age))
    }

    pub fn describe_interest(&self) -> String {
        let settings = &self.scenario.valuation;
        match (&settings.curve, &self.curve, settings.force_of_interest) {
            (Some(source), Some(rates), _) => format!("the curve {source} ({rates})"),
            (Some(source), None, _) => format!("the curve {source}"),
            (None, _, Some(force)) => format!("force of interest {force}"),
            (None, _, None) => format!("interest {}% a year", brief(100.0 * settings.rate())),
        }
    }

    pub fn describe_valuation(&self) -> String {
        format!("age {}, {}", brief(self.valuation.age), self.describe_interest())
    }

    pub fn describe_improvement(&self) -> Option<String> {
        let about = &self.improving.as_ref()?.about;
        Some(format!("mortality falls {about}, in baseline and scenario"))
    }

    pub fn improvement(&self) -> Option<&Improvement> {
        self.improving.as_ref().map(|improving| &improving.improvement)
    }

    /// For a value that runs over many years: a warning if they all have one forecast year's table.
    pub fn frozen_year(&self) -> Option<Caveat> {
        self.scenario
            .models
            .forecast_year
            .filter(|_| self.improving.is_none())
            .map(Caveat::FrozenYear)
    }

    /// Whether mortality changes with the years, so that the figures to quote are the cohort's.
    pub fn leads_with_cohort(&self) -> bool {
        self.improving.is_some() || self.shocks.has_paths()
    }

    /// What people call a figure, or `None` if it repeats another.
    pub fn figure_name(&self, figure: Measure) -> Option<String> {
        let age = self.valuation.age;
        match figure {
            Measure::E0 | Measure::E65 => Some(figure.to_string()),
            Measure::Ex if age == 0.0 || age == RETIREMENT => None,
            Measure::Ex => Some(format!("e{}", brief(age))),
            Measure::Annuity => Some(self.annuity_name()),
        }
    }
}
