//! The questions that can be asked of a scenario. Each gives a typed result, which is its JSON.

mod answer;
pub mod book;
mod bounds;
mod by_name;
pub mod compare;
pub mod curves;
pub mod deaths;
pub mod fit;
pub mod forecast;
pub mod gains;
pub mod groups;
pub mod liability;
pub mod listed;
pub mod logit;
mod other_copula;
pub mod pins;
pub mod price;
pub mod project;
mod reads;
pub mod run;
pub mod scenarios;
mod starts;
pub mod stress;
pub mod sweep;
pub mod table;
pub mod target;

use anyhow::Result;
use serde::Serialize;

pub use answer::{Answer, SCHEMA};
pub use bounds::Bounds;
pub use by_name::ByName;
pub use other_copula::OtherCopula;
pub use reads::Reads;
pub use starts::Starts;

use crate::engine::progress::Progress;
use crate::error::guard;
use crate::scenario::{DataSettings, Name, Scenario, Section};
use crate::study::{Workspace, last_observed};
use crate::warning::{Caveat, Why};

/// A result that can be computed from a scenario.
pub trait Analysis: Serialize + Sized + Send + Sync + 'static {
    /// The sections of a scenario that it reads, beyond the shared ones.
    const SECTIONS: &[&Section];

    /// Whether any of its figures counts deaths or pays on them, and so leaves exits out.
    const COUNTS_DEATHS: bool = true;

    /// Whether it is about many years, so that a saved ratio is that of the last one observed.
    const SPANS_YEARS: bool = false;

    /// Says which of the shared settings it reads, and any of its own that it does not.
    fn read(reads: &mut Reads<'_>);

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>>;

    /// Adds to the flags `given` what they mean to this analysis in particular.
    fn imply(_given: &mut Scenario) {}

    /// Makes the choices that a command would insist on, for the dashboard to start from.
    fn complete(_scenario: &mut Scenario, _causes: &[String]) {}
}

pub fn reads<T: Analysis>(scenario: &Scenario) -> Reads<'_> {
    let mut reads = Reads::new(scenario, T::SECTIONS);
    T::read(&mut reads);
    reads
}

/// The one way in, for the commands, the dashboard and the library.
pub fn analyse<T: Analysis>(
    workspace: &Workspace,
    scenario: &Scenario,
    progress: &Progress,
) -> Result<Answer<T>> {
    analyse_as::<T, T>(workspace, scenario, |part| T::compute(workspace, part, progress), progress)
}

/// Hands `compute` the settings that `T` reads, and names any others in a warning.
fn analyse_as<T: Analysis, R>(
    workspace: &Workspace,
    scenario: &Scenario,
    compute: impl FnOnce(&Scenario) -> Result<Answer<R>>,
    progress: &Progress,
) -> Result<Answer<R>> {
    scenario.check()?;
    let reads = reads::<T>(scenario);
    let mut part = reads.part();
    let mut answer = guard(|| {
        workspace.resolve_causes(&mut part)?;
        if T::SPANS_YEARS {
            return over_years(workspace, &mut part, compute, progress);
        }
        compute(&part)
    })?;
    answer.warnings.extend(reads.unused(scenario));
    if !T::COUNTS_DEATHS && !answer.assumptions.sets_exits_apart() {
        answer.warnings.extend(scenario.unused(&[&DataSettings::EXIT], Why::ExitLikeAnyCause));
    }
    reads.restore(&mut answer.assumptions.scenario);
    answer.assumptions.valuation.age = scenario.valuation.age();
    Ok(answer)
}

/// Computes a question about many years, with the saved ratio of the last one observed.
fn over_years<R>(
    workspace: &Workspace,
    scenario: &mut Scenario,
    compute: impl FnOnce(&Scenario) -> Result<Answer<R>>,
    progress: &Progress,
) -> Result<Answer<R>> {
    if scenario.dependence.copula.is_none() && scenario.dependence.saved_ratio.is_none() {
        return compute(scenario);
    }
    let last = last_observed(scenario);
    let last = workspace.on_one_table(&last, progress);
    scenario.implied_tau = workspace.implied_tau(&last, progress)?;
    let mut answer = compute(scenario)?;
    answer.warnings.extend(scenario.implied_tau.map(|_| Caveat::RatioOfLastYear));
    // The answer stands even where that year alone gives no table.
    if let Ok(study) = workspace.study(&last, progress) {
        answer.assumptions.saved = workspace.saved(&study, None, progress)?;
    }
    Ok(answer)
}

/// The cause that a question is most likely about: the first that is shocked, or else the first.
fn obvious_cause(scenario: &Scenario, causes: &[String]) -> Option<Name> {
    let is_known = |name: &&Name| causes.iter().any(|cause| cause == name.as_str());
    let shocked = scenario.shock.iter().map(|shock| &shock.cause).find(is_known);
    shocked.cloned().or(causes.first().map(|first| Name::new(first)))
}

/// A quotient, unless there was nothing to divide by.
fn ratio(part: f64, whole: f64) -> Option<f64> {
    Some(part / whole).filter(|value| value.is_finite())
}
