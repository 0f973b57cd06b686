//! A scenario solved, and then shocked.

use std::sync::Arc;

use anyhow::Result;

use super::assumptions::Assumptions;
use super::baseline::{Baseline, TableKey};
use super::cache::CacheKey;
use super::dependence::Dependence;
use super::workspace::{Tools, Workspace};
use crate::engine::copula::Family;
use crate::engine::curve::{Curve, Survival};

use crate::engine::net::{Net, SolverResidual};
use crate::engine::progress::Progress;
use crate::engine::shock::{Shock, Window};
use crate::engine::shocked::Shocked;
use crate::engine::value::Figures;
use crate::error::refuse;
use crate::scenario::Scenario;
use crate::warning::{Caveat, Warnings};

/// A solver's residual above this is reported.
const RESIDUAL_WARNING: f64 = 1e-3;

/// Figures are cut short when more than this share are alive a year before the limiting age.
const ALIVE_WARNING: f64 = 1e-3;

/// A scenario with its names resolved and its net survivals solved.
#[derive(Clone)]
pub struct Study {
    pub baseline: Arc<Baseline>,
    pub assumptions: Assumptions,
    pub net: Arc<Net>,
    /// The figures with no shock.
    pub unshocked: Figures,
    pub(super) key: NetKey,
}

/// A study with its shocks applied.
pub struct WhatIf {
    pub study: Study,
    pub curve: Arc<Curve>,
    pub baseline: Figures,
    pub scenario: Figures,
    pub gain: Figures,
    pub warnings: Warnings,
}

#[derive(Clone, PartialEq)]
pub(super) struct NetKey {
    pub table: TableKey,
    dependence: Dependence,
    new_causes: usize,
}

impl NetKey {
    fn new(assumptions: &Assumptions) -> Result<Self> {
        Ok(Self {
            table: TableKey::new(&assumptions.scenario)?,
            dependence: assumptions.dependence.clone(),
            new_causes: assumptions.shocks.new_causes.len(),
        })
    }
}

impl CacheKey<Tools<'_>> for NetKey {
    type Value = Net;

    fn make(&self, tools: Tools<'_>) -> Result<Net> {
        let baseline = tools.workspace.baselines.get(&self.table, tools)?;
        self.dependence.solve(&baseline.curve, self.new_causes, tools.progress)
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct ShockedKey {
    net: NetKey,
    shocks: Vec<Shock>,
}

impl CacheKey<Tools<'_>> for ShockedKey {
    type Value = Curve;

    fn make(&self, tools: Tools<'_>) -> Result<Curve> {
        let net = tools.workspace.nets.get(&self.net, tools)?;
        Ok(Shocked::new(&net, &self.shocks).curve(tools.progress)?)
    }
}

