//! The columns, rows and labels that the user names: `--column`, `--where` and `--label`.

use std::cell::Cell;

use anyhow::Result;

use super::words::measure::{Meaning, Measure};
use super::words::role::ColumnRole;
use super::words::{clean, identity};
use crate::error::refuse;
use crate::names::{self, Named};

/// A column named by hand, as `ROLE=HEADING`.
#[derive(Clone, Debug, PartialEq, derive_more::Display)]
#[display("{role}={heading}")]
pub struct NamedColumn {
    pub role: ColumnRole,
    pub heading: String,
}

impl NamedColumn {
    /// Gives a heading this role among `columns`, or leaves it to be found again.
    pub fn set(columns: &mut Vec<Self>, role: Option<ColumnRole>, heading: &str) {
        columns.retain(|column| column.heading != heading);
        columns.extend(role.map(|role| Self { role, heading: heading.to_owned() }));
    }
}

impl std::str::FromStr for NamedColumn {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((role, heading)) = text.split_once('=') else {
            refuse!("write ROLE=HEADING, such as age=Alter")
        };
        // A role can go by any heading that stands for it.
        let meaning = Meaning::of(role);
        let measured =
            meaning.measure.filter(|_| meaning.rest.is_empty()).map(|measure| match measure {
                Measure::Value => ColumnRole::Deaths,
                other => other.role(),
            });
        let known = ColumnRole::lookup(role)
            .or(ColumnRole::of_heading(role).map(|claim| claim.0))
            .or(measured);
        let role = known.map_or_else(|| ColumnRole::parse(role), Ok)?;
        Ok(Self { role, heading: heading.trim().to_owned() })
    }
}

/// The rows to keep, as `HEADING=VALUE`.
#[derive(Clone, Debug, PartialEq, derive_more::Display)]
#[display("{heading}={value}")]
pub struct Filter {
    pub(super) heading: String,
    pub(super) value: String,
}

impl std::str::FromStr for Filter {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let Some((heading, value)) =
            text.split_once('=').filter(|halves| !halves.0.trim().is_empty())
        else {
            refuse!("write HEADING=VALUE, such as resid=TOT_RESID")
        };
        Ok(Self { heading: heading.trim().to_owned(), value: value.trim().to_owned() })
    }
}

/// A label to be read as though it were another, as `OLD=NEW`.
#[derive(Clone, Debug, PartialEq, derive_more::Display)]
#[display("{old}={new}")]
pub struct Relabel {
    pub old: String,
    pub new: String,
}

impl Relabel {
    /// The new label of rows that are to be left out.
    pub const IGNORE: &str = "ignore";

    /// Has a label of the file read as `new`, or as itself again.
    pub fn set(labels: &mut Vec<Self>, old: &str, new: Option<&str>) {
        labels.retain(|label| label.old != old);
        labels.extend(new.map(|new| Self { old: old.to_owned(), new: new.trim().to_owned() }));
    }
}

impl std::str::FromStr for Relabel {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        // Either label may have `>=` or `<=` in it.
        let is_divider = |&(at, _): &(usize, &str)| !text[..at].ends_with(['<', '>']);
        let divider =
            text.rmatch_indices('=').find(is_divider).map(|(at, _)| at).or(text.rfind('='));
        match divider.map(|at| (text[..at].trim(), text[at + 1..].trim())) {
            Some((old, "")) if !old.is_empty() => {
                refuse!("say what '{old}' is to be read as, or write `ignore` to leave it out")
            }
            Some((old, new)) if !old.is_empty() => {
                Ok(Self { old: old.to_owned(), new: new.to_owned() })
            }
            _ => refuse!("write OLD=NEW, such as Weiblich=female"),
        }
    }
}

/// One cause that lies within another, as `CAUSE=PARENT`.
#[derive(Clone, Debug, PartialEq, derive_more::Display)]
#[display("{part}={whole}")]
pub struct PartOf {
    pub(super) part: String,
    pub(super) whole: String,
}

impl std::str::FromStr for PartOf {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.parse() {
            Ok(Relabel { old, new }) => Ok(Self { part: old, whole: new }),
            Err(_) => refuse!("write CAUSE=PARENT, such as 'lung cancer=cancer'"),
        }
    }
}

/// A flag with a heading in it, as a shell takes it.
pub fn flag(name: &str, left: impl std::fmt::Display, right: &str) -> String {
    let value = format!("{left}={right}");
    let value_is_dashed = value.starts_with('-');
    let is_bare = value.chars().all(|c| c.is_alphanumeric() || "=_-.".contains(c));
    let quoted = if is_bare { value } else { format!("'{}'", value.replace('\'', r"'\''")) };
    format!("--{}{}{quoted}", name.trim_start_matches('-'), if value_is_dashed { '=' } else { ' ' })
}

