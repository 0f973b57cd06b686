//! What stands between a file's cells and its reader: labels that are read as others, and a table
//! that was folded into blocks side by side.

use std::cell::Cell;
use std::collections::BTreeSet;

use anyhow::Result;
use csv::StringRecord;

use super::frame::{Ages, Frame, Sample, filled};
use crate::error::refuse;
use crate::input::Options;
use crate::input::mapping::{Relabel, flag, is_column};
use crate::input::words::age::Age;
use crate::input::words::number::is_number;
use crate::input::words::period::Period;
use crate::input::words::role::ColumnRole;
use crate::input::words::sex::named_in;
use crate::input::words::{Plain, clean, identity};

/// Where a label is looked for. A number would otherwise be found among the figures too.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Anywhere,
    Under(usize),
    Header,
    Heading(usize),
}

struct Sought {
    given: Relabel,
    /// As [`identity`] has it.
    text: String,
    reach: Reach,
    is_found: Cell<bool>,
}

#[derive(Default)]
pub struct Lens {
    sought: Vec<Sought>,
    header_line: u64,
    /// The width of each block of a folded table.
    pub fold: Option<usize>,
}

/// The role of the columns that could hold a label.
fn roles_for(label: &str) -> &'static [ColumnRole] {
    if named_in(&Plain::new(label)).is_some() {
        &[ColumnRole::Sex]
    } else if Period::evident(label).is_some() {
        &[ColumnRole::Year]
    } else if Age::parse(label).and_then(Age::start).is_some() {
        &[ColumnRole::Age]
    } else {
        &[
            ColumnRole::Cause,
            ColumnRole::Population,
            ColumnRole::Sex,
            ColumnRole::Age,
            ColumnRole::Year,
        ]
    }
}

/// A title with some whole words of it replaced, if it has them.
fn reworded(title: &str, old: &str, new: &str) -> Option<String> {
    let stands_alone = |&(at, _): &(usize, &str)| {
        !title[..at].ends_with(char::is_alphanumeric)
            && !title[at + old.len()..].starts_with(char::is_alphanumeric)
    };
    let (at, _) = title.match_indices(old).find(stands_alone)?;
    Some([&title[..at], new, &title[at + old.len()..]].concat())
}

impl Sought {
    fn new(given: &Relabel, text: &str, reach: Reach) -> Self {
        Self { given: given.clone(), text: identity(text), reach, is_found: Cell::new(false) }
    }

    fn is(&self, cell: &str) -> bool {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-+.".contains(&byte);
        if cell.bytes().all(is_plain) {
            return cell.eq_ignore_ascii_case(&self.text);
        }
        identity(&clean(cell)) == self.text
    }
}

impl Lens {
    /// With the labels that can be looked for before the table is found.
    pub fn new(options: &Options) -> Self {
        let worded = options.labels.iter().filter(|label| !is_number(&label.old));
        let sought = worded.map(|label| Sought::new(label, &label.old, Reach::Anywhere)).collect();
        Self { sought, ..Self::default() }
    }

    /// Places the labels that are numbers or name their column, and finds any fold.
    pub fn focus(&mut self, sample: &Sample, frame: Frame, options: &Options) -> Result<()> {
        let (line, header) = &sample[frame.header];
        let below = &sample[frame.header + 1..];
        self.header_line = *line;
        let column_called =
            |name: &str| (0..header.len()).find(|&i| is_column(name, i, &clean(&header[i])));
        let role = |i: usize| {
            let given =
                options.columns.iter().find(|given| column_called(&given.heading) == Some(i));
            let said = ColumnRole::of_heading(&clean(&header[i])).map(|(role, _)| role);
            let of_ages = (frame.ages == Ages::Down(i)).then_some(ColumnRole::Age);
            of_ages.or(given.map(|given| given.role)).or(said)
        };
        for label in &options.labels {
            let qualified = label
                .old
                .split_once(':')
                .and_then(|(name, text)| Some((column_called(name)?, text)));
            if let Some((column, text)) = qualified {
                self.sought.push(Sought::new(label, text, Reach::Under(column)));
            } else if let Some(column) =
                column_called(&label.old).filter(|_| label.old.starts_with('#'))
            {
                self.sought.push(Sought::new(
                    label,
                    &clean(&header[column]),
                    Reach::Heading(column),
                ));
            } else if is_number(&label.old) {
                let sought = Sought::new(label, &label.old, Reach::Header);
                let could_hold =
                    |&i: &usize| role(i).is_some_and(|role| roles_for(&label.new).contains(&role));
                let holds = |&i: &usize| {
                    below.iter().any(|row| row.1.get(i).is_some_and(|cell| sought.is(cell.trim())))
                };
                let mut columns: Vec<usize> = (0..header.len()).filter(could_hold).collect();
                if columns.len() > 1 || header.iter().any(|cell| sought.is(cell)) {
                    columns.retain(holds);
                }
                if let [first, second, ..] = columns[..] {
                    let [first, second] = [first, second].map(|i| clean(&header[i]));
                    refuse!(
                        "'{}' stands under both '{first}' and '{second}': name the column, as with {}",
                        label.old,
                        flag(&options.flag("label"), format!("{first}:{}", label.old), &label.new)
                    );
                }
                let reach = columns.first().map_or(Reach::Header, |&i| Reach::Under(i));
                self.sought.push(Sought { reach, ..sought });
            }
        }
        // A label that names its column goes before one that does not.
        crate::sorting::sort_by_key(&mut self.sought, |sought| sought.reach == Reach::Anywhere);
        if let Ages::Down(column) = frame.ages {
            self.fold = fold_of(header, below, column);
        }
        Ok(())
    }

