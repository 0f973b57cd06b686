//! The pages of `run`.

use super::{FigureColumns, OF_COHORTS, OF_ROWS_WITH_NO_PATH, Pages, curves, shown_if};
use crate::analysis::Bounds;
use crate::analysis::run::{AgeGain, Breakdown, CauseGain, FigureRow, Split};
use crate::engine::value::Measure;
use crate::findings::Expectancy;
use crate::names::Named;
use crate::report::{Column, Outline, Page, PageId, Style, Table, TableBuilder};
use crate::study::{Assumptions, SamplingIntervals};
use crate::text::{fixed, signed};

impl Pages for Breakdown {
    const TITLE: &str = "Life expectancy and annuity";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        outline.pages.extend(figures(self, assumptions));
        outline.pages.extend(self.interval.map(|intervals| interval(intervals, &self.figures)));
        if !self.pins.is_empty() {
            outline.pages.push(pins(self, assumptions));
            super::defer_to_pins(assumptions, outline);
        }
        if let Some(deaths) = &self.deaths_a_year {
            let intervals = self.interval.map(|intervals| intervals.deaths_a_year);
            outline.pages.extend(super::deaths::pages(deaths, intervals, assumptions));
        }
        let causes = by_cause(self);
        outline.pages.push(if assumptions.shocks.is_empty() { causes.detail() } else { causes });
        outline.pages.extend([
            by_age(self, &assumptions.causes),
            curves::survival(&self.leading_curves, self.drawn_pins()),
            curves::deaths(&self.leading_curves, self.drawn_pins()),
            spread(self).remarks(of_period(self, assumptions)),
            years_lost(self).remarks(of_period(self, assumptions)),
        ]);
        outline.pages.extend(curves::by_cause(&self.curves, assumptions));
        let leading = Expectancy::leading(
            assumptions,
            self.leading_figures().baseline,
            self.cohort.split.is_some(),
        );
        if self.leading_curves.scenario != self.leading_curves.baseline {
            outline.pages.push(curves::difference(
                &self.leading_curves,
                leading.map_or(0.0, |leading| leading.age),
            ));
        }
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

fn describe_starts(run: &Breakdown, assumptions: &Assumptions) -> Option<String> {
    let starts = run.gain_by_start?;
    Some(format!(
        "{} gains {} if shocked from birth, and {} from now (--from-now).",
        assumptions.annuity_name(),
        signed(starts.from_birth.annuity?, 3),
        signed(starts.from_now.annuity?, 3)
    ))
}

fn figure_names(rows: &[FigureRow]) -> TableBuilder<'_, FigureRow> {
    Table::of(rows)
        .column("figure", Style::Hidden, |row| row.figure.to_string())
        .with(Column::new("name", Style::Text).headed("", ""), |row| &row.name)
}

fn figure_table(
    rows: &[FigureRow],
    is_shown: bool,
    is_shocked: bool,
) -> TableBuilder<'_, FigureRow> {
    figure_names(rows)
        .column("baseline", shown_if(is_shown, Style::Fixed(3)), |row| row.baseline)
        .column("scenario", shown_if(is_shown && is_shocked, Style::Fixed(3)), |row| row.scenario)
        .column("gain", shown_if(is_shown && is_shocked, Style::Signed(3)), |row| row.gain)
}

/// The period's and the cohort's figures, with one of the two shown.
fn both_figures(run: &Breakdown, shows_cohort: bool, assumptions: &Assumptions) -> Table {
    let is_shocked = !assumptions.shocks.is_empty();
    let cohort = run.cohort.figures;
    let mut table = figure_table(&run.figures, !shows_cohort, is_shocked);
    let sides = [
        ("baseline", cohort.baseline, Style::Fixed(3)),
        ("scenario", cohort.scenario, shown_if(is_shocked, Style::Fixed(3))),
        ("gain", cohort.gain, shown_if(is_shocked, Style::Signed(3))),
    ];
    for (key, figures, style) in sides {
        let column = Column::within("cohort", key, shown_if(shows_cohort, style)).headed("", key);
        table = table.with(column, |row| figures.get(row.figure));
    }
    table.into()
}

