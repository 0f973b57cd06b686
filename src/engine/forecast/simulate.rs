//! Uncertainty: simulated paths of the time series, and a Poisson bootstrap of the parameters.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Poisson, StandardNormal};
use rayon::prelude::*;

use super::{Forecast, Outlook};
use crate::engine::Result;
use crate::engine::numeric::{mean_decay, quantile, share};
use crate::engine::panel::Panel;
use crate::engine::progress::Progress;
use crate::engine::table::{Band, Rates, band_hazards};
use crate::engine::value::RETIREMENT;

/// The quantiles that make up the 95% and 80% intervals.
pub const LEVELS: [f64; 4] = [0.025, 0.1, 0.9, 0.975];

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
    /// The limiting age.
    pub limit: u32,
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
    /// Each replicate and path has its own random stream, so threads cannot change the result.
    pub fn run(
        self,
        forecast: &Forecast,
        outlook: &Outlook,
        responses: &[Option<Response>],
        progress: &Progress,
    ) -> Result<Vec<Interval>> {
        let paths = self.paths.max(self.replicates);
        let sexes = forecast.experiences.len();
        let years: Vec<i32> = (forecast.panel().last_year() + 1..=outlook.last_year).collect();
        let stream = |number: usize| {
            let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
            rng.set_stream(number as u64);
            rng
        };
        let figures = |model: &Forecast, weights: &[Vec<f64>]| -> Vec<[f64; 2]> {
            let mut figures = Vec::new();
            for sex in 0..sexes {
                let future = model.future(sex, outlook, weights);
                for (&year, response) in years.iter().zip(&responses[sex * years.len()..]) {
                    let rates = future.baseline(year);
                    let totals =
                        response.as_ref().map_or_else(|| rates.totals(), |own| own.totals(&rates));
                    figures.push(expectancies(&rates.bands, &totals, self.limit));
                }
            }
            figures
        };
        let stage = progress.stage(paths);
        let path = |model: &Forecast, number: usize| -> Result<Vec<[f64; 2]>> {
            stage.advance(1)?;
            let mut rng = stream(2 * number);
            let residuals = forecast.panel().years.len() - 1;
            let mut draw = || {
                Distribution::<f64>::sample(&StandardNormal, &mut rng)
                    / (residuals as f64 - 1.0).sqrt()
            };
            let weights: Vec<Vec<f64>> =
                (0..=years.len()).map(|_| (0..residuals).map(|_| draw()).collect()).collect();
            Ok(figures(model, &weights))
        };
        let replicate = |number: usize| -> Result<Vec<Vec<[f64; 2]>>> {
            let model = resample(forecast, &mut stream(2 * number + 1), progress)?;
            (number..paths).step_by(self.replicates).map(|number| path(&model, number)).collect()
        };
        let runs: Vec<Vec<[f64; 2]>> = if self.replicates == 0 {
            (0..paths)
                .into_par_iter()
                .map(|number| path(forecast, number))
                .collect::<Result<_>>()?
        } else {
            (0..self.replicates)
                .into_par_iter()
                .map(replicate)
                .collect::<Result<Vec<_>>>()?
                .concat()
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
        Ok(figures(forecast, &[]).iter().enumerate().map(interval).collect())
    }
}

/// The model refitted to deaths drawn as Poisson counts about those observed.
fn resample(forecast: &Forecast, rng: &mut ChaCha8Rng, progress: &Progress) -> Result<Forecast> {
    let mut experiences = forecast.experiences.clone();
    let panels = experiences
        .iter_mut()
        .flat_map(|experience| std::iter::once(&mut experience.own).chain(&mut experience.others));
    for deaths in panels
        .flat_map(|panel: &mut Panel| &mut panel.counts)
        .flat_map(|counts| counts.deaths.iter_mut().flatten())
    {
        *deaths = Poisson::new(*deaths).map_or(*deaths, |poisson| poisson.sample(rng));
    }
    Forecast::fit(experiences, forecast.dependence.clone(), Some(forecast), progress)
}

/// Expectancy at the first age and at 65, straight from the bands. Only differences between paths
/// are taken from this, which saves graduating a table for each.
fn expectancies(bands: &[Band], totals: &[f64], limit: u32) -> [f64; 2] {
    let hazards = band_hazards(bands, totals, &[]);
    // The last rate that applies is held from there to the limit.
    let whole = bands.iter().take_while(|band| band.end.is_some_and(|end| end <= limit)).count();
    let last = whole.min(bands.len() - 1);
    let end = bands[..whole].last().and_then(|band| band.end).unwrap_or(bands[0].start);
    let beyond = f64::from(limit.saturating_sub(end));
    let mut ahead = beyond * mean_decay(totals[last] * beyond);
    let mut at_65 = ahead;
    for ((band, &rate), hazard) in bands[..whole].iter().zip(totals).zip(hazards).rev() {
        let width = band.nominal_width();
        let later = ahead;
        // The years lived in a band are its deaths over its rate.
        ahead = mean_decay(hazard) * if rate > 0.0 { share(hazard, rate) } else { width }
            + (-hazard).exp() * later;
        if band.contains(RETIREMENT as u32) {
            at_65 = ahead + (later - ahead) * (RETIREMENT - f64::from(band.start)) / width;
        }
    }
    [ahead, at_65]
}
