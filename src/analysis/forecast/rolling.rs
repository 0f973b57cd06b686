//! A backtest from every origin, with the models side by side.

use anyhow::{Result, bail};
use serde::Serialize;

use super::backtest::{BacktestYear, compare};
use super::setup::{ObservedYear, Setup};
use super::{ForecastYear, simulation, with_intervals};
use crate::engine::progress::Progress;
use crate::engine::value::Measure;
use crate::scenario::{ForecastModel, Scenario, StressSettings};
use crate::study::{MIN_YEARS, Workspace};
use crate::warning::{ForecastNote, Warnings};

/// No method has been scored further ahead.
const HORIZON: i32 = 10;

/// The first origin has this many years behind it, where the data allow.
const FIRST_SPAN: i32 = 12;

const PATHS: u32 = 300;

/// How one model fared for one figure, over every origin and sex.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RollingScore {
    /// As `--model` names it.
    pub model: String,
    /// e0 or e65.
    pub figure: Measure,
    /// The years ahead. There is none in the row for all horizons together.
    pub horizon: Option<i32>,
    /// How many forecasts were scored.
    pub forecasts: usize,
    /// Of the forecast less the observed.
    pub mean_absolute_error: f64,
    /// Its mean.
    pub bias: f64,
    /// The share of forecasts whose 80% interval held.
    pub held_80: f64,
    /// The share whose 95% interval held.
    pub held_95: f64,
    /// The mean width of the 95% interval.
    pub width_95: f64,
    /// That width plus 40 times any miss (Winkler 1972). Lower is better.
    pub score_95: f64,
}

/// A forecast that has been compared, with its horizon.
type Trial = (i32, BacktestYear);

fn origins(observed: &[ObservedYear]) -> Result<Vec<i32>> {
    let years: Vec<i32> = observed
        .iter()
        .filter(|actual| actual.sex == observed[0].sex)
        .map(|actual| actual.year)
        .collect();
    let is_near = |pair: &&[i32]| pair[1] - pair[0] <= HORIZON;
    let possible: Vec<i32> =
        years.windows(2).skip(MIN_YEARS - 1).filter(is_near).map(|pair| pair[0]).collect();
    let Some(&last) = possible.last() else {
        bail!(
            "a rolling backtest needs {MIN_YEARS} years to fit and one more to score: select more with --years, or drop --rolling"
        );
    };
    let first = years[0] + FIRST_SPAN - 1;
    Ok(possible.into_iter().filter(|&year| year >= first || last < first).collect())
}

fn trials(
    workspace: &Workspace,
    scenario: &Scenario,
    origin: i32,
    observed: &[ObservedYear],
    progress: &Progress,
) -> Result<Vec<Trial>> {
    let mut setup = Setup::new(workspace, scenario, Some(origin), None, progress)?;
    setup.to = setup.to.min(origin + HORIZON);
    let simulation =
        simulation(&setup, scenario.forecast.paths.filter(|&paths| paths > 0).unwrap_or(PATHS));
    let shown = with_intervals(&setup, simulation, false, &mut Warnings::default(), progress)?;
    let years: Vec<ForecastYear> = shown.into_iter().map(|year| year.figures).collect();
    Ok(compare(&years, observed).into_iter().map(|row| (row.year - origin, row)).collect())
}

fn score(
    model: ForecastModel,
    figure: Measure,
    horizon: Option<i32>,
    trials: &[Trial],
) -> Option<RollingScore> {
    let is_meant = |trial: &&Trial| {
        trial.1.figure == figure && horizon.is_none_or(|horizon| horizon == trial.0)
    };
    let scored: Vec<(&BacktestYear, [f64; 4])> = trials
        .iter()
        .filter(is_meant)
        .filter_map(|trial| Some((&trial.1, trial.1.limits?)))
        .collect();
    let mean = |value: fn(&BacktestYear, [f64; 4]) -> f64| {
        scored.iter().map(|scored_row| value(scored_row.0, scored_row.1)).sum::<f64>()
            / scored.len() as f64
    };
    (!scored.is_empty()).then(|| RollingScore {
        model: model.to_string(),
        figure,
        horizon,
        forecasts: scored.len(),
        mean_absolute_error: mean(|row, _| row.error.abs()),
        bias: mean(|row, _| row.error),
        held_80: mean(|row, _| f64::from(row.within_80 == Some(true))),
        held_95: mean(|row, _| f64::from(row.within_95 == Some(true))),
        width_95: mean(|_, [low, _, _, high]| high - low),
        score_95: mean(|row, [low, _, _, high]| {
            high - low + 40.0 * (low - row.observed).max(row.observed - high).max(0.0)
        }),
    })
}

/// The rows for all horizons together come first.
pub fn scores(
    workspace: &Workspace,
    scenario: &Scenario,
    observed: &[ObservedYear],
    warnings: &mut Warnings,
    progress: &Progress,
) -> Result<Vec<RollingScore>> {
    let origins = origins(observed)?;
    let mut plain = Scenario {
        shock: Vec::new(),
        stress: StressSettings::default(),
        horizon: Default::default(),
        ..scenario.clone()
    };
    let has_pool = workspace.has_other_populations(scenario)?;
    let mut by_model = Vec::new();
    for model in [ForecastModel::Shares, ForecastModel::LeeCarter]
        .into_iter()
        .chain(has_pool.then_some(ForecastModel::LiLee))
    {
        plain.models.model = Some(model);
        let all: Result<Vec<_>> = origins
            .iter()
            .map(|&origin| trials(workspace, &plain, origin, observed, progress))
            .collect();
        progress.check()?;
        match all {
            Ok(all) => by_model.push((model, all.concat())),
            Err(fault) => warnings.push(ForecastNote::NotScored {
                model: model.to_string(),
                reason: format!("{fault:#}"),
            }),
        }
    }
    let mut rows = Vec::new();
    for horizon in [None].into_iter().chain((1..=HORIZON).map(Some)) {
        for figure in [Measure::E0, Measure::E65] {
            rows.extend(
                by_model
                    .iter()
                    .filter_map(|(model, trials)| score(*model, figure, horizon, trials)),
            );
        }
    }
    Ok(rows)
}
