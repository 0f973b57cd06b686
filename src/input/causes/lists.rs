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
        let wording = Plain::new(label.name.split('(').next().unwrap_or_default());
        for entry in entries(include_str!("eurostat.txt")) {
            let [code, codes, name] = entry.split(" | ").collect::<Vec<_>>()[..] else { continue };
            if label.name == code {
                label.code = Some(code.to_owned());
                label.rename(name);
            } else if label.code.as_deref() == Some(code) || wording == Plain::new(name) {
                label.aliases.extend([code, name].map(str::to_owned));
            } else {
                continue;
            }
            label.codes = Codes::parse(codes);
            return;
        }
    }

    /// Whether a cause gathers parts of others, so that it has no place among them.
    pub fn cuts_across(self, label: &Label) -> bool {
        match self {
            Self::Unknown => false,
            Self::Gbd => label.name.starts_with("Total burden"),
            Self::Eurostat => label.name == "K72-K75" || label.code.as_deref() == Some("K72-K75"),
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
