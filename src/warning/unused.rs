//! Flags that were given and change nothing.

use std::fmt;

use derive_more::Display;

use crate::names::list;

/// A flag, by its name without the dashes.
#[derive(Clone, Copy, Debug, Display, PartialEq)]
#[display("--{_0}")]
pub struct Flag(pub &'static str);

#[derive(Clone, Debug, PartialEq)]
pub struct Unused {
    /// There is at least one.
    flags: Vec<Flag>,
    why: Why,
}

#[derive(Clone, Copy, Debug, Display, PartialEq)]
pub enum Why {
    #[display("this command's answer does not depend on that")]
    NotRead,
    #[display("that needs --forecast-year")]
    NoForecast,
    #[display("nothing is forecast")]
    NothingForecast,
    #[display("that needs --trend-year")]
    NoTrend,
    #[display("that needs --forecast-year or --trend-year")]
    NoModel,
    #[display("trends and forecasts are fitted to the deaths as observed")]
    FittedAsObserved,
    #[display("--fit-years chooses the years")]
    FitYears,
    #[display(
        "sampling error needs observed deaths and exposures, and a life table, rates or a model have no counts"
    )]
    NoCounts,
    #[display("the level of mortality is the base table's, which has no counts of its own")]
    Rebased,
    #[display("it needs observed deaths and exposures on both sides, over the same ages")]
    UnlikeCounts,
    #[display("one year's rates are held, and no model is fitted")]
    RatesHeld,
    #[display("both tables are solved under the scenario's copula")]
    SolvedAlike,
    #[display("nothing here goes by deaths alone, so an exit counts as any other cause does")]
    ExitLikeAnyCause,
    #[display(
        "the forecast already improves the rates; --year holds one year's, for this to improve"
    )]
    AlreadyForecast,
    #[display("--by gives each table's figures alone")]
    Grouped,
    #[display("both sides are valued alike, as the first is")]
    ValuedAlike,
    #[display("it names years that are not among those fitted")]
    NoSuchYears,
    #[display("that is for lee-carter and li-lee")]
    SharedOut,
    #[display("the forecast rates are the same either way")]
    SameRates,
    #[display("a backtest runs to the end of the data, with no shock")]
    Backtest,
    #[display("nothing is simulated without --paths or --bootstrap")]
    NoPaths,
    #[display("--bootstrap asks for more paths")]
    MoreReplicates,
    #[display("a projection needs both sexes")]
    BothSexes,
    #[display("in a projection the shocks always begin with the year --shock-from")]
    AlwaysFromNow,
    #[display("this command does not follow lives along a scale of improvement")]
    NoImprovement,
    #[display("a life table improves only with --cohort, or up to the year --now")]
    PeriodTable,
    #[display("a cohort always meets the shocks from now")]
    CohortFromNow,
    #[display("that needs --spouse-share")]
    NoSpouse,
    #[display("one table serves both sexes")]
    OneTable,
    #[display("the table has no select rates")]
    NoSelectRates,
    #[display("that needs --improve")]
    NothingImproves,
    #[display("--improve names no file")]
    NoScale,
    #[display("the rates of improvement are the same in every year, and no --now is given")]
    SameEveryYear,
    #[display("the table is for its modelled year")]
    ModelledYear,
    #[display("each shock has its own path")]
    OwnPaths,
    #[display("each policy is valued at its own age, with the shocks from now")]
    OwnAge,
    #[display("each policy takes its own sex's table")]
    OwnSex,
    #[display("a book this small is valued at its own ages anyway")]
    SmallBook,
    #[display("no --base is given")]
    NoBase,
    #[display("no --curve is given")]
    NoCurve,
    #[display("there is no shock")]
    NoShock,
    #[display("no --preset is given")]
    NoPreset,
    #[display("each shock has its own basis, or is the same on this one")]
    SameOnBasis,
    #[display("paths start at the valuation age anyway")]
    AllTimed,
    #[display("no shock starts at the valuation age")]
    NoneTimed,
    #[display("without a copula, earlier shocks do not change a life of the valuation age")]
    NoSelection,
    #[display("the factor sought takes the place of that cause's own shocks")]
    FactorSought,
    #[display("the causes are independent")]
    Independent,
    #[display("there are fewer than two causes to join")]
    NothingToJoin,
    #[display("a copula changes only shocks on the q or force basis")]
    NoNetShock,
    #[display("only the t copula has degrees of freedom")]
    NotT,
    #[display("--corr gives every pair its own")]
    EveryPairGiven,
    #[display("it has the same tau as the rest")]
    SameTau,
    #[display("one cluster holds every cause")]
    OneCluster,
    #[display("no matrix needs mending")]
    ValidMatrix,
    #[display(
        "a sweep takes --copulas and --taus, with one strength for all pairs outside clusters"
    )]
    Swept,
    #[display("--compare chooses the copulas")]
    Compared,
    #[display("the strength of dependence is what is fitted")]
    StrengthFitted,
    #[display("the table ends before that, with nobody alive")]
    TableEnds,
    #[display("this table is closed the same way without it")]
    SameClosure,
    #[display("the data have no finer ages to pool")]
    SameBands,
    #[display("this file has nothing of the kind")]
    NotInFile,
    #[display("this format holds its pages without that")]
    EveryPage,
    #[display("the name of the output file asks for a workbook")]
    Workbook,
    #[display("CSV has no title")]
    NoTitle,
    #[display("--scenarios gives each row's main figures alone")]
    Listed,
    #[display("that needs --policies")]
    NoPolicies,
    #[display("only the dashboard has themes")]
    NoDashboard,
}

impl Unused {
    /// A warning that names these flags, unless there are none.
    pub fn of(flags: Vec<Flag>, why: Why) -> Option<Self> {
        (!flags.is_empty()).then_some(Self { flags, why })
    }

    pub fn names_any(&self, flags: &[Flag]) -> bool {
        self.flags.iter().any(|flag| flags.contains(flag))
    }

    /// The same warning without the flags that are used after all.
    pub(super) fn without(mut self, used: &[Flag]) -> Option<Self> {
        self.flags.retain(|flag| !used.contains(flag));
        Self::of(self.flags, self.why)
    }
}

impl fmt::Display for Unused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.flags[..] {
            [earlier @ .., last] if !earlier.is_empty() => {
                write!(f, "{} and {last} are not used: {}", list(earlier, usize::MAX), self.why)
            }
            only => write!(f, "{} is not used: {}", list(only, 1), self.why),
        }
    }
}
