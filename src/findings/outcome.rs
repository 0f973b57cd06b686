//! One figure before and after the shocks, and the words for its change.

use super::capitalised;
use crate::analysis::book::Subtotal;
use crate::analysis::price::{ContractPrices, Product, ProductPrice};
use crate::engine::value::{CohortFigures, Figures, Measure, RETIREMENT};
use crate::report::{Bars, Finding};
use crate::study::Assumptions;
use crate::text::{amount, brief, decimals_for, fixed, with_sign};

/// A change of less than this share of a sum is rounding error.
const NO_SHARE: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    /// Of life expectancy, at this age and of this kind.
    Years {
        age: f64,
        is_cohort: bool,
    },
    Money,
}

#[derive(Clone)]
pub struct Outcome {
    /// What the figure is, as the subject of a sentence.
    pub subject: String,
    pub unit: Unit,
    pub before: f64,
    pub after: f64,
}

/// A share as a percentage with no sign, and with enough decimals to show a small one.
pub fn percent(share: f64) -> String {
    let size = 100.0 * share.abs();
    fixed(size, decimals_for(size, 2).clamp(1, 4)) + "%"
}

impl Outcome {
    pub fn money(subject: impl Into<String>, before: f64, after: f64) -> Self {
        Self { subject: subject.into(), unit: Unit::Money, before, after }
    }

    pub fn change(&self) -> f64 {
        self.after - self.before
    }

    /// Whether the change is too small to be written.
    pub fn is_nil(&self) -> bool {
        match self.unit {
            Unit::Years { .. } => self.change().abs() < 5e-4,
            Unit::Money => self.change().abs() <= (NO_SHARE * self.before.abs()).max(5e-7),
        }
    }

    /// A level in this unit.
    pub fn number(&self, value: f64) -> String {
        match self.unit {
            Unit::Years { .. } => fixed(value, 2),
            Unit::Money => amount(value, decimals_for(value, 3)),
        }
    }

    /// A change in this unit. A small one in years takes a third decimal.
    fn difference(&self, change: f64) -> String {
        let is_small = self.unit != Unit::Money && change != 0.0 && change.abs() < 0.095;
        self.with_unit(if is_small { fixed(change, 3) } else { self.number(change) })
    }

    /// " (2.5%)" after a change in a positive sum of money.
    fn in_percent(&self) -> String {
        let has_share = self.unit == Unit::Money && self.before > 0.0 && !self.is_nil();
        if has_share {
            format!(" ({})", percent(self.change() / self.before))
        } else {
            String::new()
        }
    }

    fn with_unit(&self, number: String) -> String {
        if self.unit != Unit::Money { number + " years" } else { number }
    }

    /// "78.85 years", before any shock.
    pub fn level(&self) -> String {
        self.with_unit(self.number(self.before))
    }

    /// "3.34 years" or "1.23m (2.5%)", with no sign.
    pub fn size(&self) -> String {
        self.difference(self.change().abs()) + &self.in_percent()
    }

    /// "+3.34 years" or "-1.23m (2.5%)".
    pub fn signed(&self) -> String {
        let change = if self.is_nil() { 0.0 } else { self.change() };
        with_sign(self.difference(change)) + &self.in_percent()
    }

    /// "rises by 3.34 years".
    pub fn moves(&self) -> String {
        if self.is_nil() {
            return format!("stays at {}", self.level());
        }
        format!("{} by {}", if self.change() > 0.0 { "rises" } else { "falls" }, self.size())
    }

    /// "would rise by 3.34 years".
    pub fn would_move(&self) -> String {
        if self.is_nil() {
            return "would not change".to_owned();
        }
        format!("would {} by {}", if self.change() > 0.0 { "rise" } else { "fall" }, self.size())
    }

    /// "life expectancy at birth rises by 3.34 years, from 78.85 to 82.19".
    pub fn clause(&self) -> String {
        let [before, after] = [self.before, self.after].map(|value| self.number(value));
        let ends = match (self.is_nil(), before == after) {
            (true, _) => String::new(),
            (false, true) => format!(", from {before}"),
            (false, false) => format!(", from {before} to {after}"),
        };
        format!("{} {}{ends}", self.subject, self.moves())
    }

    pub fn headline(&self) -> String {
        capitalised(&format!("{} {}", self.subject, self.moves()))
    }

