//! Reports as text and as files.

mod html;
mod sheets;
mod svg;
mod text;

use std::path::Path;

use anyhow::Result;
use serde_json::Value;

use crate::analysis::Answer;
use crate::analysis::fit::LawFit;
use crate::error::refuse;
use crate::names::{self, Named, named_enum};
use crate::report::{Report, Topic};
use crate::typeset::Charset;

named_enum! {
    #[derive(Default)]
    pub enum Format ("format") {
        #[default]
        Text = "text" | "txt",
        Csv = "csv",
        Json = "json",
        Xlsx = "xlsx",
        Html = "html" | "htm",
        Svg = "svg",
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

/// One chart that can stand alone, with what it rests on beneath it.
fn chart(report: &Report, page: Option<&str>) -> Result<String> {
    let pages = &report.outline.pages;
    let drawn: Vec<&str> =
        pages.iter().filter(|page| page.figure().is_some()).map(|page| page.id.name()).collect();
    let chosen = match page {
        Some(name) => Some(report.page_named(name)?),
        None => pages
            .iter()
            .find(|page| page.chart.is_some())
            .or(pages.iter().find(|page| page.figure().is_some())),
    };
    let Some((page, chart)) = chosen.and_then(|page| Some((page, page.figure()?))) else {
        if drawn.is_empty() {
            refuse!("this report has no chart: write it as .html");
        }
        refuse!("that page has no chart: choose {} with --page", names::either(&drawn));
    };
    let stated =
        report.outline.statements.iter().filter(|statement| statement.topic != Topic::Causes);
    let mut caption = vec![
        Vec::from_iter(stated.map(|statement| format!("{}: {}", statement.topic, statement.text)))
            .join("; "),
    ];
    caption.extend(page.remarks.iter().cloned());
    Ok(svg::draw(&chart, &page.title, &caption)? + "\n")
}

/// `page` picks the table for CSV, the chart for SVG, and the page for text. HTML shows the
/// `command` that gives the report.
pub fn render(
    report: &Report,
    format: Format,
    page: Option<&str>,
    charset: Charset,
    command: &str,
) -> Result<Vec<u8>> {
    match format {
        Format::Html => Ok(html::write(report, command)?.into_bytes()),
        Format::Svg => Ok(chart(report, page)?.into_bytes()),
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
                "only a fit can be written as .toml: name a .html, .svg, .csv, .json, .xlsx or .txt file"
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
