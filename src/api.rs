//! The library's public face. It is kept small, because every item here is a promise.

use std::sync::Arc;

use crate::Error;
use crate::engine::copula::{self, Correlations, DEFAULT_DF, Family, Pair, Strength};
use crate::engine::progress::Progress;
use crate::engine::shock::Basis;
use crate::engine::value::Figures;
use crate::error::refuse;
use crate::scenario::{self, Rate, ShockSpec};
use crate::study::Workspace;

/// A what-if: data, a copula, shocks and a valuation basis. It is checked when it is run.
///
/// A scenario and its clones share what they have read and solved, so running one again with
/// other shocks or interest is quick.
#[derive(Clone)]
pub struct Scenario {
    settings: scenario::Scenario,
    workspace: Arc<Workspace>,
}

impl std::fmt::Debug for Scenario {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", scenario::Flags::of(&self.settings, &[]))
    }
}

impl Scenario {
    /// Starts from a data file, a built-in name or a scenario file, as the commands do.
    pub fn open(data: &str) -> Result<Self, Error> {
        Self::wrap(scenario::Scenario::open(data))
    }

    /// Reads the text of a scenario file, which can hold every setting that the commands have.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        Self::wrap(scenario::Scenario::from_toml(text))
    }

    fn wrap(settings: anyhow::Result<scenario::Scenario>) -> Result<Self, Error> {
        Ok(Self { settings: settings.map_err(Error::new)?, workspace: Arc::default() })
    }

    /// Joins all pairs of causes alike.
    #[must_use]
    pub fn copula(mut self, family: Family, strength: Strength) -> Self {
        self.settings.dependence.copula = Some(family);
        self.settings.dependence.set_strength(strength);
        self
    }

    /// Multiplies a cause, or `all`, at every age, in place of any earlier shock on it.
    #[must_use]
    pub fn shock(mut self, cause: &str, factor: f64, basis: Basis) -> Self {
        self.settings.replace_shocks(
            vec![ShockSpec::scale(scenario::Name::new(cause), factor).or_on(basis)],
            &[],
        );
        self
    }

    /// Removes a cause.
    #[must_use]
    pub fn eliminate(self, cause: &str) -> Self {
        self.shock(cause, 0.0, Basis::Q)
    }

    /// Sets the valuation age and the yearly rate of interest.
    #[must_use]
    pub fn valuation(mut self, age: f64, interest: f64) -> Self {
        self.settings.valuation = scenario::ValuationSettings {
            interest: Some(Rate(interest)),
            force_of_interest: None,
            age: Some(age),
        };
        self
    }

    /// Reads the data, solves for the net survivals and applies the shocks.
    pub fn run(&self) -> Result<Outcome, Error> {
        let progress = Progress::default();
        let study = self.workspace.study(&self.settings, &progress).map_err(Error::new)?;
        let survival = study.survival(&study.shocks(), &progress).map_err(Error::new)?;
        Ok(Outcome {
            causes: study.causes().to_vec(),
            baseline: study.unshocked,
            scenario: study.figures(&survival),
            gain: study.gain(&survival),
            residual: study.net.residual().size,
            warnings: study.whole_life_warnings(&survival).sentences(),
        })
    }
}

/// The result of running a [`Scenario`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The causes' names.
    pub causes: Vec<String>,
    /// The figures with no shock.
    pub baseline: Figures,
    /// The figures under the shocks.
    pub scenario: Figures,
    /// The scenario's figures less the baseline's.
    pub gain: Figures,
    /// The solver's check: the worst relative gap between the copula's survival and the table's.
    pub residual: f64,
    /// Every assumption, repair and failure to converge. Show these with the figures.
    pub warnings: Vec<String>,
}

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
            return Err(Error::new(anyhow::anyhow!(
                "{u:?} is not a point of this copula: give {} probabilities from 0 to 1",
                self.dimension
            )));
        }
        Ok(self.inner.cdf(u))
    }
}
