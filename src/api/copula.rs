//! A copula apart from any table.

use crate::engine::copula::{self, Correlations, DEFAULT_DF, Family, Pair, Strength};
use crate::error::{Error, ErrorKind, refuse};

/// A copula on its own, for evaluating its distribution function.
#[derive(Debug)]
pub struct Copula {
    inner: copula::Copula,
    dimension: usize,
}

impl Copula {
    /// A copula that joins all pairs alike. A t copula made this way has 3 degrees of freedom.
    pub fn new(family: Family, strength: Strength, dimension: usize) -> Result<Self, Error> {
        let inner = Pair::new(family, strength, DEFAULT_DF)
            .and_then(|pair| copula::Copula::exchangeable(pair, dimension));
        Ok(Self { inner: inner.map_err(|error| Error::new(error.into()))?, dimension })
    }

    /// A t copula if `df` is given and otherwise a Gaussian one, with the correlations in the
    /// order 12, 13, ..., 23, ...
    pub fn elliptical(correlations: &[f64], df: Option<f64>) -> Result<Self, Error> {
        let dimension = (2 * correlations.len()).isqrt() + 1;
        let build = || {
            if correlations.is_empty() || dimension * (dimension - 1) != 2 * correlations.len() {
                refuse!(
                    "{} correlations do not fill a matrix: give one for each pair",
                    correlations.len()
                );
            }
            let pair = |rho| {
                Pair::new(
                    if df.is_some() { Family::T } else { Family::Gaussian },
                    Strength::Parameter(rho),
                    df.unwrap_or(DEFAULT_DF),
                )
            };
            let mut matrix = Correlations::equal(dimension, 0.0);
            for ((i, j), &rho) in matrix.pairs().zip(correlations) {
                matrix.set(i, j, pair(rho)?.parameter);
            }
            Ok(copula::Copula::elliptical(pair(0.0)?, matrix)?)
        };
        Ok(Self { inner: build().map_err(Error::new)?, dimension })
    }

    /// `C(u)`, with relative accuracy in the tails.
    pub fn cdf(&self, u: &[f64]) -> Result<f64, Error> {
        if u.len() != self.dimension || !u.iter().all(|u| (0.0..=1.0).contains(u)) {
            return Err(Error::new(ErrorKind::Usage.error(format!(
                "{u:?} is not a point of this copula: give {} probabilities from 0 to 1",
                self.dimension
            ))));
        }
        Ok(self.inner.cdf(u))
    }
}
