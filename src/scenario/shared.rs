//! The settings that every command shares. Each field is at once a flag and a key of the
//! scenario file, under the same name, and its comment is the help for both.

use super::by_sex::{BySex, Improve};
use super::choices::{ClusterChoice, Correlation, Group, PresetName, Terms, WantedRatio};
use super::declaration::{OneOf, Scale, WhenSplit, argument, switch, takes};
use super::file_name::FileName;
use super::like::Like;
use super::name::Name;
use super::section::section;
use super::shock::NewCause;
use super::value::{Deferred, Rate};
use crate::data::{Populations, Sex};
use crate::engine::copula::{DEFAULT_DF, DF_LIMITS, Family, Strength};
use crate::engine::discount::Discount;
use crate::engine::forecast::JumpOff;
use crate::engine::logit::Method;
use crate::engine::path::Path;
use crate::engine::shock::Basis;
use crate::engine::table::{Bandwidth, Closure, DEFAULT_LIMIT, MAX_AGE};
use crate::engine::value::{RETIREMENT, Valuation};
use crate::input::{
    Cells, CurveColumn, CurveRates, Decimal, DurationUnit, Figures, Filter, NamedColumn, PartOf,
    Probabilities, Relabel, WholeAges,
};
use crate::names::{Named, either, named_enum};
use crate::span::Span;

/// The lower limit itself is not allowed.
const DEGREES_OF_FREEDOM: Scale = Scale::new(2.000_001, DF_LIMITS.most).steps(0.5, 5.0);
const INTEREST_RATES: Scale =
    Scale::new(-0.9, 1.0).steps(0.0025, 0.01).advice(" (-90% to 100%); four percent is 0.04 or 4%");
const FORCES_OF_INTEREST: Scale = Scale::new(-2.0, 1.0).steps(0.0025, 0.01);
pub const IMPROVEMENTS: Scale =
    Scale::new(-0.1, 0.2).steps(0.0025, 0.01).advice("; one and a half percent is 0.015 or 1.5%");
const DAMPING_FACTORS: Scale =
    Scale::new(0.0, 1.0).steps(0.01, 0.1).advice(", where 1 is no damping");

