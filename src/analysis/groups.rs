//! One question asked of each population, sex or year of the data.

use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::sync::{Mutex, PoisonError};

use anyhow::Result;
use serde::Serialize;

use super::gains::Gains;
use super::run::{Breakdown, Headline};
use super::{Analysis, Answer, Reads};
use crate::data::{Coverage, Dataset, Key, Populations, Selection, Sex, Stratum};
use crate::engine::deaths::Deaths;
use crate::engine::progress::Progress;
use crate::engine::value::{CohortFigures, Figures};
use crate::error::{guard, refuse};
use crate::names;
use crate::parallel;
use crate::scenario::{Dimension, RunSettings, Scenario, Section, StrataSettings};
use crate::span::Span;
use crate::study::{Assumptions, SamplingIntervals, Selected, SexUse, Workspace};
use crate::warning::{Caveat, Warnings, Why};

/// The answers of `Q` for every group, as one table.
#[derive(Clone, Debug, Serialize)]
#[serde(bound = "")]
pub struct Groups<Q> {
    pub by: Vec<Dimension>,
    pub rows: Vec<GroupRow>,
    /// The groups differ in more than their keys.
    #[serde(skip)]
    pub are_unlike: bool,
    #[serde(skip)]
    question: PhantomData<Q>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct GroupRow {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub population: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sex: Option<Sex>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub year: Option<i32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub eliminated: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Figures>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scenario: Option<Figures>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gain: Option<Figures>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cohort: Option<CohortFigures>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<SamplingIntervals>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deaths_a_year: Option<Deaths>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub saved_ratio: Option<f64>,
    /// The tau that `--saved-ratio` sets for this table.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tau: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// The population, sex and years that the figures are of.
    pub selected: String,
    /// Those that not every group has.
    pub warnings: Vec<String>,
}

/// A question that can be asked of each group.
pub trait Groupable: Analysis {
    /// The rows of one group, with no keys yet.
    fn rows(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Vec<GroupRow>>>;
}

impl Groupable for Breakdown {
    fn rows(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Vec<GroupRow>>> {
        let study = workspace.study(scenario, progress)?;
        let (toll, idle_standard) = (study.toll(progress)?, study.idle_standard());
        let Answer { result, mut warnings, assumptions } =
            Headline::of(workspace, study, progress)?;
        warnings.extend(idle_standard);
        let Headline { baseline, scenario, gain, cohort, interval, .. } = result;
        let row = GroupRow {
            baseline: Some(baseline),
            scenario: Some(scenario),
            gain: Some(gain),
            cohort,
            interval,
            deaths_a_year: toll.map(|toll| toll.total()),
            ..GroupRow::default()
        };
        Ok(Answer { result: vec![row], warnings, assumptions })
    }
}

impl Groupable for Gains {
    fn rows(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Vec<GroupRow>>> {
        let Answer { result, warnings, assumptions } = Self::alone(workspace, scenario, progress)?;
        let row = |elimination: super::gains::Elimination| GroupRow {
            eliminated: Some(elimination.eliminated),
            baseline: Some(result.baseline),
            scenario: Some(elimination.scenario),
            gain: Some(elimination.gain),
            cohort: elimination.cohort,
            saved_ratio: elimination.saved_ratio,
            deaths_a_year: elimination.deaths_a_year,
            ..GroupRow::default()
        };
        Ok(Answer { result: result.rows.into_iter().map(row).collect(), warnings, assumptions })
    }
}

/// Each group's key, with the tables that it could draw on. The selection narrows the groups.
/// With `has_sexes_elsewhere`, each table serves both sexes, which differ in their base or scale.
fn groups<'a>(
    data: &'a Dataset,
    scenario: &Scenario,
    has_sexes_elsewhere: bool,
) -> Result<BTreeMap<Key, Vec<&'a Stratum>>> {
    let settings = &scenario.data;
    let is_by = |dimension: Dimension| scenario.strata.by.contains(&dimension);
    let has = |dimension: Dimension| {
        data.strata.iter().any(|Stratum { key, .. }| match dimension {
            Dimension::Population => key.population.is_some(),
            Dimension::Sex => key.sex.is_some() || has_sexes_elsewhere,
            Dimension::Year => key.year.is_some(),
        })
    };
    if let Some(dimension) = scenario.strata.by.iter().find(|&&key| !has(key)) {
        refuse!("the data name no {dimension}, so they cannot be taken by it: drop it from --by");
    }
    if is_by(Dimension::Year) && scenario.models.has_modelled_year() {
        refuse!(
            "--by year takes each year as observed, and a modelled year is only one: drop either"
        );
    }
    let mut populations = None;
    if settings.population.is_some() || !is_by(Dimension::Population) {
        let chosen = Selection { population: settings.population.clone(), ..Selection::default() };
        populations = Some(chosen.populations(data)?).filter(|names| !names.is_empty());
    }
    let mut groups: BTreeMap<Key, Vec<&Stratum>> = BTreeMap::new();
    let sexes = |stratum: &Stratum| {
        if has_sexes_elsewhere && is_by(Dimension::Sex) {
            vec![Some(Sex::Female), Some(Sex::Male)]
        } else {
            vec![stratum.key.sex]
        }
    };
    for (stratum, sex) in data
        .strata
        .iter()
        .flat_map(|stratum| sexes(stratum).into_iter().map(move |sex| (stratum, sex)))
    {
        let Key { population, year, .. } = &stratum.key;
        let is_chosen = populations
            .as_ref()
            .zip(population.as_ref())
            .is_none_or(|(all, name)| all.contains(name))
            && (!is_by(Dimension::Sex) || settings.sex.is_none_or(|wanted| Some(wanted) == sex))
            && (!is_by(Dimension::Year)
                || settings.years.zip(*year).is_none_or(|(span, year)| span.contains(year)));
        if is_chosen {
            let key = Key {
                population: if is_by(Dimension::Population) { population.clone() } else { None },
                sex: if is_by(Dimension::Sex) { sex } else { None },
                year: if is_by(Dimension::Year) { *year } else { None },
            };
            groups.entry(key).or_default().push(stratum);
        }
    }
    if groups.is_empty() {
        refuse!(
            "no table has the sex and years that are chosen: drop --sex or --years, or leave that key out of --by"
        );
    }
    Ok(groups)
}

/// One group's answer, without the assumptions, which would be large for thousands of groups.
struct Solved {
    rows: Vec<GroupRow>,
    warnings: Warnings,
    selected: Selected,
}

/// The rows of all, and the warnings that they have in common.
fn gathered(outcomes: Vec<(Key, Result<Solved>)>) -> (Vec<GroupRow>, Warnings) {
    let solved: Vec<&Solved> = outcomes.iter().flat_map(|(_, outcome)| outcome).collect();
    let mut common =
        Warnings::common_to(&Vec::from_iter(solved.iter().map(|group| &group.warnings)));
    let all = outcomes.len();
    let failed = all - solved.len();
    let mut rows = Vec::new();
    let mut noted = Vec::new();
    for (key, outcome) in outcomes {
        let Key { population, sex, year } = key.clone();
        let solved = match outcome {
            Ok(solved) => solved,
            Err(fault) => {
                let error = Some(format!("{fault:#}"));
                rows.push(GroupRow { population, sex, year, error, ..GroupRow::default() });
                continue;
            }
        };
        let mut warnings = solved.warnings.to_vec();
        warnings.retain(|warning| !common.contains(warning));
        if let Some(first) = warnings.first() {
            let is_labelled = first.names_group(&key.to_string());
            noted.push(if is_labelled { first.to_string() } else { key.label(&first.to_string()) });
        }
        for row in solved.rows {
            rows.push(GroupRow {
                population: population.clone(),
                sex,
                year,
                selected: solved.selected.to_string(),
                warnings: warnings.iter().map(ToString::to_string).collect(),
                ..row
            });
        }
    }
    common.extend(
        noted.first().map(|first| Caveat::GroupNotes { count: noted.len(), first: first.clone() }),
    );
    common.extend((failed > 0).then_some(Caveat::GroupsFailed { failed, all }));
    (rows, common)
}

/// Two groups that differ in more than their keys, as when one lacks a sex or ends earlier.
fn unlike(outcomes: &[(Key, Result<Solved>)], by: &[Dimension]) -> Option<Caveat> {
    let are_alike = |a: &Coverage, b: &Coverage| {
        (by.contains(&Dimension::Population) || a.populations == b.populations)
            && (by.contains(&Dimension::Sex) || a.sex == b.sex)
            && (by.contains(&Dimension::Year) || (a.years, &a.skipped) == (b.years, &b.skipped))
    };
    let mut solved = outcomes.iter().flat_map(|(_, outcome)| outcome).map(|group| &group.selected);
    let first = solved.next()?;
    let other = solved.find(|other| !are_alike(&first.coverage, &other.coverage))?;
    Some(Caveat::UnlikeGroups(first.to_string(), other.to_string()))
}

/// The scenario narrowed to one group.
fn of_group(scenario: &Scenario, key: &Key) -> Scenario {
    let mut narrowed = scenario.clone();
    let data = &mut narrowed.data;
    data.population = key.population.as_deref().map(Populations::new).or(data.population.take());
    data.sex = key.sex.or(data.sex);
    data.years = key.year.map(Span::only).or(data.years);
    narrowed
}

impl<Q: Groupable> Analysis for Groups<Q> {
    const SECTIONS: &[&Section] = Q::SECTIONS;

