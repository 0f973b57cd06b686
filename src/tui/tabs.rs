//! The views that each tab has.

use super::fields::{self, Field, FieldContext};
use super::tab::Tab;
use crate::data::Dataset;
use crate::input::builtin;

use crate::question::Question;
use crate::report::PageId;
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
    Summary,
    /// A page of its question's report, and what to say if the report has no such page.
    Page(PageId, &'static str),
}

type Fields = fn(&FieldContext<'_>) -> Vec<Field>;

#[derive(Clone, Copy)]
pub struct View {
    pub name: &'static str,
    /// What `e` exports and `y` copies.
    pub question: Question,
    pub content: Content,
    pub fields: Fields,
    /// Whether its settings are a long list, which goes down the side at any width.
    pub is_list: bool,
}

const fn view(name: &'static str, question: Question, content: Content, fields: Fields) -> View {
    View { name, question, content, fields, is_list: false }
}

impl View {
    /// Built-in data that can answer it, if some data cannot.
    pub fn example(self) -> Option<&'static str> {
        match self.question {
            Fit | Logit | Forecast | Project | Compare => Some(builtin::SYNTHETIC_PANEL),
            Run if matches!(
                self.page(),
                Some(
                    PageId::Interval
                        | PageId::Chart
                        | PageId::Rows
                        | PageId::DeathsByCause
                        | PageId::DeathsByAge
                )
            ) =>
            {
                Some(builtin::SYNTHETIC_PANEL)
            }
            Liability | Book => Some("us-2000"),
            Run | Table | Sweep | Gains | Target | Price | Stress => None,
        }
    }

    /// The page of its report that is most like it.
    pub fn page(self) -> Option<PageId> {
        match self.content {
            Content::Page(id, _) => Some(id),
            Content::Summary | Content::Path => Some(PageId::Survival),
            Content::Profile => Some(PageId::Deaths),
            Content::NetCurves => Some(PageId::NetSurvival),
            Content::Densities => Some(PageId::NetDensity),
            Content::Decrements | Content::Causes | Content::Cells | Content::Matrix => None,
        }
    }

    /// Asks for intervals, factors by year or every table only where they are shown, so that they hold up
    /// nothing else.
    pub fn narrow(self, asked: &mut Scenario, data: &Dataset) {
        let shows = |id: PageId| {
            self.question == Run && matches!(self.content, Content::Page(shown, _) if shown == id)
        };
        // The dashboard sets scenarios side by side as pins.
        asked.batch.scenarios = None;
        if self.question == Sweep {
            fields::start_sweep(asked);
        }
        if self.question != Book {
            asked.book = Default::default();
        }
        if self.question == Book && self.page() != Some(PageId::Total) {
            asked.run.pin.clear();
        }
        if self.question == Compare {
            fields::start_comparison(asked, data);
        }
        if self.question == Table && self.page() != Some(PageId::Factors) && asked.may_have_paths()
        {
            asked.table.factor_years = Some(0);
        }
        asked.run.interval = shows(PageId::Interval);
        if !shows(PageId::Chart) && !shows(PageId::Rows) {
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

const fn list(name: &'static str, content: Content, fields: Fields) -> View {
    View { is_list: true, ..view(name, Question::Run, content, fields) }
}

const fn page(id: PageId) -> Content {
    Content::Page(id, "")
}

use Question::*;

const TABLE: &[View] = &[
    view("Decrements", Table, Content::Decrements, fields::decrements),
    view("Causes", Table, Content::Causes, fields::data),
    view("Scenario", Table, page(PageId::Scenario), fields::scenario_table),
    View { is_list: true, ..view("Reading", Table, Content::Cells, fields::reading) },
    view("Factors", Table, page(PageId::Factors), fields::data),
];

const COPULA: &[View] = &[
    view("Curves", Run, Content::NetCurves, fields::copula),
    list("Matrix", Content::Matrix, fields::correlations),
    list("Members", Content::Matrix, fields::members),
    view("Densities", Run, Content::Densities, fields::copula),
];

const SHOCKS: &[View] = &[
    list("Profile", Content::Profile, fields::shocks),
    view("Stress", Stress, page(PageId::Rows), fields::stress),
    list("Path", Content::Path, fields::paths),
    list("Like", Content::Profile, fields::likes),
];

const NO_COUNTS: &str = "Deaths a year need observed deaths and exposures, with no base table.";

const RESULTS: &[View] = &[
    view("Summary", Run, Content::Summary, fields::valuation),
    view("By cause", Run, page(PageId::ByCause), fields::valuation),
    view("By age", Run, page(PageId::ByAge), fields::valuation),
    view(
        "Pins",
        Run,
        Content::Page(
            PageId::Pins,
            "Press p on any tab to pin the scenario, then change it and compare here.",
        ),
        fields::pins,
    ),
    view("Against tau", Sweep, page(PageId::Chart), fields::sweep),
    view("Sweep", Sweep, page(PageId::Rows), fields::sweep),
    view("Gains", Gains, page(PageId::Rows), fields::gains),
    view("Target", Target, page(PageId::Rows), fields::target),
    view(
        "Intervals",
        Run,
        Content::Page(
            PageId::Interval,
            "Sampling error needs observed deaths and exposures, and these data have no counts.",
        ),
        fields::valuation,
    ),
    view("Spread", Run, page(PageId::Spread), fields::valuation),
    view("Years lost", Run, page(PageId::YearsLost), fields::years_lost),
    view("Compare", Compare, page(PageId::Chart), fields::compare),
    view("Compare ages", Compare, page(PageId::AgeChart), fields::compare),
    view("All", Run, page(PageId::Chart), fields::groups),
    view("All rows", Run, page(PageId::Rows), fields::groups),
    view("Deaths", Run, Content::Page(PageId::DeathsByCause, NO_COUNTS), fields::deaths),
    view("Deaths by age", Run, Content::Page(PageId::DeathsByAge, NO_COUNTS), fields::deaths),
    view("Excess", Compare, Content::Page(PageId::DeathsByCause, NO_COUNTS), fields::compare),
];

const VALUE: &[View] = &[
    view("Prices", Price, page(PageId::Products), fields::price),
    view("By cause", Price, page(PageId::ByCause), fields::price),
    view("By age", Price, page(PageId::ByAge), fields::price),
    view("Chart", Price, page(PageId::Chart), fields::price),
    view("Fit", Fit, page(PageId::Parameters), fields::fit),
    view("Fitted rates", Fit, page(PageId::RatesChart), fields::fit),
    view(
        "Profile",
        Fit,
        Content::Page(
            PageId::Profile,
            "An independent fit has no tau: choose a copula in the settings.",
        ),
        fields::fit,
    ),
    view("Liability", Liability, page(PageId::Shares), fields::liability),
    view("Columns", Liability, page(PageId::Rows), fields::liability),
    view("Survival", Liability, page(PageId::SurvivalChart), fields::liability),
    view("Deaths", Liability, page(PageId::DeathsChart), fields::liability),
    view("Cost by cause", Price, page(PageId::CausesChart), fields::price),
    view("Book", Book, page(PageId::Total), fields::book),
    view("Groups", Book, page(PageId::ByGroup), fields::book),
    view("Capital", Book, page(PageId::Capital), fields::book),
    view("Book by age", Book, page(PageId::ByAge), fields::book),
    view("Cash flows", Book, page(PageId::CashFlows), fields::book),
    view("Policies", Book, page(PageId::Policies), fields::book),
    view("Parts", Book, page(PageId::Parts), fields::book),
    view(
        "By shock",
        Book,
        Content::Page(PageId::ByShock, "Add shocks on tab 3 to see what each does to the book."),
        fields::book,
    ),
];

const TREND: &[View] = &[
    view("e0", Logit, page(PageId::E0), fields::logit),
    view("e65", Logit, page(PageId::E65), fields::logit),
    view("Years", Logit, page(PageId::Years), fields::logit),
    view("Coefficients", Logit, page(PageId::Coefficients), fields::logit),
    view("Residuals", Logit, page(PageId::Residuals), fields::logit),
    view("QQ", Logit, page(PageId::Qq), fields::logit),
    view("Scale", Logit, page(PageId::Scale), fields::logit),
    view("Observed", Logit, page(PageId::Observed), fields::logit),
    view(
        "Shocks",
        Logit,
        Content::Page(
            PageId::Shocks,
            "Add a shock on tab 3 to see it under this model and under copulas.",
        ),
        fields::logit,
    ),
    view("Rates", Logit, page(PageId::Rates), fields::logit),
    view("By age", Logit, page(PageId::RatesChart), fields::logit),
    view("Deaths", Logit, page(PageId::DeathsChart), fields::logit),
];

const NO_FACTORS: &str = "Only lee-carter and li-lee have this: choose one under Model.";
const NOT_ROLLING: &str = "Turn on Rolling, to score the models from every origin in these data.";

const FORECAST: &[View] = &[
    view("e65", Forecast, page(PageId::E65), fields::forecast),
    view("e0", Forecast, page(PageId::E0), fields::forecast),
    view("Years", Forecast, page(PageId::Years), fields::forecast),
    view("Causes", Forecast, page(PageId::CausesChart), fields::forecast),
    view("Fits", Forecast, page(PageId::Fits), fields::diagnostics),
    view("b by age", Forecast, Content::Page(PageId::B, NO_FACTORS), fields::diagnostics),
    view("k by year", Forecast, Content::Page(PageId::K, NO_FACTORS), fields::diagnostics),
    view("Residuals", Forecast, Content::Page(PageId::Residuals, NO_FACTORS), fields::diagnostics),
    view(
        "Backtest",
        Forecast,
        Content::Page(
            PageId::Backtest,
            "Set a backtest year, to fit up to it and score the years after.",
        ),
        fields::diagnostics,
    ),
    view("Rates", Forecast, page(PageId::Rates), fields::forecast),
    view("Shares", Forecast, page(PageId::SharesChart), fields::forecast),
    view("Models", Forecast, Content::Page(PageId::Rolling, NOT_ROLLING), fields::rolling),
    view("Horizons", Forecast, Content::Page(PageId::Horizons, NOT_ROLLING), fields::rolling),
];

const PEOPLE: &[View] = &[
    view("Dependency", Project, page(PageId::Dependency), fields::project),
    view("Pyramid", Project, page(PageId::Pyramid), fields::project),
    view("Years", Project, page(PageId::Years), fields::project),
    view(
        "Compared",
        Project,
        Content::Page(
            PageId::Compared,
            "Give copulas such as frank:0.2, or shocks such as respiratory=0.5, to set side by side.",
        ),
        fields::compared,
    ),
    view(
        "Averted",
        Project,
        Content::Page(PageId::Averted, "Add a shock on tab 3 to see the deaths that it averts."),
        fields::project,
    ),
];

impl Tab {
    /// On a wide screen the summary is the whole what-if.
    pub fn view(self, position: usize, is_wide: bool) -> View {
        match self.views()[position] {
            View { content: Content::Summary, name, .. } if is_wide => {
                list(name, Content::Summary, fields::what_if)
            }
            view => view,
        }
    }

    pub fn views(self) -> &'static [View] {
        match self {
            Self::Table => TABLE,
            Self::Copula => COPULA,
            Self::Shocks => SHOCKS,
            Self::Results => RESULTS,
            Self::Value => VALUE,
            Self::Trend => TREND,
            Self::Forecast => FORECAST,
            Self::People => PEOPLE,
        }
    }
}
