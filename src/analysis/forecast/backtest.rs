//! Scoring a forecast against the years that were kept from it.

use serde::Serialize;

use super::setup::ObservedYear;
use super::years::ForecastYear;
use crate::data::Sex;
use crate::engine::value::Measure;

/// One figure in one year that the fit did not see.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BacktestYear {
    /// The sex.
    pub sex: Sex,
    /// e0 or e65.
    pub figure: Measure,
    /// The calendar year.
    pub year: i32,
    /// In the data.
    pub observed: f64,
    /// By cause.
    pub forecast: f64,
    /// The forecast less the observed.
    pub error: f64,
    /// Whether the 80% interval held.
    pub within_80: Option<bool>,
    /// Whether the 95% interval held.
    pub within_95: Option<bool>,
    #[serde(skip)]
    pub(crate) all_cause_error: f64,
    #[serde(skip)]
    pub(crate) limits: Option<[f64; 4]>,
}

/// One figure over all the years that the fit did not see.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BacktestScore {
    /// The sex.
    pub sex: Sex,
    /// e0 or e65.
    pub figure: Measure,
    /// Of the forecast less the observed.
    pub mean_error: f64,
    /// Likewise.
    pub mean_absolute_error: f64,
    /// In the last year.
    pub last_error: f64,
    /// Of the model that ignores causes.
    pub all_cause_mean_absolute_error: f64,
    /// The share of years in which the 80% interval held.
    pub held_80: Option<f64>,
    /// The share of years in which the 95% interval held.
    pub held_95: Option<f64>,
}

/// One sex's years, for e0 and then for e65.
pub fn compare(forecasts: &[ForecastYear], observed: &[ObservedYear]) -> Vec<BacktestYear> {
    let row = |predicted: &ForecastYear, figure: Measure| {
        let observed = observed
            .iter()
            .find(|actual| (actual.year, actual.sex) == (predicted.year, predicted.sex))?
            .figures
            .get(figure)?;
        let forecast = predicted.scenario.get(figure)?;
        let limits = predicted.limits(figure);
        Some(BacktestYear {
            sex: predicted.sex,
            figure,
            year: predicted.year,
            observed,
            forecast,
            error: forecast - observed,
            within_80: limits.map(|[_, low, high, _]| (low..=high).contains(&observed)),
            within_95: limits.map(|[low, _, _, high]| (low..=high).contains(&observed)),
            all_cause_error: predicted.all_cause.get(figure)? - observed,
            limits,
        })
    };
    let mut rows = Vec::new();
    for figure in [Measure::E0, Measure::E65] {
        rows.extend(forecasts.iter().filter_map(|predicted| row(predicted, figure)));
    }
    rows
}

pub fn scores(years: &[BacktestYear]) -> Vec<BacktestScore> {
    let score = |run: &[BacktestYear]| {
        let count = run.len() as f64;
        let mean = |value: fn(&BacktestYear) -> f64| run.iter().map(value).sum::<f64>() / count;
        let held = |within: fn(&BacktestYear) -> Option<bool>| {
            let each = run.iter().map(|row| within(row).map(f64::from));
            Some(each.sum::<Option<f64>>()? / count)
        };
        BacktestScore {
            sex: run[0].sex,
            figure: run[0].figure,
            mean_error: mean(|row| row.error),
            mean_absolute_error: mean(|row| row.error.abs()),
            last_error: run[run.len() - 1].error,
            all_cause_mean_absolute_error: mean(|row| row.all_cause_error.abs()),
            held_80: held(|row| row.within_80),
            held_95: held(|row| row.within_95),
        }
    };
    years.chunk_by(|a, b| (a.sex, a.figure) == (b.sex, b.figure)).map(score).collect()
}
