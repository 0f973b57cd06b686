//! What the shocks do to a book of policies, and the capital that it needs.

mod policies;

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::Result;
pub use policies::{PolicyValue, PolicyValues};
use serde::Serialize;

use super::{Analysis, Answer, Reads, ratio};
use crate::data::Sex;
use crate::engine::book::{self, CashFlows, Payments, Route, combined_capital};
use crate::engine::progress::Progress;
use crate::engine::table::Band;
use crate::input::builtin;
use crate::scenario::{
    BookSettings, DataSettings, Scenario, Section, StressSettings, ValuationSettings, presets,
};
use crate::study::{CAPITAL_PRESETS, Part, Portfolio, Shocks, Workspace, cut_short};
use crate::warning::{BookNote, Warning, Warnings, Why};

const AGE_BAND_YEARS: u32 = 5;
/// So many policies of each table are valued again at their own ages, to check the grid.
const CHECKED: usize = 6;
/// A gap above this share of a policy's size is warned of.
const GRID_TOLERANCE: f64 = 2e-4;

/// The value of a book: benefits less premiums.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BookValues {
    /// Of the whole book.
    pub total: Subtotal,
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

/// The worst gap between the grid's `values` and those at the policies' own ages, on a sample.
fn grid_check(
    portfolio: &Portfolio,
    part: &Part,
    values: &[f64],
    progress: &Progress,
) -> Result<f64> {
    let chosen = &part.standing.chosen;
    let mut ranks: Vec<usize> =
        (0..CHECKED).map(|i| i * (chosen.len() - 1) / (CHECKED - 1)).collect();
    ranks.dedup();
    let sample: Vec<u32> = ranks.iter().map(|&rank| chosen[rank]).collect();
    let book = &portfolio.policies.book;
    let exact = part.on(&part.study.assumptions.shocks, |basis| {
        book::value(book, &sample, basis, Route::Direct, progress)
    })?;
    let mut worst = 0.0_f64;
    for ((&rank, &place), exact) in ranks.iter().zip(&sample).zip(exact.values) {
        let policy = &book.policies[place as usize];
        let size = exact.abs().max(policy.count * policy.least_size(book.benefits(place as usize)));
        worst = worst.max(ratio((values[rank] - exact).abs(), size).unwrap_or(0.0));
    }
    Ok(worst)
}

/// The table's warnings, and whether the youngest life that is covered to its end outlives it.
fn part_warnings(portfolio: &Portfolio, part: &Part) -> Result<Warnings> {
    let study = &part.study;
    let mut warnings = study.warnings_at_all_ages();
    warnings.extend(study.few_deaths());
    let limit = f64::from(study.net.curve.survival().limit());
    let mut policies =
        part.standing.chosen.iter().map(|&place| &portfolio.policies.book.policies[place as usize]);
    let Some(youngest) = policies.find(|own| own.age + own.cover().end >= limit) else {
        return Ok(warnings);
    };
    warnings.extend(study.extrapolation());
    let is_plain = study.assumptions.shocks.is_empty()
        && study.assumptions.scenario.valuation.improve.is_none();
    if is_plain && study.baseline.has_own_end() {
        return Ok(warnings);
    }
    for (what, shocks) in
        [("the scenario", &study.assumptions.shocks), ("the baseline", &Shocks::default())]
    {
        let curve = part.on(shocks, |basis| basis.curve(youngest.age))?;
        if let Some(note) =
            cut_short(&format!("{what}, of those now aged {},", youngest.age), curve.survival())
        {
            warnings.push(note);
            break;
        }
    }
    Ok(warnings)
}

fn warnings(workspace: &Workspace, scenario: &Scenario, portfolio: &Portfolio) -> Result<Warnings> {
    let Portfolio { policies, parts, .. } = portfolio;
    let mut warnings = Warnings::default();
    let own: Vec<Warnings> =
        parts.iter().map(|part| part_warnings(portfolio, part)).collect::<Result<_>>()?;
    for (part, notes) in parts.iter().zip(&own) {
        for note in notes.iter().cloned() {
            let is_shared = own.iter().all(|others| others.contains(&note));
            warnings.push(if is_shared {
                note
            } else {
                note.about(part.sex.unwrap_or(Sex::Total))
            });
        }
    }
    warnings.extend(
        policies.notes.iter().map(|note| Warning::File(note.clone()).about("the policies")),
    );
    let assumptions = &parts[0].study.assumptions;
    warnings.extend(assumptions.idle_basis());
    warnings.extend(assumptions.idle_copula(&assumptions.shocks.met_at(0.0)));
    if let Some(part) = parts.iter().find(|part| part.sex.is_none()) {
        let table = part.study.assumptions.data();
        if portfolio.is_by_sex {
            warnings.push(BookNote::NoSex { count: part.standing.chosen.len(), table });
        } else if policies.labels.iter().any(|own| own.sex.is_some()) {
            warnings.push(BookNote::OneTable(table));
        }
    } else {
        warnings.extend(scenario.unused(&[&DataSettings::SEX], Why::OwnSex));
    }
    if !policies.has_marks {
        warnings.extend(scenario.unused(&[&BookSettings::POLICIES_DECIMAL], Why::NotInFile));
    }
    if policies.labels.len() <= Portfolio::MOST_DIRECT {
        warnings.extend(scenario.unused(&[&BookSettings::EXACT], Why::SmallBook));
    }
    let standard = presets::load(None, None, &mut Warnings::default())?;
    for own in workspace.presets(scenario, &mut Warnings::default())? {
        if CAPITAL_PRESETS.contains(&own.name.as_str()) && !standard.contains(&own) {
            warnings.push(BookNote::StandardShock(own.name));
        }
    }
    Ok(warnings)
}

