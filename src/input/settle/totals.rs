//! Deaths by cause in one table: each counted once, and made up to the totals.

use anyhow::{Result, bail};

use crate::engine::numeric::share;
use crate::input::causes::{Routing, Target};
use crate::input::ledger::{Gap, Label, Row, Wanted};
use crate::input::rounding::{exceeds, rounding};
use crate::input::words::age::Age;
use crate::text::brief;
use crate::warning::Repair;

/// Deaths of unknown age are at most this share of a total. A larger gap is a missing row.
const MAX_UNKNOWN_AGE_SHARE: f64 = 0.01;

/// Rounding, which goes both ways, leaves less than this share of a whole table over.
const MAX_ROUNDING_SHARE: f64 = 0.005;

/// The middle of the range that a suppressed count lies in, from 1 to `most`.
fn middle(most: f64) -> f64 {
    (1.0 + most) / 2.0
}

/// One row's deaths by cause.
pub struct Counted {
    pub deaths: Vec<f64>,
    pub total: Option<f64>,
    /// The cells that were suppressed, and the most that any of them can hold.
    suppressed: Vec<f64>,
    /// The blank cells that the total shows to be 0.
    blanks: usize,
}

impl Counted {
    fn remainder(&self) -> f64 {
        self.total.map_or(0.0, |total| total - self.deaths.iter().sum::<f64>())
    }

    fn is_short(&self) -> bool {
        let are_whole = self.deaths.iter().all(|count| count.fract() == 0.0);
        let total = self.total.unwrap_or(0.0);
        self.remainder() > if are_whole { 0.0 } else { rounding(total, &self.deaths) }
    }
}

pub struct Counter<'a> {
    pub routing: &'a Routing<'a>,
    pub labels: &'a [Label],
}

