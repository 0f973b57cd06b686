//! What eliminating each cause, or each combination of causes, would gain.

use anyhow::Result;
use rayon::prelude::*;
use serde_json::json;

use super::{cells, figure_columns, unshocked};
use crate::engine::progress::Progress;
use crate::engine::shock::Shock;
use crate::engine::value::Figures;
use crate::error::refuse;
use crate::names;
use crate::report::{Column, Page, Report, Style, Table, row};
use crate::scenario::Scenario;
use crate::study::{Workspace, cut_short};

/// 2¹⁰ - 1 combinations.
const MAX_COMBINED: usize = 10;

pub fn answer(workspace: &Workspace, scenario: &Scenario, progress: &Progress) -> Result<Report> {
    let study = workspace.study(&unshocked(scenario), progress)?;
    let assumptions = &study.assumptions;
    let causes = study.causes();
    let chosen = names::find_all("cause", &scenario.gains.combine, causes)?;
    if chosen.len() > MAX_COMBINED {
        refuse!(
            "{} causes have too many combinations: give --combine at most {MAX_COMBINED}",
            chosen.len()
        );
    }
    let subset = |mask: usize| {
        chosen.iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1).map(|(_, &j)| j).collect()
    };
    let sets: Vec<Vec<usize>> = if chosen.is_empty() {
        (0..causes.len()).map(|j| vec![j]).collect()
    } else {
        (1..1 << chosen.len()).map(subset).collect()
    };

    let stage = progress.stage(sets.len());
    let eliminate = |set: &Vec<usize>| {
        let shocks: Vec<Shock> = set
            .iter()
            .map(|&j| Shock::scale(Some(j), 0.0, scenario.stress.basis.unwrap_or_default()))
            .collect();
        let survival = study.survival(&shocks, progress)?;
        stage.advance(1)?;
        let names: Vec<String> = set.iter().map(|&j| causes[j].clone()).collect();
        Ok((
            names,
            study.figures(&survival),
            study.gain(&survival),
            study.bounds(&shocks),
            cut_short("", &survival).is_some(),
        ))
    };
    let mut results = sets.par_iter().map(eliminate).collect::<Result<Vec<_>>>()?;
    let rank = |gain: Figures| gain.e0.or(gain.ex).unwrap_or(0.0);
    results.sort_by(|a, b| rank(b.2).total_cmp(&rank(a.2)));

    let mut report = assumptions.report("The gain from eliminating causes");
    let basis = scenario.stress.basis.map_or(String::new(), |basis| format!(" ({basis})"));
    report.state("shocks", format!("each row's causes eliminated{basis}, and nothing else"));
    report.warn(study.whole_life_warnings(study.net.curve.survival()));
    let short: Vec<String> =
        results.iter().filter(|result| result.4).map(|result| result.0.join("+")).collect();
    report.warn((!short.is_empty()).then(|| {
        format!(
            "without {}, more than 0.1% are alive a year before the limiting age, so the gain is cut short",
            names::list(&short, 4)
        )
    }));
    report.set("baseline", json!(study.unshocked));
    let columns = [
        Table::columns([("eliminated", Style::Text)]),
        figure_columns("scenario", Style::Hidden, assumptions),
        figure_columns("gain", Style::Signed(3), assumptions),
        vec![Column::new("most_e0_gain", Style::Signed(2)).headed("e0 at most,\nany copula")],
    ];
    let rows = results.into_iter().map(
        |(names, figures, gain, bounds, _)| row![names; cells(figures), cells(gain), [bounds.map(|bounds| bounds[1])]],
    );
    report
        .pages
        .push(Page::new("rows", "Causes ranked by gain").table(Table::new(columns.concat(), rows)));
    Ok(report)
}
