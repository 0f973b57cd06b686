//! Where every reader writes what it finds, before it is checked and made into tables.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use anyhow::{Result, bail};

use super::icd::Codes;
use super::words::age::Age;
use super::words::identity;
use super::words::period::{Cover, Period};
use crate::data::Key;
use crate::warning::Repair;

const MAX_TABLES: usize = 100_000;
const MAX_LABELS: usize = 20_000;
const MAX_CELLS: usize = 50_000_000;

pub const PART_OF_A_YEAR: &str = "the figures are for only part of a year (a partial year gives rates that are too low): choose a whole one with --year";

/// A unit that only the file's words give its figures.
#[derive(Clone, Debug)]
pub struct SaidUnit {
    pub saw: String,
    /// What it multiplies the death rates by.
    pub factor: f64,
}

/// What the figures under the causes are.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Quantity {
    /// Observed deaths.
    #[default]
    Counts,
    /// Life-table deaths, or whatever the row's `lx`, `qx` or `mx` shows them to be.
    Table,
    /// Central death rates.
    Rates,
}

/// What a cell with no figure was to hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wanted {
    Cause(usize),
    Total,
    /// The exposure, or a function of the life table.
    Level,
}

/// What is wrong with a cell.
#[derive(Debug)]
pub struct Flaw {
    pub heading: String,
    pub problem: String,
    /// It is empty, or has a mark for a missing value.
    pub is_blank: bool,
}

/// A cell with no figure, which is a fault only if the figure is needed.
#[derive(Clone, Debug)]
pub struct Gap {
    pub wanted: Wanted,
    pub line: u64,
    pub flaw: Arc<Flaw>,
}

impl Gap {
    pub fn describe(&self, age: Age) -> String {
        let Flaw { heading, problem, .. } = &*self.flaw;
        format!("line {}, age {age}, column '{heading}': {problem}", self.line)
    }
}

/// One age of one table.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub line: u64,
    /// By the ledger's causes. NaN marks one that was not given, which halves the memory of an
    /// `Option`.
    deaths: Vec<f64>,
    /// The cause of each suppressed cell, and the most that it can hold.
    pub suppressed: Vec<(usize, f64)>,
    pub gaps: Vec<Gap>,
    pub total: Option<f64>,
    pub exposure: Option<f64>,
    pub survivors: Option<f64>,
    pub probability: Option<f64>,
    pub rate: Option<f64>,
    pub lived: Option<f64>,
    pub expectancy: Option<f64>,
    /// `Lx`.
    pub years_lived: Option<f64>,
    /// The most that can be hidden in the total, where it has suppressed cells.
    pub hidden: Option<f64>,
}

impl Row {
    pub fn get(&self, cause: usize) -> Option<f64> {
        self.deaths.get(cause).copied().filter(|deaths| !deaths.is_nan())
    }

    pub fn add(&mut self, cause: usize, deaths: f64) {
        if self.deaths.len() <= cause {
            self.deaths.resize(cause + 1, f64::NAN);
        }
        self.deaths[cause] = self.get(cause).unwrap_or(0.0) + deaths;
    }

    pub fn suppress(&mut self, cause: usize, most: f64) {
        self.add(cause, 0.0);
        self.suppressed.push((cause, most));
    }

    /// Adds the middle of the range that a suppressed count of all causes lies in.
    pub fn suppress_total(&mut self, most: f64) {
        *self.total.get_or_insert(0.0) += (1.0 + most) / 2.0;
        self.hidden = Some(most);
    }

    /// Each cause that has a figure, with it.
    pub fn given(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.deaths.iter().copied().enumerate().filter(|(_, deaths)| !deaths.is_nan())
    }

    pub fn take(&mut self, cause: usize) -> Option<f64> {
        let deaths = self.get(cause)?;
        self.deaths[cause] = f64::NAN;
        Some(deaths)
    }

    /// Removes every trace of some causes.
    pub fn forget(&mut self, causes: &[usize]) {
        for &cause in causes {
            self.take(cause);
        }
        self.suppressed.retain(|cell| !causes.contains(&cell.0));
        self.gaps.retain(|gap| !matches!(gap.wanted, Wanted::Cause(j) if causes.contains(&j)));
    }

