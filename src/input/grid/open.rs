//! Telling a file's format from its first bytes, and finding its table.

use std::io::{Cursor, Read};

use anyhow::{Result, bail};
use csv::StringRecord;

use super::frame::{Finder, Frame, MAX_PREAMBLE, Recogniser, Sample, Search};
use super::records::{Records, Separator, Text};
use super::rows::{Rows, joined};
use super::sheet::Sheet;
use super::workbook::{self, Workbook};
use super::{decode, soa};
use crate::error::refuse;
use crate::input::Options;

/// How much of a source is looked at to find its header and its way of writing numbers.
const SAMPLE_BYTES: usize = 1 << 18;
const SAMPLE_ROWS: usize = 2000;

/// A sample of long lines grows to hold a header and some rows, up to this size.
const MAX_SAMPLE_BYTES: usize = 1 << 23;

const SEARCHES: [Search; 3] = [Search::ByHeading, Search::Across, Search::ByContents];

pub enum File<'a> {
    Text(Box<Rows<'a>>),
    Book(Workbook),
}

pub fn open<'a>(
    mut source: impl Read + 'a,
    options: &Options,
    is_native: Recogniser<'_>,
) -> Result<File<'a>> {
    let start = decode::head(&mut source, 4096)?;
    if workbook::is_workbook(&start) {
        return Workbook::open(Cursor::new(start).chain(source)).map(File::Book);
    }
    if start.starts_with(&[0x1f, 0x8b]) {
        bail!(
            "the file is compressed: unpack it, or pipe it in with `zcat FILE | decrement run -`"
        );
    }
    let mut text = decode::text(start, source, options.encoding.as_deref())?;
    let mut bytes = decode::head(&mut text, SAMPLE_BYTES)?;
    let lines = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte == b'\n').count();
    let mut size = SAMPLE_BYTES;
    while bytes.len() == size && size < MAX_SAMPLE_BYTES && lines(&bytes) < 2 * MAX_PREAMBLE {
        bytes.extend(decode::head(&mut text, size)?);
        size *= 2;
    }
    if soa::recognises(&bytes) {
        let (sheet, notes) = soa::table(Cursor::new(bytes).chain(text), options)?;
        let mut rows = sheet_rows(sheet, options, is_native)?;
        rows.notes = notes;
        return Ok(File::Text(Box::new(rows)));
    }
    if let Some(sheet) = &options.sheet {
        let flag = if options.listing.is_some() { "--policies-sheet" } else { "--sheet" };
        refuse!("{flag} {sheet}: the file is text, not a workbook; drop {flag}");
    }
    let is_cut = bytes.len() == size;
    let sample_with = |separator: Separator, most: usize| {
        let mut records = Text::new(&bytes[..], separator);
        let mut record = StringRecord::new();
        let next = || Some((records.next(&mut record, None).ok()??, record.clone()));
        let mut sample: Vec<_> = std::iter::from_fn(next).take(most + 1).collect();
        // The last row may be only the start of one.
        sample.truncate(if is_cut { sample.len().saturating_sub(1) } else { most });
        sample
    };
    let finder = Finder { options, is_native };
    let attempts = SEARCHES
        .into_iter()
        .flat_map(|search| Separator::ALL.map(|separator| (search, separator, 3 * MAX_PREAMBLE)));
    // A last look further down can say that the header is past the limit.
    let further = Separator::ALL.map(|separator| (Search::ByHeading, separator, SAMPLE_ROWS));
    let found = attempts
        .chain(further)
        .filter(|(_, separator, _)| separator.is_in(&bytes))
        .find_map(|(search, separator, most)| {
            let sample = sample_with(separator, most);
            let frame = finder.find(&sample, search)?;
            // Words of a line that has other separators are no headings.
            let is_parted = |text: &str| text.matches([',', ';']).count() >= 3;
            let below = || sample[frame.header..].iter().take(20).flat_map(|row| &row.1);
            let is_other =
                || is_parted(sample[frame.header].1.as_slice()) || below().any(is_parted);
            (separator != Separator::Spaces || !is_other()).then_some((separator, frame))
        });
    let separator = found.map_or(Separator::Byte(b','), |found| found.0);
    let sample = sample_with(separator, SAMPLE_ROWS);
    let frame = checked(found.map(|found| found.1), &sample, options)?;
    let records = Box::new(Text::new(Cursor::new(bytes).chain(text), separator));
    Rows::new(records, sample, frame, Some(separator), options)
        .map(|rows| File::Text(Box::new(rows)))
}

pub fn sheet_rows(
    mut sheet: Sheet,
    options: &Options,
    is_native: Recogniser<'_>,
) -> Result<Rows<'static>> {
    let sample = sheet.sample(SAMPLE_ROWS)?;
    let finder = Finder { options, is_native };
    let frame = checked(
        SEARCHES.into_iter().find_map(|search| finder.find(&sample, search)),
        &sample,
        options,
    )?;
    Rows::new(Box::new(sheet), sample, frame, None, options)
}

fn checked(frame: Option<Frame>, sample: &Sample, options: &Options) -> Result<Frame> {
    const MAX_COLUMNS: usize = 5000;
    let is_filled = |row: &&(u64, StringRecord)| !joined(&row.1).is_empty();
    let Some(frame) = frame else {
        if let Some(columns) = options.listing {
            bail!("found no header with {columns}");
        }
        let Some((line, record)) = sample.iter().find(is_filled) else {
            bail!(
                "the file is empty: give a table with an age column, such as `decrement examples \
                 us-2000` writes"
            );
        };
        bail!(
            "found no header with an age column and rows of ages below it (line {line} begins \
             '{}'): name the column with --column age=HEADING, or by its position as in \
             'age=#1', or see `decrement examples` for templates",
            crate::text::clip(&joined(record), 60)
        );
    };
    let (line, header) = &sample[frame.header];
    if sample[..frame.header].iter().filter(is_filled).count() > MAX_PREAMBLE {
        bail!(
            "the header is on line {line}, under more than the limit of {MAX_PREAMBLE} lines: \
             remove some of them"
        );
    }
    let width =
        (0..header.len()).rfind(|&i| !header[i].trim().is_empty()).map_or(0, |last| last + 1);
    if width > MAX_COLUMNS {
        bail!(
            "the table has {width} columns, more than the limit of {MAX_COLUMNS}: group the causes first"
        );
    }
    Ok(frame)
}
