//! A table's header, of one row or several, and which of its columns hold figures.

use csv::StringRecord;

use super::omission::Omission;
use crate::input::grid::{Ages, Rows, filled};
use crate::input::mapping::{Filter, Mapping, by_position, is_same};
use crate::input::words::age::Age;
use crate::input::words::cause::is_known;
use crate::input::words::facets::age_of_heading;
use crate::input::words::measure::{Meaning, Measure};
use crate::input::words::number::{is_figure, is_number, unflagged};
use crate::input::words::period::Period;
use crate::input::words::role::{ColumnRole, Sign};
use crate::input::words::vocabulary::{NOISE_HEADINGS, PART_OF_YEAR_HEADINGS};
use crate::input::words::{Plain, clean};

/// The most rows that a header has above the ages' own, and below it.
const MAX_LEVELS: usize = 6;

/// `decrement table` writes these beside the table itself.
const OUR_RESULTS: [&str; 4] = ["crude_q_", "net_q_", "net_survival_", "scenario_"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Labels,
    Figures,
    Ignored(Omission),
}

#[derive(Debug)]
pub struct Column {
    pub index: usize,
    pub heading: String,
    /// Its label in each row of the header.
    pub parts: Vec<String>,
    pub kind: Kind,
    pub role: Option<(ColumnRole, Sign)>,
    /// The first rows have numbers in it.
    pub is_numeric: bool,
    /// A label is written once, for its own row and the blank ones under it.
    pub fills_down: bool,
}

pub struct Head {
    pub columns: Vec<Column>,
    /// The header's rows, as positions in the sample.
    pub levels: Vec<usize>,
}

fn cell(record: &StringRecord, column: usize) -> &str {
    record.get(column).unwrap_or_default().trim()
}

pub fn heads_labels(text: &str) -> bool {
    ColumnRole::of_heading(&clean(text)).is_some_and(|own| own.0.is_of_labels())
}

/// Whether a row only numbers the columns, as `(1) (2) (3)` does.
fn numbers_columns(record: &StringRecord) -> bool {
    let numbers = filled(record).map(|own| own.1.trim_matches(['(', ')']).parse::<usize>().ok());
    let numbers: Vec<usize> = numbers.collect::<Option<_>>().unwrap_or_default();
    let is_bracketed = filled(record).all(|own| own.1.starts_with('('));
    (numbers.len() >= 5 || is_bracketed)
        && numbers.len() > 1
        && numbers.iter().copied().eq(1..=numbers.len())
}

/// The rows under the one that heads the ages, or holds them, that still belong to the header.
fn lower_levels(rows: &Rows<'_>, start: usize) -> Vec<usize> {
    let is_data = |record: &StringRecord| match rows.frame.ages {
        _ if numbers_columns(record) => false,
        Ages::Down(age) if !cell(record, age).is_empty() && !heads_labels(cell(record, age)) => {
            Age::parse(cell(record, age)).is_some() || filled(record).any(|own| is_number(own.1))
        }
        _ => {
            let are_years = filled(record).all(|(i, text)| {
                if i < start { !is_number(text) } else { Period::evident(text).is_some() }
            });
            !are_years && filled(record).any(|(i, text)| i >= start && is_figure(text))
        }
    };
    let is_section = |record: &StringRecord| {
        filled(record).count() == 1 && !filled(record).all(|own| heads_labels(own.1))
    };
    let below = (rows.frame.header + 1..rows.sample.len())
        .filter(|&i| filled(&rows.sample[i].1).count() > 0);
    below
        .take(MAX_LEVELS)
        .take_while(|&i| !is_data(&rows.sample[i].1) && !is_section(&rows.sample[i].1))
        .collect()
}

