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
use crate::scenario::*;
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

    pub fn gives_model(self) -> bool {
        self == Self::Fit
    }

    pub fn about(self) -> &'static str {
        match self {
            Self::Run => "Baseline, scenario and gain",
            Self::Table => "The life table by cause: crude, net and scenario columns",
            Self::Sweep => "The gain across copula families and values of tau",
            Self::Gains => "The gain from eliminating each cause, or each combination",
            Self::Target => "The reduction that reaches a wanted gain",
            Self::Price => "Annuities, and insurance with benefits by cause",
            Self::Stress => "The presets side by side",
            Self::Fit => "Parametric laws and their dependence, from deaths and exposures",
            Self::Liability => "The share of lives liable to a cause",
            Self::Logit => "The multinomial logit model of causes, with its trend",
            Self::Forecast => "Lee-Carter and Li-Lee by cause",
            Self::Project => "Population and dependency ratio",
        }
    }

    pub fn example(self) -> &'static str {
        match self {
            Self::Run => {
                "Example:\n  decrement run us-females-1990 --copula gaussian --tau 0.35 --eliminate cancer"
            }
            Self::Table => {
                "Example:\n  decrement table us-females-1990 --copula frank --tau 0.35 --format csv"
            }
            Self::Sweep => {
                "Example:\n  decrement sweep us-females-1990 --eliminate cancer --copulas gaussian,frank"
            }
            Self::Gains => {
                "Example:\n  decrement gains us-2000 --copula frank --tau 0.35 --combine cancer,heart_disease,copd"
            }
            Self::Target => "Example:\n  decrement target us-2000 --cause cancer --gain e0=1",
            Self::Price => {
                "Example:\n  decrement price us-accidents-1992 --benefit 10000 --benefit accidents=20000 --age 20 --to-age 65"
            }
            Self::Stress => "Example:\n  decrement stress us-2000 --age 40",
            Self::Fit => {
                "The copula is frank unless --copula says otherwise.\n\nExample:\n  decrement fit synthetic-panel --ages 40-84 --keep external --law external=weibull"
            }
            Self::Liability => "Example:\n  decrement liability us-white-males-1960 --cause cancer",
            Self::Logit => {
                "Example:\n  decrement logit synthetic-panel --method ols --formula 'cause + log(t) + age'"
            }
            Self::Forecast => {
                "Example:\n  decrement forecast synthetic-panel --copula frank --param 2 --independent other --to 2060"
            }
            Self::Project => {
                "Example:\n  decrement project synthetic-panel --start synthetic-people --from 2020 --to 2060"
            }
        }
    }

    /// Fills in what some flags mean to this command.
    pub fn imply(self, given: &mut Scenario) {
        if self == Self::Sweep && given.sweep.copulas.is_empty() {
            given.sweep.copulas.extend(given.dependence.copula);
        }
        if self == Self::Sweep && given.sweep.taus.is_empty() {
            given.sweep.taus.extend(given.dependence.tau);
        }
    }

    /// The command that asks this of a scenario.
    pub fn command_line(self, scenario: &Scenario) -> String {
        format!("decrement {self} {}", Flags::of(scenario, self.sections()))
    }

    /// The sections of a scenario that this question reads beyond the shared ones.
    pub fn sections(self) -> &'static [&'static Section] {
        match self {
            Self::Stress => &[],
            Self::Run => &[&RunSettings::SECTION],
            Self::Table => &[&TableSettings::SECTION],
            Self::Sweep => &[&SweepSettings::SECTION],
            Self::Gains => &[&GainsSettings::SECTION],
            Self::Target => &[&TargetSettings::SECTION],
            Self::Price => &[&PriceSettings::SECTION],
            Self::Fit => &[&FitSettings::SECTION],
            Self::Liability => &[&LiabilitySettings::SECTION],
            Self::Logit => &[&LogitSettings::SECTION],
            Self::Forecast => &[&HorizonSettings::SECTION, &ForecastSettings::SECTION],
            Self::Project => &[&HorizonSettings::SECTION, &ProjectSettings::SECTION],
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
    scenario.unshocked()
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
