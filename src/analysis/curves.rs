//! Survival at each whole age: overall, crude and net.

use std::sync::Arc;

use anyhow::Result;
use serde::Serialize;

use super::{Analysis, Answer, ByName, Reads};
use crate::engine::curve::{Curve, Survival};
use crate::engine::progress::Progress;
use crate::scenario::{Scenario, Section};
use crate::study::{WhatIf, Workspace};

/// Survival functions, each with a value at every one of `ages`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Curves {
    /// The whole ages from the first to the limiting age.
    pub ages: Vec<u32>,
    /// The share alive with no shock.
    pub baseline: Vec<f64>,
    /// The share alive under the shocks.
    pub scenario: Vec<f64>,
    /// With no shock, the share still to die of each cause.
    pub crude: ByName<Vec<f64>>,
    /// With no shock, the share who would be alive were each cause the only one.
    pub net: ByName<Vec<f64>>,
}

impl Curves {
    /// Overall survival alone, of the life whose figures are quoted.
    pub(crate) fn leading(what_if: &WhatIf) -> Self {
        let [before, after] = what_if.leading_curves().map(Curve::survival);
        let ages: Vec<u32> = (before.first_age()..=before.limit()).collect();
        let alive = |survival: &Survival| ages.iter().map(|&age| survival.at(age.into())).collect();
        let none = ByName::new(&Arc::from([]), []);
        Self {
            baseline: alive(before),
            scenario: alive(after),
            crude: none.clone(),
            net: none,
            ages,
        }
    }

    /// At each age from `first` on, how many more are alive under the shocks, for each one alive at `first`.
    pub(crate) fn survivors_gained(&self, first: u32) -> Vec<(u32, f64)> {
        let start = self.ages.iter().position(|&age| age >= first).unwrap_or(0);
        let gained = |i: usize| {
            self.scenario[i] / self.scenario[start] - self.baseline[i] / self.baseline[start]
        };
        (start..self.ages.len()).map(|i| (self.ages[i], gained(i))).collect()
    }

    pub(crate) fn of(what_if: &WhatIf) -> Self {
        let net = &what_if.study.net;
        let before = net.curve.survival();
        let ages: Vec<u32> = (before.first_age()..=before.limit()).collect();
        let alive = |survival: &Survival| ages.iter().map(|&age| survival.at(age.into())).collect();
        let causes = what_if.study.causes();
        let mut crude = vec![vec![0.0; ages.len()]; causes.len()];
        for (i, &age) in ages[..before.years()].iter().enumerate().rev() {
            for (still_to_die, deaths) in
                crude.iter_mut().zip(net.curve.deaths(age.into(), (age + 1).into()))
            {
                still_to_die[i] = still_to_die[i + 1] + deaths;
            }
        }
        let alone = |j: usize| ages.iter().map(|&age| (-net.hazard(j, age)).exp()).collect();
        Self {
            baseline: alive(before),
            scenario: alive(what_if.curve.survival()),
            crude: ByName::new(causes, crude),
            net: ByName::new(causes, (0..causes.len()).map(alone)),
            ages,
        }
    }
}

impl Analysis for Curves {
    const SECTIONS: &[&Section] = &[];

    fn read(reads: &mut Reads<'_>) {
        reads.table().dependence().shocks().start_of_shocks();
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let what_if = workspace.what_if(scenario, progress)?;
        let curves = Self::of(&what_if);
        Ok(Answer::new(what_if.study.assumptions, what_if.warnings, curves))
    }
}
