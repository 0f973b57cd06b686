//! The general path from a grid of cells to a ledger.
//!
//! Each of population, sex, year, age, cause and measure may run down, run across, or stand in a
//! title. A table is read whole, as labels and figures, before any of that is decided.

mod address;
mod axes;
mod body;
mod checks;
mod convert;
mod defaults;
mod enter;
mod guides;
mod head;
mod omission;
mod publishers;
mod scan;
mod series;
mod shape;
mod sheets;
mod subjects;
mod table;
mod titles;

use anyhow::Result;

pub use sheets::{belongs_with, may_be_a_cause};
pub use table::Table;

use super::causes::Nesting;
use super::grid::Ages;
use super::ledger::{Ledger, Quantity};
use super::mapping::Mapping;
use super::options::Options;
use super::reading::Reading;
use super::words::Plain;
use super::words::measure::Measure;
use super::words::period::Cover;
use super::words::role::ColumnRole;
use super::words::vocabulary::PERSON_YEARS;
use enter::Clerk;
use shape::{EXPOSURES, Shape};

/// What a file's publisher, titles and filters say of its ledger as a whole.
fn annotate(ledger: &mut Ledger, tables: &[Table], options: &Options) {
    let publisher = tables[0].publisher;
    let series = || tables.iter().flat_map(|own| &own.series);
    let is_sieved = |own: &Table| {
        own.body
            .axes
            .iter()
            .zip(&own.uses)
            .any(|(axis, own)| axis.is_sieved() && *own == axes::Use::Role(ColumnRole::Cause))
    };
    ledger.list = publisher.list;
    ledger.omits_zeros = publisher.omits_zeros;
    ledger.needs_total = publisher.needs_total || tables.iter().any(is_sieved);
    let stock = series().filter(|own| own.is(Measure::Exposure)).find_map(|own| own.meaning.stock);
    ledger.stock =
        stock.or((publisher.has_stocks && options.as_exposures).then_some(Cover::FirstDay));
    let is_in_years = |text: &str| PERSON_YEARS.occur_in(&Plain::new(text));
    let counts_heads = |own: &&series::Series| {
        own.is(Measure::Exposure)
            && own.given.is_none()
            && !own.levels.iter().any(|own| is_in_years(&own.0))
    };
    ledger.headcount = tables
        .iter()
        .filter(|own| !own.context.has_person_years)
        .flat_map(|own| &own.series)
        .find(counts_heads)
        .map(|own| own.heading.clone());
    for raw in ledger.tables.iter_mut().filter(|_| ledger.quantity == Quantity::Counts) {
        if let Some((period, heading)) =
            raw.period.filter(|own| own.last > own.first).zip(ledger.headcount.as_ref())
        {
            raw.fault.get_or_insert_with(|| {
                super::exposures::doubt_headcount(heading, period.first, period.last)
            });
        }
    }
    ledger.is_icd_9 = tables.iter().any(|own| own.context.is_icd_9);
    if tables.iter().any(|own| own.context.is_by_birth_year) {
        ledger.note("the ages go by year of birth, and so are on average half a year above ages last birthday");
    }
    if let Some(period) =
        ledger.tables.iter().filter_map(|raw| raw.period).find(|own| own.last > own.first)
    {
        ledger.note(format!("a period such as {period} goes by its first year"));
    }
    let empty = ledger.drop_empty_tables();
    if let Some(first) = empty.first() {
        ledger
            .note(format!("{} tables with no figures were left out, such as {first}", empty.len()));
    }
}

/// The ledger of some tables that belong together, and the nesting of its causes.
pub fn interpret(
    tables: &mut [Table],
    options: &Options,
    mapping: &Mapping<'_>,
    reading: &mut Reading,
) -> Result<(Ledger, Nesting)> {
    let holds_exposures = |own: &Table| {
        EXPOSURES.iter().any(|&measure| own.has(measure))
            || tables.len() > 1 && own.context.meaning.measure == Some(Measure::Exposure)
    };
    let has_exposures = options.has_exposures || tables.iter().any(holds_exposures);
    let mut used = Vec::new();
    for table in tables.iter_mut() {
        used.extend(table.settle_measures(options, has_exposures, reading));
        table.settle_subjects(options, mapping, reading);
        table.check_columns(options.shares, reading);
    }
    let shape = Shape::of(tables, options, reading);
    for table in tables.iter_mut() {
        if let Ok(shape) = &shape {
            shape.assign(table, options, reading);
        }
        table.note_unused();
        table.describe(reading);
    }
    let ages = if tables[0].ages == Ages::Across { "across" } else { "down" };
    reading.layout = format!("{}, with ages {ages}", tables[0].publisher.name);
    let shape = shape?;
    reading.layout = format!("{}: {}", reading.layout, shape.describe());
    let mut clerk = Clerk::new(tables, shape);
    for table in tables.iter() {
        let on_sheet =
            |fault: anyhow::Error| match table.sheet.as_ref().filter(|_| tables.len() > 1) {
                Some(sheet) => fault.context(format!("sheet '{sheet}'")),
                None => fault,
            };
        clerk.enter(table).map_err(on_sheet)?;
    }
    let mut ledger = clerk.finish();
    convert::apply(shape, &mut ledger, tables, options, reading);
    annotate(&mut ledger, tables, options);
    used.extend((shape == Shape::Probabilities).then_some("probabilities"));
    used.extend((shape == Shape::LifeTable && !ledger.causes.is_empty()).then_some("shares"));
    ledger.used_flags = used;
    reading.take_contents(&ledger);
    let nesting = Nesting::of(&mut ledger)?;
    checks::check_causes(&ledger, &nesting, shape, reading);
    Ok((ledger, nesting))
}
