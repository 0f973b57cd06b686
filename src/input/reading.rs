//! How a file was read: what `inspect` shows, even of a file that is refused.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use serde::Serialize;

use super::evidence::Evidence;
use super::ledger::Ledger;
use super::words::number::is_number;
use super::words::role::ColumnRole;
use crate::data::{Sex, Sheets};
use crate::names::Named;

#[derive(Clone, Debug, Serialize)]
pub struct ColumnReading {
    pub heading: String,
    #[serde(serialize_with = "role_or_unknown")]
    pub role: Option<ColumnRole>,
    #[serde(flatten)]
    pub evidence: Evidence,
    /// The sex, year or the like that its heading gives all its figures.
    pub holds: String,
    /// Its first cells, as they were understood.
    #[serde(skip)]
    pub cells: Vec<String>,
}

fn role_or_unknown<S: serde::Serializer>(
    role: &Option<ColumnRole>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(ColumnReading::name_of(*role))
}

impl ColumnReading {
    pub(super) fn new(heading: &str, role: Option<ColumnRole>, evidence: Evidence) -> Self {
        Self {
            heading: heading.to_owned(),
            role,
            evidence,
            holds: String::new(),
            cells: Vec::new(),
        }
    }

    pub fn name_of(role: Option<ColumnRole>) -> &'static str {
        role.map_or("unknown", Named::name)
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct LabelReading {
    pub column: String,
    pub label: String,
    /// `None` if it is not understood.
    pub meaning: Option<String>,
}

impl LabelReading {
    pub const HINT: &str =
        "What to read this label as, such as 1-4, female, 2019, total, a cause's name, or ignore";

    pub fn shown_meaning(&self) -> &str {
        self.meaning.as_deref().unwrap_or("unknown")
    }

    /// What `--label` calls it. A number could stand in any column, and so names its own.
    pub fn name(&self) -> String {
        if is_number(&self.label) && !self.column.is_empty() {
            format!("{}:{}", self.column, self.label)
        } else {
            self.label.clone()
        }
    }
}

/// Something that was decided, and the flag that decides it otherwise.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Decision {
    pub decision: String,
    pub flag: String,
}

/// The labels that a file has, whether or not they make tables.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    pub populations: Vec<String>,
    pub sexes: BTreeSet<Sex>,
    pub years: BTreeSet<i32>,
    pub ages: Vec<String>,
    pub causes: Vec<String>,
}

#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub layout: String,
    pub columns: Vec<ColumnReading>,
    pub labels: Vec<LabelReading>,
    pub decisions: Vec<Decision>,
    pub contents: Contents,
    /// Everything that could mean two things, each with the flag that settles it.
    pub doubts: Vec<String>,
    /// What spoils only some tables. A refusal of the whole file names these too.
    pub(super) faults: Vec<String>,
    pub sheets: Sheets,
}

impl Reading {
    pub(super) fn unknown_label(&mut self, column: &str, label: &str) {
        self.labels.push(LabelReading {
            column: column.to_owned(),
            label: label.to_owned(),
            meaning: None,
        });
    }

    pub(super) fn decide(&mut self, decision: impl Into<String>, flag: impl Into<String>) {
        let decision = Decision { decision: decision.into(), flag: flag.into() };
        if !self.decisions.contains(&decision) {
            self.decisions.push(decision);
        }
    }

    pub(super) fn doubt(&mut self, doubt: String) {
        if !self.doubts.contains(&doubt) {
            self.doubts.push(doubt);
        }
    }

    pub(super) fn doubts(&mut self, doubts: impl IntoIterator<Item = String>) {
        for doubt in doubts {
            self.doubt(doubt);
        }
    }

    pub(super) fn take_contents(&mut self, ledger: &Ledger) {
        let keys = || ledger.tables.iter().map(|raw| &raw.key);
        let populations: BTreeSet<&String> =
            keys().filter_map(|key| key.population.as_ref()).collect();
        let mut ages: Vec<_> = ledger
            .tables
            .iter()
            .flat_map(|raw| raw.rows.keys())
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
        ages.sort_by_key(|age| age.start().unwrap_or(u32::MAX));
        self.contents = Contents {
            populations: populations.into_iter().cloned().collect(),
            sexes: keys().filter_map(|key| key.sex).collect(),
            years: keys().filter_map(|key| key.year).collect(),
            ages: ages.iter().map(|age| age.to_string()).collect(),
            causes: ledger.causes.iter().map(|label| label.name.clone()).collect(),
        };
    }

    /// Refuses with all the doubts at once, if there are any.
    pub(super) fn check(&mut self) -> Result<()> {
        if !self.doubts.is_empty() {
            let faults = std::mem::take(&mut self.faults);
            self.doubts(faults);
        }
        refuse_all(&self.doubts)
    }
}

/// One refusal that names every doubt, if there are any.
pub(super) fn refuse_all(doubts: &[String]) -> Result<()> {
    const SHOWN: usize = 40;
    match doubts {
        [] => Ok(()),
        [only] => bail!(only.clone()),
        all => {
            let numbered =
                all.iter().take(SHOWN).zip(1..).map(|(doubt, i)| format!("({i}) {doubt}"));
            let more = if all.len() > SHOWN { "; `decrement inspect` lists the rest" } else { "" };
            bail!(
                "{} things are in doubt: {}{more}",
                all.len(),
                numbered.collect::<Vec<_>>().join("; ")
            )
        }
    }
}
