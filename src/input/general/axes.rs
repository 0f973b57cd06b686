//! What each column of labels is for: from its heading, its labels, and whether rows need it.

use std::collections::BTreeSet;

use super::body::{Axis, Body, SECTION};
use crate::input::grid::Ages;
use crate::input::icd::Codes;
use crate::input::mapping::{Mapping, flag};
use crate::input::reading::Reading;
use crate::input::words::Plain;
use crate::input::words::cause::{is_decrement, is_known, is_rest, is_total};
use crate::input::words::measure::{Meaning, Precedence};
use crate::input::words::number::is_number;
use crate::input::words::period::Period;
use crate::input::words::role::{ColumnRole, Sign};
use crate::input::words::sex::Sexes;
use crate::input::words::vocabulary::{
    ADDITIVE, BIRTH_HEADINGS, PART_OF_YEAR_HEADINGS, PREFERRED, TOTAL,
};
use crate::names;

/// So many labels tell what an axis is.
const ENOUGH: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Use {
    Role(ColumnRole),
    /// It has the codes or the names of another axis's labels.
    Beside(usize),
    /// Only the rows with this label are read.
    Chosen(usize),
    /// Its labels divide the people, and their counts are added.
    Summed,
    Noise,
}

/// What the columns of figures show of the table.
pub struct Across {
    pub has_causes: bool,
    pub exposure: Option<usize>,
}

pub fn is_whole(label: &str) -> bool {
    let words = Plain::new(label);
    is_total(label)
        || words.words().next().is_some_and(|first| TOTAL.has(first))
            && words.words().count() <= 4
            && !is_known(label)
}

/// Whether names are of causes, as a third of them plainly are.
pub fn are_causes<'a>(names: impl Iterator<Item = &'a str>) -> bool {
    let names: Vec<&str> =
        names.filter(|own| !own.is_empty() && !is_total(own)).take(ENOUGH).collect();
    let is_plain = |name: &&&str| {
        is_known(name) && !is_rest(name) || Codes::of_label(name).is_some_and(|own| own.is_list())
    };
    let plain = names.iter().filter(is_plain).count();
    plain > 0 && (plain * 3 >= names.len() || names.iter().any(|name| is_decrement(name)))
}

fn by_contents(axis: &Axis) -> Option<ColumnRole> {
    if axis.labels.len() == 1 && super::head::heads_labels(&axis.labels[0].text) {
        return None;
    }
    let texts = || axis.texts().filter(|own| !own.is_empty()).take(ENOUGH);
    let parts = || texts().filter(|own| !is_total(own));
    parts().next()?;
    let sexes = Sexes::among(texts());
    let is_measure = |text: &str| {
        let own = Meaning::of(text);
        text.len() > 1
            && (own.measure.is_some() || own.scale.is_some())
            && (own.rest.is_empty() || own.precedence >= Precedence::Phrase && !is_known(text))
    };
    let measures = texts().filter(|own| is_measure(own)).count();
    if parts().all(|own| {
        !is_number(own) && sexes.of(own).is_some() && (own.len() > 1 || axis.labels.len() > 1)
    }) {
        Some(ColumnRole::Sex)
    } else if parts().all(|own| Period::evident(own).is_some()) {
        Some(ColumnRole::Year)
    } else if are_causes(texts())
        && (axis.labels.len() > 1
            || axis.column.is_some() && texts().all(|own| own.split(' ').count() < 5))
    {
        Some(ColumnRole::Cause)
    } else {
        let is_title = axis.column.is_none() && axis.labels.len() == 1;
        (measures * 2 > texts().count() && !is_title).then_some(ColumnRole::Measure)
    }
}

struct Judge<'a> {
    body: &'a Body,
    uses: Vec<Use>,
}

