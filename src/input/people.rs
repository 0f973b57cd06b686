//! The inputs of a projection: population, fertility and migration by sex, year and age.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};

use super::layouts::{Columns, Keys};
use super::mapping::Mapping;
use super::settle;
use super::words::age::Age;
use super::words::number::is_number;
use super::words::role::ColumnRole;

use super::grid::Rows;
use crate::data::{Key, Sex};
use crate::engine::table::Band;
use crate::warning::{Repair, Warning, Warnings};

/// The figures a row can give, by the headings they go under.
const HEADINGS: [&[&str]; 4] = [
    &["pop_jan1", "jan1", "start_population", "people", "persons", "pop", "count"],
    &["asfr", "fertility", "fertility_rate", "births_per_woman"],
    &["births"],
    &["net_migration", "migration"],
];

/// One sex in one year, by single age. A figure is `None` when its column is absent or blank.
#[derive(Clone, Debug, Default)]
pub struct Yearly {
    pub population: Option<Vec<f64>>,
    pub fertility: Option<Vec<f64>>,
    pub births: Option<Vec<f64>>,
    pub migration: Option<Vec<f64>>,
}

#[derive(Clone, Debug, Default)]
pub struct People {
    pub tables: BTreeMap<Key, Yearly>,
    pub notes: Warnings,
}

type Line = (Age, u64, [Option<f64>; 4]);

pub fn read(rows: &mut Rows<'_>) -> Result<People> {
    let first = rows.sample.get(rows.frame.header + 1);
    let is_number = |i: usize| first.and_then(|row| row.1.get(i)).is_some_and(is_number);
    let roles = Columns::new(&rows.header, &Mapping::new(&[], rows.header.iter()));
    let mut columns = HEADINGS.map(|names| names.iter().find_map(|name| rows.column(name)));
    columns[0] = columns[0].or(rows.column("population").filter(|&i| is_number(i)));
    let (Some(age_column), Some(_), Some(people)) =
        (roles.find(ColumnRole::Age), roles.find(ColumnRole::Sex), columns[0])
    else {
        bail!(
            "a starting population needs the columns sex, age and pop_jan1, and may have year, \
             asfr or births, and net_migration"
        );
    };
    let mut keys = Keys::new(&roles, rows, Some(people));
    let mut lines: BTreeMap<Key, Vec<Line>> = BTreeMap::new();
    while rows.advance_to_data(age_column, &[people])? {
        let age = rows.age(age_column)?;
        if age.start().is_none() || !keys.read(rows)? || keys.key.sex == Some(Sex::Total) {
            continue;
        }
        let mut values = [None; 4];
        for (i, column) in
            columns.iter().enumerate().filter_map(|(i, column)| Some((i, (*column)?)))
        {
            values[i] = if i == 3 {
                rows.signed(Some(age), column)?
            } else {
                rows.optional(Some(age), column)?
            };
            if let Some(rate) = values[i].filter(|&rate| i == 1 && rate > 1.0) {
                return Err(rows.fault(
                    Some(age),
                    column,
                    &format!(
                        "{rate} births a year to each woman is too many: give a rate per woman, \
                         not per 1,000"
                    ),
                ));
            }
        }
        lines.entry(keys.key.clone()).or_default().push((age, rows.line(), values));
    }
    let mut result = People { tables: BTreeMap::new(), notes: Warnings::default() };
    result.notes.extend(rows.notes().into_iter().chain(keys.notes()).map(Warning::File));
    for (key, lines) in lines {
        let mut repairs = Vec::new();
        let yearly = by_single_age(lines, &mut repairs).with_context(|| key.to_string())?;
        result.notes.extend(repairs);
        result.tables.insert(key, yearly);
    }
    Ok(result)
}

fn by_single_age(mut lines: Vec<Line>, notes: &mut Vec<Repair>) -> Result<Yearly> {
    lines.sort_by_key(|(age, line, _)| (age.start(), *line));
    let labels: Vec<(Age, u64)> = lines.iter().map(|&(age, line, _)| (age, line)).collect();
    let bands = settle::of_labels(
        &labels,
        settle::Context { has_survivors: false, outlived: false, all_die: false },
        notes,
    )?;
    if bands[0].start != 0 || bands[bands.len() - 1].start < 65 {
        bail!(
            "the ages run from {} to {}: a projection needs them from 0 to at least 65",
            bands[0],
            bands[bands.len() - 1]
        );
    }
    let years = |band: &Band| band.width().unwrap_or(1.0);
    if bands.iter().any(|band| years(band) > 1.0) {
        notes.push(Repair::PeopleInBands);
    }
    let column = |i: usize| -> Result<Option<Vec<f64>>> {
        if lines.iter().all(|line| line.2[i].is_none()) {
            return Ok(None);
        }
        // Fertility is left blank outside the ages of childbearing.
        if let Some((age, line, _)) =
            lines.iter().find(|line| line.2[i].is_none() && matches!(i, 0 | 3))
        {
            bail!(
                "line {line}, age {age}, column '{}': the value is missing: fill it in, with 0 \
                 if there were none",
                HEADINGS[i][0]
            );
        }
        let spread = |(band, line): (&Band, &Line)| {
            std::iter::repeat_n(
                line.2[i].unwrap_or(0.0) / if i == 1 { 1.0 } else { years(band) },
                years(band) as usize,
            )
        };
        Ok(Some(bands.iter().zip(&lines).flat_map(spread).collect()))
    };
    Ok(Yearly {
        population: column(0)?,
        fertility: column(1)?,
        births: column(2)?,
        migration: column(3)?,
    })
}
