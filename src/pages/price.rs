//! The pages of `price`.

use super::{Pages, shown_if};
use crate::analysis::Starts;
use crate::analysis::price::{ContractValues, IssueAge, Prices, Terms};
use crate::engine::value::WithinYear;
use crate::report::{Column, Outline, Page, PageId, Plot, Series, Style, Table, Topic};
use crate::scenario::Payment;
use crate::study::Assumptions;
use crate::text::{brief, grouped};

/// Annuities share their column with money, so each value has the decimals that its size needs.
const VALUE: Style = Style::Figures(6);

impl Pages for Prices {
    const TITLE: &str = "Annuities and insurance";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        state_contract(&self.terms, assumptions, outline);
        let is_shocked = !assumptions.shocks.is_empty();
        let products = Table::of(&self.products)
            .column("product", Style::Hidden, |row| row.product.to_string())
            .label("name", |row| row.name)
            .column("baseline", VALUE, |row| row.baseline)
            .column("scenario", shown_if(is_shocked, VALUE), |row| row.scenario)
            .column("change", shown_if(is_shocked, Style::Percent(2)), |row| row.change)
            .bars("change", "change in value")
            .digest(|_, row| row.baseline != 0.0 || row.scenario != 0.0);
        let costs = Table::of(&self.by_cause)
            .label("cause", |row| &row.cause)
            .column("baseline", VALUE, |row| row.baseline)
            .column("scenario", shown_if(is_shocked, VALUE), |row| row.scenario)
            .column("change", shown_if(is_shocked, Style::Percent(2)), |row| row.change)
            .bars("scenario", "present value of the death benefit")
            .bars("baseline", "present value of the death benefit");
        let line = |name: &str, cost: fn(&IssueAge) -> Option<f64>| {
            Series::line(name, self.by_age.iter().filter_map(|row| Some((row.age, cost(row)?))))
        };
        let mut lines = vec![line("baseline", |row| Some(row.baseline_total))];
        if !assumptions.shocks.is_empty() {
            lines.push(line("scenario", |row| Some(row.total)));
        }
        lines.push(line("independent model", |row| row.independent_total));
        let until = match assumptions.scenario.price.premium_term {
            Some(years) => format!("for {years} years"),
            None => "to the end of cover".to_owned(),
        };
        let terms = format!(
            "Annuities pay 1 a year. The net premium is a year's, paid in advance from issue {until}."
        );
        let chart = Plot::new("issue age", "cost of the insurance", lines);
        outline.pages.extend([
            Page::new(PageId::Products, "Present values")
                .table(products)
                .stating(&[Topic::Contract, Topic::InAYear])
                .remarks(self.by_start.map(describe_starts))
                .remark(terms),
            Page::new(PageId::ByCause, "Cost of the insurance by cause")
                .table(costs)
                .stating(&[Topic::Contract]),
            Page::new(PageId::ByAge, "By issue age").table(by_age(self, &assumptions.causes)),
            Page::new(PageId::Chart, "Cost by issue age").chart(chart),
            Page::new(PageId::CausesChart, "Cost by issue age and cause")
                .chart(stacked(self, &assumptions.causes))
                .detail(),
        ]);
    }
}

fn stacked(prices: &Prices, causes: &[String]) -> Plot {
    let part = |(j, name): (usize, &String)| {
        Series::line(name, prices.by_age.iter().map(|row| (row.age, row.cost.values()[j])))
    };
    Plot::stacked("issue age", "cost under the scenario", causes.iter().enumerate().map(part))
}

fn describe_starts(Starts { from_birth, from_now, .. }: Starts<ContractValues>) -> String {
    format!(
        "The insurance is {:.5} if shocked from birth, and {:.5} from now (--from-now); the \
         continuous annuity is {:.3} and {:.3}.",
        from_birth.insurance, from_now.insurance, from_birth.annuity, from_now.annuity
    )
}

pub(super) fn state_contract(prices: &Terms, assumptions: &Assumptions, outline: &mut Outline) {
    let start = brief(prices.from_age);
    let end = prices.to_age.map_or("for life".to_owned(), |age| format!("to {}", brief(age)));
    let payments = match assumptions.scenario.price.per_year() {
        1 => "1 payment".to_owned(),
        count => format!("{count} payments"),
    };
    let paid = match assumptions.scenario.price.paid() {
        Payment::Immediately => "at death",
        Payment::EndOfPeriod => "at the end of the period",
        Payment::EndOfYear => "at the end of the year",
    };
    let settings = &assumptions.scenario.price;
    let mut terms =
        vec![format!("from age {start} {end}; {payments} a year; benefits paid {paid}")];
    terms.extend(
        settings
            .first_payment
            .map(|years| format!("the first date of payment is in {years} years")),
    );
    terms.extend(
        settings
            .escalation
            .map(|rate| format!("annuities rise by {} a year", rate.as_percentage())),
    );
    terms.extend(settings.lapse.map(|rate| format!("{} lapse each year", rate.as_percentage())));
    terms.extend(settings.duration.map(|years| format!("selected {years} years ago")));
    if let Some((share, age)) = settings.spouse_share.zip(settings.spouse_age) {
        terms.push(format!("a spouse aged {age} gets {} of the annuity", share.as_percentage()));
    }
    outline.state(Topic::Contract, terms.join("; "));
    let benefits = match prices.benefits.values() {
        [first, rest @ ..] if rest.iter().all(|amount| amount == first) => {
            format!("{} on death from any cause", grouped(&first.to_string()))
        }
        _ => Vec::from_iter(
            prices
                .benefits
                .iter()
                .map(|(cause, sum)| format!("{cause} {}", grouped(&sum.to_string()))),
        )
        .join(", "),
    };
    outline.state(Topic::Benefits, benefits);
    let within = match settings.within_year() {
        WithinYear::Uniform => "deaths are uniform",
        WithinYear::Smooth => "deaths follow the table's own smooth curve",
    };
    outline.state(Topic::InAYear, within);
}

fn by_age(prices: &Prices, causes: &[String]) -> Table {
    let is_money = prices.terms.benefits.values().iter().any(|&benefit| benefit >= 100.0);
    let money = if is_money { Style::Fixed(2) } else { Style::Fixed(5) };
    let has_companion = prices.by_age.iter().any(|row| row.independent_total.is_some());
    let mut table = Table::of(&prices.by_age)
        .column("age", Style::Significant(4), |row| row.age)
        .with(Column::new("baseline_total", money).headed("baseline", "cost"), |row| {
            row.baseline_total
        })
        .with(Column::new("total", money).headed("scenario", "cost"), |row| row.total);
    if has_companion {
        table = table
            .with(Column::new("independent_total", money).headed("independent", "model"), |row| {
                row.independent_total
            })
            .column("ratio", Style::Fixed(3), |row| row.ratio);
    }
    table = table
        .with(Column::new("net_premium", money).headed("net", "premium"), |row| row.net_premium)
        .column("annuity", Style::Fixed(3), |row| row.annuity)
        .each("cost", causes, shown_if(causes.len() <= 3, money), |row| &row.cost);
    if has_companion {
        for cause in causes.iter() {
            let column = Column::within("independent_cost", cause, Style::Hidden);
            table = table.with(column, |row| row.independent_cost.as_ref()?.get(cause).copied());
        }
    }
    table.into()
}
