//! Bytes to text with plain line ends, within the stated limits.

use std::io::{self, Cursor, Read};

use anyhow::Result;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::refuse;

/// The largest text source.
pub const MAX_BYTES: u64 = 2 << 30;

/// The longest line.
pub const MAX_LINE: usize = 1 << 20;

/// Reads up to `count` bytes from the front of a stream.
pub fn head(source: &mut impl Read, count: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(count as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The source as UTF-8 if it is marked or named as anything else, and otherwise as it stands.
/// Every line, the last included, ends in one line feed.
pub fn text<'a>(
    start: Vec<u8>,
    rest: impl Read + 'a,
    encoding: Option<&str>,
) -> Result<impl Read + 'a> {
    let named = match encoding {
        Some(label) => match Encoding::for_label_no_replacement(label.as_bytes()) {
            None => refuse!(
                "unknown encoding '{label}': give a name such as utf-8, windows-1252, \
                 windows-1250 or shift_jis"
            ),
            found => found,
        },
        None => unmarked_utf16(&start),
    };
    let source = Cursor::new(start).chain(rest);
    let decoded = DecodeReaderBytesBuilder::new()
        .encoding(named)
        .bom_override(true)
        .strip_bom(true)
        .build(source);
    Ok(Lines { source: decoded, after_return: false, line: 0, total: 0 }.chain(&b"\n"[..]))
}

/// Latin text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |offset: usize| {
        start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() * 3 > start.len()
    };
    match (zeros(0), zeros(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

struct Lines<R> {
    source: R,
    after_return: bool,
    line: usize,
    total: u64,
}

impl<R: Read> Read for Lines<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            // Only the line that a read begins in can then be too long.
            let most = buffer.len().min(MAX_LINE);
            let read = self.source.read(&mut buffer[..most])?;
            let mut kept = read;
            if self.after_return || buffer[..read].contains(&b'\r') {
                kept = 0;
                for i in 0..read {
                    let byte = buffer[i];
                    if !(std::mem::replace(&mut self.after_return, byte == b'\r') && byte == b'\n')
                    {
                        buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                        kept += 1;
                    }
                }
            }
            let is_end = |&byte: &u8| byte == b'\n';
            let length = self.line + buffer[..kept].iter().position(is_end).unwrap_or(kept);
            self.line =
                buffer[..kept].iter().rposition(is_end).map_or(length, |end| kept - end - 1);
            self.total += read as u64;
            if length > MAX_LINE {
                return Err(io::Error::other(
                    "a line is longer than the limit of 1 MB: check that this is a table saved \
                     as text",
                ));
            }
            if self.total > MAX_BYTES {
                return Err(io::Error::other(
                    "the data are larger than the limit of 2 GB: cut them to the populations and \
                     years you need",
                ));
            }
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}