impl Counter<'_> {
    fn cause(&self, label: usize) -> Option<usize> {
        if let Target::Cause(cause) = self.routing.targets[label] { Some(cause) } else { None }
    }

    /// The nearest label in this row whose deaths include this label's.
    fn holder(&self, row: &Row, label: usize) -> Option<usize> {
        self.routing.nesting.holders(label).find(|&holder| row.get(holder).is_some())
    }

    /// Of two totals, as with and without COVID-19, the larger.
    pub fn total(&self, row: &Row) -> Option<f64> {
        let stated = row.given().filter(|cell| self.routing.targets[cell.0] == Target::Total);
        stated.map(|cell| cell.1).chain(row.total).reduce(f64::max)
    }

    /// The cells with no figure that the table cannot do without.
    pub fn needed_gaps<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = &'a Gap> {
        row.gaps.iter().filter(move |gap| match gap.wanted {
            Wanted::Cause(label) => match self.routing.targets[label] {
                Target::Cause(cause) => {
                    self.holder(row, label).and_then(|holder| self.cause(holder)) != Some(cause)
                }
                Target::Total => self.total(row).is_none(),
                Target::LeftOut => false,
            },
            Wanted::Total => self.total(row).is_none(),
            Wanted::Level => true,
        })
    }

    fn check_parts(&self, age: Age, row: &Row) -> Result<()> {
        let mut held: Vec<(usize, usize, f64)> =
            row.given().filter_map(|(j, deaths)| Some((self.holder(row, j)?, j, deaths))).collect();
        held.sort_by_key(|cell| cell.0);
        let together = |a: &(usize, usize, f64), b: &(usize, usize, f64)| {
            let is_split = |label: usize| self.cause(label) != self.cause(a.0);
            a.0 == b.0
                && (self.routing.nesting.parts_are_exclusive || is_split(a.1) && is_split(b.1))
        };
        for cells in held.chunk_by(together) {
            let (holder, first, _) = cells[0];
            let whole = row.get(holder).unwrap_or(0.0);
            let parts: Vec<f64> = cells.iter().map(|cell| cell.2).collect();
            if exceeds(&parts, whole) && row.suppressed.iter().all(|cell| cell.0 != holder) {
                let [holder, first] = [holder, first].map(|j| &self.labels[j].name);
                bail!(
                    "line {}, age {age}: '{holder}' is {}, less than the {} of its parts, such as \
                     '{first}': correct them, or if they are separate give --column \
                     'one-cause={holder}' --column 'one-cause={first}'",
                    row.line,
                    brief(whole),
                    brief(parts.iter().sum())
                );
            }
        }
        Ok(())
    }

    pub fn count(&self, age: Age, row: &Row) -> Result<Counted> {
        self.check_parts(age, row)?;
        let total = self.total(row);
        let mut deaths = vec![0.0; self.routing.causes.len()];
        let mut outermost = Vec::new();
        for (label, count) in row.given() {
            let Some(cause) = self.cause(label) else { continue };
            match self.holder(row, label).and_then(|holder| self.cause(holder)) {
                Some(outer) if outer == cause => continue,
                Some(outer) => deaths[outer] -= count,
                None => outermost.push(count),
            }
            deaths[cause] += count;
        }
        let stated: f64 = outermost.iter().sum();
        if let Some(total) = total.filter(|&total| exceeds(&outermost, total)) {
            bail!(
                "line {}, age {age}: the causes sum to {}, more than their total of {}: say which \
                 lie within others with --part-of CAUSE=PARENT, leave them out with --column \
                 ignore=NAME, or correct the total",
                row.line,
                brief(stated),
                brief(total)
            );
        }
        let left = total.map(|total| total - stated);
        let mut blanks = 0;
        for gap in self.needed_gaps(row).filter(|gap| age.start().is_some() || !gap.flaw.is_blank) {
            let is_outermost =
                matches!(gap.wanted, Wanted::Cause(j) if self.holder(row, j).is_none());
            let is_nothing = left.zip(total).is_some_and(|(left, total)| left <= 1e-9 * total);
            if !(gap.flaw.is_blank && is_outermost && is_nothing) {
                bail!(gap.describe(age));
            }
            blanks += 1;
        }
        let mut suppressed = self.fill(row, left, &mut deaths);
        suppressed.extend(row.hidden);
        for count in &mut deaths {
            *count = count.max(0.0);
        }
        Ok(Counted { deaths, total, suppressed, blanks })
    }

    /// Fills the suppressed cells that matter, and returns the most that each can hold.
    fn fill(&self, row: &Row, left: Option<f64>, deaths: &mut [f64]) -> Vec<f64> {
        let (outermost, held): (Vec<_>, Vec<_>) =
            row.suppressed.iter().partition(|cell| self.holder(row, cell.0).is_none());
        let mut filled = Vec::new();
        for &&(label, most) in outermost.iter().chain(&held) {
            let Some(cause) = self.cause(label) else { continue };
            let count = match self.holder(row, label).and_then(|holder| self.cause(holder)) {
                Some(outer) if outer == cause => continue,
                Some(outer) => {
                    let count = middle(most).min(deaths[outer].max(0.0));
                    deaths[outer] -= count;
                    count
                }
                None => left
                    .map_or(middle(most), |left| (left / outermost.len() as f64).clamp(0.0, most)),
            };
            deaths[cause] += count;
            filled.push(most);
        }
        filled
    }

    /// The deaths of each row, with those of `unknown` age spread over them. `all_ages` is checked.
    pub fn deaths(
        &self,
        rows: &[(Age, Row)],
        unknown: Option<&Row>,
        all_ages: Option<&Row>,
        notes: &mut Vec<Repair>,
    ) -> Result<Vec<Vec<f64>>> {
        let mut counted: Vec<Counted> =
            rows.iter().map(|(age, row)| self.count(*age, row)).collect::<Result<_>>()?;
        counted.push(self.count(Age::Unknown, unknown.unwrap_or(&Row::default()))?);
        let sum = |of: fn(&Counted) -> f64| counted.iter().map(of).sum::<f64>();
        let leaves_some = counted.iter().any(Counted::is_short)
            || sum(Counted::remainder) > MAX_ROUNDING_SHARE * sum(|row| row.total.unwrap_or(0.0));
        let suppressed: Vec<f64> = counted.iter().flat_map(|row| row.suppressed.clone()).collect();
        let blanks = counted.iter().map(|row| row.blanks).sum();
        let mut remainder = 0.0;
        let mut deaths = Vec::new();
        for mut row in counted {
            let left = row.remainder();
            if leaves_some && left > 1e-12 * row.total.unwrap_or(0.0) {
                row.deaths[self.routing.other] += left;
                remainder += left;
            }
            deaths.push(row.deaths);
        }
        let mut unknown_age = deaths.pop().unwrap_or_default();
        if let Some(total) = all_ages {
            let slack = suppressed.iter().copied().map(middle).sum();
            self.check_all_ages(total, slack, (&deaths, &mut unknown_age), notes)?;
            let exposed: Option<f64> = rows.iter().map(|(_, row)| row.exposure).sum();
            let differs = |(stated, sum): &(f64, f64)| (stated - sum).abs() > 0.01 * stated;
            if let Some((stated, sum)) = total.exposure.zip(exposed).filter(differs) {
                notes.push(Repair::TotalExposureDiffers { stated, sum });
            }
        }
        spread(&mut deaths, &unknown_age, notes);
        if let Some(most) = suppressed.iter().copied().reduce(f64::max) {
            notes.push(Repair::Suppressed { count: suppressed.len(), most });
        }
        notes.extend((blanks > 0).then_some(Repair::BlanksAreZero(blanks)));
        if remainder > 0.0 && self.routing.has_causes() {
            let cause = self.routing.causes[self.routing.other].clone();
            notes.push(Repair::Remainder { deaths: remainder, cause });
        }
        Ok(deaths)
    }

    /// Checks the row for all ages. A small excess is of unknown age; any other difference is a
    /// fault.
    fn check_all_ages(
        &self,
        total: &Row,
        slack: f64,
        (deaths, unknown_age): (&[Vec<f64>], &mut [f64]),
        notes: &mut Vec<Repair>,
    ) -> Result<()> {
        let routing = self.routing;
        let column = |j: usize| {
            deaths.iter().map(|band| band[j]).chain([unknown_age[j]]).collect::<Vec<f64>>()
        };
        let mut is_given = vec![false; routing.causes.len()];
        for cause in total.given().filter_map(|cell| self.cause(cell.0)) {
            is_given[cause] =
                total.suppressed.is_empty() && self.needed_gaps(total).next().is_none();
        }
        let mut checks: Vec<(usize, &str, f64, Vec<f64>)> = Vec::new();
        if is_given.contains(&true) {
            let mut stated = self.count(Age::Total, total)?;
            stated.deaths[routing.other] += stated.remainder().max(0.0);
            for j in (0..routing.causes.len()).filter(|&j| is_given[j]) {
                checks.push((j, routing.causes[j].as_str(), stated.deaths[j], column(j)));
            }
        } else if let Some(stated) = self.total(total) {
            let parts = (0..routing.causes.len()).flat_map(column).collect();
            checks.push((routing.other, "all causes", stated, parts));
        }
        for (cause, name, stated, parts) in checks {
            let sum: f64 = parts.iter().sum();
            let allowed = rounding(stated, &parts) + slack;
            if sum > stated + allowed || stated > (1.0 + MAX_UNKNOWN_AGE_SHARE) * sum + allowed {
                bail!(
                    "line {}: the total for {name} is {stated} but its ages sum to {}: look for \
                     a missing or repeated row, or correct the total",
                    total.line,
                    brief(sum)
                );
            }
            if stated > sum + allowed {
                unknown_age[cause] += stated - sum;
            } else if (stated - sum).abs() >= 1.0
                && stated.fract() == 0.0
                && sum.fract() == 0.0
                && slack == 0.0
            {
                notes.push(Repair::TotalDiffers { cause: name.to_owned(), stated, sum });
            }
        }
        Ok(())
    }
}

/// Shares each cause's deaths of unknown age among the ages, as its known deaths fall.
fn spread(deaths: &mut [Vec<f64>], unknown_age: &[f64], notes: &mut Vec<Repair>) {
    let by_age: Vec<f64> = deaths.iter().map(|band| band.iter().sum()).collect();
    for (j, &count) in unknown_age.iter().enumerate().filter(|(_, count)| **count > 0.0) {
        let of_cause: Vec<f64> = deaths.iter().map(|band| band[j]).collect();
        let weights = if of_cause.iter().any(|&count| count > 0.0) { &of_cause } else { &by_age };
        let sum: f64 = weights.iter().sum();
        for (band, &weight) in deaths.iter_mut().zip(weights) {
            band[j] += count * share(weight, sum);
        }
    }
    if unknown_age.iter().any(|&count| count > 0.0) {
        notes.push(Repair::UnknownAges(unknown_age.iter().sum()));
    }
}
