//! Pinned scenarios beside the current one.

use anyhow::Result;

use super::{cells, figure_columns};
use crate::engine::progress::Progress;
use crate::error::ErrorKind;
use crate::report::{Column, Page, Report, Style, Table, row};
use crate::study::{WhatIf, Workspace};

/// What the pin at a position is called: A, B, C and so on.
pub fn letter(position: usize) -> String {
    ('A'..='Z').nth(position).map_or_else(|| (position + 1).to_string(), String::from)
}

pub fn page(
    workspace: &Workspace,
    current: &WhatIf,
    report: &mut Report,
    progress: &Progress,
) -> Result<Page> {
    let assumptions = &current.study.assumptions;
    let describe = |outcome: &WhatIf| {
        let own = &outcome.study.assumptions;
        let data = (own.data() != assumptions.data()).then(|| own.data());
        let valuation = (own.valuation != assumptions.valuation).then(|| own.describe_valuation());
        [
            data,
            Some(own.dependence.describe(&own.origin.causes)),
            Some(own.shocks.describe()),
            valuation,
        ]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join("; ")
    };
    let line = |name: &str, outcome: &WhatIf| row![name, describe(outcome); cells(outcome.scenario), cells(outcome.gain)];
    let mut rows = vec![line("now", current)];
    let mut remarks = Vec::new();
    let base =
        crate::scenario::Scenario { run: Default::default(), ..assumptions.scenario.clone() };
    for (position, pin) in assumptions.scenario.run.pin.iter().enumerate() {
        let name = letter(position);
        match pin
            .get()
            .and_then(|pin| workspace.apply(&pin.0, &base, &mut Default::default()))
            .and_then(|scenario| workspace.what_if(&scenario, progress))
        {
            Ok(outcome) => {
                let own =
                    outcome.warnings.iter().filter(|warning| !current.warnings.contains(warning));
                report.warn(own.map(|warning| format!("pin {name}: {warning}")));
                rows.push(line(&name, &outcome));
                remarks.push(format!("{name}: {}", describe(&outcome)));
            }
            Err(error) if ErrorKind::of(&error) == ErrorKind::Cancelled => return Err(error),
            // One pin whose file has gone should not cost the rest.
            Err(error) => {
                report.warn([format!("pin {name} cannot be run: {error:#}")]);
                rows.push(row![&name, pin.to_string(); [None::<f64>; 8]]);
            }
        }
    }
    let values = figure_columns("scenario", Style::Fixed(3), assumptions)
        .into_iter()
        .map(Column::ungrouped_heading);
    let columns = [
        Table::columns([("pin", Style::Text), ("about", Style::Hidden)]),
        values.collect(),
        figure_columns("gain", Style::Signed(3), assumptions),
    ];
    Ok(Page::new("pins", "Pinned scenarios")
        .table(Table::new(columns.concat(), rows))
        .remarks(remarks))
}
