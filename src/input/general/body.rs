//! A table's rows, held as numbered labels and figures until it is known what they mean.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};
use std::sync::Arc;

use anyhow::{Result, bail};

use super::kinds::Column;
use super::publishers::Publisher;
use crate::input::grid::{LARGEST, Rows, problem};
use crate::input::ledger::{Flaw, check_labels};
use crate::input::mapping::Sieve;
use crate::input::words::cause::{is_known, is_total};
use crate::input::words::number::{is_missing, plain_count, suppressed, unflagged};
use crate::input::words::role::{ColumnRole, Sign};
use crate::input::words::{Plain, Terms, clean};

/// The heading of the names that stand on rows of their own.
pub const SECTION: &str = "section";

/// The last axes are the sex, the year, the outer name and the name of a section.
pub const SECTIONS: usize = 4;

/// A column with more labels than this, and no known role, only numbers the rows.
const MAX_LABELS: usize = 200_000;

/// So many different cells that are no numbers are quoted in messages.
const MAX_MARKS: usize = 100_000;

pub struct Written {
    pub text: String,
    pub indent: usize,
    /// Where it first stands.
    pub line: u64,
}

/// One way in which the rows are divided.
#[derive(Default)]
pub struct Axis {
    pub heading: String,
    /// `None` for labels on rows of their own.
    pub column: Option<usize>,
    pub role: Option<(ColumnRole, Sign)>,
    pub labels: Vec<Written>,
    /// Each row's label. It is empty while there is only one.
    pub(super) of_rows: Vec<u32>,
    pub(super) positions: HashMap<String, u32>,
    pub fills_down: bool,
    /// The text that holds until another is written, and its position once a row has used it.
    pub held: String,
    pub(super) position: Option<u32>,
    pub sieve: Option<Sieve>,
}

/// A cell that holds no number.
pub enum Mark {
    /// A small count, of at most this.
    Withheld(f64, Arc<Flaw>),
    Flaw(Arc<Flaw>),
}

#[derive(Default)]
pub struct Body {
    pub axes: Vec<Axis>,
    pub lines: Vec<u64>,
    /// What a note among or under the rows says that rates are out of.
    pub per: Option<f64>,
    /// Row by row. A negative one is the position of a mark, counted from -1.
    cells: Vec<f64>,
    width: usize,
    marks: Vec<Mark>,
    mark_positions: HashMap<(usize, String), usize>,
    /// The cells that only continue a merged one above.
    continued: HashSet<usize>,
}

impl Axis {
    pub fn new(heading: &str, role: Option<(ColumnRole, Sign)>) -> Self {
        Self { heading: heading.to_owned(), role, ..Self::default() }
    }

    #[inline]
    pub fn at(&self, row: usize) -> usize {
        self.of_rows.get(row).map_or(0, |&label| label as usize)
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.labels.iter().map(|label| label.text.as_str())
    }

    pub fn knows(&self, text: &str) -> bool {
        self.held == text || self.positions.contains_key(text)
    }

    pub fn is_sieved(&self) -> bool {
        self.sieve.as_ref().is_some_and(|sieve| sieve.has_dropped)
    }

    #[inline]
    pub fn hold(&mut self, text: &str) {
        if self.held != text && !(self.fills_down && text.trim().is_empty()) {
            self.held.clear();
            self.held.push_str(text);
            self.position = None;
        }
    }

    /// Gives the next row, of which there are `before`, the label that is held.
    #[inline]
    pub fn push(&mut self, before: usize, line: u64) -> Result<()> {
        let position = match self.position.or_else(|| self.positions.get(&self.held).copied()) {
            Some(known) => known,
            None => self.add(line)?,
        };
        self.position = Some(position);
        if self.labels.len() > 1 {
            self.of_rows.resize(before, 0);
            self.of_rows.push(position);
        }
        Ok(())
    }

    fn add(&mut self, line: u64) -> Result<u32> {
        if self.labels.len() >= MAX_LABELS {
            if self.role.is_some_and(|claim| claim.1 <= Sign::Heading) {
                bail!(
                    "the column '{}' has more than the limit of {MAX_LABELS} different labels: \
                     cut the data to those you need, as --where can",
                    self.heading
                );
            }
            return Ok(0);
        }
        let text = clean(&self.held);
        let position = *self.positions.entry(text.clone()).or_insert(self.labels.len() as u32);
        self.positions.insert(self.held.clone(), position);
        if position as usize == self.labels.len() {
            let indent = self.held.chars().take_while(|c| c.is_whitespace()).count();
            self.labels.push(Written { text, indent, line });
            // Each cause can be spelt in two ways, and the ledger has the last word.
            if self.role.is_some_and(|claim| claim.0 == ColumnRole::Cause) {
                check_labels(self.labels.len() / 2)?;
            }
        }
        Ok(position)
    }
}

/// Passes on a key that is already well mixed.
#[derive(Default)]
pub struct Mixed(u64);

impl Hasher for Mixed {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |key, &byte| mix(key, byte.into()));
    }

    fn write_u64(&mut self, key: u64) {
        self.0 = key;
    }
}

pub type ByKey<T> = HashMap<u64, T, BuildHasherDefault<Mixed>>;

