//! Writing a report where the output flags say.

use std::path::Path;

use anyhow::Result;

use super::arguments::Output;
use super::console::Console;
use crate::error::refuse;
use crate::names::Named;
use crate::output::{EVERY_PAGE, Format, render};
use crate::report::Report;
use crate::warning::{Unused, Why};

impl Output {
    pub fn chosen_format(&self) -> Format {
        let by_name = self.output.as_deref().and_then(Format::of_path);
        by_name
            .filter(|&format| format == Format::Xlsx)
            .or(self.format)
            .or(by_name)
            .unwrap_or_default()
    }

    pub fn unused(&self) -> Vec<Unused> {
        let format = self.chosen_format();
        let mut notes = Vec::new();
        let takes_page = match format {
            Format::Text | Format::Csv | Format::Svg => true,
            Format::Html => self.page.as_deref() != Some(EVERY_PAGE),
            Format::Json | Format::Xlsx | Format::Toml => false,
        };
        if self.page.is_some() && !takes_page {
            notes.extend(Unused::of(vec![Self::PAGE], Why::EveryPage));
        }
        if self.format.is_some_and(|given| given != format) {
            notes.extend(Unused::of(vec![Self::FORMAT], Why::Workbook));
        }
        notes
    }
}

/// `command` gives the same report.
pub fn write(report: &Report, command: &str, output: &Output, console: &Console) -> Result<()> {
    let format = output.chosen_format();
    let is_old_workbook = |path: &&Path| {
        path.extension().is_some_and(|extension| {
            ["xls", "ods"].iter().any(|old| extension.eq_ignore_ascii_case(old))
        })
    };
    if let Some(path) = output.output.as_deref().filter(is_old_workbook) {
        refuse!("{}: workbooks are written as xlsx only, so end the name in .xlsx", path.display());
    }
    if format == Format::Xlsx && output.output.is_none() {
        refuse!("a workbook cannot go to standard output: give --output FILE.xlsx");
    }
    let bytes = render(report, format, output.page.as_deref(), console.charset, command)?;
    console.deliver(&bytes, output.output.as_deref())?;
    if format == Format::Csv {
        // CSV has no room for these.
        for statement in &report.outline.statements {
            console.tell(statement.topic.name(), &statement.text);
        }
    }
    if ![Format::Text, Format::Html, Format::Xlsx].contains(&format) {
        for note in report.warnings.notes() {
            console.tell("note", &note);
        }
    }
    for warning in report.warnings.to_heed() {
        console.tell("warning", &warning);
    }
    Ok(())
}
