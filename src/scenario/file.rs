//! The scenario file.

use std::path::Path;

use anyhow::{Context, Result, anyhow};

use super::Scenario;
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

    pub fn to_toml(&self) -> Result<String> {
        Ok(format!("format = {FORMAT}\n\n{}", toml::to_string(&self.to_table())?))
    }

    /// The files that the scenario reads.
    pub fn paths(&mut self) -> impl Iterator<Item = &mut String> {
        let named = [
            &mut self.data.source,
            &mut self.data.exposures,
            &mut self.stress.presets,
            &mut self.project.start,
        ];
        named.into_iter().flatten().filter(|source| input::is_path(source))
    }

    /// Refuses to write over a file that the scenario reads.
    pub fn check_output(&self, path: &Path) -> Result<()> {
        if self.clone().paths().any(|own| store::is_same(path, own.as_ref())) {
            crate::error::refuse!(
                "{} is one of the files being read: write to another",
                path.display()
            );
        }
        Ok(())
    }

    /// Takes relative paths from `folder`.
    pub fn resolve_paths(&mut self, folder: &Path) {
        for path in self.paths() {
            *path = folder.join(&*path).to_string_lossy().into_owned();
        }
    }

    /// Makes the paths absolute, so that the scenario means the same from any working folder.
    pub fn anchor(&mut self) {
        self.resolve_paths(&std::env::current_dir().unwrap_or_default());
    }

    /// Saves the scenario. Files beside it or below it are named relatively, so the folder can be moved.
    pub fn save(&self, path: &Path) -> Result<()> {
        let mut copy = self.clone();
        copy.anchor();
        let folder = std::path::absolute(path)?.parent().map(Path::to_owned).unwrap_or_default();
        for own in copy.paths() {
            if let Ok(below) = Path::new(own).strip_prefix(&folder) {
                *own = Path::new(".").join(below).to_string_lossy().into_owned();
            }
        }
        store::write(path, copy.to_toml()?.as_bytes())
    }
}
