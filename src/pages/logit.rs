//! The pages of `logit`.

use super::{FigureColumns, Pages, regression, shown_if};
use crate::analysis::logit::{FitError, LogitFit, LogitShocks, NestedTest, TrendYear};
use crate::engine::logit::Method;
use crate::engine::panel::{Counts, Panel};
use crate::report::{Outline, Page, PageId, Plot, Series, Style, Table, Topic};
use crate::sorting;
use crate::study::Assumptions;
use crate::text::significant;

/// Text shows only the first few of more coefficients than this.
const MOST_COEFFICIENTS: usize = 40;
const FIRST_COEFFICIENTS: usize = 12;

impl Pages for LogitFit {
    const TITLE: &str = "The multinomial logit model";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        let causes = &assumptions.origin.causes;
        outline.omit(&[Topic::Copula, Topic::Saved, Topic::Valuation]);
        state_model(self, outline);
        let is_short = self.coefficients.len() <= MOST_COEFFICIENTS;
        let coefficients = Table::of(&self.coefficients)
            .label("name", |row| &row.name)
            .column("estimate", Style::Fixed(5), |row| row.estimate)
            .column("std_error", Style::Fixed(5), |row| row.std_error)
            .column("p_value", Style::Significant(2), |row| row.p_value)
            .digest(|i, _| is_short || i < FIRST_COEFFICIENTS);
        outline.pages.extend([
            Page::new(PageId::Coefficients, "Coefficients")
                .table(coefficients)
                .stating(&[Topic::Fit, Topic::Test]),
            years(self, assumptions),
            chart(self, PageId::E0, |row| row.e0, |row| row.observed_e0)
                .stating(&[Topic::Fit, Topic::Test]),
            chart(self, PageId::E65, |row| row.e65, |row| row.observed_e65).stating(&[Topic::Test]),
        ]);
        outline.pages.extend(self.shocks.as_ref().map(|compared| shocks(compared, assumptions)));
        outline.pages.extend(regression::pages(self, causes));
        let rates = Table::of(&self.rates)
            .column("year", Style::Text, |row| row.year)
            .label("age", |row| row.age)
            .each("rate", causes, Style::Fixed(6), |row| &row.rate);
        outline.pages.push(
            Page::new(PageId::Rates, "Fitted and projected death rates, with no shock")
                .table(rates)
                .detail(),
        );
        outline.pages.extend([deaths(&self.panel, causes), by_age(self, causes)]);
    }
}

fn deaths(panel: &Panel, causes: &[String]) -> Page {
    let part = |(j, name): (usize, &String)| {
        let total = |counts: &Counts| counts.deaths.iter().map(|band| band[j]).sum::<f64>();
        Series::line(
            name,
            panel.years.iter().map(|&year| f64::from(year)).zip(panel.counts.iter().map(total)),
        )
    };
    let plot = Plot::stacked("year", "deaths a year", causes.iter().enumerate().map(part));
    Page::new(PageId::DeathsChart, "Deaths by cause over the years").chart(plot).detail()
}

/// The last year's rates of the largest causes.
fn by_age(fit: &LogitFit, causes: &[String]) -> Page {
    const MOST: usize = 3;
    let year = fit.panel.last_year();
    let counts = &fit.panel.counts[fit.panel.years.len() - 1];
    let size = |j: usize| counts.deaths.iter().map(|band| band[j]).sum::<f64>();
    let mut drawn: Vec<usize> = (0..causes.len()).collect();
    sorting::sort_by(&mut drawn, |&a, &b| size(b).total_cmp(&size(a)));
    let observed = counts.rates();
    let mut series = Vec::new();
    for &j in drawn.iter().take(MOST) {
        let fitted = fit
            .rates
            .iter()
            .filter(|row| row.year == year)
            .map(|row| (row.age.middle(), row.rate.values()[j].ln()));
        let seen = fit
            .panel
            .bands
            .iter()
            .zip(&observed)
            .map(|(band, rates)| (band.middle(), rates[j].ln()));
        series.extend(super::fit::observed_and_fitted(&causes[j], seen, fitted));
    }
    let remark = (causes.len() > MOST)
        .then(|| format!("These are the {MOST} largest causes; --keep chooses others."));
    Page::new(PageId::RatesChart, format!("Observed and fitted rates by age in {year}"))
        .chart(Plot::new("age", "log death rate", series))
        .remarks(remark)
        .detail()
}

