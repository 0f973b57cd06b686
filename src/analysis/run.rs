//! Baseline, scenario and gain, where the gain comes from, and the pins beside it.

use anyhow::Result;
use serde::Serialize;

use super::curves::Curves;
use super::{Analysis, Answer, Bounds, ByName, Reads, Starts};
use crate::engine::gain;
use crate::engine::progress::Progress;

use crate::engine::spread::{Spread, years_lost};
use crate::engine::table::Band;
use crate::engine::value::{Figures, Measure};
use crate::error::ErrorKind;
use crate::names::Named;
use crate::scenario::{Deferred, Pin, RunSettings, Scenario, Section, StrataSettings};
use crate::study::{Assumptions, SamplingIntervals, WhatIf, Workspace};
use crate::warning::{Caveat, Warning, Warnings, Why};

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
    /// With `interval`, the sampling error in those, where there are counts.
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
    /// The share of lives that end in another cause, if any do.
    #[serde(skip)]
    pub(crate) moved: Option<f64>,
    /// Whether a copula was solved for.
    #[serde(skip)]
    pub(crate) is_solved: bool,
    #[serde(skip)]
    pub(crate) curves: Curves,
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

/// A scenario set beside another. One that cannot be run has no figures.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Pinned {
    /// `now`, or the pin's letter.
    pub pin: String,
    /// Its copula and shocks, and its data and valuation where they differ.
    pub about: String,
    /// The figures under the shocks.
    pub scenario: Figures,
    /// Its figures less those of its own baseline.
    pub gain: Figures,
    /// The age of its `ex` and its annuity.
    pub age: Option<f64>,
    /// The data and valuation in which it is unlike the scenario beside it.
    #[serde(skip)]
    pub(crate) unlike: Vec<String>,
    #[serde(skip)]
    pub(crate) has_run: bool,
    /// The share alive at each whole age.
    #[serde(skip)]
    pub(crate) alive: Vec<(f64, f64)>,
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
    /// The pins, without the scenario that they stand beside.
    pub(crate) fn pinned(&self) -> &[Pinned] {
        self.pins.get(1..).unwrap_or_default()
    }
}

impl FigureRow {
    /// The figures that do not repeat another.
    pub fn all(what_if: &WhatIf) -> Vec<Self> {
        let row = |&figure: &Measure| {
            Some(Self {
                figure,
                name: what_if.study.assumptions.figure_name(figure)?,
                baseline: what_if.baseline.get(figure),
                scenario: what_if.scenario.get(figure),
                gain: what_if.gain.get(figure),
            })
        };
        Measure::ALL.iter().filter_map(row).collect()
    }
}

impl Analysis for Breakdown {
    const SECTIONS: &[&Section] = &[&RunSettings::SECTION, &StrataSettings::SECTION];

    fn read(reads: &mut Reads<'_>) {
        reads.what_if().skip(&[&StrataSettings::BY], Why::NotRead);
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
        let bands = study.baseline.bands();
        let split = || gain::split(&study.net.curve, &what_if.curve, &bands);
        let spreads = || Spreads {
            baseline: Spread::of(study.net.curve.survival()),
            scenario: Spread::of(what_if.curve.survival()),
        };
        let ((gain_by_start, spread), (parts, bounds, curves)) = rayon::join(
            || (gain_by_start(&what_if, progress), spreads()),
            || (split(), Bounds::of(study, &study.shocks()), Curves::of(&what_if)),
        );
        let survival = study.net.curve.survival();
        let [before, after] = [&study.net.curve, &what_if.curve]
            .map(|curve| curve.deaths(survival.first_age().into(), f64::INFINITY));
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
        let mut warnings = what_if.warnings.clone();
        if scenario.run.pin.is_empty() {
            warnings.extend(study.assumptions.idle());
        }
        let mut interval = None;
        if scenario.run.interval {
            interval = study.intervals(what_if.scenario, &mut warnings, progress)?;
        }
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
            interval,
            spread,
            lost_before,
            years_lost: causes.iter().enumerate().map(lost_to).collect(),
            residual: study.net.residual().size,
            bounds,
            gain_by_start: gain_by_start?,
            first_age: survival.first_age(),
            limit: survival.limit(),
            figures: FigureRow::all(&what_if),
            pins: pins(workspace, &what_if, &mut warnings, progress)?,
            by_cause: causes.iter().enumerate().map(of_cause).collect(),
            by_age: bands.iter().zip(&parts).map(of_band).collect(),
            moved,
            is_solved: !study.net.members.is_empty(),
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
    pub residual: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<SamplingIntervals>,
}

impl Analysis for Headline {
    const SECTIONS: &[&Section] = &[];

