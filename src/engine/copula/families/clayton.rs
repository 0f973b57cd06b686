//! Clayton's copula: `φ(u) = u^-θ - 1`.

use crate::engine::copula::archimedean::GeneratorFormulas;
use crate::engine::copula::definition::{Definition, Form, Link, POSITIVE, Tails};
use crate::engine::numeric::{Limits, ln_abs_expm1, ln_add};

pub static DEFINITION: Definition = Definition {
    about: "A shared frailty: dependence is strongest among the longest lives. Positive only.",
    form: Form::Archimedean(&GENERATOR),
    neutral: 0.0,
    parameters: Limits::new(0.0, 200.0),
    taus: POSITIVE,
    link: Link::Asinh,
    kendall: |theta| theta / (theta + 2.0),
    from_kendall: Some(|tau| 2.0 * tau / (1.0 - tau)),
    spearman: |theta, _| GENERATOR.at(theta).spearman(),
    tails: |theta, _| Tails { longest_lives: (-1.0 / theta).exp2(), ..Tails::NONE },
};

static GENERATOR: GeneratorFormulas = GeneratorFormulas {
    ln_phi: |theta, hazard| ln_abs_expm1(theta * hazard),
    hazard: |theta, ln_phi| ln_add(0.0, ln_phi) / theta,
    ln_slope: |theta, hazard| theta.ln() + theta * hazard,
};