/// With a path or an improvement the cohort's figures come first, and the period's are a detail.
fn figures(run: &Breakdown, assumptions: &Assumptions) -> Vec<Page> {
    let annuity =
        format!("{} is a continuous annuity for life of 1 a year.", assumptions.annuity_name());
    let period = period_figures(run, assumptions, &annuity);
    if run.cohort.split.is_none() {
        return vec![period];
    }
    let cohort = Page::new(PageId::Figures, "Cohort figures")
        .table(both_figures(run, true, assumptions))
        .remark(OF_COHORTS)
        .remark(annuity);
    let period =
        Page { id: PageId::Period, title: "Period figures".to_owned(), repeats: true, ..period };
    vec![cohort, period.remarks(of_period(run, assumptions)).detail()]
}

/// What is said of the figures that are still the period's, once others are the cohort's.
fn of_period(run: &Breakdown, assumptions: &Assumptions) -> Option<String> {
    let age = assumptions.valuation.age;
    run.cohort.split.as_ref().map(|_| format!("These are period figures: mortality does not improve, and any path starts at age {age}."))
}

fn period_figures(run: &Breakdown, assumptions: &Assumptions, annuity: &str) -> Page {
    Page::new(PageId::Figures, "Figures")
        .table(both_figures(run, false, assumptions))
        .remark(annuity)
        .remarks(describe_starts(run, assumptions))
        .remarks(run.bounds.map(|bounds| describe_bounds(bounds, assumptions)))
}

pub const SAMPLING_ONLY: &str = "The intervals are for chance in the deaths alone. They leave out the choice of copula, which usually matters more to a gain: see `sweep`.";

fn interval(intervals: SamplingIntervals, figures: &[FigureRow]) -> Page {
    let mut table = figure_names(figures);
    let cohort = intervals.of_cohort();
    let kinds = [("", Some(intervals.period()), cohort.is_none()), ("cohort_", cohort, true)];
    for (prefix, sides, is_shown) in kinds {
        let styles = [
            ("baseline", Style::Fixed(2)),
            ("scenario", Style::Fixed(2)),
            ("gain", Style::Signed(2)),
        ];
        for ((group, style), side) in styles.into_iter().zip(sides.into_iter().flatten()) {
            for (end, key) in ["low", "high"].into_iter().enumerate() {
                let column =
                    Column::within(&format!("{prefix}{group}"), key, shown_if(is_shown, style));
                table = table.with(column.headed(group, key), |row| {
                    side.get(row.figure).map(|limits| limits[end])
                });
            }
        }
    }
    let title = if cohort.is_some() {
        "95% sampling intervals of the cohort figures"
    } else {
        "95% sampling intervals"
    };
    Page::new(PageId::Interval, title).table(table).remark(SAMPLING_ONLY)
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
        .bars("baseline", "years lost, with no shock")
        .ranked();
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
    let has_cohorts = run.pins.iter().any(|row| row.cohort.is_some());
    let table = Table::of(&run.pins)
        .label("pin", |row| &row.pin)
        .column("about", Style::Hidden, |row| &row.about)
        .named_figures(FigureColumns::scenario(Style::Fixed(3)).unless(has_cohorts), name, |row| {
            row.scenario
        })
        .named_figures(FigureColumns::gain(3).unless(has_cohorts), name, |row| row.gain)
        .column("at_age", shown_if(ages_differ, Style::Fixed(1)), |row| row.age)
        .cohorts([Style::Hidden, Style::Fixed(3), Style::Signed(3)], name, |row| row.cohort);
    let described = run.pinned().iter().filter(|row| row.assumptions.is_some());
    Page::new(PageId::Pins, "Pinned scenarios")
        .table(table)
        .remarks(described.map(|row| format!("{}: {}", row.pin, row.about)))
        .remarks(has_cohorts.then(|| OF_COHORTS.to_owned()))
        .remarks(
            (has_cohorts && !assumptions.leads_with_cohort())
                .then(|| OF_ROWS_WITH_NO_PATH.to_owned()),
        )
}

