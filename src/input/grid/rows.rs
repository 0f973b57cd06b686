//! A table found in a file: its header, and its rows one at a time.

use std::cell::{Cell, OnceCell};
use std::ops::RangeInclusive;

use anyhow::{Result, anyhow, bail};
use csv::StringRecord;

use super::frame::{Ages, Frame};
use super::lens::Lens;
use super::records::{Records, Separator};
use super::sheet::UNCOMPUTED;
use crate::input::Options;
use crate::input::cells::Cells;
use crate::input::mapping::{Sieve, flag};
use crate::input::reading::Reading;
use crate::input::words::age::Age;
use crate::input::words::clean;
use crate::input::words::number::{Decimal, is_missing, is_number, plain_count};
use crate::input::words::period::Period;

/// No population is larger.
pub const LARGEST: f64 = 1e15;

/// How numbers are read.
#[derive(Clone, Copy, PartialEq)]
enum Numbers {
    Known(Decimal),
    /// Nothing tells, and the separator, if there is one, is all there is to go on.
    Unknown(Option<Separator>),
}

pub struct Rows<'a> {
    pub header: Vec<String>,
    pub frame: Frame,
    /// The file's first rows.
    pub sample: Vec<(u64, StringRecord)>,
    /// The name of the sheet, if this is one.
    pub sheet: Option<String>,
    /// Rows that these drop are passed over.
    pub sieves: Vec<Sieve>,
    pub options: Options,
    pub lens: Lens,
    /// The later blocks of the current line, where the table is folded.
    unfolded: std::vec::IntoIter<StringRecord>,
    pub(super) notes: Vec<String>,
    /// Whether the file has select rates, which these rows leave out.
    pub has_select_rates: bool,
    /// The first lines above the block that the user chose.
    pub cut_off: Vec<String>,
    records: Box<dyn Records + 'a>,
    record: StringRecord,
    line: u64,
    numbers: Numbers,
    separator: Option<Separator>,
    /// Whether any number so far had a point or a comma.
    pub has_marks: Cell<bool>,
    /// The first cell that needed the assumed decimal mark.
    assumed: OnceCell<String>,
    recovered_dates: OnceCell<String>,
}

/// The filled cells of a row, as one text.
pub fn joined(record: &StringRecord) -> String {
    record.iter().map(clean).filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join(", ")
}

/// What is wrong with a cell that should hold a number of 0 or more, and its remedy.
pub fn problem(text: &str, heading: &str) -> String {
    let shown = crate::text::clip(&clean(text), 40);
    match [Decimal::Point, Decimal::Comma].map(|style| style.parse(text)) {
        _ if is_missing(text) => {
            format!("the value is missing ('{shown}'): fill it in, with 0 if there were none")
        }
        _ if text == UNCOMPUTED => {
            "the formula was saved without its result: open the workbook in a spreadsheet, and \
             save it again"
                .to_owned()
        }
        [Some(value), _] | [_, Some(value)] if value < 0.0 => {
            format!("{value} is negative: give 0 or more")
        }
        [Some(value), _] | [_, Some(value)] if value > LARGEST => {
            format!("{value:e} is larger than any population: correct it")
        }
        [None, None] => format!(
            "'{shown}' is not a number: correct it, or leave the column out with {}",
            flag("column", "ignore", heading)
        ),
        _ => format!(
            "'{shown}' is not a number under the decimal mark that the file was taken to have: \
             correct the cell, or set --decimal"
        ),
    }
}

impl<'a> Rows<'a> {
    pub(super) fn new(
        mut records: Box<dyn Records + 'a>,
        lens: Lens,
        sample: Vec<(u64, StringRecord)>,
        frame: Frame,
        options: &Options,
    ) -> Result<Self> {
        let mut record = StringRecord::new();
        for _ in 0..=frame.header {
            records.next(&mut record, None)?;
        }
        let separator = records.separator();
        let cells = sample[frame.header + 1..].iter().flat_map(|row| &row.1);
        let decimal = options.decimal.or_else(|| Decimal::evident(cells));
        Ok(Self {
            header: sample[frame.header].1.iter().map(clean).collect(),
            frame,
            line: sample[frame.header].0,
            sample,
            sheet: None,
            sieves: Vec::new(),
            options: options.clone(),
            lens,
            unfolded: Default::default(),
            notes: Vec::new(),
            has_select_rates: false,
            cut_off: Vec::new(),
            numbers: decimal.map_or(Numbers::Unknown(separator), Numbers::Known),
            separator,
            has_marks: Cell::default(),
            assumed: OnceCell::new(),
            recovered_dates: OnceCell::new(),
            records,
            record,
        })
    }

    /// The lines above the header.
    pub fn titles(&self) -> Vec<String> {
        self.sample[..self.frame.header].iter().map(|row| joined(&row.1)).collect()
    }

    /// The cells of a column in the first rows below the header, with their lines.
    pub fn first_cells(&self, column: usize) -> impl Iterator<Item = (u64, &str)> {
        let below = self.sample[self.frame.header + 1..].iter();
        below.filter_map(move |(line, record)| Some((*line, record.get(column)?.trim())))
    }

