//! Carrying a scenario out: its data, its model, and what can be reused between scenarios.

mod assumptions;
mod baseline;
mod cache;
mod dependence;
mod shocks;
mod trends;

use std::sync::Arc;

use anyhow::Result;

pub use assumptions::Assumptions;
pub use baseline::Baseline;
pub use dependence::{Dependence, InvalidMatrix};
pub use shocks::Shocks;
pub use trends::{DEFAULT_FORMULA, DEFAULT_HORIZON, DEFAULT_OUTLOOK, Fitted, MAX_HORIZON};

use crate::data::Dataset;
use crate::engine::curve::{Curve, Survival};
use crate::engine::forecast::Forecast;
use crate::engine::gain::upper_bound;
use crate::engine::logit::Logit;
use crate::engine::net::Net;
use crate::engine::progress::Progress;
use crate::engine::shock::Shock;
use crate::engine::shocked::Shocked;
use crate::engine::value::Figures;
use crate::error::refuse;
use crate::scenario::Scenario;
use crate::store::Folders;
use cache::Cache;

/// A solver's residual above this is reported.
const RESIDUAL_WARNING: f64 = 1e-3;

/// Holds what is slow to make, so that an edit redoes only what it changes.
#[derive(Default)]
pub struct Workspace {
    pub folders: Folders,
    datasets: Cache<Dataset, 2>,
    baselines: Cache<Baseline, 8>,
    nets: Cache<Net, 12>,
    outcomes: Cache<WhatIf, 12>,
    forecasts: Cache<Fitted<Forecast>, 4>,
    logits: Cache<Fitted<Logit>, 3>,
}

/// A scenario with its names resolved and its net survivals solved.
#[derive(Clone)]
pub struct Study {
    pub baseline: Arc<Baseline>,
    pub assumptions: Assumptions,
    pub net: Arc<Net>,
    /// The figures with no shock.
    pub unshocked: Figures,
}

/// A study with its shocks applied.
pub struct WhatIf {
    pub study: Study,
    pub curve: Curve,
    pub baseline: Figures,
    pub scenario: Figures,
    pub gain: Figures,
    pub warnings: Vec<String>,
}

impl Workspace {
    pub fn new(folders: Folders) -> Self {
        Self { folders, ..Self::default() }
    }

    /// The scenario's table and assumptions, with nothing solved yet.
    pub fn prepare(
        &self,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<(Arc<Baseline>, Assumptions)> {
        scenario.check()?;
        let baseline = self.baseline(scenario, progress)?;
        let assumptions =
            Assumptions::new(self, scenario, &baseline.origin, baseline.model.as_ref())?;
        let survival = baseline.curve.survival();
        let age = assumptions.valuation.age;
        if scenario.valuation.age.is_some() && !survival.reaches(age) {
            refuse!(
                "age {age} is outside the table: give a valuation age from {} to under {}",
                survival.first_age(),
                survival.limit()
            );
        }
        Ok((baseline, assumptions))
    }

    pub fn study(&self, scenario: &Scenario, progress: &Progress) -> Result<Study> {
        let (baseline, assumptions) = self.prepare(scenario, progress)?;
        let key = format!(
            "{} {:?} {}",
            baseline.key,
            assumptions.dependence,
            assumptions.shocks.new_causes.len()
        );
        let net = self.nets.get(&key, || {
            baseline.solve(&assumptions.dependence, assumptions.shocks.new_causes.len(), progress)
        })?;
        let unshocked = Figures::of(net.curve.survival(), assumptions.valuation);
        Ok(Study { baseline, assumptions, net, unshocked })
    }

    pub fn outcome(&self, scenario: &Scenario, progress: &Progress) -> Result<Arc<WhatIf>> {
        // Presets come from files, which can change while the scenario does not.
        let presets =
            (!scenario.stress.preset.is_empty()).then(|| self.presets(scenario, &mut Vec::new()));
        let key = format!(
            "{} {scenario:?} {:?}",
            baseline::dataset_key(&scenario.data)?,
            presets.map(Result::ok)
        );
        self.outcomes.get(&key, || self.shock(scenario, progress))
    }

    fn shock(&self, scenario: &Scenario, progress: &Progress) -> Result<WhatIf> {
        let study = self.study(scenario, progress)?;
        let curve = Shocked::new(&study.net, &study.shocks()).curve(progress)?;
        let baseline = study.unshocked;
        let scenario = study.figures(curve.survival());
        let mut warnings = study.warnings();
        warnings.extend(study.whole_life_warnings(curve.survival()));
        Ok(WhatIf {
            gain: scenario.gain_over(baseline),
            study,
            curve,
            baseline,
            scenario,
            warnings,
        })
    }
}

impl Study {
    /// The data's causes, then any new ones.
    pub fn causes(&self) -> &[String] {
        &self.assumptions.causes
    }

