//! Mortality data as read, and the selections made from it. Nothing here touches a file.

mod broad;
mod causes;
mod coverage;
mod observed;
mod select;

use std::collections::BTreeMap;

pub use broad::{Broad, Makeup};
pub use causes::{Grouping, KnownCause, OTHER, rest_of};
pub use coverage::Coverage;
pub use observed::{Base, Observed, needs_counts};
pub use select::{Populations, Selection};

use crate::engine::parametric::Model;
use crate::names::named_enum;
use crate::sorting;
use crate::span::Span;
use crate::warning::{Repair, Warning, Warnings};

/// The name of the only cause in data that have none.
pub const ALL_CAUSES: &str = "all_causes";

named_enum! {
    /// Whose lives a table counts.
    #[non_exhaustive]
    pub enum Sex ("sex") {
        /// Females.
        Female = "female" | "f" | "females" | "woman" | "women" | "w" | "2" | "femme" | "femmes"
            | "weiblich" | "vrouwen",
        /// Males.
        Male = "male" | "m" | "males" | "man" | "men" | "1" | "homme" | "hommes" | "männlich"
            | "mannen",
        /// Both sexes together.
        Total = "total" | "both" | "all" | "t" | "b" | "3" | "both sexes" | "persons" | "pooled"
            | "btsx",
    }
}

impl Sex {
    pub(crate) fn other(self) -> Option<Self> {
        match self {
            Self::Female => Some(Self::Male),
            Self::Male => Some(Self::Female),
            Self::Total => None,
        }
    }
}

/// What tells one table in a file from the others.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub population: Option<String>,
    pub year: Option<i32>,
    pub sex: Option<Sex>,
}

impl std::fmt::Display for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let parts = [
            self.population.clone(),
            self.sex.map(|sex| sex.to_string()),
            self.year.map(|year| year.to_string()),
        ];
        f.write_str(&parts.into_iter().flatten().collect::<Vec<_>>().join(" "))
    }
}

impl Key {
    /// Puts the key, if it has any parts, before a message.
    pub fn label(&self, message: &str) -> String {
        if *self == Self::default() { message.to_owned() } else { format!("{self}: {message}") }
    }
}

/// One population, sex and year. A fault in it is reported only if it is selected.
#[derive(Clone, Debug)]
pub struct Stratum {
    pub key: Key,
    /// The end of a period of several years, which begins with the key's.
    pub last_year: Option<i32>,
    pub table: Result<Observed, String>,
    pub notes: Vec<Repair>,
}

/// A parametric model with its names.
#[derive(Clone, Debug, PartialEq)]
pub struct NamedModel {
    pub name: String,
    pub causes: Vec<String>,
    pub model: Model,
    /// The ages it was fitted to, outside which it is an extrapolation.
    pub ages: Option<Span>,
}

/// The visible sheets of a workbook.
#[derive(Clone, Debug, Default)]
pub struct Sheets {
    pub names: Vec<String>,
    /// Whether one that was not read has a table too.
    pub has_other_tables: bool,
}

/// The contents of one source: tables, or else models.
#[derive(Clone, Debug, Default)]
pub struct Dataset {
    /// In the order of their keys.
    pub strata: Vec<Stratum>,
    pub models: Vec<NamedModel>,
    pub notes: Vec<String>,
    /// What was done to the source as a whole, where that is the usual thing.
    pub treatments: Vec<Repair>,
    /// The keys of the settings for reading that this source has no use for.
    pub unused: Vec<&'static str>,
    /// For each cause that is known by its ICD-10 codes, the chapters that they fall in.
    pub chapters: BTreeMap<String, Vec<&'static str>>,
    /// The causes that go by other names too, or lie within others.
    pub known: Vec<KnownCause>,
    /// Other names of the populations, each with the one that the keys have.
    pub aliases: Vec<(String, String)>,
    pub sheets: Sheets,
    /// Lives leave it in other ways than by death.
    pub is_service_table: bool,
    pub built_in: bool,
    pub synthetic: bool,
}

impl Dataset {
    /// How the source as a whole was read.
    pub fn warnings(&self) -> Warnings {
        let mut warnings = Warnings::default();
        warnings.extend(self.notes.iter().cloned().map(Warning::File));
        warnings.extend(self.treatments.iter().cloned());

        warnings
    }

    /// All that is known of the source, but for its tables.
    pub fn without_tables(&self) -> Self {
        Self {
            strata: Vec::new(),
            models: Vec::new(),
            notes: self.notes.clone(),
            treatments: self.treatments.clone(),
            unused: self.unused.clone(),
            chapters: self.chapters.clone(),
            known: self.known.clone(),
            aliases: self.aliases.clone(),
            sheets: self.sheets.clone(),
            ..*self
        }
    }

    /// Every cause in any table or model, each once.
    pub fn causes(&self) -> Vec<String> {
        let tables = self.strata.iter().filter_map(|stratum| stratum.table.as_ref().ok());
        let lists =
            tables.map(|table| &table.causes).chain(self.models.iter().map(|model| &model.causes));
        let mut lists: Vec<&Vec<String>> = lists.collect();
        // Most tables have the same causes as the one before.
        lists.dedup();
        sorting::distinct(lists.into_iter().flatten().cloned().collect())
    }

    /// The populations, or the models' names.
    pub fn populations(&self) -> Vec<String> {
        let mut names: Vec<&String> =
            self.strata.iter().filter_map(|stratum| stratum.key.population.as_ref()).collect();
        names.dedup();
        names.into_iter().chain(self.models.iter().map(|model| &model.name)).cloned().collect()
    }

    /// The sexes that have tables, the total among them.
    pub fn sexes(&self) -> Vec<Sex> {
        self.distinct(&[], |key| key.sex)
    }

    /// Whether any table is of females or of males alone.
    pub fn is_by_sex(&self) -> bool {
        self.sexes().iter().any(|&sex| sex != Sex::Total)
    }

    pub fn has_both_sexes(&self) -> bool {
        let sexes = self.sexes();
        sexes.contains(&Sex::Female) && sexes.contains(&Sex::Male)
    }

    /// The years that have tables, in any population.
    pub fn years(&self) -> Vec<i32> {
        self.distinct(&[], |key| key.year)
    }

    /// Whether a population must be named. Built-in data and models start on their first.
    pub fn needs_choice(&self) -> bool {
        !self.built_in && self.models.is_empty() && self.populations().len() > 1
    }

    /// The distinct values of part of the key, within some populations or in all.
    pub fn distinct<T: Ord>(
        &self,
        populations: &[String],
        part: impl Fn(&Key) -> Option<T>,
    ) -> Vec<T> {
        let within = |key: &&Key| {
            populations.is_empty()
                || key.population.as_ref().is_some_and(|name| populations.contains(name))
        };
        let keys = self.strata.iter().map(|stratum| &stratum.key).filter(within);
        sorting::distinct(keys.filter_map(part).collect())
    }
}
