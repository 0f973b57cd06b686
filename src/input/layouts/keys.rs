//! The population, sex and year of each row, in a file that has a column for each.

use anyhow::Result;

use crate::data::Key;
use crate::input::grid::Rows;
use crate::input::mapping::{Mapping, by_position};
use crate::input::words::age::Age;
use crate::input::words::clean;
use crate::input::words::role::{ColumnRole, Sign};
use crate::input::words::sex::Sexes;

/// The role of each column of a header of one row.
pub struct Columns(pub Vec<Option<(ColumnRole, Sign)>>);

impl Columns {
    pub fn new(header: &[String], mapping: &Mapping<'_>) -> Self {
        let role = |(i, heading): (usize, &String)| {
            let given = mapping.role(&by_position(i)).or_else(|| mapping.role(heading));
            given.map(|role| (role, Sign::ByHand)).or_else(|| ColumnRole::of_heading(heading))
        };
        Self(header.iter().enumerate().map(role).collect())
    }

    /// The column with the best claim to a role.
    pub fn find(&self, role: ColumnRole) -> Option<usize> {
        let claims = self
            .0
            .iter()
            .zip(0..)
            .filter_map(|(claim, i)| Some((claim.filter(|claim| claim.0 == role)?.1, i)));
        claims.min().map(|claim| claim.1)
    }
}

pub struct Keys {
    columns: [Option<usize>; 3],
    sexes: Sexes,
    pub key: Key,
    /// The cells that `key` was read from, since most rows repeat the last one's.
    cells: [Option<String>; 3],
    skipped: usize,
}

impl Keys {
    /// `count` is a column that holds a count of people, and so no population's name.
    pub fn new(columns: &Columns, rows: &Rows<'_>, count: Option<usize>) -> Self {
        let roles = [ColumnRole::Population, ColumnRole::Sex, ColumnRole::Year];
        let columns = roles.map(|role| columns.find(role).filter(|column| Some(*column) != count));
        let labels = rows.sample.iter().filter_map(|row| row.1.get(columns[1]?));
        Self {
            columns,
            sexes: Sexes::among(labels),
            key: Key::default(),
            cells: [None, None, None],
            skipped: 0,
        }
    }

    pub fn uses(&self, column: usize) -> bool {
        self.columns.contains(&Some(column))
    }

    /// Takes the current row's key. Returns `false` for a row of unknown sex or of all years
    /// together.
    pub fn read(&mut self, rows: &Rows<'_>) -> Result<bool> {
        for (part, column) in self.columns.into_iter().enumerate() {
            let Some(column) =
                column.filter(|&column| self.cells[part].as_deref() != Some(rows.cell(column)))
            else {
                continue;
            };
            let text = clean(rows.cell(column));
            match (part, Age::parse(&text)) {
                _ if text.is_empty() => {
                    return Err(rows.fault(
                        None,
                        column,
                        "the cell is empty: fill it in on every row",
                    ));
                }
                (1, Some(Age::Unknown)) | (2, Some(Age::Total)) => {
                    self.skipped += 1;
                    return Ok(false);
                }
                (0, _) => self.key.population = Some(text),
                (1, _) => {
                    let problem = format!("'{text}' is not a sex: write female, male or total");
                    self.key.sex = Some(
                        self.sexes.of(&text).ok_or_else(|| rows.fault(None, column, &problem))?,
                    );
                }
                _ => self.key.year = Some(rows.year(column)?),
            }
            self.cells[part] = Some(rows.cell(column).to_owned());
        }
        Ok(true)
    }

    pub fn notes(&self) -> Vec<String> {
        let skipped = (self.skipped > 0).then(|| {
            format!("{} rows of unknown sex, or of all years together, were left out", self.skipped)
        });
        let is_numbered = self.cells[1].as_deref().is_some_and(|sex| sex.parse::<u8>().is_ok());
        let numbered = is_numbered
            .then(|| "sexes given as numbers were read as 1 male, 2 female and 3 both".to_owned());
        skipped.into_iter().chain(numbered).collect()
    }
}
