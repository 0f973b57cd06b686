//! Reports as text and as files.

mod html;
mod sheets;
mod svg;
mod text;

use std::path::Path;

use anyhow::Result;
use serde_json::Value;
pub use text::EVERY_PAGE;

use crate::analysis::Answer;
use crate::analysis::fit::LawFit;
use crate::error::refuse;
use crate::names::{self, Named, named_enum};
use crate::report::{Chart, Outline, Page, Report, Topic};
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

/// A chart that can stand alone, with what it rests on beneath it.
pub fn captioned(
    outline: &Outline,
    chart: &Chart,
    title: &str,
    remarks: &[String],
) -> Result<String> {
    let stated = outline
        .statements
        .iter()
        .filter(|statement| ![Topic::Causes, Topic::Saved].contains(&statement.topic));
    let mut caption = remarks.to_vec();
    caption.push(
        Vec::from_iter(stated.map(|statement| format!("{}: {}", statement.topic, statement.text)))
            .join("; "),
    );
    Ok(svg::draw(chart, title, &caption)? + "\n")
}

/// The chart of the page that is named, or else the finding's.
fn chart(report: &Report, page: Option<&str>) -> Result<String> {
    let outline = &report.outline;
    if let (None, Some(chart)) = (page, &outline.finding.chart) {
        return captioned(
            outline,
            chart,
            &outline.finding.headline,
            &[outline.finding.paragraph()],
        );
    }
    let drawn = Vec::from_iter(outline.pages.iter().filter(|page| page.figure().is_some()));
    let chosen = match page {
        Some(name) => Some(report.page_named(name)?),
        None => drawn.first().copied(),
    };
    let Some((page, chart)) = chosen.and_then(|page| Some((page, page.figure()?))) else {
        if drawn.is_empty() {
            refuse!("this report has no chart: write it as .html");
        }
        refuse!(
            "that page has no chart: choose {} with --page",
            names::either(&Vec::from_iter(drawn.iter().map(|page| page.id)))
        );
    };
    captioned(outline, &chart, &page.title, &page.remarks)
}

/// `page` picks the table for CSV, the chart for SVG and the page for text, and opens a page in
/// HTML. HTML shows the `command` that gives the report.
pub fn render(
    report: &Report,
    format: Format,
    page: Option<&str>,
    charset: Charset,
    command: &str,
) -> Result<Vec<u8>> {
    match format {
        Format::Html => {
            let asked = page
                .filter(|&name| name != EVERY_PAGE)
                .map(|name| report.page_named(name))
                .transpose()?;
            Ok(html::write(report, asked, command)?.into_bytes())
        }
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
                None => {
                    let is_meant =
                        |page: &&Page| report.outline.for_csv.is_none_or(|id| id == page.id);
                    report
                        .outline
                        .pages
                        .iter()
                        .filter(is_meant)
                        .find_map(|page| page.table.as_ref())
                }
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