section!(DataSettings at data, "Data" {
    /// DATA
    source as SOURCE: Option<FileName> => argument().for_reading(),
    /// The population to use, or a comma list (or `all`) to pool
    population as POPULATION: Option<Populations> => takes("P"),
    /// female, male or total
    sex as SEX: Option<Sex> => takes("S").by_default("all sexes pooled"),
    /// A year, or a range such as 2010-2012
    years as YEARS: Option<Span>
        => takes("RANGE").also_called("year")
            .by_default("the latest, or all for a trend or forecast"),
    /// The ages to use, such as 55-89
    ages as AGES: Option<Span> => takes("RANGE"),
    /// Pool the ages into bands this many years wide, keeping age 0 apart
    bands as BANDS: Option<u32> => takes("N").within(Scale::new(1.0, 50.0)),
    /// Keep these causes, and pool all the rest as `other`
    keep as KEEP: Vec<Name> => takes("A,B").when_split(WhenSplit::TheRest),
    /// Merge causes (NAME=A+B), or take ICD-10 codes out of their chapter (lung=C33-C34)
    group as GROUP: Vec<Group> => takes("NAME=A+B").when_split(WhenSplit::TheRest).for_reading(),
    /// Take a cause out of the one that holds it, as naming it in any other flag does
    split as SPLIT: Vec<Name> => takes("CAUSE").for_reading(),
    /// A decrement that is no death, such as a lapse; the usual words are known without this
    exit as EXIT: Vec<Name> => takes("CAUSE"),
    /// A file of exposures published apart from the deaths
    exposures as EXPOSURES: Option<FileName> => takes("FILE").for_reading(),
    /// The sheet of the workbook of exposures, by name or number
    exposures_sheet as EXPOSURES_SHEET: Option<String> => takes("NAME").for_reading(),
    /// Read only this block of the exposures, such as A5:H110
    exposures_cells as EXPOSURES_CELLS: Option<Cells> => takes("BLOCK").for_reading(),
    /// Your own all-cause table, which sets the level of mortality; DATA gives the mix of causes
    base as BASE: Vec<BySex<FileName>> => takes("[SEX=]FILE").often_one(),
    /// The year that the table, or the base, is for
    table_year as TABLE_YEAR: Option<i32> => takes("YEAR").by_default("the one that it states").within(Scale::YEARS),
    /// What the base's figures are, where it does not say: qx, mx, lx or dx
    base_measure as BASE_MEASURE: Option<Figures> => takes("KIND"),
    /// What the base's rates or probabilities are out of, such as 1000, where it does not say
    base_per as BASE_PER: Option<f64> => takes("N").within(Scale::new(1.0, 1e9)),
    /// The cause columns only split the deaths that lx implies
    shares as SHARES: bool => switch().for_reading(),
    /// What whole ages of individual lives are: exact or last-birthday
    whole_ages as WHOLE_AGES: Option<WholeAges>
        => takes("READING").by_default("exact").for_reading(),
    /// How the open group is extended: observed, kannisto or constant
    closure as CLOSURE: Option<Closure> = Closure::Observed => takes("RULE"),
    /// Smooth deaths over age: auto, or a bandwidth in years
    smooth as SMOOTH: Option<Bandwidth> => takes("auto|H"),
    /// The limiting age, at which any survivors die
    limit as LIMIT: Option<u32> = DEFAULT_LIMIT
        => takes("AGE")
            .by_default(", or the table's end if later")
            .within(Scale::new(50.0, MAX_AGE as f64)),
    /// The workbook's sheet, by name or number
    sheet as SHEET: Option<String>
        => takes("NAME").by_default("the first with a table, and its like").for_reading(),
    /// Read only this block of a sheet or a text file, such as A5:H110
    cells as CELLS: Option<Cells> => takes("BLOCK").for_reading(),
    /// Read a label or a heading as though it were another, such as Weiblich=female
    label as LABEL: Vec<Relabel> => takes("OLD=NEW").for_reading(),
    /// Say what a column holds, such as age=Alter or ignore=Remarks
    column as COLUMN: Vec<NamedColumn> => takes("ROLE=HEADING").for_reading(),
    /// Say that one cause lies within another, such as 'lung cancer=cancer'
    part_of as PART_OF: Vec<PartOf> => takes("PART=WHOLE").for_reading(),
    /// Read only the rows with this value, such as resid=TOT_IN
    r#where as WHERE: Vec<Filter> => takes("HEADING=VALUE").for_reading(),
    /// What the figures are, where the file does not say: deaths, dx, lx, qx or mx
    measure as MEASURE: Option<Figures> => takes("KIND").for_reading(),
    /// What rates or probabilities are out of, such as 100000, where the file does not say
    per as PER: Option<f64> => takes("N").within(Scale::new(1.0, 1e9)).for_reading(),
    /// What columns of q by decrement are: crude or single
    probabilities as PROBABILITIES: Option<Probabilities>
        => takes("KIND").by_default("crude").for_reading(),
    /// What the durations of individual lives are in: days, months or years
    duration_unit as DURATION_UNIT: Option<DurationUnit> => takes("UNIT").for_reading(),
    /// The cause or status of individual lives who left alive
    alive as ALIVE: Vec<String> => takes("CODE").for_reading(),
    /// The file's encoding, such as windows-1250
    encoding as ENCODING: Option<String>
        => takes("NAME").by_default("detected").for_reading(),
    /// The file's decimal mark: point or comma
    decimal as DECIMAL: Option<Decimal>
        => takes("MARK").by_default("detected").for_reading(),
});

section!(DependenceSettings at dependence, "Dependence" {
    /// The family of copulas
    copula as COPULA: Option<Family> => takes("NAME").listing(|| either(Family::ALL)),
    /// Kendall's tau, how strongly the causes go together: 0 is not at all, and evidence points to 0.15 under frank
    tau as TAU: Option<f64> => takes("X").one_of(OneOf::StrengthOfDependence),
    /// Spearman's rho for all pairs: the correlation of the lifetimes' ranks
    spearman as SPEARMAN: Option<f64> => takes("X").one_of(OneOf::StrengthOfDependence),
    /// The family's own parameter for all pairs: theta, or the correlation
    param as PARAM: Option<f64> => takes("X").one_of(OneOf::StrengthOfDependence),
    /// Set tau so that those saved from this cause die of others at this multiple of the usual rate, such as cancer=1.25
    saved_ratio as SAVED_RATIO: Option<WantedRatio> => takes("CAUSE=RATIO").one_of(OneOf::StrengthOfDependence),
    /// Degrees of freedom of t: fewer make the extremes more dependent
    df as DF: Option<f64> = DEFAULT_DF => takes("X").within(DEGREES_OF_FREEDOM),
    /// Causes that share risk factors, with their own Kendall's tau
    cluster as CLUSTER: Vec<ClusterChoice> => takes("A+B=TAU").repeatable(),
    /// One correlation of gaussian or t; other pairs take the strength above, or 0
    corr as CORR: Vec<Correlation> => takes("A:B=X"),
    /// If the correlations are not positive definite, use the nearest that are
    nearest_corr as NEAREST_CORR: bool => switch(),
    /// Keep a cause outside the copula
    independent as INDEPENDENT: Vec<Name> => takes("CAUSE"),
});

