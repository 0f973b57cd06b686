//! The pages of `run` and `gains` with `--by`.

use std::collections::BTreeMap;

use super::deaths::Shown;
use super::run::SAMPLING_ONLY;
use super::{FigureColumns, OF_COHORTS, Pages, shown_if};
use crate::analysis::groups::{GroupRow, Groups};
use crate::engine::value::Measure;
use crate::findings::Expectancy;
use crate::names::Named;
use crate::report::{
    Bars, Chart, Column, Outline, Page, PageId, Plot, Series, Style, Table, TableBuilder, Topic,
};
use crate::scenario::Dimension;

use crate::study::{Assumptions, FigureIntervals, SamplingIntervals};

/// More lines than this cannot be told apart.
const MAX_LINES: usize = 16;

impl<Q> Pages for Groups<Q> {
    const TITLE: &str = "Figures for each table";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        let are_eliminations = self.rows.iter().any(|row| row.eliminated.is_some());
        if are_eliminations {
            outline.state(Topic::Shocks, "each row's causes eliminated, and nothing else");
        }
        if let Some(wanted) = &assumptions.scenario.dependence.saved_ratio {
            outline.state(
                Topic::Copula,
                format!(
                    "{}, with the tau that gives each table the saved ratio {wanted}",
                    assumptions.dependence.pair.family
                ),
            );
        }
        let has_gains = are_eliminations || !assumptions.shocks.is_empty();
        let has_intervals = self.rows.iter().any(|row| row.interval.is_some());
        let rows = Page::new(PageId::Rows, "Each table").table(table(self, assumptions, has_gains));
        let (chart, remark) = chart(self, assumptions, has_gains);
        outline.pages.extend([
            rows.remarks(has_cohorts(self).then(|| OF_COHORTS.to_owned()))
                .remarks(has_intervals.then(|| SAMPLING_ONLY.to_owned())),
            Page::new(PageId::Chart, "Side by side").chart(chart).remarks(remark),
        ]);
    }
}

fn has_cohorts<Q>(groups: &Groups<Q>) -> bool {
    groups.rows.iter().any(|row| row.cohort.is_some())
}

fn table<Q>(groups: &Groups<Q>, assumptions: &Assumptions, has_gains: bool) -> Table {
    let rows = &groups.rows;
    let mut table = Table::of(rows);
    for dimension in Dimension::ALL.iter().filter(|dimension| groups.by.contains(dimension)) {
        table = match dimension {
            Dimension::Population => {
                table.label("population", |row| row.population.clone().unwrap_or_default())
            }
            Dimension::Sex => {
                table.label("sex", |row| row.sex.map(|sex| sex.to_string()).unwrap_or_default())
            }
            Dimension::Year => table.column("year", Style::Text, |row| row.year),
        };
    }
    if rows.iter().any(|row| row.eliminated.is_some()) {
        table = table.label("eliminated", |row| {
            row.eliminated.iter().flatten().cloned().collect::<Vec<_>>().join("+")
        });
    }
    let baseline = FigureColumns { group: "baseline", heading: "baseline", style: Style::Fixed(3) };
    let gain =
        FigureColumns { style: shown_if(has_gains, Style::Signed(3)), ..FigureColumns::gain(3) };
    let has_errors = rows.iter().any(|row| row.error.is_some());
    table = table
        .figures(baseline.unless(has_cohorts(groups)), assumptions, |row| {
            row.baseline.unwrap_or_default()
        })
        .figures(FigureColumns::scenario(Style::Hidden), assumptions, |row| {
            row.scenario.unwrap_or_default()
        })
        .figures(gain.unless(has_cohorts(groups)), assumptions, |row| row.gain.unwrap_or_default())
        .column("selected", shown_if(groups.are_unlike, Style::Text), |row| &row.selected)
        .column("warnings", Style::Hidden, |row| row.warnings.join(" | "))
        .column("error", shown_if(has_errors, Style::Text), |row| {
            row.error.clone().unwrap_or_default()
        });
    let has_cohorts = has_cohorts(groups);
    table = table.period_intervals(has_cohorts, has_gains, |row| row.interval);
    table = table.cohorts(
        [baseline.style, Style::Hidden, gain.style],
        |figure| assumptions.figure_name(figure),
        |row| row.cohort,
    );
    table = table.cohort_intervals(has_gains, |row| row.interval);
    table = table.deaths(Shown::beside_gains(assumptions, has_gains), |row| row.deaths_a_year);
    if rows.iter().any(|row| row.saved_ratio.is_some()) {
        table = table.with(super::saved_ratio_column(false), |row| row.saved_ratio);
    }
    if assumptions.tau_varies {
        table = table.column("tau", Style::Fixed(3), |row| row.tau);
    }
    table.into()
}