/// The rows above that are no titles: they stand over the figures, or tell their columns apart.
fn with_upper_levels(rows: &Rows<'_>, start: usize, mut levels: Vec<usize>) -> Vec<usize> {
    let above = (0..rows.frame.header).rev().filter(|&i| filled(&rows.sample[i].1).count() > 0);
    for i in above.take(if rows.is_aligned() { 0 } else { MAX_LEVELS }) {
        let (line, record) = &rows.sample[i];
        let over: Vec<&str> =
            filled(record).filter(|own| own.0 >= start).map(|own| own.1).collect();
        let labels = spread(rows, &levels, start);
        let mut known: Vec<&Vec<String>> =
            labels[start..].iter().filter(|own| own.iter().any(|part| !part.is_empty())).collect();
        known.sort();
        let is_needed = over.len() > 1 && known.windows(2).any(|pair| pair[0] == pair[1]);
        let is_sentence = over.len() == 1 && over[0].split(' ').count() > 4;
        let stands_over = filled(record).all(|(i, text)| i >= start && i > 0 || heads_labels(text));
        let is_next = line + 1 >= rows.sample[levels[0]].0;
        let heads_only = over.is_empty() && filled(record).count() > 1;
        if !(is_needed
            || stands_over && is_next && !is_sentence && (!over.is_empty() || heads_only))
        {
            break;
        }
        levels.insert(0, i);
    }
    levels
}

/// Labels that stand anywhere over their blocks of columns, where the rows below repeat.
fn by_blocks(labels: &[Vec<String>], level: usize, used: &[usize]) -> Option<Vec<String>> {
    let written: Vec<usize> =
        (0..used.len()).filter(|&k| !labels[used[k]][level].is_empty()).collect();
    let size = used
        .len()
        .checked_div(written.len())
        .filter(|size| written.len() > 1 && size * written.len() == used.len())?;
    let below = |k: usize| &labels[used[k]][level + 1..];
    let fits = (size..used.len()).all(|k| below(k) == below(k - size))
        && written.iter().enumerate().all(|(block, k)| k / size == block);
    fits.then(|| (0..used.len()).map(|k| labels[used[written[k / size]]][level].clone()).collect())
}

/// Each column's label at each level. One written once holds for the columns to its right.
fn spread(rows: &Rows<'_>, levels: &[usize], start: usize) -> Vec<Vec<String>> {
    let records: Vec<&StringRecord> = levels
        .iter()
        .map(|&i| &rows.sample[i].1)
        .filter(|own| !numbers_columns(own) || levels.len() == 1 || rows.frame.ages == Ages::Across)
        .collect();
    let width = records
        .iter()
        .filter_map(|record| Some(filled(record).last()?.0 + 1))
        .max()
        .unwrap_or(0)
        .max(start);
    let of_column = |i: usize| records.iter().map(|record| clean(cell(record, i))).collect();
    let mut labels: Vec<Vec<String>> = (0..width).map(of_column).collect();
    for level in (0..records.len().saturating_sub(1)).rev() {
        let has_lower = |i: &usize| labels[*i][level + 1..].iter().any(|part| !part.is_empty());
        let used: Vec<usize> = (start..width).filter(has_lower).collect();
        if let Some(blocks) = by_blocks(&labels, level, &used) {
            for (&i, label) in used.iter().zip(blocks) {
                labels[i][level] = label;
            }
            continue;
        }
        for pair in used.windows(2).filter(|pair| pair[0] + 1 == pair[1]) {
            if labels[pair[1]][..=level].iter().all(String::is_empty) {
                labels[pair[1]][level] = labels[pair[0]][level].clone();
            }
        }
    }
    labels
}

/// Whether a cell that is no number looks as if it was meant for one, as `12 (3%)` does.
fn is_like_figure(text: &str) -> bool {
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    is_figure(text)
        || text.starts_with(|c: char| c.is_ascii_digit() || "<~*$€£".contains(c))
            && letters < 3
            && !text.contains(['-', '–'])
}

fn fills_down(cells: &[&str]) -> bool {
    let blanks = cells.iter().filter(|own| own.is_empty()).count();
    blanks * 3 >= cells.len()
        && cells.first().is_some_and(|first| !first.is_empty())
        && cells.windows(2).all(|pair| pair[0].is_empty() || pair[0] != pair[1])
}

struct Sorter<'a> {
    ages: Ages,
    /// The first column that can hold figures.
    start: usize,
    filters: &'a [Filter],
    has_exposure: bool,
    has_our_results: bool,
    /// The ages run across, from 1.
    lacks_infants: bool,
}