impl Workspace {
    /// The scenario's table and assumptions, with nothing solved yet.
    pub fn prepare(
        &self,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<(Arc<Baseline>, Assumptions)> {
        scenario.check()?;
        let baseline = self.baselines.get(&TableKey::new(scenario)?, self.tools(progress))?;
        let assumptions =
            Assumptions::new(self, scenario, &baseline.origin, baseline.model.as_ref())?;
        let survival = baseline.curve.survival();
        if let Some(age) = scenario.valuation.age.filter(|&age| !survival.reaches(age)) {
            refuse!(
                "age {age} is outside the table: give a valuation age from {} to under {}",
                survival.first_age(),
                survival.limit()
            );
        }
        Ok((baseline, assumptions))
    }

    pub fn study(&self, scenario: &Scenario, progress: &Progress) -> Result<Study> {
        self.study_by(scenario, progress, |key| self.nets.get(key, self.tools(progress)))
    }

    /// A study whose solution is not kept, so that one of many does not push the others out.
    pub fn passing_study(&self, scenario: &Scenario, progress: &Progress) -> Result<Study> {
        self.study_by(scenario, progress, |key| key.make(self.tools(progress)).map(Arc::new))
    }

    fn study_by(
        &self,
        scenario: &Scenario,
        progress: &Progress,
        solve: impl Fn(&NetKey) -> Result<Arc<Net>>,
    ) -> Result<Study> {
        let (baseline, assumptions) = self.prepare(scenario, progress)?;
        let key = NetKey::new(&assumptions)?;
        let net = solve(&key)?;
        let unshocked = Figures::of(net.curve.survival(), &assumptions.valuation);
        Ok(Study { baseline, assumptions, net, unshocked, key })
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
        let (baseline, assumptions) = self.prepare(scenario, progress)?;
        let Assumptions { dependence, shocks, valuation, .. } = &assumptions;
        let Some(copula) = dependence.copula()?.rough() else { return Ok(None) };
        if self.nets.has(&NetKey::new(&assumptions)?) {
            return Ok(None);
        }
        let curve = Arc::new(baseline.curve.with_idle_causes(shocks.new_causes.len()));
        let net = Net::solve(curve, copula, dependence.members.clone(), progress)?;
        let shocked = Shocked::new(&net, &shocks.by_age()).survival(progress)?;
        Ok(Some([baseline.curve.survival(), &shocked].map(|own| Figures::of(own, valuation))))
    }

    pub fn what_if(&self, scenario: &Scenario, progress: &Progress) -> Result<WhatIf> {
        let study = self.study(scenario, progress)?;
        let key = ShockedKey { net: study.key.clone(), shocks: study.shocks() };
        let curve = self.shocked.get(&key, self.tools(progress))?;
        Ok(WhatIf {
            baseline: study.unshocked,
            scenario: study.figures(curve.survival()),
            gain: study.gain(curve.survival()),
            warnings: study.whole_life_warnings(curve.survival()),
            study,
            curve,
        })
    }
}

impl Study {
    /// The data's causes, then any new ones.
    pub fn causes(&self) -> &Arc<[String]> {
        &self.assumptions.causes
    }

    pub fn shocks(&self) -> Vec<Shock> {
        self.assumptions.shocks.by_age()
    }

    /// A factor on one cause or on all, with the scenario's basis and start.
    pub fn scaling(&self, cause: Option<usize>, factor: f64) -> Shock {
        let Assumptions { scenario, shocks, .. } = &self.assumptions;
        Shock::scale(cause, factor, scenario.stress.basis()).within(shocks.window())
    }

    /// Whether shocks go through the copula, and so change who is left alive to meet them.
    pub fn selects(&self, shocks: &[Shock]) -> bool {
        let is_felt = |shock: &Shock| self.net.members.iter().any(|&j| shock.touches(j));
        self.net.members.len() > 1 && shocks.iter().any(|own| own.basis.is_net() && is_felt(own))
    }

    /// The shocks as they would be with the other start, if that could matter to a life of the
    /// valuation age.
    pub fn started_otherwise(&self) -> Option<Vec<Shock>> {
        let other = self.assumptions.shocks.started_otherwise().by_age();
        (self.selects(&other) && other != self.shocks()).then_some(other)
    }

    pub fn figures(&self, survival: &Survival) -> Figures {
        Figures::of(survival, &self.assumptions.valuation)
    }

    /// The gain that survival under some shocks has over the baseline.
    pub fn gain(&self, survival: &Survival) -> Figures {
        self.figures(survival).gain_over(self.unshocked)
    }

    pub fn survival(&self, shocks: &[Shock], progress: &Progress) -> Result<Survival> {
        Ok(Shocked::new(&self.net, shocks).survival(progress)?)
    }

