//! The multinomial logit model: its fit, its outlook, and shocks on its odds.

mod diagnostics;
mod shocks;

use anyhow::Result;
use rayon::prelude::*;
use serde_json::json;

use crate::engine::forecast::runaway;
use crate::engine::logit::{CellStatus, Formula, Logit, Method, Regressor, Summary};
use crate::engine::progress::Progress;
use crate::engine::value::Figures;
use crate::error::refuse;
use crate::names;
use crate::report::{Column, Page, Plot, Report, Series, Style, Table, row};
use crate::scenario::Scenario;
use crate::study::{Assumptions, Workspace};
use crate::text::significant;

pub fn answer(workspace: &Workspace, scenario: &Scenario, progress: &Progress) -> Result<Report> {
    let terms = scenario.models.formula();
    let formula = &terms.to_string();
    let fitted = workspace.logit(scenario, terms.get()?, progress)?;
    let model = &fitted.model;
    let causes = &fitted.origin.causes;
    let assumptions = Assumptions::new(workspace, scenario, &fitted.origin, None)?;
    let mut report = assumptions.report("The multinomial logit model");
    report.omit(&["copula", "valuation"]);
    let method = if model.method == Method::Likelihood {
        "maximum likelihood"
    } else {
        "least squares on log-odds"
    };
    report.state("model", format!("{formula}, by {method}; t = 1 in {}", model.panel.years[0]));

    let summary = model.summary();
    let is_likelihood = model.method == Method::Likelihood;
    report.warn(notes(model, &summary, causes));
    report.set_all(json!({
        "method": model.method, "formula": formula, "observations": summary.observations, "parameters": summary.parameters,
        "r_squared": summary.r_squared, "deviance": is_likelihood.then_some(summary.misfit), "residual_df": summary.residual_df,
        "overdispersion": summary.dispersion.filter(|_| is_likelihood), "log_likelihood": summary.log_likelihood, "aic": summary.aic,
        "converged": model.converged,
    }));
    let shown = |label: &str, value: Option<f64>, digits| {
        value.map(|value| format!("{label} {}", significant(value, digits)))
    };
    let measures = [
        Some(format!("{} observations, {} coefficients", summary.observations, summary.parameters)),
        shown("R-squared", summary.r_squared, 4),
        shown("deviance", is_likelihood.then_some(summary.misfit), 6),
        shown("overdispersion", summary.dispersion.filter(|_| is_likelihood), 3),
        shown("AIC", summary.aic, 6),
    ];
    report.state("fit", measures.into_iter().flatten().collect::<Vec<_>>().join(", "));
    if let Some(other) = &scenario.logit.against {
        compare(
            &mut report,
            (formula, &summary),
            (
                &other.to_string(),
                &workspace.logit(scenario, other.get()?, progress)?.model.summary(),
            ),
        )?;
    }

    let last = model.panel.last_year() + scenario.logit.outlook() as i32;
    let years: Vec<i32> =
        model.panel.years.iter().copied().chain(model.panel.last_year() + 1..=last).collect();
    let rising = runaway(&model.rates(model.panel.last_year()), &model.rates(last));
    report.warn(rising.map(|crate::engine::forecast::Runaway { cause, after, .. }| format!("{} is rising and takes over the outlook, with {:.0}% of deaths in {last}: shorten --outlook, or pool it with --group", causes[cause], 100.0 * after)));
    let page = coefficients(model, &summary, causes, &mut report);
    report.pages.push(page);
    let pages = expectancies(model, &years, &assumptions, &mut report)?;
    report.pages.extend(pages);
    if !assumptions.shocks.is_empty() {
        let page =
            shocks::page(workspace, scenario, model.panel.last_year(), &mut report, progress)?;
        report.pages.push(page);
    }
    report.pages.extend(diagnostics::pages(model, causes));
    let columns = [
        Table::columns([("year", Style::Text), ("age", Style::Text)]),
        Column::each("rate", causes, Style::Fixed(6)),
    ];
    let rows = years.iter().flat_map(|&year| {
        model
            .panel
            .bands
            .iter()
            .zip(model.rates(year).rates)
            .map(move |(band, rates)| row![year, band.to_string(); rates])
    });
    report.pages.push(
        Page::new("rates", "Fitted and projected death rates")
            .table(Table::new(columns.concat(), rows))
            .detail(),
    );
    Ok(report)
}

