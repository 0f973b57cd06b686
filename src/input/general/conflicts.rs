//! Series that claim the same place in the tables, or that have too little said of their place.

use std::collections::HashMap;

use super::address::{Address, Subject};
use super::draft::{DEATHS, Draft};
use super::plan::{Shape, Task};
use super::series::{Series, State};
use crate::data::Sex;
use crate::input::evidence::Strength;
use crate::input::grid::Ages;
use crate::input::mapping::{by_position, flag};
use crate::input::reading::Reading;
use crate::input::words::measure::{Measure, Precedence};
use crate::input::words::role::ColumnRole;

/// Two counts of the same people are within this ratio, even if one is of several years.
const SAME_PEOPLE: std::ops::RangeInclusive<f64> = 0.05..=20.0;

/// Of two series for one place, the greater by this has the plainer heading.
fn rank(series: &Series) -> impl Ord + use<> {
    let is_table_total =
        series.is(Measure::CohortDeaths) && series.meaning.precedence == Precedence::Symbol;
    (
        series.given.is_some(),
        series.profile.count > 0,
        !series.is_named(),
        !is_table_total,
        series.meaning.stock.is_none(),
        series.meaning.precedence,
        series.levels.first().is_some_and(|(text, _)| text.to_lowercase().contains("numeric")),
    )
}

fn are_alike(draft: &Draft, first: &Series, second: &Series) -> bool {
    if first.column == second.column {
        let is_level = second.state == State::Read(Task::Level);
        return is_level && draft.has_axis(ColumnRole::Cause) && first.heading == second.heading;
    }
    let [a, b] = [&first.profile, &second.profile];
    a.count > 0
        && (a.count, a.largest) == (b.count, b.largest)
        && a.figures().zip(b.figures()).all(|(a, b)| (a - b).abs() <= 1e-9 * a)
}

fn doubt_twins(draft: &Draft, first: &Series, second: &Series, role: ColumnRole) -> Option<String> {
    let are_unknown = first.is_named() && second.is_named() && !first.names().eq(second.names());
    let ratio = first.profile.largest / second.profile.largest;
    let are_far_apart = role == ColumnRole::Exposure
        && ratio.is_normal()
        && first.meaning.scale == second.meaning.scale
        && !SAME_PEOPLE.contains(&ratio);
    let is_given = first.given.is_some() || second.given.is_some();
    let is_plain = rank(first) != rank(second) && (is_given || !are_unknown && !are_far_apart);
    if second.address.cause().is_none() && (is_plain || are_alike(draft, first, second)) {
        return None;
    }
    if first.heading != second.heading {
        return Some(format!(
            "'{}' and '{}' both look like {role}: choose as with {}, or leave one out with {}",
            first.heading,
            second.heading,
            flag("column", role, &first.heading),
            flag("column", "ignore", &second.heading)
        ));
    }
    let position = by_position(draft.column_of(second)?.index);
    Some(format!(
        "the column '{}' appears twice: tell the second apart with {}, leave it out with {}, or \
         read one block with --cells",
        second.heading,
        flag("label", &position, "HEADING"),
        flag("column", "ignore", &position)
    ))
}

/// Of two series with the same figures, keeps the one whose heading is the plainer.
fn keep_one_of_each(draft: &mut Draft, reading: &mut Reading) {
    let has_one_stack =
        draft.has_axis(ColumnRole::Cause) && draft.series.len() == draft.body.width();
    let mut holders = HashMap::new();
    for i in 0..draft.series.len() {
        let series = &draft.series[i];
        let (State::Read(task), Some(measure)) = (series.state, series.meaning.measure) else {
            continue;
        };
        let role = if task == Task::Deaths && DEATHS.contains(&measure) {
            ColumnRole::Deaths
        } else {
            measure.role()
        };
        let subject = series.address.subject.filter(|&subject| subject != Subject::AllCauses);
        let stack = (has_one_stack && task != Task::Level).then_some(series.stack);
        let key = (Address { subject, ..series.address }, role, series.division.clone(), stack);
        let holder = holders.entry(key).or_insert(i);
        if *holder == i {
            continue;
        }
        let first = &draft.series[*holder];
        let doubt = doubt_twins(draft, first, series, role);
        let is_settled = doubt.is_some() || are_alike(draft, first, series);
        let spare = if rank(series) > rank(first) { std::mem::replace(holder, i) } else { i };
        let strength = if is_settled { Strength::Figures } else { Strength::Words };
        draft.series[spare].omit(strength, "another column has such figures");
        reading.doubts(doubt);
    }
}

