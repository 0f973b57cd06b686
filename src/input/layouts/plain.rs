//! Tables with an age column and either a column for each cause or a row for each.

use anyhow::{Result, bail};

use crate::data::{Key, Sex};
use crate::error::refuse;
use crate::input::Options;
use crate::input::columns::{ColumnRole, Columns};
use crate::input::grid::{Rows, clean};
use crate::input::ledger::{Ledger, Quantity, Row};
use crate::input::words::age::Age;
use crate::input::words::cause::{is_part, is_total};
use crate::input::words::number::{is_missing, is_suppressed};
use crate::names::{self, Named};

/// Reads the population, sex and year of each row.
pub struct Keys {
    population: Option<usize>,
    sex: Option<usize>,
    year: Option<usize>,
    pub key: Key,
    /// The cells that `key` was read from, since most rows repeat the last one's.
    cells: [Option<String>; 3],
    skipped: usize,
}

impl Keys {
    pub fn new(columns: &Columns, key: Key) -> Self {
        let [population, sex, year] = [ColumnRole::Population, ColumnRole::Sex, ColumnRole::Year]
            .map(|role| columns.find(role));
        Self { population, sex, year, key, cells: [None, None, None], skipped: 0 }
    }

    /// The same, where `column` holds a count and not a population's name.
    pub fn without(self, column: usize) -> Self {
        Self { population: self.population.filter(|&own| own != column), ..self }
    }

