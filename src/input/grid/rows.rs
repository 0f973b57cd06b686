//! A table found in a file: its header, and its rows one at a time.

use std::io::{Cursor, Read};

use anyhow::{Result, anyhow, bail};
use csv::StringRecord;

use super::records::{Records, Separator, Text};
use super::{decode, workbook};
use crate::error::refuse;
use crate::input::Options;
use crate::input::columns::{ColumnRole, Mapping};
use crate::input::words::age::Age;
use crate::input::words::number::{Decimal, is_missing, is_number, plain_count};

/// How much of a text source is looked at to find its header and its way of writing numbers.
const SAMPLE_BYTES: usize = 1 << 18;
const SAMPLE_ROWS: usize = 2000;

/// The header must be among this many first rows.
const MAX_PREAMBLE: usize = 100;

const MAX_COLUMNS: usize = 5000;

/// Whether a row is the header of a publisher's layout, which need not have an age column.
pub type Recogniser = fn(&[String]) -> bool;

/// How numbers are read.
#[derive(Clone, Copy, PartialEq)]
enum Numbers {
    Known(Decimal),
    /// Nothing tells, and the separator, if there is one, is all there is to go on.
    Unknown(Option<Separator>),
}

pub struct Rows<'a> {
    pub header: Vec<String>,
    pub is_workbook: bool,
    /// The lines above the header.
    pub titles: Vec<String>,
    /// The first row of data.
    first: StringRecord,
    notes: Vec<String>,
    records: Box<dyn Records + 'a>,
    record: StringRecord,
    line: u64,
    numbers: Numbers,
    aligned: bool,
    /// Whether any number so far had a point or a comma.
    pub has_marks: std::cell::Cell<bool>,
    /// The first cell that needed the assumed decimal mark.
    assumed: std::cell::OnceCell<String>,
    recovered_dates: std::cell::OnceCell<String>,
    periods: std::cell::OnceCell<String>,
}

/// The positions of the header and of the first row of data. A title can look like a header, so
/// it is the last such row before one with an age under its age column.
fn find_header(
    sample: &[(u64, StringRecord)],
    mapping: &Mapping,
    is_native: Recogniser,
) -> Option<(usize, usize)> {
    let filled =
        |record: &StringRecord| record.iter().filter(|cell| !cell.trim().is_empty()).count();
    let mut candidate: Option<(usize, usize)> = None;
    for (i, (_, record)) in
        sample.iter().enumerate().take(MAX_PREAMBLE).filter(|(_, row)| filled(&row.1) > 1)
    {
        if let Some((header, column)) = candidate
            && record.get(column).is_some_and(|cell| {
                Age::parse(cell.trim()).is_some()
                    || (is_number(cell) && cell.contains([',', '.', 'e']))
            })
        {
            return Some((header, i));
        }
        if is_native(&record.iter().map(clean).collect::<Vec<_>>()) {
            return Some((i, i + 1));
        }
        let age = record.iter().position(|cell| {
            matches!(mapping.role(cell), Some(ColumnRole::Age | ColumnRole::EntryAge))
        });
        candidate = age.map(|column| (i, column)).or(candidate);
    }
    None
}

/// A name as it may be shown: no control characters, and no apostrophe guarding a formula.
pub fn clean(cell: &str) -> String {
    let text = crate::text::printable(cell);
    let text = text.trim();
    // Quotes within a name are part of it.
    let bare = text.trim_matches('"');
    let text = if bare.contains('"') { text } else { bare.trim() };
    text.strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@']))
        .unwrap_or(text)
        .to_owned()
}

