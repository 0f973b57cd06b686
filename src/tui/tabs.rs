//! The views that each tab has.

use super::fields;
use super::tab::Tab;
use super::view::{Content, Drawn, Fields, Pages, View};
use crate::question::Question::{self, *};
use crate::report::PageId as Id;

const fn view(name: &'static str, question: Question, content: Content, fields: Fields) -> View {
    View {
        name,
        stored_as: &[],
        known_as: "",
        question,
        content,
        fields,
        is_list: false,
        is_in_cycle: true,
    }
}

const fn list(name: &'static str, content: Content, fields: Fields) -> View {
    View { is_list: true, ..view(name, Run, content, fields) }
}

const fn pages(tables: &'static [Id], chart: Drawn, has_finding: bool) -> Content {
    Content::Pages(Pages { tables, chart, has_finding, absent: "" })
}

const fn table(tables: &'static [Id]) -> Content {
    pages(tables, Drawn::Nothing, false)
}

const fn chart(id: Id) -> Content {
    pages(&[], Drawn::Page(id), false)
}

const fn both(tables: &'static [Id], id: Id) -> Content {
    pages(tables, Drawn::Page(id), false)
}

/// The finding and its chart, with a table.
const fn finding(tables: &'static [Id]) -> Content {
    pages(tables, Drawn::Finding, true)
}

/// The finding, with a table that has bars of its own.
const fn ranking(tables: &'static [Id]) -> Content {
    pages(tables, Drawn::Nothing, true)
}

impl View {
    const fn was(self, stored_as: &'static [&'static str]) -> Self {
        Self { stored_as, ..self }
    }

    const fn or(self, known_as: &'static str) -> Self {
        Self { known_as, ..self }
    }

    const fn by_name(self) -> Self {
        Self { is_in_cycle: false, ..self }
    }

    /// Gives it something to say where the report lacks its pages.
    const fn unless(mut self, absent: &'static str) -> Self {
        if let Content::Pages(pages) = &mut self.content {
            pages.absent = absent;
        }
        self
    }
}

const TABLE: &[View] = &[
    view("Life table", Table, Content::Decrements, fields::decrements)
        .was(&["Decrements"])
        .or("Decrements"),
    view("Who dies of what", Table, Content::Causes, fields::data).was(&["Causes"]),
    View { is_list: true, ..view("How the file is read", Table, Content::Cells, fields::reading) }
        .was(&["Reading"])
        .or("Reading"),
    view("Shocked life table", Table, table(&[Id::Scenario]), fields::scenario_table)
        .was(&["Scenario"])
        .by_name(),
    view("Factors by age", Table, table(&[Id::Factors]), fields::data).was(&["Factors"]).by_name(),
];

const COPULA: &[View] = &[
    view("How strongly causes are joined", Run, Content::NetCurves, fields::copula)
        .was(&["Curves"]),
    list("Which causes are joined", Content::Matrix, fields::members)
        .was(&["Members"])
        .or("Cluster causes that share risk factors"),
    list("Each pair's correlation", Content::Matrix, fields::correlations)
        .was(&["Matrix"])
        .or("Matrix")
        .by_name(),
    view("Net and crude densities", Run, Content::Densities, fields::copula)
        .was(&["Densities"])
        .by_name(),
];

const SHOCKS: &[View] = &[
    list("What changes", Content::Profile, fields::shocks).was(&["Profile"]),
    view("Standard stresses", Stress, ranking(&[Id::Rows]), fields::stress)
        .was(&["Stress"])
        .or("Stress"),
    list("How soon", Content::Path, fields::paths)
        .was(&["Path"])
        .or("Path of a shock, and improvement"),
    list("Like another table", Content::Profile, fields::likes).was(&["Like"]),
];

const NO_COUNTS: &str = "Deaths a year need observed deaths and exposures, with no base table.";
const NO_PINS: &str = "Press p on any tab to pin the scenario, then change it and compare here. O loads a list of scenarios.";
const NO_INTERVALS: &str =
    "Sampling error needs observed deaths and exposures, and these data have no counts.";

