//! Slow work, off the thread that draws: one job runs, and a newer one replaces any that waits.

use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

use anyhow::Result;

use super::Event;
use crate::analysis::Question;
use crate::data::Dataset;
use crate::engine::progress::Progress;
use crate::error::guard;
use crate::report::Report;
use crate::scenario::Scenario;
use crate::study::{WhatIf, Workspace};

pub struct Job {
    pub number: u64,
    /// For the headline figures.
    pub scenario: Scenario,
    /// For the view on screen, unless its report is at hand.
    pub question: Option<(Question, Scenario)>,
}

pub struct Reply {
    pub number: u64,
    pub answer: Answer,
}

pub enum Answer {
    Headline(Result<(Arc<WhatIf>, Arc<Dataset>)>),
    Report(Result<Report>),
}

/// Reads the scenario's data, and starts it on the first population if there is a choice.
pub fn settle(workspace: &Workspace, scenario: &mut Scenario) -> Result<Arc<Dataset>> {
    let dataset = workspace.dataset(scenario)?;
    if scenario.data.population.is_none() && dataset.needs_choice() {
        scenario.data.population = dataset.populations().into_iter().next();
    }
    Ok(dataset)
}

impl Job {
    /// Gives the headline first, since it is quick and on every tab.
    pub fn run(&self, workspace: &Workspace, progress: &Progress, mut reply: impl FnMut(Reply)) {
        let mut scenario = self.scenario.clone();
        let headline = guard(|| {
            let dataset = settle(workspace, &mut scenario)?;
            Ok((workspace.outcome(&scenario, progress)?, dataset))
        });
        // If a population had to be chosen, the dashboard will ask again with it.
        let question =
            self.question.as_ref().filter(|_| headline.is_ok() && scenario == self.scenario);
        reply(Reply { number: self.number, answer: Answer::Headline(headline) });
        if let Some((question, scenario)) = question {
            reply(Reply {
                number: self.number,
                answer: Answer::Report(question.answer(workspace, scenario, progress)),
            });
        }
    }
}

pub struct Worker {
    jobs: Sender<(Job, Arc<Progress>)>,
    latest: Arc<Progress>,
}

impl Worker {
    pub fn start(workspace: Arc<Workspace>, events: Sender<Event>) -> Self {
        let (jobs, queue) = channel::<(Job, Arc<Progress>)>();
        std::thread::spawn(move || {
            for (job, progress) in queue.iter().filter(|(_, progress)| progress.check().is_ok()) {
                job.run(&workspace, &progress, |reply| _ = events.send(Event::Reply(reply)));
            }
        });
        Self { jobs, latest: Arc::default() }
    }

    pub fn submit(&mut self, job: Job) {
        std::mem::take(&mut self.latest).cancel();
        _ = self.jobs.send((job, self.latest.clone()));
    }

    pub fn cancel(&self) {
        self.latest.cancel();
    }

    pub fn fraction(&self) -> f64 {
        self.latest.fraction()
    }
}
