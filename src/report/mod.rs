//! Results as pages of tables and charts, which can be written in any format or shown in a tab.

mod bars;
mod chart;
mod finding;
mod table;
pub mod ticks;

use std::any::Any;
use std::sync::Arc;

use anyhow::Result;

pub use bars::{Bar, Bars};
pub use chart::{Chart, Fan, HeatMap, Marked, Plot, Pyramid, Series};
pub use finding::Finding;
pub use table::{Cell, Column, Rows, Style, Table, TableBuilder};

use crate::names::{self, Named, named_enum};
use crate::warning::Warnings;

named_enum! {
    /// A page's name for `--page`, and its sheet's in a workbook.
    pub enum PageId ("page") {
        Figures = "figures",
        Period = "period",
        Pins = "pins",
        ByCause = "by_cause",
        ByAge = "by_age",
        Survival = "survival",
        Deaths = "deaths",
        Rows = "rows",
        Crude = "crude",
        Net = "net",
        Scenario = "scenario",
        Chart = "chart",
        Products = "products",
        Parameters = "parameters",
        RatesChart = "rates_chart",
        Rates = "rates",
        Profile = "profile",
        Shares = "shares",
        SurvivalChart = "survival_chart",
        DeathsChart = "deaths_chart",
        Coefficients = "coefficients",
        Years = "years",
        E0 = "e0",
        E65 = "e65",
        Shocks = "shocks",
        Residuals = "residuals",
        Qq = "qq",
        Scale = "scale",
        Observed = "observed",
        Backtest = "backtest",
        BacktestYears = "backtest_years",
        Fits = "fits",
        AgeParameters = "age_parameters",
        YearParameters = "year_parameters",
        B = "b",
        K = "k",
        CausesChart = "causes_chart",
        Dependency = "dependency",
        Pyramid = "pyramid",
        Ages = "ages",
        Rolling = "rolling",
        Horizons = "horizons",
        SharesChart = "shares_chart",
        Compared = "compared",
        Interval = "interval",
        Spread = "spread",
        YearsLost = "years_lost",
        Functions = "functions",
        AgeChart = "age_chart",
        Columns = "columns",
        Decisions = "decisions",
        Doubts = "doubts",
        Labels = "labels",
        Factors = "factors",
        Total = "total",
        Parts = "parts",
 ByShock = "by_shock",
        DeathsAYear = "deaths_a_year",
        DeathsByCause = "deaths_by_cause",
        DeathsByAge = "deaths_by_age",
        Averted = "averted",
        Capital = "capital",
        ByGroup = "by_group",
        CashFlows = "cash_flows",
        CrudeDensity = "crude_density",
        NetDensity = "net_density",
        NetSurvival = "net_survival",
        Policies = "policies",
        Scenarios = "scenarios",
        Supported = "supported",
        Difference = "difference",
    }
}

named_enum! {
    /// What a line of a report's assumptions is about.
    pub enum Topic ("topic") {
        Data = "data",
        Causes = "causes",
        Copula = "copula",
        Saved = "saved",
        Shocks = "shocks",
        Presets = "presets",
        Valuation = "valuation",
        Improvement = "improving",
        Policies = "policies",
        Scenarios = "scenarios",
        Contract = "contract",
        Benefits = "benefits",
        InAYear = "in a year",
        Laws = "laws",
        Method = "method",
        Model = "model",
        Fit = "fit",
        Test = "test",
        Intervals = "intervals",
        Start = "start",
        With = "with",
        Layout = "layout",
        Populations = "population",
        Sexes = "sexes",
        Years = "years",
        Ages = "ages",
    }
}

#[derive(Clone)]
pub struct Page {
    pub id: PageId,
    pub title: String,
    pub table: Option<Table>,
    pub chart: Option<Chart>,
    /// Sentences that go with it.
    pub remarks: Vec<String>,
    /// The statements that the dashboard shows with it, since it has no other place for them.
    pub topics: &'static [Topic],
    /// Left out of text unless it is asked for.
    pub detail: bool,
    /// Its table is another view of an earlier page's, so a workbook leaves it out.
    pub repeats: bool,
    /// It names people, so a report to hand on holds it only when it is asked for.
    pub is_personal: bool,
}

