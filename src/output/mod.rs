//! Reports as text and as files.

mod sheets;
mod text;

use std::path::Path;

use anyhow::Result;
use serde_json::Value;

use crate::analysis::Answer;
use crate::analysis::fit::LawFit;
use crate::error::refuse;
use crate::names::{Named, named_enum};
use crate::report::Report;
use crate::typeset::Charset;

named_enum! {
    #[derive(Default)]
    pub enum Format ("format") {
        #[default]
        Text = "text" | "txt",
        Csv = "csv",
        Json = "json",
        Xlsx = "xlsx",
        /// A fitted model.
        Toml = "toml",
    }
}

impl Format {
    /// The format that a file's name calls for, if it calls for any.
    pub fn of_path(path: &Path) -> Option<Self> {
        Self::lookup(path.extension()?.to_str()?)
    }
}

/// `page` picks the table for CSV, and the page for text.
pub fn render(
    report: &Report,
    format: Format,
    page: Option<&str>,
    charset: Charset,
) -> Result<Vec<u8>> {
    match format {
        Format::Text => Ok(text::write(report, page, charset)?.into_bytes()),
        Format::Json => {
            let mut document = report.document.to_json()?;
            drop_negative_zeros(&mut document);
            Ok((serde_json::to_string_pretty(&document)? + "\n").into_bytes())
        }
        Format::Xlsx => sheets::to_xlsx(report),
        Format::Csv => {
            let table = match page {
                Some(name) => report.page_named(name)?.table.as_ref(),
                None => report.outline.pages.iter().find_map(|page| page.table.as_ref()),
            };
            match table {
                Some(table) => sheets::to_csv(table),
                None => refuse!(
                    "that page is a chart with no table: choose another page, or the text format"
                ),
            }
        }
        Format::Toml => match report.result::<Answer<LawFit>>() {
            Some(fit) => Ok(fit.model_file()?.into_bytes()),
            None => refuse!(
                "only a fit can be written as .toml: name a .csv, .json, .xlsx or .txt file"
            ),
        },
    }
}

fn drop_negative_zeros(value: &mut Value) {
    match value {
        Value::Number(number) if number.is_f64() && number.as_f64() == Some(0.0) => {
            *value = 0.0.into()
        }
        Value::Array(items) => {
            for item in items {
                drop_negative_zeros(item);
            }
        }
        Value::Object(fields) => {
            for field in fields.values_mut() {
                drop_negative_zeros(field);
            }
        }
        _ => {}
    }
}
