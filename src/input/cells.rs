//! A block of cells, named as a spreadsheet names it.

use std::fmt;
use std::ops::RangeInclusive;

use anyhow::Result;

use crate::error::refuse;

/// What stands for a block's last row or column, where it has none.
const ONWARDS: u32 = u32::MAX;

#[derive(Clone, Debug, PartialEq)]
pub struct Cells {
    /// Counted from 0.
    pub(super) columns: RangeInclusive<u32>,
    /// Counted from 1.
    pub(super) lines: RangeInclusive<u32>,
}

impl Cells {
    pub(super) const ALL: Self = Self { columns: 0..=ONWARDS, lines: 1..=ONWARDS };
}

/// The column and the line of `B7`. Either may be left out.
fn corner(text: &str) -> Option<(Option<u32>, Option<u32>)> {
    let text = text.trim().replace('$', "").to_ascii_uppercase();
    let digits = text.trim_start_matches(|c: char| c.is_ascii_uppercase());
    let letters = &text[..text.len() - digits.len()];
    let line = digits.parse().ok().filter(|&line| line > 0);
    if text.is_empty() || letters.len() > 3 || line.is_none() && !digits.is_empty() {
        return None;
    }
    let column = letters.bytes().fold(0, |sum, letter| 26 * sum + u32::from(letter - b'A') + 1);
    Some((column.checked_sub(1), line))
}

fn letters(column: u32) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.to_string() } else { format!("{}{last}", letters(column / 26 - 1)) }
}

impl std::str::FromStr for Cells {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let corners = text.split_once(':').and_then(|(from, to)| {
            let is_open = to.trim().is_empty();
            corner(from).zip(if is_open { Some((None, None)) } else { corner(to) })
        });
        let Some(((left, top), (right, bottom))) = corners else {
            refuse!("'{text}' is not a block of cells: write its two corners, such as A5:H110");
        };
        let columns = left.unwrap_or(0)..=right.unwrap_or(ONWARDS);
        let lines = top.unwrap_or(1)..=bottom.unwrap_or(ONWARDS);
        if columns.is_empty() || lines.is_empty() {
            refuse!("the block {text} runs backwards: give its top left cell first");
        }
        Ok(Self { columns, lines })
    }
}

impl fmt::Display for Cells {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}:", letters(*self.columns.start()), self.lines.start())?;
        if *self.columns.end() != ONWARDS {
            f.write_str(&letters(*self.columns.end()))?;
        }
        if *self.lines.end() != ONWARDS {
            write!(f, "{}", self.lines.end())?;
        }
        Ok(())
    }
}
