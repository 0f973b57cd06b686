//! Why the mathematics could not be done. Nothing here knows how a user would put it right.

use derive_more::Display;

use super::numeric::Limits;

pub type Result<T> = std::result::Result<T, Error>;

/// This is not a `std::error::Error`, so that `?` can carry it upwards only through the
/// conversion in `remedy`, which adds what to do about it.
#[derive(Clone, Debug, Display, PartialEq)]
pub enum Error {
    #[display("cancelled")]
    Cancelled,
    #[display(
        "df {df} is out of range: the t copula takes more than {} and at most {} degrees of \
         freedom",
        limits.least, limits.most
    )]
    DfOutOfRange { df: f64, limits: Limits },
    #[display("{scale} {value} is out of range for the {family} copula")]
    StrengthOutOfRange { family: &'static str, scale: &'static str, value: f64, limits: Limits },
    #[display("the {family} copula joins two causes, not {causes}")]
    MoreThanTwoCauses { family: &'static str, causes: usize },
    #[display(
        "the {family} copula allows negative dependence (param {parameter:.4}) between two causes \
         only, not {causes}"
    )]
    NegativeAmongMany { family: &'static str, parameter: f64, causes: usize },
    #[display("the {family} copula joins at most {most} causes, not {causes}")]
    MatrixTooLarge { family: &'static str, most: usize, causes: usize },
    #[display(
        "the correlation matrix is not positive definite (its smallest eigenvalue is \
         {smallest_eigenvalue:.4})"
    )]
    NotPositiveDefinite { smallest_eigenvalue: f64 },
    #[display("the net survivals could not be solved past age {age:.1}")]
    Unsolved { age: f64 },
    #[display("the table has no deaths at any age")]
    NoDeaths,
    #[display(
        "the open group {start}+ has no rate of its own and no deaths before it to extrapolate from"
    )]
    OpenGroupUnknown { start: u32 },
    #[display("the limiting age is {limit}, and the table starts at {first_age}")]
    LimitBeforeTable { limit: u32, first_age: u32 },
    #[display("the {law} law's {parameter} is {value}")]
    LawParameter { law: &'static str, parameter: &'static str, value: f64 },
    #[display("under these laws nobody survives the first month")]
    NobodySurvives,
    #[display("the laws cannot be evaluated on these ages")]
    LawsNotEvaluable,
    #[display("unknown formula term '{_0}'")]
    UnknownTerm(String),
    #[display("'{_0}' multiplies t by log(t)")]
    TimeTimesTime(String),
}
