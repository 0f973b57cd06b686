//! The choices that the user can make about reading.

use super::causes::Groups;
use super::columns::Mapping;
use super::words::number::Decimal;
use crate::names::named_enum;

named_enum! {
    /// What a life's age means when it is a whole number.
    pub enum WholeAges ("reading of whole ages") {
        Exact = "exact",
        LastBirthday = "last-birthday",
    }
}

/// How to read a source.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub sheet: Option<String>,
    pub encoding: Option<String>,
    pub decimal: Option<Decimal>,
    pub mapping: Mapping,
    pub shares: bool,
    pub whole_ages: Option<WholeAges>,
    pub groups: Groups,
    /// Exposures come from another source, so these figures are observed deaths.
    pub has_exposures: bool,
    /// This is that other source.
    pub as_exposures: bool,
}
