//! The settings that every command shares. Each field is at once a flag and a key of the
//! scenario file, under the same name, and its comment is the help for both.

use super::choices::{ClusterChoice, Correlation, Group, Terms};
use super::name::Name;
use super::setting::{AnySetting, Scale, Section, Setting, SettingId, Slot, section};
use super::shock::NewCause;
use super::value::{Deferred, Rate};
use crate::data::{Populations, Sex};
use crate::engine::copula::{DEFAULT_DF, DF_LIMITS, Family, Strength};
use crate::engine::discount::Discount;
use crate::engine::forecast::JumpOff;
use crate::engine::logit::Method;
use crate::engine::shock::Basis;
use crate::engine::table::{Bandwidth, Closure, DEFAULT_LIMIT, MAX_AGE};
use crate::engine::value::{RETIREMENT, Valuation};
use crate::input::{Decimal, DurationUnit, Figures, Filter, NamedColumn, Probabilities, WholeAges};
use crate::names::{Named, either, named_enum};
use crate::span::Span;

/// The lower limit itself is not allowed.
const DEGREES_OF_FREEDOM: Scale = Scale::new(2.000_001, DF_LIMITS.most).steps(0.5, 5.0);
const INTEREST_RATES: Scale =
    Scale::new(-0.9, 1.0).steps(0.0025, 0.01).advice(" (-90% to 100%); four percent is 0.04 or 4%");
const FORCES_OF_INTEREST: Scale = Scale::new(-2.0, 1.0).steps(0.0025, 0.01);
const IMPROVEMENTS: Scale =
    Scale::new(-0.1, 0.2).steps(0.0025, 0.01).advice("; one and a half percent is 0.015 or 1.5%");
const DAMPING_FACTORS: Scale =
    Scale::new(0.0, 1.0).steps(0.01, 0.1).advice(", where 1 is no damping");

section!(DataSettings at data, "Data" {
    #[arg(skip)]
    source as SOURCE: Option<String>,
    /// The population to use, or a comma list (or `all`) to pool
    #[arg(long, value_name = "P")]
    population as POPULATION: Option<Populations>,
    /// female, male or total [default: all sexes pooled]
    #[arg(long, value_name = "S")]
    sex as SEX: Option<Sex>,
    /// A year, or a range such as 2010-2012 [default: the latest, or all for a trend or forecast]
    #[arg(long, visible_alias = "year", value_name = "RANGE")]
    years as YEARS: Option<Span>,
    /// The ages to use, such as 55-89
    #[arg(long, value_name = "RANGE")]
    ages as AGES: Option<Span>,
    /// Pool the ages into bands this many years wide, keeping age 0 apart
    #[arg(long, value_name = "N")]
    bands as BANDS: Option<u32>; Scale::new(1.0, 50.0),
    /// Keep these causes, and pool all the rest as `other`
    #[arg(long, value_name = "A,B")]
    keep as KEEP: Vec<Name>,
    /// Merge causes (NAME=A+B), or take ICD-10 codes out of their chapter (lung=C33-C34)
    #[arg(long, value_name = "NAME=A+B")]
    group as GROUP: Vec<Group>,
    /// Take a cause out of the one that holds it, as naming it in any other flag does
    #[arg(long, value_name = "CAUSE", hide_short_help = true)]
    split as SPLIT: Vec<Name>,
    /// A file of exposures published apart from the deaths
    #[arg(long, value_name = "FILE")]
    exposures as EXPOSURES: Option<String>,
    /// Your own all-cause table, which sets the level of mortality; DATA gives the mix of causes
    #[arg(long, value_name = "FILE")]
    base as BASE: Option<String>,
    /// What the base's figures are, where it does not say: qx, mx, lx or dx
    #[arg(long, value_name = "KIND", hide_short_help = true)]
    base_measure as BASE_MEASURE: Option<Figures>,
    /// What the base's rates or probabilities are out of, such as 1000, where it does not say
    #[arg(long, value_name = "N", hide_short_help = true)]
    base_per as BASE_PER: Option<f64>; Scale::new(1.0, 1e9),
    /// The cause columns only split the deaths that lx implies
    #[arg(long)]
    shares as SHARES: bool,
    /// What whole ages of individual lives are: exact or last-birthday [default: exact]
    #[arg(long, value_name = "READING", hide_short_help = true)]
    whole_ages as WHOLE_AGES: Option<WholeAges>,
    /// How the open group is extended: observed, kannisto or constant [default: observed]
    #[arg(long, value_name = "RULE")]
    closure as CLOSURE: Option<Closure> = Closure::Observed,
    /// Smooth deaths over age: auto, or a bandwidth in years
    #[arg(long, value_name = "auto|H")]
    smooth as SMOOTH: Option<Bandwidth>,
    /// The limiting age, at which any survivors die [default: 120, or the table's end if later]
    #[arg(long, value_name = "AGE")]
    limit as LIMIT: Option<u32> = DEFAULT_LIMIT; Scale::new(50.0, MAX_AGE as f64),
    /// The workbook's sheet, by name or number [default: the first with a table, and its like]
    #[arg(long, value_name = "NAME")]
    sheet as SHEET: Option<String>,
    /// Say what a column holds, such as age=Alter or ignore=Remarks
    #[arg(long, value_name = "ROLE=HEADING")]
    column as COLUMN: Vec<NamedColumn>,
    /// Read only the rows with this value, such as resid=TOT_IN
    #[arg(long, value_name = "HEADING=VALUE")]
    r#where as WHERE: Vec<Filter>,
    /// What the figures are, where the file does not say: deaths, dx, lx, qx or mx
    #[arg(long, value_name = "KIND", hide_short_help = true)]
    measure as MEASURE: Option<Figures>,
    /// What rates or probabilities are out of, such as 100000, where the file does not say
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    per as PER: Option<f64>; Scale::new(1.0, 1e9),
    /// What columns of q by decrement are: crude or single [default: crude]
    #[arg(long, value_name = "KIND", hide_short_help = true)]
    probabilities as PROBABILITIES: Option<Probabilities>,
    /// What the durations of individual lives are in: days, months or years
    #[arg(long, value_name = "UNIT", hide_short_help = true)]
    duration_unit as DURATION_UNIT: Option<DurationUnit>,
    /// The cause or status of individual lives who left alive
    #[arg(long, value_name = "CODE", hide_short_help = true)]
    alive as ALIVE: Vec<String>,
    /// The file's encoding, such as windows-1250 [default: detected]
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    encoding as ENCODING: Option<String>,
    /// The file's decimal mark: point or comma [default: detected]
    #[arg(long, value_name = "MARK", hide_short_help = true)]
    decimal as DECIMAL: Option<Decimal>,
});

