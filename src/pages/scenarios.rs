//! The pages of `run`, `price` and `book` with `--scenarios`, and of a book's pins.

use super::deaths::Shown;
use super::{
    FigureColumns, OF_COHORTS, OF_ROWS_WITH_NO_PATH, OF_SAVED_RATIOS, Pages, head,
    saved_ratio_column, shown_if,
};
use crate::analysis::book::BookSummary;
use crate::analysis::listed::ScenarioRow;
use crate::analysis::price::{ContractPrices, Product};
use crate::analysis::scenarios::{RunFigures, Scenarios};
use crate::engine::value::{Figures, Measure};
use crate::findings::RowOutcome;
use crate::names::Named;
use crate::report::{Cell, Column, Outline, Page, PageId, Style, Table, TableBuilder, Topic};
use crate::study::Assumptions;
use crate::text::decimals_for;

/// So many scenarios are each described in words. More are a grid, which its settings describe.
const MOST_DESCRIBED: usize = 9;
/// Text shows no more rows than this, unless the page is asked for.
const MOST_SHOWN: usize = 40;

type Rows<'a, T> = TableBuilder<'a, ScenarioRow<T>>;

/// The figures of a row, as columns.
pub trait RowColumns: RowOutcome + Sized {
    const TITLE: &str;

    fn columns<'a>(
        table: Rows<'a, Self>,
        rows: &[ScenarioRow<Self>],
        assumptions: &Assumptions,
    ) -> Rows<'a, Self>;

    /// Adds what the row assumes, beyond what every report states.
    fn state(&self, _assumptions: &Assumptions, _outline: &mut Outline) {}

    fn remarks(_rows: &[ScenarioRow<Self>]) -> Vec<String> {
        Vec::new()
    }
}

fn solved<T>(rows: &[ScenarioRow<T>]) -> impl Iterator<Item = (&T, &Assumptions)> {
    rows.iter().filter_map(|row| row.figures.as_ref().zip(row.assumptions.as_deref()))
}

impl RowColumns for RunFigures {
    const TITLE: &str = "Life expectancy under each scenario";

    fn columns<'a>(
        table: Rows<'a, Self>,
        rows: &[ScenarioRow<Self>],
        assumptions: &Assumptions,
    ) -> Rows<'a, Self> {
        let has_cohorts = solved(rows).any(|(run, _)| run.headline.cohort.is_some());
        let has_gains = solved(rows).any(|(_, of_row)| !of_row.shocks.is_empty());
        let ages_differ =
            solved(rows).any(|(_, of_row)| of_row.valuation.age != assumptions.valuation.age);
        let name = |figure: Measure| {
            if ages_differ { Some(figure.to_string()) } else { assumptions.figure_name(figure) }
        };
        let part = |of: fn(&Self) -> Figures| {
            move |row: &ScenarioRow<Self>| row.figures.as_ref().map(of).unwrap_or_default()
        };
        let [level, gain] = [Style::Fixed(2), shown_if(has_gains, Style::Signed(3))];
        let baseline =
            FigureColumns { group: "baseline", heading: "baseline", style: Style::Hidden };
        let mut table = table
            .named_figures(baseline, name, part(|run| run.headline.baseline))
            .named_figures(
                FigureColumns::scenario(level).unless(has_cohorts),
                name,
                part(|run| run.headline.scenario),
            )
            .named_figures(
                FigureColumns { style: gain, ..FigureColumns::gain(3) }.unless(has_cohorts),
                name,
                part(|run| run.headline.gain),
            )
            .cohorts([Style::Hidden, level, gain], name, |row| {
                row.figures.as_ref()?.headline.cohort
            })
            .deaths(Shown::beside_gains(assumptions, has_gains), |row| {
                row.figures.as_ref()?.deaths_a_year
            });
        let intervals = |row: &ScenarioRow<Self>| row.figures.as_ref()?.headline.interval;
        table = table
            .period_intervals(has_cohorts, has_gains, intervals)
            .cohort_intervals(has_gains, intervals)
            .gain_bars(assumptions);
        for figure in [Measure::E0, Measure::Ex, Measure::E65] {
            let name = name(figure).unwrap_or_default();
            table = table
                .bars(&format!("scenario_{figure}"), &format!("{name}, years"))
                .bars(&format!("cohort_scenario_{figure}"), &format!("cohort {name}, years"));
        }
        table
    }

    fn remarks(rows: &[ScenarioRow<Self>]) -> Vec<String> {
        let mut remarks = Vec::new();
        if solved(rows).any(|(run, _)| run.headline.cohort.is_some()) {
            remarks.push(OF_COHORTS.to_owned());
            if solved(rows)
                .any(|(_, of_row)| !of_row.leads_with_cohort() && !of_row.shocks.is_empty())
            {
                remarks.push(OF_ROWS_WITH_NO_PATH.to_owned());
            }
        }
        remarks
    }
}

