//! The choices that the user can make about reading.

use super::icd::Groups;
use super::mapping::{Filter, NamedColumn};
use super::words::number::Decimal;
use crate::names::named_enum;

named_enum! {
    /// What a life's age means when it is a whole number.
    pub enum WholeAges ("reading of whole ages") {
        Exact = "exact",
        LastBirthday = "last-birthday",
    }
}

named_enum! {
    /// What the probabilities of several decrements are.
    pub enum Probabilities ("kind of probabilities") {
        /// Each is of leaving that way, with all the decrements acting.
        Crude = "crude" | "dependent",
        /// Each is of leaving that way, were it the only one.
        Single = "single" | "independent",
    }
}

named_enum! {
    pub enum DurationUnit ("unit of duration") {
        Days = "days",
        Months = "months",
        Years = "years",
    }
}

named_enum! {
    /// What figures are, where their file does not say.
    pub enum Figures ("measure") {
        Deaths = "deaths",
        CohortDeaths = "dx",
        Survivors = "lx",
        Probabilities = "qx",
        Rates = "mx",
    }
}

/// How to read a source.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options {
    pub sheet: Option<String>,
    pub encoding: Option<String>,
    pub decimal: Option<Decimal>,
    pub columns: Vec<NamedColumn>,
    pub filters: Vec<Filter>,
    pub measure: Option<Figures>,
    pub per: Option<f64>,
    pub probabilities: Option<Probabilities>,
    pub shares: bool,
    pub whole_ages: Option<WholeAges>,
    pub duration_unit: Option<DurationUnit>,
    pub alive: Vec<String>,
    pub groups: Groups,
    /// Exposures come from another source, so these figures are observed deaths.
    pub has_exposures: bool,
    /// This is that other source.
    pub as_exposures: bool,
    /// The file is a plain list, which only its recogniser knows. These are the columns it needs.
    pub listing: Option<&'static str>,
}
