//! Where a figure belongs: its population, sex, year, age and cause.

use crate::data::Sex;
use crate::input::ledger::Label;
use crate::input::words::age::Age;
use crate::input::words::identity;
use crate::input::words::period::Period;

/// What deaths are of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    AllCauses,
    /// A position in [`Names::causes`].
    Cause(usize),
}

/// As much of an address as one label gives.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Address {
    /// A position in [`Names::populations`].
    pub population: Option<usize>,
    pub sex: Option<Sex>,
    pub period: Option<Period>,
    pub age: Option<Age>,
    pub subject: Option<Subject>,
}

impl Address {
    /// This, with what it lacks taken from one that is further from the figure.
    #[inline]
    pub fn or(&self, further: &Self) -> Self {
        Self {
            population: self.population.or(further.population),
            sex: self.sex.or(further.sex),
            period: self.period.or(further.period),
            age: self.age.or(further.age),
            subject: self.subject.or(further.subject),
        }
    }

    pub fn cause(&self) -> Option<usize> {
        if let Some(Subject::Cause(cause)) = self.subject { Some(cause) } else { None }
    }
}

/// The populations and causes of one table of a file.
#[derive(Default)]
pub struct Names {
    pub populations: Vec<String>,
    /// Other names of the populations, each with its own.
    pub aliases: Vec<(String, String)>,
    pub causes: Vec<Label>,
    positions: std::collections::HashMap<(bool, String), usize>,
}

impl Names {
    pub fn population(&mut self, name: &str) -> usize {
        let position =
            *self.positions.entry((false, identity(name))).or_insert(self.populations.len());
        if position == self.populations.len() {
            self.populations.push(name.to_owned());
        }
        position
    }

    pub fn cause(&mut self, label: Label) -> Subject {
        let position =
            *self.positions.entry((true, identity(&label.name))).or_insert(self.causes.len());
        if position == self.causes.len() {
            self.causes.push(label);
        }
        Subject::Cause(position)
    }
}
