//! Telling a table's rows of data from its sections, notes and repeated headers.

use anyhow::{Result, bail};
use csv::StringRecord;

use super::body::{Axis, Body, SECTION, SECTIONS};
use super::head::{Column, Head, Kind, heads_labels};
use super::omission::Omission;
use super::publishers::Publisher;
use super::titles::{Context, is_aside};
use crate::input::grid::{Ages, Rows, filled};
use crate::input::ledger::check_cells;
use crate::input::mapping::{Filter, Sieve, is_same};
use crate::input::words::cause::is_total;
use crate::input::words::clean;
use crate::input::words::measure::{Meaning, Measure};
use crate::input::words::number::is_figure;
use crate::input::words::role::{ColumnRole, Sign};
use crate::names::Named;

/// The heading and the label of a row such as `Sex | Females`.
pub fn setting(record: &StringRecord) -> Option<(String, String)> {
    let [(_, key), (_, value)] = filled(record).take(3).collect::<Vec<_>>()[..] else {
        return None;
    };
    let is_padded = record.iter().nth(1).is_some_and(|second| second.starts_with(' '));
    (heads_labels(key) && !heads_labels(value) && !is_padded).then(|| (clean(key), clean(value)))
}

struct Reader<'a> {
    body: Body,
    head: &'a Head,
    figures: Vec<usize>,
    /// The positions among the axes of the ages, and of the sex, the year and the two names of a
    /// section.
    age: Option<usize>,
    sections: [usize; SECTIONS],
    /// No data have come since a section was named.
    is_opening: bool,
}

impl Reader<'_> {
    /// Refuses a second table whose columns are not the first one's.
    fn is_header(&self, rows: &Rows<'_>) -> Result<bool> {
        let record = rows.record();
        let anchor = &rows.sample[rows.frame.header].1;
        if self.head.levels.iter().any(|&i| filled(&rows.sample[i].1).eq(filled(record))) {
            return Ok(true);
        }
        let column = if let Ages::Down(age) = rows.frame.ages { age } else { 0 };
        let heading = anchor.get(column).unwrap_or_default().trim();
        if !heading.is_empty() && rows.cell(column) == heading && filled(record).count() > 1 {
            bail!(
                "line {}: a second table begins, with other headings: keep one table to a file or sheet",
                rows.line()
            );
        }
        Ok(false)
    }

    fn is_data(&self, rows: &Rows<'_>) -> Result<bool> {
        let record = rows.record();
        let ages = self.age.map(|age| &self.body.axes[age]);
        if let Some(axis @ Axis { column: Some(column), .. }) = ages
            && let Some(text) = record.get(*column).filter(|text| !text.trim().is_empty())
            && axis.knows(text)
            && (!rows.is_aligned() || record.len() == rows.header.len())
        {
            return Ok(true);
        }
        let is_pair = filled(record).take(3).count() == 2;
        if self.is_header(rows)?
            || is_pair
                && self.figures.len() > 1
                && (setting(record).is_some() || is_aside(rows.cell(0)))
        {
            return Ok(false);
        }
        Ok(match rows.frame.ages {
            Ages::Down(age) if filled(record).count() == 1 => {
                !is_total(rows.cell(age)) && rows.is_data(age, &[])
            }
            Ages::Down(age) => rows.is_data(age, &self.figures),
            _ => {
                filled(record).count() > 1 && self.figures.iter().any(|&i| is_figure(rows.cell(i)))
            }
        })
    }

    fn read_aside(&mut self, record: &StringRecord) {
        if filled(record).nth(3).is_none() && self.body.per.is_none() {
            let meaning = Meaning::of(&crate::text::clip(&crate::input::grid::joined(record), 300));
            self.body.per = meaning.scale.filter(|_| meaning.measure == Some(Measure::Rate));
        }
        let axes = &mut self.body.axes;
        if let Some((key, value)) = setting(record) {
            if let Some(axis) =
                axes.iter_mut().find(|own| own.column.is_none() && own.heading == key)
            {
                axis.hold(&value);
            }
            return;
        }
        let mut texts: Vec<&str> = filled(record).map(|own| own.1).collect();
        texts.dedup();
        let [text] = texts[..] else { return };
        let Context { sex, period, .. } = Context::of_section(text);
        let [of_sex, of_year, of_outer, of_name] = self.sections;
        let sex = sex.filter(|_| !is_total(text) || !axes[of_sex].held.is_empty());
        if let Some(sex) = sex {
            axes[of_sex].hold(sex.name());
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
        let record = rows.record();
        let axes = &mut self.body.axes;
        for axis in axes.iter_mut() {
            if let Some(column) = axis.column {
                axis.hold(record.get(column).unwrap_or_default());
            }
        }
        // A grand total may be named in the first column alone.
        if let Some(age) =
            self.age.filter(|&age| axes[age].column.is_some_and(|own| rows.cell(own).is_empty()))
            && is_total(rows.cell(0))
            && axes
                .iter()
                .filter_map(|own| own.column)
                .all(|own| own == 0 || rows.cell(own).is_empty())
        {
            if axes[0].role.is_none_or(|own| own.0 != ColumnRole::Cause) {
                return false;
            }
            axes[age].hold("total");
        }
        axes.iter_mut().all(|axis| axis.sieve.as_mut().is_none_or(|sieve| sieve.keeps(&axis.held)))
    }
}

