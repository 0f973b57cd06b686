//! A file as read once, from which tables can be made with any of its nested causes split off.

use std::io::Read;

use anyhow::{Context, Result, bail};

use super::causes::Nesting;
use super::exposures::Exposures;
use super::grid::Rows;
use super::ledger::{Ledger, Quantity};
use super::settle::settle;
use super::{Options, builtin, layouts, model, place, stream};
use crate::data::{Dataset, NamedModel, Stratum};

struct Tables {
    ledger: Ledger,
    nesting: Nesting,
    options: Options,
    exposures: Option<Exposures>,
    is_synthetic: bool,
}

enum Contents {
    Tables(Box<Tables>),
    Models(Vec<NamedModel>),
}

pub struct Source {
    /// What messages call it.
    place: String,
    is_built_in: bool,
    contents: Contents,
}

impl Tables {
    fn read(bytes: impl Read, options: &Options) -> Result<Self> {
        options.groups.check()?;
        let mut rows = Rows::open(bytes, options, layouts::is_native)?;
        let is_synthetic =
            rows.titles.iter().any(|title| title.to_lowercase().contains("synthetic"));
        let mut ledger = layouts::read(&mut rows, options)?;
        ledger.check_size()?;
        if ledger.tables.is_empty() {
            bail!(
                "the table has a header but no rows of data: check that the whole file was saved"
            );
        }
        let has_deaths = !ledger.causes.is_empty()
            || ledger.tables.iter().any(|raw| raw.fault.is_some())
            || ledger.rows().any(|row| row.total.is_some() || !row.gaps.is_empty());
        if ledger.quantity == Quantity::Counts && !has_deaths && !options.as_exposures {
            bail!(
                "the file has no deaths: if it holds exposures, give the deaths as DATA and this \
                 with --exposures"
            );
        }
        let nesting = Nesting::of(&mut ledger)?;
        Ok(Self { ledger, nesting, options: options.clone(), exposures: None, is_synthetic })
    }

    fn settled(&self, split: &[String]) -> Result<Dataset> {
        let data = settle(&self.ledger, &self.nesting, &self.options, split)?;
        if let [Stratum { key, table: Err(fault), .. }] = &data.strata[..] {
            bail!(key.label(fault));
        }
        Ok(Dataset { synthetic: self.is_synthetic, ..data })
    }

    fn read_exposures(&mut self, bytes: impl Read) -> Result<()> {
        let options = Options {
            as_exposures: true,
            encoding: self.options.encoding.clone(),
            decimal: self.options.decimal,
            ..Options::default()
        };
        let theirs = Self::read(bytes, &options)?;
        self.exposures = Some(Exposures::new(&theirs.ledger, theirs.settled(&[])?));
        Ok(())
    }
}

impl Source {
    /// Opens tables or models, with exposures from a second source if one is named.
    pub fn open(source: &str, exposures: Option<&str>, options: &Options) -> Result<Self> {
        let built_in = builtin::find(source);
        let model_text = match built_in {
            Some(built_in) => model::is_model(built_in.text).then(|| built_in.text.to_owned()),
            None if crate::store::is_toml(source) => Some(crate::store::read(source.as_ref())?),
            None => None,
        };
        let options = Options { has_exposures: exposures.is_some(), ..options.clone() };
        let mut contents = match model_text {
            Some(text) => model::parse(&text).map(Contents::Models),
            None => stream(source)
                .and_then(|bytes| Tables::read(bytes, &options))
                .map(|tables| Contents::Tables(Box::new(tables))),
        }
        .with_context(|| place(source))?;
        if let (Contents::Tables(tables), Some(other)) = (&mut contents, exposures) {
            stream(other)
                .and_then(|bytes| tables.read_exposures(bytes))
                .with_context(|| place(other))?;
        }
        Ok(Self { place: place(source), is_built_in: built_in.is_some(), contents })
    }

    #[cfg(test)]
    pub fn of_bytes(bytes: impl Read, exposures: Option<&[u8]>, options: &Options) -> Result<Self> {
        let options = Options { has_exposures: exposures.is_some(), ..options.clone() };
        let mut tables = Box::new(Tables::read(bytes, &options)?);
        if let Some(bytes) = exposures {
            tables.read_exposures(bytes)?;
        }
        Ok(Self {
            place: "bytes".to_owned(),
            is_built_in: false,
            contents: Contents::Tables(tables),
        })
    }

    /// The data, with the causes in `split` taken out of those that hold them.
    pub fn dataset(&self, split: &[String]) -> Result<Dataset> {
        let mut data = match &self.contents {
            Contents::Models(models) => Dataset { models: models.clone(), ..Dataset::default() },
            Contents::Tables(tables) => {
                let mut data = tables.settled(split).with_context(|| self.place.clone())?;
                if let Some(exposures) = &tables.exposures {
                    data.notes.extend(
                        exposures.notes.iter().map(|note| format!("in the exposures, {note}")),
                    );
                    exposures.attach(&mut data)?;
                }
                data
            }
        };
        data.built_in = self.is_built_in;
        Ok(data)
    }
}
