//! The state that outlives a dashboard. Each dashboard has a file of its own, so two cannot
//! damage each other's, and `--resume` takes the one written last.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Sender, channel};
use std::thread::JoinHandle;

use anyhow::{Context, Result};
use serde::Deserialize;
use tempfile::NamedTempFile;

use super::event::Event;
use super::tab::Tab;
use crate::input::{MAX_BYTES, check_piped};
use crate::scenario::Scenario;
use crate::sorting;
use crate::store::{self, Folders};
use crate::warning::{Warning, Warnings};

const FORMAT: u32 = 1;
const SESSION_PREFIX: &str = "session-";
const SPOOL_PREFIX: &str = "decrement-piped-";

/// How many sessions, and copies of piped data, are kept.
const KEPT: usize = 20;

#[derive(Clone, Debug, PartialEq)]
pub struct Session {
    /// With its pins.
    pub scenario: Scenario,
    pub tab: Tab,
    /// The position of the view among the tab's. It is stored by name.
    pub view: usize,
    pub theme: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "format")]
    _format: u32,
    tab: Tab,
    view: Option<String>,
    theme: Option<String>,
    scenario: Scenario,
}

/// The files in a folder that begin alike, the newest first.
fn newest(folder: &Path, prefix: &str) -> Vec<PathBuf> {
    let files = folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .filter(|file| file.file_name().to_string_lossy().starts_with(prefix));
    let mut dated: Vec<_> = files
        .filter_map(|file| Some((file.metadata().ok()?.modified().ok()?, file.path())))
        .collect();
    sorting::sort_by(&mut dated, Ord::cmp);
    dated.into_iter().rev().map(|(_, path)| path).collect()
}

impl Session {
    /// Opens on the answer.
    pub fn new(scenario: Scenario) -> Self {
        Self { scenario, tab: Tab::Results, view: 0, theme: None }
    }

    /// The session written last that can be read.
    pub fn latest(folders: &Folders, notes: &mut Warnings) -> Option<Self> {
        for path in folders.state.iter().flat_map(|folder| newest(folder, SESSION_PREFIX)) {
            match store::read(&path)
                .and_then(|text| Self::parse(&text).with_context(|| path.display().to_string()))
            {
                Ok(session) => return Some(session),
                Err(error) => notes
                    .push(Warning::File(format!("{error:#}; that saved state was passed over"))),
            }
        }
        notes.push(Warning::NothingToResume);
        None
    }

    pub fn parse(text: &str) -> Result<Self> {
        let File { tab, view, theme, scenario, .. } = store::parse(text, "state", FORMAT)?;
        let view = view.and_then(|name| tab.view_stored_as(&name)).unwrap_or(0);
        Ok(Self { scenario, tab, view, theme })
    }

    pub fn to_toml(&self) -> Result<String> {
        let mut table = toml::toml! { format = FORMAT };
        table.insert("tab".to_owned(), self.tab.to_string().into());
        table.insert("view".to_owned(), self.tab.views()[self.view].name.into());
        table.extend(self.theme.clone().map(|theme| ("theme".to_owned(), theme.into())));
        table.insert("scenario".to_owned(), self.scenario.to_table().into());
        Ok(toml::to_string(&table)?)
    }
}

/// Saves the session as it changes, on a thread of its own so that a slow disk delays no frame.
pub struct Keeper {
    sessions: Sender<Session>,
    thread: JoinHandle<()>,
    last: Option<Session>,
}

impl Keeper {
    pub fn new(folders: &Folders, events: Sender<Event>) -> Self {
        let folder = folders.state.clone();
        let (sessions, queue) = channel::<Session>();
        let started = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
        let name = format!("{SESSION_PREFIX}{started}-{}.toml", std::process::id());
        let save = move |session: &Session| {
            let folder = folder.as_ref().context("there is no home folder")?;
            std::fs::create_dir_all(folder).with_context(|| folder.display().to_string())?;
            store::write(&folder.join(&name), session.to_toml()?.as_bytes())?;
            let old = [SESSION_PREFIX, SPOOL_PREFIX]
                .into_iter()
                .flat_map(|prefix| newest(folder, prefix).into_iter().skip(KEPT));
            for path in old {
                _ = std::fs::remove_file(path);
            }
            Ok::<(), anyhow::Error>(())
        };
        let thread = std::thread::spawn(move || {
            let mut told = false;
            while let Ok(first) = queue.recv() {
                if let Err(error) = save(&queue.try_iter().last().unwrap_or(first))
                    && !std::mem::replace(&mut told, true)
                {
                    _ = events.send(Event::Note(Warning::StateNotSaved(format!("{error:#}"))));
                }
            }
        });
        Self { sessions, thread, last: None }
    }

    pub fn keep(&mut self, session: Session) {
        // Opening the worked example by mistake must not hide the work that --resume would bring
        // back.
        let untouched = self.last.is_none() && session.scenario == Scenario::worked_example();
        if !untouched && self.last.as_ref() != Some(&session) {
            _ = self.sessions.send(session.clone());
            self.last = Some(session);
        }
    }

    /// Waits until the last state is on disk.
    pub fn finish(mut self, session: Session) {
        self.keep(session);
        drop(self.sessions);
        _ = self.thread.join();
    }
}

/// Copies piped data to a file and points the scenario at it, so that it can be read again and
/// resumed. A copy that could not go in the state folder lasts only as long as what is returned.
pub fn spool_standard_input(
    scenario: &mut Scenario,
    folders: &Folders,
) -> Result<Option<NamedTempFile>> {
    let mut is_wanted = false;
    scenario.for_each_file(&mut |name, _| is_wanted |= name.is_standard_input());
    if !is_wanted {
        return Ok(None);
    }
    check_piped()?;
    let mut builder = tempfile::Builder::new();
    let builder = builder.prefix(SPOOL_PREFIX);
    let lasting = folders.state.as_ref().and_then(|folder| {
        std::fs::create_dir_all(folder).and_then(|()| builder.tempfile_in(folder)).ok()
    });
    let is_lasting = lasting.is_some();
    let mut file = lasting
        .map_or_else(|| builder.tempfile(), Ok)
        .context("the piped data cannot be kept anywhere: save them to a file, and name that")?;
    std::io::copy(&mut std::io::stdin().take(MAX_BYTES + 1), &mut file)?;
    scenario.for_each_file(&mut |name, _| {
        if name.is_standard_input() {
            *name = file.path().into();
        }
    });
    file.disable_cleanup(is_lasting);
    Ok(Some(file))
}

/// Whether a source is our copy of piped data.
pub fn is_piped(source: &str) -> bool {
    Path::new(source)
        .file_name()
        .is_some_and(|name| name.to_string_lossy().starts_with(SPOOL_PREFIX))
}