    fn read(reads: &mut Reads<'_>) {
        Q::read(reads);
        reads
            .add(&[&StrataSettings::BY])
            .skip(&[&RunSettings::PIN, &RunSettings::LOST_BEFORE], Why::Grouped);
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let Answer { result: (rows, are_unlike), warnings, mut assumptions } =
            answer_all(Q::rows, workspace, scenario, progress)?;
        assumptions.tau_varies = scenario.dependence.saved_ratio.is_some();
        assumptions.saved = None;
        let by = scenario.strata.by.clone();
        Ok(Answer::new(assumptions, warnings, Self { by, rows, are_unlike, question: PhantomData }))
    }
}

type AnswerOne = fn(&Workspace, &Scenario, &Progress) -> Result<Answer<Vec<GroupRow>>>;

/// The rows of every group, and whether the groups differ in more than their keys.
fn answer_all(
    answer_one: AnswerOne,
    workspace: &Workspace,
    scenario: &Scenario,
    progress: &Progress,
) -> Result<Answer<(Vec<GroupRow>, bool)>> {
    let data = workspace.dataset(scenario)?;
    let has_sexes_elsewhere = !data.is_by_sex() && workspace.sex_use(scenario)? != SexUse::Nothing;
    let groups: Vec<(Key, Vec<&Stratum>)> =
        groups(&data, scenario, has_sexes_elsewhere)?.into_iter().collect();
    let shell = data.without_tables();
    // The first group that can be solved states the assumptions for all.
    let first: Mutex<Option<(usize, Assumptions)>> = Mutex::new(None);
    let solve = |position: usize| {
        let (key, strata) = &groups[position];
        let strata = strata.iter().map(|&stratum| stratum.clone()).collect();
        let alone = workspace.of_group(Dataset { strata, ..shell.clone() });
        // A model borrows from other sexes and populations, as --like does, and so needs all the data.
        let is_modelled = scenario.models.has_modelled_year()
            || scenario.valuation.improves_by_forecast()
            || !scenario.stress.like.is_empty();
        let workspace = if is_modelled { workspace } else { &alone };
        let Answer { result: mut rows, warnings, assumptions } =
            guard(|| answer_one(workspace, &of_group(scenario, key), &Progress::default()))?;
        for row in rows.iter_mut().filter(|_| scenario.dependence.saved_ratio.is_some()) {
            row.tau = Some(assumptions.dependence.pair.kendall());
        }
        let selected = assumptions.origin.selected.clone();
        let mut first = first.lock().unwrap_or_else(PoisonError::into_inner);
        if first.as_ref().is_none_or(|(earliest, _)| position < *earliest) {
            *first = Some((position, assumptions));
        }
        Ok(Solved { rows, warnings, selected })
    };
    let stage = progress.stage(groups.len());
    let outcome = |position: usize| {
        stage.advance(1)?;
        anyhow::Ok((groups[position].0.clone(), solve(position)))
    };
    let mut outcomes: Vec<(Key, Result<Solved>)> = parallel::try_map(groups.len(), outcome)?;
    let Some((_, mut assumptions)) = first.into_inner().unwrap_or_else(PoisonError::into_inner)
    else {
        // If none can be solved, the fault is the question's.
        let (_, first) = outcomes.swap_remove(0);
        return Err(first.err().unwrap_or_else(|| anyhow::anyhow!("no group could be solved")));
    };
    let by = &scenario.strata.by;
    assumptions.origin.selected =
        Selected::in_words(format!("{} tables by {}", groups.len(), names::list(by, 3)));
    assumptions.scenario.data.clone_from(&scenario.data);
    assumptions.notes = Warnings::default();
    let unlike = unlike(&outcomes, by);
    let are_unlike = unlike.is_some();
    let (rows, mut warnings) = gathered(outcomes);
    warnings.extend(unlike);
    Ok(Answer::new(assumptions, warnings, (rows, are_unlike)))
}
