//! What a setting can hold. A value is written the same way in a flag, a scenario file and the
//! dashboard, and is parsed once, where it comes in.

use std::fmt::{self, Display};
use std::str::FromStr;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::name::Name;
use crate::data::Populations;
use crate::engine::table::Bandwidth;
use crate::error::refuse;
use crate::names::{self, Named};
use crate::span::Span;

pub trait Value: Clone + PartialEq + Display + Send + Sync + 'static {
    /// The values in one flag's text: one, unless the flag takes a comma list.
    fn parse_list(text: &str) -> Result<Vec<Self>>;

    fn as_number(&self) -> Option<f64> {
        None
    }

    fn as_name(&self) -> Option<&Name> {
        None
    }

    /// The values that this stands for once the causes are known; see [`Name::settle`].
    fn settle(&self, _causes: &[String]) -> Vec<Self> {
        vec![self.clone()]
    }
}

/// A value that can be stepped.
pub trait Number: Value + Copy {
    fn from_f64(value: f64) -> Self;
}

impl<T: Named + Display> Value for T {
    fn parse_list(text: &str) -> Result<Vec<Self>> {
        text.split(',').map(T::parse).collect()
    }
}

impl Value for Name {
    fn parse_list(text: &str) -> Result<Vec<Self>> {
        Ok(vec![text.parse()?])
    }

    fn as_name(&self) -> Option<&Name> {
        Some(self)
    }

    fn settle(&self, causes: &[String]) -> Vec<Self> {
        Name::settle(self, causes)
    }
}

impl Value for String {
    fn parse_list(text: &str) -> Result<Vec<Self>> {
        Ok(vec![text.to_owned()])
    }
}

impl Value for bool {
    fn parse_list(text: &str) -> Result<Vec<Self>> {
        Ok(vec![names::find("answer", text, &["no", "yes"])? == 1])
    }
}

macro_rules! numbers {
    ($($name:ty),+) => {$(
        impl Value for $name {
            fn parse_list(text: &str) -> Result<Vec<Self>> {
                match text.split(',').map(|part| part.trim().parse()).collect() {
                    Ok(values) => Ok(values),
                    Err(_) => refuse!("'{text}' is not a number of the kind wanted here"),
                }
            }

            fn as_number(&self) -> Option<f64> {
                Some(f64::from(*self))
            }
        }

        impl Number for $name {
            fn from_f64(value: f64) -> Self {
                value as Self
            }
        }
    )+};
}
numbers!(f64, u32, i32);

/// Makes values of types that have their own syntax, and stores them in it.
macro_rules! written {
    ($($name:ty),+) => {$(
        impl $crate::scenario::value::Value for $name {
            fn parse_list(text: &str) -> Result<Vec<Self>> {
                Ok(vec![text.parse()?])
            }
        }

        $crate::scenario::value::stored_as_text!($name);
    )+};
}
pub(super) use written;

macro_rules! stored_as_text {
    ($name:ty) => {
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let text = <String as serde::Deserialize>::deserialize(deserializer)?;
                text.parse().map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(super) use stored_as_text;

written!(Populations);

/// Stores a type as its text, or as a number when that is all the text is.
macro_rules! stored_as_text_or_number {
    ($($name:ty),+) => {$(
        impl serde::Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let text = self.to_string();
                match (text.parse::<i64>(), text.parse::<f64>()) {
                    (Ok(whole), _) => serializer.serialize_i64(whole),
                    (_, Ok(number)) => serializer.serialize_f64(number),
                    _ => serializer.serialize_str(&text),
                }
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let stored = <toml::Value as serde::Deserialize>::deserialize(deserializer)?;
                $crate::scenario::value::plain(&stored).parse().map_err(serde::de::Error::custom)
            }
        }
    )+};
}
pub(super) use stored_as_text_or_number;
stored_as_text_or_number!(Span, Rate, Bandwidth);

impl Value for Span {
    fn parse_list(text: &str) -> Result<Vec<Self>> {
        text.split(',').map(str::parse).collect()
    }
}

