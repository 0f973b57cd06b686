//! The settings that a view lets the user edit.

mod dependence;
mod editor;
mod members;
mod questions;
mod settings;
mod shocks;
mod tables;

pub use dependence::{copula, correlations};
pub use editor::{Change, Field, Focus, Step};
pub use members::members;
pub use questions::*;
pub use settings::FieldContext;
pub use shocks::shocks;
pub use tables::*;