impl DataSettings {
    /// The causes that are kept or grouped.
    pub fn members_mut(&mut self) -> Vec<&mut Name> {
        self.keep.iter_mut().chain(self.group.iter_mut().flat_map(Group::causes_mut)).collect()
    }
}

section!(DependenceSettings at dependence, "Dependence" {
    /// The family of copulas
    #[arg(long, value_name = "NAME", help = either(Family::ALL))]
    copula as COPULA: Option<Family>,
    /// Kendall's tau for all pairs: 0 is no association, 1 is lifetimes in lockstep
    #[arg(long, value_name = "X", allow_hyphen_values = true, conflicts_with_all = ["spearman", "param"])]
    tau as TAU: Option<f64>,
    /// Spearman's rho for all pairs: the correlation of the lifetimes' ranks
    #[arg(long, value_name = "X", allow_hyphen_values = true, conflicts_with = "param")]
    spearman as SPEARMAN: Option<f64>,
    /// The family's own parameter for all pairs: theta, or the correlation
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    param as PARAM: Option<f64>,
    /// Degrees of freedom of t: fewer make the extremes more dependent [default: 3]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    df as DF: Option<f64> = DEFAULT_DF; DEGREES_OF_FREEDOM,
    /// Causes that share risk factors, with their own Kendall's tau; repeatable
    #[arg(long, value_name = "A+B=TAU")]
    cluster as CLUSTER: Vec<ClusterChoice>,
    /// One correlation of gaussian or t; other pairs take the strength above, or 0
    #[arg(long, value_name = "A:B=X")]
    corr as CORR: Vec<Correlation>,
    /// If the correlations are not positive definite, use the nearest that are
    #[arg(long)]
    nearest_corr as NEAREST_CORR: bool,
    /// Keep a cause outside the copula
    #[arg(long, value_name = "CAUSE")]
    independent as INDEPENDENT: Vec<Name>,
});

section!(StressSettings at stress, "Shocks" {
    /// What a shock multiplies: q, force, odds or observed [default: q]
    #[arg(long, value_name = "BASIS")]
    basis as BASIS: Option<Basis> = Basis::Q,
    /// Start the shocks at the valuation age, for a life that exists today, and not at birth
    #[arg(long)]
    from_now as FROM_NOW: bool,
    /// A named stress, such as sii-mortality or pandemic; `decrement stress` shows them all
    #[arg(long, value_name = "NAME")]
    preset as PRESET: Vec<Name>,
    /// A file of further presets
    #[arg(long, value_name = "FILE", hide_short_help = true)]
    presets as PRESETS: Option<String>,
    /// A new independent cause with its one-year probabilities, such as flu=0.001@20,0.02@85
    #[arg(long, value_name = "NAME=Q")]
    new_cause as NEW_CAUSE: Vec<NewCause>,
});