    /// Multiplies the causes and their total.
    pub fn scale(&mut self, factor: f64) {
        for deaths in self.deaths.iter_mut().chain(&mut self.total) {
            *deaths *= factor;
        }
    }

    /// Adds the counts of another age.
    pub fn absorb(&mut self, other: &Self) {
        for (cause, deaths) in other.given() {
            self.add(cause, deaths);
        }
        self.total = self.total.zip(other.total).map(|(a, b)| a + b);
        self.exposure = self.exposure.zip(other.exposure).map(|(a, b)| a + b);
        self.suppressed.extend(&other.suppressed);
        self.gaps.extend(other.gaps.iter().cloned());
    }

    pub fn has_deaths(&self) -> bool {
        self.total.is_some() || self.given().next().is_some()
    }

    pub fn has_figures(&self) -> bool {
        let levels = [self.exposure, self.survivors, self.probability, self.rate];
        self.has_deaths() || levels.iter().any(Option::is_some)
    }
}

/// One population, sex and year.
#[derive(Debug, Default)]
pub struct RawTable {
    pub key: Key,
    pub period: Option<Period>,
    pub rows: BTreeMap<Age, Row>,
    pub notes: Vec<Repair>,
    /// Why this table cannot be used, though the others may.
    pub fault: Option<String>,
}

impl RawTable {
    pub fn row(&mut self, age: Age, line: u64) -> &mut Row {
        // In a long file one age comes many times running, and is the last so far.
        if self.rows.last_key_value().is_some_and(|(last, _)| *last == age) {
            return self.rows.last_entry().expect("there is a last row").into_mut();
        }
        self.rows.entry(age).or_insert_with(|| Row { line, ..Row::default() })
    }
}

/// Whose list a file's causes come from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum CauseList {
    #[default]
    Unknown,
    Gbd,
    Eurostat,
}

/// A cause as the file has it.
#[derive(Clone, Debug, Default)]
pub struct Label {
    pub name: String,
    /// The file's own code for it.
    pub code: Option<String>,
    /// Its ICD codes, where its publisher's list gives them.
    pub codes: Option<Codes>,
    pub aliases: Vec<String>,
    /// The spaces before it.
    pub indent: usize,
    /// The user said that it is a cause.
    pub is_stated: bool,
    /// The user said to leave it out.
    pub is_ignored: bool,
}

impl Label {
    /// The old name still finds it.
    pub fn rename(&mut self, name: &str) {
        self.aliases.push(std::mem::replace(&mut self.name, name.to_owned()));
    }
}

#[derive(Debug, Default)]
pub struct Ledger {
    pub tables: Vec<RawTable>,
    pub causes: Vec<Label>,
    pub list: CauseList,
    pub quantity: Quantity,
    /// The publisher leaves out rows with no deaths, so their absence needs no note.
    pub omits_zeros: bool,
    /// The causes are ICD codes to be gathered into chapters, whatever their labels look like.
    pub into_chapters: bool,
    /// The reader has already put ICD codes into their chapters and the user's groups.
    pub grouped: bool,
    /// The file says that its codes are of ICD-9.
    pub is_icd_9: bool,
    /// The causes are a selection, which makes no life table without their total.
    pub needs_total: bool,
    /// The day of the year on which the exposures were counted, if they are stocks of people.
    pub stock: Option<Cover>,
    /// The heading of exposures that count heads, and so may be for one year of a longer period.
    pub headcount: Option<String>,
    /// A column of `lx`, `qx` or `mx` says what the causes must add up to.
    pub has_level: bool,
    pub said_unit: Option<SaidUnit>,
    /// The years are those of birth.
    pub is_by_cohort: bool,
    /// What to do about exposures that the source does not have.
    pub exposure_remedy: Option<String>,
    /// Other names of the populations, each with the one that the tables have.
    pub aliases: Vec<(String, String)>,
    pub notes: Vec<String>,
    /// What was done to the file as a whole, where that is the usual thing.
    pub treatments: Vec<Repair>,
    /// The flags for reading that this layout has no use for.
    pub unused: Vec<&'static str>,
    positions: HashMap<String, usize>,
    index: BTreeMap<Key, usize>,
    /// The table last written to, and the rows of all the others.
    current: usize,
    other_rows: usize,
}

