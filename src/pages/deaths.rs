//! The pages and columns of deaths a year.

use super::shown_if;
use crate::analysis::deaths::DeathsAYear;
use crate::engine::deaths::Deaths;
use crate::report::{Column, Page, PageId, Style, Table, TableBuilder};
use crate::study::{Assumptions, DeathsIntervals};

const COUNT: Style = Style::Fixed(0);
const RATE: Style = Style::Fixed(1);

/// Which of the columns of deaths people see.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shown {
    Baseline,
    Changes,
    Averted,
    /// The standardised rates, and the deaths averted if there are shocks.
    Rates(bool),
    None,
}

impl Shown {
    /// For a table whose main figures are expectancies. It has room for rates only if they are asked for.
    pub(super) fn beside_gains(assumptions: &Assumptions, has_gains: bool) -> Self {
        match (assumptions.scenario.counts.standard, has_gains) {
            (Some(_), _) => Self::Rates(has_gains),
            (None, true) => Self::Averted,
            (None, false) => Self::None,
        }
    }
}

impl<R> TableBuilder<'_, R> {
    /// The columns of deaths a year, if any row has them.
    pub(super) fn deaths(self, shown: Shown, deaths: impl Fn(&R) -> Option<Deaths>) -> Self {
        type Part = (&'static str, [&'static str; 2], Style, fn(Deaths) -> f64);
        if !self.any(|row| deaths(row).is_some()) {
            return self;
        }
        let on_baseline =
            |style: Style| shown_if(matches!(shown, Shown::Baseline | Shown::Changes), style);
        let on_change = |style: Style| shown_if(shown == Shown::Changes, style);
        let averted =
            shown_if(matches!(shown, Shown::Changes | Shown::Averted | Shown::Rates(true)), COUNT);
        let rate =
            shown_if(matches!(shown, Shown::Baseline | Shown::Changes | Shown::Rates(_)), RATE);
        let shocked_rate = shown_if(matches!(shown, Shown::Changes | Shown::Rates(true)), RATE);
        let parts: [Part; 8] = [
            ("deaths_baseline", ["deaths", "a year"], on_baseline(COUNT), |of| of.baseline),
            ("deaths_scenario", ["", "scenario"], Style::Hidden, |of| of.scenario),
            ("deaths_averted", ["averted", "a year"], averted, |of| of.averted),
            ("standardised_rate_baseline", ["std.", "rate"], rate, |of| {
                of.standardised_rate.baseline
            }),
            ("standardised_rate_scenario", ["rate in", "scenario"], shocked_rate, |of| {
                of.standardised_rate.scenario
            }),
            ("years_lost_baseline", ["years of", "life lost"], on_baseline(COUNT), |of| {
                of.years_lost.baseline
            }),
            ("years_lost_scenario", ["lost in", "scenario"], Style::Hidden, |of| {
                of.years_lost.scenario
            }),
            ("years_lost_averted", ["years", "saved"], on_change(COUNT), |of| {
                of.years_lost.baseline - of.years_lost.scenario
            }),
        ];
        let mut table = self;
        for (key, [upper, lower], style, part) in parts {
            table = table
                .with(Column::new(key, style).headed(upper, lower), |row| deaths(row).map(part));
        }
        table
    }
}

/// What the standardised rates are, and how long the counts are taken to cover.
pub(super) fn about_counts(assumptions: &Assumptions) -> String {
    let mut text = format!(
        "The standardised rate is for each 100,000 of {}, at the ages that the data have.",
        assumptions.scenario.counts.standard().title()
    );
    if assumptions.scenario.valuation.now.is_some() {
        text += " The deaths are those counted, and the years lost go by the table brought to now.";
    }
    if assumptions.origin.selected.coverage.years.is_none() {
        text += " The data name no year, so their counts are taken for one year's.";
    }
    text
}

fn totals(
    deaths: &DeathsAYear,
    intervals: Option<DeathsIntervals>,
    assumptions: &Assumptions,
) -> Page {
    let Deaths { baseline, scenario, standardised_rate: rate, years_lost: lost, .. } = deaths.total;
    let rows = [
        ("deaths", baseline, scenario, intervals.map(|limits| [limits.baseline, limits.averted])),
        (
            "standardised rate",
            rate.baseline,
            rate.scenario,
            intervals.map(|limits| [limits.standardised_rate, limits.standardised_rate_averted]),
        ),
        (
            "years of life lost",
            lost.baseline,
            lost.scenario,
            intervals.map(|limits| [limits.years_lost, limits.years_lost_averted]),
        ),
    ];
    let is_shocked = !assumptions.shocks.is_empty();
    let mut table = Table::of(&rows)
        .label("measure", |row| row.0)
        .column("baseline", RATE, |row| row.1)
        .column("scenario", shown_if(is_shocked, RATE), |row| row.2)
        .column("averted", shown_if(is_shocked, RATE), |row| row.1 - row.2);
    for (position, group) in
        ["baseline", "averted"].into_iter().enumerate().filter(|_| intervals.is_some())
    {
        for (end, key) in ["low", "high"].into_iter().enumerate() {
            let column = Column::within(group, key, shown_if(is_shocked == (position == 1), RATE));
            table = table.with(column, |row| Some(row.3?[position]?[end]));
        }
    }
    let postponed = "The shocks are at full strength and at all their ages, whenever they start, on the data's own people and deaths. Deaths averted are deaths postponed: `project` shows when they come.";
    Page::new(PageId::DeathsAYear, "Deaths a year")
        .table(table)
        .remarks(is_shocked.then(|| postponed.to_owned()))
        .remark(about_counts(assumptions))
}

pub(super) fn pages(
    deaths: &DeathsAYear,
    intervals: Option<DeathsIntervals>,
    assumptions: &Assumptions,
) -> [Page; 3] {
    let (shown, key, label) = if assumptions.shocks.is_empty() {
        (Shown::Baseline, "deaths_baseline", "deaths a year")
    } else {
        (Shown::Changes, "deaths_averted", "deaths averted a year")
    };
    let by_cause = Table::of(&deaths.by_cause)
        .label("cause", |row| &row.cause)
        .deaths(shown, |row| Some(row.deaths))
        .bars(key, label)
        .ranked()
        .without_zeros();
    let by_age = Table::of(&deaths.by_age)
        .label("age", |row| row.age)
        .deaths(shown, |row| Some(row.deaths))
        .bars(key, label)
        .by_age(|row| row.age)
        .without_zeros();
    [
        totals(deaths, intervals, assumptions),
        Page::new(PageId::DeathsByCause, "Deaths a year by cause")
            .table(by_cause)
            .remark(about_counts(assumptions))
            .detail(),
        Page::new(PageId::DeathsByAge, "Deaths a year by age")
            .table(by_age)
            .remark(about_counts(assumptions))
            .detail(),
    ]
}
