//! What a cause's name says of it.

use super::vocabulary::{CAUSE_FILLER, CAUSES, DECREMENTS, REST, TOTAL};
use super::{Plain, Terms};
use crate::input::icd::Codes;

/// Whether a heading or a cause's name means all causes together, as `Deaths (all causes)` does.
pub fn is_total(name: &str) -> bool {
    if name.trim() == "_T" {
        return true;
    }
    let uncoded = match name.split_once(['(', '[']) {
        Some((before, _)) if Codes::of_label(name).is_some_and(|codes| codes.size() > 5000) => {
            before
        }
        _ => name,
    };
    let words = Plain::new(uncoded.trim_end_matches(|c: char| c.is_numeric()));
    // Numbering and the marks of footnotes, as in `1. All causes [note 2]`.
    let is_mark = |word: &str| {
        word.len() == 1 && uncoded.contains(['(', '['])
            || word == "note"
            || word.chars().all(|c| c.is_numeric() || "ivx".contains(c))
    };
    TOTAL.occur_in(&words)
        && CAUSE_FILLER.removed_from(&TOTAL.removed_from(&words)).words().all(is_mark)
}

/// Whether a name is known by more than a word such as `causes`, and has no word for a total.
pub fn is_particular(name: &str) -> bool {
    let words = Plain::new(name);
    let rest =
        Terms("cause, causes, causa, causas, cod, *ursache*, *oorzaken").removed_from(&words);
    is_rest(name)
        || !TOTAL.occur_in(&words)
            && (is_known(rest.as_str())
                || Codes::parse(name).is_some()
                || rest.words().all(|word| word.len() == 1 || word.parse::<u32>().is_ok()))
}

/// Whether a cause is marked as part of another.
pub fn is_part(name: &str) -> bool {
    let words = Plain::new(name);
    let marks = [
        "of which",
        "thereof",
        "incl",
        "including",
        "darunter",
        "dont",
        "de los cuales",
        "de las cuales",
        "waarvan",
    ];
    marks
        .iter()
        .any(|mark| words.as_str().strip_prefix(mark).is_some_and(|rest| rest.starts_with(' ')))
}

/// Whether a cause's name suggests that it adds up some of the others, as `Total cancers` does.
pub fn is_subtotal(name: &str) -> bool {
    Terms("total, subtotal, insgesamt, zusammen, totaal").occur_in(&Plain::new(name))
}

/// Whether a name is for whatever the other causes leave.
pub fn is_rest(name: &str) -> bool {
    let words = Plain::new(name);
    let negated = words.as_str().strip_prefix("non").or(words.as_str().strip_prefix("not "));
    REST.occur_in(&words) || negated.is_some_and(|rest| CAUSES.occur_in(&Plain::new(rest)))
}

/// Whether a name is for a way of leaving other than by death.
pub fn is_decrement(name: &str) -> bool {
    let words = Plain::new(name);
    DECREMENTS.occur_in(&words) && words.words().count() <= 3 && !CAUSES.occur_in(&words)
}

/// Whether a name is plainly a cause's, and so cannot be a place's or a measure's.
pub fn is_known(name: &str) -> bool {
    CAUSES.occur_in(&Plain::new(name))
        || is_rest(name)
        || is_decrement(name)
        || Codes::parse(name).is_some_and(|codes| codes.is_list())
}

/// Whether a name only tells one cause from the next, as `b` and `c12` do.
pub fn is_placeholder(name: &str) -> bool {
    let letters = name.chars().filter(|c| c.is_alphabetic()).count();
    letters <= 1 && name.chars().count() <= 6 && !name.contains('%')
}

/// Whether a title says that the data are made up, and does not only name synthetic opioids.
pub fn says_synthetic(title: &str) -> bool {
    let Some((_, after)) = Terms("synthetic").around(&Plain::new(title)) else { return false };
    let is_qualified = !title.contains("SYNTHETIC:")
        && after.words().take(1).any(|word| CAUSES.has(word) || word.starts_with("cohort"));
    !is_qualified
}
