//! How a file is to be read, with nothing left to decide.

use std::collections::HashSet;

use anyhow::{Result, bail};

use super::address::{Address, Names};
use super::body::Body;
use crate::input::ledger::{Ledger, Quantity};
use crate::input::options::Probabilities;
use crate::input::words::age::Age;
use crate::input::words::measure::Measure;
use crate::input::words::period::Period;
use crate::input::words::role::ColumnRole;

pub struct Plan {
    pub shape: Shape,
    /// What is known of the file as a whole, with no figures yet.
    pub blank: Ledger,
    pub blocks: Vec<Block>,
}

/// What the figures make up.
#[derive(Clone, Copy, Debug, PartialEq, derive_more::Display)]
pub enum Shape {
    #[display("exposures")]
    Exposures,
    #[display("deaths and exposures")]
    Counts,
    /// Their ratio is the exposure.
    #[display("deaths and their rates")]
    CountsAndRates,
    /// Their product is the deaths.
    #[display("rates and exposures")]
    RatesAndExposures,
    #[display("death rates")]
    Rates,
    #[display("probabilities by decrement")]
    Probabilities(Probabilities),
    #[display("a life table")]
    LifeTable,
    /// Deaths alone. Unless they are said to be observed, they are a life table's if they add up to
    /// a radix.
    #[display("deaths")]
    Deaths { are_observed: bool },
}

impl Shape {
    pub fn quantity(self) -> Quantity {
        match self {
            Self::Rates => Quantity::Rates,
            Self::Probabilities(_) | Self::LifeTable => Quantity::Table,
            _ => Quantity::Counts,
        }
    }
}

/// One table of the file.
pub struct Block {
    pub sheet: Option<String>,
    pub body: Body,
    pub labels: Labels,
    /// What its titles say of all its figures.
    pub whole: Address,
    /// Every period that it has figures for.
    pub periods: Vec<Period>,
    /// Each row's position in `entries`.
    pub stacks: Vec<u32>,
    /// For each combination of measures, the figures that are read in such a row.
    pub entries: Vec<Vec<Entry>>,
}

/// One column's figures, in the rows that have one measure.
pub struct Entry {
    /// Its position among the columns of figures.
    pub column: usize,
    pub heading: String,
    pub address: Address,
    pub measure: Measure,
    /// The number that a rate is out of, or that a count is in units of.
    pub scale: Option<f64>,
    pub task: Task,
    /// The division of the people that it counts, where those are added up.
    pub division: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Task {
    /// It has the deaths, or their rates or probabilities.
    Deaths,
    /// It has one figure for each age, whatever the cause.
    Level,
    /// It has the rates that, with the deaths, give the exposure.
    Divisor,
}

/// What a label says of its rows.
pub enum Sense {
    At(Address),
    /// The row has no deaths, but the exposure or the like that its label names.
    Measure,
    Dropped,
    /// No fault in a row for all ages.
    Blank,
    /// It is in doubt.
    Unknown,
}

/// The sense of each label of one axis.
pub struct Guide {
    pub axis: usize,
    /// `None` where the labels only choose among the rows.
    pub role: Option<ColumnRole>,
    pub senses: Vec<Sense>,
}

/// Rows that keep the tables that they are in from being used.
pub struct Spoiler {
    pub axes: Vec<usize>,
    /// As [`Body::key`] gives them for those axes.
    pub keys: HashSet<u64>,
    pub fault: String,
}

/// What the labels that run down say.
#[derive(Default)]
pub struct Labels {
    /// Those that drop rows come first, and then the ages'.
    pub guides: Vec<Guide>,
    pub names: Names,
    /// The axes over which counts are added up.
    pub summed: Vec<usize>,
    pub spoilers: Vec<Spoiler>,
    /// A column says what each row's figures are.
    pub has_measures: bool,
}

impl Labels {
    pub fn has(&self, role: ColumnRole) -> bool {
        self.guides.iter().any(|guide| guide.role == Some(role))
    }

    /// What a row's labels say, unless the row is left out.
    #[inline]
    pub fn address(&self, body: &Body, row: usize) -> Result<Option<Address>> {
        let mut address = Address::default();
        for guide in &self.guides {
            let axis = &body.axes[guide.axis];
            let is_of_causes = guide.role == Some(ColumnRole::Cause);
            match &guide.senses[axis.at(row)] {
                Sense::At(part) => address = address.or(part),
                Sense::Measure => {}
                Sense::Unknown if guide.role == Some(ColumnRole::Age) => {}
                Sense::Dropped | Sense::Unknown => return Ok(None),
                // An exposure in a stack of its own has no cause.
                Sense::Blank
                    if is_of_causes && (self.has_measures || address.age == Some(Age::Total)) => {}
                Sense::Blank if address.age == Some(Age::Total) => return Ok(None),
                Sense::Blank => bail!(
                    "line {}, column '{}': the cell is empty: fill it in on every row",
                    body.lines[row],
                    axis.heading
                ),
            }
        }
        Ok(Some(address))
    }
}
