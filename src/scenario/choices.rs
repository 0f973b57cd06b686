//! Values that say something of one or two causes, and others with a syntax of their own.

use std::fmt::{self, Display};
use std::str::FromStr;

use anyhow::Result;

use super::name::{Name, split_unquoted};
use super::shock::ShockSpec;
use super::value::{Value, assignment, number, written};
use crate::engine::copula::Family;
use crate::engine::logit::Formula;
use crate::engine::numeric::Limits;
use crate::engine::parametric::LawKind;
use crate::engine::path::Path;
use crate::engine::value::Measure;
use crate::error::refuse;
use crate::input::Codes;
use crate::names::Named;

written!(WantedGain, Terms);

/// The name of a preset, with any path after it. Like a cause's name, it may be a comma list.
#[derive(Clone, Debug, PartialEq)]
pub struct PresetName {
    name: Name,
    pub path: Path,
}

impl PresetName {
    pub fn new(text: &str) -> Self {
        Self { name: Name::new(text), path: Path::default() }
    }

    pub fn as_str(&self) -> &str {
        self.name.as_str()
    }

    /// A preset's own name may have a slash, so what follows one is a path only if it reads as one.
    fn with_path(text: &str, read: impl Fn(&str) -> Result<Name>) -> Result<Self> {
        for (slash, _) in text.match_indices('/') {
            if let Ok(path) = text[slash..].parse() {
                return Ok(Self { name: read(&text[..slash])?, path });
            }
        }
        Ok(Self { name: read(text)?, path: Path::default() })
    }

    /// The path as it is written after the name.
    pub fn path_after(&self) -> String {
        if self.path.is_given() { format!("/{}", self.path) } else { String::new() }
    }
}

impl Display for PresetName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.name, self.path_after())
    }
}

impl Value for PresetName {
    fn from_text(text: &str) -> Result<Self> {
        Self::with_path(text, Name::from_text)
    }

    fn to_stored(&self) -> toml::Value {
        format!("{}{}", self.as_str(), self.path_after()).into()
    }

    fn from_stored(stored: &toml::Value) -> Result<Self> {
        Self::with_path(Name::from_stored(stored)?.as_str(), |text| Ok(Name::new(text)))
    }

    /// In a list, a path belongs to the name before it.
    fn one_or_list(&self, _causes: &[String]) -> Vec<Self> {
        let mut list = Vec::new();
        for name in self.name.one_or_list(&[]) {
            list.extend(Self::with_path(name.as_str(), |text| Ok(Name::new(text))));
        }
        if let Some(last) = list.last_mut().filter(|_| self.path.is_given()) {
            last.path = self.path.clone();
        }
        list
    }
}

/// A shock that is tried by itself.
#[derive(Clone, Debug, PartialEq, derive_more::Display)]
pub struct Alternative(pub ShockSpec);

impl Value for Alternative {
    fn from_text(text: &str) -> Result<Self> {
        text.parse().map(Self)
    }

    fn causes_mut(&mut self) -> Vec<&mut Name> {
        self.0.causes_mut()
    }
}

/// `A:B=X`.
#[derive(Clone, Debug, PartialEq)]
pub struct Correlation {
    pub causes: [Name; 2],
    pub rho: f64,
}

impl Value for Correlation {
    fn from_text(text: &str) -> Result<Self> {
        text.parse()
    }

    fn causes_mut(&mut self) -> Vec<&mut Name> {
        self.causes.iter_mut().collect()
    }
}

impl FromStr for Correlation {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (pair, value) = assignment(text, "cancer:other=0.3")?;
        let pieces = split_unquoted(pair, ':');
        // Among several colons, one with a space after it belongs to a name: `Cancer: lung`.
        let parts_names = |&i: &usize| pieces.len() == 2 || !pieces[i].starts_with(' ');
        let [second] = (1..pieces.len()).filter(parts_names).collect::<Vec<_>>()[..] else {
            refuse!(
                "name two causes, such as cancer:other=0.3, and put double quotes round a name \
                 with a colon in it"
            );
        };
        let name = |pieces: &[&str]| Name::unquote(&pieces.join(":"));
        Ok(Self {
            causes: [name(&pieces[..second])?, name(&pieces[second..])?],
            rho: number(value)?,
        })
    }
}

