//! What a setting can hold. A value is written the same way in a flag, a scenario file and the
//! dashboard, and is parsed once, where it comes in.

use std::fmt::{self, Display};
use std::str::FromStr;

use anyhow::{Result, bail};

use super::file_name::{FileName, FileVisitor, NamedBy};
use super::name::Name;
use crate::data::Populations;
use crate::engine::table::Bandwidth;
use crate::error::refuse;
use crate::input::{Cells, CurveColumn, Filter, NamedColumn, PartOf, PolicyColumn, Relabel};
use crate::names::{self, Named};
use crate::span::Span;
use crate::text::brief;

/// The type of a setting's value. It is the type that says whether a setting names causes or files.
pub trait Value: Clone + PartialEq + Display + Send + Sync + 'static {
    /// Whether one flag can give several of these, with commas between.
    const IS_COMMA_LISTED: bool = false;
    /// Whether one can begin with a dash, as a negative number does, and still not be a flag.
    const MAY_BEGIN_WITH_DASH: bool = false;
    /// Whether a [`Deferred`] flag that makes no sense waits to be refused, as a file's value does.
    const IS_REFUSED_LATE: bool = false;

    fn from_text(text: &str) -> Result<Self>;

    /// Reads the text of a flag on the command line.
    fn parse_flag(text: &str) -> Result<Self> {
        Self::from_text(text)
    }

    /// The value as a scenario file holds it.
    fn to_stored(&self) -> toml::Value {
        self.to_string().into()
    }

    fn from_stored(stored: &toml::Value) -> Result<Self> {
        Self::from_text(stored_text(stored)?)
    }

    /// The value as `--help` gives it for a default.
    fn in_help(&self) -> String {
        self.to_string()
    }

    fn as_number(&self) -> Option<f64> {
        None
    }

    /// The names in it that stand for causes of the data.
    fn causes_mut(&mut self) -> Vec<&mut Name> {
        Vec::new()
    }

    /// Visits the names in it that stand for files to be read.
    fn for_each_file(&mut self, _visit: FileVisitor<'_>) {}

    /// The values that this stands for once the causes are known; see [`Name::one_or_list`].
    fn one_or_list(&self, _causes: &[String]) -> Vec<Self> {
        vec![self.clone()]
    }
}

/// A value that can be stepped.
pub trait Number: Value + Copy {
    fn from_f64(value: f64) -> Self;
}

fn stored_text(stored: &toml::Value) -> Result<&str> {
    match stored.as_str() {
        Some(text) => Ok(text),
        None => bail!("{stored} is not text: write one value, in double quotes"),
    }
}

/// Stores text as a number when that is all that it is.
pub fn to_text_or_number(text: String) -> toml::Value {
    match (text.parse::<i64>(), text.parse::<f64>()) {
        (Ok(whole), _) => whole.into(),
        (_, Ok(number)) => number.into(),
        _ => text.into(),
    }
}

/// A stored value as it would be typed after a flag.
pub fn as_typed(stored: &toml::Value) -> String {
    match stored {
        toml::Value::String(text) => text.clone(),
        toml::Value::Float(number) => number.to_string(),
        other => other.to_string(),
    }
}

impl<T: Named + Display> Value for T {
    const IS_COMMA_LISTED: bool = true;

    fn from_text(text: &str) -> Result<Self> {
        T::parse(text)
    }
}

/// The name of a cause.
impl Value for Name {
    fn from_text(text: &str) -> Result<Self> {
        text.parse()
    }

    /// In a file a list is an array, so a name needs no quotes of ours.
    fn to_stored(&self) -> toml::Value {
        self.as_str().into()
    }

    fn from_stored(stored: &toml::Value) -> Result<Self> {
        stored_text(stored).map(Self::new)
    }

    fn causes_mut(&mut self) -> Vec<&mut Name> {
        vec![self]
    }

    fn one_or_list(&self, causes: &[String]) -> Vec<Self> {
        Name::one_or_list(self, causes)
    }
}

impl Value for FileName {
    fn from_text(text: &str) -> Result<Self> {
        Ok(text.into())
    }

    fn for_each_file(&mut self, visit: FileVisitor<'_>) {
        visit(self, NamedBy::Scenario);
    }
}

impl Value for String {
    fn from_text(text: &str) -> Result<Self> {
        Ok(text.to_owned())
    }
}

impl Value for bool {
    fn from_text(text: &str) -> Result<Self> {
        Ok(names::find("answer", text, &["no", "yes"])? == 1)
    }

    fn to_stored(&self) -> toml::Value {
        (*self).into()
    }

