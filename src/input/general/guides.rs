//! What each label that runs down says of its rows.

use super::address::{Address, Names, Subject};
use super::axes::Use;
use super::body::{Axis, Body, Written};
use crate::input::grid::Rows;
use crate::input::ledger::{Label, left_out};
use crate::input::mapping::{Mapping, flag};
use crate::input::words::Plain;
use crate::input::words::age::Age;
use crate::input::words::cause::{is_part, is_total};
use crate::input::words::measure::{Meaning, Measure};
use crate::input::words::period::Period;
use crate::input::words::role::{ColumnRole, Sign};
use crate::input::words::sex::{Sexes, named_in};
use crate::names;

pub enum Says {
    At(Address),
    /// The row has no deaths, but the exposure or the like that its label names.
    Measure,
    Dropped,
    /// No fault in a row for all ages.
    Blank,
    Fault(String),
}

pub struct Guide {
    pub axis: usize,
    pub says: Vec<Says>,
}

pub struct Guides<'a> {
    pub body: &'a Body,
    pub uses: &'a [Use],
    pub rows: &'a Rows<'a>,
    pub mapping: &'a Mapping<'a>,
    pub names: &'a mut Names,
    pub notes: &'a mut Vec<String>,
}

/// Whether a text is more of a code than of a name.
fn is_code(text: &str) -> bool {
    !text.contains(char::is_lowercase)
        && (text.contains(|c: char| c.is_ascii_digit() || c == '_') || text.len() <= 3)
}

fn fault(axis: &Axis, label: &Written, problem: &str) -> Says {
    Says::Fault(format!(
        "line {}, column '{}': '{}' {problem}",
        label.line,
        axis.heading,
        crate::text::clip(&label.text, 40)
    ))
}

