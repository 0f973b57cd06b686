//! Saying what each column and label was taken for, and why.

use super::address::{Address, Names, Subject};
use super::axes::Use;
use super::body::Written;
use super::draft::Draft;
use super::kinds::{Column, Kind};
use super::plan::Sense;
use super::publishers::ANYONE;
use super::series::{Series, State};
use crate::input::evidence::Strength;
use crate::input::reading::{ColumnReading, LabelReading, Reading};
use crate::input::words::measure::{Measure, Precedence};
use crate::input::words::role::ColumnRole;
use crate::{names, sorting};

/// So many rows are shown as they were understood, and so many labels of each column.
const SHOWN_ROWS: usize = 40;
const SHOWN_LABELS: usize = 200;

fn parts(address: &Address, names: &Names) -> Vec<String> {
    let Address { population, sex, period, age, .. } = *address;
    let population = population.map(|position| names.populations[position].clone());
    let parts = [
        population,
        sex.map(|sex| sex.to_string()),
        period.map(|period| period.label()),
        age.map(|age| age.to_string()),
    ];
    parts.into_iter().flatten().collect()
}

/// A label's meaning, written so that it would be read as the same again.
fn meaning(label: &Written, sense: &Sense, names: &Names) -> Option<String> {
    Some(match sense {
        Sense::At(Address { subject: Some(Subject::AllCauses), .. }) => "total".to_owned(),
        Sense::At(address) => parts(address, names).pop().unwrap_or_else(|| label.text.clone()),
        Sense::Measure | Sense::Blank => label.text.clone(),
        Sense::Dropped => ColumnRole::Ignore.to_string(),
        Sense::Unknown => return None,
    })
}

fn of_labels(draft: &Draft, column: &Column) -> Option<ColumnReading> {
    let position = draft.body.axes.iter().position(|axis| axis.column == Some(column.index))?;
    let (axis, claim) = (&draft.body.axes[position], &draft.uses[position]);
    let role = match claim.says {
        Use::Role(role) => role,
        Use::Summed => ColumnRole::Summed,
        _ => ColumnRole::Ignore,
    };
    let guide = draft.labels.guides.iter().find(|guide| guide.axis == position);
    let cell = |row: usize| {
        let label = &axis.labels[axis.at(row)];
        let Some(guide) = guide else { return label.text.clone() };
        meaning(label, &guide.senses[axis.at(row)], &draft.labels.names)
            .unwrap_or_else(|| format!("{}?", label.text))
    };
    Some(ColumnReading {
        cells: draft.body.rows().take(SHOWN_ROWS).map(cell).collect(),

        ..ColumnReading::new(&column.heading, Some(role), claim.evidence.clone())
    })
}

fn of_figures(draft: &Draft, column: &Column, position: usize) -> Option<ColumnReading> {
    let width = draft.body.width();
    let all = || draft.series.iter().skip(position).step_by(width);
    let series = all().find(|series| series.is_live()).or(all().next())?;
    let measure = |series: &Series| series.meaning.measure.map_or(ColumnRole::Value, Measure::role);
    let mut holds = parts(&series.address, &draft.labels.names);
    let role = if !series.is_live() {
        ColumnRole::Ignore
    } else if draft.series.len() > width || series.address.cause().is_some() {
        holds.extend(sorting::distinct(
            all()
                .filter(|series| series.is_live())
                .map(|series| measure(series).to_string())
                .collect(),
        ));
        if draft.series.len() > width { ColumnRole::Value } else { ColumnRole::OneCause }
    } else if series.is_total() && series.is(Measure::Deaths) && !draft.has_axis(ColumnRole::Cause)
    {
        ColumnRole::Total
    } else {
        measure(series)
    };
    let cell = |row: usize| {
        let series = &draft.series[draft.stacks[row] as usize * width + position];
        let figure = draft.body.figure(row, position).map(|figure| {
            series
                .meaning
                .measure
                .map_or(figure, |measure| measure.unscaled(figure, series.meaning.scale))
        });
        figure.map_or(String::new(), crate::text::brief)
    };
    Some(ColumnReading {
        holds: holds.join(", "),
        cells: draft.body.rows().take(SHOWN_ROWS).map(cell).collect(),
        ..ColumnReading::new(&column.heading, Some(role), series.evidence.clone())
    })
}