impl Value for Bandwidth {
    fn parse_list(text: &str) -> Result<Vec<Self>> {
        Ok(vec![text.parse()?])
    }
}

impl Value for Rate {
    fn parse_list(text: &str) -> Result<Vec<Self>> {
        Ok(vec![text.parse()?])
    }

    fn as_number(&self) -> Option<f64> {
        Some(self.0)
    }
}

impl Number for Rate {
    fn from_f64(value: f64) -> Self {
        Self(value)
    }
}

/// A value that only some commands read. A file may hold one that makes no sense, since format 1
/// kept whatever was typed. Such a file still opens, and the refusal waits until it is needed.
#[derive(Clone, Debug, PartialEq)]
pub enum Deferred<T> {
    Read(T),
    Unreadable { text: String, reason: String },
}

impl<T> Deferred<T> {
    pub fn get_mut(&mut self) -> Option<&mut T> {
        if let Self::Read(value) = self { Some(value) } else { None }
    }

    pub fn get(&self) -> Result<&T> {
        match self {
            Self::Read(value) => Ok(value),
            Self::Unreadable { reason, .. } => refuse!("{reason}"),
        }
    }
}

impl<T: FromStr<Err = anyhow::Error>> Deferred<T> {
    pub fn read(text: &str) -> Self {
        match text.parse() {
            Ok(value) => Self::Read(value),
            Err(error) => Self::Unreadable { text: text.to_owned(), reason: format!("{error:#}") },
        }
    }
}

impl<T: FromStr<Err = anyhow::Error>> FromStr for Deferred<T> {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        text.parse().map(Self::Read)
    }
}

impl<T: Display> Display for Deferred<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(value) => value.fmt(f),
            Self::Unreadable { text, .. } => f.write_str(text),
        }
    }
}

impl<T: Value> Value for Deferred<T> {
    fn parse_list(text: &str) -> Result<Vec<Self>> {
        Ok(T::parse_list(text)?.into_iter().map(Self::Read).collect())
    }
}

impl<T: Display> Serialize for Deferred<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de, T: FromStr<Err = anyhow::Error>> Deserialize<'de> for Deferred<T> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self::read(&String::deserialize(deserializer)?))
    }
}

/// A TOML value as it would be typed after a flag.
pub fn plain(value: &toml::Value) -> String {
    match value {
        toml::Value::String(text) => text.clone(),
        toml::Value::Float(number) => number.to_string(),
        other => other.to_string(),
    }
}

/// A finite number, which may be written as a percentage.
pub fn number(text: &str) -> Result<f64> {
    let text = text.trim();
    let digits =
        text.strip_suffix('%').map_or(text.to_owned(), |percent| format!("{}e-2", percent.trim()));
    match digits.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ => refuse!("'{text}' is not a number: write one such as 0.5 or 50%"),
    }
}

/// Splits `NAME=VALUE` at the last `=`. `example` shows the form in a refusal.
pub fn assignment<'a>(text: &'a str, example: &str) -> Result<(&'a str, &'a str)> {
    match text.rsplit_once('=') {
        Some((name, value)) if !name.trim().is_empty() => Ok((name.trim(), value.trim())),
        _ => refuse!("'{text}' is not of the form NAME=VALUE: write it like {example}"),
    }
}

/// A rate of interest: `0.04` or `4%`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rate(pub f64);

impl FromStr for Rate {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        number(text).map(Self)
    }
}

impl Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for Bandwidth {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        match number(text) {
            _ if text.trim().eq_ignore_ascii_case("auto") => Ok(Self::Auto),
            Ok(years) if (0.1..=100.0).contains(&years) => Ok(Self::Years(years)),
            _ => refuse!(
                "smooth {text} is out of range: give auto, or a bandwidth from 0.1 to 100 years"
            ),
        }
    }
}

impl Display for Bandwidth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.write_str("auto"),
            Self::Years(years) => years.fmt(f),
        }
    }
}
