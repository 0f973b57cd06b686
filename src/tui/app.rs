//! The dashboard's state, and how an edit is made, accepted or taken back.

use std::sync::Arc;

use anyhow::Result;

use super::fields::Field;
use super::popup::Popup;
use super::session::Session;
use super::tabs::{self, Content, Tab, View};
use super::worker::{self, Answer, Job, Reply};
use crate::data::Dataset;
use crate::draw::{Colours, Look, Role, Theme};
use crate::engine::progress::Progress;
use crate::report::Report;
use crate::scenario::Scenario;
use crate::study::{Assumptions, InvalidMatrix, WhatIf, Workspace};

const MAX_UNDO: usize = 500;
const KEPT_REPORTS: usize = 8;

/// What only the event loop can do.
#[derive(Debug, PartialEq)]
pub enum Request {
    Exit(u8),
    Suspend,
    Repaint,
    Copy(String),
    Cancel,
}

/// Where the user is on one tab. Rows run through the settings and on into the table.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub view: usize,
    pub row: usize,
    pub column: usize,
}

/// The scenario with its past and its undone future.
#[derive(Clone)]
pub struct History {
    pub now: Scenario,
    past: Vec<Arc<Scenario>>,
    undone: Vec<Arc<Scenario>>,
}

/// What to go back to if the worker cannot carry out the edits made since.
struct Checkpoint {
    history: History,
    assumptions: Assumptions,
    /// Whether the view had a report, so that an edit which loses it is rejected too.
    guards_report: bool,
}

pub struct App {
    pub workspace: Arc<Workspace>,
    pub history: History,
    /// Those of the scenario as edited, which can be ahead of `outcome`.
    pub assumptions: Assumptions,
    pub dataset: Arc<Dataset>,
    /// The last good result.
    pub outcome: Option<Arc<WhatIf>>,
    /// Reports by the command that gives each, the latest first.
    reports: Vec<(String, Result<Report, String>)>,
    checkpoint: Option<Checkpoint>,
    /// The number of the job whose replies count, and the commands for its headline and report.
    job: (u64, String, String),
    awaits_headline: bool,
    awaits_report: bool,
    pub progress: f64,

    pub tab: Tab,
    pub cursors: [Cursor; 8],
    /// The two causes that the Copula tab draws.
    pub drawn: [usize; 2],
    /// The tau last chosen, to return to after passing a family that cannot have it.
    pub chosen_tau: f64,
    pub popup: Option<Popup>,
    pub message: Option<(Role, String)>,
    /// The scenario with the nearest valid matrix, while that is on offer.
    pub offer: Option<Scenario>,
    /// About the dashboard itself, and not its results.
    pub notes: Vec<String>,
    pub theme: Option<String>,
    pub colours: Colours,
    pub look: Look,
    pub requests: Vec<Request>,
}

impl App {
    /// Fails, before the screen is taken, if the data cannot be read or the scenario makes no sense.
    pub fn new(
        workspace: Arc<Workspace>,
        session: Session,
        (ascii, colours): (bool, Colours),
        notes: Vec<String>,
    ) -> Result<Self> {
        let Session { mut scenario, tab, view, theme } = session;
        scenario.anchor();
        let dataset = worker::settle(&workspace, &mut scenario)?;
        let (_, assumptions) = workspace.prepare(&scenario, &Progress::default())?;
        let mut app = Self {
            history: History { now: scenario, past: Vec::new(), undone: Vec::new() },
            chosen_tau: assumptions.dependence.pair.kendall(),
            look: Look { ascii, ..Look::default() },
            job: Default::default(),
            cursors: Default::default(),
            drawn: [0, 1],
            progress: 0.0,
            awaits_headline: false,
            awaits_report: false,
            reports: Vec::new(),
            requests: Vec::new(),
            notes: Vec::new(),
            outcome: None,
            checkpoint: None,
            popup: None,
            message: None,
            offer: None,
            workspace,
            assumptions,
            dataset,
            tab,
            theme,
            colours,
        };
        app.cursors[tab as usize].view = view;
        for note in notes {
            app.note(note);
        }
        app.load_theme();
        Ok(app)
    }

    /// A broken theme is named, and the default used.
    pub fn load_theme(&mut self) {
        let default =
            if self.colours == Colours::None { Theme::COLOURLESS } else { Theme::DEFAULT };
        let name =
            self.theme.as_deref().filter(|_| self.colours != Colours::None).unwrap_or(default);
        let theme = Theme::load(name, self.workspace.folders.config.as_deref()).or_else(|error| {
            self.note(format!("{error:#}; the default theme is used"));
            Theme::load(default, None)
        });
        self.look.theme = theme.unwrap_or_default().reduced(self.colours);
    }

