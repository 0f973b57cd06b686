//! Merging causes.

use anyhow::Result;

use super::Observed;
use crate::error::refuse;
use crate::names::{self, fold};

pub const OTHER: &str = "other";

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
                for own in renamed.iter_mut().filter(|own| **own == old) {
                    own.clone_from(&name);
                }
            }
        }
        if !self.keep.is_empty() {
            let choices = distinct(&renamed);
            let kept = names::find_all("cause", &self.keep, &choices)?;
            let other = names::position(OTHER, &choices).map_or(OTHER, |own| &choices[own]);
            for own in renamed.iter_mut().filter(|own| !kept.iter().any(|&i| choices[i] == **own)) {
                other.clone_into(own);
            }
        }
        Ok(renamed)
    }

    pub fn apply(&self, table: Observed) -> Result<Observed> {
        let renamed = self.rename(&table.causes)?;
        let mut causes = distinct(&renamed);
        if renamed != table.causes {
            causes.sort_by_key(|name| fold(name) == OTHER);
        }
        let sum = |band: &[f64], name: &String| {
            band.iter().zip(&renamed).filter(|(_, own)| *own == name).map(|(d, _)| d).sum()
        };
        let deaths = table
            .deaths
            .iter()
            .map(|band| causes.iter().map(|name| sum(band, name)).collect())
            .collect();
        Ok(Observed { causes, deaths, ..table })
    }
}

fn distinct(names: &[String]) -> Vec<String> {
    names
        .iter()
        .enumerate()
        .filter(|(i, name)| !names[..*i].contains(name))
        .map(|(_, name)| name.clone())
        .collect()
}
