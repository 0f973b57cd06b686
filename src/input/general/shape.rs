//! The rules for which of a file's series make its tables, and how.

use anyhow::{Result, bail};

use super::axes::Use;
use super::draft::{DEATHS, Draft, EXPOSURES, LEVELS};
use super::plan::{Shape, Task};
use super::series::{Series, State};
use crate::error::refuse;
use crate::input::evidence::Strength;
use crate::input::options::{Options, Probabilities};
use crate::input::reading::Reading;
use crate::input::words::measure::{Measure, Precedence};
use crate::input::words::role::ColumnRole;

/// Whether a series has figures for single causes, and not one figure repeated on their rows.
fn is_by_cause(draft: &Draft, series: &Series) -> bool {
    let Some(axis) = draft.uses.iter().position(|claim| claim.says == Use::Role(ColumnRole::Cause))
    else {
        return series.address.cause().is_some();
    };
    let others: Vec<usize> = (0..draft.uses.len())
        .filter(|&i| i != axis && draft.uses[i].says.tells_rows_apart())
        .collect();
    let has_deaths = draft
        .live()
        .any(|other| other.stack == series.stack && DEATHS.iter().any(|&kind| other.is(kind)));
    series.meaning.measure.is_some_and(|measure| {
        DEATHS.contains(&measure)
            || measure.is_by_cause() && !(has_deaths && draft.body.repeats(series.column, &others))
    })
}

fn has_by_cause(draft: &Draft, measure: Measure) -> bool {
    let tried = if draft.has_axis(ColumnRole::Cause) { 1 } else { usize::MAX };
    draft
        .live()
        .filter(|series| series.is(measure))
        .take(tried)
        .any(|series| is_by_cause(draft, series))
}

fn of_exposures(drafts: &[Draft]) -> Result<Shape> {
    let has_any = |measures: &[Measure]| drafts.iter().any(|draft| draft.has_any(measures));
    if has_any(&EXPOSURES) {
        return Ok(Shape::Exposures);
    }
    if has_any(&DEATHS) || has_any(&LEVELS) {
        bail!(
            "this file holds deaths or rates, not exposures: give the file of exposures or \
             populations, or name their column with --column exposure=HEADING"
        );
    }
    bail!(
        "there is no exposure column: head it 'exposure', or name it with --column exposure=HEADING"
    )
}

pub fn of(drafts: &[Draft], options: &Options, reading: &mut Reading) -> Result<Shape> {
    use Measure::{CohortDeaths, Deaths, Probability, Rate, Survivors};
    if options.as_exposures {
        return of_exposures(drafts);
    }
    let has = |measure: Measure| drafts.iter().any(|draft| draft.has(measure));
    let by_cause = |measure: Measure| drafts.iter().any(|draft| has_by_cause(draft, measure));
    let any = |test: &dyn Fn(&Series) -> bool| drafts.iter().flat_map(Draft::live).any(test);
    let [has_exposure, has_level, has_deaths] =
        [&EXPOSURES[..], &LEVELS, &DEATHS].map(|kinds| kinds.iter().copied().any(has));
    if options.shares && !has_level {
        refuse!(
            "--shares splits the deaths that lx, qx or mx implies, and the table has none of \
             those columns: drop --shares"
        );
    }
    let are_observed = has(Deaths) || has_deaths && !has(Survivors);
    let are_counted = DEATHS.into_iter().any(by_cause);
    let has_total = any(&|series| series.is(Deaths) && series.address.cause().is_none());
    let is_table = has(Survivors) || has(Probability);
    let has_rates_by_cause = by_cause(Rate);
    Ok(if options.shares && has_deaths {
        Shape::LifeTable
    } else if are_observed
        && (has_exposure || options.has_exposures)
        && (are_counted || !has_rates_by_cause)
    {
        Shape::Counts
    } else if has(Rate) && !is_table && are_counted && (has_rates_by_cause || has_total) {
        Shape::CountsAndRates
    } else if by_cause(Probability) && !(are_counted && has(Survivors)) {
        let written = if any(&|series| series.meaning.is_primed) {
            Probabilities::Single
        } else {
            Probabilities::Crude
        };
        Shape::Probabilities(options.probabilities.unwrap_or(written))
    } else if has(Rate) && (has_rates_by_cause || !is_table) && !are_counted {
        let are_loose = any(&|series| {
            series.is(Rate)
                && (series.profile.has_blanks || series.meaning.precedence == Precedence::Number)
        });
        match has_exposure {
            true => Shape::RatesAndExposures,
            false if has_rates_by_cause || options.has_exposures || are_loose => Shape::Rates,
            false => Shape::LifeTable,
        }
    } else if has_level
        || any(&|series| series.is(CohortDeaths) && series.evidence.strength == Strength::Given)
    {
        Shape::LifeTable
    } else if has_deaths {
        // A heading of `dx` is put over observed deaths too, so only a radix shows a life table.
        Shape::Deaths { are_observed: options.measure.is_some() }
    } else if has_exposure {
        reading.doubt(
            "this file holds exposures, not deaths: give the deaths as DATA and this with \
             --exposures, or name a column of deaths with --column deaths=HEADING"
                .to_owned(),
        );
        Shape::Exposures
    } else {
        bail!(
            "the table has no deaths, lx, qx or mx: name the column with --column deaths=HEADING, \
             or with lx, qx or mx"
        )
    })
}

