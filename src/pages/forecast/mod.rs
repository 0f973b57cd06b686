//! The pages of `forecast`.

mod backtest;
mod diagnostics;

use super::{Pages, shown_if};
use crate::analysis::forecast::{
    ForecastTerms, ForecastYear, MortalityForecast, PeriodFigures, PredictionInterval,
};
use crate::engine::copula::Family;
use crate::engine::value::Measure;
use crate::report::{Column, Fan, Outline, Page, PageId, Plot, Series, Style, Table, Topic};

use crate::study::Assumptions;

const FIGURE: Style = Style::Fixed(2);

impl Pages for MortalityForecast {
    const TITLE: &str = "Mortality forecast by cause";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        state_model(&self.terms, assumptions, outline);
        let simulation = &self.simulation;
        if simulation.paths > 0 {
            outline.state(
                Topic::Intervals,
                format!(
                    "{} paths over {} bootstrap refits, seed {}",
                    simulation.paths, simulation.bootstrap, simulation.seed
                ),
            );
        }
        if self.terms.shares_out() {
            outline.state(Topic::Intervals, "from the past variation of the total and the error in its trend; scored up to ten years ahead");
        }
        outline.pages.extend(self.rolling.as_deref().into_iter().flat_map(backtest::rolling));
        outline.pages.extend([
            years(self, assumptions),
            chart(self, PageId::E65, Measure::E65),
            chart(self, PageId::E0, Measure::E0).detail(),
        ]);
        outline.pages.extend(self.backtest.as_deref().map(backtest::scores));
        outline.pages.extend(self.backtest_years.as_deref().map(backtest::years));
        outline.pages.extend(diagnostics::pages(self));
        let rates = Table::of(&self.rates)
            .column("year", Style::Text, |row| row.year)
            .label("sex", |row| row.sex)
            .label("age", |row| row.age)
            .column("total", Style::Fixed(6), |row| row.total)
            .each("rate", &assumptions.causes, Style::Fixed(6), |row| &row.rate);
        outline.pages.extend([
            Page::new(PageId::CausesChart, "Rates by cause")
                .chart(standardised(self, &assumptions.causes))
                .detail(),
            Page::new(PageId::Rates, "Crude death rates by age and cause").table(rates).detail(),
        ]);
        outline.pages.extend(shares(self, &assumptions.causes));
    }
}

pub fn state_model(terms: &ForecastTerms, assumptions: &Assumptions, outline: &mut Outline) {
    let ForecastTerms { model, jump_off, damping, fitted_years: [first, last], .. } = terms;
    let mut text = format!("shares: the total of {first}-{last} carried forward, then shared out");
    if !terms.shares_out() {
        text =
            format!("{model} on net rates of {first}-{last}, from the {jump_off} rates of {last}");
        if *damping < 1.0 {
            text += &format!("; rising trends damped by {damping} a year");
        }
        if terms.scale_to_all_cause {
            text += "; scaled to the all-cause forecast";
        }
    }
    outline.state(Topic::Model, text);
    if let Some(from) = terms.shock_from {
        let mut text = format!("{}, from {from}", assumptions.shocks.describe());
        if assumptions.dependence.pair.family != Family::Independent && terms.shocked_from_birth {
            text += ", as if since birth (--shock-from makes them new)";
        }
        if assumptions.shocks.has_paths() {
            text += "; paths count calendar years from then, at all ages";
        }
        outline.state(Topic::Shocks, text);
    }
}

type Selector<T> = fn(&ForecastYear) -> T;

fn years(forecast: &MortalityForecast, assumptions: &Assumptions) -> Page {
    let rows = &forecast.years;
    let is_shared = forecast.terms.shares_out();
    let is_shocked = forecast.terms.shock_from.is_some();
    let is_simulated = forecast.simulation.paths > 0 || is_shared;
    let mut table = Table::of(rows)
        .column("year", Style::Text, |row| row.year)
        .label("sex", |row| row.sex)
        .column("e0", FIGURE, |row| row.scenario.e0)
        .column("e65", FIGURE, |row| row.scenario.e65)
        .with(Column::within("cohort", "e65", FIGURE), |row| row.cohort_e65)
        .with(Column::new("annuity", FIGURE).headed("", &assumptions.annuity_name()), |row| {
            row.scenario.annuity
        })
        .column("cohort_annuity", Style::Hidden, |row| row.cohort_annuity);
    let beside: [(&str, bool, Selector<PeriodFigures>); 2] = [
        ("baseline", is_shocked, |row| row.baseline),
        ("all_cause", !is_shared, |row| row.all_cause),
    ];
    for (group, is_shown, part) in beside {
        let column = |key: &str, has_room: bool| {
            Column::within(group, key, shown_if(is_shown && has_room, FIGURE))
        };
        table = table
            .with(column("e0", !is_simulated), |row| part(row).e0)
            .with(column("e65", true), |row| part(row).e65)
            .with(column("annuity", false), |row| part(row).annuity);
    }
    let intervals: [(&str, bool, Selector<PredictionInterval>); 2] = [
        ("e0", is_shared && !is_shocked, |row| row.e0_interval),
        ("e65", is_simulated, |row| row.e65_interval),
    ];
    for (figure, is_shown, part) in intervals {
        let group = &format!("{figure}_interval");
        let column = |key: &str, is_outer: bool| {
            Column::within(group, key, shown_if(is_shown && is_outer, FIGURE))
                .headed(figure, &key.replace('_', " "))
        };
        table = table
            .with(column("low_95", true), |row| part(row).low_95)
            .with(column("low_80", false), |row| part(row).low_80)
            .with(column("high_80", false), |row| part(row).high_80)
            .with(column("high_95", true), |row| part(row).high_95);
    }
    let cohort = Column::new("baseline_cohort_e65", shown_if(is_shocked, FIGURE))
        .headed("baseline", "cohort");
    let table = table
        .with(cohort, |row| row.baseline_cohort_e65)
        .column("baseline_cohort_annuity", Style::Hidden, |row| row.baseline_cohort_annuity)
        .by_decade(rows[0].year, rows[rows.len() - 1].year, |row| row.year);
    Page::new(PageId::Years, "Expectancy by year").table(table).stating(&[Topic::Intervals]).remark(
        "Figures are for the period, except the cohort's, which follows those aged 65 through \
         later years.",
    )
}