/// Says what each column and label was taken for, unless another table has.
pub fn describe(draft: &Draft, reading: &mut Reading) {
    if !reading.columns.is_empty() {
        return;
    }
    let mut figures = 0..;
    for column in &draft.head.columns {
        let described = match column.kind.says {
            Kind::Labels => of_labels(draft, column),
            Kind::Figures => {
                figures.next().and_then(|position| of_figures(draft, column, position))
            }
            Kind::Ignored | Kind::Unheaded | Kind::Stray => None,
        };
        let ignored = || {
            ColumnReading::new(
                &column.heading,
                Some(ColumnRole::Ignore),
                column.kind.evidence.clone(),
            )
        };
        reading.columns.push(described.unwrap_or_else(ignored));
    }
    for guide in &draft.labels.guides {
        let axis = &draft.body.axes[guide.axis];
        for (label, sense) in axis
            .labels
            .iter()
            .zip(&guide.senses)
            .take(SHOWN_LABELS)
            .filter(|(label, _)| !label.text.is_empty())
        {
            let meaning = meaning(label, sense, &draft.labels.names);
            reading.labels.push(LabelReading {
                column: axis.heading.clone(),
                label: label.text.clone(),
                meaning,
            });
        }
    }
    let said = [
        (ColumnRole::Sex, draft.context.sex.map(|sex| sex.to_string())),
        (ColumnRole::Year, draft.context.period.map(|period| period.to_string())),
    ];
    for (role, text) in said {
        let runs_across = |series: &Series| {
            if role == ColumnRole::Sex {
                series.address.sex.is_some()
            } else {
                series.address.period.is_some()
            }
        };
        if let Some(text) =
            text.filter(|_| !draft.has_axis(role) && !draft.series.iter().any(runs_across))
        {
            reading.decide(format!("a title gives the {role} as {text}"), "--label OLD=NEW");
        }
    }
}

/// A note on the columns of numbers that could have been causes.
pub fn note_on_unused(draft: &Draft) -> Option<String> {
    let has_causes = draft.causes().next().is_some();
    let is_passed_over = |column: &&Column| {
        let is_unknown = column.is_numeric
            && column.given().is_none()
            && column.parts.iter().any(|part| !part.is_empty());
        let is_unused = || match column.kind.says {
            Kind::Ignored => column.kind.evidence.strength != Strength::Given,
            Kind::Labels => {
                of_labels(draft, column).is_some_and(|found| found.role == Some(ColumnRole::Ignore))
            }
            Kind::Figures | Kind::Unheaded | Kind::Stray => false,
        };
        has_causes && is_unknown && is_unused()
    };
    let is_left = |series: &&Series| {
        let is_plain = series.meaning.precedence == Precedence::Symbol && !series.is_named();
        let is_strange = series.is_named()
            && draft.publisher.name == ANYONE.name
            && series.meaning.measure != Some(Measure::Unused);
        let could_matter = has_causes && !is_plain || is_strange;
        series.state == State::Omitted
            && series.given.is_none()
            && series.profile.count > 0
            && could_matter
    };
    let columns = draft.head.columns.iter().filter(is_passed_over).map(|column| &column.heading);
    let headings = sorting::distinct(
        columns.chain(draft.series.iter().filter(is_left).map(|series| &series.heading)).collect(),
    );
    (!headings.is_empty()).then(|| {
        format!(
            "these columns of numbers were not used: {}; say what one holds with --column \
             ROLE=HEADING, where ROLE is one-cause, exposure or ignore",
            names::list(&headings, 8)
        )
    })
}
