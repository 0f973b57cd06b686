//! The tabs, and the views that each one has.

use super::fields::{self, Context, Field};
use crate::analysis::{Question, sweep};
use crate::names::named_enum;
use crate::scenario::{Name, Scenario};

named_enum! {
    pub enum Tab ("tab") {
        Table = "Table",
        Copula = "Copula",
        Shocks = "Shocks",
        Results = "Results",
        Value = "Value",
        Trend = "Trend",
        Forecast = "Forecast",
        People = "People",
    }
}

/// What a view shows beside its settings.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Decrements,
    Causes,
    NetCurves,
    Matrix,
    Profile,
    Summary,
    /// A page of its question's report, and what to say if the report has no such page.
    Page(&'static str, &'static str),
}

type Fields = fn(&Context<'_>) -> Vec<Field>;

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

const fn list(name: &'static str, content: Content, fields: Fields) -> View {
    View { is_list: true, ..view(name, Question::Run, content, fields) }
}

const fn page(name: &'static str) -> Content {
    Content::Page(name, "")
}

use Question::*;

const TABLE: [View; 3] = [
    view("Decrements", Table, Content::Decrements, fields::data),
    view("Causes", Table, Content::Causes, fields::data),
    view("Scenario", Table, page("scenario"), fields::data),
];

const COPULA: [View; 3] = [
    view("Curves", Run, Content::NetCurves, fields::copula),
    list("Matrix", Content::Matrix, fields::correlations),
    list("Members", Content::Matrix, fields::members),
];

const SHOCKS: [View; 2] = [
    list("Profile", Content::Profile, fields::shocks),
    view("Stress", Stress, page("rows"), fields::stress),
];

const RESULTS: [View; 8] = [
    view("Summary", Run, Content::Summary, fields::valuation),
    view("By cause", Run, page("by_cause"), fields::valuation),
    view("By age", Run, page("by_age"), fields::valuation),
    view(
        "Pins",
        Run,
        Content::Page(
            "pins",
            "Press p on any tab to pin the scenario, then change it and compare here.",
        ),
        fields::pins,
    ),
    view("Against tau", Sweep, page("chart"), fields::sweep),
    view("Sweep", Sweep, page("rows"), fields::sweep),
    view("Gains", Gains, page("rows"), fields::gains),
    view("Target", Target, page("rows"), fields::target),
];

const VALUE: [View; 11] = [
    view("Prices", Price, page("products"), fields::price),
    view("By cause", Price, page("by_cause"), fields::price),
    view("By age", Price, page("by_age"), fields::price),
    view("Chart", Price, page("chart"), fields::price),
    view("Fit", Fit, page("parameters"), fields::fit),
    view("Fitted rates", Fit, page("rates_chart"), fields::fit),
    view(
        "Profile",
        Fit,
        Content::Page("profile", "An independent fit has no tau: choose a copula in the settings."),
        fields::fit,
    ),
    view("Liability", Liability, page("shares"), fields::liability),
    view("Columns", Liability, page("rows"), fields::liability),
    view("Survival", Liability, page("survival_chart"), fields::liability),
    view("Deaths", Liability, page("deaths_chart"), fields::liability),
];

const TREND: [View; 10] = [
    view("e0", Logit, page("e0"), fields::logit),
    view("e65", Logit, page("e65"), fields::logit),
    view("Years", Logit, page("years"), fields::logit),
    view("Coefficients", Logit, page("coefficients"), fields::logit),
    view("Residuals", Logit, page("residuals"), fields::logit),
    view("QQ", Logit, page("qq"), fields::logit),
    view("Scale", Logit, page("scale"), fields::logit),
    view("Observed", Logit, page("observed"), fields::logit),
    view(
        "Shocks",
        Logit,
        Content::Page(
            "shocks",
            "Add a shock on tab 3 to see it under this model and under copulas.",
        ),
        fields::logit,
    ),
    view("Rates", Logit, page("rates"), fields::logit),
];

const FORECAST: [View; 10] = [
    view("e65", Forecast, page("e65"), fields::forecast),
    view("e0", Forecast, page("e0"), fields::forecast),
    view("Years", Forecast, page("years"), fields::forecast),
    view("Causes", Forecast, page("causes_chart"), fields::forecast),
    view("Fits", Forecast, page("fits"), fields::diagnostics),
    view("b by age", Forecast, page("b"), fields::diagnostics),
    view("k by year", Forecast, page("k"), fields::diagnostics),
    view("Residuals", Forecast, page("residuals"), fields::diagnostics),
    view(
        "Backtest",
        Forecast,
        Content::Page(
            "backtest",
            "Set a backtest year, to fit up to it and score the years after.",
        ),
        fields::diagnostics,
    ),
    view("Rates", Forecast, page("rates"), fields::forecast),
];

const PEOPLE: [View; 3] = [
    view("Dependency", Project, page("dependency"), fields::project),
    view("Pyramid", Project, page("pyramid"), fields::project),
    view("Years", Project, page("years"), fields::project),
];

impl Tab {
    pub fn views(self) -> &'static [View] {
        match self {
            Self::Table => &TABLE,
            Self::Copula => &COPULA,
            Self::Shocks => &SHOCKS,
            Self::Results => &RESULTS,
            Self::Value => &VALUE,
            Self::Trend => &TREND,
            Self::Forecast => &FORECAST,
            Self::People => &PEOPLE,
        }
    }
}

/// The scenario as a view asks it, with the choices filled in that a command would insist on.
pub fn asked(question: Question, scenario: &Scenario, causes: &[String]) -> Scenario {
    let mut asked = scenario.clone();
    let shocked = scenario
        .shock
        .iter()
        .map(|shock| &shock.cause)
        .find(|name| causes.iter().any(|cause| cause == name.as_str()));
    let obvious = shocked.cloned().or(causes.first().map(|first| Name::new(first)));
    match question {
        Sweep if asked.sweep.copulas.is_empty() || asked.sweep.taus.is_empty() => {
            let own = &mut asked.sweep;
            own.copulas =
                if own.copulas.is_empty() { sweep::families() } else { own.copulas.clone() };
            own.taus = if own.taus.is_empty() { sweep::TAUS.into() } else { own.taus.clone() };
        }
        Target => asked.target.cause = asked.target.cause.or(obvious),
        Liability if asked.liability.cause.is_empty() => asked.liability.cause.extend(obvious),
        // The one year that the Table tab is on is no series to fit.
        Logit | Forecast | Project => asked.use_whole_series(),
        _ => {}
    }
    asked
}
