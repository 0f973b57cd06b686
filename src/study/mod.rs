//! Carrying a scenario out: its data, its model, and what can be reused between scenarios.

mod anchor;
mod assumptions;
mod base;
mod baseline;
mod book;
mod cache;
mod clusters;
mod cohort;
mod dependence;
mod doubts;
mod exits;
mod files;
mod fits;
mod forecast_fit;
mod idle;
mod improving;
mod inspection;
mod likeness;
mod likening;
mod logit_fit;
mod merging;
mod naming;
mod origin;
mod other_side;
mod pool;
mod portfolio;
mod sampling;
mod saved;
mod saved_ratio;
mod saved_reading;
mod series;
mod shocks;
mod solved;
mod strength;
mod toll;
mod what_if;
mod workspace;

pub use anchor::Anchor;
pub use assumptions::Assumptions;
pub use baseline::{is_closed_as_usual, raised_limit};
pub use book::CAPITAL_PRESETS;
pub use clusters::check_clusters;
pub use cohort::Cohort;
pub use dependence::{Dependence, InvalidMatrix};
pub use doubts::logit_warnings;
pub use files::{IN_MEMORY, Stamp};
pub use forecast_fit::{DEFAULT_HORIZON, FittedForecast};
pub use inspection::Inspection;
pub use origin::Selected;
pub use portfolio::{Portfolio, Segment, SexUse};
pub use sampling::{
    CohortIntervals, DeathsIntervals, Detail, FigureIntervals, REPLICATES, Replicate,
    SamplingIntervals,
};
pub use saved_ratio::SavedRatio;
pub use series::{MAX_HORIZON, MIN_YEARS};
pub use shocks::{Shocks, StatedShock};
pub use strength::{causes_saved, last_observed};
pub use what_if::{Study, WhatIf, absurdity, cut_short, is_cut_short, residual_warning};
pub use workspace::Workspace;
