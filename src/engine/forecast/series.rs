//! The time-series model: `K` is a random walk with drift and `k` is AR(1) with a constant,
//! estimated together over the sexes as seemingly unrelated regressions (Zellner 1962).

use nalgebra::{DMatrix, DVector};

/// An explosive autoregression is held at this.
pub const MAX_AR: f64 = 0.99;

/// `x' = constant + ar x + error`. A random walk has `ar` 1, and its drift as the constant.
#[derive(Clone, Debug)]
pub struct Process {
    pub constant: f64,
    pub ar: f64,
    /// The estimate of `ar` before it was held, if it had to be.
    pub explosive: Option<f64>,
    pub residuals: Vec<f64>,
    /// What it was fitted to.
    pub series: Vec<f64>,
}

/// A series with its gaps filled by straight lines. For a random walk that leaves the drift and the
/// sum of squares as they should be: a gap of g steps adds (change - g drift)² / g.
pub fn on_even_steps(values: &[f64], years: &[i32], step: i32) -> Vec<f64> {
    let mut series = vec![values[0]];
    for (pair, years) in values.windows(2).zip(years.windows(2)) {
        let steps = (years[1] - years[0]) / step;
        series.extend(
            (1..steps).map(|i| pair[0] + (pair[1] - pair[0]) * f64::from(i) / f64::from(steps)),
        );
        series.push(pair[1]);
    }
    series
}

impl Process {
    /// With its own constant in every equation, the joint estimate leaves residuals of mean 0.
    fn with_ar(series: &[f64], ar: f64, explosive: Option<f64>) -> Self {
        let steps: Vec<f64> = series.windows(2).map(|pair| pair[1] - ar * pair[0]).collect();
        let constant = steps.iter().sum::<f64>() / steps.len() as f64;
        Self {
            constant,
            ar,
            explosive,
            residuals: steps.iter().map(|step| step - constant).collect(),
            series: series.to_vec(),
        }
    }

    pub fn walk(series: &[f64]) -> Self {
        Self::with_ar(series, 1.0, None)
    }
}

fn centred(values: &[f64]) -> DVector<f64> {
    let values = DVector::from_column_slice(values);
    values.add_scalar(-values.mean())
}

/// Fits an AR(1) to each of `series` by feasible generalised least squares, their errors being
/// correlated with each other's and with those of the `walks`.
pub fn autoregressions(series: &[&[f64]], walks: &[&Process]) -> Vec<Process> {
    let live: Vec<usize> =
        (0..series.len()).filter(|&i| series[i].iter().any(|&k| k != 0.0)).collect();
    let lagged: Vec<DVector<f64>> =
        live.iter().map(|&i| centred(&series[i][..series[i].len() - 1])).collect();
    let mut responses: Vec<DVector<f64>> = live.iter().map(|&i| centred(&series[i][1..])).collect();
    responses.extend(
        walks
            .iter()
            .map(|walk| centred(&walk.residuals))
            .filter(|residuals| residuals.norm() > 0.0),
    );
    let apart: Vec<f64> = lagged
        .iter()
        .zip(&responses)
        .map(|(x, y)| x.dot(y) / x.norm_squared().max(1e-300))
        .collect();

    let together = || {
        let residuals: Vec<DVector<f64>> = (responses.iter().enumerate())
            .map(|(i, y)| lagged.get(i).map_or(y.clone(), |x| y - x * apart[i]))
            .collect();
        // With few years the errors' covariance cannot be estimated, and each series stands alone.
        let enough = residuals.first()?.len() >= residuals.len() + 4;
        let errors = DMatrix::from_columns(&residuals);
        if !enough {
            return None;
        }
        let precision = errors.tr_mul(&errors).cholesky()?.inverse();
        let matrix = DMatrix::from_fn(live.len(), live.len(), |i, j| {
            precision[(i, j)] * lagged[i].dot(&lagged[j])
        });
        let right = DVector::from_fn(live.len(), |i, _| {
            responses.iter().enumerate().map(|(j, y)| precision[(i, j)] * lagged[i].dot(y)).sum()
        });
        Some(matrix.cholesky()?.solve(&right).iter().copied().collect::<Vec<f64>>())
    };
    let estimates = together()
        .filter(|estimates| estimates.iter().all(|ar| ar.is_finite()))
        .unwrap_or_else(|| apart.clone());
    let process = |(i, series): (usize, &&[f64])| {
        let ar =
            live.iter().position(|&known| known == i).map_or(0.0, |position| estimates[position]);
        if ar.abs() < 1.0 {
            Process::with_ar(series, ar, None)
        } else {
            Process::with_ar(series, MAX_AR.copysign(ar), Some(ar))
        }
    };
    series.iter().enumerate().map(process).collect()
}
