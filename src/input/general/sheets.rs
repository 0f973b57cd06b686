//! Which sheets of a workbook are parts of one set of data.

use super::axes::Use;
use super::head::Kind;
use super::table::Table;
use crate::input::words::measure::Measure;

/// What holds for the whole of a sheet: each part of an address, and its measure.
fn constants(table: &Table) -> Vec<Option<String>> {
    let context = &table.context;
    let is_setting = |&(axis, own): &(&super::body::Axis, &Use)| {
        axis.column.is_none() && axis.labels.len() == 1 && matches!(own, Use::Role(_))
    };
    let settings = table
        .body
        .axes
        .iter()
        .zip(&table.uses)
        .filter(is_setting)
        .map(|own| Some(own.0.labels[0].text.clone()));
    [
        context.population.clone(),
        context.sex.map(|own| own.to_string()),
        context.period.map(|own| own.to_string()),
    ]
    .into_iter()
    .chain(settings)
    .collect()
}

/// The measures that a sheet has, by its headings or else its title.
fn measures(table: &Table) -> Vec<Measure> {
    let of_title = table.context.meaning.measure.unwrap_or(Measure::Deaths);
    let live = table.series.iter().filter(|own| own.is_live());
    let mut all: Vec<Measure> = live
        .map(|own| own.meaning.measure.filter(|_| !own.is_unstated()).unwrap_or(of_title))
        .collect();
    all.sort();
    all.dedup();
    all
}

/// Whether a sheet adds to those already read: it is their like for another sex, year, population
/// or cause, or has the exposures that they lack.
pub fn belongs_with(table: &Table, read: &[Table]) -> bool {
    let headings = |own: &Table| {
        own.head.of_kind(Kind::Figures).map(|own| own.heading.clone()).collect::<Vec<_>>()
    };
    let given = |own: &Table| constants(own).iter().map(Option::is_some).collect::<Vec<_>>();
    let is_exposures = |own: &Table| measures(own) == [Measure::Exposure];
    let is_deaths = |own: &Table| {
        measures(own).iter().all(|own| [Measure::Deaths, Measure::Rate].contains(own))
    };
    let alike: Vec<&Table> = read.iter().filter(|own| measures(own) == measures(table)).collect();
    match alike.first() {
        Some(first) => {
            headings(first) == headings(table)
                && given(first) == given(table)
                && alike.iter().all(|own| constants(own) != constants(table))
        }
        None => {
            read.iter().all(is_deaths) && is_exposures(table)
                || read.iter().all(is_exposures) && is_deaths(table)
        }
    }
}
