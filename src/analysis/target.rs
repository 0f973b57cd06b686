//! The factor on a cause that gives a wanted gain.

use anyhow::Result;
use serde::Serialize;

use super::{Analysis, Answer, OtherCopula, Reads, obvious_cause};
use crate::engine::life::Planned;
use crate::engine::numeric::root;
use crate::engine::path::Path;
use crate::engine::progress::Progress;

use crate::engine::value::{CohortFigures, Figures, Measure};
use crate::error::refuse;
use crate::names;
use crate::scenario::{Scenario, Section, ShockSpec, TargetSettings, WantedGain};
use crate::study::{SavedRatio, Workspace};
use crate::warning::{Caveat, Why};

/// The factors tried for a gain, and for a loss. e65 need not move one way, so the search is
/// for the first crossing on the way out from 1.
const REDUCTIONS: [f64; 11] = [1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.0];
const INCREASES: [f64; 11] = [1.0, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0, 1e3, 1e4];

/// About how many more evaluations the root takes, for the progress bar.
const REFINEMENTS: usize = 6;

/// The factor on a cause that gives a wanted gain.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Target {
    /// The cause's name, or `all`.
    pub cause: String,
    /// The figure in which the gain is wanted.
    pub figure: Measure,
    /// The gain wanted.
    pub wanted: f64,
    /// The factor that gives it, if any does.
    pub factor: Option<f64>,
    /// Whether there is such a factor.
    pub reachable: bool,
    /// The furthest that the cause can move the figure in the wanted direction.
    pub most: Attempt,
    /// The figures with no shock.
    pub baseline: Figures,
    /// The figures at the factor, or else at the furthest.
    pub scenario: Figures,
    /// The scenario's figures less the baseline's.
    pub gain: Figures,
    /// With a path or an improvement, the same for the cohort figures.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cohort: Option<CohortTarget>,
    /// Under a copula, the same search with independent causes. It is the cohort's if there is one.
    pub other_copula: Option<OtherCopula<CohortTarget>>,
    pub(crate) rows: [TargetRow; 1],
    /// The search whose factor is quoted.
    #[serde(skip)]
    pub(crate) leading: CohortTarget,
    #[serde(skip)]
    pub(crate) path: Path,
}

/// The factor that gives a wanted gain to lives that are followed from now.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CohortTarget {
    /// The factor, if any gives the gain.
    pub factor: Option<f64>,
    /// The furthest that the cause can move the figure in the wanted direction.
    pub most: Attempt,
    /// The figures at the factor, or else at the furthest.
    #[serde(flatten)]
    pub figures: CohortFigures,
    #[serde(skip)]
    pub(crate) attempts: Vec<Attempt>,
}

/// `figures` gives those under a factor.
fn search(
    WantedGain { figure, amount: wanted }: WantedGain,
    baseline: Figures,
    figures: &dyn Fn(f64) -> Result<Figures>,
    progress: &Progress,
) -> Result<CohortTarget> {
    let gain = |factor: f64| figures(factor).map(|found| found.gain_over(baseline).get(figure));
    let Some(already) = gain(1.0)? else {
        refuse!(
            "this table has no {figure}: ask for a gain in e65, ex or annuity, with --age inside the table"
        )
    };
    let factors = if wanted >= already { REDUCTIONS } else { INCREASES };
    let stage = progress.stage(factors.len() + REFINEMENTS);
    let mut attempts = Vec::new();
    for factor in factors {
        attempts.extend(gain(factor)?.map(|gain| Attempt { factor, gain }));
        stage.advance(1)?;
    }
    let crosses = |pair: &&[Attempt]| (pair[0].gain - wanted) * (pair[1].gain - wanted) <= 0.0;
    let miss = |factor| gain(factor).ok().flatten().map_or(f64::NAN, |gain| gain - wanted);
    let factor = attempts
        .windows(2)
        .find(crosses)
        .and_then(|pair| root::find(miss, pair[0].factor, pair[1].factor, 1e-10));
    progress.check()?;
    let further =
        |a: &Attempt, b: &Attempt| ((a.gain - b.gain) * (wanted - already)).total_cmp(&0.0);
    let most =
        attempts.iter().copied().max_by(further).unwrap_or(Attempt { factor: 1.0, gain: already });
    let reached = figures(factor.unwrap_or(most.factor))?;
    Ok(CohortTarget { factor, most, figures: CohortFigures::new(baseline, reached), attempts })
}

/// The gain at one factor.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Attempt {
    /// What the cause is multiplied by.
    pub factor: f64,
    /// The gain in the wanted figure.
    pub gain: f64,
}

/// The result as a table has it.
#[derive(Clone, Debug, Serialize)]
pub struct TargetRow {
    pub cause: String,
    pub factor: Option<f64>,
    pub gain: Figures,
}

