//! The mathematics, with no files, terminal or command line.

pub mod book;
pub mod calendar;
pub mod copula;
pub mod crude_shock;
pub mod curve;
pub mod deaths;
pub mod discount;
mod error;
pub mod forecast;
pub mod gain;
pub mod improvement;
pub mod liability;
pub mod life;
pub mod like;
pub mod logit;
pub mod net;
pub mod numeric;
pub mod panel;
pub mod parametric;
pub mod path;
pub mod progress;
pub mod projection;
pub mod rebase;
pub mod rescale;
pub mod sampling;
pub mod saved;
pub mod select;
pub mod shock;
pub mod shocked;
pub mod spread;
pub mod standard;
pub mod table;
pub mod value;

pub use error::{Error, Result};
