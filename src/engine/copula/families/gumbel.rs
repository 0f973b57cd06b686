//! Gumbel's copula: `φ(u) = (-ln u)^θ`.

use crate::engine::copula::archimedean::GeneratorFormulas;
use crate::engine::copula::definition::{Definition, Form, Link, POSITIVE, Tails};
use crate::engine::numeric::Limits;

pub static DEFINITION: Definition = Definition {
    about: "Dependence is strongest among the earliest deaths. Positive only.",
    form: Form::Archimedean(&GENERATOR),
    neutral: 1.0,
    parameters: Limits::new(1.0, 101.0),
    taus: POSITIVE,
    link: Link::Log,
    kendall: |theta| 1.0 - 1.0 / theta,
    from_kendall: Some(|tau| 1.0 / (1.0 - tau)),
    spearman: |theta, _| GENERATOR.at(theta).spearman(),
    tails: |theta, _| Tails { earliest_deaths: 2.0 - (1.0 / theta).exp2(), ..Tails::NONE },
};

static GENERATOR: GeneratorFormulas = GeneratorFormulas {
    ln_phi: |theta, hazard| theta * hazard.ln(),
    hazard: |theta, ln_phi| (ln_phi / theta).exp(),
    ln_slope: |theta, hazard| theta.ln() + (theta - 1.0) * hazard.ln(),
};
