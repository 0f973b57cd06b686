//! How far a study's figures could be from the truth, for its deaths being few.

use std::sync::Arc;

use anyhow::Result;
use serde::Serialize;

use super::assumptions::Assumptions;
use super::cohort;
use super::merging::Merging;
use super::shocks::Shocks;
use super::toll::unselected;
use super::what_if::Study;
use crate::data::Observed;
use crate::engine::copula::Family;
use crate::engine::curve::Curve;
use crate::engine::deaths::{Deaths, Toll};
use crate::engine::life::LifePath;
use crate::engine::net::Net;
use crate::engine::progress::Progress;
use crate::engine::sampling::{interval, redraw};
use crate::engine::shocked::Shocked;
use crate::engine::value::{Figures, Measure};
use crate::parallel;
use crate::scenario::RunSettings;
use crate::warning::{Caveat, Warnings};

/// A standard deviation from so many has a relative error of 3.5%.
pub const REPLICATES: usize = 400;

/// Or of 5%, where each solve is slow.
const SLOW_REPLICATES: usize = 200;

/// 95% intervals for the sampling error in the deaths.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct SamplingIntervals {
    /// Of the figures with no shock.
    pub baseline: FigureIntervals,
    /// Of the figures under the shocks.
    pub scenario: FigureIntervals,
    /// Of their difference.
    pub gain: FigureIntervals,
    /// How many times the deaths were drawn again and solved.
    pub replicates: usize,
    /// With a path or an improvement, the same for the cohort figures.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cohort: Option<CohortIntervals>,
    /// Of the deaths a year.
    pub deaths_a_year: DeathsIntervals,
}

/// 95% intervals for the deaths a year, and for what the shocks avert.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct DeathsIntervals {
    /// Of the deaths with no shock.
    pub baseline: Option<[f64; 2]>,
    /// Of those that are averted.
    pub averted: Option<[f64; 2]>,
    /// Of the standardised rate with no shock.
    pub standardised_rate: Option<[f64; 2]>,
    /// Of its fall under the shocks.
    pub standardised_rate_averted: Option<[f64; 2]>,
    /// Of the years of life lost with no shock.
    pub years_lost: Option<[f64; 2]>,
    /// Of their fall under the shocks.
    pub years_lost_averted: Option<[f64; 2]>,
}

impl DeathsIntervals {
    fn around(estimate: Deaths, drawn: &[Deaths]) -> Self {
        let of = |part: fn(&Deaths) -> f64| {
            interval(part(&estimate), &Vec::from_iter(drawn.iter().map(part)))
        };
        Self {
            baseline: of(|deaths| deaths.baseline),
            averted: of(|deaths| deaths.averted),
            standardised_rate: of(|deaths| deaths.standardised_rate.baseline),
            standardised_rate_averted: of(|deaths| {
                deaths.standardised_rate.baseline - deaths.standardised_rate.scenario
            }),
            years_lost: of(|deaths| deaths.years_lost.baseline),
            years_lost_averted: of(|deaths| {
                deaths.years_lost.baseline - deaths.years_lost.scenario
            }),
        }
    }
}

/// 95% intervals for the cohort figures. The scale of improvement is taken as known.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct CohortIntervals {
    /// With no shock.
    pub baseline: FigureIntervals,
    /// Under the shocks.
    pub scenario: FigureIntervals,
    /// Of their difference.
    pub gain: FigureIntervals,
}

impl SamplingIntervals {
    /// Of the baseline, the scenario and the gain.
    pub(crate) fn period(self) -> [FigureIntervals; 3] {
        [self.baseline, self.scenario, self.gain]
    }

    pub(crate) fn of_cohort(self) -> Option<[FigureIntervals; 3]> {
        self.cohort.map(|cohort| [cohort.baseline, cohort.scenario, cohort.gain])
    }
}

/// What is wanted of each draw's deaths a year.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Totals,
    ByCause,
}

/// The baseline's and the scenario's figures from one draw.
pub struct Replicate {
    pub period: [Figures; 2],
    cohort: [Figures; 2],
    pub toll: Toll,
}