section!(StressSettings at stress, "Shocks" {
    /// Give a cause (or `all`) the mortality of another year, sex, population or file, such as external=2010. A path may follow: all=2020/1y
    like as LIKE: Vec<Like> => takes("CAUSE=OTHER").repeatable(),
    /// What a shock multiplies: q, force, odds or observed
    basis as BASIS: Option<Basis> = Basis::Q => takes("BASIS"),
    /// Start the shocks at the valuation age, for a life that exists today, and not at birth
    from_now as FROM_NOW: bool => switch(),
    /// The path of every shock that has none of its own, such as in2y/over15y
    path as PATH: Option<Path> => takes("PATH"),
    /// A named stress, such as sii-mortality or pandemic; `decrement stress` shows them all
    preset as PRESET: Vec<PresetName> => takes("NAME"),
    /// A file of further presets
    presets as PRESETS: Option<FileName> => takes("FILE"),
    /// A new independent cause with its one-year probabilities, such as flu=0.001@20,0.02@85
    new_cause as NEW_CAUSE: Vec<NewCause> => takes("NAME=Q"),
});

section!(ValuationSettings at valuation, "Valuation" {
    /// The yearly rate of interest, such as 0.04 or 4%
    interest as INTEREST: Option<Rate> = Rate(0.04)
        => takes("RATE").within(INTEREST_RATES).one_of(OneOf::Discounting),
    /// The force of interest, in place of a yearly rate
    force_of_interest as FORCE_OF_INTEREST: Option<Rate>
        => takes("X").within(FORCES_OF_INTEREST).one_of(OneOf::Discounting),
    /// A file of yearly spot rates, in columns `term` and `rate`, in place of one rate
    curve as CURVE: Option<FileName> => takes("FILE").one_of(OneOf::Discounting),
    /// Say which column of the curve is its `term` or its `rate`, such as rate=Euro
    curve_column as CURVE_COLUMN: Vec<CurveColumn> => takes("ROLE=HEADING"),
    /// The workbook's sheet that has the curve, by name or number
    curve_sheet as CURVE_SHEET: Option<String> => takes("NAME").by_default("the only one"),
    /// The block of cells that has the curve, such as A5:B155
    curve_cells as CURVE_CELLS: Option<Cells> => takes("BLOCK"),
    /// Read a term or a heading of the curve as another, such as overnight=ignore
    curve_label as CURVE_LABEL: Vec<Relabel> => takes("OLD=NEW"),
    /// What the curve's rates are out of: 100 for percentages, or 1 for fractions
    curve_per as CURVE_PER: Option<f64>
        => takes("N").by_default("detected").within(Scale::new(1.0, 1e4)),
    /// What the curve's rates are: spot, forward, continuous or continuous-forward
    curve_rates as CURVE_RATES: Option<CurveRates> => takes("KIND").by_default("spot"),
    /// The valuation age, at which paths also start
    age as AGE: Option<f64> = RETIREMENT => takes("X").within(Scale::AGES),
    /// How mortality falls each year: a rate such as 1.5%, a file with a scale by age or by age and year, or `forecast`
    improve as IMPROVE: Vec<BySex<Improve>> => takes("[SEX=]RATE|FILE").often_one().within(IMPROVEMENTS),
    /// The year of valuation, to which --improve brings the table
    now as NOW: Option<i32> => takes("YEAR").by_default("the table's").within(Scale::YEARS),
    /// What the scale's rates are out of: 100 for percentages, or 1 for fractions
    improve_per as IMPROVE_PER: Option<f64> => takes("N").by_default("detected").within(Scale::new(1.0, 1e4)),
    /// The workbook's sheet that has the scale, by name or number
    improve_sheet as IMPROVE_SHEET: Option<String> => takes("NAME").by_default("the only one, or that of each sex"),
    /// The block of cells that has the scale, such as A2:CI103
    improve_cells as IMPROVE_CELLS: Option<Cells> => takes("BLOCK"),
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
    forecast_year as FORECAST_YEAR: Option<i32>
        => takes("YEAR").within(Scale::YEARS).one_of(OneOf::ModelledYear),
    /// Take the logit model's fitted or projected rates for this year as the table
    trend_year as TREND_YEAR: Option<i32>
        => takes("YEAR").within(Scale::YEARS).one_of(OneOf::ModelledYear),
    /// The years a trend or forecast is fitted to, in place of --years
    fit_years as FIT_YEARS: Option<Span> => takes("RANGE"),
    /// Leave these years out of a trend or forecast, such as 2020-2021
    skip_years as SKIP_YEARS: Vec<Span> => takes("RANGE"),
    /// shares (the total, shared out: the best in backtests), lee-carter or li-lee
    model as MODEL: Option<ForecastModel>
        => takes("NAME").by_default("li-lee if there are several populations, or else lee-carter"),
    /// Forecast from the last year's fitted or observed rates
    jump_off as JUMP_OFF: Option<JumpOff> = JumpOff::Fitted => takes("RATES"),
    /// Shrink each year's rise in a rate by this factor, such as 0.9
    damping as DAMPING: Option<f64> = 1.0
        => takes("X").by_default(", none").within(DAMPING_FACTORS),
    /// Scale the causes so that they add up to the all-cause forecast
    scale_to_all_cause as SCALE_TO_ALL_CAUSE: bool => switch(),
    /// Fit the logit model by mle (multinomial likelihood) or ols (log-odds)
    method as METHOD: Option<Method> = Method::Likelihood => takes("NAME"),
    /// The logit model's terms, from cause, age, t and log(t)
    formula as FORMULA: Option<Deferred<Terms>> = Deferred::Read(Terms::default())
        => takes("TERMS"),
});

