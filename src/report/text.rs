//! Reports as text for people.

use anyhow::Result;

use super::{Chart, Page, Report};
use crate::draw::{self, Look};
use crate::text::{pad, printable, wrap};

/// Sentences and charts are this wide. Tables take what they need.
const WIDTH: usize = 80;
const CHART_HEIGHT: u16 = 18;
const PYRAMID_HEIGHT: u16 = 23;

/// The value of `--page` that asks for every page in full.
const EVERY_PAGE: &str = "all";

impl Report {
    /// The main pages, or the one named, or every page.
    pub fn to_text(&self, page: Option<&str>, look: &Look) -> Result<String> {
        let mut lines = vec![printable(&self.title)];
        for (label, text) in &self.statements {
            let wrapped = wrap(&printable(text), WIDTH - 13).into_iter().enumerate();
            lines.extend(
                wrapped.map(|(i, line)| {
                    format!("  {} {line}", pad(if i == 0 { label } else { "" }, 10))
                }),
            );
        }
        let (shown, rest): (Vec<&Page>, Vec<&Page>) = match page {
            Some(EVERY_PAGE) => (self.pages.iter().collect(), Vec::new()),
            Some(name) => (vec![self.page(name)?], Vec::new()),
            None => self.pages.iter().partition(|page| !page.detail),
        };
        for own in shown {
            lines.extend([String::new(), printable(&own.title)]);
            lines.extend(own.lines(page.is_none(), look));
        }
        if !rest.is_empty() {
            let names: Vec<&str> = rest.iter().map(|page| page.name).collect();
            lines.push(String::new());
            lines.extend(wrap(
                &format!("More with --page: {}, or {EVERY_PAGE}.", names.join(", ")),
                WIDTH,
            ));
        }
        Ok(lines.iter().map(|line| line.trim_end().to_owned() + "\n").collect())
    }
}

impl Page {
    fn lines(&self, digest: bool, look: &Look) -> Vec<String> {
        let mut lines = Vec::new();
        if let Some(table) = &self.table {
            let rows = table
                .digest
                .clone()
                .filter(|_| digest)
                .unwrap_or_else(|| (0..table.rows.len()).collect());
            let grid = table.grid(&rows);
            let line = |i: usize| {
                grid.columns.iter().map(|column| format!("  {}", column[i])).collect::<String>()
            };
            lines.extend((0..grid.heading_lines + rows.len()).map(line));
            if rows.len() < table.rows.len() {
                lines.push(format!(
                    "  ({} of {} rows; --page {} shows all)",
                    rows.len(),
                    table.rows.len(),
                    self.name
                ));
            }
        }
        if let Some(chart) = &self.chart {
            lines.extend(self.table.as_ref().map(|_| String::new()));
            let height =
                if matches!(chart, Chart::Pyramid(_)) { PYRAMID_HEIGHT } else { CHART_HEIGHT };
            lines.extend(
                draw::to_lines(chart, WIDTH as u16, height, look)
                    .into_iter()
                    .filter(|line| !line.is_empty()),
            );
        }
        lines.extend(
            self.remarks
                .iter()
                .flat_map(|remark| wrap(&printable(remark), WIDTH - 2))
                .map(|line| format!("  {line}")),
        );
        lines
    }
}
