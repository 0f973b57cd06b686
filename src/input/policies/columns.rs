//! What each column of a book of policies holds.

use std::fmt::{self, Display};
use std::str::FromStr;

use anyhow::{Result, bail};

use crate::engine::table::MAX_AGE;
use crate::error::refuse;
use crate::input::grid::Rows;
use crate::input::listing;
use crate::input::mapping::{by_position, flag, is_same};
use crate::input::reading::refuse_all;
use crate::input::words::number::{is_missing, is_number};
use crate::input::words::time::TimeUnit;
use crate::input::words::vocabulary::{AMOUNTS_FOR_PART_OF_A_YEAR, UNCLEAR_UNITS};
use crate::input::words::{Plain, measure};
use crate::names::{self, Named, named_enum};

named_enum! {
    pub enum Role ("column of a policy") {
        Age = "age" | "exact_age" | "current_age" | "attained_age" | "valuation_age" | "alter" | "leeftijd" | "edad" | "âge",
        Id = "id" | "policy" | "policy_id" | "policy_no" | "policy_number",
        Sex = "sex" | "gender" | "geschlecht" | "sexe" | "sexo" | "geslacht",
        Count = "count" | "lives" | "policy_count" | "number_of_lives",
        Annuity = "annuity" | "annual_annuity" | "annual_pension",
        DeathBenefit = "death_benefit" | "sum_assured" | "sum_insured" | "face_amount",
        Maturity = "maturity" | "maturity_benefit",
        Premium = "premium" | "annual_premium",
        Term = "term" | "remaining_term",
        Defer = "defer" | "deferral" | "deferment" | "deferred",
        Group = "group",
        Ignore = "ignore",
    }
}

impl Role {
    fn is_time(self) -> bool {
        matches!(self, Self::Age | Self::Term | Self::Defer)
    }

    fn is_yearly_amount(self) -> bool {
        matches!(self, Self::Annuity | Self::Premium)
    }

    /// The role of a heading, which may also name a unit of time, as `term_months` does.
    fn of(heading: &str) -> Option<Self> {
        Self::lookup(heading).or_else(|| {
            let (_, rest) = TimeUnit::named_in(&Plain::new(heading))?;
            Self::lookup(rest.as_str()).filter(|role| role.is_time() || role.is_yearly_amount())
        })
    }
}

/// A role, and for a death benefit the cause that it is limited to.
#[derive(Clone, Debug, PartialEq)]
struct Meaning {
    role: Role,
    cause: Option<String>,
}

impl Meaning {
    fn of(heading: &str) -> Option<Self> {
        match heading.split_once(':') {
            Some((role, cause)) if Role::lookup(role) == Some(Role::DeathBenefit) => {
                Some(Self { role: Role::DeathBenefit, cause: Some(cause.trim().to_owned()) })
            }
            _ => Some(Self { role: Role::of(heading)?, cause: None }),
        }
    }
}

/// `ROLE=HEADING`.
#[derive(Clone, Debug, PartialEq)]
pub struct PolicyColumn {
    meaning: Meaning,
    heading: String,
}

impl FromStr for PolicyColumn {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((role, heading)) =
            text.split_once('=').filter(|(_, heading)| !heading.trim().is_empty())
        else {
            refuse!("write ROLE=HEADING, such as annuity=Pension or ignore=Issued");
        };
        let meaning = match Meaning::of(role) {
            Some(meaning) => meaning,
            None => Meaning { role: Role::parse(role)?, cause: None },
        };
        Ok(Self { meaning, heading: heading.trim().to_owned() })
    }
}

impl Display for PolicyColumn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Meaning { role, cause } = &self.meaning;
        let cause = cause.as_ref().map_or(String::new(), |cause| format!(":{cause}"));
        write!(f, "{role}{cause}={}", self.heading)
    }
}

/// Whether a row has the age, and so is the header.
pub fn is_header(header: &[String], given: &[PolicyColumn], is_relabelled: bool) -> bool {
    let is_age = |heading: &String| match given
        .iter()
        .find(|column| column.meaning.role == Role::Age)
    {
        Some(column) if column.heading.starts_with('#') || is_same(&column.heading, heading) => {
            true
        }
        Some(_) if !is_relabelled => false,
        _ => Role::of(heading) == Some(Role::Age),
    };
    header.iter().any(is_age)
}

/// A ratio, so that 120 months are exactly 10 years.
#[derive(Clone, Copy)]
pub struct Factor {
    pub times: f64,
    pub over: f64,
}