/// The intervals of the baseline, the scenario and the gain.
fn around(
    [before, after]: [Figures; 2],
    drawn: impl Iterator<Item = [Figures; 2]> + Clone,
) -> [FigureIntervals; 3] {
    [
        FigureIntervals::of(before, drawn.clone().map(|[unshocked, _]| unshocked)),
        FigureIntervals::of(after, drawn.clone().map(|[_, shocked]| shocked)),
        FigureIntervals::of(
            after.gain_over(before),
            drawn.map(|[unshocked, shocked]| shocked.gain_over(unshocked)),
        ),
    ]
}

/// Each figure's lower and upper limit.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct FigureIntervals {
    /// Life expectancy at birth.
    pub e0: Option<[f64; 2]>,
    /// Life expectancy at 65.
    pub e65: Option<[f64; 2]>,
    /// Life expectancy at the valuation age.
    pub ex: Option<[f64; 2]>,
    /// The annuity at the valuation age.
    pub annuity: Option<[f64; 2]>,
}

impl FigureIntervals {
    pub(crate) fn of(
        estimates: Figures,
        replicates: impl Iterator<Item = Figures> + Clone,
    ) -> Self {
        let of = |figure: Measure| {
            let drawn: Vec<f64> =
                replicates.clone().filter_map(|figures| figures.get(figure)).collect();
            interval(estimates.get(figure)?, &drawn)
        };
        Self {
            e0: of(Measure::E0),
            e65: of(Measure::E65),
            ex: of(Measure::Ex),
            annuity: of(Measure::Annuity),
        }
    }

    pub(crate) fn get(self, figure: Measure) -> Option<[f64; 2]> {
        match figure {
            Measure::E0 => self.e0,
            Measure::E65 => self.e65,
            Measure::Ex => self.ex,
            Measure::Annuity => self.annuity,
        }
    }
}

/// Some counts drawn again.
fn redrawn(counted: &Observed, number: usize) -> Observed {
    let mut drawn = counted.clone();
    redraw(&mut drawn.deaths, number);
    drawn
}

impl Study {
    /// The shocks of one draw, in which the tables of any `--like` are drawn again too.
    fn drawn_shocks(
        &self,
        net: &Net,
        [ours, unmoved]: [&Curve; 2],
        number: usize,
        progress: &Progress,
    ) -> Result<Shocks> {
        let Assumptions { shocks, likenesses, dependence, .. } = &self.assumptions;
        let mut shocks = shocks.clone();
        for (position, likeness) in likenesses.iter().enumerate() {
            let mut theirs = likeness.curve.clone();
            if let Some(counted) = &likeness.baseline.counted
                && theirs == likeness.baseline.curve
            {
                let is_ours = self.baseline.counted.as_ref() == Some(counted);
                let number = if is_ours { number } else { number + (2 + position) * REPLICATES };
                theirs = self
                    .curve_of(&redrawn(counted, number))?
                    .with_exits(likeness.curve.exits())
                    .into();
            }
            let aligned = likeness.aligned(&theirs, ours, unmoved);
            shocks.set_like(position, net, &dependence.solve(&aligned.into(), 0, progress)?);
        }
        Ok(shocks)
    }

    fn curve_of(&self, counted: &Observed) -> Result<Curve> {
        let settings = &self.assumptions.scenario.data;
        let table = counted.life_table(settings.smooth, &mut Warnings::default())?;
        Ok(table.graduate(settings.closure(), settings.limit, &mut Vec::new())?)
    }

