//! The dashboard's state, and how an edit is made, accepted or taken back.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::Result;

use super::fields::{Change, Field, FieldContext, Focus};
use super::history::History;
use super::popup::Popup;
use super::session::Session;
use super::tabs::{Content, Tab, View};
use super::viewing::{Order, Viewing};
use super::worker::{self, Data, Delivery, Job, Query, Reply};
use crate::analysis::Answer;
use crate::analysis::gains::Gains;
use crate::config::Config;
use crate::draw::{Colours, Look, Role, Theme};
use crate::engine::progress::Progress;
use crate::engine::value::Figures;
use crate::error::{self, ErrorKind};
use crate::question::Question;
use crate::report::{PageId, Report};
use crate::scenario::{Flags, Scenario};
use crate::study::{Assumptions, InvalidMatrix, Stamp, WhatIf, Workspace};
use crate::typeset::Charset;
use crate::warning::{Warning, Warnings};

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

/// Why a view has no figures.
pub struct Refusal {
    pub kind: ErrorKind,
    pub reason: String,
}

impl From<anyhow::Error> for Refusal {
    fn from(error: anyhow::Error) -> Self {
        Self { kind: ErrorKind::of(&error), reason: format!("{error:#}") }
    }
}

/// A line that was entered for a setting.
pub struct Typed {
    pub label: String,
    pub text: String,
}

impl Typed {
    /// In place of a label, for a new knot.
    pub const KNOT: &str = "";
}

/// What the worker was last asked for. Only replies with this number count.
#[derive(Default)]
struct Asked {
    number: u64,
    headline: Option<Scenario>,
    query: Option<Query>,
    aside: Option<Query>,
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
    pub config: Config,
    pub history: History,
    /// Those of the scenario as edited, which can be ahead of `what_if`.
    pub assumptions: Assumptions,
    pub data: Data,
    /// The last good result.
    pub what_if: Option<Box<WhatIf>>,
    /// The baseline and roughly the scenario as edited, while the true figures are awaited.
    rough: Option<[Figures; 2]>,
    /// The latest first.
    reports: Vec<(Query, Result<Report, Refusal>)>,
    /// The files as they stood when those reports were made.
    files: HashMap<String, Option<Stamp>>,
    checkpoint: Option<Checkpoint>,
    asked: Asked,
    awaits_headline: bool,
    awaits_report: bool,
    pub progress: f64,

    pub tab: Tab,
    pub cursors: [Cursor; 8],
    pub viewing: Viewing,
    /// The file and the line that the worker has yet to accept, and the last line that was refused.
    pub opening: Option<Flags>,
    pub typed: Option<Typed>,
    pub refused: Option<Typed>,
    /// Whether the files could not be read again, so that the figures are those of before.
    is_outdated: bool,
    /// The tau last chosen, to return to after passing a family that cannot have it.
    pub chosen_tau: f64,
    pub popup: Option<Popup>,
    pub message: Option<(Role, String)>,
    /// The scenario with the nearest valid matrix, while that is on offer.
    pub offer: Option<Scenario>,
    /// About the dashboard itself, and not its results.
    pub notes: Warnings,
    pub theme: Option<String>,
    pub colours: Colours,
    pub look: Look,
    pub requests: Vec<Request>,
}

