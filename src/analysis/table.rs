//! The life table by cause, with crude, net and scenario columns.

use anyhow::Result;
use serde::Serialize;

use super::{Analysis, Answer, ByName, Reads};
use crate::engine::curve::Curve;
use crate::engine::numeric::probability;
use crate::engine::progress::Progress;
use crate::engine::table::Band;
use crate::scenario::{Scenario, Section, TableSettings, ValuationSettings};
use crate::study::{Study, WhatIf, Workspace};
use crate::warning::Why;

/// The size of the cohort.
const RADIX: f64 = 100_000.0;

/// With a smaller probability of dying, `ax` would be rounding error.
const LEAST_FOR_AX: f64 = 1e-9;

/// The life table by cause, for a cohort of 100,000.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DecrementTable {
    /// One for each band of ages.
    pub rows: Vec<TableRow>,
    /// One for each year of age.
    pub factors: Vec<AgeFactor>,
}

/// What the shocks multiply the overall probability of dying by, in one year of age.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct AgeFactor {
    /// The age last birthday.
    pub age: u32,
    /// The probability with no shock.
    pub baseline_q: Option<f64>,
    /// The probability under the shocks.
    pub scenario_q: Option<f64>,
    /// The second over the first.
    pub factor: Option<f64>,
}

impl AgeFactor {
    fn of(what_if: &WhatIf, age: u32) -> Self {
        let q = |curve: &Curve| LifeFunctions::of(curve, age.into(), f64::from(age + 1)).qx;
        let baseline_q = q(&what_if.study.net.curve);
        let scenario_q = q(&what_if.curve);
        let factor =
            scenario_q.zip(baseline_q).and_then(|(after, before)| super::ratio(after, before));
        Self { age, baseline_q, scenario_q, factor }
    }
}

/// One band of a life table. Where nobody is left, probabilities do not exist.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TableRow {
    /// The band of ages.
    pub age: Band,
    /// Those alive at its start.
    pub lx: f64,
    /// The probability of dying in it.
    pub qx: Option<f64>,
    /// The mean years lived in it by those who die in it.
    pub ax: Option<f64>,
    /// Life expectancy at its start.
    pub ex: Option<f64>,
    /// The central death rate in it.
    pub mx: Option<f64>,
    /// The years lived in it.
    #[serde(rename = "Lx")]
    pub years_lived: f64,
    /// The years lived from its start on.
    #[serde(rename = "Tx")]
    pub years_left: f64,
    /// Deaths by cause.
    pub deaths: ByName,
    /// The probability of dying of each cause, with all causes acting.
    pub crude_q: ByName<Option<f64>>,
    /// The probability of dying of each cause, were it the only one.
    pub net_q: ByName,
    /// The share who would reach the band, were each cause the only one.
    pub net_survival: ByName,
    /// The table under the shocks.
    pub scenario: LifeFunctions,
    /// Deaths by cause under the shocks.
    pub scenario_deaths: ByName,
}

/// The all-cause columns of one band.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct LifeFunctions {
    /// Those alive at its start.
    pub lx: f64,
    /// The probability of dying in it.
    pub qx: Option<f64>,
    /// Life expectancy at its start.
    pub ex: Option<f64>,
}

impl LifeFunctions {
    fn of(curve: &Curve, from: f64, to: f64) -> Self {
        let survival = curve.survival();
        let is_last = to >= f64::from(survival.limit());
        let q = if is_last { 1.0 } else { probability(survival.ln_at(from) - survival.ln_at(to)) };
        Self {
            lx: RADIX * survival.at(from),
            qx: survival.reaches(from).then_some(q),
            ex: survival.expectancy(from),
        }
    }
}

impl TableRow {
    fn of(what_if: &WhatIf, age: Band) -> Self {
        let net = &what_if.study.net;
        let causes = what_if.study.causes();
        let survival = net.curve.survival();
        let end = age.end.unwrap_or(survival.limit());
        let from = f64::from(age.start);
        let to = f64::from(end);
        let LifeFunctions { lx, qx, ex } = LifeFunctions::of(&net.curve, from, to);
        let scenario = LifeFunctions::of(&what_if.curve, from, to);
        let crude = net.curve.probabilities(from, to);
        let by_all = qx.map_or(0.0, |_| survival.annuity_between(from, from, to, 0.0));
        let lived = |q: f64| ((by_all - (to - from) * (1.0 - q)) / q).clamp(0.0, to - from);
        let each = |value: &dyn Fn(usize) -> f64| ByName::new(causes, (0..causes.len()).map(value));
        let shocked = what_if.curve.probabilities(from, to);
        Self {
            age,
            lx,
            qx,
            ax: qx.filter(|&q| q > LEAST_FOR_AX).map(lived),
            ex,
            mx: qx.and_then(|q| super::ratio(q, by_all)),
            years_lived: lx * by_all,
            years_left: lx * ex.unwrap_or(0.0),
            deaths: each(&|j| lx * crude[j]),
            crude_q: ByName::new(causes, crude.iter().map(|&q| qx.and(Some(q)))),
            net_q: each(&|j| probability(net.hazard(j, end) - net.hazard(j, age.start))),
            net_survival: each(&|j| (-net.hazard(j, age.start)).exp()),
            scenario,
            scenario_deaths: each(&|j| scenario.lx * shocked[j]),
        }
    }
}

impl DecrementTable {
    /// The data's own bands, or the scenario's even ones.
    pub(crate) fn bands(what_if: &WhatIf) -> Vec<Band> {
        let survival = what_if.curve.survival();
        match what_if.study.assumptions.scenario.table.width {
            Some(width) => Band::even(survival.first_age(), survival.limit(), width),
            None => what_if.study.baseline.bands(),
        }
    }

    pub(crate) fn rows(what_if: &WhatIf) -> Vec<TableRow> {
        Self::bands(what_if).into_iter().map(|band| TableRow::of(what_if, band)).collect()
    }
}

impl Analysis for DecrementTable {
    const SECTIONS: &[&Section] = &[&TableSettings::SECTION];

    fn read(reads: &mut Reads<'_>) {
        reads.table().dependence().shocks().start_of_shocks();
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let what_if = workspace.what_if(scenario, progress)?;
        let survival = what_if.curve.survival();
        let ages = survival.first_age()..survival.limit();
        let table = Self {
            rows: Self::rows(&what_if),
            factors: ages.map(|age| AgeFactor::of(&what_if, age)).collect(),
        };
        let WhatIf { study: Study { assumptions, .. }, mut warnings, .. } = what_if;
        warnings.extend(assumptions.idle_shock_settings());
        if !assumptions.shocks.move_with_age() {
            warnings.extend(scenario.unused(&[&ValuationSettings::AGE], Why::NoneTimed));
        }
        Ok(Answer::new(assumptions, warnings, table))
    }
}
