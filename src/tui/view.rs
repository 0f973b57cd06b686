//! One view of a tab: what it asks, what it shows and what it lets the user edit.

use super::fields::{self, Field, FieldContext};
use crate::data::Dataset;
use crate::input::builtin;
use crate::question::Question::{self, *};
use crate::report::{Page, PageId, Report};
use crate::scenario::{Dimension, Scenario};

/// What a view shows beside its settings.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Decrements,
    Causes,
    /// The first cells of the file, as they were understood.
    Cells,
    NetCurves,
    Densities,
    Matrix,
    Profile,
    Path,
    Answer,
    Pages(Pages),
}

/// A table of the question's report, and the chart that goes with it.
#[derive(Clone, Copy, PartialEq)]
pub struct Pages {
    /// The first of these that the report has is shown.
    pub tables: &'static [PageId],
    pub chart: Drawn,
    /// Whether the report's finding stands above them, where there is room.
    pub has_finding: bool,
    /// What to say if the report has neither.
    pub absent: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Drawn {
    Nothing,
    Finding,
    Page(PageId),
}

pub type Fields = fn(&FieldContext<'_>) -> Vec<Field>;

#[derive(Clone, Copy)]
pub struct View {
    pub name: &'static str,
    /// The names under which a saved state may have its pages.
    pub stored_as: &'static [&'static str],
    /// Another word that the palette finds it by.
    pub known_as: &'static str,
    /// What `e` exports and `y` copies.
    pub question: Question,
    pub content: Content,
    pub fields: Fields,
    /// Whether its settings are a long list, which goes down the side at any width.
    pub is_list: bool,
    /// Whether `v` comes to it. The others are reached by name.
    pub is_in_cycle: bool,
}

impl View {
    fn pages(self) -> Option<Pages> {
        if let Content::Pages(pages) = self.content { Some(pages) } else { None }
    }

    /// Whether it shows its report's finding above its pages.
    pub fn has_finding(self) -> bool {
        self.pages().is_some_and(|pages| pages.has_finding)
    }

    pub fn holds(self, id: PageId) -> bool {
        self.pages()
            .is_some_and(|pages| pages.tables.contains(&id) || pages.chart == Drawn::Page(id))
    }

    /// The page of a report whose table it shows.
    pub fn table_in(self, report: &Report) -> Option<&Page> {
        self.pages()?.tables.iter().find_map(|&id| report.page(id))
    }

    /// The page whose chart it shows, unless that is the finding's.
    pub fn chart_in(self, report: &Report) -> Option<&Page> {
        match self.pages()?.chart {
            Drawn::Page(id) => report.page(id),
            Drawn::Nothing | Drawn::Finding => None,
        }
    }

    /// Built-in data that can answer it, if some data cannot.
    pub fn example(self) -> Option<&'static str> {
        const OF_COUNTS: [PageId; 4] =
            [PageId::Interval, PageId::Rows, PageId::DeathsByCause, PageId::DeathsByAge];
        match self.question {
            Fit | Logit | Forecast | Project | Compare => Some(builtin::SYNTHETIC_PANEL),
            Run if OF_COUNTS.into_iter().any(|id| self.holds(id)) => Some(builtin::SYNTHETIC_PANEL),
            Liability | Book => Some("us-2000"),
            Run | Table | Sweep | Gains | Target | Price | Stress => None,
        }
    }

    /// Asks for intervals, factors by year or every table only where they are shown, so that they hold up
    /// nothing else.
    pub fn narrow(self, asked: &mut Scenario, data: &Dataset) {
        let shows = |id: PageId| self.question == Run && self.holds(id);
        // The dashboard sets scenarios side by side as pins.
        asked.batch.scenarios = None;
        if self.question == Sweep {
            fields::start_sweep(asked);
        }
        if self.question != Book {
            asked.book = Default::default();
        }
        if self.question == Book && !self.holds(PageId::Pins) {
            asked.run.pin.clear();
        }
        if self.question == Compare {
            fields::start_comparison(asked, data);
        }
        if self.question == Table && !self.holds(PageId::Factors) && asked.may_have_paths() {
            asked.table.factor_years = Some(0);
        }
        asked.run.interval = shows(PageId::Interval);
        if !shows(PageId::Rows) {
            asked.strata.by.clear();
            return;
        }
        if asked.strata.by.is_empty() {
            asked.strata.by.push(fields::usual_dimension(data));
        }
        // What chooses the one table on the other views would leave only one group.
        let (by, data) = (&asked.strata.by, &mut asked.data);
        data.population.take_if(|_| by.contains(&Dimension::Population));
        data.sex.take_if(|_| by.contains(&Dimension::Sex));
        data.years.take_if(|span| by.contains(&Dimension::Year) && span.first == span.last);
    }
}
