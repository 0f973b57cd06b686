//! One cause's net rates along one future.

use super::{CauseFit, Component};
use crate::names::named_enum;

named_enum! {
    /// The rates that a forecast sets out from.
    #[derive(Default)]
    pub enum JumpOff ("jump-off") {
        /// The model's rates in the last year.
        #[default]
        Fitted = "fitted" | "fit",
        /// The observed rates in the last year.
        Observed = "observed" | "actual",
    }
}

/// No forecast rate goes above `e^2.5`, about 12 a year.
pub const MAX_LN_RATE: f64 = 2.5;

/// What a cause's future depends on besides its fit.
pub struct PathInputs<'a> {
    /// The years between observations.
    pub step: usize,
    /// How many years to run past the last.
    pub years: usize,
    pub jump_off: JumpOff,
    /// Each year's rise in a log rate is multiplied by this to the power of the horizon.
    pub damping: f64,
    /// For each future step, weights on the past residuals that make up its errors. Sharing them
    /// keeps every correlation between causes and sexes. Empty for the central path.
    pub weights: &'a [Vec<f64>],
}

impl Component {
    /// `k` in each calendar year from the first of the data, linear between steps.
    fn yearly(&self, inputs: &PathInputs<'_>, weights: &[Vec<f64>]) -> Vec<f64> {
        let mut steps = self.process.series.clone();
        let years = (steps.len() - 1) * inputs.step + inputs.years;
        for ahead in 0..=inputs.years / inputs.step {
            let error: f64 = weights.get(ahead).map_or(0.0, |row| {
                row.iter().zip(&self.process.residuals).map(|(w, r)| w * r).sum()
            });
            steps.push(self.process.constant + self.process.ar * steps[steps.len() - 1] + error);
        }
        let at = |year: usize| {
            let i = year / inputs.step;
            let fraction = (year % inputs.step) as f64 / inputs.step as f64;
            steps[i] + (steps[i + 1] - steps[i]) * fraction
        };
        (0..=years).map(at).collect()
    }

    fn ln_rate(&self, age: usize, k: f64) -> f64 {
        self.held[age].unwrap_or(self.factor.a[age] + self.factor.b[age] * k)
    }
}

impl CauseFit {
    /// Log net rates by age, then by calendar year from the first of the data.
    pub(super) fn path(&self, inputs: &PathInputs<'_>) -> Vec<Vec<f64>> {
        let run = |weights: &[Vec<f64>]| -> Vec<Vec<f64>> {
            self.components().map(|part| part.yearly(inputs, weights)).collect()
        };
        let actual = run(inputs.weights);
        let central = run(&[]);
        let now = actual[0].len() - 1 - inputs.years;
        let ln_rate = |ks: &[Vec<f64>], age: usize, year: usize| {
            self.components().zip(ks).map(|(part, k)| part.ln_rate(age, k[year])).sum::<f64>()
        };
        let of_age = |(age, &observed): (usize, &f64)| {
            // A zero could never move, so such a cell sets out from its fitted rate.
            let from_observed = inputs.jump_off == JumpOff::Observed && observed > 0.0;
            let mut shift =
                if from_observed { observed.ln() - ln_rate(&central, age, now) } else { 0.0 };
            let mut kept = 1.0;
            let at = |year: usize| {
                if year > now && inputs.damping < 1.0 {
                    kept *= inputs.damping;
                    shift -= (1.0 - kept)
                        * (ln_rate(&central, age, year) - ln_rate(&central, age, year - 1))
                            .max(0.0);
                }
                (ln_rate(&actual, age, year) + if year >= now { shift } else { 0.0 })
                    .min(MAX_LN_RATE)
            };
            (0..actual[0].len()).map(at).collect()
        };
        self.last_rates.iter().enumerate().map(of_age).collect()
    }
}
