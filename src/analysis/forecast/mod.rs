//! Forecasts by cause, with the all-cause forecast beside them.

mod backtest;
mod diagnostics;
mod setup;

use anyhow::Result;
use rayon::prelude::*;
use serde_json::json;

pub use setup::Setup;

use super::decades;
use crate::engine::curve::{MONTHS, Survival};
use crate::engine::forecast::{Interval, Simulation};
use crate::engine::progress::Progress;
use crate::engine::table::Rates;
use crate::engine::value::{Figures, RETIREMENT};
use crate::report::{Column, Page, Plot, Report, Series, Style, Table, row};
use crate::scenario::Scenario;
use crate::study::Workspace;

const DEFAULT_PATHS_IN_BACKTEST: u32 = 500;

/// One sex in one year.
struct Year {
    year: i32,
    scenario: Figures,
    baseline: Figures,
    all_cause: Figures,
    cohort_e65: Option<f64>,
    cohort_annuity: Option<f64>,
    interval: Option<Interval>,
}

impl Year {
    /// The 95% and 80% limits of e0 and of e65, each from the lowest to the highest.
    fn limits(&self) -> [Option<[f64; 4]>; 2] {
        let around = |central: Option<f64>, gaps: Option<[f64; 4]>| {
            central.zip(gaps).map(|(central, gaps)| gaps.map(|gap| central + gap))
        };
        [
            around(self.scenario.e0, self.interval.map(|own| own.e0)),
            around(self.scenario.e65, self.interval.map(|own| own.e65)),
        ]
    }
}

pub fn answer(workspace: &Workspace, scenario: &Scenario, progress: &Progress) -> Result<Report> {
    let settings = &scenario.forecast;
    let plain = settings.backtest.map(|_| super::unshocked(scenario));
    let setup = Setup::new(
        workspace,
        plain.as_ref().unwrap_or(scenario),
        settings.backtest,
        None,
        progress,
    )?;
    let mut report = setup.report("Mortality forecast by cause");
    let model = &setup.fitted.model;

    let paths =
        settings.paths.or(settings.backtest.map(|_| DEFAULT_PATHS_IN_BACKTEST)).unwrap_or(0);
    let simulation = Simulation {
        paths: paths as usize,
        replicates: settings.bootstrap.unwrap_or(0) as usize,
        seed: settings.seed.unwrap_or(1).into(),
    };
    let count = simulation.paths.max(simulation.replicates);
    let mut intervals = Vec::new();
    if count > 0 {
        intervals = simulation.run(model, &setup.outlook(setup.to), progress)?;
        report.state(
            "intervals",
            format!(
                "{count} paths over {} bootstrap refits, seed {}",
                simulation.replicates, simulation.seed
            ),
        );
        report.warn((count < 200).then(|| {
            format!("{count} paths are too few for steady 95% intervals: use 200 or more")
        }));
    }
    report.set(
        "simulation",
        json!({"paths": count, "bootstrap": simulation.replicates, "seed": simulation.seed}),
    );
    let mut sexes = Vec::new();
    for sex in 0..model.experiences.len() {
        sexes.push(years(&setup, sex, intervals.get(sex), &mut report, progress)?);
    }

    report.pages.push(years_page(&setup, &sexes));
    report.pages.extend([chart(&setup, &sexes, 1)?, chart(&setup, &sexes, 0)?.detail()]);
    if settings.backtest.is_some() {
        report.pages.extend(backtest::pages(&setup, &sexes)?);
    }
    report
        .pages
        .extend(diagnostics::pages(&setup, settings.cause.as_ref().map(|name| name.as_str()))?);
    report.pages.extend(rates_pages(&setup));
    Ok(report)
}

