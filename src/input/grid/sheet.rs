//! One sheet of a workbook, of which only the filled cells are held.

use std::collections::BTreeSet;
use std::ops::Range;

use anyhow::{Result, bail};
use csv::StringRecord;

use super::records::Records;

const MAX_CELLS: usize = 25_000_000;
const MAX_TEXT_BYTES: usize = 1 << 29;

/// A run of empty columns is cut to this many, so that a stray cell does not widen its row.
const WIDEST_GAP: u32 = 100;

/// What stands for a formula that was saved without its result.
pub const UNCOMPUTED: &str = "#UNCOMPUTED!";

/// A row and a column, counted from 0.
pub type Position = (u32, u32);

/// What a workbook's list of sheets says of one.
#[derive(Clone, Default)]
pub struct Tab {
    pub name: String,
    pub is_hidden: bool,
}

#[derive(Clone)]
struct Cell {
    at: Position,
    text: Range<u32>,
    /// It is a later row of a merged cell.
    is_continued: bool,
}

#[derive(Default)]
pub struct Sheet {
    text: String,
    cells: Vec<Cell>,
    /// The cells of the row last read.
    current: Range<usize>,
}

/// With no decimal mark, a true number reads the same however the cells of text are written.
pub fn number_text(number: f64) -> String {
    let text = number.to_string();
    match text.split_once('.') {
        Some((whole, fraction)) => format!("{whole}{fraction}e-{}", fraction.len()),
        None => text,
    }
}

impl Sheet {
    /// Refuses to add so many more cells, if they are too many.
    pub fn make_room(&self, more: usize) -> Result<()> {
        if self.cells.len().saturating_add(more) > MAX_CELLS || self.text.len() > MAX_TEXT_BYTES {
            bail!(
                "the sheet has more than the limit of 25 million filled cells, or 512 MB in them: \
                 save it as CSV, which is streamed"
            );
        }
        Ok(())
    }

    pub fn set(&mut self, at: Position, text: &str) -> Result<()> {
        if !text.trim().is_empty() {
            self.make_room(1)?;
            let start = self.text.len() as u32;
            self.text.push_str(text);
            self.cells.push(Cell { at, text: start..self.text.len() as u32, is_continued: false });
        }
        Ok(())
    }

    /// Puts the cells in order, and repeats each merged one down its rows. A merged cell is given
    /// by its first position and its last row. The later of two cells in one place stands.
    pub fn finished(mut self, merged: &[(Position, u32)]) -> Result<Self> {
        self.sort();
        let last_row = self.cells.last().map_or(0, |cell| cell.at.0);
        let written = self.cells.len();
        for &(at, to) in merged {
            let Ok(found) = self.cells[..written].binary_search_by_key(&at, |cell| cell.at) else {
                continue;
            };
            let rows = at.0.saturating_add(1)..to.min(last_row).saturating_add(1);
            self.make_room(rows.len())?;
            for row in rows {
                let text = self.cells[found].text.clone();
                self.cells.push(Cell { at: (row, at.1), text, is_continued: true });
            }
        }
        self.sort();
        self.close_gaps();
        Ok(self)
    }

    fn sort(&mut self) {
        if !self.cells.is_sorted_by(|a, b| a.at < b.at) {
            self.cells.reverse();
            self.cells.sort_by_key(|cell| cell.at);
            self.cells.dedup_by_key(|cell| cell.at);
        }
    }

    /// Also drops the empty columns at the left.
    fn close_gaps(&mut self) {
        let mut used = BTreeSet::new();
        for cell in &self.cells {
            used.insert(cell.at.1);
        }
        let mut moves: Vec<(u32, u32)> = Vec::new();
        for column in used {
            let to = moves.last().map_or(0, |&(from, to)| to + (column - from).min(WIDEST_GAP));
            moves.push((column, to));
        }
        for cell in &mut self.cells {
            cell.at.1 = moves[moves.partition_point(|moved| moved.0 < cell.at.1)].1;
        }
    }

    /// The first rows, which are then read again.
    pub fn sample(&mut self, most: usize) -> Result<Vec<(u64, StringRecord)>> {
        let mut rows = Vec::new();
        let mut record = StringRecord::new();
        while rows.len() < most
            && let Some(line) = self.next(&mut record, None)?
        {
            rows.push((line, record.clone()));
        }
        self.current = 0..0;
        Ok(rows)
    }
}

impl Records for Sheet {
    fn next(&mut self, record: &mut StringRecord, _: Option<usize>) -> Result<Option<u64>> {
        let start = self.current.end;
        let Some(row) = self.cells.get(start).map(|cell| cell.at.0) else { return Ok(None) };
        record.clear();
        self.current = start..start;
        for cell in self.cells[start..].iter().take_while(|cell| cell.at.0 == row) {
            while record.len() < cell.at.1 as usize {
                record.push_field("");
            }
            record.push_field(&self.text[cell.text.start as usize..cell.text.end as usize]);
            self.current.end += 1;
        }
        Ok(Some(u64::from(row) + 1))
    }

    fn is_continued(&self, column: usize) -> bool {
        let cells = &self.cells[self.current.clone()];
        let found = cells.binary_search_by_key(&column, |cell| cell.at.1 as usize);
        found.is_ok_and(|found| cells[found].is_continued)
    }
}
