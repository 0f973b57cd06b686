//! The answer in words, which a report begins with.

use super::{Chart, Outline, PageId};
use crate::typeset::readable;

#[derive(Clone, Default)]
pub struct Finding {
    /// What was changed, what that does, and how much of it rests on tau.
    pub sentences: Vec<String>,
    /// The same in one line, which is the chart's title.
    pub headline: String,
    pub chart: Option<Chart>,
    /// The page whose own chart would repeat this one.
    pub stands_for: Option<PageId>,
}

impl Finding {
    const MOST_SENTENCES: usize = 4;

    pub fn new(headline: &str, sentence: impl Into<String>) -> Self {
        Self { headline: readable(headline), ..Self::default() }.and(sentence.into())
    }

    /// Adds a sentence, if there is one and there is room. So the most needed come first.
    pub fn and(mut self, sentence: impl Into<Option<String>>) -> Self {
        if self.sentences.len() < Self::MOST_SENTENCES {
            self.sentences.extend(sentence.into().as_deref().map(readable));
        }
        self
    }

    /// Gives it a chart of its own, which stands for that of a page.
    pub fn chart(self, chart: impl Into<Chart>, page: PageId) -> Self {
        Self {
            chart: Some(chart.into()).filter(Chart::says_something),
            stands_for: Some(page),
            ..self
        }
    }

    /// Gives it the chart of one of the pages.
    pub fn chart_of(self, outline: &Outline, page: PageId) -> Self {
        Self {
            chart: outline.page(page).and_then(super::Page::figure),
            stands_for: Some(page),
            ..self
        }
    }

    pub fn paragraph(&self) -> String {
        self.sentences.join(" ")
    }
}
