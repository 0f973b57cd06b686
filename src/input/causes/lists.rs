//! The publishers' own lists of causes.

use std::collections::HashMap;

use crate::input::icd::Codes;
use crate::input::ledger::{CauseList, Label};
use crate::input::words::Plain;

fn entries(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter(|line| !line.starts_with('#'))
}

impl CauseList {
    /// Gives a label the ICD codes and the name that its publisher's code stands for.
    pub fn explain(self, label: &mut Label) {
        if self != Self::Eurostat {
            return;
        }
        // Some exports write `code: label`.
        if let Some((code, name)) = label.name.clone().split_once(':') {
            label.code = Some(code.trim().to_owned());
            label.rename(name.trim());
        }
        let entries: Vec<Vec<&str>> = entries(include_str!("eurostat.txt"))
            .map(|entry| entry.split(" | ").collect())
            .collect();
        let wording = Plain::new(label.name.split('(').next().unwrap_or_default());
        let words = format!(" {} ", Plain::new(&label.name).as_str());
        let has_code =
            |entry: &&Vec<&str>| label.name == entry[0] || label.code.as_deref() == Some(entry[0]);
        // The longest telling words hold, and then the name. Codes in a label speak for themselves,
        // unless it is for what is left of them.
        let may_be_told = Codes::of_label(&label.name).is_none() || words.starts_with(" other ");
        let is_told = |entry: &&Vec<&str>| {
            may_be_told && entry.get(3).is_some_and(|told| words.contains(&format!(" {told} ")))
        };
        let by_words = entries.iter().filter(is_told).max_by_key(|entry| entry[3].len());
        let by_name = entries.iter().find(|entry| wording == Plain::new(entry[2]));
        let Some(&[code, codes, name, ..]) =
            entries.iter().find(has_code).or(by_words).or(by_name).map(Vec::as_slice)
        else {
            return;
        };
        if label.name == code {
            label.code = Some(code.to_owned());
            label.rename(name);
        } else {
            label.aliases.extend([code, name].map(str::to_owned));
        }
        label.codes = Codes::parse(codes);
    }

    /// Whether a cause gathers parts of others, so that it has no place among them.
    pub fn cuts_across(self, label: &Label) -> bool {
        match self {
            Self::Unknown => false,
            Self::Gbd => label.name.starts_with("Total burden"),
            Self::Eurostat => label.codes.is_some() && label.codes == Codes::parse("K72-K75"),
        }
    }
}

/// For each label, the nearest of the others that holds it in the Global Burden of Disease.
pub fn gbd_parents(labels: &[Label]) -> Vec<Option<usize>> {
    let text = entries(include_str!("gbd.txt")).collect::<Vec<_>>().join("\n");
    let mut holders = HashMap::new();
    for (whole, parts) in text.split("\n\n").filter_map(|paragraph| paragraph.split_once(':')) {
        holders.extend(parts.split(';').map(|part| (Plain::new(part), Plain::new(whole))));
    }
    let names: Vec<Plain> = labels.iter().map(|label| Plain::new(&label.name)).collect();
    let positions: HashMap<&Plain, usize> = names.iter().zip(0..).collect();
    let parent = |name: &Plain| {
        std::iter::successors(holders.get(name), |&holder| holders.get(holder))
            .find_map(|holder| positions.get(holder).copied())
    };
    names.iter().map(parent).collect()
}