    fn from_stored(stored: &toml::Value) -> Result<Self> {
        match stored.as_bool() {
            Some(is_on) => Ok(is_on),
            None => bail!("{stored} is not a switch: write true or false, with no quotes"),
        }
    }
}

macro_rules! numbers {
    ($($name:ty: $kind:literal, may be negative: $is_signed:literal;)+) => {$(
        impl Value for $name {
            const IS_COMMA_LISTED: bool = true;
            const MAY_BEGIN_WITH_DASH: bool = $is_signed;

            fn from_text(text: &str) -> Result<Self> {
                match text.trim().parse() {
                    Ok(value) => Ok(value),
                    Err(_) => refuse!("'{text}' is not {}", $kind),
                }
            }

            fn to_stored(&self) -> toml::Value {
                (*self).into()
            }

            fn from_stored(stored: &toml::Value) -> Result<Self> {
                if !stored.is_integer() && !stored.is_float() {
                    bail!("{stored} is not a number: write one number, with no quotes");
                }
                Self::from_text(&as_typed(stored))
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

numbers! {
    f64: "a number: write one such as 2.5", may be negative: true;
    u32: "a whole number: write one such as 10", may be negative: false;
    i32: "a year: write one such as 2030", may be negative: false;
}

/// Makes values of types that have a syntax of their own, and name no cause and no file.
macro_rules! written {
    ($($name:ty),+) => {$(
        impl Value for $name {
            fn from_text(text: &str) -> Result<Self> {
                text.parse()
            }
        }
    )+};
}
pub(super) use written;

written!(Populations, Cells, Relabel, PartOf, Filter, NamedColumn, PolicyColumn, CurveColumn);

/// The part of [`Value`] for a type whose text can be a plain number, and is then stored as one.
macro_rules! text_or_number {
    () => {
        fn from_text(text: &str) -> Result<Self> {
            text.parse()
        }

        fn to_stored(&self) -> toml::Value {
            to_text_or_number(self.to_string())
        }

        fn from_stored(stored: &toml::Value) -> Result<Self> {
            as_typed(stored).parse()
        }
    };
}

impl Value for Span {
    const IS_COMMA_LISTED: bool = true;

    text_or_number!();
}

impl Value for Bandwidth {
    text_or_number!();
}

impl Value for Rate {
    const MAY_BEGIN_WITH_DASH: bool = true;

    text_or_number!();

    fn in_help(&self) -> String {
        if self.0 == 0.0 { self.to_string() } else { self.as_percentage() }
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
    fn get_mut(&mut self) -> Option<&mut T> {
        if let Self::Read(value) = self { Some(value) } else { None }
    }

    pub fn get(&self) -> Result<&T> {
        match self {
            Self::Read(value) => Ok(value),
            Self::Unreadable { reason, .. } => refuse!("{reason}"),
        }
    }
}

impl<T: Value> Deferred<T> {
    pub fn read(text: &str) -> Self {
        match T::from_text(text) {
            Ok(value) => Self::Read(value),
            Err(error) => Self::Unreadable { text: text.to_owned(), reason: format!("{error:#}") },
        }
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
    const IS_COMMA_LISTED: bool = T::IS_COMMA_LISTED;
    const MAY_BEGIN_WITH_DASH: bool = T::MAY_BEGIN_WITH_DASH;

    fn from_text(text: &str) -> Result<Self> {
        T::from_text(text).map(Self::Read)
    }

    fn parse_flag(text: &str) -> Result<Self> {
        if T::IS_REFUSED_LATE { Ok(Self::read(text)) } else { Self::from_text(text) }
    }

    fn from_stored(stored: &toml::Value) -> Result<Self> {
        stored_text(stored).map(Self::read)
    }

    fn causes_mut(&mut self) -> Vec<&mut Name> {
        self.get_mut().map(T::causes_mut).unwrap_or_default()
    }

    fn for_each_file(&mut self, visit: FileVisitor<'_>) {
        match self {
            Self::Read(value) => value.for_each_file(visit),
            // Any word of a mistyped pin may be a file, which its writer would not want to lose.
            Self::Unreadable { text, .. } => {
                for word in text.split([' ', '=', '\'', '"']) {
                    let mut name = FileName::from(word);
                    if name.path().is_some_and(std::path::Path::is_file) {
                        visit(&mut name, NamedBy::Pin);
                    }
                }
            }
        }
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

impl Rate {
    pub fn as_percentage(self) -> String {
        format!("{}%", brief(100.0 * self.0))
    }
}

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
