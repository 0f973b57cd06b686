//! The names of causes as they are typed, where a name may hold the marks that part a list.
//!
//! Double quotes make one name of whatever is inside them, and `""` inside is one quote.

use std::fmt::{self, Display};
use std::str::FromStr;

use anyhow::Result;
use serde::Deserialize;

use crate::error::refuse;
use crate::names;
use crate::text::printable;

#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    text: String,
    /// The list that a flag with unquoted commas may mean instead. The data say which, and
    /// [`Self::one_or_list`] leaves this empty.
    parts: Vec<Name>,
}

impl Name {
    pub fn new(text: &str) -> Self {
        Self { text: printable(text).trim().to_owned(), parts: Vec::new() }
    }

    /// One name, in quotes or not.
    pub fn unquote(text: &str) -> Result<Self> {
        let text = text.trim();
        let inside = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let name = match inside.filter(|inside| !inside.replace("\"\"", "").contains('"')) {
            Some(inside) => Self::new(&inside.replace("\"\"", "\"")),
            None => Self::new(text),
        };
        if name.text.is_empty() {
            refuse!("a name is missing: write one on each side of every separator");
        }
        Ok(name)
    }

    /// The name as it must be typed where `marks` have a meaning of their own.
    pub fn quoted(&self, marks: &[char]) -> String {
        // The dashboard parts the values of a repeatable flag with semicolons.
        if self.text.contains(marks) || self.text.contains(['"', ';']) {
            return format!("\"{}\"", self.text.replace('"', "\"\""));
        }
        self.text.clone()
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The list that this may be, if it was typed with commas.
    pub fn parts(&self) -> &[Name] {
        &self.parts
    }

    /// Whether the commas in this are part of the name of one of `causes`.
    pub fn is_one_of(&self, causes: &[String]) -> bool {
        let spelling = names::normalise(&self.text);
        causes.iter().any(|cause| names::normalise(cause) == spelling)
    }

    /// The names that this stands for: one if a cause is spelt just so, and otherwise the list.
    pub fn one_or_list(&self, causes: &[String]) -> Vec<Self> {
        if self.parts.is_empty() || self.is_one_of(causes) {
            return vec![Self::new(&self.text)];
        }
        self.parts.clone()
    }

    /// Whether this and `other` mean the same, among causes whose names may be nearly alike.
    pub fn means(&self, other: &str, causes: &[String]) -> bool {
        names::position(&self.text, &[other]).is_some()
            && names::position(&self.text, causes) == names::position(other, causes)
    }
}

/// The pieces of `text` between the marks that stand outside quotes.
pub fn split_unquoted(text: &str, mark: char) -> Vec<&str> {
    // A quote with no partner is just a character.
    let are_paired = text.matches('"').count().is_multiple_of(2);
    let mut is_quoted = false;
    let parts = |c: char| {
        is_quoted ^= c == '"' && are_paired;
        c == mark && !is_quoted
    };
    text.split(parts).collect()
}

impl AsRef<str> for Name {
    fn as_ref(&self) -> &str {
        &self.text
    }
}

impl FromStr for Name {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        match split_unquoted(text, ',')[..] {
            [only] => Self::unquote(only),
            ref parts => Ok(Self {
                parts: parts
                    .iter()
                    .map(|part| Self::unquote(part).unwrap_or(Self::new("")))
                    .collect(),
                ..Self::new(text)
            }),
        }
    }
}

impl Display for Name {
    /// As a flag takes it.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.parts.is_empty() {
            f.write_str(&self.quoted(&[',']))
        } else {
            f.write_str(&self.text)
        }
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self::new(&String::deserialize(deserializer)?))
    }
}
