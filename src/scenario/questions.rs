//! The settings of single commands, which a scenario file keeps too.

use std::convert::Infallible;

use super::choices::{Alternative, Benefit, Comparison, LawChoice, Terms, WantedGain};
use super::flags::Pin;
use super::name::Name;
use super::setting::{Scale, Section, Setting, SettingId, Slot, section};

use super::value::Deferred;
use crate::data::{Populations, Sex};
use crate::engine::copula::Family;
use crate::engine::liability::Approximation;
use crate::engine::value::{Measure, WithinYear};
use crate::input::{Decimal, PolicyColumn};
use crate::names::named_enum;
use crate::span::Span;

const DEFAULT_GAIN: WantedGain = WantedGain { figure: Measure::E0, amount: 1.0 };
const SIMULATIONS: Scale = Scale::new(0.0, 20_000.0).steps(100.0, 1000.0);

/// One pin that makes no sense should not cost the rest of the report.
fn read_pin(text: &str) -> Result<Deferred<Pin>, Infallible> {
    Ok(Deferred::read(text))
}

section!(TableSettings at table, "Table" {
    /// Show bands of this many years, in place of the data's own
    #[arg(long, value_name = "YEARS")]
    width as WIDTH: Option<u32>; Scale::new(1.0, 50.0),
});

section!(SweepSettings at sweep, "Sweep" {
    /// The families to try [default: the one given by --copula, or all]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    copulas as COPULAS: Vec<Family>,
    /// The values of tau to try [default: the one given by --tau, or 11 from -0.91 to 0.91]
    #[arg(long, value_name = "X,Y", value_delimiter = ',', allow_hyphen_values = true)]
    taus as TAUS: Vec<f64>,
});

section!(GainsSettings at gains, "Gains" {
    /// Eliminate every combination of these causes, not each cause alone
    #[arg(long, visible_alias = "causes", value_name = "A,B")]
    combine as COMBINE: Vec<Name>,
});

section!(TargetSettings at target, "Target" {
    /// The cause whose factor is sought
    #[arg(long, value_name = "CAUSE")]
    cause as CAUSE: Option<Name>,
    /// The gain wanted in e0, e65, ex or annuity [default: e0=1]
    #[arg(long, value_name = "FIGURE=X")]
    gain as GAIN: Option<Deferred<WantedGain>> = Deferred::Read(DEFAULT_GAIN),
});

named_enum! {
    /// When a death benefit is paid.
    #[derive(Default)]
    pub enum Payment ("time of payment") {
        #[default]
        Immediately = "immediately" | "continuous",
        EndOfPeriod = "end-of-period",
        EndOfYear = "end-of-year",
    }
}

section!(PriceSettings at price, "Price" {
    /// The death benefit, or one cause's as CAUSE=AMOUNT; repeatable [default: 1]
    #[arg(long, value_name = "[CAUSE=]AMOUNT", allow_hyphen_values = true)]
    benefit as BENEFIT: Vec<Deferred<Benefit>>,
    /// The age at which cover and payments end [default: for life]
    #[arg(long, value_name = "AGE", allow_hyphen_values = true, conflicts_with = "term")]
    to_age as TO_AGE: Option<f64>; Scale::AGES,
    /// The years that cover and payments last, after any deferral
    #[arg(long, value_name = "YEARS", allow_hyphen_values = true)]
    term as TERM: Option<f64>; Scale::AGES,
    /// The years before cover and payments begin [default: 0]
    #[arg(long, value_name = "YEARS", allow_hyphen_values = true)]
    defer as DEFER: Option<f64> = 0.0; Scale::AGES,
    /// The years from issue for which premiums are paid [default: to the end of cover]
    #[arg(long, value_name = "YEARS", allow_hyphen_values = true)]
    premium_term as PREMIUM_TERM: Option<f64>; Scale::AGES,
    /// Payments a year, from 1 to 12 [default: 1]
    #[arg(long, value_name = "N")]
    per_year as PER_YEAR: Option<u32> = 1; Scale::new(1.0, 12.0).steps(1.0, 11.0),
    /// When the death benefit is paid: immediately, end-of-period or end-of-year [default:
    /// immediately]
    #[arg(long, value_name = "WHEN")]
    paid as PAID: Option<Payment> = Payment::Immediately,
    /// Deaths between birthdays: smooth (the table's own curve) or uniform [default: smooth]
    #[arg(long, value_name = "RULE")]
    within_year as WITHIN_YEAR: Option<WithinYear> = WithinYear::Smooth,
    /// The issue ages to compare, in steps of five years [default: 20-90]
    #[arg(long, value_name = "RANGE")]
    issue_ages as ISSUE_AGES: Option<Span> = Span { first: 20, last: 90 },
});

section!(BookSettings at book, "Book" {
    /// A file of policies, laid out like `decrement examples synthetic-book`
    #[arg(long, value_name = "FILE")]
    policies as POLICIES: Option<String>,
    /// Value every policy at its own age however many there are, with no grid of ages
    #[arg(long)]
    exact as EXACT: bool,
    /// Say what a column of the policies holds, such as annuity=Pension or ignore=Issued
    #[arg(long, value_name = "ROLE=HEADING")]
    policies_column as POLICIES_COLUMN: Vec<PolicyColumn>,
    /// The workbook's sheet of policies, by name or number [default: the only one]
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    policies_sheet as POLICIES_SHEET: Option<String>,
    /// The policies' decimal mark: point or comma [default: detected]
    #[arg(long, value_name = "MARK", hide_short_help = true)]
    policies_decimal as POLICIES_DECIMAL: Option<Decimal>,
});

