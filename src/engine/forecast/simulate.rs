//! Uncertainty: simulated paths of the time series and a Poisson bootstrap of the parameters, or
//! the limits that go with a total shared out.

use rand_chacha::ChaCha8Rng;
use rand_distr::{ChiSquared, Distribution, StandardNormal};

use super::shares::trend_error;
use super::{Closing, Forecast, JumpOff, Model, Outlook, SharesFit};
use crate::engine::Result;
use crate::engine::numeric::{quantile, share};
use crate::engine::panel::Panel;
use crate::engine::progress::Progress;
use crate::engine::sampling::{self, DEVIATE};
use crate::engine::table::Rates;
use crate::parallel;

/// The quantiles that make up the 95% and 80% intervals.
pub const LEVELS: [f64; 4] = [0.025, 0.1, 0.9, 0.975];

/// The normal deviates at those levels.
const DEVIATES: [f64; 4] = [-DEVIATE, -1.281_551_565_544_6, 1.281_551_565_544_6, DEVIATE];

/// No path sets out from less than this share of a rate.
const LEAST_JUMP_OFF: f64 = 0.1;

/// How far a figure lies from its central forecast, at each of the [`LEVELS`].
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub e0: [f64; 4],
    pub e65: [f64; 4],
}

#[derive(Clone, Copy, Debug)]
pub struct Simulation {
    pub paths: usize,
    /// How many times the model is refitted to resampled deaths. The paths are dealt among them.
    pub replicates: usize,
    pub seed: u64,
    pub closing: Closing,
}

/// The errors of one path, mostly as weights on past residuals. Sharing them keeps every correlation
/// between ages, causes and sexes.
struct Errors {
    /// For each future step.
    steps: Vec<Vec<f64>>,
    /// On each year's misfit, for the error at the jump-off.
    jump_off: Vec<f64>,
    /// A normal deviate, for a change in the trend, which past steps cannot show.
    trend: f64,
    /// The total follows the all-cause model. Half the paths do, since the two models disagree and
    /// either may be right.
    is_scaled: bool,
}

impl Errors {
    fn draw(panel: &Panel, outlook: &Outlook, rng: &mut ChaCha8Rng) -> Self {
        let years = panel.years.len();
        let steps = ((panel.last_year() - panel.years[0]) / panel.step()) as usize;
        // The variance is itself estimated, which makes the errors Student's t.
        let freedom = (years - 2) as f64;
        let spread = ChiSquared::new(freedom)
            .map_or(freedom, |distribution| distribution.sample(rng))
            .sqrt();
        let mut draw = |scale: f64| Distribution::<f64>::sample(&StandardNormal, rng) / scale;
        // The drift is a mean of the steps, and its error comes again in every future one.
        let drift: Vec<f64> = (0..steps).map(|_| draw(spread * (steps as f64).sqrt())).collect();
        let mut jump_off: Vec<f64> =
            (0..years).map(|_| draw((years as f64 - 1.0).sqrt())).collect();
        // Fitted rates set out from where the last year was not.
        if outlook.jump_off == JumpOff::Fitted {
            jump_off[years - 1] += draw(1.0);
        }
        let trend = draw(1.0);
        let is_scaled = draw(1.0) > 0.0;
        let future = 0..=(outlook.last_year - panel.last_year());
        Self {
            steps: future.map(|_| drift.iter().map(|mean| mean + draw(spread)).collect()).collect(),
            jump_off,
            trend,
            is_scaled,
        }
    }
}

/// Observed over fitted deaths from all causes, less 1, by year and then band. In logarithms, the
/// noise of sparse cells would raise every path's mortality.
fn misfits(forecast: &Forecast, sex: usize, outlook: &Outlook) -> Vec<Vec<f64>> {
    let panel = &forecast.experiences[sex].chosen;
    let outlook =
        Outlook { last_year: panel.last_year(), jump_off: JumpOff::Fitted, ..outlook.clone() };
    let fitted = forecast.central(sex, &outlook);
    let of_year = |(&year, counts): (&i32, &crate::engine::panel::Counts)| {
        let cells =
            fitted.baseline(year).totals().into_iter().zip(&counts.exposures).zip(&counts.deaths);
        cells
            .map(|((rate, years), deaths)| {
                (deaths.iter().sum::<f64>() + 0.5) / (rate * years + 0.5) - 1.0
            })
            .collect()
    };
    panel.years.iter().zip(&panel.counts).map(of_year).collect()
}

