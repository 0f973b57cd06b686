//! Forecasts by cause, with the all-cause forecast beside them.

mod backtest;
mod fits;
mod period;
mod rolling;
mod setup;
mod years;

use anyhow::Result;
use serde::Serialize;

use super::{Analysis, Answer, ByName, Reads};
use crate::data::Sex;
use crate::engine::forecast::Simulation;
use crate::engine::numeric::share;
use crate::engine::progress::Progress;
use crate::engine::table::{Band, Rates};
use crate::names;
use crate::scenario::{AnySetting, ForecastSettings, HorizonSettings, Scenario, Section};
use crate::sorting;
use crate::study::Workspace;
use crate::warning::{ForecastNote, Warnings, Why};

pub use backtest::{BacktestScore, BacktestYear};
pub use fits::{AgeParameters, CauseModel, FittedModels, ShareTrend, YearParameters};
pub use period::Period;
pub use rolling::RollingScore;
pub use setup::{ForecastTerms, ObservedYear, Setup};
use years::Shown;
pub use years::{ForecastYear, PeriodFigures, PredictionInterval};
pub(crate) use years::{Wanted, years};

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
    /// With `rolling`, how each model fared from every origin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rolling: Option<Vec<RollingScore>>,
    /// The causes' shares of deaths, by sex and then year, observed and then forecast.
    pub shares: Vec<CauseShares>,
    /// The fitted parameters.
    #[serde(flatten)]
    pub model: FittedModels,
    /// Crude death rates under the shocks.
    pub rates: Vec<ForecastRates>,
    #[serde(skip)]
    pub(crate) observed: Vec<ObservedYear>,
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

/// How the deaths of one year's life table are shared among the causes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CauseShares {
    /// The calendar year.
    pub year: i32,
    /// The sex.
    pub sex: Sex,
    /// Whether the year is one of the data, and not a forecast under the shocks.
    pub observed: bool,
    /// By cause.
    pub share: ByName,
}

/// What the charts show of the first sex.
#[derive(Clone, Debug, Serialize)]
pub struct Drawn {
    /// The cause whose parameters and residuals are drawn.
    pub cause: String,
    /// Its deviance residuals by band, then year.
    pub residuals: Vec<Vec<f64>>,
    #[serde(skip)]
    pub years: Vec<i32>,
    #[serde(skip)]
    pub bands: Vec<Band>,
    /// The last year's exposures, as a standard population.
    #[serde(skip)]
    pub standard: Vec<f64>,
}

impl Analysis for MortalityForecast {
    const SPANS_YEARS: bool = true;
    const COUNTS_DEATHS: bool = false;
    const SECTIONS: &[&Section] = &[&HorizonSettings::SECTION, &ForecastSettings::SECTION];

    fn read(reads: &mut Reads<'_>) {
        let scenario = reads.scenario;
        let settings = &scenario.forecast;
        reads.forecast().valuation();
        if settings.backtest.is_some() {
            reads.skip_shocks(Why::Backtest).skip(HorizonSettings::SECTION.settings, Why::Backtest);
        } else {
            reads.shocks().only_if(
                scenario.is_shocked(),
                &[&HorizonSettings::SHOCK_FROM],
                Why::NoShock,
            );
        }
        let is_simulated = paths(settings).max(settings.bootstrap()) > 0;
        reads.only_if(is_simulated || settings.rolling, &[&ForecastSettings::SEED], Why::NoPaths);
        if settings.rolling {
            reads.add(super::reads::FACTORS);
        }
        if scenario.models.shares_out() {
            let simulated: &[&dyn AnySetting] =
                &[&ForecastSettings::PATHS, &ForecastSettings::BOOTSTRAP, &ForecastSettings::SEED];
            reads.skip(&[&ForecastSettings::CAUSE], Why::SharedOut).only_if(
                settings.rolling,
                simulated,
                Why::SharedOut,
            );
        }
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let settings = &scenario.forecast;
        let is_backtest = settings.backtest.is_some();
        let setup = Setup::new(workspace, scenario, settings.backtest, None, progress)?;
        let mut warnings = setup.warnings();
        warnings.extend(setup.idle_copula());
        if paths(settings) < settings.bootstrap() {
            warnings.extend(scenario.unused(&[&ForecastSettings::PATHS], Why::MoreReplicates));
        }
        let simulation = simulation(&setup, paths(settings));
        let paths = simulation.paths.max(simulation.replicates);
        warnings
            .extend((1..ENOUGH_PATHS).contains(&paths).then_some(ForecastNote::FewPaths(paths)));
        let shown = with_intervals(&setup, simulation, true, &mut warnings, progress)?;
        let mut observed = Vec::new();
        for sex in 0..setup.fitted.sexes.len() {
            observed.extend(setup.observed(sex)?);
        }
        let rates = rates(&setup, &shown);
        let shares = shares(&setup, &observed, &shown);
        let years: Vec<ForecastYear> = shown.into_iter().map(|year| year.figures).collect();
        warnings.extend(doubts(&years));
        let sexes = years.chunk_by(|a, b| a.sex == b.sex);
        let scored: Vec<_> =
            sexes.flat_map(|of_sex| backtest::compare(of_sex, &observed)).collect();
        let mut rolling = None;
        if settings.rolling {
            rolling =
                Some(rolling::scores(workspace, scenario, &observed, &mut warnings, progress)?);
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
            rolling,
            shares,
            model: FittedModels::of(&setup),
            rates,
            observed,
            drawn: drawn(&setup)?,
        };
        Ok(Answer::new(setup.assumptions, warnings, result))
    }

