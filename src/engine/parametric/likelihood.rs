//! The multinomial likelihood of grouped deaths and survivors (Valdez's equation 20).

use std::sync::LazyLock;

use super::Model;
use crate::engine::numeric::probability;
use crate::engine::numeric::quadrature::{Node, gauss_legendre};
use crate::engine::table::Band;

/// Closed age bands, each with its deaths by cause and its survivors.
#[derive(Clone, Debug)]
pub struct Sample {
    pub bands: Vec<Band>,
    /// By band: the deaths by cause, then the survivors.
    pub counts: Vec<Vec<f64>>,
}

static RULE: LazyLock<Vec<Node>> = LazyLock::new(|| gauss_legendre(3));

impl Sample {
    /// Deaths by cause followed by survivors, among the `E/n + D/2` who enter a band of width `n`.
    pub fn deaths_and_survivors(band: Band, deaths: &[f64], exposure: f64) -> Vec<f64> {
        let survivors = exposure / band.nominal_width() - deaths.iter().sum::<f64>() / 2.0;
        deaths.iter().copied().chain([survivors]).collect()
    }

    /// The model's probabilities of death by cause and of survival, given entry to the band, laid
    /// out like `counts`.
    pub fn probabilities(&self, model: &Model) -> Option<Vec<Vec<f64>>> {
        let joint = model.joint().ok()?;
        let mut entry = joint.ln_survival(f64::from(self.bands[0].start));
        let mut rows = Vec::with_capacity(self.bands.len());
        for band in &self.bands {
            let start = f64::from(band.start);
            let width = band.nominal_width();
            let pieces = (width / 5.0).ceil();
            let mut row = vec![0.0; model.laws.len()];
            for (piece, &Node { at: node, weight }) in
                (0..pieces as u32).flat_map(|piece| RULE.iter().map(move |point| (piece, point)))
            {
                let densities =
                    joint.densities(start + width * (f64::from(piece) + node) / pieces, entry);
                for (sum, density) in row.iter_mut().zip(densities) {
                    *sum += weight * density;
                }
            }
            // The quadrature only splits the deaths; their total is exact.
            let exit = joint.ln_survival(start + width);
            let scale = probability(entry - exit) / row.iter().sum::<f64>();
            for q in row.iter_mut() {
                *q *= scale;
            }
            row.push((exit - entry).exp());
            if !row.iter().all(|p| p.is_finite() && *p > 0.0) {
                return None;
            }
            rows.push(row);
            entry = exit;
        }
        Some(rows)
    }

    /// The share of each band's entrants who die of each cause, and who survive.
    pub fn observed(&self) -> Vec<Vec<f64>> {
        let shares =
            |row: &Vec<f64>| row.iter().map(|count| count / row.iter().sum::<f64>()).collect();
        self.counts.iter().map(shares).collect()
    }

    pub fn log_likelihood(&self, probabilities: &[Vec<f64>]) -> f64 {
        let cells = self.counts.iter().flatten().zip(probabilities.iter().flatten());
        cells.filter(|(count, _)| **count > 0.0).map(|(count, p)| count * p.ln()).sum()
    }
}
