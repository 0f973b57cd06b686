//! The commands and their flags.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, Parser, Subcommand};

use crate::analysis::Question;
use crate::engine::copula::Family;
use crate::report::Format;
use crate::scenario::*;

/// What if a cause of death were reduced, removed or made worse?
///
/// Reads mortality by cause, joins the causes with a copula, applies shocks, and shows life
/// expectancy and annuity values. With no command it opens the dashboard, or acts like `run` when
/// its output is not a terminal.
#[derive(Parser)]
#[command(
    name = "decrement",
    version,
    args_conflicts_with_subcommands = true,
    max_term_width = 110
)]
#[command(
    after_help = "Examples:\n  decrement\n  decrement us-2000 --copula frank --tau 0.3 --eliminate cancer"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Reopen the dashboard as it was last left
    #[arg(long, conflicts_with = "source", help_heading = "Dashboard")]
    pub resume: bool,
    /// terminal, dark, light, high-contrast, colour-blind-safe, monochrome, or one of your own
    #[arg(long, value_name = "NAME", help_heading = "Dashboard")]
    pub theme: Option<String>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args, Clone)]
pub struct Common {
    #[command(flatten)]
    pub shared: Shared,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// text, csv or json [default: by the output file's name, or text]
    #[arg(long, value_name = "FORMAT")]
    pub format: Option<Format>,
    /// Write to this file. A name ending in .xlsx gives a workbook
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// One page of the report in text or CSV, or `all` in text
    #[arg(long, value_name = "NAME")]
    pub page: Option<String>,
    /// Use only ASCII [default: as LC_ALL, LC_CTYPE or LANG says]
    #[arg(long, conflicts_with = "unicode")]
    pub ascii: bool,
    /// Use Unicode whatever the locale says
    #[arg(long)]
    pub unicode: bool,
}

/// A command's own flags, then the common ones.
#[derive(Args, Clone)]
#[group(skip)]
pub struct With<T: Args> {
    #[command(flatten)]
    own: T,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand, Clone)]
pub enum Command {
    /// Baseline, scenario and gain
    #[command(
        after_help = "Example:\n  decrement run us-females-1990 --copula gaussian --tau 0.35 --eliminate cancer"
    )]
    Run(With<RunSettings>),
    /// The life table by cause: crude, net and scenario columns
    #[command(
        after_help = "Example:\n  decrement table us-females-1990 --copula frank --tau 0.35 --format csv"
    )]
    Table(With<TableSettings>),
    /// The gain across copula families and values of tau
    #[command(
        after_help = "Example:\n  decrement sweep us-females-1990 --eliminate cancer --copulas gaussian,frank"
    )]
    Sweep(With<SweepSettings>),
    /// The gain from eliminating each cause, or each combination
    #[command(
        after_help = "Example:\n  decrement gains us-2000 --copula frank --tau 0.35 --combine cancer,heart_disease,copd"
    )]
    Gains(With<GainsSettings>),
    /// The reduction that reaches a wanted gain
    #[command(after_help = "Example:\n  decrement target us-2000 --cause cancer --gain e0=1")]
    Target(With<TargetSettings>),
    /// Annuities, and insurance with benefits by cause
    #[command(
        after_help = "Example:\n  decrement price us-accidents-1992 --benefit 10000 --benefit accidents=20000 --age 20 --to-age 65"
    )]
    Price(With<PriceSettings>),
    /// The presets side by side
    #[command(after_help = "Example:\n  decrement stress us-2000 --age 40")]
    Stress(Common),
    /// Parametric laws and their dependence, from deaths and exposures
    #[command(
        after_help = "The copula is frank unless --copula says otherwise.\n\nExample:\n  decrement fit synthetic-panel --ages 40-84 --keep external --law external=weibull"
    )]
    Fit {
        /// Also save the fitted model to this .toml file, which can then be opened as DATA
        #[arg(long, value_name = "FILE", help_heading = "Fit")]
        save: Option<PathBuf>,
        #[command(flatten)]
        with: With<FitSettings>,
    },
    /// The share of lives liable to a cause
    #[command(after_help = "Example:\n  decrement liability us-white-males-1960 --cause cancer")]
    Liability(With<LiabilitySettings>),
    /// The multinomial logit model of causes, with its trend
    #[command(
        after_help = "Example:\n  decrement logit synthetic-panel --method ols --formula 'cause + log(t) + age'"
    )]
    Logit(With<LogitSettings>),
    /// Lee-Carter and Li-Lee by cause
    #[command(
        after_help = "Example:\n  decrement forecast synthetic-panel --copula frank --param 2 --independent other --to 2060"
    )]
    Forecast {
        #[command(flatten)]
        horizon: HorizonSettings,
        #[command(flatten)]
        with: With<ForecastSettings>,
    },
    /// Population and dependency ratio
    #[command(
        after_help = "Example:\n  decrement project synthetic-panel --start synthetic-people --from 2020 --to 2060"
    )]
    Project {
        #[command(flatten)]
        horizon: HorizonSettings,
        #[command(flatten)]
        with: With<ProjectSettings>,
    },
    /// List the built-in data, or write one out as a template
    #[command(after_help = "Example:\n  decrement examples us-females-1990")]
    Examples {
        /// The built-in data to write out
        name: Option<String>,
        #[command(flatten)]
        output: Output,
    },
    /// Write a completion script for a shell
    #[command(after_help = "Example:\n  decrement completions bash")]
    Completions { shell: clap_complete::Shell },
    /// Write the manual page, of the whole program or of one command
    #[command(after_help = "Example:\n  decrement man forecast")]
    Man { command: Option<String> },
}

