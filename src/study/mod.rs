//! Carrying a scenario out: its data, its model, and what can be reused between scenarios.

mod assumptions;
mod base;
mod baseline;
mod book;
mod cache;
mod clusters;
mod dependence;
mod doubts;
mod idle;
mod inspection;
mod naming;
mod sampling;
mod shocks;
mod source;
mod trends;
mod what_if;
mod workspace;

pub use assumptions::Assumptions;
pub use baseline::raised_limit;

pub use book::{CAPITAL_PRESETS, Part, Portfolio};
pub use dependence::{Dependence, InvalidMatrix};
pub use doubts::logit_warnings;
pub use idle::idle_closure;
pub use inspection::Inspection;
pub use sampling::{FigureIntervals, SamplingIntervals};
pub use shocks::Shocks;
pub use source::Stamp;
pub use trends::{DEFAULT_HORIZON, Fitted, MAX_HORIZON, MIN_YEARS};
pub use what_if::{Study, WhatIf, cut_short, is_cut_short, residual_warning};
pub use workspace::Workspace;