fn notes(model: &Logit, summary: &Summary, causes: &[String]) -> Vec<String> {
    let bands = &model.panel.bands;
    let cells = |status: CellStatus| -> Vec<String> {
        let pairs = (0..causes.len()).flat_map(|j| (0..bands.len()).map(move |i| (i, j)));
        pairs
            .filter(|&(i, j)| model.statuses()[i][j] == status)
            .map(|(i, j)| format!("{} at {}", causes[j], bands[i]))
            .collect()
    };
    let listed = |items: Vec<String>, what: &str| {
        (!items.is_empty()).then(|| format!("{what}: {}", names::list(&items, 3)))
    };
    let by_rates = bands
        .iter()
        .zip(&model.by_rates)
        .filter(|(_, own)| **own)
        .map(|(band, _)| band.to_string())
        .collect();
    let zeros = model
        .panel
        .counts
        .iter()
        .flat_map(|counts| &counts.deaths)
        .flatten()
        .filter(|&&deaths| deaths == 0.0)
        .count();
    let overdispersion =
        summary.dispersion.filter(|&ratio| ratio > 2.0 && model.method == Method::Likelihood);
    let notes = [
        (!model.converged).then(|| {
            "the fit did not converge, so do not rely on it: use fewer terms, or pool rare causes with --keep"
                .to_owned()
        }),
        listed(
            by_rates,
            "log death rates are modelled in place of log-odds where there are too few survivors to give odds",
        ),
        listed(cells(CellStatus::Empty), "these cells have no deaths in any year, so their probability is 0"),
        listed(
            cells(CellStatus::Flat),
            "these cells have all or nearly all their deaths in the first or last year, which gives no finite trend, so they are held flat",
        ),
        (zeros > 0 && model.method == Method::LeastSquares)
            .then(|| format!("{zeros} cells with no deaths have no log-odds, and are left out of least squares")),
        (model.panel.years.len() == 1)
            .then(|| "one year of data has no trend, so every year has the same rates".to_owned()),
        overdispersion.map(|ratio| {
            format!(
                "the deaths vary {} times as much as the model allows, so multiply the standard errors by about {}",
                significant(ratio, 2),
                significant(ratio.sqrt(), 2)
            )
        }),
    ];
    notes.into_iter().flatten().collect()
}

fn compare(report: &mut Report, own: (&str, &Summary), other: (&str, &Summary)) -> Result<()> {
    let a = Formula::parse(own.0)?;
    let b = Formula::parse(other.0)?;
    let (larger, smaller) = if a.contains(&b) { (own, other) } else { (other, own) };
    let test = larger.1.test_of(smaller.1).filter(|_| a.contains(&b) || b.contains(&a));
    let Some(test) = test else {
        refuse!(
            "'{}' and '{}' cannot be tested against each other: give --against a formula with some of the same terms and no others, or with more",
            own.0,
            other.0
        );
    };
    let name = if own.1.r_squared.is_some() { "F" } else { "likelihood ratio" };
    report.state(
        "test",
        format!(
            "'{}' within '{}': {name} {} on {} df, p-value {}",
            smaller.0,
            larger.0,
            significant(test.statistic, 5),
            test.df,
            significant(test.p_value, 3)
        ),
    );
    report.set("test", json!({"smaller": smaller.0, "larger": larger.0, "kind": name, "statistic": test.statistic, "df": test.df, "p_value": test.p_value, "against_aic": other.1.aic}));
    Ok(())
}

