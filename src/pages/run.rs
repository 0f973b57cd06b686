//! The pages of `run`.

use super::{FigureColumns, Pages, curves};
use crate::analysis::Bounds;
use crate::analysis::run::{Breakdown, FigureRow};
use crate::engine::value::Measure;
use crate::names::Named;
use crate::report::{Column, Outline, Page, PageId, Style, Table, TableBuilder};
use crate::study::{Assumptions, FigureIntervals, SamplingIntervals};
use crate::text::{fixed, signed, significant};

impl Pages for Breakdown {
    const TITLE: &str = "Life expectancy and annuity";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        outline.pages.push(figures(self, assumptions));
        outline.pages.extend(self.interval.map(|intervals| interval(intervals, &self.figures)));
        if !self.pins.is_empty() {
            outline.pages.push(pins(self, assumptions));
        }
        let causes = by_cause(self);
        outline.pages.push(if assumptions.shocks.is_empty() { causes.detail() } else { causes });
        let by_age = Table::of(&self.by_age)
            .label("age", |row| row.age)
            .with(gain_column(self, 4), |row| row.gain)
            .each("from", &assumptions.causes, Style::Signed(4), |row| &row.from)
            .bars_in_order("gain", &gain_label(self));
        outline.pages.extend([
            Page::new(PageId::ByAge, "Gain by age").table(by_age).detail(),
            curves::survival(&self.curves, self.pinned()),
            curves::deaths(&self.curves, self.pinned()),
            spread(self),
            years_lost(self),
        ]);
        outline.pages.extend(curves::by_cause(&self.curves, assumptions));
    }
}

pub fn describe_bounds(bounds: Bounds, assumptions: &Assumptions) -> String {
    let range = |&figure: &Measure| {
        let [least, most] = bounds.get(figure)?;
        let least = if least == 0.0 { "0".to_owned() } else { fixed(least, 2) };
        Some(format!("{least} to {most:.2} in {}", assumptions.figure_name(figure)?))
    };
    let ranges: Vec<String> = Measure::ALL.iter().filter_map(range).collect();
    format!("Under any dependence at all, the gain is {}.", ranges.join(", "))
}

/// It fits one line of the smallest dashboard.
pub fn describe_starts(run: &Breakdown, assumptions: &Assumptions) -> Option<String> {
    let starts = run.gain_by_start?;
    Some(format!(
        "{} gains {} if shocked from birth, and {} from now (--from-now).",
        assumptions.annuity_name(),
        signed(starts.from_birth.annuity?, 3),
        signed(starts.from_now.annuity?, 3)
    ))
}

pub fn figure_table(rows: &[FigureRow]) -> TableBuilder<'_, FigureRow> {
    Table::of(rows)
        .column("figure", Style::Hidden, |row| row.figure.to_string())
        .with(Column::new("name", Style::Text).headed("", ""), |row| &row.name)
        .column("baseline", Style::Fixed(3), |row| row.baseline)
        .column("scenario", Style::Fixed(3), |row| row.scenario)
        .column("gain", Style::Signed(3), |row| row.gain)
}

fn figures(run: &Breakdown, assumptions: &Assumptions) -> Page {
    let mut page = Page::new(PageId::Figures, "Figures")
        .table(figure_table(&run.figures))
        .remark(format!(
            "{} is a continuous annuity for life of 1 a year.",
            assumptions.annuity_name()
        ))
        .remarks(describe_starts(run, assumptions))
        .remarks(run.bounds.map(|bounds| describe_bounds(bounds, assumptions)));
    if run.is_solved {
        let residual = significant(run.residual.max(1e-16), 2);
        page = page.remark(format!(
            "Solver check: the copula returns the table's survival to within {residual}."
        ));
    }
    page
}

pub const SAMPLING_ONLY: &str = "The intervals are for chance in the deaths alone. They leave out the choice of copula, which usually matters more to a gain: see `sweep`.";

