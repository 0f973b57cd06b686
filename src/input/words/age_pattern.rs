//! Ages that no word explains, but whose numbers follow on from each other as only ages do.

use std::collections::BTreeSet;

use super::age::{Age, has_short_unit, tokens};
use super::number::is_number;
use crate::engine::table::{Band, MAX_AGE};

/// Bands that follow on up to this number are of years. Infants' days, weeks and months stop sooner.
const SURELY_YEARS: u32 = 40;

/// Fewer labels than this could follow on by chance.
const SHORTEST_RUN: usize = 3;

/// Ages are worded alike but for the first, the last and a total. ICD codes have many letters.
const MOST_WORDINGS: usize = 10;

/// A label without a code such as the `01_` that sorts it.
fn without_code(label: &str) -> Option<&str> {
    let rest = label.trim_start_matches(|c: char| c.is_ascii_digit());
    let bare = rest.trim_start_matches(['_', '.', ':', ')', ' ', '-']);
    (rest.len() < label.len() && bare.len() < rest.len()).then_some(bare)
}

/// The first and last year of a label's numbers, whatever its words.
fn span(label: &str) -> Option<(u32, u32)> {
    let (numbers, words) = tokens(label);
    let is_worded = label.contains(char::is_alphabetic) || words.iter().any(|word| word == "~");
    match numbers[..] {
        _ if !is_worded || is_number(label) || has_short_unit(&words) => None,
        [age] => Some((age, age)),
        [from, to] if from <= to => Some((from, to)),
        _ => None,
    }
    .filter(|&(_, to)| to <= MAX_AGE)
}

/// Which spans are in a run that reaches an age that can only be in years.
fn in_runs(spans: &[Option<(u32, u32)>]) -> Vec<bool> {
    let follows = |a: usize, b: usize| {
        spans[a].zip(spans[b]).is_some_and(|(a, b)| a.0 < b.0 && (a.1..=a.1 + 1).contains(&b.0))
    };
    let mut order: Vec<usize> = (0..spans.len()).collect();
    crate::sorting::sort_by_key(&mut order, |&i| std::cmp::Reverse(spans[i]));
    let mut is_linked = vec![false; spans.len()];
    for &i in &order {
        let is_old = spans[i].is_some_and(|(_, to)| to >= SURELY_YEARS);
        is_linked[i] = order
            .iter()
            .any(|&j| follows(i, j) && (is_old || is_linked[j]) || is_old && follows(j, i));
    }
    is_linked
}

/// The age of each of the labels of one column or header row, by its words or else by the pattern.
pub fn ages_of(labels: &[&str]) -> Vec<Option<Age>> {
    let mut ages: Vec<Option<Age>> = labels.iter().map(|label| Age::parse(label)).collect();
    let unknown = ages.iter().filter(|age| age.is_none()).count();
    if unknown == 0 || labels.len() > 2 * MAX_AGE as usize {
        return ages;
    }
    let bare: Vec<&str> = labels.iter().filter_map(|label| without_code(label)).collect();
    let are_coded = bare.iter().filter(|rest| Age::parse(rest).is_some()).count() * 5
        >= labels.len() * 4
        && bare
            .iter()
            .filter(|rest| {
                span(rest).is_some_and(|(from, to)| from < to)
                    || matches!(Age::parse(rest), Some(Age::Range(..)))
            })
            .count()
            >= SHORTEST_RUN;
    if are_coded {
        return labels
            .iter()
            .map(|label| Age::parse(without_code(label).unwrap_or(label)))
            .collect();
    }
    let words: Vec<Vec<String>> = labels.iter().map(|label| tokens(label).1).collect();
    let of_unknown =
        words.iter().zip(&ages).filter(|(_, age)| age.is_none()).map(|(words, _)| words);
    if of_unknown.collect::<BTreeSet<_>>().len() > MOST_WORDINGS {
        return ages;
    }
    let spans: Vec<Option<(u32, u32)>> = labels
        .iter()
        .zip(&ages)
        .map(|(label, age)| match age {
            Some(age) => age.span().map(|(from, end)| (from, (end - 1).min(MAX_AGE))),
            None => span(label),
        })
        .collect();
    let is_linked = in_runs(&spans);
    if is_linked.iter().filter(|&&is_linked| is_linked).count() < SHORTEST_RUN {
        return ages;
    }
    let starting_at = |age: u32| spans.iter().flatten().filter(|span| span.0 == age).count();
    let oldest = spans.iter().flatten().map(|span| span.0).max();
    for i in 0..labels.len() {
        let Some((from, to)) = spans[i].filter(|_| ages[i].is_none()) else { continue };
        let has_words_apart = words.iter().filter(|other| **other == words[i]).count() == 1;
        let is_only_infants = starting_at(0) == 0 && starting_at(1) > 1 && has_words_apart;
        ages[i] = if (from, to) == (1, 1) && is_only_infants {
            Some(Age::Exact(Band::closed(0, 1)))
        } else if !is_linked[i] {
            None
        } else if from < to {
            Some(Age::Range(from, to))
        } else if !has_words_apart || from < 2 {
            Some(Age::Start(from))
        } else {
            (oldest == Some(from)).then_some(Age::Exact(Band::open(from)))
        };
    }
    ages
}

/// The note on labels that were read by their pattern.
pub fn age_by_pattern(label: &str, age: &str) -> String {
    format!(
        "some ages are known only by their numbers, such as '{label}' for {age}; --label corrects one"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_prefixes_and_units_in_any_script() {
        let right = ["0", "1-4", "5-39", "40-84", "85+"];
        for labels in [
            ["<1", "01-04", "T05-39", "T40-84", "85+"],
            ["01_Menor de 1 año", "02_1 a 4", "03_5 a 39", "04_40 a 84", "05_85 y más"],
            ["0歳", "1～4歳", "5～39歳", "40～84歳", "85歳以上"],
            ["до 1 года", "1-4 года", "5-39 лет", "40-84 года", "85 лет и старше"],
        ] {
            let found: Vec<String> =
                ages_of(&labels).iter().flatten().map(Age::to_string).collect();
            assert_eq!(found, right, "{labels:?}");
        }
        let found = ages_of(&["0-6 дней", "7-27 дней", "1-39", "40-59", "60+", "старше 70"]);
        assert_eq!([found[0], found[1], found[5]], [None; 3]);
    }
}