/// The all-cause rates under any shocks, once the rates without them are multiplied band by band.
fn moved(mut rates: Rates, factors: &[f64], response: Option<&Response>) -> (Vec<f64>, Rates) {
    for (band, factor) in rates.rates.iter_mut().zip(factors) {
        for rate in band {
            *rate *= factor;
        }
    }
    (response.map_or_else(|| rates.totals(), |response| response.totals(&rates)), rates)
}

/// What the shocks do to one year's rates, to first order about the central forecast. The paths
/// take them from here, since a table for each would cost a thousand times as much.
#[derive(Clone, Debug)]
pub struct Response {
    /// The central forecast with no shock, by band and then cause.
    pub unshocked: Vec<Vec<f64>>,
    /// The same under the shocks.
    pub shocked: Vec<Vec<f64>>,
    /// The same under their factors alone.
    pub scaled: Vec<Vec<f64>>,
}

impl Response {
    /// The all-cause rates under the shocks, on a path with these rates without them.
    fn totals(&self, path: &Rates) -> Vec<f64> {
        let total = |(x, shocked): (usize, &Vec<f64>)| {
            let moved = |(j, &central): (usize, &f64)| {
                (path.rates[x][j] - central) * share(self.scaled[x][j], central)
            };
            shocked
                .iter()
                .copied()
                .chain(self.unshocked[x].iter().enumerate().map(moved))
                .sum::<f64>()
                .max(0.0)
        };
        self.shocked.iter().enumerate().map(total).collect()
    }
}

impl Simulation {
    /// Intervals for the scenario by sex, then by year after the last of the data. `responses` go
    /// in that order too, with none for a year that no shock reaches.
    pub fn run(
        self,
        forecast: &Forecast,
        outlook: &Outlook,
        responses: &[Option<Response>],
        progress: &Progress,
    ) -> Result<Vec<Interval>> {
        match forecast.shares() {
            Some(fits) => self.limits(forecast, fits, outlook, responses),
            None => self.simulate(forecast, outlook, responses, progress),
        }
    }

    /// The figures of the tables whose rates are all multiplied by exp(z sd).
    fn limits(
        self,
        forecast: &Forecast,
        fits: &[SharesFit],
        outlook: &Outlook,
        responses: &[Option<Response>],
    ) -> Result<Vec<Interval>> {
        let last = forecast.panel().last_year();
        let count = (outlook.last_year - last) as usize;
        let interval = |(cell, response): (usize, &Option<Response>)| {
            let (sex, horizon) = (cell / count, (cell % count) as i32 + 1);
            let rates = forecast.central(sex, outlook).baseline(last + horizon);
            let figures = |deviate: f64| {
                let factors =
                    vec![(-deviate * fits[sex].deviation(horizon)).exp(); rates.bands.len()];
                let (totals, rates) = moved(rates.clone(), &factors, response.as_ref());
                self.closing.expectancies(&rates, &totals)
            };
            let central = figures(0.0)?;
            let limits: Vec<[f64; 2]> = DEVIATES.into_iter().map(figures).collect::<Result<_>>()?;
            let [e0, e65] =
                [0, 1].map(|figure| std::array::from_fn(|i| limits[i][figure] - central[figure]));
            Ok(Interval { e0, e65 })
        };
        parallel::try_map(responses.len(), |cell| interval((cell, &responses[cell])))
    }

