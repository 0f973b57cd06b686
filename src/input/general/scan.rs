//! Telling a table's rows of data from its sections, notes and repeated headers.

use anyhow::{Result, bail};
use csv::StringRecord;

use super::body::{Axis, Body, SECTION, SECTIONS};
use super::head::{Head, heads_labels};
use super::kinds::{Column, Kind};
use super::publishers::Publisher;
use super::titles::{Context, is_aside, rates_per};
use crate::input::grid::{Ages, Rows, filled, joined};
use crate::input::ledger::check_cells;
use crate::input::mapping::{Filter, Sieve, is_same};
use crate::input::reading::Reading;
use crate::input::words::age::Age;
use crate::input::words::cause::is_total;
use crate::input::words::clean;
use crate::input::words::number::{is_figure, is_number};
use crate::input::words::role::{ColumnRole, Sign};
use crate::names::Named;

/// Far more than every band of ages and every day of infancy would need.
const MAX_AGE_LABELS: usize = 5000;

/// The heading and the label of a row such as `Sex | Females`.
pub fn setting(record: &StringRecord) -> Option<(String, String)> {
    let [(_, key), (_, value)] = filled(record).take(3).collect::<Vec<_>>()[..] else {
        return None;
    };
    let is_padded = record.iter().nth(1).is_some_and(|second| second.starts_with(' '));
    (heads_labels(key) && !heads_labels(value) && !is_padded).then(|| (clean(key), clean(value)))
}

struct Scanner<'a> {
    body: Body,
    head: &'a Head,
    figures: Vec<usize>,
    /// The positions among the axes of the ages, and of the sex, the year and the two names of a
    /// section.
    age: Option<usize>,
    sections: [usize; SECTIONS],
    /// No data have come since a section was named.
    is_opening: bool,
    /// Since the last row of data there has been a header that is not this table's.
    is_under_other_header: bool,
    /// So many rows come before those that are, so far, of another block.
    rows_before_stray: Option<usize>,
    /// The filled cells of the first row of data.
    usual_cells: usize,
    has_stray_cells: bool,
}

