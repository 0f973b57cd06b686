//! The pages of `inspect`.

use std::sync::Arc;

use crate::analysis::SCHEMA;
use crate::input::{ColumnReading, Decision};
use crate::names::list;
use crate::report::{Outline, Page, PageId, Report, Table, Topic};
use crate::study::Inspection;

#[derive(serde::Serialize)]
struct Document {
    schema: u32,
    #[serde(flatten)]
    inspection: Inspection,
}

/// A list by its two ends, if it is long.
fn ends(items: &[impl ToString], what: &str) -> Option<String> {
    let texts: Vec<String> = items.iter().map(ToString::to_string).collect();
    Some(match &texts[..] {
        [] => return None,
        [first, second, _, _, _, .., last] => {
            format!("{first}, {second} ... {last} ({} {what})", texts.len())
        }
        all => all.join(", "),
    })
}

/// What the file has of each kind, if it names any.
pub fn contents(inspection: &Inspection) -> [(Topic, Option<String>); 5] {
    let Inspection { populations, sexes, years, ages, causes, .. } = inspection;
    [
        (Topic::Populations, ends(populations, "in all")),
        (Topic::Sexes, ends(sexes, "in all")),
        (Topic::Years, ends(years, "years")),
        (Topic::Ages, ends(ages, "labels")),
        (Topic::Causes, (!causes.is_empty()).then(|| list(causes, 12))),
    ]
}

pub fn decisions_table(decisions: &[Decision]) -> Table {
    Table::of(decisions)
        .label("decision", |row| row.decision.clone())
        .label("flag", |row| row.flag.clone())
        .into()
}

pub fn report(source: &str, inspection: Inspection) -> Report {
    let Inspection { layout, columns, labels, decisions, doubts, .. } = &inspection;
    let mut outline = Outline { title: format!("How {source} is read"), ..Outline::default() };
    outline.state(Topic::Layout, layout);
    for (topic, text) in contents(&inspection) {
        outline.state(topic, text.as_deref().unwrap_or("none named"));
    }
    let table = Table::of(columns)
        .label("heading", |column| column.heading.clone())
        .label("role", |column| ColumnReading::name_of(column.role))
        .label("reason", |column| column.evidence.reason)
        .label("strength", |column| column.evidence.strength)
        .label("saw", |column| column.evidence.saw.clone())
        .label("holds", |column| column.holds.clone());
    let remark = "Change a role with --column ROLE=HEADING, and keep only some rows with --where HEADING=VALUE.";
    outline.pages.push(Page::new(PageId::Columns, "Columns").table(table).remark(remark));
    if !labels.is_empty() {
        let table = Table::of(labels)
            .label("column", |row| row.column.clone())
            .label("label", |row| row.label.clone())
            .label("meaning", |row| row.shown_meaning())
            .digest(|i, row| i < 3 || row.meaning.as_ref() != Some(&row.label));
        let remark = "Change a meaning with --label OLD=NEW, and leave its rows out with --label OLD=ignore.";
        outline.pages.push(Page::new(PageId::Labels, "Labels").table(table).remark(remark));
    }
    if !decisions.is_empty() {
        outline
            .pages
            .push(Page::new(PageId::Decisions, "Decisions").table(decisions_table(decisions)));
    }
    if !doubts.is_empty() {
        let numbered = doubts.iter().zip(1..).map(|(doubt, i)| format!("({i}) {doubt}"));
        outline.pages.push(Page::new(PageId::Doubts, "Why it would be refused").remarks(numbered));
    }
    let warnings = inspection.warnings.clone();
    Report { outline, warnings, document: Arc::new(Document { schema: SCHEMA, inspection }) }
}
