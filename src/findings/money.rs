//! The findings of `price` and `book`.

use super::outcome::{Outcome, change_bars};
use super::shocks::if_then;
use super::{Finds, capitalised, joined, tau};
use crate::analysis::book::{BookValues, Change, Subtotal};
use crate::analysis::price::{ContractPrices, Prices, Product, ProductPrice};
use crate::report::{Finding, Outline, PageId};
use crate::study::Assumptions;
use crate::text::amount;

const LIABILITY: &str = "the book's liability";

pub fn liability(total: Subtotal) -> Outcome {
    Outcome::money(LIABILITY, total.baseline, total.scenario)
}

fn part(subject: &str, part: Change) -> Option<Outcome> {
    (part.baseline != 0.0 || part.scenario != 0.0)
        .then(|| Outcome::money(subject, part.baseline, part.scenario))
}

/// One sentence on some lesser figures: how they move, or with no shock what they are.
fn lesser_figures(outcomes: impl IntoIterator<Item = Outcome>, is_shocked: bool) -> Option<String> {
    let clause = |outcome: Outcome| {
        if is_shocked {
            format!("{} {}", outcome.subject, outcome.moves())
        } else {
            format!("{} is {}", outcome.subject, outcome.level())
        }
    };
    let clauses = Vec::from_iter(outcomes.into_iter().map(clause));
    (!clauses.is_empty()).then(|| capitalised(&joined(&clauses)) + ".")
}

impl Finds for BookValues {
    const HAS_EXPECTANCIES: bool = false;

    fn finding(&self, assumptions: &Assumptions, outline: &Outline) -> Finding {
        let main = liability(self.total);
        let count = amount(self.makeup.policies as f64, 0);
        let synthetic = if self.makeup.is_synthetic { " synthetic" } else { "" };
        let policies = if self.makeup.policies == 1 { "policy" } else { "policies" };
        let whole = Outcome {
            subject: format!("the liability for {count}{synthetic} {policies}"),
            ..main.clone()
        };
        let is_shocked = !assumptions.shocks.is_empty();
        let parts = [
            part("the part for spouses' pensions", self.spouses),
            part("the cost of death claims in the next year", self.claims_next_year),
        ];
        let parts = lesser_figures(parts.into_iter().flatten(), is_shocked);
        if !is_shocked {
            let capital = Outcome::money("capital", self.capital.total, self.capital.total);
            return Finding::new(
                &capitalised(&format!("{LIABILITY} is {}", main.level())),
                if_then(assumptions, &format!("{} is {}", whole.subject, whole.level())),
            )
            .and(parts)
            .and(format!(
                "The Solvency II capital for mortality, longevity and catastrophe is {}.",
                capital.level()
            ))
            .chart_of(outline, PageId::Total);
        }
        let finding = Finding::new(&main.headline(), if_then(assumptions, &whole.clause()))
            .and(parts)
            .and(tau::rests_on_tau(assumptions, self.other_copula.as_ref(), |other| {
                part("the liability", *other)
            }))
            .and(tau::saved(assumptions));
        let pins =
            Vec::from_iter(self.pins.iter().filter_map(|pin| {
                Some((pin.name.clone(), liability(pin.figures.as_ref()?.total)))
            }));
        if pins.len() > 1 {
            finding.chart(change_bars(&pins), PageId::Pins)
        } else {
            finding.chart_of(outline, PageId::Total)
        }
    }
}

fn product(products: &[ProductPrice], wanted: Product) -> Option<Outcome> {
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

impl Finds for Prices {
    const HAS_EXPECTANCIES: bool = false;

    fn finding(&self, assumptions: &Assumptions, outline: &Outline) -> Finding {
        let main = product(&self.products, Product::Insurance).unwrap_or(Outcome::money(
            "the cost",
            self.baseline_total,
            self.total,
        ));
        let is_shocked = !assumptions.shocks.is_empty();
        let others = [Product::NetPremium, Product::AnnuityDue, Product::SpouseAnnuity]
            .map(|wanted| product(&self.products, wanted));
        let others = lesser_figures(others.into_iter().flatten(), is_shocked);
        let of_life = |effect: &str| {
            format!("then for a life of {} {effect}", crate::text::brief(assumptions.valuation.age))
        };
        if !is_shocked {
            let level = format!("{} is {}", main.subject, main.level());
            let sentence = format!(
                "With no shock, {level} for a life of {}.",
                crate::text::brief(assumptions.valuation.age)
            );
            return Finding::new(&capitalised(&level), sentence)
                .and(others)
                .chart_of(outline, PageId::Chart);
        }
        Finding::new(&main.headline(), if_then(assumptions, &of_life(&main.clause())))
            .and(others)
            .and(tau::rests_on_tau(assumptions, self.other_copula.as_ref(), insurance))
            .and(tau::saved(assumptions))
            .chart_of(outline, PageId::Products)
    }
}
