//! Where every reader writes what it finds, before it is checked and made into tables.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, bail};

use super::words::age::Age;
use crate::data::Key;
use crate::warning::Repair;

const MAX_TABLES: usize = 100_000;
const MAX_LABELS: usize = 20_000;
const MAX_CELLS: usize = 50_000_000;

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

/// One age of one table.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub line: u64,
    /// By the ledger's causes. NaN marks one that was not given, which halves the memory of an
    /// `Option`.
    deaths: Vec<f64>,
    /// The cause of each suppressed cell.
    pub suppressed: Vec<usize>,
    pub total: Option<f64>,
    pub exposure: Option<f64>,
    pub survivors: Option<f64>,
    pub probability: Option<f64>,
    pub rate: Option<f64>,
    pub lived: Option<f64>,
    pub expectancy: Option<f64>,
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

    pub fn suppress(&mut self, cause: usize) {
        self.add(cause, 0.0);
        self.suppressed.push(cause);
    }
}

/// One population, sex and year.
#[derive(Debug, Default)]
pub struct RawTable {
    pub rows: BTreeMap<Age, Row>,
    pub notes: Vec<Repair>,
    /// Why this table cannot be used, though the others may.
    pub fault: Option<String>,
}

impl RawTable {
    pub fn row(&mut self, age: Age, line: u64) -> &mut Row {
        self.rows.entry(age).or_insert_with(|| Row { line, ..Row::default() })
    }
}

#[derive(Debug, Default)]
pub struct Ledger {
    pub tables: BTreeMap<Key, RawTable>,
    pub causes: Vec<String>,
    pub quantity: Quantity,
    /// The publisher leaves out rows with no deaths, so their absence needs no note.
    pub omits_zeros: bool,
    /// The causes are ICD codes to be gathered into chapters, whatever their labels look like.
    pub into_chapters: bool,
    /// The reader has already put ICD codes into their chapters and the user's groups.
    pub grouped: bool,
    /// What to do about exposures that the source does not have.
    pub exposure_remedy: Option<String>,
    pub notes: Vec<String>,
    /// The flags for reading that this layout has no use for.
    pub unused: Vec<&'static str>,
    positions: HashMap<String, usize>,
}

impl Ledger {
    pub fn table(&mut self, key: &Key) -> Result<&mut RawTable> {
        if !self.tables.contains_key(key) {
            if self.tables.len() >= MAX_TABLES {
                bail!(
                    "the data hold more than the limit of {MAX_TABLES} populations, sexes and \
                     years: cut them to those you need"
                );
            }
            self.check_size()?;
            return Ok(self.tables.entry(key.clone()).or_default());
        }
        self.tables.get_mut(key).ok_or_else(|| anyhow::anyhow!("the table for {key} was lost"))
    }

    pub fn known(&self, cause: &str) -> Option<usize> {
        self.positions.get(cause).copied()
    }

    /// Notes, once, that a cause is not read because another includes it.
    pub fn leave_out(&mut self, cause: &str) {
        let note = format!(
            "'{cause}' is part of another cause, and was left out so as not to count it twice"
        );
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// The position of a cause, whatever its letter case, added if it is new.
    pub fn cause(&mut self, name: &str) -> Result<usize> {
        if let Some(known) = self.known(name) {
            return Ok(known);
        }
        let position = *self.positions.entry(name.to_lowercase()).or_insert(self.causes.len());
        self.positions.insert(name.to_owned(), position);
        if position == self.causes.len() {
            self.causes.push(name.to_owned());
        }
        if self.causes.len() > MAX_LABELS {
            bail!(
                "the data hold more than the limit of {MAX_LABELS} causes: check the cause \
                 column, or group them first"
            );
        }
        self.check_size().map(|()| position)
    }

    fn check_size(&self) -> Result<()> {
        let ages = self.tables.values().next().map_or(0, |raw| raw.rows.len());
        if self.tables.len() * ages * self.causes.len() > MAX_CELLS {
            bail!(
                "the data hold more than the limit of {MAX_CELLS} cells by population, sex, \
                 year, age and cause: cut them to those you need"
            );
        }
        Ok(())
    }
}
