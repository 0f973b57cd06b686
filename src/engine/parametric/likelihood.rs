//! The Poisson likelihood of each band's deaths by cause, given its exposure.

use std::sync::LazyLock;

use super::Model;
use crate::engine::numeric::quadrature::{Node, gauss_legendre};
use crate::engine::numeric::{poisson_deviance, probability};
use crate::engine::panel::Counts;
use crate::engine::table::Band;

/// Closed age bands, with their deaths and exposures.
#[derive(Clone, Debug)]
pub struct Sample {
    pub bands: Vec<Band>,
    pub counts: Counts,
}

/// Over five years its relative error is below 1e-4 for forces up to 0.5.
static RULE: LazyLock<Vec<Node>> = LazyLock::new(|| gauss_legendre(3));

impl Sample {
    /// The model's central death rates by band and then cause: its deaths over its person-years.
    pub fn rates(&self, model: &Model) -> Option<Vec<Vec<f64>>> {
        let joint = model.joint().ok()?;
        let mut entry = joint.ln_survival(f64::from(self.bands[0].start));
        let mut rows = Vec::with_capacity(self.bands.len());
        for band in &self.bands {
            let start = f64::from(band.start);
            let width = band.nominal_width();
            let pieces = (width / 5.0).ceil();
            let mut row = vec![0.0; model.laws.len()];
            let mut lived = 0.0;
            for piece in 0..pieces as u32 {
                for &Node { at, weight } in RULE.iter() {
                    let age = start + width * (f64::from(piece) + at) / pieces;
                    for (sum, density) in row.iter_mut().zip(joint.densities(age, entry)) {
                        *sum += weight * density;
                    }
                    lived += weight * width / pieces * (joint.ln_survival(age) - entry).exp();
                }
            }
            // The quadrature only splits the deaths; their total is exact.
            let exit = joint.ln_survival(start + width);
            let scale = probability(entry - exit) / row.iter().sum::<f64>() / lived;
            for rate in &mut row {
                *rate *= scale;
            }
            if !row.iter().all(|rate| rate.is_finite() && *rate > 0.0) {
                return None;
            }
            rows.push(row);
            entry = exit;
        }
        Some(rows)
    }

    /// The deaths that rates imply, band after band.
    pub fn expected(&self, rates: &[Vec<f64>]) -> Vec<f64> {
        let bands = rates.iter().zip(&self.counts.exposures);
        bands.flat_map(|(rates, exposure)| rates.iter().map(move |rate| rate * exposure)).collect()
    }

    /// Against a model that fits every cell exactly.
    pub fn deviance(&self, rates: &[Vec<f64>]) -> f64 {
        let cells = self.counts.deaths.iter().flatten().zip(self.expected(rates));
        cells.map(|(&deaths, expected)| poisson_deviance(deaths, expected)).sum()
    }

    pub fn log_likelihood(&self, rates: &[Vec<f64>]) -> f64 {
        let deaths = self.counts.deaths.iter().flatten().filter(|&&deaths| deaths > 0.0);
        let saturated: f64 = deaths.map(|&d| d * d.ln() - d - libm::lgamma(d + 1.0)).sum();
        saturated - self.deviance(rates) / 2.0
    }
}