    /// Each replicate and path has its own random stream, so threads cannot change the result.
    fn simulate(
        self,
        forecast: &Forecast,
        outlook: &Outlook,
        responses: &[Option<Response>],
        progress: &Progress,
    ) -> Result<Vec<Interval>> {
        let paths = self.paths.max(self.replicates);
        let sexes = forecast.experiences.len();
        let years: Vec<i32> = (forecast.panel().last_year() + 1..=outlook.last_year).collect();
        let misfits: Vec<Vec<Vec<f64>>> =
            (0..sexes).map(|sex| misfits(forecast, sex, outlook)).collect();
        let stream = |number: usize| sampling::stream(self.seed, number);
        let figures = |model: &Forecast, errors: &Errors| -> Result<Vec<[f64; 2]>> {
            let outlook =
                &Outlook { scaled: outlook.scaled || errors.is_scaled, ..outlook.clone() };
            let mut figures = Vec::new();
            for (sex, misfits) in misfits.iter().enumerate() {
                let future = model.future(sex, outlook, &errors.steps);
                let factor = |x: usize| {
                    (1.0 + misfits
                        .iter()
                        .zip(&errors.jump_off)
                        .map(|(year, w)| year[x] * w)
                        .sum::<f64>())
                    .max(LEAST_JUMP_OFF)
                };
                let at_start: Vec<f64> = (0..misfits[0].len()).map(factor).collect();
                for (&year, response) in years.iter().zip(&responses[sex * years.len()..]) {
                    let drifted = (errors.trend * trend_error(year - years[0] + 1)).exp();
                    let factors: Vec<f64> =
                        at_start.iter().map(|factor_at_start| factor_at_start * drifted).collect();
                    let (totals, rates) = moved(future.baseline(year), &factors, response.as_ref());
                    figures.push(self.closing.expectancies(&rates, &totals)?);
                }
            }
            Ok(figures)
        };
        let stage = progress.stage(paths);
        let path = |model: &Forecast, number: usize| -> Result<Vec<[f64; 2]>> {
            stage.advance(1)?;
            figures(model, &Errors::draw(forecast.panel(), outlook, &mut stream(2 * number)))
        };
        let replicate = |number: usize| -> Result<Vec<Vec<[f64; 2]>>> {
            let model = resample(forecast, &mut stream(2 * number + 1), progress)?;
            (number..paths).step_by(self.replicates).map(|number| path(&model, number)).collect()
        };
        let runs: Vec<Vec<[f64; 2]>> = if self.replicates == 0 {
            parallel::try_map(paths, |number| path(forecast, number))?
        } else {
            parallel::try_map(self.replicates, replicate)?.concat()
        };
        let interval = |(cell, central): (usize, &[f64; 2])| {
            let [e0, e65] = [0, 1].map(|figure| {
                let mut gaps: Vec<f64> =
                    runs.iter().map(|run| run[cell][figure] - central[figure]).collect();
                gaps.sort_by(f64::total_cmp);
                LEVELS.map(|level| quantile(&gaps, level))
            });
            Interval { e0, e65 }
        };
        let none = Errors { steps: Vec::new(), jump_off: Vec::new(), trend: 0.0, is_scaled: false };
        Ok(figures(forecast, &none)?.iter().enumerate().map(interval).collect())
    }
}

/// The model refitted to deaths drawn as Poisson counts about those observed.
fn resample(forecast: &Forecast, rng: &mut ChaCha8Rng, progress: &Progress) -> Result<Forecast> {
    let mut experiences = forecast.experiences.clone();
    let panels = experiences.iter_mut().flat_map(|experience| {
        std::iter::once(&mut experience.chosen).chain(&mut experience.others)
    });
    for counts in panels.flat_map(|panel: &mut Panel| &mut panel.counts) {
        sampling::redraw_from(&mut counts.deaths, rng);
    }
    match &forecast.model {
        Model::Factors { dependence, .. } => {
            Forecast::fit(experiences, dependence.clone(), Some(forecast), progress)
        }
        Model::Shares(_) => Ok(Forecast::of_shares(experiences, None)),
    }
}
