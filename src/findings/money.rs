//! The findings of `price` and `book`.

use super::outcome::{LIABILITY, Outcome, change_bars, insurance, liability, product};
use super::scenarios::of_rows;
use super::shocks::if_then;
use super::{Finds, capitalised, joined, tau};
use crate::analysis::book::{BookValues, Change};
use crate::analysis::price::{Prices, Product};
use crate::report::{Finding, Outline, PageId};
use crate::study::Assumptions;
use crate::text::{amount, brief};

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
        let is_one_each = self.total.lives == self.makeup.policies as f64;
        let lives = if is_one_each {
            String::new()
        } else {
            format!(" on {} lives", amount(self.total.lives, 0))
        };
        let whole = Outcome {
            subject: format!("the liability for {count}{synthetic} {policies}{lives}"),
            ..main.clone()
        };
        let is_shocked = !assumptions.shocks.is_empty();
        let parts = [
            part("the part for spouses' pensions", self.spouses),
            part("the cost of death claims in the next year", self.claims_next_year),
        ];
        let parts = lesser_figures(parts.into_iter().flatten(), is_shocked);
        // With no shock of its own, the question is what the pins do.
        if !is_shocked
            && let Some(of_pins) = of_rows(self.pins.get(1..).unwrap_or_default(), PageId::Pins)
        {
            return of_pins;
        }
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
            format!("then for a life of {} {effect}", brief(assumptions.valuation.age))
        };
        if !is_shocked {
            let level = format!("{} is {}", main.subject, main.level());
            let sentence = format!(
                "With no shock, {level} for a life of {}.",
                brief(assumptions.valuation.age)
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