#[derive(Default)]
pub struct Columns {
    /// By role.
    places: [Option<usize>; Role::ALL.len()],
    /// The death benefits of single causes.
    pub named: Vec<(String, usize)>,
    /// Those of words that have no role.
    pub passed_over: Vec<usize>,
    /// Those with no role that are empty in the first rows.
    pub blank: Vec<usize>,
    /// By column: what its figures are multiplied by, to be in years, for a year, or in units.
    pub factors: Vec<Factor>,
    pub notes: Vec<String>,
    /// The headings of times and yearly amounts that name no unit.
    unitless: Vec<(String, Role)>,
}

/// The refusal of columns of figures that have no role.
pub fn unknown(headings: &[&str]) -> String {
    let mut roles = Role::names();
    roles.retain(|&name| name != Role::Ignore.name());
    let quoted: Vec<String> = headings.iter().map(|heading| format!("'{heading}'")).collect();
    let ignoring: Vec<String> =
        headings.iter().map(|heading| flag("policies-column", "ignore", heading)).collect();
    let role = names::nearest(headings[0], &roles).unwrap_or("ROLE");
    let each = if headings.len() == 1 { "it" } else { "each" };
    format!(
        "a policy has no {}: say what {each} is, as with {}, or leave {each} out with {}. The roles are {}, and death_benefit:CAUSE for one cause",
        names::either(&quoted),
        flag("policies-column", role, headings[0]),
        ignoring.join(" "),
        names::list(&roles, usize::MAX)
    )
}

fn unit_doubt(text: &str, heading: &str, role: Role) -> String {
    let [yearly, monthly] =
        if role.is_time() { ["in years", "in months"] } else { ["per year", "per month"] };
    format!(
        "the words '{text}' leave the unit of the column '{heading}' in doubt: give {} or {}",
        flag("policies-label", heading, &format!("{role} {yearly}")),
        flag("policies-label", heading, &format!("{role} {monthly}"))
    )
}

/// Whether every figure in the first rows of a column could be an age in years.
fn are_years_of_age(rows: &Rows<'_>, column: usize) -> bool {
    rows.first_cells(column)
        .filter_map(|(_, cell)| cell.parse::<f64>().ok())
        .all(|age| age <= f64::from(MAX_AGE))
}

impl Columns {
    pub fn of(rows: &Rows<'_>, given: &[PolicyColumn]) -> Result<Self> {
        let header = &rows.header;
        let mut meanings: Vec<Option<Meaning>> =
            header.iter().map(|heading| Meaning::of(heading)).collect();
        for column in given {
            // A heading may be given as the file has it, though it is read as another.
            let relabel =
                rows.options.labels.iter().find(|label| is_same(&column.heading, &label.old));
            let heading = relabel.map_or(&column.heading, |label| &label.new);
            let position = (0..header.len()).find(|&i| *heading == by_position(i));
            let position = position.map_or_else(|| names::find("column", heading, header), Ok)?;
            meanings[position] = Some(column.meaning.clone());
        }
        let factors = vec![Factor { times: 1.0, over: 1.0 }; header.len()];
        let mut columns = Self { factors, ..Self::default() };
        let mut doubts = Vec::new();
        let mut unknown_headings = Vec::new();
        for (i, meaning) in meanings.into_iter().enumerate() {
            if let Some(meaning) = &meaning {
                doubts.extend(columns.take_unit(rows, i, meaning.role));
            }
            let earlier = match meaning {
                None => {
                    if !columns.pass_over(rows, i)? {
                        unknown_headings.push(header[i].as_str());
                    }
                    None
                }
                Some(Meaning { role: Role::Ignore, .. }) => None,
                Some(Meaning { role, cause: None }) => columns.places[role as usize].replace(i),
                Some(Meaning { cause: Some(cause), .. }) => {
                    columns.named.push((cause, i));
                    None
                }
            };
            if let Some(earlier) = earlier {
                doubts.push(format!(
                    "the columns '{}' and '{}' hold the same thing: remove one, or leave it out with {}",
                    header[earlier],
                    header[i],
                    flag("policies-column", "ignore", &header[i])
                ));
            }
        }
        if !unknown_headings.is_empty() {
            doubts.push(unknown(&unknown_headings));
        }
        let titles = listing::titles(rows);
        doubts.extend(titles.iter().flat_map(|title| columns.doubts_from(title)));
        refuse_all(&doubts)?;
        if let Some(title) = titles.iter().find(|title| measure::Meaning::of(title).scale.is_some())
        {
            columns.notes.push(format!(
                "'{title}' may give a unit, and the values are in the same unit as the amounts"
            ));
        }
        let amounts = [Role::Annuity, Role::DeathBenefit, Role::Maturity, Role::Premium];
        if columns.named.is_empty() && amounts.iter().all(|&role| columns.place(role).is_none()) {
            bail!("the policies have no amounts: add a column {}", names::either(&amounts));
        }
        Ok(columns)
    }

