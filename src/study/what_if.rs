//! A scenario solved, and then shocked.

use std::sync::Arc;

use anyhow::Result;

use super::assumptions::Assumptions;
use super::baseline::{Baseline, HUMAN_E0};
use super::cohort::{self, Cohort};
use super::solved::NetKey;
use crate::engine::curve::{Curve, Survival};

use crate::engine::life::{LifePath, Onset, Planned};
use crate::engine::net::{Net, SolverResidual};
use crate::engine::path::Path;
use crate::engine::progress::Progress;
use crate::engine::shock::{Shock, Window};
use crate::engine::shocked::Shocked;
use crate::engine::value::{CohortFigures, Figures, Life, Timing};

use crate::warning::{Caveat, Warnings};

/// A solver's residual above this is reported.
const RESIDUAL_WARNING: f64 = 1e-3;

/// Figures are cut short when more than this share are alive a year before the limiting age.
const ALIVE_WARNING: f64 = 1e-3;

/// Shocks that leave less than this share of the years ahead are absurd. It is about the share that
/// the least e0 of a human population is of the greatest.
const LEAST_LIFE_LEFT: f64 = 0.25;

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
    /// With a path or an improvement, what is shown in place of those.
    pub cohort: Option<Arc<Cohort>>,
    pub warnings: Warnings,
}

impl WhatIf {
    /// The figures to quote: with no shock, and under the shocks.
    pub fn leading_figures(&self) -> [Figures; 2] {
        match &self.cohort {
            Some(cohort) => [cohort.figures.baseline, cohort.figures.scenario],
            None => [self.baseline, self.scenario],
        }
    }

    /// The curves to draw, likewise.
    pub fn leading_curves(&self) -> [&Curve; 2] {
        match &self.cohort {
            Some(cohort) => [&cohort.baseline, &cohort.scenario],
            None => [&self.study.net.curve, &self.curve],
        }
    }
}

impl Study {
    pub(super) fn new(
        baseline: Arc<Baseline>,
        assumptions: Assumptions,
        net: Arc<Net>,
        key: NetKey,
    ) -> Self {
        let unshocked = Figures::of(net.curve.survival(), &assumptions.valuation);
        Self { baseline, assumptions, net, unshocked, key }
    }

    /// The data's causes, then any new ones.
    pub fn causes(&self) -> &Arc<[String]> {
        &self.assumptions.causes
    }

    pub fn shocks(&self) -> Vec<Shock> {
        self.assumptions.shocks.by_age()
    }

    /// A factor on one cause or on all, with the scenario's basis and path.
    pub fn scaling(&self, cause: Option<usize>, factor: f64) -> Planned {
        let stress = &self.assumptions.scenario.stress;
        Planned {
            shock: Shock {
                exits: self.assumptions.origin.exits.clone(),
                ..Shock::scale(cause, factor, stress.basis())
            },
            path: stress.path.as_ref().map(Path::strengths),
        }
    }

    /// What lies ahead of lives who meet these shocks from now.
    pub fn life_under<'a>(&'a self, shocks: &'a [Planned]) -> LifePath<'a> {
        LifePath {
            net: &self.net,
            shocks,
            onset: Onset::Now,
            improvement: self.assumptions.improvement(),
            select: None,
        }
    }

    /// The same under the scenario's own.
    pub fn life(&self) -> LifePath<'_> {
        self.life_under(&self.assumptions.shocks.planned)
    }

    /// A whole-life insurance of 1 at the valuation age, paid at death, on these shocks' `survival`.
    /// Where lives leave in other ways too, it needs their `curve`.
    pub fn insurance(
        &self,
        survival: &Survival,
        curve: impl FnOnce() -> crate::engine::Result<Curve>,
    ) -> Result<Option<f64>> {
        let valuation = &self.assumptions.valuation;
        let on_every_exit = valuation.insurance(survival);
        if on_every_exit.is_none() || self.net.curve.exits().is_empty() {
            return Ok(on_every_exit);
        }
        let curve = curve()?;
        let by_cause = Life::smooth(&curve, valuation).insurance(
            valuation.age,
            f64::INFINITY,
            Timing::Continuous,
        );
        Ok(Some(curve.of_deaths(&by_cause)))
    }

    /// The cohort figures under some shocks.
    pub fn cohort_under(&self, shocks: &[Planned], progress: &Progress) -> Result<Figures> {
        cohort::figures(self.life_under(shocks), &self.assumptions.valuation, progress)
    }

    /// The cohort figures without and with the scenario's own shocks.
    pub fn cohort(&self, progress: &Progress) -> Result<CohortFigures> {
        let scenario = self.cohort_under(&self.assumptions.shocks.planned, progress)?;
        Ok(CohortFigures::new(self.cohort_under(&[], progress)?, scenario))
    }

    /// Why a cohort's figures may be off.
    pub fn cohort_warnings(&self, cohort: &Cohort) -> Vec<Caveat> {
        let lives = [
            (cohort.age, cohort.scenario.survival()),
            (cohort.youngest.first_age().into(), &cohort.youngest),
        ];
        let mut notes = Vec::new();
        if self.assumptions.improving.is_some() {
            notes.extend(lives.iter().filter_map(|(age, survival)| {
                self.cut_short(&format!("the cohort now aged {age},"), survival)
            }));
        }
        notes.extend(
            absurdity(self.net.curve.survival(), &cohort.youngest, &[lives[1].0])
                .filter(|_| self.assumptions.shocks.has_paths()),
        );
        notes
    }

    /// Whether shocks go through the copula, and so change who is left alive to meet them.
    pub fn selects(&self, shocks: &[Shock]) -> bool {
        let is_felt = |shock: &Shock| self.net.members.iter().any(|&j| shock.touches(j));
        self.net.members.len() > 1
            && shocks.iter().any(|shock| shock.basis.is_net() && is_felt(shock))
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

    pub fn absurdity(&self, scenario: &Survival) -> Option<Caveat> {
        self.assumptions.absurdity(self.net.curve.survival(), scenario)
    }

    /// [`Self::warnings`], and why figures that run to the end of life may be off.
    pub fn whole_life_warnings(&self, scenario: &Survival) -> Warnings {
        let mut warnings = self.warnings();
        warnings.extend(self.extrapolation());
        warnings.extend(self.baseline.few_deaths());
        warnings.extend(self.absurdity(scenario));
        let of_baseline = || self.cut_short("the baseline", self.net.curve.survival());
        warnings.extend(self.cut_short("the scenario", scenario).or_else(of_baseline));
        warnings
    }
}

/// A warning if shocks take a human e0 outside what any population has, or leave little life at
/// one of the `ages`.
pub fn absurdity(baseline: &Survival, scenario: &Survival, ages: &[f64]) -> Option<Caveat> {
    for &age in ages {
        let Some(before) = baseline.expectancy(age) else { continue };

        let after = scenario.expectancy(age).unwrap_or(0.0);
        let is_inhuman = age == 0.0 && HUMAN_E0.contains(&before) && !HUMAN_E0.contains(&after);
        if is_inhuman || after < LEAST_LIFE_LEFT * before {
            return Some(Caveat::AbsurdScenario { age, before, after });
        }
    }
    None
}

impl Assumptions {
    /// [`absurdity`] at the table's first age and at the valuation age.
    pub fn absurdity(&self, baseline: &Survival, scenario: &Survival) -> Option<Caveat> {
        absurdity(baseline, scenario, &[baseline.first_age().into(), self.valuation.age])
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
