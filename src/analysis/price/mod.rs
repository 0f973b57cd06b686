//! Annuities, and insurance with a benefit for each cause.

mod contract;
mod lives;

use anyhow::Result;
use serde::Serialize;

use super::{Analysis, Answer, ByName, OtherCopula, Reads, Starts, ratio};
use crate::data::Populations;
use crate::engine::copula::Family;
use crate::engine::life::LifePath;
use crate::engine::progress::Progress;
use crate::engine::value::WithinYear;
use crate::names::Named;
use crate::scenario::{
    BatchSettings, DependenceSettings, PriceSettings, Scenario, Section, StressSettings,
};
use crate::study::{WhatIf, Workspace, cut_short};
use crate::warning::{Caveat, Why};

pub use contract::Product;
use contract::{Contract, Cover, Policy};
use lives::{Lives, spouse};

/// The years between the issue ages that are compared.
const ISSUE_AGE_STEP: usize = 5;

/// Values closer than this share of their size are printed alike.
const UNSEEN: f64 = 1e-5;

/// Present values for a life of the valuation age.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Prices {
    pub(crate) within_year: WithinYear,
    /// Payments a year.
    pub per_year: u32,
    /// The age at which cover and payments begin.
    pub from_age: f64,
    /// The age at which they end.
    pub to_age: f64,
    /// The value of each cause's death benefit under the shocks.
    pub cost: ByName,
    /// Their sum.
    pub total: f64,
    /// The value of each cause's death benefit with no shock.
    pub baseline_cost: ByName,
    /// Their sum.
    pub baseline_total: f64,
    /// Each product.
    pub products: Vec<ProductPrice>,
    /// The products under another dependence, if the shocks would feel it.
    pub other_copula: Option<OtherCopula<ContractPrices>>,
    /// The values under shocks from birth and from now, if they differ.
    pub by_start: Option<Starts<ContractValues>>,
    pub(crate) by_cause: Vec<CauseCost>,
    /// The same contract at other issue ages.
    pub by_age: Vec<IssueAge>,
    #[serde(skip)]
    pub(crate) terms: Terms,
}

/// What a report says of the contract, beyond its settings.
#[derive(Clone, Debug)]
pub struct Terms {
    pub from_age: f64,
    /// There is none if the cover is for life.
    pub to_age: Option<f64>,
    pub benefits: ByName,
}

/// The contract's prices at the valuation age alone. Each field is that of [`Prices`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ContractPrices {
    /// The value of each cause's death benefit under the shocks.
    pub cost: ByName,
    /// Their sum.
    pub total: f64,
    /// The value of each cause's death benefit with no shock.
    pub baseline_cost: ByName,
    /// Their sum.
    pub baseline_total: f64,
    /// Each product.
    pub products: Vec<ProductPrice>,
    #[serde(skip)]
    pub(crate) terms: Terms,
}

impl ContractPrices {
    pub(super) fn of(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let answer = Prices::of(workspace, scenario, Extent::OneAge, progress)?;
        Ok(answer.map(
            |Prices { cost, total, baseline_cost, baseline_total, products, terms, .. }| Self {
                cost,
                total,
                baseline_cost,
                baseline_total,
                products,
                terms,
            },
        ))
    }

    pub(crate) fn product(&self, wanted: Product) -> Option<&ProductPrice> {
        self.products.iter().find(|row| row.product == wanted)
    }
}

/// How much is priced.
#[derive(Clone, Copy, PartialEq)]
enum Extent {
    OneAge,
    /// Also the other issue ages, and the other start of the shocks.
    Whole,
}

/// The two main present values under the shocks.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct ContractValues {
    /// Of the death benefits.
    pub insurance: f64,
    /// Of the continuous annuity.
    pub annuity: f64,
}

/// The present value of one product.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ProductPrice {
    /// Which it is.
    pub product: Product,
    pub(crate) name: &'static str,
    /// With no shock.
    pub baseline: f64,
    /// Under the shocks.
    pub scenario: f64,
    /// The scenario over the baseline, less 1.
    pub change: Option<f64>,
}

/// The value of one cause's benefit.
#[derive(Clone, Debug, Serialize)]
pub struct CauseCost {
    pub cause: String,
    pub baseline: f64,
    pub scenario: f64,
    pub change: Option<f64>,
}