fn interval(intervals: SamplingIntervals, figures: &[FigureRow]) -> Page {
    let mut table = Table::of(figures)
        .column("figure", Style::Hidden, |row| row.figure.to_string())
        .with(Column::new("name", Style::Text).headed("", ""), |row| &row.name);
    let sides: [(&str, FigureIntervals, Style); 3] = [
        ("baseline", intervals.baseline, Style::Fixed(2)),
        ("scenario", intervals.scenario, Style::Fixed(2)),
        ("gain", intervals.gain, Style::Signed(2)),
    ];
    for (group, side, style) in sides {
        for (end, key) in ["low", "high"].into_iter().enumerate() {
            table = table.with(Column::within(group, key, style), |row| {
                side.get(row.figure).map(|limits| limits[end])
            });
        }
    }
    Page::new(PageId::Interval, "95% sampling intervals").table(table).remark(SAMPLING_ONLY)
}

fn spread(run: &Breakdown) -> Page {
    let [before, after] = [run.spread.baseline, run.spread.scenario];
    let rows = [
        ("median", before.median, after.median),
        ("sd", before.sd, after.sd),
        ("e_dagger", before.e_dagger, after.e_dagger),
        ("gini", before.gini, after.gini),
    ];
    let table = Table::of(&rows)
        .label("measure", |row| row.0)
        .column("baseline", Style::Fixed(3), |row| row.1)
        .column("scenario", Style::Fixed(3), |row| row.2)
        .column("change", Style::Signed(3), |row| row.2 - row.1);
    let remark = format!(
        "Of the ages at death of those alive at {}. gini is of the years lived from then, and e_dagger is the life expectancy left at death.",
        run.first_age
    );
    Page::new(PageId::Spread, "Spread of lifespans").table(table).remark(remark).detail()
}

fn years_lost(run: &Breakdown) -> Page {
    let table = Table::of(&run.years_lost)
        .label("cause", |row| &row.cause)
        .column("baseline", Style::Fixed(3), |row| row.baseline)
        .column("scenario", Style::Fixed(3), |row| row.scenario)
        .column("change", Style::Signed(3), |row| row.scenario - row.baseline)
        .bars("baseline", "years lost, with no shock");
    let title =
        format!("Years lost before {}, for each life at {}", run.lost_before, run.first_age);
    Page::new(PageId::YearsLost, title).table(table).detail()
}

fn pins(run: &Breakdown, assumptions: &Assumptions) -> Page {
    let ages_differ =
        run.pins.iter().filter_map(|row| row.age).any(|age| age != assumptions.valuation.age);
    let name = |figure: Measure| {
        if ages_differ { Some(figure.to_string()) } else { assumptions.figure_name(figure) }
    };
    let table = Table::of(&run.pins)
        .label("pin", |row| &row.pin)
        .column("about", Style::Hidden, |row| &row.about)
        .named_figures(FigureColumns::scenario(Style::Fixed(3)), name, |row| row.scenario)
        .named_figures(FigureColumns::gain(3), name, |row| row.gain)
        .column("at_age", super::shown_if(ages_differ, Style::Fixed(1)), |row| row.age);
    let described = run.pinned().iter().filter(|row| row.has_run);
    Page::new(PageId::Pins, "Pinned scenarios")
        .table(table)
        .remarks(described.map(|row| format!("{}: {}", row.pin, row.about)))
}

fn gain_label(run: &Breakdown) -> String {
    format!("gain in e{}, years", run.first_age)
}

fn gain_column(run: &Breakdown, decimals: usize) -> Column {
    Column::new("gain", Style::Signed(decimals)).headed("gain", &format!("in e{}", run.first_age))
}

fn by_cause(run: &Breakdown) -> Page {
    let share = |name: &str, decimals: usize| Column::new(name, Style::Percent(decimals));
    let table = Table::of(&run.by_cause)
        .label("cause", |row| &row.cause)
        .with(gain_column(run, 3), |row| row.gain)
        .with(share("baseline_share", 2).headed("die of it:", "baseline"), |row| row.baseline_share)
        .with(share("scenario_share", 2).headed("", "scenario"), |row| row.scenario_share)
        .with(share("instead", 1).headed("die of it", "instead"), |row| row.instead)
        .bars("gain", &gain_label(run))
        .bars("baseline_share", "share of all deaths");
    Page::new(PageId::ByCause, "By cause").table(table).remarks(run.moved.map(|moved| {
        format!(
            "{:.2}% of lives end in another cause; the last column is what they die of instead.",
            100.0 * moved
        )
    }))
}
