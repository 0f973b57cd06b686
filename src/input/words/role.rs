//! What a column of labels is for, from its heading.

use super::measure::Meaning;
use super::vocabulary::*;
use super::{Plain, Terms};
use crate::names::named_enum;

named_enum! {
    /// What a column can hold.
    pub enum ColumnRole ("column role") {
        Age = "age",
        Cause = "cause",
        Deaths = "deaths",
        Total = "total",
        /// For a cause whose heading would be taken for something else.
        OneCause = "one-cause",
        Exposure = "exposure",
        Population = "population",
        Sex = "sex",
        Year = "year",
        Survivors = "lx",
        Probability = "qx",
        Rate = "mx",
        Lived = "ax",
        Expectancy = "ex",
        CohortDeaths = "dx",
        EntryAge = "entry_age",
        ExitAge = "exit_age",
        Duration = "duration",
        Status = "status",
        /// Says what each row's figures are.
        Measure = "measure",
        /// Holds the figures that another column explains.
        Value = "value",
        Ignore = "ignore",
    }
}

/// How well a heading says that a column has its role, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sign {
    ByHand,
    Heading,
    /// It holds the role's codes.
    Code,
    /// Its heading only has the word in it.
    Word,
    /// It is made of rows that have nothing else in them.
    Section,
}

const HEADINGS: [(Terms, ColumnRole); 9] = [
    (AGE_HEADINGS, ColumnRole::Age),
    (IGNORED_HEADINGS, ColumnRole::Ignore),
    (CAUSE_HEADINGS, ColumnRole::Cause),
    (POPULATION_HEADINGS, ColumnRole::Population),
    (SEX_HEADINGS, ColumnRole::Sex),
    (YEAR_HEADINGS, ColumnRole::Year),
    (MEASURE_HEADINGS, ColumnRole::Measure),
    (ENTRY_HEADINGS, ColumnRole::EntryAge),
    (EXIT_HEADINGS, ColumnRole::ExitAge),
];

/// No heading of labels is longer, in bytes.
const LONGEST: usize = 120;

impl ColumnRole {
    /// Whether such a column says which figures a row has, and has none of its own.
    pub fn is_of_labels(self) -> bool {
        matches!(
            self,
            Self::Age | Self::Cause | Self::Population | Self::Sex | Self::Year | Self::Measure
        )
    }

    /// The role of a column of labels with this heading. In `geo\time` and `GEO/AGE`, only the
    /// first runs down.
    pub fn of_heading(heading: &str) -> Option<(Self, Sign)> {
        if heading.len() > LONGEST || !heading.contains(char::is_alphabetic) {
            return None;
        }
        let exact =
            |words: &Plain| HEADINGS.iter().find(|entry| entry.0.hold(words)).map(|entry| entry.1);
        let down = heading.split(['\\', '/', '(', '（', '[', ':']).next().unwrap_or(heading);
        let words = Plain::new(down);
        let is_short = words.as_str().len() == 1 && down != heading;
        if let Some(role) =
            exact(&Plain::new(heading)).or_else(|| exact(&words).filter(|_| !is_short))
        {
            return Some((role, Sign::Heading));
        }
        for (suffixes, sign) in [(NAME_SUFFIXES, Sign::Heading), (CODE_SUFFIXES, Sign::Code)] {
            let role = exact(&suffixes.removed_from(&words)).filter(|role| role.is_of_labels());
            if let Some(role) = role {
                return Some((role, sign));
            }
        }
        let is_of_ages = AGE_WORDS.occur_in(&words)
            && words.words().count() <= 6
            && heading.matches([',', ';', '\t']).count() < 2
            && !AGE_ENDS.occur_in(&words)
            && super::age::Age::parse(heading).is_none()
            && !heading.contains(|c: char| c.is_ascii_digit())
            && !CAUSES.occur_in(&words)
            && (Meaning::of(heading).measure.is_none()
                || words.words().next().is_some_and(|first| AGE_WORDS.has(first))
                    && !RATE.occur_in(&words));
        is_of_ages.then_some((Self::Age, Sign::Word))
    }
}
