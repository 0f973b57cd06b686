//! What a forecast and a projection both start from: the fit, the horizon, and what to warn of.

use std::sync::Arc;

use anyhow::Result;
use rayon::prelude::*;
use serde_json::json;

use crate::data::Sex;
use crate::engine::forecast::{
    Experience, Forecast, JumpOff, MAX_AR, Outlook, coding_jumps, runaway,
};
use crate::engine::progress::Progress;
use crate::engine::value::Figures;
use crate::error::refuse;
use crate::names::{self, Named};
use crate::report::Report;
use crate::scenario::{ForecastModel, Scenario};
use crate::study::{Assumptions, DEFAULT_HORIZON, Fitted, MAX_HORIZON, Workspace};
use crate::text::signed;

pub struct Setup {
    pub fitted: Arc<Fitted<Forecast>>,
    pub assumptions: Assumptions,
    /// The last year shown.
    pub to: i32,
    shock_from: i32,
    /// All the years of the data, of which a backtest fits only some.
    actual: Vec<Experience>,
}

impl Setup {
    /// Fits up to `backtest` if it is given. `first` is the first year shown, by default the one after the data.
    pub fn new(
        workspace: &Workspace,
        scenario: &Scenario,
        backtest: Option<i32>,
        first: Option<i32>,
        progress: &Progress,
    ) -> Result<Self> {
        let actual = backtest.map(|_| workspace.experiences(scenario)).transpose()?;
        if let Some((year, panel)) = backtest
            .zip(actual.as_ref().map(|actual| &actual[0].own))
            .filter(|(year, panel)| !(panel.years[0]..panel.last_year()).contains(year))
        {
            refuse!(
                "backtest {year} leaves nothing to fit or to score: choose a year after {} and before {}",
                panel.years[0],
                panel.last_year()
            );
        }
        let fitted = workspace.forecast(scenario, backtest, progress)?;
        let assumptions = Assumptions::new(workspace, scenario, &fitted.origin, None)?;
        let start = fitted.model.panel().years[0];
        let end = fitted.model.panel().last_year();
        let first = first.unwrap_or(end + 1);
        let to = actual
            .as_ref()
            .map(|actual| actual[0].own.last_year())
            .or(scenario.horizon.to)
            .unwrap_or(end.max(first - 1) + DEFAULT_HORIZON);
        if !(start..=end + MAX_HORIZON).contains(&first) {
            refuse!(
                "from {first} is out of range: the mortality model covers {start} to {}",
                end + MAX_HORIZON
            );
        }
        if !(first..=end + MAX_HORIZON).contains(&to) {
            refuse!(
                "to {to} is out of range: the data end in {end}, so give a year from {first} to {}",
                end + MAX_HORIZON
            );
        }
        let shock_from = scenario.horizon.shock_from.unwrap_or(first).max(first);
        Ok(Self {
            actual: actual.unwrap_or_else(|| fitted.model.experiences.clone()),
            fitted,
            assumptions,
            to,
            shock_from,
        })
    }

