//! What each column of a table is, from its heading.

use anyhow::{Result, bail};

use super::words::cause::is_total;
use crate::error::refuse;
use crate::names::{self, Named, named_enum};

named_enum! {
    /// What a column can hold. A column with no role is a cause of death.
    pub enum ColumnRole ("column role") {
        Age = "age" | "ages" | "age group" | "agegroup" | "age groups" | "age band" | "ageband"
            | "age class" | "age interval" | "age range" | "agegrp" | "age from" | "from age"
            | "age start" | "start age" | "age years" | "age group years" | "age x" | "x" | "alter"
            | "edad" | "âge" | "leeftijd",
        Cause = "cause" | "causes" | "cause of death" | "cod" | "cause name" | "cause group"
            | "underlying cause" | "icd" | "icd10" | "icd 10" | "icd code" | "icd10 code",
        Deaths = "deaths" | "death" | "d" | "dths" | "death count" | "number of deaths" | "n deaths"
            | "count" | "ndeaths",
        Total = "total",
        /// Only ever given by hand, for a cause whose heading would be taken for something else.
        OneCause = "one-cause",
        Exposure = "exposure" | "exposures" | "expo" | "e" | "person years" | "personyears" | "py"
            | "pyears" | "pop" | "population size" | "mid year population" | "midyear population"
            | "pop midyear" | "exposure to risk" | "exposed to risk" | "central exposure"
            | "at risk" | "nnx" | "nx" | "etr" | "mid year pop" | "population mid year",
        Population = "population" | "country" | "country code" | "region" | "area" | "geo" | "state"
            | "location" | "popname",
        Sex = "sex" | "gender" | "sexe" | "geschlecht",
        Year = "year" | "calendar year" | "period" | "yr" | "jahr" | "année",
        Survivors = "lx" | "l x" | "l" | "survivors",
        Probability = "qx" | "q x" | "q" | "nqx" | "probability of death",
        Rate = "mx" | "m x" | "m" | "nmx" | "rate" | "death rate" | "mortality rate",
        Lived = "ax" | "a x" | "nax",
        Expectancy = "ex" | "e x" | "life expectancy",
        CohortDeaths = "dx" | "d x" | "ndx",
        EntryAge = "entry_age" | "age at entry" | "age entry" | "entry",
        ExitAge = "exit_age" | "age at exit" | "age exit" | "exit",
        Ignore = "ignore" | "remarks" | "remark" | "age to" | "to age" | "age end" | "end age"
            | "midpoint" | "mid age" | "no" | "index" | "row" | "notes" | "note" | "comment"
            | "comments" | "source" | "id" | "n" | "width" | "px" | "npx" | "tx" | "t x" | "nlx"
            | "openinterval" | "unnamed 0",
    }
}

fn words(name: &str) -> Vec<String> {
    names::fold(name).split('_').map(str::to_owned).collect()
}

/// Whether a heading with no role looks like something other than a count of deaths.
fn is_doubtful(heading: &str) -> bool {
    const SIGNS: [&str; 14] = [
        "rate",
        "rates",
        "per",
        "percent",
        "pct",
        "share",
        "proportion",
        "ratio",
        "pop",
        "population",
        "exposure",
        "exposures",
        "weight",
        "sex",
    ];
    let words = words(heading);
    // `Exposure to smoke` is a cause of death.
    let has_sign = words.iter().any(|word| SIGNS.contains(&word.as_str()))
        && !words.contains(&"to".to_owned());
    heading.contains('%') || has_sign || ["age", "year"].contains(&words[0].as_str())
}

/// A column named by hand, as `ROLE=HEADING`.
#[derive(Clone, Debug, PartialEq, derive_more::Display)]
#[display("{role}={heading}")]
pub struct NamedColumn {
    role: ColumnRole,
    heading: String,
}

impl std::str::FromStr for NamedColumn {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((role, heading)) = text.split_once('=') else {
            refuse!("write ROLE=HEADING, such as age=Alter")
        };
        Ok(Self { role: ColumnRole::parse(role)?, heading: heading.trim().to_owned() })
    }
}

/// The columns named by hand.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mapping(Vec<(ColumnRole, String)>);

impl Mapping {
    pub fn new(columns: &[NamedColumn]) -> Self {
        Self(columns.iter().map(|column| (column.role, column.heading.clone())).collect())
    }

    /// The role of a heading. One mapped by hand displaces any other claim to that role.
    pub fn role(&self, heading: &str) -> Option<ColumnRole> {
        if let Some((role, _)) =
            self.0.iter().find(|(_, name)| names::position(heading, &[name]).is_some())
        {
            return Some(*role);
        }
        // Units in brackets do not change what a column is, unless they scale it.
        let unscaled = heading.split_once('(').filter(|(_, units)| {
            !["000", "thousand", "million", "%"]
                .iter()
                .any(|scale| units.to_lowercase().contains(scale))
        });
        let without_units = || {
            ColumnRole::lookup(unscaled?.0).filter(|role| {
                !matches!(role, ColumnRole::Deaths | ColumnRole::CohortDeaths | ColumnRole::Total)
            })
        };
        let role = is_total(heading)
            .then_some(ColumnRole::Total)
            .or_else(|| ColumnRole::lookup(heading))
            .or_else(without_units)?;
        Some(if self.0.iter().any(|(taken, _)| *taken == role && role != ColumnRole::Ignore) {
            ColumnRole::Ignore
        } else {
            role
        })
    }
}

