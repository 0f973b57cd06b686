//! The rules for what rates are out of, and what counts are in units of.

use super::draft::Draft;
use super::series::Series;
use crate::input::evidence::{Claim, Evidence, Strength};
use crate::input::options::Options;
use crate::input::reading::Reading;
use crate::input::rounding::is_radix;
use crate::input::words::measure::{Measure, Precedence};

/// Probabilities that are this many times the fall in `lx` are out of 100 or more.
const LEAST_SCALE: f64 = 50.0;

/// A column of `qx` that is this many times smaller than another is not on that one's scale.
const SCALES_APART: f64 = 20.0;

/// What a rule sees.
struct Facts<'a> {
    draft: &'a Draft,
    /// The number that `qx` is out of, as `lx` shows it.
    shown_by_survivors: Option<f64>,
    has_whole_deaths: bool,
    largest_probability: f64,
}

fn shown_by_survivors(draft: &Draft) -> Option<f64> {
    let first = |measure: Measure| {
        let series =
            draft.live().find(|series| series.is(measure) && series.meaning.scale.is_none());
        series.map(|series| &series.profile.first)
    };
    let (alive, dying) = (first(Measure::Survivors)?, first(Measure::Probability)?);
    let steps = || alive.windows(2).zip(dying).filter(|(pair, q)| pair[0].0 == q.0);
    let ratio = steps().map(|(pair, q)| pair[0].1 * q.1).sum::<f64>()
        / steps().map(|(pair, _)| pair[0].1 - pair[1].1).sum::<f64>();
    (ratio > LEAST_SCALE && is_radix(ratio, ratio)).then(|| 10f64.powf(ratio.log10().round()))
}

fn by_heading(_: &Facts<'_>, series: &Series) -> Option<Claim<f64>> {
    Some(Strength::Words.claim(series.meaning.scale?, "by the heading", &series.heading))
}

fn by_title(facts: &Facts<'_>, series: &Series) -> Option<Claim<f64>> {
    let context = &facts.draft.context;
    let said = context.meaning.measure;
    let is_meant = said == series.meaning.measure
        || series.is_ratio() && said.is_none_or(|said| said == Measure::Rate);
    let is_large = series.profile.largest > 1.0
        || series.profile.first.is_empty()
        || series.meaning.precedence == Precedence::Number;
    let of_people =
        context.exposure_scale.filter(|_| series.is(Measure::Exposure) && facts.has_whole_deaths);
    let scale = context.meaning.scale.filter(|_| is_meant && is_large).or(of_people)?;
    Some(Strength::Words.claim(scale, "by the title", &context.title))
}

fn by_survivors(facts: &Facts<'_>, series: &Series) -> Option<Claim<f64>> {
    let is_alike =
        series.is_ratio() && series.profile.largest * SCALES_APART > facts.largest_probability;
    Some(Strength::Figures.claim(facts.shown_by_survivors.filter(|_| is_alike)?, "as lx shows", ""))
}

fn by_publisher(facts: &Facts<'_>, series: &Series) -> Option<Claim<f64>> {
    let publisher = facts.draft.publisher;
    let scale = publisher.per.filter(|_| series.is(Measure::Rate))?;
    Some(Strength::Words.claim(scale, "as the publisher gives them", publisher.name))
}

/// Gives every series its scale. Returns whether `--per` was of use.
pub fn resolve(draft: &mut Draft, options: &Options, reading: &mut Reading) -> bool {
    let is_whole =
        |series: &Series| !series.profile.has_fractions && series.meaning.scale.is_none();
    let probabilities = draft.live().filter(|series| series.is(Measure::Probability));
    let facts = Facts {
        draft,
        shown_by_survivors: shown_by_survivors(draft),
        has_whole_deaths: draft.live().any(|series| series.is(Measure::Deaths) && is_whole(series)),
        largest_probability: probabilities
            .fold(0.0, |most, series| series.profile.largest.max(most)),
    };
    let rules = [by_heading, by_title, by_survivors, by_publisher];
    let claims: Vec<_> =
        draft.live().map(|series| rules.iter().find_map(|rule| rule(&facts, series))).collect();
    let note = facts.shown_by_survivors.map(|scale| format!("lx shows that qx is per {scale}"));
    draft.notes.extend(note);
    let stock = draft.context.meaning.stock;
    let mut is_used = false;
    for (series, mut claim) in draft.live_mut().zip(claims) {
        // `--per 1` says that all the figures are as they stand, whatever the file's words say.
        let per = options.per.filter(|&per| series.is_ratio() || per == 1.0 && claim.is_some());
        match (per, &claim) {
            (Some(per), Some(said)) if per != said.says && per != 1.0 => reading.doubt(format!(
                "the file says that '{}' is per {}, and --per says {per}: drop --per, or correct \
                 the file's words with --label",
                series.heading, said.says
            )),
            (Some(per), said) => {
                is_used |= said.as_ref().is_none_or(|said| {
                    said.says != per || said.evidence.strength == Strength::Words
                });
                claim = Some(Evidence::given().shows(per));
            }
            (None, _) => {}
        }
        let kind = if series.is_ratio() { "per" } else { "in units of" };
        match (&claim, series.meaning.measure.map(Measure::role)) {
            (Some(claim), Some(role)) => reading
                .decide(format!("{role} is {kind} {}: {}", claim.says, claim.evidence), "--per N"),
            (None, Some(role)) if series.is_ratio() => {
                reading.decide(format!("{role} is per 1"), "--per N")
            }
            _ => {}
        }
        series.meaning.stock = series.meaning.stock.or(stock);
        (series.meaning.scale, series.scale_evidence) =
            claim.map(|claim| (claim.says, claim.evidence)).unzip();
    }
    is_used
}
