//! How lifespans are spread, and the years of them that each cause takes.

use serde::Serialize;

use super::curve::{Curve, MONTHS, Survival};
use super::numeric::{mean_decay, mean_time, share};

/// The spread of the ages at death, of those alive at the table's first age.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// The age that half outlive.
    pub median: f64,
    /// The standard deviation, in years.
    pub sd: f64,
    /// The life expectancy that is left at death, on average.
    pub e_dagger: f64,
    /// The Gini coefficient of the years lived from the first age.
    pub gini: f64,
}

impl Spread {
    /// With t from the first age, the variance is 2∫ t S - e², e† is -∫ S ln S, and Gini is
    /// 1 - ∫ S² / e. Each is exact within a piece of constant force.
    pub(crate) fn of(survival: &Survival) -> Self {
        let [first, limit] = [survival.first_age(), survival.limit()].map(f64::from);
        let (mut years, mut moment, mut e_dagger, mut squares) = (0.0, 0.0, 0.0, 0.0);
        let mut median = limit;
        for piece in survival.pieces(first, limit) {
            let before = -survival.ln_at(piece.from);
            let alive = (-before).exp();
            if alive == 0.0 {
                break;
            }
            let hazard = -survival.ln_at(piece.from + piece.years) - before;
            let lived = alive * piece.years * mean_decay(hazard);
            years += lived;
            moment += lived * (piece.from - first + piece.years * mean_time(hazard));
            if lived > 0.0 {
                e_dagger += lived * (before + hazard * mean_time(hazard));
            }
            squares += alive * alive * piece.years * mean_decay(2.0 * hazard);
            if (before..before + hazard).contains(&std::f64::consts::LN_2) {
                median = piece.from + piece.years * (std::f64::consts::LN_2 - before) / hazard;
            }
        }
        let sd = (2.0 * moment - years * years).max(0.0).sqrt();
        Self { median, sd, e_dagger, gini: 1.0 - share(squares, years) }
    }
}

/// The years that each cause takes before `age`, for each life at the first age: ∫ f (age - t) dt.
pub fn years_lost(curve: &Curve, age: f64) -> Vec<f64> {
    let survival = curve.survival();
    let limit = f64::from(survival.limit());
    let beyond = survival.at(limit) * (age - limit).max(0.0);
    let mut lost: Vec<f64> = curve.shares_at_limit().iter().map(|share| share * beyond).collect();
    for piece in survival.pieces(survival.first_age().into(), age) {
        let months = piece.years * MONTHS as f64;
        let hazards = curve.monthly(&piece);
        let all = months * hazards.iter().sum::<f64>();
        let each = survival.at(piece.from)
            * mean_decay(all)
            * (age - piece.from - piece.years * mean_time(all));
        for (lost, hazard) in lost.iter_mut().zip(hazards) {
            *lost += each * months * hazard;
        }
    }
    lost
}
