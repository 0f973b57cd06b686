//! The pages of `sweep`, `gains`, `stress` and `target`, which set gains side by side.

use super::{FigureColumns, Pages, run::describe_bounds};
use crate::analysis::gains::Gains;
use crate::analysis::stress::Stresses;
use crate::analysis::sweep::Sweep;
use crate::analysis::target::Target;
use crate::engine::value::Measure;
use crate::names;
use crate::report::{Column, Outline, Page, PageId, Plot, Series, Style, Table, Topic};
use crate::sorting;
use crate::study::Assumptions;
use crate::text::{brief, signed};

const GAIN: FigureColumns = FigureColumns::gain(3);
const HIDDEN_SCENARIO: FigureColumns = FigureColumns::scenario(Style::Hidden);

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
        let table = Table::of(&self.rows)
            .label("copula", |row| row.copula)
            .column("tau", Style::Fixed(2), |row| row.tau)
            .column("param", Style::Significant(4), |row| row.param)
            .figures(HIDDEN_SCENARIO, assumptions, |row| row.scenario)
            .figures(GAIN, assumptions, |row| row.gain)
            .column("cut_short", Style::Text, |row| row.cut_short)
            .column("residual", Style::Hidden, |row| row.residual)
            .figures(FigureColumns { group: "baseline", ..HIDDEN_SCENARIO }, assumptions, |row| {
                row.baseline
            });
        let mut page = Page::new(PageId::Rows, "Gain by family and tau")
            .table(table)
            .remarks(self.bounds.map(|bounds| describe_bounds(bounds, assumptions)));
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
        let lines = self.rows.chunk_by(|a, b| a.copula == b.copula).map(|rows| {
            let mut points: Vec<(f64, f64)> =
                rows.iter().filter_map(|row| Some((row.tau, row.gain.leading()?))).collect();
            sorting::sort_by(&mut points, |(a, _), (b, _)| a.total_cmp(b));
            Series::line(rows[0].copula.to_string(), points)
        });
        let age = if self.baseline.e0.is_some() { 0.0 } else { assumptions.valuation.age };
        let chart = Plot::new("tau", &format!("gain in e{age}, years"), lines);
        outline.pages.extend([page, Page::new(PageId::Chart, "Gain against tau").chart(chart)]);
    }
}

impl Pages for Gains {
    const TITLE: &str = "The gain from eliminating causes";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        let basis =
            assumptions.scenario.stress.basis.map_or(String::new(), |basis| format!(" ({basis})"));
        let start = assumptions.shocks.describe_start();
        let shocks = format!("each row's causes eliminated{basis}{start}, and nothing else");
        outline.state(Topic::Shocks, shocks);
        let most =
            Column::new("most_e0_gain", Style::Signed(2)).headed("e0 at most,", "any copula");
        let table = Table::of(&self.rows)
            .label("eliminated", |row| row.eliminated.join("+"))
            .figures(HIDDEN_SCENARIO, assumptions, |row| row.scenario)
            .figures(GAIN, assumptions, |row| row.gain)
            .with(most, |row| row.most_e0_gain)
            .gain_bars(assumptions);
        outline.pages.push(Page::new(PageId::Rows, "Causes ranked by gain").table(table));
    }
}

impl Pages for Stresses {
    const TITLE: &str = "Stress tests";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        let which = if assumptions.shocks.from_now { "all" } else { "timed ones" };
        outline.state(
            Topic::Shocks,
            format!("each row's alone, {which} starting at the valuation age"),
        );
        let annuity = assumptions.annuity_name();
        let insurance = format!("A{}", brief(assumptions.valuation.age));
        let change = Column::new("insurance_change", Style::Signed(4)).headed("gain", &insurance);
        let table = Table::of(&self.rows)
            .label("preset", |row| &row.preset)
            .column("about", Style::Hidden, |row| &row.about)
            .figures(FigureColumns::scenario(Style::Fixed(2)), assumptions, |row| row.scenario)
            .with(Column::new("insurance", Style::Fixed(4)).headed("", &insurance), |row| {
                row.insurance
            })
            .figures(GAIN, assumptions, |row| row.gain)
            .with(change, |row| row.insurance_change)
            .gain_bars(assumptions);
        outline.pages.push(Page::new(PageId::Rows, "Presets").table(table).remark(format!(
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
        let mut shocks = format!("{cause} by the factor below, on the {basis} basis{start}");
        if !assumptions.shocks.is_empty() {
            shocks += &format!(", on top of {}", assumptions.shocks.describe());
        }
        outline.state(Topic::Shocks, shocks);
        let reached = self.factor.map(|factor| {
            format!(
                "{figure} changes by {} when {cause} is multiplied by {factor:.4}, a change of \
                 {}%.",
                signed(self.wanted, 3),
                signed(100.0 * (factor - 1.0), 1)
            )
        });
        let table = Table::of(&self.rows)
            .label("cause", |row| &row.cause)
            .column("factor", Style::Fixed(4), |row| row.factor)
            .figures(GAIN, assumptions, |row| row.gain);
        let line = Series::line(
            "gain",
            self.attempts.iter().map(|attempt| (attempt.factor, attempt.gain)),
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
                .remarks(self.shortfall().map(|why| why.to_string())),
        );
    }
}