    /// The doubts, if a title or a remark speaks of a unit of time that the headings do not have.
    pub fn doubts_from(&self, remark: &str) -> Vec<String> {
        let words = Plain::new(remark);
        let is_of_times = TimeUnit::counted_in(&words).is_some_and(|unit| unit != TimeUnit::Year);
        let is_of_amounts = AMOUNTS_FOR_PART_OF_A_YEAR.occur_in(&words);
        let is_meant = |role: Role| {
            if role.is_time() { is_of_times && role != Role::Age } else { is_of_amounts }
        };
        let meant = self.unitless.iter().filter(|(_, role)| is_meant(*role));
        meant.map(|(heading, role)| unit_doubt(remark, heading, *role)).collect()
    }

    /// Takes the unit that a heading names. Returns the doubt, if it is not clear.
    fn take_unit(&mut self, rows: &Rows<'_>, column: usize, role: Role) -> Option<String> {
        let heading = &rows.header[column];
        let factor = &mut self.factors[column];
        let is_money =
            role.is_yearly_amount() || matches!(role, Role::DeathBenefit | Role::Maturity);
        let named_role = heading.split(':').next().unwrap_or(heading);
        if let Some(scale) = measure::Meaning::of(named_role).scale.filter(|_| is_money) {
            if scale < 1000.0 || Plain::new(heading).words().any(|word| word == "per") {
                return Some(format!(
                    "'{heading}' may be a rate, where an amount is needed: if it is an amount, give {}",
                    flag("policies-label", heading, role.name())
                ));
            }
            factor.times = scale;
            self.notes.push(format!("the amounts under '{heading}' are multiplied by {scale}"));
        }
        let words = Plain::new(named_role);
        if is_money && UNCLEAR_UNITS.occur_in(&words) {
            return Some(format!(
                "'{heading}' may give a unit: if the amounts are as they stand, and any premium is \
                 yearly, give {}, or else a heading such as {}",
                flag("policies-label", heading, role.name()),
                flag("policies-label", heading, &format!("{role} in thousands"))
            ));
        }
        if !role.is_time() && !role.is_yearly_amount() {
            return None;
        }
        match TimeUnit::named_in(&words) {
            Some((TimeUnit::Year, _)) => {}
            Some(_)
                if TimeUnit::is_unclear_in(&words)
                    || role == Role::Age && are_years_of_age(rows, column) =>
            {
                return Some(unit_doubt(heading, heading, role));
            }
            Some((unit, _)) if role.is_time() => {
                factor.over = unit.to_a_year();
                self.notes.push(format!(
                    "'{heading}' is taken to be in {unit}s, at {} to a year",
                    factor.over
                ));
            }
            Some((unit, _)) => {
                factor.times *= unit.to_a_year();
                self.notes.push(format!(
                    "'{heading}' is taken to be for a {unit}, and {} times as much is valued as one payment a year",
                    unit.to_a_year()
                ));
            }
            None if TimeUnit::is_unclear_in(&words) => {
                return Some(unit_doubt(heading, heading, role));
            }
            None => self.unitless.push((heading.clone(), role)),
        }
        None
    }

    /// Whether a column with an unknown heading can be passed over. Figures could be money.
    fn pass_over(&mut self, rows: &Rows<'_>, column: usize) -> Result<bool> {
        let heading = &rows.header[column];
        let cells = rows.first_cells(column).map(|(_, cell)| cell);
        let filled: Vec<&str> = cells.filter(|cell| !is_missing(cell)).collect();
        let figures = filled.iter().filter(|cell| is_number(super::bare(cell).0)).count();
        let is_misspelt = Role::names()
            .iter()
            .any(|role| strsim::damerau_levenshtein(role, &names::fold(heading)) < 2);
        // R and pandas number their rows in a first column with no heading.
        let is_index = heading.is_empty() && column == 0;
        if filled.is_empty() {
            self.blank.push(column);
        } else if heading.is_empty() && !is_index {
            bail!(
                "column {} has '{}' and no heading: add one",
                column + 1,
                crate::text::clip(filled[0], 40)
            );
        } else if !is_index && (2 * figures >= filled.len() || is_misspelt) {
            return Ok(false);
        } else if !is_index {
            self.passed_over.push(column);
        }
        Ok(true)
    }

    pub fn place(&self, role: Role) -> Option<usize> {
        self.places[role as usize]
    }
}
