//! What each label that runs down says of its rows.

use super::address::{Address, Subject};
use super::axes::Use;
use super::body::{Axis, Body, Written, key_of};
use super::plan::{Guide, Labels, Sense, Spoiler};
use crate::input::evidence::Claim;
use crate::input::grid::Rows;
use crate::input::ledger::Label;
use crate::input::mapping::{Mapping, flag};
use crate::input::reading::Reading;
use crate::input::words::Plain;
use crate::input::words::age::Age;
use crate::input::words::age_pattern::{age_by_pattern, ages_of};
use crate::input::words::cause::is_total;
use crate::input::words::measure::{Meaning, Measure};
use crate::input::words::period::Period;
use crate::input::words::role::{ColumnRole, Sign};
use crate::input::words::sex::{Sexes, named_in};
use crate::names;
use crate::text::clip;

/// A column with more unknown labels than this is not what it was taken for.
const MAX_UNKNOWN: usize = 120;

pub struct LabelReader<'a> {
    pub body: &'a Body,
    pub uses: &'a [Claim<Use>],
    pub rows: &'a Rows<'a>,
    pub mapping: &'a Mapping<'a>,
    /// A column has the exposures, so no row of a cause stands for them.
    pub has_exposure: bool,
    pub labels: Labels,
    pub notes: &'a mut Vec<String>,
}

/// Whether a text is more of a code than of a name.
fn is_code(text: &str) -> bool {
    !text.contains(char::is_lowercase)
        && (text.contains(|c: char| c.is_ascii_digit() || c == '_') || text.len() <= 3)
}

/// One doubt for all the labels of a column that are not understood.
fn doubt_labels(axis: &Axis, role: ColumnRole, unknown: &[&Written]) -> Option<String> {
    let first = unknown.first()?;
    let (kind, stand_in, examples) = match role {
        ColumnRole::Age => {
            ("an age", "AGE", "in whole years up to the limit of 200, such as 0, 1-4 or 85+")
        }
        ColumnRole::Sex => ("a sex", "SEX", "female, male or total"),
        _ => ("a year", "YEAR", "a year such as 2019"),
    };
    let place = format!("line {}, column '{}'", first.line, axis.heading);
    if first.text.is_empty() {
        return Some(format!(
            "{place}: the cell is empty, and so is not {kind}: fill it in on every row"
        ));
    }
    let is_serial = first.text.parse::<u32>().is_ok_and(|serial| serial > 20_000);
    let hint = if is_serial && role == ColumnRole::Age {
        " (it looks like a date that a spreadsheet made of a band such as 1-4)"
    } else {
        ""
    };
    let others = if unknown.len() > 1 {
        format!(", nor are {} more labels", unknown.len() - 1)
    } else {
        String::new()
    };
    let named = unknown.iter().filter(|label| !label.text.is_empty());
    let flags: Vec<String> = named
        .take(if unknown.len() > MAX_UNKNOWN { 1 } else { MAX_UNKNOWN })
        .map(|label| flag("label", &label.text, stand_in))
        .collect();
    Some(format!(
        "{place}: '{}' is not {kind}{hint}{others}: give {}, where {stand_in} is {examples}, or is \
         `ignore` to leave those rows out",
        clip(&first.text, 40),
        flags.join(" ")
    ))
}

