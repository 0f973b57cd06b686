//! Forecasts by cause, with the all-cause forecast beside them.

mod backtest;
mod fits;
mod setup;
mod years;

use anyhow::Result;
use serde::Serialize;

use super::{Analysis, Answer, ByName};
use crate::data::Sex;
use crate::engine::forecast::Simulation;
use crate::engine::progress::Progress;
use crate::engine::table::{Band, Rates};
use crate::names;
use crate::scenario::{ForecastSettings, HorizonSettings, Scenario, Section};
use crate::study::Workspace;
use crate::warning::ForecastNote;

pub use backtest::{BacktestScore, BacktestYear};
pub use fits::{AgeParameters, CauseModel, FittedModels, YearParameters};
pub use setup::{ForecastTerms, ObservedYear, Setup};
pub use years::{ForecastYear, PeriodFigures, PredictionInterval};

const DEFAULT_PATHS_IN_BACKTEST: u32 = 500;

/// With fewer paths, under five lie beyond each limit of a 95% interval.
const ENOUGH_PATHS: usize = 200;

/// Mortality by cause in the years after the data.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MortalityForecast {
    #[serde(flatten)]
    pub(crate) terms: ForecastTerms,
    pub(crate) simulation: Simulated,
    /// By sex, then year.
    pub years: Vec<ForecastYear>,
    /// In a backtest, how the forecast fared.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub backtest: Option<Vec<BacktestScore>>,
    /// The same year by year.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub backtest_years: Option<Vec<BacktestYear>>,
    /// The fitted parameters.
    #[serde(flatten)]
    pub model: FittedModels,
    /// Crude death rates under the shocks.
    pub rates: Vec<ForecastRates>,
    #[serde(skip)]
    pub(crate) observed: Vec<ObservedYear>,
    #[serde(skip)]
    pub(crate) drawn: Drawn,
}

/// How the intervals were made.
#[derive(Clone, Debug, Serialize)]
pub struct Simulated {
    pub paths: usize,
    pub bootstrap: usize,
    pub seed: u64,
}

/// Crude central death rates in one band and year.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ForecastRates {
    /// The calendar year.
    pub year: i32,
    /// The sex.
    pub sex: Sex,
    /// The band of ages.
    pub age: Band,
    /// From all causes.
    pub total: f64,
    /// By cause.
    pub rate: ByName,
}

/// What the charts show of the first sex.
#[derive(Clone, Debug)]
pub struct Drawn {
    /// The cause whose parameters and residuals are drawn.
    pub cause: String,
    /// Its deviance residuals by band, then year.
    pub residuals: Vec<Vec<f64>>,
    pub bands: Vec<Band>,
    /// The last year's exposures, as a standard population.
    pub standard: Vec<f64>,
}

impl Analysis for MortalityForecast {
    const SECTIONS: &[&Section] = &[&HorizonSettings::SECTION, &ForecastSettings::SECTION];

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let settings = &scenario.forecast;
        let is_backtest = settings.backtest.is_some();
        let asked = if is_backtest { &scenario.unshocked() } else { scenario };
        let setup = Setup::new(workspace, asked, settings.backtest, None, progress)?;
        let model = &setup.fitted.model;
        let mut warnings = setup.warnings();

        let usual_paths = if is_backtest { DEFAULT_PATHS_IN_BACKTEST } else { settings.paths() };
        let simulation = Simulation {
            paths: settings.paths.unwrap_or(usual_paths) as usize,
            replicates: settings.bootstrap() as usize,
            seed: settings.seed().into(),
        };
        let paths = simulation.paths.max(simulation.replicates);
        let mut intervals = vec![Vec::new(); model.experiences.len()];
        if paths > 0 {
            intervals = simulation.run(model, &setup.outlook(setup.to), progress)?;
            if paths < ENOUGH_PATHS {
                warnings.push(ForecastNote::FewPaths(paths));
            }
        }

        let mut years = Vec::new();
        let mut observed = Vec::new();
        let mut scored = Vec::new();
        for (sex, intervals) in intervals.iter().enumerate() {
            let forecast = years::years(&setup, sex, intervals, &mut warnings, progress)?;
            let actual = setup.observed(sex)?;
            scored.extend(backtest::compare(&forecast, &actual));
            years.extend(forecast);
            observed.extend(actual);
        }
        let result = Self {
            terms: setup.terms(),
            simulation: Simulated {
                paths,
                bootstrap: simulation.replicates,
                seed: simulation.seed,
            },
            years,
            backtest: is_backtest.then(|| backtest::scores(&scored)),
            backtest_years: is_backtest.then_some(scored),
            model: FittedModels::of(&setup),
            rates: rates(&setup),
            observed,
            drawn: drawn(&setup)?,
        };
        Ok(Answer::new(setup.assumptions, warnings, result))
    }

    fn complete(scenario: &mut Scenario, _: &[String]) {
        scenario.use_whole_series();
    }
}

fn rates(setup: &Setup) -> Vec<ForecastRates> {
    let model = &setup.fitted.model;
    let outlook = setup.outlook(setup.to);
    let mut rows = Vec::new();
    for sex in 0..model.experiences.len() {
        let future = model.central(sex, &outlook);
        for year in model.panel().last_year() + 1..=setup.to {
            let Rates { bands, rates } = future.scenario(year);
            for (age, rates) in bands.into_iter().zip(rates) {
                rows.push(ForecastRates {
                    year,
                    sex: setup.sex(sex),
                    age,
                    total: rates.iter().sum(),
                    rate: ByName::new(&setup.assumptions.causes, rates),
                });
            }
        }
    }
    rows
}

fn drawn(setup: &Setup) -> Result<Drawn> {
    let causes = &setup.fitted.origin.causes;
    let model = &setup.fitted.model;
    let panel = model.panel();
    let cause = match &setup.assumptions.scenario.forecast.cause {
        Some(name) => names::find("cause", name.as_str(), causes)?,
        None => 0,
    };
    Ok(Drawn {
        cause: causes[cause].clone(),
        residuals: model.by_cause[0][cause].residuals.clone(),
        bands: panel.bands.clone(),
        standard: panel.counts[panel.years.len() - 1].exposures.clone(),
    })
}
