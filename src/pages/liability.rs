//! The pages of `liability`.

use super::Pages;
use crate::analysis::liability::{Function, Liabilities};
use crate::engine::liability::Approximation;
use crate::names::Named;
use crate::report::{Column, Outline, Page, PageId, Plot, Series, Style, Table, Topic};
use crate::study::Assumptions;

const SHARE: Style = Style::Fixed(4);

/// What people call a function, on two lines.
fn heading(function: &Function) -> [&str; 2] {
    match function {
        Function::Overall => ["", "overall"],
        Function::Crude(cause) => ["crude", cause],
        Function::Conditional(cause) => ["conditional", cause],
        Function::Marginal(cause) => ["marginal", cause],
        Function::Alone(cause) => [cause, "alone"],
        Function::OtherAlone => ["other", "alone"],
        Function::AdditionalRisk => ["additional", "risk"],
    }
}

impl Pages for Liabilities {
    const TITLE: &str = "Liability to a cause";

    fn lay_out(&self, _: &Assumptions, outline: &mut Outline) {
        outline.omit(&[Topic::Copula, Topic::Saved, Topic::Shocks, Topic::Valuation]);
        outline.state(
            Topic::Method,
            format!(
                "{} on the table's own bands; lifetimes and liabilities are independent",
                self.method
            ),
        );
        let mut survival = Table::of(&self.rows).label("age", |row| &row.age);
        let mut deaths = Table::of(&self.deaths).label("age", |row| row.age);
        let mut alive = Vec::new();
        let mut dying = Vec::new();
        for (i, function) in self.functions.iter().enumerate() {
            let [upper, lower] = heading(function);
            let column = Column::new(&function.key(), SHARE).headed(upper, lower);
            survival = survival.with(column.clone(), |row| row.survival.values()[i]);
            if !function.is_proper() {
                continue;
            }
            let k = dying.len();
            deaths = deaths.with(column, |row| row.deaths.values()[k]);
            let name = format!("{upper} {lower}");
            let starts = self.deaths.iter().map(|row| f64::from(row.age.start));
            alive.push(Series::line(
                name.trim(),
                starts.zip(self.rows.iter().map(|row| row.survival.values()[i])),
            ));
            let yearly = self.deaths.iter().map(|row| {
                (row.age.middle(), 100.0 * row.deaths.values()[k] / row.age.nominal_width())
            });
            dying.push(Series::line(name.trim(), yearly));
        }
        outline.pages.extend([
            Page::new(PageId::Rows, "Survival functions").table(survival).remark(
                "Crude: still to die of the cause. Conditional: alive, of those who die of it. \
                 Marginal: other causes ignored. Alone: the liable, with no other cause. \
                 Additional risk: the liable, with all causes.",
            ),
            shares(self),
            Page::new(PageId::Deaths, "Curves of deaths by band").table(deaths).detail(),
            Page::new(PageId::SurvivalChart, "Survival")
                .chart(Plot::new("age", "share alive", alive))
                .detail(),
            Page::new(PageId::DeathsChart, "Curves of deaths").chart(Plot::new(
                "age",
                super::curves::DYING,
                dying,
            )),
        ]);
    }
}

fn shares(all: &Liabilities) -> Page {
    let methods: Vec<String> = Approximation::ALL.iter().map(ToString::to_string).collect();
    let last = format!("age {}", all.deaths.last().map_or(0, |row| row.age.start));
    let table = Table::of(&all.shares)
        .label("cause", |row| &row.cause)
        .with(Column::new("share_of_deaths", SHARE).headed("share of", "deaths"), |row| {
            row.share_of_deaths
        })
        .each("liable", &methods, SHARE, |row| &row.liable)
        .with(Column::new("liable_before_last_band", SHARE).headed("liable by", &last), |row| {
            row.liable_before_last_band
        });
    let mut page = Page::new(PageId::Shares, "Liable share by method").table(table);
    if all.shares.len() > 1 {
        page = page.remark(format!(
            "{:.4} are liable to at least one of these, and {:.4} to all.",
            all.liable, all.liable_to_all
        ));
    }
    page.remark(
        "The share who could ever die of the cause, with its net probabilities from equations 5.5 \
         and 5.4 of Elandt-Johnson (1977), and from proportional hazards.",
    )
}
