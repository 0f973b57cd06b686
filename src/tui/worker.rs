//! Slow work, off the thread that draws: one job runs, and a newer one replaces any that waits.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

use anyhow::Result;

use crate::data::{Dataset, Populations};
use crate::engine::progress::Progress;
use crate::engine::value::Figures;
use crate::error::guard;
use crate::input::Reading;
use crate::question::Question;
use crate::report::Report;
use crate::scenario::{DataSettings, Scenario, presets};
use crate::sorting;
use crate::study::{Stamp, WhatIf, Workspace};
use crate::warning::Warnings;

/// A question with all that its answer depends on, which makes it the key of a report.
#[derive(Clone, PartialEq)]
pub struct Query {
    pub question: Question,
    pub scenario: Scenario,
}

/// The data as read.
pub struct Data {
    pub set: Arc<Dataset>,
    pub reading: Arc<Reading>,
    /// Every name that a setting could mean by a cause.
    pub causes: Arc<[String]>,
    /// The data's own causes and the groups, each by one name.
    pub nameable: Arc<[String]>,
    /// Every file that the scenario reads, as it stood just before.
    pub files: Vec<(PathBuf, Option<Stamp>)>,
}

pub struct Job {
    pub number: u64,
    /// For the headline figures.
    pub scenario: Scenario,
    /// For the view on screen, unless its report is at hand.
    pub query: Option<Query>,
    /// For what the view shows beside that. It comes last, and nothing waits for it.
    pub aside: Option<Query>,
}

pub struct Reply {
    pub number: u64,
    pub delivery: Delivery,
}

/// A job is answered in two deliveries, after rough figures if the first is slow.
pub enum Delivery {
    /// The baseline's and the scenario's.
    Rough([Figures; 2]),
    Headline(Result<(Box<WhatIf>, Data)>),
    Report(Result<Report>),
    Aside(Report),
}

/// Reads the scenario's data, and starts it on the first population if there is a choice.
pub fn read_data(workspace: &Workspace, scenario: &mut Scenario) -> Result<Data> {
    let mut paths = scenario.files();
    paths.extend(workspace.folders.config.as_ref().map(|folder| folder.join(presets::USERS_FILE)));
    let files = paths.into_iter().map(|path| (path.clone(), Stamp::of(&path))).collect();
    let dataset = workspace.dataset(scenario)?;
    if scenario.data.population.is_none() && dataset.needs_choice() {
        scenario.data.population =
            dataset.populations().first().map(|first| Populations::new(first));
    }
    let mut nameable = dataset.causes();
    nameable.extend(scenario.data.group.iter().map(|group| group.name.as_str().to_owned()));
    nameable.extend(
        dataset
            .known
            .iter()
            .filter(|cause| !cause.within.is_empty())
            .map(|cause| cause.name.clone()),
    );

    Ok(Data {
        files,
        nameable: sorting::distinct(nameable).into(),
        set: dataset,
        reading: workspace.reading(scenario)?,
        causes: workspace.known_causes(scenario)?.into(),
    })
}

impl Job {
    /// Gives the headline first, since it is quick and on every tab.
    pub fn run(&self, workspace: &Workspace, progress: &Progress, mut reply: impl FnMut(Reply)) {
        let mut scenario = self.scenario.clone();
        let headline = guard(|| {
            let data = read_data(workspace, &mut scenario)?;
            // Any fault is met again by the true solve, which reports it.
            if let Ok(Some(figures)) = workspace.rough_figures(&scenario, progress) {
                reply(Reply { number: self.number, delivery: Delivery::Rough(figures) });
            }
            Ok((Box::new(workspace.what_if(&scenario, progress)?), data))
        });
        // If a population had to be chosen, the dashboard will ask again with it.
        let is_settled = headline.is_ok() && scenario == self.scenario;
        let mut deliver = |delivery| reply(Reply { number: self.number, delivery });
        deliver(Delivery::Headline(headline));
        if !is_settled {
            return;
        }
        let answer = |query: &Option<Query>| {
            let Query { question, scenario } = query.as_ref()?;
            let mut answer = question.answer(workspace, scenario, &Warnings::default(), progress);
            // A book may have no use for the sex that is chosen, but the headline figures have.
            if let Ok(report) = &mut answer {
                report.warnings.count_as_used(&[DataSettings::SEX.flag()]);
            }
            Some(answer)
        };
        if let Some(report) = answer(&self.query) {
            deliver(Delivery::Report(report));
        }
        if let Some(Ok(report)) = answer(&self.aside) {
            deliver(Delivery::Aside(report));
        }
    }
}

pub struct Worker {
    jobs: Sender<(Job, Arc<Progress>)>,
    latest: Arc<Progress>,
}

impl Worker {
    pub fn start(workspace: Arc<Workspace>, reply: impl Fn(Reply) + Send + 'static) -> Self {
        let (jobs, queue) = channel::<(Job, Arc<Progress>)>();
        std::thread::spawn(move || {
            for (job, progress) in queue.iter().filter(|(_, progress)| progress.check().is_ok()) {
                job.run(&workspace, &progress, &reply);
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
