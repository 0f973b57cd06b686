//! What eliminating each cause, or each combination of causes, would gain.

use anyhow::Result;
use serde::Serialize;

use super::run::Gain;
use super::{Analysis, Answer, Bounds, OtherCopula, Reads};
use crate::engine::deaths::Deaths;
use crate::engine::life::Planned;
use crate::engine::progress::Progress;
use crate::engine::shock::Basis;
use crate::engine::value::{CohortFigures, Figures, Valuation};
use crate::error::refuse;
use crate::names;
use crate::parallel;
use crate::scenario::{
    CountSettings, GainsSettings, Scenario, Section, StrataSettings, StressSettings,
};
use crate::sorting;
use crate::study::{Workspace, is_cut_short};
use crate::warning::{Caveat, Why};

/// 2¹⁰ - 1 combinations.
const MAX_COMBINED: usize = 10;

/// The causes, ranked by what eliminating them would gain.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Gains {
    /// The figures with no shock.
    pub baseline: Figures,
    /// The largest gain first.
    pub rows: Vec<Elimination>,
}

/// One cause eliminated, or several together.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Elimination {
    /// The causes' names.
    pub eliminated: Vec<String>,
    /// The figures without them.
    pub scenario: Figures,
    /// The scenario's figures less the baseline's.
    pub gain: Figures,
    /// Under a copula, the same with independent causes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub independent: Option<Gain>,
    /// Those saved die of the other causes at this multiple of the rate of others of their age.
    pub saved_ratio: Option<f64>,
    /// The most that e0 could gain under any copula.
    pub most_e0_gain: Option<f64>,
    /// With a path or an improvement, the figures of lives that are followed from now.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cohort: Option<CohortFigures>,
    /// The deaths of the data's own people, where there are counts.
    pub deaths_a_year: Option<Deaths>,
    #[serde(skip)]
    pub(crate) is_cut_short: bool,
}

impl Elimination {
    /// The gain that causes are ranked by.
    pub(crate) fn leading_gain(&self) -> Option<f64> {
        self.cohort.map_or(self.gain, |cohort| cohort.gain).leading()
    }
}

/// Every combination of the `chosen` causes, or each cause alone if none is chosen.
fn sets(chosen: &[usize], causes: usize) -> Result<Vec<Vec<usize>>> {
    if chosen.is_empty() {
        return Ok((0..causes).map(|j| vec![j]).collect());
    }
    if chosen.len() > MAX_COMBINED {
        refuse!(
            "{} causes have too many combinations: give --combine at most {MAX_COMBINED}",
            chosen.len()
        );
    }
    let subset = |mask: usize| {
        (0..chosen.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| chosen[bit]).collect()
    };
    Ok((1..1 << chosen.len()).map(subset).collect())
}

impl Analysis for Gains {
    const SECTIONS: &[&Section] =
        &[&GainsSettings::SECTION, &StrataSettings::SECTION, &CountSettings::SECTION];

    fn read(reads: &mut Reads<'_>) {
        reads
            .table()
            .dependence()
            .made_shocks()
            .valuation()
            .improvement()
            .skip(&[&StrataSettings::BY], Why::NotRead);
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let mut answer = Self::alone(workspace, scenario, progress)?;
        let independent = OtherCopula::independent(&answer.assumptions, |other| {
            Self::alone(workspace, other, progress)
        })?;
        for other in independent.into_iter().flat_map(|other| other.figures.result.rows) {
            let Elimination { scenario, gain, cohort, .. } = other;
            if let Some(row) =
                answer.result.rows.iter_mut().find(|row| row.eliminated == other.eliminated)
            {
                row.independent = Some(Gain { scenario, gain, cohort });
            }
        }
        Ok(answer)
    }
}

impl Gains {
    /// Under the scenario's own dependence, with no other beside it.
    pub(super) fn alone(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let study = workspace.study(scenario, progress)?;
        let causes = study.causes();
        let sets = sets(&names::find_all("cause", &scenario.gains.combine, causes)?, causes.len())?;
        if let Some(path) = scenario
            .stress
            .path
            .as_ref()
            .filter(|path| path.listed.iter().any(|&strength| strength > 1.0))
        {
            refuse!(
                "--path {path} would take away more than the whole of a cause: give strengths of at most 1"
            );
        }
        let has_cohorts = study.assumptions.leads_with_cohort() || scenario.stress.path.is_some();
        let unshocked = study.cohort_under(&[], progress)?;
        let place = |planned: Planned| study.assumptions.shocks.place(&[planned]);
        let stage = progress.stage(sets.len());
        let eliminate = |set: &Vec<usize>| -> Result<Elimination> {
            let planned: Vec<Planned> = set.iter().map(|&j| study.scaling(Some(j), 0.0)).collect();
            let shocks = study.assumptions.shocks.place(&planned);
            let cohort = has_cohorts.then(|| study.cohort_under(&planned, progress)).transpose()?;
            let survival = study.survival(&shocks, progress)?;
            stage.advance(1)?;
            Ok(Elimination {
                eliminated: set.iter().map(|&j| causes[j].clone()).collect(),
                scenario: study.figures(&survival),
                gain: study.gain(&survival),
                independent: None,
                saved_ratio: workspace.saved_ratio(&study, &shocks, Some(&survival), progress)?,
                most_e0_gain: Bounds::of_one(&study, &shocks, &Valuation::undiscounted(0.0))
                    .map(|[_, most]| most),
                cohort: cohort.map(|shocked| CohortFigures::new(unshocked, shocked)),
                deaths_a_year: study.toll_under(&planned, progress)?.map(|toll| toll.total()),
                is_cut_short: is_cut_short(&survival),
            })
        };
        let mut rows = parallel::try_map(sets.len(), |i| eliminate(&sets[i]))?;
        let rank = |row: &Elimination| row.leading_gain().unwrap_or(0.0);
        sorting::sort_by(&mut rows, |a, b| rank(b).total_cmp(&rank(a)));

        let mut warnings = study.whole_life_warnings(study.net.curve.survival());
        workspace.leading_cohort(&study, &mut warnings, progress)?;
        warnings.extend(study.idle_standard());
        let one_alone = sets.iter().flatten().map(|&j| place(study.scaling(Some(j), 0.0)));
        warnings.extend(one_alone.filter_map(|shocks| study.grouping_caveat(&shocks)));
        warnings.extend(study.assumptions.idle_copula(&place(study.scaling(None, 0.0))));
        if scenario.stress.basis == Some(Basis::Force) {
            warnings.extend(scenario.unused(&[&StressSettings::BASIS], Why::SameOnBasis));
        }
        let short: Vec<String> = rows
            .iter()
            .filter(|row| row.is_cut_short)
            .map(|row| row.eliminated.join("+"))
            .collect();
        if !short.is_empty() {
            warnings.push(Caveat::GainsCutShort(short));
        }
        Ok(Answer::new(study.assumptions, warnings, Self { baseline: study.unshocked, rows }))
    }
}
