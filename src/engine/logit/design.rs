//! The design matrix, kept sparse and split into columns of one age and columns of all ages.

use std::ops::Range;

use super::formula::{Formula, Term, Time};
use crate::engine::panel::{Counts, Panel};

/// One coefficient: a term at given levels of its factors.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Regressor {
    pub term: Term,
    pub cause: Option<usize>,
    pub band: Option<usize>,
}

/// How a pair of age band and cause takes part.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum CellStatus {
    Trending,
    /// Its deaths all or nearly all fall at one end of the period, so no trend is finite.
    Flat,
    /// It has no deaths, so no level is finite. Its probability is 0.
    Empty,
}

#[derive(Clone, Debug)]
pub struct Design {
    /// The columns that reach every age.
    pub shared: Vec<Regressor>,
    /// By band, the columns of that band alone.
    pub local: Vec<Vec<Regressor>>,
    /// By band, then cause.
    pub statuses: Vec<Vec<CellStatus>>,
    /// By band and cause, the positions of its non-zero columns: the band's own, then the shared.
    entries: Vec<Vec<Vec<(usize, Time)>>>,
}

impl Design {
    pub fn new(formula: &Formula, panel: &Panel) -> Self {
        let bands = panel.bands.len();
        let causes = panel.causes();
        let mut shared = Vec::new();
        let mut local = vec![Vec::new(); bands];
        for &term in &formula.terms {
            let (skip_cause, skip_age) = formula.contrasts(term);
            for cause in levels(term.cause, skip_cause, causes) {
                for band in levels(term.age, skip_age, bands) {
                    band.map_or(&mut shared, |band| &mut local[band]).push(Regressor {
                        term,
                        cause,
                        band,
                    });
                }
            }
        }
        let statuses = statuses(formula, panel);
        let entries_of = |band: usize, cause: usize| {
            let columns = local[band].iter().chain(&shared).enumerate();
            let of_cause =
                columns.filter(|(_, column)| column.cause.is_none_or(|only| only == cause));
            let trending = statuses[band][cause] == CellStatus::Trending;
            of_cause
                .map(|(position, column)| (position, column.term.time))
                .filter(|&(_, time)| trending || time == Time::Constant)
                .collect()
        };
        let entries = (0..bands)
            .map(|band| (0..causes).map(|cause| entries_of(band, cause)).collect())
            .collect();
        Self { shared, local, statuses, entries }
    }

    /// The non-zero cells of one row, as positions among the band's columns and their values.
    pub fn row(
        &self,
        band: usize,
        cause: usize,
        t: f64,
    ) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.entries[band][cause].iter().map(move |&(position, time)| (position, time.at(t)))
    }

    /// How many columns a band sees: its own and the shared.
    pub fn width(&self, band: usize) -> usize {
        self.local[band].len() + self.shared.len()
    }
}

fn levels(present: bool, skip_first: bool, count: usize) -> Vec<Option<usize>> {
    if present { (usize::from(skip_first)..count).map(Some).collect() } else { vec![None] }
}

/// The cells that share one of a term's coefficients.
pub struct CellGroup {
    pub bands: Range<usize>,
    causes: Range<usize>,
}

impl CellGroup {
    pub fn all(term: Term, panel: &Panel) -> Vec<Self> {
        let ranges = |is_split: bool, count: usize| {
            levels(is_split, false, count)
                .into_iter()
                .map(move |level| level.map_or(0..count, |i| i..i + 1))
        };
        let mut groups = Vec::new();
        for causes in ranges(term.cause, panel.causes()) {
            for bands in ranges(term.age, panel.bands.len()) {
                groups.push(Self { bands, causes: causes.clone() });
            }
        }
        groups
    }

    /// Each as its band and its cause.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> {
        self.bands.clone().flat_map(|i| self.causes.clone().map(move |j| (i, j)))
    }

    pub fn deaths(&self, year: &Counts) -> f64 {
        self.cells().map(|(i, j)| year.deaths[i][j]).sum()
    }
}

/// Finds the cells that some term would push to infinity.
fn statuses(formula: &Formula, panel: &Panel) -> Vec<Vec<CellStatus>> {
    let bands = panel.bands.len();
    let causes = panel.causes();
    let years = panel.years.len();
    let mut statuses = vec![vec![CellStatus::Trending; causes]; bands];
    for term in formula.terms.iter().filter(|term| term.cause || term.age) {
        let curved = formula
            .terms
            .iter()
            .filter(|other| {
                other.time != Time::Constant && (other.cause, other.age) == (term.cause, term.age)
            })
            .count()
            > 1;
        for group in CellGroup::all(*term, panel) {
            let totals: Vec<f64> = panel.counts.iter().map(|year| group.deaths(year)).collect();
            let seen = totals.iter().filter(|&&deaths| deaths > 0.0).count();
            // Nine tenths of a long series in its first or last year is an outbreak, and no trend.
            let bulk = totals.iter().sum::<f64>() * if years < 5 { 1.0 } else { 0.9 };
            let lopsided = years > 1
                && (totals[0].max(totals[years - 1]) >= bulk
                    || (curved && seen <= 2 && seen < years));
            for (i, j) in group.cells() {
                if seen == 0 {
                    statuses[i][j] = CellStatus::Empty;
                } else if term.time != Time::Constant
                    && lopsided
                    && statuses[i][j] == CellStatus::Trending
                {
                    statuses[i][j] = CellStatus::Flat;
                }
            }
        }
    }
    statuses
}
