//! How a scenario's files are read, whether or not they can be used.

use serde::Serialize;

use super::source::FileKey;
use crate::data::Sex;
use crate::error::ErrorKind;
use crate::input::{ColumnReading, Decision, Reading};
use crate::scenario::DataSettings;
use crate::warning::{Unused, Warnings, Why};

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
    pub decisions: Vec<Decision>,
    /// Why the file, or some of its tables, would be refused.
    pub doubts: Vec<String>,
    pub warnings: Warnings,
    #[serde(skip)]
    pub sheets: Vec<String>,
}

/// The flags that choose among tables, or work on one.
fn unread(settings: &DataSettings) -> impl Iterator<Item = Unused> {
    let given = [
        ("population", settings.population.is_some()),
        ("sex", settings.sex.is_some()),
        ("years", settings.years.is_some()),
        ("ages", settings.ages.is_some()),
        ("bands", settings.bands.is_some()),
        ("keep", !settings.keep.is_empty()),
        ("base", settings.base.is_some()),
        ("base-measure", settings.base_measure.is_some()),
        ("base-per", settings.base_per.is_some()),
        ("closure", settings.closure.is_some()),
        ("smooth", settings.smooth.is_some()),
        ("limit", settings.limit.is_some()),
    ];
    given.into_iter().filter(|own| own.1).map(|own| Unused::new(own.0, Why::NotRead))
}

impl Inspection {
    /// Fails only if there is nothing to show.
    pub fn of(settings: &DataSettings) -> anyhow::Result<Self> {
        let mut reading = Reading::default();
        let split: Vec<String> =
            settings.split.iter().map(|name| name.as_str().to_owned()).collect();
        let data =
            FileKey::new(settings).open(&mut reading).and_then(|source| source.dataset(&split));
        let Reading { mut layout, columns, decisions, mut contents, mut doubts, sheets } = reading;
        let mut warnings = Warnings::default();
        match data {
            Ok(data) => {
                warnings = data.warnings();
                contents.populations = data.populations();
                if !data.models.is_empty() {
                    layout = "parametric models".to_owned();
                }
                let causes = data.causes();
                if !causes.is_empty() {
                    contents.causes.retain(|own| causes.contains(own));
                    let new: Vec<String> =
                        causes.into_iter().filter(|own| !contents.causes.contains(own)).collect();
                    contents.causes.extend(new);
                }
                let fault = |own: &crate::data::Stratum| {
                    let fault = match &own.table {
                        Ok(table) if table.lacks_exposures() => table.counts().err()?.to_string(),
                        Ok(_) => return None,
                        Err(fault) => fault.clone(),
                    };
                    Some(own.key.label(&fault))
                };
                let mut faults = data.strata.iter().filter_map(fault);
                doubts.extend(faults.by_ref().take(MAX_FAULTS));
                let more = faults.count();
                doubts.extend((more > 0).then(|| format!("{more} more tables cannot be used")));
            }
            Err(fault)
                if columns.is_empty()
                    || ErrorKind::of(&fault) == ErrorKind::Usage && doubts.is_empty() =>
            {
                return Err(fault);
            }
            Err(fault) if doubts.is_empty() => doubts.push(format!("{fault:#}")),
            Err(_) => {}
        }
        warnings.extend(unread(settings));
        Ok(Self {
            layout,
            populations: contents.populations,
            sexes: contents.sexes.into_iter().collect(),
            years: contents.years.into_iter().collect(),
            ages: contents.ages,
            causes: contents.causes,
            columns,
            decisions,
            doubts,
            warnings,
            sheets: sheets.names,
        })
    }
}
