//! The population and its dependency ratio, with and without the shocks.

mod compared;
mod inputs;
mod mortality;
mod start;

use anyhow::Result;
use serde::Serialize;

use super::forecast::ForecastTerms;
use super::{Analysis, Answer, Reads};
use crate::engine::curve::Survival;
use crate::engine::progress::Progress;
use crate::engine::projection::{BySex, Fertility, WORKING_AGE, advance, aged, dependency_ratio};
use crate::engine::table::Band;
use crate::error::refuse;
use crate::scenario::{
    DataSettings, DependenceSettings, HorizonSettings, ProjectSettings, Scenario, Section,
    StressSettings, ValuationSettings,
};
use crate::study::Workspace;
use crate::warning::{ProjectionNote, Warnings, Why};
pub use compared::{ComparedFigures, ComparedYear};
use mortality::{Mortality, Tables};
use start::Start;

/// The population in the years after its start.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Projection {
    #[serde(flatten)]
    pub(crate) terms: Terms,
    /// Where the starting population came from.
    pub start: String,
    /// From the first year on.
    pub years: Vec<ProjectedYear>,
    /// The years lived under the shocks less those without, from 1 January of the first year to that of the last.
    pub life_years_gained: f64,
    /// The last year's population under the shocks.
    pub ages: Vec<PeopleByAge>,
    /// With `compare` or `across`, some years under each copula and shock.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub compared: Option<Vec<ComparedYear>>,
    /// What the pyramid sets beside that: the baseline, or with no shock the first year.
    #[serde(skip)]
    pub(crate) outline: BySex,
}

/// Where the rates came from.
#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Terms {
    Forecast(ForecastTerms),
    /// One year's rates, held or improved.
    Held {
        shock_from: Option<i32>,
    },
}

/// One year of a projection.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ProjectedYear {
    /// The calendar year.
    pub year: i32,
    /// Under the shocks.
    #[serde(flatten)]
    pub scenario: Totals,
    /// With no shock.
    pub baseline: Totals,
    /// The baseline's deaths less the scenario's. It turns negative as those who were saved die.
    pub deaths_averted: f64,
    /// The life-years gained before 1 January of this year.
    pub life_years_gained: f64,
}

/// The population on 1 January, and what changes it during the year.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// Of all ages.
    pub population: f64,
    /// In the year.
    pub births: f64,
    /// In the year.
    pub deaths: f64,
    /// Net, in the year.
    pub migration: f64,
    /// Those 65 and over for each person aged 15 to 64.
    pub dependency_ratio: Option<f64>,
}

/// The population at one age.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PeopleByAge {
    /// A single year, or the open group.
    pub age: Band,
    /// The number of females.
    pub female: f64,
    /// The number of males.
    pub male: f64,
}

/// One run through the years.
#[derive(Clone)]
struct Trajectory {
    totals: Vec<Totals>,
    /// The person-years in each year.
    lived: Vec<f64>,
    /// On 1 January of the last year.
    last: BySex,
}

impl Trajectory {
    fn new(
        start: &Start,
        births: Option<f64>,
        mortality: &[Tables],
        notes: &mut Warnings,
    ) -> Result<Self> {
        let first_age = mortality[0].iter().map(Survival::first_age).max().unwrap_or(0) as usize;
        let has_young = start.inputs.is_some()
            || births.is_some_and(|births| births > 0.0)
            || aged(&start.people, 0, first_age) > 0.0;
        if first_age > 0 && has_young {
            refuse!(
                "a projection needs mortality from age 0, and these rates start at {first_age}: drop --ages, or give a table from birth"
            );
        }
        let mut population = start.people.clone();
        let mut trajectory = Self { totals: Vec::new(), lived: Vec::new(), last: BySex::default() };
        for (year, tables) in (start.from..).zip(mortality) {
            let fertility = match (births, &start.inputs) {
                (None, Some(inputs)) => inputs.fertility(year, notes)?,
                _ => Fertility::Total(births.unwrap_or(0.0)),
            };
            let migration = match &start.inputs {
                Some(inputs) => inputs.migration(year, notes),
                None => population.each_ref().map(|by_age| vec![0.0; by_age.len()]),
            };
            let (next, flows) = advance(&population, tables.each_ref(), &fertility, &migration);
            // Less than half a person is rounding.
            if flows.shortfall > 0.5 {
                notes.push(ProjectionNote::EmigrationShortfall);
            }
            trajectory.totals.push(Totals {
                population: aged(&population, 0, usize::MAX),
                births: flows.births,
                deaths: flows.deaths,
                migration: flows.migration,
                dependency_ratio: dependency_ratio(&population)
                    .filter(|_| first_age <= WORKING_AGE),
            });
            trajectory.lived.push(flows.lived);
            trajectory.last = std::mem::replace(&mut population, next);
        }
        Ok(trajectory)
    }
}