impl RowColumns for ContractPrices {
    const TITLE: &str = "Prices under each scenario";

    fn state(&self, assumptions: &Assumptions, outline: &mut Outline) {
        super::price::state_contract(&self.terms, assumptions, outline);
    }

    fn columns<'a>(
        mut table: Rows<'a, Self>,
        rows: &[ScenarioRow<Self>],
        _: &Assumptions,
    ) -> Rows<'a, Self> {
        let is_money = solved(rows).any(|(prices, _)| prices.total >= 100.0);
        table = table
            .column("baseline_total", Style::Hidden, |row| {
                Some(row.figures.as_ref()?.baseline_total)
            })
            .column("total", Style::Hidden, |row| Some(row.figures.as_ref()?.total));
        for &product in Product::ALL {
            let (heading, value) = match product {
                Product::Insurance => ("insurance", Style::Fixed(if is_money { 2 } else { 5 })),
                Product::NetPremium => ("premium", Style::Fixed(if is_money { 2 } else { 5 })),
                Product::AnnuityDue => ("annuity due", Style::Fixed(3)),
                _ => ("", Style::Hidden),
            };
            let price = |row: &'a ScenarioRow<Self>| row.figures.as_ref()?.product(product);
            let is_led = matches!(product, Product::Insurance | Product::AnnuityDue);
            let column = |key: &str, style: Style| Column::within(product.name(), key, style);
            table = table
                .with(column("baseline", Style::Hidden), |row| Some(price(row)?.baseline))
                .with(column("scenario", value).headed("", heading), |row| {
                    Some(price(row)?.scenario)
                })
                .with(
                    column("change", shown_if(is_led, Style::Percent(2))).headed("", "change"),
                    |row| price(row)?.change,
                );
        }
        table
            .bars("insurance_change", "change in the cost of the insurance")
            .bars("insurance_scenario", "cost of the insurance")
    }
}

impl RowColumns for BookSummary {
    const TITLE: &str = "The book under each scenario";

    fn state(&self, assumptions: &Assumptions, outline: &mut Outline) {
        super::policies::state(self.makeup, assumptions, outline);
    }

    fn columns<'a>(
        table: Rows<'a, Self>,
        rows: &[ScenarioRow<Self>],
        _: &Assumptions,
    ) -> Rows<'a, Self> {
        type Part = (&'static str, fn(&BookSummary) -> Option<f64>);
        const FOR_FILES: [Part; 7] = [
            ("claims_next_year_baseline", |book| Some(book.claims_next_year.baseline)),
            ("claims_next_year_scenario", |book| Some(book.claims_next_year.scenario)),
            ("duration", |book| book.duration.scenario),
            ("capital_mortality", |book| Some(book.capital.mortality)),
            ("capital_longevity", |book| Some(book.capital.longevity)),
            ("capital_catastrophe", |book| Some(book.capital.catastrophe)),
            ("capital_total", |book| Some(book.capital.total)),
        ];
        let mut table = table.book_values("", |row| Some(row.figures.as_ref()?.total));
        let largest = solved(rows).map(|(book, _)| book.spouses.change.abs()).fold(0.0, f64::max);
        let of_spouses = shown_if(largest > 0.0, Style::SignedAmount(decimals_for(largest, 3)));
        table = table
            .column("members_change", Style::Hidden, |row| {
                Some(row.figures.as_ref()?.members.change)
            })
            .with(Column::new("spouses_change", of_spouses).headed("of which", "spouses"), |row| {
                Some(row.figures.as_ref()?.spouses.change)
            });
        for (key, part) in FOR_FILES {
            table = table.column(key, Style::Hidden, |row| part(row.figures.as_ref()?));
        }
        table
    }
}

