//! Doubts about the copula, the shocks and the figures that come of them.

use derive_more::Display;

use crate::engine::copula::Family;
use crate::engine::value::Measure;
use crate::names::list;
use crate::span::Span;
use crate::text::{brief, signed, significant};

#[derive(Clone, Debug, Display, PartialEq)]
pub enum Caveat {
    #[display("no strength was given for --copula {_0}, so tau is 0; set it with --tau")]
    NoStrength(Family),
    #[display(
        "under the {_0} copula the gain depends on how the other causes are grouped: try another \
         --keep, or an Archimedean copula such as frank, under which it does not"
    )]
    RestsOnGrouping(Family),
    #[display(
        "in the Gaussian and t rows the gain depends on how the other causes are grouped, and in the other rows it does not"
    )]
    RowsRestOnGrouping,

    #[display(
        "the copula differs from the model's own: its crude mortality is kept, and only shocks \
         feel the change; --population chooses another model"
    )]
    NotTheModelsCopula,
    #[display(
        "a forecast has no one table, so tau is set to give that saved ratio in the last year observed"
    )]
    RatioOfLastYear,
    #[display(
        "the correlations were not positive definite, so the nearest valid ones are used; the \
         largest change is {moved:.3}"
    )]
    NearestCorrelations { moved: f64 },

    #[display("'{_0}' is taken as the one cause of that name; to list several, repeat the flag")]
    OneNameWithComma(String),
    #[display(
        "a single knot holds at all ages; for one age write {value}@{age}-{age}, and for that age \
         on {value}@{age}+"
    )]
    SingleKnot { age: f64, value: f64 },
    #[display(
        "a shock does nothing, since its ages lie outside the table's ({first} to {limit}), before it starts or after it ends"
    )]
    ShockOutsideTable { first: u32, limit: u32 },
    #[display("the preset {preset} takes '{cause}' to be {}", list(found, 30))]
    PresetCauses { preset: String, cause: String, found: Vec<String> },
    #[display(
        "the table starts at age {_0}, so everything is conditional on that age, the copula \
         included, and there is no e0"
    )]
    Conditional(u32),
    #[display(
        "an e0 of {_0:.1} is outside what human populations have (20 to 95): see with `decrement inspect` that the file was read as meant, and that it has all causes of death"
    )]
    Inhuman(f64),
    #[display(
        "the shocks take e{} from {before:.1} to {after:.1} years, which is far from what any \
         population has: check each factor, where 0.8 is a fall of 20% and 1.2 a rise of 20%",
        brief(*age)
    )]
    AbsurdScenario { age: f64, before: f64, after: f64 },
    #[display(
        "with {deaths:.0} deaths, e{age} has a standard error of {error:.1} years: see `run --interval`, or pool years or populations"
    )]
    FewDeaths { deaths: f64, age: u32, error: f64 },
    #[display(
        "{failed} of {wanted} draws of the deaths gave no table, so the intervals are too narrow: pool years or ages"
    )]
    ReplicatesFailed { failed: usize, wanted: usize },
    #[display("these causes are on one side only, and are pooled with the rest: {}", list(_0, 8))]
    CausesPooled(Vec<String>),
    #[display(
        "these causes have no deaths on one side: {}; if that is a change of coding, pool each with its like by --group",
        list(_0, 8)
    )]
    DeathsOnOneSide(Vec<String>),
    #[display(
        "it has other causes than these data, so its remaining deaths are shared as ours are among {}",
        list(_0, 8)
    )]
    RestShared(Vec<String>),
    #[display("it starts at age {_0}, and below that nothing changes")]
    UnlikeBelow(u32),
    #[display(
        "under a copula --like gives the other table's net force, so its observed rates come back only for lives that have had it from birth; deaths a year, and any figure from now or along a path, match its counts only with independent causes"
    )]
    LikeUnderCopula,
    #[display(
        "these are period figures, in which a path starts at age {_0} and nobody younger meets it; `run` gives the cohort figures"
    )]
    PathInPeriod(f64),
    #[display("{failed} of {all} groups could not be solved, and their rows say why")]
    GroupsFailed { failed: usize, all: usize },
    #[display(
        "{failed} of {all} scenarios could not be run, and their rows say why; the first is {first}"
    )]
    RowsFailed { failed: usize, all: usize, first: String },
    #[display(
        "{count} scenarios have warnings of their own, which their rows hold in CSV and JSON; the first is {first}"
    )]
    RowNotes { count: usize, first: String },
    #[display(
        "the groups are not like for like: one is of {_0}, and another of {_1}; choose a year and a sex that all have with --years and --sex"
    )]
    UnlikeGroups(String, String),
    #[display(
        "{count} groups have warnings of their own, which their rows hold in CSV and JSON; the first is {first}"
    )]
    GroupNotes { count: usize, first: String },
    #[display("the table has ages near or past 120, so the limiting age is {_0}; --limit sets it")]
    LimitRaised(u32),
    #[display(
        "no expectancy or annuity is given from age {from} on, since it would be mostly \
         extrapolation; --base gives a table for the later ages"
    )]
    Unfounded { from: f64 },
    #[display(
        "the model was fitted to ages {_0}, so figures that use other ages are extrapolations"
    )]
    Extrapolation(Span),
    #[display(
        "the solver's check is off by {:.2}% at age {age}, which a share of {} reach; treat \
         figures for that age with care",
        100.0 * size,
        significant(*alive, 2)
    )]
    Residual { size: f64, age: f64, alive: f64 },
    #[display(
        "in {what} {:.1}% are alive at {age} and die at the limiting age, so figures are cut \
         short; --limit raises it where the table is open",
        100.0 * alive
    )]
    CutShort { what: String, age: u32, alive: f64 },
    #[display(
        "in {what} {:.1}% are alive at {age} and die at the limiting age, which is the table's \
         own end, so figures are cut short",
        100.0 * alive
    )]
    OutliveTable { what: String, age: u32, alive: f64 },
    #[display(
        "in the rows marked cut short, more than 0.1% are alive a year before the limiting age"
    )]
    RowsCutShort,
    #[display(
        "without {}, more than 0.1% are alive a year before the limiting age, so the gain is cut \
         short",
        list(_0, 4)
    )]
    GainsCutShort(Vec<String>),
    #[display(
        "A gain of {} in {figure} cannot be reached: the most that {cause} can give is {}, at a \
         factor of {factor}.",
        signed(*wanted, 3),
        signed(*most, 3)
    )]
    Unreachable { cause: String, figure: Measure, wanted: f64, most: f64, factor: f64 },
    #[display(
        "the data have no mix of causes by age past {_0}, so the base's later ages keep the last one"
    )]
    MixHeld(u32),
    #[display(
        "the scale {scale} is for {sex}s, and is used for lives that are not known to be {sex}"
    )]
    ScaleOfOneSex { scale: String, sex: String },
    #[display("the table says that it is for {stated}, and --table-year makes it {taken}")]
    YearOverruled { stated: Span, taken: i32 },
    #[display(
        "--forecast-year freezes the table of {_0} for all the years ahead; for mortality that goes on falling, add --improve forecast"
    )]
    FrozenYear(i32),
    #[display(
        "these decrements are taken to be no deaths, so no death benefit, improvement, shock on all causes or capital stress \
         touches them, though they do end an annuity or an expectancy: {}; --label gives one that is a death another name",
        list(_0, 8)
    )]
    Exits(Vec<String>),
    #[display("pin {pin} cannot be run: {reason}")]
    PinFailed { pin: String, reason: String },
    /// With the refusal that the preset met.
    #[display("{_0}")]
    PresetFailed(String),
}
