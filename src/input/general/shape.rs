//! Which of a file's series make its tables, and how.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::address::{Address, Subject};
use super::axes::Use;
use super::defaults::LEVELS;
use super::omission::Omission;
use super::series::{Series, Task};
use super::table::Table;
use crate::data::Sex;
use crate::error::refuse;
use crate::input::grid::Ages;
use crate::input::ledger::Quantity;
use crate::input::mapping::flag;
use crate::input::options::Options;
use crate::input::reading::Reading;
use crate::input::words::measure::{Measure, Precedence};
use crate::input::words::role::ColumnRole;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Exposures,
    Counts,
    /// Deaths and their rates, whose ratio is the exposure.
    CountsAndRates,
    /// Rates and their exposures, whose product is the deaths.
    RatesAndExposures,
    Rates,
    /// A probability for each decrement.
    Probabilities,
    LifeTable,
    /// Deaths alone, which are a life table's if they add up to a radix.
    Deaths,
}

const DEATHS: [Measure; 2] = [Measure::Deaths, Measure::CohortDeaths];
pub const EXPOSURES: [Measure; 2] = [Measure::Exposure, Measure::InitialExposure];

impl Table {
    /// Whether a series has figures for single causes, and not one figure repeated on their rows.
    pub fn is_by_cause(&self, series: &Series) -> bool {
        let Some(axis) = self.uses.iter().position(|own| *own == Use::Role(ColumnRole::Cause))
        else {
            return series.address.cause().is_some();
        };
        let is_used =
            |&i: &usize| i != axis && !matches!(self.uses[i], Use::Noise | Use::Beside(_));
        let has_other = self
            .series
            .iter()
            .any(|own| own.stack == series.stack && DEATHS.iter().any(|&measure| own.is(measure)));
        let others: Vec<usize> = (0..self.uses.len()).filter(is_used).collect();
        series.meaning.measure.is_some_and(|own| {
            DEATHS.contains(&own)
                || own.is_by_cause() && !(has_other && self.body.repeats(series.column, &others))
        })
    }

    fn has_by_cause(&self, measure: Measure) -> bool {
        self.series
            .iter()
            .filter(|own| own.is(measure))
            .take(if self.has_axis(ColumnRole::Cause) { 1 } else { usize::MAX })
            .any(|own| self.is_by_cause(own))
    }
}

impl Shape {
    pub fn of(tables: &[Table], options: &Options, reading: &mut Reading) -> Result<Self> {
        let has = |measure: Measure| tables.iter().any(|table| table.has(measure));
        let by_cause = |measure: Measure| tables.iter().any(|table| table.has_by_cause(measure));
        let has_exposure = EXPOSURES.into_iter().any(has);
        let has_level = LEVELS.into_iter().any(has);
        let has_deaths = DEATHS.into_iter().any(has);
        if options.as_exposures {
            if !has_exposure && (has_deaths || has_level) {
                bail!(
                    "this file holds deaths or rates, not exposures: give the file of exposures or populations, or name their column with --column exposure=HEADING"
                );
            }
            if !has_exposure {
                bail!(
                    "there is no exposure column: head it 'exposure', or name it with --column exposure=HEADING"
                );
            }
            return Ok(Self::Exposures);
        }
        if options.shares && !has_level {
            refuse!(
                "--shares splits the deaths that lx, qx or mx implies, and the table has none of \
                 those columns: drop --shares"
            );
        }
        let are_observed = has(Measure::Deaths) || has_deaths && !has(Measure::Survivors);
        let are_counted = DEATHS.into_iter().any(by_cause);
        let has_total = tables
            .iter()
            .flat_map(|own| &own.series)
            .any(|own| own.is(Measure::Deaths) && own.address.cause().is_none());
        let is_table = has(Measure::Survivors) || has(Measure::Probability);
        Ok(match () {
            () if options.shares && has_deaths => Self::LifeTable,
            () if are_observed
                && (has_exposure || options.has_exposures)
                && (are_counted || !by_cause(Measure::Rate)) =>
            {
                Self::Counts
            }
            () if has(Measure::Rate)
                && !is_table
                && are_counted
                && (by_cause(Measure::Rate) || has_total) =>
            {
                Self::CountsAndRates
            }
            () if by_cause(Measure::Probability) && !(are_counted && has(Measure::Survivors)) => {
                Self::Probabilities
            }
            () if has(Measure::Rate) && (by_cause(Measure::Rate) || !is_table) && !are_counted => {
                let has_blanks = tables.iter().flat_map(|own| &own.series).any(|own| {
                    own.is(Measure::Rate)
                        && (own.profile.has_blanks || own.meaning.precedence == Precedence::Number)
                });
                match has_exposure {
                    true => Self::RatesAndExposures,
                    false if by_cause(Measure::Rate) || options.has_exposures || has_blanks => {
                        Self::Rates
                    }
                    false => Self::LifeTable,
                }
            }
            () if has_level => Self::LifeTable,
            () if has_deaths => {
                let are_said = tables
                    .iter()
                    .flat_map(|own| &own.series)
                    .any(|own| own.is(Measure::CohortDeaths) && own.meaning.letter != Some('D'));
                if are_said { Self::LifeTable } else { Self::Deaths }
            }
            () if has_exposure => {
                reading.doubt("this file holds exposures, not deaths: give the deaths as DATA and this with --exposures, or name a column of deaths with --column deaths=HEADING".to_owned());
                Self::Exposures
            }
            () => bail!(
                "the table has no deaths, lx, qx or mx: name the column with --column deaths=HEADING, or with lx, qx or mx"
            ),
        })
    }