    /// What an axis calls the change.
    pub fn change_label(&self) -> String {
        format!(
            "change in {}{}",
            self.subject,
            if self.unit != Unit::Money { ", years" } else { "" }
        )
    }
}

/// A bar for the change in each of some named outcomes, in their own order.
pub fn change_bars(outcomes: &[(String, Outcome)]) -> Bars {
    let label = outcomes.first().map_or(String::new(), |(_, first)| first.change_label());
    let bars = outcomes.iter().map(|(name, outcome)| (name.clone(), outcome.change())).collect();
    Bars { label, bars, ages: None }
}

/// The life expectancy that a finding is about.
#[derive(Clone, Copy)]
pub struct Expectancy {
    pub measure: Measure,
    pub age: f64,
    pub is_cohort: bool,
}

impl Expectancy {
    pub fn at(measure: Measure, assumptions: &Assumptions, is_cohort: bool) -> Self {
        let age = match measure {
            Measure::E0 => 0.0,
            Measure::E65 => RETIREMENT,
            Measure::Ex | Measure::Annuity => assumptions.valuation.age,
        };
        Self { measure, age, is_cohort }
    }

    /// It is that at birth, unless the question is about lives of the valuation age or the table has none.
    pub fn leading(assumptions: &Assumptions, baseline: Figures, is_cohort: bool) -> Option<Self> {
        let order = if is_cohort || assumptions.shocks.from_now {
            [Measure::Ex, Measure::E65, Measure::E0]
        } else {
            [Measure::E0, Measure::Ex, Measure::E65]
        };
        let measure = order.into_iter().find(|&measure| baseline.get(measure).is_some())?;
        Some(Self::at(measure, assumptions, is_cohort))
    }

    pub(super) fn subject(self) -> String {
        match (self.is_cohort, self.age == 0.0) {
            (false, true) => "life expectancy at birth".to_owned(),
            (false, false) => format!("life expectancy at {}", brief(self.age)),
            (true, true) => "cohort life expectancy for those born now".to_owned(),
            (true, false) => format!("cohort life expectancy for those now {}", brief(self.age)),
        }
    }

    pub(super) fn outcome(self, baseline: Figures, scenario: Figures) -> Option<Outcome> {
        Some(self.going(baseline.get(self.measure)?, scenario.get(self.measure)?))
    }

    pub(super) fn going(self, before: f64, after: f64) -> Outcome {
        Outcome {
            subject: self.subject(),
            unit: Unit::Years { age: self.age, is_cohort: self.is_cohort },
            before,
            after,
        }
    }
}

/// The leading expectancy, before and after: the cohort's if there is one, and otherwise the period's.
pub fn leading_outcome(
    assumptions: &Assumptions,
    [baseline, scenario]: [Figures; 2],
    cohort: Option<CohortFigures>,
) -> Option<Outcome> {
    let CohortFigures { baseline, scenario, .. } =
        cohort.unwrap_or(CohortFigures::new(baseline, scenario));
    Expectancy::leading(assumptions, baseline, cohort.is_some())?.outcome(baseline, scenario)
}

/// The finding of a table that is too short to give any life expectancy.
pub fn no_expectancy(assumptions: &Assumptions) -> Finding {
    let age = brief(assumptions.valuation.age);
    Finding::new("This table gives no life expectancy", format!("This table gives no life expectancy at birth or at {age}, since its ages do not cover those lives."))
        .and("--age chooses an age within it, and --base gives a table for the later ages.".to_owned())
}

pub const LIABILITY: &str = "the book's liability";

pub fn liability(total: Subtotal) -> Outcome {
    Outcome::money(LIABILITY, total.baseline, total.scenario)
}

pub fn product(products: &[ProductPrice], wanted: Product) -> Option<Outcome> {
    let subject = match wanted {
        Product::Insurance => "the cost of the insurance",
        Product::NetPremium => "its yearly net premium",
        Product::SpouseAnnuity => "the value of the spouse's annuity",
        _ => "the value of an annuity due of 1 a year",
    };
    let price = products.iter().find(|price| price.product == wanted)?;
    Some(Outcome::money(subject, price.baseline, price.scenario))
}

pub fn insurance(prices: &ContractPrices) -> Option<Outcome> {
    product(&prices.products, Product::Insurance)
}
