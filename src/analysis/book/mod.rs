//! What the shocks do to a book of policies, and the capital that it needs.

mod beside;
mod doubts;
mod policies;

use std::sync::Arc;

use anyhow::Result;
pub use beside::{BookSummary, book_total};
pub use policies::{PolicyValue, PolicyValues};
use serde::Serialize;

use super::listed::ScenarioRow;
use super::{Analysis, Answer, OtherCopula, Reads, ratio};
use crate::data::Sex;
use crate::engine::book::{self, CashFlows, Payments, Route, combined_capital};
use crate::engine::progress::Progress;
use crate::engine::table::{Band, MAX_AGE};
use crate::input::builtin;
use crate::scenario::{
    BatchSettings, BookSettings, RunSettings, Scenario, Section, StressSettings, ValuationSettings,
};
use crate::study::{Portfolio, SavedRatio, Segment, SexUse, Workspace};
use crate::warning::{BookNote, Why};

const AGE_BAND_YEARS: u32 = 5;

/// The value of a book: benefits less premiums.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BookValues {
    /// Of the whole book.
    pub total: Subtotal,
    /// The part of that which is the members' own, less premiums.
    pub members: Change,
    /// The part that is their spouses' annuities.
    pub spouses: Change,
    /// The death benefits expected in the next year.
    pub claims_next_year: Change,
    /// The mean years to the payments, weighted by their present values.
    pub duration: Duration,
    /// The change in value that each cause's shocks, or each preset, would make alone.
    pub by_shock: Vec<ShockChange>,
    /// What the shocks together change beyond the sum of those.
    pub interaction: f64,
    /// The whole book under another dependence, if the shocks would feel it.
    pub other_copula: Option<OtherCopula<Change>>,
    /// If any scenarios are pinned, this one and then each of them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) pins: Vec<ScenarioRow<BookSummary>>,
    /// For mortality, longevity and catastrophe risk alone, with no other shock.
    pub capital: Capital,
    /// In the order that the groups are met.
    pub by_group: Vec<GroupValue>,
    /// In bands of five years.
    pub by_age: Vec<AgeValue>,
    /// From now to the last payment.
    pub cash_flows: Vec<CashFlow>,
    /// The table that valued each sex's policies.
    pub tables: Vec<TableUsed>,
    /// On a grid of ages, the worst gap from a sample valued at their own, as a share of their size.
    pub grid_check: Option<f64>,
    /// In the file's order. JSON lists them for a book of up to 100,000.
    pub policies: PolicyValues,
    #[serde(skip)]
    pub(crate) makeup: BookMakeup,
}

/// What a report says of a book and its tables.
#[derive(Clone, Copy, Debug)]
pub struct BookMakeup {
    pub policies: usize,
    pub is_synthetic: bool,
    pub sex_use: SexUse,
    pub is_select: bool,
}

impl BookMakeup {
    fn of(Portfolio { policies, segments, sex_use, .. }: &Portfolio) -> Self {
        let has_sexes = segments.iter().any(|segment| segment.sex.is_some());
        Self {
            policies: policies.labels.len(),
            is_synthetic: policies.is_synthetic,
            sex_use: if has_sexes { *sex_use } else { SexUse::Nothing },
            is_select: segments.iter().any(|segment| segment.has_select_rates),
        }
    }
}

/// An amount without and with the shocks.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// With no shock.
    pub baseline: f64,
    /// Under the shocks.
    pub scenario: f64,
    /// The scenario less the baseline.
    pub change: f64,
}

impl Change {
    fn of([baseline, scenario]: [f64; 2]) -> Self {
        Self { baseline, scenario, change: scenario - baseline }
    }
}

/// Macaulay's duration of the benefits less the premiums. A book that is worth nothing has none.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Duration {
    /// With no shock.
    pub baseline: Option<f64>,
    /// Under the shocks.
    pub scenario: Option<f64>,
}

/// What one cause's shocks, or one preset, would do alone.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ShockChange {
    /// The cause or the preset.
    pub shock: String,
    /// The change in the book's value.
    pub change: f64,
}

/// The value of some policies.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Subtotal {
    /// The sum of their counts.
    pub lives: f64,
    /// With no shock.
    pub baseline: f64,
    /// Under the shocks.
    pub scenario: f64,
    /// The scenario less the baseline.
    pub change: f64,
}

impl Subtotal {
    fn add(&mut self, lives: f64, [baseline, scenario]: [f64; 2]) {
        self.lives += lives;
        self.baseline += baseline;
        self.scenario += scenario;
        self.change += scenario - baseline;
    }

    /// The change as a share of the baseline's size.
    pub(crate) fn relative_change(&self) -> Option<f64> {
        ratio(self.change, self.baseline.abs())
    }
}

