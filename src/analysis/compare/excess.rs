//! The deaths of two sides, those that each has beyond the other's rates, and their sampling error.

use anyhow::Result;
use serde::Serialize;

use crate::engine::deaths::{Deaths, Toll};
use crate::engine::progress::Progress;
use crate::engine::sampling::interval;
use crate::scenario::CompareSettings;
use crate::study::{Detail, FigureIntervals, REPLICATES, Replicate, WhatIf};
use crate::warning::{Warnings, Why};

/// The deaths a year of both sides.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ComparedDeaths {
    /// Of the first side.
    pub first: SideDeaths,
    /// Of the other.
    pub other: SideDeaths,
    /// The same for each cause.
    pub by_cause: Vec<CauseExcess>,
}

/// One side's deaths a year, under any shocks that it has.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct SideDeaths {
    /// Their number.
    pub deaths: f64,
    /// That less what its people would have at the opposite side's rates.
    pub excess: f64,
    /// For each 100,000 of the standard population.
    pub standardised_rate: f64,
    /// The deaths times the side's life expectancy at the age of each.
    pub years_lost: f64,
}

/// One cause's deaths a year on both sides.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CauseExcess {
    /// Its name.
    pub cause: String,
    /// On the first side.
    pub first: SideDeaths,
    /// On the other.
    pub other: SideDeaths,
}

/// 95% intervals for the sampling error in both sides' deaths.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct DifferenceIntervals {
    /// Of the other side's figures less the first's.
    pub difference: FigureIntervals,
    /// Of the first side's excess deaths.
    pub first_excess: Option<[f64; 2]>,
    /// Of the other side's.
    pub other_excess: Option<[f64; 2]>,
    /// How many times the deaths were drawn again and solved.
    pub replicates: usize,
}

/// Two sides, with the place of each one's causes among those that they share.
pub(super) struct Pair<'a> {
    pub sides: [&'a WhatIf; 2],
    pub causes: &'a [String],
    pub places: &'a [Vec<usize>; 2],
}

impl Pair<'_> {
    fn of_tolls(&self, tolls: [&Toll; 2]) -> Option<ComparedDeaths> {
        if !tolls[0].is_comparable(tolls[1]) {
            return None;
        }
        let expected = [0, 1].map(|side| tolls[side].at_rates_of(tolls[1 - side]));
        let of = |side: usize, cause: Option<usize>| {
            let parts = |side: usize| {
                let places = &self.places[side];
                (0..places.len()).filter(move |&j| cause.is_none_or(|cause| places[j] == cause))
            };
            let sum: Deaths = parts(side).map(|j| tolls[side].of_cause(j)).sum();
            SideDeaths {
                deaths: sum.scenario,
                excess: sum.scenario - parts(1 - side).map(|j| expected[side][j]).sum::<f64>(),
                standardised_rate: sum.standardised_rate.scenario,
                years_lost: sum.years_lost.scenario,
            }
        };
        let of_cause = |(j, cause): (usize, &String)| CauseExcess {
            cause: cause.clone(),
            first: of(0, Some(j)),
            other: of(1, Some(j)),
        };
        Some(ComparedDeaths {
            first: of(0, None),
            other: of(1, None),
            by_cause: self.causes.iter().enumerate().map(of_cause).collect(),
        })
    }

    pub fn deaths(&self, progress: &Progress) -> Result<Option<ComparedDeaths>> {
        let [first, other] = self.sides.map(|side| side.study.toll(progress));
        Ok(first?.zip(other?).and_then(|(first, other)| self.of_tolls([&first, &other])))
    }

    pub fn intervals(
        &self,
        deaths: Option<&ComparedDeaths>,
        warnings: &mut Warnings,
        progress: &Progress,
    ) -> Result<Option<DifferenceIntervals>> {
        let [first, other] = self.sides;
        // The same deaths on both sides have the same chance in them.
        let apart = if first.study.baseline.counted == other.study.baseline.counted {
            0
        } else {
            REPLICATES
        };
        let Some((ours, theirs)) = first
            .study
            .replicates(0, Detail::ByCause, warnings, progress)?
            .zip(other.study.replicates(apart, Detail::ByCause, warnings, progress)?)
        else {
            warnings.extend(
                first
                    .study
                    .assumptions
                    .scenario
                    .unused(&[&CompareSettings::INTERVAL], Why::UnlikeCounts),
            );
            return Ok(None);
        };
        let drawn: Vec<[Replicate; 2]> = ours
            .into_iter()
            .zip(theirs)
            .filter_map(|(ours, theirs)| Some([ours?, theirs?]))
            .collect();
        let excesses: Vec<ComparedDeaths> = drawn
            .iter()
            .filter_map(|[ours, theirs]| self.of_tolls([&ours.toll, &theirs.toll]))
            .collect();
        let of_excess = |part: fn(&ComparedDeaths) -> f64| {
            interval(part(deaths?), &Vec::from_iter(excesses.iter().map(part)))
        };
        let differences =
            drawn.iter().map(|[ours, theirs]| theirs.period[1].gain_over(ours.period[1]));
        Ok(Some(DifferenceIntervals {
            difference: FigureIntervals::of(other.scenario.gain_over(first.scenario), differences),
            first_excess: of_excess(|deaths| deaths.first.excess),
            other_excess: of_excess(|deaths| deaths.other.excess),
            replicates: drawn.len(),
        }))
    }
}