impl Page {
    pub fn new(id: PageId, title: impl Into<String>) -> Self {
        Self {
            id,
            title: title.into(),
            table: None,
            chart: None,
            remarks: Vec::new(),
            topics: &[],
            detail: false,
            repeats: false,
            is_personal: false,
        }
    }

    pub fn table(self, table: impl Into<Table>) -> Self {
        Self { table: Some(table.into()), ..self }
    }

    pub fn chart(self, chart: impl Into<Chart>) -> Self {
        Self { chart: Some(chart.into()), ..self }
    }

    pub fn remark(self, remark: impl Into<String>) -> Self {
        self.remarks([remark.into()])
    }

    pub fn remarks(mut self, remarks: impl IntoIterator<Item = String>) -> Self {
        self.remarks.extend(remarks);
        self
    }

    /// Its chart, or else the bars of its table.
    pub fn figure(&self) -> Option<Chart> {
        let chart = self.chart.clone().or_else(|| Some(self.table.as_ref()?.bar_chart()?.into()));
        chart.filter(Chart::says_something)
    }

    pub fn stating(self, topics: &'static [Topic]) -> Self {
        Self { topics, ..self }
    }

    pub fn detail(self) -> Self {
        Self { detail: true, ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub topic: Topic,
    pub text: String,
}

/// The typed result behind a report, whatever its type.
pub trait Document: Any + Send + Sync {
    fn to_json(&self) -> serde_json::Result<serde_json::Value>;
}

impl<T: serde::Serialize + Any + Send + Sync> Document for T {
    fn to_json(&self) -> serde_json::Result<serde_json::Value> {
        serde_json::to_value(self)
    }
}

/// What people read: the finding, then pages, then the assumptions.
#[derive(Clone, Default)]
pub struct Outline {
    pub title: String,
    /// The data, in a few words.
    pub subtitle: String,
    pub finding: Finding,
    /// The data and assumptions.
    pub statements: Vec<Statement>,
    pub pages: Vec<Page>,
    /// The page that CSV holds, unless that is the first with a table.
    pub for_csv: Option<PageId>,
}

impl Outline {
    /// Adds a line about the assumptions, or replaces the one on this topic.
    pub fn state(&mut self, topic: Topic, text: impl Into<String>) {
        let text = text.into();
        match self.statements.iter_mut().find(|statement| statement.topic == topic) {
            Some(statement) => statement.text = text,
            None => self.statements.push(Statement { topic, text }),
        }
    }

    pub fn stated(&self, topic: Topic) -> Option<&str> {
        self.statements
            .iter()
            .find(|statement| statement.topic == topic)
            .map(|statement| statement.text.as_str())
    }

    pub fn page(&self, id: PageId) -> Option<&Page> {
        self.pages.iter().find(|page| page.id == id)
    }

    /// Drops the lines about assumptions that play no part.
    pub fn omit(&mut self, topics: &[Topic]) {
        self.statements.retain(|statement| !topics.contains(&statement.topic));
    }
}

/// A result, with its warnings and its pages.
pub struct Report {
    pub outline: Outline,
    /// Those that can touch the result. The document has them all.
    pub warnings: Warnings,
    pub document: Arc<dyn Document>,
}

impl Report {
    /// The result behind the report, if it is a `T`.
    pub fn result<T: Any>(&self) -> Option<&T> {
        (&*self.document as &dyn Any).downcast_ref()
    }

    pub fn page(&self, id: PageId) -> Option<&Page> {
        self.outline.page(id)
    }

    /// The page that a user names.
    pub fn page_named(&self, name: &str) -> Result<&Page> {
        let pages = &self.outline.pages;
        let names: Vec<&str> = pages.iter().map(|page| page.id.name()).collect();
        Ok(&pages[names::find(PageId::KIND, name, &names)?])
    }
}
