//! Labels that say several things at once, such as `Male deaths 2019`.

use super::age::Age;
use super::cause::{is_known, is_total};
use super::measure::{Meaning, Measure};
use super::period::Period;
use super::role::{ColumnRole, Sign};
use super::sex::Sexes;
use super::vocabulary::TOTAL;
use super::{Plain, Terms, trimmed, without_words};
use crate::data::Sex;

#[derive(Clone, Debug, Default)]
pub struct Facets {
    pub sex: Option<Sex>,
    pub period: Option<Period>,
    pub age: Option<Age>,
    pub meaning: Meaning,
    /// The label without its sex and year, if that names a cause or something unknown.
    pub name: Option<String>,
    /// It is a word for the total.
    pub is_total: bool,
}

fn period_within(label: &str) -> Option<(Period, String)> {
    if let Some(period) = Period::evident(label) {
        return Some((period, String::new()));
    }
    let [(period, text)] = Period::within(label)[..] else { return None };
    Some((period, trimmed(&label.replacen(text, "", 1))))
}

/// The age in a label such as `5-9` or `pop_5_9`, and the rest.
fn age_within(label: &str) -> Option<(Age, &str)> {
    if let Some(age) = Age::parse(label) {
        return Some((age, ""));
    }
    // As in `Deaths - Age: 5-9`.
    if let Some((before, age)) = ["Age: ", "age: ", " aged ", "_age_", ", age "]
        .iter()
        .find_map(|mark| label.rsplit_once(mark))
        .and_then(|halves| Some((halves.0, Age::parse(halves.1)?)))
    {
        return Some((age, before.trim_end_matches([' ', '-', ':'])));
    }
    let (word, tail) = label.split_at(label.find(|c: char| !c.is_alphabetic())?);
    let age = Age::parse(tail.trim_start_matches(['_', ' ', ':', ',', '.']))?;
    (word.len() > 1 && Meaning::of(word).measure.is_some()).then_some((age, word))
}

/// The age in a heading, whatever sex or year it has too.
pub fn age_of_heading(heading: &str) -> Option<Age> {
    let rest =
        Sexes::among([].into_iter()).within(heading).map_or(heading.to_owned(), |parts| parts.1);
    let rest = period_within(&rest).map_or(rest, |parts| parts.1);
    age_within(&rest).map(|parts| parts.0)
}

/// Takes a sex or a year out of the labels that have one, unless it is a part of a cause's name,
/// as in `female breast cancer`. That shows in the other labels having none.
fn take<T: Copy>(
    rests: &mut [String],
    within: impl Fn(&str) -> Option<(T, String)>,
    total: Option<T>,
) -> Vec<Option<T>> {
    let found: Vec<Option<(T, String)>> = rests.iter().map(|rest| within(rest)).collect();
    let is_sum = |rest: &str| {
        total.is_some()
            && (TOTAL.occur_in(&Plain::new(rest))
                || Terms("persons, person, people, personen").occur_in(&Plain::new(rest))
                    && !rest.to_lowercase().contains("years"))
    };
    let stands_apart = |(rest, found): (&String, &Option<(T, String)>)| {
        let is_used =
            || Meaning::of(rest).measure.is_some_and(|measure| measure != Measure::Unused);
        found.is_none() && !rest.is_empty() && !is_sum(rest) && (is_known(rest) || is_used())
    };
    let mut left: Vec<&String> = found.iter().flatten().map(|parts| &parts.1).collect();
    let count = left.len();
    left.sort();
    left.dedup();
    let are_all = count > 0
        && rests.iter().zip(&found).all(|(rest, parts)| parts.is_some() || rest.is_empty());
    let is_shared = (left.len() < count || are_all) && !rests.iter().zip(&found).any(stands_apart);
    let mut values = Vec::new();
    for (rest, found) in rests.iter_mut().zip(found) {
        values.push(match found {
            Some((value, left)) if is_shared || Meaning::of(&left).rest.is_empty() => {
                *rest = left;
                Some(value)
            }
            None if is_shared && is_sum(rest) => {
                *rest = without_words(rest, |word| TOTAL.has(word));
                total
            }
            _ => None,
        });
    }
    values
}

/// What each of the labels of one header row, or of one column of measures, says.
pub fn of_labels(labels: &[&str], are_ages: bool) -> Vec<Facets> {
    let is_caption = |label: &str| {
        let role = ColumnRole::of_heading(label)
            .filter(|claim| claim.0.is_of_labels() && claim.1 == Sign::Heading);
        role.is_some()
            && label.len() > 1
            && Meaning::of(label).measure.is_none_or(|measure| measure == Measure::Deaths)
    };
    let mut rests: Vec<String> = labels.iter().map(|&label| label.to_owned()).collect();
    let sexes = Sexes::among(labels.iter().copied());
    let sex = take(&mut rests, |label| sexes.within(label), Some(Sex::Total));
    let period = take(&mut rests, period_within, None);
    let mut all = Vec::new();
    for (i, rest) in rests.iter().enumerate() {
        let aged = age_within(rest).filter(|_| are_ages);
        let rest = aged.map_or(rest.as_str(), |parts| parts.1);
        let rest = if is_caption(rest) { "" } else { rest };
        let meaning = Meaning::of(rest);
        let is_total = is_total(rest) || is_total(meaning.rest.as_str());
        let is_named = !is_total
            && (!meaning.rest.is_empty()
                || meaning.measure.is_none() && !rest.is_empty() && Plain::new(rest).is_empty());
        let name = is_named.then(|| rest.to_owned());
        all.push(Facets {
            sex: sex[i],
            period: period[i],
            age: aged.map(|parts| parts.0),
            meaning,
            name,
            is_total,
        });
    }
    all
}
