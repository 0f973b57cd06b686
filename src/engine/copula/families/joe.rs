//! Joe's copula: `φ(u) = -ln(1 - (1 - u)^θ)`.

use statrs::function::gamma::digamma;

use crate::engine::copula::archimedean::{GeneratorFormulas, ln_1m_exp_neg, ln_neg_ln_1m};
use crate::engine::copula::definition::{Definition, Form, Link, POSITIVE, Tails};
use crate::engine::numeric::{Limits, ln_1m_exp};

pub static DEFINITION: Definition = Definition {
    about: "Like Gumbel, with still more of the dependence among early deaths. Positive only.",
    form: Form::Archimedean(&GENERATOR),
    neutral: 1.0,
    parameters: Limits::new(1.0, 200.0),
    taus: POSITIVE,
    link: Link::Log,
    kendall,
    from_kendall: None,
    spearman: |theta, _| GENERATOR.at(theta).spearman(),
    tails: |theta, _| Tails { earliest_deaths: 2.0 - (1.0 / theta).exp2(), ..Tails::NONE },
};

static GENERATOR: GeneratorFormulas = GeneratorFormulas {
    ln_phi: |theta, hazard| ln_neg_ln_1m(theta * ln_1m_exp(-hazard)),
    hazard: |theta, ln_phi| -ln_1m_exp(ln_1m_exp_neg(ln_phi) / theta),
    ln_slope: |theta, hazard| {
        let ln_dead = ln_1m_exp(-hazard);
        theta.ln() + (theta - 1.0) * ln_dead - hazard - ln_1m_exp(theta * ln_dead)
    },
};

/// `1 + 2 (ψ(2) - ψ(1 + 2/θ)) / (2 - θ)`, or the integral where that loses its digits.
fn kendall(theta: f64) -> f64 {
    if (theta - 2.0).abs() < 0.01 || theta < 1.01 {
        return GENERATOR.at(theta).kendall();
    }
    1.0 + 2.0 * (digamma(2.0) - digamma(1.0 + 2.0 / theta)) / (2.0 - theta)
}
