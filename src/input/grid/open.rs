//! Telling a file's format from its first bytes, and finding its table.

use std::io::{Cursor, Read};

use anyhow::{Result, bail};
use csv::StringRecord;

use super::frame::{Ages, Finder, Frame, MAX_PREAMBLE, Recogniser, Sample, Search};
use super::lens::Lens;
use super::records::{Records, Separator, Text};
use super::rows::{Rows, joined};
use super::sheet::Sheet;
use super::workbook::{self, Workbook};
use super::{decode, soa};
use crate::error::refuse;
use crate::input::Options;
use crate::input::cells::Cells;
use crate::input::mapping::Relabel;
use crate::input::words::age_pattern::{age_by_pattern, ages_of};
use crate::input::words::clean;
use crate::input::words::facets::age_of_heading;
use crate::input::words::measure::Meaning;
use crate::input::words::number::is_number;
use crate::input::words::period::Period;
use crate::sorting;
use crate::text::clip;

/// How much of a source is looked at to find its header and its way of writing numbers.
const SAMPLE_BYTES: usize = 1 << 18;
const SAMPLE_ROWS: usize = 2000;

/// A sample of long lines grows to hold a header and some rows, up to this size.
const MAX_SAMPLE_BYTES: usize = 1 << 23;

const SEARCHES: [Search; 4] =
    [Search::ByHeading, Search::Across, Search::ByContents, Search::ByHeadingAlone];

/// A file or a sheet in which no table was found, as a sheet of notes has none.
#[derive(Debug, derive_more::Display)]
pub struct NoTable(String);

impl std::error::Error for NoTable {}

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
    let block = options.cells.clone().unwrap_or(Cells::ALL);
    let above = *block.lines.start() as usize - 1;
    while bytes.len() == size && size < MAX_SAMPLE_BYTES && lines(&bytes) < above + 2 * MAX_PREAMBLE
    {
        bytes.extend(decode::head(&mut text, size)?);
        size *= 2;
    }
    if soa::recognises(&bytes) {
        let soa::AgeTable { sheet, notes, has_select_rates } =
            soa::table(Cursor::new(bytes).chain(text), options)?;
        let mut rows = sheet_rows(sheet, options, is_native)?;
        rows.notes.extend(notes);
        rows.has_select_rates = has_select_rates;
        return Ok(File::Text(Box::new(rows)));
    }
    if let Some(sheet) = &options.sheet {
        let flag = options.flag("sheet");
        refuse!("{flag} {sheet}: the file is text, not a workbook; drop {flag}");
    }
    let is_cut = bytes.len() == size;
    let sample_with = |separator: Separator, most: usize| {
        let mut records = Text::new(&bytes[..], separator).within(&block);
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
    let mut attempts = attempts.chain(further).filter(|(_, separator, _)| separator.is_in(&bytes));
    let found = attempts.find_map(|(search, separator, most)| {
        let sample = sample_with(separator, most);
        let (frame, ages) = look(&finder, &sample, search)?;
        // Words of a line that has other separators are no headings.
        let is_parted = |text: &str| text.matches([',', ';']).count() >= 3;
        let below = || sample[frame.header..].iter().take(20).flat_map(|row| &row.1);
        let is_other = || is_parted(sample[frame.header].1.as_slice()) || below().any(is_parted);
        (separator != Separator::Spaces || !is_other()).then_some((separator, (frame, ages)))
    });
    let separator = found.as_ref().map_or(Separator::Byte(b','), |found| found.0);
    let sample = sample_with(separator, SAMPLE_ROWS);
    let cut_off = bytes.split(|&byte| byte == b'\n').take(above.min(MAX_PREAMBLE));
    let cut_off = cut_off.map(|line| String::from_utf8_lossy(line).into_owned()).collect();
    let records = Box::new(Text::new(Cursor::new(bytes).chain(text), separator).within(&block));
    let rows = rows_of(records, sample, found.map(|found| found.1), cut_off, options)?;
    Ok(File::Text(Box::new(rows)))
}

pub fn sheet_rows(
    mut sheet: Sheet,
    options: &Options,
    is_native: Recogniser<'_>,
) -> Result<Rows<'static>> {
    let cut_off = sheet.cut_to(options.cells.as_ref().unwrap_or(&Cells::ALL));
    let sample = sheet.sample(SAMPLE_ROWS)?;
    let finder = Finder { options, is_native };
    let found = SEARCHES.into_iter().find_map(|search| look(&finder, &sample, search));
    rows_of(Box::new(sheet), sample, found, cut_off, options)
}