    pub fn quantity(self) -> Quantity {
        match self {
            Self::Rates => Quantity::Rates,
            Self::Probabilities | Self::LifeTable => Quantity::Table,
            _ => Quantity::Counts,
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::Exposures => "exposures",
            Self::Counts => "deaths and exposures",
            Self::CountsAndRates => "deaths and their rates",
            Self::RatesAndExposures => "rates and exposures",
            Self::Rates => "death rates",
            Self::Probabilities => "probabilities by decrement",
            Self::LifeTable => "a life table",
            Self::Deaths => "deaths",
        }
    }

    fn task(
        self,
        series: &Series,
        table: &Table,
        by_cause: &HashMap<Measure, bool>,
        options: &Options,
    ) -> Task {
        use Measure::*;
        let Some(measure) = series.meaning.measure else {
            return Task::Unused(Omission::Unexplained);
        };
        let has_causes = DEATHS.iter().any(|own| by_cause[own]);
        match (self, measure) {
            (
                Self::Exposures | Self::Counts | Self::RatesAndExposures,
                Exposure | InitialExposure,
            ) => Task::Level,
            (Self::Exposures, _) => Task::Unused(Omission::NotExposure),
            (_, Lived) => Task::Level,
            (Self::Counts | Self::CountsAndRates | Self::Deaths, Deaths | CohortDeaths) => {
                Task::Deaths
            }
            (Self::CountsAndRates, Rate) => Task::Divisor,
            (Self::Rates | Self::RatesAndExposures, Rate) | (Self::Probabilities, Probability) => {
                Task::Deaths
            }
            (Self::Probabilities | Self::LifeTable | Self::Rates, Expectancy) => Task::Level,
            (Self::LifeTable, Survivors | YearsLived) => Task::Level,
            (Self::LifeTable, Probability | Rate)
                if !by_cause[&measure] || !table.is_by_cause(series) =>
            {
                Task::Level
            }
            (Self::LifeTable, Deaths | CohortDeaths) => {
                let has_level = LEVELS.iter().any(|&own| table.has(own));
                let is_table_total =
                    measure == CohortDeaths && series.meaning.precedence > Precedence::Number;
                // Beside lx, qx or mx with no causes, a count of deaths may be of real people.
                let adds_nothing =
                    has_level && !has_causes && !(is_table_total && table.has(Survivors));
                let is_other_kind = options.shares && is_table_total && !table.is_by_cause(series);
                if adds_nothing || is_other_kind {
                    Task::Unused(Omission::NotNeeded)
                } else {
                    Task::Deaths
                }
            }
            _ => Task::Unused(Omission::NotNeeded),
        }
    }

