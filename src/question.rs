//! The commands that ask something of a scenario. Each is registered here and nowhere else, and
//! compiles only once its result has both an [`Analysis`] and [`Pages`].

use std::sync::Arc;

use anyhow::Result;

use crate::analysis::book::BookSummary;
use crate::analysis::gains::Gains;
use crate::analysis::groups::Groups;
use crate::analysis::price::ContractPrices;
use crate::analysis::run::Breakdown;
use crate::analysis::scenarios::{RunFigures, Scenarios};
use crate::analysis::{self, Analysis, Reads, analyse};
use crate::engine::progress::Progress;
use crate::error::guard;
use crate::names::named_enum;
use crate::pages::{self, Pages};
use crate::report::Report;
use crate::scenario::{Flags, Scenario, Section};
use crate::study::Workspace;
use crate::warning::Warnings;

/// All that the command line and the dashboard know of one question.
pub struct Registration {
    /// Its line in the help.
    pub about: &'static str,
    /// Arguments that show its use. A test runs them.
    pub example: &'static str,
    /// The flags that `-h` shows, beside those for the output. `--help` has them all.
    pub usual_flags: &'static [&'static str],
    /// The sections of a scenario that it reads, beyond the shared ones.
    pub sections: &'static [&'static Section],
    pub reads: fn(&Scenario) -> Reads<'_>,
    pub imply: fn(&mut Scenario),
    pub complete: fn(&mut Scenario, &[String]),
    report: fn(&Workspace, &Scenario, &Warnings, &Progress) -> Result<Report>,
}

fn report<T: Analysis + Pages>(
    workspace: &Workspace,
    scenario: &Scenario,
    notes: &Warnings,
    progress: &Progress,
) -> Result<Report> {
    let mut answer = analyse::<T>(workspace, scenario, progress)?;
    answer.warnings.extend(notes.clone());
    let outline = guard(|| Ok(pages::outline(&answer)))?;
    let is_joined = !answer.assumptions.dependence.is_independence();
    let mut warnings = Warnings::default();
    warnings.extend(
        answer
            .warnings
            .iter()
            .filter(|warning| {
                T::HAS_EXPECTANCIES || !warning.is_about_expectancies_alone(is_joined)
            })
            .cloned(),
    );
    Ok(Report { outline, warnings, document: Arc::new(answer) })
}

macro_rules! questions {
    ($($variant:ident = $name:literal => $result:ty { about: $about:literal, example: $example:literal,
        usual: $usual:expr, })+) => {
        named_enum! {
            pub enum Question ("command") {
                $($variant = $name,)+
            }
        }

        impl Question {
            pub fn registration(self) -> Registration {
                match self {
                    $(Self::$variant => Registration {
                        about: $about,
                        example: $example,
                        usual_flags: &$usual,
                        sections: <$result>::SECTIONS,
                        reads: analysis::reads::<$result>,
                        imply: <$result>::imply,
                        complete: <$result>::complete,
                        report: report::<$result>,
                    },)+
                }
            }
        }
    };
}