const RESULTS: &[View] = &[
    list("The answer", Content::Answer, fields::what_if).was(&["Summary"]).or("Summary"),
    view("Gain by cause", Run, table(&[Id::ByCause]), fields::valuation).was(&["By cause"]),
    view("Gain by age", Run, both(&[Id::ByAge], Id::ByAge), fields::valuation).was(&["By age"]),
    view("Pins compared", Run, table(&[Id::Pins]), fields::pins)
        .was(&["Pins"])
        .unless(NO_PINS)
        .or("Scenarios side by side"),
    view("Against tau", Sweep, finding(&[Id::Rows]), fields::sweep)
        .was(&["Sweep"])
        .or("Which tau should be quoted?"),
    view("Which cause matters most", Gains, ranking(&[Id::Rows]), fields::gains)
        .was(&["Gains"])
        .or("Gains"),
    view("What it would take", Target, finding(&[Id::Rows]), fields::target)
        .was(&["Target"])
        .or("Target"),
    view("Why two tables differ", Compare, finding(&[Id::ByCause]), fields::compare)
        .was(&["Compare"])
        .or("Compare"),
    view("Deaths averted", Run, table(&[Id::DeathsByCause]), fields::deaths)
        .was(&["Deaths"])
        .unless(NO_COUNTS),
    view("Deaths by age", Run, both(&[Id::DeathsByAge], Id::DeathsByAge), fields::deaths)
        .unless(NO_COUNTS)
        .by_name(),
    view("Sampling intervals", Run, table(&[Id::Interval]), fields::valuation)
        .was(&["Intervals"])
        .unless(NO_INTERVALS)
        .by_name(),
    view("Spread of lifespans", Run, table(&[Id::Spread]), fields::valuation)
        .was(&["Spread"])
        .by_name(),
    view("Years lost", Run, table(&[Id::YearsLost]), fields::years_lost).by_name(),
    view("Every table at once", Run, finding(&[Id::Rows]), fields::groups)
        .was(&["All", "All rows"])
        .by_name(),
    view("Survival curves", Run, chart(Id::Survival), fields::valuation).by_name(),
    view("Curve of deaths", Run, chart(Id::Deaths), fields::valuation).by_name(),
    view("Difference by age", Compare, both(&[Id::ByAge], Id::AgeChart), fields::compare)
        .was(&["Compare ages"])
        .by_name(),
    view("Excess deaths", Compare, table(&[Id::DeathsByCause]), fields::compare)
        .was(&["Excess"])
        .unless(NO_COUNTS)
        .by_name(),
];

const NO_PROFILE: &str = "An independent fit has no tau: choose a copula in the settings.";
const NO_SHOCKS: &str = "Add shocks on tab 3 to see what each does to the book.";

const VALUE: &[View] = &[
    view("What cover costs", Price, ranking(&[Id::Products]), fields::price)
        .was(&["Prices"])
        .or("Prices"),
    view("Cost by cause", Price, both(&[Id::ByCause], Id::CausesChart), fields::price)
        .was(&["By cause"]),
    view("Cost by age", Price, both(&[Id::ByAge], Id::Chart), fields::price)
        .was(&["By age", "Chart"]),
    view("Book's liability", Book, finding(&[Id::Pins, Id::Total]), fields::book)
        .was(&["Book"])
        .or("Liability"),
    view("Book by group", Book, table(&[Id::ByGroup]), fields::book).was(&["Groups"]),
    view("When the book pays", Book, both(&[Id::CashFlows], Id::CashFlows), fields::book)
        .was(&["Cash flows"])
        .or("Cash flows"),
    view("Capital needed", Book, table(&[Id::Capital]), fields::book).was(&["Capital"]),
    view("Book by age", Book, table(&[Id::ByAge]), fields::book).by_name(),
    view("Book by shock", Book, table(&[Id::ByShock]), fields::book)
        .was(&["By shock"])
        .unless(NO_SHOCKS)
        .by_name(),
    view("Members, spouses and claims", Book, table(&[Id::Parts]), fields::book)
        .was(&["Parts"])
        .by_name(),
    view("Each policy's value", Book, table(&[Id::Policies]), fields::book)
        .was(&["Policies"])
        .by_name(),
    view("Fitted laws", Fit, ranking(&[Id::Parameters]), fields::fit).was(&["Fit"]).by_name(),
    view("Fitted rates", Fit, both(&[Id::Rates], Id::RatesChart), fields::fit).by_name(),
    view("Likelihood of tau", Fit, both(&[Id::Profile], Id::Profile), fields::fit)
        .was(&["Profile"])
        .unless(NO_PROFILE)
        .by_name(),
    view("Elandt-Johnson's share", Liability, ranking(&[Id::Shares]), fields::liability)
        .was(&["Liability"])
        .by_name(),
    view(
        "Survival of the liable",
        Liability,
        both(&[Id::Rows], Id::SurvivalChart),
        fields::liability,
    )
    .was(&["Columns", "Survival"])
    .by_name(),
    view(
        "Deaths of the liable",
        Liability,
        both(&[Id::Deaths], Id::DeathsChart),
        fields::liability,
    )
    .was(&["Deaths"])
    .by_name(),
];

const NO_LOGIT_SHOCKS: &str = "Add a shock on tab 3 to see it under this model and under copulas.";

