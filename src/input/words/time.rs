//! The units of time that a heading can name.

use super::vocabulary::{
    DAYS, FORTNIGHTS, HALF_YEARS, MONTHS, QUARTERS, UNCLEAR_UNITS, UNIT_LINKS, UNIT_MODIFIERS,
    WEEKS, YEARS,
};
use super::{Plain, Terms};

#[derive(Clone, Copy, Debug, PartialEq, derive_more::Display)]
pub enum TimeUnit {
    #[display("day")]
    Day,
    #[display("week")]
    Week,
    #[display("fortnight")]
    Fortnight,
    #[display("month")]
    Month,
    #[display("quarter")]
    Quarter,
    #[display("half-year")]
    HalfYear,
    #[display("year")]
    Year,
}

const UNITS: [(Terms, TimeUnit); 7] = [
    (FORTNIGHTS, TimeUnit::Fortnight),
    (HALF_YEARS, TimeUnit::HalfYear),
    (DAYS, TimeUnit::Day),
    (WEEKS, TimeUnit::Week),
    (MONTHS, TimeUnit::Month),
    (QUARTERS, TimeUnit::Quarter),
    (YEARS, TimeUnit::Year),
];

impl TimeUnit {
    /// The first of the units that a text names, and the text without it.
    pub fn named_in(text: &Plain) -> Option<(Self, Plain)> {
        let (words, unit) = UNITS.iter().find(|(words, _)| words.occur_in(text))?;
        Some((*unit, UNIT_LINKS.removed_from(&words.removed_from(text))))
    }

    /// The unit of what follows a number, as in `6m` or `10 Yr`.
    pub fn of_suffix(suffix: &Plain) -> Option<Self> {
        match suffix.as_str() {
            "d" => Some(Self::Day),
            "w" => Some(Self::Week),
            "m" => Some(Self::Month),
            "y" => Some(Self::Year),
            _ => Some(Self::named_in(suffix)?.0),
        }
    }

    /// Whether a heading names a unit that may not be its figures', as "Age at month end" and
    /// "Annual premium, paid monthly" do.
    pub fn is_unclear_in(heading: &Plain) -> bool {
        let Some((unit, rest)) = Self::named_in(heading) else {
            return UNCLEAR_UNITS.occur_in(heading);
        };
        let is_modified =
            UNIT_MODIFIERS.occur_in(&rest) || rest.as_str().contains(char::is_numeric);
        let says_more = is_modified || rest.words().count() > 2 || Self::named_in(&rest).is_some();
        unit != Self::Year && says_more
    }

    /// The unit that a title says its figures are counted in, as with "terms in months".
    pub fn counted_in(title: &Plain) -> Option<Self> {
        let words: Vec<&str> = title.words().collect();
        let mut after_in = words.windows(2).filter(|pair| pair[0] == "in");
        after_in.find_map(|pair| Some(Self::named_in(&Plain::new(pair[1]))?.0))
    }

    pub fn to_a_year(self) -> f64 {
        match self {
            Self::Day => 365.25,
            Self::Week => 52.0,
            Self::Fortnight => 26.0,
            Self::Month => 12.0,
            Self::HalfYear => 2.0,
            Self::Quarter => 4.0,
            Self::Year => 1.0,
        }
    }
}
