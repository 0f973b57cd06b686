//! Settings that can be given once for all lives, or once for each sex.

use std::fmt::{self, Display};

use anyhow::Result;

use super::file_name::{FileName, FileVisitor};
use super::value::{Rate, Value};
use crate::data::Sex;
use crate::error::refuse;
use crate::names::Named;
use crate::warning::Flag;

/// `[SEX=]VALUE`.
#[derive(Clone, Debug, PartialEq)]
pub struct BySex<T> {
    pub sex: Option<Sex>,
    pub value: T,
}

impl<T> BySex<T> {
    pub fn for_all(value: T) -> Self {
        Self { sex: None, value }
    }

    /// The one for a sex: its own, or else the one for all. It is refused if only others have one.
    pub fn choose(given: &[Self], sex: Option<Sex>, flag: Flag) -> Result<Option<&Self>> {
        for (position, entry) in given.iter().enumerate() {
            if given[..position].iter().any(|earlier| earlier.sex == entry.sex) {
                let whom = entry.sex.map_or("all lives".to_owned(), |sex| format!("{sex}s"));
                refuse!(
                    "{flag} is given twice for {whom}: keep one, or write {flag} female=... and {flag} male=..."
                );
            }
        }
        let sex = sex.filter(|&sex| sex != Sex::Total);
        let of = |sex: Option<Sex>| given.iter().find(|entry| entry.sex == sex);
        match (of(sex).or(of(None)), sex) {
            (None, Some(sex)) if !given.is_empty() => {
                refuse!("{flag} has nothing for {sex}s, and they need one: add {flag} {sex}=...")
            }
            (None, None) if !given.is_empty() => refuse!(
                "{flag} is given by sex, and these lives are of no one sex: choose one with --sex, or add {flag} with no sex for them"
            ),
            (found, _) => Ok(found),
        }
    }
}

impl<T: Display> Display for BySex<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.sex {
            Some(sex) => write!(f, "{sex}={}", self.value),
            None => self.value.fmt(f),
        }
    }
}

impl<T: Value> Value for BySex<T> {
    const MAY_BEGIN_WITH_DASH: bool = T::MAY_BEGIN_WITH_DASH;

    fn from_text(text: &str) -> Result<Self> {
        if let Some((word, rest)) = text.split_once('=')
            && let Some(sex) = Sex::lookup(word)
        {
            let sex = Some(sex).filter(|&sex| sex != Sex::Total);
            return Ok(Self { sex, value: T::from_text(rest)? });
        }
        T::from_text(text).map(Self::for_all)
    }

    fn to_stored(&self) -> toml::Value {
        if self.sex.is_some() { self.to_string().into() } else { self.value.to_stored() }
    }

    fn from_stored(stored: &toml::Value) -> Result<Self> {
        match stored.as_str() {
            Some(text) => Self::from_text(text),
            None => T::from_stored(stored).map(Self::for_all),
        }
    }

    fn as_number(&self) -> Option<f64> {
        self.value.as_number()
    }

    fn for_each_file(&mut self, visit: FileVisitor<'_>) {
        self.value.for_each_file(visit);
    }
}

/// Where the rates of improvement come from.
#[derive(Clone, Debug, PartialEq, derive_more::Display)]
pub enum Improve {
    Flat(Rate),
    Scale(FileName),
    #[display("forecast")]
    Forecast,
}

impl Value for Improve {
    const MAY_BEGIN_WITH_DASH: bool = true;

    fn from_text(text: &str) -> Result<Self> {
        let text = text.trim();
        if text.eq_ignore_ascii_case("forecast") {
            return Ok(Self::Forecast);
        }
        let is_meant_as_rate = text != "-" && text.chars().all(|c| !c.is_alphabetic() && c != '/');
        match text.parse() {
            Ok(rate) => Ok(Self::Flat(rate)),
            Err(fault) if is_meant_as_rate => Err(fault),
            Err(_) => Ok(Self::Scale(text.into())),
        }
    }

    fn to_stored(&self) -> toml::Value {
        if let Self::Flat(rate) = self { rate.to_stored() } else { self.to_string().into() }
    }

    fn from_stored(stored: &toml::Value) -> Result<Self> {
        Rate::from_stored(stored).map(Self::Flat)
    }

    fn as_number(&self) -> Option<f64> {
        if let Self::Flat(Rate(rate)) = self { Some(*rate) } else { None }
    }

    fn for_each_file(&mut self, visit: FileVisitor<'_>) {
        if let Self::Scale(name) = self {
            name.for_each_file(visit);
        }
    }
}
