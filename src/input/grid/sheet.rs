//! One sheet of a workbook, of which only the filled cells are held.

use std::collections::BTreeSet;
use std::ops::Range;

use anyhow::{Result, bail};
use csv::StringRecord;

use super::records::Records;
use crate::input::cells::Cells;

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

/// One text over many cells, which is spread out only if its sheet is read.
#[derive(Clone)]
struct Repeat {
    rows: Range<u32>,
    columns: Range<u32>,
    text: Range<u32>,
}

#[derive(Clone, Default)]
pub struct Sheet {
    text: String,
    cells: Vec<Cell>,
    repeats: Vec<Repeat>,
    /// The first position and the last row of each merged cell.
    pub merged: Vec<(Position, u32)>,
    /// Each filled column's place in the file and in a record.
    moves: Vec<(u32, u32)>,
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
    fn make_room(&self, more: usize) -> Result<()> {
        if self.cells.len().saturating_add(more) > MAX_CELLS || self.text.len() > MAX_TEXT_BYTES {
            bail!(
                "the sheet has more than the limit of 25 million filled cells, or 512 MB in them: \
                 save it as CSV, which is streamed"
            );
        }
        Ok(())
    }

    pub fn set(&mut self, at: Position, text: &str) -> Result<()> {
        self.fill(at.0..at.0.saturating_add(1), at.1..at.1.saturating_add(1), text)
    }

    pub fn fill(&mut self, rows: Range<u32>, columns: Range<u32>, text: &str) -> Result<()> {
        if text.trim().is_empty() {
            return Ok(());
        }
        self.make_room(self.repeats.len() + 1)?;
        let start = self.text.len() as u32;
        self.text.push_str(text);
        let text = start..self.text.len() as u32;
        if rows.len() == 1 && columns.len() == 1 {
            self.cells.push(Cell { at: (rows.start, columns.start), text, is_continued: false });
        } else {
            self.repeats.push(Repeat { rows, columns, text });
        }
        Ok(())
    }

    pub fn filled_cells(&self) -> usize {
        self.cells.len()
    }

    /// Puts the cells above the row `end` in order, and repeats each merged one down its rows. The
    /// later of two cells in one place stands.
    pub fn finished(mut self, end: u32) -> Result<Self> {
        self.cells.retain(|cell| cell.at.0 < end);
        for Repeat { rows, columns, text } in std::mem::take(&mut self.repeats) {
            let rows = rows.start..rows.end.min(end);
            self.make_room(rows.len().saturating_mul(columns.len()))?;
            self.cells.reserve(rows.len() * columns.len());
            for row in rows {
                let cell =
                    |column| Cell { at: (row, column), text: text.clone(), is_continued: false };
                self.cells.extend(columns.clone().map(cell));
            }
        }
        self.sort();
        let last_row = self.cells.last().map_or(0, |cell| cell.at.0);
        let written = self.cells.len();
        for (at, to) in std::mem::take(&mut self.merged) {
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
        Ok(self)
    }

    fn sort(&mut self) {
        if !self.cells.is_sorted_by(|a, b| a.at < b.at) {
            self.cells.reverse();
            self.cells.sort_by_key(|cell| cell.at);
            self.cells.dedup_by_key(|cell| cell.at);
        }
    }

    /// Keeps one block, less the empty columns at its left. Returns the first texts above it.
    pub fn cut_to(&mut self, block: &Cells) -> Vec<String> {
        let above = self.cells.iter().take(100).filter(|cell| cell.at.0 + 1 < *block.lines.start());
        let above = above.map(|cell| self.text_of(cell).to_owned()).collect();
        self.cells.retain(|cell| {
            block.lines.contains(&(cell.at.0 + 1)) && block.columns.contains(&cell.at.1)
        });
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
        self.moves = moves;
        above
    }

    fn text_of(&self, cell: &Cell) -> &str {
        &self.text[cell.text.start as usize..cell.text.end as usize]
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
            record.push_field(self.text_of(cell));
            self.current.end += 1;
        }
        Ok(Some(u64::from(row) + 1))
    }

    fn column_in_file(&self, column: usize) -> u32 {
        let nearest = self.moves.iter().rfind(|moved| moved.1 as usize <= column);
        nearest.map_or(0, |&(from, to)| from + column as u32 - to)
    }

    fn is_continued(&self, column: usize) -> bool {
        let cells = &self.cells[self.current.clone()];
        let found = cells.binary_search_by_key(&column, |cell| cell.at.1 as usize);
        found.is_ok_and(|found| cells[found].is_continued)
    }
}
