//! From a path, standard input or a built-in name to data.

mod bands;
pub mod builtin;
mod cohort;
mod columns;
mod exposures;
mod grid;
mod icd;
mod layouts;
mod ledger;
pub mod model;
mod options;
pub mod people;
mod rounding;
mod settle;
#[cfg(test)]
mod tests;
mod words;

use std::io::{IsTerminal, Read};

use anyhow::{Context, Result, bail};

pub use cohort::OLD_AGE;
pub use columns::{Mapping, NamedColumn};
pub use grid::MAX_BYTES;
pub use icd::{Codes, Groups};
pub use options::{Options, WholeAges};
pub use words::number::Decimal;

use crate::data::Dataset;
use crate::error::refuse;
use crate::names;
use grid::Rows;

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

/// Reads tables from bytes in any layout and encoding.
pub fn read(source: impl Read, options: &Options) -> Result<Dataset> {
    options.groups.check()?;
    let mut rows = Rows::open(source, options, layouts::is_native)?;
    let synthetic = rows.titles.iter().any(|title| title.to_lowercase().contains("synthetic"));
    let mut data = settle::settle(layouts::read(&mut rows, options)?, options)?;
    let labelled =
        data.causes().into_iter().filter_map(|own| Some((own.clone(), Codes::of_label(&own)?)));
    for (cause, codes) in labelled.chain(options.groups.0.iter().cloned()) {
        data.chapters.insert(cause, codes.chapters());
    }
    Ok(Dataset { synthetic, ..data })
}

/// Opens tables or models, with exposures from a second source if one is named.
pub fn open(source: &str, exposures: Option<&str>, options: &Options) -> Result<Dataset> {
    let model_text = match builtin::find(source) {
        Some(built_in) => model::is_model(built_in.text).then(|| built_in.text.to_owned()),
        None if crate::store::is_toml(source) => Some(crate::store::read(source.as_ref())?),
        None => None,
    };
    let mut data = match model_text {
        Some(text) => model::parse(&text).map(|models| Dataset { models, ..Dataset::default() }),
        None => stream(source).and_then(|bytes| {
            read(bytes, &Options { has_exposures: exposures.is_some(), ..options.clone() })
        }),
    }
    .with_context(|| place(source))?;
    data.built_in = builtin::find(source).is_some();
    if let Some(other) = exposures {
        let options = Options {
            as_exposures: true,
            encoding: options.encoding.clone(),
            decimal: options.decimal,
            ..Options::default()
        };
        let found =
            stream(other).and_then(|bytes| read(bytes, &options)).with_context(|| place(other))?;
        data.notes.extend(found.notes.iter().map(|note| format!("in the exposures, {note}")));
        exposures::attach(&mut data, &found)?;
    }
    Ok(data)
}

/// Opens the inputs of a projection.
pub fn open_people(source: &str) -> Result<people::People> {
    stream(source)
        .and_then(|bytes| people::read(&mut Rows::open(bytes, &Options::default(), |_| false)?))
        .with_context(|| place(source))
}
