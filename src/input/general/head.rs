//! A table's header, of one row or several, and its columns.

use std::ops::Range;

use csv::StringRecord;

use super::kinds::{Column, Facts, Kind, TableFacts, could_be_counts, kind_of};
use crate::input::evidence::Strength;
use crate::input::grid::{Ages, Rows, filled};
use crate::input::mapping::{Mapping, by_position};
use crate::input::words::age::Age;
use crate::input::words::facets::age_of_heading;
use crate::input::words::measure::{Meaning, Measure};
use crate::input::words::number::{is_figure, is_number, unflagged};
use crate::input::words::period::Period;
use crate::input::words::role::{ColumnRole, Sign};
use crate::input::words::sex::named_in;
use crate::input::words::{Plain, clean};

/// A few hundred rows tell as much as all, and a table can have thousands of columns.
const TELLING_CELLS: usize = 200_000;

/// The most rows that a header has above the ages' own, and below it.
const MAX_LEVELS: usize = 6;

pub struct Head {
    pub columns: Vec<Column>,
    /// The header's rows, as positions in the sample.
    pub levels: Vec<usize>,
}

fn cell(record: &StringRecord, column: usize) -> &str {
    record.get(column).unwrap_or_default().trim()
}

pub fn heads_labels(text: &str) -> bool {
    ColumnRole::of_heading(&clean(text)).is_some_and(|claim| claim.0.is_of_labels())
}

/// Whether a row only numbers the columns, as `(1) (2) (3)` does.
fn numbers_columns(record: &StringRecord) -> bool {
    let numbers =
        filled(record).map(|written| written.1.trim_matches(['(', ')']).parse::<usize>().ok());
    let numbers: Vec<usize> = numbers.collect::<Option<_>>().unwrap_or_default();
    let is_bracketed = filled(record).all(|written| written.1.starts_with('('));
    (numbers.len() >= 5 || is_bracketed)
        && numbers.len() > 1
        && numbers.iter().copied().eq(1..=numbers.len())
}

/// Whether a row has a cell that its neighbour lacks. A merged cell is repeated on all its rows.
fn says_more(rows: &Rows<'_>, row: usize, neighbour: usize) -> bool {
    filled(&rows.sample[row].1).any(|(i, text)| cell(&rows.sample[neighbour].1, i) != text)
}

/// The rows under the one that heads the ages, or holds them, that still belong to the header.
fn lower_levels(rows: &Rows<'_>, start: usize) -> Vec<usize> {
    let is_data = |record: &StringRecord| match rows.frame.ages {
        _ if numbers_columns(record) => false,
        Ages::Down(age) if !cell(record, age).is_empty() && !heads_labels(cell(record, age)) => {
            Age::parse(cell(record, age)).is_some()
                || filled(record).any(|written| is_number(written.1))
        }
        _ => {
            let are_years = filled(record).all(|(i, text)| {
                if i < start { !is_number(text) } else { Period::evident(text).is_some() }
            });
            !are_years && filled(record).any(|(i, text)| i >= start && is_figure(text))
        }
    };
    let is_section = |record: &StringRecord| {
        filled(record).count() == 1 && !filled(record).all(|written| heads_labels(written.1))
    };
    let below = (rows.frame.header + 1..rows.sample.len()).filter(|&i| says_more(rows, i, i - 1));
    below
        .take(MAX_LEVELS)
        .take_while(|&i| !is_data(&rows.sample[i].1) && !is_section(&rows.sample[i].1))
        .collect()
}

