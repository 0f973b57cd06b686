//! Mortality that falls from year to year after the valuation date.

use super::curve::{CERTAIN, Curve, MONTHS, hazard_of};
use super::numeric::probability;

/// The curve for a life aged `age`, whose probability of dying in the k-th year from now is
/// multiplied by `(1 - rate)^k`. All causes fall alike, and the force keeps its shape in the year.
pub fn improved(curve: &Curve, age: f64, rate: f64) -> Curve {
    let survival = curve.survival();
    let limit = f64::from(survival.limit());
    let last_force = survival.hazards()[survival.hazards().len() - 1] * MONTHS as f64;
    let mut cells = Vec::new();
    let mut hazards = Vec::new();
    let mut add = |from: f64, to: f64, scale: f64| {
        for piece in survival.pieces(from, to) {
            cells.push(piece.cell);
            hazards.extend(
                curve.monthly(&piece).iter().map(|hazard| hazard * piece.cell.width() * scale),
            );
        }
    };
    add(survival.first_age().into(), age, 1.0);
    for k in 0..(limit - age).ceil() as i32 {
        let from = age + f64::from(k);
        let to = age + f64::from(k + 1);
        // A year that the limit cuts is taken to go on at its last force.
        let beyond = last_force * (to - limit).max(0.0);
        let hazard = survival.ln_at(from) - survival.ln_at(to) + beyond;
        let scale = match (1.0 - rate).powi(k) {
            factor if factor == 1.0 || hazard <= 0.0 => 1.0,
            factor => hazard_of(factor * probability(hazard)).min(CERTAIN) / hazard,
        };
        add(from, to, scale);
    }
    Curve::of_cells(survival.first_age(), curve.causes(), &cells, &hazards)
}
