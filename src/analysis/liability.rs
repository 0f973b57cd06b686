//! The share of lives liable to a cause, and Elandt-Johnson's survival columns.

use anyhow::Result;
use serde_json::{Map, json};

use super::unshocked;
use crate::engine::liability::{Approximation, Liability, unavoidable};
use crate::engine::progress::Progress;
use crate::engine::table::{Band, LifeTable};
use crate::error::refuse;
use crate::names::{self, Named};
use crate::report::{Column, Page, Plot, Report, Series, Style, Table, row};
use crate::scenario::Scenario;
use crate::study::Workspace;

pub fn answer(workspace: &Workspace, scenario: &Scenario, progress: &Progress) -> Result<Report> {
    let plain = Scenario { dependence: Default::default(), ..unshocked(scenario) };
    let (baseline, assumptions) = workspace.prepare(&plain, progress)?;
    let table = &baseline.table;
    let causes = &assumptions.causes;
    let method = scenario.liability.equation.unwrap_or_default();
    let chosen = names::find_all("cause", &scenario.liability.cause, causes)?;
    if chosen.is_empty() || chosen.len() == causes.len() {
        refuse!(
            "name one or more causes with --cause, leaving at least one that everyone is liable to: the causes are {}",
            names::list(causes, 24)
        );
    }
    if let Some(&j) = chosen.iter().find(|&&j| table.deaths.iter().all(|band| band[j] == 0.0)) {
        refuse!(
            "nobody dies of '{}' in this table, so nobody is liable to it: choose another cause",
            causes[j]
        );
    }
    let each: Vec<Liability> = chosen.iter().map(|&j| Liability::new(table, j, method)).collect();
    let named: Vec<String> = chosen.iter().map(|&j| causes[j].clone()).collect();

    let mut report = assumptions.report("Liability to a cause");
    report.omit(&["copula", "shocks", "valuation"]);
    report.state(
        "method",
        format!("{method} on the table's own bands; lifetimes and liabilities are independent"),
    );
    let last = table.bands[table.bands.len() - 1];
    report.warn([format!("the liable share rests on the last age group ({last}), so quote its spread across the methods and not one figure")]);
    let spared: f64 = each.iter().map(|own| 1.0 - own.liable()).product();
    let by_name = |value: fn(&Liability) -> f64| {
        named.iter().cloned().zip(each.iter().map(|own| json!(value(own)))).collect::<Map<_, _>>()
    };
    report.set_all(json!({
        "method": method, "liable": 1.0 - spared, "share_of_deaths": each.iter().map(|own| own.crude[0]).sum::<f64>(),
        "liable_to_all": each.iter().map(Liability::liable).product::<f64>(), "liable_by_cause": by_name(Liability::liable),
    }));

    let mut columns = vec![
        Column::new("cause", Style::Text),
        Column::new("share_of_deaths", Style::Fixed(4)).headed("share of\ndeaths"),
    ];
    columns.extend(
        Approximation::ALL
            .iter()
            .map(|method| Column::within("liable", method.name(), Style::Fixed(4))),
    );
    columns.push(
        Column::new("liable_before_last_band", Style::Fixed(4))
            .headed(&format!("liable by\nage {}", last.start)),
    );
    let rows = chosen.iter().zip(&each).map(|(&j, own)| {
        let shares =
            Approximation::ALL.iter().map(|&method| Liability::new(table, j, method).liable());
        row![&causes[j], own.crude[0]; shares, [1.0 - own.marginal[table.bands.len() - 1]]]
    });
    let together = (each.len() > 1).then(|| {
        format!(
            "{:.4} are liable to at least one of these, and {:.4} to all.",
            1.0 - spared,
            each.iter().map(Liability::liable).product::<f64>()
        )
    });
    let key = "The share who could ever die of the cause, with its net probabilities from equations 5.5 and 5.4 of Elandt-Johnson (1977), and from proportional hazards.";
    let remarks = together.into_iter().chain([key.to_owned()]);
    let shares = Page::new("shares", "Liable share by method")
        .table(Table::new(columns, rows))
        .remarks(remarks);
    let [columns, deaths, survival_chart, deaths_chart] =
        survival_pages(table, &survival_columns(table, method, &chosen, &named, &each));
    report.pages.extend([columns, shares, deaths, survival_chart, deaths_chart]);
    Ok(report)
}