impl Scanner<'_> {
    fn is_header(&self, rows: &Rows<'_>) -> bool {
        self.head.levels.iter().any(|&i| filled(&rows.sample[i].1).eq(filled(rows.record())))
    }

    /// Whether the row heads a second table, with the same ages and other columns.
    fn is_second_header(&self, rows: &Rows<'_>) -> bool {
        let column = if let Ages::Down(age) = rows.frame.ages { age } else { 0 };
        let heading = rows.sample[rows.frame.header].1.get(column).unwrap_or_default().trim();
        let says_more = |(i, text): (usize, &str)| {
            self.head.columns.get(i).is_none_or(|known| !known.parts.contains(&clean(text)))
        };
        !heading.is_empty()
            && rows.cell(column) == heading
            && filled(rows.record()).count() > 1
            && !self.is_header(rows)
            && (!self.body.lines.is_empty() || filled(rows.record()).any(says_more))
    }

    fn has_known_age(&self, rows: &Rows<'_>) -> bool {
        let Some(axis @ Axis { column: Some(column), .. }) =
            self.age.map(|age| &self.body.axes[age])
        else {
            return false;
        };
        rows.record().get(*column).is_some_and(|text| !text.trim().is_empty() && axis.knows(text))
    }

    fn is_data(&self, rows: &Rows<'_>, has_known_age: bool) -> bool {
        let record = rows.record();
        if has_known_age && (!rows.is_aligned() || record.len() == rows.header.len()) {
            return true;
        }
        let cells = filled(record).take(3).count();
        let is_remark = || {
            cells == 2
                && self.figures.len() > 1
                && (setting(record).is_some() || is_aside(rows.cell(0)))
        };
        match rows.frame.ages {
            _ if self.is_header(rows) || is_remark() => false,
            Ages::Down(age) if cells == 1 => !is_total(rows.cell(age)) && rows.is_data(age, &[]),
            Ages::Down(age) => rows.is_data(age, &self.figures),
            _ => cells > 1 && self.figures.iter().any(|&i| is_figure(rows.cell(i))),
        }
    }

    /// Follows whether the last rows are another block: one that stands apart, and has its own
    /// header, or other cells and no ages.
    fn watch_for_strays(&mut self, rows: &Rows<'_>) {
        let is_apart = self.body.lines.last().is_some_and(|last| rows.line() > last + 1);
        let has_header = std::mem::take(&mut self.is_under_other_header);
        if !(is_apart || self.rows_before_stray.is_some() || self.usual_cells == 0) {
            return;
        }
        let cells = filled(rows.record()).count();
        let is_aged = match rows.frame.ages {
            Ages::Down(age) => {
                Age::parse(rows.cell(age)).is_some()
                    || self.rows_before_stray.is_none() && self.has_known_age(rows)
            }
            _ => 2 * cells > self.usual_cells,
        };
        let is_as_wide = cells == self.usual_cells;
        if self.usual_cells == 0 {
            self.usual_cells = cells;
        } else if is_aged && is_as_wide {
            self.rows_before_stray = None;
        } else if has_header || !is_aged && !is_as_wide {
            self.rows_before_stray.get_or_insert(self.body.lines.len());
        }
    }

    fn read_aside(&mut self, record: &StringRecord) {
        if filled(record).nth(3).is_none() && self.body.per.is_none() {
            self.body.per = rates_per(&joined(record));
        }
        let axes = &mut self.body.axes;
        if let Some((key, value)) = setting(record) {
            if let Some(axis) =
                axes.iter_mut().find(|axis| axis.column.is_none() && axis.heading == key)
            {
                axis.hold(&value);
            }
            return;
        }
        let mut texts: Vec<&str> = filled(record).map(|(_, text)| text).collect();
        texts.dedup();
        let [text] = texts[..] else {
            let is_ours = |(i, text): (usize, &str)| {
                self.head
                    .columns
                    .get(i)
                    .is_some_and(|column| column.parts.iter().any(|part| part == text))
            };
            self.is_under_other_header =
                !filled(record).all(is_ours) && !texts.iter().any(|text| is_number(text));
            return;
        };
        let Context { sex, period, .. } = Context::of_section(text);
        let [of_sex, of_year, of_outer, of_name] = self.sections;
        let sex = sex.filter(|_| !is_total(text) || !axes[of_sex].held.is_empty());
        if sex.is_some() {
            axes[of_sex].hold(text);
        }
        if let Some(period) = period {
            axes[of_year].hold(&period.label());
        }
        if sex.is_none() && period.is_none() && !is_aside(text) {
            if std::mem::replace(&mut self.is_opening, true) {
                let outer = axes[of_name].held.clone();
                axes[of_outer].hold(&outer);
            }
            axes[of_name].hold(text);
        }
    }

    /// Takes the labels of this row. Returns whether the row is wanted.
    fn hold_labels(&mut self, rows: &Rows<'_>) -> bool {
        let axes = &mut self.body.axes;
        for axis in axes.iter_mut() {
            if let Some(column) = axis.column {
                axis.hold(rows.record().get(column).unwrap_or_default());
            }
        }
        // A grand total may be named in the first column alone.
        if let Some(age) = self
            .age
            .filter(|&age| axes[age].column.is_some_and(|column| rows.cell(column).is_empty()))
            && is_total(rows.cell(0))
            && axes
                .iter()
                .filter_map(|axis| axis.column)
                .all(|column| column == 0 || rows.cell(column).is_empty())
        {
            if !matches!(axes[0].role, Some((ColumnRole::Cause, _))) {
                return false;
            }
            axes[age].hold("total");
        }
        axes.iter_mut().all(|axis| axis.sieve.as_mut().is_none_or(|sieve| sieve.keeps(&axis.held)))
    }

    /// A cell with no heading is a stray if an empty column parts it from the table.
    fn check_width(&mut self, rows: &Rows<'_>) -> Result<()> {
        let Err(fault) = rows.check_width() else { return Ok(()) };
        let width =
            rows.header.iter().rposition(|heading| !heading.is_empty()).map_or(0, |last| last + 1);
        let is_apart = rows.cell(width).is_empty() && filled(rows.record()).any(|(i, _)| i > width);
        self.has_stray_cells |= is_apart;
        if is_apart || self.rows_before_stray.is_some() { Ok(()) } else { Err(fault) }
    }

    fn scan(&mut self, rows: &mut Rows<'_>, publisher: &Publisher) -> Result<()> {
        let head = self.head;
        let columns: Vec<&Column> = head.of_kind(Kind::Figures).collect();
        let last_of_header = rows.sample[head.levels[head.levels.len() - 1]].0;
        while rows.advance()? {
            if rows.line() <= last_of_header {
                continue;
            }
            let has_known_age = self.has_known_age(rows);
            if !has_known_age && self.is_second_header(rows) {
                self.rows_before_stray.get_or_insert(self.body.lines.len());
                break;
            }
            if !self.is_data(rows, has_known_age) {
                self.read_aside(rows.record());
                continue;
            }
            self.watch_for_strays(rows);
            self.check_width(rows)?;
            self.is_opening = false;
            if !self.hold_labels(rows) {
                continue;
            }
            let body = &mut self.body;
            for axis in &mut body.axes {
                axis.push(body.lines.len(), rows.line())?;
            }
            if let Some(axis) = self.age.map(|age| &body.axes[age])
                && axis.labels.len() > MAX_AGE_LABELS
            {
                bail!(
                    "the column '{}' has more than the limit of {MAX_AGE_LABELS} different ages: name the column of ages with --column age=HEADING",
                    axis.heading
                );
            }
            for column in &columns {
                body.push_figure(rows, column, publisher);
            }
            body.lines.push(rows.line());
            // Half of the cells may be exposures or rates beside the deaths.
            check_cells(body.lines.len() * columns.len().max(1) / 2)?;
        }
        Ok(())
    }

    /// Names the table's own block, and a doubt if there are cells outside it.
    fn close(&mut self, rows: &Rows<'_>, reading: &mut Reading) {
        let kept = self.rows_before_stray.filter(|&kept| kept > 0);
        if let Some(kept) = kept {
            self.body.truncate(kept);
        }
        let is_ours = |column: &&Column| !matches!(column.kind.says, Kind::Stray | Kind::Unheaded);
        let ours = || self.head.columns.iter().filter(is_ours).map(|column| column.index);
        let (Some(last), Some(&last_line)) = (ours().next_back(), self.body.lines.last()) else {
            return;
        };
        let first = self
            .head
            .columns
            .iter()
            .position(|column| column.kind.says != Kind::Stray)
            .unwrap_or(0);
        let (block, flag) = (rows.block(first..=last, last_line), rows.options.flag("cells"));
        reading.decide(format!("the table lies in {block}"), format!("{flag} BLOCK"));
        if kept.is_some() || self.has_stray_cells || self.head.of_kind(Kind::Stray).next().is_some()
        {
            let place = if kept.is_some() { "under" } else { "beside" };
            reading.doubt(format!(
                "a second table, or other cells, stand {place} the table: give {flag} {block} to \
                 read the first alone, or name another block"
            ));
        }
    }
}

