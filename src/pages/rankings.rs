//! The pages of `sweep`, `gains`, `stress` and `target`, which set gains side by side.

use super::deaths::Shown;
use super::{
    FigureColumns, OF_COHORTS, OF_SAVED_RATIOS, Pages, run::describe_bounds, saved_ratio_column,
    shown_if,
};
use crate::analysis::gains::Gains;
use crate::analysis::stress::Stresses;
use crate::analysis::sweep::{Sweep, SweepRow};
use crate::analysis::target::Target;
use crate::engine::copula::Family;
use crate::engine::path::Path;
use crate::engine::value::Measure;
use crate::names;
use crate::report::{Column, Outline, Page, PageId, Plot, Series, Style, Table, Topic};
use crate::sorting;
use crate::study::Assumptions;
use crate::text::{brief, signed};

const GAIN: FigureColumns = FigureColumns::gain(3);
const HIDDEN_SCENARIO: FigureColumns = FigureColumns::scenario(Style::Hidden);

const COHORT_GAIN: [Style; 3] = [Style::Hidden, Style::Hidden, Style::Signed(3)];

fn of_cohorts(has_cohorts: bool) -> Option<String> {
    has_cohorts.then(|| OF_COHORTS.to_owned())
}

impl Pages for Sweep {
    const TITLE: &str = "The gain across copulas";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        let mut copula = format!("as in each row, t with {} df", self.df);
        let outsiders = assumptions.dependence.outsiders(&assumptions.origin.causes);
        if !outsiders.is_empty() {
            copula += &format!("; {} independent", names::list(&outsiders, usize::MAX));
        }
        let clusters = &assumptions.scenario.dependence.cluster;
        if !clusters.is_empty() {
            copula += &format!(
                "; the clusters {} keep their own tau, or take the row's where that is higher",
                names::list(clusters, usize::MAX)
            );
        }
        outline.state(Topic::Copula, copula);
        let has_cohorts = self.rows.iter().any(|row| row.cohort.is_some());
        let table = Table::of(&self.rows)
            .label("copula", |row| row.copula)
            .column("tau", Style::Fixed(2), |row| row.tau)
            .column("param", Style::Significant(4), |row| row.param)
            .figures(HIDDEN_SCENARIO, assumptions, |row| row.scenario)
            .figures(GAIN.unless(has_cohorts), assumptions, |row| row.gain)
            .column("cut_short", Style::Text, |row| row.cut_short)
            .column("residual", Style::Hidden, |row| row.residual)
            .figures(FigureColumns { group: "baseline", ..HIDDEN_SCENARIO }, assumptions, |row| {
                row.baseline
            })
            .cohorts(COHORT_GAIN, |figure| assumptions.figure_name(figure), |row| row.cohort)
            .with(saved_ratio_column(true), |row| row.saved_ratio);
        let mut page = Page::new(PageId::Rows, "Gain by family and tau")
            .table(table)
            .remark(OF_SAVED_RATIOS)
            .remarks(of_cohorts(has_cohorts))
            .remarks(
                self.bounds
                    .filter(|_| !has_cohorts)
                    .map(|bounds| describe_bounds(bounds, assumptions)),
            );
        if assumptions.scenario.models.forecast_year.is_some() {
            page = page.remark(
                "The forecast is fitted under each row's copula, so each has its own baseline.",
            );
        }
        if self.left_out > 0 {
            page = page.remark(format!(
                "{} combinations are left out, since not every family allows every tau.",
                self.left_out
            ));
        }
        let gain = |row: &SweepRow| row.cohort.map_or(row.gain, |cohort| cohort.gain).leading();
        let lines = self.rows.chunk_by(|a, b| a.copula == b.copula).map(|rows| {
            let mut points: Vec<(f64, f64)> =
                rows.iter().filter_map(|row| Some((row.tau, gain(row)?))).collect();
            sorting::sort_by(&mut points, |(a, _), (b, _)| a.total_cmp(b));
            Series::line(rows[0].copula.to_string(), points)
        });
        let age = if self.baseline.e0.is_some() { 0.0 } else { assumptions.valuation.age };
        let kind = if has_cohorts { "cohort " } else { "" };
        let chart = Plot::new("tau", &format!("gain in {kind}e{age}, years"), lines);
        outline.pages.extend([page, Page::new(PageId::Chart, "Gain against tau").chart(chart)]);
    }
}

impl Pages for Gains {
    const TITLE: &str = "The gain from eliminating causes";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        let basis =
            assumptions.scenario.stress.basis.map_or(String::new(), |basis| format!(" ({basis})"));
        let start = assumptions.shocks.describe_start();
        let path =
            assumptions.scenario.stress.path.as_ref().map(Path::describe).unwrap_or_default();
        let has_cohorts = self.rows.iter().any(|row| row.cohort.is_some());
        let shocks = format!("each row's causes eliminated{path}{basis}{start}, and nothing else");
        outline.state(Topic::Shocks, shocks);
        let is_joined = assumptions.dependence.pair.family != Family::Independent;
        let most =
            Column::new("most_e0_gain", shown_if(!has_cohorts && !is_joined, Style::Signed(2)))
                .headed("e0 at most,", "any copula");
        let table = Table::of(&self.rows)
            .label("eliminated", |row| row.eliminated.join("+"))
            .figures(HIDDEN_SCENARIO, assumptions, |row| row.scenario)
            .figures(GAIN.unless(has_cohorts), assumptions, |row| row.gain)
            .with(most, |row| row.most_e0_gain)
            .cohorts(COHORT_GAIN, |figure| assumptions.figure_name(figure), |row| row.cohort)
            .deaths(Shown::beside_gains(assumptions, true), |row| row.deaths_a_year)
            .with(saved_ratio_column(is_joined), |row| row.saved_ratio)
            .gain_bars(assumptions);
        outline.pages.push(
            Page::new(PageId::Rows, "Causes ranked by gain")
                .table(table)
                .remarks(is_joined.then(|| OF_SAVED_RATIOS.to_owned()))
                .remarks(of_cohorts(has_cohorts)),
        );
    }
}