/// The headings of a row that are ages only by their pattern, each with its age.
fn ages_by_pattern(record: &StringRecord) -> Vec<Relabel> {
    let labels = sorting::distinct(record.iter().map(str::trim).collect());
    let is_unknown = |label: &&str| !is_number(label) && age_of_heading(label).is_none();
    let ages = labels.iter().zip(ages_of(&labels)).filter(|(label, _)| is_unknown(label));
    ages.filter_map(|(&old, age)| Some(Relabel { old: old.to_owned(), new: age?.to_string() }))
        .collect()
}

/// Where the table is, once the user's labels are read as given, and any ages found by pattern.
fn look(finder: &Finder<'_>, sample: &Sample, search: Search) -> Option<(Frame, Vec<Relabel>)> {
    let mut lens = Lens::new(finder.options);
    let relabelled = (!finder.options.labels.is_empty()).then(|| lens.over(sample));
    let sample = relabelled.as_deref().unwrap_or(sample);
    if let Some(frame) = finder.find(sample, search) {
        let is_across = frame.ages == Ages::Across;
        return Some((
            frame,
            if is_across { ages_by_pattern(&sample[frame.header].1) } else { Vec::new() },
        ));
    }
    // Blocks of ICD codes, such as C60-63, follow on too. So this is the last thing tried.
    let first = sample.iter().take(if search == Search::ByHeadingAlone { MAX_PREAMBLE } else { 0 });
    let ages = first.map(|row| ages_by_pattern(&row.1)).find(|ages| !ages.is_empty())?;
    lens = Lens::default();
    lens.take_ages(&ages);
    Some((finder.find(&lens.over(sample), Search::Across)?, ages))
}

/// `cut_off` are the lines above the block that the user chose.
fn rows_of<'a>(
    records: Box<dyn Records + 'a>,
    mut sample: Vec<(u64, StringRecord)>,
    found: Option<(Frame, Vec<Relabel>)>,
    cut_off: Vec<String>,
    options: &Options,
) -> Result<Rows<'a>> {
    let (frame, ages) = found.unzip();
    let frame = checked(frame, &sample, options)?;
    let mut lens = Lens::new(options);
    let relabelled = (!options.labels.is_empty()).then(|| lens.over(&sample));
    lens.focus(relabelled.as_deref().unwrap_or(&sample), frame, options)?;
    let ages = ages.unwrap_or_default();
    lens.take_ages(&ages);
    let mut notes =
        Vec::from_iter(ages.first().map(|label| age_by_pattern(&label.old, &label.new)));
    if lens.fold.is_some() {
        notes.push("the table goes on in blocks side by side, which were read as one".to_owned());
    }
    let is_telling = |line: &&String| {
        let is_of_years = Period::within(line).iter().any(|(period, _)| period.last > period.first);
        Meaning::of(line).scale.is_some() || is_of_years || Period::is_said_to_be_part(line)
    };
    if let Some(line) = cut_off.iter().find(is_telling).filter(|_| options.listing.is_none()) {
        let (line, flag) = (clip(&clean(line), 80), options.flag("cells"));
        notes.push(format!("'{line}' is outside {flag} and was not read; if it gives these figures' unit or period, widen the block"));
    }
    if relabelled.is_some() || !notes.is_empty() {
        sample = lens.over(&sample);
    }
    let mut rows = Rows::new(records, lens, sample, frame, options)?;
    rows.notes = notes;
    rows.cut_off = cut_off;
    Ok(rows)
}

fn checked(frame: Option<Frame>, sample: &Sample, options: &Options) -> Result<Frame> {
    const MAX_COLUMNS: usize = 5000;
    let is_filled = |row: &&(u64, StringRecord)| !joined(&row.1).is_empty();
    let Some(frame) = frame else {
        bail!(NoTable(match (options.listing, sample.iter().find(is_filled)) {
            (Some(listing), _) => format!("found no header with {}", listing.needs),
            (None, None) if options.cells.is_some() => format!("the block is empty: correct {}", options.flag("cells")),
            (None, None) => "the file is empty: give a table with an age column, such as `decrement examples us-2000` writes".to_owned(),
            (None, Some((line, record))) => format!(
                "found no header with an age column and rows of ages below it (line {line} begins \
                 '{}'): name the column with --column age=HEADING or --column 'age=#1', give ages \
                 that run across their meaning with --label HEADING=AGE, or see `decrement \
                 examples` for templates",
                clip(&joined(record), 60)
            ),
        }));
    };
    let (line, header) = &sample[frame.header];
    if sample[..frame.header].iter().filter(is_filled).count() > MAX_PREAMBLE {
        bail!(
            "the header is on line {line}, under more than the limit of {MAX_PREAMBLE} lines: \
             say where the table is with {}",
            options.flag("cells")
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