    fn complete(scenario: &mut Scenario, _: &[String]) {
        scenario.use_whole_series();
    }
}

fn paths(settings: &ForecastSettings) -> u32 {
    let in_backtest = settings.backtest.map(|_| DEFAULT_PATHS_IN_BACKTEST);
    settings.paths.or(in_backtest).unwrap_or(settings.paths())
}

fn doubts(years: &[ForecastYear]) -> Vec<ForecastNote> {
    let first = |test: fn(&ForecastYear) -> bool| {
        years.iter().filter(|year| test(year)).map(|year| year.year).min()
    };
    let is_lopsided = |year: &ForecastYear| {
        let band = year.e0_interval.limits().zip(year.scenario.e0);
        band.is_some_and(|([low, _, _, high], e0)| e0 - low > 3.0 * (high - e0))
    };
    let is_empty =
        years[0].scenario.e65.or(years[0].scenario.annuity).or(years[0].scenario.e0).is_none();
    let notes = [
        first(is_lopsided).map(ForecastNote::Lopsided),
        first(|year| year.baseline.e0 > Some(95.0)).map(ForecastNote::PastExperience),
        is_empty.then_some(ForecastNote::NoFigures),
    ];
    notes.into_iter().flatten().collect()
}

/// The total shared out has its limits without any paths.
fn simulation(setup: &Setup, paths: u32) -> Simulation {
    let settings = &setup.assumptions.scenario.forecast;
    let counted =
        |count: u32| if setup.fitted.model.shares().is_some() { 0 } else { count as usize };
    Simulation {
        paths: counted(paths),
        replicates: counted(settings.bootstrap()),
        seed: settings.seed().into(),
        closing: setup.closing(),
    }
}

/// Every sex's years, with their intervals if there are any.
fn with_intervals(
    setup: &Setup,
    simulation: Simulation,
    cohorts: bool,
    warnings: &mut Warnings,
    progress: &Progress,
) -> Result<Vec<Shown>> {
    let model = &setup.fitted.model;
    let intervals = model.shares().is_some() || simulation.paths.max(simulation.replicates) > 0;
    let mut shown = Vec::new();
    for sex in 0..model.experiences.len() {
        shown.extend(years(setup, sex, Wanted { intervals, cohorts }, warnings, progress)?);
    }
    if intervals {
        let responses: Vec<_> = shown.iter().map(|year| year.response.clone()).collect();
        let intervals = simulation.run(model, &setup.outlook(setup.to), &responses, progress)?;
        for (year, interval) in shown.iter_mut().zip(intervals) {
            year.figures.set_interval(interval);
        }
    }
    Ok(shown)
}

fn shares(setup: &Setup, observed: &[ObservedYear], shown: &[Shown]) -> Vec<CauseShares> {
    let causes = &setup.assumptions.causes;
    let row = |year: i32, sex: Sex, observed: bool, rates: &Rates| {
        let deaths = rates.life_table(&[]).deaths;
        let of_cause = |j: usize| deaths.iter().filter_map(|band| band.get(j)).sum::<f64>();
        let all: f64 = deaths.iter().flatten().sum();
        CauseShares {
            year,
            sex,
            observed,
            share: ByName::new(causes, (0..causes.len()).map(|j| share(of_cause(j), all))),
        }
    };
    let mut rows: Vec<CauseShares> =
        observed.iter().map(|actual| row(actual.year, actual.sex, true, &actual.rates)).collect();
    for Shown { figures, rates, response } in shown {
        let shocked = response
            .as_ref()
            .map(|response| Rates { rates: response.shocked.clone(), ..rates.clone() });
        rows.push(row(figures.year, figures.sex, false, shocked.as_ref().unwrap_or(rates)));
    }
    sorting::sort_by_key(&mut rows, |row| row.sex);
    rows
}

/// The bands below the limiting age.
fn rates(setup: &Setup, shown: &[Shown]) -> Vec<ForecastRates> {
    let causes = &setup.assumptions.causes;
    let mut rows = Vec::new();
    for Shown { figures, rates, response } in shown {
        let by_band = response.as_ref().map_or(&rates.rates, |response| &response.shocked);
        for (&age, by_cause) in
            rates.bands.iter().zip(by_band).filter(|(age, _)| age.start < setup.limit)
        {
            // New causes have no deaths before their shocks begin.
            let each = (0..causes.len()).map(|j| by_cause.get(j).copied().unwrap_or(0.0));
            rows.push(ForecastRates {
                year: figures.year,
                sex: figures.sex,
                age,
                total: by_cause.iter().sum(),
                rate: ByName::new(causes, each),
            });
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
    let below_limit = panel.bands.partition_point(|band| band.start < setup.limit);
    Ok(Drawn {
        cause: causes[cause].clone(),
        residuals: model
            .factors()
            .map(|by_cause| by_cause.0[0][cause].residuals.clone())
            .unwrap_or_default(),
        years: panel.years.clone(),
        bands: panel.bands.clone(),
        standard: panel.counts[panel.years.len() - 1].exposures[..below_limit].to_vec(),
    })
}
