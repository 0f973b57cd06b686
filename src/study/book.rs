//! A book of policies tied to the tables that value it, and what no shock or copula changes in it.

use std::sync::Arc;

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::base::{BaseKey, has_both_sexes};
use super::baseline::TableKey;
use super::cache::CacheKey;
use super::shocks::Shocks;
use super::source::ListKey;
use super::workspace::Tools;
use super::{Study, Workspace};
use crate::data::Sex;
use crate::engine::book::{self, Route, ValuationBasis, Valued};
use crate::engine::copula::Copula;
use crate::engine::discount::Discount;
use crate::engine::net::Net;
use crate::engine::progress::Progress;
use crate::engine::shock::{Shock, Window};
use crate::error::refuse;
use crate::input::{Policies, PolicyOptions, builtin};
use crate::names;
use crate::scenario::{Name, Scenario, presets};
use crate::warning::Warnings;

/// The standard formula's shocks, in the order that the engine combines them.
pub const CAPITAL_PRESETS: [&str; 3] = ["sii-mortality", "sii-longevity", "sii-cat"];

#[derive(Clone, PartialEq)]
pub(super) struct BookKey {
    file: ListKey,
    options: PolicyOptions,
}

impl CacheKey<()> for BookKey {
    type Value = Policies;

    fn make(&self, (): ()) -> Result<Policies> {
        Policies::open(&self.file.source, &self.options)
    }
}

/// Which policies a table values.
#[derive(Clone, Copy, PartialEq)]
enum Lives {
    All,
    Of(Option<Sex>),
}

#[derive(Clone, PartialEq)]
pub(super) struct StandingKey {
    book: BookKey,
    lives: Lives,
    table: TableKey,
    /// The causes that have benefits of their own. A new one has no deaths in the table.
    named: Vec<usize>,
    new_causes: usize,
    improvement: f64,
    discount: Discount,
    route: Route,
}

/// Some policies with no shock.
pub struct Standing {
    /// Their places in the book, by age.
    pub chosen: Vec<u32>,
    pub baseline: Valued,
    /// For each of the standard formula's shocks, the sum of the rises in value.
    pub capital: [f64; 3],
}

/// The places of some policies in order of age.
fn by_age(policies: &Policies, lives: Lives) -> Vec<u32> {
    let mut keyed: Vec<(u64, u32)> = Vec::new();
    for (place, (policy, label)) in (0..).zip(policies.book.policies.iter().zip(&policies.labels)) {
        if lives == Lives::All || lives == Lives::Of(label.sex) {
            // No age is negative, so their bits are in the same order as they are.
            keyed.push((policy.age.to_bits(), place));
        }
    }
    keyed.par_sort_unstable();
    keyed.iter().map(|&(_, place)| place).collect()
}

impl CacheKey<Tools<'_>> for StandingKey {
    type Value = Standing;

    fn make(&self, tools: Tools<'_>) -> Result<Standing> {
        let policies = tools.workspace.books.get(&self.book, ())?;
        let table = tools.workspace.baselines.get(&self.table, tools)?;
        let chosen = by_age(&policies, self.lives);
        let survival = table.curve.survival();
        for &place in [chosen.first(), chosen.last()].into_iter().flatten() {
            let age = policies.book.policies[place as usize].age;
            if !survival.reaches(age) {
                refuse!(
                    "--policies {}: line {}: nobody in the table is alive at age {age}: it has ages {} to under {}, so correct the age or give another table",
                    self.book.file.source,
                    policies.labels[place as usize].line,
                    survival.first_age(),
                    survival.limit()
                );
            }
        }
        // These shocks act on all causes alike and need no copula, so the others can be pooled.
        let curve = Arc::new(table.curve.with_idle_causes(self.new_causes).pooled(&self.named));
        let net = Net::solve(curve, Copula::INDEPENDENT, Vec::new(), tools.progress)?;
        let named: Vec<usize> = (0..self.named.len()).collect();
        let value = |shocks: &Shocks| {
            let basis = ValuationBasis {
                net: &net,
                shocks: &|age: f64| shocks.met_at(age),
                named: &named,
                improvement: self.improvement,
                discount: &self.discount,
                is_summed: !shocks.is_empty(),
            };
            book::value(&policies.book, &chosen, &basis, self.route, tools.progress)
        };
        let baseline = value(&Shocks::default())?;
        let notes = &mut Warnings::default();
        let standard = presets::load(None, None, notes)?;
        let mut capital = [0.0; 3];
        for (sum, name) in capital.iter_mut().zip(CAPITAL_PRESETS) {
            let mut stressed = Scenario::default();
            stressed.stress.preset.push(Name::new(name));
            let stressed = value(&Shocks::new(&stressed, &table.origin, &standard, notes)?)?;
            let rises =
                stressed.values.iter().zip(&baseline.values).map(|(after, before)| after - before);
            *sum = rises.filter(|&rise| rise > 0.0).sum();
        }
        Ok(Standing { chosen, baseline, capital })
    }
}

