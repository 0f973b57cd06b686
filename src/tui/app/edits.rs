//! How an edit is made, accepted or taken back.

use anyhow::Result;

use super::App;
use crate::draw::Role;
use crate::error;
use crate::scenario::Scenario;
use crate::study::{Assumptions, InvalidMatrix};
use crate::tui::fields::Change;
use crate::tui::history::History;

/// What to go back to if the worker cannot carry out the edits made since.
pub(super) struct Checkpoint {
    pub history: History,
    assumptions: Assumptions,
    /// Whether the view had a report, so that an edit which loses it is rejected too.
    pub guards_report: bool,
}

impl App {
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
        // Finding the tau of a saved ratio takes several solves.
        let has_tau = history.now.dependence.saved_ratio.is_none();
        if has_tau && (&known.data, &known.models) == (&history.now.data, &history.now.models) {
            let model =
                self.what_if.as_ref().and_then(|what_if| what_if.study.baseline.model.as_ref());
            match self.workspace.assumptions(&history.now, &assumptions.origin, model) {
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
        self.asked.forget_query();
        true
    }

    pub(super) fn reject(&mut self, error: &anyhow::Error, mut tried: Scenario) {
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
        self.rejection = text;
    }

    /// Returns to the last scenario that worked. Gives the one that did not.
    pub(super) fn roll_back(&mut self) -> Option<Scenario> {
        let Checkpoint { history, assumptions, .. } = self.checkpoint.take()?;
        self.assumptions = assumptions;
        Some(std::mem::replace(&mut self.history, history).now)
    }
}
