//! Frank's copula: `φ(u) = -ln((e^(-θu) - 1) / (e^-θ - 1))`. Tau and rho are odd in θ.

use std::f64::consts::{LN_2, PI};

use crate::engine::copula::archimedean::{GeneratorFormulas, ln_1m_exp_neg, ln_neg_ln_1m};
use crate::engine::copula::definition::{Definition, EITHER_SIGN, Form, Link, Tails};
use crate::engine::numeric::{Limits, ln_abs_expm1, ln_add, probability};

pub static DEFINITION: Definition = Definition {
    about: "Even dependence across all ages, with none in the extremes. It can be negative for two \
            causes.",
    form: Form::Archimedean(&GENERATOR),
    neutral: 0.0,
    parameters: Limits::new(-400.0, 400.0),
    taus: EITHER_SIGN,
    link: Link::Asinh,
    kendall: |theta| theta.signum() * kendall(theta.abs()),
    from_kendall: None,
    spearman: |theta, _| theta.signum() * GENERATOR.at(theta.abs()).spearman(),
    tails: |_, _| Tails::NONE,
};

static GENERATOR: GeneratorFormulas = GeneratorFormulas { ln_phi, hazard, ln_slope };

/// `1 - 4 (1 - D(θ)) / θ`, with Debye's function by its two series (Abramowitz and Stegun 27.1).
fn kendall(theta: f64) -> f64 {
    const DIVISORS: [f64; 5] = [131_725_440.0, -2_721_600.0, 52_920.0, -900.0, 9.0];
    if theta < 0.5 {
        return theta
            * DIVISORS.iter().fold(0.0, |sum, divisor| 1.0 / divisor + theta * theta * sum);
    }
    let terms = (1..=(40.0 / theta) as i32).map(f64::from);
    let tail: f64 = terms.map(|k| (-k * theta).exp() * (theta + 1.0 / k) / k).sum();
    1.0 - 4.0 * (1.0 - (PI * PI / 6.0 - tail) / theta) / theta
}

fn ln_phi(theta: f64, hazard: f64) -> f64 {
    let u = (-hazard).exp();
    // Here nothing can overflow or underflow, and half the logarithms can be spared.
    if (0.0..100.0).contains(&theta) && hazard > 1e-200 {
        let whole = probability(theta);
        let gap = (-theta * u).exp() * probability(theta * probability(hazard)) / whole;
        let phi = if gap < 0.5 { -(-gap).ln_1p() } else { (whole / probability(theta * u)).ln() };
        return phi.ln();
    }
    let whole = ln_abs_expm1(-theta);
    // The logarithm of one minus the ratio inside φ.
    let gap = -theta * u + ln_abs_expm1(-theta * probability(hazard)) - whole;
    if gap < -LN_2 { ln_neg_ln_1m(gap) } else { (whole - ln_abs_expm1(-theta * u)).ln() }
}

/// Solves `e^(-θu) = 1 + e^-φ (e^-θ - 1)` for whichever of `u` and `1 - u` is the smaller.
fn hazard(theta: f64, ln_phi: f64) -> f64 {
    let phi = ln_phi.exp();
    let ln_rest = ln_1m_exp_neg(ln_phi);
    let dead = if theta > 0.0 {
        ln_add(0.0, ln_rest + ln_abs_expm1(theta)) / theta
    } else {
        let x = ln_rest.exp() * theta.exp_m1();
        (if x > -0.5 { x.ln_1p() } else { ln_add(-phi, theta + ln_rest) }) / theta
    };
    if dead < 0.5 {
        return -(-dead).ln_1p();
    }
    let x = -theta.signum() * (ln_abs_expm1(-theta) - phi).exp();
    let exponent = if x.abs() < 0.5 { x.ln_1p() } else { ln_add(ln_rest, -phi - theta) };
    -(-exponent / theta).ln()
}

fn ln_slope(theta: f64, hazard: f64) -> f64 {
    theta.abs().ln() - hazard - ln_abs_expm1(theta * (-hazard).exp())
}
