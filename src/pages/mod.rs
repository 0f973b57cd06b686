//! Laying each typed result out for people. Nothing here computes a figure.

mod book;
mod compare;
pub mod curves;
mod deaths;
mod fit;
mod forecast;
mod groups;
pub mod inspect;
mod liability;
mod logit;
mod policies;
mod price;
mod project;
mod rankings;
mod regression;
mod run;
mod scenarios;
mod sweep;
mod table;

use crate::analysis::{Answer, ByName};

use crate::engine::value::{CohortFigures, Figures, Measure};
use crate::findings::Finds;
use crate::names::{self, Named};
use crate::report::{Cell, Column, Outline, Style, TableBuilder, Topic};
use crate::study::Assumptions;

/// A longer list of causes says nothing that the tables do not.
const MOST_CAUSES_NAMED: usize = 6;

/// A result that has pages.
pub trait Pages: Finds + Sized {
    const TITLE: &str;

    /// Adds the pages to an outline that states the data and the assumptions.
    fn lay_out(&self, assumptions: &Assumptions, outline: &mut Outline);
}

pub fn outline<T: Pages>(answer: &Answer<T>) -> Outline {
    let mut outline = head(&answer.assumptions, T::TITLE);
    answer.result.lay_out(&answer.assumptions, &mut outline);
    outline.finding = answer.result.finding(&answer.assumptions, &outline);
    outline
}

/// An outline with no pages, which states the data and the assumptions.
pub fn head(assumptions: &Assumptions, title: &str) -> Outline {
    let Assumptions { scenario, origin, dependence, shocks, .. } = assumptions;
    let title = scenario.title.as_deref().unwrap_or(title).to_owned();
    let closure =
        scenario.data.closure.map_or(String::new(), |closure| format!("; {closure} closure"));
    let mut outline = Outline { title, subtitle: assumptions.data_briefly(), ..Outline::default() };
    outline.state(Topic::Data, assumptions.data() + &closure);
    outline.state(
        Topic::Causes,
        match origin.causes.len() {
            ..=MOST_CAUSES_NAMED => names::list(&origin.causes, MOST_CAUSES_NAMED),
            count => format!("{count} in all"),
        },
    );
    outline.state(Topic::Copula, dependence.describe(&origin.causes));
    if let Some(saved) = assumptions.saved.as_ref().filter(|_| !dependence.is_independence()) {
        outline.state(Topic::Saved, saved.to_string());
    }
    outline.state(Topic::Shocks, shocks.describe());
    if !shocks.presets.is_empty() {
        outline.state(Topic::Presets, shocks.presets.join("; "));
    }
    outline.state(Topic::Valuation, assumptions.describe_valuation());
    if let Some(text) = assumptions.describe_improvement() {
        outline.state(Topic::Improvement, text);
    }
    outline
}

/// With no shock of its own, a report is about its pins, whose assumptions stand under their table.
fn defer_to_pins(assumptions: &Assumptions, outline: &mut Outline) {
    if assumptions.shocks.is_empty() && !assumptions.scenario.run.pin.is_empty() {
        outline.omit(&[Topic::Saved]);
        outline.state(Topic::Copula, "as each pin has it");
        outline.state(
            Topic::Shocks,
            "as each pin has them, and none in the row 'now' or in the other tables",
        );
    }
}

/// What is said wherever the cohort figures are shown in place of the period's.
const OF_COHORTS: &str = "These are cohort figures. Each follows a life of that age now through the years ahead, and nobody has met the shocks before now.";

/// What is said where only some of several rows lead with the cohort.
const OF_ROWS_WITH_NO_PATH: &str = "That goes for the rows with no path too, so under a copula they differ from the period figures that they would give alone. CSV and JSON have both.";

/// The styles of a cohort's baseline, scenario and gain, where people see the gain alone.
const COHORT_GAIN: [Style; 3] = [Style::Hidden, Style::Hidden, Style::Signed(3)];

/// A set of columns for the four headline figures.
#[derive(Clone, Copy)]
struct FigureColumns {
    group: &'static str,
    /// Above each figure's name.
    heading: &'static str,
    style: Style,
}

impl FigureColumns {
    const fn scenario(style: Style) -> Self {
        Self { group: "scenario", heading: "", style }
    }

    const fn gain(decimals: usize) -> Self {
        Self { group: "gain", heading: "gain", style: Style::Signed(decimals) }
    }

    /// Period figures are hidden once the cohort's are shown.
    fn unless(self, has_cohorts: bool) -> Self {
        Self { style: shown_if(!has_cohorts, self.style), ..self }
    }
}