impl Target {
    /// Why there is no factor, if there is none.
    pub(crate) fn shortfall(&self) -> Option<Caveat> {
        self.leading.factor.is_none().then(|| Caveat::Unreachable {
            cause: self.cause.clone(),
            figure: self.figure,
            wanted: self.wanted,
            most: self.leading.most.gain,
            factor: self.leading.most.factor,
        })
    }
}

impl Analysis for Target {
    const COUNTS_DEATHS: bool = false;
    const SECTIONS: &[&Section] = &[&TargetSettings::SECTION];

    fn read(reads: &mut Reads<'_>) {
        reads.what_if().improvement().made_shocks();
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let mut answer = Self::alone(workspace, scenario, progress)?;
        answer.result.other_copula = OtherCopula::independent(&answer.assumptions, |other| {
            let other = Scenario { dependence: other.dependence.clone(), ..scenario.clone() };
            Ok(Self::alone(workspace, &other, progress)?.result.leading)
        })?;
        Ok(answer)
    }

    fn complete(scenario: &mut Scenario, causes: &[String]) {
        if scenario.target.cause.is_none() {
            scenario.target.cause = obvious_cause(scenario, causes);
        }
    }
}

impl Target {
    /// Under the scenario's own dependence, with no other beside it.
    fn alone(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let goal @ WantedGain { figure, amount: wanted } = *scenario.target.gain().get()?;
        if !wanted.is_finite() {
            refuse!("the gain wanted is {wanted}: give a number");
        }
        // The cause's own shocks give way to the factor sought, which takes over their path. Those on other causes stay.
        let mut rest = scenario.clone();
        if let Some(name) = &scenario.target.cause {
            let known = workspace.known_causes(scenario)?;
            rest.shock.retain(|shock| !shock.cause.means(name.as_str(), &known));
        }
        let mut study = workspace.study(&rest, progress)?;
        let Some(name) = &scenario.target.cause else {
            refuse!("name the cause with --cause, one of {}", names::list(study.causes(), 24))
        };
        let choices = [&study.causes()[..], &[ShockSpec::ALL.to_owned()]].concat();
        let position = names::find("cause", name.as_str(), &choices)?;
        let cause = (position < study.causes().len()).then_some(position);
        let given_up = scenario.shock.iter().filter(|shock| !rest.shock.contains(shock));
        let path = given_up.map(|shock| &shock.path).find(|path| path.unfolds());
        let path = path.or(scenario.stress.path.as_ref()).cloned().unwrap_or_default();
        if !path.stays_within() {
            refuse!(
                "along the path {path} some factors would be negative: give strengths from 0 to 1"
            );
        }
        let planned = |factor: f64| {
            let sought = Planned {
                path: path.is_given().then(|| path.strengths()),
                ..study.scaling(cause, factor)
            };
            [study.assumptions.shocks.planned.clone(), vec![sought]].concat()
        };
        let shocks = |factor: f64| study.assumptions.shocks.place(&planned(factor));
        let survival = |factor: f64| study.survival(&shocks(factor), progress);
        let period = search(
            goal,
            study.unshocked,
            &|factor| Ok(study.figures(&survival(factor)?)),
            progress,
        )?;
        let mut cohort = None;
        if study.assumptions.leads_with_cohort() || path.is_given() {
            let figures = |factor: f64| study.cohort_under(&planned(factor), progress);
            cohort = Some(search(goal, study.cohort_under(&[], progress)?, &figures, progress)?);
        }
        let CohortTarget {
            factor,
            most,
            figures: CohortFigures { baseline, scenario: shocked, gain },
            ..
        } = period;
        let leading = cohort.clone().unwrap_or(period);
        let reached = survival(leading.factor.unwrap_or(leading.most.factor))?;
        let result = Self {
            cause: choices[position].clone(),
            figure,
            wanted,
            factor,
            reachable: factor.is_some(),
            most,
            baseline,
            scenario: shocked,
            gain,
            cohort,
            other_copula: None,
            rows: [TargetRow { cause: choices[position].clone(), factor, gain }],
            leading,
            path: path.clone(),
        };
        let mut warnings = study.whole_life_warnings(&reached);
        warnings.extend(study.grouping_caveat(&shocks(0.0)));
        warnings.extend(study.assumptions.idle_copula(&shocks(0.0)));
        if rest.shock != scenario.shock {
            warnings.extend(scenario.unused(&[Scenario::SHOCKS], Why::FactorSought));
        }
        workspace.leading_cohort(&study, &mut warnings, progress)?;
        warnings.extend(result.shortfall());
        let ratio = workspace.saved_ratio(&study, &shocks(0.0), None, progress)?;
        study.assumptions.saved = ratio.map(|ratio| SavedRatio { ratio, from: None });
        Ok(Answer::new(study.assumptions, warnings, result))
    }
}
