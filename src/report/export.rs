//! Reports as files: CSV, JSON and xlsx.

use std::path::Path;

use anyhow::Result;
use rust_xlsxwriter::{Workbook, Worksheet};

use super::{Cell, Report, Table};
use crate::draw::Look;
use crate::error::refuse;
use crate::names::{Named, named_enum};
use crate::text::printable;

named_enum! {
    #[derive(Default)]
    pub enum Format ("format") {
        #[default]
        Text = "text" | "txt",
        Csv = "csv",
        Json = "json",
        Xlsx = "xlsx",
        /// A fitted model.
        Toml = "toml",
    }
}

impl Format {
    /// The format that a file's name calls for, if it calls for any.
    pub fn of_path(path: &Path) -> Option<Self> {
        Self::lookup(path.extension()?.to_str()?)
    }
}

impl Report {
    /// `page` picks the table for CSV, and the page for text.
    pub fn render(&self, format: Format, page: Option<&str>, look: &Look) -> Result<Vec<u8>> {
        Ok(match format {
            Format::Text => self.to_text(page, look)?.into_bytes(),
            Format::Json => (serde_json::to_string_pretty(&self.to_json())? + "\n").into_bytes(),
            Format::Xlsx => self.to_xlsx()?,
            Format::Csv => {
                let first = self.pages.iter().find_map(|page| page.table.as_ref());
                match page
                    .map_or(Ok(first), |name| self.page(name).map(|page| page.table.as_ref()))?
                {
                    Some(table) => to_csv(table)?,
                    None => refuse!(
                        "that page is a chart with no table: choose another page, or the text format"
                    ),
                }
            }
            Format::Toml => match &self.model_file {
                Some(text) => text.clone().into_bytes(),
                None => refuse!(
                    "only a fit can be written as .toml: name a .csv, .json, .xlsx or .txt file"
                ),
            },
        })
    }

    /// A sheet for each table, and one for the assumptions. Text is never written as a formula.
    fn to_xlsx(&self) -> Result<Vec<u8>> {
        let mut book = Workbook::new();
        let bold = rust_xlsxwriter::Format::new().set_bold();
        for (page, table) in self
            .pages
            .iter()
            .filter(|page| !page.repeats)
            .filter_map(|page| Some((page, page.table.as_ref()?)))
        {
            let sheet = book.add_worksheet().set_name(page.name)?.set_freeze_panes(1, 0)?;
            for (column, heading) in (0..).zip(&table.columns) {
                sheet.write_string_with_format(0, column, printable(&heading.name), &bold)?;
                sheet.set_column_width(column, heading.name.len().clamp(10, 40) as f64 + 2.0)?;
            }
            for (row, cells) in (1..).zip(&table.rows) {
                (0..)
                    .zip(cells)
                    .try_for_each(|(column, cell)| write_cell(sheet, row, column, cell))?;
            }
        }
        let sheet = book.add_worksheet().set_name("assumptions")?.set_column_width(1, 120)?;
        let remarks = self
            .pages
            .iter()
            .flat_map(|page| page.remarks.iter().map(|remark| (page.name, remark)));
        let lines = self
            .statements
            .iter()
            .map(|(label, text)| (*label, text))
            .chain(remarks)
            .chain(self.warnings.iter().map(|warning| ("warning", warning)));
        for (row, (label, text)) in (0..).zip([("report", &self.title)].into_iter().chain(lines)) {
            sheet.write_string_with_format(row, 0, label, &bold)?.write_string(
                row,
                1,
                printable(text),
            )?;
        }
        Ok(book.save_to_buffer()?)
    }
}

fn write_cell(sheet: &mut Worksheet, row: u32, column: u16, cell: &Cell) -> Result<()> {
    match cell {
        Cell::Empty => sheet,
        Cell::Text(_) | Cell::Names(_) => {
            sheet.write_string(row, column, cell.show(super::Style::Text))?
        }
        Cell::Flag(flag) => sheet.write_boolean(row, column, *flag)?,
        Cell::Whole(whole) => sheet.write_number(row, column, *whole as f64)?,
        Cell::Number(value) => sheet.write_number(row, column, *value)?,
    };
    Ok(())
}

fn to_csv(table: &Table) -> Result<Vec<u8>> {
    // A spreadsheet would run a cell that starts with one of these as a formula.
    let guarded = |text: String| {
        if text.starts_with(['=', '+', '-', '@']) { format!("'{text}") } else { text }
    };
    let field = |cell: &Cell| match cell {
        Cell::Empty => String::new(),
        Cell::Text(_) | Cell::Names(_) => guarded(cell.show(super::Style::Text)),
        Cell::Flag(flag) => flag.to_string(),
        Cell::Whole(whole) => whole.to_string(),
        Cell::Number(value) if *value == 0.0 || (1e-6..1e15).contains(&value.abs()) => {
            value.to_string()
        }
        Cell::Number(value) => format!("{value:e}"),
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(table.columns.iter().map(|column| guarded(printable(&column.name))))?;
    table.rows.iter().try_for_each(|row| writer.write_record(row.iter().map(field)))?;
    Ok(writer.into_inner()?)
}
