//! What each column of a book of policies holds.

use std::fmt::{self, Display};
use std::str::FromStr;

use anyhow::{Result, bail};

use crate::error::refuse;
use crate::input::grid::Rows;
use crate::input::mapping::flag;
use crate::input::words::number::{is_missing, is_number};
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
            _ => Some(Self { role: Role::lookup(heading)?, cause: None }),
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
pub fn is_header(header: &[String], given: &[PolicyColumn]) -> bool {
    let is_age =
        |heading: &String| match given.iter().find(|column| column.meaning.role == Role::Age) {
            Some(column) => names::position(&column.heading, &[heading]).is_some(),
            None => Role::lookup(heading) == Some(Role::Age),
        };
    header.iter().any(is_age)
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
}

pub fn unknown(heading: &str) -> String {
    let mut roles = Role::names();
    roles.retain(|&name| name != Role::Ignore.name());
    let role = names::nearest(heading, &roles).unwrap_or("ROLE");
    format!(
        "a policy has no '{heading}': say what it is with {}, or leave it out with {}. The roles are {}, and death_benefit:CAUSE for one cause. Amounts must be for a year, and times in years",
        flag("policies-column", role, heading),
        flag("policies-column", "ignore", heading),
        names::list(&roles, usize::MAX)
    )
}

impl Columns {
    pub fn of(rows: &Rows<'_>, given: &[PolicyColumn]) -> Result<Self> {
        let header = &rows.header;
        let mut meanings: Vec<Option<Meaning>> =
            header.iter().map(|heading| Meaning::of(heading)).collect();
        for column in given {
            meanings[names::find("column", &column.heading, header)?] =
                Some(column.meaning.clone());
        }
        let mut columns = Self::default();
        for (i, meaning) in meanings.into_iter().enumerate() {
            let earlier = match meaning {
                None => {
                    columns.pass_over(rows, i)?;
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
                bail!(
                    "the columns '{}' and '{}' hold the same thing: remove one, or leave it out with {}",
                    header[earlier],
                    header[i],
                    flag("policies-column", "ignore", &header[i])
                );
            }
        }
        let amounts = [Role::Annuity, Role::DeathBenefit, Role::Maturity, Role::Premium];
        if columns.named.is_empty() && amounts.iter().all(|&role| columns.place(role).is_none()) {
            bail!("the policies have no amounts: add a column {}", names::either(&amounts));
        }
        Ok(columns)
    }

    /// Words with an unknown heading are passed over. Figures could be money, and are refused.
    fn pass_over(&mut self, rows: &Rows<'_>, column: usize) -> Result<()> {
        let heading = &rows.header[column];
        let cells = rows.sample[rows.frame.header + 1..]
            .iter()
            .filter_map(|(_, record)| record.get(column));
        let filled: Vec<&str> = cells.map(str::trim).filter(|cell| !is_missing(cell)).collect();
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
            bail!(unknown(heading));
        } else if !is_index {
            self.passed_over.push(column);
        }
        Ok(())
    }

    pub fn place(&self, role: Role) -> Option<usize> {
        self.places[role as usize]
    }
}