    /// Takes the current row's key. Returns `false` for a row of unknown sex or of all years
    /// together.
    pub fn read(&mut self, rows: &Rows<'_>) -> Result<bool> {
        for (part, column) in [self.population, self.sex, self.year].into_iter().enumerate() {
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
                    let problem = || {
                        rows.fault(
                            None,
                            column,
                            &format!("'{text}' is not a sex: write female, male or total"),
                        )
                    };
                    self.key.sex = Some(Sex::lookup(&text).ok_or_else(problem)?);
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
        let numbered = self.cells[1].as_deref().is_some_and(|sex| sex.parse::<u8>().is_ok());
        skipped
            .into_iter()
            .chain(numbered.then(|| {
                "sexes given as numbers were read as 1 male, 2 female and 3 both".to_owned()
            }))
            .collect()
    }
}

/// Where a row's deaths are.
enum Shape {
    /// A column for each of these causes, and perhaps one for their total.
    Wide {
        causes: Vec<(usize, usize)>,
        total: Option<usize>,
    },
    Long {
        cause: usize,
        value: usize,
    },
}

type Field = fn(&mut Row) -> &mut Option<f64>;

/// The columns that describe an age as a whole, and whether a cell of each may be missing.
const FIELDS: [(ColumnRole, Field, bool); 6] = [
    (ColumnRole::Exposure, |row| &mut row.exposure, false),
    (ColumnRole::Survivors, |row| &mut row.survivors, false),
    (ColumnRole::Probability, |row| &mut row.probability, false),
    (ColumnRole::Rate, |row| &mut row.rate, false),
    (ColumnRole::Lived, |row| &mut row.lived, true),
    (ColumnRole::Expectancy, |row| &mut row.expectancy, true),
];

pub fn read(rows: &mut Rows<'_>, options: &Options, key: Key) -> Result<Ledger> {
    let columns = Columns::new(&rows.header, &options.mapping, |i| rows.starts_with_number(i))?;
    let Some(age_column) = columns.find(ColumnRole::Age) else {
        bail!("there is no age column: name it with --column age=HEADING")
    };
    let mut ledger = Ledger::default();
    let shape = shape(rows, &columns, options, &mut ledger)?;
    let mut values: Vec<usize> = match &shape {
        Shape::Wide { causes, total } => causes.iter().map(|cause| cause.0).chain(*total).collect(),
        Shape::Long { value, .. } => vec![*value],
    };
    let wanted = |role: ColumnRole| {
        ledger.quantity != Quantity::Counts
            || matches!(role, ColumnRole::Exposure | ColumnRole::Lived)
    };
    let fields: Vec<(ColumnRole, usize, Field, bool)> = (FIELDS
        .into_iter()
        .filter(|field| wanted(field.0)))
    .filter_map(|(role, field, optional)| {
        Some((role, columns.find(role).filter(|column| !values.contains(column))?, field, optional))
    })
    .collect();
    values.extend(fields.iter().map(|field| field.1));

    if fields.iter().any(|field| field.0 == ColumnRole::Survivors && rows.header[field.1] == "Lx") {
        ledger.notes.push(
            "the column Lx was taken for survivors (lx); if it is person-years lived, the table \
             needs lx or qx"
                .to_owned(),
        );
    }

    let mut keys = Keys::new(&columns, key);
    let key_columns: Vec<usize> =
        [keys.population, keys.sex, keys.year].into_iter().flatten().collect();
    let labels: Vec<usize> =
        key_columns.iter().copied().chain(columns.find(ColumnRole::Cause)).collect();
    let is_unused = |i: &&usize| **i != age_column && !values.contains(i) && !labels.contains(i);
    let unused: Vec<&String> =
        columns.guessed.iter().filter(is_unused).map(|&i| &rows.header[i]).collect();
    if !unused.is_empty() && matches!(&shape, Shape::Wide { causes, .. } if !causes.is_empty()) {
        ledger.notes.push(format!(
            "these columns of numbers were not used: {}; say what one holds with --column \
             ROLE=HEADING, where ROLE is one-cause, exposure or ignore",
            names::list(&unused, 8)
        ));
    }
    while rows.advance_to_data(age_column, &values)? {
        // A grand total has no population, sex or year of its own, and may be named in the first
        // column alone.
        let is_blank = |&column: &usize| column == 0 || rows.cell(column).is_empty();
        let is_summed = rows.cell(age_column).is_empty()
            && is_total(rows.cell(0))
            && labels.iter().all(is_blank);
        let age = if is_summed { Age::Total } else { rows.age(age_column)? };
        let keyless = key_columns.iter().any(|&column| is_summed || rows.cell(column).is_empty());
        if let Shape::Long { cause, .. } = shape
            && ledger.known(rows.cell(cause)).is_none()
            && is_part(rows.cell(cause))
        {
            ledger.leave_out(&clean(rows.cell(cause)));
            continue;
        }
        if (age == Age::Total && keyless) || !keys.read(rows)? {
            continue;
        }
        let cells = match &shape {
            Shape::Wide { causes, total } => causes
                .iter()
                .map(|&(column, cause)| (column, Some(cause)))
                .chain(total.map(|column| (column, None)))
                .collect(),
            Shape::Long { cause, value } => {
                vec![(*value, cause_of(rows, age, *cause, &mut ledger)?)]
            }
        };
        let row = ledger.table(&keys.key)?.row(age, rows.line());
        let repeated = |first: u64| {
            let remedy = "remove the repeat, or name the column that tells them apart with \
                 --column population=HEADING";
            anyhow::anyhow!(
                "line {}, age {age}: repeats what is given from line {first} on: {remedy}",
                rows.line()
            )
        };
        if matches!(shape, Shape::Wide { .. }) && row.line != rows.line() {
            return Err(repeated(row.line));
        }
        for (column, cause) in cells {
            if cause.map_or(row.total, |cause| row.get(cause)).is_some() {
                return Err(repeated(row.line));
            }
            match cause {
                Some(cause) if is_suppressed(rows.cell(column)) => row.suppress(cause, 9.0),
                _ if age.start().is_none() && is_missing(rows.cell(column)) => {}
                Some(cause) => row.add(cause, rows.required(Some(age), column)?),
                None => row.total = Some(rows.required(Some(age), column)?),
            }
        }
        read_fields(rows, age, &fields, row)?;
    }
    ledger.notes.extend(keys.notes());
    Ok(ledger)
}

/// Reads the columns that hold one value for an age, whatever the cause.
fn read_fields(
    rows: &Rows<'_>,
    age: Age,
    fields: &[(ColumnRole, usize, Field, bool)],
    row: &mut Row,
) -> Result<()> {
    for &(role, column, field, optional) in fields {
        let spared = optional
            || age.start().is_none()
            || (role == ColumnRole::Probability
                && matches!(age, Age::Exact(band) if band.end.is_none()));
        let value = if spared {
            rows.optional(Some(age), column)?
        } else {
            Some(rows.required(Some(age), column)?)
        };
        let first_line = row.line;
        let slot = field(row);
        if let Some((known, value)) =
            slot.zip(value).filter(|(known, value)| (known - value).abs() > 1e-6 * known)
        {
            return Err(rows.fault(
                Some(age),
                column,
                &format!(
                    "{value} differs from {known} on line {first_line}: repeat the age's whole \
                     {role} on every cause's row"
                ),
            ));
        }
        *slot = value.or(*slot).or((role == ColumnRole::Probability).then_some(1.0));
    }
    Ok(())
}

/// The cause that a row of a long table is for, or `None` for the total.
fn cause_of(
    rows: &Rows<'_>,
    age: Age,
    column: usize,
    ledger: &mut Ledger,
) -> Result<Option<usize>> {
    let name = clean(rows.cell(column));
    if name.is_empty() && age != Age::Total {
        return Err(rows.fault(Some(age), column, "the cause is empty: name it on every row"));
    }
    if name.is_empty() || (ledger.known(&name).is_none() && is_total(&name)) {
        return Ok(None);
    }
    ledger.cause(&name).map(Some)
}

/// Works out where the deaths are and what they measure, and enters a wide table's causes.
fn shape(
    rows: &Rows<'_>,
    columns: &Columns,
    options: &Options,
    ledger: &mut Ledger,
) -> Result<Shape> {
    let has = |role: ColumnRole| columns.find(role).is_some();
    let total = [ColumnRole::Deaths, ColumnRole::Total, ColumnRole::CohortDeaths]
        .into_iter()
        .find_map(|role| columns.find(role));
    let has_level =
        has(ColumnRole::Survivors) || has(ColumnRole::Probability) || has(ColumnRole::Rate);
    let rest = columns.rest();
    let has_deaths = total.is_some() || (!has(ColumnRole::Cause) && !rest.is_empty());
    let counted = (has(ColumnRole::Exposure) && has_deaths && !options.shares)
        || options.has_exposures
        || options.as_exposures;
    if options.shares && !has_level {
        refuse!(
            "--shares splits the deaths that lx, qx or mx implies, and the table has none of \
             those columns: drop --shares"
        );
    }
    if options.as_exposures && !has(ColumnRole::Exposure) {
        bail!("there is no exposure column: head it 'exposure' or 'population'");
    }
    if !has_deaths && !has_level && !options.as_exposures {
        bail!(
            "the table has no deaths, lx, qx or mx: name the column with --column \
             deaths=HEADING; a file of exposures alone goes with --exposures"
        );
    }
    let bare_counts =
        !has_level && !has(ColumnRole::CohortDeaths) && (has(ColumnRole::Cause) || rest.is_empty());
    ledger.quantity = if counted || bare_counts { Quantity::Counts } else { Quantity::Table };

    if let Some(cause) = columns.find(ColumnRole::Cause) {
        if !rest.is_empty() {
            let headings: Vec<&String> = rest.iter().map(|&i| &rows.header[i]).collect();
            ledger
                .notes
                .push(format!("these columns were not used: {}", names::list(&headings, 8)));
        }
        return match (total, columns.find(ColumnRole::Rate)) {
            (Some(value), _) => Ok(Shape::Long { cause, value }),
            (None, Some(value)) => {
                ledger.quantity = Quantity::Rates;
                Ok(Shape::Long { cause, value })
            }
            (None, None) if options.as_exposures => {
                bail!("exposures are not by cause: give a file with one row for each age")
            }
            (None, None) => {
                bail!(
                    "there is a cause column but no deaths or mx: name the column with --column \
                     deaths=HEADING"
                )
            }
        };
    }
    let mut causes = Vec::new();
    for &column in rest.iter().filter(|_| !options.as_exposures) {
        let heading = &rows.header[column];
        if is_part(heading) {
            ledger.leave_out(heading);
            continue;
        }
        columns.check_cause(column, heading)?;
        let cause = ledger.cause(heading)?;
        if cause < causes.len() {
            bail!("the column '{heading}' appears twice: remove or rename one");
        }
        causes.push((column, cause));
    }
    // Beside lx, qx or mx with no causes, a count of deaths adds nothing and may be of real people.
    let redundant = options.as_exposures
        || (ledger.quantity == Quantity::Table
            && has_level
            && causes.is_empty()
            && (options.shares
                || total != columns.find(ColumnRole::CohortDeaths)
                || !has(ColumnRole::Survivors)));
    Ok(Shape::Wide {
        causes,
        total: total.filter(|&total| {
            !(redundant
                || (options.shares && Some(total) == columns.find(ColumnRole::CohortDeaths)))
        }),
    })
}
