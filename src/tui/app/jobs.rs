//! What the worker is asked for, and what is done with its replies.

use super::{App, Request};
use crate::draw::Role;
use crate::engine::value::Figures;
use crate::error::ErrorKind;
use crate::scenario::Scenario;
use crate::tui::worker::{Delivery, Job, Query, Reply};

/// What the worker was last asked for. Only replies with this number count.
#[derive(Default)]
pub(super) struct Asked {
    number: u64,
    headline: Option<Scenario>,
    query: Option<Query>,
    aside: Option<Query>,
}

impl Asked {
    /// Has the next job sent even if it asks the same, since its answer settles an edit.
    pub fn forget_query(&mut self) {
        self.query = None;
    }
}

impl App {
    fn is_headline_asked(&self) -> bool {
        self.asked.headline == Some(self.headline())
    }

    pub fn is_stale(&self) -> bool {
        self.awaits_headline || !self.is_headline_asked() || self.is_outdated
    }

    pub fn rough_figures(&self) -> Option<[Figures; 2]> {
        if self.awaits_headline && self.is_headline_asked() { self.rough } else { None }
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
        if !self.is_headline_asked() {
            self.rough = None;
        }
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
            aside: if self.gains().is_none() { self.aside() } else { None },
        })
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
            self.asked.forget_query();
        } else {
            self.requests.push(Request::Cancel);
            let reason =
                "Cancelled. Change a setting, or leave this view and come back, to try again.";
            self.keep(self.query(), Err(ErrorKind::Cancelled.error(reason)));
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
                if let Some(query) = self.aside() {
                    self.keep(query, Ok(report));
                }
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
                self.chosen_tau = self.assumptions.scenario.implied_tau.unwrap_or(self.chosen_tau);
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
                self.keep(self.query(), report);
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
            return self.keep(self.query(), Err(error));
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
            self.message = Some((
                Role::Warning,
                format!("Read again, since it has changed: {}", path.display()),
            ));
        }
    }

    /// Forgets the reports, after the files behind them may have changed.
    pub fn refresh(&mut self) {
        self.reports.clear();
        self.files.clear();
        self.asked = Asked { number: self.asked.number, ..Asked::default() };
    }
}
