//! What is slow to make, held so that an edit redoes only what it changes.

use std::sync::Arc;

use anyhow::Result;

use super::baseline::{Baseline, TableKey};
use super::book::{BookKey, Standing, StandingKey};
use super::cache::Cache;
use super::source::{FileKey, ListKey, SourceKey};
use super::trends::{Fitted, ForecastKey, LogitKey};
use super::what_if::{NetKey, ShockedKey};
use crate::data::Dataset;
use crate::engine::curve::Curve;
use crate::engine::forecast::Forecast;
use crate::engine::logit::Logit;
use crate::engine::net::Net;
use crate::engine::progress::Progress;
use crate::input::{Policies, Source, YieldCurve};
use crate::scenario::presets::{self, Preset};
use crate::scenario::{Flags, Scenario};
use crate::store::Folders;
use crate::warning::{Caveat, Warnings};

#[derive(Default)]
pub struct Workspace {
    pub folders: Folders,
    /// Data that came from memory, which go by the name [`Self::IN_MEMORY`].
    given: Option<Arc<Dataset>>,
    /// The tables of one group, which stand for whatever source is named.
    part: Option<Arc<Dataset>>,
    pub(super) sources: Cache<FileKey, Source, 2>,
    datasets: Cache<SourceKey, Dataset, 4>,
    /// Shared with the workspaces of groups, which all value alike.
    curves: Arc<Cache<ListKey, YieldCurve, 2>>,
    pub(super) bases: Arc<Cache<SourceKey, Dataset, 2>>,
    pub(super) books: Cache<BookKey, Policies, 1>,
    pub(super) standings: Cache<StandingKey, Standing, 3>,
    pub(super) baselines: Cache<TableKey, Baseline, 8>,
    pub(super) nets: Cache<NetKey, Net, 12>,
    pub(super) shocked: Cache<ShockedKey, Curve, 12>,
    pub(super) forecasts: Cache<ForecastKey, Fitted<Forecast>, 4>,
    pub(super) logits: Cache<LogitKey, Fitted<Logit>, 3>,
}

/// What a cached function has besides its key: the other caches, and a way to be cancelled.
#[derive(Clone, Copy)]
pub(super) struct Tools<'a> {
    pub workspace: &'a Workspace,
    pub progress: &'a Progress,
}

impl Workspace {
    pub const IN_MEMORY: &str = "a table in memory";

    pub fn new(folders: Folders) -> Self {
        Self { folders, ..Self::default() }
    }

    pub fn holding(data: Dataset) -> Self {
        Self { given: Some(Arc::new(data)), ..Self::default() }
    }

    /// A workspace for one of many groups, so that none pushes another out or looks through them all.
    pub fn of_part(&self, part: Dataset) -> Self {
        Self {
            folders: self.folders.clone(),
            part: Some(Arc::new(part)),
            curves: self.curves.clone(),
            bases: self.bases.clone(),
            ..Self::default()
        }
    }

    pub(super) fn tools<'a>(&'a self, progress: &'a Progress) -> Tools<'a> {
        Tools { workspace: self, progress }
    }

    pub(super) fn read(&self, key: &SourceKey) -> Result<Arc<Dataset>> {
        if let Some(part) = &self.part {
            return Ok(part.clone());
        }
        match &self.given {
            Some(data) if key.file.source == Self::IN_MEMORY => {
                key.file.check_unread().map(|()| data.clone())
            }
            _ => self.datasets.get(key, self),
        }
    }

    /// Drops all that came of any file, even one whose size and date have not changed.
    pub fn forget(&self) {
        self.sources.clear();
        self.datasets.clear();
        self.curves.clear();
        self.bases.clear();
        self.books.clear();
        self.standings.clear();
        self.baselines.clear();
        self.nets.clear();
        self.shocked.clear();
        self.forecasts.clear();
        self.logits.clear();
    }

    pub fn dataset(&self, scenario: &Scenario) -> Result<Arc<Dataset>> {
        self.read(&SourceKey::new(&scenario.data))
    }

    pub(super) fn yield_curve(&self, scenario: &Scenario) -> Result<Option<Arc<YieldCurve>>> {
        let read = |source: &String| self.curves.get(&ListKey::new(source), ());
        scenario.valuation.curve.as_ref().map(read).transpose()
    }

    pub fn presets(&self, scenario: &Scenario, notes: &mut Warnings) -> Result<Vec<Preset>> {
        presets::load(self.folders.config.as_deref(), scenario.stress.presets.as_deref(), notes)
    }

    /// Every name that a setting could mean by a cause: the data's, the groups and the new causes.
    pub fn known_causes(&self, scenario: &Scenario) -> Result<Vec<String>> {
        let data = self.dataset(scenario)?;
        let mut causes = data.causes();
        for known in &data.known {
            causes.extend(known.aliases.iter().chain([&known.name]).cloned());
        }
        let groups = scenario.data.group.iter().map(|group| &group.name);
        let new = scenario.stress.new_cause.iter().map(|new| &new.0.cause);
        causes.extend(groups.chain(new).map(|name| name.as_str().to_owned()));
        Ok(causes)
    }

    /// The scenario that flags give: their DATA, or else `current`, with the flags laid over it.
    pub fn apply(
        &self,
        flags: &Flags,
        current: &Scenario,
        notes: &mut Warnings,
    ) -> Result<Scenario> {
        let mut scenario = match &flags.source {
            Some(source) => Scenario::open(source)?,
            None => current.clone(),
        };
        let mut causes = Vec::new();
        if flags.needs_causes(&scenario) {
            // The flags can change how the data are read, and can name new causes.
            let mut trial = scenario.clone();
            flags.apply(&mut trial, &[]);
            causes = self.known_causes(&trial)?;
        }
        for name in flags.possible_lists() {
            if name.is_one_of(&causes) && name.parts().iter().all(|part| part.is_one_of(&causes)) {
                notes.push(Caveat::OneNameWithComma(name.as_str().to_owned()));
            }
        }
        // So that a flag replaces a shock on the same cause by another name.
        let mut flags = flags.clone();
        if !causes.is_empty() {
            let mut trial = scenario.clone();
            flags.apply(&mut trial, &causes);
            self.respell(flags.causes_mut().into_iter().chain(scenario.causes_mut()), &trial)?;
        }
        flags.apply(&mut scenario, &causes);
        self.settle_causes(&mut scenario)?;
        Ok(scenario)
    }
}
