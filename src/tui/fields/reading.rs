//! The rows that say how a file is read: each column's role, the settings, and each label's meaning.

use super::editor::{Change, Editor, Field};
use super::questions::or_none;
use super::settings::FieldContext;
use crate::input::{ColumnReading, ColumnRole, LabelReading, NamedColumn, Relabel};
use crate::names::Named;
use crate::scenario::DataSettings;
use crate::text::clip;

const LABEL_WIDTH: usize = 24;

pub fn reading(context: &FieldContext<'_>) -> Vec<Field> {
    let columns = context.reading.columns.iter().filter(|column| !column.heading.is_empty());
    let mut fields = settings(context);
    fields.extend(columns.map(role));
    fields.extend(context.reading.labels.iter().map(|label| meaning(context, label)));
    fields
}

fn role(column: &ColumnReading) -> Field {
    let heading = column.heading.clone();
    let put = move |role: Option<ColumnRole>| {
        let heading = heading.clone();
        Change::of(move |scenario| NamedColumn::set(&mut scenario.data.column, role, &heading))
    };
    let label = format!("Column {}", clip(&column.heading, LABEL_WIDTH));
    let hint = format!("What this column holds. The evidence is: {}", column.evidence);
    Editor::new(&label, &hint, |text| ColumnRole::parse(text).map(Some), put)
        .holding(ColumnReading::name_of(column.role))
        .listing(ColumnRole::ALL)
        .resetting_to(None)
        .field()
}

fn meaning(context: &FieldContext<'_>, label: &LabelReading) -> Field {
    // The reading has a label as the user rewrote it, and an edit must name it as the file does.
    let given = context.scenario.data.label.iter().find(|given| given.new == label.label);
    let old = given.map_or_else(|| label.name(), |given| given.old.clone());
    let name = format!("Label {}", clip(&old, LABEL_WIDTH));
    let put = move |new: Option<String>| {
        let old = old.clone();
        Change::of(move |scenario| Relabel::set(&mut scenario.data.label, &old, new.as_deref()))
    };
    let parse = |text: &str| Ok((!text.is_empty()).then(|| text.to_owned()));
    Editor::new(&name, LabelReading::HINT, parse, put)
        .holding(label.shown_meaning())
        .resetting_to(None)
        .field()
}

fn settings(context: &FieldContext<'_>) -> Vec<Field> {
    vec![
        context.typed(&DataSettings::CELLS, "Cells", "all"),
        context.typed(&DataSettings::LABEL, "Labels", "as found"),
        context.typed(&DataSettings::PART_OF, "Part of", "as found"),
        context.typed(&DataSettings::COLUMN, "Columns", "as found"),
        context.typed(&DataSettings::WHERE, "Where", "all rows"),
        context
            .listed(
                &DataSettings::SHEET,
                "Sheet",
                or_none(context.dataset.sheets.names.clone()),
                None,
                "as found",
            )
            .field(),
        context
            .listed(
                &DataSettings::MEASURE,
                "Measure",
                or_none(Named::ALL.iter().copied()),
                None,
                "as found",
            )
            .field(),
        context.typed(&DataSettings::PER, "Rates per", "as found"),
        context
            .listed(
                &DataSettings::PROBABILITIES,
                "Probabilities",
                or_none(Named::ALL.iter().copied()),
                None,
                "as found",
            )
            .field(),
        context
            .listed(
                &DataSettings::DURATION_UNIT,
                "Durations in",
                or_none(Named::ALL.iter().copied()),
                None,
                "as found",
            )
            .field(),
        context.typed(&DataSettings::ALIVE, "Alive", "as found"),
        context.file(&DataSettings::EXPOSURES, "Exposures", "in the file", &[]),
    ]
}
