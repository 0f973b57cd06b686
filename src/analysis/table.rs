//! The life table by cause, with crude, net and scenario columns.

use anyhow::Result;

use crate::engine::curve::Curve;
use crate::engine::numeric::probability;
use crate::engine::progress::Progress;
use crate::engine::table::Band;
use crate::report::{Column, Page, Report, Style, Table, row};
use crate::scenario::Scenario;
use crate::study::{WhatIf, Workspace};

/// The size of the cohort.
const RADIX: f64 = 100_000.0;

/// One band of one life table. Where nobody is left, probabilities do not exist.
pub struct Line {
    pub alive: f64,
    pub deaths: Vec<f64>,
    pub crude: Vec<Option<f64>>,
    pub probability: Option<f64>,
    pub expectancy: Option<f64>,
    lived: Option<f64>,
}

impl Line {
    pub fn new(curve: &Curve, band: Band) -> Self {
        let survival = curve.survival();
        let (from, to) = (f64::from(band.start), f64::from(band.end.unwrap_or(survival.limit())));
        let crude = curve.probabilities(from, to);
        let alive = RADIX * survival.at(from);
        let reached = survival.reaches(from);
        let q = if to >= f64::from(survival.limit()) {
            1.0
        } else {
            probability(survival.ln_at(from) - survival.ln_at(to))
        };
        let lived = (survival.annuity_between(from, from, to, 0.0) - (to - from) * (1.0 - q)) / q;
        Self {
            alive,
            deaths: crude.iter().map(|q| alive * q).collect(),
            crude: crude.iter().map(|&q| reached.then_some(q)).collect(),
            probability: reached.then_some(q),
            expectancy: survival.expectancy(from),
            lived: (reached && q > 1e-9).then(|| lived.clamp(0.0, to - from)),
        }
    }
}

/// The data's own bands, or the scenario's even ones.
pub fn bands(outcome: &WhatIf) -> Vec<Band> {
    let survival = outcome.curve.survival();
    let even = |width: u32| {
        (survival.first_age()..survival.limit())
            .step_by(width as usize)
            .map(|start| Band::closed(start, (start + width).min(survival.limit())))
            .collect()
    };
    outcome
        .study
        .assumptions
        .scenario
        .table
        .width
        .map_or_else(|| outcome.study.baseline.bands(), even)
}

/// The probability of dying of a cause in a band, were it the only cause.
pub fn net_probability(outcome: &WhatIf, cause: usize, band: Band) -> f64 {
    let net = &outcome.study.net;
    probability(
        net.hazard(cause, band.end.unwrap_or(outcome.curve.survival().limit()))
            - net.hazard(cause, band.start),
    )
}

pub fn answer(workspace: &Workspace, scenario: &Scenario, progress: &Progress) -> Result<Report> {
    let outcome = workspace.what_if(scenario, progress)?;
    let study = &outcome.study;
    let causes = outcome.study.causes();
    let mut report = study.assumptions.report("Life table by cause");
    report.omit(&["valuation"]);
    report.warn(outcome.warnings.clone());

    // One table holds every column, for files. Text shows it in parts that fit a page.
    let whole = |part: &str| {
        let style = |own: &str, shown: Style| if own == part { shown } else { Style::Hidden };
        let count = Style::Fixed(0);
        let chance = Style::Fixed(6);
        let years = Style::Fixed(2);
        let mut columns = Table::columns([
            ("age", Style::Text),
            ("lx", style("rows", count)),
            ("qx", style("rows", chance)),
            ("ax", Style::Hidden),
            ("ex", style("rows", years)),
        ]);
        columns.extend(
            causes
                .iter()
                .map(|name| Column::within("deaths", name, style("rows", count)).named(name)),
        );
        columns.extend(Column::each("crude_q", causes, style("crude", chance)));
        columns.extend(Column::each("net_q", causes, style("net", chance)));
        columns.extend(Column::each("net_survival", causes, Style::Hidden));
        columns.extend(
            [("lx", count), ("qx", chance), ("ex", years)]
                .map(|(key, shown)| Column::within("scenario", key, style("scenario", shown))),
        );
        columns.extend(Column::each("scenario_deaths", causes, style("scenario", count)));
        columns
    };
    let line = |band: Band| {
        let before = Line::new(&study.net.curve, band);
        let after = Line::new(&outcome.curve, band);
        let net = (0..causes.len()).map(|j| net_probability(&outcome, j, band));
        let net_survival = (0..causes.len()).map(|j| (-study.net.hazard(j, band.start)).exp());
        row![band.to_string(), before.alive, before.probability, before.lived, before.expectancy;
            before.deaths, before.crude, net, net_survival, [Some(after.alive), after.probability, after.expectancy], after.deaths]
    };
    let rows: Vec<_> = bands(&outcome).into_iter().map(line).collect();
    let parts = [
        ("rows", "Survivors and deaths, of 100,000"),
        ("crude", "Crude probabilities: of dying of each cause, with all causes acting"),
        ("net", "Net probabilities: of dying of each cause, were it the only one"),
        ("scenario", "Under the scenario"),
    ];
    for (name, title) in parts {
        let page = Page::new(name, title).table(Table::new(whole(name), rows.clone()));
        report.pages.push(Page {
            repeats: name != "rows",
            detail: name == "scenario" && study.assumptions.shocks.is_empty(),
            ..page
        });
    }
    Ok(report)
}
