//! How a file was read: what `inspect` shows, even of a file that is refused.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use serde::Serialize;

use super::ledger::Ledger;
use crate::data::{Sex, Sheets};

#[derive(Clone, Debug, Serialize)]
pub struct ColumnReading {
    pub heading: String,
    /// As `--column` names it.
    pub role: String,
    pub reason: String,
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
    pub decisions: Vec<Decision>,
    pub contents: Contents,
    /// Everything that could mean two things, each with the flag that settles it.
    pub doubts: Vec<String>,
    pub sheets: Sheets,
}

impl Reading {
    pub(super) fn column(&mut self, heading: &str, role: impl ToString, reason: impl Into<String>) {
        self.columns.push(ColumnReading {
            heading: heading.to_owned(),
            role: role.to_string(),
            reason: reason.into(),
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

    /// Adds what was found of a part of the file.
    pub(super) fn absorb(&mut self, part: Self) {
        if self.columns.is_empty() {
            self.columns = part.columns;
        }
        for Decision { decision, flag } in part.decisions {
            self.decide(decision, flag);
        }
        for doubt in part.doubts {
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
    pub(super) fn check(&self) -> Result<()> {
        const SHOWN: usize = 12;
        match &self.doubts[..] {
            [] => Ok(()),
            [only] => bail!(only.clone()),
            all => {
                let numbered =
                    all.iter().take(SHOWN).zip(1..).map(|(doubt, i)| format!("({i}) {doubt}"));
                let more =
                    if all.len() > SHOWN { "; `decrement inspect` lists the rest" } else { "" };
                bail!(
                    "{} things are in doubt: {}{more}",
                    all.len(),
                    numbered.collect::<Vec<_>>().join("; ")
                )
            }
        }
    }
}
