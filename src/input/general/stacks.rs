//! Making a series of each column of figures in each stack of rows that have one measure.

use std::collections::HashMap;

use anyhow::{Result, bail};

use super::address::Address;
use super::axes::Use;
use super::body::ByKey;
use super::draft::Draft;
use super::kinds::{Column, Kind};
use super::plan::Sense;
use super::series::{HEADER, Level, Series};
use crate::input::evidence::Strength;
use crate::input::grid::Ages;
use crate::input::mapping::{Filter, Mapping, is_same};
use crate::input::words::age::Age;
use crate::input::words::cause::is_known;
use crate::input::words::facets::{age_of_heading, of_labels};
use crate::input::words::measure::{Measure, settle_capitals};
use crate::input::words::role::{ColumnRole, Sign};

const MAX_SERIES: usize = 100_000;

/// More figures than any one table has ages.
const MAX_PROFILE: usize = 400;

/// What each of some labels says, in the light of the others.
fn facets_of(texts: &[&str], are_ages: bool) -> Vec<Level> {
    let mut positions = HashMap::new();
    let mut distinct = Vec::new();
    for &text in texts {
        positions.entry(text).or_insert_with(|| {
            distinct.push(text);
            distinct.len() - 1
        });
    }
    let facets = of_labels(&distinct, are_ages);
    texts.iter().map(|&text| (text.to_owned(), facets[positions[text]].clone())).collect()
}

/// What the header says of each column of figures.
fn of_columns(columns: &[&Column], ages: Ages) -> Vec<Vec<Level>> {
    let mut all = vec![Vec::new(); columns.len()];
    let count = columns.first().map_or(0, |column| column.parts.len());
    let texts = |level: usize| {
        columns.iter().map(|column| column.parts[level].as_str()).collect::<Vec<_>>()
    };
    let aged = |&level: &usize| texts(level).into_iter().filter_map(age_of_heading).count();
    let of_ages = (ages == Ages::Across).then(|| (0..count).max_by_key(aged)).flatten();
    for level in 0..count {
        for (levels, said) in all.iter_mut().zip(facets_of(&texts(level), of_ages == Some(level))) {
            levels.push(said);
        }
    }
    all
}

fn has_measure(levels: &[Level], test: fn(Measure) -> bool) -> bool {
    levels.iter().any(|(_, facets)| facets.meaning.measure.is_some_and(test))
}

fn has_name(levels: &[Level]) -> bool {
    levels.iter().any(|(_, facets)| facets.name.is_some())
}

/// Numbers the rows' combinations of measures. Returns the labels of each, by level.
fn stack(draft: &mut Draft) -> Vec<Vec<Level>> {
    let body = &draft.body;
    let mut levels: Vec<(usize, Vec<Level>)> = Vec::new();
    for (i, axis) in body.axes.iter().enumerate() {
        let guide = draft.labels.guides.iter().find(|guide| guide.axis == i);
        let is_measure =
            |label: usize| guide.is_none_or(|guide| matches!(guide.senses[label], Sense::Measure));
        if draft.uses[i].says == Use::Role(ColumnRole::Measure)
            || guide.is_some() && (0..axis.labels.len()).any(is_measure)
        {
            let text = |(label, text)| if is_measure(label) { text } else { "" };
            let texts: Vec<&str> = axis.texts().enumerate().map(text).collect();
            levels.push((i, facets_of(&texts, false)));
        }
    }
    let axes: Vec<usize> = levels.iter().map(|&(axis, _)| axis).collect();
    let mut by_key = ByKey::<u32>::default();
    let mut by_texts: HashMap<Vec<&str>, u32> = HashMap::new();
    let mut stacks = Vec::new();
    for row in body.rows() {
        draft.stacks.push(*by_key.entry(body.key(row, &axes)).or_insert_with(|| {
            let said = || levels.iter().map(|(axis, labels)| &labels[body.axes[*axis].at(row)]);
            *by_texts.entry(said().map(|(text, _)| text.as_str()).collect()).or_insert_with(|| {
                stacks.push(said().cloned().collect());
                stacks.len() as u32 - 1
            })
        }));
    }
    stacks
}

fn draw_profiles(draft: &mut Draft) -> Result<()> {
    let Draft { body, labels, stacks, series: all, .. } = draft;
    for row in body.rows() {
        let Some(address) = labels.address(body, row)? else { continue };
        for series in &mut all[stacks[row] as usize * body.width()..][..body.width()] {
            let profile = &mut series.profile;
            let Ok(figure) = body.figure(row, series.column) else {
                profile.has_blanks = true;
                continue;
            };
            profile.count += 1;
            profile.largest = profile.largest.max(figure);
            profile.has_fractions |= figure != figure as i64 as f64;
            let table = Address { age: None, ..address };
            if profile.first.len() < MAX_PROFILE && *profile.table.get_or_insert(table) == table {
                let age = address.age.or(series.address.age).and_then(Age::start);
                profile.first.extend(age.map(|age| (age, figure)));
            }
        }
    }
    for series in all {
        series.profile.first.sort_by_key(|&(age, _)| age);
    }
    Ok(())
}

