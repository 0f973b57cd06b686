//! The pages of `fit`.

use super::Pages;
use crate::analysis::ByName;
use crate::analysis::fit::{FittedRates, IndependenceTest, LawFit};
use crate::report::{Outline, Page, PageId, Plot, Series, Style, Table, Topic};
use crate::study::Assumptions;
use crate::text::significant;

impl Pages for LawFit {
    const TITLE: &str = "Parametric laws and their dependence";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        let causes = &assumptions.causes;
        let model = &self.models[0].model;
        let family = model.pair.family;
        outline.omit(&[Topic::Shocks, Topic::Valuation]);
        let fitted = if self.likelihood_ratio.is_some() { ", its parameter fitted" } else { "" };
        outline.state(Topic::Copula, format!("{family}{fitted}"));
        let laws =
            causes.iter().zip(&model.laws).map(|(cause, law)| format!("{cause} {}", law.kind()));
        outline.state(Topic::Laws, Vec::from_iter(laws).join(", "));
        let rates = Table::of(&self.rates)
            .label("age", |row| row.age)
            .each("observed", causes, Style::Fixed(6), |row| &row.observed)
            .each("fitted", causes, Style::Fixed(6), |row| &row.fitted);
        outline.pages.extend([
            estimates(self),
            Page::new(PageId::RatesChart, "Observed and fitted rates")
                .chart(rates_chart(&self.rates, causes)),
            Page::new(PageId::Rates, "Observed and fitted rates by age").table(rates).detail(),
        ]);
        if !self.profile.is_empty() {
            outline.pages.push(profile(self));
        }
    }
}

fn estimates(fit: &LawFit) -> Page {
    let table = Table::of(&fit.parameters)
        .label("name", |row| &row.name)
        .column("estimate", Style::Significant(6), |row| row.estimate)
        .column("std_error", Style::Significant(3), |row| row.std_error)
        .column("if_independent", Style::Significant(6), |row| row.if_independent);
    let ending = if fit.converged { "converged" } else { "NOT converged" };
    let page = Page::new(PageId::Parameters, "Estimates")
        .table(table)
        .remark(format!("Log-likelihood {:.2}; {ending}.", fit.log_likelihood));
    let Some(IndependenceTest { statistic, p_value, .. }) = fit.likelihood_ratio else {
        return page;
    };
    let p_value =
        p_value.map_or("none, since t never gives independence".to_owned(), |p| significant(p, 3));
    let test = format!("likelihood ratio {statistic:.2}, p-value {p_value}");
    page.remark(format!("Tau {:.3}. Against independence: {test}.", fit.tau))
        .remark(fit.identification)
}

/// The capitals give a cause's dots another letter than its line.
pub(super) fn observed_and_fitted(
    cause: &str,
    observed: impl Iterator<Item = (f64, f64)>,
    fitted: impl Iterator<Item = (f64, f64)>,
) -> [Series; 2] {
    [
        Series::line(format!("{cause} fitted"), fitted),
        Series::dots(format!("{} observed", cause.to_uppercase()), observed),
    ]
}

fn rates_chart(rows: &[FittedRates], causes: &[String]) -> Plot {
    let mut series = Vec::new();
    for (j, name) in causes.iter().enumerate() {
        let points = |rates: fn(&FittedRates) -> &ByName| {
            rows.iter().map(move |row| (row.age.middle(), rates(row).values()[j].ln()))
        };
        series.extend(observed_and_fitted(
            name,
            points(|row| &row.observed),
            points(|row| &row.fitted),
        ));
    }
    Plot::new("age", "log death rate", series)
}

fn profile(fit: &LawFit) -> Page {
    let table = Table::of(&fit.profile)
        .column("tau", Style::Fixed(2), |row| row.tau)
        .column("log_likelihood", Style::Fixed(2), |row| row.log_likelihood)
        .digest(|i, _| i % 4 == 0);
    let points =
        fit.profile.iter().map(|point| (point.tau, point.log_likelihood - fit.log_likelihood));
    let chart =
        Plot::new("tau", "log-likelihood below its maximum", [Series::line("profile", points)]);
    Page::new(PageId::Profile, "Profile likelihood of tau").table(table).chart(chart)
}