fn coefficients(model: &Logit, summary: &Summary, causes: &[String], report: &mut Report) -> Page {
    let name = |column: Regressor| {
        let parts = [
            column.cause.map(|j| format!("cause[{}]", causes[j])),
            column.band.map(|i| format!("age[{}]", model.panel.bands[i])),
            column.term.time.name().map(str::to_owned),
        ];
        Some(parts.into_iter().flatten().collect::<Vec<_>>().join(":"))
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| "intercept".to_owned())
    };
    let all = model.coefficients(summary);
    let is_held = |column: Regressor| {
        let cells =
            (0..model.panel.bands.len()).flat_map(|i| (0..causes.len()).map(move |j| (i, j)));
        let mut own = cells.filter(|&(i, j)| {
            column.band.is_none_or(|band| band == i) && column.cause.is_none_or(|cause| cause == j)
        });
        own.all(|(i, j)| model.statuses()[i][j] != CellStatus::Trending)
    };
    let aliased: Vec<String> = all
        .iter()
        .filter(|own| own.estimate.is_none() && !is_held(own.column))
        .map(|own| name(own.column))
        .collect();
    report.warn((!aliased.is_empty()).then(|| {
        format!(
            "the data cannot tell these terms apart from the others, so they are left out: {}",
            names::list(&aliased, 3)
        )
    }));
    let columns = Table::columns([
        ("name", Style::Text),
        ("estimate", Style::Fixed(5)),
        ("std_error", Style::Fixed(5)),
        ("p_value", Style::Significant(2)),
    ]);
    let mut table = Table::new(
        columns,
        all.iter().map(|own| row![name(own.column), own.estimate, own.std_error, own.p_value]),
    );
    table.digest = (all.len() > 40).then(|| (0..12).collect());
    Page::new("coefficients", "Coefficients").table(table)
}

/// Observed and fitted e0 and e65 in each year, and the outlook after them.
fn expectancies(
    model: &Logit,
    years: &[i32],
    assumptions: &Assumptions,
    report: &mut Report,
) -> Result<[Page; 3]> {
    let of_year = |(position, &year): (usize, &i32)| {
        let mut notes = Vec::new();
        let mut figures = |rates| {
            Ok::<_, anyhow::Error>(Figures::of(
                &assumptions.survival(&rates, &mut notes)?,
                assumptions.valuation,
            ))
        };
        let observed = (position < model.panel.years.len())
            .then(|| figures(model.panel.rates(position)))
            .transpose()?;
        Ok((year, observed.unwrap_or_default(), figures(model.rates(year))?, notes))
    };
    let results = years.par_iter().enumerate().map(of_year).collect::<Result<Vec<_>>>()?;
    report.warn(
        results
            .iter()
            .rev()
            .find_map(|result| result.3.first().map(|note| format!("{}: {note}", result.0))),
    );
    let errors: Vec<f64> = results
        .iter()
        .filter_map(|(_, observed, fitted, _)| Some((fitted.e0? - observed.e0?).abs()))
        .collect();
    let mean = errors.iter().sum::<f64>() / errors.len() as f64;
    let worst = crate::engine::numeric::range(errors.iter().copied()).most;
    report.set(
        "e0_error",
        json!((!errors.is_empty()).then(|| json!({"mean": mean, "worst": worst}))),
    );

    let style = Style::Fixed(2);
    let columns = Table::columns([
        ("year", Style::Text),
        ("observed_e0", style),
        ("e0", style),
        ("observed_e65", style),
        ("e65", style),
        ("annuity", style),
    ]);
    let rows = results.iter().map(|(year, observed, fitted, _)| {
        row![*year, observed.e0, fitted.e0, observed.e65, fitted.e65, fitted.annuity]
    });
    let remark = (!errors.is_empty()).then(|| {
        format!("The model misses e0 by {mean:.2} years on average, and by {worst:.2} at worst.")
    });
    let chart = |name: &'static str, value: fn(&Figures) -> Option<f64>| {
        let fitted =
            results.iter().filter_map(|result| Some((f64::from(result.0), value(&result.2)?)));
        let observed =
            results.iter().filter_map(|result| Some((f64::from(result.0), value(&result.1)?)));
        let plot = Plot::new(
            "year",
            name,
            [Series::line("fitted", fitted), Series::dots("observed", observed)],
        );
        let absent = plot.series.is_empty().then(|| format!("The table's ages give no {name}."));
        let flat = (model.panel.years.len() == 1)
            .then(|| "A trend needs several years of data.".to_owned());
        Page::new(name, format!("Observed and fitted {name}"))
            .chart(plot)
            .remarks(absent.into_iter().chain(flat))
            .detail()
    };
    Ok([
        Page::new("years", "Expectancy by year, with the outlook")
            .table(Table::new(columns, rows))
            .remarks(remark),
        chart("e0", |figures| figures.e0),
        chart("e65", |figures| figures.e65),
    ])
}