impl<'a> Rows<'a> {
    pub fn open(
        mut source: impl Read + 'a,
        options: &Options,
        is_native: Recogniser,
    ) -> Result<Self> {
        let start = decode::head(&mut source, 4096)?;
        if workbook::is_workbook(&start) {
            let mut book = workbook::Workbook::open(Cursor::new(start).chain(source))?;
            let mut candidates: Vec<usize> =
                (0..book.tabs.len()).filter(|&i| !book.tabs[i].is_hidden).collect();
            if let Some(wanted) = &options.sheet {
                candidates = vec![book.find(wanted)?];
            }
            let names: Vec<String> =
                candidates.iter().map(|&i| book.tabs[i].name.clone()).collect();
            let mut first_fault = None;
            for (&position, name) in candidates.iter().zip(&names) {
                let mut sheet = book.take(position)?;
                let sample = sheet.sample(SAMPLE_ROWS)?;
                match Self::after_header(Box::new(sheet), &sample, None, options, is_native) {
                    Ok(mut rows) => {
                        rows.is_workbook = true;
                        rows.notes.extend((names.len() > 1).then(|| {
                            format!(
                                "read the sheet '{name}'; choose among {} with --sheet",
                                crate::names::list(&names, 12)
                            )
                        }));
                        return Ok(rows);
                    }
                    Err(fault) => _ = first_fault.get_or_insert(fault),
                }
            }
            return Err(first_fault.unwrap_or_else(|| anyhow!("no sheet is visible: use --sheet")));
        }
        if start.starts_with(&[0x1f, 0x8b]) {
            bail!(
                "the file is compressed: unpack it, or pipe it in with `zcat FILE | decrement \
                 run -`"
            );
        }
        if let Some(sheet) = &options.sheet {
            refuse!("--sheet {sheet}: the file is text, not a workbook; drop --sheet");
        }
        let mut text = decode::text(start, source, options.encoding.as_deref())?;
        let bytes = decode::head(&mut text, SAMPLE_BYTES)?;
        let sample_with = |separator: Separator, most: usize| {
            let mut records = Text::new(&bytes[..], separator);
            let mut record = StringRecord::new();
            std::iter::from_fn(|| Some((records.next(&mut record, None).ok()??, record.clone())))
                .take(most)
                .collect::<Vec<_>>()
        };
        let found = Separator::ALL.into_iter().find(|&separator| {
            find_header(&sample_with(separator, MAX_PREAMBLE), &options.mapping, is_native)
                .is_some()
        });
        let separator = found.unwrap_or(Separator::Byte(b','));
        let sample = sample_with(separator, SAMPLE_ROWS);
        Self::after_header(
            Box::new(Text::new(Cursor::new(bytes).chain(text), separator)),
            &sample,
            Some(separator),
            options,
            is_native,
        )
    }

    fn after_header(
        mut records: Box<dyn Records + 'a>,
        sample: &[(u64, StringRecord)],
        separator: Option<Separator>,
        options: &Options,
        is_native: Recogniser,
    ) -> Result<Self> {
        let joined = |record: &StringRecord| {
            record.iter().map(clean).filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join(", ")
        };
        let Some((header, first)) = find_header(sample, &options.mapping, is_native) else {
            let Some((line, record)) = sample.iter().find(|(_, record)| !joined(record).is_empty())
            else {
                bail!(
                    "the file is empty: give a table with an age column, such as `decrement \
                     examples us-2000` writes"
                );
            };
            bail!(
                "found no header with an age column and rows of ages below it (line {line} \
                 begins '{}'): name the column with --column age=HEADING, or see `decrement \
                 examples` for templates",
                crate::text::clip(&joined(record), 60)
            );
        };
        if sample[header].1.len() > MAX_COLUMNS {
            bail!(
                "the table has {} columns, more than the limit of {MAX_COLUMNS}: group the \
                 causes first",
                sample[header].1.len()
            );
        }
        let mut record = StringRecord::new();
        for _ in 0..=header {
            records.next(&mut record, None)?;
        }
        Ok(Self {
            header: record.iter().map(clean).collect(),
            is_workbook: false,
            titles: sample[..header].iter().map(|(_, record)| joined(record)).collect(),
            first: sample.get(first).map(|row| row.1.clone()).unwrap_or_default(),
            line: sample[header].0,
            notes: Vec::new(),
            numbers: options
                .decimal
                .or_else(|| Decimal::evident(sample[header + 1..].iter().flat_map(|row| &row.1)))
                .map_or(Numbers::Unknown(separator), Numbers::Known),
            aligned: separator == Some(Separator::Spaces),
            has_marks: Default::default(),
            assumed: Default::default(),
            recovered_dates: Default::default(),
            periods: Default::default(),
            records,
            record,
        })
    }

