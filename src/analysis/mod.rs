//! The questions that can be asked of a scenario. Each gives a report, which a command writes
//! out and the dashboard shows.

mod fit;
mod forecast;
mod gains;
mod liability;
mod logit;
pub mod pins;
mod price;
mod project;
pub mod run;
mod stress;
pub mod sweep;
pub mod table;
pub mod target;

use anyhow::Result;

use crate::engine::progress::Progress;
use crate::engine::value::Figures;
use crate::error::guard;
use crate::names::named_enum;
use crate::report::{Column, Report, Style};
use crate::scenario::Scenario;
use crate::study::{Assumptions, Workspace};
use crate::text::brief;

named_enum! {
    pub enum Question ("command") {
        Run = "run",
        Table = "table",
        Sweep = "sweep",
        Gains = "gains",
        Target = "target",
        Price = "price",
        Stress = "stress",
        Fit = "fit",
        Liability = "liability",
        Logit = "logit",
        Forecast = "forecast",
        Project = "project",
    }
}

impl Question {
    pub fn answer(
        self,
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Report> {
        let answer = match self {
            Self::Run => run::answer,
            Self::Table => table::answer,
            Self::Sweep => sweep::answer,
            Self::Gains => gains::answer,
            Self::Target => target::answer,
            Self::Price => price::answer,
            Self::Stress => stress::answer,
            Self::Fit => fit::answer,
            Self::Liability => liability::answer,
            Self::Logit => logit::answer,
            Self::Forecast => forecast::answer,
            Self::Project => project::answer,
        };
        scenario.check()?;
        guard(|| answer(workspace, scenario, progress))
    }

    /// The command that asks this of a scenario.
    pub fn command_line(self, scenario: &Scenario) -> String {
        format!("decrement {self} {}", scenario.arguments(self.sections()))
    }

    /// The sections of a scenario that this question reads beyond the shared ones.
    fn sections(self) -> &'static [&'static str] {
        match self {
            Self::Stress => &[],
            Self::Run => &["run"],
            Self::Table => &["table"],
            Self::Sweep => &["sweep"],
            Self::Gains => &["gains"],
            Self::Target => &["target"],
            Self::Price => &["price"],
            Self::Fit => &["fit"],
            Self::Liability => &["liability"],
            Self::Logit => &["logit"],
            Self::Forecast => &["horizon", "forecast"],
            Self::Project => &["horizon", "project"],
        }
    }
}

/// What people call each of the four figures, or `None` for one that repeats another.
pub fn figure_names(assumptions: &Assumptions) -> [Option<String>; 4] {
    let age = assumptions.valuation.age;
    let own =
        (age != 0.0 && age != crate::engine::value::RETIREMENT).then(|| format!("e{}", brief(age)));
    [Some("e0".to_owned()), Some("e65".to_owned()), own, Some(assumptions.annuity_name())]
}

/// The columns for a set of figures under `group`, to go with [`cells`].
pub fn figure_columns(group: &'static str, style: Style, assumptions: &Assumptions) -> Vec<Column> {
    let column = |(key, name): (&str, Option<String>)| match name {
        Some(name) => Column::within(group, key, style).headed(&format!("{group}\n{name}")),
        None => Column::within(group, key, Style::Hidden),
    };
    ["e0", "e65", "ex", "annuity"].into_iter().zip(figure_names(assumptions)).map(column).collect()
}

pub fn cells(figures: Figures) -> [Option<f64>; 4] {
    [figures.e0, figures.e65, figures.ex, figures.annuity]
}

pub fn describe_bounds([low, high]: [f64; 2]) -> String {
    format!("Under any dependence at all, the gain in e0 lies between {low} and {high:.2} years.")
}

/// The scenario without its shocks, presets and new causes.
fn unshocked(scenario: &Scenario) -> Scenario {
    let mut plain = Scenario { shock: Vec::new(), ..scenario.clone() };
    (plain.stress.preset, plain.stress.new_cause) = (Vec::new(), Vec::new());
    plain
}

/// The positions of the first and last rows of a run of years, and of those in years ending in 0.
fn decades(years: impl Iterator<Item = i32> + Clone) -> Vec<usize> {
    let ends = [years.clone().min(), years.clone().max()];
    years
        .enumerate()
        .filter(|(_, year)| year % 10 == 0 || ends.contains(&Some(*year)))
        .map(|(i, _)| i)
        .collect()
}