    /// Gives every series its task.
    pub fn assign(self, table: &mut Table, options: &Options, reading: &mut Reading) {
        let measures =
            [Measure::Deaths, Measure::CohortDeaths, Measure::Probability, Measure::Rate];
        let by_cause = measures.into_iter().map(|own| (own, table.has_by_cause(own))).collect();
        let task = |own: &Series| {
            if own.is_live() { self.task(own, table, &by_cause, options) } else { own.task }
        };
        let tasks: Vec<Task> = table.series.iter().map(task).collect();
        for (series, task) in table.series.iter_mut().zip(tasks) {
            series.task = task;
        }
        keep_one_of_each(table, reading);
        add_sexes(table);
        check_addresses(table, reading);
        check_periods(table, reading);
        let is_summed = table.uses.contains(&Use::Summed)
            || table.series.iter().any(|own| own.is_live() && !own.division.is_empty());
        if is_summed && !matches!(self, Self::Exposures | Self::Counts | Self::Deaths) {
            reading.doubt("the people are divided further, and only counts can be added up: keep one division with --where HEADING=VALUE".to_owned());
        }
    }
}

/// Of two series with the same figures, keeps the one whose heading is the plainer.
fn keep_one_of_each(table: &mut Table, reading: &mut Reading) {
    let rank = |own: &Series| {
        let is_table_total =
            own.is(Measure::CohortDeaths) && own.meaning.precedence == Precedence::Symbol;
        (
            own.given.is_some(),
            own.profile.count > 0,
            own.names().next().is_none(),
            !is_table_total,
            own.meaning.stock.is_none(),
            own.meaning.precedence,
            own.levels.first().is_some_and(|own| own.0.to_lowercase().contains("numeric")),
        )
    };
    let mut holders: HashMap<_, usize> = HashMap::new();
    for i in 0..table.series.len() {
        let own = &table.series[i];
        let Some(measure) = own.meaning.measure.filter(|_| own.is_live()) else { continue };
        let role = if own.task == Task::Deaths && DEATHS.contains(&measure) {
            ColumnRole::Deaths
        } else {
            measure.role()
        };
        let subject = own.address.subject.filter(|own| *own != Subject::AllCauses);
        let stack = Some(own.stack).filter(|_| {
            table.has_axis(ColumnRole::Cause)
                && own.task != Task::Level
                && table.series.len() == table.width()
        });
        let key =
            (Address { subject, ..own.address }, role.to_string(), own.division.clone(), stack);
        let holder = *holders.entry(key.clone()).or_insert(i);
        if holder == i {
            continue;
        }
        let first = &table.series[holder];
        let is_close = |(a, b): (f64, f64)| (a - b).abs() <= 1e-9 * a;
        let are_alike = first.column != own.column
            && own.profile.count > 0
            && first.profile.count == own.profile.count
            && first.profile.largest == own.profile.largest
            && first.profile.figures().zip(own.profile.figures()).all(is_close);
        let are_alike = are_alike
            || own.task == Task::Level
                && first.column == own.column
                && table.has_axis(ColumnRole::Cause)
                && first.heading == own.heading;
        let is_firmer = rank(own) > rank(first);
        let are_unknown = first.names().next().is_some()
            && own.names().next().is_some()
            && !first.names().eq(own.names());
        let is_plain = rank(own) != rank(first)
            && !(are_unknown && own.given.is_none() && first.given.is_none());
        if first.heading == own.heading && (subject.is_some() || !are_alike && !is_plain) {
            reading.doubt(format!(
                "the column '{}' appears twice: keep one table to a file or sheet, or leave one \
                 out by its position, as with --column 'ignore=#{}'",
                own.heading,
                table.position(own) + 1
            ));
        } else if subject.is_some() || !is_plain && !are_alike {
            reading.doubt(format!(
                "'{}' and '{}' both look like {role}: choose as with {}, or leave one out with {}",
                first.heading,
                own.heading,
                flag("column", role, &first.heading),
                flag("column", "ignore", &own.heading)
            ));
        }
        table.series[if is_firmer { holder } else { i }].task = Task::Unused(Omission::Repeat);
        holders.insert(key, if is_firmer { i } else { holder });
    }
}