/// What stands for a column by its position, for one that has no heading of its own.
pub fn by_position(column: usize) -> String {
    format!("#{}", column + 1)
}

/// Whether what the user typed names a column, by its position or its heading.
pub fn is_column(typed: &str, column: usize, heading: &str) -> bool {
    typed == by_position(column) || is_same(typed, heading)
}

pub fn is_same(typed: &str, text: &str) -> bool {
    typed == text || names::position(typed, &[text]).is_some()
}

struct Entry<'a> {
    column: &'a NamedColumn,
    /// The file has a heading spelt just so, and so `a(x)` does not also mean `A(x)`.
    is_exact: bool,
    is_met: Cell<bool>,
}

/// The columns named by hand, as one file's reader meets them.
pub struct Mapping<'a>(Vec<Entry<'a>>);

impl<'a> Mapping<'a> {
    pub fn new<'b>(
        columns: &'a [NamedColumn],
        headings: impl Iterator<Item = &'b String> + Clone,
    ) -> Self {
        let entry = |column: &'a NamedColumn| Entry {
            column,
            is_exact: headings.clone().any(|heading| *heading == column.heading),
            is_met: Cell::new(false),
        };
        Self(columns.iter().map(entry).collect())
    }

    /// The role given to a heading or a label.
    pub fn role(&self, text: &str) -> Option<ColumnRole> {
        let names = |entry: &&Entry<'_>| {
            let heading = &entry.column.heading;
            let is_loose = !entry.is_exact && !heading.starts_with('#') && !text.starts_with('#');
            heading == text || is_loose && is_same(heading, text)
        };
        let entry = self.0.iter().find(names)?;
        entry.is_met.set(true);
        Some(entry.column.role)
    }

    /// Whether a column met so far was given this role, and so displaces any other claim to it.
    pub fn has(&self, role: ColumnRole) -> bool {
        self.0.iter().any(|entry| entry.is_met.get() && entry.column.role == role)
    }

    pub fn met(&self) -> impl Iterator<Item = NamedColumn> {
        self.0.iter().filter(|entry| entry.is_met.get()).map(|entry| entry.column.clone())
    }
}

/// What has come of the flags that name things in a file.
#[derive(Default)]
pub struct FlagUse {
    pub columns: Vec<NamedColumn>,
    pub filters: Vec<Filter>,
    pub labels: Vec<Relabel>,
    /// Every heading and label has been seen.
    pub is_complete: bool,
    /// The layout has little use for `--column`.
    pub is_native: bool,
    /// The other flags that were of use.
    pub flags: Vec<&'static str>,
}

/// The values wanted in one column. Several for one column are alternatives.
pub struct Sieve {
    pub column: usize,
    pub filters: Vec<Filter>,
    /// Each cell met, up to a number, and whether it is wanted.
    verdicts: Vec<(String, bool)>,
    pub has_kept: bool,
    pub has_dropped: bool,
}

impl Sieve {
    const REMEMBERED: usize = 24;

    /// A sieve for each column that `filters` name, as `find` says.
    pub fn all(filters: &[Filter], find: impl Fn(&str) -> Option<usize>) -> Vec<Self> {
        let mut sieves: Vec<Self> = Vec::new();
        for filter in filters {
            let Some(column) = find(&filter.heading) else { continue };
            match sieves.iter_mut().find(|sieve| sieve.column == column) {
                Some(sieve) => sieve.filters.push(filter.clone()),
                None => sieves.push(Self {
                    column,
                    filters: vec![filter.clone()],
                    verdicts: Vec::new(),
                    has_kept: false,
                    has_dropped: false,
                }),
            }
        }
        sieves
    }

    pub fn keeps(&mut self, cell: &str) -> bool {
        if let Some((_, verdict)) = self.verdicts.iter().find(|seen| seen.0 == cell) {
            return *verdict;
        }
        let text = identity(&clean(cell));
        let verdict = self.filters.iter().any(|filter| identity(&filter.value) == text);
        if self.verdicts.len() < Self::REMEMBERED {
            self.verdicts.push((cell.to_owned(), verdict));
        }
        self.has_kept |= verdict;
        self.has_dropped |= !verdict;
        verdict
    }

    /// Refuses a value that no row has.
    pub fn check(&self) -> Result<()> {
        if let Some(filter) = self.filters.first().filter(|_| !self.has_kept) {
            let met: Vec<String> = self.verdicts.iter().map(|seen| clean(&seen.0)).collect();
            refuse!("--where {filter}: no row has that: {}", names::suggest(&filter.value, &met));
        }
        Ok(())
    }
}