/// A survival function at the start of each band and after the last.
struct Function {
    column: Column,
    label: String,
    values: Vec<f64>,
    /// Whether it falls from 1 to 0, and so has a curve of deaths.
    is_proper: bool,
}

fn survival_columns(
    table: &LifeTable,
    method: Approximation,
    chosen: &[usize],
    named: &[String],
    each: &[Liability],
) -> Vec<Function> {
    let function = |key: &str, label: &str, values: &[f64], is_proper| Function {
        column: Column::new(key, Style::Fixed(4)).headed(label),
        label: label.replace('\n', " "),
        values: values.to_vec(),
        is_proper,
    };
    let alive = table.alive();
    let mut functions = vec![function(
        "overall",
        "overall",
        &alive.iter().map(|own| own / alive[0]).collect::<Vec<_>>(),
        true,
    )];
    for (name, own) in named.iter().zip(each) {
        functions.extend([
            function(&format!("crude_{name}"), &format!("crude\n{name}"), &own.crude, false),
            function(
                &format!("conditional_{name}"),
                &format!("conditional\n{name}"),
                &own.conditional,
                true,
            ),
            function(
                &format!("marginal_{name}"),
                &format!("marginal\n{name}"),
                &own.marginal,
                false,
            ),
            function(&format!("{name}_alone"), &format!("{name}\nalone"), &own.alone, true),
        ]);
    }
    let others = unavoidable(table, method, |j| !chosen.contains(&j));
    let additional: Vec<f64> = others
        .iter()
        .enumerate()
        .map(|(i, rest)| rest * each.iter().map(|own| own.alone[i]).product::<f64>())
        .collect();
    functions.extend([
        function("other_alone", "other\nalone", &others, false),
        function("additional_risk", "additional\nrisk", &additional, true),
    ]);
    functions
}

fn survival_pages(table: &LifeTable, functions: &[Function]) -> [Page; 4] {
    let bands = &table.bands;
    let proper = || functions.iter().filter(|function| function.is_proper);
    let age = || [Column::new("age", Style::Text)].into_iter();
    let end = bands[bands.len() - 1].end.map_or("inf".to_owned(), |end| end.to_string());
    let labels = bands.iter().map(|band| band.start.to_string()).chain([end]);
    let survival = labels
        .enumerate()
        .map(|(i, label)| row![label; functions.iter().map(|function| function.values[i])]);
    let dying = |function: &Function, i: usize| function.values[i] - function.values[i + 1];
    let deaths = bands
        .iter()
        .enumerate()
        .map(|(i, band)| row![band.to_string(); proper().map(|function| dying(function, i))]);
    let lines = |point: &dyn Fn(&Function, usize, Band) -> (f64, f64)| -> Vec<Series> {
        proper()
            .map(|function| {
                Series::line(
                    &function.label,
                    bands.iter().enumerate().map(|(i, &band)| point(function, i, band)),
                )
            })
            .collect()
    };
    let remark = "Crude: still to die of the cause. Conditional: alive, of those who die of it. Marginal: other causes ignored. Alone: the liable, with no other cause. Additional risk: the liable, with all causes.";
    [
        Page::new("rows", "Survival functions")
            .table(Table::new(
                age().chain(functions.iter().map(|function| function.column.clone())),
                survival,
            ))
            .remarks([remark.to_owned()]),
        Page::new("deaths", "Curves of deaths by band")
            .table(Table::new(
                age().chain(proper().map(|function| function.column.clone())),
                deaths,
            ))
            .detail(),
        Page::new("survival_chart", "Survival")
            .chart(Plot::new(
                "age",
                "share alive",
                lines(&|function, i, band| (f64::from(band.start), function.values[i])),
            ))
            .detail(),
        Page::new("deaths_chart", "Curves of deaths").chart(Plot::new(
            "age",
            "% dying a year",
            lines(&|function, i, band| {
                (band.middle(), 100.0 * dying(function, i) / band.nominal_width())
            }),
        )),
    ]
}