fn by_age([females, males]: &BySex) -> Vec<PeopleByAge> {
    let open = females.len() as u32 - 1;
    let bands = Band::even(0, open, 1).into_iter().chain([Band::open(open)]);
    bands
        .zip(females.iter().zip(males))
        .map(|(age, (&female, &male))| PeopleByAge { age, female, male })
        .collect()
}

impl Analysis for Projection {
    const SPANS_YEARS: bool = true;
    const COUNTS_DEATHS: bool = false;
    const SECTIONS: &[&Section] = &[&HorizonSettings::SECTION, &ProjectSettings::SECTION];

    fn read(reads: &mut Reads<'_>) {
        let is_across = !reads.scenario.project.across.is_empty();
        let is_shocked = reads.scenario.is_shocked() || is_across;
        reads
            .forecast()
            .shocks()
            .improvement()
            .skip(&[&ValuationSettings::NOW], Why::NotRead)
            .skip(&[&DataSettings::SEX], Why::BothSexes)
            .skip(&[&StressSettings::FROM_NOW], Why::AlwaysFromNow)
            .only_if(
                is_shocked,
                &[&HorizonSettings::SHOCK_FROM, &StressSettings::BASIS, &StressSettings::PATH],
                Why::NoShock,
            );
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let mut notes = Warnings::default();

        let start = Start::new(workspace, scenario, &mut notes, progress)?;
        let mortality = Mortality::new(workspace, scenario, start.from, progress)?;
        notes.extend(mortality.doubts(""));
        let mut run = |tables: &[Tables]| {
            Trajectory::new(&start, scenario.project.births, tables, &mut notes)
        };
        let before = run(&mortality.unshocked)?;
        let has_shocks = mortality.shock_from.is_some();
        let after = if has_shocks { run(&mortality.shocked)? } else { before.clone() };
        let mut compared = None;
        if !scenario.project.compare.is_empty() || !scenario.project.across.is_empty() {
            compared = Some(compared::rows(
                workspace,
                scenario,
                &start,
                &mortality.assumptions,
                &mut notes,
                progress,
            )?);
        }
        let mut years: Vec<ProjectedYear> = Vec::new();
        let mut life_years_gained = 0.0;
        for (i, (&scenario, &baseline)) in after.totals.iter().zip(&before.totals).enumerate() {
            if i > 0 {
                life_years_gained += after.lived[i - 1] - before.lived[i - 1];
            }
            let deaths_averted = baseline.deaths - scenario.deaths;
            years.push(ProjectedYear {
                year: start.from + i as i32,
                scenario,
                baseline,
                deaths_averted,
                life_years_gained,
            });
        }
        let Mortality { mut assumptions, forecast, shock_from, mut warnings, .. } = mortality;
        let result = Self {
            terms: forecast
                .as_ref()
                .map_or(Terms::Held { shock_from }, |setup| Terms::Forecast(setup.terms())),
            start: start.source,
            years,
            life_years_gained,
            ages: by_age(&after.last),
            compared,
            outline: if has_shocks { before.last } else { start.people },
        };
        warnings.extend(notes);
        let idle_copula = match &forecast {
            Some(setup) => setup.idle_copula(),
            None => assumptions.idle_copula(&assumptions.shocks.by_age()),
        };
        if result.compared.is_some() {
            // The rows compared may use what the scenario itself does not.
            let used = [DependenceSettings::INDEPENDENT.flag(), DependenceSettings::DF.flag()];
            assumptions.notes.count_as_used(&used);
        } else {
            warnings.extend(idle_copula);
        }
        Ok(Answer::new(assumptions, warnings, result))
    }
}
