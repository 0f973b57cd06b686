//! What a fitted logit model says about itself: coefficients, fit, residuals and tests.

use std::f64::consts::TAU;

use statrs::distribution::{ChiSquared, ContinuousCDF, FisherSnedecor};

use super::estimate::Misfit;
use super::{CellStatus, Logit, Method, Regressor};
use crate::engine::numeric::margin::Margin;
use crate::engine::numeric::{deviance_residual, share};

pub struct Coefficient {
    pub column: Regressor,
    /// `None` when the data cannot tell it from the other terms.
    pub estimate: Option<f64>,
    pub std_error: Option<f64>,
    pub p_value: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Residual {
    pub cause: usize,
    pub fitted: f64,
    /// The observed log-odds, which a zero cell lacks.
    pub observed: Option<f64>,
    /// The raw residual under least squares, and the deviance residual under the likelihood.
    pub residual: f64,
}

pub struct Summary {
    pub observations: usize,
    pub parameters: usize,
    pub residual_df: usize,
    /// The residual sum of squares, or the deviance.
    pub misfit: f64,
    /// The residual variance, or Pearson's statistic over its degrees of freedom.
    pub dispersion: Option<f64>,
    pub r_squared: Option<f64>,
    pub log_likelihood: Option<f64>,
    pub aic: Option<f64>,
    method: Method,
}

/// The test of a smaller model against a larger one.
pub struct Test {
    pub statistic: f64,
    pub df: usize,
    pub p_value: f64,
}

impl Logit {
    /// Every column with its coefficient and unscaled variance, the shared ones first.
    fn columns(&self) -> impl Iterator<Item = (Regressor, f64, f64)> {
        let at = |band: usize, i: usize, column: Regressor| {
            (column, self.coefficients[band][i], self.variances[band][i])
        };
        let shared = self
            .design
            .shared
            .iter()
            .enumerate()
            .map(move |(i, &column)| at(0, self.design.local[0].len() + i, column));
        let local = self.design.local.iter().enumerate();
        shared.chain(local.flat_map(move |(band, columns)| {
            columns.iter().enumerate().map(move |(i, &column)| at(band, i, column))
        }))
    }

    pub fn coefficients(&self, summary: &Summary) -> Vec<Coefficient> {
        let (scale, margin) = match self.method {
            Method::LeastSquares => {
                (summary.dispersion, Margin::student(summary.residual_df.clamp(1, 100_000) as f64))
            }
            Method::Likelihood => (Some(1.0), Margin::Normal),
        };
        let describe = |(column, value, variance): (Regressor, f64, f64)| {
            let std_error =
                scale.map(|scale| (scale * variance).sqrt()).filter(|&error| error > 0.0);
            let p_value = std_error.map(|error| 2.0 * margin.cdf(-(value / error).abs()));
            Coefficient { column, estimate: (variance > 0.0).then_some(value), std_error, p_value }
        };
        self.columns().map(describe).collect()
    }

    pub fn residuals(&self) -> Vec<Residual> {
        let mut residuals = Vec::new();
        for band in 0..self.panel.bands.len() {
            for cell in self.cells(band) {
                let predictors = self.predictors(band, cell.year);
                let (expected, _) = cell.expected(&predictors);
                for cause in (0..predictors.len())
                    .filter(|&j| self.design.statuses[band][j] != CellStatus::Empty)
                {
                    let deaths = cell.deaths[cause];
                    let fitted = predictors[cause];
                    let observed = (deaths > 0.0).then(|| (deaths / cell.base).ln());
                    let residual = match self.method {
                        Method::LeastSquares => observed.map(|observed| observed - fitted),
                        Method::Likelihood => Some(deviance_residual(deaths, expected[cause])),
                    };
                    residuals.extend(residual.map(|residual| Residual {
                        cause,
                        fitted,
                        observed,
                        residual,
                    }));
                }
            }
        }
        residuals
    }

    pub fn summary(&self) -> Summary {
        let residuals = self.residuals();
        let observations = residuals.len();
        let n = residuals.len() as f64;
        let parameters = self.columns().filter(|&(_, _, variance)| variance > 0.0).count();
        let residual_df = observations.saturating_sub(parameters);
        let (misfit, spread, r_squared, log_likelihood, extra) = match self.method {
            Method::LeastSquares => {
                let observed = || residuals.iter().filter_map(|residual| residual.observed);
                let mean = observed().sum::<f64>() / n;
                let total: f64 = observed().map(|y| (y - mean).powi(2)).sum();
                let squares: f64 = residuals.iter().map(|residual| residual.residual.powi(2)).sum();
                let log_likelihood =
                    (residual_df > 0).then(|| -n / 2.0 * ((TAU * squares / n).ln() + 1.0));
                (squares, squares, Some(1.0 - share(squares, total)), log_likelihood, 1.0)
            }
            Method::Likelihood => {
                let Misfit { deviance, pearson } = self.misfit();
                (
                    deviance,
                    pearson,
                    None,
                    Some(self.saturated_log_likelihood() - deviance / 2.0),
                    0.0,
                )
            }
        };
        Summary {
            dispersion: (residual_df > 0).then(|| spread / residual_df as f64),
            aic: log_likelihood.map(|value| 2.0 * (parameters as f64 + extra - value)),
            method: self.method,
            observations,
            parameters,
            residual_df,
            misfit,
            r_squared,
            log_likelihood,
        }
    }

    /// A multinomial is a set of Poisson counts given their total.
    fn saturated_log_likelihood(&self) -> f64 {
        let poisson = |count: f64| {
            if count > 0.0 { count * count.ln() - count - libm::lgamma(count + 1.0) } else { 0.0 }
        };
        let cells = (0..self.panel.bands.len()).flat_map(|band| self.cells(band));
        cells
            .map(|cell| {
                let given = if cell.by_rates {
                    0.0
                } else {
                    poisson(cell.base) - poisson(cell.base + cell.deaths.iter().sum::<f64>())
                };
                cell.deaths.iter().map(|&deaths| poisson(deaths)).sum::<f64>() + given
            })
            .sum()
    }
}

impl Summary {
    /// The F test, or the likelihood-ratio test, of `smaller` within this model.
    pub fn test_of(&self, smaller: &Self) -> Option<Test> {
        let df = smaller.residual_df.checked_sub(self.residual_df).filter(|&df| df > 0)?;
        let fall = (smaller.misfit - self.misfit).max(0.0);
        Some(match self.method {
            Method::LeastSquares => {
                let statistic =
                    fall / df as f64 / self.dispersion.filter(|&variance| variance > 0.0)?;
                Test {
                    statistic,
                    df,
                    p_value: FisherSnedecor::new(df as f64, self.residual_df as f64)
                        .ok()?
                        .sf(statistic),
                }
            }
            Method::Likelihood => {
                Test { statistic: fall, df, p_value: ChiSquared::new(df as f64).ok()?.sf(fall) }
            }
        })
    }
}