    /// Reads the headings of a row of ages as the ages that their pattern shows.
    pub fn take_ages(&mut self, labels: &[Relabel]) {
        self.sought
            .extend(labels.iter().map(|label| Sought::new(label, &label.old, Reach::Anywhere)));
    }

    pub fn found(&self) -> impl Iterator<Item = Relabel> {
        self.sought.iter().filter(|sought| sought.is_found.get()).map(|sought| sought.given.clone())
    }

    fn new_text(&self, line: u64, column: usize, cell: &str, is_title: bool) -> Option<String> {
        let reaches = |sought: &&Sought| match sought.reach {
            Reach::Anywhere => true,
            Reach::Under(under) => line > self.header_line && under == column,
            Reach::Header => line <= self.header_line,
            Reach::Heading(heading) => line == self.header_line && heading == column,
        };
        let text = cell.trim();
        for sought in self.sought.iter().filter(reaches) {
            let Relabel { old, new } = &sought.given;
            let indent = &cell[..cell.len() - cell.trim_start().len()];
            let whole = sought.is(text).then(|| format!("{indent}{new}"));
            if let Some(text) = whole.or_else(|| is_title.then(|| reworded(cell, old, new))?) {
                sought.is_found.set(true);
                return Some(text);
            }
        }
        None
    }

    pub fn relabel(&self, line: u64, record: &mut StringRecord) {
        if self.sought.is_empty() {
            return;
        }
        let is_title = line < self.header_line && filled(record).count() <= 2;
        let mut relabelled = StringRecord::with_capacity(record.as_slice().len(), record.len());
        for (column, cell) in record.iter().enumerate() {
            relabelled
                .push_field(self.new_text(line, column, cell, is_title).as_deref().unwrap_or(cell));
        }
        *record = relabelled;
    }

    /// Cuts a row of a folded table to its first block, and returns the others that have data.
    pub fn unfold(&self, line: u64, record: &mut StringRecord) -> Vec<StringRecord> {
        let Some(width) = self.fold else { return Vec::new() };
        let cells: Vec<&str> = record.iter().collect();
        let mut blocks: Vec<StringRecord> = cells.chunks(width).map(StringRecord::from).collect();
        if blocks.is_empty() {
            return blocks;
        }
        *record = blocks.remove(0);
        blocks.retain(|block| line > self.header_line && !filled(block).eq(filled(record)));
        blocks
    }

    /// A sample as it looks through this.
    pub fn over(&self, sample: &Sample) -> Vec<(u64, StringRecord)> {
        let mut seen = Vec::new();
        for (line, mut record) in sample.iter().cloned() {
            self.relabel(line, &mut record);
            let later = self.unfold(line, &mut record);
            seen.extend([record].into_iter().chain(later).map(|block| (line, block)));
        }
        seen
    }
}

/// The width of the blocks, if the header repeats to the right over ages that are all new.
fn fold_of(header: &StringRecord, below: &Sample, age: usize) -> Option<usize> {
    let width = (age + 1..header.len()).find(|&i| header[i].trim() == header[age].trim())? - age;
    let end = filled(header).last()?.0;
    let repeats = (width..=end).all(|i| header[i].trim() == header[i - width].trim());
    let mut seen = BTreeSet::new();
    for column in (age..=end).step_by(width) {
        let ages = below.iter().filter_map(|row| Age::parse(row.1.get(column)?.trim())?.start());
        let ages: BTreeSet<u32> = ages.collect();
        if ages.is_empty() || !ages.is_disjoint(&seen) {
            return None;
        }
        seen.extend(ages);
    }
    (repeats && age < width && width > 1).then_some(width)
}
