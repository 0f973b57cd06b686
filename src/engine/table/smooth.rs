//! Kernel smoothing of thin data over age.

use super::Band;
use crate::engine::numeric::share;

/// The standard deviation of the Gaussian kernel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bandwidth {
    /// Chosen by leave-one-out cross-validation.
    Auto,
    Years(f64),
}

struct Sample<'a> {
    bands: &'a [Band],
    exposures: &'a [f64],
    /// The bands that take part: all but age 0 and the open group.
    members: Vec<usize>,
}

/// A band's deaths and exposure times its kernel weight, `gap` years from the band being fitted.
struct Neighbour {
    gap: f64,
    deaths: f64,
    exposure: f64,
}

impl Sample<'_> {
    /// The rate in one band by a local log-linear Poisson fit. A local mean would flatten the
    /// steep rise with age, and so lower old-age mortality.
    fn rate(&self, deaths: &[f64], at: usize, years: f64, leave_out: bool) -> f64 {
        let neighbours: Vec<Neighbour> = (self.members.iter())
            .filter(|&&i| !(leave_out && i == at))
            .map(|&i| (i, self.bands[i].middle() - self.bands[at].middle()))
            .filter(|(_, gap)| gap.abs() < 8.0 * years)
            .map(|(i, gap)| (i, gap, (-0.5 * (gap / years).powi(2)).exp()))
            .map(|(i, gap, weight)| Neighbour {
                gap,
                deaths: weight * deaths[i],
                exposure: weight * self.exposures[i],
            })
            .collect();
        let dead: f64 = neighbours.iter().map(|n| n.deaths).sum();
        let mean_gap = share(neighbours.iter().map(|n| n.gap * n.deaths).sum(), dead);
        let mut slope = 0.0_f64;
        let mut exposed = 0.0;
        for _ in 0..8 {
            let mut moments = [0.0; 3];
            for &Neighbour { gap, exposure, .. } in &neighbours {
                let weight = exposure * (slope * gap).exp();
                moments = [
                    moments[0] + weight,
                    moments[1] + weight * gap,
                    moments[2] + weight * gap * gap,
                ];
            }
            exposed = moments[0];
            let mean = share(moments[1], exposed);
            let variance = share(moments[2], exposed) - mean * mean;
            slope = (slope + (mean_gap - mean) / (variance + 1e-3)).clamp(-0.3, 0.3);
        }
        share(dead, exposed)
    }

    /// The Poisson deviance of each band's deaths as predicted from the others, less a constant.
    fn prediction_error(&self, deaths: &[f64], years: f64) -> f64 {
        let floor =
            1e-6 * deaths.iter().sum::<f64>() / self.members.len() as f64 + f64::MIN_POSITIVE;
        let error = |&i: &usize| {
            let expected = (self.rate(deaths, i, years, true) * self.exposures[i]).max(floor);
            expected - deaths[i] * expected.ln()
        };
        self.members.iter().map(error).sum()
    }
}

impl Bandwidth {
    /// Smooths `deaths` (by band, then cause) in place, keeping each cause's total.
    /// Returns the bandwidth used.
    pub fn smooth(self, bands: &[Band], exposures: &[f64], deaths: &mut [Vec<f64>]) -> f64 {
        let members =
            (0..bands.len()).filter(|&i| bands[i].start > 0 && bands[i].end.is_some()).collect();
        let sample = Sample { bands, exposures, members };
        let columns: Vec<Vec<f64>> =
            (0..deaths[0].len()).map(|j| deaths.iter().map(|band| band[j]).collect()).collect();
        let years = match self {
            Self::Years(years) => years,
            Self::Auto => {
                let widest =
                    sample.members.iter().map(|&i| bands[i].nominal_width()).fold(1.0, f64::max);
                let error = |years: f64| {
                    columns.iter().map(|column| sample.prediction_error(column, years)).sum::<f64>()
                };
                let candidates = [0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0]
                    .map(|h| (h * widest, error(h * widest)));
                candidates
                    .into_iter()
                    .min_by(|(_, a), (_, b)| a.total_cmp(b))
                    .map_or(widest, |(years, _)| years)
            }
        };
        for (cause, column) in columns.iter().enumerate() {
            let fitted: Vec<f64> = sample
                .members
                .iter()
                .map(|&i| sample.rate(column, i, years, false) * exposures[i])
                .collect();
            let scale = share(sample.members.iter().map(|&i| column[i]).sum(), fitted.iter().sum());
            for (&i, value) in sample.members.iter().zip(fitted) {
                deaths[i][cause] = value * scale;
            }
        }
        years
    }
}
