//! A whole report as one page, with no script and nothing to fetch.

use anyhow::Result;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::svg;
use crate::names::Named;
use crate::report::{Page, Report, Style, Table};
use crate::text::printable;

const STYLE: &str = include_str!("report.css");
/// A table longer than this starts folded, and is not printed unless it is opened.
const MOST_OPEN_ROWS: usize = 60;
const MOST_ROWS: usize = 2000;

fn grid(table: &Table) -> Markup {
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
                    @for row in table.rows.iter().take(MOST_ROWS) {
                        tr { @for &(i, column) in &shown { td class=[class(column.style())] { (row[i].show(column.style())) } } }
                    }
                }
            }
        }
    }
}

fn table(page: &Page, table: &Table) -> Markup {
    let count = table.rows.len();
    html! {
        @if count <= MOST_OPEN_ROWS || !page.detail && count <= 4 * MOST_OPEN_ROWS {
            (grid(table))
        } @else {
            details { summary { (count) " rows" } (grid(table)) }
        }
        @if count > MOST_ROWS {
            p.remark { "These are the first " (MOST_ROWS) " rows. " code { "--page " (page.id.name()) " --format csv" } " gives all." }
        }
    }
}

fn section(page: &Page) -> Result<Markup> {
    let chart = page.figure().map(|chart| svg::draw(&chart, &page.title, &[])).transpose()?;
    Ok(html! {
        section id=(page.id.name()) {
            // A chart has its title within it.
            @if page.table.is_some() || chart.is_none() { h2 { (printable(&page.title)) } }
            @if let Some(rows) = &page.table { (table(page, rows)) }
            @if let Some(chart) = chart { figure { (PreEscaped(chart)) } }
            @for remark in &page.remarks { p.remark { (printable(remark)) } }
        }
    })
}

pub fn write(report: &Report, command: &str) -> Result<String> {
    let outline = &report.outline;
    let title = printable(&outline.title);
    let sections: Vec<Markup> = outline.pages.iter().map(section).collect::<Result<_>>()?;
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
                dl { @for statement in &outline.statements { dt { (statement.topic.name()) } dd { (printable(&statement.text)) } } }
                @if !report.warnings.is_empty() {
                    aside { h2 { "Warnings" } ul { @for warning in report.warnings.sentences() { li { (printable(&warning)) } } } }
                }
                @for part in sections { (part) }
                footer {
                    h2 { "To reproduce this" }
                    pre { (command) }
                    p.remark { "Made by decrement " (env!("CARGO_PKG_VERSION")) "." }
                }
            }
        }
    };
    Ok(page.into_string() + "\n")
}
