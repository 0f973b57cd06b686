//! Opening xlsx, xls and ods workbooks.

use std::io::{BufReader, Cursor, Read};
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use calamine::{Data, Dimensions, Reader, SheetVisible, Sheets, Xlsx};

use super::sheet::{Position, Sheet, Tab, UNCOMPUTED, number_text};
use super::{decode, ods};
use crate::error::{ErrorKind, guard_as};
use crate::names;

/// The largest workbook, as saved and unpacked. They cannot be streamed.
const MAX_BYTES: usize = 50 << 20;
const MAX_UNPACKED_BYTES: u128 = 1 << 30;

/// So much of a sheet takes less than a millisecond to read.
const CHEAP_CELLS: usize = 1000;
const CHEAP_ROWS: u32 = 50;
/// A table by single years of age, with its titles and notes, has fewer rows than this.
const SHORT_SHEET: u32 = 300;

const DAMAGED: &str = "the file is not a readable xlsx, xls or ods workbook: unpack it if it is \
     an archive, or save it again as CSV";

type Bytes = Cursor<Arc<[u8]>>;

enum Contents {
    Excel(Box<Sheets<Bytes>>),
    OpenDocument(Vec<Sheet>),
}

pub struct Workbook {
    pub tabs: Vec<Tab>,
    contents: Contents,
}

/// Whether the bytes start as a zip archive or a compound document does.
pub fn is_workbook(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(&[0xD0, 0xCF, 0x11, 0xE0])
}

impl Workbook {
    pub fn open(mut source: impl Read) -> Result<Self> {
        let bytes = decode::head(&mut source, MAX_BYTES + 1)?;
        if bytes.len() > MAX_BYTES {
            bail!(
                "the workbook or archive is larger than the limit of 50 MB: unpack it, or save \
                 the sheet as CSV, which is streamed"
            );
        }
        guard_as(ErrorKind::Data, DAMAGED, || Self::of(Cursor::new(bytes.into())))
    }

    fn of(bytes: Bytes) -> Result<Self> {
        if let Ok(mut archive) = zip::ZipArchive::new(bytes.clone()) {
            let count = archive.len();
            let size = |i: usize| archive.by_index_raw(i).map_or(0, |file| u128::from(file.size()));
            if (0..count).map(size).sum::<u128>() > MAX_UNPACKED_BYTES {
                bail!(
                    "the workbook unpacks to more than the limit of 1 GB: save the sheet as CSV, \
                     which is streamed"
                );
            }
            if let Ok(content) = archive.by_name("content.xml") {
                let (tabs, sheets) = ods::sheets(BufReader::new(content))?.into_iter().unzip();
                return Ok(Self { tabs, contents: Contents::OpenDocument(sheets) });
            }
        }
        let book = calamine::open_workbook_auto_from_rs(bytes).context(DAMAGED)?;
        let tab = |sheet: &calamine::Sheet| Tab {
            name: sheet.name.clone(),
            is_hidden: sheet.visible != SheetVisible::Visible,
        };
        let tabs = book.sheets_metadata().iter().map(tab).collect();
        Ok(Self { tabs, contents: Contents::Excel(Box::new(book)) })
    }

    /// The position of the sheet with this name or number.
    pub fn find(&self, wanted: &str) -> Result<usize> {
        let names: Vec<&String> = self.tabs.iter().map(|tab| &tab.name).collect();
        let number =
            wanted.parse::<usize>().ok().filter(|number| (1..=names.len()).contains(number));
        let found = names::position(wanted, &names).or(number.map(|number| number - 1));
        found.map_or_else(|| names::find("sheet", wanted, &names), Ok)
    }

    /// Whether a sheet declares so few rows that a glimpse of it would save nothing.
    pub fn is_short(&mut self, position: usize) -> bool {
        let Contents::Excel(book) = &mut self.contents else { return false };
        let Sheets::Xlsx(book) = &mut **book else { return false };
        let name = &self.tabs[position].name;
        let last_row = || Ok(book.worksheet_cells_reader(name)?.dimensions().end.0);
        guard_as(ErrorKind::Data, DAMAGED, last_row)
            .is_ok_and(|row| (1..SHORT_SHEET).contains(&row))
    }

