//! Choosing the reader for a file: one of a few that have layouts of their own, or the general path.

mod hcd;
mod keys;
mod lives;
mod who;
mod wonder;

use std::io::Read;

use anyhow::{Context, Result, bail};

pub use keys::{Columns, Keys};

use super::Options;
use super::causes::{self, Nesting};
use super::evidence::Strength;
use super::general::{self, Draft};
use super::grid::{self, Ages, File, NoTable, Rows, SeveralTables, Workbook};
use super::ledger::Ledger;
use super::mapping::{FlagUse, Mapping, Sieve, is_column};
use super::reading::{ColumnReading, Reading};
use super::words::cause::says_synthetic;
use super::words::clean;
use super::words::role::ColumnRole;
use crate::names;

/// A later sheet's table begins no more than this many rows further down than the first's.
const LOWER_HEADER: u32 = 12;

fn has(header: &[String], wanted: &[&str]) -> bool {
    wanted.iter().all(|name| names::position(name, header).is_some())
}

/// A publisher's own layout.
struct Native {
    name: &'static str,
    recognises: fn(&[String]) -> bool,
    /// It adds the flags that it had a use for.
    read: fn(&mut Rows<'_>, &Options, &mut Vec<&'static str>) -> Result<Ledger>,
    role: fn(&str) -> ColumnRole,
}

const NATIVE: &[Native] = &[
    Native {
        name: "the WHO Mortality Database",
        recognises: who::recognises,
        read: |rows, options, _| who::read(rows, options),
        role: role_in_database,
    },
    Native {
        name: "the Human Cause-of-Death Database",
        recognises: hcd::recognises,
        read: hcd::read,
        role: role_in_database,
    },
    Native {
        name: "CDC WONDER",
        recognises: wonder::recognises,
        read: |rows, options, _| wonder::read(rows, options),
        role: wonder::role,
    },
];

/// The role of a column in a layout that has one for each age, such as `Deaths2` or `e85p`.
fn role_in_database(heading: &str) -> ColumnRole {
    match heading.to_lowercase().split_once(|c: char| c.is_ascii_digit()) {
        Some(("deaths" | "d", _)) => ColumnRole::Deaths,
        Some(("pop" | "e", _)) => ColumnRole::Exposure,
        Some(("m", _)) => ColumnRole::Rate,
        _ => ColumnRole::of_heading(heading).map_or(ColumnRole::Ignore, |claim| claim.0),
    }
}

fn is_native(header: &[String]) -> bool {
    NATIVE.iter().any(|layout| (layout.recognises)(header))
}

/// A file as read.
pub struct Found {
    pub ledger: Ledger,
    pub nesting: Nesting,
    pub is_synthetic: bool,
}

struct Reader<'a> {
    options: &'a Options,
    reading: &'a mut Reading,
    used: &'a mut FlagUse,
    is_synthetic: bool,
    is_described: bool,
}

fn has_own_reader(rows: &Rows<'_>, mapping: &Mapping<'_>) -> bool {
    rows.frame.ages == Ages::Native || lives::recognises(rows, &Columns::new(&rows.header, mapping))
}

fn mapping_for<'a>(options: &'a Options, rows: &Rows<'_>) -> Mapping<'a> {
    Mapping::new(&options.columns, rows.header.iter())
}