impl Sorter<'_> {
    fn kind(&self, column: &Column, cells: &[&str]) -> Kind {
        let Column { index, heading, parts, role, is_numeric, .. } = column;
        let written = || cells.iter().copied().filter(|own| !own.is_empty());
        let words = Plain::new(heading);
        let has_measure = Meaning::of(heading).measure.is_some();
        let is_unheaded = parts.iter().all(String::is_empty);
        let is_filtered = self.filters.iter().any(|own| column.is_called(&own.heading));
        let has_age = parts.iter().any(|part| age_of_heading(part).is_some());
        let are_years =
            written().count() > 2 && written().all(|own| Period::evident(own).is_some());
        let are_figures =
            written().filter(|own| is_like_figure(own)).count() * 2 >= written().count();
        match *role {
            _ if self.ages == Ages::Down(*index) => Kind::Labels,
            Some((ColumnRole::Ignore, Sign::ByHand)) if !is_filtered => {
                Kind::Ignored(Omission::AsGiven)
            }
            Some((role, Sign::ByHand)) if !role.is_of_labels() && !is_filtered => Kind::Figures,
            Some((_, Sign::ByHand)) => Kind::Labels,
            _ if is_filtered => Kind::Labels,
            _ if self.ages == Ages::Across && has_age && *index >= self.start => Kind::Figures,
            _ if is_unheaded
                && (*index >= self.start || are_figures && self.ages != Ages::Across)
                && !(are_years && *index < self.start) =>
            {
                Kind::Ignored(Omission::NoHeading)
            }
            _ if self.has_our_results && OUR_RESULTS.iter().any(|own| heading.starts_with(own)) => {
                Kind::Ignored(Omission::OurResult)
            }
            Some((ColumnRole::Ignore, _)) => Kind::Ignored(Omission::ByHeading),
            _ if NOISE_HEADINGS.occur_in(&words) && !is_known(heading) => {
                Kind::Ignored(Omission::ByHeading)
            }
            // It may be for the first age, under a heading that is none.
            None if self.lacks_infants
                && *index > 0
                && *index + 1 == self.start
                && *is_numeric
                && are_figures
                && !are_years =>
            {
                Kind::Figures
            }
            _ if self.ages == Ages::Across && *index < self.start => Kind::Labels,
            Some((ColumnRole::Population, _))
                if *is_numeric
                    && are_figures
                    && has_measure
                    && (!self.has_exposure || cells.windows(2).all(|pair| pair[0] != pair[1]))
                    && !words.as_str().ends_with("code") =>
            {
                Kind::Figures
            }
            Some(_) => Kind::Labels,
            None if PART_OF_YEAR_HEADINGS.hold(&words) => Kind::Labels,
            None if (has_measure || is_known(heading)) && *is_numeric => Kind::Figures,
            None if are_figures && !are_years => Kind::Figures,
            None => Kind::Labels,
        }
    }
}

impl Column {
    pub fn is_called(&self, typed: &str) -> bool {
        let down = self.heading.split('\\').next().unwrap_or_default();
        typed == by_position(self.index)
            || !typed.starts_with('#')
                && [&self.heading, down].iter().any(|own| is_same(typed, own))
    }

    /// The role that `--column` gives it.
    pub fn given(&self) -> Option<ColumnRole> {
        self.role.filter(|own| own.1 == Sign::ByHand).map(|own| own.0)
    }

    fn new(
        index: usize,
        parts: Vec<String>,
        cells: &[&str],
        start: usize,
        mapping: &Mapping<'_>,
    ) -> Self {
        let mut written: Vec<&str> =
            parts.iter().map(String::as_str).filter(|own| !own.is_empty()).collect();
        written.dedup();
        let is_numeric = cells.iter().any(|own| is_number(unflagged(own)));
        // Over figures, a heading of labels is a caption of the row below it.
        let own = if index < start || !is_numeric {
            &written[..]
        } else {
            &written[written.len().saturating_sub(1)..]
        };
        let known = own.iter().rev().find_map(|part| Some((*part, ColumnRole::of_heading(part)?)));
        let is_figures =
            |role: ColumnRole| role == ColumnRole::Population && is_numeric && written.len() > 1;
        let known = known.filter(|own| !is_figures(own.1.0));
        let heading = match known {
            Some((part, _)) => part.to_owned(),
            None if written.is_empty() => by_position(index),
            None => written.join(" "),
        };
        let position = by_position(index);
        let names = [position.as_str(), &heading].into_iter().chain(written.iter().rev().copied());
        let given =
            names.filter_map(|name| mapping.role(name)).next().map(|role| (role, Sign::ByHand));
        let role = given.or(known.map(|own| own.1));
        Self {
            index,
            heading,
            parts,
            kind: Kind::Figures,
            role,
            is_numeric,
            fills_down: fills_down(cells),
        }
    }
}

