//! Expected payments, year by year from now.

use serde::Serialize;

/// What a book is expected to pay and receive in one year.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Payments {
    /// Paid to annuitants.
    pub annuity: f64,
    /// Paid on deaths.
    pub death_benefit: f64,
    /// Paid at the end of cover.
    pub maturity: f64,
    /// Received.
    pub premium: f64,
    /// The benefits less the premiums, each discounted from the moment that it falls.
    pub present_value: f64,
}

impl Payments {
    /// The benefits less the premiums, undiscounted.
    pub fn net(&self) -> f64 {
        self.annuity + self.death_benefit + self.maturity - self.premium
    }
}

/// Year k holds what falls from k years from now, up to but not including k + 1.
#[derive(Clone, Debug, Default)]
pub struct CashFlows(pub Vec<Payments>);

impl CashFlows {
    pub fn year(&mut self, year: usize) -> &mut Payments {
        if self.0.len() <= year {
            self.0.resize(year + 1, Payments::default());
        }
        &mut self.0[year]
    }

    pub fn add(&mut self, other: &Self) {
        for (year, theirs) in other.0.iter().enumerate() {
            let sum = self.year(year);
            sum.annuity += theirs.annuity;
            sum.death_benefit += theirs.death_benefit;
            sum.maturity += theirs.maturity;
            sum.premium += theirs.premium;
            sum.present_value += theirs.present_value;
        }
    }
}
