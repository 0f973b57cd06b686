//! The scenario file.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};

use super::{Deferred, NamedBy, Pin, Scenario, ScenarioList};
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

    pub fn to_toml(&self) -> Result<String> {
        Ok(format!("format = {FORMAT}\n\n{}", toml::to_string(&self.to_table())?))
    }

    /// Every file that the scenario names, and every one that those name in their turn.
    pub fn files(&self) -> Vec<PathBuf> {
        let mut files = Vec::new();
        self.clone().gather_files(&mut files);
        files
    }

    fn gather_files(&mut self, files: &mut Vec<PathBuf>) {
        for row in
            self.batch.scenarios.iter().filter_map(ScenarioList::peek).flat_map(|list| list.rows)
        {
            let pin = match row.flags {
                Deferred::Read(flags) => Deferred::Read(Pin(Box::new(flags))),
                Deferred::Unreadable { text, reason } => Deferred::Unreadable { text, reason },
            };
            let mut of_row = Self::default();
            of_row.run.pin.push(pin);
            of_row.gather_files(files);
        }
        self.for_each_file(&mut |name, _| {
            let Some(path) = name.path() else { return };
            if files.iter().any(|known| known == path) {
                return;
            }
            // Scenario files can name each other in a circle, by paths that grow on each round.
            let is_new = !files.iter().any(|known| store::is_same(known, path));
            files.push(path.to_owned());
            if is_new
                && path.is_file()
                && let Ok(mut named) = Self::open(name)
            {
                named.gather_files(files);
            }
        });
    }

    /// Refuses to write over a file that the scenario reads.
    pub fn check_output(&self, path: &Path) -> Result<()> {
        let mut files = self.files();
        // A shell may have given that file as standard input.
        self.clone().for_each_file(&mut |name, _| {
            files.extend(name.is_standard_input().then(|| "/dev/stdin".into()));
        });
        if files.iter().any(|file| store::is_same(path, file)) {
            refuse!("{} is one of the files being read: write to another", path.display());
        }
        Ok(())
    }

    /// Takes relative paths from `folder`.
    pub fn resolve_paths(&mut self, folder: &Path) {
        self.for_each_file(&mut |name, named_by| {
            // A pin's file may also be in the working folder.
            if named_by == NamedBy::Scenario || folder.join(&**name).exists() {
                name.resolve(folder);
            }
        });
    }

    /// Makes the paths absolute, so that the scenario means the same from any working folder.
    pub fn anchor(&mut self) {
        self.resolve_paths(&std::env::current_dir().unwrap_or_default());
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        store::write(path, self.to_toml_at(path)?.as_bytes())
    }

    /// The text of a file at `path`. Files beside it or below it are named relatively, so the
    /// folder can be moved.
    pub fn to_toml_at(&self, path: &Path) -> Result<String> {
        let mut copy = self.clone();
        copy.anchor();
        let folder = std::path::absolute(path)?.parent().map(Path::to_owned).unwrap_or_default();
        copy.for_each_file(&mut |name, _| {
            if let Some(below) = name.path().and_then(|path| path.strip_prefix(&folder).ok()) {
                *name = Path::new(".").join(below).as_path().into();
            }
        });
        copy.to_toml()
    }
}