const TREND: &[View] = &[
    view("How life has lengthened", Logit, finding(&[Id::Years]), fields::logit)
        .was(&["e0", "Years"])
        .or("Logit model"),
    view("How deaths have changed", Logit, chart(Id::DeathsChart), fields::logit).was(&["Deaths"]),
    view("Trend in e65", Logit, both(&[Id::Years], Id::E65), fields::logit).was(&["e65"]).by_name(),
    view("Shocks by model", Logit, table(&[Id::Shocks]), fields::logit)
        .was(&["Shocks"])
        .unless(NO_LOGIT_SHOCKS)
        .by_name(),
    view("Fitted rates", Logit, both(&[Id::Rates], Id::RatesChart), fields::logit)
        .was(&["Rates", "By age"])
        .by_name(),
    view("Coefficients", Logit, table(&[Id::Coefficients]), fields::logit).by_name(),
    view("Residuals", Logit, chart(Id::Residuals), fields::logit).or("Diagnostics").by_name(),
    view("QQ plot", Logit, chart(Id::Qq), fields::logit).was(&["QQ"]).by_name(),
    view("Scale of residuals", Logit, chart(Id::Scale), fields::logit).was(&["Scale"]).by_name(),
    view("Observed against fitted", Logit, chart(Id::Observed), fields::logit)
        .was(&["Observed"])
        .by_name(),
];

const NO_FACTORS: &str = "Only lee-carter and li-lee have this: choose one under Model.";
const NOT_ROLLING: &str = "Turn on Rolling, to score the models from every origin in these data.";
const NO_BACKTEST: &str = "Set a backtest year, to fit up to it and score the years after.";

const FORECAST: &[View] = &[
    view("How long people will live", Forecast, finding(&[Id::Years]), fields::forecast)
        .was(&["e65", "Years"]),
    view("What they will die of", Forecast, both(&[Id::Shares], Id::SharesChart), fields::forecast)
        .was(&["Shares"])
        .or("Shares of deaths"),
    view("Forecast of e0", Forecast, both(&[Id::Years], Id::E0), fields::forecast)
        .was(&["e0"])
        .by_name(),
    view("Rates by cause", Forecast, both(&[Id::Rates], Id::CausesChart), fields::forecast)
        .was(&["Causes", "Rates"])
        .by_name(),
    view("Fits by cause", Forecast, table(&[Id::Fits]), fields::diagnostics)
        .was(&["Fits"])
        .or("Diagnostics")
        .by_name(),
    view("b by age", Forecast, chart(Id::B), fields::diagnostics).unless(NO_FACTORS).by_name(),
    view("k by year", Forecast, chart(Id::K), fields::diagnostics).unless(NO_FACTORS).by_name(),
    view("Residuals", Forecast, chart(Id::Residuals), fields::diagnostics)
        .unless(NO_FACTORS)
        .by_name(),
    view("Backtest", Forecast, table(&[Id::Backtest]), fields::diagnostics)
        .unless(NO_BACKTEST)
        .by_name(),
    view("Which model does best", Forecast, table(&[Id::Rolling]), fields::rolling)
        .was(&["Models"])
        .unless(NOT_ROLLING)
        .by_name(),
    view("Errors by horizon", Forecast, table(&[Id::Horizons]), fields::rolling)
        .was(&["Horizons"])
        .unless(NOT_ROLLING)
        .by_name(),
];

const NOT_COMPARED: &str =
    "Give copulas such as frank:0.2, or shocks such as respiratory=0.5, to set side by side.";
const NONE_AVERTED: &str = "Add a shock on tab 3 to see the deaths that it averts.";

const PEOPLE: &[View] = &[
    view(
        "How the people age",
        Project,
        pages(&[Id::Years], Drawn::Page(Id::Dependency), true),
        fields::project,
    )
    .was(&["Dependency", "Years"])
    .or("Dependency ratio"),
    view("Who will be alive", Project, both(&[Id::Ages], Id::Pyramid), fields::project)
        .was(&["Pyramid"])
        .or("Pyramid"),
    view("When deaths are averted", Project, both(&[Id::Averted], Id::Averted), fields::project)
        .was(&["Averted"])
        .unless(NONE_AVERTED),
    view("Across copulas and shocks", Project, table(&[Id::Compared]), fields::compared)
        .was(&["Compared"])
        .unless(NOT_COMPARED)
        .by_name(),
];

impl Tab {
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

    /// The position of the view that a saved state names.
    pub fn view_stored_as(self, name: &str) -> Option<usize> {
        self.views().iter().position(|view| view.name == name || view.stored_as.contains(&name))
    }

    /// The positions of the views that `v` goes round. From one that was reached by name, it also
    /// goes through the others of the same question.
    pub fn cycle_from(self, position: usize) -> Vec<usize> {
        let views = self.views();
        let now = views[position];
        let is_in_reach = |&place: &usize| {
            views[place].is_in_cycle || !now.is_in_cycle && views[place].question == now.question
        };
        (0..views.len()).filter(is_in_reach).collect()
    }
}
