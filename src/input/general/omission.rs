//! Why a column, or a stack of rows, is not read.

#[derive(Clone, Copy, Debug, PartialEq, derive_more::Display)]
pub enum Omission {
    #[display("as given")]
    AsGiven,
    #[display("it has no heading")]
    NoHeading,
    #[display("it is a result")]
    OurResult,
    #[display("such a heading is over no deaths")]
    ByHeading,
    #[display("--where keeps others")]
    Filtered,
    #[display("another column has the figures")]
    NotTheValues,
    #[display("such figures make no life table")]
    OtherMeasure,
    #[display("it has no numbers")]
    NoNumbers,
    #[display("it has select rates")]
    Select,
    #[display("it has the values of annuities")]
    Annuities,
    #[display("it stays within 0 and 1")]
    WithinOne,
    #[display("another column has the whole")]
    Division,
    #[display("the causes run down")]
    CausesRunDown,
    #[display("it is part of another cause")]
    PartOfCause,
    #[display("nothing says what it holds")]
    Unexplained,
    #[display("only exposures are taken from this file")]
    NotExposure,
    #[display("the table is made without it")]
    NotNeeded,
    #[display("another column has such figures")]
    Repeat,
    #[display("it does not split the table's deaths")]
    NoSplit,
    #[display("it is constant, or numbers the rows")]
    Steady,
}