/// The figures of each year from the first after the data.
fn years(
    setup: &Setup,
    sex: usize,
    intervals: Option<&Vec<Interval>>,
    report: &mut Report,
    progress: &Progress,
) -> Result<Vec<Year>> {
    let assumptions = &setup.assumptions;
    let first = setup.fitted.model.panel().last_year() + 1;
    let valuation = assumptions.valuation;
    // The last cohort lives on until the limiting age.
    let limit =
        assumptions.scenario.data.limit.unwrap_or(crate::engine::table::DEFAULT_LIMIT) as i32;
    let outlook = setup.outlook(setup.to + (limit - valuation.age.min(RETIREMENT) as i32).max(0));
    let future = setup.fitted.model.central(sex, &outlook);
    let close = |rates: Rates| {
        progress.check()?;
        let mut notes = Vec::new();
        assumptions.survival(&rates, &mut notes).map(|survival| (survival, notes))
    };
    let (curves, notes): (Vec<Survival>, Vec<Vec<_>>) = (first..=outlook.last_year)
        .into_par_iter()
        .map(|year| close(future.scenario(year)))
        .collect::<Result<_>>()?;
    let shown = (setup.to - first + 1) as usize;
    report.warn(
        notes[..shown].iter().zip(first..).find_map(|(notes, year)| {
            Some(format!("{} {year}: {}", setup.sex(sex), notes.first()?))
        }),
    );
    report.warn(crate::study::cut_short(
        &format!("{} ({})", setup.to, setup.sex(sex)),
        &curves[shown - 1],
    ));

    let of_year = |position: usize| {
        let year = first + position as i32;
        let figures = |rates| close(rates).map(|(survival, _)| Figures::of(&survival, valuation));
        let scenario = Figures::of(&curves[position], valuation);
        Ok(Year {
            year,
            scenario,
            baseline: if future.shocks(year).is_empty() {
                scenario
            } else {
                figures(future.baseline(year))?
            },
            all_cause: figures(future.all_cause(year))?,
            cohort_e65: cohort(&curves[position..], RETIREMENT)
                .and_then(|own| own.expectancy(RETIREMENT)),
            cohort_annuity: cohort(&curves[position..], valuation.age)
                .and_then(|own| own.annuity(valuation.age, valuation.delta)),
            interval: intervals.map(|intervals| intervals[position]),
        })
    };
    (0..shown).into_par_iter().map(of_year).collect()
}

/// The survival of those who reach `age` in the first of `years`, and each later age a year later.
fn cohort(years: &[Survival], age: f64) -> Option<Survival> {
    let start = age as u32;
    let first = years.first().filter(|first| first.reaches(age))?;
    let months = |(age, year): (u32, &Survival)| {
        year.hazards()[(age - year.first_age()) as usize * MONTHS..][..MONTHS].to_vec()
    };
    Some(Survival::new(start, (start..first.limit()).zip(years).flat_map(months).collect()))
}

fn years_page(setup: &Setup, sexes: &[Vec<Year>]) -> Page {
    let figure = Style::Fixed(2);
    let hidden = Style::Hidden;
    let shocked = if setup.assumptions.shocks.is_empty() { hidden } else { figure };
    let simulated = if sexes[0][0].interval.is_some() { figure } else { hidden };
    let mut columns = Table::columns([
        ("year", Style::Text),
        ("sex", Style::Text),
        ("e0", figure),
        ("e65", figure),
    ]);
    columns.extend([
        Column::new("cohort_e65", figure).headed("cohort\ne65"),
        Column::new("annuity", figure).headed(&setup.assumptions.annuity_name()),
        Column::new("cohort_annuity", hidden),
    ]);
    for (group, style) in [("baseline", shocked), ("all_cause", figure)] {
        columns.extend([
            Column::within(group, "e0", if simulated == hidden { style } else { hidden }),
            Column::within(group, "e65", style),
            Column::within(group, "annuity", hidden),
        ]);
    }
    for (group, style) in [("e0_interval", hidden), ("e65_interval", simulated)] {
        let limits =
            [("low_95", style), ("low_80", hidden), ("high_80", hidden), ("high_95", style)];
        columns.extend(limits.map(|(key, style)| {
            Column::within(group, key, style).headed(&format!("e65\n{}", key.replace('_', " ")))
        }));
    }
    let line = |sex: usize, own: &Year| {
        let beside = [own.baseline, own.all_cause]
            .into_iter()
            .flat_map(|figures| [figures.e0, figures.e65, figures.annuity]);
        let limits = own
            .limits()
            .into_iter()
            .flat_map(|limits| limits.map_or([None; 4], |limits| limits.map(Some)));
        row![own.year, setup.sex(sex), own.scenario.e0, own.scenario.e65, own.cohort_e65, own.scenario.annuity, own.cohort_annuity; beside, limits]
    };
    let mut table = Table::new(
        columns,
        sexes
            .iter()
            .enumerate()
            .flat_map(|(sex, years)| years.iter().map(move |own| line(sex, own))),
    );
    table.digest = Some(decades(sexes.iter().flatten().map(|own| own.year)));
    Page::new("years", "Expectancy by year")
        .table(table)
        .remarks(["Figures are for the period, except the cohort's, which follows those aged 65 through later years."
            .to_owned()])
}

