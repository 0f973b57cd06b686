//! Tables of results, with full precision kept until they are shown.

use std::borrow::Cow;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use super::Bars;
use crate::engine::numeric::range;
use crate::engine::table::Band;
use crate::typeset::{self, Charset};
use crate::{names, text};

/// How a column's numbers are shown to people.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Text,
    Fixed(usize),
    Signed(usize),
    Significant(usize),
    /// To so many figures, with any zeros at the end, and at most five decimals.
    Figures(usize),
    /// Money, which from a million on is shown as 48.5m.
    Amount(usize),
    SignedAmount(usize),
    /// A fraction, shown as a percentage.
    Percent(usize),
    /// Kept for files only.
    Hidden,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Cell {
    /// A value that does not exist.
    Empty,
    Text(String),
    Flag(bool),
    Whole(i64),
    Number(f64),
}

macro_rules! cell_from {
    ($($source:ty => |$value:ident| $cell:expr,)+) => {$(
        impl From<$source> for Cell {
            fn from($value: $source) -> Self {
                $cell
            }
        }
    )+};
}

cell_from! {
    f64 => |value| if value.is_finite() { Self::Number(value + 0.0) } else { Self::Empty },
    i32 => |value| Self::Whole(value.into()),
    bool => |value| Self::Flag(value),
    String => |value| Self::Text(value),
    &String => |value| Self::Text(value.clone()),
    &str => |value| Self::Text(value.to_owned()),
}

impl<T: Into<Self>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl Cell {
    fn number(&self) -> Option<f64> {
        if let Self::Number(value) = self { Some(*value) } else { None }
    }

    pub fn show(&self, style: Style) -> String {
        match (self, style) {
            (Self::Empty, _) => "-".to_owned(),
            (Self::Text(text), _) => typeset::readable(text),
            (Self::Flag(flag), _) => if *flag { "yes" } else { "no" }.to_owned(),
            (Self::Whole(whole), _) => whole.to_string(),
            (Self::Number(value), _) if value.abs() >= 1e13 => text::significant(*value, 3),
            (Self::Number(value), Style::Fixed(decimals)) => {
                text::grouped(&text::fixed(*value, decimals))
            }
            (Self::Number(value), Style::Signed(decimals)) => {
                text::grouped(&text::signed(*value, decimals))
            }
            (Self::Number(value), Style::Figures(figures)) => {
                text::amount(*value, text::decimals_for(*value, figures).min(5))
            }
            (Self::Number(value), Style::Amount(decimals)) => text::amount(*value, decimals),
            (Self::Number(value), Style::SignedAmount(decimals)) => {
                text::with_sign(text::amount(*value, decimals))
            }
            (Self::Number(value), Style::Percent(decimals)) => {
                text::fixed(100.0 * value, decimals) + "%"
            }
            (Self::Number(value), Style::Significant(digits)) => {
                text::grouped(&text::significant(*value, digits))
            }
            (Self::Number(value), _) => text::brief(*value),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    /// The heading in CSV and xlsx.
    pub name: String,
    /// The heading for people, on two lines, of which the first may be empty.
    heading: [String; 2],
    style: Style,
}

impl Column {
    pub fn heading(&self) -> &[String; 2] {
        &self.heading
    }

    pub fn style(&self) -> Style {
        self.style
    }

    pub fn new(name: &str, style: Style) -> Self {
        Self { name: name.to_owned(), heading: [String::new(), name.replace('_', " ")], style }
    }

    /// One of a group, named `group_key`.
    pub fn within(group: &str, key: &str, style: Style) -> Self {
        Self::new(&format!("{group}_{key}"), style).headed(&group.replace('_', " "), key)
    }

    pub fn headed(self, upper: &str, lower: &str) -> Self {
        Self { heading: [upper, lower].map(typeset::readable), ..self }
    }
}

/// A table's rows. Those of a very long one are made as they are wanted.
#[derive(Clone)]
pub enum Rows {
    Held(Vec<Vec<Cell>>),
    Made { count: usize, make: Arc<dyn Fn(usize) -> Vec<Cell> + Send + Sync> },
}

impl Rows {
    pub fn len(&self) -> usize {
        match self {
            Self::Held(rows) => rows.len(),
            Self::Made { count, .. } => *count,
        }
    }

    pub fn get(&self, row: usize) -> Cow<'_, [Cell]> {
        match self {
            Self::Held(rows) => Cow::Borrowed(&rows[row]),
            Self::Made { make, .. } => Cow::Owned(make(row)),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Cow<'_, [Cell]>> {
        (0..self.len()).map(|row| self.get(row))
    }
}

#[derive(Clone)]
pub struct Table {
    pub columns: Vec<Column>,
    pub rows: Rows,
    /// The rows that text shows unless the page is asked for by name. `None` is all of them.
    pub digest: Option<Vec<usize>>,
    /// The column that people also see as bars.
    pub barred: Option<Barred>,
}

/// A column that ranks or splits something.
#[derive(Clone)]
pub struct Barred {
    column: usize,
    /// What its values are, with their unit.
    label: String,
    /// If the rows are parts of a whole by age, the band of each.
    ages: Option<Vec<Band>>,
    /// Whether the bars of a chart go from the largest down, and not in the order of the rows.
    is_ranked: bool,
    /// Whether a row whose bar shows as 0 says nothing.
    hides_zeros: bool,
}

/// Makes a table a column at a time, so that each heading stands beside the value it is for.
pub struct TableBuilder<'a, R> {
    source: &'a [R],
    /// Boxed, since the builder is moved at every step.
    draft: Box<Draft>,
}

/// The part of a builder that is the same for every type of row, and so is compiled once.
struct Draft {
    columns: Vec<Column>,
    rows: Vec<Vec<Cell>>,
    digest: Option<Vec<usize>>,
    barred: Option<Barred>,
}

impl Draft {
    fn new(rows: usize) -> Box<Self> {
        Box::new(Self {
            columns: Vec::new(),
            rows: vec![Vec::new(); rows],
            digest: None,
            barred: None,
        })
    }