fn axes_of(rows: &Rows<'_>, head: &Head) -> Vec<Axis> {
    let of_column = |column: &Column| {
        let role = column
            .role
            .filter(|(role, _)| *role != ColumnRole::Age || rows.frame.ages != Ages::Across);
        Axis {
            column: Some(column.index),
            fills_down: column.fills_down,
            ..Axis::new(&column.heading, role)
        }
    };
    let mut axes: Vec<Axis> = head.of_kind(Kind::Labels).map(of_column).collect();
    for (key, held) in
        rows.sample[..head.levels[0]].iter().filter_map(|(_, record)| setting(record))
    {
        if let Some((role, _)) =
            ColumnRole::of_heading(&key).filter(|(role, _)| *role != ColumnRole::Age)
        {
            axes.push(Axis { held, ..Axis::new(&key, Some((role, Sign::Word))) });
        }
    }
    let section = |role: ColumnRole| Axis::new(role.name(), Some((role, Sign::Section)));
    axes.extend([
        section(ColumnRole::Sex),
        section(ColumnRole::Year),
        Axis::new("part", None),
        Axis::new(SECTION, None),
    ]);
    axes
}

/// Reads the rows that the filters keep, and adds to `used` those filters that it has a use for.
pub fn read(
    rows: &mut Rows<'_>,
    head: &Head,
    publisher: &Publisher,
    used: &mut Vec<Filter>,
    reading: &mut Reading,
) -> Result<Body> {
    let mut axes = axes_of(rows, head);
    let find = |typed: &str| {
        axes.iter().position(|axis| match axis.column {
            Some(column) => head.columns[column].is_called(typed),
            None => is_same(typed, &axis.heading) && !matches!(axis.role, Some((_, Sign::Section))),
        })
    };
    for sieve in Sieve::all(&rows.options.filters, find) {
        used.extend(sieve.filters.iter().cloned());
        let axis = sieve.column;
        axes[axis].sieve = Some(sieve);
    }
    let figures: Vec<usize> = head.of_kind(Kind::Figures).map(|column| column.index).collect();
    let is_headed = |column: &Column| column.kind.says != Kind::Unheaded;
    let last_heading = head.columns.iter().rposition(is_headed).unwrap_or(0);
    let heading = |column: &Column| {
        let may_be_filled =
            is_headed(column) || Some(&column.index) < figures.first() || publisher.has_flags;
        if column.index <= last_heading && may_be_filled {
            column.heading.clone()
        } else {
            String::new()
        }
    };
    rows.header = head.columns.iter().map(heading).collect();
    let mut scanner = Scanner {
        age: axes.iter().position(|axis| axis.column.map(Ages::Down) == Some(rows.frame.ages)),
        sections: [4, 3, 2, 1].map(|back| axes.len() - back),
        body: Body::new(axes, figures.len()),
        figures,
        head,
        is_opening: false,
        is_under_other_header: false,
        rows_before_stray: None,
        usual_cells: 0,
        has_stray_cells: false,
    };
    // The first section's name can stand above the header.
    let above =
        rows.sample[..head.levels[0]].iter().rfind(|(_, record)| filled(record).count() > 0);
    if let Some([(_, text)]) = above.map(|(_, record)| Vec::from_iter(filled(record))).as_deref() {
        scanner.body.axes[scanner.sections[3]].hold(text);
    }
    scanner.scan(rows, publisher)?;
    scanner.close(rows, reading);
    for sieve in scanner.body.axes.iter().filter_map(|axis| axis.sieve.as_ref()) {
        sieve.check()?;
    }
    Ok(scanner.body)
}