impl LabelReader<'_> {
    /// For each label, the texts that go with it on other axes.
    fn beside(&self, axis: usize) -> Vec<Vec<String>> {
        let axes = &self.body.axes;
        let mut found = vec![Vec::new(); axes[axis].labels.len()];
        let others: Vec<&Axis> = (0..axes.len())
            .filter(|&i| self.uses[i].says == Use::Beside(axis))
            .map(|i| &axes[i])
            .collect();
        for row in self.body.rows().filter(|_| !others.is_empty()) {
            let texts = &mut found[axes[axis].at(row)];
            if texts.is_empty() {
                texts.extend(others.iter().map(|other| other.labels[other.at(row)].text.clone()));
                texts.retain(|text| !text.is_empty());
            }
        }
        found
    }

    fn drop_with(&mut self, note: &str) -> Sense {
        self.notes.push(note.to_owned());
        Sense::Dropped
    }

    fn age(&mut self, axis: &Axis, label: &Written, by_pattern: Option<Age>) -> Sense {
        match by_pattern.or_else(|| self.rows.age_in(&label.text, label.line, &axis.heading).ok()) {
            Some(Age::Standardised) => Sense::Dropped,
            Some(age) => Sense::At(Address { age: Some(age), ..Address::default() }),
            None => Sense::Unknown,
        }
    }

    fn sex(&mut self, text: &str, sexes: &Sexes) -> Sense {
        if text.parse::<u8>().is_ok() {
            self.notes
                .push("sexes given as numbers were read as 1 male, 2 female and 3 both".to_owned());
        }
        match sexes.of(text).or_else(|| named_in(&Plain::new(text))) {
            Some(sex) => Sense::At(Address { sex: Some(sex), ..Address::default() }),
            None if Age::parse(text) == Some(Age::Unknown) => {
                self.drop_with("rows of unknown sex were left out")
            }
            None => Sense::Unknown,
        }
    }

    fn year(&mut self, text: &str) -> Sense {
        match Period::parse(text) {
            Some(period) => Sense::At(Address { period: Some(period), ..Address::default() }),
            None if is_total(text) || Age::parse(text) == Some(Age::Total) => {
                self.drop_with("rows for all years together were left out")
            }
            None => Sense::Unknown,
        }
    }

    fn cause(&mut self, label: &Written, mut beside: Vec<String>) -> Sense {
        let mut name = label.text.clone();
        let is_coded = |text: &str| is_code(text) && text.parse::<u32>().is_err();
        // A column headed as the causes can have their codes, and the next their names.
        if let Some(worded) =
            beside.iter_mut().find(|text| !is_code(text)).filter(|_| is_coded(&name))
        {
            std::mem::swap(&mut name, worded);
        }
        let given = beside.iter().chain([&name]).find_map(|text| self.mapping.role(text));
        let meaning = Meaning::of(&name);
        let is_level = meaning.rest.is_empty()
            && name.len() > 1
            && matches!(meaning.measure, Some(Measure::Exposure | Measure::Survivors));
        let subject = match given {
            Some(ColumnRole::Ignore) => return Sense::Dropped,
            Some(ColumnRole::Total | ColumnRole::Deaths) => Subject::AllCauses,
            Some(role) if Measure::of_role(role).is_some() => return Sense::Measure,
            None if is_level && !self.has_exposure => return Sense::Measure,
            None if is_total(&name) && !self.mapping.has(ColumnRole::Total) => Subject::AllCauses,
            _ => self.labels.names.cause(Label {
                name,
                code: beside.iter().find(|text| is_coded(text)).cloned(),
                aliases: beside,
                indent: label.indent,
                is_stated: given == Some(ColumnRole::OneCause),
                ..Label::default()
            }),
        };
        Sense::At(Address { subject: Some(subject), ..Address::default() })
    }

    fn population(&mut self, text: &str, beside: Vec<String>) -> Sense {
        // As in `00 Sweden` and `AT:Austria`.
        let is_coded = |&(code, _): &(&str, &str)| {
            is_code(code) && (text.contains(':') || code.starts_with(|c: char| c.is_ascii_digit()))
        };
        let halves = text.split_once([':', ' ']).filter(is_coded).into_iter();
        let halves = halves.flat_map(|(code, name)| [code, name.trim()]).map(str::to_owned);
        let names = &mut self.labels.names;
        names
            .aliases
            .extend(beside.into_iter().chain(halves).map(|alias| (alias, text.to_owned())));
        Sense::At(Address { population: Some(names.population(text)), ..Address::default() })
    }

    fn of_role(&mut self, i: usize, role: ColumnRole, reading: &mut Reading) -> Vec<Sense> {
        let axis = &self.body.axes[i];
        let sexes = Sexes::among(axis.texts().take(100));
        let ages = if role == ColumnRole::Age {
            ages_of(&Vec::from_iter(axis.texts()))
        } else {
            Vec::new()
        };
        let is_new =
            |(text, age): &(&str, &Option<Age>)| age.is_some() && Age::parse(text) != **age;
        let by_pattern = axis.texts().zip(&ages).find(is_new);
        self.notes.extend(
            by_pattern.and_then(|(text, age)| Some(age_by_pattern(text, &(*age)?.to_string()))),
        );
        let is_section = axis.role.is_some_and(|(_, sign)| sign == Sign::Section);
        let mut senses = Vec::new();
        for (k, (label, beside)) in axis.labels.iter().zip(self.beside(i)).enumerate() {
            let text = &label.text;
            senses.push(match role {
                _ if text.is_empty() && is_section => Sense::At(Address::default()),
                _ if self.rows.options.leaves_out(text) => Sense::Dropped,
                ColumnRole::Age => self.age(axis, label, ages[k]),
                _ if text.is_empty() => Sense::Blank,
                ColumnRole::Sex => self.sex(text, &sexes),
                ColumnRole::Year => self.year(text),
                ColumnRole::Cause => self.cause(label, beside),
                _ => self.population(text, beside),
            });
        }
        let unknown: Vec<usize> =
            (0..senses.len()).filter(|&k| matches!(senses[k], Sense::Unknown)).collect();
        let written: Vec<&Written> = unknown.iter().map(|&k| &axis.labels[k]).collect();
        match doubt_labels(axis, role, &written) {
            // A row of unknown age still shows which table it is in.
            Some(fault) if role == ColumnRole::Age => {
                let keys = unknown.iter().map(|&k| key_of([k])).collect();
                self.labels.spoilers.push(Spoiler { axes: vec![i], keys, fault });
            }
            doubt => reading.doubts(doubt),
        }
        senses
    }

    fn of_choice(&mut self, axis: &Axis, chosen: usize) -> Vec<Sense> {
        let text = &axis.labels[chosen].text;
        let others: Vec<&str> = axis.texts().filter(|other| other != text).collect();
        self.notes.push(format!(
            "the rows with '{text}' under '{}' were read, and not {}; choose others as with {}",
            axis.heading,
            names::list(&others, 3),
            flag("where", &axis.heading, others[0])
        ));
        let sense = |label: usize| {
            if label == chosen { Sense::At(Address::default()) } else { Sense::Dropped }
        };
        (0..axis.labels.len()).map(sense).collect()
    }

    pub fn read(mut self, reading: &mut Reading) -> Labels {
        for (i, axis) in self.body.axes.iter().enumerate() {
            let (role, senses) = match self.uses[i].says {
                Use::Beside(_) | Use::Noise => continue,
                Use::Role(ColumnRole::Measure) => {
                    self.labels.has_measures = true;
                    continue;
                }
                Use::Summed => {
                    self.notes.push(format!("the counts were added up over '{}'", axis.heading));
                    self.labels.summed.push(i);
                    continue;
                }
                Use::Role(role) => (Some(role), self.of_role(i, role, reading)),
                Use::Chosen(chosen) => (None, self.of_choice(axis, chosen)),
            };
            self.labels.guides.push(Guide { axis: i, role, senses });
        }
        self.labels
            .guides
            .sort_by_key(|guide| (guide.role.is_some(), guide.role != Some(ColumnRole::Age)));
        self.labels
    }
}