impl Guides<'_> {
    fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    /// For each label, the texts that go with it on other axes.
    fn beside(&self, axis: usize) -> Vec<Vec<String>> {
        let axes = &self.body.axes;
        let mut found = vec![Vec::new(); axes[axis].labels.len()];
        let others: Vec<&Axis> = (0..axes.len())
            .filter(|&i| self.uses[i] == Use::Beside(axis))
            .map(|i| &axes[i])
            .collect();
        for row in self.body.rows().filter(|_| !others.is_empty()) {
            let own = &mut found[axes[axis].at(row)];
            if own.is_empty() {
                own.extend(
                    others
                        .iter()
                        .map(|other| other.labels[other.at(row)].text.clone())
                        .filter(|text| !text.is_empty()),
                );
            }
        }
        found
    }

    fn sex(&mut self, axis: &Axis, label: &Written, sexes: &Sexes) -> Says {
        let text = &label.text;
        if text.parse::<u8>().is_ok() {
            self.note("sexes given as numbers were read as 1 male, 2 female and 3 both".to_owned());
        }
        match sexes.of(text).or_else(|| named_in(&Plain::new(text))) {
            Some(sex) => Says::At(Address { sex: Some(sex), ..Address::default() }),
            None if Age::parse(text) == Some(Age::Unknown) => {
                self.note("rows of unknown sex were left out".to_owned());
                Says::Dropped
            }
            None => fault(axis, label, "is not a sex: write female, male or total"),
        }
    }

    fn year(&mut self, axis: &Axis, label: &Written) -> Says {
        match Period::parse(&label.text) {
            Some(period) => Says::At(Address { period: Some(period), ..Address::default() }),
            None if is_total(&label.text) || Age::parse(&label.text) == Some(Age::Total) => {
                self.note("rows for all years together were left out".to_owned());
                Says::Dropped
            }
            None => fault(axis, label, "is not a year: write one such as 2019 on every row"),
        }
    }

    fn cause(&mut self, label: &Written, mut beside: Vec<String>) -> Says {
        let mut name = label.text.clone();
        // A column headed as the causes can have their codes, and the next their names.
        if let Some(worded) = beside
            .iter_mut()
            .find(|own| !is_code(own))
            .filter(|_| is_code(&name) && name.parse::<u32>().is_err())
        {
            std::mem::swap(&mut name, worded);
        }
        let given = beside.iter().chain([&name]).find_map(|text| self.mapping.role(text));
        let meaning = Meaning::of(&name);
        let is_level = meaning.rest.is_empty()
            && name.len() > 1
            && matches!(meaning.measure, Some(Measure::Exposure | Measure::Survivors));
        let subject = match given {
            Some(ColumnRole::Ignore) => return Says::Dropped,
            Some(ColumnRole::Total | ColumnRole::Deaths) => Subject::AllCauses,
            Some(role) if Measure::of_role(role).is_some() => return Says::Measure,
            None if is_level => return Says::Measure,
            None if is_part(&name) => {
                self.note(left_out(&name));
                return Says::Dropped;
            }
            None if is_total(&name) && !self.mapping.has(ColumnRole::Total) => Subject::AllCauses,
            _ => {
                let code =
                    beside.iter().find(|own| is_code(own) && own.parse::<u32>().is_err()).cloned();
                let is_stated = given == Some(ColumnRole::OneCause);
                self.names.cause(Label {
                    name,
                    code,
                    aliases: beside,
                    indent: label.indent,
                    is_stated,
                    codes: None,
                })
            }
        };
        Says::At(Address { subject: Some(subject), ..Address::default() })
    }

    fn population(&mut self, label: &Written, beside: Vec<String>) -> Says {
        // As in `00 Sweden` and `AT:Austria`.
        let halves = label.text.split_once([':', ' ']).filter(|own| {
            is_code(own.0)
                && (label.text.contains(':') || own.0.starts_with(|c: char| c.is_ascii_digit()))
        });
        let halves = halves.into_iter().flat_map(|own| [own.0, own.1.trim()]).map(str::to_owned);
        self.names
            .aliases
            .extend(beside.into_iter().chain(halves).map(|alias| (alias, label.text.clone())));
        Says::At(Address {
            population: Some(self.names.population(&label.text)),
            ..Address::default()
        })
    }

    fn of_role(&mut self, i: usize, role: ColumnRole) -> Vec<Says> {
        let axis = &self.body.axes[i];
        let sexes = Sexes::among(axis.texts().take(100));
        let is_section = axis.role.is_some_and(|own| own.1 == Sign::Section);
        let mut says = Vec::new();
        for (label, beside) in axis.labels.iter().zip(self.beside(i)) {
            says.push(match role {
                _ if label.text.is_empty() && is_section => Says::At(Address::default()),
                _ if label.text.is_empty() && role != ColumnRole::Age => Says::Blank,
                ColumnRole::Age => match self.rows.age_in(&label.text, label.line, &axis.heading) {
                    Ok(Age::Standardised) => Says::Dropped,
                    Ok(age) => Says::At(Address { age: Some(age), ..Address::default() }),
                    Err(fault) => Says::Fault(fault.to_string()),
                },
                ColumnRole::Sex => self.sex(axis, label, &sexes),
                ColumnRole::Year => self.year(axis, label),
                ColumnRole::Cause => self.cause(label, beside),
                _ => self.population(label, beside),
            });
        }
        says
    }

    /// The guides of the axes that are used, the ages' first.
    pub fn all(mut self) -> Vec<Guide> {
        let mut guides = Vec::new();
        for (i, axis) in self.body.axes.iter().enumerate() {
            let says = match self.uses[i] {
                Use::Role(ColumnRole::Measure) | Use::Beside(_) | Use::Noise => continue,
                Use::Role(role) => self.of_role(i, role),
                Use::Summed => {
                    self.note(format!("the counts were added up over '{}'", axis.heading));
                    continue;
                }
                Use::Chosen(chosen) => {
                    let others: Vec<&str> =
                        axis.texts().filter(|own| *own != axis.labels[chosen].text).collect();
                    self.note(format!(
                        "the rows with '{}' under '{}' were read, and not {}; choose others as \
                         with {}",
                        axis.labels[chosen].text,
                        axis.heading,
                        names::list(&others, 3),
                        flag("where", &axis.heading, others[0])
                    ));
                    (0..axis.labels.len())
                        .map(|own| {
                            if own == chosen { Says::At(Address::default()) } else { Says::Dropped }
                        })
                        .collect()
                }
            };
            guides.push(Guide { axis: i, says });
        }
        guides.sort_by_key(|own| {
            (
                !matches!(self.uses[own.axis], Use::Chosen(_)),
                self.uses[own.axis] != Use::Role(ColumnRole::Age),
            )
        });
        guides
    }
}
