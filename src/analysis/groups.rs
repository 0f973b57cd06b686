//! One question asked of each population, sex or year of the data.

use std::collections::BTreeMap;
use std::marker::PhantomData;

use anyhow::Result;
use rayon::prelude::*;
use serde::Serialize;

use super::gains::Gains;
use super::run::{Breakdown, Headline};
use super::{Analysis, Answer, Reads};
use crate::data::{Dataset, Key, Populations, Selection, Sex, Stratum};
use crate::engine::progress::Progress;
use crate::engine::value::Figures;
use crate::error::{guard, refuse};
use crate::scenario::{Dimension, RunSettings, Scenario, Section, StrataSettings};
use crate::span::Span;
use crate::study::{Assumptions, SamplingIntervals, Workspace};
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
    pub interval: Option<SamplingIntervals>,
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
        let Answer { result, warnings, assumptions } =
            Headline::compute(workspace, scenario, progress)?;
        let Headline { baseline, scenario, gain, interval, .. } = result;
        let row = GroupRow {
            baseline: Some(baseline),
            scenario: Some(scenario),
            gain: Some(gain),
            interval,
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
        let Answer { result, warnings, assumptions } =
            Self::compute(workspace, scenario, progress)?;
        let row = |own: super::gains::Elimination| GroupRow {
            eliminated: Some(own.eliminated),
            baseline: Some(result.baseline),
            scenario: Some(own.scenario),
            gain: Some(own.gain),
            ..GroupRow::default()
        };
        Ok(Answer { result: result.rows.into_iter().map(row).collect(), warnings, assumptions })
    }
}

