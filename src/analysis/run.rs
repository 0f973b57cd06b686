//! Baseline, scenario and gain, where the gain comes from, and the pins beside it.

use anyhow::Result;
use serde::Serialize;

use super::curves::Curves;
use super::deaths::DeathsAYear;
use super::pins::{Pinned, pins};
use super::{Analysis, Answer, Bounds, ByName, OtherCopula, Reads, Starts};
use crate::engine::curve::Curve;
use crate::engine::gain;
use crate::engine::progress::Progress;

use crate::engine::spread::{Spread, years_lost};
use crate::engine::table::Band;
use crate::engine::value::{CohortFigures, Figures, Measure};
use crate::names::Named;
use crate::scenario::{
    BatchSettings, CountSettings, RunSettings, Scenario, Section, StrataSettings,
};
use crate::study::{Cohort, SamplingIntervals, Study, WhatIf, Workspace};
use crate::warning::Why;

/// A share of lives below this is rounding error.
const NOBODY: f64 = 1e-9;

/// Figures closer than this are printed alike.
const UNSEEN: f64 = 5e-4;

/// The gain, split by cause and by age.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Breakdown {
    /// The figures with no shock.
    pub baseline: Figures,
    /// The figures under the shocks.
    pub scenario: Figures,
    /// The scenario's figures less the baseline's.
    pub gain: Figures,
    /// The figures of lives that are followed from now.
    pub cohort: CohortBreakdown,
    /// Were the shocked causes eliminated, those saved would die of the others at this multiple of
    /// the rate of others of their age. There is none with no shock, or with no other cause.
    pub saved_ratio: Option<f64>,
    /// The gain under another dependence, if the shocks would feel it.
    pub other_copula: Option<OtherCopula<Gain>>,
    /// With `interval`, the sampling error in the figures, where there are counts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<SamplingIntervals>,
    /// The solver's check: the worst relative gap between the copula's survival and the table's.
    pub residual: f64,
    /// What holds under any copula, if every shock is an elimination.
    pub bounds: Option<Bounds>,
    /// The gain from birth and from now, if they differ for a life of the valuation age.
    pub gain_by_start: Option<Starts<Figures>>,
    /// The age at which the table starts.
    pub first_age: u32,
    /// The age at which any survivors die.
    pub limit: u32,
    pub(crate) figures: Vec<FigureRow>,
    /// If any scenarios are pinned, this one and then each of them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pins: Vec<Pinned>,
    /// Each cause's part of the gain at the first age.
    pub by_cause: Vec<CauseGain>,
    /// Each band's part of the gain at the first age.
    pub by_age: Vec<AgeGain>,
    /// How the ages at death are spread.
    pub spread: Spreads,
    /// The age before which years are counted as lost.
    pub lost_before: f64,
    /// The years that each cause takes before that, for each life at the first age.
    pub years_lost: Vec<YearsLost>,
    /// The deaths of the data's own people, where there are counts.
    pub deaths_a_year: Option<DeathsAYear>,
    /// The share of lives that end in another cause, if any do.
    #[serde(skip)]
    pub(crate) moved: Option<f64>,

    #[serde(skip)]
    pub(crate) curves: Curves,
    /// The curves to draw, which with a path or an improvement are the cohort's.
    #[serde(skip)]
    pub(crate) leading_curves: Curves,
}

/// What some shocks do.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Gain {
    /// The figures under the shocks.
    pub scenario: Figures,
    /// Those less the baseline's.
    pub gain: Figures,
    /// With a path or an improvement, the figures of lives that are followed from now.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cohort: Option<CohortFigures>,
}

impl Gain {
    fn of(workspace: &Workspace, scenario: &Scenario, progress: &Progress) -> Result<Self> {
        let study = workspace.study(scenario, progress)?;
        let figures = study.figures(&study.survival(&study.shocks(), progress)?);
        Ok(Self {
            scenario: figures,
            gain: figures.gain_over(study.unshocked),
            cohort: study
                .assumptions
                .leads_with_cohort()
                .then(|| workspace.cohort(&study, progress))
                .transpose()?
                .map(|cohort| cohort.figures),
        })
    }

    /// The gain to quote, which is the cohort's if there is one.
    pub(crate) fn leading(self) -> Figures {
        self.cohort.map_or(self.gain, |cohort| cohort.gain)
    }
}

/// The cohort figures. With a path or an improvement, the gain of one life is split too.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CohortBreakdown {
    /// The figures.
    #[serde(flatten)]
    pub figures: CohortFigures,
    /// The split, for a life of the valuation age.
    #[serde(flatten)]
    pub(crate) split: Option<Split>,
}

/// The gain in the expectancy of one life, by cause and by age.
#[derive(Clone, Debug, Serialize)]
pub struct Split {
    pub age: f64,
    pub by_cause: Vec<CauseGain>,
    pub by_age: Vec<AgeGain>,
    /// The share of lives that end in another cause, if any do.
    #[serde(skip)]
    pub moved: Option<f64>,
}