/// Three of the life risks in the Solvency II standard formula.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Capital {
    /// For every probability of dying up 15%.
    pub mortality: f64,
    /// For every one down 20%.
    pub longevity: f64,
    /// For 1.5 more deaths per 1,000 in the next year.
    pub catastrophe: f64,
    /// The three combined by the formula's correlations.
    pub total: f64,
}

/// The policies of one group.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct GroupValue {
    /// Its name, which is empty for those that have none.
    pub group: String,
    /// Their value.
    #[serde(flatten)]
    pub value: Subtotal,
}

/// The policies of one band of ages.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AgeValue {
    /// The band.
    pub age: Band,
    /// Their value.
    #[serde(flatten)]
    pub value: Subtotal,
}

/// What falls from `year` years from now, up to but not including a year later.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CashFlow {
    /// The first is 0.
    pub year: u32,
    /// With no shock.
    pub baseline: Payments,
    /// Under the shocks.
    pub scenario: Payments,
}

/// One table, and whom it values.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TableUsed {
    /// The policies' sex, if they have one and the tables go by it.
    pub sex: Option<Sex>,
    /// The data and what was selected from them.
    pub table: String,
    /// How many rows of the book it values.
    pub policies: usize,
}

/// The whole book, each group and each band of ages.
fn subtotals(values: &PolicyValues) -> (Subtotal, Vec<GroupValue>, Vec<AgeValue>) {
    let policies = values.source();
    let mut total = Subtotal::default();
    let mut groups = vec![total; policies.groups.len()];
    let mut bands: Vec<Option<Subtotal>> = vec![None; (MAX_AGE / AGE_BAND_YEARS) as usize + 1];
    let mut places = vec![0; policies.ranks.len()];
    for (place, &rank) in (0_u32..).zip(&policies.ranks) {
        places[rank as usize] = place;
    }
    for (policy, place) in policies.book.policies.iter().zip(places) {
        let (label, both) = (policies.labels[place as usize], values.both()[place as usize]);
        total.add(policy.count, both);
        groups[label.group as usize].add(policy.count, both);
        bands[policy.age as usize / AGE_BAND_YEARS as usize]
            .get_or_insert_default()
            .add(policy.count, both);
    }
    let by_group = policies
        .groups
        .iter()
        .zip(groups)
        .map(|(name, value)| GroupValue { group: name.clone(), value });
    let mut by_age = Vec::new();
    for (start, value) in (0..).step_by(AGE_BAND_YEARS as usize).zip(bands) {
        let age = Band::closed(start, start + AGE_BAND_YEARS);
        by_age.extend(value.map(|value| AgeValue { age, value }));
    }
    (total, by_group.collect(), by_age)
}

fn cash_flows([baseline, scenario]: [&CashFlows; 2]) -> Vec<CashFlow> {
    let years = (0..).zip(baseline.0.iter().copied().zip(scenario.0.iter().copied()));
    let mut rows: Vec<CashFlow> =
        years.map(|(year, (baseline, scenario))| CashFlow { year, baseline, scenario }).collect();
    // The last years may have next to nobody left.
    let size = |payments: &Payments| {
        payments.annuity.abs()
            + payments.spouse_annuity.abs()
            + payments.death_benefit.abs()
            + payments.maturity.abs()
            + payments.premium.abs()
            + payments.present_value.abs()
    };
    let largest =
        rows.iter().map(|row| size(&row.baseline) + size(&row.scenario)).fold(0.0, f64::max);
    while rows.len() > 1
        && rows
            .last()
            .is_some_and(|row| size(&row.baseline) + size(&row.scenario) <= 1e-13 * largest)
    {
        rows.pop();
    }
    rows
}

/// `change` is that of all the shocks together.
fn by_shock(portfolio: &Portfolio, change: f64, progress: &Progress) -> Result<Vec<ShockChange>> {
    let mut sources: Vec<&String> = Vec::new();
    for source in &portfolio.assumptions.shocks.sources {
        sources.extend((!sources.contains(&source)).then_some(source));
    }
    if let [only] = sources[..] {
        return Ok(vec![ShockChange { shock: only.clone(), change }]);
    }
    let alone = |source: &String| {
        let shocks = Vec::from_iter(
            portfolio
                .segments
                .iter()
                .map(|segment| segment.study.assumptions.shocks.of_source(source)),
        );
        let change = portfolio.change_under(shocks.iter().map(Vec::as_slice), progress)?;
        Ok(ShockChange { shock: source.clone(), change })
    };
    sources.into_iter().map(alone).collect()
}