impl Display for Correlation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b] = self.causes.each_ref().map(|name| name.quoted(&[':']));
        write!(f, "{a}:{b}={}", self.rho)
    }
}

/// `A+B=TAU`.
#[derive(Clone, Debug, PartialEq)]
pub struct ClusterChoice {
    pub causes: Vec<Name>,
    pub tau: f64,
}

impl Value for ClusterChoice {
    fn from_text(text: &str) -> Result<Self> {
        text.parse()
    }

    fn causes_mut(&mut self) -> Vec<&mut Name> {
        self.causes.iter_mut().collect()
    }
}

impl FromStr for ClusterChoice {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (causes, tau) = assignment(text, "heart+stroke=0.5")?;
        let causes = added_names(causes)?;
        if causes.len() < 2 {
            refuse!("a cluster has two causes or more: join them with +, as in heart+stroke=0.5");
        }
        Ok(Self { causes, tau: number(tau)? })
    }
}

impl Display for ClusterChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", added(&self.causes), self.tau)
    }
}

/// `CAUSE=RATIO`, or `A+B=RATIO` for those saved from several causes.
#[derive(Clone, Debug, PartialEq)]
pub struct WantedRatio {
    pub causes: Vec<Name>,
    pub ratio: f64,
}

impl Value for WantedRatio {
    fn from_text(text: &str) -> Result<Self> {
        let (causes, ratio) = assignment(text, "cancer=1.25")?;
        if ratio.contains('%') {
            refuse!("a percentage is unclear here: write 1.25 for a rate that is 25% higher");
        }
        Ok(Self { causes: added_names(causes)?, ratio: number(ratio)? })
    }

    fn causes_mut(&mut self) -> Vec<&mut Name> {
        self.causes.iter_mut().collect()
    }
}

impl Display for WantedRatio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", added(&self.causes), self.ratio)
    }
}

/// Reads `A+B`.
fn added_names(text: &str) -> Result<Vec<Name>> {
    split_unquoted(text, '+').into_iter().map(Name::unquote).collect()
}

/// Writes `A+B`.
fn added(names: &[Name]) -> String {
    Vec::from_iter(names.iter().map(|name| name.quoted(&['+']))).join("+")
}

/// `NAME=A+B`, or `NAME=C33-C34`.
#[derive(Clone, Debug, PartialEq)]
pub struct Group {
    pub name: Name,
    pub members: Members,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Members {
    Causes(Vec<Name>),
    /// With the way that they were written.
    Codes(Codes, String),
}

impl Value for Group {
    fn from_text(text: &str) -> Result<Self> {
        text.parse()
    }

    fn causes_mut(&mut self) -> Vec<&mut Name> {
        match &mut self.members {
            Members::Causes(causes) => causes.iter_mut().collect(),
            Members::Codes(..) => Vec::new(),
        }
    }
}

impl FromStr for Group {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = split_unquoted(text, '=')[0];
        let members = text.get(name.len() + 1..).unwrap_or_default().trim();
        if name.trim().is_empty() || members.is_empty() {
            refuse!("write NAME=A+B, or NAME=C33-C34 for ICD-10 codes");
        }
        let members = match Codes::parse(members) {
            Some(codes) => Members::Codes(codes, members.to_owned()),
            None => Members::Causes(added_names(members)?),
        };
        Ok(Self { name: Name::unquote(name)?, members })
    }
}

