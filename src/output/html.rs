//! A whole report as one page, with no script and nothing to fetch.

use anyhow::Result;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::svg;
use crate::names::Named;
use crate::report::{Finding, Page, Report, Style, Table};
use crate::text::printable;
use crate::typeset::readable;

const STYLE: &str = include_str!("report.css");
/// A table longer than this starts folded, and is not printed unless it is opened.
const MOST_OPEN_ROWS: usize = 240;
const MOST_ROWS: usize = 2000;

fn grid(table: &Table, rows: &[usize]) -> Markup {
    let shown: Vec<_> = table
        .columns
        .iter()
        .enumerate()
        .filter(|(_, column)| column.style() != Style::Hidden)
        .collect();
    let class = |style: Style| (style == Style::Text).then_some("text");
    html! {
        div.scroll {
            table.wide[shown.len() > 12] {
                thead { tr {
                    @for (_, column) in &shown {
                        @let [upper, lower] = column.heading();
                        th class=[class(column.style())] { (upper) @if !upper.is_empty() { br; } (lower) }
                    }
                } }
                tbody {
                    @for row in rows.iter().take(MOST_ROWS).map(|&row| table.rows.get(row)) {
                        tr { @for &(i, column) in &shown { td class=[class(column.style())] { (row[i].show(column.style())) } } }
                    }
                }
            }
        }
    }
}

fn table(page: &Page, table: &Table) -> Markup {
    let rows = table.telling_rows();
    let count = rows.len();
    html! {
        @if count <= MOST_OPEN_ROWS || page.detail {
            (grid(table, &rows))
        } @else {
            details { summary { (count) " rows" } (grid(table, &rows)) }
        }
        @if count < table.rows.len() {
            p.remark { "Rows in which nothing changes are left out." }
        }
        @if count > MOST_ROWS {
            p.remark { "These are the first " (MOST_ROWS) " rows. " code { "--page " (page.id.name()) " --format csv" } " gives all." }
        }
    }
}

/// A page's table, chart and remarks. Its chart is left out if the finding has it.
fn contents(page: &Page, finding: &Finding) -> Result<Markup> {
    let chart = page.figure().filter(|_| finding.stands_for != Some(page.id));
    let chart = chart.map(|chart| svg::draw(&chart, &page.title, &[])).transpose()?;
    Ok(html! {
        @if let Some(rows) = &page.table { (table(page, rows)) }
        @if let Some(chart) = chart { figure { (PreEscaped(chart)) } }
        @for remark in &page.remarks { p.remark { (readable(remark)) } }
    })
}

fn section(page: &Page, finding: &Finding) -> Result<Markup> {
    Ok(html! {
        section id=(page.id.name()) {
            // A chart has its title within it.
            @if page.table.is_some() || page.figure().is_none() { h2 { (readable(&page.title)) } }
            (contents(page, finding)?)
        }
    })
}

/// A page of detail, which is folded and so is not printed unless it is opened.
fn folded(page: &Page, finding: &Finding) -> Result<Markup> {
    Ok(html! {
        details id=(page.id.name()) { summary { (readable(&page.title)) } (contents(page, finding)?) }
    })
}

fn sentences(heading: &str, items: &[String]) -> Markup {
    html! {
        @if !items.is_empty() {
            h2 { (heading) }
            ul { @for item in items { li { (readable(item)) } } }
        }
    }
}

fn assumptions(report: &Report) -> Markup {
    html! {
        section #assumptions {
            @if !report.outline.finding.sentences.is_empty() { h2 { "Assumptions" } }
            dl { @for statement in &report.outline.statements {
                dt { (statement.topic.name()) }
                dd { (readable(&statement.text)) }
            } }
            (sentences("Notes", &report.warnings.notes()))
        }
    }
}

/// The page that is `asked` for is shown open, even if it is a detail or names people.
pub fn write(report: &Report, asked: Option<&Page>, command: &str) -> Result<String> {
    let outline = &report.outline;
    let finding = &outline.finding;
    let title = printable(&outline.title);
    let has_finding = !finding.sentences.is_empty();
    let chart =
        finding.chart.as_ref().map(|chart| svg::draw(chart, &finding.headline, &[])).transpose()?;
    let is_asked = |page: &Page| asked.is_some_and(|asked| asked.id == page.id);
    let is_held = |page: &&Page| {
        let is_in_finding =
            finding.stands_for == Some(page.id) && page.table.is_none() && page.remarks.is_empty();
        !is_in_finding && (!page.is_personal || is_asked(page))
    };
    let (details, main): (Vec<&Page>, Vec<&Page>) =
        outline.pages.iter().filter(is_held).partition(|page| page.detail && !is_asked(page));
    let warnings = report.warnings.to_heed();
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:";
                // Without an icon of its own, a browser would ask for one.
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                h1 { (title) }
                @if !outline.subtitle.is_empty() { p.remark { "Data: " (readable(&outline.subtitle)) } }
                @if has_finding { p #finding { (finding.paragraph()) } } @else { (assumptions(report)) }
                @if let Some(chart) = chart { figure { (PreEscaped(chart)) } }
                @if !warnings.is_empty() { aside { (sentences("Warnings", &warnings)) } }
                @for page in main { (section(page, finding)?) }
                @if !details.is_empty() {
                    section.more { h2 { "More detail" } @for page in details { (folded(page, finding)?) } }
                }
                @if has_finding { (assumptions(report)) }
                footer {
                    h2 { "To reproduce this" }
                    pre { (printable(command)) }
                    p.remark { "Made by decrement " (env!("CARGO_PKG_VERSION")) "." }
                }
            }
        }
    };
    Ok(page.into_string() + "\n")
}