    /// Whether the first rows have several whole ages, as a sheet of notes does not.
    pub fn has_years_of_age(&self) -> bool {
        let Ages::Down(column) = self.frame.ages else { return true };
        let mut ages = self
            .first_cells(column)
            .map(|(_, cell)| cell)
            .filter(|cell| is_number(cell) || Age::parse(cell).and_then(Age::start).is_some());
        ages.next().is_some_and(|first| ages.any(|other| other != first))
    }

    /// Whether the cells are parted only by spaces, so that an empty one cannot show.
    pub fn is_aligned(&self) -> bool {
        self.separator == Some(Separator::Spaces)
    }

    pub fn is_text(&self) -> bool {
        self.separator.is_some()
    }

    pub fn record(&self) -> &StringRecord {
        &self.record
    }

    /// Whether a cell of this row is a later row of a merged cell.
    pub fn is_continued(&self, column: usize) -> bool {
        self.separator.is_none() && self.records.is_continued(column)
    }

    #[inline]
    fn next_record(&mut self) -> Result<bool> {
        if let Some(block) = self.unfolded.next() {
            self.record = block;
            return Ok(true);
        }
        let width = self.lens.fold.is_none().then_some(self.header.len());
        let Some(line) = self.records.next(&mut self.record, width)? else { return Ok(false) };
        self.line = line;
        self.lens.relabel(line, &mut self.record);
        if self.lens.fold.is_some() {
            self.unfolded = self.lens.unfold(line, &mut self.record).into_iter();
        }
        Ok(true)
    }

    /// The block of the file that has these columns of the table, down to a line.
    pub fn block(&self, columns: RangeInclusive<usize>, last_line: u64) -> Cells {
        let [first, last] =
            [columns.start(), columns.end()].map(|&i| self.records.column_in_file(i));
        let top = self.options.cells.as_ref().map_or(1, |cells| *cells.lines.start());
        Cells { columns: first..=last, lines: top..=last_line as u32 }
    }