/// The contract at one issue age.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct IssueAge {
    /// The issue age.
    pub age: f64,
    /// The insurance with no shock.
    pub baseline_total: f64,
    /// The insurance under the shocks.
    pub total: f64,
    /// The same by a model file's independent model, if it has one beside this.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub independent_total: Option<f64>,
    /// `total` over `independent_total`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) ratio: Option<Option<f64>>,
    /// A year's level premium under the shocks.
    pub net_premium: f64,
    /// The continuous annuity under the shocks.
    pub annuity: f64,
    /// `total` by cause.
    pub cost: ByName,
    /// `independent_total` by cause.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub independent_cost: Option<ByName>,
}

fn change(before: f64, after: f64) -> Option<f64> {
    Some(ratio(after, before)? - 1.0)
}

impl Analysis for Prices {
    const SECTIONS: &[&Section] = &[&PriceSettings::SECTION, &BatchSettings::SECTION];

    fn read(reads: &mut Reads<'_>) {
        let has_spouse = reads.scenario.price.spouse_share.is_some();
        reads.what_if().improvement().only_if(
            has_spouse,
            &[&PriceSettings::SPOUSE_AGE, &PriceSettings::SPOUSE_SEX],
            Why::NoSpouse,
        );
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let mut answer = Self::of(workspace, scenario, Extent::Whole, progress)?;
        answer.result.other_copula = OtherCopula::of_shocks(&answer.assumptions, |other| {
            Ok(ContractPrices::of(workspace, other, progress)?.result)
        })?;
        Ok(answer)
    }
}

impl Prices {
    fn of(
        workspace: &Workspace,
        scenario: &Scenario,
        extent: Extent,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        let what_if = workspace.what_if(scenario, progress)?;
        let study = &what_if.study;
        let causes = study.causes();
        let age = study.assumptions.valuation.age;
        let contract = Contract::new(&study.assumptions)?;
        let select =
            if scenario.price.duration.is_some() { workspace.select_rates(study)? } else { None };
        let lives = Lives::of(&what_if, select.as_deref(), progress)?;
        contract.cover(&study.net.curve, age)?;
        let mut before = contract.issue(lives.unshocked(age), &[], age)?;
        let parts = contract.part_years(&study.net, &study.shocks(), progress)?;
        let mut after = contract.issue(lives.shocked(age, progress)?, &parts, age)?;
        let Cover { from, to, .. } = after.cover;
        let is_for_life = to >= f64::from(what_if.curve.survival().limit());

        let mut warnings = if is_for_life { what_if.warnings.clone() } else { study.warnings() };
        [before.spouse, after.spouse] = spouse(workspace, study, &mut warnings, progress)?;
        if select.is_none() {
            warnings.extend(scenario.unused(&[&PriceSettings::DURATION], Why::NoSelectRates));
        }
        if let Some(ages) = study.baseline.model.as_ref().and_then(|model| model.ages)
            && (age < ages.first as f64 || to > ages.last as f64 + 1.0)
        {
            warnings.push(Caveat::Extrapolation(ages));
        }
        if is_for_life && study.assumptions.improving.is_some() {
            warnings.extend(cut_short("the improved table", after.survival()));
        }
        warnings.extend(study.absurdity(what_if.curve.survival()));
        warnings.extend(study.assumptions.idle());
        warnings.extend(study.assumptions.frozen_year());
        if study.assumptions.shocks.has_lasting() && !study.selects(&study.shocks()) {
            warnings.extend(scenario.unused(&[&StressSettings::FROM_NOW], Why::NoSelection));
        }
        let of_product = |&product: &Product| {
            let baseline = before.value(product);
            let scenario = after.value(product);
            ProductPrice {
                product,
                name: product.in_words(),
                baseline,
                scenario,
                change: change(baseline, scenario),
            }
        };
        let of_cause = |(j, name): (usize, &String)| CauseCost {
            cause: name.clone(),
            baseline: before.costs[j],
            scenario: after.costs[j],
            change: change(before.costs[j], after.costs[j]),
        };
        let mut result = Self {
            within_year: scenario.price.within_year(),
            per_year: scenario.price.per_year(),
            from_age: from,
            to_age: to,
            cost: ByName::new(causes, after.costs.clone()),
            total: after.value(Product::Insurance),
            baseline_cost: ByName::new(causes, before.costs.clone()),
            baseline_total: before.value(Product::Insurance),
            products: Product::ALL
                .iter()
                .filter(|&&product| product != Product::SpouseAnnuity || after.spouse.is_some())
                .map(of_product)
                .collect(),
            other_copula: None,
            by_start: None,
            by_cause: causes.iter().enumerate().map(of_cause).collect(),
            by_age: Vec::new(),
            terms: Terms {
                from_age: from,
                to_age: (!is_for_life).then_some(to),
                benefits: ByName::new(causes, contract.benefits.clone()),
            },
        };
        if extent == Extent::Whole {
            result.by_start = by_start(&lives, &contract, &after, progress)?;
            result.by_age = by_issue_age(workspace, &lives, &contract, progress)?;
        }
        Ok(Answer::new(study.assumptions.clone(), warnings, result))
    }
}

