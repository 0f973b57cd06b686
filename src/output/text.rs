//! Reports as text for people.

use anyhow::Result;

use crate::draw::{self, Look};
use crate::names::Named;
use crate::report::{Chart, Page, Report};
use crate::text::printable;
use crate::typeset::{Charset, pad, wrap};

/// Sentences and charts are this wide. Tables take what they need.
const WIDTH: usize = 80;
const CHART_HEIGHT: u16 = 18;
const PYRAMID_HEIGHT: u16 = 23;

/// The value of `--page` that asks for every page in full.
const EVERY_PAGE: &str = "all";

/// The main pages, or the one named, or every page.
pub fn write(report: &Report, page: Option<&str>, charset: Charset) -> Result<String> {
    const LABEL_WIDTH: usize = 10;
    let outline = &report.outline;
    let mut lines = vec![printable(&outline.title)];
    for statement in &outline.statements {
        let mut label = statement.topic.name();
        for line in wrap(&printable(&statement.text), WIDTH - LABEL_WIDTH - 3) {
            lines.push(format!("  {} {line}", pad(std::mem::take(&mut label), LABEL_WIDTH)));
        }
    }
    let (shown, rest): (Vec<&Page>, Vec<&Page>) = match page {
        Some(EVERY_PAGE) => (outline.pages.iter().collect(), Vec::new()),
        Some(name) => (vec![report.page_named(name)?], Vec::new()),
        None => outline.pages.iter().partition(|page| !page.detail),
    };
    for shown_page in shown {
        lines.extend([String::new(), printable(&shown_page.title)]);
        lines.extend(page_lines(shown_page, page.is_none(), charset));
    }
    if !rest.is_empty() {
        let names: Vec<&str> = rest.iter().map(|page| page.id.name()).collect();
        lines.push(String::new());
        lines.extend(wrap(
            &format!("More with --page: {}, or {EVERY_PAGE}.", names.join(", ")),
            WIDTH,
        ));
    }
    Ok(lines.iter().map(|line| charset.encode(line.trim_end()) + "\n").collect())
}

fn page_lines(page: &Page, is_digest: bool, charset: Charset) -> Vec<String> {
    let mut lines = Vec::new();
    if let Some(table) = &page.table {
        let count = table.rows.len();
        let rows = match &table.digest {
            Some(digest) if is_digest => digest.clone(),
            _ => (0..count).collect(),
        };
        let grid = table.grid_in(&rows, charset);
        for i in 0..grid.heading_lines + rows.len() {
            lines.push(grid.columns.iter().map(|column| format!("  {}", column[i])).collect());
        }
        if rows.len() < count {
            lines.push(format!("  ({} of {count} rows; --page {} shows all)", rows.len(), page.id));
        }
    }
    if let Some(chart) = &page.chart {
        if page.table.is_some() {
            lines.push(String::new());
        }
        let height = match chart {
            Chart::Pyramid(_) => PYRAMID_HEIGHT,
            Chart::Bars(bars) => (bars.bars.len() + 1).clamp(5, PYRAMID_HEIGHT.into()) as u16,
            _ => CHART_HEIGHT,
        };
        let drawn = draw::to_lines(chart, WIDTH as u16, height, &Look::plain(charset));
        lines.extend(drawn.into_iter().filter(|line| !line.is_empty()));
    }
    for remark in &page.remarks {
        lines.extend(wrap(&printable(remark), WIDTH - 2).iter().map(|line| format!("  {line}")));
    }
    lines
}