/// The rows above that are no titles: they stand over the figures, or tell their columns apart.
fn with_upper_levels(rows: &Rows<'_>, start: usize, mut levels: Vec<usize>) -> Vec<usize> {
    let above = (0..rows.frame.header).rev().filter(|&i| says_more(rows, i, i + 1));
    for i in above.take(if rows.is_aligned() { 0 } else { MAX_LEVELS }) {
        let (line, record) = &rows.sample[i];
        let over: Vec<&str> =
            filled(record).filter(|written| written.0 >= start).map(|written| written.1).collect();
        let labels = spread(rows, &levels, start);
        let mut known: Vec<&Vec<String>> = labels[start..]
            .iter()
            .filter(|parts| parts.iter().any(|part| !part.is_empty()))
            .collect();
        known.sort();
        let is_needed = over.len() > 1 && known.windows(2).any(|pair| pair[0] == pair[1]);
        let is_sentence = over.len() == 1 && over[0].split(' ').count() > 4;
        let stands_over = filled(record).all(|(i, text)| i >= start && i > 0 || heads_labels(text));
        let is_next = (i + 1..=levels[0])
            .any(|j| rows.sample[j].0 == line + 1 && filled(&rows.sample[j].1).count() > 0);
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
        .filter(|record| {
            !numbers_columns(record) || levels.len() == 1 || rows.frame.ages == Ages::Across
        })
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

fn fills_down(cells: &[&str]) -> bool {
    let blanks = cells.iter().filter(|text| text.is_empty()).count();
    blanks * 3 >= cells.len()
        && cells.first().is_some_and(|first| !first.is_empty())
        && cells.windows(2).all(|pair| pair[0].is_empty() || pair[0] != pair[1])
}

/// A column as its heading has it, before any rule has said what kind it is.
fn headed(
    index: usize,
    parts: Vec<String>,
    cells: &[&str],
    start: usize,
    mapping: &Mapping<'_>,
) -> Column {
    let mut written: Vec<&str> =
        parts.iter().map(String::as_str).filter(|part| !part.is_empty()).collect();
    written.dedup();
    let is_numeric = cells.iter().any(|text| is_number(unflagged(text)));
    // Over figures, a heading of labels is a caption of the row below it.
    let telling = if index < start || !is_numeric { written.len() } else { 1 };
    let known = written
        .iter()
        .rev()
        .take(telling)
        .find_map(|part| Some((*part, ColumnRole::of_heading(part)?)));
    let counts_people =
        |role: ColumnRole| role == ColumnRole::Population && is_numeric && written.len() > 1;
    let known = known.filter(|&(_, (role, _))| !counts_people(role));
    let position = by_position(index);
    let heading = match known {
        Some((part, _)) => part.to_owned(),
        None if written.is_empty() => position.clone(),
        None => written.join(" "),
    };
    let given = [position.as_str(), &heading]
        .into_iter()
        .chain(written.iter().rev().copied())
        .find_map(|name| mapping.role(name));
    Column {
        role: given.map(|role| (role, Sign::ByHand)).or(known.map(|(_, role)| role)),
        kind: Strength::Assumed.claim(Kind::Figures, "", ""),
        could_be_counts: false,
        fills_down: fills_down(cells),
        index,
        heading,
        parts,
        is_numeric,
    }
}

/// Where some causes go by single letters, the other letters are causes too, and not l, m or q.
fn take_letters_for_causes(columns: &mut [Column], ages: Ages) {
    let is_letter = |column: &Column| {
        let is_one = column.heading.len() == 1 && column.heading.starts_with(char::is_alphabetic);
        is_one && column.is_numeric && column.given().is_none() && ages != Ages::Down(column.index)
    };
    let is_sex = |column: &Column| "fmwvht".contains(&column.heading.to_lowercase());
    let is_strange = |column: &Column| {
        column.role.is_none() && Meaning::of(&column.heading).measure.is_none() && !is_sex(column)
    };
    if columns.iter().any(|column| is_letter(column) && is_strange(column)) {
        for column in columns.iter_mut().filter(|column| is_letter(column)) {
            column.kind = Strength::Words.claim(Kind::Figures, "the causes go by letters", "");
            column.role = Some((ColumnRole::OneCause, Sign::Heading));
        }
    }
}

/// The columns from a second column of ages on, if those are other ages or the headings repeat.
fn second_table(columns: &[Column], data: &[&StringRecord], age: usize) -> Option<Range<usize>> {
    let has_figures =
        |range: Range<usize>| columns[range].iter().any(|column| column.kind.says == Kind::Figures);
    let heads_ages = |i: usize| {
        columns[i].heading == columns[age].heading
            || columns[i].role == Some((ColumnRole::Age, Sign::Heading))
    };
    let twin = (age + 1..columns.len())
        .find(|&i| heads_ages(i) && has_figures(age..i) && has_figures(i..columns.len()))?;
    let start = |record: &StringRecord, i: usize| Age::parse(cell(record, i)).map(Age::start);
    let has_other_ages = data.iter().any(|record| start(record, age) != start(record, twin));
    let is_repeat = |column: &Column| {
        column.kind.says == Kind::Figures
            && columns[..twin].iter().any(|earlier| earlier.parts == column.parts)
    };
    let first = twin.saturating_sub(age).max(age + 1);
    let first = (first..twin)
        .rfind(|&i| columns[i].kind.says == Kind::Figures)
        .map_or(first, |last| last + 1);
    (has_other_ages || columns[twin..].iter().any(is_repeat)).then_some(first..columns.len())
}

/// The columns beyond an empty one, if their numbers stop short or their headings are all foreign.
fn beyond_a_gap(columns: &[Column], data: &[&StringRecord], start: usize) -> Option<Range<usize>> {
    let height =
        |column: &Column| data.iter().rposition(|record| !cell(record, column.index).is_empty());
    let is_gap = |column: &Column| column.kind.says == Kind::Unheaded && height(column).is_none();
    let gaps: Vec<usize> = (0..columns.len()).filter(|&i| is_gap(&columns[i])).collect();
    let is_stray = |range: &Range<usize>| {
        let block = || columns[range.clone()].iter().filter(|column| !is_gap(column));
        let is_counted = |column: &Column| {
            column.is_numeric
                && column.given().is_none()
                && matches!(column.kind.says, Kind::Figures | Kind::Labels)
        };
        // Labels that are written only where they change stop short too.
        let is_run = |column: &Column| {
            data.iter().take(3).all(|record| !cell(record, column.index).is_empty())
                || height(column) < Some(3)
        };
        let stops_short = block().all(|column| {
            height(column) < data.len().checked_sub(1 + data.len() / 5) && is_run(column)
        });
        let before =
            columns[..range.start].iter().filter(|column| column.kind.says == Kind::Figures);
        let is_foreign = before.count() > 1
            && gaps[0] == range.start
            && gaps.windows(2).all(|pair| pair[0] + 1 == pair[1])
            && block().all(Column::is_foreign);
        let is_bare = block().all(|column| {
            named_in(&Plain::new(&column.heading)).is_none()
                && Period::within(&column.heading).is_empty()
        });
        block().any(is_counted)
            && block().all(|column| column.given().is_none())
            && (stops_short && is_bare || is_foreign)
    };
    let sides = gaps.iter().map(|&gap| if gap < start { 0..gap + 1 } else { gap..columns.len() });
    sides.into_iter().find(is_stray)
}

impl Head {
    pub fn of(rows: &Rows<'_>, mapping: &Mapping<'_>) -> Self {
        let Rows { frame, sample, .. } = rows;
        let start = match frame.ages {
            Ages::Down(age) => age + 1,
            _ => rows
                .header
                .iter()
                .position(|heading| age_of_heading(heading).is_some())
                .unwrap_or(0),
        };
        let levels = [vec![frame.header], lower_levels(rows, start)].concat();
        let levels = with_upper_levels(rows, start, levels);
        let is_of_data = |(i, text): (usize, &str)| match frame.ages {
            Ages::Down(age) if i == age => Age::parse(text).is_some(),
            Ages::Down(_) => is_figure(text),
            _ => i >= start && is_figure(text),
        };
        let is_data = |record: &&StringRecord| {
            let is_header = levels.iter().any(|&i| sample[i].1 == **record);
            filled(record).count() > 1 && filled(record).any(is_of_data) && !is_header
        };
        let labels = spread(rows, &levels, start);
        let below = sample[levels[levels.len() - 1] + 1..].iter().map(|(_, record)| record);
        let data: Vec<&StringRecord> =
            below.filter(is_data).take(TELLING_CELLS / labels.len().max(1)).collect();
        let cells = |i: usize| data.iter().map(|record| cell(record, i)).collect::<Vec<_>>();
        let column = |(i, parts)| headed(i, parts, &cells(i), start, mapping);
        let mut columns: Vec<Column> = labels.into_iter().enumerate().map(column).collect();
        let is_exposure = |column: &Column| match column.role {
            Some(_) => column.given() == Some(ColumnRole::Exposure),
            None => {
                column.is_numeric
                    && column.heading.len() > 1
                    && Meaning::of(&column.heading).measure == Some(Measure::Exposure)
            }
        };
        let first_age =
            || rows.header.iter().filter_map(|heading| age_of_heading(heading)?.start()).min();
        let table = TableFacts {
            ages: frame.ages,
            start,
            options: &rows.options,
            has_exposure: columns.iter().any(is_exposure),
            lacks_infants: frame.ages == Ages::Across && first_age() == Some(1),
            has_our_results: columns.iter().any(|column| column.heading == "scenario_lx"),
        };
        for column in &mut columns {
            let column_cells = cells(column.index);
            column.kind = kind_of(&Facts { column, cells: &column_cells, table: &table });
            if let Ages::Down(age) = frame.ages
                && column.kind.says != Kind::Figures
            {
                column.could_be_counts =
                    column.is_numeric && could_be_counts(&column_cells, &cells(age));
            }
        }
        take_letters_for_causes(&mut columns, frame.ages);
        let of_ages = if let Ages::Down(age) = frame.ages {
            second_table(&columns, &data, age)
        } else {
            None
        };
        for i in of_ages.or_else(|| beyond_a_gap(&columns, &data, start)).unwrap_or_default() {
            columns[i].kind =
                Strength::Figures.claim(Kind::Stray, "it belongs to another block", "");
        }
        Self { columns, levels }
    }

    pub fn of_kind(&self, kind: Kind) -> impl Iterator<Item = &Column> + Clone {
        self.columns.iter().filter(move |column| column.kind.says == kind)
    }
}
