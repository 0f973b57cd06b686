//! What the analyses give. Each result has the fields of its command's JSON, under the same names.

pub use crate::analysis::book::{
    AgeValue, BookValues, Capital, CashFlow, Change, Duration, GroupValue, PolicyValue,
    PolicyValues, ShockChange, Subtotal, TableUsed,
};
pub use crate::analysis::compare::{
    AgePart, CauseExcess, CausePart, ComparedDeaths, Difference, DifferenceIntervals, SideDeaths,
};
pub use crate::analysis::curves::Curves;
pub use crate::analysis::deaths::{AgeDeaths, CauseDeaths, DeathsAYear};
pub use crate::analysis::fit::{FittedRates, IndependenceTest, LawFit, Parameter};
pub use crate::analysis::forecast::{
    AgeParameters, BacktestScore, BacktestYear, CauseModel, CauseShares, FittedModels,
    ForecastRates, ForecastYear, MortalityForecast, PeriodFigures, PredictionInterval,
    RollingScore, ShareTrend, YearParameters,
};
pub use crate::analysis::gains::{Elimination, Gains};
pub use crate::analysis::liability::{Liabilities, LiableShare, SurvivalRow};
pub use crate::analysis::logit::{
    FitError, LogitCoefficient, LogitFit, LogitShocks, NestedTest, ShockComparison, TrendRates,
    TrendYear,
};
pub use crate::analysis::pins::Pinned;
pub use crate::analysis::price::{
    ContractPrices, ContractValues, IssueAge, Prices, Product, ProductPrice,
};
pub use crate::analysis::project::{
    ComparedFigures, ComparedYear, PeopleByAge, ProjectedYear, Projection, Totals,
};
pub use crate::analysis::run::{
    AgeGain, Breakdown, CauseGain, CohortBreakdown, Gain, Spreads, YearsLost,
};
pub use crate::analysis::stress::{Stress, Stresses};
pub use crate::analysis::sweep::{Sweep, SweepRow};
pub use crate::analysis::table::{AgeFactor, DecrementTable, LifeFunctions, TableRow};
pub use crate::analysis::target::{Attempt, CohortTarget, Target};
pub use crate::analysis::{Bounds, ByName, OtherCopula, Starts};
pub use crate::data::Sex;
pub use crate::engine::book::Payments;
pub use crate::engine::deaths::{BothSides, Deaths};
pub use crate::engine::spread::Spread;
pub use crate::engine::standard::Standard;
pub use crate::engine::table::Band;
pub use crate::engine::value::CohortFigures;
pub use crate::study::{CohortIntervals, DeathsIntervals, FigureIntervals, SamplingIntervals};