    /// Moves to the next row that has anything in it. Returns `false` at the end.
    pub fn advance(&mut self) -> Result<bool> {
        while self.next_record()? {
            let record = &self.record;
            let filled = record.iter().filter(|cell| !cell.trim().is_empty()).take(2).count();
            let keeps =
                |sieve: &mut Sieve| sieve.keeps(record.get(sieve.column).unwrap_or("").trim());
            if filled == 1 || filled > 1 && self.sieves.iter_mut().all(keeps) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves to the next row of data, passing over notes and repeated headers.
    pub fn advance_to_data(&mut self, age: usize, values: &[usize]) -> Result<bool> {
        while self.advance()? {
            if self.is_data(age, values) {
                return self.check_width().map(|()| true);
            }
        }
        Ok(false)
    }

    /// Whether this row has an age under `age` or a number under any of `values`, and is no note.
    pub fn is_data(&self, age: usize, values: &[usize]) -> bool {
        let numbers = values.iter().filter(|&&i| is_number(self.cell(i))).count();
        let words = || self.record.iter().filter(|cell| cell.contains(char::is_alphabetic)).count();
        let wordy = self.is_aligned() && words() * 2 > self.record.len();
        // A note can have a year in it, but not a number in every column or a spreadsheet's error.
        let is_whole_row = (numbers > 1 && numbers == values.len())
            || self.cell(age).ends_with('!')
            || self.cell(age) == "#N/A";
        let prose = !is_whole_row
            && (wordy || self.cell(0).starts_with('#') || self.cell(0).contains(": "));
        let has_age = Age::parse(self.cell(age)).is_some()
            && !(wordy && self.record.len() != self.header.len());
        has_age || (numbers > 0 && !prose)
    }

    /// Refuses a row whose cells cannot be matched with the headings.
    pub fn check_width(&self) -> Result<()> {
        let unheaded = |&i: &usize| {
            self.header.get(i).is_none_or(String::is_empty) && !self.cell(i).is_empty()
        };
        if let Some(i) = (1..self.record.len()).find(unheaded).filter(|_| self.is_text()) {
            bail!(
                "line {}: the cell '{}' in column {} has no heading: add one, or quote numbers \
                 that contain the separator",
                self.line,
                self.shown(i),
                i + 1
            );
        }
        if self.is_aligned() && self.record.len() < self.header.len() {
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

    /// The number in a cell of this row, if it has one. `text` may be only a part of the cell.
    #[inline]
    pub fn number(&self, text: &str) -> Result<Option<f64>> {
        // Nearly every cell of a large file is a plain count.
        if let Some(count) = plain_count(text) {
            return Ok(Some(count));
        }
        let style = if let Numbers::Known(style) = self.numbers { style } else { Decimal::Point };
        let Some(value) = style.parse(text) else { return Ok(None) };
        if text.contains([',', '.']) {
            self.has_marks.set(true);
            if let Numbers::Unknown(separator) = self.numbers
                && Decimal::evident([text].into_iter()).is_none()
            {
                self.assume_point(text, value, separator)?;
            }
        }
        Ok(Some(value))
    }

    /// Commas between cells all but settle it, and `1,234` is seldom a fraction without semicolons.
    fn assume_point(&self, text: &str, value: f64, separator: Option<Separator>) -> Result<()> {
        let (line, flag) = (self.line, self.options.flag("decimal"));
        if separator != Some(Separator::Byte(b','))
            && (separator == Some(Separator::Byte(b';')) || text.contains('.'))
        {
            bail!(
                "'{text}' could have decimals or thousands: say \
                 which with {flag} point or {flag} comma"
            );
        }
        self.assumed.get_or_init(|| {
            format!(
                "'{text}' (line {line}) was read as {value}; use {flag} comma if the file's \
                 decimal mark is a comma"
            )
        });
        Ok(())
    }

    /// A number of either sign, or `None` if the cell is missing.
    #[inline]
    pub fn signed(&self, age: Option<Age>, column: usize) -> Result<Option<f64>> {
        let text = self.cell(column);
        match self.number(text).map_err(|fault| self.fault(age, column, &fault.to_string()))? {
            Some(value) if value.abs() <= LARGEST => Ok(Some(value)),
            None if is_missing(text) => Ok(None),
            _ => Err(self.missing(age, column)),
        }
    }

    /// A number that cannot be negative, or `None` if the cell is missing.
    #[inline]
    pub fn optional(&self, age: Option<Age>, column: usize) -> Result<Option<f64>> {
        if let Some(count) = self.record.get(column).and_then(plain_count) {
            return Ok(Some(count));
        }
        match self.signed(age, column)? {
            Some(value) if value < 0.0 => Err(self.missing(age, column)),
            value => Ok(value),
        }
    }

    /// A number that can be neither negative nor missing.
    pub fn required(&self, age: Option<Age>, column: usize) -> Result<f64> {
        self.optional(age, column)?.ok_or_else(|| self.missing(age, column))
    }

    /// The error for a cell that has no number that can be used.
    pub fn missing(&self, age: Option<Age>, column: usize) -> anyhow::Error {
        self.fault(age, column, &problem(self.cell(column), &self.header[column]))
    }

    pub fn age(&self, column: usize) -> Result<Age> {
        self.age_in(self.cell(column), self.line, &self.header[column])
    }

    /// The age that a label on some line is.
    pub fn age_in(&self, text: &str, line: u64, heading: &str) -> Result<Age> {
        let shown = || crate::text::clip(&clean(text), 40);
        if let Some(age) = Age::parse(text).or_else(|| Age::parse(text.split_once(':')?.0)) {
            return Ok(age);
        }
        if let Some(age) = Age::from_date(text) {
            self.recovered_dates.get_or_init(|| {
                format!(
                    "ages that a spreadsheet turned into dates were recovered, such as '{}' (line \
                     {line}) as {age}",
                    shown()
                )
            });
            return Ok(age);
        }
        let hint = if text.parse::<u32>().is_ok_and(|serial| serial > 20_000) {
            " (it looks like a date that a spreadsheet made of a band such as 1-4)"
        } else {
            ""
        };
        bail!(
            "line {line}, column '{heading}': '{}' is not an age{hint}: give {}, where AGE is in \
             whole years up to the limit of 200, such as 0, 1-4 or 85+",
            shown(),
            flag("label", clean(text), "AGE")
        )
    }

    pub fn period(&self, column: usize) -> Result<Period> {
        Period::parse(self.cell(column)).ok_or_else(|| {
            let problem = format!(
                "'{}' is not a year: write one such as 2019 on every row",
                self.shown(column)
            );
            self.fault(None, column, &problem)
        })
    }

    /// The year, or the first of a period such as `1990-1994`.
    pub fn year(&self, column: usize) -> Result<i32> {
        Ok(self.period(column)?.first)
    }

    /// Everything assumed or repaired in reading so far.
    pub fn notes(&self) -> Vec<String> {
        let guessed = self.records.guessed_encoding().then(|| {
            let remedy =
                if self.options.listing.is_none() { "set --encoding" } else { "save it as UTF-8" };
            format!(
                "the file is not UTF-8 and was read as Windows-1252; if names look wrong, {remedy}"
            )
        });
        let found = [&self.assumed, &self.recovered_dates].into_iter().filter_map(OnceCell::get);
        self.notes.iter().chain(found).cloned().chain(guessed).collect()
    }

    /// Says how the cells were told apart and their numbers read.
    pub fn describe(&self, reading: &mut Reading) {
        let line = self.sample[self.frame.header].0;
        reading.decide(format!("the header is on line {line}"), "--column age=HEADING");
        if self.is_text() {
            let encoding = if self.records.guessed_encoding() {
                "Windows-1252"
            } else {
                "Unicode, or as named"
            };
            reading.decide(format!("the text is {encoding}"), "--encoding NAME");
        }
        if self.has_marks.get() {
            let mark = if let Numbers::Known(mark) = self.numbers { mark } else { Decimal::Point };
            reading.decide(format!("the decimal mark is a {mark}"), "--decimal point|comma");
        }
    }
}
