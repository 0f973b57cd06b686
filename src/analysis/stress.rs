//! The presets side by side.

use anyhow::Result;
use serde::Serialize;

use super::{Analysis, Answer, Reads};
use crate::engine::progress::Progress;
use crate::engine::value::Figures;
use crate::error::ErrorKind;
use crate::names;
use crate::scenario::{PresetName, Scenario, Section, StressSettings};
use crate::study::Workspace;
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
}

struct Case {
    name: String,
    about: String,
    scenario: Scenario,
}

fn cases(
    workspace: &Workspace,
    scenario: &Scenario,
    warnings: &mut Warnings,
    progress: &Progress,
) -> Result<Vec<Case>> {
    let plain = scenario.unshocked();
    let mut presets = workspace.presets(scenario, warnings)?;
    if !scenario.stress.preset.is_empty() {
        let known: Vec<&str> = presets.iter().map(|preset| preset.name.as_str()).collect();
        let find =
            |name: &PresetName| Ok(presets[names::find("preset", name.as_str(), &known)?].clone());
        presets = scenario.stress.preset.iter().map(find).collect::<Result<_>>()?;
    }
    let mut cases =
        vec![Case { name: "baseline".to_owned(), about: String::new(), scenario: plain.clone() }];
    for preset in presets {
        let mut scenario = plain.clone();
        scenario.stress.preset = vec![PresetName::new(&preset.name)];
        cases.push(Case { name: preset.name, about: preset.about, scenario });
    }
    let mut with_shocks = scenario.clone();
    with_shocks.stress.preset.clear();
    if with_shocks != plain {
        let (_, assumptions) = workspace.prepare(&with_shocks, progress)?;
        cases.push(Case {
            name: "your shocks".to_owned(),
            about: assumptions.shocks.describe(),
            scenario: with_shocks,
        });
    }
    Ok(cases)
}

impl Analysis for Stresses {
    const SECTIONS: &[&Section] = &[];

    fn read(reads: &mut Reads<'_>) {
        reads.what_if().add(StressSettings::SECTION.settings);
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let study = workspace.study(&scenario.unshocked(), progress)?;
        let baseline = study.unshocked;
        let mut warnings = study.whole_life_warnings(study.net.curve.survival());
        let cases = cases(workspace, scenario, &mut warnings, progress)?;
        let valuation = &study.assumptions.valuation;
        let unshocked_insurance = valuation.insurance(study.net.curve.survival());
        let stage = progress.stage(cases.len());
        let mut rows = Vec::new();
        // A flag is unused only if no row uses it.
        let mut idle: Option<Vec<Unused>> = None;
        for Case { name, about, scenario } in cases {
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
                    (stressed.figures(&survival), valuation.insurance(&survival))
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
                insurance_change: insurance
                    .zip(unshocked_insurance)
                    .map(|(after, before)| after - before),
            });
        }
        warnings.extend(idle.unwrap_or_default());
        Ok(Answer::new(study.assumptions, warnings, Self { baseline, rows }))
    }
}