/// What the copula means on the table that `run` would take, which may have both sexes.
fn saved(
    workspace: &Workspace,
    portfolio: &Portfolio,
    progress: &Progress,
) -> Result<Option<SavedRatio>> {
    let first = &portfolio.segments[0].study;
    if portfolio.segments[0].sex.is_none() || first.net.members.is_empty() {
        return workspace.saved(first, None, progress);
    }
    // Each policy has its own sex's table, so --sex has no say unless it chose where tau was set.
    let mut of_all = portfolio.assumptions.scenario.clone();
    of_all.data.sex.take_if(|_| of_all.dependence.saved_ratio.is_none());
    let scenario = workspace.on_one_table(&of_all, progress);
    let study = workspace.study(&scenario, progress);
    workspace.saved(study.as_ref().unwrap_or(first), None, progress)
}

impl Analysis for BookValues {
    const SECTIONS: &[&Section] =
        &[&BookSettings::SECTION, &BatchSettings::SECTION, &RunSettings::PINS];

    fn read(reads: &mut Reads<'_>) {
        reads.what_if().improvement();
        for pin in &reads.scenario.run.pin {
            reads.pin(pin);
        }
        reads.skip(&[&ValuationSettings::AGE, &StressSettings::FROM_NOW], Why::OwnAge);
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let portfolio = workspace.portfolio(scenario, progress)?;
        let mut answer = Self::of(workspace, scenario, &portfolio, progress)?;
        let Answer { result, assumptions, .. } = &mut answer;
        result.by_shock = by_shock(&portfolio, result.total.change, progress)?;
        result.interaction =
            result.total.change - result.by_shock.iter().map(|row| row.change).sum::<f64>();
        result.other_copula =
            OtherCopula::of_shocks(assumptions, |other| beside::total(workspace, other, progress))?;
        answer.result.pins = beside::pins(workspace, scenario, &mut answer, progress)?;
        Ok(answer)
    }

    fn complete(scenario: &mut Scenario, _: &[String]) {
        scenario.book.policies.get_or_insert_with(|| builtin::SYNTHETIC_BOOK.into());
    }
}

impl BookValues {
    /// Under all the shocks together, with nothing set beside that.
    fn of(
        workspace: &Workspace,
        scenario: &Scenario,
        portfolio: &Portfolio,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let Portfolio { policies, segments, unshocked, .. } = portfolio;
        let mut warnings = doubts::warnings(workspace, scenario, portfolio)?;
        let mut shocked = None;
        if !portfolio.assumptions.shocks.is_empty() {
            shocked = Some(book::value(
                &policies.book,
                &portfolio.shocked(),
                portfolio.route(),
                progress,
            )?);
        }
        let before = &unshocked.valued;
        let after = shocked.as_ref().unwrap_or(before);
        let is_on_grid = portfolio.route() == Route::Grid;
        let worst_gap = is_on_grid
            .then(|| doubts::grid_check(portfolio, &after.values, progress))
            .transpose()?;
        warnings.extend(worst_gap.filter(|&gap| gap > book::TOLERANCE).map(BookNote::RoughGrid));
        let both = policies
            .ranks
            .iter()
            .map(|&rank| [before, after].map(|side| side.values[rank as usize]));
        let values = PolicyValues::new(policies.clone(), Arc::new(both.collect()));
        let (total, by_group, by_age) = subtotals(&values);
        let capital @ [mortality, longevity, catastrophe] = unshocked.capital;
        let table_used = |(position, segment): (usize, &Segment)| TableUsed {
            sex: segment.sex,
            table: segment.study.assumptions.data(),
            policies: portfolio.members(position).count(),
        };
        let flows = [&before.flows, &after.flows];
        let spouses = flows.map(|side| side.total(|year| year.spouse_value));
        let [baseline, scenario] =
            flows.map(|side| ratio(side.total(|year| year.timed_value), side.value()));

        let result = Self {
            members: Change::of([total.baseline - spouses[0], total.scenario - spouses[1]]),
            spouses: Change::of(spouses),
            claims_next_year: Change::of(
                flows.map(|side| side.0.first().map_or(0.0, |year| year.death_benefit)),
            ),
            duration: Duration { baseline, scenario },
            interaction: 0.0,
            by_shock: Vec::new(),
            other_copula: None,
            pins: Vec::new(),
            makeup: BookMakeup::of(portfolio),
            total,
            capital: Capital {
                mortality,
                longevity,
                catastrophe,
                total: combined_capital(capital),
            },
            by_group,
            by_age,
            cash_flows: cash_flows(flows),
            tables: segments.iter().enumerate().map(table_used).collect(),
            grid_check: worst_gap,
            policies: values,
        };
        let mut assumptions = portfolio.assumptions.clone();
        assumptions.saved = saved(workspace, portfolio, progress)?;
        Ok(Answer::new(assumptions, warnings, result))
    }
}
