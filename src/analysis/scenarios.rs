//! One question asked of each scenario in a list.

use anyhow::Result;
use serde::Serialize;

use super::book::{BookSummary, BookValues};
use super::listed::{ScenarioRow, gather_warnings, laid_over, run_all};
use super::price::{ContractPrices, Prices};
use super::run::{Breakdown, Headline};
use super::{Analysis, Answer, Reads, analyse_as};
use crate::engine::deaths::Deaths;
use crate::engine::progress::Progress;
use crate::error::{ErrorKind, guard};
use crate::scenario::{
    Listed, PriceSettings, RunSettings, Scenario, ScenarioList, Section, StrataSettings,
};
use crate::study::Workspace;
use crate::warning::{Unused, Warnings, Why};

/// The main figures of a question, which make one row.
pub trait RowFigures: Serialize + Sized + Send + Sync + 'static {
    type Question: Analysis;

    /// `among_cohorts` says that some row has a path or an improvement, so that all are to have cohort figures.
    fn of(
        workspace: &Workspace,
        scenario: &Scenario,
        among_cohorts: bool,
        progress: &Progress,
    ) -> Result<Answer<Self>>;
}

/// The main figures of `run`.
#[derive(Serialize)]
pub struct RunFigures {
    #[serde(flatten)]
    pub headline: Headline,
    pub deaths_a_year: Option<Deaths>,
}

impl RowFigures for RunFigures {
    type Question = Breakdown;

    fn of(
        workspace: &Workspace,
        scenario: &Scenario,
        among_cohorts: bool,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let mut study = workspace.study(scenario, progress)?;
        study.assumptions.saved = workspace.saved(&study, None, progress)?;
        let deaths_a_year = study.toll(progress)?.map(|toll| toll.total());
        let idle_standard = study.idle_standard();
        let lacks_cohort = among_cohorts && !study.assumptions.leads_with_cohort();
        let cohort = lacks_cohort.then(|| study.cohort(progress)).transpose()?;
        let mut answer = Headline::of(workspace, study, progress)?;
        answer.warnings.extend(idle_standard);
        answer.result.cohort = answer.result.cohort.or(cohort);
        Ok(answer.map(|headline| Self { headline, deaths_a_year }))
    }
}

impl RowFigures for ContractPrices {
    type Question = Prices;

    fn of(
        workspace: &Workspace,
        scenario: &Scenario,
        _: bool,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        Self::of(workspace, scenario, progress)
    }
}

impl RowFigures for BookSummary {
    type Question = BookValues;

    fn of(
        workspace: &Workspace,
        scenario: &Scenario,
        _: bool,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        Self::of(workspace, scenario, progress)
    }
}

#[derive(Serialize)]
pub struct Scenarios<T> {
    pub scenarios: Vec<ScenarioRow<T>>,
}

/// Whether a scenario has a path or an improvement. One that makes no sense has neither.
fn leads_with_cohort(workspace: &Workspace, scenario: &Scenario, progress: &Progress) -> bool {
    if !scenario.may_have_paths() && scenario.valuation.improve.is_empty() {
        return false;
    }
    workspace
        .prepare(scenario, progress)
        .is_ok_and(|(_, assumptions)| assumptions.leads_with_cohort())
}

/// The flags in a row that are another command's.
fn of_other_commands(row: &Listed, sections: &[&Section]) -> Option<Unused> {
    let given = &row.flags.get().ok()?.settings;
    let taken = given.with_only(sections).flags_given();
    Unused::of(
        given.flags_given().into_iter().filter(|flag| !taken.contains(flag)).collect(),
        Why::NotRead,
    )
}

impl<T: RowFigures> Analysis for Scenarios<T> {
    const SECTIONS: &[&Section] = T::Question::SECTIONS;

    /// What matters depends on the row, so each row names the flags that it does not use.
    fn read(reads: &mut Reads<'_>) {
        for section in Scenario::SHARED {
            reads.add(section.settings);
        }
        let of_one = [
            &RunSettings::PIN as _,
            &RunSettings::LOST_BEFORE as _,
            &StrataSettings::BY as _,
            &PriceSettings::ISSUE_AGES as _,
        ];
        reads.add(&[Scenario::SHOCKS]).skip(&of_one, Why::Listed);
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let list = ScenarioList::open(&scenario.batch.scenarios.clone().unwrap_or_default())?.rows;
        let mut base = scenario.clone();
        base.batch.scenarios = None;
        let scenario_of =
            |row: &Listed, notes: &mut Warnings| laid_over(workspace, row, &base, notes);
        let among_cohorts = list.iter().any(|row| {
            let asked = guard(|| scenario_of(row, &mut Warnings::default()));
            asked.is_ok_and(|asked| leads_with_cohort(workspace, &asked, progress))
        });
        let answer = |row: &Listed| {
            let mut notes = Warnings::default();
            let asked = scenario_of(row, &mut notes)?;
            let compute = |part: &Scenario| T::of(workspace, part, among_cohorts, progress);
            let mut answer = analyse_as::<T::Question, T>(workspace, &asked, compute, progress)?;
            answer.warnings.extend(notes);
            answer.warnings.extend(of_other_commands(row, Self::SECTIONS));
            Ok(answer)
        };
        let mut rows = run_all(list.len(), progress, |number| {
            let row = &list[number];
            ScenarioRow::new(&row.name, &row.settings, answer(row))
        })?;
        let Some(first) = rows.iter().find_map(|row| row.assumptions.as_deref()) else {
            // If none can be run, the fault is the question's.
            let error =
                answer(&list[0]).err().unwrap_or_else(|| ErrorKind::Data.error("it cannot be run"));
            return Err(
                error.context(format!("no scenario can be run; the first is {}", list[0].name))
            );
        };
        let mut assumptions = workspace
            .prepare(scenario, progress)
            .map_or_else(|_| first.clone(), |(_, of_base)| of_base);
        assumptions.scenario = scenario.clone();
        assumptions.notes = Warnings::default();
        let warnings = gather_warnings(&mut rows);
        Ok(Answer::new(assumptions, warnings, Self { scenarios: rows }))
    }
}
