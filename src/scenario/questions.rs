//! The settings of single commands, which a scenario file keeps too.

use super::choices::{Alternative, Benefit, Comparison, LawChoice, Terms, WantedGain};
use super::declaration::{OneOf, Scale, WhenSplit, switch, takes};
use super::file_name::FileName;
use super::flags::Pin;
use super::name::Name;
use super::section::{Section, section};
use super::value::{Deferred, Rate};
use crate::data::{Populations, Sex};
use crate::engine::copula::Family;
use crate::engine::liability::Approximation;
use crate::engine::standard::Standard;
use crate::engine::value::{Measure, WithinYear};
use crate::input::{Cells, Decimal, ESCALATIONS, LAPSES, PolicyColumn, Relabel, SPOUSE_SHARES};
use crate::names::named_enum;
use crate::span::Span;

const DEFAULT_GAIN: WantedGain = WantedGain { figure: Measure::E0, amount: 1.0 };
const SIMULATIONS: Scale = Scale::new(0.0, 20_000.0).steps(100.0, 1000.0);

section!(TableSettings at table, "Table" {
    /// Show bands of this many years, in place of the data's own
    width as WIDTH: Option<u32> => takes("YEARS").within(Scale::new(1.0, 50.0)),
    /// Give the table of those who are now of the valuation age, followed through the years ahead
    cohort as COHORT: bool => switch(),
    /// Give the factors by age for this many years from now too
    factor_years as FACTOR_YEARS: Option<u32> => takes("N").by_default("a whole lifetime with a path or an improvement, or else 0").within(Scale::AGES),
});

section!(SweepSettings at sweep, "Sweep" {
    /// The families to try
    copulas as COPULAS: Vec<Family> => takes("A,B").by_default("the one given by --copula, or all"),
    /// The values of tau to try
    taus as TAUS: Vec<f64>
        => takes("X,Y").by_default("the one given by --tau, or 11 from -0.91 to 0.91"),
});

section!(GainsSettings at gains, "Gains" {
    /// Eliminate every combination of these causes, not each cause alone
    combine as COMBINE: Vec<Name> => takes("A,B").also_called("causes"),
});

section!(TargetSettings at target, "Target" {
    /// The cause whose factor is sought
    cause as CAUSE: Option<Name> => takes("CAUSE"),
    /// The gain wanted in e0, e65, ex or annuity
    gain as GAIN: Option<Deferred<WantedGain>> = Deferred::Read(DEFAULT_GAIN) => takes("FIGURE=X"),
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
    /// The death benefit, or one cause's as CAUSE=AMOUNT
    benefit as BENEFIT: Vec<Deferred<Benefit>>
        => takes("[CAUSE=]AMOUNT").repeatable().by_default("1"),
    /// The age at which cover and payments end
    to_age as TO_AGE: Option<f64>
        => takes("AGE").by_default("for life").within(Scale::AGES).one_of(OneOf::EndOfCover),
    /// The years that cover and payments last, after any deferral
    term as TERM: Option<f64> => takes("YEARS").within(Scale::AGES).one_of(OneOf::EndOfCover),
    /// The years before cover and payments begin
    defer as DEFER: Option<f64> = 0.0 => takes("YEARS").within(Scale::AGES),
    /// The years from issue for which premiums are paid
    premium_term as PREMIUM_TERM: Option<f64>
        => takes("YEARS").by_default("to the end of cover").within(Scale::AGES),
    /// Payments a year, from 1 to 12
    per_year as PER_YEAR: Option<u32> = 1
        => takes("N").within(Scale::new(1.0, 12.0).steps(1.0, 11.0)),
    /// The years to the first date of payment
    first_payment as FIRST_PAYMENT: Option<f64> => takes("YEARS").by_default("now for premiums, and the start of cover for the annuity").within(Scale::AGES.steps(0.25, 1.0)),
    /// What the annuities rise by each year, such as 3%
    escalation as ESCALATION: Option<Rate> = Rate(0.0) => takes("RATE").within(Scale::new(ESCALATIONS.least, ESCALATIONS.most).steps(0.0025, 0.01).advice("; three percent is 0.03 or 3%")),
    /// The share of policies that lapse each year, such as 5%
    lapse as LAPSE: Option<Rate> = Rate(0.0) => takes("RATE").within(Scale::new(LAPSES.least, LAPSES.most).steps(0.005, 0.05).advice("; five percent is 0.05 or 5%")),
    /// The whole years since selection, for a table with select rates
    duration as DURATION: Option<u32> => takes("YEARS").by_default("ultimate rates").within(Scale::AGES),
    /// The spouse's annuity once the member has died, as a share of the member's
    spouse_share as SPOUSE_SHARE: Option<Rate> => takes("SHARE").within(Scale::new(SPOUSE_SHARES.least, SPOUSE_SHARES.most).steps(0.05, 0.25).advice("; a half is 0.5 or 50%")),
    /// The spouse's age
    spouse_age as SPOUSE_AGE: Option<f64> => takes("AGE").within(Scale::AGES),
    /// The spouse's sex
    spouse_sex as SPOUSE_SEX: Option<Sex> => takes("S").by_default("the other"),
    /// When the death benefit is paid: immediately, end-of-period or end-of-year
    paid as PAID: Option<Payment> = Payment::Immediately => takes("WHEN"),
    /// Deaths between birthdays: smooth (the table's own curve) or uniform
    within_year as WITHIN_YEAR: Option<WithinYear> = WithinYear::Smooth => takes("RULE"),
    /// The issue ages to compare, in steps of five years
    issue_ages as ISSUE_AGES: Option<Span> = Span { first: 20, last: 90 } => takes("RANGE"),
});

