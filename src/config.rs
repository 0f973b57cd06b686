//! The user's defaults, from `config.toml` in the configuration folder.

use std::path::Path;

use anyhow::{Context, Result};
use serde::Deserialize;

use crate::scenario::{Scenario, ValuationSettings};
use crate::store;
use crate::warning::{Warning, Warnings};

const FORMAT: u32 = 1;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    #[serde(rename = "format")]
    _format: u32,
    pub theme: Option<String>,
    pub ascii: Option<bool>,
    valuation: ValuationSettings,
}

impl Config {
    /// A broken file is named in a note, and the defaults are used.
    pub fn load(folder: Option<&Path>, notes: &mut Warnings) -> Self {
        let Some(path) =
            folder.map(|folder| folder.join("config.toml")).filter(|path| path.exists())
        else {
            return Self::default();
        };
        let loaded = store::read(&path)
            .and_then(|text| Self::parse(&text).with_context(|| path.display().to_string()));
        let mut config = loaded.unwrap_or_else(|error| {
            notes.push(Warning::File(format!("{error:#}; the defaults are used instead")));
            Self::default()
        });
        let mut defaults = Scenario { valuation: config.valuation, ..Scenario::default() };
        defaults.resolve_paths(path.parent().unwrap_or(&path));
        config.valuation = defaults.valuation;
        config
    }

    fn parse(text: &str) -> Result<Self> {
        let config: Self = store::parse(text, "configuration", FORMAT)?;
        let mut trial = Scenario::default();
        config.apply(&mut trial);
        trial.check()?;
        Ok(config)
    }

    /// Says outright what a command would otherwise take from these defaults.
    pub fn counter(&self, scenario: &mut Scenario) {
        let asked = &mut scenario.valuation;
        if self.valuation.age.is_some() {
            asked.age = Some(asked.age());
        }
        let has_rate = self.valuation.interest.or(self.valuation.force_of_interest).is_some();
        let has_other = asked.force_of_interest.is_some() || asked.curve.is_some();
        if (has_rate || self.valuation.curve.is_some()) && !has_other {
            asked.interest = Some(asked.interest());
        }
    }

    /// Gives a new scenario the user's defaults.
    pub fn apply(&self, scenario: &mut Scenario) {
        scenario.valuation = self.valuation.clone();
    }
}
