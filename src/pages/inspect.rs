//! The pages of `inspect`.

use std::sync::Arc;

use crate::analysis::SCHEMA;
use crate::names::list;
use crate::report::{Outline, Page, PageId, Report, Table, Topic};
use crate::study::Inspection;

pub const NONE_NAMED: &str = "none named";

#[derive(serde::Serialize)]
struct Document {
    schema: u32,
    #[serde(flatten)]
    inspection: Inspection,
}

/// A list by its two ends, if it is long.
fn ends(items: &[impl ToString], what: &str) -> String {
    let texts: Vec<String> = items.iter().map(ToString::to_string).collect();
    match &texts[..] {
        [] => NONE_NAMED.to_owned(),
        [first, second, _, _, _, .., last] => {
            format!("{first}, {second} ... {last} ({} {what})", texts.len())
        }
        all => all.join(", "),
    }
}

pub fn report(source: &str, inspection: Inspection) -> Report {
    let Inspection {
        layout,
        populations,
        sexes,
        years,
        ages,
        causes,
        columns,
        decisions,
        doubts,
        ..
    } = &inspection;
    let mut outline = Outline { title: format!("How {source} is read"), ..Outline::default() };
    outline.state(Topic::Layout, layout);
    outline.state(Topic::Populations, ends(populations, "in all"));
    outline.state(Topic::Sexes, ends(sexes, "in all"));
    outline.state(Topic::Years, ends(years, "years"));
    outline.state(Topic::Ages, ends(ages, "labels"));
    outline.state(
        Topic::Causes,
        if causes.is_empty() { NONE_NAMED.to_owned() } else { list(causes, 12) },
    );
    let table = Table::of(columns)
        .label("heading", |own| own.heading.clone())
        .label("role", |own| own.role.clone())
        .label("reason", |own| own.reason.clone());
    let remark = "Change a role with --column ROLE=HEADING, and keep only some rows with --where HEADING=VALUE.";
    outline.pages.push(Page::new(PageId::Columns, "Columns").table(table).remark(remark));
    if !decisions.is_empty() {
        let table = Table::of(decisions)
            .label("decision", |own| own.decision.clone())
            .label("flag", |own| own.flag.clone());
        outline.pages.push(Page::new(PageId::Decisions, "Decisions").table(table));
    }
    if !doubts.is_empty() {
        let numbered = doubts.iter().zip(1..).map(|(doubt, i)| format!("({i}) {doubt}"));
        outline.pages.push(Page::new(PageId::Doubts, "Why it would be refused").remarks(numbered));
    }
    let warnings = inspection.warnings.clone();
    Report { outline, warnings, document: Arc::new(Document { schema: SCHEMA, inspection }) }
}