impl Split {
    /// The two curves must be the same up to `age`.
    fn of(study: &Study, [baseline, scenario]: [&Curve; 2], age: f64) -> Self {
        let causes = study.causes();
        let bands = study.baseline.bands();
        let mut parts = gain::split(baseline, scenario, &bands);
        let alive = baseline.survival().at(age);
        for part in parts.iter_mut().flatten() {
            *part /= alive;
        }
        let [before, after] =
            [baseline, scenario].map(|curve| curve.probabilities(age, f64::INFINITY));
        let moved: f64 =
            before.iter().zip(&after).map(|(before, after)| (before - after).max(0.0)).sum();
        let moved = (moved > NOBODY).then_some(moved);
        let of_cause = |(j, name): (usize, &String)| CauseGain {
            cause: name.clone(),
            gain: parts.iter().map(|band| band[j]).sum(),
            baseline_share: before[j],
            scenario_share: after[j],
            instead: moved.map(|moved| (after[j] - before[j]) / moved).filter(|&part| part > 0.0),
        };
        let of_band = |(&age, parts): (&Band, &Vec<f64>)| AgeGain {
            age,
            gain: parts.iter().sum(),
            from: ByName::new(causes, parts.clone()),
        };
        Self {
            age,
            by_cause: causes.iter().enumerate().map(of_cause).collect(),
            by_age: bands.iter().zip(&parts).map(of_band).collect(),
            moved,
        }
    }
}

impl CohortBreakdown {
    fn of(study: &Study, cohort: Option<&Cohort>, progress: &Progress) -> Result<Self> {
        let Some(Cohort { figures, age, baseline, scenario, .. }) = cohort else {
            return Ok(Self { figures: study.cohort(progress)?, split: None });
        };
        Ok(Self { figures: *figures, split: Some(Split::of(study, [baseline, scenario], *age)) })
    }
}

/// The spread of lifespans on each side.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Spreads {
    /// With no shock.
    pub baseline: Spread,
    /// Under the shocks.
    pub scenario: Spread,
}

/// The years that one cause takes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct YearsLost {
    /// The cause's name.
    pub cause: String,
    /// With no shock.
    pub baseline: f64,
    /// Under the shocks.
    pub scenario: f64,
}

/// One headline figure.
#[derive(Clone, Debug, Serialize)]
pub struct FigureRow {
    pub figure: Measure,
    pub name: String,
    pub baseline: Option<f64>,
    pub scenario: Option<f64>,
    pub gain: Option<f64>,
}

/// What the shocks do by way of one cause.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CauseGain {
    /// The cause's name.
    pub cause: String,
    /// Its part of the gain, in years.
    pub gain: f64,
    /// The share who die of it with no shock.
    pub baseline_share: f64,
    /// The share who die of it under the shocks.
    pub scenario_share: f64,
    /// Of those who change cause, the share who now die of this one.
    pub instead: Option<f64>,
}

/// What the shocks do in one band of ages.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AgeGain {
    /// The band of ages.
    pub age: Band,
    /// Its part of the gain, in years.
    pub gain: f64,
    /// The same by cause.
    pub from: ByName,
}

impl Breakdown {
    /// The figures to quote: the cohort's with a path or an improvement, and otherwise the period's.
    pub(crate) fn leading_figures(&self) -> CohortFigures {
        if self.cohort.split.is_some() {
            self.cohort.figures
        } else {
            CohortFigures::new(self.baseline, self.scenario)
        }
    }

    /// The pins, without the scenario that they stand beside.
    pub(crate) fn pinned(&self) -> &[Pinned] {
        self.pins.get(1..).unwrap_or_default()
    }

    /// The same, if their figures and curves are of the kind that this scenario leads with.
    pub(crate) fn drawn_pins(&self) -> &[Pinned] {
        let has_cohorts = self.pins.iter().any(|pin| pin.cohort.is_some());
        if has_cohorts == self.cohort.split.is_some() { self.pinned() } else { &[] }
    }
}

impl FigureRow {
    /// The figures that do not repeat another.
    pub fn all(study: &Study, [baseline, scenario]: [Figures; 2]) -> Vec<Self> {
        let row = |&figure: &Measure| {
            Some(Self {
                figure,
                name: study.assumptions.figure_name(figure)?,
                baseline: baseline.get(figure),
                scenario: scenario.get(figure),
                gain: scenario.gain_over(baseline).get(figure),
            })
        };
        Measure::ALL.iter().filter_map(row).collect()
    }
}

impl Analysis for Breakdown {
    const SECTIONS: &[&Section] = &[
        &RunSettings::SECTION,
        &BatchSettings::SECTION,
        &StrataSettings::SECTION,
        &CountSettings::SECTION,
    ];