impl App {
    /// Fails, before the screen is taken, if the data cannot be read or the scenario makes no
    /// sense.
    pub fn new(
        workspace: Arc<Workspace>,
        session: Session,
        charset: Charset,
        colours: Colours,
        notes: Warnings,
    ) -> Result<Self> {
        let Session { mut scenario, tab, view, theme } = session;
        scenario.anchor();
        scenario.free_bases();
        let data = worker::settle(&workspace, &mut scenario)?;
        let (_, assumptions) = workspace.prepare(&scenario, &Progress::default())?;
        let mut app = Self {
            config: Config::default(),
            history: History::new(scenario),
            chosen_tau: assumptions.dependence.pair.kendall(),
            look: Look::plain(charset),
            asked: Asked::default(),
            cursors: Default::default(),
            viewing: Viewing::default(),
            opening: None,
            typed: None,
            refused: None,
            is_outdated: false,
            files: HashMap::new(),
            progress: 0.0,
            awaits_headline: false,
            awaits_report: false,
            reports: Vec::new(),
            requests: Vec::new(),
            notes: Warnings::default(),
            what_if: None,
            rough: None,
            checkpoint: None,
            popup: None,
            message: None,
            offer: None,
            workspace,
            assumptions,
            data,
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
            self.note(Warning::File(format!("{error:#}; the default theme is used")));
            Theme::load(default, None)
        });
        self.look.theme = theme.unwrap_or_default().reduced(self.colours);
    }

    pub fn note(&mut self, note: Warning) {
        self.message = Some((Role::Warning, format!("Note: {note}")));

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

    pub fn view(&self) -> View {
        self.tab.view(self.cursor().view, self.viewing.is_wide)
    }

    pub fn field_context(&self) -> FieldContext<'_> {
        FieldContext {
            scenario: self.scenario(),
            asked: self.query().scenario,
            assumptions: &self.assumptions,
            dataset: &self.data.set,
            known_causes: self.data.causes.clone(),
            nameable: self.data.nameable.clone(),
            workspace: &self.workspace,
            viewing: &self.viewing,
            what_if: self.what_if.as_deref(),
            gains: self.gains(),
            chosen_tau: self.chosen_tau,
        }
    }

    pub fn fields(&self) -> Vec<Field> {
        let view = self.view();
        let mut fields = (view.fields)(&self.field_context());
        // A cause's knots stay with it.
        let mut kept = Focus::Nothing;
        fields.retain(|field| {
            let is_kept = !view.is_list
                || self.viewing.keeps(&field.label)
                || field.focus == kept && kept != Focus::Nothing;
            if is_kept {
                kept = field.focus;
            }
            is_kept
        });
        fields
    }

    /// What eliminating each cause would gain, where the list of shocks shows it or is sorted by it.
    fn aside(&self) -> Option<Query> {
        let view = self.view();
        let is_sorted =
            view.content == Content::Summary && view.is_list && self.viewing.order == Order::Gain;
        (view.content == Content::Profile || is_sorted).then(|| Query {
            question: Question::Gains,
            scenario: Question::Gains.part(&self.headline()),
        })
    }

    fn gains(&self) -> Option<&Gains> {
        let wanted = self.aside()?;
        let (_, report) = self.reports.iter().find(|(query, _)| *query == wanted)?;
        Some(&report.as_ref().ok()?.result::<Answer<Gains>>()?.result)
    }

    /// Data that can serve this view, if those that are open cannot.
    pub fn example(&self) -> Option<&'static str> {
        let view = self.view();
        let lacks_data = match self.fresh_answer()? {
            Err(Refusal { kind, .. }) => {
                [ErrorKind::NeedsCounts, ErrorKind::Data, ErrorKind::Usage].contains(kind)
            }
            Ok(report) => {
                view.page() == Some(PageId::Interval) && report.page(PageId::Interval).is_none()
            }
        };
        view.example().filter(|&example| lacks_data && example != self.scenario().source())
    }

    pub fn update_preview(&mut self) {
        if let Some(Popup::Prompt(prompt)) = &mut self.popup {
            prompt.update_preview();
        }
    }

    /// What the view on screen asks.
    pub fn query(&self) -> Query {
        let question = self.view().question;
        let mut asked = self.scenario().with_only(question.sections());
        self.view().narrow(&mut asked, &self.data.set);
        (question.registration().complete)(&mut asked, &self.assumptions.origin.causes);
        Query { question, scenario: question.part(&asked) }
    }

    /// The command that gives the view's report.
    pub fn command(&self) -> String {
        let Query { question, mut scenario } = self.query();
        self.config.counter(&mut scenario);
        question.command_line(&question.part(&scenario))
    }

    /// The same, down to the page on screen.
    pub fn command_for_view(&self) -> String {
        let command = self.command();
        match (self.view().content, self.report()) {
            (Content::Page(name, _), Some(report)) if report.page(name).is_some() => {
                format!("{command} --page {name}")
            }
            _ => command,
        }
    }

    /// The answer to what the view asks now, if it has come.
    pub fn fresh_answer(&self) -> Option<&Result<Report, Refusal>> {
        let wanted = self.query();
        self.reports.iter().find(|(query, _)| *query == wanted).map(|(_, answer)| answer)
    }

    /// The view's report. While a new one is made, the last of its kind stands in.
    pub fn report(&self) -> Option<&Report> {
        if let Some(answer) = self.fresh_answer() {
            return answer.as_ref().ok();
        }
        let mut alike =
            self.reports.iter().filter(|(query, _)| query.question == self.view().question);
        alike.find_map(|(_, answer)| answer.as_ref().ok())
    }

    /// The part of the scenario that the headline figures rest on.
    fn headline(&self) -> Scenario {
        self.scenario().with_only(&[])
    }

    fn is_headline_asked(&self) -> bool {
        self.asked.headline == Some(self.headline())
    }

    pub fn is_stale(&self) -> bool {
        self.awaits_headline || !self.is_headline_asked() || self.is_outdated
    }

    pub fn rough_figures(&self) -> Option<[Figures; 2]> {
        self.rough.filter(|_| self.awaits_headline && self.is_headline_asked())
    }

    pub fn is_busy(&self) -> bool {
        self.awaits_headline || self.awaits_report
    }

    /// Whether the screen wants something that the worker has not been asked for.
    pub fn has_job(&self) -> bool {
        !self.is_headline_asked()
            || self.asked.query != Some(self.query())
            || self.asked.aside != self.aside()
    }

    pub fn next_job(&mut self) -> Option<Job> {
        if !self.has_job() {
            return None;
        }
        self.awaits_headline |= !self.is_headline_asked() || self.checkpoint.is_some();
        self.rough = self.rough.filter(|_| self.is_headline_asked());
        let number = self.asked.number + 1;
        self.asked = Asked {
            number,
            headline: Some(self.headline()),
            query: Some(self.query()),
            aside: self.aside(),
        };
        // A failure is kept only while it is on screen, so that coming back tries again.
        self.reports.retain(|(_, answer)| answer.is_ok());
        self.awaits_report = self.fresh_answer().is_none();
        Some(Job {
            number,
            scenario: self.scenario().clone(),
            query: self.awaits_report.then(|| self.query()),
            aside: self.aside().filter(|_| self.gains().is_none()),
        })
    }

    /// Makes a row's change, or says why the text typed for it gives none.
    pub fn apply(&mut self, change: Result<Change>) -> bool {
        match change {
            Ok(Change::Scenario(edit)) => return self.edit(edit),
            Ok(Change::Viewing(change)) => change(&mut self.viewing),
            Err(error) => {
                self.reject(&error, self.scenario().clone());
                return false;
            }
        }
        true
    }

    /// Makes a change, unless it is at once seen to be wrong.
    pub fn edit(&mut self, change: impl FnOnce(&mut Scenario) -> Result<()>) -> bool {
        let mut next = self.scenario().clone();
        if let Err(error) = change(&mut next).and_then(|()| next.check()) {
            self.reject(&error, next);
            return false;
        }
        if next == *self.scenario() {
            return true;
        }
        let guards_report = next.data == self.scenario().data && self.report().is_some();
        self.adopt(self.history.then(next), guards_report)
    }

    /// Goes back one edit, or forward again.
    pub fn undo(&mut self, is_back: bool) {
        match self.history.stepped(is_back) {
            Some(history) => _ = self.adopt(history, false),
            None => {
                let action = if is_back { "undo" } else { "redo" };
                self.message = Some((Role::Muted, format!("Nothing to {action}.")));
            }
        }
    }

    /// With the data unchanged, the copula and shocks can be checked here. The rest is the worker's
    /// to find.
    fn adopt(&mut self, history: History, guards_report: bool) -> bool {
        let known = &self.assumptions.scenario;
        let mut assumptions = self.assumptions.clone();
        if (&known.data, &known.models) == (&history.now.data, &history.now.models) {
            let model =
                self.what_if.as_ref().and_then(|what_if| what_if.study.baseline.model.as_ref());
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
        self.asked.query = None;
        true
    }

    fn reject(&mut self, error: &anyhow::Error, mut tried: Scenario) {
        let text = match error::detail::<InvalidMatrix>(error) {
            Some(invalid) => {
                tried.dependence.corr.clone_from(&invalid.nearest);
                self.offer = Some(tried);
                format!(
                    "that matrix is not positive definite. Press a to accept the nearest valid \
                     one: {}",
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
        self.asked.number += 1;
        self.opening = None;
        if self.roll_back().is_some() {
            // The job for the restored scenario will cancel the one that is running.
            self.asked.query = None;
        } else {
            self.requests.push(Request::Cancel);
            let reason =
                "Cancelled. Change a setting, or leave this view and come back, to try again.";
            self.keep(Err(ErrorKind::Cancelled.error(reason)));
        }
        self.awaits_headline = false;
        self.awaits_report = false;
        self.message = Some((Role::Warning, "Cancelled.".to_owned()));
    }

    pub fn receive(&mut self, reply: Reply) {
        if reply.number != self.asked.number || self.has_job() {
            return;
        }
        let failure = match reply.delivery {
            Delivery::Rough(figures) => {
                self.rough = Some(figures);
                return;
            }
            Delivery::Aside(report) => {
                self.reports.splice(..0, self.aside().map(|query| (query, Ok(report))));
                self.reports.truncate(KEPT_REPORTS);
                return;
            }
            Delivery::Headline(Ok((what_if, data))) => {
                let needs_population =
                    self.scenario().data.population.is_none() && data.set.needs_choice();
                self.history
                    .now
                    .data
                    .population
                    .clone_from(&what_if.study.assumptions.scenario.data.population);
                self.assumptions = what_if.study.assumptions.clone();
                self.data = data;
                self.follow_files();
                self.what_if = Some(what_if);
                self.awaits_headline = false;
                self.is_outdated = false;
                if let Some(flags) = self.opening.take() {
                    self.ask_after_opening(&flags, needs_population);
                }
                None
            }
            Delivery::Report(Err(error))
                if self.checkpoint.as_ref().is_some_and(|checkpoint| checkpoint.guards_report) =>
            {
                Some(error)
            }
            Delivery::Report(report) => {
                self.keep(report);
                self.awaits_report = false;
                None
            }
            Delivery::Headline(Err(error)) => Some(error),
        };
        if let Some(error) = failure {
            self.awaits_headline = false;
            self.awaits_report = false;
            self.fail(error);
        } else if !self.is_busy() {
            self.checkpoint = None;
            self.typed = None;
        }
    }

    /// Takes back what the worker could not carry out. With no edit to blame, a file has changed.
    fn fail(&mut self, error: anyhow::Error) {
        self.refused = self.typed.take();
        let Some(tried) = self.roll_back() else {
            self.is_outdated = self.what_if.is_some();
            self.message = Some((Role::Error, format!("No new figures: {error:#}")));
            self.opening = None;
            return self.keep(Err(error));
        };
        self.reject(&error, tried);
        if let Some(flags) = self.opening.take() {
            self.ask_after_refusal(&flags);
        }
    }

    /// The engine reads a file as it now stands, so reports from before a change must go.
    fn follow_files(&mut self) {
        let mut changed = None;
        for (path, stamp) in &self.data.files {
            if self.files.insert(path.clone(), stamp.clone()).is_some_and(|before| before != *stamp)
            {
                changed = Some(path.clone());
            }
        }
        if let Some(path) = changed {
            self.refresh();
            self.message =
                Some((Role::Warning, format!("Read again, since it has changed: {path}")));
        }
    }

    /// Forgets the reports, after the files behind them may have changed.
    pub fn refresh(&mut self) {
        self.reports.clear();
        self.files.clear();
        self.asked = Asked { number: self.asked.number, ..Asked::default() };
    }

    /// Keeps the answer to what the view asks now.
    fn keep(&mut self, answer: Result<Report>) {
        self.reports.insert(0, (self.query(), answer.map_err(Refusal::from)));
        self.reports.truncate(KEPT_REPORTS);
    }
}