section!(BookSettings at book, "Book" {
    /// A file of policies, laid out like `decrement examples synthetic-book`
    policies as POLICIES: Option<FileName> => takes("FILE"),
    /// Value every policy at its own age however many there are, with no grid of ages
    exact as EXACT: bool => switch(),
    /// Say what a column of the policies holds, such as annuity=Pension or ignore=Issued
    policies_column as POLICIES_COLUMN: Vec<PolicyColumn> => takes("ROLE=HEADING"),
    /// The workbook's sheet of policies, by name or number
    policies_sheet as POLICIES_SHEET: Option<String>
        => takes("NAME").by_default("the only one"),
    /// The block of cells that has the policies, such as A5:H110
    policies_cells as POLICIES_CELLS: Option<Cells> => takes("BLOCK"),
    /// Read a label or a heading of the policies as another, such as Total=ignore
    policies_label as POLICIES_LABEL: Vec<Relabel> => takes("OLD=NEW"),
    /// The policies' decimal mark: point or comma
    policies_decimal as POLICIES_DECIMAL: Option<Decimal>
        => takes("MARK").by_default("detected"),
});

section!(FitSettings at fit, "Fit" {
    /// A cause's law: exponential, gompertz, makeham or weibull
    law as LAW: Vec<Deferred<LawChoice>> => takes("CAUSE=LAW").repeatable().by_default("gompertz"),
});

section!(LiabilitySettings at liability, "Liability" {
    /// The cause, or several whose liabilities are independent
    cause as CAUSE: Vec<Name> => takes("CAUSE"),
    /// How net probabilities are found: 5.5, 5.4 or proportional
    equation as EQUATION: Option<Approximation> = Approximation::Official => takes("NAME"),
});

section!(LogitSettings at logit, "Logit" {
    /// A smaller or larger formula to test this one against
    against as AGAINST: Option<Deferred<Terms>> => takes("TERMS"),
    /// The years to project beyond the data
    outlook as OUTLOOK: Option<u32> = 5 => takes("YEARS").within(Scale::new(0.0, 100.0)),
    /// Copulas to set the shocks beside
    compare as COMPARE: Vec<Deferred<Comparison>>
        => takes("FAMILY:TAU").by_default("independent, clayton:0.33 and clayton:0.9"),
});

section!(HorizonSettings at horizon, "Horizon" {
    /// The last year
    to as TO: Option<i32>
        => takes("YEAR").by_default("30 years after the data").within(Scale::YEARS),
    /// The year in which the shocks begin
    shock_from as SHOCK_FROM: Option<i32>
        => takes("YEAR")
            .by_default("the first shown; in a forecast, as if they had always been there")
            .within(Scale::YEARS),
});

