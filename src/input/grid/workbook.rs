//! Sheets of xlsx, xls and ods workbooks as rows of text.

use std::io::Cursor;

use anyhow::{Context, Result};
use calamine::{Data, Reader};
use csv::StringRecord;

use crate::error::{ErrorKind, guard_as};
use crate::names;

/// The largest workbook. They cannot be streamed.
pub const MAX_BYTES: usize = 50 << 20;

const DAMAGED: &str = "the file is not a readable xlsx, xls or ods workbook: unpack it if it is \
     an archive, or save it again as CSV";

pub type Sheet = Vec<(u64, StringRecord)>;

/// Whether the bytes start as a zip archive or a compound document does.
pub fn is_workbook(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(&[0xD0, 0xCF, 0x11, 0xE0])
}

/// The sheet chosen by name or number, or else the first that `holds_table`.
pub fn sheet(
    bytes: &[u8],
    wanted: Option<&str>,
    holds_table: impl Fn(&Sheet) -> bool,
    notes: &mut Vec<String>,
) -> Result<Sheet> {
    guard_as(ErrorKind::Data, DAMAGED, || {
        let mut book = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).context(DAMAGED)?;
        let sheets = book.sheet_names();
        let mut read =
            |name: &str| book.worksheet_range(name).map(|range| rows(&range)).context(DAMAGED);
        if let Some(wanted) = wanted {
            let numbered = wanted
                .parse::<usize>()
                .ok()
                .filter(|number| (1..=sheets.len()).contains(number))
                .map(|number| number - 1);
            let position = names::position(wanted, &sheets)
                .or(numbered)
                .map_or_else(|| names::find("sheet", wanted, &sheets), Ok)?;
            return read(&sheets[position]);
        }
        for name in &sheets {
            let sheet = read(name)?;
            if holds_table(&sheet) {
                if sheets.len() > 1 {
                    notes.push(format!(
                        "read the sheet '{name}'; choose among {} with --sheet",
                        names::list(&sheets, 12)
                    ));
                }
                return Ok(sheet);
            }
        }
        read(sheets.first().context(DAMAGED)?)
    })
}

fn rows(range: &calamine::Range<Data>) -> Sheet {
    let text = |cell: &Data| match cell {
        Data::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        Data::DateTimeIso(date) => date.split('T').next().unwrap_or(date).to_owned(),
        // With no decimal mark, a true number reads the same however the cells of text are written.
        Data::Float(number) if number.fract() != 0.0 => {
            let text = number.to_string();
            text.split_once('.').map_or(text.clone(), |(whole, fraction)| {
                format!("{whole}{fraction}e-{}", fraction.len())
            })
        }
        other => other.to_string(),
    };
    let first = range.start().map_or(0, |(row, _)| u64::from(row));
    (first + 1..)
        .zip(range.rows())
        .map(|(line, row)| (line, row.iter().map(text).collect()))
        .collect()
}
