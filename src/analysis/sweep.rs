//! The gain across copula families and values of tau.

use anyhow::Result;
use serde::Serialize;

use super::book::{Subtotal, book_total};
use super::{Analysis, Answer, Bounds, Reads};
use crate::engine::copula::Family;
use crate::engine::progress::Progress;
use crate::engine::saved::{SUPPORTED_TAUS, USUAL_TAU};
use crate::engine::value::{CohortFigures, Figures};
use crate::error::{self, ErrorKind, Unsuitable};
use crate::names::Named;
use crate::parallel;
use crate::scenario::{
    BookSettings, ClusterChoice, DependenceSettings, Scenario, Section, SweepSettings,
};
use crate::study::{
    Assumptions, InvalidMatrix, Workspace, check_clusters, is_cut_short, residual_warning,
};
use crate::warning::{Caveat, Warning, Warnings, Why};

/// These include the five of Kaishev et al.
pub const TAUS: [f64; 11] = [-0.91, -0.7, -0.5, -0.35, -0.2, 0.0, 0.2, 0.35, 0.5, 0.7, 0.91];

/// Every family with a strength to vary.
pub fn families() -> Vec<Family> {
    Family::ALL.iter().copied().filter(|&family| family != Family::Independent).collect()
}

/// The same shocks under many copulas.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sweep {
    /// The figures with no shock, under independence.
    pub baseline: Figures,
    /// What holds under any copula, if every shock is an elimination.
    pub bounds: Option<Bounds>,
    /// One for each family and tau that go together.
    pub rows: Vec<SweepRow>,
    /// Independence, and then Frank's copula at the least, the likeliest and the most of the taus
    /// that evidence supports.
    pub supported: Vec<SweepRow>,
    /// How many combinations are not allowed.
    #[serde(skip)]
    pub(crate) left_out: usize,
    #[serde(skip)]
    pub(crate) df: f64,
}

/// The scenario under one copula.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SweepRow {
    /// The family.
    pub copula: Family,
    /// Kendall's tau.
    pub tau: f64,
    /// The family's own parameter.
    pub param: f64,
    /// The figures under the shocks.
    pub scenario: Figures,
    /// The scenario's figures less the baseline's.
    pub gain: Figures,
    /// The saved ratio of the shocked causes, as `run` gives it.
    pub saved_ratio: Option<f64>,
    /// Whether more than 0.1% are alive a year before the limiting age.
    pub cut_short: bool,
    /// The solver's check.
    pub residual: f64,
    /// The figures with no shock. Only in a forecast year do they depend on the copula.
    pub baseline: Figures,
    /// With a path or an improvement, the figures of lives that are followed from now.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cohort: Option<CohortFigures>,
    /// With policies, the value of the book.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub book: Option<Subtotal>,
}

impl SweepRow {
    /// The gain to quote, which is the cohort's if there is one.
    pub(crate) fn leading(&self) -> Figures {
        self.cohort.map_or(self.gain, |cohort| cohort.gain)
    }
}

/// Runs the scenario with one copula in place of its own, just as `run` would.
fn row(
    workspace: &Workspace,
    scenario: &Scenario,
    (copula, tau): (Family, f64),
    progress: &Progress,
) -> Result<(SweepRow, Warnings)> {
    let mut swept =
        Scenario { dependence: scenario.dependence.with(copula, tau), ..scenario.clone() };
    if copula != Family::Independent {
        // A cluster is never weaker than the rest.
        let held =
            |given: &ClusterChoice| ClusterChoice { tau: given.tau.max(tau), ..given.clone() };
        swept.dependence.cluster = scenario.dependence.cluster.iter().map(held).collect();
    }
    let mut doubts = Warnings::default();
    let study = workspace.passing_study(&workspace.for_figures(&swept, progress), progress)?;
    let survival = study.survival(&study.shocks(), progress)?;
    let row = SweepRow {
        copula,
        tau,
        param: study.assumptions.dependence.pair.parameter,
        scenario: study.figures(&survival),
        gain: study.gain(&survival),
        saved_ratio: workspace.saved_ratio(&study, &study.shocks(), Some(&survival), progress)?,
        cut_short: is_cut_short(&survival),
        residual: study.net.residual().size,
        baseline: study.unshocked,
        cohort: study
            .assumptions
            .leads_with_cohort()
            .then(|| study.cohort(progress))
            .transpose()?,
        book: book_total(workspace, &swept, &mut Warnings::default(), progress)?,
    };
    let residual = residual_warning(&study.net).map(Warning::from);
    doubts.extend(residual.map(|doubt| doubt.about(format!("{copula} at tau {tau}"))));
    doubts.extend(study.grouping_caveat(&study.shocks()).map(|_| Caveat::RowsRestOnGrouping));
    Ok((row, doubts))
}

/// Whether a refusal holds for that family and tau only, and not for the whole question.
fn is_of_one_copula(error: &anyhow::Error) -> bool {
    error::detail::<Unsuitable>(error).is_some() || error::detail::<InvalidMatrix>(error).is_some()
}

fn supported(
    workspace: &Workspace,
    scenario: &Scenario,
    progress: &Progress,
) -> Result<Vec<SweepRow>> {
    let taus = [SUPPORTED_TAUS.least, USUAL_TAU, SUPPORTED_TAUS.most];
    let cases = [&[(Family::Independent, 0.0)], &taus.map(|tau| (Family::Frank, tau))[..]].concat();
    let rows = parallel::map(cases.len(), |i| row(workspace, scenario, cases[i], progress));
    progress.check()?;
    // A sweep over other families stands where Frank's cannot be solved.
    Ok(rows.into_iter().flatten().map(|(row, _)| row).collect())
}

