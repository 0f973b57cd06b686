//! Finding a table among the first rows of a file, by where its ages are.

use csv::StringRecord;

use crate::input::Options;
use crate::input::mapping::{by_position, is_same};
use crate::input::words::age::Age;
use crate::input::words::age_pattern::ages_of;
use crate::input::words::clean;
use crate::input::words::facets::age_of_heading;
use crate::input::words::number::{is_figure, is_number};
use crate::input::words::role::{ColumnRole, Sign};
use crate::sorting;

/// The most lines, empty ones aside, above a header.
pub const MAX_PREAMBLE: usize = 100;

/// How far below its heading the first age can be.
const NEAR: usize = 40;

/// Whether a row is the header of a publisher's layout, which need not have an age column.
pub type Recogniser<'a> = &'a dyn Fn(&[String]) -> bool;

/// The first rows of a file, with their line numbers.
pub type Sample = [(u64, StringRecord)];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ages {
    Down(usize),
    Across,
    /// Where the publisher's own reader knows.
    Native,
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// The position in the sample of the row that heads the ages, or holds them.
    pub header: usize,
    pub ages: Ages,
}

/// The ways of looking for the ages, in the order tried.
#[derive(Clone, Copy, PartialEq)]
pub enum Search {
    ByHeading,
    Across,
    ByContents,
    /// Under a heading of ages, whatever the labels are.
    ByHeadingAlone,
}

pub struct Finder<'a> {
    pub options: &'a Options,
    pub is_native: Recogniser<'a>,
}

/// The cells of a row that have something in them, with their positions.
pub fn filled(record: &StringRecord) -> impl Iterator<Item = (usize, &str)> + Clone {
    record.iter().map(str::trim).enumerate().filter(|(_, text)| !text.is_empty())
}

/// Whether a row has an age in this column and a figure in another.
fn is_aged(record: &StringRecord, column: usize) -> bool {
    let is_age = |cell: &str| {
        Age::parse(cell).is_some() || is_number(cell) && cell.contains([',', '.', 'e'])
    };
    record.get(column).is_some_and(|cell| is_age(cell.trim())) && filled(record).count() > 1
}

/// Whether cells are ages from the first on, and not counts that happen to be small.
fn is_column_of_ages(cells: Vec<&str>) -> bool {
    let labels = sorting::distinct(cells.clone());
    let ages = ages_of(&labels);
    let age = |cell: &str| ages[labels.binary_search(&cell).ok()?];
    let mut starts: Vec<u32> = Vec::new();
    let mut is_worded = false;
    for cell in &cells {
        let Some(start) = age(cell).and_then(Age::start) else { continue };
        is_worded |= !is_number(cell);
        if !starts.contains(&start) {
            starts.push(start);
        }
    }
    let known = cells.iter().filter(|cell| age(cell).is_some()).count();
    let is_abridged = starts.starts_with(&[0, 1, 5, 10]);
    let starts_at_once =
        cells.first().is_some_and(|first| age(first).is_some() || is_number(first));
    (starts.len() >= 2 && is_worded || is_abridged)
        && starts_at_once
        && known * 10 >= cells.len() * 8
}

