//! A file as read once, from which tables can be made with any of its nested causes split off.

use std::io::Read;

use anyhow::{Context, Result, bail};

use super::exposures::Exposures;
use super::layouts::{self, Found};
use super::ledger::{Quantity, SaidUnit};
use super::mapping::FlagUse;
use super::reading::Reading;
use super::settle::settle;
use super::words::identity;
use super::words::role::ColumnRole;
use super::{Options, builtin, model, place, plausible, stream};
use crate::data::{Dataset, NamedModel, Sheets, Stratum};
use crate::error::refuse;
use crate::names;

struct Tables {
    found: Found,
    options: Options,
    exposures: Option<Exposures>,
    /// Of the deaths' file and the exposures'.
    said_units: Vec<SaidUnit>,
}

enum Contents {
    Tables(Box<Tables>),
    Models(Vec<NamedModel>),
}

pub struct Source {
    /// What messages call it.
    place: String,
    is_built_in: bool,
    sheets: Sheets,
    contents: Contents,
}

/// Refuses a flag that names something which no file has.
fn check_used(options: &Options, used: &FlagUse, reading: &Reading) -> Result<()> {
    let headings: Vec<&String> = reading.columns.iter().map(|column| &column.heading).collect();
    if let Some(column) =
        options.columns.iter().find(|column| !used.columns.contains(column) && !used.is_native)
    {
        refuse!(
            "--column {column}: there is no column '{}': {}",
            column.heading,
            names::suggest(&column.heading, &headings)
        );
    }
    options.check_labels(&used.labels)?;
    if let Some(filter) = options.filters.iter().find(|filter| !used.filters.contains(filter)) {
        refuse!(
            "--where {filter}: there is no column '{}': {}",
            filter.heading,
            names::suggest(&filter.heading, &headings)
        );
    }
    Ok(())
}

fn read(
    bytes: impl Read,
    options: &Options,
    reading: &mut Reading,
    used: &mut FlagUse,
) -> Result<Found> {
    let outcome = layouts::read(bytes, options, reading, used);
    if used.is_complete && !options.has_exposures && !options.as_exposures {
        check_used(options, used, reading)?;
    }
    // A doubt is often why the rest went wrong, and so it comes first.
    reading.check()?;
    let found = outcome?;
    let ledger = &found.ledger;
    ledger.check_size()?;
    if ledger.tables.is_empty() {
        bail!("the table has a header but no rows of data: check that the whole file was saved");
    }
    let has_deaths = !ledger.causes.is_empty()
        || ledger.tables.iter().any(|raw| raw.fault.is_some())
        || ledger.rows().any(|row| row.total.is_some() || !row.gaps.is_empty());
    if ledger.quantity == Quantity::Counts && !has_deaths && !options.as_exposures {
        bail!(
            "the file has no deaths: if it holds exposures, give the deaths as DATA and this with \
             --exposures"
        );
    }
    Ok(found)
}

fn settled(found: &Found, options: &Options, split: &[String]) -> Result<Dataset> {
    let data = settle(&found.ledger, &found.nesting, options, split)?;
    if let [Stratum { key, table: Err(fault), .. }] = &data.strata[..] {
        bail!(key.label(fault));
    }
    Ok(Dataset { synthetic: found.is_synthetic, ..data })
}

/// The flags for reading that were given and changed nothing.
fn unused(options: &Options, used: &FlagUse) -> Vec<&'static str> {
    let given = [
        ("shares", options.shares),
        ("exposures-sheet", options.exposures_sheet.is_some() && !options.has_exposures),
        ("exposures-cells", options.exposures_cells.is_some() && !options.has_exposures),
        ("whole-ages", options.whole_ages.is_some()),
        ("duration-unit", options.duration_unit.is_some()),
        ("alive", !options.alive.is_empty()),
        (
            "column",
            used.is_native && options.columns.iter().any(|column| !used.columns.contains(column)),
        ),
        ("measure", options.measure.is_some()),
        ("per", options.per.is_some()),
        ("probabilities", options.probabilities.is_some()),
        ("decimal", options.decimal.is_some()),
        ("encoding", options.encoding.is_some()),
    ];
    given
        .into_iter()
        .filter(|flag| flag.1 && !used.flags.contains(&flag.0))
        .map(|flag| flag.0)
        .collect()
}

impl Tables {
    /// `exposures` opens the other file, if there is one, and says what messages call it.
    fn read<'a>(
        (bytes, place): (impl Read, &str),
        exposures: Option<(Box<dyn Read + 'a>, String)>,
        options: &Options,
        reading: &mut Reading,
    ) -> Result<Self> {
        options.groups.check()?;
        let options = Options { has_exposures: exposures.is_some(), ..options.clone() };
        let mut used = FlagUse::default();
        let found = read(bytes, &options, reading, &mut used).with_context(|| place.to_owned())?;
        let said_units = Vec::from_iter(found.ledger.said_unit.clone());
        let mut tables = Self { found, options, exposures: None, said_units };
        if let Some((bytes, other)) = exposures {
            tables.read_exposures(bytes, &mut used).context(other)?;
            check_used(&tables.options, &used, reading).with_context(|| place.to_owned())?;
        } else if tables.found.ledger.stock.is_some() {
            let stocks = settle(&tables.found.ledger, &tables.found.nesting, &tables.options, &[])?;
            tables.exposures =
                Some(Exposures::new(&tables.found.ledger, Dataset { notes: Vec::new(), ..stocks }));
        }
        tables.found.ledger.unused = unused(&tables.options, &used);
        Ok(tables)
    }