section!(ForecastSettings at forecast, "Forecast" {
    /// Simulate this many paths, for 80% and 95% intervals
    paths as PATHS: Option<u32> = 0 => takes("N").within(SIMULATIONS),
    /// Refit to this many Poisson resamples, adding parameter error to the intervals
    bootstrap as BOOTSTRAP: Option<u32> = 0 => takes("N").within(SIMULATIONS),
    /// The seed of the simulation
    seed as SEED: Option<u32> = 1 => takes("N").within(Scale::new(0.0, u32::MAX as f64)),
    /// Fit up to this year, and score the forecast against the years after it
    backtest as BACKTEST: Option<i32> => takes("YEAR").within(Scale::YEARS),
    /// Score every model from every origin in the data, one to ten years ahead
    rolling as ROLLING: bool => switch(),
    /// The cause whose parameters and residuals are drawn
    cause as CAUSE: Option<Name> => takes("CAUSE").by_default("the first"),
});

section!(ProjectSettings at project, "Projection" {
    /// A file of the population by sex and age, with fertility and migration
    start as START: Option<FileName> => takes("FILE").by_default("the data's own people"),
    /// The year whose 1 January the projection starts from
    from as FROM: Option<i32>
        => takes("YEAR").by_default("the file's first after the data").within(Scale::YEARS),
    /// Copulas under which to project again, side by side, such as frank:0.2,frank:0.5
    compare as COMPARE: Vec<Deferred<Comparison>> => takes("FAMILY:TAU"),
    /// Shocks to project one at a time, side by side, such as respiratory=0.5
    across as ACROSS: Vec<Alternative>
        => takes("CAUSE=FACTOR").repeatable().when_split(WhenSplit::AllParts),
    /// Births each year, in place of the file's fertility
    births as BIRTHS: Option<f64>
        => takes("N").within(Scale::new(0.0, 1e9).steps(1000.0, 10_000.0)),
});

section!(RunSettings at run, "Comparison" {
    /// A scenario to set beside this one: a scenario file, or flags in quotes to lay over this one
    pin as PIN: Vec<Deferred<Pin>> => takes("FILE|FLAGS"),
    /// Add 95% intervals for the sampling error in the deaths
    interval as INTERVAL: bool => switch(),
    /// Count the years lost before this age
    lost_before as LOST_BEFORE: Option<f64> = 75.0 => takes("AGE").within(Scale::AGES),
});

named_enum! {
    /// What tells one table of the data from another.
    pub enum Dimension ("key to group by") {
        Population = "population",
        Sex = "sex",
        Year = "year" | "years",
    }
}

section!(CountSettings at counts, "Deaths a year" {
    /// The population that rates are standardised to: european, who or us
    standard as STANDARD: Option<Standard> = Standard::European => takes("NAME"),
});

section!(StrataSettings at strata, "Many tables" {
    /// Answer for each population, sex or year: any of the three, as in sex,year
    by as BY: Vec<Dimension> => takes("KEYS"),
});

section!(BatchSettings at batch, "Many scenarios" {
    /// A table of scenarios to set side by side: a `name`, and a column for each flag that varies
    scenarios as SCENARIOS: Option<FileName> => takes("FILE"),
});

impl RunSettings {
    /// For a command that takes pins, and none of the other flags of `run`.
    pub const PINS: Section = Section { settings: &[&Self::PIN], ..Self::SECTION };
}

section!(CompareSettings at compare, "The other side" {
    /// A data file, a scenario file, or flags in quotes to lay over this scenario
    with as WITH: Option<Deferred<Pin>> => takes("FILE|FLAGS"),
    /// The other side's population
    with_population as WITH_POPULATION: Option<Populations> => takes("P"),
    /// The other side's sex
    with_sex as WITH_SEX: Option<Sex> => takes("S"),
    /// The other side's year or years
    with_years as WITH_YEARS: Option<Span> => takes("RANGE").also_called("with-year"),
    /// Add 95% intervals for the sampling error in both sides' deaths
    interval as INTERVAL: bool => switch(),
});
