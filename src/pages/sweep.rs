//! The pages of `sweep`.

use super::run::describe_bounds;
use super::{
    COHORT_GAIN, FigureColumns, OF_COHORTS, OF_SAVED_RATIOS, Pages, saved_ratio_column, shown_if,
};
use crate::analysis::sweep::{Sweep, SweepRow};
use crate::engine::copula::Family;
use crate::engine::saved::{SUPPORTED_TAUS, USUAL_TAU};
use crate::findings::Expectancy;
use crate::names;
use crate::report::{Marked, Outline, Page, PageId, Plot, Series, Style, Table, Topic};
use crate::sorting;
use crate::study::Assumptions;

fn state_copulas(sweep: &Sweep, assumptions: &Assumptions, outline: &mut Outline) {
    let mut copula = "as in each row".to_owned();
    if sweep.rows.iter().any(|row| row.copula.has_df()) {
        copula += &format!(", t with {} df", sweep.df);
    }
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
}

/// With a book, people see its value in place of the life expectancies.
fn table(rows: &[SweepRow], assumptions: &Assumptions) -> Table {
    let has_book = rows.iter().any(|row| row.book.is_some());
    let has_cohorts = rows.iter().any(|row| row.cohort.is_some());
    let hidden = FigureColumns::scenario(Style::Hidden);
    Table::of(rows)
        .label("copula", |row| row.copula)
        .column("tau", Style::Fixed(2), |row| row.tau)
        .column("param", Style::Hidden, |row| row.param)
        .figures(hidden, assumptions, |row| row.scenario)
        .figures(FigureColumns::gain(3).unless(has_cohorts || has_book), assumptions, |row| {
            row.gain
        })
        .column("cut_short", shown_if(rows.iter().any(|row| row.cut_short), Style::Text), |row| {
            row.cut_short
        })
        .column("residual", Style::Hidden, |row| row.residual)
        .figures(FigureColumns { group: "baseline", ..hidden }, assumptions, |row| row.baseline)
        .cohorts(
            COHORT_GAIN.map(|style| shown_if(!has_book, style)),
            |figure| assumptions.figure_name(figure),
            |row| row.cohort,
        )
        .with(saved_ratio_column(true), |row| row.saved_ratio)
        .book_values("book_", |row| row.book)
        .into()
}

fn chart(sweep: &Sweep, assumptions: &Assumptions) -> Plot {
    let first = &sweep.rows[0];
    let leading = Expectancy::leading(
        assumptions,
        first.cohort.map_or(first.baseline, |cohort| cohort.baseline),
        first.cohort.is_some(),
    );
    let value = |row: &SweepRow| match row.book {
        Some(book) => Some(book.change),
        None => row.leading().get(leading?.measure),
    };
    // The family to quote has the first line, which is the plainest.
    let mut families = Vec::from_iter(sweep.rows.chunk_by(|a, b| a.copula == b.copula));
    sorting::sort_by_key(&mut families, |rows| rows[0].copula != Family::Frank);
    let quoted = sweep
        .supported
        .iter()
        .filter(|row| row.tau == USUAL_TAU)
        .filter_map(|row| Some((row.tau, value(row)?)));
    let quoted = Series::dots(format!("quote: frank at {USUAL_TAU}"), quoted);
    let lines = families.into_iter().map(|rows| {
        let mut points: Vec<(f64, f64)> =
            rows.iter().filter_map(|row| Some((row.tau, value(row)?))).collect();
        sorting::sort_by(&mut points, |(a, _), (b, _)| a.total_cmp(b));
        Series::line(rows[0].copula.to_string(), points)
    });
    let age = leading.map_or(0.0, |leading| leading.age);
    let label = match first {
        SweepRow { book: Some(_), .. } => "change in the book's liability".to_owned(),
        SweepRow { cohort: Some(_), .. } => format!("gain in cohort e{age}, years"),
        _ => format!("gain in e{age}, years"),
    };
    let marked = Marked { span: SUPPORTED_TAUS, name: "tau that evidence supports".to_owned() };
    Plot { marked: Some(marked), ..Plot::new("tau", &label, lines.chain([quoted])) }
}

impl Pages for Sweep {
    const TITLE: &str = "The gain across copulas";

    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline) {
        state_copulas(self, assumptions, outline);
        super::policies::state_source(assumptions, outline);
        let has_book = self.rows.iter().any(|row| row.book.is_some());
        let has_cohorts = self.rows.iter().any(|row| row.cohort.is_some());
        let bounds = self.bounds.filter(|_| !has_cohorts && !has_book);
        let mut page = Page::new(PageId::Rows, "Gain by family and tau")
            .table(Table { barred: None, ..table(&self.rows, assumptions) })
            .remarks((has_cohorts && !has_book).then(|| OF_COHORTS.to_owned()))
            .remarks(bounds.map(|bounds| describe_bounds(bounds, assumptions)));
        if assumptions.scenario.models.is_fitted_under_copula() {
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
        let supported = Page::new(PageId::Supported, "The range that evidence supports")
            .table(Table { barred: None, ..table(&self.supported, assumptions) })
            .remark(OF_SAVED_RATIOS).remark("Quote Frank's copula at tau 0.15, with 0.05 to 0.25 as its range, and the independent answer beside them.");
        outline.for_csv = Some(PageId::Rows);
        outline.pages.extend([
            supported,
            page,
            Page::new(PageId::Chart, "Gain against tau").chart(chart(self, assumptions)),
        ]);
    }
}