/// The split of the period's gain, and of the cohort's if there is one. The last is the one shown.
struct Side<'a> {
    /// What its columns' names begin with.
    prefix: &'static str,
    age: f64,
    by_cause: &'a [CauseGain],
    by_age: &'a [AgeGain],
    moved: Option<f64>,
    is_shown: bool,
}

impl Side<'_> {
    fn all(run: &Breakdown) -> Vec<Side<'_>> {
        let Breakdown { by_cause, by_age, moved, first_age, cohort, .. } = run;
        let is_shown = cohort.split.is_none();
        let mut sides = vec![Side {
            prefix: "",
            age: (*first_age).into(),
            by_cause,
            by_age,
            moved: *moved,
            is_shown,
        }];
        if let Some(Split { age, by_cause, by_age, moved }) = &cohort.split {
            sides.push(Side {
                prefix: "cohort_",
                age: *age,
                by_cause,
                by_age,
                moved: *moved,
                is_shown: true,
            });
        }
        sides
    }

    fn name(&self, key: &str) -> String {
        format!("{}{key}", self.prefix)
    }

    fn column(&self, key: &str, style: Style) -> Column {
        Column::new(&self.name(key), shown_if(self.is_shown, style))
    }

    fn gain(&self, decimals: usize) -> Column {
        self.column("gain", Style::Signed(decimals)).headed("gain", &format!("in e{}", self.age))
    }

    fn gain_label(&self) -> String {
        format!("gain in {}e{}, years", self.prefix.replace('_', " "), self.age)
    }
}

fn of_whom(run: &Breakdown, title: &str) -> String {
    run.cohort
        .split
        .as_ref()
        .map_or(title.to_owned(), |split| format!("{title}, for the cohort now aged {}", split.age))
}

fn by_cause(run: &Breakdown) -> Page {
    let positions = Vec::from_iter(0..run.by_cause.len());
    let mut table = Table::of(&positions).label("cause", |&j| &run.by_cause[j].cause);
    let mut moved = None;
    for side in Side::all(run) {
        let rows = side.by_cause;
        let share = |key: &str, decimals: usize| side.column(key, Style::Percent(decimals));
        table = table
            .with(side.gain(3), |&j| rows[j].gain)
            .with(share("baseline_share", 2).headed("die of it:", "baseline"), |&j| {
                rows[j].baseline_share
            })
            .with(share("scenario_share", 2).headed("", "scenario"), |&j| rows[j].scenario_share)
            .with(share("instead", 1).headed("die of it", "instead"), |&j| rows[j].instead)
            .bars(&side.name("gain"), &side.gain_label())
            .bars(&side.name("baseline_share"), "share of all deaths")
            .ranked()
            .without_zeros();
        moved = side.moved;
    }
    Page::new(PageId::ByCause, of_whom(run, "By cause")).table(table).remarks(moved.map(|moved| {
        format!(
            "{:.2}% of lives end in another cause; the last column is what they die of instead.",
            100.0 * moved
        )
    }))
}

fn by_age(run: &Breakdown, causes: &[String]) -> Page {
    let positions = Vec::from_iter(0..run.by_age.len());
    let mut table = Table::of(&positions).label("age", |&x| run.by_age[x].age);
    for side in Side::all(run) {
        let rows = side.by_age;
        let part = |cause: &str| {
            side.column(&format!("from_{cause}"), Style::Signed(4)).headed("from", cause)
        };
        table = table
            .with(side.gain(4), |&x| rows[x].gain)
            .each_as(causes, part, |&x| &rows[x].from)
            .bars(&side.name("gain"), &side.gain_label())
            .by_age(|&x| rows[x].age)
            .without_zeros();
    }
    Page::new(PageId::ByAge, of_whom(run, "Gain by age")).table(table).detail()
}
