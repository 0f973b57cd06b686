//! What was changed, as a clause that follows "if".

use super::joined;
use crate::engine::path::Path;
use crate::engine::shock::Basis;
use crate::names;
use crate::scenario::{Like, Name, Schedule, ShockSpec};
use crate::study::{Assumptions, StatedShock};
use crate::text::brief;

/// More clauses than this, or more causes in one, cannot be followed in a sentence.
const MOST_CLAUSES: usize = 3;
const MOST_CAUSES: usize = 5;

/// Names of causes that are no nouns, and so cannot stand alone in a sentence.
const ADJECTIVES: [&str; 10] = [
    ShockSpec::ALL,
    "circulatory",
    "digestive",
    "endocrine",
    "external",
    "infectious",
    "mental",
    "nervous",
    "other",
    "respiratory",
];

pub fn cause_in_words(cause: &str) -> String {
    if ADJECTIVES.contains(&cause) { format!("{cause} causes") } else { cause.to_owned() }
}

pub fn causes_in_words(causes: &[impl AsRef<str>]) -> String {
    names::all(&Vec::from_iter(causes.iter().map(|cause| cause_in_words(cause.as_ref()))))
}

/// " (phased in over 15 years)", or nothing.
pub fn along(path: &Path) -> String {
    if !path.unfolds() {
        return path.describe();
    }
    // Without a subject, "halving" would seem to be said of mortality.
    let subject = if path.half_life.is_some() { "with that change" } else { "" };
    format!(" ({})", (subject.to_owned() + &path.describe()).trim_start())
}

/// "cut by 20%".
fn scaled_by(factor: f64) -> String {
    if factor == 1.0 {
        "left as it is".to_owned()
    } else if factor < 1.0 {
        format!("cut by {}%", brief(100.0 * (1.0 - factor)))
    } else if factor < 2.0 {
        format!("raised by {}%", brief(100.0 * (factor - 1.0)))
    } else {
        format!("multiplied by {}", brief(factor))
    }
}

/// A value by age, with `flat` for the words of a single value and `varying` before those of a range.
fn by_age(schedule: &Schedule, flat: fn(f64) -> String, varying: &str) -> String {
    match schedule {
        Schedule::Flat(value) => flat(*value),
        Schedule::Within(value, ages) => format!("{} at ages {ages}", flat(*value)),
        Schedule::Knots(knots) if knots.iter().all(|knot| knot.value == knots[0].value) => {
            flat(knots[0].value)
        }
        Schedule::Knots(knots) => {
            let least = knots.iter().map(|knot| knot.value).fold(f64::INFINITY, f64::min);
            format!(
                "{varying} {} and {}, according to age",
                brief(least),
                brief(schedule.largest())
            )
        }
    }
}

fn added(schedule: &Schedule) -> String {
    by_age(schedule, |value| format!("raised by {}", brief(value)), "raised by between")
}

/// The same effect on each of `causes`.
fn on_causes(causes: &[&Name], shock: &ShockSpec) -> String {
    let named = match causes.len() {
        ..=MOST_CAUSES => causes_in_words(causes),
        count => format!("{count} causes"),
    };
    let path = along(&shock.path);
    let scaled = |factor: &Schedule| by_age(factor, scaled_by, "multiplied by between");
    match (&shock.factor, shock.basis) {
        (Some(Schedule::Flat(0.0)), _) => format!("deaths from {named} are eliminated{path}"),
        (Some(factor), Some(Basis::Odds)) => {
            format!("the odds of dying of {named} are {}{path}", scaled(factor))
        }
        (Some(factor), _) => format!("mortality from {named} is {}{path}", scaled(factor)),
        (None, _) => format!(
            "yearly mortality from {named} is {}{path}",
            shock.add.as_ref().map(added).unwrap_or_default()
        ),
    }
}

fn clauses(stated: &[StatedShock]) -> Vec<String> {
    let mut alike: Vec<(Vec<&Name>, &ShockSpec)> = Vec::new();
    let mut others = Vec::new();
    for shock in stated {
        match shock {
            StatedShock::OnCause(shock) => {
                // Two shocks on one cause compound, so they are never said as one.
                let joins = |(causes, first): &&mut (Vec<&Name>, &ShockSpec)| {
                    ShockSpec { cause: shock.cause.clone(), ..(*first).clone() } == *shock
                        && !causes.contains(&&shock.cause)
                };
                match alike.iter_mut().find(joins) {
                    Some((causes, _)) => causes.push(&shock.cause),
                    None => alike.push((vec![&shock.cause], shock)),
                }
            }
            StatedShock::NewCause(shock) => others.push(format!(
                "yearly mortality is {} by a new cause, {}{}",
                shock.add.as_ref().map(added).unwrap_or_default(),
                shock.cause.as_str(),
                along(&shock.path)
            )),
            StatedShock::Like(Like { cause, other, path }) => {
                others.push(format!(
                    "mortality from {} is as in {}{}",
                    cause_in_words(cause.as_str()),
                    other.describe(),
                    along(path)
                ));
            }
            StatedShock::Preset(name, path) => {
                others.push(format!("the {name} stress applies{}", along(path)))
            }
        }
    }
    alike.iter().map(|(causes, shock)| on_causes(causes, shock)).chain(others).collect()
}

/// "mortality from cancer is cut by 20%", unless there is no shock.
pub fn what_changes(assumptions: &Assumptions) -> Option<String> {
    let stated = &assumptions.shocks.stated;
    let clauses = clauses(stated);
    match clauses.len() {
        0 => None,
        1..=MOST_CLAUSES => Some(joined(&clauses)),
        _ => Some(format!("the {} shocks under the assumptions all apply", stated.len())),
    }
}

/// What follows the shocks if mortality changes without them too.
pub fn on_top_of_trend(assumptions: &Assumptions) -> &'static str {
    if assumptions.improving.is_some() { ", on top of the assumed trend in mortality" } else { "" }
}

/// The sentence that joins what was changed to what it does.
pub fn if_then(assumptions: &Assumptions, effect: &str) -> String {
    let improved = on_top_of_trend(assumptions);
    match what_changes(assumptions) {
        Some(change) => format!("If {change}{improved}, {effect}."),
        None => format!("With no shock, {effect}."),
    }
}