    fn with(mut self: Box<Self>, column: Column, cell: &dyn Fn(usize) -> Cell) -> Box<Self> {
        self.columns.push(column);
        for (row, cells) in self.rows.iter_mut().enumerate() {
            cells.push(cell(row));
        }
        self
    }

    fn column(
        self: Box<Self>,
        name: &str,
        style: Style,
        cell: &dyn Fn(usize) -> Cell,
    ) -> Box<Self> {
        self.with(Column::new(name, style), cell)
    }

    fn bars(&mut self, name: &str, label: &str) {
        let is_meant = |column: &Column| column.name == name && column.style != Style::Hidden;
        let Some(column) = self.columns.iter().position(is_meant) else { return };
        let has_values =
            self.rows.iter().any(|row| row[column].number().is_some_and(|value| value != 0.0));
        if has_values && self.barred.is_none() {
            self.barred = Some(Barred {
                column,
                label: label.to_owned(),
                ages: None,
                is_ranked: false,
                hides_zeros: false,
            });
        }
    }
}

impl<'a, R> TableBuilder<'a, R> {
    pub fn with<C: Into<Cell>>(self, column: Column, cell: impl Fn(&'a R) -> C) -> Self {
        let Self { source, draft } = self;
        Self { source, draft: draft.with(column, &|row| cell(&source[row]).into()) }
    }

    /// A column that people know by its name.
    pub fn column<C: Into<Cell>>(
        self,
        name: &str,
        style: Style,
        cell: impl Fn(&'a R) -> C,
    ) -> Self {
        let Self { source, draft } = self;
        Self { source, draft: draft.column(name, style, &|row| cell(&source[row]).into()) }
    }

    pub fn any(&self, holds: impl Fn(&R) -> bool) -> bool {
        self.source.iter().any(holds)
    }

    pub fn most(&self, value: impl Fn(&R) -> f64) -> f64 {
        self.source.iter().map(value).fold(0.0, f64::max)
    }

    /// A column of names, ages or other labels.
    pub fn label<T: ToString>(self, name: &str, label: impl Fn(&'a R) -> T) -> Self {
        self.column(name, Style::Text, |row| label(row).to_string())
    }

    /// Ranks the rows by bars for the column of this name, if it has any values.
    pub fn bars(mut self, name: &str, label: &str) -> Self {
        self.draft.bars(name, label);
        self
    }

    /// Has the bars stand for bands of ages, which can be added together.
    pub fn by_age(mut self, band: impl Fn(&R) -> Band) -> Self {
        if let Some(barred) = &mut self.draft.barred {
            barred.ages = Some(self.source.iter().map(band).collect());
        }
        self
    }

    /// Has a chart of the bars go from the largest down.
    pub fn ranked(mut self) -> Self {
        if let Some(barred) = &mut self.draft.barred {
            barred.is_ranked = true;
        }
        self
    }

    /// Keeps from people the rows whose bars show as 0, unless the page is asked for by name.
    pub fn without_zeros(mut self) -> Self {
        if let Some(barred) = &mut self.draft.barred {
            barred.hides_zeros = true;
        }
        self
    }

    /// Has text show only some rows, unless the page is asked for by name.
    pub fn digest(mut self, is_shown: impl Fn(usize, &R) -> bool) -> Self {
        let shown = (0..self.source.len()).filter(|&i| is_shown(i, &self.source[i]));
        self.draft.digest = Some(shown.collect());
        self
    }
}

impl<R> From<TableBuilder<'_, R>> for Table {
    fn from(builder: TableBuilder<'_, R>) -> Self {
        let Draft { columns, rows, digest, barred } = *builder.draft;
        Self { columns, rows: Rows::Held(rows), digest, barred }
    }
}

/// A table as text: for each column, its headings and then its cells, all of one width.
pub struct Grid {
    pub columns: Vec<Vec<String>>,
    pub heading_lines: usize,
}

impl Table {
    /// A table with a row for each of `source`, and no columns yet.
    pub fn of<R>(source: &[R]) -> TableBuilder<'_, R> {
        TableBuilder { source, draft: Draft::new(source.len()) }
    }

    /// The barred column as a chart, with each row named by the first column that is shown.
    pub fn bar_chart(&self) -> Option<Bars> {
        let Barred { column, mut label, ages, is_ranked, .. } = self.barred.clone()?;
        let names = self.columns.iter().position(|column| column.style != Style::Hidden)?;
        let mut scale = 1.0;
        if matches!(self.columns[column].style, Style::Percent(_)) {
            scale = 100.0;
            label += ", %";
        }
        let value = |row: usize| Some(scale * self.rows.get(row)[column].number()?);
        if let Some(ages) = ages {
            return Some(Bars::by_age(
                label,
                ages.into_iter().enumerate().filter_map(|(row, band)| Some((band, value(row)?))),
            ));
        }
        let bar = |row: usize| Some((self.rows.get(row)[names].show(Style::Text), value(row)?));
        let bars = self.telling_rows().into_iter().filter_map(bar).collect();
        Some(if is_ranked { Bars::ranked(label, bars) } else { Bars { label, bars, ages: None } })
    }

    /// The rows that say something. If none would, it is all of them.
    pub fn telling_rows(&self) -> Vec<usize> {
        let all = 0..self.rows.len();
        let Some(Barred { column, hides_zeros: true, .. }) = self.barred else {
            return all.collect();
        };
        let style = self.columns[column].style;
        let zero = Cell::Number(0.0).show(style);
        let telling = Vec::from_iter(
            all.clone().filter(|&row| self.rows.get(row)[column].show(style) != zero),
        );
        if telling.is_empty() { all.collect() } else { telling }
    }

    /// The rows that have some text in a label.
    pub fn rows_with(&self, text: &str) -> Vec<usize> {
        let wanted = names::fold(text);
        let has = |cell: &Cell| {
            matches!(cell, Cell::Text(_) | Cell::Whole(_))
                && names::fold(&cell.show(Style::Text)).contains(&wanted)
        };
        let is_wanted = |&row: &usize| {
            self.rows
                .get(row)
                .iter()
                .zip(&self.columns)
                .any(|(cell, column)| column.style != Style::Hidden && has(cell))
        };
        (0..self.rows.len()).filter(|row| wanted.is_empty() || is_wanted(row)).collect()
    }

    /// The chosen rows, padded by display width.
    pub fn grid(&self, rows: &[usize]) -> Grid {
        self.grid_in(rows, Charset::Unicode)
    }

    /// The same in any character set. Transliteration changes widths, so it comes before padding.
    pub fn grid_in(&self, rows: &[usize], charset: Charset) -> Grid {
        const WIDEST_CELL: usize = 44;
        const BAR_WIDTH: usize = 8;
        let shown =
            || self.columns.iter().enumerate().filter(|(_, column)| column.style != Style::Hidden);
        let has_upper = shown().any(|(_, column)| !column.heading[0].is_empty());
        let heading_lines = 1 + usize::from(has_upper);
        let rows: Vec<_> = rows.iter().map(|&row| self.rows.get(row)).collect();
        let column = |(i, column): (usize, &Column)| {
            let headings = column.heading[2 - heading_lines..].iter().cloned();
            let values = rows.iter().map(|row| row[i].show(column.style));
            let cells = Vec::from_iter(headings.chain(values).map(|cell| charset.encode(&cell)));
            let cells = text::clip_apart(&cells, WIDEST_CELL);
            let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
            let pad = if column.style == Style::Text { typeset::pad } else { typeset::pad_left };
            cells.iter().map(|cell| pad(cell, width)).collect()
        };
        let mut columns: Vec<Vec<String>> = shown().map(column).collect();
        if let Some(Barred { column, .. }) = self.barred {
            let limits =
                range(self.rows.iter().filter_map(|row| row[column].number()).chain([0.0]));
            let headings = std::iter::repeat_n(None, heading_lines);
            let values = headings.chain(rows.iter().map(|row| row[column].number()));
            let bars = values.map(|value| {
                charset.encode(&typeset::bar(value.unwrap_or(0.0), limits, BAR_WIDTH))
            });
            columns.insert(shown().take_while(|&(i, _)| i <= column).count(), bars.collect());
        }
        Grid { columns, heading_lines }
    }
}