/// A header row sorted into roles and causes.
pub struct Columns {
    roles: Vec<Option<ColumnRole>>,
    /// The columns of numbers whose role was guessed from a heading that a cause could have too.
    pub guessed: Vec<usize>,
}

impl Columns {
    /// `is_number` says whether a column's first value is one.
    pub fn new(
        header: &[String],
        mapping: &Mapping,
        is_number: impl Fn(usize) -> bool,
    ) -> Result<Self> {
        for (_, heading) in &mapping.0 {
            names::find("column", heading, header)?;
        }
        // `decrement table` writes results beside the table itself.
        let ours = header.iter().any(|heading| heading == "scenario_lx");
        let derived = |heading: &str| {
            heading.is_empty()
                || (ours
                    && ["crude_q_", "net_q_", "net_survival_", "scenario_"]
                        .iter()
                        .any(|prefix| heading.starts_with(prefix)))
        };
        let mut roles: Vec<Option<ColumnRole>> =
            header
                .iter()
                .map(|heading| {
                    if derived(heading) { Some(ColumnRole::Ignore) } else { mapping.role(heading) }
                })
                .collect();
        let all = |roles: &[Option<ColumnRole>], role: ColumnRole| -> Vec<usize> {
            (0..roles.len()).filter(|&i| roles[i] == Some(role)).collect()
        };

        // Where some causes go by single letters, the other letters are causes too, and not l, m or
        // q.
        let is_letter = |&i: &usize| {
            header[i].chars().count() == 1 && !mapping.0.iter().any(|entry| entry.1 == header[i])
        };
        if (0..header.len()).filter(is_letter).any(|i| roles[i].is_none()) {
            let only_age = all(&roles, ColumnRole::Age).len() == 1;
            for i in (0..header.len()).filter(is_letter) {
                roles[i] = roles[i].filter(|&role| role == ColumnRole::Age && only_age);
            }
        }
        // lx and Lx differ only by case.
        if let [first, second] = all(&roles, ColumnRole::Survivors)[..] {
            let person_years = if header[first].starts_with('L') && header[second].starts_with('l')
            {
                first
            } else {
                second
            };
            roles[person_years] = Some(ColumnRole::Ignore);
        }
        if all(&roles, ColumnRole::Exposure).is_empty() {
            let headcount = |&i: &usize| {
                names::fold(&header[i]) == "population"
                    && is_number(i)
                    && !mapping.0.iter().any(|entry| entry.0 == ColumnRole::Population)
            };
            let classic = || {
                all(&roles, ColumnRole::Expectancy)
                    .into_iter()
                    .find(|&i| header[i] == "Ex" && header.iter().any(|other| other == "Dx"))
            };
            if let Some(i) =
                all(&roles, ColumnRole::Population).into_iter().find(headcount).or_else(classic)
            {
                roles[i] = Some(ColumnRole::Exposure);
            }
        }
        for &role in ColumnRole::ALL
            .iter()
            .filter(|role| !matches!(role, ColumnRole::Ignore | ColumnRole::OneCause))
        {
            if let [first, second, ..] = all(&roles, role)[..] {
                if header[first] == header[second] {
                    bail!(
                        "the column '{}' appears twice: keep one table to a file or sheet",
                        header[first]
                    );
                }
                bail!(
                    "the columns '{}' and '{}' both look like {role}: choose with --column \
                     {role}=HEADING",
                    header[first],
                    header[second]
                );
            }
        }
        let is_guessed = |&i: &usize| {
            let by_hand =
                mapping.0.iter().any(|(_, name)| names::position(&header[i], &[name]).is_some());
            // No cause is named like the life-table functions: lx, Tx, px and the rest.
            roles[i].is_some()
                && is_number(i)
                && !by_hand
                && !derived(&header[i])
                && !header[i].ends_with('x')
        };
        Ok(Self { guessed: (0..header.len()).filter(is_guessed).collect(), roles })
    }

    pub fn find(&self, role: ColumnRole) -> Option<usize> {
        self.roles.iter().position(|own| *own == Some(role))
    }

    /// The columns with no role.
    pub fn rest(&self) -> Vec<usize> {
        (0..self.roles.len())
            .filter(|&i| matches!(self.roles[i], None | Some(ColumnRole::OneCause)))
            .collect()
    }

    /// Refuses to take a column for a cause if its heading says that it is something else.
    pub fn check_cause(&self, column: usize, heading: &str) -> Result<()> {
        if self.roles[column].is_none()
            && heading.parse::<u32>().is_ok_and(|year| (1600..2300).contains(&year))
        {
            bail!(
                "the column '{heading}' looks like a year, not a cause: put the years in a \
                 'year' column, with a row for each year and age"
            );
        }
        if self.roles[column].is_none() && is_doubtful(heading) {
            bail!(
                "the column '{heading}' does not look like the deaths of a cause: say what it is \
                 with --column 'ROLE={heading}', where ROLE is exposure (in person-years), \
                 ignore or one-cause"
            );
        }
        Ok(())
    }
}