/// Every series must have an age, and whatever else runs across.
fn check_addresses(table: &Table, reading: &mut Reading) {
    type Part = (&'static str, fn(&Address) -> bool);
    let parts: [Part; 4] = [
        ("age", |own| own.age.is_some()),
        ("sex", |own| own.sex.is_some()),
        ("year", |own| own.period.is_some()),
        ("population", |own| own.population.is_some()),
    ];
    let live = || table.series.iter().filter(|own| own.is_live());
    for (name, is_in) in parts {
        let Some(with) = live()
            .find(|own| is_in(&own.address))
            .filter(|_| name != "age" || table.ages == Ages::Across)
        else {
            continue;
        };
        for without in live().filter(|own| !is_in(&own.address)).take(3) {
            reading.doubt(format!(
                "the column '{}' names no {name}, as '{}' does: correct a heading, or leave one \
                 out, as with {}",
                without.heading,
                with.heading,
                flag("column", "ignore", &without.heading)
            ));
        }
    }
}

/// Deaths by sex beside one exposure make one table, of both sexes.
fn add_sexes(table: &mut Table) {
    let of = |task: Task| table.series.iter().filter(move |own| own.task == task);
    let has_one_exposure =
        table.has(Measure::Exposure) && of(Task::Level).all(|own| own.address.sex.is_none());
    let has = |sex: Sex| of(Task::Deaths).any(|own| own.address.sex == Some(sex));
    let are_counts =
        of(Task::Deaths).all(|own| own.is(Measure::Deaths) && own.address.sex.is_some());
    if !(has_one_exposure && are_counts && has(Sex::Female) && has(Sex::Male)) {
        return;
    }
    let has_total = has(Sex::Total);
    for series in table.series.iter_mut().filter(|own| own.is_live()) {
        match series.address.sex.replace(Sex::Total) {
            Some(Sex::Total) | None => {}
            Some(_) if has_total => series.task = Task::Unused(Omission::Division),
            Some(sex) => series.division += &sex.to_string(),
        }
    }
    table
        .notes
        .push("the exposures are not by sex, so the sexes' deaths were taken together".to_owned());
}

/// Deaths and exposures that run across must share a period, and one-year probabilities need single
/// ages.
fn check_periods(table: &Table, reading: &mut Reading) {
    let live = || table.series.iter().filter(|own| own.is_live());
    let periods = |measure: Measure| {
        live()
            .filter(move |own| own.is(measure) && own.meaning.stock.is_none())
            .filter_map(|own| own.address.period)
    };
    if let (Some(deaths), Some(exposed)) =
        (periods(Measure::Deaths).next(), periods(Measure::Exposure).next())
        && !periods(Measure::Deaths).any(|own| periods(Measure::Exposure).any(|other| other == own))
    {
        reading.doubt(format!("the deaths are for {deaths} and the exposures for {exposed}: give the person-years of the deaths' own years, under a heading with those years or none"));
    }
    let is_sparse =
        |own: &&Series| own.profile.first.windows(2).any(|pair| pair[1].0 - pair[0].0 > 1);
    let is_yearly = |own: &&Series| {
        own.is(Measure::Probability) && own.given.is_none() && own.heading.starts_with("1q")
    };
    if let Some(series) = live().filter(is_yearly).find(is_sparse) {
        reading.doubt(format!("'{}' is for one year, and some ages are missing: give every age, or if it is for whole bands give {}", series.heading, flag("column", "qx", &series.heading)));
    }
}
