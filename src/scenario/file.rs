//! The scenario file.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use toml::{Table, Value};

use super::{Deferred, Pin, Scenario};
use crate::error::refuse;
use crate::{input, store};

pub const FORMAT: u32 = 1;

impl Scenario {
    /// What a DATA argument stands for: a scenario file's contents, or else that data alone.
    pub fn open(data: &str) -> Result<Self> {
        if !store::is_toml(data) {
            return Ok(Self::of(data));
        }
        let text = store::read(data.as_ref())?;
        if input::model::is_model(&text) {
            return Ok(Self::of(data));
        }
        let mut scenario = Self::from_toml(&text).with_context(|| data.to_owned())?;
        scenario.resolve_paths(Path::new(data).parent().unwrap_or(Path::new("")));
        Ok(scenario)
    }

    /// Some settings, written as in a file but with no version.
    pub fn settings_from_toml(text: &str) -> Result<Self> {
        let settings: Self = store::parse_unversioned(text)?;
        settings.check()?;
        Ok(settings)
    }

    pub fn from_toml(text: &str) -> Result<Self> {
        let scenario: Self = store::parse(text, "scenario", FORMAT)?;
        // A bad value in a file is bad data, not bad usage.
        scenario.check().map_err(|error| anyhow!("{error}"))?;
        scenario
            .data
            .source
            .as_ref()
            .context("the scenario names no data: add `source = \"...\"` under [data]")?;
        Ok(scenario)
    }

    /// The settings that are given, by section and key.
    pub fn to_table(&self) -> Table {
        pruned(Table::try_from(self).unwrap_or_default())
    }

    pub fn to_toml(&self) -> Result<String> {
        Ok(format!("format = {FORMAT}\n\n{}", toml::to_string(&self.to_table())?))
    }

    /// The files that the scenario itself reads.
    fn own_paths(&mut self) -> Vec<&mut String> {
        let Self { data, stress, valuation, project, book, .. } = self;
        paths([
            &mut data.source,
            &mut data.exposures,
            &mut data.base,
            &mut stress.presets,
            &mut valuation.curve,
            &mut project.start,
            &mut book.policies,
        ])
    }

    /// The files that its pins read, and the other side of a comparison.
    fn pinned_paths(&mut self) -> Vec<&mut String> {
        let mut all = Vec::new();
        for pin in self.run.pin.iter_mut().chain(&mut self.compare.with) {
            if let Deferred::Read(Pin(flags)) = pin {
                all.extend(paths([&mut flags.source]));
                all.extend(flags.settings.own_paths());
            }
        }
        all
    }

    /// Changes the name of each file that the scenario or a pin reads.
    pub fn for_each_path(
        &mut self,
        mut change: impl FnMut(&mut String) -> Result<()>,
    ) -> Result<()> {
        self.own_paths().into_iter().try_for_each(&mut change)?;
        self.pinned_paths().into_iter().try_for_each(change)
    }

    /// Refuses to write over a file that the scenario reads.
    pub fn check_output(&self, path: &Path) -> Result<()> {
        self.clone().for_each_path(|own| {
            if store::is_same(path, own.as_ref()) {
                refuse!("{} is one of the files being read: write to another", path.display());
            }
            Ok(())
        })
    }

    /// Takes relative paths from `folder`.
    pub fn resolve_paths(&mut self, folder: &Path) {
        for path in self.own_paths() {
            *path = folder.join(&*path).to_string_lossy().into_owned();
        }
        // A pin's file may also be in the working folder.
        for path in
            self.pinned_paths().into_iter().filter(|path| folder.join(path.as_str()).exists())
        {
            *path = folder.join(&*path).to_string_lossy().into_owned();
        }
    }

    /// Makes the paths absolute, so that the scenario means the same from any working folder.
    pub fn anchor(&mut self) {
        self.resolve_paths(&std::env::current_dir().unwrap_or_default());
    }

    /// Saves the scenario. Files beside it or below it are named relatively, so the folder can be
    /// moved.
    pub fn save(&self, path: &Path) -> Result<()> {
        let mut copy = self.clone();
        copy.anchor();
        let folder = std::path::absolute(path)?.parent().map(Path::to_owned).unwrap_or_default();
        copy.for_each_path(|own| {
            if let Ok(below) = Path::new(own).strip_prefix(&folder) {
                *own = Path::new(".").join(below).to_string_lossy().into_owned();
            }
            Ok(())
        })?;
        store::write(path, copy.to_toml()?.as_bytes())
    }
}

/// The sources that are files, and not built in or piped.
fn paths<const N: usize>(sources: [&mut Option<String>; N]) -> Vec<&mut String> {
    sources.into_iter().flatten().filter(|source| input::is_path(source)).collect()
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
