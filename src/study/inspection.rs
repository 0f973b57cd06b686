//! How a scenario's files are read, whether or not they can be used.

use serde::Serialize;

use super::files::SourceKey;
use super::origin::IdleSettings;
use crate::data::Sex;
use crate::error::ErrorKind;
use crate::input::{ColumnReading, Decision, LabelReading, Reading};
use crate::scenario::{DataSettings, Scenario};
use crate::warning::{Warnings, Why};

/// So many tables' faults are given in full.
const MAX_FAULTS: usize = 5;

#[derive(Serialize)]
pub struct Inspection {
    pub layout: String,
    pub populations: Vec<String>,
    pub sexes: Vec<Sex>,
    pub years: Vec<i32>,
    pub ages: Vec<String>,
    pub causes: Vec<String>,
    pub columns: Vec<ColumnReading>,
    pub labels: Vec<LabelReading>,
    pub decisions: Vec<Decision>,
    /// Why the file, or some of its tables, would be refused.
    pub doubts: Vec<String>,
    pub warnings: Warnings,
    #[serde(skip)]
    pub sheets: Vec<String>,
}

impl Inspection {
    /// Names the settings that choose among the tables, or work on one.
    pub fn warn_of_unread(&mut self, scenario: &Scenario) {
        for setting in Scenario::settings_where(&|declared| !declared.is_for_reading) {
            self.warnings.extend(scenario.unused(&[setting], Why::NotRead));
        }
    }

    /// Fails only if there is nothing to show.
    pub fn of(settings: &DataSettings) -> anyhow::Result<Self> {
        let mut reading = Reading::default();
        let data = SourceKey::new(settings).read(&mut reading);
        let asked = Scenario { data: settings.clone(), ..Scenario::default() };
        let Reading {
            mut layout,
            columns,
            decisions,
            mut contents,
            mut doubts,
            sheets,
            labels,
            ..
        } = reading;
        let mut warnings = Warnings::default();
        match data {
            Ok(data) => {
                warnings = data.warnings();
                warnings.extend(IdleSettings::of_reading(&data).warnings(&asked));
                contents.populations = data.populations();
                if !data.models.is_empty() {
                    layout = "parametric models".to_owned();
                }
                let causes = data.causes();
                if !causes.is_empty() {
                    contents.causes.retain(|cause| causes.contains(cause));
                    let new: Vec<String> = causes
                        .into_iter()
                        .filter(|cause| !contents.causes.contains(cause))
                        .collect();
                    contents.causes.extend(new);
                }
                let fault = |stratum: &crate::data::Stratum| {
                    let fault = match &stratum.table {
                        Ok(table) if table.lacks_exposures() => table.counts().err()?.to_string(),
                        Ok(_) => return None,
                        Err(fault) => fault.clone(),
                    };
                    Some(stratum.key.label(&fault))
                };
                let mut faults = data.strata.iter().filter_map(fault);
                doubts.extend(faults.by_ref().take(MAX_FAULTS));
                let more = faults.count();
                doubts.extend((more > 0).then(|| format!("{more} more tables cannot be used")));
            }
            Err(fault)
                if doubts.is_empty()
                    && (columns.is_empty() || ErrorKind::of(&fault) == ErrorKind::Usage) =>
            {
                return Err(fault);
            }
            Err(fault) if doubts.is_empty() => doubts.push(format!("{fault:#}")),
            Err(_) => {}
        }

        Ok(Self {
            layout,
            populations: contents.populations,
            sexes: contents.sexes.into_iter().collect(),
            years: contents.years.into_iter().collect(),
            ages: contents.ages,
            causes: contents.causes,
            columns,
            labels,
            decisions,
            doubts,
            warnings,
            sheets: sheets.names,
        })
    }
}
