//! What is slow to make, held so that an edit redoes only what it changes.

use std::sync::Arc;

use anyhow::Result;

use super::assumptions::Assumptions;
use super::baseline::{self, Baseline, TableKey};
use super::book::Books;
use super::cache::{Cache, CacheKey};
use super::cohort::{self, Cohort, CohortKey};
use super::files::{Files, SourceKey, selection};
use super::fits::Fits;
use super::forecast_fit::{FittedForecast, ForecastKey};
use super::improving::{self, Resolver};
use super::likeness::OtherNetKey;
use super::logit_fit::{FittedLogit, LogitKey};
use super::origin::Origin;
use super::pool::PoolKey;
use super::saved::{SavedKey, TauKey};
use super::solved::{NetKey, ShockedKey};
use super::what_if::{Study, WhatIf};
use crate::data::{Dataset, NamedModel, Observed};
use crate::engine::copula::Family;
use crate::engine::curve::Curve;
use crate::engine::forecast::Experience;
use crate::engine::life::{LifePath, Onset};
use crate::engine::net::Net;
use crate::engine::progress::Progress;
use crate::engine::shocked::Shocked;
use crate::engine::value::{CohortFigures, Figures};
use crate::error::refuse;
use crate::input::Reading;
use crate::scenario::presets::{self, Preset};
use crate::scenario::{Scenario, Terms};
use crate::store::Folders;
use crate::warning::{Caveat, Warnings};

/// Each stage draws only on those above it.
#[derive(Default)]
pub struct Workspace {
    pub folders: Folders,
    pub(super) files: Files,
    fits: Fits,
    baselines: Cache<TableKey, Baseline, 8>,
    nets: Cache<NetKey, Net, 12>,
    pub(super) other_nets: Cache<OtherNetKey, Net, 4>,
    shocked: Cache<ShockedKey, Curve, 12>,
    cohorts: Cache<CohortKey, Cohort, 8>,
    pub(super) saved_ratios: Cache<SavedKey, Option<f64>, 16>,
    pub(super) taus: Cache<TauKey, f64, 12>,
    pub(super) books: Books,
}

impl Workspace {
    pub fn new(folders: Folders) -> Self {
        Self { folders, ..Self::default() }
    }

    /// For data that came from memory, which go by the name [`super::IN_MEMORY`].
    pub fn holding(data: Dataset) -> Self {
        Self { files: Files::holding(data), ..Self::default() }
    }

    /// A workspace for one of many groups, so that none pushes another out or looks through them all.
    pub fn of_group(&self, group: Dataset) -> Self {
        Self { folders: self.folders.clone(), files: self.files.of_group(group), ..Self::default() }
    }

    /// Drops all that came of any file, even one whose size and date have not changed.
    pub fn forget(&self) {
        self.files.clear();
        self.fits.clear();
        self.baselines.clear();
        self.nets.clear();
        self.other_nets.clear();
        self.shocked.clear();
        self.cohorts.clear();
        self.saved_ratios.clear();
        self.taus.clear();
        self.books.clear();
    }

    pub fn dataset(&self, scenario: &Scenario) -> Result<Arc<Dataset>> {
        self.files.data(&SourceKey::new(&scenario.data))
    }

    pub fn reading(&self, scenario: &Scenario) -> Result<Arc<Reading>> {
        self.files.reading(&scenario.data)
    }

    pub fn presets(&self, scenario: &Scenario, notes: &mut Warnings) -> Result<Vec<Preset>> {
        presets::load(self.folders.config.as_deref(), scenario.stress.presets.as_deref(), notes)
    }

    /// The selected table as the source has it, with where it came from.
    pub fn observed(&self, scenario: &Scenario) -> Result<(Observed, Origin)> {
        baseline::counts(&self.files, &scenario.data)
    }

    pub fn has_other_populations(&self, scenario: &Scenario) -> Result<bool> {
        Ok(!selection(&scenario.data).other_populations(&*self.dataset(scenario)?)?.is_empty())
    }

    /// The panels of the chosen population and sexes, in all the years.
    pub fn experiences(&self, scenario: &Scenario) -> Result<Vec<Experience>> {
        let all = self.fits.pools.get(&PoolKey::new(scenario)?, &self.files)?;
        let mut shown = Vec::new();
        for (experience, &sex) in all.by_sex.iter().zip(&all.sexes) {
            if scenario.data.sex.is_none() || sex == scenario.data.sex {
                shown.push(experience.clone());
            }
        }
        Ok(shown)
    }

