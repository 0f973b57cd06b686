//! Sexes, as labels of their own and within longer ones.

use super::vocabulary::{BOTH_SEXES, FEMALE, MALE, NO_SEX, SEX_FILLER, TOTAL};
use super::{Plain, Terms, without_words};
use crate::data::Sex;
use crate::names::Named;

/// The sex that some words name, if they name any.
pub fn named_in(words: &Plain) -> Option<Sex> {
    let words = &NO_SEX.removed_from(words);
    match [FEMALE, MALE].map(|terms| terms.occur_in(words)) {
        [true, false] => Some(Sex::Female),
        [false, true] => Some(Sex::Male),
        [true, true] => Some(Sex::Total),
        [false, false] => BOTH_SEXES.occur_in(words).then_some(Sex::Total),
    }
}

/// Reads the labels of one column or header row, whose letters depend on each other: beside H for
/// hombres, M is mujeres.
pub struct Sexes {
    /// The letters for female and male, if the labels have both.
    letters: Option<[&'static str; 2]>,
}

impl Sexes {
    pub fn among<'a>(labels: impl Iterator<Item = &'a str>) -> Self {
        let labels: Vec<Plain> = labels.map(Plain::new).collect();
        let has =
            |letter: &&str| labels.iter().any(|label| label.words().any(|word| word == *letter));
        let pairs = [["f", "m"], ["w", "m"], ["v", "m"], ["f", "h"], ["m", "h"]];
        Self { letters: pairs.into_iter().find(|pair| pair.iter().all(has)) }
    }

    fn of_letter(&self, word: &str) -> Option<Sex> {
        let found = self.letters?.iter().position(|letter| *letter == word)?;
        Some([Sex::Female, Sex::Male][found])
    }

    /// The sex that a whole label is.
    pub fn of(&self, label: &str) -> Option<Sex> {
        let words = Plain::new(label);
        let rest = [FEMALE, MALE, BOTH_SEXES, TOTAL, SEX_FILLER]
            .iter()
            .fold(words.clone(), |rest, terms| terms.removed_from(&rest));
        let total = TOTAL.occur_in(&words).then_some(Sex::Total);
        let worded = named_in(&words).or(total).filter(|_| rest.is_empty());
        let after_code = || self.of(label.split_once(':')?.1);
        self.of_letter(words.as_str()).or(worded).or_else(|| Sex::lookup(label)).or_else(after_code)
    }

    /// The sex in a longer label, and the label without it.
    pub fn within(&self, label: &str) -> Option<(Sex, String)> {
        let words = Plain::new(label);
        if let Some(sex) = named_in(&words) {
            let both =
                Terms("both, sexes, genders, btsx, beide, geschlechter, les, deux, ambos, sexos");
            let is_of_sex = |word: &str| {
                [FEMALE, MALE, SEX_FILLER].iter().any(|terms| terms.has(word))
                    && (sex == Sex::Total || !["and", "und", "et", "y", "en"].contains(&word))
                    || sex == Sex::Total && both.has(word)
            };
            return Some((sex, without_words(label, is_of_sex)));
        }
        let ends = [words.words().next_back()?, words.words().next()?];
        let (letter, sex) =
            ends.into_iter().find_map(|word| Some((word, self.of_letter(word)?)))?;
        Some((sex, without_words(label, |word| word == letter)))
    }
}
