//! A table of scenarios, as the text of its cells.

use anyhow::{Context, Result, bail};

use super::options::Listing;
use super::{Options, listing, place};
use crate::names;

/// The heading of the scenarios' names.
pub const NAME: &str = "name";
/// Each is solved and kept, so more than this is likelier a mistake than a study.
const MOST_ROWS: usize = 100_000;

pub struct TextTable {
    pub headings: Vec<String>,
    /// Each row's line, and a cell for each heading.
    pub rows: Vec<(u64, Vec<String>)>,
}

fn read(source: &str) -> Result<TextTable> {
    let needs = "the column name and at least one flag: write it like `name,tau,shock`, or see `decrement examples illustrative-scenarios`";
    let options =
        Options { listing: Some(Listing { flag: "scenarios", needs }), ..Options::default() };
    let is_header = |header: &[String]| names::position(NAME, header).is_some();
    let mut found = listing::open_all(source, &options, &is_header)?;
    if found.len() > 1 {
        let sheets = Vec::from_iter(found.iter().flat_map(|rows| &rows.sheet));
        bail!(
            "the sheets {} each have a list of scenarios: hide or remove all but one",
            names::all(&sheets)
        );
    }
    let mut list = found.remove(0);
    let mut rows = Vec::new();
    while list.advance()? {
        if list.cell(0).starts_with("# ") {
            continue;
        }
        let is_unheaded = |&i: &usize| {
            list.header.get(i).is_none_or(String::is_empty) && !list.cell(i).is_empty()
        };
        if let Some(i) = (1..list.record().len()).find(is_unheaded) {
            bail!(
                "line {}: the cell '{}' has no heading: add one, or put double quotes round a value that has a comma",
                list.line(),
                list.cell(i)
            );
        }
        if rows.len() == MOST_ROWS {
            bail!("there are more scenarios than the limit of {MOST_ROWS}: split the file");
        }
        rows.push((list.line(), (0..list.header.len()).map(|i| list.cell(i).to_owned()).collect()));
    }
    if rows.is_empty() {
        bail!("there is no scenario under the header: add a row for each");
    }
    Ok(TextTable { headings: list.header, rows })
}

pub fn open(source: &str) -> Result<TextTable> {
    read(source).with_context(|| format!("--scenarios {}", place(source)))
}