    /// Pooling the unshocked causes changes nothing under an Archimedean copula, but under a
    /// Gaussian or t one it is another model.
    pub fn grouping_caveat(&self, shocks: &[Shock]) -> Option<Caveat> {
        let Assumptions { scenario, dependence, .. } = &self.assumptions;
        let is_spared =
            |&&j: &&usize| !shocks.iter().any(|shock| shock.basis.is_net() && shock.touches(j));
        let spared = self.net.members.iter().filter(is_spared).count();
        let is_pooled = !scenario.data.keep.is_empty() || !scenario.data.group.is_empty();
        let family = dependence.pair.family;
        let could_differ = spared > 1 || (spared == 1 && is_pooled);
        (family.is_elliptical() && self.selects(shocks) && could_differ)
            .then_some(Caveat::RestsOnGrouping(family))
    }

    /// What was assumed or repaired, and any failure of the solver.
    pub fn warnings(&self) -> Warnings {
        self.warnings_under(&self.shocks())
    }

    /// The same for lives who meet the shocks at any age.
    pub fn warnings_at_all_ages(&self) -> Warnings {
        self.warnings_under(&Vec::from_iter(self.assumptions.shocks.as_given().cloned()))
    }

    pub fn extrapolation(&self) -> Option<Caveat> {
        self.baseline.model.as_ref()?.ages.map(Caveat::Extrapolation)
    }

    fn warnings_under(&self, shocks: &[Shock]) -> Warnings {
        let mut warnings = self.assumptions.notes.clone();
        warnings.extend(residual_warning(&self.net));
        warnings.extend(self.grouping_caveat(shocks));
        let survival = self.net.curve.survival();
        let first = survival.first_age();
        let limit = survival.limit();
        if first > 0 {
            warnings.push(Caveat::Conditional(first));
        }
        let table = Window { from: first.into(), to: limit.into() };
        if shocks.iter().any(|shock| shock.window.and(table).is_empty()) {
            warnings.push(Caveat::ShockOutsideTable { first, limit });
        }
        warnings
    }

    /// A table in which all die by its own last age cuts short only those whom shocks bring there.
    pub fn cut_short(&self, what: &str, survival: &Survival) -> Option<Caveat> {
        if !self.baseline.has_own_end() {
            return cut_short(what, survival);
        }
        let unshocked = self.net.curve.survival();
        let limit = survival.limit();
        let more = survival.at(limit.into()) - unshocked.at(limit.into());
        let is_shocks_doing = !is_cut_short(unshocked) || more > ALIVE_WARNING;
        let alive = survival.at(f64::from(limit - 1));
        (is_cut_short(survival) && is_shocks_doing).then(|| Caveat::OutliveTable {
            what: what.to_owned(),
            age: limit - 1,
            alive,
        })
    }

    /// [`Self::warnings`], and why figures that run to the end of life may be off.
    pub fn whole_life_warnings(&self, scenario: &Survival) -> Warnings {
        let mut warnings = self.warnings();
        warnings.extend(self.extrapolation());
        warnings.extend(self.few_deaths());
        let of_baseline = || self.cut_short("the baseline", self.net.curve.survival());
        warnings.extend(self.cut_short("the scenario", scenario).or_else(of_baseline));
        warnings
    }
}

pub fn residual_warning(net: &Net) -> Option<Caveat> {
    let SolverResidual { size, age } = net.residual();
    (size > RESIDUAL_WARNING).then(|| Caveat::Residual {
        size,
        age,
        alive: net.curve.survival().at(age),
    })
}

pub fn is_cut_short(survival: &Survival) -> bool {
    survival.at(f64::from(survival.limit() - 1)) > ALIVE_WARNING
}

pub fn cut_short(what: &str, survival: &Survival) -> Option<Caveat> {
    let age = survival.limit() - 1;
    is_cut_short(survival).then(|| Caveat::CutShort {
        what: what.to_owned(),
        age,
        alive: survival.at(age.into()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::Name;
    use crate::store::Folders;

    #[test]
    fn an_edited_preset_is_not_answered_from_the_cache() {
        let folder = tempfile::tempdir().unwrap();
        let workspace =
            Workspace::new(Folders { config: Some(folder.path().to_owned()), state: None });
        let mut scenario = Scenario::of("us-females-1990");
        scenario.stress.preset.push(Name::new("mine"));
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
