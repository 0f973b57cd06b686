//! Every assumption, repair and failure to converge that a user is told of. The wording lives
//! here, and other code goes by the variant.

mod book;
mod caveat;
mod model;
mod repair;
mod unused;
mod weight;

use derive_more::{Display, From};

pub use book::BookNote;
pub use caveat::Caveat;
pub use model::{FitNote, ForecastNote, LogitNote, ProjectionNote};
pub use repair::Repair;
pub use unused::{Flag, Unused, Why};

use crate::engine::table::GraduationNote;

#[derive(Clone, Debug, Display, From, PartialEq)]
pub enum Warning {
    /// How a file as a whole was read, or why one was passed over, in its reader's own words.
    #[from(skip)]
    File(String),
    Repair(Repair),
    Graduation(GraduationNote),
    Caveat(Caveat),
    Unused(Unused),
    Book(BookNote),
    Fit(FitNote),
    Logit(LogitNote),
    Forecast(ForecastNote),
    Projection(ProjectionNote),
    #[display("there is no saved state to resume, so this is the worked example")]
    #[from(skip)]
    NothingToResume,
    #[display(
        "the state cannot be saved, so --resume will not bring it back; s saves a scenario ({_0})"
    )]
    #[from(skip)]
    StateNotSaved(String),
    /// A repair to one of the data's tables, with its population, sex and year.
    #[display("{table}: {repair}")]
    #[from(skip)]
    OfTable {
        table: String,
        repair: Repair,
    },
    /// A warning that holds for one year, sex or pin only.
    #[display("{part}: {warning}")]
    #[from(skip)]
    About {
        part: String,
        warning: Box<Warning>,
    },
    #[display("{first} (and likewise in {more} more tables)")]
    #[from(skip)]
    Repeated {
        first: Box<Warning>,
        more: usize,
    },
}

impl Warning {
    /// The same warning, said of one part. A part with no name is the whole.
    pub fn about(self, part: impl ToString) -> Self {
        let part = part.to_string();
        if part.is_empty() { self } else { Self::About { part, warning: Box::new(self) } }
    }

    /// Whether it says already that it is about `group`, or about one of its tables.
    pub fn names_group(&self, group: &str) -> bool {
        match self {
            Self::OfTable { .. } => true,
            Self::About { part, .. } => part == group,
            Self::Repeated { first, .. } => first.names_group(group),
            _ => false,
        }
    }
}

impl serde::Serialize for Warning {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// Warnings in the order met, each once.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
pub struct Warnings(Vec<Warning>);

impl Warnings {
    /// Those that every one of several answers has, in the order of the first.
    pub fn common_to(answers: &[&Self]) -> Self {
        let mut common = Self::default();
        for warning in answers.iter().take(1).flat_map(|first| first.iter()) {
            if answers.iter().all(|warnings| warnings.contains(warning)) {
                common.push(warning.clone());
            }
        }
        common
    }

    pub fn push(&mut self, warning: impl Into<Warning>) {
        let warning = warning.into();
        if !self.0.contains(&warning) {
            self.0.push(warning);
        }
    }

    pub fn extend<T: Into<Warning>>(&mut self, warnings: impl IntoIterator<Item = T>) {
        for warning in warnings {
            self.push(warning);
        }
    }

    pub fn remove(&mut self, warning: impl Into<Warning>) {
        let warning = warning.into();
        self.0.retain(|known| *known != warning);
    }

    /// Takes back what was said of flags that have turned out to be used.
    pub fn count_as_used(&mut self, used: &[Flag]) {
        for warning in std::mem::take(&mut self.0) {
            match warning {
                Warning::Unused(unused) => self.extend(unused.without(used)),
                other => self.push(other),
            }
        }
    }

    pub fn sentences(&self) -> Vec<String> {
        self.iter().map(Warning::to_string).collect()
    }
}

impl std::ops::Deref for Warnings {
    type Target = [Warning];

    fn deref(&self) -> &[Warning] {
        &self.0
    }
}

impl IntoIterator for Warnings {
    type Item = Warning;
    type IntoIter = std::vec::IntoIter<Warning>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