fn state_model(fit: &LogitFit, outline: &mut Outline) {
    let method = match fit.method {
        Method::Likelihood => "maximum likelihood",
        Method::LeastSquares => "least squares on log-odds",
    };
    outline.state(
        Topic::Model,
        format!("{}, by {method}; t = 1 in {}", fit.formula, fit.years[0].year),
    );
    let mut measures =
        format!("{} observations, {} coefficients", fit.observations, fit.parameters);
    for (label, value, digits) in [
        ("R-squared", fit.r_squared, 4),
        ("deviance", fit.deviance, 6),
        ("overdispersion", fit.overdispersion, 3),
        ("AIC", fit.aic, 6),
    ] {
        if let Some(value) = value {
            measures += &format!(", {label} {}", significant(value, digits));
        }
    }
    outline.state(Topic::Fit, measures);
    if let Some(NestedTest { smaller, larger, kind, statistic, df, p_value, .. }) = &fit.test {
        let result = format!(
            "{} on {df} df, p-value {}",
            significant(*statistic, 5),
            significant(*p_value, 3)
        );
        outline.state(Topic::Test, format!("'{smaller}' within '{larger}': {kind} {result}"));
    }
}

fn years(fit: &LogitFit, assumptions: &Assumptions) -> Page {
    let style = Style::Fixed(2);
    let has_shocks = fit.shocks.is_some();
    let shocked = FigureColumns {
        heading: "shocked",
        ..FigureColumns::scenario(shown_if(has_shocks, style))
    };
    let table = Table::of(&fit.years)
        .column("year", Style::Text, |row| row.year)
        .column("observed_e0", style, |row| row.observed_e0)
        .column("e0", style, |row| row.e0)
        .column("observed_e65", style, |row| row.observed_e65)
        .column("e65", style, |row| row.e65)
        .column("annuity", style, |row| row.annuity)
        .figures(shocked, assumptions, |row| row.scenario);
    let legend = has_shocks
        .then(|| "Only the shocked columns have the shocks. They use no copula.".to_owned());
    let error = fit.e0_error.map(|FitError { mean, worst, .. }| {
        format!("The model misses e0 by {mean:.2} years on average, and by {worst:.2} at worst.")
    });
    Page::new(PageId::Years, "Expectancy by year, with the outlook")
        .table(table)
        .remarks(legend)
        .remarks(error)
}

type Figure = fn(&TrendYear) -> Option<f64>;

/// The page is named after its figure.
fn chart(fit: &LogitFit, id: PageId, fitted: Figure, observed: Figure) -> Page {
    let points = |figure: Figure| {
        fit.years.iter().filter_map(move |row| Some((f64::from(row.year), figure(row)?)))
    };
    let series =
        [Series::line("fitted", points(fitted)), Series::dots("observed", points(observed))];
    let plot = Plot::new("year", &format!("{id}, years"), series);
    let mut page = Page::new(id, format!("Observed and fitted {id}")).detail();
    if plot.series.is_empty() {
        page = page.remark(format!("The table's ages give no {id}."));
    }
    if fit.years_observed == 1 {
        page = page.remark("A trend needs several years of data.");
    }
    page.chart(plot)
}

fn shocks(all: &LogitShocks, assumptions: &Assumptions) -> Page {
    let table = Table::of(&all.shocks)
        .label("under", |row| &row.under)
        .figures(FigureColumns::scenario(Style::Fixed(2)), assumptions, |row| row.scenario)
        .figures(FigureColumns::gain(2), assumptions, |row| row.gain);
    Page::new(PageId::Shocks, format!("The shocks in {}, by model", all.shock_year))
        .table(table)
        .remark(
            "The logit row multiplies the one-year odds of the fitted table. The copula rows \
             apply the same factors to net mortality.",
        )
}
