//! The rules for what figures are, where their own labels do not say.

use super::draft::{Draft, LEVELS};
use super::series::Series;
use crate::input::evidence::{Claim, Evidence, Strength};
use crate::input::grid::Ages;
use crate::input::mapping::flag;
use crate::input::options::{Figures, Options};
use crate::input::reading::Reading;
use crate::input::rounding::is_radix;
use crate::input::words::Plain;
use crate::input::words::cause::is_known;
use crate::input::words::heading::{is_of_select_rates, is_of_ultimate_rates};
use crate::input::words::measure::{Measure, Precedence};
use crate::input::words::role::ColumnRole;
use crate::input::words::vocabulary::AT_SELECTION;
use crate::names;

/// An `ax` that starts above this, and falls, is an annuity's value.
const MIN_ANNUITY: f64 = 5.0;

impl Figures {
    fn measure(self) -> Measure {
        match self {
            Self::Deaths => Measure::Deaths,
            Self::CohortDeaths => Measure::CohortDeaths,
            Self::Survivors => Measure::Survivors,
            Self::Probabilities => Measure::Probability,
            Self::Rates => Measure::Rate,
        }
    }
}

/// What a rule sees.
struct Facts<'a> {
    draft: &'a Draft,
    /// The series of which nothing is yet known.
    unstated: Vec<&'a Series>,
    options: &'a Options,
    /// In this table, another sheet or another file.
    has_exposures: bool,
}

impl Facts<'_> {
    fn are_whole(&self) -> bool {
        self.unstated.iter().all(|series| !series.profile.has_fractions)
    }

    fn are_small(&self) -> bool {
        !self.are_whole() && self.unstated.iter().all(|series| series.profile.largest <= 1.0)
    }

    fn name_a_cause(&self) -> bool {
        self.unstated.iter().flat_map(|series| series.names()).any(is_known)
    }

    fn listed(&self) -> String {
        names::list(&self.unstated.iter().map(|series| &series.heading).collect::<Vec<_>>(), 4)
    }

    /// Whether a title's rates could as well be the deaths of the exposures beside them.
    fn title_conflicts(&self) -> bool {
        let said = self.draft.context.meaning.measure;
        let speaks_of_rates = matches!(said, Some(Measure::Rate | Measure::Probability));
        speaks_of_rates && self.has_exposures && self.are_whole() && self.options.per.is_none()
    }
}

fn by_probabilities_flag(facts: &Facts<'_>) -> Option<Claim<Measure>> {
    facts.options.probabilities.map(|_| Evidence::given().shows(Measure::Probability))
}

fn by_title(facts: &Facts<'_>) -> Option<Claim<Measure>> {
    let draft = facts.draft;
    let said = draft.context.meaning.measure.filter(|&said| said != Measure::Unused)?;
    let is_by_cause = draft.has_axis(ColumnRole::Cause) || facts.name_a_cause();
    let is_of_others = if said.is_by_cause() {
        said == Measure::Rate && draft.has(Measure::Deaths)
    } else {
        is_by_cause || draft.has(said) || draft.has(Measure::Deaths)
    };
    (!draft.has_any(&LEVELS) && !is_of_others && !facts.title_conflicts())
        .then(|| Strength::Words.claim(said, "by the title", &draft.context.title))
}

fn by_per_flag(facts: &Facts<'_>) -> Option<Claim<Measure>> {
    (facts.options.per.is_some() && !facts.options.as_exposures && !facts.draft.has_any(&LEVELS))
        .then(|| Evidence::given().shows(Measure::Rate))
}

fn in_a_file_of_exposures(facts: &Facts<'_>) -> Option<Claim<Measure>> {
    let measure =
        if facts.draft.has(Measure::Exposure) { Measure::Unused } else { Measure::Exposure };
    facts
        .options
        .as_exposures
        .then(|| Strength::Given.claim(measure, "this is the file of exposures", ""))
}

fn beside_a_life_table(facts: &Facts<'_>) -> Option<Claim<Measure>> {
    (facts.draft.has_any(&LEVELS) && (!facts.has_exposures || facts.options.shares)).then(|| {
        Strength::Assumed.claim(Measure::CohortDeaths, "it stands beside a life table", "")
    })
}