    fn read(reads: &mut Reads<'_>) {
        reads.what_if().improvement().skip(&[&StrataSettings::BY], Why::NotRead);
        for pin in &reads.scenario.run.pin {
            reads.pin(pin);
        }
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let what_if = workspace.what_if(scenario, progress)?;
        let study = &what_if.study;
        let causes = study.causes();
        let survival = study.net.curve.survival();
        let split =
            || Split::of(study, [&study.net.curve, &what_if.curve], survival.first_age().into());
        let spreads = || Spreads {
            baseline: Spread::of(study.net.curve.survival()),
            scenario: Spread::of(what_if.curve.survival()),
        };
        let cohort = || CohortBreakdown::of(study, what_if.cohort.as_deref(), progress);
        let other_copula = || {
            OtherCopula::of_shocks(&study.assumptions, |other| Gain::of(workspace, other, progress))
        };
        let ((gain_by_start, spread, other_copula), (split, cohort, curves)) = rayon::join(
            || (gain_by_start(&what_if, progress), spreads(), other_copula()),
            || (split(), cohort(), Curves::of(&what_if)),
        );
        let mut warnings = what_if.warnings.clone();
        warnings.extend(what_if.cohort.iter().flat_map(|cohort| study.cohort_warnings(cohort)));
        if scenario.run.pin.is_empty() {
            warnings.extend(study.assumptions.idle());
        }
        let mut interval = None;
        if scenario.run.interval {
            interval = study.intervals(what_if.scenario, &mut warnings, progress)?;
        }
        warnings.extend(study.idle_standard());
        let lost_before = scenario.run.lost_before();
        let [lost, lost_under] =
            [&study.net.curve, &what_if.curve].map(|curve| years_lost(curve, lost_before));
        let lost_to = |(j, cause): (usize, &String)| YearsLost {
            cause: cause.clone(),
            baseline: lost[j],
            scenario: lost_under[j],
        };
        let result = Self {
            baseline: what_if.baseline,
            scenario: what_if.scenario,
            gain: what_if.gain,
            cohort: cohort?,
            other_copula: other_copula?,
            saved_ratio: study.assumptions.saved_ratio(),
            interval,
            spread,
            lost_before,
            deaths_a_year: study.toll(progress)?.map(|toll| DeathsAYear::of(study, &toll)),
            years_lost: causes.iter().enumerate().map(lost_to).collect(),
            residual: study.net.residual().size,
            bounds: Bounds::of(study, &study.shocks()),
            gain_by_start: gain_by_start?,
            first_age: survival.first_age(),
            limit: survival.limit(),
            figures: FigureRow::all(study, [what_if.baseline, what_if.scenario]),
            pins: pins(workspace, &what_if, &mut warnings, progress)?,
            by_cause: split.by_cause,
            by_age: split.by_age,
            moved: split.moved,

            leading_curves: Curves::leading(&what_if),
            curves,
        };
        Ok(Answer::new(what_if.study.assumptions, warnings, result))
    }
}

fn gain_by_start(what_if: &WhatIf, progress: &Progress) -> Result<Option<Starts<Figures>>> {
    let study = &what_if.study;
    let Some(shocks) = study.started_otherwise() else { return Ok(None) };
    let other = study.gain(&study.survival(&shocks, progress)?);
    let gap = other.gain_over(what_if.gain);
    let differ = [gap.ex, gap.annuity].into_iter().flatten().any(|gap| gap.abs() >= UNSEEN);
    Ok(differ.then(|| Starts::new(&study.assumptions, what_if.gain, other)))
}

/// The figures alone. Leaving out the split by cause makes them quicker.
#[derive(Serialize)]
pub struct Headline {
    pub baseline: Figures,
    pub scenario: Figures,
    pub gain: Figures,
    pub cohort: Option<CohortFigures>,
    pub residual: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<SamplingIntervals>,
}

impl Analysis for Headline {
    const SECTIONS: &[&Section] = &[];

    fn read(reads: &mut Reads<'_>) {
        reads.what_if().improvement();
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        Self::of(workspace, workspace.study(scenario, progress)?, progress)
    }
}

impl Headline {
    pub(super) fn of(
        workspace: &Workspace,
        study: Study,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let survival = study.survival(&study.shocks(), progress)?;
        let figures = study.figures(&survival);
        let mut warnings = study.whole_life_warnings(&survival);
        warnings.extend(study.assumptions.idle());
        let mut interval = None;
        if study.assumptions.scenario.run.interval {
            interval = study.intervals(figures, &mut warnings, progress)?;
        }
        let result = Self {
            baseline: study.unshocked,
            scenario: figures,
            gain: figures.gain_over(study.unshocked),
            cohort: workspace.leading_cohort(&study, &mut warnings, progress)?,
            residual: study.net.residual().size,
            interval,
        };
        Ok(Answer::new(study.assumptions, warnings, result))
    }
}
