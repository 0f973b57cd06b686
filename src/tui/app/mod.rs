//! The dashboard's state.

mod edits;
mod jobs;
mod reports;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;

pub use reports::Refusal;

use super::fields::{Field, FieldContext, Focus};
use super::history::History;
use super::popup::Popup;
use super::session::Session;
use super::tab::Tab;
use super::view::View;
use super::viewing::Viewing;
use super::worker::{self, Data, Query};
use crate::config::Config;
use crate::draw::{Colours, Look, Role, Theme};
use crate::engine::progress::Progress;
use crate::engine::value::Figures;
use crate::report::Report;
use crate::scenario::{Flags, Scenario};
use crate::study::{Assumptions, Stamp, WhatIf, Workspace};
use crate::typeset::Charset;
use crate::warning::{Warning, Warnings};
use edits::Checkpoint;
use jobs::Asked;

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

/// A line that was entered for a setting.
pub struct Typed {
    pub target: TypedFor,
    pub text: String,
}

#[derive(PartialEq)]
pub enum TypedFor {
    /// The setting with this label.
    Setting(String),
    NewKnot,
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
    files: HashMap<PathBuf, Option<Stamp>>,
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
    /// Why the last edit was rejected.
    pub rejection: String,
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
        let data = worker::read_data(&workspace, &mut scenario)?;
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
            rejection: String::new(),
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
        let name = match &self.theme {
            Some(name) if self.colours != Colours::None => name,
            _ => default,
        };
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
        let known = if !self.is_resolved() {
            self.checkpoint.as_ref().map(|checkpoint| &checkpoint.history.now)
        } else {
            None
        };
        Session {
            scenario: known.unwrap_or(self.scenario()).clone(),
            tab: self.tab,
            view: self.cursor().view,
            theme: self.theme.clone(),
        }
    }

    /// Whether `assumptions` are those of the scenario as it now stands.
    fn is_resolved(&self) -> bool {
        let resolved = &self.assumptions.scenario;
        *resolved == Scenario { implied_tau: resolved.implied_tau, ..self.scenario().clone() }
    }

    pub fn cursor(&self) -> Cursor {
        self.cursors[self.tab_position()]
    }

    pub fn tab_position(&self) -> usize {
        self.tab as usize
    }

    pub fn view(&self) -> View {
        self.tab.views()[self.cursor().view]
    }

    pub fn field_context(&self) -> FieldContext<'_> {
        FieldContext {
            scenario: self.scenario(),
            asked: self.query().scenario,
            assumptions: &self.assumptions,
            dataset: &self.data.set,
            reading: &self.data.reading,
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

    pub fn update_preview(&mut self) {
        if let Some(Popup::Prompt(prompt)) = &mut self.popup {
            prompt.update_preview();
        }
    }
}
