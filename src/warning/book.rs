//! What is assumed in valuing a book of policies.

use derive_more::Display;

#[derive(Clone, Debug, Display, PartialEq)]
pub enum BookNote {
    #[display(
        "{count} of the policies have no sex, and are valued on {table}; --sex chooses their table"
    )]
    NoSex { count: usize, table: String },
    #[display("there is no table for each sex, so policies of both are valued on {_0}")]
    OneTable(String),
    #[display("the capital takes the standard formula's {_0}, and not your preset of that name")]
    StandardShock(String),
    #[display(
        "on the grid of ages one of a sample of policies is out by {:.3}% of its size: --exact values each at its own age",
        100.0 * _0
    )]
    RoughGrid(f64),
}