/// The finaliser of SplitMix64 (Steele, Lea and Flood 2014).
fn mix(key: u64, label: usize) -> u64 {
    let z = key.wrapping_add(0x9e37_79b9_7f4a_7c15_u64.wrapping_mul(label as u64 + 1));
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// The key of the rows that have these labels.
#[inline]
pub fn key_of(labels: impl IntoIterator<Item = usize>) -> u64 {
    labels.into_iter().fold(0, mix)
}

impl Body {
    pub fn new(axes: Vec<Axis>, width: usize) -> Self {
        Self { axes, width, ..Self::default() }
    }

    pub fn rows(&self) -> std::ops::Range<usize> {
        0..self.lines.len()
    }

    /// The number of columns of figures.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Whether the first rows stand above every year that has a row of its own.
    pub fn has_unnamed_section(&self) -> bool {
        let years = &self.axes[self.axes.len() - SECTIONS + 1].labels;
        years[0].text.is_empty() && years.len() > 1
    }

    /// Takes a sheet's name for the cause of all its rows, if it plainly is one.
    pub fn take_sheet_name(&mut self, name: Option<&str>) {
        let has_causes =
            self.axes.iter().any(|axis| matches!(axis.role, Some((ColumnRole::Cause, _))));
        let is_cause = |name: &&str| {
            is_known(name)
                && name.split(' ').count() <= 3
                && ColumnRole::of_heading(name).is_none()
                && !Terms("by, cause*, cod, data").occur_in(&Plain::new(name))
                || is_total(name) && name.to_lowercase().contains("cause")
        };
        if let Some(name) = name.filter(is_cause).filter(|_| !has_causes) {
            let labels = vec![Written { text: name.to_owned(), indent: 0, line: 1 }];
            self.axes.insert(
                self.axes.len() - SECTIONS,
                Axis { labels, ..Axis::new("sheet", Some((ColumnRole::Cause, Sign::Word))) },
            );
        }
    }

    /// `column` counts the columns of figures alone.
    #[inline]
    pub fn figure(&self, row: usize, column: usize) -> Result<f64, &Mark> {
        let cell = self.cells[row * self.width + column];
        if cell < 0.0 { Err(&self.marks[(-cell) as usize - 1]) } else { Ok(cell) }
    }

    pub fn is_continued(&self, row: usize, column: usize) -> bool {
        !self.continued.is_empty() && self.continued.contains(&(row * self.width + column))
    }

    /// The same for rows with the same labels on `axes`.
    #[inline]
    pub fn key(&self, row: usize, axes: &[usize]) -> u64 {
        key_of(axes.iter().map(|&axis| self.axes[axis].at(row)))
    }

    /// The sum of a column for each label of an axis.
    pub fn sums(&self, axis: usize, column: usize) -> Vec<f64> {
        let mut sums = vec![0.0; self.axes[axis].labels.len()];
        for row in self.rows() {
            sums[self.axes[axis].at(row)] += self.figure(row, column).unwrap_or(0.0);
        }
        sums
    }

    /// Keeps only the first rows, of which there is at least one.
    pub fn truncate(&mut self, rows: usize) {
        self.lines.truncate(rows);
        let last_line = self.lines[rows - 1];
        for axis in &mut self.axes {
            axis.labels.retain(|label| label.line <= last_line);
        }
    }

    /// How many different combinations of labels the rows have on `axes`.
    pub fn combinations(&self, axes: &[usize]) -> usize {
        let mut keys: Vec<u64> = self.rows().map(|row| self.key(row, axes)).collect();
        keys.sort_unstable();
        keys.dedup();
        keys.len()
    }

    /// Whether a column has one figure for all the rows that agree on `axes`, and some do.
    pub fn repeats(&self, column: usize, axes: &[usize]) -> bool {
        let mut known = ByKey::<f64>::default();
        let mut count = 0;
        for row in self.rows() {
            let Ok(figure) = self.figure(row, column) else { continue };
            count += 1;
            if *known.entry(self.key(row, axes)).or_insert(figure) != figure {
                return false;
            }
        }
        known.len() < count
    }

    fn mark(
        &mut self,
        column: &Column,
        text: &str,
        fault: Option<String>,
        publisher: &Publisher,
    ) -> f64 {
        let is_full =
            self.marks.len() >= MAX_MARKS && !is_missing(text) && suppressed(text).is_none();
        let text = if is_full { "(text)" } else { text };
        let position =
            *self.mark_positions.entry((column.index, text.to_owned())).or_insert(self.marks.len());
        if position == self.marks.len() {
            let heading = column.heading.clone();
            let problem = fault.unwrap_or_else(|| problem(text, &heading));
            let flaw = Arc::new(Flaw { heading, problem, is_blank: is_missing(text) });
            let withheld = publisher.withheld.filter(|mark| mark.0 == text).map(|mark| mark.1);
            self.marks.push(match withheld.or(suppressed(text)) {
                Some(most) => Mark::Withheld(most, flaw),
                None => Mark::Flaw(flaw),
            });
        }
        -1.0 - position as f64
    }

    #[inline]
    pub fn push_figure(&mut self, rows: &Rows<'_>, column: &Column, publisher: &Publisher) {
        let text = rows.cell(column.index);
        let cell = plain_count(text).unwrap_or_else(|| {
            let text = if publisher.has_flags { unflagged(text) } else { text };
            match rows.number(text) {
                Ok(Some(number)) if (0.0..=LARGEST).contains(&number) => number,
                _ if publisher.zero == Some(text) => 0.0,
                found => {
                    self.mark(column, text, found.err().map(|fault| fault.to_string()), publisher)
                }
            }
        });
        if rows.is_continued(column.index) {
            self.continued.insert(self.cells.len());
        }
        self.cells.push(cell);
    }
}
