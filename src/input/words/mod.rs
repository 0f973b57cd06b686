//! What the text in a cell means: a number, an age, a period, a sex, a measure or a cause.

pub mod age;
pub mod age_pattern;
pub mod cause;
pub mod facets;
pub mod heading;
pub mod measure;
pub mod number;
pub mod period;
pub mod role;
pub mod sex;
pub mod time;
pub mod vocabulary;

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// A name as it may be shown: no control characters, and no apostrophe guarding a formula.
pub fn clean(cell: &str) -> String {
    let text = crate::text::printable(cell);
    let text = text.trim();
    // Quotes within a name are part of it.
    let bare = text.trim_matches('"');
    let text = if bare.contains('"') { text } else { bare.trim() };
    text.strip_prefix('\'')
        .filter(|rest| rest.starts_with(['=', '+', '-', '@']))
        .unwrap_or(text)
        .to_owned()
}

/// What two spellings of one name have in common.
pub fn identity(name: &str) -> String {
    crate::names::normalise(name).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Text in lower case, with no accents.
fn unaccented(text: &str) -> String {
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    let bare: String = text.nfkd().filter(|&c| !is_combining_mark(c)).collect();
    bare.to_lowercase().replace('ß', "ss")
}

/// The words of a text, in lower case with no accents or punctuation, and one space between.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Plain(String);

impl Plain {
    pub fn new(text: &str) -> Self {
        Self::of(unaccented(text).split(|c: char| !c.is_alphanumeric()))
    }

    fn of<'a>(words: impl Iterator<Item = &'a str>) -> Self {
        Self(words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn words(&self) -> impl DoubleEndedIterator<Item = &str> + Clone {
        self.0.split(' ').filter(|word| !word.is_empty())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// Words and phrases with commas between, each written as [`Plain`] has it. A `*` at either end of
/// one stands for the rest of a word.
#[derive(Clone, Copy)]
pub struct Terms(pub &'static str);

/// One of some terms.
struct Term {
    text: &'static str,
    /// Without any `*`.
    core: &'static str,
    letters: Letters,
}

/// Which bytes a text has, folded into 64 kinds. A text cannot hold a term that has others.
#[derive(Clone, Copy)]
struct Letters(u64);

impl Letters {
    fn of(text: &str) -> Self {
        Self(text.bytes().fold(0, |kinds, byte| kinds | 1 << (byte % 64)))
    }

    fn are_among(self, others: Self) -> bool {
        self.0 & !others.0 == 0
    }
}

impl Terms {
    /// Those that could be in `text`. Each list is split once, since every heading meets them all.
    fn candidates(self, text: &str) -> impl Iterator<Item = &'static Term> + use<> {
        static SPLIT: Mutex<BTreeMap<(usize, usize), &[Term]>> = Mutex::new(BTreeMap::new());
        let term = |text: &'static str| {
            let core = text.trim_matches('*');
            Term { text, core, letters: Letters::of(core) }
        };
        let split = || &*Vec::from_iter(self.0.split(',').map(str::trim_ascii).map(term)).leak();
        let key = (self.0.as_ptr().addr(), self.0.len());
        let all: &[Term] =
            SPLIT.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert_with(split);
        let letters = Letters::of(text);
        all.iter().filter(move |term| term.letters.are_among(letters))
    }

    /// Where the first of these terms that `text` has stands in it, from word to word.
    fn find(self, text: &str) -> Option<std::ops::Range<usize>> {
        self.candidates(text).find_map(|&Term { text: term, core, .. }| {
            if core.is_empty() || core.len() > text.len() || !text.contains(core) {
                return None;
            }
            text.match_indices(core).find_map(|(at, _)| {
                let after = at + core.len();
                let start = text[..at].rfind(' ').map_or(0, |space| space + 1);
                let end = text[after..].find(' ').map_or(text.len(), |space| after + space);
                let begins = start == at || term.starts_with('*');
                (begins && (end == after || term.ends_with('*'))).then_some(start..end)
            })
        })
    }

    /// Whether the whole text is one of these.
    pub fn hold(self, text: &Plain) -> bool {
        self.has(&text.0)
    }

    pub fn has(self, word: &str) -> bool {
        self.candidates(word).any(|&Term { text: term, .. }| match term.strip_suffix('*') {
            Some(stem) => word.starts_with(stem) && !word[stem.len()..].contains(' '),
            None => term == word,
        })
    }

    pub fn occur_in(self, text: &Plain) -> bool {
        self.find(&text.0).is_some()
    }

    /// The words before and after the first of these that a text has.
    pub fn around(self, text: &Plain) -> Option<(Plain, Plain)> {
        let found = self.find(&text.0)?;
        Some((Plain::new(&text.0[..found.start]), Plain::new(&text.0[found.end..])))
    }

    /// The text without any of these.
    pub fn removed_from(self, text: &Plain) -> Plain {
        let mut rest = text.clone();
        while let Some(found) = self.find(&rest.0) {
            rest.0.replace_range(found, "");
            rest = Plain::of(rest.words());
        }
        rest
    }
}

/// A label as it is written, less some words and the marks left loose at its ends.
fn without_words(label: &str, is_dropped: impl Fn(&str) -> bool) -> String {
    let mut rest = String::new();
    for piece in label.split_inclusive(|c: char| !c.is_alphanumeric()) {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
        rest += if is_dropped(&unaccented(word)) { &piece[word.len()..] } else { piece };
    }
    trimmed(&rest)
}

fn trimmed(label: &str) -> String {
    label.replace("()", "").trim_matches([' ', '_', '-', ',', ':', '.', '/']).to_owned()
}
