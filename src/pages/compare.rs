//! The pages of `compare`.

use super::Pages;
use crate::analysis::compare::Difference;
use crate::engine::value::Measure;
use crate::names::Named;
use crate::report::{Bars, Column, Outline, Page, PageId, Style, Table, Topic};
use crate::sorting;
use crate::study::Assumptions;

const PART: Style = Style::Signed(3);

impl Pages for Difference {
    const TITLE: &str = "The difference between two tables";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        if assumptions.shocks.is_empty() {
            outline.omit(&[Topic::Copula, Topic::Shocks]);
        }
        outline.state(Topic::With, &self.with);
        let named = |&figure: &Measure| Some((figure, assumptions.figure_name(figure)?));
        let figures: Vec<(Measure, String)> = Measure::ALL.iter().filter_map(named).collect();
        let figures = Table::of(&figures)
            .column("figure", Style::Hidden, |row| row.0.to_string())
            .with(Column::new("name", Style::Text).headed("", ""), |row| &row.1)
            .column("first", Style::Fixed(3), |row| self.first.get(row.0))
            .column("other", Style::Fixed(3), |row| self.other.get(row.0))
            .column("difference", PART, |row| self.difference.get(row.0));
        let by_cause = Table::of(&self.by_cause)
            .label("cause", |row| &row.cause)
            .column("e0", PART, |row| row.e0)
            .column("e65", PART, |row| row.e65);
        let causes: Vec<String> = self.by_cause.iter().map(|row| row.cause.clone()).collect();
        let by_age = Table::of(&self.by_age)
            .label("age", |row| row.age)
            .column("e0", PART, |row| row.e0)
            .column("e65", PART, |row| row.e65)
            .each("from", &causes, PART, |row| &row.from);
        let label = format!(
            "years of {}, the other side less the first",
            if self.difference.e0.is_some() { "e0" } else { "e65" }
        );
        let mut of_causes: Vec<(String, f64)> = self
            .by_cause
            .iter()
            .filter_map(|row| Some((row.cause.clone(), row.e0.or(row.e65)?)))
            .collect();
        sorting::sort_by(&mut of_causes, |a, b| b.1.total_cmp(&a.1));
        let of_ages = self
            .by_age
            .iter()
            .filter_map(|row| Some((row.age.to_string(), row.e0.or(row.e65)?)))
            .collect();
        let bars = |bars: Vec<(String, f64)>, are_parts_in_order: bool| Bars {
            label: label.clone(),
            bars,
            are_parts_in_order,
        };
        outline.pages.extend([
            Page::new(PageId::Figures, "The other side less the first")
                .table(figures)
                .stating(&[Topic::With]),
            Page::new(PageId::ByCause, "By cause").table(by_cause).stating(&[Topic::With]),
            Page::new(PageId::Chart, "Causes")
                .chart(bars(of_causes, false))
                .stating(&[Topic::With]),
            Page::new(PageId::AgeChart, "Ages").chart(bars(of_ages, true)).stating(&[Topic::With]),
            Page::new(PageId::ByAge, "By age").table(by_age).detail(),
        ]);
    }
}