    pub fn note(&mut self, note: String) {
        self.message = Some((Role::Warning, format!("Note: {note}")));
        self.notes.retain(|known| *known != note);
        self.notes.push(note);
    }

    pub fn scenario(&self) -> &Scenario {
        &self.history.now
    }

    /// What `--resume` should bring back. Data that are still being tried are left out of it.
    pub fn session(&self) -> Session {
        let known = self
            .checkpoint
            .as_ref()
            .map(|checkpoint| &checkpoint.history.now)
            .filter(|_| !self.is_resolved());
        Session {
            scenario: known.unwrap_or(self.scenario()).clone(),
            tab: self.tab,
            view: self.cursor().view,
            theme: self.theme.clone(),
        }
    }

    /// Whether `assumptions` are those of the scenario as it now stands.
    fn is_resolved(&self) -> bool {
        self.assumptions.scenario == *self.scenario()
    }

    pub fn cursor(&self) -> Cursor {
        self.cursors[self.tab_position()]
    }

    pub fn tab_position(&self) -> usize {
        self.tab as usize
    }

    pub fn view(&self) -> &'static View {
        &self.tab.views()[self.cursor().view]
    }

    pub fn fields(&self) -> Vec<Field> {
        (self.view().fields)(self)
    }

    /// The scenario as the view on screen asks it.
    pub fn asked(&self) -> Scenario {
        tabs::asked(self.view().question, self.scenario(), &self.assumptions.origin.causes)
    }

    /// The command that gives what is on screen, down to its page.
    pub fn command_for_view(&self) -> String {
        match (self.view().content, self.report()) {
            (Content::Page(name, _), Some((Ok(report), _))) if report.page(name).is_ok() => {
                format!("{} --page {name}", self.command_line())
            }
            _ => self.command_line(),
        }
    }

    /// The command that gives the view's report.
    pub fn command_line(&self) -> String {
        self.view().question.command_line(&self.asked())
    }

    /// The view's report, and whether it is fresh. While a new one is made, the last of its kind stands in.
    pub fn report(&self) -> Option<(&Result<Report, String>, bool)> {
        let wanted = self.command_line();
        let kind = format!("decrement {} ", self.view().question);
        let fresh =
            self.reports.iter().find(|entry| entry.0 == wanted).map(|entry| (&entry.1, true));
        fresh.or_else(|| {
            self.reports
                .iter()
                .find(|entry| entry.0.starts_with(&kind) && entry.1.is_ok())
                .map(|entry| (&entry.1, false))
        })
    }

    pub fn is_stale(&self) -> bool {
        self.awaits_headline || self.job.1 != self.scenario().arguments(&[])
    }

    pub fn is_busy(&self) -> bool {
        self.awaits_headline || self.awaits_report
    }

    /// Whether the screen wants something that the worker has not been asked for.
    pub fn has_job(&self) -> bool {
        self.job.1 != self.scenario().arguments(&[]) || self.job.2 != self.command_line()
    }

    pub fn next_job(&mut self) -> Option<Job> {
        if !self.has_job() {
            return None;
        }
        let headline = self.scenario().arguments(&[]);
        self.awaits_headline |= headline != self.job.1 || self.checkpoint.is_some();
        self.job = (self.job.0 + 1, headline, self.command_line());
        // A failure is kept only while it is on screen, so that coming back tries again.
        self.reports.retain(|entry| entry.1.is_ok());
        self.awaits_report = !self.report().is_some_and(|(_, fresh)| fresh);
        Some(Job {
            number: self.job.0,
            scenario: self.scenario().clone(),
            question: self.awaits_report.then(|| (self.view().question, self.asked())),
        })
    }

    /// Makes a change, unless it is at once seen to be wrong.
    pub fn edit(&mut self, change: impl FnOnce(&mut Scenario) -> Result<()>) -> bool {
        let mut history = self.history.clone();
        if let Err(error) = change(&mut history.now).and_then(|()| history.now.check()) {
            self.reject(&error, history.now);
            return false;
        }
        if history.now == *self.scenario() {
            return true;
        }
        history.past.push(Arc::new(self.scenario().clone()));
        history.past.drain(..history.past.len().saturating_sub(MAX_UNDO));
        history.undone.clear();
        let guards_report = history.now.data == self.scenario().data
            && self.report().is_some_and(|(report, _)| report.is_ok());
        self.adopt(history, guards_report)
    }

    /// Goes back one edit, or forward again.
    pub fn undo(&mut self, back: bool) {
        let mut history = self.history.clone();
        let (from, to) = if back {
            (&mut history.past, &mut history.undone)
        } else {
            (&mut history.undone, &mut history.past)
        };
        match from.pop() {
            Some(scenario) => to.push(Arc::new(std::mem::replace(
                &mut history.now,
                Arc::unwrap_or_clone(scenario),
            ))),
            None => {
                self.message = Some((
                    Role::Muted,
                    format!("Nothing to {}.", if back { "undo" } else { "redo" }),
                ))
            }
        }
        self.adopt(history, false);
    }

    /// With the data unchanged, the copula and shocks can be checked here. The rest is the worker's to find.
    fn adopt(&mut self, history: History, guards_report: bool) -> bool {
        let known = &self.assumptions.scenario;
        let mut assumptions = self.assumptions.clone();
        if (&known.data, &known.models) == (&history.now.data, &history.now.models) {
            let model =
                self.outcome.as_ref().and_then(|outcome| outcome.study.baseline.model.as_ref());
            match Assumptions::new(&self.workspace, &history.now, &assumptions.origin, model) {
                Ok(resolved) => assumptions = resolved,
                Err(error) => {
                    self.reject(&error, history.now);
                    return false;
                }
            }
        }
        if assumptions.dependence.pair.family == self.assumptions.dependence.pair.family
            && assumptions.dependence.pair != self.assumptions.dependence.pair
        {
            self.chosen_tau = assumptions.dependence.pair.kendall();
        }
        let history = std::mem::replace(&mut self.history, history);
        let assumptions = std::mem::replace(&mut self.assumptions, assumptions);
        self.checkpoint
            .get_or_insert(Checkpoint { history, assumptions, guards_report })
            .guards_report &= guards_report;
        self.job.2.clear();
        true
    }

    fn reject(&mut self, error: &anyhow::Error, mut tried: Scenario) {
        let text = match crate::error::detail::<InvalidMatrix>(error) {
            Some(invalid) => {
                tried.dependence.corr.clone_from(&invalid.nearest);
                self.offer = Some(tried);
                format!(
                    "that matrix is not positive definite. Press a to accept the nearest valid one: {}",
                    crate::names::list(&invalid.nearest, 6)
                )
            }
            None => format!("{error:#}"),
        };
        self.message = Some((Role::Error, format!("Rejected: {text}")));
    }

    /// Returns to the last scenario that worked. Gives the one that did not.
    fn roll_back(&mut self) -> Option<Scenario> {
        let Checkpoint { history, assumptions, .. } = self.checkpoint.take()?;
        self.assumptions = assumptions;
        Some(std::mem::replace(&mut self.history, history).now)
    }

    /// Stops the worker, and takes back the edits that it was working on.
    pub fn cancel(&mut self) {
        if !self.is_busy() {
            return;
        }
        self.job.0 += 1;
        if self.roll_back().is_some() {
            // The job for the restored scenario will cancel the one that is running.
            self.job.2.clear();
        } else {
            self.requests.push(Request::Cancel);
            self.reports.insert(
                0,
                (
                    self.command_line(),
                    Err("Cancelled. Change a setting, or leave this view and come back, to try again.".to_owned()),
                ),
            );
        }
        (self.awaits_headline, self.awaits_report) = (false, false);
        self.message = Some((Role::Warning, "Cancelled.".to_owned()));
    }

    pub fn receive(&mut self, reply: Reply) {
        if reply.number != self.job.0 || self.has_job() {
            return;
        }
        let failure = match reply.answer {
            Answer::Headline(Ok((outcome, dataset))) => {
                self.history
                    .now
                    .data
                    .population
                    .clone_from(&outcome.study.assumptions.scenario.data.population);
                (self.assumptions, self.dataset) = (outcome.study.assumptions.clone(), dataset);
                (self.outcome, self.awaits_headline) = (Some(outcome), false);
                None
            }
            Answer::Report(Err(error))
                if self.checkpoint.as_ref().is_some_and(|checkpoint| checkpoint.guards_report) =>
            {
                Some(error)
            }
            Answer::Report(report) => {
                self.reports
                    .insert(0, (self.job.2.clone(), report.map_err(|error| format!("{error:#}"))));
                self.reports.truncate(KEPT_REPORTS);
                self.awaits_report = false;
                None
            }
            Answer::Headline(Err(error)) => Some(error),
        };
        if let Some(error) = failure {
            (self.awaits_headline, self.awaits_report) = (false, false);
            match self.roll_back() {
                Some(tried) => self.reject(&error, tried),
                None => self.reports.insert(0, (self.job.2.clone(), Err(format!("{error:#}")))),
            }
        } else if !self.is_busy() {
            self.checkpoint = None;
        }
    }

    /// Forgets the reports, after the files behind them may have changed.
    pub fn refresh(&mut self) {
        self.reports.clear();
        (self.job.1, self.job.2) = Default::default();
    }
}