impl Judge<'_> {
    fn holder(&self, role: ColumnRole) -> Option<usize> {
        self.uses.iter().position(|own| *own == Use::Role(role))
    }

    /// The axes that tell rows apart so far.
    fn used(&self) -> Vec<usize> {
        let is_used = |&i: &usize| {
            !matches!(self.uses[i], Use::Noise | Use::Beside(_))
                && self.body.axes[i].labels.len() > 1
        };
        (0..self.uses.len()).filter(is_used).collect()
    }

    /// Gives each role to the axis whose heading has the best claim to it, names before codes.
    fn by_headings(&mut self) {
        let axes = &self.body.axes;
        let length = |axis: &Axis| {
            axis.texts()
                .take(ENOUGH)
                .filter(|own| own.chars().filter(|c| c.is_lowercase()).count() > 2)
                .count()
        };
        let mut claims: Vec<(usize, ColumnRole, Sign)> =
            (0..axes.len()).filter_map(|i| axes[i].role.map(|own| (i, own.0, own.1))).collect();
        claims.sort_by_key(|&(i, _, sign)| {
            (sign, std::cmp::Reverse((axes[i].labels.len(), length(&axes[i]))))
        });
        for (i, role, sign) in claims {
            let is_blank = axes[i].texts().all(str::is_empty);
            let is_free = match role {
                ColumnRole::Measure => sign != Sign::Code,
                ColumnRole::Age => false,
                _ => self.holder(role).is_none(),
            };
            if role.is_of_labels() && is_free && !is_blank && sign != Sign::Section {
                self.uses[i] = Use::Role(role);
            }
        }
    }

    /// Those of the other axes without which some rows would be the same.
    fn needed(&self, guesses: &[Option<ColumnRole>]) -> Vec<usize> {
        let axes = &self.body.axes;
        // Row numbers and flags tell apart even rows that are repeats.
        let is_numbering = |axis: &Axis| {
            axis.labels.len() == self.body.lines.len()
                && axis
                    .texts()
                    .map(|own| own.parse::<u64>().ok())
                    .is_sorted_by(|a, b| a.is_some() && a < b)
        };
        let has_blanks = |axis: &Axis| axis.column.is_some() && axis.texts().any(str::is_empty);
        let could_be = |&i: &usize| {
            self.uses[i] == Use::Noise
                && axes[i].labels.len() > 1
                && (guesses[i].is_some() || !is_numbering(&axes[i]) && !has_blanks(&axes[i]))
        };
        let mut others: Vec<usize> = (0..axes.len()).filter(could_be).collect();
        let count = |others: &[usize]| self.body.combinations(&[&self.used(), others].concat());
        if others.is_empty() || count(&[]) == self.body.lines.len() {
            return Vec::new();
        }
        let all = count(&others);
        let wordiness = |i: usize| axes[i].texts().take(ENOUGH).map(str::len).sum::<usize>();
        others.sort_by_key(|&i| {
            (guesses[i].is_some(), std::cmp::Reverse(axes[i].labels.len()), wordiness(i))
        });
        for axis in others.clone() {
            let rest: Vec<usize> = others.iter().copied().filter(|&own| own != axis).collect();
            if count(&rest) == all {
                others = rest;
            }
        }
        others
    }

    /// What to do with an axis that tells rows apart, and has no role that is still free.
    fn further(&self, i: usize, across: &Across, reading: &mut Reading) -> Use {
        let axis = &self.body.axes[i];
        let heading = &axis.heading;
        let words = Plain::new(heading);
        let others: Vec<usize> = self.used().into_iter().filter(|&own| own != i).collect();
        let shares_exposure =
            across.exposure.is_some_and(|column| self.body.repeats(column, &others));
        let has_causes = across.has_causes || self.holder(ColumnRole::Cause).is_some();
        let preferred = axis.texts().position(|own| PREFERRED.occur_in(&Plain::new(own)));
        let is_numbering =
            axis.labels.len() * 2 > self.body.lines.len() && self.holder(ColumnRole::Age).is_some();
        let is_of_time = PART_OF_YEAR_HEADINGS.hold(&words);
        if shares_exposure && !has_causes && !is_of_time && !is_numbering && preferred.is_none() {
            return Use::Role(ColumnRole::Cause);
        }
        if let Some(label) = preferred.or_else(|| {
            super::titles::only(
                axis.texts().enumerate().filter(|own| is_whole(own.1)).map(|own| own.0),
            )
        }) {
            return Use::Chosen(label);
        }
        let is_birth = BIRTH_HEADINGS.occur_in(&words) && self.holder(ColumnRole::Year).is_some();
        if is_birth && !shares_exposure
            || axis.texts().all(|own| ADDITIVE.occur_in(&Plain::new(own)))
        {
            return Use::Summed;
        }
        let is_other_role = axis.role.is_some_and(|own| own.0 != ColumnRole::Population);
        if self.holder(ColumnRole::Population).is_none()
            && !shares_exposure
            && !is_numbering
            && !is_of_time
            && !is_other_role
        {
            return Use::Role(ColumnRole::Population);
        }
        let labels: Vec<&str> = axis.texts().collect();
        if !is_of_time {
            reading.doubt(format!(
                "the column '{heading}' tells rows apart ({}), and is not known: keep one value, \
                 as with {}, or say what it holds with {} or {}",
                names::list(&labels, 4),
                flag("where", heading, labels[0]),
                flag("column", "cause", heading),
                flag("column", "population", heading)
            ));
        }
        Use::Chosen(0)
    }

    /// Finds the codes of the causes and the populations, or their names.
    fn pair(&mut self) {
        for holder in [ColumnRole::Cause, ColumnRole::Population]
            .map(|role| self.holder(role))
            .into_iter()
            .flatten()
        {
            let axes = &self.body.axes;
            let count = axes[holder].labels.len();
            for i in 0..axes.len() {
                let is_of_role =
                    axes[i].role.map(|own| own.0) == axes[holder].role.map(|own| own.0);
                let is_near = axes[i]
                    .column
                    .zip(axes[holder].column)
                    .is_some_and(|(a, b)| a.abs_diff(b) == 1);
                let blanks = axes[i].texts().filter(|own| own.is_empty()).count();
                let could_be =
                    axes[i].labels.len() == count || blanks > 0 && axes[i].labels.len() * 2 > count;
                if self.uses[i] == Use::Noise
                    && could_be
                    && blanks < axes[i].labels.len()
                    && (is_of_role && axes[i].role.is_some()
                        || is_near && axes[i].role.is_none() && count > 1)
                    && self.body.combinations(&[holder, i]) == count
                {
                    self.uses[i] = Use::Beside(holder);
                }
            }
        }
    }

    fn check(&self, reading: &mut Reading) {
        let axes = &self.body.axes;
        for (axis, own) in axes.iter().zip(&self.uses) {
            let is_whole = matches!(own, Use::Chosen(label) if is_whole(&axis.labels[*label].text))
                || axis.texts().all(|own| own.is_empty() || is_whole(own));
            if PART_OF_YEAR_HEADINGS.hold(&Plain::new(&axis.heading))
                && !is_whole
                && !matches!(own, Use::Role(_))
            {
                reading.doubt(format!(
                    "the column '{0}' divides the year, and part of a year gives rates that are \
                     too low: add up whole years first, or if each row has its own person-years \
                     give {1}",
                    axis.heading,
                    flag("column", "population", &axis.heading)
                ));
            }
        }
        let Some(age) = self.holder(ColumnRole::Age).map(|age| &axes[age]) else { return };
        if Plain::new(&age.heading).as_str().ends_with(" id")
            && age.role.is_some_and(|own| own.1 == Sign::Code)
        {
            reading.doubt(format!(
                "the column '{}' numbers the age groups, and does not give their ages: get the \
                 data again with names, or if these are ages give {}",
                age.heading,
                flag("column", "age", &age.heading)
            ));
        }
        let differs = |other: &&Axis| {
            self.body
                .rows()
                .any(|row| age.labels[age.at(row)].text != other.labels[other.at(row)].text)
        };
        let twins =
            axes.iter().filter(|other| other.heading == age.heading && other.column.is_some());
        if twins.into_iter().any(|other| differs(&other)) {
            reading.doubt(format!(
                "two columns are headed '{}', with different ages: put one table under the other",
                age.heading
            ));
        }
    }
}

