//! The multinomial logit model: its fit, its outlook, and shocks on its odds.

mod shocks;

use anyhow::Result;
use serde::Serialize;

use super::{Analysis, Answer, ByName, Reads};
use crate::engine::logit::{CellStatus, Logit, Method, Regressor, Residual, Summary};
use crate::engine::numeric::range;
use crate::engine::panel::Panel;
use crate::engine::progress::Progress;
use crate::engine::shock::Basis;
use crate::engine::table::Band;
use crate::engine::value::Figures;
use crate::error::refuse;
use crate::parallel;
use crate::scenario::{
    DataSettings, DependenceSettings, LogitSettings, ModelSettings, Scenario, Section,
    StressSettings, Terms,
};
use crate::study::{Assumptions, Workspace, is_closed_as_usual, logit_warnings};
use crate::warning::{LogitNote, Warning, Warnings, Why};

pub use shocks::{LogitShocks, ShockComparison};

/// The multinomial logit model of causes (Valter).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LogitFit {
    pub(crate) method: Method,
    /// The model's terms.
    pub formula: String,
    /// The cells fitted.
    pub observations: usize,
    /// The coefficients estimated.
    pub parameters: usize,
    /// Under least squares.
    pub r_squared: Option<f64>,
    /// Under maximum likelihood.
    pub deviance: Option<f64>,
    /// The observations less the parameters.
    pub residual_df: usize,
    /// Under maximum likelihood, Pearson's statistic over its degrees of freedom.
    pub overdispersion: Option<f64>,
    /// At the estimates.
    pub log_likelihood: Option<f64>,
    /// Akaike's criterion.
    pub aic: Option<f64>,
    /// Whether the maximum was found.
    pub converged: bool,
    /// Against another formula, if one was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<NestedTest>,
    /// How far the fitted e0 is from the observed.
    pub e0_error: Option<FitError>,
    /// What the scenario's shocks do, if it has any.
    #[serde(flatten)]
    pub shocks: Option<LogitShocks>,
    /// Those for all ages first.
    pub coefficients: Vec<LogitCoefficient>,
    /// Each year of the data, then the outlook.
    pub years: Vec<TrendYear>,
    /// The model's central death rates in those years.
    pub rates: Vec<TrendRates>,
    #[serde(skip)]
    pub(crate) residuals: Vec<Residual>,
    /// The deaths and exposures that were fitted.
    #[serde(skip)]
    pub(crate) panel: Panel,
    #[serde(skip)]
    pub(crate) years_observed: usize,
}

/// The test of a smaller model within a larger one.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct NestedTest {
    /// Its terms.
    pub smaller: String,
    /// The other's terms.
    pub larger: String,
    /// `F` under least squares, and otherwise `likelihood ratio`.
    pub kind: &'static str,
    /// The test's statistic.
    pub statistic: f64,
    /// The parameters that the larger model adds.
    pub df: usize,
    /// Under the smaller model.
    pub p_value: f64,
    /// Akaike's criterion of the model tested against.
    pub against_aic: Option<f64>,
}

/// Absolute errors over the years of the data, in years of life.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct FitError {
    /// The mean.
    pub mean: f64,
    /// The largest.
    pub worst: f64,
}

/// One coefficient.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LogitCoefficient {
    /// Such as `cause[other]:age[60-64]:t`.
    pub name: String,
    /// There is none if the data cannot tell it from the others.
    pub estimate: Option<f64>,
    /// Of the estimate.
    pub std_error: Option<f64>,
    /// Against a coefficient of 0.
    pub p_value: Option<f64>,
}

/// Observed and modelled figures in one year. Only `scenario` has the shocks.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TrendYear {
    /// The calendar year.
    pub year: i32,
    /// Life expectancy at birth in the data.
    pub observed_e0: Option<f64>,
    /// The same in the model.
    pub e0: Option<f64>,
    /// Life expectancy at 65 in the data.
    pub observed_e65: Option<f64>,
    /// The same in the model.
    pub e65: Option<f64>,
    /// The continuous annuity at the valuation age in the model.
    pub annuity: Option<f64>,
    /// The model's figures with the shocks on its odds.
    pub scenario: Figures,
}

/// Central death rates in one band and year.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TrendRates {
    /// The calendar year.
    pub year: i32,
    /// The band of ages.
    pub age: Band,
    /// By cause.
    pub rate: ByName,
}

