//! From a path, standard input or a built-in name to data.

pub mod builtin;
mod causes;
mod cells;
mod evidence;
mod exposures;
mod general;
mod grid;
mod icd;
mod layouts;
mod ledger;
mod listing;
mod mapping;
pub mod model;
mod options;
pub mod people;
mod plausible;
mod policies;
mod reading;
mod rounding;
mod scale;
pub mod scenarios;
mod select;
mod settle;
mod source;
#[cfg(test)]
mod tests;
mod words;
mod yield_curve;

use std::io::{IsTerminal, Read};

use anyhow::{Context, Result, bail};

pub use cells::Cells;
pub use general::subjects::is_of_deaths;
pub use grid::MAX_BYTES;
pub use icd::{Codes, Groups};
pub use mapping::{Filter, NamedColumn, PartOf, Relabel};
pub use options::{DurationUnit, Figures, Options, Probabilities, WholeAges};
pub use policies::{
    ESCALATIONS, LAPSES, Policies, PolicyColumn, PolicyOptions, SEXES, SPOUSE_SHARES,
};
pub use reading::{ColumnReading, Decision, LabelReading, Reading};
pub use scale::{ScaleFile, ScaleOptions};
pub use select::open_select_rates;
pub use settle::OLD_AGE;
pub use source::Source;
pub use words::cause::is_decrement;
pub use words::number::Decimal;
pub use words::role::ColumnRole;
pub use yield_curve::{CurveColumn, CurveOptions, CurveRates, YieldCurve};

use crate::error::refuse;
use crate::names;

/// The name that stands for standard input.
pub const STANDARD_INPUT: &str = "-";

/// Whether a source names a file, and not standard input or built-in data.
pub fn is_path(source: &str) -> bool {
    source != STANDARD_INPUT && builtin::find(source).is_none()
}

/// Refuses to wait on standard input when it is the keyboard.
pub fn check_piped() -> Result<()> {
    if std::io::stdin().is_terminal() {
        refuse!("DATA is '-', but nothing is piped in: pipe a table to decrement, or name a file");
    }
    Ok(())
}

fn stream(source: &str) -> Result<Box<dyn Read>> {
    if let Some(built_in) = builtin::find(source) {
        return Ok(Box::new(built_in.text.as_bytes()));
    }
    if source == STANDARD_INPUT {
        check_piped()?;
        return Ok(Box::new(std::io::stdin()));
    }
    let file = std::fs::File::open(source).map_err(|error| {
        let known: Vec<&str> = builtin::ALL.iter().map(|built_in| built_in.name).collect();
        let hint = names::nearest(source, &known)
            .map_or(String::new(), |name| format!(" (did you mean '{name}'?)"));
        anyhow::anyhow!(
            "cannot be opened: {error}: check the path, or see `decrement examples` for the \
             built-in data{hint}"
        )
    })?;
    let about = file.metadata()?;
    if about.is_dir() {
        bail!("this is a folder: name a file in it");
    }
    if about.len() > MAX_BYTES {
        bail!(
            "the file has {} MB, more than the limit of 2 GB: cut it to the populations and \
             years you need",
            about.len() >> 20
        );
    }
    Ok(Box::new(file))
}

fn place(source: &str) -> String {
    if source == STANDARD_INPUT { "standard input".to_owned() } else { source.to_owned() }
}

/// Opens the inputs of a projection.
pub fn open_people(source: &str) -> Result<people::People> {
    stream(source)
        .and_then(|bytes| people::read(&mut layouts::rows(bytes, &Options::default())?))
        .with_context(|| place(source))
}