/// The use of each axis.
pub fn judge(
    body: &mut Body,
    ages: Ages,
    across: &Across,
    mapping: &Mapping<'_>,
    reading: &mut Reading,
) -> Vec<Use> {
    let sections = body.axes.len() - 1;
    body.axes[sections].role = mapping.role(SECTION).map(|role| (role, Sign::ByHand));
    let axes = &body.axes;
    let is_age = |axis: &Axis| axis.column.map(Ages::Down) == Some(ages);
    let uses = axes
        .iter()
        .map(|axis| if is_age(axis) { Use::Role(ColumnRole::Age) } else { Use::Noise })
        .collect();
    let mut judge = Judge { body, uses };
    judge.by_headings();
    let guess = |(axis, own): (&Axis, &Use)| match axis.role {
        _ if *own != Use::Noise => None,
        Some((role, Sign::Section)) => axis.texts().any(|own| !own.is_empty()).then_some(role),
        Some(_) => None,
        None => by_contents(axis),
    };
    let guesses: Vec<Option<ColumnRole>> = axes.iter().zip(&judge.uses).map(guess).collect();
    let needed = judge.needed(&guesses);
    let mut further = BTreeSet::new();
    for i in needed.iter().copied().chain((0..axes.len()).filter(|i| !needed.contains(i))) {
        let is_free = |role: ColumnRole| match role {
            ColumnRole::Measure => true,
            ColumnRole::Cause if across.has_causes => false,
            _ => judge.holder(role).is_none(),
        };
        let is_constant = axes[i].labels.len() == 1;
        match guesses[i].filter(|&role| is_free(role)) {
            Some(role)
                if needed.contains(&i)
                    || is_constant
                    || role == ColumnRole::Measure && axes[i].column.is_some() =>
            {
                judge.uses[i] = Use::Role(role)
            }
            _ if needed.contains(&i) => {
                judge.uses[i] = Use::Summed;
                further.insert(i);
            }
            _ => {}
        }
    }
    for i in further {
        judge.uses[i] = judge.further(i, across, reading);
    }
    judge.pair();
    judge.check(reading);
    judge.uses
}
