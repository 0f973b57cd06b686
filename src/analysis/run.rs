//! Baseline, scenario and gain, and where the gain comes from.

use anyhow::Result;
use serde_json::json;

use super::{cells, describe_bounds, figure_names};
use crate::engine::curve::Survival;
use crate::engine::gain;
use crate::engine::progress::Progress;
use crate::report::{Column, Page, Plot, Report, Series, Style, Table, row};
use crate::scenario::Scenario;
use crate::study::{WhatIf, Workspace};
use crate::text::significant;

pub fn answer(workspace: &Workspace, scenario: &Scenario, progress: &Progress) -> Result<Report> {
    let outcome = workspace.what_if(scenario, progress)?;
    let mut report = report(&outcome);
    if !scenario.run.pin.is_empty() {
        let page = super::pins::page(workspace, &outcome, &mut report, progress)?;
        report.pages.insert(1, page);
    }
    Ok(report)
}

fn report(outcome: &WhatIf) -> Report {
    let WhatIf { study, baseline, scenario, gain, .. } = outcome;
    let assumptions = &study.assumptions;
    let before = study.net.curve.survival();
    let bounds = study.bounds(&study.shocks());
    let residual = study.net.residual().size;
    let mut report = assumptions.report("Life expectancy and annuity");
    report.warn(outcome.warnings.clone());
    report.set_all(json!({
        "baseline": baseline, "scenario": scenario, "gain": gain, "residual": residual,
        "bounds": bounds.map(|bounds| json!({"e0_gain": bounds})), "first_age": before.first_age(), "limit": before.limit(),
    }));

    let columns = [
        Column::new("figure", Style::Hidden),
        Column::new("name", Style::Text).headed(""),
        Column::new("baseline", Style::Fixed(3)),
        Column::new("scenario", Style::Fixed(3)),
        Column::new("gain", Style::Signed(3)),
    ];
    let names = figure_names(assumptions);
    let line = |(i, key): (usize, &str)| {
        row![key, names[i].clone(), cells(*baseline)[i], cells(*scenario)[i], cells(*gain)[i]]
    };
    let figures = Table::new(
        columns,
        ["e0", "e65", "ex", "annuity"]
            .into_iter()
            .enumerate()
            .filter(|(i, _)| names[*i].is_some())
            .map(line),
    );
    let remarks = [
        Some(format!(
            "{} is a continuous annuity for life of 1 a year.",
            assumptions.annuity_name()
        )),
        bounds.map(describe_bounds),
        (!study.net.members.is_empty()).then(|| {
            format!(
                "Solver check: the copula returns the table's survival to within {}.",
                significant(residual.max(1e-16), 2)
            )
        }),
    ];
    report.pages.push(
        Page::new("figures", "Figures").table(figures).remarks(remarks.into_iter().flatten()),
    );
    report.pages.extend(split(outcome));
    let both = |points: fn(&Survival) -> Vec<(f64, f64)>| {
        [
            Series::line("baseline", points(before)),
            Series::line("scenario", points(outcome.curve.survival())),
        ]
    };
    report.pages.push(
        Page::new("survival", "Survival")
            .chart(Plot::new("age", "% alive", both(survivors)))
            .detail(),
    );
    report.pages.push(
        Page::new("deaths", "Curve of deaths")
            .chart(Plot::new("age", "% dying at each age", both(deaths)))
            .detail(),
    );
    report
}

/// The percentage alive at each whole age.
pub fn survivors(survival: &Survival) -> Vec<(f64, f64)> {
    (survival.first_age()..=survival.limit())
        .map(f64::from)
        .map(|age| (age, 100.0 * survival.at(age)))
        .collect()
}

/// The percentage who die in each year of age, short of those who die at the limit.
pub fn deaths(survival: &Survival) -> Vec<(f64, f64)> {
    survivors(survival).windows(2).map(|pair| (pair[0].0, pair[0].1 - pair[1].1)).collect()
}

/// The gain by cause with what people die of instead, and the gain by age.
fn split(outcome: &WhatIf) -> [Page; 2] {
    let study = &outcome.study;
    let bands = outcome.study.baseline.bands();
    let parts = gain::split(&study.net.curve, &outcome.curve, &bands);
    let first_age = study.net.curve.survival().first_age();
    let [before, after] = [&*study.net.curve, &outcome.curve]
        .map(|curve| curve.deaths(f64::from(first_age), f64::INFINITY));
    let saved: f64 =
        before.iter().zip(&after).map(|(before, after)| (before - after).max(0.0)).sum();
    let instead =
        |j: usize| Some((after[j] - before[j]) / saved).filter(|&part| part > 0.0 && saved > 1e-9);
    let gain_heading = format!("gain\nin e{first_age}");

    let columns = [
        Column::new("cause", Style::Text),
        Column::new("gain", Style::Signed(3)).headed(&gain_heading),
        Column::new("baseline_share", Style::Percent(2)).headed("die of it:\nbaseline"),
        Column::new("scenario_share", Style::Percent(2)).headed("scenario"),
        Column::new("instead", Style::Percent(1)).headed("share of those\nwho change cause"),
    ];
    let of_cause = |(j, name): (usize, &String)| {
        row![name, parts.iter().map(|band| band[j]).sum::<f64>(), before[j], after[j], instead(j)]
    };
    let by_cause = Page::new("by_cause", "By cause")
        .table(Table::new(columns, study.causes().iter().enumerate().map(of_cause)))
        .remarks((saved > 1e-9).then(|| {
            format!("{:.2}% of lives end in another cause; the last column is what they die of instead.", 100.0 * saved)
        }));

    let columns = [
        Column::new("age", Style::Text),
        Column::new("gain", Style::Signed(4)).headed(&gain_heading),
    ];
    let rows = bands.iter().zip(&parts).map(
        |(band, parts)| row![band.to_string(), parts.iter().sum::<f64>(); parts.iter().copied()],
    );
    let by_age = Page::new("by_age", "Gain by age").table(Table::new(
        columns.into_iter().chain(Column::each("from", study.causes(), Style::Signed(4))),
        rows,
    ));
    [
        if study.assumptions.shocks.is_empty() { by_cause.detail() } else { by_cause },
        by_age.detail(),
    ]
}