    /// A sheet's first `rows`, and any more that are cheap to read.
    pub fn glimpse(&mut self, position: usize, rows: u32) -> Result<Sheet> {
        self.read(position, Some(rows))
    }

    pub fn take(&mut self, position: usize) -> Result<Sheet> {
        self.read(position, None)
    }

    fn read(&mut self, position: usize, least_rows: Option<u32>) -> Result<Sheet> {
        let name = &self.tabs.get(position).context(DAMAGED)?.name;
        let book = match &mut self.contents {
            Contents::OpenDocument(sheets) => {
                return sheets[position]
                    .clone()
                    .finished(least_rows.map_or(u32::MAX, |rows| rows + CHEAP_ROWS));
            }
            Contents::Excel(book) => &mut **book,
        };
        guard_as(ErrorKind::Data, DAMAGED, || {
            let mut sheet = Sheet::default();
            let mut merged = Vec::new();
            match book {
                Sheets::Xlsx(book) => {
                    read_xlsx(book, name, least_rows.unwrap_or(u32::MAX), &mut sheet)?;
                    // Merged cells are listed after all the others.
                    if least_rows.is_none() {
                        merged = book.merge_cells_by_sheet_name(name).unwrap_or_default();
                    }
                }
                Sheets::Xlsb(book) => {
                    let mut cells = book.worksheet_cells_reader(name).context(DAMAGED)?;
                    while let Some(cell) = cells.next_cell().context(DAMAGED)? {
                        sheet.set(cell.get_position(), &text(&cell.get_value().clone().into()))?;
                    }
                }
                _ => {
                    let range = book.worksheet_range(name).context(DAMAGED)?;
                    let (top, left) = range.start().unwrap_or_default();
                    for (row, column, value) in range.used_cells() {
                        sheet.set((top + row as u32, left + column as u32), &text(value))?;
                    }
                    if let Sheets::Xls(book) = book {
                        merged = book.merge_cells_by_sheet_name(name).unwrap_or_default();
                    }
                }
            }
            let span = |cell: &Dimensions| (cell.start, cell.end.0);
            sheet.merged = merged.iter().map(span).collect();
            sheet.finished(u32::MAX)
        })
    }
}

fn read_xlsx(book: &mut Xlsx<Bytes>, name: &str, least_rows: u32, sheet: &mut Sheet) -> Result<()> {
    let mut cells = match book.worksheet_cells_reader(name) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(()),
        other => other.context(DAMAGED)?,
    };
    let mut zeros: Vec<Position> = Vec::new();
    let mut is_computed = false;
    while let Some(cell) = cells.next_cell_with_formula_metadata().context(DAMAGED)? {
        if cell.pos.0 >= least_rows && sheet.filled_cells() > CHEAP_CELLS {
            break;
        }
        let value = Data::from(cell.value);
        match (cell.formula.is_some(), &value) {
            (true, Data::Empty) => sheet.set(cell.pos, UNCOMPUTED)?,
            (true, Data::Float(0.0) | Data::Int(0)) => zeros.push(cell.pos),
            (is_formula, _) => {
                is_computed |= is_formula;
                sheet.set(cell.pos, &text(&value))?;
            }
        }
    }
    // A program that writes formulas without working them out stores 0 for every one.
    for at in zeros {
        sheet.set(at, if is_computed { "0" } else { UNCOMPUTED })?;
    }
    Ok(())
}

fn text(cell: &Data) -> String {
    match cell {
        Data::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        Data::DateTimeIso(date) => date.split('T').next().unwrap_or(date).to_owned(),
        Data::Float(number) => number_text(*number),
        other => other.to_string(),
    }
}
