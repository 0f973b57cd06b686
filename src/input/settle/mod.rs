//! From a ledger to checked tables.

mod ages;
mod bands;
mod cohort;
mod totals;

use std::collections::BTreeSet;

use anyhow::{Result, bail};

pub use bands::{Context, of_labels};
pub use cohort::OLD_AGE;

use super::Options;
use super::causes::{Nesting, Routing, Target};
use super::icd::Codes;
use super::ledger::{Ledger, PART_OF_A_YEAR, Quantity, RawTable, Row, Wanted};
use super::mapping::flag;
use super::words::age::Age;
use super::words::cause::is_decrement;
use super::words::period::Cover;
use crate::data::{Base, Dataset, Observed, Stratum};
use crate::warning::Repair;
use ages::Rows;
use totals::Counter;

/// What is the same for all of a file's tables.
struct Settler<'a> {
    ledger: &'a Ledger,
    counter: Counter<'a>,
    shares: bool,
    is_service_table: bool,
    /// A cause with no row at some age needs a note.
    notes_absence: bool,
}

/// The tables, with the causes in `split` taken out of those that hold them.
pub fn settle(
    ledger: &Ledger,
    nesting: &Nesting,
    options: &Options,
    split: &[String],
) -> Result<Dataset> {
    let routing = Routing::new(ledger, nesting, &options.groups, split)?;
    let labels = &ledger.causes;
    let settler = Settler {
        ledger,
        counter: Counter { routing: &routing, labels },
        shares: options.shares,
        is_service_table: labels.iter().any(|label| is_decrement(&label.name)),
        notes_absence: !ledger.omits_zeros
            && !labels.iter().any(|label| Codes::parse(&label.name).is_some()),
    };
    let mut strata = Vec::new();
    for raw in &ledger.tables {
        let mut notes = raw.notes.clone();
        let table = settler.table(raw, &mut notes).map_err(|error| error.to_string());
        let last_year =
            raw.period.filter(|period| period.last > period.first).map(|period| period.last);
        strata.push(Stratum { key: raw.key.clone(), last_year, table, notes });
    }
    strata.sort_by(|a, b| a.key.cmp(&b.key));
    let is_service_table = settler.is_service_table;
    Ok(Dataset {
        strata,
        notes: [&ledger.notes[..], &routing.notes].concat(),
        treatments: ledger.treatments.clone(),
        unused: ledger.unused.clone(),
        known: routing.known,
        aliases: ledger.aliases.clone(),
        chapters: routing.chapters,
        is_service_table,
        ..Dataset::default()
    })
}