    fn read(reads: &mut Reads<'_>) {
        reads.what_if();
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let study = workspace.study(scenario, progress)?;
        let survival = study.survival(&study.shocks(), progress)?;
        let figures = study.figures(&survival);
        let mut warnings = study.whole_life_warnings(&survival);
        warnings.extend(study.assumptions.idle());
        let mut interval = None;
        if scenario.run.interval {
            interval = study.intervals(figures, &mut warnings, progress)?;
        }
        let result = Self {
            baseline: study.unshocked,
            scenario: figures,
            gain: figures.gain_over(study.unshocked),
            residual: study.net.residual().size,
            interval,
        };
        Ok(Answer::new(study.assumptions, warnings, result))
    }
}

/// What the pin at a position is called: A, B, C and so on.
pub fn pin_letter(position: usize) -> String {
    ('A'..='Z').nth(position).map_or_else(|| (position + 1).to_string(), String::from)
}

impl Pinned {
    /// Its figure, unless that is for a life of another age than `age`.
    pub(crate) fn beside(&self, figure: Measure, age: f64) -> Option<f64> {
        let is_alike = self.age == Some(age) || matches!(figure, Measure::E0 | Measure::E65);
        if is_alike { self.scenario.get(figure) } else { None }
    }

    fn of(pin: String, what_if: &WhatIf, beside: &Assumptions) -> Self {
        let pinned = &what_if.study.assumptions;
        let survival = what_if.curve.survival();
        let mut parts = Vec::new();
        if pinned.data() != beside.data() {
            parts.push(pinned.data());
        }
        let after_data = parts.len();
        let [data, theirs] = [pinned, beside].map(|each| &each.scenario.data);
        if (data.limit, data.closure()) != (theirs.limit, theirs.closure()) {
            parts.push(format!(
                "{} closure to age {}",
                data.closure(),
                what_if.curve.survival().limit()
            ));
        }
        if pinned.valuation != beside.valuation {
            parts.push(pinned.describe_valuation());
        }
        if pinned.valuation.age != beside.valuation.age {
            parts.push(format!(
                "its annuity is {}, not {}",
                pinned.annuity_name(),
                beside.annuity_name()
            ));
        }
        let unlike = parts.clone();
        parts.splice(
            after_data..after_data,
            [pinned.dependence.describe(&pinned.origin.causes), pinned.shocks.describe()],
        );
        Self {
            pin,
            about: parts.join("; "),
            age: Some(pinned.valuation.age),
            unlike,
            scenario: what_if.scenario,
            gain: what_if.gain,
            has_run: true,
            alive: (survival.first_age()..=survival.limit())
                .map(f64::from)
                .map(|age| (age, survival.at(age)))
                .collect(),
        }
    }
}

fn pins(
    workspace: &Workspace,
    current: &WhatIf,
    warnings: &mut Warnings,
    progress: &Progress,
) -> Result<Vec<Pinned>> {
    let assumptions = &current.study.assumptions;
    let scenario = &assumptions.scenario;
    if scenario.run.pin.is_empty() {
        return Ok(Vec::new());
    }
    let run = |pin: &Deferred<Pin>| -> Result<WhatIf> {
        let Pin(flags) = pin.get()?;
        let mut notes = Warnings::default();
        let pinned = workspace.apply(flags, scenario, &mut notes)?;
        let mut what_if = workspace.what_if(&pinned, progress)?;
        what_if.warnings.extend(notes);
        what_if.warnings.extend(super::reads::<Headline>(&pinned).unused(&flags.settings));
        // Only what the pin itself gives is its to answer for.
        let given = flags.settings.flags_given();
        let idle = what_if.study.assumptions.idle();
        what_if.warnings.extend(idle.into_iter().filter(|note| note.names_any(&given)));
        Ok(what_if)
    };
    let mut rows = vec![Pinned::of("now".to_owned(), current, assumptions)];
    for (position, pin) in scenario.run.pin.iter().enumerate() {
        let letter = pin_letter(position);
        match run(pin) {
            Ok(what_if) => {
                let of_pin =
                    what_if.warnings.iter().filter(|warning| !current.warnings.contains(warning));
                warnings.extend(
                    of_pin.map(|warning| Warning::about(warning.clone(), format!("pin {letter}"))),
                );
                rows.push(Pinned::of(letter, &what_if, assumptions));
            }
            Err(error) if ErrorKind::of(&error) == ErrorKind::Cancelled => return Err(error),
            // One pin whose file has gone should not cost the rest.
            Err(error) => {
                warnings
                    .push(Caveat::PinFailed { pin: letter.clone(), reason: format!("{error:#}") });
                let none = Figures::default();
                rows.push(Pinned {
                    pin: letter,
                    about: pin.to_string(),
                    scenario: none,
                    gain: none,
                    age: None,
                    unlike: Vec::new(),
                    has_run: false,
                    alive: Vec::new(),
                });
            }
        }
    }
    Ok(rows)
}
