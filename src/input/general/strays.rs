//! The figures' check on the words: that what is taken for a cause is one, and that what is left out
//! is none.

use super::axes::Use;
use super::draft::{Draft, LEVELS};
use super::kinds::{Column, Kind};
use super::plan::{Shape, Task};
use super::series::{Series, State};
use crate::input::evidence::Strength;
use crate::input::mapping::flag;
use crate::input::reading::Reading;
use crate::input::words::Plain;
use crate::input::words::cause::{is_known, is_placeholder, is_rest};
use crate::input::words::measure::{Meaning, Measure, Precedence};
use crate::input::words::role::ColumnRole;
use crate::input::words::vocabulary::NOT_CAUSES;

/// Causes split a life table's deaths if they are within this share of them, at this share of the
/// ages. The few that miss are mistakes in the table, which are for it to name.
const SPLIT_ERROR: f64 = 0.05;
const SPLIT_AGES: f64 = 0.8;

/// No one cause has this share of the deaths from 1 to 14, once there are enough of them to tell.
const MOST_OF_CHILDRENS: f64 = 0.7;
const ENOUGH_CHILDREN: f64 = 30.0;

/// A confidence limit is within this many Poisson standard errors of its count.
const NEAR_ERRORS: f64 = 5.0;

/// Each series is set beside every other, which is too slow for more than this many.
const MAX_COMPARED: usize = 500;

fn remedy(heading: &str) -> String {
    format!(
        "say what it is with {}, where ROLE is ignore, one-cause, total, exposure, lx, qx or mx",
        flag("column", "ROLE", heading)
    )
}

fn causes_beside<'a>(
    draft: &'a Draft,
    other: &'a Series,
) -> impl Iterator<Item = &'a Series> + Clone {
    draft.causes().filter(|cause| cause.is_beside(other))
}

fn cause_name<'a>(draft: &'a Draft, series: &Series) -> &'a str {
    series.address.cause().map_or("", |cause| &draft.labels.names.causes[cause].name)
}

/// Whether a series was taken for a cause only because nothing else is known of it.
fn is_guessed(draft: &Draft, series: &Series) -> bool {
    let Some(label) = series.address.cause().map(|cause| &draft.labels.names.causes[cause]) else {
        return false;
    };
    let is_plain = label.is_stated || is_known(&label.name) || is_placeholder(&label.name);
    series.is_live() && series.meaning.precedence == Precedence::Number && !is_plain
}

/// Whether the causes of the first table make up what its `lx`, `qx` or `mx` implies.
fn split_the_level(draft: &Draft) -> bool {
    let whole = |measure: Measure| {
        draft.live().find(|series| series.is(measure) && series.address.cause().is_none())
    };
    let Some(level) = LEVELS.into_iter().find_map(whole) else { return true };
    let wholes: Vec<f64> = if level.is(Measure::Survivors) {
        level.profile.first.windows(2).map(|pair| pair[0].1 - pair[1].1).collect()
    } else {
        level.profile.figures().collect()
    };
    let has_total = whole(Measure::CohortDeaths).is_some();
    let causes = causes_beside(draft, level);
    let rounding = if level.profile.largest > 100.0 { causes.clone().count() as f64 } else { 0.0 };
    let fits = |&(i, whole): &(usize, &f64)| {
        let sum: f64 = causes.clone().filter_map(|cause| cause.profile.figures().nth(i)).sum();
        let slack = SPLIT_ERROR * whole + rounding;
        sum <= whole + slack && (has_total || sum >= whole - slack)
    };
    wholes.iter().enumerate().filter(fits).count() as f64 >= SPLIT_AGES * wholes.len() as f64
}

fn outweighs_in_childhood(draft: &Draft, series: &Series) -> bool {
    let young = |series: &Series| -> f64 {
        let ages = series.profile.first.iter().filter(|(age, _)| (1..15).contains(age));
        ages.map(|(_, deaths)| deaths).sum()
    };
    let causes = causes_beside(draft, series);
    young(series) >= ENOUGH_CHILDREN
        && causes.clone().any(|cause| is_rest(cause_name(draft, cause)))
        && young(series) > MOST_OF_CHILDRENS * causes.map(young).sum::<f64>()
}

/// What the causes' figures are like, for another series to differ from.
struct Usual {
    are_counts: bool,
    are_whole: bool,
}

impl Usual {
    fn of(draft: &Draft) -> Self {
        let whole = draft.causes().filter(|cause| !cause.profile.has_fractions).count();
        Self {
            are_counts: draft.causes().any(|cause| cause.profile.largest > 1.0),
            are_whole: whole * 2 > draft.causes().count(),
        }
    }

