//! The broad groups of causes that presets name, and which of the data's causes lie in each.

use std::collections::BTreeSet;

use super::{Dataset, Grouping};
use crate::names::{self, fold};

/// The six groups of Valter's thesis, and all the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Broad {
    Neoplasms,
    Circulatory,
    Respiratory,
    External,
    Nervous,
    Digestive,
    Rest,
}

/// The broad groups that one cause has deaths from.
pub type Makeup = BTreeSet<Broad>;

struct Usual {
    group: Broad,
    /// The names of the whole group, its ICD-10 chapter first.
    wholes: &'static [&'static str],
    /// Words that make a cause a part of it.
    parts: &'static [&'static str],
}

/// A name goes to the first group that has one of its words: a cancer of the liver is a cancer.
const USUAL: [Usual; 6] = [
    Usual {
        group: Broad::Neoplasms,
        wholes: &[
            "neoplasms",
            "neoplasm",
            "cancer",
            "cancers",
            "malignant_neoplasms",
            "tumours",
            "tumors",
        ],
        parts: &["leukaemia", "leukemia", "lymphoma", "melanoma", "tumour", "tumor"],
    },
    Usual {
        group: Broad::Circulatory,
        wholes: &[
            "circulatory",
            "cardiovascular",
            "cvd",
            "circulatory_system",
            "circulatory_diseases",
            "diseases_of_the_circulatory_system",
        ],
        parts: &["heart", "ihd", "cerebrovascular", "stroke", "hypertension"],
    },
    Usual {
        group: Broad::Respiratory,
        wholes: &[
            "respiratory",
            "respiratory_system",
            "respiratory_diseases",
            "diseases_of_the_respiratory_system",
        ],
        parts: &["influenza", "pneumonia", "copd", "pneumonitis", "asthma"],
    },
    Usual {
        group: Broad::External,
        wholes: &["external", "external_causes", "injuries", "injury"],
        parts: &["accidents", "accident", "suicide", "homicide"],
    },
    Usual {
        group: Broad::Nervous,
        wholes: &[
            "nervous",
            "nervous_system",
            "mental_nervous",
            "neurological",
            "diseases_of_the_nervous_system",
        ],
        parts: &["alzheimer", "alzheimers", "dementia", "parkinson", "parkinsons"],
    },
    Usual {
        group: Broad::Digestive,
        wholes: &[
            "digestive",
            "digestive_system",
            "digestive_diseases",
            "diseases_of_the_digestive_system",
        ],
        parts: &["liver", "cirrhosis"],
    },
];

/// Words that turn a name into its opposite, as in `non-cancer`.
const NEGATIONS: [&str; 6] = ["non", "not", "except", "excluding", "without", "than"];

impl Broad {
    /// What a preset calls every cause outside the six groups.
    const REST: &str = "outside-the-six-groups";

    /// The group that a name stands for as a whole.
    pub fn named(name: &str) -> Option<Self> {
        if name == Self::REST {
            return Some(Self::Rest);
        }
        let name = fold(name);
        USUAL.iter().find(|usual| usual.wholes.contains(&name.as_str())).map(|usual| usual.group)
    }

    /// The usual names of the six groups.
    pub fn six() -> impl Iterator<Item = &'static str> {
        USUAL.iter().map(|usual| usual.wholes[0])
    }

    /// The group that a cause belongs to, going by its name.
    fn of(cause: &str) -> Self {
        let folded = fold(cause);
        let has = |word: &&str| folded.split('_').any(|part| part == *word);
        let is_part = |usual: &&Usual| usual.wholes.iter().chain(usual.parts).any(has);
        let by_word = USUAL.iter().find(is_part).filter(|_| !NEGATIONS.iter().any(has));
        Self::named(cause).or(by_word.map(|usual| usual.group)).unwrap_or(Self::Rest)
    }
}

impl Dataset {
    /// The makeup of each of `causes`, which `grouping` made of the data's own.
    pub fn makeups(&self, grouping: &Grouping, causes: &[String]) -> Vec<Makeup> {
        let originals = self.causes();
        let renamed = grouping.rename(&originals).unwrap_or_else(|_| originals.clone());
        let of_original = |cause: &String| match self.chapters.get(cause) {
            Some(chapters) if Broad::named(cause).is_none() => {
                chapters.iter().map(|chapter| Broad::of(chapter)).collect()
            }
            _ => vec![Broad::of(cause)],
        };
        let makeup = |cause: &String| {
            let is_named_by_user =
                grouping.groups.iter().any(|(name, _)| names::position(name, &[cause]).is_some());
            if let Some(group) = Broad::named(cause)
                && is_named_by_user
            {
                return Makeup::from([group]);
            }
            let parts = originals.iter().zip(&renamed).filter(|(_, new)| *new == cause);
            parts.flat_map(|(part, _)| of_original(part)).collect()
        };
        causes.iter().map(makeup).collect()
    }
}