fn falling_from_a_radix(facts: &Facts<'_>) -> Option<Claim<Measure>> {
    let survives = |series: &&Series| {
        series.profile.falls() && series.profile.figures().take(1).all(|first| is_radix(first, 0.0))
    };
    (!facts.has_exposures
        && !facts.draft.has(Measure::Deaths)
        && facts.unstated.iter().all(survives))
    .then(|| Strength::Figures.claim(Measure::Survivors, "it only falls, from a round number", ""))
}

fn within_one_beside_deaths(facts: &Facts<'_>) -> Option<Claim<Measure>> {
    (facts.are_small() && !facts.name_a_cause() && facts.draft.has(Measure::Deaths))
        .then(|| Strength::Figures.claim(Measure::Unused, "it stays within 0 and 1", ""))
}

type Rule = fn(&Facts<'_>) -> Option<Claim<Measure>>;

/// The first of these that has a claim holds. With none, the figures are assumed to be deaths.
const RULES: [Rule; 7] = [
    by_probabilities_flag,
    by_title,
    by_per_flag,
    in_a_file_of_exposures,
    beside_a_life_table,
    falling_from_a_radix,
    within_one_beside_deaths,
];

/// What tells against that assumption.
fn doubt_deaths(facts: &Facts<'_>) -> Option<String> {
    let Facts { draft, has_exposures, .. } = facts;
    let listed = facts.listed();
    let sum: f64 = facts.unstated.iter().flat_map(|series| series.profile.figures()).sum();
    if facts.title_conflicts() && draft.context.meaning.scale.is_some() && !draft.has_any(&LEVELS) {
        return Some("the title speaks of rates, and the figures are whole numbers beside exposures: say which they are with --measure deaths or --measure mx".to_owned());
    }
    if let Some(per) = draft
        .context
        .noted_per
        .or(draft.body.per.filter(|_| !facts.are_whole()))
        .filter(|_| *has_exposures)
    {
        return Some(format!(
            "a note speaks of rates, and nothing says what the figures under {listed} are: give \
             --per {per} or --measure deaths"
        ));
    }
    (facts.are_small() && (*has_exposures || !is_radix(sum, 0.0))).then(|| {
        format!(
            "the figures under {listed} stay within 0 and 1, and nothing says what they are: give \
             --measure qx for probabilities, --measure mx for rates or --measure dx for a life \
             table's deaths"
        )
    })
}

fn note_on(facts: &Facts<'_>, claim: &Claim<Measure>) -> Option<String> {
    let is_rounded = |figure: f64| ((figure * 100.0).round() - figure * 100.0).abs() < 1e-6;
    let is_like_rates =
        |series: &&Series| series.profile.has_fractions && series.profile.figures().all(is_rounded);
    let listed = facts.listed();
    match (claim.says, claim.evidence.strength) {
        (Measure::Survivors, Strength::Figures) => Some(format!(
            "the figures under {listed} only fall, from a round number, and were read as survivors (lx)"
        )),
        (Measure::Deaths, Strength::Assumed)
            if facts.has_exposures && facts.unstated.iter().all(is_like_rates) =>
        {
            Some(format!(
                "the figures under {listed} have fractions, and were read as deaths; if they are rates, \
             say what they are out of with --per"
            ))
        }
        _ => None,
    }
}

/// Keeps the ultimate rates of a table that has a column for each duration since selection.
fn take_ultimate(draft: &mut Draft, reading: &mut Reading) {
    let is_select = |series: &Series| is_of_select_rates(&series.heading);
    let is_ultimate =
        |series: &Series| is_of_ultimate_rates(&series.heading) && series.given.is_none();
    let has_ultimate = draft.live().any(is_ultimate);
    let has_durations = draft.live().filter(|series| is_select(series)).count() > 1;
    let Some(last) = draft.live().last().filter(|_| has_ultimate || has_durations) else { return };
    let is_settled = draft.live().any(|series| series.given.is_some());
    let mut ages =
        draft.head.columns.iter().filter(|column| draft.ages == Ages::Down(column.index));
    let is_by_issue = ages.any(|column| {
        column.given().is_none() && AT_SELECTION.occur_in(&Plain::new(&column.heading))
    });
    if !is_settled && (!has_ultimate || is_by_issue) {
        reading.doubt(format!(
            "this is a select table, and it does not plainly give ultimate rates by attained age: \
             name them and their ages, as with {} --column age=HEADING",
            flag("column", "qx", &last.heading)
        ));
    }
    for series in draft.live_mut().filter(|series| series.given.is_none()) {
        if is_ultimate(series) && !is_settled {
            if series.is_unstated() {
                let measure =
                    if series.profile.falls() { Measure::Survivors } else { Measure::Probability };
                series.meaning.measure = Some(measure);
            }
            for (_, facets) in &mut series.levels {
                facets.name = None;
            }
        } else if is_select(series) || series.heading.parse::<u8>().is_ok() || is_ultimate(series) {
            series.cover(Strength::Words, "it has select rates");
        }
    }
    draft.has_select_rates |= !is_settled;
}

/// Applies `--measure`, and a role given to one sex's or year's column to its like. Returns whether
/// `--measure` was of use.
fn take_given(draft: &mut Draft, options: &Options, has_exposures: bool) -> bool {
    let is_model = |series: &&Series| {
        series.meaning.precedence == Precedence::ByHand
            && (series.address.sex.is_some() || series.address.period.is_some())
            && series.levels.iter().all(|(_, facets)| facets.meaning.measure.is_none())
    };
    let like = draft.live().find(is_model).and_then(|series| series.meaning.measure);
    let has_unstated = draft.live().any(Series::is_unstated);
    let wanted = options.measure.map(Figures::measure);
    let mut is_used = false;
    for series in draft.live_mut().filter(|series| series.meaning.precedence != Precedence::ByHand)
    {
        // Words such as `deaths` and `mortality rate` are used of life tables too.
        let is_loose = matches!(
            series.meaning.measure.zip(wanted),
            Some(
                (Measure::Deaths | Measure::CohortDeaths, Measure::CohortDeaths)
                    | (Measure::CohortDeaths, Measure::Deaths)
                    | (Measure::Rate, Measure::Probability)
            )
        );
        if wanted.is_some() && (series.is_unstated() || is_loose && !has_unstated && !has_exposures)
        {
            (series.meaning.measure, series.meaning.precedence) = (wanted, Precedence::Count);
            series.evidence = Evidence::given();
            // Beside exposures, the deaths are observed ones whatever they are called.
            is_used |= !(has_exposures && wanted == Some(Measure::CohortDeaths));
        } else if series.is_unstated() && like.is_some() && !series.is_named() {
            (series.meaning.measure, series.evidence) = (like, Evidence::given());
        }
    }
    is_used
}

fn is_annuity(series: &Series) -> bool {
    let profile = &series.profile;
    series.is(Measure::Lived)
        && profile.figures().next() > Some(MIN_ANNUITY)
        && profile.figures().skip(profile.first.len() / 2).is_sorted_by(|a, b| a >= b)
        && profile.first.windows(2).all(|pair| pair[1].0 - pair[0].0 <= 5)
}

/// Gives every series a measure. Returns whether `--measure` was of use.
pub fn resolve(
    draft: &mut Draft,
    options: &Options,
    has_exposures: bool,
    reading: &mut Reading,
) -> bool {
    take_ultimate(draft, reading);
    let is_used = take_given(draft, options, has_exposures);
    let unstated = draft.live().filter(|series| series.is_unstated()).collect();
    let facts = Facts { draft, unstated, options, has_exposures };
    if !facts.unstated.is_empty() {
        let claim = RULES.iter().find_map(|rule| rule(&facts)).unwrap_or_else(|| {
            reading.doubts(doubt_deaths(&facts));
            Strength::Assumed.claim(Measure::Deaths, "nothing says that it is not deaths", "")
        });
        if claim.says != Measure::Unused {
            let decision = format!("the figures are {}: {}", claim.says.role(), claim.evidence);
            reading.decide(decision, "--measure deaths|dx|lx|qx|mx");
        }
        let note = note_on(&facts, &claim);
        draft.notes.extend(note);
        for series in draft.live_mut().filter(|series| series.is_unstated()) {
            (series.meaning.measure, series.meaning.precedence) =
                (Some(claim.says), Precedence::Number);
            series.evidence = claim.evidence.clone();
        }
    }
    for series in draft.live_mut().filter(|series| series.given.is_none()) {
        if is_annuity(series) {
            series.omit(Strength::Figures, "it has the values of annuities");
        } else if series.is(Measure::Unused) {
            series.omit(series.evidence.strength, series.evidence.reason);
        }
    }
    is_used
}