questions! {
    Run = "run" => analysis::run::Breakdown {
        about: "Baseline, scenario and gain",
        example: "us-females-1990 --copula frank --tau 0.15 --eliminate cancer",
        usual: ["eliminate", "shock", "copula", "tau", "sex", "years", "population", "improve", "age", "scenarios"],
    }
    Table = "table" => analysis::table::DecrementTable {
        about: "The life table by cause: crude, net and scenario columns",
        example: "us-females-1990 --copula frank --tau 0.15 --format csv",
        usual: ["eliminate", "shock", "copula", "tau", "sex", "years", "population", "keep", "page", "format"],
    }
    Sweep = "sweep" => analysis::sweep::Sweep {
        about: "The gain across copula families and values of tau",
        example: "us-females-1990 --eliminate cancer --copulas gaussian,frank",
        usual: ["eliminate", "shock", "copulas", "taus", "sex", "years", "population", "improve", "age", "policies"],
    }
    Gains = "gains" => analysis::gains::Gains {
        about: "The gain from eliminating each cause, or each combination",
        example: "us-2000 --copula frank --tau 0.15 --combine cancer,heart_disease,copd",
        usual: ["combine", "copula", "tau", "sex", "years", "population", "keep", "improve", "age", "by"],
    }
    Target = "target" => analysis::target::Target {
        about: "The reduction that reaches a wanted gain",
        example: "us-2000 --cause cancer --gain e0=1",
        usual: ["cause", "gain", "copula", "tau", "sex", "years", "population", "path", "improve", "age"],
    }
    Compare = "compare" => analysis::compare::Difference {
        about: "The difference between two tables, by age and by cause",
        example: "synthetic-panel --sex female --with '--sex male'",
        usual: ["with", "with-years", "with-sex", "with-population", "sex", "years", "population", "keep", "standard", "interval"],
    }
    Price = "price" => analysis::price::Prices {
        about: "Annuities, and insurance with benefits by cause",
        example: "us-accidents-1992 --benefit 10000 --benefit accidents=20000 --age 20 --to-age \
                  65",
        usual: ["eliminate", "shock", "copula", "tau", "benefit", "age", "term", "interest", "sex", "scenarios"],
    }
    Book = "book" => analysis::book::BookValues {
        about: "A book of policies: its value, cash flows and capital",
        example: "us-2000 --policies synthetic-book --copula frank --tau 0.15 --eliminate cancer",
        usual: ["policies", "eliminate", "shock", "copula", "tau", "base", "improve", "interest", "years", "scenarios"],
    }
    Stress = "stress" => analysis::stress::Stresses {
        about: "The presets side by side",
        example: "us-2000 --age 40",
        usual: ["policies", "copula", "tau", "sex", "years", "population", "improve", "age", "interest", "path"],
    }
    Fit = "fit" => analysis::fit::LawFit {
        about: "Parametric laws and their dependence, from deaths and exposures",
        example: "synthetic-panel --ages 40-84 --keep external --law external=weibull",
        usual: ["law", "copula", "ages", "keep", "sex", "years", "population", "save"],
    }
    Liability = "liability" => analysis::liability::Liabilities {
        about: "The share of lives liable to a cause",
        example: "us-white-males-1960 --cause cancer",
        usual: ["cause", "equation", "sex", "years", "population", "keep"],
    }
    Logit = "logit" => analysis::logit::LogitFit {
        about: "The multinomial logit model of causes, with its trend",
        example: "synthetic-panel --method ols --formula 'cause + log(t) + age'",
        usual: ["formula", "method", "outlook", "fit-years", "shock", "keep", "sex", "population"],
    }
    Forecast = "forecast" => analysis::forecast::MortalityForecast {
        about: "Mortality by cause in later years, with intervals and backtests",
        example: "synthetic-panel --model shares --to 2060",
        usual: ["model", "to", "fit-years", "skip-years", "shock", "copula", "tau", "keep", "sex", "population"],
    }
    Project = "project" => analysis::project::Projection {
        about: "Population and dependency ratio",
        example: "synthetic-panel --start synthetic-people --from 2020 --to 2060",
        usual: ["start", "from", "to", "births", "model", "shock", "copula", "tau", "improve", "population"],
    }
}

impl Question {
    /// The report, with `notes` after its own warnings.
    pub fn answer(
        self,
        workspace: &Workspace,
        scenario: &Scenario,
        notes: &Warnings,
        progress: &Progress,
    ) -> Result<Report> {
        let is_listed = scenario.batch.scenarios.is_some();
        let answer = match self {
            Self::Run if is_listed => report::<Scenarios<RunFigures>>,
            Self::Price if is_listed => report::<Scenarios<ContractPrices>>,
            Self::Book if is_listed => report::<Scenarios<BookSummary>>,
            Self::Run if !scenario.strata.by.is_empty() => report::<Groups<Breakdown>>,
            Self::Gains if !scenario.strata.by.is_empty() => report::<Groups<Gains>>,
            _ => self.registration().report,
        };
        answer(workspace, scenario, notes, progress)
    }

    /// The part of a scenario that this question reads.
    pub fn part(self, scenario: &Scenario) -> Scenario {
        if scenario.batch.scenarios.is_some()
            && matches!(self, Self::Run | Self::Price | Self::Book)
        {
            return scenario.with_only(self.sections());
        }
        let mut part = (self.registration().reads)(scenario).part();
        if matches!(self, Self::Run | Self::Gains) {
            part.strata.clone_from(&scenario.strata);
        }
        part
    }

    pub fn sections(self) -> &'static [&'static Section] {
        self.registration().sections
    }

    /// The command that asks this of a scenario.
    pub fn command_line(self, scenario: &Scenario) -> String {
        let mut flags = Flags::of(scenario, self.sections());
        flags.settings.title.clone_from(&scenario.title);
        format!("decrement {self} {flags}")
    }
}