impl Analysis for LogitFit {
    const SPANS_YEARS: bool = true;
    const COUNTS_DEATHS: bool = false;
    const SECTIONS: &[&Section] = &[&LogitSettings::SECTION];

    fn read(reads: &mut Reads<'_>) {
        let scenario = reads.scenario;
        let compared = [
            DependenceSettings::SECTION.settings,
            &[&ModelSettings::TREND_YEAR, &LogitSettings::COMPARE],
        ];
        reads
            .trend()
            .shocks()
            .skip(&[&crate::scenario::StressSettings::LIKE], Why::NotRead)
            .valuation()
            .only_if(scenario.is_shocked(), &compared.concat(), Why::NoShock);
        if scenario.is_shocked() && !scenario.logit.compare.is_empty() {
            reads
                .skip(DependenceSettings::SECTION.settings, Why::Compared)
                .add(&[&DependenceSettings::INDEPENDENT, &DependenceSettings::DF]);
        }
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let terms = scenario.models.formula().get()?.clone();
        let fitted = workspace.logit(scenario, &terms, progress)?;
        let model = &fitted.model;
        let causes = &fitted.origin.causes;
        let mut assumptions = workspace.assumptions(scenario, &fitted.origin, None)?;
        // The copulas compared take these too.
        assumptions.notes.count_as_used(&[DependenceSettings::INDEPENDENT.flag()]);
        if scenario
            .logit
            .compare
            .iter()
            .any(|compared| compared.get().is_ok_and(|comparison| comparison.family.has_df()))
        {
            assumptions.notes.count_as_used(&[DependenceSettings::DF.flag()]);
        }
        let summary = model.summary();
        let is_likelihood = model.method == Method::Likelihood;
        let overdispersion = if is_likelihood { summary.dispersion } else { None };

        let observed_until = model.panel.last_year();
        let last = observed_until + scenario.logit.outlook() as i32;
        let mut warnings = logit_warnings(model, causes, last);
        // Poisson counts seldom vary twice as much as they should by chance alone.
        warnings.extend(overdispersion.filter(|&ratio| ratio > 2.0).map(LogitNote::Overdispersed));
        let mut test = None;
        if let Some(other) = &scenario.logit.against {
            let other = other.get()?;
            let theirs = workspace.logit(scenario, other, progress)?.model.summary();
            test = Some(nested_test((&terms, &summary), (other, &theirs))?);
        }
        let years: Vec<i32> =
            model.panel.years.iter().copied().chain(observed_until + 1..=last).collect();

        let coefficients = coefficients(model, &summary, causes, &mut warnings);
        let by_year = expectancies(model, &years, &assumptions, &mut warnings, progress)?;
        if is_closed_as_usual(&scenario.data, &model.rates(last).life_table(&[]))? {
            warnings.extend(scenario.unused(&[&DataSettings::CLOSURE], Why::SameClosure));
        }
        warnings.extend(assumptions.idle_shock_settings());
        // The rows move shocks from the odds to q, and back.
        if scenario.stress.basis == Some(Basis::Odds) {
            warnings.extend(scenario.unused(&[&StressSettings::BASIS], Why::SameOnBasis));
        }
        let mut shocks = None;
        if !assumptions.shocks.is_empty() {
            shocks = Some(shocks::compare(
                workspace,
                scenario,
                observed_until,
                &mut warnings,
                progress,
            )?);
        }

        let names = causes.as_slice().into();
        let mut rates = Vec::new();
        for &year in &years {
            for (&age, by_cause) in model.panel.bands.iter().zip(model.rates(year).rates) {
                rates.push(TrendRates { year, age, rate: ByName::new(&names, by_cause) });
            }
        }
        let result = Self {
            method: model.method,
            formula: terms.to_string(),
            observations: summary.observations,
            parameters: summary.parameters,
            r_squared: summary.r_squared,
            deviance: is_likelihood.then_some(summary.misfit),
            residual_df: summary.residual_df,
            overdispersion,
            log_likelihood: summary.log_likelihood,
            aic: summary.aic,
            converged: model.converged,
            test,
            e0_error: e0_error(&by_year),
            shocks,
            coefficients,
            years: by_year,
            rates,
            residuals: model.residuals(),
            panel: model.panel.clone(),
            years_observed: model.panel.years.len(),
        };
        Ok(Answer::new(assumptions, warnings, result))
    }

    fn complete(scenario: &mut Scenario, _: &[String]) {
        scenario.use_whole_series();
    }
}