fn cases(scenario: &Scenario) -> Vec<(Family, f64)> {
    let mut whole = scenario.clone();
    Sweep::complete(&mut whole, &[]);
    let mut cases = Vec::new();
    for &family in &whole.sweep.copulas {
        let taus = if family == Family::Independent { &[0.0] } else { &whole.sweep.taus[..] };
        cases.extend(taus.iter().map(|&tau| (family, tau)));
    }
    cases
}

impl Analysis for Sweep {
    const COUNTS_DEATHS: bool = false;
    const SECTIONS: &[&Section] = &[&SweepSettings::SECTION, &BookSettings::SECTION];

    fn read(reads: &mut Reads<'_>) {
        let Scenario { sweep, dependence, .. } = reads.scenario;
        let has_t = sweep.copulas.is_empty() || sweep.copulas.iter().any(|family| family.has_df());
        let has_tau = sweep.copulas != [Family::Independent];
        // A copula or tau that is all that is swept has had its say.
        reads
            .what_if()
            .improvement()
            .any_book()
            .skip(DependenceSettings::SECTION.settings, Why::Swept)
            .only_if(
                has_tau,
                &[
                    &DependenceSettings::INDEPENDENT,
                    &DependenceSettings::CLUSTER,
                    &SweepSettings::TAUS,
                ],
                Why::Independent,
            )
            .only_if(has_t, &[&DependenceSettings::DF], Why::NotT)
            .only_if(
                sweep.copulas == dependence.copula.as_slice(),
                &[&DependenceSettings::COPULA],
                Why::Swept,
            )
            .only_if(
                has_tau && sweep.taus == dependence.tau.as_slice(),
                &[&DependenceSettings::TAU],
                Why::Swept,
            );
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let dependence =
            DependenceSettings { tau: None, ..scenario.dependence.with(Family::Independent, 0.0) };
        let independent = Scenario { dependence, ..scenario.clone() };
        let mut study =
            workspace.study(&workspace.for_figures(&independent, progress), progress)?;
        let shocks = study.shocks();
        if shocks.is_empty() {
            return Err(ErrorKind::NoShock.error(format!(
                "with no shock there is no gain under any copula: add one, such as --eliminate {}",
                study.causes()[0]
            )));
        }
        // Other copulas are what a sweep is for.
        study.assumptions.notes.remove(Caveat::NotTheModelsCopula);
        study.assumptions.notes.count_as_used(&[DependenceSettings::INDEPENDENT.flag()]);
        let Assumptions { dependence, origin, .. } = &study.assumptions;
        check_clusters(&scenario.dependence.cluster, &dependence.members, &origin.causes)?;
        let mut warnings: Warnings = study.warnings();
        warnings.extend(study.assumptions.idle_shock_settings());
        warnings.extend(study.absurdity(&study.survival(&shocks, progress)?));

        workspace.leading_cohort(&study, &mut warnings, progress)?;
        book_total(workspace, &independent, &mut warnings, progress)?;
        warnings.remove(Caveat::NotTheModelsCopula);
        let cases = cases(scenario);
        let stage = progress.stage(cases.len());
        let solve = |&case: &(Family, f64)| {
            let row = row(workspace, scenario, case, progress);
            stage.advance(1)?;
            row
        };
        let mut rows = Vec::new();
        let mut refusals = Vec::new();
        for outcome in parallel::map(cases.len(), |i| solve(&cases[i])) {
            match outcome {
                Ok((row, doubts)) => {
                    warnings.extend(doubts);
                    if row.cut_short {
                        warnings.push(Caveat::RowsCutShort);
                    }
                    rows.push(row);
                }
                Err(error) if is_of_one_copula(&error) => refusals.push(error),
                Err(error) => return Err(error),
            }
        }
        if rows.is_empty() && !refusals.is_empty() {
            return Err(refusals.swap_remove(0));
        }
        // Those of the rows, and not of the baseline.
        study.assumptions.scenario.dependence.cluster.clone_from(&scenario.dependence.cluster);
        let has_one_baseline = scenario.models.forecast_year.is_none();
        let result = Self {
            baseline: study.unshocked,
            bounds: if has_one_baseline { Bounds::of(&study, &shocks) } else { None },
            rows,
            supported: supported(workspace, scenario, progress)?,
            left_out: refusals.len(),
            df: scenario.dependence.df.unwrap_or(study.assumptions.dependence.pair.df),
        };
        Ok(Answer::new(study.assumptions, warnings, result))
    }

    /// `--copula` and `--tau` narrow the sweep to that family or that strength.
    fn imply(given: &mut Scenario) {
        if given.sweep.copulas.is_empty() {
            given.sweep.copulas.extend(given.dependence.copula);
        }
        if given.sweep.taus.is_empty() {
            given.sweep.taus.extend(given.dependence.tau);
        }
    }

    fn complete(scenario: &mut Scenario, _: &[String]) {
        if scenario.sweep.copulas.is_empty() {
            scenario.sweep.copulas = families();
        }
        if scenario.sweep.taus.is_empty() {
            scenario.sweep.taus = TAUS.into();
        }
    }
}
