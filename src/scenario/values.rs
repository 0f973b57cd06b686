//! Values that are written the same way in a flag, a scenario file and the dashboard.

use std::fmt::{self, Display};
use std::str::FromStr;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::data::Span;
use crate::engine::shock::{Basis, Profile, Window};
use crate::engine::table::{Bandwidth, MAX_AGE};
use crate::error::refuse;
use crate::names::Named;
use crate::text::brief;

/// Stores a type as its text, or as a number when that is all the text is.
macro_rules! stored_as_text {
    ($($name:ty),+) => {$(
        impl Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let text = self.to_string();
                match (text.parse::<i64>(), text.parse::<f64>()) {
                    (Ok(whole), _) => serializer.serialize_i64(whole),
                    (_, Ok(number)) => serializer.serialize_f64(number),
                    _ => serializer.serialize_str(&text),
                }
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                plain(&toml::Value::deserialize(deserializer)?).parse().map_err(serde::de::Error::custom)
            }
        }
    )+};
}
stored_as_text!(Span, Rate, Bandwidth, Schedule);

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

/// A value by age: `0.5` at all ages, `0.8@20,0.2@65` by knots, or `1.5@40-69` in a window.
#[derive(Clone, Debug, PartialEq)]
pub enum Schedule {
    Flat(f64),
    Knots(Vec<(f64, f64)>),
    Within(f64, Span),
}

impl Schedule {
    pub fn profile(&self) -> Profile {
        match self {
            Self::Flat(value) | Self::Within(value, _) => Profile::flat(*value),
            Self::Knots(knots) => Profile {
                knots: knots
                    .iter()
                    .map(|&(age, value)| crate::engine::shock::Knot { age, value })
                    .collect(),
            },
        }
    }

    pub fn window(&self) -> Window {
        match self {
            Self::Within(_, span) => Window { first: span.first as u32, last: span.last as u32 },
            _ => Window::ALL,
        }
    }

    pub fn largest(&self) -> f64 {
        self.profile().knots.iter().fold(0.0, |most, knot| most.max(knot.value))
    }

    /// The same ages with each value changed.
    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        match self {
            Self::Flat(value) => Self::Flat(change(*value)),
            Self::Knots(knots) => {
                Self::Knots(knots.iter().map(|&(age, value)| (age, change(value))).collect())
            }
            Self::Within(value, span) => Self::Within(change(*value), *span),
        }
    }

    fn describe(&self) -> String {
        match self {
            Self::Flat(value) => brief(*value),
            Self::Knots(knots) if knots.len() == 1 => format!("{} at all ages", brief(knots[0].1)),
            Self::Knots(knots) => knots
                .iter()
                .map(|(age, value)| format!("{} at {age}", brief(*value)))
                .collect::<Vec<_>>()
                .join(" to "),
            Self::Within(value, span) => format!("{} at ages {span}", brief(*value)),
        }
    }
}

impl FromStr for Schedule {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let value = |text: &str| match number(text)? {
            value if (0.0..=1e6).contains(&value) => Ok::<f64, anyhow::Error>(value),
            value => refuse!(
                "the factor {value} is out of range: give 0 to eliminate, less than 1 to reduce, or up to a million to worsen"
            ),
        };
        let Some((first, ages)) = text.split_once('@') else { return Ok(Self::Flat(value(text)?)) };
        if !ages.contains('@')
            && ages.trim().get(1..).is_some_and(|rest| rest.contains(['-', '–', '+']))
        {
            return Ok(Self::Within(value(first)?, ages.parse()?));
        }
        let mut knots: Vec<(f64, f64)> = Vec::new();
        for knot in text.split(',') {
            let age = knot
                .split_once('@')
                .and_then(|(_, age)| number(age).ok())
                .filter(|age| (0.0..=f64::from(MAX_AGE)).contains(age));
            let Some(age) = age.filter(|&age| knots.iter().all(|known| known.0 != age)) else {
                refuse!(
                    "'{knot}' is not a knot: write VALUE@AGE with a different age from 0 to {MAX_AGE} each time, such as 0.8@20,0.2@65"
                );
            };
            knots.push((age, value(knot.split('@').next().unwrap_or(knot))?));
        }
        knots.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(Self::Knots(knots))
    }
}

