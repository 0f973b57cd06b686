//! Everything that a result rests on, resolved and ready to state.

use anyhow::Result;
use serde_json::json;

use super::baseline::Origin;
use super::{Dependence, Shocks, Workspace};
use crate::data::NamedModel;
use crate::engine::copula::Family;
use crate::engine::curve::Survival;
use crate::engine::table::{DEFAULT_LIMIT, Rates};
use crate::engine::value::{RETIREMENT, Valuation};
use crate::report::Report;
use crate::scenario::presets::{self, Preset};
use crate::scenario::{Scenario, ValuationSettings};
use crate::text::brief;

const DEFAULT_INTEREST: f64 = 0.04;

#[derive(Clone, Debug)]
pub struct Assumptions {
    pub scenario: Scenario,
    pub origin: Origin,
    /// The data's causes, then any new ones.
    pub causes: Vec<String>,
    pub dependence: Dependence,
    pub shocks: Shocks,
    pub valuation: Valuation,
    pub notes: Vec<String>,
}

impl ValuationSettings {
    /// The yearly rate, whichever way it was given.
    pub fn rate(&self) -> f64 {
        self.interest
            .map(|rate| rate.0)
            .or(self.force_of_interest.map(|force| force.0.exp_m1()))
            .unwrap_or(DEFAULT_INTEREST)
    }

    pub fn resolve(&self) -> Valuation {
        Valuation {
            age: self.age.unwrap_or(RETIREMENT),
            delta: self.force_of_interest.map_or(self.rate().ln_1p(), |force| force.0),
        }
    }
}

impl Workspace {
    pub fn presets(&self, scenario: &Scenario, notes: &mut Vec<String>) -> Result<Vec<Preset>> {
        presets::load(self.folders.config.as_deref(), scenario.stress.presets.as_deref(), notes)
    }
}

impl Assumptions {
    pub fn new(
        workspace: &Workspace,
        scenario: &Scenario,
        origin: &Origin,
        model: Option<&NamedModel>,
    ) -> Result<Self> {
        let mut notes = origin.notes.clone();
        let dependence = Dependence::new(&scenario.dependence, &origin.causes, model, &mut notes)?;
        let presets = if scenario.stress.preset.is_empty() {
            Vec::new()
        } else {
            workspace.presets(scenario, &mut notes)?
        };
        let shocks = Shocks::new(scenario, &origin.causes, &presets, &mut notes)?;
        let causes = [origin.causes.as_slice(), &shocks.new_causes].concat();
        Ok(Self {
            scenario: scenario.clone(),
            origin: origin.clone(),
            causes,
            dependence,
            shocks,
            valuation: scenario.valuation.resolve(),
            notes,
        })
    }

    /// The source, what was selected from it, and whether it is real.
    pub fn data(&self) -> String {
        let Origin { selected, synthetic, .. } = &self.origin;
        let parts =
            [self.scenario.source(), selected, if *synthetic { "SYNTHETIC data" } else { "" }];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ")
    }

    /// The continuous curve of a year's modelled rates, closed as the scenario says.
    pub fn survival(
        &self,
        rates: &Rates,
        notes: &mut Vec<crate::engine::table::GraduationNote>,
    ) -> Result<Survival> {
        let settings = &self.scenario.data;
        let curve = rates.life_table(&[]).graduate(
            settings.closure.unwrap_or_default(),
            settings.limit.unwrap_or(DEFAULT_LIMIT),
            notes,
        )?;
        Ok(curve.survival().clone())
    }

    /// The name of the annuity at the valuation age, such as `a65`.
    pub fn annuity_name(&self) -> String {
        format!("a{}", brief(self.valuation.age))
    }

    pub fn describe_valuation(&self) -> String {
        let age = brief(self.valuation.age);
        let settings = &self.scenario.valuation;
        match settings.force_of_interest {
            Some(force) => format!("age {age}, force of interest {force}"),
            None => format!("age {age}, interest {}% a year", brief(100.0 * settings.rate())),
        }
    }

    /// An empty report that states the data and these assumptions.
    pub fn report(&self, title: &str) -> Report {
        let Self { scenario, origin, dependence, valuation, .. } = self;
        let rate = scenario.valuation.rate();
        let settings = &scenario.data;
        let mut report = Report::new(scenario.title.as_deref().unwrap_or(title));
        let closure =
            settings.closure.map_or(String::new(), |closure| format!("; {closure} closure"));
        report.state("data", format!("{}{closure}", self.data()));
        report.state("causes", crate::names::list(&origin.causes, 20));
        report.state("copula", dependence.describe(&origin.causes));
        report.state("shocks", self.shocks.describe());
        report.state("valuation", self.describe_valuation());
        report.warn(self.notes.clone());
        report.set("data", json!({"source": scenario.source(), "exposures": settings.exposures, "selected": origin.selected, "synthetic": origin.synthetic}));
        let common = dependence.common();
        let family = dependence.pair.family;
        report.set(
            "assumptions",
            json!({
                "copula": family,
                "tau": common.map(|pair| pair.kendall()),
                "param": common.filter(|_| family != Family::Independent).map(|pair| pair.parameter),
                "df": (family == Family::T).then_some(dependence.pair.df),
                "correlations": dependence.matrix.as_ref().map(|matrix| dependence.flags(matrix, &origin.causes)),
                "independent": (0..origin.causes.len()).filter(|j| !dependence.members.contains(j)).map(|j| &origin.causes[j]).collect::<Vec<_>>(),
                "shocks": self.shocks.phrases,
                "age": valuation.age,
                "interest": rate,
                "force_of_interest": valuation.delta,
                "closure": settings.closure.unwrap_or_default(),
                "settings": scenario.to_table(),
            }),
        );
        report.set("causes", json!(self.causes));
        report
    }
}