    pub fn logit(
        &self,
        scenario: &Scenario,
        terms: &Terms,
        progress: &Progress,
    ) -> Result<Arc<FittedLogit>> {
        self.fits.logit(&LogitKey::new(scenario, terms)?, &self.files, progress)
    }

    /// The forecast model, fitted to the selected years up to `until`.
    pub fn forecast(
        &self,
        scenario: &Scenario,
        until: Option<i32>,
        progress: &Progress,
    ) -> Result<Arc<FittedForecast>> {
        self.fits.forecast(&ForecastKey::new(scenario, until)?, &self.files, progress)
    }

    /// Resolves the scenario's copula, shocks and valuation against what was taken from the data.
    pub fn assumptions(
        &self,
        scenario: &Scenario,
        origin: &Origin,
        model: Option<&NamedModel>,
    ) -> Result<Assumptions> {
        let mut notes = Warnings::default();
        let mut presets = Vec::new();
        if !scenario.stress.preset.is_empty() {
            presets = self.presets(scenario, &mut notes)?;
        }
        let curve = self.files.yield_curve(&scenario.valuation)?;
        Assumptions::new(scenario, origin, model, &presets, curve.as_deref(), notes)
    }

    /// The scenario's table and assumptions, with nothing solved yet.
    pub fn prepare(
        &self,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<(Arc<Baseline>, Assumptions)> {
        let (baseline, assumptions, _) = self.prepare_with_key(scenario, progress)?;
        Ok((baseline, assumptions))
    }

    pub(super) fn prepare_with_key(
        &self,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<(Arc<Baseline>, Assumptions, NetKey)> {
        scenario.check()?;
        let (with_tau, with_every_cause);
        let mut scenario = scenario;
        let implied_tau = self.implied_tau(scenario, progress)?;
        let is_set_elsewhere = implied_tau.is_some() && scenario.models.is_fitted_under_copula();
        if implied_tau != scenario.implied_tau {
            with_tau = Scenario { implied_tau, ..scenario.clone() };
            scenario = &with_tau;
        }
        if !scenario.stress.like.is_empty() {
            with_every_cause = self.with_every_cause(scenario)?;
            scenario = &with_every_cause;
        }
        let Self { files, fits, .. } = self;
        let mut table =
            TableKey::new(scenario, improving::goes_by_sex(&scenario.valuation, files)?)?;
        let mut baseline = self.baselines.get(&table, (files, fits, progress))?;
        let mut notes = Warnings::default();
        let improving = Resolver { scenario, origin: &baseline.origin, files, fits, progress }
            .resolve(&mut notes)?;
        if let Some(improvement) = improving.as_ref().map(|improving| &improving.improvement)
            && improvement.now != improvement.table_year
        {
            table.to_now = Some(improvement.clone());
            baseline = self.baselines.get(&table, (files, fits, progress))?;
        }
        let mut assumptions =
            self.assumptions(scenario, &baseline.origin, baseline.model.as_ref())?;
        assumptions.improving = improving;
        assumptions.notes.extend(notes);
        assumptions.notes.extend(is_set_elsewhere.then_some(Caveat::RatioOfLastYear));
        let survival = baseline.curve.survival();
        if let Some(age) = scenario.valuation.age.filter(|&age| !survival.reaches(age)) {
            refuse!(
                "age {age} is outside the table: give a valuation age from {} to under {}",
                survival.first_age(),
                survival.limit()
            );
        }
        let key = NetKey::new(table, &assumptions);
        if !scenario.stress.like.is_empty() {
            let net = self.nets.get(&key, (&baseline, progress))?;
            self.liken(&baseline, &net, &mut assumptions, progress)?;
        }
        Ok((baseline, assumptions, key))
    }

    pub fn study(&self, scenario: &Scenario, progress: &Progress) -> Result<Study> {
        let (baseline, assumptions, key) = self.prepare_with_key(scenario, progress)?;
        let net = self.nets.get(&key, (&baseline, progress))?;
        Ok(Study::new(baseline, assumptions, net, key))
    }

    /// A study whose solution is not kept, so that one of many does not push the others out.
    pub fn passing_study(&self, scenario: &Scenario, progress: &Progress) -> Result<Study> {
        let (baseline, assumptions, key) = self.prepare_with_key(scenario, progress)?;
        let net = Arc::new(key.make((&baseline, progress))?);
        Ok(Study::new(baseline, assumptions, net, key))
    }

    /// The baseline's figures and roughly the scenario's, if a slow solve stands before the true ones.
    pub fn rough_figures(
        &self,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Option<[Figures; 2]>> {
        if !scenario.dependence.copula.is_some_and(Family::is_elliptical) {
            return Ok(None);
        }
        let (baseline, assumptions, key) = self.prepare_with_key(scenario, progress)?;
        let Assumptions { dependence, shocks, valuation, .. } = &assumptions;
        let Some(copula) = dependence.copula()?.rough() else { return Ok(None) };
        if self.nets.has(&key) {
            return Ok(None);
        }
        let curve = Arc::new(baseline.curve.with_idle_causes(shocks.new_causes.len()));
        let net = Net::solve(curve, copula, dependence.members.clone(), progress)?;
        if assumptions.leads_with_cohort() {
            let life = LifePath {
                net: &net,
                shocks: &shocks.planned,
                onset: Onset::Now,
                improvement: assumptions.improvement(),
                select: None,
            };
            return Ok(Some([
                cohort::figures(life.unshocked(), valuation, progress)?,
                cohort::figures(life, valuation, progress)?,
            ]));
        }
        let shocked = Shocked::new(&net, &shocks.by_age()).survival(progress)?;
        Ok(Some(
            [baseline.curve.survival(), &shocked].map(|survival| Figures::of(survival, valuation)),
        ))
    }

    pub fn cohort(&self, study: &Study, progress: &Progress) -> Result<Arc<Cohort>> {
        let assumptions = &study.assumptions;
        let key = CohortKey {
            net: study.key.clone(),
            shocks: assumptions.shocks.planned.clone(),
            improvement: assumptions.improvement().cloned(),
            valuation: assumptions.valuation.clone(),
        };
        self.cohorts.get(&key, (&*study.net, progress))
    }

    /// The cohort figures if there is a path or an improvement, with any doubts about them.
    pub fn leading_cohort(
        &self,
        study: &Study,
        warnings: &mut Warnings,
        progress: &Progress,
    ) -> Result<Option<CohortFigures>> {
        if !study.assumptions.leads_with_cohort() {
            return Ok(None);
        }
        let cohort = self.cohort(study, progress)?;
        warnings.extend(study.cohort_warnings(&cohort));
        Ok(Some(cohort.figures))
    }

    pub fn what_if(&self, scenario: &Scenario, progress: &Progress) -> Result<WhatIf> {
        let mut study = self.study(scenario, progress)?;
        let key = ShockedKey { net: study.key.clone(), shocks: study.shocks() };
        let curve = self.shocked.get(&key, (&*study.net, progress))?;
        study.assumptions.saved = self.saved(&study, Some(curve.survival()), progress)?;
        let leads = study.assumptions.leads_with_cohort();
        Ok(WhatIf {
            cohort: leads.then(|| self.cohort(&study, progress)).transpose()?,
            baseline: study.unshocked,
            scenario: study.figures(curve.survival()),
            gain: study.gain(curve.survival()),
            warnings: study.whole_life_warnings(curve.survival()),
            study,
            curve,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::PresetName;

    #[test]
    fn an_edited_preset_is_not_answered_from_the_cache() {
        let folder = tempfile::tempdir().unwrap();
        let workspace =
            Workspace::new(Folders { config: Some(folder.path().to_owned()), state: None });
        let mut scenario = Scenario::of("us-females-1990");
        scenario.stress.preset.push(PresetName::new("mine"));
        // Nothing is gained at a factor of 1, and elimination gains Kaishev et al.'s 82.16 less
        // 78.81.
        for (factor, gain) in [(1, 0.0), (0, 3.35)] {
            let shock = format!("{{ cause = 'cancer', factor = {factor} }}");
            let file = format!("format = 1\n[[preset]]\nname = 'mine'\nshock = [{shock}]");
            std::fs::write(folder.path().join("presets.toml"), file).unwrap();
            let found = workspace.what_if(&scenario, &Progress::default()).unwrap().gain;
            assert!((found.e0.unwrap() - gain).abs() < 0.07);
        }
    }
}
