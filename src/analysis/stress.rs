//! The presets side by side.

use anyhow::Result;
use serde::Serialize;

use super::{Analysis, Answer, Reads};
use crate::engine::curve::Curve;
use crate::engine::life::Entrant;
use crate::engine::progress::Progress;
use crate::engine::shocked::Shocked;
use crate::engine::value::{CohortFigures, Figures};
use crate::error::ErrorKind;
use crate::names;
use crate::scenario::{PresetName, Scenario, Section, StressSettings};
use crate::study::{Study, Workspace};
use crate::warning::{Caveat, Unused, Warning, Warnings};

/// Each preset on its own.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Stresses {
    /// The figures with no shock.
    pub baseline: Figures,
    /// The baseline, each preset, and then the scenario's own shocks.
    pub rows: Vec<Stress>,
}

/// One preset. It has no figures if the data lack its causes.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Stress {
    /// Its name.
    pub preset: String,
    /// What it does.
    pub about: String,
    /// The figures under the shocks.
    pub scenario: Figures,
    /// A whole-life insurance of 1 at the valuation age, paid at death.
    pub insurance: Option<f64>,
    /// The scenario's figures less the baseline's.
    pub gain: Figures,
    /// That insurance less the baseline's.
    pub insurance_change: Option<f64>,
    /// With a path or an improvement, the figures of lives that are followed from now.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cohort: Option<CohortFigures>,
    /// The insurance for the cohort.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cohort_insurance: Option<f64>,
    /// That less the baseline cohort's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cohort_insurance_change: Option<f64>,
}

/// A cohort's figures, and its insurance at the valuation age.
fn of_cohort(study: &Study, progress: &Progress) -> Result<(Figures, Option<f64>)> {
    let valuation = &study.assumptions.valuation;
    let mut insurance = None;
    if study.net.curve.survival().reaches(valuation.age) {
        let life = study.life();
        insurance = study.insurance(&life.survival(valuation.age, progress)?, || {
            life.curve(Entrant::aged(valuation.age), progress)
        })?;
    }
    Ok((study.cohort_under(&study.assumptions.shocks.planned, progress)?, insurance))
}

struct Case {
    name: String,
    about: String,
    scenario: Scenario,
    /// Whether it has a path, other than the duration that a preset is defined with.
    has_path: bool,
}

fn cases(
    workspace: &Workspace,
    scenario: &Scenario,
    warnings: &mut Warnings,
    progress: &Progress,
) -> Result<Vec<Case>> {
    let plain = scenario.unshocked();
    let presets = workspace.presets(scenario, warnings)?;
    let known: Vec<&str> = presets.iter().map(|preset| preset.name.as_str()).collect();
    let mut chosen = scenario.stress.preset.clone();
    if chosen.is_empty() {
        chosen.extend(known.iter().map(|name| PresetName::new(name)));
    }
    let mut cases = vec![Case {
        name: "baseline".to_owned(),
        about: String::new(),
        scenario: plain.clone(),
        has_path: false,
    }];
    for name in chosen {
        let preset = &presets[names::find("preset", name.as_str(), &known)?];
        let mut scenario = plain.clone();
        let has_path = preset.unfolds() || name.path.is_given() || scenario.stress.path.is_some();
        let label = format!("{}{}", preset.name, name.path_after());
        scenario.stress.preset = vec![name];
        cases.push(Case { name: label, about: preset.about.clone(), scenario, has_path });
    }
    let mut with_shocks = scenario.clone();
    with_shocks.stress.preset.clear();
    if with_shocks != plain {
        let (_, assumptions) = workspace.prepare(&with_shocks, progress)?;
        cases.push(Case {
            name: "your shocks".to_owned(),
            about: assumptions.shocks.describe(),
            scenario: with_shocks,
            has_path: assumptions.shocks.has_paths(),
        });
    }
    Ok(cases)
}

impl Analysis for Stresses {
    const SECTIONS: &[&Section] = &[];

    fn read(reads: &mut Reads<'_>) {
        reads.what_if().improvement().add(StressSettings::SECTION.settings);
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let mut study = workspace.study(&scenario.unshocked(), progress)?;
        study.assumptions.saved = workspace.saved(&study, None, progress)?;
        let baseline = study.unshocked;
        let mut warnings = study.whole_life_warnings(study.net.curve.survival());
        let cases = cases(workspace, scenario, &mut warnings, progress)?;
        let unshocked_insurance =
            study.insurance(study.net.curve.survival(), || Ok(Curve::clone(&study.net.curve)))?;
        let has_cohorts =
            study.assumptions.improving.is_some() || cases.iter().any(|case| case.has_path);
        let (unshocked_cohort, cohort_unshocked_insurance) = of_cohort(&study, progress)?;
        workspace.leading_cohort(&study, &mut warnings, progress)?;
        let change = |after: Option<f64>, before: Option<f64>| Some(after? - before?);
        let stage = progress.stage(cases.len());
        let mut rows = Vec::new();
        // A flag is unused only if no row uses it.
        let mut idle: Option<Vec<Unused>> = None;
        for Case { name, about, scenario, .. } in cases {
            let (mut cohort, mut cohort_insurance) = (Figures::default(), None);
            let (figures, insurance) = match workspace.study(&scenario, progress) {
                Ok(stressed) => {
                    let survival = stressed.survival(&stressed.shocks(), progress)?;
                    warnings.extend(stressed.warnings());
                    if scenario.is_shocked() {
                        let here = stressed.assumptions.idle();
                        idle.get_or_insert_with(|| here.clone()).retain(|note| here.contains(note));
                    }
                    warnings.extend(stressed.cut_short(&name, &survival));
                    warnings.extend(
                        stressed.absurdity(&survival).map(|note| Warning::from(note).about(&name)),
                    );
                    if has_cohorts {
                        (cohort, cohort_insurance) = of_cohort(&stressed, progress)?;
                    }
                    let curve = || Shocked::new(&stressed.net, &stressed.shocks()).curve(progress);
                    (stressed.figures(&survival), stressed.insurance(&survival, curve)?)
                }
                Err(error) if ErrorKind::of(&error) == ErrorKind::Usage => {
                    warnings.push(Caveat::PresetFailed(error.to_string()));
                    (Figures::default(), None)
                }
                Err(error) => return Err(error),
            };
            stage.advance(1)?;
            rows.push(Stress {
                preset: name,
                about,
                scenario: figures,
                insurance,
                gain: figures.gain_over(baseline),
                insurance_change: change(insurance, unshocked_insurance),
                cohort: has_cohorts.then(|| CohortFigures::new(unshocked_cohort, cohort)),
                cohort_insurance,
                cohort_insurance_change: change(cohort_insurance, cohort_unshocked_insurance),
            });
        }
        warnings.extend(idle.unwrap_or_default());
        Ok(Answer::new(study.assumptions, warnings, Self { baseline, rows }))
    }
}