section!(ValuationSettings at valuation, "Valuation" {
    /// The yearly rate of interest, such as 0.04 or 4% [default: 4%]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, conflicts_with = "force_of_interest")]
    interest as INTEREST: Option<Rate> = Rate(0.04); INTEREST_RATES,
    /// The force of interest, in place of a yearly rate
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    force_of_interest as FORCE_OF_INTEREST: Option<Rate>; FORCES_OF_INTEREST,
    /// A file of yearly spot rates, in columns `term` and `rate`, in place of one rate
    #[arg(long, value_name = "FILE", conflicts_with_all = ["interest", "force_of_interest"])]
    curve as CURVE: Option<String>,
    /// The valuation age, at which timed shocks also start [default: 65]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    age as AGE: Option<f64> = RETIREMENT; Scale::AGES,
    /// In `book` and `price`, how far mortality falls each year from now, such as 1.5% [default: 0]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true)]
    improve as IMPROVE: Option<Rate> = Rate(0.0); IMPROVEMENTS,
});

named_enum! {
    pub enum ForecastModel ("model") {
        LeeCarter = "lee-carter" | "lc",
        LiLee = "li-lee" | "ll",
        Shares = "shares",
    }
}

section!(ModelSettings at models, "Trend and forecast models" {
    /// Take the forecast for this year as the table
    #[arg(long, value_name = "YEAR", conflicts_with = "trend_year")]
    forecast_year as FORECAST_YEAR: Option<i32>; Scale::YEARS,
    /// Take the logit model's fitted or projected rates for this year as the table
    #[arg(long, value_name = "YEAR")]
    trend_year as TREND_YEAR: Option<i32>; Scale::YEARS,
    /// The years a trend or forecast is fitted to, in place of --years
    #[arg(long, value_name = "RANGE", hide_short_help = true)]
    fit_years as FIT_YEARS: Option<Span>,
    /// Leave these years out of a trend or forecast, such as 2020-2021
    #[arg(long, value_name = "RANGE", value_delimiter = ',')]
    skip_years as SKIP_YEARS: Vec<Span>,
    /// shares (the total, shared out: the best in backtests), lee-carter or li-lee [default: li-lee
    /// if there are several populations, or else lee-carter]
    #[arg(long, value_name = "NAME")]
    model as MODEL: Option<ForecastModel>,
    /// Forecast from the last year's fitted or observed rates [default: fitted]
    #[arg(long, value_name = "RATES")]
    jump_off as JUMP_OFF: Option<JumpOff> = JumpOff::Fitted,
    /// Shrink each year's rise in a rate by this factor, such as 0.9 [default: 1, none]
    #[arg(long, value_name = "X", allow_hyphen_values = true)]
    damping as DAMPING: Option<f64> = 1.0; DAMPING_FACTORS,
    /// Scale the causes so that they add up to the all-cause forecast
    #[arg(long)]
    scale_to_all_cause as SCALE_TO_ALL_CAUSE: bool,
    /// Fit the logit model by mle (multinomial likelihood) or ols (log-odds) [default: mle]
    #[arg(long, value_name = "NAME")]
    method as METHOD: Option<Method> = Method::Likelihood,
    /// The logit model's terms, from cause, age, t and log(t) [default: cause:age + cause:age:t]
    #[arg(long, value_name = "TERMS")]
    formula as FORMULA: Option<Deferred<Terms>> = Deferred::Read(Terms::default()),
});

impl ModelSettings {
    pub fn shares_out(&self) -> bool {
        self.model == Some(ForecastModel::Shares)
    }
}

impl DependenceSettings {
    /// The ways to give the strength for all pairs.
    pub const STRENGTHS: &[&dyn AnySetting] = &[&Self::TAU, &Self::SPEARMAN, &Self::PARAM];

    pub fn strength(&self) -> Option<Strength> {
        let by_rank = self.tau.map(Strength::Tau).or(self.spearman.map(Strength::Spearman));
        by_rank.or(self.param.map(Strength::Parameter))
    }

    pub fn set_strength(&mut self, strength: Strength) {
        (self.tau, self.spearman, self.param) = match strength {
            Strength::Tau(tau) => (Some(tau), None, None),
            Strength::Spearman(rho) => (None, Some(rho), None),
            Strength::Parameter(value) => (None, None, Some(value)),
        };
    }

    /// The same causes, all joined alike by one family at one tau.
    pub fn with(&self, family: Family, tau: f64) -> Self {
        Self {
            copula: Some(family),
            tau: Some(tau),
            df: self.df.filter(|_| family.has_df()),
            independent: self.independent.clone(),
            ..Self::default()
        }
    }
}

impl ValuationSettings {
    /// The yearly rate, whichever way it was given.
    pub fn rate(&self) -> f64 {
        match self.force_of_interest {
            Some(Rate(force)) => force.exp_m1(),
            None => self.interest().0,
        }
    }

    pub fn force(&self) -> f64 {
        match self.force_of_interest {
            Some(Rate(force)) => force,
            None => self.rate().ln_1p(),
        }
    }

    /// At the flat rate.
    pub fn resolve(&self) -> Valuation {
        Valuation { age: self.age(), discount: Discount::flat(self.force()) }
    }
}
