//! One table of a file, with all that has been claimed of it so far.

use super::axes::Use;
use super::body::Body;
use super::head::Head;
use super::kinds::{Column, Kind};
use super::plan::Labels;
use super::publishers::Publisher;
use super::series::Series;
use super::titles::Context;
use crate::input::evidence::Claim;
use crate::input::grid::Ages;
use crate::input::words::measure::Measure;
use crate::input::words::role::ColumnRole;

/// The functions that set a life table's level.
pub const LEVELS: [Measure; 3] = [Measure::Survivors, Measure::Probability, Measure::Rate];
pub const DEATHS: [Measure; 2] = [Measure::Deaths, Measure::CohortDeaths];
pub const EXPOSURES: [Measure; 2] = [Measure::Exposure, Measure::InitialExposure];

pub struct Draft {
    pub sheet: Option<String>,
    pub(super) ages: Ages,
    pub(super) head: Head,
    pub(super) body: Body,
    pub(super) publisher: &'static Publisher,
    pub(super) context: Context,
    /// For each axis of the body.
    pub(super) uses: Vec<Claim<Use>>,
    pub(super) labels: Labels,
    /// Each row's combination of measures.
    pub(super) stacks: Vec<u32>,
    /// By stack, and then by column.
    pub(super) series: Vec<Series>,
    pub(super) notes: Vec<String>,
    /// Whether the table has select rates, beside the ultimate ones that are read.
    pub(super) has_select_rates: bool,
}

impl Draft {
    /// A series' column in the file.
    pub(super) fn column_of(&self, series: &Series) -> Option<&Column> {
        self.head.of_kind(Kind::Figures).nth(series.column)
    }

    pub(super) fn has_axis(&self, role: ColumnRole) -> bool {
        self.uses.iter().any(|claim| claim.says == Use::Role(role))
    }

    pub(super) fn live(&self) -> impl Iterator<Item = &Series> + Clone {
        self.series.iter().filter(|series| series.is_live())
    }

    pub(super) fn live_mut(&mut self) -> impl Iterator<Item = &mut Series> {
        self.series.iter_mut().filter(|series| series.is_live())
    }

    /// The series that are read as causes.
    pub(super) fn causes(&self) -> impl Iterator<Item = &Series> + Clone {
        self.live().filter(|series| series.address.cause().is_some())
    }

    pub(super) fn has(&self, measure: Measure) -> bool {
        self.series.iter().any(|series| series.is(measure))
    }

    pub(super) fn has_any(&self, measures: &[Measure]) -> bool {
        measures.iter().any(|&measure| self.has(measure))
    }
}