/// Each group's key, with the tables that it could draw on. The selection narrows the groups.
fn groups<'a>(data: &'a Dataset, scenario: &Scenario) -> Result<BTreeMap<Key, Vec<&'a Stratum>>> {
    let settings = &scenario.data;
    let is_by = |dimension: Dimension| scenario.strata.by.contains(&dimension);
    let has = |dimension: Dimension| {
        data.strata.iter().any(|Stratum { key, .. }| match dimension {
            Dimension::Population => key.population.is_some(),
            Dimension::Sex => key.sex.is_some(),
            Dimension::Year => key.year.is_some(),
        })
    };
    if let Some(dimension) = scenario.strata.by.iter().find(|&&own| !has(own)) {
        refuse!("the data name no {dimension}, so they cannot be taken by it: drop it from --by");
    }
    if is_by(Dimension::Year)
        && scenario.models.forecast_year.or(scenario.models.trend_year).is_some()
    {
        refuse!(
            "--by year takes each year as observed, and a modelled year is only one: drop either"
        );
    }
    let mut populations = None;
    if settings.population.is_some() || !is_by(Dimension::Population) {
        let chosen = Selection { population: settings.population.clone(), ..Selection::default() };
        populations = Some(chosen.populations(data)?).filter(|own| !own.is_empty());
    }
    let mut groups: BTreeMap<Key, Vec<&Stratum>> = BTreeMap::new();
    for stratum in &data.strata {
        let Key { population, sex, year } = &stratum.key;
        let is_chosen = populations
            .as_ref()
            .zip(population.as_ref())
            .is_none_or(|(all, own)| all.contains(own))
            && (!is_by(Dimension::Sex) || settings.sex.is_none_or(|own| Some(own) == *sex))
            && (!is_by(Dimension::Year)
                || settings.years.zip(*year).is_none_or(|(span, year)| span.contains(year)));
        if is_chosen {
            let key = Key {
                population: population.clone().filter(|_| is_by(Dimension::Population)),
                sex: sex.filter(|_| is_by(Dimension::Sex)),
                year: year.filter(|_| is_by(Dimension::Year)),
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

/// One group's rows and warnings, or why it has none.
type Outcome = Result<(Vec<GroupRow>, Warnings)>;

/// The rows of all, and the warnings that they have in common.
fn gathered(outcomes: Vec<(Key, Outcome)>) -> (Vec<GroupRow>, Warnings) {
    let solved = || outcomes.iter().filter_map(|own| own.1.as_ref().ok()).map(|own| &own.1);
    let mut common = Warnings::default();
    if let Some(first) = solved().next() {
        common
            .extend(first.iter().filter(|own| solved().all(|other| other.contains(own))).cloned());
    }
    let (all, failed) = (outcomes.len(), outcomes.len() - solved().count());
    let (mut rows, mut noted) = (Vec::new(), Vec::new());
    for (key, outcome) in outcomes {
        let failure = |fault: anyhow::Error| {
            (
                vec![GroupRow { error: Some(format!("{fault:#}")), ..GroupRow::default() }],
                Warnings::default(),
            )
        };
        let (own, warnings) = outcome.unwrap_or_else(failure);
        let warnings: Vec<String> =
            warnings.iter().filter(|own| !common.contains(own)).map(ToString::to_string).collect();
        noted.extend(warnings.first().map(|first| {
            if first.starts_with(&key.to_string()) { first.clone() } else { key.label(first) }
        }));
        let Key { population, sex, year } = key;
        rows.extend(own.into_iter().map(|row| GroupRow {
            population: population.clone(),
            sex,
            year,
            warnings: warnings.clone(),
            ..row
        }));
    }
    common.extend(
        noted.first().map(|first| Caveat::GroupNotes { count: noted.len(), first: first.clone() }),
    );
    common.extend((failed > 0).then_some(Caveat::GroupsFailed { failed, all }));
    (rows, common)
}

/// Two rows that differ in more than their keys, as when one lacks a sex or ends earlier.
fn unlike(rows: &[GroupRow]) -> Option<Caveat> {
    let rest = |row: &GroupRow| {
        let sex = row
            .sex
            .map(|sex| if sex == Sex::Total { "both sexes".to_owned() } else { sex.to_string() });
        let keys = [row.population.clone(), sex, row.year.map(|year| year.to_string())];
        keys.iter().flatten().fold(row.selected.clone(), |rest, key| rest.replacen(key, "", 1))
    };
    let is_period =
        |row: &GroupRow| row.year.is_some_and(|year| row.selected.contains(&format!("{year}-")));
    let mut solved = rows.iter().filter(|row| {
        row.error.is_none() && !is_period(row) && !row.selected.contains("shared with")
    });
    let first = solved.next()?;
    let other = solved.find(|row| rest(row) != rest(first))?;
    Some(Caveat::UnlikeGroups(first.selected.clone(), other.selected.clone()))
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
        let data = workspace.dataset(scenario)?;
        let groups: Vec<(Key, Vec<&Stratum>)> = groups(&data, scenario)?.into_iter().collect();
        let shell = data.without_tables();
        // A model borrows from other sexes and populations, and so needs all the data.
        let is_modelled = scenario.models.forecast_year.or(scenario.models.trend_year).is_some();
        let answer = |(key, strata): &(Key, Vec<&Stratum>)| {
            let mut own = scenario.clone();
            own.data.population =
                key.population.as_deref().map(Populations::new).or(own.data.population);
            own.data.sex = key.sex.or(own.data.sex);
            own.data.years = key
                .year
                .map(|year| Span { first: year.into(), last: year.into() })
                .or(own.data.years);
            let part = workspace.of_part(Dataset {
                strata: strata.iter().map(|&own| own.clone()).collect(),
                ..shell.clone()
            });
            guard(|| {
                Q::rows(if is_modelled { workspace } else { &part }, &own, &Progress::default())
            })
        };
        let stage = progress.stage(groups.len());
        let solve = |group: &(Key, Vec<&Stratum>)| {
            stage.advance(1)?;
            let outcome = answer(group).map(|Answer { mut result, warnings, assumptions }| {
                for row in &mut result {
                    row.selected.clone_from(&assumptions.origin.selected);
                }
                (result, warnings)
            });
            anyhow::Ok((group.0.clone(), outcome))
        };
        let outcomes: Vec<(Key, Outcome)> = groups.par_iter().map(solve).collect::<Result<_>>()?;
        // If none can be solved, the fault is the question's.
        let first = outcomes.iter().position(|own| own.1.is_ok()).unwrap_or(0);
        let mut assumptions: Assumptions = answer(&groups[first])?.assumptions;
        let by = scenario.strata.by.clone();
        assumptions.origin.selected =
            format!("{} tables by {}", groups.len(), crate::names::list(&by, 3));
        assumptions.scenario.data.clone_from(&scenario.data);
        assumptions.notes = Warnings::default();
        let (rows, mut warnings) = gathered(outcomes);
        let are_unlike = unlike(&rows).inspect(|note| warnings.push(note.clone())).is_some();
        Ok(Answer::new(assumptions, warnings, Self { by, rows, are_unlike, question: PhantomData }))
    }
}
