//! The settings that a view lets the user edit.

mod dependence;
mod editor;
mod likes;
mod members;
mod models;
mod paths;
mod pins;
mod questions;
mod reading;
mod settings;
mod shocks;
mod tables;

pub use dependence::{change_family, copula, correlations, tau};
pub use editor::{Change, Field, Focus, Options, Step};
pub use likes::likes;
pub use members::members;
pub use models::*;
pub use paths::paths;
pub use pins::pins;
pub use questions::*;
pub use reading::reading;
pub use settings::FieldContext;
pub use shocks::{GAUGE_HEADINGS, shocks, what_if};
pub use tables::*;
