//! Checks that what was taken for a cause is one.

use super::defaults::LEVELS;
use super::omission::Omission;
use super::series::{Series, Task};
use super::shape::Shape;
use super::table::Table;
use crate::input::causes::{Nesting, could_include};
use crate::input::ledger::{Label, Ledger, Quantity, Row};
use crate::input::mapping::flag;
use crate::input::reading::Reading;
use crate::input::words::Plain;
use crate::input::words::cause::{
    is_decrement, is_known, is_particular, is_placeholder, is_rest, is_subtotal,
};
use crate::input::words::measure::{Measure, Precedence};
use crate::input::words::vocabulary::{BROAD_CAUSES, CUTTING_ACROSS, EXCLUDING, NOT_CAUSES};

fn is_plain(label: &Label) -> bool {
    label.is_stated || is_known(&label.name) || is_placeholder(&label.name)
}

fn remedy(heading: &str) -> String {
    format!(
        "say what it is with {}, where ROLE is ignore, one-cause, total, exposure, lx, qx or mx",
        flag("column", "ROLE", heading)
    )
}

/// Whether a series is read as a cause, for the sex and period of another.
fn is_cause_beside(own: &Series, other: &Series) -> bool {
    own.is_live()
        && own.address.cause().is_some()
        && (own.address.sex, own.address.period) == (other.address.sex, other.address.period)
}

impl Table {
    /// Whether a series was taken for a cause only because nothing else is known of it.
    fn is_guessed(&self, series: &Series) -> bool {
        let cause = series
            .address
            .cause()
            .filter(|_| series.is_live() && series.meaning.precedence == Precedence::Number);
        cause.is_some_and(|cause| !is_plain(&self.names.causes[cause]))
    }

    /// Whether the causes of the first table make up what its `lx`, `qx` or `mx` implies.
    fn fits_level(&self) -> bool {
        let Some(level) = LEVELS.iter().find_map(|&measure| {
            self.series.iter().find(|own| own.is(measure) && own.address.cause().is_none())
        }) else {
            return true;
        };
        let causes = || self.series.iter().filter(|own| is_cause_beside(own, level));
        let wholes: Vec<f64> = if level.is(Measure::Survivors) {
            level.profile.first.windows(2).map(|pair| pair[0].1 - pair[1].1).collect()
        } else {
            level.profile.figures().collect()
        };
        let has_total = self
            .series
            .iter()
            .any(|own| own.is(Measure::CohortDeaths) && own.address.cause().is_none());
        let fits = |&(i, whole): &(usize, &f64)| {
            let sum: f64 =
                causes().filter_map(|own| own.profile.first.get(i)).map(|own| own.1).sum();
            let slack = 0.05 * whole
                + if level.profile.largest > 100.0 { causes().count() as f64 } else { 0.0 };
            sum <= whole + slack && (has_total || sum >= whole - slack)
        };
        // A few that miss are mistakes in the table, which are for it to name.
        wholes.iter().enumerate().filter(fits).count() * 10 >= wholes.len() * 8
    }

    /// Whether a series has far more of the children's figures than any cause of death has.
    fn outweighs_in_childhood(&self, series: &Series) -> bool {
        let young = |own: &Series| {
            own.profile
                .first
                .iter()
                .filter(|own| (1..15).contains(&own.0))
                .map(|own| own.1)
                .sum::<f64>()
        };
        let all = self.series.iter().filter(|own| is_cause_beside(own, series));
        let has_rest = all
            .clone()
            .filter_map(|own| own.address.cause())
            .any(|own| is_rest(&self.names.causes[own].name));
        has_rest && young(series) >= 30.0 && young(series) > 0.7 * all.map(young).sum::<f64>()
    }

