//! The presets side by side.

use anyhow::Result;
use serde::Serialize;

use super::book::{Subtotal, book_total};
use super::{Analysis, Answer, OtherCopula, Reads};
use crate::engine::curve::Curve;
use crate::engine::life::Entrant;
use crate::engine::progress::Progress;
use crate::engine::shocked::Shocked;
use crate::engine::value::{CohortFigures, Figures};
use crate::error::ErrorKind;
use crate::names;
use crate::scenario::{BookSettings, PresetName, Scenario, Section, StressSettings};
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
    /// With policies, the value of the book.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub book: Option<Subtotal>,
    /// Under a copula, the same with independent causes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub independent: Option<Box<Stress>>,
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

/// What the rows are measured from.
struct Unshocked {
    figures: Figures,
    insurance: Option<f64>,
    /// If any row has a path or an improvement, the cohort's figures and insurance.
    cohort: Option<(Figures, Option<f64>)>,
}

impl Stress {
    fn blank(case: &Case, unshocked: &Unshocked) -> Self {
        Self {
            preset: case.name.clone(),
            about: case.about.clone(),
            scenario: Figures::default(),
            insurance: None,
            gain: Figures::default(),
            insurance_change: None,
            cohort: unshocked
                .cohort
                .map(|(before, _)| CohortFigures::new(before, Figures::default())),
            cohort_insurance: None,
            cohort_insurance_change: None,
            book: None,
            independent: None,
        }
    }

    fn of(
        case: &Case,
        stressed: &Study,
        unshocked: &Unshocked,
        warnings: &mut Warnings,
        progress: &Progress,
    ) -> Result<Self> {
        let change = |after: Option<f64>, before: Option<f64>| Some(after? - before?);
        let survival = stressed.survival(&stressed.shocks(), progress)?;
        warnings.extend(stressed.warnings());
        warnings.extend(stressed.cut_short(&case.name, &survival));
        warnings.extend(
            stressed.absurdity(&survival).map(|note| Warning::from(note).about(&case.name)),
        );
        let mut row = Self::blank(case, unshocked);
        row.scenario = stressed.figures(&survival);
        row.gain = row.scenario.gain_over(unshocked.figures);
        row.insurance = stressed.insurance(&survival, || {
            Shocked::new(&stressed.net, &stressed.shocks()).curve(progress)
        })?;
        row.insurance_change = change(row.insurance, unshocked.insurance);
        if let Some((before, insurance_before)) = unshocked.cohort {
            let (after, insurance) = of_cohort(stressed, progress)?;
            row.cohort = Some(CohortFigures::new(before, after));
            row.cohort_insurance = insurance;
            row.cohort_insurance_change = change(insurance, insurance_before);
        }
        Ok(row)
    }

    /// The gain to quote, which is the cohort's if there is one.
    pub(crate) fn leading(&self) -> Figures {
        self.cohort.map_or(self.gain, |cohort| cohort.gain)
    }
}

impl Stresses {
    /// Under the scenario's own dependence, with no other beside it.
    fn alone(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let lives = workspace.for_figures(scenario, progress);
        let mut study = workspace.study(&lives.unshocked(), progress)?;
        study.assumptions.saved = workspace.saved(&study, None, progress)?;
        let mut warnings = study.whole_life_warnings(study.net.curve.survival());
        let cases = cases(workspace, &lives, &mut warnings, progress)?;
        let has_cohorts =
            study.assumptions.improving.is_some() || cases.iter().any(|case| case.has_path);
        let unshocked = Unshocked {
            figures: study.unshocked,
            insurance: study
                .insurance(study.net.curve.survival(), || Ok(Curve::clone(&study.net.curve)))?,
            cohort: has_cohorts.then(|| of_cohort(&study, progress)).transpose()?,
        };
        workspace.leading_cohort(&study, &mut warnings, progress)?;
        let stage = progress.stage(cases.len());
        let mut rows = Vec::new();
        // A flag is unused only if no row uses it.
        let mut idle: Option<Vec<Unused>> = None;
        for case in &cases {
            let row = match workspace.study(&case.scenario, progress) {
                Ok(stressed) => {
                    if case.scenario.is_shocked() {
                        let here = stressed.assumptions.idle();
                        idle.get_or_insert_with(|| here.clone()).retain(|note| here.contains(note));
                    }
                    let of_book = Scenario { data: scenario.data.clone(), ..case.scenario.clone() };
                    let row = Stress::of(case, &stressed, &unshocked, &mut warnings, progress)?;
                    Stress {
                        book: book_total(workspace, &of_book, &mut warnings, progress)?,
                        ..row
                    }
                }
                Err(error) if ErrorKind::of(&error) == ErrorKind::Usage => {
                    warnings.push(Caveat::PresetFailed(error.to_string()));
                    Stress::blank(case, &unshocked)
                }
                Err(error) => return Err(error),
            };
            stage.advance(1)?;
            rows.push(row);
        }
        warnings.extend(idle.unwrap_or_default());
        Ok(Answer::new(study.assumptions, warnings, Self { baseline: unshocked.figures, rows }))
    }
}

impl Analysis for Stresses {
    const SECTIONS: &[&Section] = &[&BookSettings::SECTION];

    fn read(reads: &mut Reads<'_>) {
        reads.what_if().improvement().any_book().add(StressSettings::SECTION.settings);
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let mut answer = Self::alone(workspace, scenario, progress)?;
        let independent = OtherCopula::independent(&answer.assumptions, |other| {
            Self::alone(
                workspace,
                &Scenario { dependence: other.dependence.clone(), ..scenario.clone() },
                progress,
            )
        })?;
        let others = independent.into_iter().flat_map(|other| other.figures.result.rows);
        for (row, other) in answer.result.rows.iter_mut().zip(others) {
            row.independent = Some(Box::new(other));
        }
        Ok(answer)
    }
}