impl Reader<'_> {
    fn note_use_of(&mut self, rows: &Rows<'_>) {
        self.is_synthetic |= rows.titles().iter().any(|title| says_synthetic(title));
        self.used.labels.extend(rows.lens.found());
        self.used.flags.extend(rows.has_marks.get().then_some("decimal"));
        self.used.flags.extend(rows.is_text().then_some("encoding"));
        if !std::mem::replace(&mut self.is_described, true) {
            rows.describe(self.reading);
        }
    }

    /// Reads a publisher's own layout, or individual lives.
    fn special(&mut self, rows: &mut Rows<'_>, mapping: &Mapping<'_>) -> Result<(Ledger, Nesting)> {
        let find =
            |typed: &str| (0..rows.header.len()).find(|&i| is_column(typed, i, &rows.header[i]));
        rows.sieves = Sieve::all(&self.options.filters, find);
        self.used.filters.extend(rows.sieves.iter().flat_map(|sieve| sieve.filters.clone()));
        let native = NATIVE.iter().find(|layout| (layout.recognises)(&rows.header));
        self.used.is_native = native.is_some();
        self.used.is_complete = true;
        self.reading.layout = native.map_or("individual lives", |layout| layout.name).to_owned();
        let outcome = match native {
            Some(layout) => {
                for heading in &rows.header {
                    let evidence = Strength::Words.because("by the layout", "");
                    self.reading.columns.push(ColumnReading::new(
                        heading,
                        Some((layout.role)(heading)),
                        evidence,
                    ));
                }
                (layout.read)(rows, self.options, &mut self.used.flags)
            }
            None => lives::read(rows, self.options, mapping, &mut self.used.flags, self.reading),
        };
        self.note_use_of(rows);
        rows.sieves.iter().try_for_each(Sieve::check)?;
        let mut ledger = outcome?;
        let is_of_causes = |sieve: &Sieve| {
            sieve.has_dropped
                && self
                    .reading
                    .columns
                    .get(sieve.column)
                    .is_some_and(|column| column.role == Some(ColumnRole::Cause))
        };
        if rows.sieves.iter().any(is_of_causes) && !self.options.as_exposures {
            crate::error::refuse!(
                "--where would leave out the deaths from other causes: pool those with --keep"
            );
        }
        ledger.notes.extend(rows.notes());
        for label in &mut ledger.causes {
            let given =
                label.aliases.iter().chain([&label.name]).find_map(|name| mapping.role(name));
            label.is_stated = given == Some(ColumnRole::OneCause);
            label.is_ignored = given == Some(ColumnRole::Ignore);
        }
        self.nested(ledger)
    }

    fn nested(&mut self, mut ledger: Ledger) -> Result<(Ledger, Nesting)> {
        self.reading.take_contents(&ledger);
        let nesting = Nesting::of(&mut ledger, &self.options.parts, self.reading)?;
        Ok((ledger, nesting))
    }

    /// Also what is to be said of it, should it be read.
    fn draft(&mut self, rows: &mut Rows<'_>, mapping: &Mapping<'_>) -> (Result<Draft>, Reading) {
        let mut reading = Reading::default();
        let draft = general::draft(rows, mapping, self.used, &mut reading);
        (draft, reading)
    }

    fn first_draft(&mut self, rows: &mut Rows<'_>, mapping: &Mapping<'_>) -> Result<Draft> {
        let draft = general::draft(rows, mapping, self.used, self.reading);
        self.note_use_of(rows);
        draft
    }

    fn general(&mut self, drafts: Vec<Draft>, mapping: &Mapping<'_>) -> Result<(Ledger, Nesting)> {
        let plan = general::resolve(drafts, self.options, mapping, self.used, self.reading);
        self.used.is_complete = true;
        let (ledger, nesting) = self.nested(general::carry_out(plan?)?)?;
        self.reading.doubts(causes::doubt_overlaps(&ledger, &nesting));
        Ok((ledger, nesting))
    }

    fn text(&mut self, rows: &mut Rows<'_>) -> Result<(Ledger, Nesting)> {
        let mapping = mapping_for(self.options, rows);
        let outcome = if has_own_reader(rows, &mapping) {
            self.special(rows, &mapping)
        } else {
            let duration = lives::duration(rows, &Columns::new(&rows.header, &mapping)).cloned();
            let outcome = self
                .first_draft(rows, &mapping)
                .and_then(|draft| self.general(vec![draft], &mapping));
            if let Some(heading) =
                duration.filter(|_| outcome.is_err() || !self.reading.doubts.is_empty())
            {
                self.reading.doubts.insert(0, format!("'{heading}' looks like the time for which lives were watched: if each row is a life, give --column entry_age=HEADING, --column cause=HEADING and --duration-unit; otherwise keep one value with --where"));
            }
            outcome
        };
        self.used.columns.extend(mapping.met());
        outcome
    }

    fn book(&mut self, mut book: Workbook) -> Result<(Ledger, Nesting)> {
        self.reading.sheets.names =
            book.tabs.iter().filter(|tab| !tab.is_hidden).map(|tab| tab.name.clone()).collect();
        let (mut rows, later) = first_sheet(&mut book, self.options)?;
        let mapping = mapping_for(self.options, &rows);
        let mut read: Vec<String> = rows.sheet.iter().cloned().collect();
        let on_sheet = format!("sheet '{}'", read[0]);
        let outcome = if has_own_reader(&rows, &mapping) {
            self.special(&mut rows, &mapping).context(on_sheet)
        } else {
            let mut tables = vec![self.first_draft(&mut rows, &mapping).context(on_sheet)?];
            let mut left = Vec::new();
            for position in later {
                // A large sheet of workings is not read through.
                if !book.is_short(position) {
                    let top = book
                        .glimpse(position, rows.sample[rows.frame.header].0 as u32 + LOWER_HEADER);
                    if top.and_then(|top| grid::sheet_rows(top, self.options, &is_native)).is_err()
                    {
                        continue;
                    }
                }
                let Ok(mut later_rows) = sheet(&mut book, position, self.options) else { continue };
                match self.draft(&mut later_rows, &mapping) {
                    (Ok(draft), of_sheet) if general::belongs_with(&draft, &tables) => {
                        self.note_use_of(&later_rows);
                        self.reading.doubts(of_sheet.doubts);
                        read.extend(draft.sheet.clone());
                        tables.push(draft);
                    }
                    (other, _) => left.extend(other.ok()),
                }
            }
            self.reading.sheets.has_other_tables = !left.is_empty();
            if let Some(name) = left
                .iter()
                .find(|table| general::may_be_a_cause(table, &tables))
                .and_then(|table| table.sheet.as_ref())
            {
                self.reading.doubt(format!("some sheets are of one cause each, and '{name}' may be of another: name each for its cause in full, add a sheet for 'All causes', or put them in one table"));
            }
            self.general(tables, &mapping)
        };
        self.used.columns.extend(mapping.met());
        let quoted: Vec<String> = read.iter().map(|name| format!("'{name}'")).collect();
        let said = format!(
            "read the sheet{} {}",
            if read.len() > 1 { "s" } else { "" },
            names::list(&quoted, 3)
        );
        let flag = self.options.flag("sheet");
        self.reading.decide(&said, format!("{flag} NAME"));
        let all: Vec<&String> = book.tabs.iter().map(|tab| &tab.name).collect();
        let choice = format!("{said}; choose among {} with {flag}", names::list(&all, 6));
        let choice = Some(choice).filter(|_| all.len() > 1 && self.options.sheet.is_none());
        self.reading.faults.extend(
            choice.iter().map(|choice| format!("this may be the wrong sheet: it {choice}")),
        );
        let (mut ledger, nesting) = outcome?;
        if let Some(choice) = choice {
            ledger.note(choice);
        }
        Ok((ledger, nesting))
    }
}