impl Ledger {
    /// The position of a table, added if it is new.
    pub fn place(&mut self, key: &Key) -> Result<usize> {
        if let Some(&known) = self.index.get(key) {
            return Ok(known);
        }
        check_tables(self.tables.len() + 1)?;
        self.index.insert(key.clone(), self.tables.len());
        self.tables.push(RawTable { key: key.clone(), ..RawTable::default() });
        Ok(self.tables.len() - 1)
    }

    /// A table to write to.
    pub fn at(&mut self, place: usize) -> Result<&mut RawTable> {
        self.check_size()?;
        let all_rows = self.other_rows + self.tables[self.current].rows.len();
        self.other_rows = all_rows.saturating_sub(self.tables[place].rows.len());
        self.current = place;
        Ok(&mut self.tables[place])
    }

    pub fn table(&mut self, key: &Key) -> Result<&mut RawTable> {
        let place = self.place(key)?;
        self.at(place)
    }

    pub fn rows(&self) -> impl Iterator<Item = &Row> + Clone {
        self.tables.iter().flat_map(|raw| raw.rows.values())
    }

    /// Removes the tables that have no figures, if others have, and returns their keys. Nothing can be
    /// written afterwards.
    pub fn drop_empty_tables(&mut self) -> Vec<Key> {
        let is_blank =
            |row: &Row| !row.has_figures() && row.gaps.iter().all(|gap| gap.flaw.is_blank);
        let is_empty = |raw: &RawTable| raw.fault.is_none() && raw.rows.values().all(is_blank);
        if self.tables.iter().all(is_empty) {
            return Vec::new();
        }
        (self.current, self.other_rows) = (0, 0);
        self.index.clear();
        self.tables.extract_if(.., |raw| is_empty(raw)).map(|raw| raw.key).collect()
    }

    pub fn known(&self, cause: &str) -> Option<usize> {
        self.positions.get(cause).copied()
    }

    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// Notes that a cause is not read because another includes it.
    pub fn leave_out(&mut self, cause: &str) {
        self.note(format!(
            "'{cause}' is part of another cause, and was left out so as not to count it twice"
        ));
    }

    /// The position of a cause, whatever its letter case, spacing, width or Unicode form, added if
    /// it is new.
    pub fn cause(&mut self, name: &str) -> Result<usize> {
        if let Some(known) = self.known(name) {
            return Ok(known);
        }
        let position = *self.positions.entry(identity(name)).or_insert(self.causes.len());
        self.positions.insert(name.to_owned(), position);
        if position == self.causes.len() {
            check_labels(position + 1)?;
            self.causes.push(Label { name: name.to_owned(), ..Label::default() });
        }
        self.check_size().map(|()| position)
    }

    pub fn check_size(&self) -> Result<()> {
        let current = self.tables.get(self.current).map_or(0, |raw| raw.rows.len());
        check_cells((self.other_rows + current) * self.causes.len().max(1))
    }
}

pub fn check_tables(count: usize) -> Result<()> {
    if count > MAX_TABLES {
        bail!(
            "the data hold more than the limit of {MAX_TABLES} populations, sexes and years: cut \
             them to those you need, as --where can"
        );
    }
    Ok(())
}

pub fn check_labels(count: usize) -> Result<()> {
    if count > MAX_LABELS {
        bail!(
            "the data hold more than the limit of {MAX_LABELS} causes: check the cause column, \
             or group them first"
        );
    }
    Ok(())
}

#[inline]
pub fn check_cells(count: usize) -> Result<()> {
    if count > MAX_CELLS {
        bail!(
            "the data hold more than the limit of {MAX_CELLS} cells by population, sex, year, age \
             and cause: cut them to those you need, as --where can"
        );
    }
    Ok(())
}
