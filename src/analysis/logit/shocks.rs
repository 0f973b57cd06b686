//! The same shocks on the model's odds and under copulas, as in Table 4.1 of Valter's thesis.

use anyhow::Result;
use serde_json::json;

use crate::analysis::{cells, figure_columns};
use crate::engine::copula::Family;
use crate::engine::progress::Progress;
use crate::engine::shock::{Basis, Shock};
use crate::engine::shocked::Shocked;
use crate::names::Named;
use crate::report::{Column, Page, Report, Style, Table, row};
use crate::scenario::{Scenario, number};
use crate::study::{Workspace, cut_short, residual_warning};

/// Independence, and the thesis's two strengths of Clayton's copula.
const DEFAULT_COMPARISONS: [&str; 3] = ["independent", "clayton:0.33", "clayton:0.9"];

pub fn page(
    workspace: &Workspace,
    scenario: &Scenario,
    last_year: i32,
    report: &mut Report,
    progress: &Progress,
) -> Result<Page> {
    let mut opened = scenario.clone();
    opened.models.forecast_year = None;
    let year = *opened.models.trend_year.get_or_insert(last_year);
    let study = workspace.study(&opened, progress)?;
    let assumptions = &study.assumptions;
    let own = &study.assumptions.dependence;
    let moved = |from: fn(Basis) -> bool, basis: Basis| -> Vec<Shock> {
        study
            .shocks()
            .into_iter()
            .map(|shock| if from(shock.basis) { Shock { basis, ..shock } } else { shock })
            .collect()
    };

    let on_odds = study.survival(&moved(Basis::is_net, Basis::Odds), progress)?;
    report.set_all(json!({"shock_year": year, "baseline": study.unshocked, "scenario": study.figures(&on_odds), "gain": study.gain(&on_odds)}));
    let mut cases = vec![
        ("no shock".to_owned(), study.net.curve.survival().clone()),
        ("logit model".to_owned(), on_odds),
    ];
    let chosen = &scenario.logit.compare;
    let mut copulas: Vec<_> = (chosen.is_empty() && own.pair.family != Family::Independent)
        .then(|| own.clone())
        .into_iter()
        .collect();
    for text in if chosen.is_empty() {
        DEFAULT_COMPARISONS.map(str::to_owned).into()
    } else {
        chosen.iter().map(ToString::to_string).collect::<Vec<_>>()
    } {
        let (family, tau) = text.split_once(':').unwrap_or((&text, "0"));
        copulas.push(own.with(Family::parse(family)?, number(tau)?)?);
    }
    for dependence in copulas {
        let net =
            study.baseline.solve(&dependence, assumptions.shocks.new_causes.len(), progress)?;
        report.warn(residual_warning(&net));
        cases.push((
            dependence.describe(&assumptions.origin.causes),
            Shocked::new(&net, &moved(|basis| basis == Basis::Odds, Basis::Q))
                .survival(progress)?,
        ));
    }
    report.warn(
        cases
            .iter()
            .filter_map(|(name, survival)| cut_short(&format!("the row '{name}'"), survival)),
    );
    let values = figure_columns("scenario", Style::Fixed(2), assumptions)
        .into_iter()
        .map(Column::ungrouped_heading);
    let columns = [
        Table::columns([("under", Style::Text)]),
        values.collect(),
        figure_columns("gain", Style::Signed(2), assumptions),
    ];
    let rows = cases.iter().map(
        |(name, survival)| row![name; cells(study.figures(survival)), cells(study.gain(survival))],
    );
    let remark = "The logit row multiplies the one-year odds of the fitted table. The copula rows apply the same factors to net mortality.".to_owned();
    Ok(Page::new("shocks", format!("The shocks in {year}, by model"))
        .table(Table::new(columns.concat(), rows))
        .remarks([remark]))
}
