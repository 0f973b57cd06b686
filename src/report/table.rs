//! Tables of results, with full precision kept until they are shown.

use serde_json::{Map, Value, json};
use unicode_width::UnicodeWidthStr;

use crate::text;

/// How a column's numbers are shown to people.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Text,
    Fixed(usize),
    Signed(usize),
    Significant(usize),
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
    Names(Vec<String>),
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
    u32 => |value| Self::Whole(value.into()),
    usize => |value| Self::Whole(value as i64),
    bool => |value| Self::Flag(value),
    String => |value| Self::Text(value),
    &String => |value| Self::Text(value.clone()),
    &str => |value| Self::Text(value.to_owned()),
    Vec<String> => |value| Self::Names(value),
}

impl<T: Into<Self>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

/// A row of cells, followed after `;` by any runs of further values.
macro_rules! row {
    ($($cell:expr),* $(; $($run:expr),+)?) => {{
        let cells = std::iter::empty::<$crate::report::Cell>()$(.chain([$crate::report::Cell::from($cell)]))*;
        cells$($(.chain($run.into_iter().map($crate::report::Cell::from)))+)?.collect::<Vec<$crate::report::Cell>>()
    }};
}
pub(crate) use row;

impl Cell {
    pub fn show(&self, style: Style) -> String {
        match (self, style) {
            (Self::Empty, _) => "-".to_owned(),
            (Self::Text(text), _) => text::printable(text),
            (Self::Names(names), _) => text::printable(&names.join("+")),
            (Self::Flag(flag), _) => if *flag { "yes" } else { "no" }.to_owned(),
            (Self::Whole(whole), _) => whole.to_string(),
            (Self::Number(value), _) if value.abs() >= 1e13 => text::significant(*value, 3),
            (Self::Number(value), Style::Fixed(decimals)) => text::fixed(*value, decimals),
            (Self::Number(value), Style::Signed(decimals)) => text::signed(*value, decimals),
            (Self::Number(value), Style::Percent(decimals)) => {
                text::fixed(100.0 * value, decimals) + "%"
            }
            (Self::Number(value), Style::Significant(digits)) => text::significant(*value, digits),
            (Self::Number(value), _) => text::brief(*value),
        }
    }

    fn to_json(&self) -> Value {
        match self {
            Self::Empty => Value::Null,
            Self::Text(text) => json!(text),
            Self::Names(names) => json!(names),
            Self::Flag(flag) => json!(flag),
            Self::Whole(whole) => json!(whole),
            Self::Number(value) => json!(value),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Column {
    key: String,
    /// The JSON object that the key goes in, if any.
    group: Option<&'static str>,
    /// The heading in CSV and xlsx.
    pub name: String,
    /// The heading for people. Anything after a line break goes on a second line.
    heading: String,
    style: Style,
}

impl Column {
    pub fn new(key: &str, style: Style) -> Self {
        Self {
            key: key.to_owned(),
            group: None,
            name: key.to_owned(),
            heading: key.replace('_', " "),
            style,
        }
    }

    /// One of a group: `group.key` in JSON, and `group_key` in CSV.
    pub fn within(group: &'static str, key: &str, style: Style) -> Self {
        Self {
            group: Some(group),
            name: format!("{group}_{key}"),
            heading: format!("{}\n{key}", group.replace('_', " ")),
            ..Self::new(key, style)
        }
    }

    /// A group with one column for each name.
    pub fn each(group: &'static str, keys: &[String], style: Style) -> Vec<Self> {
        keys.iter().map(|key| Self::within(group, key, style)).collect()
    }

    pub fn headed(self, heading: &str) -> Self {
        Self { heading: heading.to_owned(), ..self }
    }

    /// Headed by its own name alone, without its group's.
    pub fn ungrouped_heading(self) -> Self {
        Self { heading: self.heading.rsplit('\n').next().unwrap_or_default().to_owned(), ..self }
    }

    pub fn named(self, name: &str) -> Self {
        Self { name: name.to_owned(), ..self }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Cell>>,
    /// The rows that text shows unless the page is asked for by name. `None` is all of them.
    pub digest: Option<Vec<usize>>,
}

/// A table as text: for each column, its headings and then its cells, all of one width.
pub struct Grid {
    pub columns: Vec<Vec<String>>,
    pub heading_lines: usize,
}

impl Table {
    pub fn new(
        columns: impl IntoIterator<Item = Column>,
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        Self {
            columns: columns.into_iter().collect(),
            rows: rows.into_iter().collect(),
            digest: None,
        }
    }

    /// Columns from their keys and styles.
    pub fn columns<const N: usize>(keys: [(&str, Style); N]) -> Vec<Column> {
        keys.into_iter().map(|(key, style)| Column::new(key, style)).collect()
    }

    pub fn to_json(&self) -> Value {
        let object = |row: &Vec<Cell>| {
            let mut object = Map::new();
            for (column, cell) in self.columns.iter().zip(row) {
                match column.group {
                    Some(group) => {
                        object.entry(group).or_insert_with(|| json!({}))[&column.key] =
                            cell.to_json()
                    }
                    None => drop(object.insert(column.key.clone(), cell.to_json())),
                }
            }
            Value::Object(object)
        };
        self.rows.iter().map(object).collect()
    }

    /// The chosen rows, padded by display width.
    pub fn grid(&self, rows: &[usize]) -> Grid {
        let shown =
            || self.columns.iter().enumerate().filter(|(_, column)| column.style != Style::Hidden);
        let heading_lines =
            if shown().any(|(_, column)| column.heading.contains('\n')) { 2 } else { 1 };
        let column = |(i, column): (usize, &Column)| {
            let (upper, lower) = column.heading.split_once('\n').unwrap_or(("", &column.heading));
            let headings = [upper, lower].into_iter().skip(2 - heading_lines).map(text::printable);
            let cells: Vec<String> = headings
                .chain(rows.iter().map(|&row| self.rows[row][i].show(column.style)))
                .map(|cell| text::clip(&cell, 60))
                .collect();
            let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
            cells
                .iter()
                .map(|cell| {
                    if column.style == Style::Text {
                        text::pad(cell, width)
                    } else {
                        text::pad_left(cell, width)
                    }
                })
                .collect()
        };
        Grid { columns: shown().map(column).collect(), heading_lines }
    }
}
