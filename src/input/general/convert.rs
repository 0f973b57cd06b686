//! Carrying out a plan: from the shapes that figures are kept in to those that tables are made from.

use anyhow::Result;

use super::enter::enter;
use super::plan::{Plan, Shape};
use crate::input::exposures::doubt_headcount;
use crate::input::ledger::{Ledger, Quantity, RawTable, Row};
use crate::input::options::Probabilities;
use crate::input::rounding::is_radix;
use crate::input::words::age::Age;
use crate::input::words::measure::Measure;

/// Rounded probabilities that take everyone can add up to this.
const ALL_WHEN_ROUNDED: f64 = 1.001;

fn rows_mut(ledger: &mut Ledger) -> impl Iterator<Item = &mut Row> {
    ledger.tables.iter_mut().flat_map(|raw| raw.rows.values_mut())
}

fn sum(row: &Row) -> f64 {
    row.total.unwrap_or_else(|| row.given().map(|cell| cell.1).sum())
}

/// With constant forces within the band, q = 1 - Π(1 - q'ⱼ) and qⱼ = q ln(1 - q'ⱼ) / ln(1 - q)
/// (Bowers et al. 1997, 10.6). A decrement that is certain takes all.
fn make_crude(row: &mut Row) {
    let single: Vec<(usize, f64)> = row.given().collect();
    let is_certain = single.iter().any(|cell| cell.1 == 1.0);
    let force = |q: f64| if is_certain { f64::from(q == 1.0) } else { -(-q).ln_1p() };
    let all: f64 = single.iter().map(|cell| force(cell.1)).sum();
    let leaving = if is_certain { 1.0 } else { -(-all).exp_m1() };
    for (cause, q) in single {
        row.take(cause);
        row.add(cause, leaving * crate::engine::numeric::share(force(q), all));
    }
}

/// Those exposed at the start of a year of age are its person-years, and half its deaths.
fn make_central(raw: &mut RawTable) {
    let mut starts: Vec<u32> = raw.rows.keys().filter_map(|age| age.start()).collect();
    starts.sort_unstable();
    if starts.windows(2).any(|pair| pair[1] - pair[0] > 1) {
        raw.fault.get_or_insert_with(|| "initial exposures need single ages: give person-years, and name them with --column exposure=HEADING".to_owned());
    }
    for row in raw.rows.values_mut() {
        row.exposure = row.exposure.map(|initial| (initial - sum(row) / 2.0).max(0.0));
    }
}

/// Whether the deaths of every table add up to a power of ten, as observed deaths do not.
fn have_radix(ledger: &Ledger) -> bool {
    let fits = |raw: &RawTable| {
        let aged = || {
            raw.rows
                .iter()
                .filter(|aged| aged.0.start().is_some() || *aged.0 == Age::Rest)
                .map(|aged| aged.1)
        };
        let cells = aged().map(|row| row.given().count().max(1)).sum::<usize>();
        is_radix(aged().map(sum).sum(), (cells as f64).sqrt())
    };
    ledger.tables.iter().all(fits)
}

fn join_probabilities(row: &mut Row, kind: Probabilities) {
    if kind == Probabilities::Single && row.given().all(|cell| cell.1 <= 1.0) {
        make_crude(row);
    }
    let leaving = sum(row);
    row.probability = row.has_deaths().then_some(if leaving < ALL_WHEN_ROUNDED {
        leaving.min(1.0)
    } else {
        leaving
    });
}

fn check_periods(ledger: &mut Ledger) {
    let mut example = None;
    for raw in &mut ledger.tables {
        let Some(period) = raw.period.filter(|period| period.last > period.first) else { continue };
        example.get_or_insert(period);
        if let Some(heading) =
            ledger.headcount.as_ref().filter(|_| ledger.quantity == Quantity::Counts)
        {
            raw.fault.get_or_insert_with(|| doubt_headcount(heading, period));
        }
    }
    if let Some(period) = example {
        ledger.note(format!("a period such as {period} goes by its first year"));
    }
}

pub fn carry_out(plan: Plan) -> Result<Ledger> {
    let shape = plan.shape;
    let mut entries = plan.blocks.iter().flat_map(|block| block.entries.iter().flatten());
    let are_initial = entries.any(|entry| entry.measure == Measure::InitialExposure);
    let mut ledger = enter(plan)?;
    match shape {
        Shape::Probabilities(kind) => {
            for row in rows_mut(&mut ledger) {
                join_probabilities(row, kind);
            }
        }
        Shape::RatesAndExposures => {
            for row in rows_mut(&mut ledger) {
                row.scale(row.exposure.unwrap_or(0.0));
            }
            for raw in &mut ledger.tables {
                raw.rows.remove(&Age::Total);
            }
        }
        Shape::Deaths { are_observed: false } if have_radix(&ledger) => {
            ledger.quantity = Quantity::Table
        }
        _ => {}
    }
    if are_initial {
        for raw in &mut ledger.tables {
            make_central(raw);
        }
        ledger.note("the initial exposures were made central by taking off half the deaths");
    }
    check_periods(&mut ledger);
    let empty = ledger.drop_empty_tables();
    if let Some(first) = empty.first() {
        ledger
            .note(format!("{} tables with no figures were left out, such as {first}", empty.len()));
    }
    Ok(ledger)
}
