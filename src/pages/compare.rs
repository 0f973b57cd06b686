//! The pages of `compare`.

use super::Pages;
use super::deaths::about_counts;
use crate::analysis::compare::{CauseExcess, ComparedDeaths, Difference, SideDeaths};
use crate::engine::value::Measure;
use crate::names::Named;
use crate::report::{Bars, Column, Outline, Page, PageId, Style, Table, Topic};

use crate::study::Assumptions;
use crate::text::clip_apart;

/// The most characters of a side's name that head a column.
const WIDEST: usize = 20;
const PART: Style = Style::Signed(3);

impl Pages for Difference {
    const TITLE: &str = "The difference between two tables";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        if assumptions.shocks.is_empty() {
            outline.omit(&[Topic::Copula, Topic::Saved, Topic::Shocks]);
        }
        outline.state(Topic::With, &self.with);
        let [first, other] = &self.names;
        outline.subtitle += &format!(", compared with {other}");
        let headings = clip_apart(&self.names, WIDEST);
        let named = |&figure: &Measure| Some((figure, assumptions.figure_name(figure)?));
        let figures: Vec<(Measure, String)> = Measure::ALL.iter().filter_map(named).collect();
        let mut table = Table::of(&figures)
            .column("figure", Style::Hidden, |row| row.0.to_string())
            .with(Column::new("name", Style::Text).headed("", ""), |row| &row.1)
            .with(Column::new("first", Style::Fixed(3)).headed("", &headings[0]), |row| {
                self.first.get(row.0)
            })
            .with(Column::new("other", Style::Fixed(3)).headed("", &headings[1]), |row| {
                self.other.get(row.0)
            })
            .column("difference", PART, |row| self.difference.get(row.0));
        if let Some(intervals) = self.interval {
            for (end, key) in ["low", "high"].into_iter().enumerate() {
                let column = Column::within("difference", key, PART).headed("95%", key);
                table = table.with(column, |row| Some(intervals.difference.get(row.0)?[end]));
            }
        }
        let by_cause = Table::of(&self.by_cause)
            .label("cause", |row| &row.cause)
            .column("e0", PART, |row| row.e0)
            .column("e65", PART, |row| row.e65)
            .bars("e0", &format!("years of e0, {other} less {first}"))
            .bars("e65", &format!("years of e65, {other} less {first}"))
            .ranked()
            .without_zeros();
        let causes: Vec<String> = self.by_cause.iter().map(|row| row.cause.clone()).collect();
        let by_age = Table::of(&self.by_age)
            .label("age", |row| row.age)
            .column("e0", PART, |row| row.e0)
            .column("e65", PART, |row| row.e65)
            .each("from", &causes, PART, |row| &row.from);
        let label = format!(
            "years of {}, {other} less {first}",
            if self.difference.e0.is_some() { "e0" } else { "e65" }
        );
        let of_causes =
            self.by_cause.iter().filter_map(|row| Some((row.cause.clone(), row.e0.or(row.e65)?)));
        let of_causes = of_causes.filter(|(_, part)| part.abs() >= 5e-4).collect();
        let of_ages = self.by_age.iter().filter_map(|row| Some((row.age, row.e0.or(row.e65)?)));
        outline.pages.extend([
            Page::new(PageId::Figures, format!("The difference: {other} less {first}"))
                .table(table)
                .stating(&[Topic::With]),
            Page::new(PageId::ByCause, "By cause").table(by_cause).stating(&[Topic::With]),
            Page::new(PageId::Chart, format!("Causes: {other} less {first}"))
                .chart(Bars::ranked(label.clone(), of_causes))
                .stating(&[Topic::With])
                .detail(),
            Page::new(PageId::AgeChart, format!("Ages: {other} less {first}"))
                .chart(Bars::by_age(label, of_ages))
                .stating(&[Topic::With]),
            Page::new(PageId::ByAge, "By age").table(by_age).detail(),
        ]);
        outline.pages.extend(
            self.deaths_a_year.iter().flat_map(|counted| deaths(self, counted, assumptions)),
        );
    }
}

fn deaths(
    difference: &Difference,
    deaths: &ComparedDeaths,
    assumptions: &Assumptions,
) -> [Page; 2] {
    type Part = (&'static str, [&'static str; 2], Style, fn(SideDeaths) -> f64);
    const PARTS: [Part; 4] = [
        ("deaths", ["deaths", "a year"], Style::Fixed(0), |side| side.deaths),
        ("excess", ["excess", "deaths"], Style::Signed(0), |side| side.excess),
        ("standardised_rate", ["std.", "rate"], Style::Fixed(1), |side| side.standardised_rate),
        ("years_lost", ["years of", "life lost"], Style::Fixed(0), |side| side.years_lost),
    ];
    let [first, other] = &difference.names;
    let limits = difference.interval.map(|limits| [limits.first_excess, limits.other_excess]);
    let sides = [(first, deaths.first, 0), (other, deaths.other, 1)];
    let mut totals = Table::of(&sides).label("side", |row| row.0);
    for (key, [upper, lower], style, part) in PARTS {
        totals = totals.with(Column::new(key, style).headed(upper, lower), |row| part(row.1));
    }
    for (end, key) in ["low", "high"].into_iter().enumerate().filter(|_| limits.is_some()) {
        totals = totals.with(Column::within("excess", key, Style::Signed(0)), |row| {
            Some(limits?[row.2]?[end])
        });
    }
    let mut by_cause = Table::of(&deaths.by_cause).label("cause", |row| &row.cause);
    let headings = clip_apart(&difference.names, WIDEST);
    for (group, name, is_other) in [("first", &headings[0], false), ("other", &headings[1], true)] {
        let side = |row: &CauseExcess| if is_other { row.other } else { row.first };
        for (position, (key, _, style, part)) in PARTS.into_iter().enumerate() {
            let heading = ["deaths", "excess", "std. rate", ""][position];
            let is_shown = position % 2 == 0 || position == 1 && is_other;
            let column =
                Column::within(group, key, super::shown_if(is_shown, style)).headed(name, heading);
            by_cause = by_cause.with(column, |row| part(side(row)));
        }
    }
    let remark = format!(
        "A side's excess is its deaths less those that its people would have at the opposite side's rates. {}",
        about_counts(assumptions)
    );
    let by_cause = by_cause
        .bars("other_excess", &format!("excess deaths a year, {other} over the rates of {first}"))
        .ranked()
        .without_zeros();
    [
        Page::new(PageId::DeathsAYear, "Deaths a year")
            .table(totals)
            .remark(&remark)
            .stating(&[Topic::With]),
        Page::new(PageId::DeathsByCause, "Deaths a year by cause")
            .table(by_cause)
            .remark(remark)
            .stating(&[Topic::With])
            .detail(),
    ]
}
