//! Settling a scenario's strength of dependence, and saying what it means.

use std::borrow::Cow;

use anyhow::Result;

use super::saved::{SavedKey, TauKey};
use super::saved_ratio::SavedRatio;
use super::what_if::Study;
use super::workspace::Workspace;
use crate::data::Sex;
use crate::engine::curve::Survival;
use crate::engine::progress::Progress;
use crate::engine::shock::{Shock, Window};
use crate::names;
use crate::scenario::{DependenceSettings, ModelSettings, Scenario};
use crate::span::Span;

/// The scenario on the last year that was observed, with nothing modelled.
pub fn last_observed(scenario: &Scenario) -> Scenario {
    let mut plain = Scenario { models: ModelSettings::default(), ..scenario.clone() };
    let years = scenario.models.fit_years.or(scenario.data.years);
    plain.data.years = years
        .filter(|span| span.last != Span::ONWARDS)
        .map(|span| Span { first: span.last, ..span });
    plain.valuation.improve.clear();
    plain.valuation.now = None;
    plain
}

/// The causes that a saved ratio is for, of `count` in all: those that the shocks reduce, or if
/// they reduce none, those that they touch.
pub fn causes_saved(shocks: &[&Shock], count: usize) -> Vec<usize> {
    let saves_any = shocks.iter().any(|shock| shock.reduces());
    let is_touched =
        |&j: &usize| shocks.iter().any(|shock| shock.touches(j) && shock.reduces() == saves_any);
    (0..count).filter(is_touched).collect()
}

impl Workspace {
    /// The scenario on one table. A book may have a base or a scale for each sex and none for both,
    /// and then that is the females' table, or else the males'.
    pub fn on_one_table<'a>(
        &self,
        scenario: &'a Scenario,
        progress: &Progress,
    ) -> Cow<'a, Scenario> {
        let mut plain =
            Scenario { dependence: DependenceSettings::default(), ..scenario.unshocked() };
        if scenario.data.sex.is_some() || self.prepare(&plain, progress).is_ok() {
            return Cow::Borrowed(scenario);
        }
        for sex in [Sex::Female, Sex::Male] {
            plain.data.sex = Some(sex);
            if self.prepare(&plain, progress).is_ok() {
                let mut of_sex = scenario.clone();
                of_sex.data.sex = Some(sex);
                return Cow::Owned(of_sex);
            }
        }
        Cow::Borrowed(scenario)
    }

    /// The scenario whose life expectancies stand beside the value of any book.
    pub fn for_figures<'a>(
        &self,
        scenario: &'a Scenario,
        progress: &Progress,
    ) -> Cow<'a, Scenario> {
        if scenario.book.policies.is_some() {
            self.on_one_table(scenario, progress)
        } else {
            Cow::Borrowed(scenario)
        }
    }

    /// The tau that gives the scenario's table the saved ratio that is wanted, if one is.
    pub fn implied_tau(&self, scenario: &Scenario, progress: &Progress) -> Result<Option<f64>> {
        let Some(wanted) = scenario.dependence.saved_ratio.clone() else { return Ok(None) };
        if scenario.implied_tau.is_some() {
            return Ok(scenario.implied_tau);
        }
        let mut plain =
            Scenario { dependence: DependenceSettings::default(), ..scenario.unshocked() };
        if scenario.models.is_fitted_under_copula() {
            plain = last_observed(&plain);
        }
        let (baseline, _, key) = self.prepare_with_key(&plain, progress)?;
        let key = TauKey { table: key.table, settings: scenario.dependence.clone(), wanted };
        Ok(Some(*self.taus.get(&key, (&*baseline, progress))?))
    }

    /// The saved ratio of the [`causes_saved`] by `shocks`. `survival` is that under those shocks,
    /// if it is at hand.
    pub fn saved_ratio(
        &self,
        study: &Study,
        shocks: &[Shock],
        survival: Option<&Survival>,
        progress: &Progress,
    ) -> Result<Option<f64>> {
        let causes = causes_saved(&Vec::from_iter(shocks), study.causes().len());
        let is_from_birth = |shock: &Shock| {
            shock.is_elimination() && shock.window == Window::ALL && shock.basis.is_net()
        };
        let known = survival.filter(|_| shocks.iter().all(is_from_birth));
        let key = SavedKey { net: study.key.clone(), causes };
        Ok(*self.saved_ratios.get(&key, (&*study.net, known, progress))?)
    }

    /// The same for the study's own shocks. If they have none, it is for the causes that
    /// `--saved-ratio` names, or else the one that most die of.
    pub fn saved(
        &self,
        study: &Study,
        survival: Option<&Survival>,
        progress: &Progress,
    ) -> Result<Option<SavedRatio>> {
        if let Some(ratio) = self.saved_ratio(study, &study.shocks(), survival, progress)? {
            return Ok(Some(SavedRatio { ratio, from: None }));
        }
        if study.net.members.is_empty() {
            return Ok(None);
        }
        let names = study.causes();
        let causes = match &study.assumptions.scenario.dependence.saved_ratio {
            Some(wanted) => names::find_all("cause", &wanted.causes, names)?,
            None => Vec::from_iter(study.leading_cause()),
        };
        let shocks = Vec::from_iter(causes.iter().map(|&j| study.scaling(Some(j), 0.0).shock));
        let from = Some(names::all(&Vec::from_iter(causes.iter().map(|&j| &names[j]))));
        Ok(self
            .saved_ratio(study, &shocks, None, progress)?
            .map(|ratio| SavedRatio { ratio, from }))
    }
}

impl Study {
    /// The cause in the copula that most die of, other than a remainder.
    pub fn leading_cause(&self) -> Option<usize> {
        let shares = self.net.curve.probabilities(0.0, f64::INFINITY);
        let is_named =
            |&j: &usize| self.causes()[j] != crate::data::OTHER && !self.net.curve.is_exit(j);
        let joined = self.assumptions.dependence.members.iter().copied();
        joined.filter(is_named).max_by(|&a, &b| shares[a].total_cmp(&shares[b]))
    }
}
