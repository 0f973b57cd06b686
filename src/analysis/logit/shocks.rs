//! The same shocks on the model's odds and under copulas, as in Table 4.1 of Valter's thesis.

use std::sync::Arc;

use anyhow::Result;
use serde::Serialize;

use crate::engine::copula::{Copula, Family, Generator};
use crate::engine::curve::{Curve, Survival};
use crate::engine::net::Net;
use crate::engine::progress::Progress;
use crate::engine::shock::{Basis, Shock};
use crate::engine::shocked::Shocked;
use crate::engine::value::Figures;
use crate::scenario::{Comparison, Scenario};
use crate::study::{Assumptions, Dependence, Workspace, cut_short, residual_warning};
use crate::warning::Warnings;

/// Independence, and the thesis's two strengths of Clayton's copula.
const USUAL: [Comparison; 3] = [
    Comparison { family: Family::Independent, tau: 0.0 },
    Comparison { family: Family::Clayton, tau: 0.33 },
    Comparison { family: Family::Clayton, tau: 0.9 },
];

/// The shocks on one year of the model's table.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LogitShocks {
    /// The year.
    pub shock_year: i32,
    /// The figures with no shock.
    pub baseline: Figures,
    /// The figures with the shocks on the odds.
    pub scenario: Figures,
    /// The scenario's figures less the baseline's.
    pub gain: Figures,
    /// No shock, the shocks on the odds, and then the same under copulas.
    pub shocks: Vec<ShockComparison>,
}

/// The shocks under one model.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ShockComparison {
    /// The model or the copula.
    pub under: String,
    /// The figures under the shocks.
    pub scenario: Figures,
    /// The scenario's figures less the baseline's.
    pub gain: Figures,
}

/// The copulas asked for, or else the scenario's own and the usual ones.
fn copulas(scenario: &Scenario, given: &Dependence) -> Result<Vec<Dependence>> {
    let mut chosen = scenario
        .logit
        .compare
        .iter()
        .map(|comparison| comparison.get().copied())
        .collect::<Result<Vec<_>>>()?;
    let mut copulas = Vec::new();
    if chosen.is_empty() {
        chosen = USUAL.into();
        if given.pair.family != Family::Independent {
            copulas.push(given.clone());
        }
    }
    for Comparison { family, tau } in chosen {
        copulas.push(given.with(family, tau)?);
    }
    Ok(copulas)
}

/// The scenario's shocks, with some of them moved to another basis.
fn rebased(assumptions: &Assumptions, is_moved: fn(Basis) -> bool, basis: Basis) -> Vec<Shock> {
    // A new cause is given by its own probabilities.
    let is_old = |shock: &Shock| shock.cause.is_none_or(|j| j < assumptions.origin.causes.len());
    let rebase = |shock: Shock| {
        if is_moved(shock.basis) && is_old(&shock) { Shock { basis, ..shock } } else { shock }
    };
    assumptions.shocks.by_age().into_iter().map(rebase).collect()
}

/// One year's survival with the shocks on its odds, which need no copula.
pub fn on_odds(curve: &Curve, assumptions: &Assumptions, progress: &Progress) -> Result<Survival> {
    let curve = Arc::new(curve.with_idle_causes(assumptions.shocks.new_causes.len()));
    let net = Net::solve(curve, Copula::Archimedean(Generator::PRODUCT), Vec::new(), progress)?;
    let shocks = rebased(assumptions, Basis::is_net, Basis::Odds);
    Ok(Shocked::new(&net, &shocks).survival(progress)?)
}

pub fn compare(
    workspace: &Workspace,
    scenario: &Scenario,
    last_year: i32,
    warnings: &mut Warnings,
    progress: &Progress,
) -> Result<LogitShocks> {
    let mut opened = scenario.clone();
    let shock_year = *opened.models.trend_year.get_or_insert(last_year);
    let study = workspace.study(&opened, progress)?;
    let assumptions = &study.assumptions;
    let on_odds = on_odds(&study.baseline.curve, assumptions, progress)?;
    warnings.extend(study.absurdity(&on_odds));
    let on_net = rebased(assumptions, |basis| basis == Basis::Odds, Basis::Q);
    let mut cases = vec![
        ("no shock".to_owned(), study.net.curve.survival().clone()),
        ("logit model".to_owned(), on_odds.clone()),
    ];
    for dependence in copulas(scenario, &assumptions.dependence)? {
        let net = dependence.solve(
            &study.baseline.curve,
            assumptions.shocks.new_causes.len(),
            progress,
        )?;
        warnings.extend(residual_warning(&net));
        cases.push((
            dependence.describe(&assumptions.origin.causes),
            Shocked::new(&net, &on_net).survival(progress)?,
        ));
    }
    let mut shocks = Vec::new();
    for (under, survival) in cases {
        warnings.extend(cut_short(&format!("the row '{under}'"), &survival));
        shocks.push(ShockComparison {
            under,
            scenario: study.figures(&survival),
            gain: study.gain(&survival),
        });
    }
    Ok(LogitShocks {
        shock_year,
        baseline: study.unshocked,
        scenario: study.figures(&on_odds),
        gain: study.gain(&on_odds),
        shocks,
    })
}
