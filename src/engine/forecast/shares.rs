//! Forecasting the total, then sharing it out among the causes.
//!
//! The constants were chosen by rolling backtests and then confirmed on other countries.

use super::Experience;
use crate::engine::numeric::{median, share};
use crate::engine::panel::Panel;

/// A change is clipped to this many median absolute deviations from the median.
const CLIP: f64 = 4.0;

/// In the recent slope, a change this many years old has half the weight.
const HALF_LIFE: f64 = 5.0;

/// In the starting level, each year has this share of the next one's weight.
const START_WEIGHT: f64 = 0.25;

/// Each year keeps this share of what is left of a recent slope.
const PERSISTENCE: f64 = 0.9;

/// The standard deviation of the kernel over ages, in years.
const BANDWIDTH: f64 = 5.0;

/// The standard deviation of the error in the slope of log mortality, and the horizon past which
/// its variance grows only linearly.
const SLOPE_ERROR: f64 = 0.008;
const SLOPE_HORIZON: f64 = 20.0;

/// Added to deaths under a logarithm.
const HALF_A_DEATH: f64 = 0.5;

/// By year, then band.
type Grid = Vec<Vec<f64>>;

/// Yearly changes in a log rate.
#[derive(Clone, Copy)]
struct Slopes {
    recent: f64,
    whole: f64,
}

/// One sex's model.
#[derive(Clone, Debug)]
pub struct SharesFit {
    /// The all-cause rate in the last year, by band.
    start: Vec<f64>,
    /// Its recent slope and the one that it tends to, by band.
    recent: Vec<f64>,
    lasting: Vec<f64>,
    /// The shares in the last year, by band and then cause.
    shares: Vec<Vec<f64>>,
    /// The recent slope of each cause's log share.
    pub trends: Vec<f64>,
    /// The variance of a year's change in the log of standardised mortality.
    variance: f64,
}

fn grid(panel: &Panel, cell: impl Fn(&[f64], f64) -> f64) -> Grid {
    let of_year = |counts: &crate::engine::panel::Counts| {
        counts
            .deaths
            .iter()
            .zip(&counts.exposures)
            .map(|(deaths, &years)| cell(deaths, years))
            .collect()
    };
    panel.counts.iter().map(of_year).collect()
}

fn all_deaths(panel: &Panel) -> Grid {
    grid(panel, |deaths, _| deaths.iter().sum())
}

fn exposures(panel: &Panel) -> Grid {
    grid(panel, |_, years| years)
}

fn gaps(years: &[i32]) -> impl Iterator<Item = f64> + Clone {
    years.windows(2).map(|pair| f64::from(pair[1] - pair[0]))
}

/// The slopes of `deaths` over `base`, for each row of weights on the bands.
fn trend(years: &[i32], deaths: &Grid, base: &Grid, kernel: &[Vec<f64>]) -> Vec<Slopes> {
    let sum = |grid: &Grid, x: usize| grid.iter().map(|year| year[x]).sum::<f64>();
    let means: Vec<f64> = (0..base[0].len()).map(|x| share(sum(deaths, x), sum(base, x))).collect();
    let last = years[years.len() - 1];
    let slopes = |weights: &Vec<f64>| {
        let level = |(deaths, base): (&Vec<f64>, &Vec<f64>)| {
            let seen: f64 = weights.iter().zip(deaths).map(|(w, d)| w * d).sum();
            let expected: f64 =
                weights.iter().zip(base).zip(&means).map(|((w, e), m)| w * e * m).sum();
            ((seen + HALF_A_DEATH) / (expected + HALF_A_DEATH)).ln()
        };
        let levels: Vec<f64> = deaths.iter().zip(base).map(level).collect();
        let changes: Vec<f64> = levels
            .windows(2)
            .zip(gaps(years))
            .map(|(pair, gap)| (pair[1] - pair[0]) / gap)
            .collect();
        let middle = median(changes.iter().copied());
        let reach = CLIP * median(changes.iter().map(|change| (change - middle).abs()));
        let mean = |half_life: f64| {
            let weight =
                |(gap, &year): (f64, &i32)| gap * 0.5f64.powf(f64::from(last - year) / half_life);
            let weights = gaps(years).zip(&years[1..]).map(weight);
            let clipped = changes.iter().map(|change| change.clamp(middle - reach, middle + reach));
            clipped.zip(weights.clone()).map(|(change, w)| change * w).sum::<f64>()
                / weights.sum::<f64>()
        };
        Slopes { recent: mean(HALF_LIFE), whole: mean(f64::INFINITY) }
    };
    kernel.iter().map(slopes).collect()
}

/// The population's own slopes, averaged with the pool's if there is one.
fn blended(
    chosen: &Panel,
    pool: Option<&Panel>,
    slopes: impl Fn(&Panel) -> Vec<Slopes>,
) -> Vec<Slopes> {
    let Some(pool) = pool else { return slopes(chosen) };
    let mean = |(a, b): (Slopes, Slopes)| Slopes {
        recent: (a.recent + b.recent) / 2.0,
        whole: (a.whole + b.whole) / 2.0,
    };
    slopes(chosen).into_iter().zip(slopes(pool)).map(mean).collect()
}

/// The level of `deaths` over `base` in band `x` in the last year, mostly from the last two.
fn start(years: &[i32], deaths: &Grid, base: &Grid, x: usize, slope: f64) -> f64 {
    let last = years[years.len() - 1];
    let (mut seen, mut exposed) = (0.0, 0.0);
    for (t, &year) in years.iter().enumerate() {
        let weight = START_WEIGHT.powi(last - year);
        seen += weight * deaths[t][x];
        exposed += weight * base[t][x] * (-slope * f64::from(last - year)).exp();
    }
    share(seen, exposed)
}

