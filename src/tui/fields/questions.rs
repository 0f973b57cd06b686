//! The settings of the Table and Results tabs, and of each question on the later ones.

use super::{Field, dependence};
use crate::analysis::{pins, target};
use crate::data::Sex;
use crate::engine::copula::Family;
use crate::engine::forecast::JumpOff;
use crate::engine::liability::Approximation;
use crate::engine::logit::Method;
use crate::engine::shock::Basis;
use crate::engine::table::{Closure, DEFAULT_LIMIT};
use crate::engine::value::{RETIREMENT, WithinYear};
use crate::names::{self, Named};
use crate::scenario::{ForecastModel, Payment, Scenario};
use crate::study::{DEFAULT_FORMULA, DEFAULT_HORIZON, DEFAULT_OUTLOOK};
use crate::text::brief;
use crate::tui::app::App;

fn strings(items: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

fn years(app: &App) -> Vec<i32> {
    let chosen = app
        .scenario()
        .data
        .population
        .clone()
        .filter(|name| app.dataset.populations().contains(name));
    app.dataset.distinct(chosen.as_slice(), |key| key.year)
}

fn last_year(app: &App) -> f64 {
    let chosen =
        app.scenario().models.fit_years.or(app.asked().data.years).map(|span| span.last as f64);
    years(app)
        .last()
        .map_or(2020.0, |&last| chosen.map_or(last.into(), |chosen| chosen.min(last.into())))
}

pub fn data(app: &App) -> Vec<Field> {
    let populations = app.dataset.populations();
    let years = years(app);
    let sexes = app.dataset.distinct(&[], |key| key.sex.filter(|&sex| sex != Sex::Total));
    let models = &app.scenario().models;
    let mut fields = Vec::new();
    if models.forecast_year.is_some() {
        fields.push(open_year(app, "forecast-year", "Forecast for"));
    } else if models.trend_year.is_some() {
        fields.push(open_year(app, "trend-year", "Trend for"));
    } else if let [first, .., last] = years[..] {
        let field = Field::setting(app, ("data", "years"), "Year", &last.to_string());
        let now = app.scenario().data.years.map_or(last.into(), |span| span.last as f64);
        let spacing = f64::from(years[1] - first);
        let step = move |by: i32, coarse: bool| {
            Some(
                (now + f64::from(by) * spacing * if coarse { 5.0 } else { 1.0 })
                    .clamp(first.into(), last.into())
                    .to_string(),
            )
        };
        fields.push(Field { step: Some(Box::new(step)), ..field });
    }
    if sexes.len() > 1 {
        fields.push(
            Field::setting(app, ("data", "sex"), "Sex", "both")
                .choosing([vec![String::new()], strings(sexes)].concat()),
        );
    }
    if populations.len() > 1 {
        fields.push(
            Field::setting(app, ("data", "population"), "Population", &populations[0])
                .choosing(populations.clone()),
        );
    }
    if app.dataset.models.is_empty() {
        fields.extend([
            Field::setting(app, ("data", "ages"), "Ages", "all"),
            Field::setting(app, ("data", "keep"), "Keep", "all causes"),
            Field::setting(app, ("data", "group"), "Group", "none"),
            Field::named(app, ("data", "closure"), "Closure", Closure::Observed),
            Field::setting(app, ("data", "smooth"), "Smooth", "no")
                .choosing(strings(["", "auto", "2", "5", "10"])),
        ]);
    }
    fields.push(Field::number(app, ("data", "limit"), "Limiting age", DEFAULT_LIMIT.into(), None));
    fields
}

/// Opens a modelled year as the table of every tab.
fn open_year(app: &App, key: &'static str, label: &str) -> Field {
    let whole_series = |scenario: &mut Scenario| {
        scenario.data.years = scenario.data.years.filter(|span| span.first != span.last)
    };
    Field::number(
        app,
        ("models", key),
        label,
        last_year(app) + f64::from(key == "forecast-year"),
        Some("no"),
    )
    .also(whole_series)
}

pub fn valuation(app: &App) -> Vec<Field> {
    let rate = app.scenario().valuation.rate();
    let interest = Field {
        value: format!("{}%", brief(100.0 * rate)),
        ..Field::number(app, ("valuation", "interest"), "Interest", rate, None)
    };
    vec![
        Field { text: interest.value.clone(), ..interest },
        Field::number(app, ("valuation", "age"), "Valuation age", RETIREMENT, None),
    ]
}

fn with_valuation(app: &App, own: impl IntoIterator<Item = Field>) -> Vec<Field> {
    own.into_iter().chain(valuation(app)).collect()
}

pub fn stress(app: &App) -> Vec<Field> {
    let bases = [vec![String::new()], strings(Basis::ALL)].concat();
    with_valuation(
        app,
        [Field::setting(app, ("stress", "basis"), "Basis", "as defined").choosing(bases)],
    )
}

pub fn pins(app: &App) -> Vec<Field> {
    const CHOICES: [&str; 3] = ["keep", "restore", "remove"];
    let field = |(position, pin): (usize, &String)| {
        let own = pin.clone();
        let edit = move |scenario: &mut Scenario, text: &str| {
            match names::find("choice", text, &CHOICES)? {
                1 => {
                    let Scenario { data, dependence, stress, shock, valuation, models, .. } =
                        scenario.with_arguments(&own)?;
                    *scenario = Scenario {
                        data,
                        dependence,
                        stress,
                        shock,
                        valuation,
                        models,
                        ..scenario.clone()
                    };
                }
                2 => scenario.run.pin.retain(|pin| *pin != own),
                _ => {}
            }
            Ok(())
        };
        let field = Field::new(
            &format!("Pin {}", pins::letter(position)),
            String::new(),
            &format!("Enter twice goes back to it, and x removes it: {pin}"),
            edit,
        );
        Field {
            text: CHOICES[1].to_owned(),
            clear: Some((CHOICES[2].to_owned(), "remove")),
            ..field
        }
    };
    app.scenario().run.pin.iter().enumerate().map(field).collect()
}

pub fn sweep(app: &App) -> Vec<Field> {
    let families = [vec![String::new()], strings(crate::analysis::sweep::families())].concat();
    vec![
        Field::setting(app, ("sweep", "copulas"), "Families", "all").choosing(families),
        Field::setting(app, ("sweep", "taus"), "Values of tau", "11"),
    ]
}

pub fn gains(app: &App) -> Vec<Field> {
    with_valuation(app, [Field::setting(app, ("gains", "combine"), "Combine", "each alone")])
}

/// A setting that names a cause, showing the one that the view would take.
fn cause(app: &App, section: &'static str) -> Field {
    let causes = &app.assumptions.origin.causes;
    let default =
        app.asked().get(section, "cause").into_iter().next().unwrap_or_else(|| causes[0].clone());
    Field::setting(app, (section, "cause"), "Cause", &default).choosing(causes.clone())
}

pub fn target(app: &App) -> Vec<Field> {
    let gain = Field::setting(app, ("target", "gain"), "Gain wanted", target::DEFAULT_GAIN);
    let parts = gain
        .value
        .split_once('=')
        .and_then(|(figure, amount)| Some((figure.to_owned(), amount.trim().parse::<f64>().ok()?)));
    let step = move |by, coarse| {
        parts.as_ref().map(|(figure, now)| {
            format!("{figure}={}", super::stepped(*now, by, coarse, (0.1, 1.0), (-100.0, 100.0)))
        })
    };
    vec![
        cause(app, "target"),
        Field { text: gain.value.clone(), step: Some(Box::new(step)), ..gain },
    ]
}

pub fn price(app: &App) -> Vec<Field> {
    let age = app.assumptions.valuation.age;
    let contract = [
        Field::setting(app, ("price", "benefit"), "Benefits", "1"),
        Field::number(app, ("price", "to-age"), "To age", (age + 10.0).floor(), Some("for life")),
        Field::number(app, ("price", "term"), "Term", 10.0, Some("-")),
        Field::number(app, ("price", "defer"), "Deferred", 0.0, None),
        Field::number(app, ("price", "per-year"), "Per year", 1.0, None),
        Field::named(app, ("price", "paid"), "Paid", Payment::Immediately),
        Field::named(app, ("price", "within-year"), "In a year", WithinYear::Smooth),
    ];
    valuation(app).into_iter().chain(contract).collect()
}

pub fn fit(app: &App) -> Vec<Field> {
    let mut family = dependence::family(app, "Copula", Family::ALL);
    if app.scenario().dependence.copula.is_none() {
        family = Field::setting(app, ("dependence", "copula"), "Copula", Family::Frank.name())
            .choosing(strings(Family::ALL));
    }
    let laws = Field::setting(app, ("fit", "law"), "Laws", "gompertz");
    vec![
        laws,
        family,
        Field::setting(app, ("data", "ages"), "Ages", "all"),
        Field::setting(app, ("data", "keep"), "Keep", "all causes"),
    ]
}

pub fn liability(app: &App) -> Vec<Field> {
    vec![
        cause(app, "liability"),
        Field::named(app, ("liability", "equation"), "Equation", Approximation::Official),
    ]
}

fn fit_years(app: &App) -> Field {
    let default = app.asked().data.years.map_or("all".to_owned(), |span| span.to_string());
    Field::setting(app, ("models", "fit-years"), "Fit to years", &default)
}

pub fn logit(app: &App) -> Vec<Field> {
    let formulas = strings([
        DEFAULT_FORMULA,
        "cause + log(t) + age",
        "cause + t*age",
        "cause*age + cause*t",
        "cause:age + cause:age:log(t)",
    ]);
    vec![
        Field::setting(app, ("models", "formula"), "Terms", DEFAULT_FORMULA).choosing(formulas),
        Field::named(app, ("models", "method"), "Method", Method::Likelihood),
        Field::setting(app, ("logit", "against"), "Test against", "nothing"),
        Field::number(app, ("logit", "outlook"), "Outlook", DEFAULT_OUTLOOK.into(), None),
        Field::setting(app, ("logit", "compare"), "Copulas", "usual"),
        fit_years(app),
        open_year(app, "trend-year", "Open as table"),
    ]
}

fn horizon(app: &App) -> [Field; 2] {
    let last = last_year(app);
    [
        Field::number(app, ("horizon", "to"), "To", last + f64::from(DEFAULT_HORIZON), None),
        Field::number(app, ("horizon", "shock-from"), "Shocks from", last + 1.0, Some("the start")),
    ]
}

pub fn forecast(app: &App) -> Vec<Field> {
    let own = [
        dependence::family(
            app,
            "Copula",
            &[
                Family::Independent,
                Family::Frank,
                Family::Clayton,
                Family::Gumbel,
                Family::Joe,
                Family::Amh,
            ],
        ),
        Field::number(app, ("models", "damping"), "Damping", 1.0, None),
        Field::switch(app, ("models", "scale-to-all-cause"), "Scale to total"),
        Field::named(app, ("models", "jump-off"), "Jump-off", JumpOff::Fitted),
        Field::number(app, ("forecast", "paths"), "Paths", 0.0, None),
        Field::number(app, ("forecast", "bootstrap"), "Bootstrap", 0.0, None),
        open_year(app, "forecast-year", "Open as table"),
    ];
    horizon(app).into_iter().chain(own).collect()
}

pub fn diagnostics(app: &App) -> Vec<Field> {
    let model = if app.dataset.populations().len() > 1 {
        ForecastModel::LiLee
    } else {
        ForecastModel::LeeCarter
    };
    let sexes = [vec![String::new()], strings(app.dataset.distinct(&[], |key| key.sex))].concat();
    vec![
        cause(app, "forecast"),
        Field::setting(app, ("data", "sex"), "Sex", "each").choosing(sexes),
        Field::named(app, ("models", "model"), "Model", model),
        fit_years(app),
        Field::number(
            app,
            ("forecast", "backtest"),
            "Backtest from",
            last_year(app) - 5.0,
            Some("no"),
        ),
        Field::number(app, ("forecast", "seed"), "Seed", 1.0, None),
    ]
}

pub fn project(app: &App) -> Vec<Field> {
    let start = if app.dataset.built_in && app.dataset.synthetic { "synthetic" } else { "none" };
    let own = [
        Field::setting(app, ("project", "start"), "Start file", start),
        Field::number(app, ("project", "from"), "From", last_year(app) + 1.0, Some("the file's")),
        Field::number(app, ("project", "births"), "Births", 100_000.0, Some("the file's")),
    ];
    horizon(app).into_iter().chain(own).collect()
}
