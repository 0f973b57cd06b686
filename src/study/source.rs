//! The files that a scenario reads, and the part of them that it selects.

use std::time::SystemTime;

use anyhow::Result;

use super::cache::CacheKey;
use super::workspace::Workspace;
use crate::data::{Dataset, Grouping, Selection};
use crate::error::refuse;
use crate::input::{Groups, Options, Reading, Source, YieldCurve};
use crate::scenario::{DataSettings, Members, Name};

/// The files as they now stand, and the way that they are read.
#[derive(Clone, PartialEq)]
pub(super) struct FileKey {
    pub source: String,
    exposures: Option<String>,
    stamps: [Option<Stamp>; 2],
    options: Options,
}

/// Those files, and the nested causes that are split off in their tables.
#[derive(Clone, PartialEq)]
pub(super) struct SourceKey {
    pub file: FileKey,
    split: Vec<String>,
}

impl SourceKey {
    pub fn new(settings: &DataSettings) -> Self {
        Self { file: FileKey::new(settings), split: texts(&settings.split) }
    }

    pub fn unsplit(settings: &DataSettings) -> Self {
        Self { file: FileKey::new(settings), split: Vec::new() }
    }
}

/// Changes when a file does.
#[derive(Clone, PartialEq)]
pub struct Stamp {
    bytes: u64,
    modified: Option<SystemTime>,
}

impl Stamp {
    pub fn of(path: Option<&str>) -> Option<Self> {
        let about = std::fs::metadata(path?).ok().filter(std::fs::Metadata::is_file)?;
        Some(Self { bytes: about.len(), modified: about.modified().ok() })
    }
}

impl FileKey {
    pub fn new(settings: &DataSettings) -> Self {
        let mut groups = Groups::default();
        for group in &settings.group {
            if let Members::Codes(codes, _) = &group.members {
                groups.0.push((group.name.as_str().to_owned(), codes.clone()));
            }
        }
        Self {
            source: settings.source.clone().unwrap_or_default(),
            exposures: settings.exposures.clone(),
            stamps: [&settings.source, &settings.exposures].map(|path| Stamp::of(path.as_deref())),
            options: Options {
                sheet: settings.sheet.clone(),
                encoding: settings.encoding.clone(),
                decimal: settings.decimal,
                shares: settings.shares,
                whole_ages: settings.whole_ages,
                columns: settings.column.clone(),
                filters: settings.r#where.clone(),
                measure: settings.measure,
                per: settings.per,
                probabilities: settings.probabilities,
                duration_unit: settings.duration_unit,
                alive: settings.alive.clone(),
                groups,
                ..Options::default()
            },
        }
    }

    pub fn open(&self, reading: &mut Reading) -> Result<Source> {
        Source::open(&self.source, self.exposures.as_deref(), &self.options, reading)
    }

    /// Refuses settings for reading a file, where none is read.
    pub fn check_unread(&self) -> Result<()> {
        if self.exposures.is_some() || self.options != Options::default() {
            refuse!(
                "a table in memory is not read from a file: drop exposures, sheet, column, \
                 where, the other settings for reading, and any group by ICD codes"
            );
        }
        Ok(())
    }
}

impl CacheKey<()> for FileKey {
    type Value = Source;

    fn make(&self, (): ()) -> Result<Source> {
        self.open(&mut Reading::default())
    }
}

impl CacheKey<&Workspace> for SourceKey {
    type Value = Dataset;

    fn make(&self, workspace: &Workspace) -> Result<Dataset> {
        workspace.sources.get(&self.file, ())?.dataset(&self.split)
    }
}

/// A file that is read whole, as it now stands.
#[derive(Clone, PartialEq)]
pub(super) struct ListKey {
    pub source: String,
    stamp: Option<Stamp>,
}

impl ListKey {
    pub fn new(source: &str) -> Self {
        Self { source: source.to_owned(), stamp: Stamp::of(Some(source)) }
    }
}

impl CacheKey<()> for ListKey {
    type Value = YieldCurve;

    fn make(&self, (): ()) -> Result<YieldCurve> {
        YieldCurve::open(&self.source)
    }
}

fn texts(names: &[Name]) -> Vec<String> {
    names.iter().map(|name| name.as_str().to_owned()).collect()
}

pub(super) fn selection(settings: &DataSettings) -> Selection {
    let mut grouping = Grouping { groups: Vec::new(), keep: texts(&settings.keep) };
    for group in &settings.group {
        if let Members::Causes(members) = &group.members {
            grouping.groups.push((group.name.as_str().to_owned(), texts(members)));
        }
    }
    let DataSettings { sex, years, ages, bands, .. } = *settings;
    Selection {
        population: settings.population.clone(),
        sex,
        years,
        skipped: Vec::new(),
        ages,
        bands,
        grouping,
    }
}