section!(FitSettings at fit, "Fit" {
    /// A cause's law: exponential, gompertz, makeham or weibull; repeatable [default: gompertz]
    #[arg(long, value_name = "CAUSE=LAW")]
    law as LAW: Vec<Deferred<LawChoice>>,
});

section!(LiabilitySettings at liability, "Liability" {
    /// The cause, or several whose liabilities are independent
    #[arg(long, value_name = "CAUSE")]
    cause as CAUSE: Vec<Name>,
    /// How net probabilities are found: 5.5, 5.4 or proportional [default: 5.5]
    #[arg(long, value_name = "NAME")]
    equation as EQUATION: Option<Approximation> = Approximation::Official,
});

section!(LogitSettings at logit, "Logit" {
    /// A smaller or larger formula to test this one against
    #[arg(long, value_name = "TERMS")]
    against as AGAINST: Option<Deferred<Terms>>,
    /// The years to project beyond the data [default: 5]
    #[arg(long, value_name = "YEARS")]
    outlook as OUTLOOK: Option<u32> = 5; Scale::new(0.0, 100.0),
    /// Copulas to set the shocks beside [default: independent, clayton:0.33 and clayton:0.9]
    #[arg(long, value_name = "FAMILY:TAU", value_delimiter = ',')]
    compare as COMPARE: Vec<Deferred<Comparison>>,
});

section!(HorizonSettings at horizon, "Horizon" {
    /// The last year [default: 30 years after the data]
    #[arg(long, value_name = "YEAR")]
    to as TO: Option<i32>; Scale::YEARS,
    /// The year in which the shocks begin [default: the first shown; in a forecast, as if they had
    /// always been there]
    #[arg(long, value_name = "YEAR")]
    shock_from as SHOCK_FROM: Option<i32>; Scale::YEARS,
});

section!(ForecastSettings at forecast, "Forecast" {
    /// Simulate this many paths, for 80% and 95% intervals [default: 0]
    #[arg(long, value_name = "N")]
    paths as PATHS: Option<u32> = 0; SIMULATIONS,
    /// Refit to this many Poisson resamples, adding parameter error to the intervals [default: 0]
    #[arg(long, value_name = "N")]
    bootstrap as BOOTSTRAP: Option<u32> = 0; SIMULATIONS,
    /// The seed of the simulation [default: 1]
    #[arg(long, value_name = "N")]
    seed as SEED: Option<u32> = 1; Scale::new(0.0, u32::MAX as f64),
    /// Fit up to this year, and score the forecast against the years after it
    #[arg(long, value_name = "YEAR")]
    backtest as BACKTEST: Option<i32>; Scale::YEARS,
    /// Score every model from every origin in the data, one to ten years ahead
    #[arg(long)]
    rolling as ROLLING: bool,
    /// The cause whose parameters and residuals are drawn [default: the first]
    #[arg(long, value_name = "CAUSE")]
    cause as CAUSE: Option<Name>,
});

section!(ProjectSettings at project, "Projection" {
    /// A file of the population by sex and age, with fertility and migration
    #[arg(long, value_name = "FILE")]
    start as START: Option<String>,
    /// The year whose 1 January the projection starts from [default: the file's first after the
    /// data]
    #[arg(long, value_name = "YEAR")]
    from as FROM: Option<i32>; Scale::YEARS,
    /// Copulas under which to project again, side by side, such as frank:0.2,frank:0.5
    #[arg(long, value_name = "FAMILY:TAU", value_delimiter = ',')]
    compare as COMPARE: Vec<Deferred<Comparison>>,
    /// Shocks to project one at a time, side by side, such as respiratory=0.5; repeatable
    #[arg(long, value_name = "CAUSE=FACTOR")]
    across as ACROSS: Vec<Alternative>,
    /// Births each year, in place of the file's fertility
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    births as BIRTHS: Option<f64>; Scale::new(0.0, 1e9).steps(1000.0, 10_000.0),
});

section!(RunSettings at run, "Comparison" {
    /// A scenario to set beside this one: a scenario file, or flags in quotes to lay over this one
    #[arg(long, value_name = "FILE|FLAGS", allow_hyphen_values = true, value_parser = read_pin)]
    pin as PIN: Vec<Deferred<Pin>>,
    /// Add 95% intervals for the sampling error in the deaths
    #[arg(long)]
    interval as INTERVAL: bool,
    /// Count the years lost before this age [default: 75]
    #[arg(long, value_name = "AGE", allow_hyphen_values = true)]
    lost_before as LOST_BEFORE: Option<f64> = 75.0; Scale::AGES,
});

named_enum! {
    /// What tells one table of the data from another.
    pub enum Dimension ("key to group by") {
        Population = "population",
        Sex = "sex",
        Year = "year" | "years",
    }
}

section!(StrataSettings at strata, "Many tables" {
    /// Answer for each population, sex or year: any of the three, as in sex,year
    #[arg(long, value_name = "KEYS", value_delimiter = ',')]
    by as BY: Vec<Dimension>,
});

section!(CompareSettings at compare, "The other side" {
    /// A data file, a scenario file, or flags in quotes to lay over this scenario
    #[arg(long, value_name = "FILE|FLAGS", allow_hyphen_values = true, value_parser = read_pin)]
    with as WITH: Option<Deferred<Pin>>,
    /// The other side's population
    #[arg(long, value_name = "P")]
    with_population as WITH_POPULATION: Option<Populations>,
    /// The other side's sex
    #[arg(long, value_name = "S")]
    with_sex as WITH_SEX: Option<Sex>,
    /// The other side's year or years
    #[arg(long, visible_alias = "with-year", value_name = "RANGE")]
    with_years as WITH_YEARS: Option<Span>,
});