/// Where some causes go by single letters, the other letters are causes too, and not l, m or q.
fn take_letters_for_causes(columns: &mut [Column], ages: Ages) {
    let is_letter = |own: &Column| {
        own.heading.len() == 1
            && own.heading.starts_with(char::is_alphabetic)
            && own.is_numeric
            && own.given().is_none()
            && ages != Ages::Down(own.index)
    };
    let is_sex = |own: &Column| "fmwvht".contains(&own.heading.to_lowercase());
    let is_strange = |own: &Column| {
        own.role.is_none() && Meaning::of(&own.heading).measure.is_none() && !is_sex(own)
    };
    if columns.iter().any(|own| is_letter(own) && is_strange(own)) {
        for column in columns.iter_mut().filter(|own| is_letter(own)) {
            (column.kind, column.role) =
                (Kind::Figures, Some((ColumnRole::OneCause, Sign::Heading)));
        }
    }
}

impl Head {
    pub fn of(rows: &Rows<'_>, mapping: &Mapping<'_>, filters: &[Filter]) -> Self {
        let Rows { frame, sample, .. } = rows;
        let start = match frame.ages {
            Ages::Down(age) => age + 1,
            _ => rows.header.iter().position(|own| age_of_heading(own).is_some()).unwrap_or(0),
        };
        let levels = [vec![frame.header], lower_levels(rows, start)].concat();
        let levels = with_upper_levels(rows, start, levels);
        let is_data = |record: &&StringRecord| {
            let is_of_data = |(i, text): (usize, &str)| match frame.ages {
                Ages::Down(age) => {
                    i != age && is_figure(text) || i == age && Age::parse(text).is_some()
                }
                _ => i >= start && is_figure(text),
            };
            let is_header = levels.iter().any(|&i| sample[i].1 == **record);
            filled(record).count() > 1 && filled(record).any(is_of_data) && !is_header
        };
        let data: Vec<&StringRecord> = sample[levels[levels.len() - 1] + 1..]
            .iter()
            .map(|row| &row.1)
            .filter(is_data)
            .collect();
        let labels = spread(rows, &levels, start);
        // A few hundred cells tell as much as all, and a table can have thousands of columns.
        let data = &data[..data.len().min(200_000 / labels.len().max(1))];
        let cells = |i: usize| data.iter().map(|record| cell(record, i)).collect::<Vec<_>>();
        let column = |(i, parts)| Column::new(i, parts, &cells(i), start, mapping);
        let mut columns: Vec<Column> = labels.into_iter().enumerate().map(column).collect();
        let is_exposure = |own: &Column| {
            own.given() == Some(ColumnRole::Exposure)
                || own.role.is_none()
                    && own.is_numeric
                    && own.heading.len() > 1
                    && Meaning::of(&own.heading).measure == Some(Measure::Exposure)
        };
        let sorter = Sorter {
            ages: frame.ages,
            start,
            filters,
            has_exposure: columns.iter().any(is_exposure),
            lacks_infants: frame.ages == Ages::Across
                && rows.header.iter().filter_map(|own| age_of_heading(own)?.start()).min()
                    == Some(1),
            has_our_results: columns.iter().any(|own| own.heading == "scenario_lx"),
        };
        for column in &mut columns {
            column.kind = sorter.kind(column, &cells(column.index));
        }
        take_letters_for_causes(&mut columns, frame.ages);
        Self { columns, levels }
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = &Column> + Clone {
        self.columns.iter().filter(move |own| own.kind == kind)
    }
}
