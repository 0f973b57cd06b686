//! The multinomial logit model of causes (Valter): `ln(Q_j / p)` is linear in cause, age and time.

mod arrow;
mod design;
mod estimate;
mod formula;
mod reach;
mod summary;
#[cfg(test)]
mod tests;

use nalgebra::DVector;

pub use design::{CellStatus, Regressor};
pub use formula::Formula;
pub use reach::{MAX_ERROR, MIN_YEARS};
pub use summary::{Residual, Summary};

use super::panel::Panel;
use super::table::Rates;
use crate::names::named_enum;
use design::Design;

named_enum! {
    #[derive(Default)]
    pub enum Method ("method") {
        /// Multinomial maximum likelihood.
        #[default]
        Likelihood = "mle" | "ml",
        /// Least squares on the observed log-odds.
        LeastSquares = "ols",
    }
}

/// No fitted odds or rate goes above `e^5`, however far a trend is carried.
const MAX_PREDICTOR: f64 = 5.0;

#[derive(Debug)]
pub struct Logit {
    pub panel: Panel,
    pub method: Method,
    /// By band, whether its log rates are modelled because it has no odds: the open group, and
    /// any band that nearly nobody survives.
    pub by_rates: Vec<bool>,
    pub converged: bool,
    /// By band and then cause, the years for which a trend goes on after the data.
    reaches: Vec<Vec<i32>>,
    design: Design,
    coefficients: Vec<DVector<f64>>,
    variances: Vec<DVector<f64>>,
}

impl Logit {
    fn time(&self, year: i32) -> f64 {
        f64::from(year - self.panel.years[0] + 1)
    }

    /// The year after which a cell is held, because its trend is too unsure to go further.
    pub fn trends_until(&self, band: usize, cause: usize) -> i32 {
        self.panel.last_year().saturating_add(self.reaches[band][cause])
    }

    pub fn statuses(&self) -> &[Vec<CellStatus>] {
        &self.design.statuses
    }

    /// Each cause's log-odds, or log rate, in one band and year.
    pub fn predictors(&self, band: usize, year: i32) -> Vec<f64> {
        let predictor = |(cause, status): (usize, &CellStatus)| match status {
            CellStatus::Empty => f64::NEG_INFINITY,
            _ => self
                .design
                .row(band, cause, self.time(year.min(self.trends_until(band, cause))))
                .map(|(i, x)| x * self.coefficients[band][i])
                .sum(),
        };
        self.design.statuses[band].iter().enumerate().map(predictor).collect()
    }

    /// The model's central death rates in any year from the first on.
    pub fn rates(&self, year: i32) -> Rates {
        let of_band = |(i, band): (usize, &super::table::Band)| {
            let odds: Vec<f64> =
                self.predictors(i, year).iter().map(|eta| eta.min(MAX_PREDICTOR).exp()).collect();
            // With deaths at mid-band the odds are n m_j / (1 - n m / 2); this inverts that.
            let years = if self.by_rates[i] {
                1.0
            } else {
                band.nominal_width() * (1.0 + odds.iter().sum::<f64>() / 2.0)
            };
            odds.iter().map(|odds| odds / years).collect()
        };
        self.panel.modelled(self.panel.bands.iter().enumerate().map(of_band).collect())
    }
}