/// The policies that one table values.
pub struct Part {
    /// Their sex, if the tables go by sex and they have one.
    pub sex: Option<Sex>,
    pub study: Study,
    pub standing: Arc<Standing>,
    named: Vec<usize>,
}

pub struct Portfolio {
    pub policies: Arc<Policies>,
    pub parts: Vec<Part>,
    pub route: Route,
    /// Whether each sex has a table of its own.
    pub is_by_sex: bool,
}

impl Portfolio {
    /// A book of more policies than this is valued on a grid of ages.
    pub const MOST_DIRECT: usize = 250;
}

impl Part {
    /// Takes something from the basis with these shocks.
    pub fn on<T>(&self, shocks: &Shocks, take: impl FnOnce(&ValuationBasis<'_>) -> T) -> T {
        let assumptions = &self.study.assumptions;
        take(&ValuationBasis {
            net: &self.study.net,
            shocks: &|age: f64| shocks.met_at(age),
            named: &self.named,
            improvement: assumptions.scenario.valuation.improve().0,
            discount: &assumptions.valuation.discount,
            is_summed: false,
        })
    }
}

/// Where the causes that have benefits of their own are among a study's.
fn named_causes(policies: &Policies, study: &Study) -> Result<Vec<usize>> {
    let mut named = Vec::new();
    for cause in &policies.causes {
        let column = || format!("the policies' column 'death_benefit:{cause}'");
        let found = names::find("cause", cause, study.causes()).with_context(column)?;
        if named.contains(&found) {
            refuse!("{} is for the same cause as an earlier one: remove one of them", column());
        }
        named.push(found);
    }
    Ok(named)
}

/// A shock that changes at some age bends the values of policies that end near it. A knot
/// of the yield curve between whole terms does the same to those of lives that near the limiting age.
fn route(scenario: &Scenario, policies: &Policies, study: &Study) -> Route {
    let has_edge = |shock: &Shock| {
        shock.window != Window::ALL
            || shock.factor.knots.len() > 1
            || shock.addition.knots.len() > 1
    };
    let has_knot =
        study.assumptions.valuation.discount.knots().any(|term| term > 2.0 && term.fract() > 0.0);
    if scenario.book.exact || policies.labels.len() <= Portfolio::MOST_DIRECT {
        Route::Direct
    } else if has_knot || study.assumptions.shocks.as_given().any(has_edge) {
        Route::Months
    } else {
        Route::HalfYears
    }
}

impl Workspace {
    fn has_tables_by_sex(&self, scenario: &Scenario) -> Result<bool> {
        let base = BaseKey::of(&scenario.data)?.map(|base| base.dataset(self)).transpose()?;
        Ok(has_both_sexes(&*self.dataset(scenario)?)
            || base.is_some_and(|base| has_both_sexes(&base)))
    }

    pub fn portfolio(&self, scenario: &Scenario, progress: &Progress) -> Result<Portfolio> {
        let settings = &scenario.book;
        let Some(source) = &settings.policies else {
            refuse!(
                "a book needs its policies: give --policies FILE, or try --policies {}",
                builtin::SYNTHETIC_BOOK
            );
        };
        let options = PolicyOptions {
            sheet: settings.policies_sheet.clone(),
            decimal: settings.policies_decimal,
            columns: settings.policies_column.clone(),
        };
        let book = BookKey { file: ListKey::new(source), options };
        let policies = self.books.get(&book, ())?;
        let is_by_sex = self.has_tables_by_sex(scenario)?;
        let mut all = vec![Lives::All];
        if is_by_sex {
            let sexes = [Some(Sex::Female), Some(Sex::Male), None].into_iter();
            all = sexes
                .filter(|&sex| policies.labels.iter().any(|own| own.sex == sex))
                .map(Lives::Of)
                .collect();
        }
        let mut portfolio = Portfolio {
            policies: policies.clone(),
            parts: Vec::new(),
            route: Route::Direct,
            is_by_sex,
        };
        for lives in all {
            let sex = if let Lives::Of(sex) = lives { sex } else { None };
            let mut own = scenario.clone();
            own.data.sex = sex.or(own.data.sex);
            let study = self.study(&own, progress)?;
            let named = named_causes(&policies, &study)?;
            portfolio.route = route(scenario, &policies, &study);
            let key = StandingKey {
                book: book.clone(),
                lives,
                table: study.key.table.clone(),
                named: named.clone(),
                new_causes: study.assumptions.shocks.new_causes.len(),
                improvement: scenario.valuation.improve().0,
                discount: study.assumptions.valuation.discount.clone(),
                route: portfolio.route,
            };
            let standing = self.standings.get(&key, self.tools(progress))?;
            portfolio.parts.push(Part { sex, study, standing, named });
        }
        Ok(portfolio)
    }
}
