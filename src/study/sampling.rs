//! How far a study's figures could be from the truth, for its deaths being few.

use anyhow::Result;
use serde::Serialize;

use super::what_if::Study;
use crate::data::Observed;
use crate::engine::copula::Family;
use crate::engine::progress::Progress;
use crate::engine::sampling::{interval, redraw};
use crate::engine::shocked::Shocked;
use crate::engine::value::{Figures, Measure};
use crate::parallel;
use crate::scenario::RunSettings;
use crate::warning::{Caveat, Warnings, Why};

/// A standard deviation from so many has a relative error of 3.5%.
const REPLICATES: usize = 400;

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
    fn of(estimates: Figures, replicates: impl Iterator<Item = Figures> + Clone) -> Self {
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

impl Study {
    /// The baseline's and the scenario's figures, all the way from one draw of the deaths.
    fn replicate(
        &self,
        counted: &Observed,
        number: usize,
        progress: &Progress,
    ) -> Result<[Figures; 2]> {
        let assumptions = &self.assumptions;
        let settings = &assumptions.scenario.data;
        let mut drawn = counted.clone();
        redraw(&mut drawn.deaths, number);
        let table = drawn.life_table(settings.smooth, &mut Warnings::default())?;
        let curve = table.graduate(settings.closure(), settings.limit, &mut Vec::new())?;
        let baseline = self.figures(curve.survival());
        if assumptions.shocks.is_empty() {
            return Ok([baseline; 2]);
        }
        let net = assumptions.dependence.solve(
            &curve.into(),
            assumptions.shocks.new_causes.len(),
            progress,
        )?;
        Ok([baseline, self.figures(&Shocked::new(&net, &self.shocks()).survival(progress)?)])
    }

    /// The intervals about the `scenario`'s figures and the baseline's, if there are counts.
    pub fn intervals(
        &self,
        scenario: Figures,
        warnings: &mut Warnings,
        progress: &Progress,
    ) -> Result<Option<SamplingIntervals>> {
        let Some(counted) = &self.baseline.counted else {
            let asked = &self.assumptions.scenario;
            let why = if asked.data.base.is_some() { Why::Rebased } else { Why::NoCounts };
            warnings.extend(asked.unused(&[&RunSettings::INTERVAL], why));
            return Ok(None);
        };
        let dependence = &self.assumptions.dependence;
        let is_slow = (dependence.matrix.is_some() || dependence.pair.family == Family::T)
            && !self.assumptions.shocks.is_empty();
        let wanted = if is_slow { SLOW_REPLICATES } else { REPLICATES };
        let stage = progress.stage(wanted);
        // Each solve has its own progress, so as not to set the bar back.
        let draw = |number: usize| {
            stage.advance(1)?;
            anyhow::Ok(self.replicate(counted, number, &Progress::default()).ok())
        };
        let drawn: Vec<Option<[Figures; 2]>> = parallel::try_map(wanted, draw)?;
        let solved = drawn.iter().flatten();
        let replicates = solved.clone().count();
        warnings.extend(
            (replicates < wanted)
                .then_some(Caveat::ReplicatesFailed { failed: wanted - replicates, wanted }),
        );
        if let Some(note) = self.baseline.few_deaths() {
            warnings.remove(note);
        }
        Ok(Some(SamplingIntervals {
            baseline: FigureIntervals::of(
                self.unshocked,
                solved.clone().map(|&[unshocked, _]| unshocked),
            ),
            scenario: FigureIntervals::of(scenario, solved.clone().map(|&[_, shocked]| shocked)),
            gain: FigureIntervals::of(
                scenario.gain_over(self.unshocked),
                solved.map(|&[unshocked, shocked]| shocked.gain_over(unshocked)),
            ),
            replicates,
        }))
    }
}