/// The first and last bands mix with no other.
fn kernel(panel: &Panel) -> Vec<Vec<f64>> {
    let last = panel.bands.len() - 1;
    let weight = |x: usize, z: usize| {
        if x != z && [x, z].iter().any(|&band| band == 0 || band == last) {
            return 0.0;
        }
        let apart = (f64::from(panel.bands[x].start) - f64::from(panel.bands[z].start)) / BANDWIDTH;
        (-apart * apart / 2.0).exp()
    };
    (0..=last).map(|x| (0..=last).map(|z| weight(x, z)).collect()).collect()
}

/// The log of each year's deaths, had it the last year's exposures.
pub fn standardised(panel: &Panel) -> Vec<f64> {
    let standard = &panel.counts[panel.counts.len() - 1].exposures;
    let level = |(deaths, years): (Vec<f64>, Vec<f64>)| {
        let expected = deaths.iter().zip(years).zip(standard).map(|((&d, e), w)| w * share(d, e));
        expected.sum::<f64>().max(HALF_A_DEATH).ln()
    };
    all_deaths(panel).into_iter().zip(exposures(panel)).map(level).collect()
}

/// The standard deviation in log mortality that comes of the trend itself changing.
pub fn trend_error(horizon: i32) -> f64 {
    let h = f64::from(horizon);
    SLOPE_ERROR * (h * h.min(SLOPE_HORIZON)).sqrt()
}

fn variance(panel: &Panel) -> f64 {
    let levels = standardised(panel);
    let drift =
        (levels[levels.len() - 1] - levels[0]) / f64::from(panel.last_year() - panel.years[0]);
    let squares = levels
        .windows(2)
        .zip(gaps(&panel.years))
        .map(|(pair, gap)| (pair[1] - pair[0] - drift * gap).powi(2) / gap);
    squares.sum::<f64>() / (levels.len() - 2) as f64
}

impl SharesFit {
    /// The model with this sex's own whole-period slopes as the lasting ones.
    fn alone(experience: &Experience) -> Self {
        let chosen = &experience.chosen;
        let pool = experience.others.as_ref().map(|_| experience.pool());
        let (years, bands) = (&chosen.years, 0..chosen.bands.len());
        let by_age = kernel(chosen);
        let slopes = blended(chosen, pool.as_ref(), |panel| {
            trend(years, &all_deaths(panel), &exposures(panel), &by_age)
        });
        let (deaths, exposed) = (all_deaths(chosen), exposures(chosen));
        let mut trends = Vec::new();
        let mut shares = vec![Vec::new(); bands.len()];
        for cause in 0..chosen.causes() {
            let of_cause = |panel: &Panel| grid(panel, |deaths, _| deaths[cause]);
            let all_ages = [vec![1.0; bands.len()]];
            let slope = blended(chosen, pool.as_ref(), |panel| {
                trend(years, &of_cause(panel), &all_deaths(panel), &all_ages)
            })[0]
                .recent;
            let cause_deaths = of_cause(chosen);
            for x in bands.clone() {
                shares[x].push(start(years, &cause_deaths, &deaths, x, slope));
            }
            trends.push(slope);
        }
        Self {
            start: bands.map(|x| start(years, &deaths, &exposed, x, slopes[x].recent)).collect(),
            recent: slopes.iter().map(|slope| slope.recent).collect(),
            lasting: slopes.iter().map(|slope| slope.whole).collect(),
            shares,
            trends,
            variance: variance(chosen),
        }
    }

    /// A fit for each sex. They share their lasting slopes, which never rise, so that they neither
    /// cross nor drift apart.
    pub fn of_sexes(experiences: &[Experience]) -> Vec<Self> {
        let mut fits: Vec<Self> = experiences.iter().map(Self::alone).collect();
        let mean =
            |x: usize| fits.iter().map(|fit| fit.lasting[x]).sum::<f64>() / fits.len() as f64;
        let lasting: Vec<f64> = (0..fits[0].start.len()).map(|x| mean(x).min(0.0)).collect();
        for fit in &mut fits {
            fit.lasting.clone_from(&lasting);
        }
        fits
    }

    /// The crude rates `horizon` years after the data, by band and then cause.
    pub fn rates(&self, horizon: i32) -> Vec<Vec<f64>> {
        let fading = PERSISTENCE * (1.0 - PERSISTENCE.powi(horizon)) / (1.0 - PERSISTENCE);
        let growth: Vec<f64> = self.trends.iter().map(|slope| (slope * fading).exp()).collect();
        let of_band = |x: usize| {
            let change =
                self.lasting[x] * f64::from(horizon) + (self.recent[x] - self.lasting[x]) * fading;
            let total = (self.start[x] * change.exp()).min(super::path::MAX_LN_RATE.exp());
            let shares =
                || self.shares[x].iter().zip(&growth).map(|(share, growth)| share * growth);
            let sum: f64 = shares().sum();
            shares().map(|weight| total * share(weight, sum)).collect()
        };
        (0..self.start.len()).map(of_band).collect()
    }

    /// The standard deviation of the error in log mortality, which is the same at all ages.
    pub fn deviation(&self, horizon: i32) -> f64 {
        let h = f64::from(horizon);
        (self.variance * (h + 3.0) / 4.0 + trend_error(horizon).powi(2)).sqrt()
    }
}
