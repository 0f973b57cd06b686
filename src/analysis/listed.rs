//! Several named scenarios, each laid over one, and what each of them gives.

use anyhow::Result;
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::Answer;
use crate::engine::copula::Family;
use crate::engine::progress::Progress;
use crate::error::{ErrorKind, guard};
use crate::parallel;
use crate::scenario::{DependenceSettings, Flags, Listed, ListedSetting, Scenario};
use crate::study::{Assumptions, Workspace};
use crate::warning::{Caveat, Warning, Warnings};

/// What a row of the list says, by flag. A flag with several columns has a list.
#[derive(Clone, Debug, Default)]
pub struct RowSettings(pub Vec<ListedSetting>);

impl ListedSetting {
    /// The cell in one of its columns, if the flag takes a number and that is a plain one.
    pub fn number(&self, column: usize) -> Option<f64> {
        self.cells[column].parse().ok().filter(|number: &f64| self.is_numeric && number.is_finite())
    }
}

impl Serialize for RowSettings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for setting in &self.0 {
            let given = Vec::from_iter(setting.cells.iter().filter(|cell| !cell.is_empty()));
            match (&setting.cells[..], setting.number(0)) {
                _ if given.is_empty() => {}
                ([_], Some(number)) => map.serialize_entry(setting.key, &number)?,
                ([text], None) => map.serialize_entry(setting.key, text)?,
                _ => map.serialize_entry(setting.key, &given)?,
            }
        }
        map.end()
    }
}

/// One scenario's figures, or why it has none.
#[derive(Clone, Debug, serde::Serialize)]
pub struct ScenarioRow<T> {
    pub name: String,
    pub settings: RowSettings,
    #[serde(flatten)]
    pub figures: Option<T>,
    /// Kendall's tau, if all pairs have the same.
    pub tau: Option<f64>,
    /// Of the shocked causes.
    pub saved_ratio: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Those that not every row has.
    pub warnings: Warnings,
    #[serde(skip)]
    pub assumptions: Option<Box<Assumptions>>,
}

impl<T> ScenarioRow<T> {
    /// The row of a scenario that has been run, or refused.
    pub(super) fn new(
        name: &str,
        settings: &[ListedSetting],
        outcome: Result<Answer<T>>,
    ) -> Result<Self> {
        let mut row = Self {
            name: name.to_owned(),
            settings: RowSettings(settings.to_vec()),
            figures: None,
            tau: None,
            saved_ratio: None,
            error: None,
            warnings: Warnings::default(),
            assumptions: None,
        };
        match outcome {
            Ok(Answer { result, warnings, assumptions }) => {
                row.figures = Some(result);
                row.tau = assumptions.dependence.common().map(|pair| pair.kendall());
                row.saved_ratio = assumptions.saved_ratio();
                row.warnings = warnings;
                row.assumptions = Some(Box::new(assumptions));
            }
            Err(error) if ErrorKind::of(&error) == ErrorKind::Cancelled => return Err(error),
            Err(error) => row.error = Some(format!("{error:#}")),
        }
        Ok(row)
    }
}

/// The scenario that a row's flags give, laid over `base`. Its data take the place of the base's,
/// and all else stays, unless they are a scenario file, which says everything itself.
pub(super) fn laid_over(
    workspace: &Workspace,
    row: &Listed,
    base: &Scenario,
    notes: &mut Warnings,
) -> Result<Scenario> {
    let mut flags: Flags = row.flags.get()?.clone();
    let mut scenario = base.clone();
    if let Some(source) = flags.source.take() {
        let opened = Scenario::open(&source)?;
        if opened.source() == &*source {
            scenario.data.source = Some(source);
        } else {
            scenario = with_shared_settings(base, opened);
        }
    }
    for setting in &row.switched_off {
        setting.clear(&mut scenario);
    }
    // A row with independent causes has no use for a strength that is given for the others.
    if flags.settings.dependence.copula == Some(Family::Independent) {
        scenario.dependence = DependenceSettings::default();
    }
    workspace.apply(&flags, &scenario, notes)
}

/// The settings of single commands from `base`, such as its policies, and all others from `other`.
pub fn with_shared_settings(base: &Scenario, other: Scenario) -> Scenario {
    let Scenario { data, dependence, stress, shock, valuation, models, .. } = other;
    Scenario {
        data,
        dependence,
        stress,
        shock,
        valuation,
        models,
        implied_tau: None,
        ..base.clone()
    }
}

/// Runs the jobs numbered from 0 on all cores. The first goes alone, so that each file is read once.
pub(super) fn run_all<T: Send>(
    count: usize,
    progress: &Progress,
    job: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let stage = progress.stage(count);
    let counted = |number: usize| {
        let outcome = guard(|| job(number))?;
        stage.advance(1)?;
        anyhow::Ok(outcome)
    };
    let mut outcomes = Vec::from_iter((count > 0).then(|| counted(0)).transpose()?);
    outcomes.extend(parallel::try_map(count.saturating_sub(1), |number| counted(number + 1))?);
    Ok(outcomes)
}

/// Takes out of the rows the warnings that they all have. Gives those, and word of the rest.
pub(super) fn gather_warnings<T>(rows: &mut [ScenarioRow<T>]) -> Warnings {
    /// With more rows than this, their own warnings are counted and not listed.
    const MOST_LISTED: usize = 8;
    let solved = rows.iter().filter(|row| row.error.is_none());
    let mut common = Warnings::common_to(&Vec::from_iter(solved.map(|row| &row.warnings)));
    let mut of_rows: Vec<Warning> = Vec::new();
    let mut noted = 0;
    for row in rows.iter_mut() {
        for warning in common.iter() {
            row.warnings.remove(warning.clone());
        }
        noted += usize::from(!row.warnings.is_empty());
        of_rows.extend(row.warnings.iter().map(|warning| warning.clone().about(&row.name)));
    }
    if noted > MOST_LISTED {
        common.push(Caveat::RowNotes { count: noted, first: of_rows[0].to_string() });
    } else {
        common.extend(of_rows);
    }
    let failed =
        Vec::from_iter(rows.iter().filter_map(|row| Some((&row.name, row.error.as_ref()?))));
    if let Some((name, reason)) = failed.first() {
        common.push(Caveat::RowsFailed {
            failed: failed.len(),
            all: rows.len(),
            first: format!("{name}: {reason}"),
        });
    }
    common
}
