//! What the view on screen asks, and the reports that answer it.

use anyhow::Result;

use super::App;
use crate::analysis::Answer;
use crate::analysis::gains::Gains;
use crate::error::ErrorKind;
use crate::question::Question;
use crate::report::{PageId, Report};
use crate::scenario::Scenario;
use crate::tui::view::Content;
use crate::tui::viewing::Order;
use crate::tui::worker::Query;

const KEPT_REPORTS: usize = 8;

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

impl App {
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
        let view = self.view();
        match self.report().and_then(|report| view.table_in(report).or(view.chart_in(report))) {
            Some(page) if !view.has_finding() => format!("{command} --page {}", page.id),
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
    pub(super) fn headline(&self) -> Scenario {
        self.scenario().with_only(&[])
    }

    /// What eliminating each cause would gain, where the list of shocks shows it or is sorted by it.
    pub(super) fn aside(&self) -> Option<Query> {
        let view = self.view();
        let is_sorted = view.content == Content::Answer && self.viewing.order == Order::Gain;
        (view.content == Content::Profile || is_sorted).then(|| Query {
            question: Question::Gains,
            scenario: Question::Gains.part(&self.headline()),
        })
    }

    pub(super) fn gains(&self) -> Option<&Gains> {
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
            Ok(report) => view.holds(PageId::Interval) && report.page(PageId::Interval).is_none(),
        };
        view.example().filter(|&example| lacks_data && example != self.scenario().source())
    }

    pub(super) fn keep(&mut self, query: Query, answer: Result<Report>) {
        self.reports.insert(0, (query, answer.map_err(Refusal::from)));
        self.reports.truncate(KEPT_REPORTS);
    }
}
