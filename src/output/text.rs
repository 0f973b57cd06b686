//! Reports as text for people.

use anyhow::Result;

use crate::draw::{self, Look};
use crate::names::Named;
use crate::report::{Chart, Outline, Page, Report};
use crate::text::printable;
use crate::typeset::{Charset, pad, readable, wrap};

/// Sentences and charts are this wide. Tables take what they need.
const WIDTH: usize = 80;
const CHART_HEIGHT: u16 = 18;
const FINDING_HEIGHT: u16 = 14;
const PYRAMID_HEIGHT: u16 = 23;

/// The value of `--page` that asks for every page in full.
pub const EVERY_PAGE: &str = "all";

/// The finding and the main pages, or the page named, or every page. The assumptions come last.
pub fn write(report: &Report, page: Option<&str>, charset: Charset) -> Result<String> {
    let outline = &report.outline;
    let finding = &outline.finding;
    let mut lines = vec![printable(&outline.title)];
    lines.extend(
        wrap(&readable(&outline.subtitle), WIDTH).into_iter().filter(|line| !line.is_empty()),
    );
    // A report with no finding describes a file, and those statements are its answer.
    let has_finding = !finding.sentences.is_empty();
    if !has_finding {
        lines.extend(statements(outline));
    }
    let shows_finding = has_finding && page.is_none_or(|name| name == EVERY_PAGE);
    if shows_finding {
        lines.push(String::new());
        lines.extend(wrap(&finding.paragraph(), WIDTH));
        if let Some(chart) = &finding.chart {
            lines.push(String::new());
            lines.extend(wrap(&finding.headline, WIDTH));
            lines.extend(chart_lines(chart, FINDING_HEIGHT, charset));
        }
    }

    let (shown, rest): (Vec<&Page>, Vec<&Page>) = match page {
        Some(EVERY_PAGE) => (outline.pages.iter().collect(), Vec::new()),
        Some(name) => (vec![report.page_named(name)?], Vec::new()),
        None => outline.pages.iter().partition(|page| !page.detail),
    };
    for shown_page in shown {
        let is_drawn = shows_finding && finding.stands_for == Some(shown_page.id);
        if !is_drawn || shown_page.table.is_some() {
            lines.extend([String::new(), readable(&shown_page.title)]);
        }
        lines.extend(page_lines(shown_page, page.is_none(), !is_drawn, charset));
    }
    if has_finding {
        lines.extend([String::new(), "Assumptions".to_owned()]);
        lines.extend(statements(outline));
    }
    for note in report.warnings.notes() {
        lines.extend(labelled("note", &note));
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

fn labelled(mut label: &str, text: &str) -> Vec<String> {
    const LABEL_WIDTH: usize = 10;
    let lines = wrap(&readable(text), WIDTH - LABEL_WIDTH - 3);
    lines
        .iter()
        .map(|line| format!("  {} {line}", pad(std::mem::take(&mut label), LABEL_WIDTH)))
        .collect()
}

fn statements(outline: &Outline) -> impl Iterator<Item = String> {
    outline
        .statements
        .iter()
        .flat_map(|statement| labelled(statement.topic.name(), &statement.text))
}

/// `height` is that of a plot. The other kinds take what they need.
fn chart_lines(chart: &Chart, height: u16, charset: Charset) -> impl Iterator<Item = String> {
    let height = match chart {
        Chart::Pyramid(_) => PYRAMID_HEIGHT,
        Chart::Bars(bars) => (bars.bars.len() + 1).clamp(5, PYRAMID_HEIGHT.into()) as u16,
        _ => height,
    };
    draw::to_lines(chart, WIDTH as u16, height, &Look::plain(charset))
        .into_iter()
        .filter(|line| !line.is_empty())
}

fn page_lines(page: &Page, is_digest: bool, has_chart: bool, charset: Charset) -> Vec<String> {
    let mut lines = Vec::new();
    if let Some(table) = &page.table {
        let count = table.rows.len();
        let rows = match &table.digest {
            Some(digest) if is_digest => digest.clone(),
            None if is_digest => table.telling_rows(),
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
    if let Some(chart) = page.chart.as_ref().filter(|chart| has_chart && chart.says_something()) {
        if page.table.is_some() {
            lines.push(String::new());
        }
        lines.extend(chart_lines(chart, CHART_HEIGHT, charset));
    }
    for remark in &page.remarks {
        lines.extend(wrap(&readable(remark), WIDTH - 2).iter().map(|line| format!("  {line}")));
    }
    lines
}
