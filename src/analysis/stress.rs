//! The presets side by side.

use anyhow::Result;
use serde_json::json;

use super::{cells, figure_columns, unshocked};
use crate::engine::progress::Progress;
use crate::engine::value::Figures;
use crate::error::ErrorKind;
use crate::names;
use crate::report::{Column, Page, Report, Style, Table, row};
use crate::scenario::Scenario;
use crate::study::Workspace;

pub fn answer(workspace: &Workspace, scenario: &Scenario, progress: &Progress) -> Result<Report> {
    let plain = unshocked(scenario);
    let study = workspace.study(&plain, progress)?;
    let mut report = study.assumptions.report("Stress tests");
    report.state("shocks", "each row's alone, timed ones starting at the valuation age".to_owned());
    report.warn(study.whole_life_warnings(study.net.curve.survival()));
    let mut notes = crate::warning::Warnings::default();
    let mut presets = workspace.presets(scenario, &mut notes)?;
    if !scenario.stress.preset.is_empty() {
        let known: Vec<&str> = presets.iter().map(|preset| preset.name.as_str()).collect();
        presets = scenario
            .stress
            .preset
            .iter()
            .map(|name| Ok(presets[names::find("preset", name.as_str(), &known)?].clone()))
            .collect::<Result<_>>()?;
    }
    report.warn(notes);

    let mut cases = vec![("baseline".to_owned(), String::new(), plain.clone())];
    for preset in presets {
        let mut own = plain.clone();
        own.stress.preset = vec![crate::scenario::Name::new(&preset.name)];
        cases.push((preset.name, preset.about, own));
    }
    let mut own = scenario.clone();
    own.stress.preset.clear();
    if own != plain {
        cases.push((
            "your shocks".to_owned(),
            workspace.prepare(&own, progress)?.1.shocks.describe(),
            own,
        ));
    }

    // A whole-life insurance of 1, paid at death, is 1 - δ a.
    let insurance = |figures: Figures| {
        figures.annuity.map(|annuity| 1.0 - study.assumptions.valuation.delta * annuity)
    };
    let baseline = study.unshocked;
    let stage = progress.stage(cases.len());
    let mut rows = Vec::new();
    for (name, about, case) in cases {
        let figures = match workspace.study(&case, progress) {
            Ok(own) => {
                let survival = own.survival(&own.shocks(), progress)?;
                report.warn(
                    own.warnings()
                        .into_iter()
                        .chain(crate::study::cut_short(&name, &survival).map(Into::into)),
                );
                own.figures(&survival)
            }
            Err(error) if ErrorKind::of(&error) == ErrorKind::Usage => {
                report.warn([error.to_string()]);
                Figures::default()
            }
            Err(error) => return Err(error),
        };
        stage.advance(1)?;
        let change =
            insurance(figures).zip(insurance(baseline)).map(|(after, before)| after - before);
        rows.push(
            row![name, about; cells(figures), [insurance(figures)], cells(figures.gain_over(baseline)), [change]],
        );
    }
    report.set("baseline", json!(baseline));
    let age = crate::text::brief(study.assumptions.valuation.age);
    let values = figure_columns("scenario", Style::Fixed(2), &study.assumptions)
        .into_iter()
        .map(Column::ungrouped_heading);
    let columns = [
        Table::columns([("preset", Style::Text), ("about", Style::Hidden)]),
        values
            .chain([Column::new("insurance", Style::Fixed(4)).headed(&format!("A{age}"))])
            .collect(),
        figure_columns("gain", Style::Signed(3), &study.assumptions),
        vec![Column::new("insurance_change", Style::Signed(4)).headed(&format!("gain\nA{age}"))],
    ];
    let remark = format!(
        "a{age} is a continuous annuity for life, and A{age} a whole-life insurance of 1 paid at death."
    );
    report.pages.push(
        Page::new("rows", "Presets").table(Table::new(columns.concat(), rows)).remarks([remark]),
    );
    Ok(report)
}
