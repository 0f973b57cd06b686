//! Student's t copula, which has the Gaussian's tau at the same correlation.

use std::f64::consts::PI;

use crate::engine::copula::definition::{Definition, Form, Tails};
use crate::engine::numeric::margin::Margin;

pub static DEFINITION: Definition = Definition {
    about: "Like the Gaussian, but very early and very late deaths come together, even at tau 0.",
    form: Form::Elliptical { has_df: true },
    spearman,
    tails,
    ..super::gaussian::DEFINITION
};

fn tails(rho: f64, df: f64) -> Tails {
    let limit = ((df + 1.0) * (1.0 - rho) / (1.0 + rho)).sqrt();
    let both = Margin::student(df + 1.0).cdf(-limit) * 2.0;
    Tails { longest_lives: both, earliest_deaths: both }
}

/// `(6/π) E asin(ρ √(B₁ B₂))`, where `B_i = G_i / (G + G_i)` for three independent χ² variables.
/// The trapezoid rule runs over `ln(G_i / G)`.
fn spearman(rho: f64, df: f64) -> f64 {
    let shape = df / 2.0;
    let step = 0.6 / shape.sqrt();
    let reach = (20.0 / shape).max(11.0 / shape.sqrt());
    let count = (reach / step) as i32;
    let ratios: Vec<f64> = (-count..=count).map(|i| (f64::from(i) * step).exp()).collect();
    let mut sum = 0.0;
    let mut mass = 0.0;
    for &a in &ratios {
        for &b in &ratios {
            let weight = (27.0 * a * b / (1.0 + a + b).powi(3)).powf(shape);
            sum += weight * (rho * (a * b / ((1.0 + a) * (1.0 + b))).sqrt()).asin();
            mass += weight;
        }
    }
    6.0 / PI * sum / mass
}