/// Observed and forecast e0 (`figure` 0) or e65 (1), with any intervals as fans.
fn chart(setup: &Setup, sexes: &[Vec<Year>], figure: usize) -> Result<Page> {
    let name = ["e0", "e65"][figure];
    let value = |figures: Figures| [figures.e0, figures.e65][figure];
    let mut series = Vec::new();
    let mut fans = Vec::new();
    for (sex, years) in sexes.iter().enumerate() {
        let past = setup
            .observed(sex)?
            .into_iter()
            .filter_map(|(year, figures)| Some((f64::from(year), value(figures)?)));
        let points = |pick: fn(&Year) -> Figures| {
            years.iter().filter_map(move |own| Some((f64::from(own.year), value(pick(own))?)))
        };
        let label = |what: &str| format!("{what} {}", setup.sex(sex));
        series.extend([
            Series::dots(label("observed"), past),
            Series::line(label("all-cause"), points(|own| own.all_cause)),
        ]);
        if !setup.assumptions.shocks.is_empty() {
            series.push(Series::line(label("unshocked"), points(|own| own.baseline)));
        }
        series
            .push(Series::line(format!("{} by cause", setup.sex(sex)), points(|own| own.scenario)));
        fans.push(
            years
                .iter()
                .filter_map(|own| Some((f64::from(own.year), own.limits()[figure]?)))
                .collect::<Vec<_>>(),
        );
    }
    fans.retain(|fan| !fan.is_empty());
    Ok(Page::new(name, format!("Period {name}"))
        .chart(Plot { fans, ..Plot::new("year", name, series) }))
}

fn rates_pages(setup: &Setup) -> [Page; 2] {
    let model = &setup.fitted.model;
    let causes = &setup.assumptions.causes;
    let outlook = setup.outlook(setup.to);
    let mut rows = Vec::new();
    let mut lines = vec![Vec::new(); causes.len()];
    let standard = &model.panel().counts[model.panel().years.len() - 1].exposures;
    for sex in 0..model.experiences.len() {
        let future = model.central(sex, &outlook);
        for year in model.panel().last_year() + 1..=setup.to {
            let Rates { bands, rates } = future.scenario(year);
            for (j, line) in lines.iter_mut().enumerate().filter(|_| sex == 0) {
                let deaths: f64 =
                    rates.iter().zip(standard).map(|(band, exposure)| band[j] * exposure).sum();
                line.push((f64::from(year), 1e5 * deaths / standard.iter().sum::<f64>()));
            }
            rows.extend(
                bands.iter().zip(rates).map(
                    |(band, rates)| row![year, setup.sex(sex), band.to_string(), rates.iter().sum::<f64>(); rates],
                ),
            );
        }
    }
    let style = Style::Fixed(6);
    let columns = [
        Table::columns([
            ("year", Style::Text),
            ("sex", Style::Text),
            ("age", Style::Text),
            ("total", style),
        ]),
        Column::each("rate", causes, style),
    ];
    let label =
        format!("deaths per 100,000 ({}, ages as in {})", setup.sex(0), model.panel().last_year());
    [
        Page::new("causes_chart", "Rates by cause")
            .chart(Plot::new(
                "year",
                &label,
                causes.iter().zip(lines).map(|(name, points)| Series::line(name, points)),
            ))
            .detail(),
        Page::new("rates", "Crude death rates by age and cause")
            .table(Table::new(columns.concat(), rows))
            .detail(),
    ]
}