impl Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // In quotes, a cause that is named like a code stays a name.
        let member = |name: &Name| match Codes::parse(name.as_str()) {
            Some(_) => format!("\"{}\"", name.as_str()),
            None => name.quoted(&['+']),
        };
        let members = match &self.members {
            Members::Causes(names) => &names.iter().map(member).collect::<Vec<_>>().join("+"),
            Members::Codes(_, written) => written,
        };
        write!(f, "{}={members}", self.name.quoted(&['=']))
    }
}

/// `[CAUSE=]AMOUNT`.
#[derive(Clone, Debug, PartialEq)]
pub struct Benefit {
    pub cause: Option<Name>,
    pub amount: f64,
}

/// Whole units of money are exact up to this.
const AMOUNTS: Limits = Limits::new(0.0, 1e15);

impl Value for Benefit {
    const MAY_BEGIN_WITH_DASH: bool = true;

    fn from_text(text: &str) -> Result<Self> {
        text.parse()
    }

    fn causes_mut(&mut self) -> Vec<&mut Name> {
        self.cause.iter_mut().collect()
    }
}

impl FromStr for Benefit {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (cause, amount) = match text.rsplit_once('=') {
            Some((cause, amount)) => (Some(Name::unquote(cause)?), number(amount)?),
            None => (None, number(text)?),
        };
        if !AMOUNTS.contains(amount) {
            refuse!("the benefit {amount} is out of range: give an amount from 0 to 1e15");
        }
        Ok(Self { cause, amount })
    }
}

impl Display for Benefit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.cause {
            Some(cause) => write!(f, "{}={}", cause.quoted(&[]), self.amount),
            None => self.amount.fmt(f),
        }
    }
}

/// `CAUSE=LAW`.
#[derive(Clone, Debug, PartialEq)]
pub struct LawChoice {
    pub cause: Name,
    pub law: LawKind,
}

impl Value for LawChoice {
    fn from_text(text: &str) -> Result<Self> {
        text.parse()
    }

    fn causes_mut(&mut self) -> Vec<&mut Name> {
        vec![&mut self.cause]
    }
}

impl FromStr for LawChoice {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (cause, law) = assignment(text, "other=gompertz")?;
        Ok(Self { cause: Name::unquote(cause)?, law: LawKind::parse(law)? })
    }
}

impl Display for LawChoice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.cause.quoted(&[]), self.law)
    }
}

/// `FIGURE=X`.
#[derive(Clone, Copy, Debug, PartialEq, derive_more::Display)]
#[display("{figure}={amount}")]
pub struct WantedGain {
    pub figure: Measure,
    pub amount: f64,
}

impl FromStr for WantedGain {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (figure, amount) = assignment(text, "e0=1")?;
        Ok(Self { figure: Measure::parse(figure)?, amount: number(amount)? })
    }
}

/// `FAMILY:TAU`, where tau is 0 if it is left out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comparison {
    pub family: Family,
    pub tau: f64,
}

impl FromStr for Comparison {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (family, tau) = text.split_once(':').unwrap_or((text, "0"));
        Ok(Self { family: Family::parse(family)?, tau: number(tau)? })
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.tau == 0.0 { self.family.fmt(f) } else { write!(f, "{}:{}", self.family, self.tau) }
    }
}

impl Value for Comparison {
    const IS_COMMA_LISTED: bool = true;

    fn from_text(text: &str) -> Result<Self> {
        text.parse()
    }
}

/// A formula of the logit model, with the way that it was written.
#[derive(Clone, Debug, PartialEq, derive_more::Display)]
#[display("{written}")]
pub struct Terms {
    written: String,
    pub formula: Formula,
}

impl Default for Terms {
    /// A level and a linear trend for every pair of cause and age.
    fn default() -> Self {
        Self { written: "cause:age + cause:age:t".to_owned(), formula: Formula::cell_trends() }
    }
}

impl FromStr for Terms {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(Self { written: text.to_owned(), formula: Formula::parse(text)? })
    }
}