fn axes_of(rows: &Rows<'_>, head: &Head) -> Vec<Axis> {
    let of_column = |own: &Column| Axis {
        column: Some(own.index),
        fills_down: own.fills_down,
        ..Axis::new(
            &own.heading,
            own.role.filter(|own| own.0 != ColumnRole::Age || rows.frame.ages != Ages::Across),
        )
    };
    let mut axes: Vec<Axis> = head.of_kind(Kind::Labels).map(of_column).collect();
    let above = &rows.sample[..head.levels[0]];
    for (key, held) in above.iter().filter_map(|row| setting(&row.1)) {
        let role = ColumnRole::of_heading(&key).map(|own| (own.0, Sign::Word));
        axes.extend(
            role.filter(|own| own.0 != ColumnRole::Age)
                .map(|_| Axis { held, ..Axis::new(&key, role) }),
        );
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

/// Reads the rows that `filters` keep, and adds to `met` those filters that it has a use for.
pub fn read(
    rows: &mut Rows<'_>,
    head: &Head,
    publisher: &Publisher,
    filters: &[Filter],
    met: &mut Vec<Filter>,
) -> Result<Body> {
    let mut axes = axes_of(rows, head);
    let find = |typed: &str| {
        let is_called = |axis: &Axis| match axis.column {
            Some(column) => head.columns[column].is_called(typed),
            None => {
                is_same(typed, &axis.heading) && axis.role.is_none_or(|own| own.1 != Sign::Section)
            }
        };
        axes.iter().position(is_called)
    };
    for sieve in Sieve::all(filters, find) {
        met.extend(sieve.filters.iter().cloned());
        let axis = sieve.column;
        axes[axis].sieve = Some(sieve);
    }
    let columns: Vec<&Column> = head.of_kind(Kind::Figures).collect();
    let mut reader = Reader {
        age: axes.iter().position(|own| own.column.map(Ages::Down) == Some(rows.frame.ages)),
        sections: [4, 3, 2, 1].map(|back| axes.len() - back),
        is_opening: false,
        body: Body::new(axes, columns.len()),
        figures: columns.iter().map(|own| own.index).collect(),
        head,
    };
    // The first section's name can stand above the header.
    if let Some((_, record)) =
        rows.sample[..head.levels[0]].iter().rfind(|row| filled(&row.1).count() > 0)
        && let [(_, text)] = filled(record).collect::<Vec<_>>()[..]
    {
        reader.body.axes[reader.sections[3]].hold(text);
    }
    let is_headed = |own: &Column| own.kind != Kind::Ignored(Omission::NoHeading);
    let last_heading = head.columns.iter().rposition(is_headed).unwrap_or(0);
    let heading = |own: &Column| {
        if own.index <= last_heading
            && (is_headed(own)
                || own.index < reader.figures.first().copied().unwrap_or(0)
                || publisher.has_flags)
        {
            own.heading.clone()
        } else {
            String::new()
        }
    };
    rows.header = head.columns.iter().map(heading).collect();
    let last_line = rows.sample[head.levels[head.levels.len() - 1]].0;
    while rows.advance()? {
        if rows.line() <= last_line {
            continue;
        }
        if !reader.is_data(rows)? {
            reader.read_aside(rows.record());
            continue;
        }
        rows.check_width()?;
        reader.is_opening = false;
        if !reader.hold_labels(rows) {
            continue;
        }
        let body = &mut reader.body;
        for axis in &mut body.axes {
            axis.push(body.lines.len(), rows.line())?;
        }
        for column in &columns {
            body.push_figure(rows, column, publisher);
        }
        body.lines.push(rows.line());
        // Half of the cells may be exposures or rates beside the deaths.
        check_cells(body.lines.len() * columns.len().max(1) / 2)?;
    }
    for sieve in reader.body.axes.iter().filter_map(|own| own.sieve.as_ref()) {
        sieve.check()?;
    }
    Ok(reader.body)
}
