//! The first cells of the file, as they were understood.

use ratatui::layout::Rect;

use super::{Canvas, split_top};
use crate::draw::Role;
use crate::input::{ColumnReading, Reading};
use crate::pages::inspect::decisions_table;
use crate::report::Table;
use crate::text::clip;

const HEADING_WIDTH: usize = 18;

fn shown(reading: &Reading) -> impl Iterator<Item = &ColumnReading> {
    reading.columns.iter().filter(|column| !column.cells.is_empty())
}

/// The rows, the first of which gives the roles, and the columns.
pub fn size(reading: &Reading) -> (usize, usize) {
    let rows = shown(reading).map(|column| column.cells.len() + 1).max();
    (rows.unwrap_or(0), shown(reading).count())
}

impl Canvas<'_> {
    pub(super) fn cells(&mut self, panel: Rect) {
        let area = self.panel(panel, "The file, as it is read");
        let reading = &self.app.data.reading;
        let rows: Vec<usize> = (0..size(reading).0).collect();
        let mut about = format!("Read as {}.", reading.layout);
        if !rows.is_empty() {
            about += " Under each heading are its role and its first cells, as understood.";
        }
        let used = self.paragraph(area, &about, Role::Muted);
        let mut table = Table::of(&rows);
        for column in shown(reading) {
            let cell = |&row: &usize| match row.checked_sub(1) {
                Some(row) => column.cells.get(row).cloned().unwrap_or_default(),
                None => format!("({})", ColumnReading::name_of(column.role)),
            };
            table = table.label(&clip(&column.heading, HEADING_WIDTH), cell);
        }
        let (for_cells, below) = split_top(split_top(area, used).1, rows.len() + 2);
        if !rows.is_empty() {
            _ = self.table(for_cells, &table.into(), &rows, true);
        }

        let all: Vec<usize> = (0..reading.decisions.len()).collect();
        let for_decisions = split_top(below, all.len() + 2).0;
        if !all.is_empty() && for_decisions.height > 1 {
            _ = self.table(for_decisions, &decisions_table(&reading.decisions), &all, false);
        }
    }
}
