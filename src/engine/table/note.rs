//! What had to be assumed in making a table continuous.

use derive_more::Display;

use super::Band;

#[derive(Clone, Debug, Display, PartialEq)]
pub enum GraduationNote {
    #[display(
        "no Kannisto force fits the open group {start}+ (death rate {rate:.3}), so its force is \
         held constant"
    )]
    NoKannistoFit { start: u32, rate: f64 },
    #[display(
        "the bands before {start} give no usable slope for old-age mortality, so a typical \
         {slope} a year is used"
    )]
    TypicalSlope { start: u32, slope: f64 },
    #[display(
        "the open group {start}+ has few deaths ({deaths:.0}), so its expectancy of {stated:.1} years \
         is unsure, and so is every figure: pool years or populations"
    )]
    FewInOpenGroup { start: u32, deaths: f64, stated: f64 },
    #[display(
        "the open group {start}+ has too few deaths ({deaths:.0}) to trust its expectancy of \
         {stated:.1} years, so {trend:.1} is extrapolated from the ages below: pool years or \
         populations"
    )]
    OpenGroupFromTrend { start: u32, deaths: f64, stated: f64, trend: f64 },
    #[display(
        "ax {years} at age {band} lies within half a month of the band's edge, and is only \
         approached"
    )]
    AxAtEdge { band: Band, years: f64 },
    #[display(
        "the last band has few deaths, so from {end} on the causes have the shares that they have \
         from {from} to {end}"
    )]
    SharesPooled { from: u32, end: u32 },
    #[display(
        "the first band, {band}, does not set infants apart, so {:.0}% of its deaths are taken \
         to be theirs",
        100.0 * share
    )]
    InfantShare { band: Band, share: f64 },
    #[display(
        "the data end at age {end} with {:.1}% alive; mortality from there to {limit} is \
         extrapolated",
        100.0 * alive
    )]
    Extrapolated { end: u32, alive: f64, limit: u32 },
}