impl Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flat(value) => value.fmt(f),
            Self::Knots(knots) => f.write_str(
                &knots
                    .iter()
                    .map(|(age, value)| format!("{value}@{age}"))
                    .collect::<Vec<_>>()
                    .join(","),
            ),
            Self::Within(value, span) if span.first == span.last => {
                write!(f, "{value}@{span}-{span}")
            }
            Self::Within(value, span) => write!(f, "{value}@{span}"),
        }
    }
}

/// A shock as the user states it, by the cause's name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ShockSpec {
    /// A cause, or `all`.
    pub cause: String,
    pub factor: Option<Schedule>,
    /// A probability to add, in place of a factor.
    pub add: Option<Schedule>,
    #[serde(default)]
    pub basis: Basis,
    /// How long it lasts, from the valuation age.
    pub years: Option<u32>,
}

impl ShockSpec {
    pub const ALL: &str = "all";

    pub fn scale(cause: &str, factor: f64, basis: Basis) -> Self {
        Self {
            cause: cause.to_owned(),
            factor: Some(Schedule::Flat(factor)),
            add: None,
            basis,
            years: None,
        }
    }

    /// Reads `CAUSE=SCHEDULE[/BASIS][/YEARSy]`, where a leading `+` makes the schedule an addition.
    pub fn parse(text: &str, basis: Basis) -> Result<Self> {
        let (cause, effect) = assignment(text, "cancer=0.5")?;
        let mut parts = effect.split('/').map(str::trim);
        let schedule = parts.next().unwrap_or(effect);
        let mut spec =
            Self { cause: cause.to_owned(), factor: None, add: None, basis, years: None };
        match schedule.strip_prefix('+') {
            Some(addition) if addition.contains('%') => refuse!(
                "+ adds to the one-year probability, so a percentage is unclear: write a factor such as 1.2, or a probability such as +0.002"
            ),
            Some(addition) => spec.add = Some(addition.parse()?),
            None => spec.factor = Some(schedule.parse()?),
        }
        for part in parts {
            match part.strip_suffix('y').and_then(|years| years.parse().ok()) {
                Some(years) => spec.years = Some(years),
                None => spec.basis = Basis::parse(part)?,
            }
        }
        spec.check().map(|()| spec)
    }

    pub fn check(&self) -> Result<()> {
        let cause = &self.cause;
        // A schedule built in code has not been through the parser's checks.
        self.factor
            .iter()
            .try_for_each(|factor| factor.to_string().parse::<Schedule>().map(drop))?;
        match (&self.factor, &self.add) {
            (Some(_), Some(_)) | (None, None) => {
                refuse!("the shock on '{cause}' needs either a factor or an add: give exactly one")
            }
            (_, Some(add)) if add.largest() > 1.0 => {
                refuse!(
                    "the shock on '{cause}' adds {}: give a probability from 0 to 1",
                    add.largest()
                )
            }
            _ if self.years == Some(0) => {
                refuse!("the shock on '{cause}' lasts 0 years: give 1 or more")
            }
            _ => Ok(()),
        }
    }

    /// What follows `CAUSE=` in a flag, where `basis` goes without saying.
    pub fn effect(&self, basis: Basis) -> String {
        let schedule = self
            .factor
            .as_ref()
            .map(Schedule::to_string)
            .or(self.add.as_ref().map(|add| format!("+{add}")));
        let basis = (self.basis != basis).then(|| self.basis.to_string());
        [schedule, basis, self.years.map(|years| format!("{years}y"))]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join("/")
    }

    pub fn is_on(&self, cause: &str) -> bool {
        crate::names::position(&self.cause, &[cause]).is_some()
    }

    pub fn is_elimination(&self) -> bool {
        self.factor == Some(Schedule::Flat(0.0)) && self.years.is_none()
    }

    /// In words, such as `cancer x 0.5 (force)`.
    pub fn describe(&self) -> String {
        let effect = match (&self.factor, &self.add) {
            _ if self.is_elimination() => "eliminated".to_owned(),
            (Some(factor), _) => format!("× {}", factor.describe()),
            (_, add) => format!("+ {}", add.as_ref().map(Schedule::describe).unwrap_or_default()),
        };
        let years = self.years.map_or(String::new(), |years| {
            format!(" for {years} year{}", if years == 1 { "" } else { "s" })
        });
        let basis =
            if self.basis == Basis::Q { String::new() } else { format!(" ({})", self.basis) };
        format!("{} {effect}{years}{basis}", self.cause)
    }
}
