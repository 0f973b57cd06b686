//! What no shock or copula changes in a book: its policies, their plain values and their capital.

use std::sync::Arc;

use anyhow::Result;

use super::baseline::{Baseline, TableKey};
use super::cache::{Cache, CacheKey};
use super::files::ListKey;
use super::origin::Origin;
use super::shocks::Shocks;
use super::solved::NetKey;
use crate::engine::book::{self, BookTable, Class, Route, ValuationBasis, Valued};
use crate::engine::copula::Copula;
use crate::engine::discount::Discount;
use crate::engine::improvement::Improvement;
use crate::engine::life::{LifePath, Onset, Planned};
use crate::engine::net::Net;
use crate::engine::progress::Progress;
use crate::engine::select::SelectRates;
use crate::error::refuse;
use crate::input::{Policies, PolicyOptions};
use crate::scenario::{PresetName, Scenario, presets};
use crate::warning::Warnings;

/// The standard formula's shocks, in the order that the engine combines them.
pub const CAPITAL_PRESETS: [&str; 3] = ["sii-mortality", "sii-longevity", "sii-cat"];

#[derive(Default)]
pub(super) struct Books {
    pub policies: Cache<BookKey, Policies, 1>,
    pub unshocked: Cache<UnshockedKey, Unshocked, 2>,
    pub changes: Cache<ChangeKey, f64, 4>,
}

impl Books {
    pub fn clear(&self) {
        self.policies.clear();
        self.unshocked.clear();
        self.changes.clear();
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct BookKey {
    pub file: ListKey,
    pub options: PolicyOptions,
}

impl CacheKey<()> for BookKey {
    type Value = Policies;

    fn make(&self, (): ()) -> Result<Policies> {
        Policies::open(&self.file.source, &self.options)
    }
}

/// What the lives on one table are valued on, besides the copula and the shocks.
#[derive(Clone, PartialEq)]
pub(super) struct TableTerms {
    pub table: TableKey,
    pub new_causes: usize,
    /// The causes that have benefits of their own. A new one has no deaths in the table.
    pub named: Vec<usize>,
    pub improvement: Option<Improvement>,
    pub select: Option<Arc<SelectRates>>,
}

impl TableTerms {
    pub fn under<'a>(&'a self, net: &'a Net, shocks: &'a [Planned]) -> BookTable<'a> {
        let life = LifePath {
            net,
            shocks,
            onset: Onset::Now,
            improvement: self.improvement.as_ref(),
            select: self.select.as_deref(),
        };
        BookTable { life, named: &self.named }
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct UnshockedKey {
    pub book: BookKey,
    pub tables: Vec<TableTerms>,
    /// The place among them of each class's table.
    pub of_class: [usize; Class::COUNT],
    pub discount: Discount,
    pub route: Route,
}

/// All that the change in a book's total rests on, with the copula and the shocks of each table.
#[derive(Clone, PartialEq)]
pub(super) struct ChangeKey {
    pub unshocked: UnshockedKey,
    pub tables: Vec<(NetKey, Vec<Planned>)>,
}

/// The values of the policies with no shock, and the capital that they need.
pub struct Unshocked {
    pub valued: Valued,
    /// For each of the standard formula's shocks, the sum of the rises in value.
    pub capital: [f64; 3],
}

/// The sum of the rises in value, where the rows that share an id are one policy.
fn rises(policies: &Policies, before: &[f64], mut changes: Vec<f64>) -> f64 {
    for (change, before) in changes.iter_mut().zip(before) {
        *change -= before;
    }
    for rows in &policies.shared_ids {
        let net: f64 = rows.iter().map(|&rank| std::mem::take(&mut changes[rank as usize])).sum();
        changes[rows[0] as usize] = net;
    }
    changes.into_iter().filter(|&change| change > 0.0).sum()
}

impl UnshockedKey {
    pub fn basis<'a>(&'a self, tables: Vec<BookTable<'a>>, is_summed: bool) -> ValuationBasis<'a> {
        ValuationBasis { tables, of_class: self.of_class, discount: &self.discount, is_summed }
    }

    /// Refuses a life whose age its table does not have.
    fn check_ages(&self, policies: &Policies, tables: &[&Baseline]) -> Result<()> {
        let source = &self.book.file.source;
        for (rank, policy) in policies.book.policies.iter().enumerate() {
            let spouse = policy.spouse.map(|spouse| (spouse.class, spouse.age, "the spouse's "));
            for (class, age, whose) in [(policy.class, policy.age, "")].into_iter().chain(spouse) {
                let table = tables[self.of_class[usize::from(class.0)]];
                let survival = table.curve.survival();
                if !survival.reaches(age) {
                    refuse!(
                        "--policies {source}: line {}: nobody in the table is alive at {whose}age {age}: it has \
                         ages {} to under {}, so correct the age or give another table",
                        policies.line(rank),
                        survival.first_age(),
                        survival.limit()
                    );
                }
                if let Some(end) = table
                    .origin
                    .data_end
                    .filter(|end| end.leaves_unfounded(age, age + policy.cover().end))
                {
                    refuse!(
                        "--policies {source}: line {}: the data end at age {}, so the value of this \
                         policy at {whose}age {age} would be mostly extrapolation: give a table that has its ages",
                        policies.line(rank),
                        end.age
                    );
                }
            }
        }
        Ok(())
    }
}

impl CacheKey<(&Policies, &[&Baseline], &Progress)> for UnshockedKey {
    type Value = Unshocked;

    fn make(
        &self,
        (policies, baselines, progress): (&Policies, &[&Baseline], &Progress),
    ) -> Result<Unshocked> {
        self.check_ages(policies, baselines)?;
        // These shocks act on all causes alike and need no copula, so the others can be pooled.
        let mut pooled = Vec::new();
        for (terms, baseline) in self.tables.iter().zip(baselines) {
            let curve = baseline.curve.with_idle_causes(terms.new_causes).pooled(&terms.named);
            let net = Net::solve(Arc::new(curve), Copula::INDEPENDENT, Vec::new(), progress)?;
            pooled.push((
                TableTerms { named: (0..terms.named.len()).collect(), ..terms.clone() },
                net,
            ));
        }
        let value = |preset: Option<&str>| {
            let mut stressed = Scenario::default();
            stressed.stress.preset.extend(preset.map(PresetName::new));
            let mut shocks = Vec::new();
            for (_, net) in &pooled {
                let origin = Origin { exits: net.curve.exits().to_vec(), ..Origin::default() };
                shocks.push(Shocks::new(
                    &stressed,
                    &origin,
                    presets::built_in()?,
                    &mut Warnings::default(),
                )?);
            }
            let tables = pooled
                .iter()
                .zip(&shocks)
                .map(|((terms, net), shocks)| terms.under(net, &shocks.planned));
            anyhow::Ok(book::value(
                &policies.book,
                &self.basis(tables.collect(), preset.is_some()),
                self.route,
                progress,
            )?)
        };
        let valued = value(None)?;
        let mut capital = [0.0; 3];
        for (sum, name) in capital.iter_mut().zip(CAPITAL_PRESETS) {
            *sum = rises(policies, &valued.values, value(Some(name))?.values);
        }
        Ok(Unshocked { valued, capital })
    }
}
