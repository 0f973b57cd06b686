//! Which sheets of a workbook are parts of one set of data.

use super::axes::Use;
use super::body::Axis;
use super::draft::Draft;
use super::kinds::Kind;
use crate::input::words::measure::{Measure, Precedence};
use crate::input::words::role::ColumnRole;
use crate::sorting;

/// The labels that hold for a whole sheet, from its name or a cell above its table.
fn settings(draft: &Draft) -> impl Iterator<Item = (ColumnRole, &Axis)> {
    draft.body.axes.iter().zip(&draft.uses).filter_map(|(axis, claim)| match claim.says {
        Use::Role(role) if axis.column.is_none() && axis.labels.len() == 1 => Some((role, axis)),
        _ => None,
    })
}

/// What holds for the whole of a sheet: each part of an address, and its measure.
fn constants(draft: &Draft) -> Vec<Option<String>> {
    let context = &draft.context;
    let of_titles = [
        context.population.clone(),
        context.sex.map(|sex| sex.to_string()),
        context.period.map(|period| period.to_string()),
    ];
    of_titles
        .into_iter()
        .chain(settings(draft).map(|(_, axis)| Some(axis.labels[0].text.clone())))
        .collect()
}

/// The measures that a sheet has, by its headings or else its title.
fn measures(draft: &Draft) -> Vec<Measure> {
    let of_title = draft.context.meaning.measure.unwrap_or(Measure::Deaths);
    let stated =
        draft.live().map(|series| series.meaning.measure.filter(|_| !series.is_unstated()));
    sorting::distinct(stated.map(|measure| measure.unwrap_or(of_title)).collect())
}

/// Whether two sheets have the same headings, or are life tables with the same symbols.
fn have_like_columns(first: &Draft, second: &Draft) -> bool {
    let symbols = |draft: &Draft| -> Option<Vec<_>> {
        let symbol = |series: &super::series::Series| {
            (series.meaning.precedence == Precedence::Symbol).then_some(series.meaning.measure)
        };
        let symbols = draft.live().map(symbol).collect::<Option<_>>()?;
        draft.has(Measure::Survivors).then(|| sorting::distinct(symbols))
    };
    let headings = |draft: &Draft| {
        Vec::from_iter(draft.head.of_kind(Kind::Figures).map(|column| column.heading.clone()))
    };
    headings(first) == headings(second)
        || symbols(first).is_some() && symbols(first) == symbols(second)
}

fn is_of_one_cause(draft: &Draft) -> bool {
    settings(draft).any(|(role, _)| role == ColumnRole::Cause)
}

fn ages(draft: &Draft) -> Vec<&str> {
    let axis = draft.uses.iter().position(|claim| claim.says == Use::Role(ColumnRole::Age));
    axis.map(|axis| draft.body.axes[axis].texts().collect()).unwrap_or_default()
}

/// Whether a sheet adds to those already read: it is their like for another sex, year or cause, or
/// for later ages, or has the exposures that they lack. Any other word in its name or titles may be
/// another population's.
pub fn belongs_with(sheet: &Draft, read: &[Draft]) -> bool {
    let given = |draft: &Draft| constants(draft).iter().map(Option::is_some).collect::<Vec<_>>();
    let is_exposures = |draft: &Draft| measures(draft) == [Measure::Exposure];
    let is_deaths = |draft: &Draft| {
        measures(draft).iter().all(|measure| [Measure::Deaths, Measure::Rate].contains(measure))
    };
    let goes_on = |draft: &Draft| {
        !ages(draft).is_empty() && ages(draft).iter().all(|age| !ages(sheet).contains(age))
    };
    let alike: Vec<&Draft> =
        read.iter().filter(|draft| measures(draft) == measures(sheet)).collect();
    let others = &sheet.context.others;
    match alike.first() {
        Some(first) => {
            have_like_columns(first, sheet)
                && given(first) == given(sheet)
                && (first.context.others == *others || is_of_one_cause(sheet))
                && alike.iter().all(|draft| constants(draft) != constants(sheet) || goes_on(draft))
        }
        None if others.is_subset(&read[0].context.others)
            || read[0].context.others.is_subset(others) && is_deaths(sheet) =>
        {
            read.iter().all(is_deaths) && is_exposures(sheet)
                || read.iter().all(is_exposures) && is_deaths(sheet)
        }
        None => false,
    }
}

/// Whether a sheet that is not read may have one more of the causes, where each has a sheet.
pub fn may_be_a_cause(sheet: &Draft, read: &[Draft]) -> bool {
    let mut of_causes = read.iter().filter(|draft| is_of_one_cause(draft));
    let has_total = of_causes.clone().any(|draft| draft.labels.names.causes.is_empty());
    !has_total
        && of_causes
            .any(|draft| have_like_columns(draft, sheet) && measures(draft) == measures(sheet))
}
