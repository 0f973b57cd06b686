//! Everything that a result rests on, resolved and ready to state.

use anyhow::Result;
use serde_json::json;

use super::baseline::Origin;
use super::dependence::Dependence;
use super::shocks::Shocks;
use super::workspace::Workspace;
use crate::data::NamedModel;
use crate::engine::copula::Family;
use crate::engine::curve::Survival;
use crate::engine::table::{GraduationNote, Rates};
use crate::engine::value::Valuation;
use crate::report::Report;
use crate::scenario::Scenario;
use crate::text::brief;
use crate::warning::Warnings;

#[derive(Clone, Debug)]
pub struct Assumptions {
    pub scenario: Scenario,
    pub origin: Origin,
    /// The data's causes, then any new ones.
    pub causes: Vec<String>,
    pub dependence: Dependence,
    pub shocks: Shocks,
    pub valuation: Valuation,
    pub notes: Warnings,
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
    pub fn survival(&self, rates: &Rates, notes: &mut Vec<GraduationNote>) -> Result<Survival> {
        let settings = &self.scenario.data;
        let curve = rates.life_table(&[]).graduate(settings.closure(), settings.limit(), notes)?;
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
                "correlations": dependence.matrix.as_ref().map(|matrix| dependence.entries(matrix, &origin.causes)),
                "independent": (0..origin.causes.len()).filter(|j| !dependence.members.contains(j)).map(|j| &origin.causes[j]).collect::<Vec<_>>(),
                "shocks": self.shocks.phrases,
                "age": valuation.age,
                "interest": rate,
                "force_of_interest": valuation.delta,
                "closure": settings.closure.unwrap_or_default(),
                "settings": Scenario { shock: scenario.shock.iter().map(|shock| shock.or_on(scenario.stress.basis())).collect(), ..scenario.clone() }.to_table(),
            }),
        );
        report.set("causes", json!(self.causes));
        report
    }
}