    /// How a series' figures differ from a cause's, if they do.
    fn difference(&self, series: &Series) -> Option<&'static str> {
        let profile = &series.profile;
        if profile.falls() {
            Some("only falls with age, as few causes do")
        } else if profile.is_within_one() && self.are_counts {
            Some("stays within 0 and 1, unlike the other causes")
        } else {
            (profile.has_fractions && self.are_whole)
                .then_some("has fractions, where the other causes have whole numbers")
        }
    }
}

/// Leaves out the guessed causes that are plainly none, and doubts those that look like no deaths.
pub fn check_causes(draft: &mut Draft, shares: bool, reading: &mut Reading) {
    let guessed: Vec<usize> =
        (0..draft.series.len()).filter(|&i| is_guessed(draft, &draft.series[i])).collect();
    let is_checked = draft.has_any(&LEVELS) && !shares && !draft.has(Measure::Exposure);
    let are_spare =
        is_checked && guessed.len() == draft.causes().count() && !split_the_level(draft);
    let has_unsteady =
        draft.live().any(|series| !series.is(Measure::Exposure) && !series.profile.is_steady());
    let usual = Usual::of(draft);
    for i in guessed {
        let series = &draft.series[i];
        let heading = &series.heading;
        let by_words = (NOT_CAUSES.occur_in(&Plain::new(heading)) || heading.contains('%'))
            .then_some("does not look like the deaths of a cause");
        let is_heavy = draft.series.len() <= MAX_COMPARED && outweighs_in_childhood(draft, series);
        let by_weight =
            is_heavy.then_some("has most of the figures for children, as no one cause does");
        if are_spare {
            draft.series[i].omit(Strength::Figures, "it does not split the table's deaths");
        } else if series.profile.is_steady() && has_unsteady {
            draft.series[i].omit(Strength::Figures, "it is constant, or numbers the rows");
        } else if let Some(sign) =
            by_words.or(usual.difference(series)).or(by_weight).filter(|_| !is_checked)
        {
            reading.doubt(format!("the column '{heading}' {sign}: {}", remedy(heading)));
        }
    }
}

/// Doubts a column that is taken for all the deaths only because its heading is a bare unit.
pub fn check_bare_units(draft: &Draft, reading: &mut Reading) {
    for series in draft.live() {
        let is_bare = series.meaning.scale.is_some()
            && series.address.subject.is_none()
            && series.given.is_none()
            && series.evidence.strength == Strength::Assumed;
        if is_bare && causes_beside(draft, series).any(|cause| cause.meaning.scale.is_none()) {
            let heading = &series.heading;
            reading.doubt(format!(
                "the heading '{heading}' gives a unit and no more: say what the column is with {}",
                flag("label", heading, "HEADING")
            ));
        }
    }
}

/// Whether a series has all the deaths, by more than an assumption.
fn is_said_total(series: &Series) -> bool {
    let is_said = series.is_total() || series.evidence.strength > Strength::Assumed;
    series.state == State::Read(Task::Deaths) && series.address.cause().is_none() && is_said
}

/// Whether the figures bear out that a series, which its words leave out, holds no deaths.
fn is_borne_out(draft: &Draft, series: &Series, usual: &Usual) -> bool {
    let profile = &series.profile;
    let causes: Vec<&Series> = draft
        .causes()
        .filter(|cause| cause.is_beside(series) || !cause.is_beside(&draft.series[0]))
        .collect();
    let causes: Vec<&Series> = causes
        .iter()
        .copied()
        .filter(|cause| cause.is_beside(causes[0]) && cause.state == State::Read(Task::Deaths))
        .collect();
    let sum = |age: u32| causes.iter().map(|cause| cause.profile.at(age)).sum::<Option<f64>>();
    if let Some(total) = draft
        .live()
        .filter(|other| is_said_total(other))
        .find(|total| causes.first().is_none_or(|cause| cause.is_beside(total)))
    {
        // Beside a total no death is lost, but the column is a cause if it is just what is lacking.
        let is_lacking = |&(age, figure): &(u32, f64)| {
            total
                .profile
                .at(age)
                .zip(sum(age))
                .is_some_and(|(total, sum)| (total - sum - figure).abs() <= 1e-6 * total)
        };
        return profile.largest == 0.0
            || profile.first.len() < 3
            || !profile.first.iter().all(is_lacking);
    }
    let words = Plain::new(&series.heading);
    let is_about = |cause: &Series| {
        let name = Plain::new(cause_name(draft, cause));
        let name = cause
            .levels
            .last()
            .map(|(_, facets)| &facets.meaning.rest)
            .filter(|rest| !rest.is_empty())
            .unwrap_or(&name);
        let is_named =
            !name.is_empty() && name.words().all(|word| words.words().any(|other| other == word));
        // "Heart rate disorders" is no rate of "heart". A limit of an interval is near its cause.
        let says_more = Meaning::of(&series.heading).rest.words().count() > name.words().count();
        let is_near = |&(age, figure): &(u32, f64)| {
            cause.profile.at(age).is_some_and(|deaths| {
                (figure - deaths).abs() <= NEAR_ERRORS * (deaths + 1.0).sqrt()
            })
        };
        *name != words && is_named && (!says_more || profile.first.iter().all(is_near))
    };
    let exposure = draft.live().find(|other| other.is(Measure::Exposure));
    let exposure = |age: u32| exposure?.profile.at(age);
    let is_near_exposure = |&(age, figure): &(u32, f64)| {
        exposure(age).is_some_and(|years| (0.5 * years..=2.0 * years).contains(&figure))
    };
    profile.is_steady()
        || profile.falls_after_infancy()
        || usual.difference(series).is_some()
        || profile.first.iter().all(is_near_exposure)
        || profile.is_ratio(sum, exposure)
        || causes.iter().any(|cause| {
            is_about(cause)
                || profile.is_ratio(|age| cause.profile.at(age), exposure)
                || profile.is_ratio(|age| cause.profile.at(age), sum)
        })
}

