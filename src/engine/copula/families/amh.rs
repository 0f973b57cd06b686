//! The Ali-Mikhail-Haq copula: `φ(u) = ln((1 - θ(1 - u)) / u) / (1 - θ)`, or `1/u - 1` at θ = 1.

use std::f64::consts::LN_2;

use crate::engine::copula::archimedean::GeneratorFormulas;
use crate::engine::copula::definition::{Definition, Form, Link, Tails};
use crate::engine::numeric::{Limits, ln_abs_expm1, ln_add};

pub static DEFINITION: Definition = Definition {
    about: "Ali-Mikhail-Haq: weak dependence only, with tau from -0.18 to 0.33.",
    form: Form::Archimedean(&GENERATOR),
    neutral: 0.0,
    parameters: Limits::new(-1.0, 1.0),
    taus: Limits::new((5.0 - 8.0 * LN_2) / 3.0, 1.0 / 3.0),
    link: Link::Identity,
    kendall: |theta| GENERATOR.at(theta).kendall(),
    from_kendall: None,
    spearman: |theta, _| GENERATOR.at(theta).spearman(),
    tails: |theta, _| Tails { longest_lives: if theta == 1.0 { 0.5 } else { 0.0 }, ..Tails::NONE },
};

static GENERATOR: GeneratorFormulas = GeneratorFormulas { ln_phi, hazard, ln_slope };

fn ln_phi(theta: f64, hazard: f64) -> f64 {
    if theta == 1.0 {
        return ln_abs_expm1(hazard);
    }
    (((1.0 - theta) * hazard.exp_m1()).ln_1p() / (1.0 - theta)).ln()
}

fn hazard(theta: f64, ln_phi: f64) -> f64 {
    if theta == 1.0 {
        return ln_add(0.0, ln_phi);
    }
    ln_add(0.0, ln_abs_expm1((1.0 - theta) * ln_phi.exp()) - (1.0 - theta).ln())
}

fn ln_slope(theta: f64, hazard: f64) -> f64 {
    hazard - ((1.0 - theta) * hazard.exp_m1()).ln_1p()
}
