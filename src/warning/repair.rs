//! What was assumed or mended in one table of the data.

use derive_more::Display;

use crate::engine::table::Band;
use crate::names::list;
use crate::text::brief;

#[derive(Clone, Debug, Display, PartialEq)]
pub enum Repair {
    #[display("the last age, {_0}, is taken as the open group {_0}+")]
    LastAgeOpen(u32),
    #[display(
        "this is a select table, of which the ultimate rates are used wherever no duration is given"
    )]
    UltimateRates,
    #[display("the rates were multiplied by their exposures, which gives the deaths")]
    RatesTimesExposures,
    #[display("--shares is not used: the causes already sum to {_0}")]
    SharesUnused(&'static str),
    #[display("all die at the last age, so the table ends there; write {_0}+ for an open group")]
    LastAgeEnds(u32),
    #[display(
        "the row for age 0 is taken to cover 0-4; if it holds only infants, the row for 1-4 is \
         missing"
    )]
    FirstRowCoversFiveYears,
    #[display(
        "the row for age {} (line {line}) is taken to cover {band}, wider than the bands before \
         it; check that no row is missing",
        band.start
    )]
    WideRow { band: Band, line: u64 },
    #[display("the rates give out at the oldest ages, so {_0} is taken as the open group")]
    RatesGiveOut(Band),
    #[display(
        "there is no row for all causes, so nothing shows whether the causes listed are complete"
    )]
    NoAllCauseRow,
    #[display("only the ages {_0} have more than a sliver of exposure, so the table has those")]
    AgesUnexposed(Band),
    #[display(
        "{count} combinations of age and cause have no row (the first is {cause} at age {age}): \
         they were taken as no deaths"
    )]
    AbsentRows { count: usize, cause: String, age: String },
    #[display(
        "{count} suppressed cells (1 to {most} deaths) were filled with equal parts of what their \
         total leaves, or with {} where there is no total",
        (1.0 + most) / 2.0
    )]
    Suppressed { count: usize, most: f64 },
    #[display(
        "{_0} cells with no figure were taken as 0, since their totals leave nothing for them"
    )]
    BlanksAreZero(usize),
    #[display(
        "the age groups overlap, so the finest {used} of the {all} that cover all ages are used"
    )]
    FinestAges { used: usize, all: usize },
    #[display("{_0} parts of the first year of life were added up")]
    InfantsJoined(usize),
    #[display("nobody is left after age {_0}, so the rows after it were left out")]
    RowsAfterEnd(String),
    #[display("the exposure is the mean of the populations at the start and the end of the year")]
    MeanOfStocks,
    #[display(
        "the exposure is the population on one day, at the {_0} of the year; with the day at the \
         other end too, it would be their mean"
    )]
    OneStock(&'static str),
    #[display("the exposures of {_0} years were added up, to match the deaths")]
    ExposuresSummed(usize),
    #[display(
        "the totals have {} deaths beyond their causes, which were put under '{cause}'",
        brief(*deaths)
    )]
    Remainder { deaths: f64, cause: String },
    #[display("the totals are above the sum of their causes, and the rest was put under '{_0}'")]
    RateRemainder(String),
    #[display(
        "figures are missing for {}, whose deaths stay in the rest of the total",
        crate::names::list(_0, 4)
    )]
    Unpublished(Vec<String>),
    #[display("the total for {cause} is {stated} and its ages sum to {sum}; the ages are used")]
    TotalDiffers { cause: String, stated: f64, sum: f64 },
    #[display(
        "the total exposure is {stated} but its ages sum to {}; the ages are used",
        brief(*sum)
    )]
    TotalExposureDiffers { stated: f64, sum: f64 },
    #[display("{} deaths of unknown age were spread over the ages in proportion", brief(*_0))]
    UnknownAges(f64),
    #[display("ax is below 1 in every wide band, so it was taken as a fraction of the band")]
    AxAsFraction,
    #[display(
        "with no lx or exposure column, the causes were taken for life-table deaths and not \
         observed counts; if they are counts, add exposures"
    )]
    TakenForLifeTable,
    #[display(
        "{place}: no cause has any deaths to split by, so the shares of all ages together are \
         used"
    )]
    NoShares { place: String },
    #[display(
        "the causes differ from {column} by up to {} (age {age}), which is rounding; the causes \
         are used",
        brief(*gap)
    )]
    Rounding { column: &'static str, gap: f64, age: String },
    #[display("deaths were merged to the exposures' age bands, which end in {_0}")]
    MergedToExposures(Band),
    #[display("the starting population is in age bands, which were split evenly into single years")]
    PeopleInBands,
    #[display(
        "the total for both sexes has {total:.0} deaths but the sexes sum to {sum:.0}; the total \
         is used"
    )]
    SexesDiffer { total: f64, sum: f64 },
    #[display(
        "the pooled tables have different age bands, so they were merged to those they share, \
         ending in {_0}"
    )]
    PooledBands(Band),
    #[display("the {_0} pooled tables have no exposures to weight them by, so each counts equally")]
    PooledEqually(usize),
    #[display(
        "the years after {_0} lack exposures or the chosen tables, so {_0} is the latest that can \
         be used"
    )]
    LatestUsableYear(i32),
    #[display(
        "age bands differ between the years, or lack deaths or exposure at the top, so they were \
         merged to {count} bands ending in {last}"
    )]
    SeriesBands { count: usize, last: Band },
    #[display(
        "ages with no exposure, or an open group with no deaths, were merged downwards into {}",
        list(_0, 6)
    )]
    MergedDownwards(Vec<Band>),
    #[display(
        "deaths were smoothed over age with a Gaussian kernel of {years} years, leaving out age 0 \
         and the open group"
    )]
    Smoothed { years: f64 },
    #[display(
        "the death rate at age {band} is {rate:.2} a year: check that exposures are person-years, \
         not thousands"
    )]
    HighRate { band: Band, rate: f64 },
    #[display("ax at age {_0} would give a probability above 1, so a graduated value is used")]
    AxTooLarge(Band),
}