/// Whether only its heading keeps a column that is not among the figures from being a cause.
fn is_set_aside(draft: &Draft, column: &Column) -> bool {
    let axis = draft.body.axes.iter().position(|axis| axis.column == Some(column.index));
    let is_needless = |axis: usize| {
        let others: Vec<usize> = (0..draft.uses.len())
            .filter(|&i| i != axis && draft.uses[i].says.tells_rows_apart())
            .collect();
        !matches!(draft.uses[axis].says, Use::Beside(_))
            && draft.body.combinations(&others) == draft.body.lines.len()
    };
    column.could_be_counts
        && column.kind.evidence.strength == Strength::Words
        && (column.kind.says == Kind::Ignored || axis.is_some_and(is_needless))
}

/// Where the causes run across and nothing else gives all the deaths, a word alone drops no column.
pub fn check_omissions(draft: &Draft, shape: Shape, shares: bool, reading: &mut Reading) {
    let has_causes = |column: &&Column| {
        let mut axes = draft.body.axes.iter().zip(&draft.uses);
        axes.any(|(axis, claim)| {
            axis.column == Some(column.index) && claim.says == Use::Role(ColumnRole::Cause)
        })
    };
    // A column of causes that the rows do not need, with a new number on each, may be counts.
    for column in draft.head.columns.iter().filter(has_causes) {
        reading.doubts(is_set_aside(draft, column).then(|| could_be_deaths(&column.heading)));
    }
    let is_checked = shape == Shape::LifeTable && draft.has_any(&LEVELS) && !shares;
    // Counts that are said to be probabilities are refused as such.
    let is_above_one = |cause: &Series| cause.profile.largest > cause.meaning.scale.unwrap_or(1.0);
    let is_unsound = matches!(shape, Shape::Probabilities(_)) && draft.causes().any(is_above_one);
    if draft.causes().next().is_none()
        || is_checked
        || is_unsound
        || draft.series.len() > MAX_COMPARED
    {
        return;
    }
    let usual = Usual::of(draft);
    let is_by_words = |series: &&Series| {
        let is_dropped =
            !series.is_live() || series.is(Measure::Lived) && shape != Shape::LifeTable;
        is_dropped
            && series.evidence.strength == Strength::Words
            && series.profile.count > 0
            && series.given.is_none()
    };
    let doubted = draft
        .series
        .iter()
        .filter(is_by_words)
        .filter(|series| !is_borne_out(draft, series, &usual));
    let mut headings: Vec<&String> = doubted.map(|series| &series.heading).collect();
    let has_total = draft.live().any(is_said_total);
    let set_aside = draft.head.columns.iter().filter(|column| {
        is_set_aside(draft, column) && !(has_total && column.kind.says == Kind::Ignored)
    });
    headings.extend(set_aside.map(|column| &column.heading));
    reading.doubts(headings.into_iter().map(|heading| could_be_deaths(heading)));
}

fn could_be_deaths(heading: &str) -> String {
    format!(
        "the heading '{heading}' is like no cause's, but its figures could be deaths: give {} if \
         they are, or else {}",
        flag("column", "one-cause", heading),
        flag("column", "ignore", heading)
    )
}
