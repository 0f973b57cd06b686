//! What a column of labels is for, from its heading.

use super::measure::Meaning;
use super::role::{ColumnRole, Sign};
use super::vocabulary::*;
use super::{Plain, Terms};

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

/// Whether a column has the rates at some duration since selection.
pub fn is_of_select_rates(heading: &str) -> bool {
    super::vocabulary::SELECT.occur_in(&Plain::new(heading)) || heading.contains("[x")
}

/// Whether it has the ultimate rates by attained age.
pub fn is_of_ultimate_rates(heading: &str) -> bool {
    let is_said = super::vocabulary::ULTIMATE.occur_in(&Plain::new(heading))
        || is_of_select_rates(heading) && heading.ends_with('+');
    is_said && !heading.replace(' ', "").contains("x+")
}