    /// Moves to the next row that has anything in it. Returns `false` at the end.
    pub fn advance(&mut self) -> Result<bool> {
        while let Some(line) = self.records.next(&mut self.record, Some(self.header.len()))? {
            self.line = line;
            if self.record.iter().any(|cell| !cell.trim().is_empty()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves to the next row of data, passing over notes and repeated headers. Those have neither
    /// an age under `age` nor a number under any of `values`.
    pub fn advance_to_data(&mut self, age: usize, values: &[usize]) -> Result<bool> {
        while self.advance()? {
            let numbers = values.iter().filter(|&&i| is_number(self.cell(i))).count();
            let wordy = self.aligned
                && self.record.iter().filter(|cell| cell.contains(char::is_alphabetic)).count() * 2
                    > self.record.len();
            // A note can have a year in it, but not a number in every column or a spreadsheet's
            // error.
            let is_whole_row = (numbers > 1 && numbers == values.len())
                || self.cell(age).ends_with('!')
                || self.cell(age) == "#N/A";
            let prose = !is_whole_row
                && (wordy || self.cell(0).starts_with('#') || self.cell(0).contains(": "));
            let has_age = Age::parse(self.cell(age)).is_some()
                && !(wordy && self.record.len() != self.header.len());
            if has_age || (numbers > 0 && !prose) {
                return self.check_width().map(|()| true);
            }
        }
        Ok(false)
    }

    /// Refuses a row whose cells cannot be matched with the headings.
    pub fn check_width(&self) -> Result<()> {
        let unheaded = |&i: &usize| {
            self.header.get(i).is_none_or(String::is_empty) && !self.cell(i).is_empty()
        };
        if let Some(i) = (1..self.record.len()).find(unheaded) {
            bail!(
                "line {}: the cell '{}' in column {} has no heading: add one, or quote numbers \
                 that contain the separator",
                self.line,
                self.shown(i),
                i + 1
            );
        }
        if self.aligned && self.record.len() < self.header.len() {
            bail!(
                "line {}: {} cells under {} headings, so one is missing: write 0 where there \
                 were no deaths",
                self.line,
                self.record.len(),
                self.header.len()
            );
        }
        Ok(())
    }

    /// Whether a column's first value is a number.
    pub fn starts_with_number(&self, column: usize) -> bool {
        self.first.get(column).is_some_and(is_number)
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn cell(&self, column: usize) -> &str {
        let text = self.record.get(column).unwrap_or_default();
        let is_bare = |byte: Option<&u8>| byte.is_none_or(u8::is_ascii_graphic);
        if is_bare(text.as_bytes().first()) && is_bare(text.as_bytes().last()) {
            text
        } else {
            text.trim()
        }
    }

    fn shown(&self, column: usize) -> String {
        crate::text::clip(&clean(self.cell(column)), 40)
    }

    /// The position of the heading that folds to `name`.
    pub fn column(&self, name: &str) -> Option<usize> {
        crate::names::position(name, &self.header)
    }

    /// An error that names the line, the age if there is one, and the column.
    pub fn fault(&self, age: Option<Age>, column: usize, problem: &str) -> anyhow::Error {
        let age = age.map_or(String::new(), |age| format!(", age {age}"));
        anyhow!("line {}{age}, column '{}': {problem}", self.line, self.header[column])
    }

    /// A number of either sign, or `None` if the cell is missing.
    pub fn signed(&self, age: Option<Age>, column: usize) -> Result<Option<f64>> {
        let text = self.cell(column);
        let style = if let Numbers::Known(style) = self.numbers { style } else { Decimal::Point };
        let Some(value) = style.parse(text) else {
            if is_missing(text) {
                return Ok(None);
            }
            let remedy = if Decimal::evident([text].into_iter()).is_some() {
                format!(
                    "the file's decimal mark was taken to be a {style}; correct the cell, or set \
                     --decimal"
                )
            } else {
                format!(
                    "correct it, or leave the column out with --column 'ignore={}'",
                    self.header[column]
                )
            };
            return Err(self.fault(
                age,
                column,
                &format!("'{}' is not a number: {remedy}", self.shown(column)),
            ));
        };
        if let Numbers::Unknown(separator) = self.numbers
            && text.contains([',', '.'])
            && Decimal::evident([text].into_iter()).is_none()
        {
            // Commas between cells all but settle it, and `1,234` is seldom a fraction without
            // semicolons.
            if separator != Some(Separator::Byte(b','))
                && (separator == Some(Separator::Byte(b';')) || text.contains('.'))
            {
                return Err(self.fault(
                    age,
                    column,
                    &format!(
                        "'{text}' could have decimals or thousands: say which with --decimal \
                         point or --decimal comma"
                    ),
                ));
            }
            self.assumed.get_or_init(|| {
                format!(
                    "'{text}' (line {}) was read as {value}; use --decimal comma if the file's \
                     decimal mark is a comma",
                    self.line
                )
            });
        }
        self.has_marks.set(self.has_marks.get() || self.cell(column).contains([',', '.']));
        if value.abs() > 1e15 {
            return Err(self.fault(
                age,
                column,
                &format!("{value:e} is larger than any population: correct it"),
            ));
        }
        Ok(Some(value))
    }

    /// A number that cannot be negative, or `None` if the cell is missing.
    #[inline]
    pub fn optional(&self, age: Option<Age>, column: usize) -> Result<Option<f64>> {
        // Nearly every cell of a large file is a plain count.
        if let Some(count) = self.record.get(column).and_then(plain_count) {
            return Ok(Some(count));
        }
        match self.signed(age, column)? {
            Some(value) if value < 0.0 => {
                Err(self.fault(age, column, &format!("{value} is negative: give 0 or more")))
            }
            value => Ok(value),
        }
    }

    /// A number that can be neither negative nor missing.
    pub fn required(&self, age: Option<Age>, column: usize) -> Result<f64> {
        self.optional(age, column)?.ok_or_else(|| self.missing(age, column))
    }

    pub fn missing(&self, age: Option<Age>, column: usize) -> anyhow::Error {
        self.fault(
            age,
            column,
            &format!(
                "the value is missing ('{}'): fill it in, with 0 if there were none",
                self.shown(column)
            ),
        )
    }

    pub fn age(&self, column: usize) -> Result<Age> {
        let text = self.cell(column);
        if let Some(age) = Age::parse(text) {
            return Ok(age);
        }
        if let Some(age) = Age::from_date(text) {
            self.recovered_dates.get_or_init(|| {
                format!(
                    "ages that a spreadsheet turned into dates were recovered, such as '{}' \
                     (line {}) as {age}",
                    self.shown(column),
                    self.line
                )
            });
            return Ok(age);
        }
        let hint = if text.parse::<u32>().is_ok_and(|serial| serial > 20_000) {
            " (it looks like a date that a spreadsheet made of a band such as 1-4)"
        } else {
            ""
        };
        Err(self.fault(
            None,
            column,
            &format!(
                "'{}' is not an age{hint}: write whole years up to 200, such as 0, 1-4 or 85+",
                self.shown(column)
            ),
        ))
    }

    /// The year, or the first of a period such as `1990-1994`.
    pub fn year(&self, column: usize) -> Result<i32> {
        let first = self.cell(column).split(|c: char| !c.is_ascii_digit()).next().unwrap_or("");
        let is_whole = !self.cell(column)[first.len()..].starts_with([',', '.'])
            || self.cell(column).ends_with(".0");
        if self.cell(column)[first.len()..].starts_with(['-', '–', '/']) {
            self.periods.get_or_init(|| {
                format!("periods such as {} go by their first year", self.shown(column))
            });
        }
        let year = first.parse::<i32>().ok().filter(|year| is_whole && *year < 10_000);
        year.ok_or_else(|| {
            self.fault(
                None,
                column,
                &format!(
                    "'{}' is not a year: write one such as 2019 on every row",
                    self.shown(column)
                ),
            )
        })
    }

    /// Everything assumed or repaired in reading so far.
    pub fn notes(&self) -> Vec<String> {
        let guessed = self.records.guessed_encoding().then(|| {
            "the file is not UTF-8 and was read as Windows-1252; if names look wrong, set \
             --encoding"
                .to_owned()
        });
        self.notes
            .iter()
            .chain(
                [&self.assumed, &self.recovered_dates, &self.periods]
                    .into_iter()
                    .filter_map(|note| note.get()),
            )
            .cloned()
            .chain(guessed)
            .collect()
    }
}