fn sheet(book: &mut Workbook, position: usize, options: &Options) -> Result<Rows<'static>> {
    let name = clean(&book.tabs[position].name);
    let rows = book.take(position).and_then(|sheet| grid::sheet_rows(sheet, options, &is_native));
    let mut rows = rows.with_context(|| format!("sheet '{name}'"))?;
    rows.sheet = Some(name);
    Ok(rows)
}

/// The sheet that is named, or the first visible one with a table. Also the visible ones after it.
fn first_sheet(book: &mut Workbook, options: &Options) -> Result<(Rows<'static>, Vec<usize>)> {
    if let Some(wanted) = &options.sheet {
        let position = book.find(wanted)?;
        return Ok((sheet(book, position, options)?, Vec::new()));
    }
    let visible: Vec<usize> = (0..book.tabs.len()).filter(|&i| !book.tabs[i].is_hidden).collect();
    let (mut first_fault, mut last_resort) = (None, None);
    for (k, &position) in visible.iter().enumerate() {
        match sheet(book, position, options) {
            Ok(rows) if rows.has_years_of_age() => return Ok((rows, visible[k + 1..].to_vec())),
            Ok(rows) => _ = last_resort.get_or_insert(rows),
            Err(fault) if fault.is::<NoTable>() => _ = first_fault.get_or_insert(fault),
            Err(fault) => return Err(fault),
        }
    }
    if let Some(rows) = last_resort {
        return Ok((rows, Vec::new()));
    }
    let hidden: Vec<&String> =
        book.tabs.iter().filter(|tab| tab.is_hidden).map(|tab| &tab.name).collect();
    match first_fault {
        Some(fault) if hidden.is_empty() => Err(fault),
        _ if hidden.is_empty() => bail!("the workbook has no sheets: give one with a table"),
        _ => bail!(
            "no visible sheet has a table: name a hidden one ({}) with --sheet",
            names::list(&hidden, 4)
        ),
    }
}

/// The first table of a file, for a reader that knows its columns.
pub fn rows<'a>(source: impl Read + 'a, options: &Options) -> Result<Rows<'a>> {
    match grid::open(source, options, &|_| false)? {
        File::Text(rows) => Ok(*rows),
        File::Book(mut book) => Ok(first_sheet(&mut book, options)?.0),
    }
}

/// Reads a file, and says in `reading` and `used` what it can even of one that is refused.
pub fn read(
    source: impl Read,
    options: &Options,
    reading: &mut Reading,
    used: &mut FlagUse,
) -> Result<Found> {
    let file = grid::open(source, options, &is_native).inspect_err(|fault| {
        if let Some(tables) = crate::error::detail::<SeveralTables>(fault) {
            reading.layout = "several tables of the Society of Actuaries".to_owned();
            reading.sheets.names.clone_from(&tables.0);
            reading.doubt(tables.to_string());
        }
    })?;
    let mut reader = Reader { options, reading, used, is_synthetic: false, is_described: false };
    let (ledger, nesting) = match file {
        File::Text(mut rows) => reader.text(&mut rows),
        File::Book(book) => reader.book(book),
    }?;
    Ok(Found { ledger, nesting, is_synthetic: reader.is_synthetic })
}
