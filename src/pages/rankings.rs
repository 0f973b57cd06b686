//! The pages of `gains`, `stress` and `target`, which set gains side by side.

use super::deaths::Shown;
use super::{
    COHORT_GAIN, FigureColumns, OF_COHORTS, OF_SAVED_RATIOS, Pages, saved_ratio_column, shown_if,
};
use crate::analysis::gains::Gains;
use crate::analysis::stress::Stresses;

use crate::analysis::target::Target;
use crate::engine::copula::Family;
use crate::engine::path::Path;
use crate::engine::value::{Figures, Measure};

use crate::report::{Column, Outline, Page, PageId, Plot, Series, Style, Table, Topic};

use crate::study::Assumptions;
use crate::text::brief;

const GAIN: FigureColumns = FigureColumns::gain(3);
const HIDDEN_SCENARIO: FigureColumns = FigureColumns::scenario(Style::Hidden);

fn of_cohorts(has_cohorts: bool) -> Option<String> {
    has_cohorts.then(|| OF_COHORTS.to_owned())
}

/// The figure that gains are ranked by.
fn leading_name(baseline: Figures, assumptions: &Assumptions) -> String {
    format!("e{}", if baseline.e0.is_some() { 0.0 } else { assumptions.valuation.age })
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
            .independent_gain(&leading_name(self.baseline, assumptions), true, |row| {
                row.independent?.leading().leading()
            })
            .gain_bars(assumptions)
            .without_zeros();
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
        let has_book = self.rows.iter().any(|row| row.book.is_some());
        super::policies::state_source(assumptions, outline);
        let annuity = assumptions.annuity_name();
        let insurance = format!("A{}", brief(assumptions.valuation.age));
        let value = |name: &str, is_shown: bool| {
            Column::new(name, shown_if(is_shown && !has_book, Style::Fixed(4)))
                .headed("", &insurance)
        };
        let change = |name: &str, is_shown: bool| {
            Column::new(name, shown_if(is_shown && !has_book, Style::Signed(4)))
                .headed("gain", &insurance)
        };
        let mut table = Table::of(&self.rows)
            .label("preset", |row| &row.preset)
            .column("about", Style::Hidden, |row| &row.about)
            .figures(FigureColumns::scenario(Style::Hidden), assumptions, |row| row.scenario)
            .with(value("insurance", !has_cohorts), |row| row.insurance)
            .figures(GAIN.unless(has_cohorts || has_book), assumptions, |row| row.gain)
            .with(change("insurance_change", !has_cohorts), |row| row.insurance_change);
        if has_cohorts {
            let styles = COHORT_GAIN.map(|style| shown_if(!has_book, style));
            table = table
                .cohorts(styles, |figure| assumptions.figure_name(figure), |row| row.cohort)
                .with(value("cohort_insurance", true), |row| row.cohort_insurance)
                .with(change("cohort_insurance_change", true), |row| row.cohort_insurance_change);
        }
        let is_felt = self
            .rows
            .iter()
            .any(|row| row.independent.as_ref().is_some_and(|other| other.gain != row.gain));
        table = table.book_values("book_", |row| row.book).independent_gain(
            &leading_name(self.baseline, assumptions),
            is_felt && !has_book,
            |row| row.independent.as_ref()?.leading().leading(),
        );
        if has_book && is_felt {
            table = table.with(
                Column::new("independent_book_change", Style::SignedAmount(0))
                    .headed("change if", "independent"),
                |row| Some(row.independent.as_ref()?.book?.change),
            );
        }
        let described = self.rows.iter().filter(|row| !row.about.is_empty());
        let legend = format!(
            "{annuity} is a continuous annuity for life, and {insurance} a whole-life insurance of 1 paid at death."
        );
        let abouts = described.map(|row| format!("{}: {}.", row.preset, row.about));
        outline.pages.push(
            Page::new(PageId::Rows, "Presets")
                .table(table.gain_bars(assumptions))
                .remarks(of_cohorts(has_cohorts && !has_book))
                .remarks(abouts)
                .remarks((!has_book).then_some(legend)),
        );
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
                .remarks(of_cohorts(has_cohorts)),
        );
    }
}
