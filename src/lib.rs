//! What if a cause of death were reduced, removed or made worse? `decrement` answers without
//! assuming that causes are independent: it joins them with a copula, applies shocks, and gives
//! life expectancy and annuity values.
//!
//! ```
//! use decrement::{Family, Scenario, Strength};
//!
//! let outcome = Scenario::open("us-females-1990")?
//!     .copula(Family::Gaussian, Strength::Parameter(0.52))
//!     .eliminate("cancer")
//!     .run()?;
//! // Kaishev, Dimitrova and Haberman (2007) have 81.05.
//! assert!((outcome.scenario.e0.unwrap() - 81.05).abs() < 0.07);
//! # Ok::<(), decrement::Error>(())
//! ```

#![warn(missing_docs)]
// Without the feature, what only the commands and the dashboard call is unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod analysis;
mod api;
mod data;
mod engine;
mod error;
mod input;
mod names;
mod parallel;
mod remedy;
pub mod results;
mod scenario;
mod sorting;
mod span;
mod store;
mod study;
#[cfg(test)]
mod testing;
mod text;
mod warning;

#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod config;
#[cfg(feature = "cli")]
mod draw;
#[cfg(feature = "cli")]
mod findings;
#[cfg(feature = "cli")]
mod output;
#[cfg(feature = "cli")]
mod pages;
#[cfg(feature = "cli")]
mod question;
#[cfg(feature = "cli")]
mod report;
#[cfg(feature = "cli")]
mod tui;
#[cfg(feature = "cli")]
mod typeset;

pub use analysis::Answer;
pub use api::{Copula, MortalityTable, Outcome, Scenario};
/// The binary's entry point, which is no part of the library's interface.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
pub use engine::copula::{Family, Strength};
pub use engine::shock::Basis;
pub use engine::value::{Figures, Measure};
pub use error::{Error, ErrorKind};

/// Runs the manual's example with the tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