impl DataSettings {
    /// The data at their own level, with no base and nothing that is said of one.
    pub fn without_base(&self) -> Self {
        Self {
            base: Vec::new(),
            base_measure: None,
            base_per: None,
            table_year: None,
            ..self.clone()
        }
    }
}

impl ModelSettings {
    pub fn shares_out(&self) -> bool {
        self.model == Some(ForecastModel::Shares)
    }

    /// Whether the table is a year of Lee-Carter or Li-Lee, which are fitted to net rates.
    pub fn is_fitted_under_copula(&self) -> bool {
        self.forecast_year.is_some() && !self.shares_out()
    }

    /// Whether the table is a year of a trend or a forecast, and not one that was observed.
    pub fn has_modelled_year(&self) -> bool {
        self.forecast_year.is_some() || self.trend_year.is_some()
    }
}

impl DependenceSettings {
    pub fn strength(&self) -> Option<Strength> {
        let by_rank = self.tau.map(Strength::Tau).or(self.spearman.map(Strength::Spearman));
        by_rank.or(self.param.map(Strength::Parameter))
    }

    pub fn set_strength(&mut self, strength: Strength) {
        self.saved_ratio = None;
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
            df: if family.has_df() { self.df } else { None },
            independent: self.independent.clone(),
            ..Self::default()
        }
    }
}

impl ValuationSettings {
    /// Those that say how the curve's file is read.
    pub const FOR_CURVE: [&'static dyn super::AnySetting; 6] = [
        &Self::CURVE_COLUMN,
        &Self::CURVE_SHEET,
        &Self::CURVE_CELLS,
        &Self::CURVE_LABEL,
        &Self::CURVE_PER,
        &Self::CURVE_RATES,
    ];

    /// Those that say how a scale's file is read.
    pub const FOR_SCALE: [&'static dyn super::AnySetting; 3] =
        [&Self::IMPROVE_PER, &Self::IMPROVE_SHEET, &Self::IMPROVE_CELLS];

    pub fn improves_by_forecast(&self) -> bool {
        self.improve.iter().any(|given| given.value == Improve::Forecast)
    }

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
        Valuation::new(self.age(), Discount::flat(self.force()))
    }
}