/// A figure as observed and forecast, with any intervals as fans.
fn chart(forecast: &MortalityForecast, id: PageId, figure: Measure) -> Page {
    let mut series = Vec::new();
    // The central lines come first, so that each has the colour of its own sex's observations.
    let mut others = Vec::new();
    let mut fans = Vec::new();
    for years in forecast.years.chunk_by(|a, b| a.sex == b.sex) {
        let sex = years[0].sex;
        let observed = forecast.observed.iter().filter(|actual| actual.sex == sex);
        let past = observed
            .filter_map(|actual| Some((f64::from(actual.year), actual.figures.get(figure)?)));
        let points = |part: Selector<PeriodFigures>| {
            years
                .iter()
                .filter_map(move |year| Some((f64::from(year.year), part(year).get(figure)?)))
        };
        others.push(Series::dots(format!("observed {sex}"), past));
        let is_shared = forecast.terms.shares_out();
        if !is_shared {
            others.push(Series::line(format!("all-cause {sex}"), points(|year| year.all_cause)));
        }
        if forecast.terms.shock_from.is_some() {
            others.push(Series::line(format!("unshocked {sex}"), points(|year| year.baseline)));
        }
        let name = if is_shared { format!("{sex} forecast") } else { format!("{sex} by cause") };
        let central = Series::line(name, points(|year| year.scenario));
        let levels = Vec::from_iter(
            years.iter().filter_map(|year| Some((f64::from(year.year), year.limits(figure)?))),
        );
        if !central.points.is_empty() {
            fans.extend((!levels.is_empty()).then_some(Fan { series: series.len(), levels }));
            series.push(central);
        }
    }
    series.append(&mut others);
    let plot = Plot::new("year", &format!("{figure}, years"), series);
    Page::new(id, format!("Period {figure}")).chart(Plot { fans, ..plot })
}

/// The first sex's rates by cause, on the last year's ages.
fn standardised(forecast: &MortalityForecast, causes: &[String]) -> Plot {
    let sex = forecast.years[0].sex;
    let standard = &forecast.drawn.standard;
    let line = |(j, name): (usize, &String)| {
        let years = forecast.rates.chunks(standard.len()).filter(|bands| bands[0].sex == sex);
        Series::line(
            name,
            years.map(|bands| {
                let deaths =
                    bands.iter().zip(standard).map(|(band, people)| band.rate.values()[j] * people);
                (f64::from(bands[0].year), 1e5 * deaths.sum::<f64>() / standard.iter().sum::<f64>())
            }),
        )
    };
    let [_, last] = forecast.terms.fitted_years;
    Plot::new(
        "year",
        &format!("deaths per 100,000 ({sex}, ages as in {last})"),
        causes.iter().enumerate().map(line),
    )
}

/// The causes' shares of life-table deaths as a table, and the first sex's as a chart.
fn shares(forecast: &MortalityForecast, causes: &[String]) -> [Page; 2] {
    let rows = &forecast.shares;
    let table = Table::of(rows)
        .column("year", Style::Text, |row| row.year)
        .label("sex", |row| row.sex)
        .column("observed", Style::Text, |row| row.observed)
        .each("share", causes, Style::Percent(1), |row| &row.share);
    let sex = rows[0].sex;
    let [_, last] = forecast.terms.fitted_years;
    let line = |(j, name): (usize, &String)| {
        let years =
            rows.iter().filter(|row| row.sex == sex && (row.observed == (row.year <= last)));
        Series::line(name, years.map(|row| (f64::from(row.year), 100.0 * row.share.values()[j])))
    };
    let label = format!("% of deaths ({sex}), observed to {last} and then forecast");
    [
        Page::new(PageId::SharesChart, "Shares of deaths")
            .chart(Plot::new("year", &label, causes.iter().enumerate().map(line)))
            .detail(),
        Page::new(PageId::Shares, "Shares of life-table deaths").table(table).detail(),
    ]
}
