//! What every result comes with: its warnings, its data and its assumptions.

use serde::Serialize;

use crate::engine::copula::Family;
use crate::engine::table::Closure;
use crate::scenario::Scenario;
use crate::study::Assumptions;
use crate::warning::Warnings;

/// The version of the JSON documents.
pub const SCHEMA: u32 = 1;

/// A result with all that it rests on. It serialises as its command's JSON.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer<T> {
    /// The figures.
    pub result: T,
    pub(crate) warnings: Warnings,
    pub(crate) assumptions: Assumptions,
}

impl<T> Answer<T> {
    /// The assumptions' own notes come first among the warnings.
    pub(crate) fn new(assumptions: Assumptions, further: Warnings, result: T) -> Self {
        let mut warnings = assumptions.notes.clone();
        warnings.extend(further);
        Self { result, warnings, assumptions }
    }

    /// The same answer, with its figures in another form.
    pub(crate) fn map<U>(self, change: impl FnOnce(T) -> U) -> Answer<U> {
        Answer {
            result: change(self.result),
            warnings: self.warnings,
            assumptions: self.assumptions,
        }
    }

    /// Every assumption, repair and failure to converge. Show these with the figures.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.sentences()
    }

    /// The data's causes, then any new ones.
    pub fn causes(&self) -> &[String] {
        &self.assumptions.causes
    }
}

#[derive(Serialize)]
struct Envelope<'a, T> {
    schema: u32,
    warnings: &'a Warnings,
    data: Provenance<'a>,
    assumptions: Stated<'a>,
    causes: &'a [String],
    #[serde(flatten)]
    result: &'a T,
}

#[derive(Serialize)]
struct Provenance<'a> {
    source: &'a str,
    exposures: Option<&'a str>,
    selected: String,
    synthetic: bool,
}

#[derive(Serialize)]
struct Stated<'a> {
    copula: Family,
    tau: Option<f64>,
    param: Option<f64>,
    /// Of the shocked causes.
    #[serde(skip_serializing_if = "Option::is_none")]
    saved_ratio: Option<f64>,
    df: Option<f64>,
    correlations: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    clusters: Vec<String>,
    independent: Vec<&'a String>,
    shocks: &'a [String],
    from_now: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    improvement: Option<String>,
    age: f64,
    /// Under a yield curve there is no one rate.
    interest: Option<f64>,
    force_of_interest: Option<f64>,
    closure: Closure,
    settings: toml::Table,
}

fn texts(values: &[impl ToString]) -> Vec<String> {
    values.iter().map(ToString::to_string).collect()
}

impl<'a> Stated<'a> {
    fn of(assumptions: &'a Assumptions) -> Self {
        let Assumptions { scenario, origin, dependence, shocks, valuation, .. } = assumptions;
        let family = dependence.pair.family;
        let common = dependence.common().filter(|_| !assumptions.tau_varies);
        let is_flat = scenario.valuation.curve.is_none();
        let with_bases = scenario.shock.iter().map(|shock| shock.or_on(scenario.stress.basis()));
        Self {
            copula: family,
            tau: common.map(|pair| pair.kendall()),
            param: if family == Family::Independent {
                None
            } else {
                common.map(|pair| pair.parameter)
            },
            saved_ratio: assumptions.saved_ratio(),
            df: family.has_df().then_some(dependence.pair.df),
            correlations: dependence
                .matrix
                .as_ref()
                .map(|matrix| texts(&dependence.entries(matrix, &origin.causes))),
            clusters: texts(&dependence.cluster_choices(&origin.causes)),
            independent: dependence.outsiders(&origin.causes),
            shocks: &shocks.phrases,
            from_now: shocks.from_now,
            improvement: assumptions.describe_improvement(),
            age: valuation.age,
            interest: is_flat.then(|| scenario.valuation.rate()),
            force_of_interest: is_flat.then(|| scenario.valuation.force()),
            closure: scenario.data.closure(),
            settings: Scenario { shock: with_bases.collect(), ..scenario.clone() }.to_table(),
        }
    }
}

impl<T: Serialize> Serialize for Answer<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Assumptions { scenario, origin, causes, .. } = &self.assumptions;
        let data = Provenance {
            source: scenario.source(),
            exposures: scenario.data.exposures.as_deref(),
            selected: origin.selected.to_string(),
            synthetic: origin.synthetic,
        };
        let envelope = Envelope {
            schema: SCHEMA,
            warnings: &self.warnings,
            data,
            assumptions: Stated::of(&self.assumptions),
            causes,
            result: &self.result,
        };
        envelope.serialize(serializer)
    }
}