    fn read_exposures(&mut self, bytes: impl Read, used: &mut FlagUse) -> Result<()> {
        let is_theirs = |column: &&super::NamedColumn| {
            !used.columns.contains(column)
                || column.role.is_of_labels()
                    && column.role != ColumnRole::Cause
                    && !column.heading.starts_with('#')
        };
        let options = Options {
            as_exposures: true,
            encoding: self.options.encoding.clone(),
            decimal: self.options.decimal,
            columns: self.options.columns.iter().filter(is_theirs).cloned().collect(),
            filters: self.options.filters.clone(),
            per: self.options.per.filter(|&per| per == 1.0),
            labels: self.options.labels.clone(),
            sheet: self.options.exposures_sheet.clone(),
            cells: self.options.exposures_cells.clone(),
            ..Options::default()
        };
        let was_native = used.is_native;
        let theirs = read(bytes, &options, &mut Reading::default(), used)?;
        used.is_native &= was_native;
        let (ours, in_theirs) = (self.found.ledger.is_by_cohort, theirs.ledger.is_by_cohort);
        if ours != in_theirs {
            let kind =
                |is_by_cohort: bool| if is_by_cohort { "year of birth" } else { "calendar year" };
            bail!(
                "by their titles the deaths go by {} and these exposures by {}: give two files of one kind",
                kind(ours),
                kind(in_theirs)
            );
        }
        self.said_units.extend(theirs.ledger.said_unit.clone());
        let data = settled(&theirs, &options, &[])?;
        let populations: Vec<String> =
            data.populations().iter().map(|name| identity(name)).collect();
        if let Some(cause) = self
            .found
            .ledger
            .causes
            .iter()
            .find(|cause| populations.contains(&identity(&cause.name)))
        {
            refuse!(
                "'{}' is a population here, and was taken for a cause of the deaths: give --column population=header",
                cause.name
            );
        }
        self.exposures = Some(Exposures::new(&theirs.ledger, data));
        Ok(())
    }
}

impl Source {
    /// Opens tables or models, with exposures from a second source if one is named. `reading` says
    /// how, even if they are refused.
    pub fn open(
        source: &str,
        exposures: Option<&str>,
        options: &Options,
        reading: &mut Reading,
    ) -> Result<Self> {
        let built_in = builtin::find(source);
        let model_text = match built_in {
            Some(built_in) => model::is_model(built_in.text).then(|| built_in.text.to_owned()),
            None if crate::store::is_toml(source) => Some(crate::store::read(source.as_ref())?),
            None => None,
        };
        let place = place(source);
        let contents = match model_text {
            Some(text) => Contents::Models(model::parse(&text).with_context(|| place.clone())?),
            None => {
                let bytes = stream(source).with_context(|| place.clone())?;
                let open = |other: &str| {
                    anyhow::Ok((
                        stream(other).with_context(|| super::place(other))?,
                        super::place(other),
                    ))
                };
                let exposures = exposures.map(open).transpose()?;
                Contents::Tables(Box::new(Tables::read(
                    (bytes, &place),
                    exposures,
                    options,
                    reading,
                )?))
            }
        };
        Ok(Self {
            place,
            is_built_in: built_in.is_some(),
            sheets: reading.sheets.clone(),
            contents,
        })
    }

    #[cfg(test)]
    pub fn of_bytes(bytes: impl Read, exposures: Option<&[u8]>, options: &Options) -> Result<Self> {
        let exposures =
            exposures.map(|bytes| (Box::new(bytes) as Box<dyn Read>, "exposures".to_owned()));
        let tables = Tables::read((bytes, "bytes"), exposures, options, &mut Reading::default())?;
        Ok(Self {
            place: "bytes".to_owned(),
            is_built_in: false,
            sheets: Sheets::default(),
            contents: Contents::Tables(Box::new(tables)),
        })
    }

    /// The data, with the causes in `split` taken out of those that hold them.
    pub fn dataset(&self, split: &[String]) -> Result<Dataset> {
        let mut data = match &self.contents {
            Contents::Models(models) => Dataset { models: models.clone(), ..Dataset::default() },
            Contents::Tables(tables) => {
                let mut data = settled(&tables.found, &tables.options, split)
                    .with_context(|| self.place.clone())?;
                if let Some(exposures) = &tables.exposures {
                    let theirs = exposures.notes.iter().filter(|note| !data.notes.contains(note));
                    data.notes.extend(
                        theirs.map(|note| format!("in the exposures, {note}")).collect::<Vec<_>>(),
                    );
                    exposures.attach(&mut data, &tables.found.ledger)?;
                }
                if let Some(doubt) =
                    tables.said_units.iter().find_map(|unit| plausible::doubt(&data, unit))
                {
                    bail!("{}: {doubt}", self.place);
                }
                data
            }
        };
        data.built_in = self.is_built_in;
        data.sheets = self.sheets.clone();
        Ok(data)
    }
}
