//! Reports for spreadsheets: CSV and xlsx. Text is never written as a formula.

use anyhow::Result;
use rust_xlsxwriter::{Format, Workbook, Worksheet};

use crate::error::refuse;
use crate::names::Named;
use crate::report::{Cell, Report, Table};
use crate::text::{never_a_formula, printable};

const SHEET_ROWS: usize = 1 << 20;

/// A sheet for each table, and one for the assumptions.
pub fn to_xlsx(report: &Report) -> Result<Vec<u8>> {
    let outline = &report.outline;
    let mut book = Workbook::new();
    let bold = Format::new().set_bold();
    // A program that reads only the first sheet gets what CSV has.
    let (first, others): (Vec<_>, Vec<_>) = outline
        .pages
        .iter()
        .filter(|page| !page.repeats)
        .partition(|page| Some(page.id) == outline.for_csv);
    for page in first.into_iter().chain(others) {
        let Some(table) = &page.table else { continue };
        if table.rows.len() >= SHEET_ROWS {
            refuse!(
                "the page {0} has more rows than a sheet can hold: write it with --page {0} --format csv",
                page.id
            );
        }
        let sheet = book.add_worksheet().set_name(page.id.name())?.set_freeze_panes(1, 0)?;
        for (column, heading) in (0..).zip(&table.columns) {
            sheet.write_string_with_format(0, column, printable(&heading.name), &bold)?;
            sheet.set_column_width(column, heading.name.len().clamp(10, 40) as f64 + 2.0)?;
        }
        for (row, cells) in (1..).zip(table.rows.iter()) {
            for (column, cell) in (0..).zip(cells.iter()) {
                write_cell(sheet, row, column, cell)?;
            }
        }
    }
    let mut lines = vec![("report", outline.title.clone())];
    lines.extend(outline.finding.sentences.iter().map(|sentence| ("finding", sentence.clone())));
    lines.extend(
        outline.statements.iter().map(|statement| (statement.topic.name(), statement.text.clone())),
    );
    for page in &outline.pages {
        lines.extend(page.remarks.iter().map(|remark| (page.id.name(), remark.clone())));
    }
    lines.extend(
        report.warnings.iter().map(|warning| {
            (if warning.is_note() { "note" } else { "warning" }, warning.to_string())
        }),
    );
    let sheet = book.add_worksheet().set_name("assumptions")?.set_column_width(1, 120)?;
    for (row, (label, text)) in (0..).zip(lines) {
        sheet.write_string_with_format(row, 0, label, &bold)?.write_string(
            row,
            1,
            printable(&text),
        )?;
    }
    Ok(book.save_to_buffer()?)
}

fn write_cell(sheet: &mut Worksheet, row: u32, column: u16, cell: &Cell) -> Result<()> {
    match cell {
        Cell::Empty => sheet,
        Cell::Text(text) => sheet.write_string(row, column, printable(text))?,
        Cell::Flag(flag) => sheet.write_boolean(row, column, *flag)?,
        Cell::Whole(whole) => sheet.write_number(row, column, *whole as f64)?,
        Cell::Number(value) => sheet.write_number(row, column, *value)?,
    };
    Ok(())
}

pub fn to_csv(table: &Table) -> Result<Vec<u8>> {
    let field = |cell: &Cell| match cell {
        Cell::Empty => String::new(),
        Cell::Text(text) => never_a_formula(printable(text)),
        Cell::Flag(flag) => flag.to_string(),
        Cell::Whole(whole) => whole.to_string(),
        Cell::Number(value) if *value == 0.0 || (1e-6..1e15).contains(&value.abs()) => {
            value.to_string()
        }
        Cell::Number(value) => format!("{value:e}"),
    };
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(
        table.columns.iter().map(|column| never_a_formula(printable(&column.name))),
    )?;
    table.rows.iter().try_for_each(|row| writer.write_record(row.iter().map(field)))?;
    Ok(writer.into_inner()?)
}
