//! What is assumed in valuing a book of policies.

use derive_more::Display;

#[derive(Clone, Debug, Display, PartialEq)]
pub enum BookNote {
    #[display(
        "the base is one table for both sexes, so they differ only in their causes of death; give each its own with --base female=FILE --base male=FILE"
    )]
    OneBase,
    #[display(
        "the policies have durations, but no select rates were found in {_0}, so its rates hold at every duration"
    )]
    NoSelectRates(String),
    #[display(
        "the table has no select rates for lives selected at {}, so they take the ultimate rates",
        crate::names::list(_0, 6)
    )]
    NotSelect(Vec<u32>),
    #[display(
        "rows that share an id count as one policy for the capital; the ids on several rows number {_0}"
    )]
    SharedIds(usize),
    #[display(
        "{count} of the policies have no sex, and are valued on {table}; --sex chooses their table"
    )]
    NoSex { count: usize, table: String },
    #[display("there is no table for each sex, so policies of both are valued on {_0}")]
    OneTable(String),
    #[display(
        "both sexes have one tau, which gives the saved ratio on the table that --sex chooses; without that it is the table of both, or else the females'"
    )]
    OneTau,
    #[display("the capital takes the standard formula's {_0}, and not your preset of that name")]
    StandardShock(String),
    #[display(
        "on the grid of ages one of a sample of policies is out by {:.3}% of its benefits: --exact values each at its own age",
        100.0 * _0
    )]
    RoughGrid(f64),
}
