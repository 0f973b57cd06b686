//! What a column can be for.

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
        /// Its labels divide the people, and their counts are added up.
        Summed = "sum",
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

impl ColumnRole {
    /// Whether such a column says which figures a row has, and has none of its own.
    pub fn is_of_labels(self) -> bool {
        matches!(
            self,
            Self::Age
                | Self::Cause
                | Self::Population
                | Self::Sex
                | Self::Year
                | Self::Measure
                | Self::Summed
        )
    }
}
