//! The Human Mortality Database: a title, then `Year Age Female Male Total`.
//! Its life tables are plain tables, which take only their population and sex from the title.

use anyhow::{Result, bail};

use super::has;
use crate::data::{Key, Sex};
use crate::engine::table::Band;
use crate::input::Options;
use crate::input::grid::Rows;
use crate::input::ledger::{Ledger, Quantity, RawTable, Row};
use crate::input::words::age::Age;
use crate::names::Named;
use crate::warning::Repair;

#[derive(Clone, Copy, PartialEq)]
enum Content {
    Deaths,
    Exposures,
    Rates,
}

/// What a title such as `Country, Deaths (period 1x1)` says.
#[derive(Default)]
pub struct Title {
    pub key: Key,
    content: Option<Content>,
}

impl Title {
    pub fn of(titles: &[String]) -> Self {
        let kinds = [
            (", deaths", Some(Content::Deaths)),
            (", exposure", Some(Content::Exposures)),
            (", population size", Some(Content::Exposures)),
            (", death rates", Some(Content::Rates)),
            (", life tables", None),
        ];
        let read = |title: &String| {
            let lower = title.to_ascii_lowercase().replace(",,", ",");
            let (at, content) = kinds
                .iter()
                .find_map(|(mark, content)| Some((lower.find(mark)?, *content)))
                .filter(|_| {
                    lower.contains("x1") || lower.contains("x5") || lower.contains("last modified")
                })?;
            let sex = lower[at..]
                .split(|c: char| !c.is_alphabetic())
                .filter(|word| ["females", "males", "total"].contains(word))
                .find_map(Sex::lookup);
            Some(Self {
                key: Key {
                    population: title.replace(",,", ",").get(..at).map(str::to_owned),
                    year: None,
                    sex,
                },
                content,
            })
        };
        titles.iter().find_map(read).unwrap_or_default()
    }
}

pub fn has_sex_columns(header: &[String]) -> bool {
    has(header, &["female", "male"])
        || has(header, &["females", "males"])
        || has(header, &["women", "men"])
}

pub fn read(rows: &mut Rows<'_>, options: &Options) -> Result<Ledger> {
    let title = Title::of(&rows.titles);
    let implied = if options.as_exposures {
        Some(Content::Exposures)
    } else {
        options.has_exposures.then_some(Content::Deaths)
    };
    let content = match title.content.or(implied) {
        Some(Content::Exposures) if !options.as_exposures => {
            bail!(
                "this file holds exposures, not deaths: give the deaths as DATA and this with \
                 --exposures"
            )
        }
        Some(content) if options.as_exposures && content != Content::Exposures => {
            bail!("this file holds deaths or rates, not exposures: give the Exposures file")
        }
        Some(content) => content,
        None => bail!(
            "the columns are sexes, and no title says what they count: if they are deaths, give \
             the exposures with --exposures; otherwise use a 'sex' column"
        ),
    };
    let sexes: Vec<(usize, Sex)> = rows
        .header
        .iter()
        .enumerate()
        .filter_map(|(i, heading)| Some((i, Sex::lookup(heading)?)))
        .collect();
    let (Some(age_column), year) = (rows.column("age"), rows.column("year")) else {
        bail!("there is no Age column: head the ages 'Age'")
    };
    if let Some(extra) = (0..rows.header.len()).find(|&i| {
        i != age_column
            && Some(i) != year
            && !rows.header[i].is_empty()
            && sexes.iter().all(|sex| sex.0 != i)
    }) {
        bail!(
            "the column '{}' cannot go with a column for each sex: use a 'sex' column, with a \
             row for each sex and age",
            rows.header[extra]
        );
    }
    let mut ledger = Ledger::default();
    ledger.quantity = if content == Content::Rates { Quantity::Rates } else { Quantity::Counts };
    ledger.exposure_remedy = Some("give the matching Exposures file with --exposures".to_owned());
    while rows.advance_to_data(age_column, &sexes.iter().map(|sex| sex.0).collect::<Vec<_>>())? {
        let age = rows.age(age_column)?;
        let year = year.map(|column| rows.year(column)).transpose()?;
        for &(column, sex) in &sexes {
            let raw = ledger.table(&Key { year, sex: Some(sex), ..title.key.clone() })?;
            if raw.rows.contains_key(&age) {
                raw.fault.get_or_insert_with(|| {
                    format!(
                        "line {}, age {age}: the age is given twice in this year: keep one",
                        rows.line()
                    )
                });
            }
            let value = rows.optional(Some(age), column)?;
            match (value, content) {
                // Rates stop where nobody is left.
                (None, Content::Rates) if age.start().is_some_and(|start| start >= 90) => {}
                (None, _) => {
                    _ = raw.fault.get_or_insert_with(|| rows.missing(Some(age), column).to_string())
                }
                (_, Content::Exposures) => raw.row(age, rows.line()).exposure = value,
                _ => raw.row(age, rows.line()).total = value,
            }
        }
    }
    if content == Content::Rates {
        for raw in &mut ledger.tables {
            close_rates(raw);
        }
    }
    Ok(ledger)
}

/// Ends a table of rates before its first missing or zero rate at the oldest ages.
fn close_rates(raw: &mut RawTable) {
    let mut rows: Vec<_> = std::mem::take(&mut raw.rows).into_iter().collect();
    rows.sort_by_key(|(age, _)| age.start());
    let breaks = |pair: &[(Age, Row)]| {
        pair[1].0.start() >= Some(90)
            && (pair[1].1.total == Some(0.0)
                || matches!(pair[0].0, Age::Start(age) if pair[1].0.start() != Some(age + 1)))
    };
    rows.truncate(rows.windows(2).position(breaks).map_or(rows.len(), |last| last + 1));
    if let Some((age, _)) =
        rows.last_mut().filter(|(age, _)| !matches!(age, Age::Exact(Band { end: None, .. })))
    {
        let band = Band::open(age.start().unwrap_or(0));
        *age = Age::Exact(band);
        raw.notes.push(Repair::RatesGiveOut(band));
    }
    raw.rows = rows.into_iter().collect();
}
