//! Liability to a cause (Elandt-Johnson 1977): only a share φ of lives can die of it at all.

use super::numeric::share;
use super::table::LifeTable;
use crate::names::named_enum;

named_enum! {
    /// How a band's net probability comes from the crude ones, `Q₁` for the cause and `Q₂` for the
    /// rest.
    #[derive(Default)]
    pub enum Approximation ("liability method") {
        /// `Q₁ (1 - Q₂/2) / (1 - Q₂)`, as in the US life tables of 1959-61.
        #[default]
        Official = "5.5",
        /// `Q₁ / (1 - Q₂/2)`: other deaths are withdrawals. The paper misprints the numerator.
        Withdrawals = "5.4",
        /// `1 - p^(Q₁ / (Q₁ + Q₂))`.
        Proportional = "proportional" | "proportional-hazards",
    }
}

impl Approximation {
    fn net_probability(self, of_cause: f64, others: f64, surviving: f64) -> f64 {
        match self {
            Self::Official => share(of_cause * (1.0 - others / 2.0), of_cause + surviving),
            Self::Withdrawals => of_cause / (1.0 - others / 2.0),
            Self::Proportional => 1.0 - surviving.powf(share(of_cause, of_cause + others)),
        }
    }

    /// The marginal survival `S₁.` of the causes that `counts` picks, at the start of each band
    /// and after the last.
    pub fn marginal(self, table: &LifeTable, counts: impl Fn(usize) -> bool) -> Vec<f64> {
        let alive = table.alive();
        let mut survival = vec![1.0];
        for (band, deaths) in table.deaths.iter().enumerate() {
            let probability = |wanted: bool| {
                share(
                    deaths
                        .iter()
                        .enumerate()
                        .filter(|(j, _)| counts(*j) == wanted)
                        .map(|(_, d)| d)
                        .sum(),
                    alive[band],
                )
            };
            let q = self.net_probability(
                probability(true),
                probability(false),
                share(alive[band + 1], alive[band]),
            );
            survival.push(survival[band] * (1.0 - q));
        }
        survival
    }
}

/// The survival columns of her Table 1 for one cause, at the start of each band and after the last.
pub struct Liability {
    /// `P₁`: the share of the cohort still to die of the cause.
    pub crude: Vec<f64>,
    /// `aS₁`: survival among those who will die of it.
    pub conditional: Vec<f64>,
    /// `S₁.`: survival with other causes ignored, which stays above 0.
    pub marginal: Vec<f64>,
    /// `S₁`: survival of the liable, were it the only cause.
    pub alone: Vec<f64>,
}

/// `S₂` for the causes that `counts` picks. Everyone is liable to these, so it ends at 0 if the
/// cohort does.
pub fn unavoidable(
    table: &LifeTable,
    method: Approximation,
    counts: impl Fn(usize) -> bool,
) -> Vec<f64> {
    let mut survival = method.marginal(table, counts);
    for (value, _) in survival.iter_mut().zip(table.alive()).filter(|(_, alive)| *alive == 0.0) {
        *value = 0.0;
    }
    survival
}

impl Liability {
    pub fn new(table: &LifeTable, cause: usize, method: Approximation) -> Self {
        let radix = table.alive()[0];
        let crude: Vec<f64> = (0..=table.bands.len())
            .map(|from| {
                table.deaths[from..].iter().map(|d| d[cause] / radix).fold(0.0, |a, b| a + b)
            })
            .collect();
        let marginal = method.marginal(table, |j| j == cause);
        let spared = marginal[table.bands.len()];
        let alone: Vec<f64> =
            marginal.iter().map(|value| share(value - spared, 1.0 - spared)).collect();
        Self {
            conditional: crude.iter().map(|&value| share(value, crude[0])).collect(),
            crude,
            marginal,
            alone,
        }
    }

    /// `φ = 1 - S₁.(∞)`.
    pub fn liable(&self) -> f64 {
        1.0 - self.marginal[self.marginal.len() - 1]
    }
}
