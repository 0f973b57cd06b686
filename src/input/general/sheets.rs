//! Which sheets of a workbook are parts of one set of data.

use super::axes::Use;
use super::head::Kind;
use super::table::Table;
use crate::input::words::measure::Measure;
use crate::input::words::role::ColumnRole;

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

fn headings(table: &Table) -> Vec<&String> {
    table.head.of_kind(Kind::Figures).map(|own| &own.heading).collect()
}

/// Whether the cause of all a table's rows is in its sheet's name, or in a cell above it.
fn is_of_one_cause(table: &Table) -> bool {
    let is_it = |(axis, own): (&super::body::Axis, &Use)| {
        *own == Use::Role(ColumnRole::Cause) && axis.column.is_none() && axis.labels.len() == 1
    };
    table.body.axes.iter().zip(&table.uses).any(is_it)
}

fn ages(table: &Table) -> Vec<&str> {
    let axis = table.uses.iter().position(|own| *own == Use::Role(ColumnRole::Age));
    axis.map(|axis| table.body.axes[axis].texts().collect()).unwrap_or_default()
}

/// Whether a sheet adds to those already read: it is their like for another sex, year or cause, or
/// for later ages, or has the exposures that they lack. Any other word in its name or titles may be
/// another population's.
pub fn belongs_with(table: &Table, read: &[Table]) -> bool {
    let given = |own: &Table| constants(own).iter().map(Option::is_some).collect::<Vec<_>>();
    let is_exposures = |own: &Table| measures(own) == [Measure::Exposure];
    let is_deaths = |own: &Table| {
        measures(own).iter().all(|own| [Measure::Deaths, Measure::Rate].contains(own))
    };
    let goes_on = |own: &Table| {
        !ages(own).is_empty() && ages(own).iter().all(|age| !ages(table).contains(age))
    };
    let alike: Vec<&Table> = read.iter().filter(|own| measures(own) == measures(table)).collect();
    let others = &table.context.others;
    match alike.first() {
        Some(first) => {
            headings(first) == headings(table)
                && given(first) == given(table)
                && (first.context.others == *others || is_of_one_cause(table))
                && alike.iter().all(|own| constants(own) != constants(table) || goes_on(own))
        }
        None if others.is_subset(&read[0].context.others)
            || read[0].context.others.is_subset(others) && is_deaths(table) =>
        {
            read.iter().all(is_deaths) && is_exposures(table)
                || read.iter().all(is_exposures) && is_deaths(table)
        }
        None => false,
    }
}

/// Whether a sheet that is not read may have one more of the causes, where each has a sheet.
pub fn may_be_a_cause(table: &Table, read: &[Table]) -> bool {
    let has_total = read.iter().any(|own| is_of_one_cause(own) && own.names.causes.is_empty());
    !has_total
        && read.iter().any(|own| {
            is_of_one_cause(own)
                && headings(own) == headings(table)
                && measures(own) == measures(table)
        })
}