impl Pages for Stresses {
    const TITLE: &str = "Stress tests";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        let has_cohorts = self.rows.iter().any(|row| row.cohort.is_some());
        let start = match (has_cohorts, assumptions.shocks.from_now) {
            (true, _) => "starting now",
            (false, true) => "all starting at the valuation age",
            (false, false) => "timed ones starting at the valuation age",
        };
        let path =
            assumptions.scenario.stress.path.as_ref().map(Path::describe).unwrap_or_default();
        outline.state(Topic::Shocks, format!("each row's alone{path}, {start}"));
        let annuity = assumptions.annuity_name();
        let insurance = format!("A{}", brief(assumptions.valuation.age));
        let value = |name: &str, is_shown: bool| {
            Column::new(name, shown_if(is_shown, Style::Fixed(4))).headed("", &insurance)
        };
        let change = |name: &str, is_shown: bool| {
            Column::new(name, shown_if(is_shown, Style::Signed(4))).headed("gain", &insurance)
        };
        let mut table = Table::of(&self.rows)
            .label("preset", |row| &row.preset)
            .column("about", Style::Hidden, |row| &row.about)
            .figures(
                FigureColumns::scenario(Style::Fixed(2)).unless(has_cohorts),
                assumptions,
                |row| row.scenario,
            )
            .with(value("insurance", !has_cohorts), |row| row.insurance)
            .figures(GAIN.unless(has_cohorts), assumptions, |row| row.gain)
            .with(change("insurance_change", !has_cohorts), |row| row.insurance_change);
        if has_cohorts {
            let styles = [Style::Hidden, Style::Fixed(2), Style::Signed(3)];
            table = table
                .cohorts(styles, |figure| assumptions.figure_name(figure), |row| row.cohort)
                .with(value("cohort_insurance", true), |row| row.cohort_insurance)
                .with(change("cohort_insurance_change", true), |row| row.cohort_insurance_change);
        }
        let described = self.rows.iter().filter(|row| !row.about.is_empty());
        let abouts = described.map(|row| format!("{}: {}.", row.preset, row.about));
        outline.pages.push(Page::new(PageId::Rows, "Presets").table(table.gain_bars(assumptions)).remarks(of_cohorts(has_cohorts)).remarks(abouts).remark(format!(
            "{annuity} is a continuous annuity for life, and {insurance} a whole-life insurance \
             of 1 paid at death."
        )));
    }
}

impl Pages for Target {
    const TITLE: &str = "The factor that gives a wanted gain";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        let Self { cause, figure, .. } = self;
        let basis = assumptions.scenario.stress.basis();
        let start = assumptions.shocks.describe_start();
        let path = self.path.describe();
        let has_cohorts = self.cohort.is_some();
        let mut shocks = format!("{cause} by the factor below{path}, on the {basis} basis{start}");
        if !assumptions.shocks.is_empty() {
            shocks += &format!(", on top of {}", assumptions.shocks.describe());
        }
        outline.state(Topic::Shocks, shocks);
        let reached = self.leading.factor.map(|factor| {
            format!(
                "{figure} changes by {} when {cause} is multiplied by {factor:.4}, a change of \
                 {}%.",
                signed(self.wanted, 3),
                signed(100.0 * (factor - 1.0), 1)
            )
        });
        let mut table = Table::of(&self.rows)
            .label("cause", |row| &row.cause)
            .column("factor", shown_if(!has_cohorts, Style::Fixed(4)), |row| row.factor)
            .figures(GAIN.unless(has_cohorts), assumptions, |row| row.gain);
        if let Some(cohort) = &self.cohort {
            table = table
                .with(Column::within("cohort", "factor", Style::Fixed(4)), |_| cohort.factor)
                .cohorts(
                    COHORT_GAIN,
                    |figure| assumptions.figure_name(figure),
                    |_| Some(cohort.figures),
                );
        }
        let line = Series::line(
            "gain",
            self.leading.attempts.iter().map(|attempt| (attempt.factor, attempt.gain)),
        );
        outline.pages.push(
            Page::new(PageId::Rows, "Target")
                .table(table)
                .chart(Plot::new(
                    "factor",
                    &format!(
                        "gain in {figure}{}",
                        if *figure == Measure::Annuity { "" } else { ", years" }
                    ),
                    [line],
                ))
                .remarks(reached)
                .remarks(of_cohorts(has_cohorts))
                .remarks(self.shortfall().map(|why| why.to_string())),
        );
    }
}