fn nested_test(fitted: (&Terms, &Summary), other: (&Terms, &Summary)) -> Result<NestedTest> {
    let (terms, summary) = fitted;
    let (other_terms, other_summary) = other;
    let is_larger = terms.formula.contains(&other_terms.formula);
    let ((larger, of_larger), (smaller, of_smaller)) =
        if is_larger { (fitted, other) } else { (other, fitted) };
    let is_nested = larger.formula.contains(&smaller.formula);
    let Some(test) = of_larger.test_of(of_smaller).filter(|_| is_nested) else {
        refuse!(
            "'{terms}' and '{other_terms}' cannot be tested against each other: give --against a \
             formula with some of the same terms and no others, or with more"
        );
    };
    Ok(NestedTest {
        smaller: smaller.to_string(),
        larger: larger.to_string(),
        kind: if summary.r_squared.is_some() { "F" } else { "likelihood ratio" },
        statistic: test.statistic,
        df: test.df,
        p_value: test.p_value,
        against_aic: other_summary.aic,
    })
}

fn coefficients(
    model: &Logit,
    summary: &Summary,
    causes: &[String],
    warnings: &mut Warnings,
) -> Vec<LogitCoefficient> {
    let bands = &model.panel.bands;
    let name = |column: Regressor| {
        let mut parts = Vec::from_iter(column.cause.map(|j| format!("cause[{}]", causes[j])));
        parts.extend(column.band.map(|i| format!("age[{}]", bands[i])));
        parts.extend(column.term.time.name().map(str::to_owned));
        if parts.is_empty() { "intercept".to_owned() } else { parts.join(":") }
    };
    // A column whose cells are all held has no estimate, and that has been said.
    let is_held = |column: Regressor| {
        let mut rows = column.band.map_or(0..bands.len(), |i| i..i + 1);
        let cells = column.cause.map_or(0..causes.len(), |j| j..j + 1);
        rows.all(|i| !model.statuses()[i][cells.clone()].contains(&CellStatus::Trending))
    };
    let mut aliased = Vec::new();
    let mut rows = Vec::new();
    for coefficient in model.coefficients(summary) {
        if coefficient.estimate.is_none() && !is_held(coefficient.column) {
            aliased.push(name(coefficient.column));
        }
        rows.push(LogitCoefficient {
            name: name(coefficient.column),
            estimate: coefficient.estimate,
            std_error: coefficient.std_error,
            p_value: coefficient.p_value,
        });
    }
    if !aliased.is_empty() {
        warnings.push(LogitNote::Aliased(aliased));
    }
    rows
}

/// Observed and fitted figures in each year, and the outlook after them.
fn expectancies(
    model: &Logit,
    years: &[i32],
    assumptions: &Assumptions,
    warnings: &mut Warnings,
    progress: &Progress,
) -> Result<Vec<TrendYear>> {
    let of_year = |position: usize| -> Result<_> {
        let year = years[position];
        let mut notes = Vec::new();
        let mut observed = Figures::default();
        if position < model.panel.years.len() {
            observed = assumptions.figures(&model.panel.rates(position), &mut notes)?;
        }
        let curve = assumptions.curve(&model.rates(year), &mut notes)?;
        let unshocked @ Figures { e0, e65, annuity, .. } =
            Figures::of(curve.survival(), &assumptions.valuation);
        let scenario = if assumptions.shocks.is_empty() {
            unshocked
        } else {
            Figures::of(&shocks::on_odds(&curve, assumptions, progress)?, &assumptions.valuation)
        };
        let row = TrendYear {
            year,
            observed_e0: observed.e0,
            e0,
            observed_e65: observed.e65,
            e65,
            annuity,
            scenario,
        };
        Ok((row, Vec::from_iter(notes.into_iter().map(|note| Warning::from(note).about(year)))))
    };
    let (rows, notes): (Vec<_>, Vec<_>) =
        parallel::try_map(years.len(), of_year)?.into_iter().unzip();
    // The years are alike, so the latest stands for all.
    warnings.extend(notes.into_iter().rfind(|of_year| !of_year.is_empty()).unwrap_or_default());
    Ok(rows)
}

fn e0_error(years: &[TrendYear]) -> Option<FitError> {
    let errors: Vec<f64> =
        years.iter().filter_map(|year| Some((year.e0? - year.observed_e0?).abs())).collect();
    let mean = super::ratio(errors.iter().sum(), errors.len() as f64)?;
    Some(FitError { mean, worst: range(errors).most })
}