    pub fn sex(&self, position: usize) -> &'static str {
        self.fitted.sexes[position].unwrap_or(Sex::Total).name()
    }

    pub fn outlook(&self, last_year: i32) -> Outlook {
        let Assumptions { scenario, shocks, .. } = &self.assumptions;
        Outlook {
            shocks: shocks.by_year(self.shock_from),
            new_causes: shocks.new_causes.len(),
            ..scenario.models.outlook(last_year)
        }
    }

    /// One sex's observed figures in every year of the data.
    pub fn observed(&self, sex: usize) -> Result<Vec<(i32, Figures)>> {
        let panel = &self.actual[sex].own;
        let of_year = |(position, &year): (usize, &i32)| {
            Ok((
                year,
                Figures::of(
                    &self.assumptions.survival(&panel.rates(position), &mut Vec::new())?,
                    self.assumptions.valuation,
                ),
            ))
        };
        panel.years.par_iter().enumerate().map(of_year).collect()
    }

    /// An empty report that states the model and warns of its weaknesses.
    pub fn report(&self, title: &str) -> Report {
        let model = &self.fitted.model;
        let outlook = self.outlook(self.to);
        let shocks = &self.assumptions.shocks;
        let mut report = self.assumptions.report(title);
        let kind = if model.experiences[0].others.is_some() {
            ForecastModel::LiLee
        } else {
            ForecastModel::LeeCarter
        };
        let first = model.panel().years[0];
        let last = model.panel().last_year();
        let mut parts = vec![format!(
            "{kind} on net rates of {first}-{last}, from the {} rates of {last}",
            outlook.jump_off
        )];
        if outlook.damping < 1.0 {
            parts.push(format!("rising trends damped by {} a year", outlook.damping));
        }
        if outlook.scaled {
            parts.push("scaled to the all-cause forecast".to_owned());
        }
        report.state("model", parts.join("; "));
        if !shocks.is_empty() {
            let timed = if shocks.has_timed() {
                "; timed ones last that many calendar years, at all ages"
            } else {
                ""
            };
            report
                .state("shocks", format!("{}, from {}{timed}", shocks.describe(), self.shock_from));
            report.warn((self.shock_from > self.to).then(|| {
                format!("the shocks begin in {}, after the last year shown", self.shock_from)
            }));
        }
        report.set_all(json!({
            "model": kind, "jump_off": outlook.jump_off, "damping": outlook.damping, "scale_to_all_cause": outlook.scaled,
            "fitted_years": [first, last], "shock_from": (!shocks.is_empty()).then_some(self.shock_from),
        }));
        for sex in 0..model.experiences.len() {
            report.warn(
                self.warnings(sex, &outlook)
                    .into_iter()
                    .map(|warning| format!("{}: {warning}", self.sex(sex))),
            );
        }
        report
    }

    fn warnings(&self, sex: usize, outlook: &Outlook) -> Vec<String> {
        let model = &self.fitted.model;
        let causes = &self.fitted.origin.causes;
        let panel = &model.experiences[sex].own;
        let mut warnings = Vec::new();
        let mut sparse = Vec::new();
        let mut stalled = Vec::new();
        let all_cause =
            model.all_cause[sex].iter().filter(|_| causes.len() > 1).map(|fit| ("all causes", fit));
        for (name, fit) in
            causes.iter().map(String::as_str).zip(&model.by_cause[sex]).chain(all_cause)
        {
            if fit.components().any(|part| !part.factor.converged) {
                stalled.push(name);
            }
            if fit.common.thin {
                warnings.push(format!("{name} has too few deaths, or none in some year, to fit a trend, so it is held flat at its mean rates"));
            } else if fit.own.as_ref().is_some_and(|own| own.thin) {
                warnings.push(format!("{name} has too few deaths for a factor of its own, so it is pooled: it follows the common trend alone"));
            } else if fit
                .components()
                .any(|part| part.held.iter().flatten().any(|level| level.is_finite()))
            {
                sparse.push(name);
            }
            if let Some(ar) = fit.own.as_ref().and_then(|own| own.process.explosive) {
                warnings.push(format!(
                    "the AR term of {name} is explosive ({ar:.3}), so it is held at {}",
                    MAX_AR.copysign(ar)
                ));
            }
            if fit.components().any(|part| part.factor.opposed) {
                warnings.push(format!("the ages of {name} trend in opposite directions, so its b are scaled to absolute values that sum to 1"));
            }
        }
        if !stalled.is_empty() {
            warnings.push(format!("these fits did not converge, as happens when zero cells put the maximum at infinity; pool the causes with --group, or use fewer ages: {}", names::list(&stalled, 20)));
        }
        if !sparse.is_empty() {
            warnings.push(
            format!(
                "at some ages too many years have no deaths, so no trend of their own is carried forward: {}",
                names::list(&sparse, 6)
            )
        );
        }
        if outlook.jump_off == JumpOff::Observed
            && panel.counts[panel.years.len() - 1]
                .deaths
                .iter()
                .flatten()
                .any(|&deaths| deaths == 0.0)
        {
            warnings.push(
                "cells with no deaths in the last year jump off from their fitted rates".to_owned(),
            );
        }
        for jump in coding_jumps(panel) {
            warnings.push(format!("{} jumps by {}% in {}, which looks like a change of coding: fit the years on one side of it, or group the causes it moved between", causes[jump.cause], signed(100.0 * jump.change, 0), jump.year));
        }
        let future = model.central(sex, outlook);
        if let Some(crate::engine::forecast::Runaway { cause, before, after }) =
            runaway(&future.baseline(panel.last_year()), &future.baseline(self.to))
        {
            warnings.push(format!(
                "{} is rising and takes over the forecast, from {:.0}% of deaths to {:.0}% in {}: consider --damping 0.9 or --scale-to-all-cause",
                causes[cause], 100.0 * before, 100.0 * after, self.to
            ));
        }
        warnings
    }
}
