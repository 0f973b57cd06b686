//! Each typed result in two to four plain sentences, with one chart. Every figure in them is one of
//! the result's own.

mod models;
mod money;
mod outcome;
mod rankings;
mod run;
mod scenarios;
mod shocks;
mod tau;

pub use outcome::Expectancy;
pub use scenarios::RowOutcome;
pub use tau::tells_of_those_saved;

use crate::report::{Finding, Outline};
use crate::study::Assumptions;

/// A result that can be put in words.
pub trait Finds {
    /// Whether it gives life expectancies. If not, doubts about those cannot touch it.
    const HAS_EXPECTANCIES: bool = true;

    /// `outline` has the result's pages, whose charts the finding can take.
    fn finding(&self, assumptions: &Assumptions, outline: &Outline) -> Finding;
}

/// The text with a capital first letter. It must begin with our own words, and not with a name.
fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().map_or(String::new(), |first| first.to_uppercase().chain(letters).collect())
}

/// Clauses joined as a sentence joins them. A comma before the last keeps it apart from any "and" within.
fn joined(clauses: &[String]) -> String {
    match clauses {
        [earlier @ .., last] if !earlier.is_empty() => {
            format!("{}, and {last}", earlier.join(", "))
        }
        _ => clauses.concat(),
    }
}

/// The items with the least and the greatest value.
fn extremes<T>(items: &[T], value: impl Fn(&T) -> f64) -> Option<[&T; 2]> {
    let order = |a: &&T, b: &&T| value(a).total_cmp(&value(b));
    Some([items.iter().min_by(order)?, items.iter().max_by(order)?])
}