impl<'a, R> TableBuilder<'a, R> {
    fn figures(
        self,
        columns: FigureColumns,
        assumptions: &Assumptions,
        figures: impl Fn(&R) -> Figures,
    ) -> Self {
        self.named_figures(columns, |figure| assumptions.figure_name(figure), figures)
    }

    fn named_figures(
        mut self,
        columns: FigureColumns,
        name: impl Fn(Measure) -> Option<String>,
        figures: impl Fn(&R) -> Figures,
    ) -> Self {
        let FigureColumns { group, heading, style } = columns;
        for &figure in Measure::ALL {
            let column = match name(figure) {
                Some(name) => Column::within(group, figure.name(), style).headed(heading, &name),
                None => Column::within(group, figure.name(), Style::Hidden),
            };
            self = self.with(column, |row| figures(row).get(figure));
        }
        self
    }

    /// The cohort figures, if any row has them, with their baseline, scenario and gain in these styles.
    fn cohorts(
        mut self,
        [baseline, scenario, gain]: [Style; 3],
        name: impl Fn(Measure) -> Option<String>,
        cohort: impl Fn(&R) -> Option<CohortFigures>,
    ) -> Self {
        if !self.any(|row| cohort(row).is_some()) {
            return self;
        }
        type Side = (&'static str, &'static str, Style, fn(CohortFigures) -> Figures);
        let sides: [Side; 3] = [
            ("cohort_baseline", "baseline", baseline, |figures| figures.baseline),
            ("cohort_scenario", "cohort", scenario, |figures| figures.scenario),
            ("cohort_gain", "gain", gain, |figures| figures.gain),
        ];
        for (group, heading, style, side) in sides {
            let columns = FigureColumns { group, heading, style };
            self = self.named_figures(columns, &name, |row| side(cohort(row).unwrap_or_default()));
        }
        self
    }

    /// Under a copula, the leading gain with independent causes.
    fn independent_gain(
        self,
        name: &str,
        is_shown: bool,
        gain: impl Fn(&R) -> Option<f64>,
    ) -> Self {
        if !self.any(|row| gain(row).is_some()) {
            return self;
        }
        self.with(
            Column::new("independent_gain", shown_if(is_shown, Style::Signed(3)))
                .headed(&format!("{name} gain if"), "independent"),
            gain,
        )
    }

    /// Bars for the gain in the first life expectancy that the table has.
    fn gain_bars(mut self, assumptions: &Assumptions) -> Self {
        for figure in [Measure::E0, Measure::Ex, Measure::E65] {
            let name = assumptions.figure_name(figure).unwrap_or_default();
            self = self
                .bars(&format!("gain_{figure}"), &format!("gain in {name}, years"))
                .bars(&format!("cohort_gain_{figure}"), &format!("gain in cohort {name}, years"));
        }
        self
    }

    /// A column for each of `names`, made by `column`.
    fn each_as<T: Copy + Into<Cell> + 'a>(
        mut self,
        names: &[String],
        column: impl Fn(&str) -> Column,
        values: impl Fn(&'a R) -> &'a ByName<T>,
    ) -> Self {
        for (j, name) in names.iter().enumerate() {
            self = self.with(column(name), |row| values(row).values()[j]);
        }
        self
    }

    /// A group of columns, one for each of `names`.
    fn each<T: Copy + Into<Cell> + 'a>(
        self,
        group: &str,
        names: &[String],
        style: Style,
        values: impl Fn(&'a R) -> &'a ByName<T>,
    ) -> Self {
        self.each_as(names, |name| Column::within(group, name, style), values)
    }

    /// Has text show the first and last of a run of years, and those that end in 0.
    fn by_decade(self, first: i32, last: i32, year: impl Fn(&R) -> i32) -> Self {
        self.digest(|_, row| year(row) % 10 == 0 || [first, last].contains(&year(row)))
    }
}

fn saved_ratio_column(is_shown: bool) -> Column {
    Column::new("saved_ratio", shown_if(is_shown, Style::Fixed(2))).headed("saved", "ratio")
}

/// What is said wherever there is a column of saved ratios.
const OF_SAVED_RATIOS: &str = "Those saved die of other causes at the saved ratio times the rate of others of their age. Evidence puts it near 1.2 to 1.3 for cancer and circulatory disease.";

/// The style of a column that people see only in some cases.
fn shown_if(is_shown: bool, style: Style) -> Style {
    if is_shown { style } else { Style::Hidden }
}