    /// Leaves out the columns that are plainly noise, and doubts those that look like no deaths.
    pub fn check_columns(&mut self, shares: bool, reading: &mut Reading) {
        let guessed: Vec<usize> =
            (0..self.series.len()).filter(|&i| self.is_guessed(&self.series[i])).collect();
        let causes =
            || self.series.iter().filter(|own| own.is_live() && own.address.cause().is_some());
        let has_exposure = self.has(Measure::Exposure);
        let are_spare =
            guessed.len() == causes().count() && !shares && !has_exposure && !self.fits_level();
        let is_steady = |own: &Series| {
            own.profile.largest > 0.0 && own.profile.always(|step| step == 0.0)
                || own.profile.always(|step| step.abs() == 1.0) && own.profile.figures().is_sorted()
        };
        let has_unsteady = self
            .series
            .iter()
            .any(|own| own.is_live() && !own.is(Measure::Exposure) && !is_steady(own));
        let has_counts = causes().any(|own| own.profile.largest > 1.0);
        let are_whole =
            causes().filter(|own| !own.profile.has_fractions).count() * 2 > causes().count();
        let is_checked = LEVELS.iter().any(|&own| self.has(own)) && !shares && !has_exposure;
        for i in guessed {
            let is_heavy = self.series.len() <= 500 && self.outweighs_in_childhood(&self.series[i]);
            let series = &mut self.series[i];
            let heading = &series.heading;
            let words = Plain::new(heading);
            let sign = match () {
                () if are_spare => {
                    series.task = Task::Unused(Omission::NoSplit);
                    continue;
                }
                () if is_steady(series) && has_unsteady => {
                    series.task = Task::Unused(Omission::Steady);
                    continue;
                }
                () if is_checked => continue,
                () if NOT_CAUSES.occur_in(&words) || heading.contains('%') => {
                    "does not look like the deaths of a cause"
                }
                () if series.profile.falls() => "only falls with age, as few causes do",
                () if series.profile.is_within_one() && has_counts => {
                    "stays within 0 and 1, unlike the other causes"
                }
                () if series.profile.has_fractions && are_whole => {
                    "has fractions, where the other causes have whole numbers"
                }
                () if is_heavy => "has most of the figures for children, as no one cause does",
                () => continue,
            };
            reading.doubt(format!("the column '{heading}' {sign}: {}", remedy(heading)));
        }
    }
}

/// Whether one name is for a broad cause, and the other for one that usually lies within it.
fn usually_holds(whole: &str, part: &str) -> bool {
    let [whole, part] = [whole, part].map(Plain::new);
    BROAD_CAUSES
        .iter()
        .any(|(wholes, parts)| wholes.hold(&whole) && parts.occur_in(&part) && !wholes.hold(&part))
        && !EXCLUDING.occur_in(&part)
}

/// Doubts a cause that seems to hold others, where there is no total to tell.
pub fn check_causes(ledger: &Ledger, nesting: &Nesting, shape: Shape, reading: &mut Reading) {
    let labels = &ledger.causes;
    let tops: Vec<usize> = nesting.causes().filter(|&j| nesting.parents[j].is_none()).collect();
    let has_total = nesting.causes().count() < labels.len() && nesting.has_total()
        || ledger.rows().any(|row| row.total.is_some());
    let has_level = shape == Shape::LifeTable
        && ledger.rows().any(|row| row.survivors.or(row.probability).or(row.rate).is_some());
    if has_total || has_level || nesting.into_chapters || ledger.needs_total {
        return;
    }
    let all: f64 = tops.iter().map(|&j| nesting.sums[j]).sum();
    for &j in tops.iter().filter(|&&j| !labels[j].is_stated) {
        let name = &labels[j].name;
        let others = || tops.iter().copied().filter(|&i| i != j).collect::<Vec<_>>();
        let is_enough = ledger.rows().filter(|row| Row::get(row, j).is_some()).nth(2).is_some();
        if !is_particular(name)
            && !is_placeholder(name)
            && tops.len() > 1
            && 2.0 * nesting.sums[j] >= all
            && is_enough
            && could_include(ledger, j, &others())
        {
            reading.doubt(format!(
                "'{name}' is at or above the sum of the other causes at every age: give {} if it is \
                 their total, {} if it counts the living, {} if it is a cause, or --column population=header if the columns are populations",
                flag("column", "total", name),
                flag("column", "exposure", name),
                flag("column", "one-cause", name)
            ));
        } else if tops.len() == 1
            && is_known(name)
            && !is_rest(name)
            && !is_decrement(name)
            && (ledger.quantity != Quantity::Table || shape == Shape::Probabilities)
        {
            reading.doubt(format!(
                "'{name}' is the only cause, and a life table needs all the deaths: add the other \
                 causes or their total, or if there are none give {}",
                flag("column", "one-cause", name)
            ));
        } else if tops.len() > 2
            && CUTTING_ACROSS.occur_in(&Plain::new(name))
            && others().iter().any(|&i| {
                !is_rest(&labels[i].name) && !CUTTING_ACROSS.occur_in(&Plain::new(&labels[i].name))
            })
        {
            reading.doubt(format!("'{name}' may have deaths that the other causes have too, and there is no total to tell: give {} if it does, or {}", flag("column", "ignore", name), flag("column", "one-cause", name)));
        } else if tops.len() <= 200 {
            let is_within = |i: usize| {
                usually_holds(name, &labels[i].name)
                    || is_subtotal(name) && !is_rest(&labels[i].name)
            };
            let is_part = |&i: &usize| {
                is_within(i) && nesting.sums[i] > 0.0 && could_include(ledger, j, &[i])
            };
            if let Some(part) = others().into_iter().find(is_part).map(|i| &labels[i].name) {
                reading.doubt(format!(
                    "'{name}' may include '{part}', and there is no total to tell: give {} if it \
                     does, or {} if they are separate",
                    flag("column", "ignore", if is_subtotal(name) { name } else { part }),
                    flag("column", "one-cause", name)
                ));
            }
        }
    }
}
