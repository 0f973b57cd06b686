//! A book's main figures alone, for setting one scenario beside others.

use anyhow::Result;
use serde::Serialize;

use super::{BookMakeup, BookValues, Capital, Change, Duration, GroupValue, Subtotal};
use crate::analysis::Answer;
use crate::analysis::listed::{ScenarioRow, run_all, with_shared_settings};
use crate::engine::progress::Progress;
use crate::scenario::{BookSettings, Pin, Scenario};
use crate::study::Workspace;
use crate::warning::{Caveat, Warning, Warnings};

/// Each field is that of [`BookValues`].
#[derive(Clone, Debug, Serialize)]
pub struct BookSummary {
    pub total: Subtotal,
    pub members: Change,
    pub spouses: Change,
    pub claims_next_year: Change,
    pub duration: Duration,
    pub capital: Capital,
    pub by_group: Vec<GroupValue>,
    #[serde(skip)]
    pub makeup: BookMakeup,
}

impl From<BookValues> for BookSummary {
    fn from(book: BookValues) -> Self {
        let BookValues {
            total,
            members,
            spouses,
            claims_next_year,
            duration,
            capital,
            by_group,
            makeup,
            ..
        } = book;
        Self { total, members, spouses, claims_next_year, duration, capital, by_group, makeup }
    }
}

impl BookSummary {
    pub fn of(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let portfolio = workspace.portfolio(scenario, progress)?;
        Ok(BookValues::of(workspace, scenario, &portfolio, progress)?.map(Self::from))
    }
}

/// The whole book's value, and nothing else.
pub(super) fn total(
    workspace: &Workspace,
    scenario: &Scenario,
    progress: &Progress,
) -> Result<Change> {
    let portfolio = workspace.portfolio(scenario, progress)?;
    let baseline: f64 = portfolio.unshocked.valued.values.iter().sum();
    Ok(Change::of([baseline, baseline + workspace.change_in_total(&portfolio, progress)?]))
}

/// The book under the scenario itself and then under each pin, if there are any.
pub(super) fn pins(
    workspace: &Workspace,
    scenario: &Scenario,
    now: &mut Answer<BookValues>,
    progress: &Progress,
) -> Result<Vec<ScenarioRow<BookSummary>>> {
    let pins = &scenario.run.pin;
    if pins.is_empty() {
        return Ok(Vec::new());
    }
    let value = |position: usize| {
        let Pin(flags) = pins[position].get()?;
        let pinned = workspace.apply(flags, scenario, &mut Warnings::default())?;
        let pinned = with_shared_settings(scenario, pinned);
        BookSummary::of(workspace, &crate::analysis::reads::<BookValues>(&pinned).part(), progress)
    };
    let mut rows = vec![ScenarioRow::new("now", &[], Ok(now.clone().map(BookSummary::from)))?];
    rows.extend(run_all(pins.len(), progress, |position| {
        ScenarioRow::new(&Pin::name(&pins[position], position), &[], value(position))
    })?);
    let known = now.warnings.clone();
    for row in &mut rows {
        for warning in known.iter() {
            row.warnings.remove(warning.clone());
        }
        now.warnings.extend(
            row.warnings.iter().map(|warning| warning.clone().about(format!("pin {}", row.name))),
        );
        now.warnings.extend(
            row.error.clone().map(|reason| Caveat::PinFailed { pin: row.name.clone(), reason }),
        );
    }
    Ok(rows)
}

/// The value of the scenario's book, if it names one. Any doubts about it are added to `warnings`.
pub fn book_total(
    workspace: &Workspace,
    scenario: &Scenario,
    warnings: &mut Warnings,
    progress: &Progress,
) -> Result<Option<Subtotal>> {
    if scenario.book.policies.is_none() {
        return Ok(None);
    }
    let part = crate::analysis::reads::<BookValues>(scenario).part();
    let answer = BookSummary::of(workspace, &part, progress)?;
    // The caller knows better which flags it has a use for.
    warnings.extend(answer.warnings.into_iter().filter(|warning| match warning {
        Warning::Unused(unused) => unused.names_any(&Vec::from_iter(
            BookSettings::SECTION.settings.iter().map(|setting| setting.flag()),
        )),
        _ => true,
    }));
    Ok(Some(answer.result.total))
}
