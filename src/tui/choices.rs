//! A list to pick from, which narrows as the user types.

use nucleo_matcher::pattern::{AtomKind, CaseMatching, Normalization, Pattern};
use nucleo_matcher::{Config, Matcher, Utf32Str};

use super::keys::Action;
use super::tab::Tab;
use crate::engine::copula::Family;
use crate::names;
use crate::scenario::Flags;

/// What picking something does.
#[derive(Clone, Debug)]
pub enum Pick {
    /// The same as typing this.
    Text(String),
    /// Lists a folder.
    Folder(String),
    /// Goes to a view, and there asks for the setting with this label.
    Go {
        tab: Tab,
        view: usize,
        setting: Option<String>,
    },
    Do(Action),
    /// Changes the family, at the same tau.
    Family(Family),
    /// Gives a cause this factor, or else asks for one.
    Shock {
        cause: String,
        factor: Option<f64>,
    },
    Open(Box<Flags>),
    /// Asks for the exposures of the file that these flags open.
    Exposures(Box<Flags>),
    /// Asks what one of that file's columns holds.
    Role(Box<Flags>, String),
    /// Asks what one of its labels means.
    Label(Box<Flags>, String),
    /// Opens the browser on this line.
    Retype(String),
    Nothing,
}

#[derive(Clone, Debug)]
pub struct Choice {
    pub label: String,
    /// Where the label's subject begins, after any tab or verb.
    subject_from: usize,
    pub detail: String,
    pub pick: Pick,
    /// In a set, whether it is one of those taken.
    pub is_marked: bool,
}

impl Choice {
    pub fn new(label: impl Into<String>, detail: impl Into<String>, pick: Pick) -> Self {
        Self { label: label.into(), detail: detail.into(), pick, subject_from: 0, is_marked: false }
    }

    /// A choice whose label is `lead` and then `subject`. Typing the start of the subject favours it.
    pub fn about(lead: &str, subject: &str, detail: impl Into<String>, pick: Pick) -> Self {
        Self { subject_from: lead.len(), ..Self::new(format!("{lead}{subject}"), detail, pick) }
    }

    pub fn marked(self, is_marked: bool) -> Self {
        Self { is_marked, ..self }
    }
}

#[derive(Default)]
pub struct Choices {
    pub all: Vec<Choice>,
    /// Those that are left, the best first.
    pub matches: Vec<usize>,
    /// The place among them of the one that Enter takes.
    pub chosen: usize,
}

impl Choices {
    pub fn new(all: Vec<Choice>) -> Self {
        Self { matches: (0..all.len()).collect(), all, chosen: 0 }
    }

    /// Keeps the labels that have the letters of `text` in order, and then the details that have
    /// it whole. A label that is just that text comes first.
    pub fn narrow(&mut self, text: &str) {
        let pattern =
            Pattern::new(text, CaseMatching::Ignore, Normalization::Smart, AtomKind::Fuzzy);
        let mut matcher = Matcher::new(Config::DEFAULT);
        let mut buffer = Vec::new();
        let wanted = names::normalise(text);
        let mut ranked = Vec::new();
        for (place, Choice { label, subject_from, detail, .. }) in self.all.iter().enumerate() {
            let score = match pattern.score(Utf32Str::new(label, &mut buffer), &mut matcher) {
                _ if wanted.is_empty() => 0,
                Some(_) if label == text => u32::MAX,
                Some(_) if names::normalise(label) == wanted => u32::MAX - 1,
                Some(score) if names::normalise(&label[*subject_from..]).starts_with(&wanted) => {
                    2 * score + 1
                }
                Some(score) => score + 1,
                None if wanted.len() > 3 && detail.to_lowercase().contains(&wanted) => 0,
                None => continue,
            };
            ranked.push((std::cmp::Reverse(score), place));
        }
        ranked.sort_unstable();
        self.matches = ranked.into_iter().map(|(_, place)| place).collect();
        self.chosen = 0;
    }

    pub fn current(&self) -> Option<&Choice> {
        self.matches.get(self.chosen).map(|&place| &self.all[place])
    }

    pub fn current_mut(&mut self) -> Option<&mut Choice> {
        self.matches.get(self.chosen).map(|&place| &mut self.all[place])
    }

    pub fn step(&mut self, by: isize) {
        self.chosen =
            self.chosen.saturating_add_signed(by).min(self.matches.len().saturating_sub(1));
    }
}