impl Settler<'_> {
    fn table(&self, raw: &RawTable, notes: &mut Vec<Repair>) -> Result<Observed> {
        let Self { ledger, counter, .. } = self;
        if let Some(fault) = &raw.fault {
            bail!(fault.clone());
        }
        if ledger.quantity == Quantity::Counts
            && raw.period.is_some_and(|period| period.cover == Cover::Part)
        {
            bail!(PART_OF_A_YEAR);
        }
        let mut rows = ages::choose(&raw.rows, counter, ledger.quantity, notes)?;
        self.check_totals(&rows)?;
        let mut extra = [Age::Unknown, Age::Total]
            .map(|age| raw.rows.get(&age).filter(|_| self.are_additive(&rows)).cloned());
        let unpublished = self.unpublished(&rows);
        for row in rows.iter_mut().map(|aged| &mut aged.1).chain(extra.iter_mut().flatten()) {
            row.forget(&unpublished);
        }
        if !unpublished.is_empty() {
            notes.push(Repair::Unpublished(
                unpublished.iter().map(|&j| ledger.causes[j].name.clone()).collect(),
            ));
        }
        let deaths = counter.deaths(&rows, extra[0].as_ref(), extra[1].as_ref(), notes)?;
        for note in notes.iter_mut().filter(|_| !self.are_additive(&rows)) {
            if let Repair::Remainder { cause, .. } = note {
                *note = Repair::RateRemainder(cause.clone());
            }
        }
        let (causes, deaths) = self.listed(&rows, deaths, notes);
        let labels: Vec<(Age, u64)> = rows.iter().map(|(age, row)| (*age, row.line)).collect();
        let bands = of_labels(&labels, self.context(&rows, &deaths), notes)?;
        let lived = cohort::years_lived(&bands, &rows, notes)?;
        let years = rows.iter().map(|(_, row)| row.exposure).collect();
        let remedy = ledger.exposure_remedy.clone().unwrap_or_else(|| {
            "add an exposure column, or give a file of exposures with --exposures".to_owned()
        });
        let table =
            Observed { bands, causes, deaths, lived, base: Base::Exposures { years, remedy } };
        match ledger.quantity {
            Quantity::Counts => Ok(table),
            Quantity::Rates => cohort::rates(table, &rows),
            Quantity::Table => {
                let table = cohort::interpret(
                    table,
                    &rows,
                    counter.routing.has_causes(),
                    self.shares,
                    notes,
                )?;
                cohort::check_expectancy(&table, &rows).map(|()| table)
            }
        }
    }

    /// The causes that cannot be told from the rest of a table's total: those with no figure at any
    /// age, and in an office's file those that lack one.
    fn unpublished(&self, rows: &Rows) -> Vec<usize> {
        if rows.iter().any(|(_, row)| self.counter.total(row).is_none()) {
            return Vec::new();
        }
        let doubtful = rows
            .iter()
            .filter(|(age, row)| !row.gaps.is_empty() && self.counter.count(*age, row).is_err());
        let blanks = doubtful
            .flat_map(|(_, row)| self.counter.needed_gaps(row))
            .filter(|gap| gap.flaw.is_blank);
        let labels: BTreeSet<usize> = blanks
            .filter_map(|gap| if let Wanted::Cause(j) = gap.wanted { Some(j) } else { None })
            .collect();
        let is_lost = |&j: &usize| {
            self.ledger.needs_total || rows.iter().all(|(_, row)| row.get(j).is_none())
        };
        labels.into_iter().filter(is_lost).collect()
    }

    /// Whether the figures of the ages add up to those for all ages, as rates do not.
    fn are_additive(&self, rows: &Rows) -> bool {
        match self.ledger.quantity {
            Quantity::Counts => true,
            Quantity::Rates => false,
            Quantity::Table => {
                self.shares
                    || rows.iter().all(|(_, row)| {
                        row.survivors.is_some() || row.probability.or(row.rate).is_none()
                    })
            }
        }
    }

    /// Refuses a selection of causes that lacks its total, and a total that only some ages have.
    fn check_totals(&self, rows: &Rows) -> Result<()> {
        let lacks =
            |(_, row): &&(Age, Row)| self.counter.total(row).is_none() && row.gaps.is_empty();
        let Some((age, row)) =
            rows.iter().find(lacks).filter(|_| self.counter.routing.has_causes())
        else {
            return Ok(());
        };
        let with_total = rows.iter().filter(|(_, row)| self.counter.total(row).is_some());
        let is_short = |(_, row): &(Age, Row)| {
            let sum: f64 = row.given().map(|cell| cell.1).sum();
            self.counter.total(row).is_some_and(|total| sum < 0.99 * total)
        };
        if with_total.clone().any(is_short) {
            bail!(
                "line {}, age {age}: there is no total for all causes, which other ages have: add \
                 its row",
                row.line
            );
        }
        if self.ledger.needs_total && with_total.count() == 0 {
            bail!(
                "the causes are a selection, and there is no total for all causes, so there is no \
                 life table: get the data again with 'All causes' among them"
            );
        }
        self.check_not_leading_causes(rows)
    }

    /// Refuses a list of only the leading causes at each age. In such a list causes vanish from one
    /// old age to the next, where their share of the deaths leaves no chance that there were none.
    fn check_not_leading_causes(&self, rows: &Rows) -> Result<()> {
        const OLD_AGE: u32 = 55;
        const SURELY_SOME_DEATHS: f64 = 30.0;
        let labels = &self.ledger.causes;
        let is_checked = rows.iter().any(|(_, row)| row.total.is_some() || !row.gaps.is_empty());
        if is_checked || !self.notes_absence || labels.iter().any(|label| label.is_stated) {
            return Ok(());
        }
        let all = |row: &Row| row.given().map(|(_, deaths)| deaths).sum::<f64>();
        let mut vanished = Vec::new();
        for pair in rows.windows(2).filter(|pair| pair[0].0.start() >= Some(OLD_AGE)) {
            let ((_, before), (age, after)) = (&pair[0], &pair[1]);
            let growth = all(after) / all(before);
            for (cause, deaths) in before.given() {
                if after.get(cause).is_none() && deaths.min(deaths * growth) >= SURELY_SOME_DEATHS {
                    vanished.push((&labels[cause].name, age));
                }
            }
        }
        if let [(name, age), _, ..] = vanished[..] {
            bail!(
                "'{name}' has many deaths just before age {age} and no row there, and it is not the \
                 only such cause, so these look like the leading causes alone: get the data again \
                 with a total for all causes, or if no deaths are missing give {}",
                flag("column", "one-cause", name)
            );
        }
        Ok(())
    }

    /// The causes that this table has, and their deaths.
    fn listed(
        &self,
        rows: &Rows,
        deaths: Vec<Vec<f64>>,
        notes: &mut Vec<Repair>,
    ) -> (Vec<String>, Vec<Vec<f64>>) {
        let routing = self.counter.routing;
        let mut is_used = vec![!routing.has_causes(); routing.causes.len()];
        for (label, _) in rows.iter().flat_map(|(_, row)| row.given()) {
            if let Target::Cause(cause) = routing.targets[label] {
                is_used[cause] = true;
            }
        }
        if self.notes_absence {
            let outermost =
                || routing.nesting.causes().filter(|&j| routing.nesting.parents[j].is_none());
            let mut absent = rows.iter().flat_map(|(age, row)| {
                let is_absent = |&j: &usize| row.get(j).is_none() && row.gaps.is_empty();
                outermost().filter(is_absent).map(move |j| (age, j))
            });
            if let Some((age, j)) = absent.next() {
                let cause = self.ledger.causes[j].name.clone();
                notes.push(Repair::AbsentRows {
                    count: 1 + absent.count(),
                    cause,
                    age: age.to_string(),
                });
            }
        }
        let is_kept = |&j: &usize| is_used[j] || deaths.iter().any(|band| band[j] > 0.0);
        let kept: Vec<usize> = (0..routing.causes.len()).filter(is_kept).collect();
        let of_band = |band: &Vec<f64>| kept.iter().map(|&j| band[j]).collect();
        (
            kept.iter().map(|&j| routing.causes[j].clone()).collect(),
            deaths.iter().map(of_band).collect(),
        )
    }

    /// What the last row says of how the table ends.
    fn context(&self, rows: &Rows, deaths: &[Vec<f64>]) -> Context {
        let has_causes = self.counter.routing.has_causes();
        let last = &rows[rows.len() - 1].1;
        let is_table = self.ledger.quantity == Quantity::Table;
        let outlived = match (last.survivors, last.probability) {
            (_, Some(q)) => q < 1.0,
            (Some(alive), None) if !self.shares && (has_causes || last.total.is_some()) => {
                cohort::outlive(alive, &deaths[deaths.len() - 1])
            }
            _ => false,
        };
        let all_leave = self.is_service_table && last.survivors.is_some();
        Context {
            has_survivors: last.survivors.is_some(),
            outlived: is_table && outlived,
            all_die: is_table && (all_leave || cohort::all_die(last, has_causes)),
        }
    }
}