impl<R> TableBuilder<'_, R> {
    /// The limits of the period figures, if any row has them.
    pub(super) fn period_intervals(
        self,
        has_cohorts: bool,
        has_gains: bool,
        intervals: impl Fn(&R) -> Option<SamplingIntervals>,
    ) -> Self {
        self.limits("", !has_cohorts, has_gains, |row| Some(intervals(row)?.period()))
    }

    /// The same of the cohort figures.
    pub(super) fn cohort_intervals(
        self,
        has_gains: bool,
        intervals: impl Fn(&R) -> Option<SamplingIntervals>,
    ) -> Self {
        self.limits("cohort_", true, has_gains, |row| intervals(row)?.of_cohort())
    }

    /// Of the baseline, the scenario and the gain. People see those of e0's gain, or else of its baseline.
    fn limits(
        mut self,
        prefix: &str,
        is_led: bool,
        has_gains: bool,
        sides: impl Fn(&R) -> Option<[FigureIntervals; 3]>,
    ) -> Self {
        if !self.any(|row| sides(row).is_some()) {
            return self;
        }
        let shown = [("baseline", !has_gains), ("scenario", false), ("gain", has_gains)];
        for (position, (side, is_shown)) in shown.into_iter().enumerate() {
            for (&figure, end) in Measure::ALL.iter().flat_map(|figure| [(figure, 0), (figure, 1)])
            {
                let limit = ["low", "high"][end];
                let style = shown_if(is_led && is_shown && figure == Measure::E0, Style::Fixed(2));
                let column = Column::new(&format!("{prefix}{side}_{figure}_{limit}"), style)
                    .headed(&format!("{side} {figure}"), limit);
                self = self.with(column, |row| Some(sides(row)?[position].get(figure)?[end]));
            }
        }
        self
    }
}

/// The gain over the years, or else the groups ranked by it. With no shock, the baseline instead.
fn chart<Q>(
    groups: &Groups<Q>,
    assumptions: &Assumptions,
    has_gains: bool,
) -> (Chart, Option<String>) {
    let baseline = |row: &GroupRow| row.cohort.map(|cohort| cohort.baseline).or(row.baseline);
    let leading = groups
        .rows
        .iter()
        .find_map(|row| Expectancy::leading(assumptions, baseline(row)?, has_cohorts(groups)));
    let value = |row: &GroupRow| {
        let figures = if has_gains {
            row.cohort.map(|cohort| cohort.gain).or(row.gain)
        } else {
            baseline(row)
        };
        figures?.get(leading?.measure)
    };
    let name = |row: &GroupRow| {
        let parts = [
            row.population.clone(),
            row.sex.map(|sex| sex.to_string()),
            row.eliminated.as_ref().map(|causes| causes.join("+")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
    };
    let label = format!(
        "{}{}e{}, years",
        if has_gains { "gain in " } else { "" },
        if has_cohorts(groups) { "cohort " } else { "" },
        leading.map_or(0.0, |leading| leading.age)
    );
    if !groups.by.contains(&Dimension::Year) {
        let bars = groups.rows.iter().filter_map(|row| Some((name(row), value(row)?))).collect();
        return (Bars::ranked(label, bars).into(), None);
    }
    let mut lines: BTreeMap<String, Vec<(f64, f64)>> = BTreeMap::new();
    for row in &groups.rows {
        lines.entry(name(row)).or_default().extend(row.year.map(f64::from).zip(value(row)));
    }
    let remark = (lines.len() > MAX_LINES)
        .then(|| format!("The first {MAX_LINES} of {} lines are drawn.", lines.len()));
    let line = |(name, points): (String, Vec<(f64, f64)>)| {
        Series::line(if name.is_empty() { label.clone() } else { name }, points)
    };
    (Plot::new("year", &label, lines.into_iter().take(MAX_LINES).map(line)).into(), remark)
}
