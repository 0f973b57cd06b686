//! A reading written as a scenario file, for the user to edit.

use std::path::Path;

use anyhow::Result;

use super::files::SourceKey;
use super::inspection::Inspection;
use crate::data::Dataset;
use crate::error::refuse;
use crate::input::{NamedColumn, Reading};
use crate::scenario::{DataSettings, Scenario};
use crate::text::printable;

/// One line of a list. A line that is not in force is a comment.
fn entry(value: &str, is_in_force: bool, remark: &str) -> String {
    let mark = if is_in_force { "" } else { "# " };
    let value = toml::Value::from(value);
    format!("    {mark}{value},  # {}\n", printable(remark))
}

fn have_same_tables(first: &Dataset, second: &Dataset) -> bool {
    let mut pairs = first.strata.iter().zip(&second.strata);
    first.strata.len() == second.strata.len()
        && first.unused == second.unused
        && pairs.all(|(one, other)| one.key == other.key && one.table == other.table)
}

impl Inspection {
    /// The roles that were found and not given, each with its evidence.
    fn found_roles(&self, given: &[NamedColumn]) -> Vec<(NamedColumn, String)> {
        let mut found: Vec<(NamedColumn, String)> = Vec::new();
        for column in self.columns.iter().filter(|column| !column.heading.is_empty()) {
            let Some(role) = column.role else { continue };
            let named = NamedColumn { role, heading: column.heading.clone() };
            let mut listed = given.iter().chain(found.iter().map(|(earlier, _)| earlier));
            if listed.all(|earlier| earlier.heading != named.heading) {
                found.push((named, column.evidence.to_string()));
            }
        }
        found
    }

    /// A role that is given can settle more than one that is found, so the roles are in force only
    /// if they give the same tables.
    fn column_list(&self, settings: &DataSettings) -> String {
        let found = self.found_roles(&settings.column);
        let mut stated = settings.clone();
        stated.column.extend(found.iter().map(|(named, _)| named.clone()));
        let read = |settings| SourceKey::new(settings).read(&mut Reading::default());
        let are_safe = match (read(settings), read(&stated)) {
            (Ok(before), Ok(after)) => have_same_tables(&before, &after),
            _ => false,
        };
        let mut text = "\n# What each column holds, as ROLE=HEADING.\ncolumn = [\n".to_owned();
        for given in &settings.column {
            text += &entry(&given.to_string(), true, "given");
        }
        for (named, evidence) in found {
            text += &entry(&named.to_string(), are_safe, &evidence);
        }
        text + "]\n"
    }

    fn label_list(&self, settings: &DataSettings) -> String {
        let mut text = "\n# What each label is read as, as OLD=NEW.\nlabel = [\n".to_owned();
        for given in &settings.label {
            text += &entry(&given.to_string(), true, "given");
        }
        for label in &self.labels {
            if settings.label.iter().all(|given| given.new != label.label) {
                let (meaning, remark) = match &label.meaning {
                    Some(meaning) => (meaning.as_str(), "as understood"),
                    None => ("", "NOT UNDERSTOOD: fill it in"),
                };
                text += &entry(&format!("{}={meaning}", label.name()), false, remark);
            }
        }
        text + "]\n"
    }

    /// The text of a scenario file at `path` that reads the data as they were just read.
    pub fn as_scenario(&self, settings: &DataSettings, path: &Path) -> Result<String> {
        let data = DataSettings { column: Vec::new(), label: Vec::new(), ..settings.clone() };
        let mut scenario = Scenario { data, ..Scenario::default() };
        let mut is_piped_in = false;
        scenario.for_each_file(&mut |name, _| is_piped_in |= name.is_standard_input());
        if is_piped_in {
            refuse!(
                "--save must name the data's file, and standard input has no name: give a file"
            );
        }
        let mut text = "# How these data are read. Edit this file, and give it as DATA.\n\
                        # A line that begins with # changes nothing until the # is removed.\n"
            .to_owned();
        text += &scenario.to_toml_at(path)?;
        text += &self.column_list(settings);
        text += &self.label_list(settings);
        text += "\n# A flag that is named below can be set above, as `per = 1000` stands for --per 1000.\n";
        for decided in &self.decisions {
            text += &format!("# Decided: {} ({})\n", printable(&decided.decision), decided.flag);
        }
        for doubt in &self.doubts {
            text += &format!("# In doubt: {}\n", printable(doubt));
        }
        Ok(text)
    }
}