/// Every series must have an age, and whatever else runs across.
fn check_addresses(draft: &Draft, reading: &mut Reading) {
    type IsIn = fn(&Address) -> bool;
    let parts: [(&str, IsIn); 4] = [
        ("age", |address| address.age.is_some()),
        ("sex", |address| address.sex.is_some()),
        ("year", |address| address.period.is_some()),
        ("population", |address| address.population.is_some()),
    ];
    for (part, is_in) in parts.into_iter().skip(usize::from(draft.ages != Ages::Across)) {
        let Some(with) = draft.live().find(|series| is_in(&series.address)) else { continue };
        for without in draft.live().filter(|series| !is_in(&series.address)) {
            let Some(column) = draft.column_of(without) else { continue };
            let heading =
                column.parts.iter().rfind(|text| !text.is_empty()).unwrap_or(&column.heading);
            let meaning = match part {
                "age" => "AGE".to_owned(),
                _ => format!("{} {heading}", part.to_uppercase()),
            };
            reading.unknown_label(&column.heading, heading);
            reading.doubt(format!(
                "the column '{}' names no {part}, as '{}' does: give {}, or leave it out with {}",
                column.heading,
                draft.column_of(with).map_or(&with.heading, |column| &column.heading),
                flag("label", heading, &meaning),
                flag("column", "ignore", &column.heading)
            ));
        }
    }
}

/// Deaths by sex beside one exposure make one table, of both sexes.
fn add_sexes(draft: &mut Draft) {
    let of = |task: Task| draft.live().filter(move |series| series.state == State::Read(task));
    let has_one_exposure =
        draft.has(Measure::Exposure) && of(Task::Level).all(|series| series.address.sex.is_none());
    let has = |sex: Sex| of(Task::Deaths).any(|series| series.address.sex == Some(sex));
    let are_counts =
        of(Task::Deaths).all(|series| series.is(Measure::Deaths) && series.address.sex.is_some());
    if !(has_one_exposure && are_counts && has(Sex::Female) && has(Sex::Male)) {
        return;
    }
    let has_total = has(Sex::Total);
    for series in draft.live_mut() {
        match series.address.sex.replace(Sex::Total) {
            Some(Sex::Total) | None => {}
            Some(_) if has_total => series.cover(Strength::Words, "another column has the whole"),
            Some(sex) => series.division += &sex.to_string(),
        }
    }
    draft
        .notes
        .push("the exposures are not by sex, so the sexes' deaths were taken together".to_owned());
}

/// Deaths and exposures that run across must share a period, and one-year probabilities need single
/// ages.
fn check_periods(draft: &Draft, reading: &mut Reading) {
    let periods = |measure: Measure| {
        let flows =
            draft.live().filter(move |series| series.is(measure) && series.meaning.stock.is_none());
        flows.filter_map(|series| series.address.period)
    };
    if let Some((deaths, exposed)) =
        periods(Measure::Deaths).next().zip(periods(Measure::Exposure).next())
        && !periods(Measure::Deaths)
            .any(|period| periods(Measure::Exposure).any(|other| other == period))
    {
        reading.doubt(format!(
            "the deaths are for {deaths} and the exposures for {exposed}: give the person-years of \
             the deaths' own years, under a heading with those years or none"
        ));
    }
    for series in
        draft.live().filter(|series| series.is(Measure::Probability) && series.given.is_none())
    {
        let is_sparse = series.profile.first.windows(2).any(|pair| pair[1].0 - pair[0].0 > 1);
        if is_sparse && series.heading.starts_with("1q") {
            reading.doubt(format!(
                "'{}' is for one year, and some ages are missing: give every age, or if it is for \
                 whole bands give {}",
                series.heading,
                flag("column", "qx", &series.heading)
            ));
        }
    }
}

pub fn resolve(shape: Shape, draft: &mut Draft, reading: &mut Reading) {
    keep_one_of_each(draft, reading);
    add_sexes(draft);
    check_addresses(draft, reading);
    check_periods(draft, reading);
    let is_summed =
        !draft.labels.summed.is_empty() || draft.live().any(|series| !series.division.is_empty());
    if is_summed && !matches!(shape, Shape::Exposures | Shape::Counts | Shape::Deaths { .. }) {
        reading.doubt(
            "the people are divided further, and only counts can be added up: keep one division \
             with --where HEADING=VALUE"
                .to_owned(),
        );
    }
    if draft.has(Measure::InitialExposure) && shape != Shape::Counts {
        reading.doubt(
            "initial exposures go only with deaths in the same table: give person-years, and name \
             them with --column exposure=HEADING"
                .to_owned(),
        );
    }
}
