//! Sampling error, where deaths are Poisson counts.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Poisson};

use super::curve::{MONTHS, Survival};
use super::numeric::share;
use super::panel::Counts;
use super::table::Band;

/// The normal deviate of a 95% interval.
pub const DEVIATE: f64 = 1.959_963_984_540_054;

/// Each replicate has its own stream, so that a seed gives the same draws on any number of threads.
pub fn stream(seed: u64, replicate: usize) -> ChaCha8Rng {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    rng.set_stream(replicate as u64);
    rng
}

/// One replicate of the deaths, the same on every run.
pub fn redraw(deaths: &mut [Vec<f64>], replicate: usize) {
    redraw_from(deaths, &mut stream(1, replicate));
}

/// Deaths drawn about those observed.
pub fn redraw_from(deaths: &mut [Vec<f64>], rng: &mut ChaCha8Rng) {
    for count in deaths.iter_mut().flatten() {
        *count = Poisson::new(*count).map_or(*count, |poisson| poisson.sample(rng));
    }
}

/// The estimate, plus and minus 1.96 standard deviations of its replicates. It does not cross 0
/// unless one of them does.
pub fn interval(estimate: f64, replicates: &[f64]) -> Option<[f64; 2]> {
    let count = replicates.len() as f64;
    let mean = replicates.iter().sum::<f64>() / count;
    let reach = DEVIATE
        * (replicates.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0))
            .sqrt();
    let all = || replicates.iter().chain([&estimate]);
    let floor = if all().all(|&value| value >= 0.0) { 0.0 } else { f64::NEG_INFINITY };
    let ceiling = if all().all(|&value| value <= 0.0) { 0.0 } else { f64::INFINITY };
    reach.is_finite().then(|| [(estimate - reach).max(floor), (estimate + reach).min(ceiling)])
}

/// The standard error of the expectancy at the first age, by the delta method. A band's rate moves
/// it by -∫ S e over the band, and has the variance D / E².
pub fn standard_error(survival: &Survival, bands: &[Band], counts: &Counts) -> f64 {
    let expectancies = survival.expectancies();
    let years_left = |month: usize| survival.ln_at_month(month).exp() * expectancies[month];
    let month_of = |age: u32| survival.position(age.into()) as usize;
    let variance = |(x, band): (usize, &Band)| {
        // The last band's rate goes on to the limit, or sets the rates that do.
        let end = match band.end {
            Some(end) if x + 1 < bands.len() => end,
            _ => survival.limit(),
        };
        let months = month_of(band.start)..month_of(end);
        let effect: f64 =
            months.map(|month| f64::midpoint(years_left(month), years_left(month + 1))).sum();
        share(effect / MONTHS as f64, counts.exposures[x]).powi(2)
            * counts.deaths[x].iter().sum::<f64>()
    };
    bands.iter().enumerate().map(variance).sum::<f64>().sqrt()
}