/// Leaves out the columns that `--where header=VALUE` does not keep. Returns whether it names any.
fn sieve_header(all: &mut [Series], filters: &[Filter]) -> bool {
    let is_wanted = |text: &str| {
        filters.iter().any(|filter| filter.heading == HEADER && is_same(&filter.value, text))
    };
    let is_kept =
        |(text, facets): &Level| is_wanted(text) || facets.name.as_deref().is_some_and(is_wanted);
    let mut is_used = false;
    for level in 0..all.first().map_or(0, |series| series.levels.len()) {
        if all.iter().any(|series| is_kept(&series.levels[level])) {
            is_used = true;
            for series in all.iter_mut() {
                if !is_kept(&series.levels[level]) && series.levels[level].1.name.is_some() {
                    series.cover(Strength::Given, "--where keeps others");
                }
            }
        }
    }
    is_used
}

fn omit_useless(draft: &mut Draft) {
    let is_empty = draft.series.iter().all(|series| series.profile.count == 0);
    let has_flags = draft.publisher.has_flags;
    for series in draft.live_mut() {
        let is_needed = series.names().any(is_known)
            || series.given.is_some()
            || series.is(Measure::Deaths)
            || series.is(Measure::Exposure)
            || series.address != Address::default();
        let are_flags = has_flags && series.levels.iter().any(|(text, _)| text.is_empty());
        if series.is(Measure::Unused) && series.given.is_some() {
            series.cover(Strength::Given, "as given");
        } else if series.is(Measure::Unused) {
            series.omit(Strength::Words, "such figures make no life table");
        } else if series.profile.count == 0 && !is_empty && (!is_needed || are_flags) {
            series.omit(Strength::Figures, "it has no numbers");
        }
    }
}

/// Adds to `used` the filters that name some of the series.
pub fn find_series(
    draft: &mut Draft,
    mapping: &Mapping<'_>,
    filters: &[Filter],
    used: &mut Vec<Filter>,
) -> Result<()> {
    let stacks = stack(draft);
    let columns: Vec<&Column> = draft.head.of_kind(Kind::Figures).collect();
    if stacks.len() * columns.len() > MAX_SERIES {
        bail!(
            "the table has more than the limit of {MAX_SERIES} combinations of measure and column: \
             keep those you need, as --where can"
        );
    }
    let across = of_columns(&columns, draft.ages);
    let has_causes = draft.has_axis(ColumnRole::Cause);
    let holds_values = |(column, levels): (&&Column, &Vec<Level>)| {
        let is_value = has_measure(levels, |measure| measure == Measure::Value)
            || has_causes && has_measure(levels, Measure::is_by_cause);
        column.given().and_then(Measure::of_role).is_some_and(Measure::is_by_cause)
            || !has_name(levels) && is_value
    };
    let is_long = (has_causes || draft.has_axis(ColumnRole::Measure)) && draft.ages != Ages::Across;
    let has_values = is_long && columns.iter().zip(&across).any(holds_values);
    for (stack, down) in stacks.iter().enumerate() {
        let of_rows = down
            .iter()
            .filter(|(text, _)| !text.is_empty())
            .find_map(|(text, _)| mapping.role(text));
        for (i, (column, across)) in columns.iter().zip(&across).enumerate() {
            let is_letter = column.role == Some((ColumnRole::OneCause, Sign::Heading));
            let of_rows =
                of_rows.filter(|_| column.given().is_none_or(|role| role == ColumnRole::Value));
            let given = of_rows.or(column.given()).or(is_letter.then_some(ColumnRole::OneCause));
            let is_spare = has_values
                && has_name(across)
                && !has_measure(across, |_| true)
                && column.given().is_none();
            let telling =
                down.iter().filter(|_| !is_spare && (stacks.len() > 1 || !has_name(across)));
            let told = telling
                .max_by_key(|(_, facets)| (facets.name.is_some(), facets.meaning.precedence));
            let heading = told
                .map(|(text, _)| text)
                .filter(|text| !text.is_empty())
                .unwrap_or(&column.heading);
            let mut series =
                Series::new(stack, i, heading.clone(), [&across[..], down].concat(), given);
            if is_spare {
                series.omit(Strength::Figures, "another column has the figures");
            }
            draft.series.push(series);
        }
    }
    draw_profiles(draft)?;
    if sieve_header(&mut draft.series, filters) {
        used.extend(filters.iter().filter(|filter| filter.heading == HEADER).cloned());
    }
    settle_capitals(
        &mut draft.series.iter_mut().map(|series| &mut series.meaning).collect::<Vec<_>>(),
    );
    omit_useless(draft);
    Ok(())
}