/// `by_cause` are the measures that the table has for single causes.
fn task(
    shape: Shape,
    series: &Series,
    draft: &Draft,
    by_cause: &[Measure],
    shares: bool,
) -> Option<Task> {
    use Measure::*;
    let measure = series.meaning.measure?;
    match (shape, measure) {
        (
            Shape::Exposures | Shape::Counts | Shape::RatesAndExposures,
            Exposure | InitialExposure,
        ) => Some(Task::Level),
        (Shape::Exposures, _) => None,
        (Shape::CountsAndRates, Rate) => Some(Task::Divisor),
        (Shape::Counts | Shape::CountsAndRates | Shape::Deaths { .. }, Deaths | CohortDeaths)
        | (Shape::Rates | Shape::RatesAndExposures, Rate)
        | (Shape::Probabilities(_), Probability) => Some(Task::Deaths),
        (_, Lived)
        | (
            Shape::Probabilities(_) | Shape::LifeTable | Shape::Rates | Shape::Deaths { .. },
            Expectancy,
        )
        | (Shape::LifeTable, Survivors | YearsLived) => Some(Task::Level),
        (Shape::LifeTable, Probability | Rate) => {
            (!by_cause.contains(&measure) || !is_by_cause(draft, series)).then_some(Task::Level)
        }
        (Shape::LifeTable, Deaths | CohortDeaths) => {
            let has_causes = DEATHS.iter().any(|kind| by_cause.contains(kind));
            let is_table_total =
                measure == CohortDeaths && series.meaning.precedence > Precedence::Number;
            // Beside lx, qx or mx with no causes, a count of deaths may be of real people.
            let adds_nothing =
                draft.has_any(&LEVELS) && !has_causes && !(is_table_total && draft.has(Survivors));
            let is_other_kind = shares && is_table_total && !is_by_cause(draft, series);
            (!adds_nothing && !is_other_kind).then_some(Task::Deaths)
        }
        _ => None,
    }
}

/// Gives every series its task, or leaves it out.
pub fn assign(shape: Shape, draft: &mut Draft, options: &Options) {
    let mut by_cause =
        vec![Measure::Deaths, Measure::CohortDeaths, Measure::Probability, Measure::Rate];
    by_cause.retain(|&measure| shape == Shape::LifeTable && has_by_cause(draft, measure));
    let tasks: Vec<Option<Task>> =
        draft.live().map(|series| task(shape, series, draft, &by_cause, options.shares)).collect();
    for (series, task) in draft.live_mut().zip(tasks) {
        match task {
            Some(task) => series.state = State::Read(task),
            None => series.omit(Strength::Words, "the table is made without it"),
        }
    }
}
