//! Results as pages of tables and charts, which can be written in any format or shown in a tab.

mod chart;
mod export;
mod table;
mod text;

use anyhow::Result;
use serde_json::{Map, Value, json};

pub use chart::{Chart, Fan, HeatMap, Plot, Pyramid, Series};
pub use export::Format;
pub(crate) use table::row;
pub use table::{Cell, Column, Style, Table};

use crate::names;

/// The version of the JSON documents.
const SCHEMA: u32 = 1;

#[derive(Clone, Debug, Default)]
pub struct Page {
    /// Its key in JSON, and its name for `--page`.
    pub name: &'static str,
    pub title: String,
    pub table: Option<Table>,
    pub chart: Option<Chart>,
    /// Sentences that go with it.
    pub remarks: Vec<String>,
    /// Left out of text unless it is asked for.
    pub detail: bool,
    /// Its table is another view of an earlier page's, so JSON and xlsx leave it out.
    pub repeats: bool,
}

impl Page {
    pub fn new(name: &'static str, title: impl Into<String>) -> Self {
        Self { name, title: title.into(), ..Self::default() }
    }

    pub fn table(self, table: Table) -> Self {
        Self { table: Some(table), ..self }
    }

    pub fn chart(self, chart: impl Into<Chart>) -> Self {
        Self { chart: Some(chart.into()), ..self }
    }

    pub fn remarks(mut self, remarks: impl IntoIterator<Item = String>) -> Self {
        self.remarks.extend(remarks);
        self
    }

    pub fn detail(self) -> Self {
        Self { detail: true, ..self }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Report {
    pub title: String,
    /// The data and assumptions, as labelled lines.
    pub statements: Vec<(&'static str, String)>,
    /// The first with a table is what CSV holds.
    pub pages: Vec<Page>,
    pub warnings: Vec<String>,
    /// A fitted model, as a file that can be opened as DATA.
    pub model_file: Option<String>,
    /// The JSON fields other than the pages' tables.
    fields: Map<String, Value>,
}

impl Report {
    pub fn new(title: &str) -> Self {
        Self { title: title.to_owned(), ..Self::default() }
    }

    /// Adds a line about the assumptions, or replaces the one with this label.
    pub fn state(&mut self, label: &'static str, text: String) {
        match self.statements.iter_mut().find(|statement| statement.0 == label) {
            Some(statement) => statement.1 = text,
            None => self.statements.push((label, text)),
        }
    }

    /// Drops the lines about assumptions that play no part.
    pub fn omit(&mut self, labels: &[&str]) {
        self.statements.retain(|statement| !labels.contains(&statement.0));
    }

    pub fn warn(&mut self, warnings: impl IntoIterator<Item = impl ToString>) {
        for warning in warnings {
            let warning = warning.to_string();
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    pub fn set(&mut self, key: &str, value: Value) {
        self.fields.insert(key.to_owned(), value);
    }

    /// Sets every field of a JSON object.
    pub fn set_all(&mut self, object: Value) {
        if let Value::Object(fields) = object {
            self.fields.extend(fields);
        }
    }

    pub fn page(&self, name: &str) -> Result<&Page> {
        Ok(&self.pages[names::find(
            "page",
            name,
            &self.pages.iter().map(|page| page.name).collect::<Vec<_>>(),
        )?])
    }

    pub fn to_json(&self) -> Value {
        let mut document = Map::new();
        document.insert("schema".to_owned(), json!(SCHEMA));
        document.insert("warnings".to_owned(), json!(self.warnings));
        document.extend(self.fields.clone());
        for page in &self.pages {
            if let Some(table) = page.table.as_ref().filter(|_| !page.repeats) {
                document.entry(page.name).or_insert_with(|| table.to_json());
            }
        }
        document.into()
    }
}
