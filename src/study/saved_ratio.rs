//! The saved ratio, and the sentence that states it.

use std::fmt;

use crate::text::fixed;

/// What a copula says of those who are saved.
#[derive(Clone, Debug, PartialEq)]
pub struct SavedRatio {
    pub ratio: f64,
    /// What they are saved from, unless that is just the causes that are shocked.
    pub from: Option<String>,
}

impl fmt::Display for SavedRatio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let from = self.from.as_ref().map_or(String::new(), |causes| format!(" from {causes}"));
        let ratio = fixed(self.ratio, 2);
        write!(
            f,
            "Those saved{from} die of other causes at {ratio} times the rate of others of their age."
        )
    }
}