    pub fn shocks(&self) -> Vec<Shock> {
        self.assumptions.shocks.by_age(self.assumptions.valuation.age)
    }

    pub fn figures(&self, survival: &Survival) -> Figures {
        Figures::of(survival, self.assumptions.valuation)
    }

    /// The gain that survival under some shocks has over the baseline.
    pub fn gain(&self, survival: &Survival) -> Figures {
        self.figures(survival).gain_over(self.unshocked)
    }

    pub fn survival(&self, shocks: &[Shock], progress: &Progress) -> Result<Survival> {
        Ok(Shocked::new(&self.net, shocks).survival(progress)?)
    }

    /// The least and most gain in e0 under any dependence, if all the shocks are eliminations.
    pub fn bounds(&self, shocks: &[Shock]) -> Option<[f64; 2]> {
        let curve = &self.net.curve;
        let eliminated: Vec<usize> =
            (0..curve.causes()).filter(|&j| shocks.iter().any(|shock| shock.touches(j))).collect();
        let applies = !shocks.is_empty()
            && shocks.iter().all(Shock::is_elimination)
            && curve.survival().first_age() == 0;
        applies.then(|| [0.0, upper_bound(curve, &eliminated)])
    }

    /// What was assumed or repaired, and any failure of the solver.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.assumptions.notes.clone();
        warnings.extend(residual_warning(&self.net));
        let survival = self.net.curve.survival();
        let first = survival.first_age();
        let limit = survival.limit();
        if first > 0 {
            warnings.push(format!("the table starts at age {first}, so everything is conditional on that age, the copula included, and there is no e0"));
        }
        if self.shocks().iter().any(|shock| {
            shock.window.first >= limit || shock.window.last < first.max(shock.window.first)
        }) {
            warnings.push(format!("a shock falls wholly outside the table's ages ({first} to {limit}) or its own duration, and does nothing"));
        }
        warnings
    }

    /// Why figures that run to the end of life may be off.
    pub fn whole_life_warnings(&self, scenario: &Survival) -> Vec<String> {
        let fitted = self.baseline.model.as_ref().and_then(|model| model.ages);
        let extrapolated = fitted.map(|ages| {
            format!("the model was fitted to ages {ages}, so figures that use other ages are extrapolations")
        });
        let cut_short = cut_short("the scenario", scenario)
            .or_else(|| cut_short("the baseline", self.net.curve.survival()));
        extrapolated.into_iter().chain(cut_short).collect()
    }
}

pub fn residual_warning(net: &Net) -> Option<String> {
    let crate::engine::net::SolverResidual { size: residual, age } = net.residual();
    (residual > RESIDUAL_WARNING).then(|| {
        let alive = crate::text::significant(net.curve.survival().at(age), 2);
        format!("the solver's check is off by {:.2}% at age {age}, which a share of {alive} reach; treat figures for that age with care", 100.0 * residual)
    })
}

/// A warning if more than 0.1% are alive a year before the limit.
pub fn cut_short(what: &str, survival: &Survival) -> Option<String> {
    let age = survival.limit() - 1;
    let alive = survival.at(f64::from(survival.limit() - 1));
    (alive > 1e-3).then(|| {
        format!("in {what} {:.1}% are alive at {age} and die at the limiting age, so figures are cut short; --limit raises it where the table is open", 100.0 * alive)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edited_preset_is_not_answered_from_the_cache() {
        let folder = tempfile::tempdir().unwrap();
        let progress = Progress::default();
        let workspace =
            Workspace::new(Folders { config: Some(folder.path().to_owned()), state: None });
        let scenario = Scenario::of("us-females-1990").with_arguments("--preset mine").unwrap();
        // Nothing is gained at a factor of 1, and elimination gains Kaishev et al.'s 82.16 less 78.81.
        for (factor, gain) in [(1, 0.0), (0, 3.35)] {
            let file = format!(
                "format = 1\n[[preset]]\nname = 'mine'\nshock = [{{ cause = 'cancer', factor = {factor} }}]"
            );
            std::fs::write(folder.path().join("presets.toml"), file).unwrap();
            assert!(
                (workspace.outcome(&scenario, &progress).unwrap().gain.e0.unwrap() - gain).abs()
                    < 0.07
            );
        }
    }

    #[test]
    fn a_cached_trend_still_says_that_smoothing_is_not_used() {
        let workspace = Workspace::default();
        let progress = Progress::default();
        for (flags, is_said) in [("", false), ("--smooth 2", true)] {
            let scenario = Scenario::of("synthetic-panel").with_arguments(flags).unwrap();
            let says = |notes: &[String]| notes.iter().any(|note| note.contains("--smooth"));
            assert_eq!(
                says(&workspace.logit(&scenario, "age", &progress).unwrap().origin.notes),
                is_said
            );
            assert_eq!(
                says(&workspace.forecast(&scenario, None, &progress).unwrap().origin.notes),
                is_said
            );
        }
    }
}
