//! Columns that give the first and the last day that each row covers.

use std::collections::HashSet;

use super::body::{Axis, Body};
use super::plan::Spoiler;
use crate::input::mapping::flag;
use crate::input::words::period::days_between;
use crate::input::words::vocabulary::{END_HEADINGS, START_HEADINGS};
use crate::input::words::{Plain, Terms};

/// A year of whole weeks has 52 or 53 of them.
const DAYS_IN_A_YEAR: std::ops::RangeInclusive<f64> = 357.0..=373.0;

/// The rows whose dates are not one year apart.
pub fn other_than_a_year(body: &Body) -> Option<Spoiler> {
    let find = |words: Terms| {
        let has_dates = |axis: &Axis| axis.texts().any(|text| !days_between(text, text).is_empty());
        body.axes
            .iter()
            .position(|axis| words.occur_in(&Plain::new(&axis.heading)) && has_dates(axis))
    };
    let axes = vec![find(START_HEADINGS)?, find(END_HEADINGS)?];
    let (mut seen, mut keys, mut first) = (HashSet::new(), HashSet::new(), None);
    for row in body.rows().filter(|&row| seen.insert(body.key(row, &axes))) {
        let [start, end] =
            [0, 1].map(|i| &body.axes[axes[i]].labels[body.axes[axes[i]].at(row)].text);
        let spans = days_between(start, end);
        if !spans.is_empty() && !spans.iter().any(|days| DAYS_IN_A_YEAR.contains(days)) {
            keys.insert(body.key(row, &axes));
            first.get_or_insert((body.lines[row], start, end));
        }
    }
    let (line, start, end) = first?;
    let fault = format!(
        "line {line}: the deaths are from {start} to {end}, and part of a year, or more than one, \
         gives wrong rates against a year's people: choose a whole year, or if the exposures are \
         the person-years between those dates give {}",
        flag("column", "ignore", &body.axes[axes[1]].heading)
    );
    Some(Spoiler { axes, keys, fault })
}