/// The whole book, each group and each band of ages.
fn subtotals(values: &PolicyValues) -> (Subtotal, Vec<GroupValue>, Vec<AgeValue>) {
    let policies = values.source();
    let mut total = Subtotal::default();
    let mut groups = vec![total; policies.groups.len()];
    let mut bands: BTreeMap<u32, Subtotal> = BTreeMap::new();
    for ((policy, label), &both) in
        policies.book.policies.iter().zip(&policies.labels).zip(values.both())
    {
        total.add(policy.count, both);
        groups[label.group as usize].add(policy.count, both);
        bands
            .entry(policy.age as u32 / AGE_BAND_YEARS * AGE_BAND_YEARS)
            .or_default()
            .add(policy.count, both);
    }
    let by_group = policies
        .groups
        .iter()
        .zip(groups)
        .map(|(name, value)| GroupValue { group: name.clone(), value });
    let by_age = bands
        .into_iter()
        .map(|(start, value)| AgeValue { age: Band::closed(start, start + AGE_BAND_YEARS), value });
    (total, by_group.collect(), by_age.collect())
}

fn cash_flows([baseline, scenario]: [CashFlows; 2]) -> Vec<CashFlow> {
    let years = (0..).zip(baseline.0.into_iter().zip(scenario.0));
    let mut rows: Vec<CashFlow> =
        years.map(|(year, (baseline, scenario))| CashFlow { year, baseline, scenario }).collect();
    // On a grid, amounts that start and stop again leave rounding error behind them.
    let size = |own: &Payments| {
        own.annuity.abs()
            + own.death_benefit.abs()
            + own.maturity.abs()
            + own.premium.abs()
            + own.present_value.abs()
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

impl Analysis for BookValues {
    const SECTIONS: &[&Section] = &[&BookSettings::SECTION];

    fn read(reads: &mut Reads<'_>) {
        reads
            .what_if()
            .add(&[&ValuationSettings::IMPROVE])
            .skip(&[&ValuationSettings::AGE, &StressSettings::FROM_NOW], Why::OwnAge);
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let portfolio = workspace.portfolio(scenario, progress)?;
        let Portfolio { policies, parts, route, .. } = &portfolio;
        let mut warnings = warnings(workspace, scenario, &portfolio)?;
        let mut both = vec![[0.0; 2]; policies.labels.len()];
        let mut flows = [CashFlows::default(), CashFlows::default()];
        let mut capital = [0.0; 3];
        let mut worst_gap: Option<f64> = None;
        for part in parts {
            let shocks = &part.study.assumptions.shocks;
            let standing = &part.standing;
            let mut shocked = None;
            if !shocks.is_empty() {
                shocked = Some(part.on(shocks, |basis| {
                    book::value(&policies.book, &standing.chosen, basis, *route, progress)
                })?);
            }
            let after = shocked.as_ref().unwrap_or(&standing.baseline);
            for (rank, &place) in standing.chosen.iter().enumerate() {
                both[place as usize] = [standing.baseline.values[rank], after.values[rank]];
            }
            flows[0].add(&standing.baseline.flows);
            flows[1].add(&after.flows);
            for (sum, own) in capital.iter_mut().zip(standing.capital) {
                *sum += own;
            }
            if *route != Route::Direct {
                let gap = grid_check(&portfolio, part, &after.values, progress)?;
                worst_gap = Some(gap.max(worst_gap.unwrap_or(0.0)));
            }
        }
        warnings.extend(worst_gap.filter(|&gap| gap > GRID_TOLERANCE).map(BookNote::RoughGrid));

        let values = PolicyValues::new(policies.clone(), Arc::new(both));
        let (total, by_group, by_age) = subtotals(&values);
        let [mortality, longevity, catastrophe] = capital;
        let table_used = |part: &Part| TableUsed {
            sex: part.sex,
            table: part.study.assumptions.data(),
            policies: part.standing.chosen.len(),
        };
        let result = Self {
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
            tables: parts.iter().map(table_used).collect(),
            grid_check: worst_gap,
            policies: values,
        };
        let mut assumptions = parts[0].study.assumptions.clone();
        // Each table's notes are among the warnings, with the sex that they are about.
        assumptions.notes = Warnings::default();
        assumptions.scenario.data.sex = scenario.data.sex;
        assumptions.shocks.from_now = true;
        let selected: Vec<&str> =
            parts.iter().map(|part| part.study.assumptions.origin.selected.as_str()).collect();
        assumptions.origin.selected = selected.join("; ");
        Ok(Answer::new(assumptions, warnings, result))
    }

    fn complete(scenario: &mut Scenario, _: &[String]) {
        scenario.book.policies.get_or_insert_with(|| builtin::SYNTHETIC_BOOK.to_owned());
    }
}
