//! The years of data that a trend or a forecast is fitted to.

use anyhow::Result;

use super::base::BaseKey;
use super::files::{Files, SourceKey, selection};
use super::origin::Origin;
use crate::data::{Selection, Sex};
use crate::engine::forecast::Experience;
use crate::scenario::Scenario;

/// Fewer years leave too few changes from which to estimate a drift and its noise.
pub const MIN_YEARS: usize = 5;

/// Deaths and exposures by year, with where they came from.
#[derive(Clone)]
pub struct Experiences {
    pub by_sex: Vec<Experience>,
    /// The sex of each.
    pub sexes: Vec<Option<Sex>>,
    pub origin: Origin,
}

#[derive(Clone, PartialEq)]
pub(super) struct SeriesKey {
    pub source: SourceKey,
    pub selection: Selection,
    base: Option<BaseKey>,
}

impl SeriesKey {
    pub fn new(scenario: &Scenario) -> Result<Self> {
        let chosen = selection(&scenario.data);
        Ok(Self {
            source: SourceKey::new(&scenario.data),
            selection: Selection {
                years: scenario.models.fit_years.or(chosen.years),
                skipped: scenario.models.skip_years.clone(),
                ..chosen
            },
            base: BaseKey::of(&scenario.data)?,
        })
    }

    /// Scales every year alike, so that the last is at the level of any base. One that has both sexes
    /// sets each one's level, and another that of the chosen sexes together.
    pub fn rebase(&self, files: &Files, data: &mut Experiences) -> Result<()> {
        let Some(base) = &self.base else { return Ok(()) };
        let Experiences { by_sex: experiences, origin, sexes } = data;
        let all: Vec<usize> = (0..sexes.len()).collect();
        let is_by_sex = base.dataset(files)?.has_both_sexes();
        for together in all.chunks(if is_by_sex { 1 } else { all.len() }) {
            let is_chosen = |i: &usize| {
                is_by_sex || self.selection.sex.is_none_or(|sex| sexes[*i] == Some(sex))
            };
            let chosen =
                together.iter().filter(|i| is_chosen(i)).map(|&i| experiences[i].chosen.clone());
            let Some(panel) = chosen.reduce(|sum, panel| sum.plus(&panel)) else { continue };
            let sex = if let [only] = together { sexes[*only] } else { self.selection.sex };
            let last = (&panel.bands[..], &panel.counts[panel.years.len() - 1]);
            let ratios = base.ratios(files, last, sex, Some(panel.last_year()), origin)?;
            for &i in together {
                let Experience { chosen, others } = &mut experiences[i];
                for counts in others.iter_mut().chain([chosen]).flat_map(|panel| &mut panel.counts)
                {
                    counts.scale(&ratios);
                }
            }
        }
        Ok(())
    }
}