impl Command {
    /// The question that this command asks and its common flags, if it asks one.
    pub fn question(&self) -> Option<(Question, &Common)> {
        Some(match self {
            Self::Run(with) => (Question::Run, &with.common),
            Self::Stress(common) => (Question::Stress, common),
            Self::Table(with) => (Question::Table, &with.common),
            Self::Sweep(with) => (Question::Sweep, &with.common),
            Self::Gains(with) => (Question::Gains, &with.common),
            Self::Target(with) => (Question::Target, &with.common),
            Self::Price(with) => (Question::Price, &with.common),
            Self::Fit { with, .. } => (Question::Fit, &with.common),
            Self::Liability(with) => (Question::Liability, &with.common),
            Self::Logit(with) => (Question::Logit, &with.common),
            Self::Forecast { with, .. } => (Question::Forecast, &with.common),
            Self::Project { with, .. } => (Question::Project, &with.common),
            Self::Examples { .. } | Self::Completions { .. } | Self::Man { .. } => return None,
        })
    }

    /// Lays the command's own flags over a scenario.
    pub fn apply(&self, scenario: &mut Scenario) -> Result<()> {
        match self {
            Self::Run(with) => scenario.overlay("run", &with.own, &[]),
            Self::Table(with) => scenario.overlay("table", &with.own, &[]),
            Self::Sweep(With { own, common }) => {
                let given = &common.shared.dependence;
                let copulas: Vec<Family> = given.copula.into_iter().collect();
                scenario.overlay(
                    "sweep",
                    &SweepSettings { copulas, taus: given.tau.into_iter().collect() },
                    &[],
                )?;
                scenario.overlay("sweep", own, &[])
            }
            Self::Gains(with) => scenario.overlay("gains", &with.own, &[]),
            Self::Target(with) => scenario.overlay("target", &with.own, &[]),
            Self::Price(with) => scenario.overlay("price", &with.own, &[]),
            Self::Fit { with, .. } => scenario.overlay("fit", &with.own, &[]),
            Self::Liability(with) => scenario.overlay("liability", &with.own, &[]),
            Self::Logit(with) => scenario.overlay("logit", &with.own, &[]),
            Self::Forecast { horizon, with } => scenario
                .overlay("horizon", horizon, &[])
                .and_then(|()| scenario.overlay("forecast", &with.own, &[])),
            Self::Project { horizon, with } => scenario
                .overlay("horizon", horizon, &[])
                .and_then(|()| scenario.overlay("project", &with.own, &[])),
            _ => Ok(()),
        }
    }
}
