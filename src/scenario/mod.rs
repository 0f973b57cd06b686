//! The one description of a what-if, shared by flags, scenario files and the dashboard.

mod command_line;
mod file;
mod parameter;
pub mod presets;
mod questions;
mod settings;
mod values;

use anyhow::{Result, anyhow};
use serde::{Deserialize, Serialize};
use toml::{Table, Value};

pub use command_line::Shared;
pub use parameter::Parameter;
pub use questions::*;
pub use settings::{
    DataSettings, DependenceSettings, ForecastModel, ModelSettings, StressSettings,
    ValuationSettings,
};
pub use values::{Rate, Schedule, ShockSpec, assignment, number};

use crate::engine::copula::Family;
use crate::engine::shock::Basis;

/// Of each of these sets of keys, a scenario has at most one.
const ALTERNATIVES: [&[&str]; 4] = [
    &["tau", "spearman", "param"],
    &["interest", "force-of-interest"],
    &["forecast-year", "trend-year"],
    &["to-age", "term"],
];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Scenario {
    /// The version of the file it came from; see [`file::FORMAT`].
    #[serde(skip_serializing)]
    pub format: Version,
    pub title: Option<String>,
    pub data: DataSettings,
    pub dependence: DependenceSettings,
    pub stress: StressSettings,
    pub shock: Vec<ShockSpec>,
    pub valuation: ValuationSettings,
    pub models: ModelSettings,
    pub run: RunSettings,
    pub table: TableSettings,
    pub sweep: SweepSettings,
    pub gains: GainsSettings,
    pub target: TargetSettings,
    pub price: PriceSettings,
    pub fit: FitSettings,
    pub liability: LiabilitySettings,
    pub logit: LogitSettings,
    pub horizon: HorizonSettings,
    pub forecast: ForecastSettings,
    pub project: ProjectSettings,
}

/// Checked before the rest of a file is read, and no part of the scenario's meaning.
type Version = serde::de::IgnoredAny;

impl Scenario {
    /// Independent causes and no shock.
    pub fn of(source: &str) -> Self {
        Self {
            data: DataSettings { source: Some(source.to_owned()), ..DataSettings::default() },
            ..Self::default()
        }
    }

    /// What bare `decrement` opens.
    pub fn worked_example() -> Self {
        Self {
            dependence: DependenceSettings {
                copula: Some(Family::Gaussian),
                tau: Some(0.35),
                ..DependenceSettings::default()
            },
            shock: vec![ShockSpec::scale("cancer", 0.0, Basis::Q)],
            ..Self::of("us-females-1990")
        }
    }

    pub fn source(&self) -> &str {
        self.data.source.as_deref().unwrap_or_default()
    }

    /// The settings that are set, by section and key.
    pub fn to_table(&self) -> Table {
        pruned(Table::try_from(self).unwrap_or_default())
    }

    /// The text of one setting, with each value of a list apart.
    pub fn get(&self, section: &str, key: &str) -> Vec<String> {
        match self.to_table().get(section).and_then(|section| section.get(key)) {
            Some(Value::Array(items)) => items.iter().map(values::plain).collect(),
            value => value.map(values::plain).into_iter().collect(),
        }
    }

    /// Sets whatever `changes` has in one section, and unsets the keys named in `cleared`.
    pub fn overlay(
        &mut self,
        section: &str,
        changes: &impl Serialize,
        cleared: &[&str],
    ) -> Result<()> {
        let changes = pruned(Table::try_from(changes)?);
        let mut all = self.to_table();
        if let Value::Table(own) = all.entry(section).or_insert_with(|| Table::new().into()) {
            let displaced = |key: &str| {
                ALTERNATIVES.iter().any(|set| {
                    set.contains(&key) && set.iter().any(|other| changes.contains_key(*other))
                })
            };
            own.retain(|key, _| !cleared.contains(&key) && !displaced(key));
            own.extend(changes);
        }
        *self = all.try_into().map_err(|error: toml::de::Error| anyhow!("{}", error.message()))?;
        Ok(())
    }

    /// Replaces the shocks on each cause that `shocks` names, and keeps the others.
    pub fn replace_shocks(&mut self, shocks: Vec<ShockSpec>) {
        self.shock.retain(|own| !shocks.iter().any(|new| new.is_on(&own.cause)));
        self.shock.extend(shocks);
    }

    /// Refuses values out of range, and settings that exclude each other.
    pub fn check(&self) -> Result<()> {
        for section in self.to_table().values().filter_map(Value::as_table) {
            for (key, value) in section {
                let number = value.as_float().or(value.as_integer().map(|whole| whole as f64));
                Parameter::named(key)
                    .zip(number)
                    .map_or(Ok(()), |(parameter, number)| parameter.check(number))?;
            }
            for set in ALTERNATIVES {
                if let [first, second, ..] =
                    set.iter().filter(|key| section.contains_key(**key)).collect::<Vec<_>>()[..]
                {
                    crate::error::refuse!("both {first} and {second} are set: keep one");
                }
            }
        }
        self.shock.iter().try_for_each(ShockSpec::check)
    }
}

/// The table without what is at its default: switches that are off, and empty lists and sections.
fn pruned(table: Table) -> Table {
    let keep = |(key, value): (String, Value)| match value {
        Value::Table(inner) => {
            Some(pruned(inner)).filter(|inner| !inner.is_empty()).map(|inner| (key, inner.into()))
        }
        Value::Array(items) if items.is_empty() => None,
        Value::Boolean(false) => None,
        value => Some((key, value)),
    };
    table.into_iter().filter_map(keep).collect()
}
