//! Merging causes.

use std::collections::{HashMap, HashSet};

use anyhow::Result;

use super::{Dataset, Observed};
use crate::error::refuse;
use crate::names::{self, fold};
use crate::sorting;

pub const OTHER: &str = "other";

/// The most causes in one table, once they are grouped.
const MAX_CAUSES: usize = 500;

/// A cause that a file has, which need not be one of its tables' own.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub struct KnownCause {
    pub name: String,
    /// Its code, and any other label.
    pub aliases: Vec<String>,
    /// The causes that hold it, the nearest first.
    pub within: Vec<String>,
}

/// The name of what is left of a cause once a part is taken out.
pub fn rest_of(cause: &str) -> String {
    if cause == OTHER { OTHER.to_owned() } else { format!("rest of {cause}") }
}

impl Dataset {
    /// The cause that a name, code or label stands for, unless one of `taken` goes by that name.
    pub fn known_as(&self, name: &str, taken: &[String]) -> Option<&KnownCause> {
        if names::position(name, taken).is_some() {
            return None;
        }
        let by_name = self.known.iter().map(|known| (&known.name, known));
        let by_alias = self
            .known
            .iter()
            .flat_map(|known| known.aliases.iter().map(move |alias| (alias, known)));
        [by_name.collect::<Vec<_>>(), by_alias.collect()].into_iter().find_map(|choices| {
            let spellings: Vec<&String> = choices.iter().map(|choice| choice.0).collect();
            let spelling = spellings[names::position(name, &spellings)?];
            // A name that several share is the outermost's, if only one is that.
            let mut sharing: Vec<&KnownCause> = choices
                .iter()
                .filter(|choice| choice.0 == spelling)
                .map(|choice| choice.1)
                .collect();
            sorting::sort_by_key(&mut sharing, |known| known.within.len());
            let first = sharing[0];
            let is_in_first = |known: &&KnownCause| {
                known.name == first.name || known.within.contains(&first.name)
            };
            sharing.iter().all(is_in_first).then_some(first)
        })
    }
}

/// Causes to merge under new names, and then those to keep apart from `other`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Grouping {
    pub groups: Vec<(String, Vec<String>)>,
    pub keep: Vec<String>,
}

impl Grouping {
    /// The new name of each of `causes`.
    pub fn rename(&self, causes: &[String]) -> Result<Vec<String>> {
        let mut renamed = causes.to_vec();
        for (name, members) in &self.groups {
            let name = names::position(name, &renamed).map_or(name, |same| &renamed[same]).clone();
            for member in members {
                let known = names::position(member, &renamed).is_some();
                if !known && let Some(taken) = names::position(member, causes) {
                    refuse!(
                        "'{member}' is already in the group '{}': put each cause in one group only",
                        renamed[taken]
                    );
                }
                let mut choices = distinct(&renamed);
                let old = choices.swap_remove(names::find("cause", member, &choices)?);
                for cause in renamed.iter_mut().filter(|cause| **cause == old) {
                    cause.clone_from(&name);
                }
            }
        }
        if !self.keep.is_empty() {
            let choices = distinct(&renamed);
            let kept = names::find_all("cause", &self.keep, &choices)?;
            let other =
                names::position(OTHER, &choices).map_or(OTHER, |position| &choices[position]);
            for cause in
                renamed.iter_mut().filter(|cause| !kept.iter().any(|&i| choices[i] == **cause))
            {
                other.clone_into(cause);
            }
        }
        Ok(renamed)
    }

    pub fn apply(&self, table: Observed) -> Result<Observed> {
        let renamed = self.rename(&table.causes)?;
        let mut causes = distinct(&renamed);
        if renamed != table.causes {
            sorting::sort_by_key(&mut causes, |name| fold(name) == OTHER);
        }
        if causes.len() > MAX_CAUSES {
            anyhow::bail!(
                "the data have {} causes, more than the limit of {MAX_CAUSES}: choose some with \
                 --keep, or merge them with --group",
                causes.len()
            );
        }
        let positions: HashMap<&String, usize> = causes.iter().zip(0..).collect();
        let mut deaths = vec![vec![0.0; causes.len()]; table.bands.len()];
        for (j, name) in renamed.iter().enumerate() {
            let position = positions[name];
            for (sums, band) in deaths.iter_mut().zip(&table.deaths) {
                sums[position] += band[j];
            }
        }
        Ok(Observed { causes, deaths, ..table })
    }
}

fn distinct(names: &[String]) -> Vec<String> {
    let mut seen = HashSet::new();
    names.iter().filter(|name| seen.insert(*name)).cloned().collect()
}
