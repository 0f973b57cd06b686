//! The fitted trends and forecasts, and taking one of their years as a table.

use std::sync::Arc;

use anyhow::Result;

use super::cache::Cache;
use super::doubts::logit_warnings;
use super::files::Files;
use super::forecast_fit::{FittedForecast, ForecastKey, MAX_HORIZON, Pools};
use super::logit_fit::{FittedLogit, LogitKey};
use super::origin::Origin;
use crate::engine::forecast::{Forecast, Outlook};
use crate::engine::numeric::share;
use crate::engine::panel::Panel;
use crate::engine::progress::Progress;
use crate::engine::table::Rates;
use crate::error::refuse;
use crate::scenario::Scenario;
use crate::warning::ForecastNote;

#[derive(Default)]
pub(super) struct Fits {
    pub pools: Pools,
    forecasts: Cache<ForecastKey, FittedForecast, 4>,
    logits: Cache<LogitKey, FittedLogit, 3>,
}

impl Fits {
    pub fn logit(
        &self,
        key: &LogitKey,
        files: &Files,
        progress: &Progress,
    ) -> Result<Arc<FittedLogit>> {
        self.logits.get(key, (files, progress))
    }

    pub fn forecast(
        &self,
        key: &ForecastKey,
        files: &Files,
        progress: &Progress,
    ) -> Result<Arc<FittedForecast>> {
        self.forecasts.get(key, (files, &self.pools, progress))
    }

    pub fn clear(&self) {
        self.pools.clear();
        self.forecasts.clear();
        self.logits.clear();
    }
}

/// The year that `--trend-year` or `--forecast-year` opens as the table.
#[derive(Clone, PartialEq)]
pub(super) enum ModelledYear {
    Trend(Box<LogitKey>, i32),
    Forecast(Box<ForecastKey>, Outlook),
}

impl ModelledYear {
    pub fn of(scenario: &Scenario) -> Result<Option<Self>> {
        let settings = &scenario.models;
        if let Some(year) = settings.trend_year {
            let key = LogitKey::new(scenario, settings.formula().get()?)?;
            return Ok(Some(Self::Trend(Box::new(key), year)));
        }
        let Some(year) = settings.forecast_year else { return Ok(None) };
        Ok(Some(Self::Forecast(
            Box::new(ForecastKey::new(scenario, None)?),
            settings.outlook(year),
        )))
    }

    pub fn rates(
        &self,
        fits: &Fits,
        files: &Files,
        progress: &Progress,
    ) -> Result<(Rates, Origin)> {
        match self {
            Self::Trend(key, year) => {
                let fitted = fits.logit(key, files, progress)?;
                let mut origin =
                    origin_in(&fitted.origin, *year, &fitted.model.panel, "logit model")?;
                origin.notes.extend(logit_warnings(&fitted.model, &origin.causes, *year));
                Ok((fitted.model.rates(*year), origin))
            }
            Self::Forecast(key, outlook) => {
                let fitted = fits.forecast(key, files, progress)?;
                let model = &fitted.model;
                let mut origin =
                    origin_in(&fitted.origin, outlook.last_year, model.panel(), "forecast")?;
                origin.notes.extend(fitted.warnings(outlook));
                origin.idle.append(fitted.idle(outlook));
                if model.experiences.len() > 1 {
                    origin.notes.push(ForecastNote::SexesPooled);
                }
                Ok((pooled_rates(model, outlook), origin))
            }
        }
    }
}

/// The origin of one modelled year's table, if the model reaches that year.
fn origin_in(fitted: &Origin, year: i32, panel: &Panel, model: &'static str) -> Result<Origin> {
    let first = panel.years[0];
    let last = panel.last_year() + MAX_HORIZON;
    if !(first..=last).contains(&year) {
        refuse!("the year {year} is outside the model: choose one from {first} to {last}");
    }
    let mut origin = fitted.clone();
    origin.selected.modelled = Some((model, year));
    Ok(origin)
}

/// The rates in the outlook's last year, the sexes weighted by their last exposures.
fn pooled_rates(model: &Forecast, outlook: &Outlook) -> Rates {
    let of_sex = |sex: usize| model.central(sex, outlook).baseline(outlook.last_year);
    let mut pooled = of_sex(0);
    if let [first, second] = &model.experiences[..] {
        let last = first.chosen.counts.len() - 1;
        for (x, (band, other)) in pooled.rates.iter_mut().zip(of_sex(1).rates).enumerate() {
            let [a, b] = [first, second].map(|sex| sex.chosen.counts[last].exposures[x]);
            for (rate, other) in band.iter_mut().zip(other) {
                *rate += (other - *rate) * share(b, a + b);
            }
        }
    }
    pooled
}