    /// The baseline's and the scenario's figures, all the way from one draw of the deaths.
    fn replicate(&self, drawn: &Observed, number: usize, progress: &Progress) -> Result<Replicate> {
        let assumptions = &self.assumptions;
        let curve = self.curve_of(drawn)?;
        let unmoved = Arc::new(curve.with_exits(&assumptions.origin.exits));
        let curve = self
            .key
            .table
            .to_now
            .as_ref()
            .map_or(unmoved.clone(), |improvement| improvement.to_now(&unmoved).into());
        let baseline = self.figures(curve.survival());
        if assumptions.shocks.is_empty() && assumptions.improving.is_none() {
            let toll = self.toll_of(drawn, [&curve; 2], &assumptions.shocks)?;
            return Ok(Replicate { period: [baseline; 2], cohort: [baseline; 2], toll });
        }
        let net =
            assumptions.dependence.solve(&curve, assumptions.shocks.new_causes.len(), progress)?;
        let shocks = self.drawn_shocks(&net, [&curve, &unmoved], number, progress)?;
        let toll =
            self.toll_of(drawn, [&curve, &unselected(&net, &shocks.planned, progress)?], &shocks)?;
        let period =
            [baseline, self.figures(&Shocked::new(&net, &shocks.by_age()).survival(progress)?)];
        if !assumptions.leads_with_cohort() {
            return Ok(Replicate { period, cohort: period, toll });
        }
        let life = LifePath { net: &net, ..self.life_under(&shocks.planned) };
        let figures = |life| cohort::figures(life, &assumptions.valuation, progress);
        Ok(Replicate { period, cohort: [figures(life.unshocked())?, figures(life)?], toll })
    }

    /// Each draw that could be solved, if there are counts. The draws are numbered from `first`, and
    /// two tables' errors are independent only if their numbers differ.
    pub fn replicates(
        &self,
        first: usize,
        detail: Detail,
        warnings: &mut Warnings,
        progress: &Progress,
    ) -> Result<Option<Vec<Option<Replicate>>>> {
        let Some(counted) = &self.baseline.counted else { return Ok(None) };
        let dependence = &self.assumptions.dependence;
        let is_slow = (dependence.matrix.is_some() || dependence.pair.family == Family::T)
            && !self.assumptions.shocks.is_empty();
        let wanted = if is_slow { SLOW_REPLICATES } else { REPLICATES };
        let merging = Merging::of(&self.assumptions).filter(|_| detail == Detail::Totals);
        let mut study = self.clone();
        if let Some(merging) = &merging {
            study.assumptions = merging.assumptions(&self.assumptions);
        }
        let stage = progress.stage(wanted);
        // Each solve has its own progress, so as not to set the bar back.
        let draw = |number: usize| {
            stage.advance(1)?;
            let mut drawn = redrawn(counted, first + number);
            if let Some(merging) = &merging {
                drawn = merging.counts(drawn);
            }
            anyhow::Ok(study.replicate(&drawn, first + number, &Progress::default()).ok())
        };
        let drawn: Vec<Option<Replicate>> = parallel::try_map(wanted, draw)?;
        let replicates = drawn.iter().flatten().count();
        warnings.extend(
            (replicates < wanted)
                .then_some(Caveat::ReplicatesFailed { failed: wanted - replicates, wanted }),
        );
        if let Some(note) = self.baseline.few_deaths() {
            warnings.remove(note);
        }
        Ok(Some(drawn))
    }

    /// The intervals about the `scenario`'s figures and the baseline's, if there are counts.
    pub fn intervals(
        &self,
        scenario: Figures,
        warnings: &mut Warnings,
        progress: &Progress,
    ) -> Result<Option<SamplingIntervals>> {
        let Some((drawn, toll)) =
            self.replicates(0, Detail::Totals, warnings, progress)?.zip(self.toll(progress)?)
        else {
            warnings.extend(self.without_counts(&RunSettings::INTERVAL));
            return Ok(None);
        };
        let solved = drawn.iter().flatten();
        let replicates = solved.clone().count();
        let deaths_a_year = DeathsIntervals::around(
            toll.total(),
            &Vec::from_iter(solved.clone().map(|draw| draw.toll.total())),
        );
        let mut cohort = None;
        if self.assumptions.leads_with_cohort() {
            let figures = self.cohort(progress)?;
            let [baseline, scenario, gain] = around(
                [figures.baseline, figures.scenario],
                solved.clone().map(|draw| draw.cohort),
            );
            cohort = Some(CohortIntervals { baseline, scenario, gain });
        }
        let [baseline, scenario, gain] =
            around([self.unshocked, scenario], solved.map(|draw| draw.period));
        Ok(Some(SamplingIntervals { baseline, scenario, gain, replicates, cohort, deaths_a_year }))
    }
}
