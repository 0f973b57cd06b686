//! Splitting text into cells, with each record's line number.

use std::io::{self, Read};

use anyhow::Result;
use csv::{ByteRecord, StringRecord};

use super::decode::MAX_LINE;
use crate::input::cells::Cells;

/// What separates the cells of a text table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    Byte(u8),
    /// Eurostat's bulk files, with commas between the labels and tabs between the figures.
    CommasThenTabs,
    /// Runs of spaces, as in columns lined up by eye.
    Spaces,
}

impl Separator {
    /// In the order they are tried.
    pub const ALL: [Self; 6] = [
        Self::Byte(b'\t'),
        Self::CommasThenTabs,
        Self::Byte(b';'),
        Self::Byte(b','),
        Self::Byte(b'|'),
        Self::Spaces,
    ];

    /// Whether it could part any of these lines.
    pub fn is_in(self, bytes: &[u8]) -> bool {
        match self {
            Self::Byte(byte) => bytes.contains(&byte),
            Self::CommasThenTabs => bytes.contains(&b'\t'),
            Self::Spaces => true,
        }
    }
}

/// A source of records, each of which replaces the last.
pub trait Records {
    /// Returns the record's line number, or `None` at the end. `width` is the header's, once known.
    fn next(&mut self, record: &mut StringRecord, width: Option<usize>) -> Result<Option<u64>>;

    /// `None` for a sheet.
    fn separator(&self) -> Option<Separator> {
        None
    }

    /// Where a record's cell stands in the file, counted from 0.
    fn column_in_file(&self, column: usize) -> u32;

    /// Whether any text so far was not UTF-8 and was taken for Windows-1252.
    fn guessed_encoding(&self) -> bool {
        false
    }

    /// Whether a cell of the last record is a later row of a merged cell.
    fn is_continued(&self, _column: usize) -> bool {
        false
    }
}

/// Stops a record that never ends, as after a quote that is not closed.
struct Bounded<R> {
    source: R,
    /// The bytes read since the last record.
    pending: usize,
}

impl<R: Read> Read for Bounded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.pending > MAX_LINE + 1 {
            return Err(io::Error::other(
                "a row is longer than the limit of 1 MB: look for a quote that is not closed",
            ));
        }
        let read = self.source.read(buffer)?;
        self.pending += read;
        Ok(read)
    }
}

pub struct Text<R> {
    reader: csv::Reader<Bounded<R>>,
    separator: Separator,
    spare: Option<ByteRecord>,
    guessed: bool,
    block: Cells,
}

impl<R: Read> Text<R> {
    pub fn new(source: R, separator: Separator) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        builder
            .has_headers(false)
            .flexible(true)
            .terminator(csv::Terminator::Any(b'\n'))
            .buffer_capacity(1 << 16);
        match separator {
            Separator::Byte(byte) => builder.delimiter(byte),
            Separator::CommasThenTabs => builder.delimiter(b'\t'),
            Separator::Spaces => builder.delimiter(0).quoting(false),
        };
        let reader = builder.from_reader(Bounded { source, pending: 0 });
        Self { reader, separator, spare: None, guessed: false, block: Cells::ALL }
    }

    pub fn within(self, block: &Cells) -> Self {
        Self { block: block.clone(), ..self }
    }

    fn whole(&mut self, record: &mut StringRecord, width: Option<usize>) -> Result<Option<u64>> {
        let mut bytes = self.spare.take().unwrap_or_default();
        if !self.reader.read_byte_record(&mut bytes).map_err(|error| anyhow::anyhow!("{error}"))? {
            return Ok(None);
        }
        self.reader.get_mut().pending = 0;
        // The reader's own line for a record counts from before any blank lines, so count back from
        // its end.
        let inner = bytes.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
        let line = self.reader.position().line().saturating_sub(1 + inner).max(1);
        let mut next = StringRecord::from_byte_record(bytes).unwrap_or_else(|error| {
            self.guessed = true;
            error
                .into_byte_record()
                .iter()
                .map(|cell| encoding_rs::WINDOWS_1252.decode_without_bom_handling(cell).0)
                .collect()
        });
        if self.separator == Separator::Spaces {
            next = split_aligned(next.as_slice(), width);
        } else if self.separator == Separator::CommasThenTabs && next.len() > 1 {
            next = next[0].split(',').chain(next.iter().skip(1)).collect();
        }
        self.spare = Some(std::mem::replace(record, next).into_byte_record());
        Ok(Some(line))
    }
}

impl<R: Read> Records for Text<R> {
    fn next(&mut self, record: &mut StringRecord, width: Option<usize>) -> Result<Option<u64>> {
        if self.block == Cells::ALL {
            return self.whole(record, width);
        }
        let Cells { columns, lines } = self.block.clone();
        while let Some(line) =
            self.whole(record, None)?.filter(|&line| line <= u64::from(*lines.end()))
        {
            if line >= u64::from(*lines.start()) {
                let kept = (0..).zip(&*record).filter(|(column, _)| columns.contains(column));
                *record = kept.map(|(_, cell)| cell).collect();
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    fn separator(&self) -> Option<Separator> {
        Some(self.separator)
    }

    fn column_in_file(&self, column: usize) -> u32 {
        self.block.columns.start() + column as u32
    }

    fn guessed_encoding(&self) -> bool {
        self.guessed
    }
}

/// Splits at gaps of two spaces or more, so that `85 and over` stays whole, unless only single
/// spaces give the header's number of cells.
fn split_aligned(line: &str, width: Option<usize>) -> StringRecord {
    let wide: StringRecord = line
        .split('\t')
        .flat_map(|part| part.split("  "))
        .map(str::trim)
        .filter(|cell| !cell.is_empty())
        .collect();
    let narrow: StringRecord = line.split_whitespace().map(|cell| cell.trim_matches('"')).collect();
    match width {
        Some(width) if wide.len() == width => wide,
        None if wide.len() > 1 => wide,
        _ => narrow,
    }
}