fn by_start(
    lives: &Lives<'_>,
    contract: &Contract<'_>,
    policy: &Policy<'_>,
    progress: &Progress,
) -> Result<Option<Starts<ContractValues>>> {
    let study = &lives.what_if.study;
    let Some(shocks) = study.started_otherwise() else { return Ok(None) };
    let onset = study.assumptions.shocks.started_otherwise().onset();
    let curve = LifePath { onset, ..lives.life }
        .curve(lives.entrant(study.assumptions.valuation.age), progress)?;
    let parts = contract.part_years(&study.net, &shocks, progress)?;
    // Under the other start nobody may be left to insure.
    let Ok(other) = contract.issue(curve, &parts, study.assumptions.valuation.age) else {
        return Ok(None);
    };
    let [chosen, other] = [policy, &other].map(|policy| ContractValues {
        insurance: policy.value(Product::Insurance),
        annuity: policy.value(Product::AnnuityContinuous),
    });
    let differ = |a: f64, b: f64| (a - b).abs() > UNSEEN * a.abs();
    let is_seen =
        differ(chosen.insurance, other.insurance) || differ(chosen.annuity, other.annuity);
    Ok(is_seen.then(|| Starts::new(&study.assumptions, chosen, other)))
}

/// The scenario on the independent model that stands beside a dependent one in its file.
fn independent_companion(workspace: &Workspace, what_if: &WhatIf) -> Result<Option<Scenario>> {
    let mut scenario = what_if.study.assumptions.scenario.clone();
    let Some(model) = &what_if.study.baseline.model else { return Ok(None) };
    if model.model.pair.family == Family::Independent {
        return Ok(None);
    }
    let data = workspace.dataset(&scenario)?;
    let mut independent =
        data.models.iter().filter(|other| other.model.pair.family == Family::Independent);
    let found = independent.find(|other| other.causes == model.causes);
    Ok(found.map(|other| {
        scenario.data.population = Some(Populations::new(&other.name));
        Scenario { dependence: DependenceSettings::default(), ..scenario }
    }))
}

/// The contract at each issue age at which it can be written.
fn by_issue_age(
    workspace: &Workspace,
    lives: &Lives<'_>,
    contract: &Contract<'_>,
    progress: &Progress,
) -> Result<Vec<IssueAge>> {
    let what_if = lives.what_if;
    let study = &what_if.study;
    let scenario = &study.assumptions.scenario;
    let companion = independent_companion(workspace, what_if)?
        .map(|scenario| workspace.what_if(&scenario, progress))
        .transpose()?;
    let companion = companion.as_ref().map(|other| Lives::of(other, None, progress)).transpose()?;
    let ages = scenario.price.issue_ages();
    let last = ages.last.min(what_if.curve.survival().limit().into());
    let mut rows = Vec::new();
    for age in (ages.first..=last).step_by(ISSUE_AGE_STEP).map(|age| age as f64) {
        if contract.cover(&study.net.curve, age).is_err() {
            continue;
        }
        // It is a whole age, at which shocks that start at issue cut no year.
        let Ok(before) = contract.issue(lives.unshocked(age), &[], age) else { continue };
        let Ok(after) = contract.issue(lives.shocked(age, progress)?, &[], age) else { continue };
        let independent = companion
            .as_ref()
            .map(|other| contract.issue(other.shocked(age, progress)?, &[], age))
            .transpose()?;
        let total = after.value(Product::Insurance);
        let independent_total = independent.as_ref().map(|policy| policy.value(Product::Insurance));
        rows.push(IssueAge {
            age,
            baseline_total: before.value(Product::Insurance),
            total,
            independent_total,
            ratio: independent_total.map(|other| ratio(total, other)),
            net_premium: after.value(Product::NetPremium),
            annuity: after.value(Product::AnnuityContinuous),
            cost: ByName::new(study.causes(), after.costs),
            independent_cost: independent.map(|policy| ByName::new(study.causes(), policy.costs)),
        });
    }
    Ok(rows)
}
