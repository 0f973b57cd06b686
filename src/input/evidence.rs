//! What a rule of the reader reports. A rule decides nothing: it makes a claim, and says why.

use serde::Serialize;

use crate::names::named_enum;

named_enum! {
    /// What a claim rests on, the weakest first.
    pub enum Strength ("strength of evidence") {
        /// Nothing says otherwise.
        Assumed = "assumed",
        /// A heading, a label or a title.
        Words = "words",
        /// The figures, or the way that the rows are laid out.
        Figures = "figures",
        /// A flag.
        Given = "given",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Evidence {
    /// The rule, as a sentence.
    pub reason: &'static str,
    pub strength: Strength,
    /// The text that the rule went by, if it went by any.
    pub saw: String,
}

#[derive(Clone, Debug)]
pub struct Claim<T> {
    pub says: T,
    pub evidence: Evidence,
}

impl Strength {
    pub(super) fn because(self, reason: &'static str, saw: &str) -> Evidence {
        Evidence { reason, strength: self, saw: crate::text::clip(saw, 80) }
    }

    pub(super) fn claim<T>(self, says: T, reason: &'static str, saw: &str) -> Claim<T> {
        Claim { says, evidence: self.because(reason, saw) }
    }
}

impl Evidence {
    pub(super) fn given() -> Self {
        Strength::Given.because("as given", "")
    }

    pub(super) fn shows<T>(self, says: T) -> Claim<T> {
        Claim { says, evidence: self }
    }
}

impl std::fmt::Display for Evidence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.saw.is_empty() {
            return f.write_str(self.reason);
        }
        write!(f, "{} ('{}')", self.reason, self.saw)
    }
}