/// A column for each of the list's own, with a number after the name of one that is repeated.
fn with_settings<'a, T>(mut table: Rows<'a, T>, rows: &[ScenarioRow<T>]) -> Rows<'a, T> {
    for (position, setting) in rows[0].settings.0.iter().enumerate() {
        for column in 0..setting.cells.len() {
            let name = if column == 0 {
                setting.key.to_owned()
            } else {
                format!("{}_{}", setting.key, column + 1)
            };
            let varies = rows
                .iter()
                .any(|row| row.settings.0[position].cells[column] != setting.cells[column]);
            let style = shown_if(varies && rows.len() > MOST_DESCRIBED, Style::Text);
            table = table.column(&name, style, |row| {
                let given = &row.settings.0[position];
                match given.number(column) {
                    Some(number) => Cell::Number(number),
                    None if given.cells[column].is_empty() => Cell::Empty,
                    None => Cell::from(&given.cells[column]),
                }
            });
        }
    }
    table
}

/// The statements of each row that has figures, by topic.
fn stated<T: RowColumns>(rows: &[ScenarioRow<T>]) -> Vec<Outline> {
    let of_row = |(figures, assumptions): (&T, &Assumptions)| {
        let mut outline = head(assumptions, "");
        figures.state(assumptions, &mut outline);
        outline
    };
    solved(rows).map(of_row).collect()
}

/// The topics on which the rows differ.
fn differences(heads: &[Outline]) -> Vec<Topic> {
    let differs =
        |&topic: &Topic| heads.iter().any(|head| head.stated(topic) != heads[0].stated(topic));
    Topic::ALL.iter().copied().filter(differs).collect()
}

/// A row for each scenario, with what sets each apart.
pub(super) fn side_by_side<T: RowColumns>(
    id: PageId,
    rows: &[ScenarioRow<T>],
    assumptions: &Assumptions,
) -> Page {
    let mut table = with_settings(Table::of(rows).label("name", |row| &row.name), rows);
    let is_joined = solved(rows).any(|(_, of_row)| !of_row.dependence.is_independence());
    table = T::columns(table, rows, assumptions)
        .column("kendall_tau", Style::Hidden, |row| row.tau)
        .with(
            saved_ratio_column(is_joined && rows.iter().any(|row| row.saved_ratio.is_some())),
            |row| row.saved_ratio,
        )
        .column("warnings", Style::Hidden, |row| row.warnings.sentences().join(" | "))
        .column("error", Style::Hidden, |row| row.error.clone().unwrap_or_default())
        .digest(|position, _| position < MOST_SHOWN);
    let mut page = Page::new(id, "Side by side").table(table);
    if rows.len() <= MOST_DESCRIBED {
        let heads = stated(rows);
        let mut topics = differences(&heads);
        topics.retain(|topic| ![Topic::Saved, Topic::Causes].contains(topic));
        for (row, head) in rows.iter().filter(|row| row.error.is_none()).zip(&heads) {
            let apart = Vec::from_iter(topics.iter().filter_map(|&topic| head.stated(topic)));
            page = page.remarks(
                (!apart.is_empty()).then(|| format!("{}: {}.", row.name, apart.join("; "))),
            );
        }
    }
    let failed = rows
        .iter()
        .filter_map(|row| Some(format!("{} has no figures: {}", row.name, row.error.as_ref()?)));
    page.remarks(failed.take(MOST_DESCRIBED))
        .remarks(is_joined.then(|| OF_SAVED_RATIOS.to_owned()))
        .remarks(T::remarks(rows))
}

impl<T: RowColumns> Pages for Scenarios<T> {
    const TITLE: &str = T::TITLE;

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        let rows = &self.scenarios;
        let heads = stated(rows);
        outline.statements.clone_from(&heads[0].statements);
        for topic in differences(&heads) {
            outline.state(topic, "as each scenario has it");
        }
        let settings = &assumptions.scenario;
        outline.state(
            Topic::Scenarios,
            format!(
                "{} in {}",
                rows.len(),
                settings.batch.scenarios.as_deref().unwrap_or_default()
            ),
        );
        let first = solved(rows).next().map_or(assumptions, |(_, first)| first);
        outline.pages.push(side_by_side(PageId::Scenarios, rows, first));
    }
}