impl Finder<'_> {
    pub fn find(&self, sample: &Sample, search: Search) -> Option<Frame> {
        match search {
            _ if self.options.listing.is_some() => self.listed(sample),
            Search::ByHeading => self.by_heading(sample),
            Search::ByContents if self.is_age_named(sample) => {
                self.by_heading_alone(sample).or_else(|| self.by_contents(sample))
            }
            Search::ByHeadingAlone => self.by_heading_alone(sample),
            Search::Across => across(sample),
            Search::ByContents => self.by_contents(sample),
        }
    }

    /// Whether the user has named a heading of the first rows as the ages'.
    fn is_age_named(&self, sample: &Sample) -> bool {
        let mut rows =
            sample.iter().take(MAX_PREAMBLE).filter(|_| !self.options.columns.is_empty());
        rows.any(|(_, record)| {
            self.age_column(record).is_some_and(|(sign, _)| sign == Sign::ByHand)
        })
    }

    fn listed(&self, sample: &Sample) -> Option<Frame> {
        let is_header = |(_, record): &(u64, StringRecord)| {
            filled(record).count() > 1
                && (self.is_native)(&record.iter().map(clean).collect::<Vec<_>>())
        };
        Some(Frame { header: sample.iter().position(is_header)?, ages: Ages::Native })
    }

    fn age_column(&self, record: &StringRecord) -> Option<(Sign, usize)> {
        let sign = |cell: &str| {
            let given =
                self.options.columns.iter().find(|column| {
                    is_same(&column.heading, cell) && !column.heading.starts_with('#')
                });
            let role = given
                .map(|column| (column.role, Sign::ByHand))
                .or_else(|| ColumnRole::of_heading(cell));
            role.filter(|claim| matches!(claim.0, ColumnRole::Age | ColumnRole::EntryAge))
                .map(|claim| claim.1)
        };
        let texts = record
            .iter()
            .enumerate()
            .filter(|(_, cell)| !cell.trim().is_empty() && !is_number(cell));
        texts.filter_map(|(i, cell)| Some((sign(&clean(cell))?, i))).min()
    }

    /// A title can look like a header, so it is the last such row before one with an age under
    /// its age column.
    fn by_heading(&self, sample: &Sample) -> Option<Frame> {
        let mut candidate: Option<Frame> = None;
        for (i, (_, record)) in
            sample.iter().enumerate().filter(|(_, row)| filled(&row.1).count() > 0)
        {
            let is_worded = |cell: &&str| {
                !is_figure(cell) && Age::parse(cell.trim()).and_then(Age::start).is_some()
            };
            if candidate.is_some()
                && record.iter().filter(is_worded).nth(3).is_some()
                && is_age_row(record)
            {
                candidate = None;
            }
            if let Some(Frame { header, ages: Ages::Down(column) }) = candidate
                && i - header <= NEAR
                && is_aged(record, column)
                && (i > header + 1 || !is_title(&sample[header].1, record))
            {
                return candidate;
            }
            if filled(record).count() > 1
                && (self.is_native)(&record.iter().take(64).map(clean).collect::<Vec<_>>())
            {
                return Some(Frame { header: i, ages: Ages::Native });
            }
            // A heading alone in its row belongs with those in the row before or after.
            let has_company = filled(record).count() > 1
                || [i.wrapping_sub(1), i + 1].iter().filter_map(|&i| sample.get(i)).any(
                    |(_, other)| {
                        other.len() > 1 && other[0].trim().is_empty() && filled(other).count() > 0
                    },
                );
            // A column that says `Age group` on every row only describes the next one.
            let is_label = |column: usize| {
                [i.wrapping_sub(1), i + 1].iter().filter_map(|&i| sample.get(i)).any(|other| {
                    other.1.get(column) == record.get(column)
                        && record.iter().any(is_number)
                        && other.1.iter().any(is_number)
                })
            };
            if let Some((_, column)) =
                self.age_column(record).filter(|claim| has_company && !is_label(claim.1))
            {
                candidate = Some(Frame { header: i, ages: Ages::Down(column) });
            }
        }
        None
    }

    fn by_heading_alone(&self, sample: &Sample) -> Option<Frame> {
        sample.windows(2).enumerate().find_map(|(header, pair)| {
            let (sign, column) = self.age_column(&pair[0].1)?;
            let is_labelled = filled(&pair[1].1).any(|(i, _)| i == column);
            let mut below = sample[header + 1..].iter().take(3);
            let has_figures =
                below.any(|row| filled(&row.1).any(|(i, cell)| i != column && is_number(cell)));
            let is_header = sign <= Sign::Heading && filled(&pair[0].1).count() > 1;
            (is_header && is_labelled && has_figures)
                .then_some(Frame { header, ages: Ages::Down(column) })
        })
    }

    fn by_contents(&self, sample: &Sample) -> Option<Frame> {
        let is_given = |column: usize| {
            self.options
                .columns
                .iter()
                .any(|given| given.role == ColumnRole::Age && given.heading == by_position(column))
        };
        for (i, (_, record)) in sample.iter().enumerate().take(MAX_PREAMBLE + NEAR).skip(1) {
            let has_figure = |column: usize| {
                record.iter().enumerate().any(|(j, cell)| j != column && is_figure(cell))
            };
            let has_digit = |column: usize| record[column].contains(|c: char| c.is_ascii_digit());
            let could_start = |column: usize| {
                is_aged(record, column)
                    || is_given(column)
                    || i <= NEAR && has_digit(column) && !is_number(&record[column])
            };
            for column in (0..record.len().min(64))
                .filter(|&column| could_start(column) && has_figure(column))
            {
                let cells = || {
                    sample[i..]
                        .iter()
                        .filter(|row| filled(&row.1).count() > 1)
                        .filter_map(|row| row.1.get(column))
                        .map(str::trim)
                        .filter(|cell| !cell.is_empty())
                };
                if is_given(column) || is_column_of_ages(cells().collect()) {
                    let heads = |row: &(u64, StringRecord)| {
                        row.1.iter().skip(1).any(|cell| !cell.trim().is_empty())
                    };
                    return Some(Frame {
                        header: sample[..i].iter().rposition(heads)?,
                        ages: Ages::Down(column),
                    });
                }
            }
        }
        None
    }
}

/// Whether what looks like a header is the caption of a row of ages that stands under it.
fn is_title(header: &StringRecord, next: &StringRecord) -> bool {
    filled(header).count() < filled(next).count() && is_age_row(next)
}

fn is_age_row(record: &StringRecord) -> bool {
    let cells = || record.iter().map(str::trim).filter(|cell| !cell.is_empty());
    let ages: Vec<(&str, Age)> =
        cells().filter_map(|cell| Some((cell, age_of_heading(cell)?))).collect();
    let mut starts: Vec<u32> = ages.iter().filter_map(|label| label.1.start()).collect();
    starts.sort_unstable();
    starts.dedup();
    let is_run = starts.len() >= 10
        && starts.windows(2).all(|pair| [1, 4, 5].contains(&(pair[1] - pair[0])));
    let worded =
        ages.iter().filter(|label| !is_number(label.0) && label.1.start().is_some()).count();
    // As in `cause, 0, 15, 65+`.
    let last = ages.iter().rfind(|label| label.1.start().is_some());
    let ends_open = last.is_some_and(|last| !is_number(last.0))
        && ages.is_sorted_by_key(|label| label.1.start().unwrap_or(u32::MAX));
    starts.len() >= 3
        && (worded >= 2 || ends_open || is_run && ages.len() * 10 >= cells().count() * 6)
}

fn across(sample: &Sample) -> Option<Frame> {
    let is_header = |&i: &usize| {
        let below = sample[i + 1..].iter().take(NEAR);
        is_age_row(&sample[i].1) && below.flat_map(|row| row.1.iter().skip(1)).any(is_figure)
    };
    (0..sample.len().min(MAX_PREAMBLE + NEAR))
        .find(is_header)
        .map(|header| Frame { header, ages: Ages::Across })
}
