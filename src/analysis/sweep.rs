//! The gain across copula families and values of tau.

use anyhow::Result;
use rayon::prelude::*;
use serde_json::json;

use super::{cells, describe_bounds, figure_columns};
use crate::engine::copula::Family;
use crate::engine::progress::Progress;
use crate::engine::shocked::Shocked;
use crate::error::refuse;
use crate::names::Named;
use crate::report::{Page, Plot, Report, Series, Style, Table, row};
use crate::scenario::Scenario;
use crate::study::{Dependence, Workspace, cut_short, residual_warning};

/// These include the five of Kaishev et al.
pub const TAUS: [f64; 11] = [-0.91, -0.7, -0.5, -0.35, -0.2, 0.0, 0.2, 0.35, 0.5, 0.7, 0.91];

/// Every family with a strength to vary.
pub fn families() -> Vec<Family> {
    Family::ALL[1..].to_vec()
}

pub fn answer(workspace: &Workspace, scenario: &Scenario, progress: &Progress) -> Result<Report> {
    // Only the choice of independent causes and the degrees of freedom carry over.
    let mut neutral = scenario.clone();
    neutral.dependence = scenario.dependence.with(Family::Independent, 0.0);
    let study = workspace.study(&neutral, progress)?;
    let assumptions = &study.assumptions;
    let shocks = study.shocks();
    let settings = &scenario.sweep;
    if shocks.is_empty() {
        return Err(crate::error::ErrorKind::NoShock.error(format!(
            "with no shock there is no gain under any copula: add one, such as --eliminate {}",
            study.causes()[0]
        )));
    }
    let mut report = assumptions.report("The gain across copulas");
    report.warn(
        study
            .warnings()
            .into_iter()
            .filter(|note| *note != crate::warning::Caveat::NotTheModelsCopula.into()),
    );
    report.warn(
        (!scenario.dependence.corr.is_empty())
            .then(|| "a sweep gives all pairs one strength, so --corr is not used".to_owned()),
    );

    let mut base = assumptions.dependence.clone();
    base.pair.df = scenario.dependence.df.unwrap_or(base.pair.df);
    let outside = if scenario.dependence.independent.is_empty() {
        String::new()
    } else {
        format!("; {} independent", crate::names::list(&scenario.dependence.independent, 99))
    };
    report.state("copula", format!("as in each row, t with {} df{outside}", base.pair.df));
    let chosen = if settings.copulas.is_empty() { families() } else { settings.copulas.clone() };
    let taus = if settings.taus.is_empty() { &TAUS[..] } else { &settings.taus };
    let (mut cases, mut refusals): (Vec<(f64, Dependence)>, Vec<String>) = (Vec::new(), Vec::new());
    for &family in &chosen {
        for &tau in if family == Family::Independent { &[0.0] } else { taus } {
            match base.with(family, tau) {
                Ok(dependence) => cases.push((tau, dependence)),
                Err(refusal) => refusals.push(refusal.to_string()),
            }
        }
    }
    if let Some(first) = refusals.first().filter(|_| cases.is_empty()) {
        refuse!("{first}");
    }

    let stage = progress.stage(cases.len());
    let solve = |(_, dependence): &(f64, Dependence)| {
        let net =
            study.baseline.solve(dependence, assumptions.shocks.new_causes.len(), progress)?;
        let survival = Shocked::new(&net, &shocks).survival(progress)?;
        stage.advance(1)?;
        Ok((survival, net.residual().size, residual_warning(&net)))
    };
    let results = cases.par_iter().map(solve).collect::<Result<Vec<_>>>()?;
    let mut rows = Vec::new();
    for ((tau, dependence), (survival, residual, warning)) in cases.iter().zip(&results) {
        let family = dependence.pair.family;
        let is_short = cut_short("", survival).is_some();
        report.warn(warning.as_ref().map(|warning| format!("{family} at tau {tau}: {warning}")));
        report.warn(is_short.then(|| {
            "in the rows marked cut short, more than 0.1% are alive a year before the limiting age".to_owned()
        }));
        rows.push(row![family.name(), *tau, dependence.pair.parameter; cells(study.figures(survival)), cells(study.gain(survival)), [is_short], [*residual]]);
    }

    let bounds = study.bounds(&shocks);
    let baseline = study.unshocked;
    report.set_all(
        json!({"baseline": baseline, "bounds": bounds.map(|bounds| json!({"e0_gain": bounds}))}),
    );
    let columns = [
        Table::columns([
            ("copula", Style::Text),
            ("tau", Style::Fixed(2)),
            ("param", Style::Significant(4)),
        ]),
        figure_columns("scenario", Style::Hidden, assumptions),
        figure_columns("gain", Style::Signed(3), assumptions),
        Table::columns([("cut_short", Style::Text), ("residual", Style::Hidden)]),
    ];
    let remarks = [
        bounds.map(describe_bounds),
        (!refusals.is_empty()).then(|| {
            format!(
                "{} combinations are left out, since not every family allows every tau.",
                refusals.len()
            )
        }),
    ];
    report.pages.push(
        Page::new("rows", "Gain by family and tau")
            .table(Table::new(columns.concat(), rows))
            .remarks(remarks.iter().flatten().cloned()),
    );
    let line = |&family: &Family| {
        let own = cases
            .iter()
            .zip(&results)
            .filter(|((_, dependence), _)| dependence.pair.family == family);
        let mut points: Vec<(f64, f64)> = own
            .map(|((tau, _), result)| (*tau, study.gain(&result.0)))
            .filter_map(|(tau, gain)| Some((tau, gain.e0.or(gain.ex)?)))
            .collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Series::line(family.name(), points)
    };
    let label = if baseline.e0.is_some() {
        "gain in e0".to_owned()
    } else {
        format!("gain in e{}", assumptions.valuation.age)
    };
    report.pages.push(Page::new("chart", "Gain against tau").chart(Plot::new(
        "tau",
        &label,
        chosen.iter().map(line),
    )));
    Ok(report)
}
