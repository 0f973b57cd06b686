//! Archimedean generators, in logarithms and as functions of the hazard `H = -ln u`.

use std::f64::consts::LN_2;

use crate::engine::numeric::quadrature::tanh_sinh;
use crate::engine::numeric::{ln_1m_exp, ln_abs_expm1, ln_add, probability};

/// Below this logarithm, `ln(1 + x)` is `x` to the last bit.
const TINY: f64 = -37.0;

/// A generator `φ`, with `C(u) = φ⁻¹(Σ φ(u_j))`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Generator {
    /// `-ln u`: independence.
    Product,
    /// `u^-θ - 1`.
    Clayton(f64),
    /// `(-ln u)^θ`.
    Gumbel(f64),
    /// `-ln(1 - (1 - u)^θ)`.
    Joe(f64),
    /// `-ln((e^(-θu) - 1) / (e^-θ - 1))`.
    Frank(f64),
    /// `ln((1 - θ(1 - u)) / u) / (1 - θ)`, which is `1/u - 1` at θ = 1.
    Amh(f64),
}

/// `ln(-ln(1 - e^a))`.
fn ln_neg_ln_1m(a: f64) -> f64 {
    if a < TINY { a } else { (-ln_1m_exp(a)).ln() }
}

/// `ln(1 - exp(-e^l))`, the inverse of [`ln_neg_ln_1m`].
fn ln_1m_exp_neg(l: f64) -> f64 {
    if l < TINY { l } else { ln_1m_exp(-l.exp()) }
}

impl Generator {
    /// `ln φ(e^-hazard)`.
    pub fn ln_phi(self, hazard: f64) -> f64 {
        match self {
            Self::Product => hazard.ln(),
            Self::Clayton(theta) => ln_abs_expm1(theta * hazard),
            Self::Gumbel(theta) => theta * hazard.ln(),
            Self::Joe(theta) => ln_neg_ln_1m(theta * ln_1m_exp(-hazard)),
            Self::Frank(theta) => {
                let u = (-hazard).exp();
                let whole = ln_abs_expm1(-theta);
                // The logarithm of one minus the ratio inside φ.
                let gap = -theta * u + ln_abs_expm1(-theta * probability(hazard)) - whole;
                if gap < -LN_2 {
                    ln_neg_ln_1m(gap)
                } else {
                    (whole - ln_abs_expm1(-theta * u)).ln()
                }
            }
            Self::Amh(1.0) => ln_abs_expm1(hazard),
            Self::Amh(theta) => (((1.0 - theta) * hazard.exp_m1()).ln_1p() / (1.0 - theta)).ln(),
        }
    }

    /// The hazard at which `ln φ` takes the given value.
    pub fn hazard(self, ln_phi: f64) -> f64 {
        match self {
            Self::Product => ln_phi.exp(),
            Self::Clayton(theta) => ln_add(0.0, ln_phi) / theta,
            Self::Gumbel(theta) => (ln_phi / theta).exp(),
            Self::Joe(theta) => -ln_1m_exp(ln_1m_exp_neg(ln_phi) / theta),
            Self::Frank(theta) => frank_hazard(theta, ln_phi),
            Self::Amh(1.0) => ln_add(0.0, ln_phi),
            Self::Amh(theta) => {
                ln_add(0.0, ln_abs_expm1((1.0 - theta) * ln_phi.exp()) - (1.0 - theta).ln())
            }
        }
    }

    /// `ln(dφ/dH)`.
    pub fn ln_slope(self, hazard: f64) -> f64 {
        match self {
            Self::Product => 0.0,
            Self::Clayton(theta) => theta.ln() + theta * hazard,
            Self::Gumbel(theta) => theta.ln() + (theta - 1.0) * hazard.ln(),
            Self::Joe(theta) => {
                let ln_dead = ln_1m_exp(-hazard);
                theta.ln() + (theta - 1.0) * ln_dead - hazard - ln_1m_exp(theta * ln_dead)
            }
            Self::Frank(theta) => theta.abs().ln() - hazard - ln_abs_expm1(theta * (-hazard).exp()),
            Self::Amh(theta) => hazard - ((1.0 - theta) * hazard.exp_m1()).ln_1p(),
        }
    }

    /// `-ln C` at the given hazards.
    pub fn joint_hazard(self, hazards: &[f64]) -> f64 {
        let active = hazards.iter().filter(|&&hazard| hazard > 0.0);
        self.hazard(active.fold(f64::NEG_INFINITY, |sum, &hazard| ln_add(sum, self.ln_phi(hazard))))
    }

    /// `τ = 1 + 4 ∫ φ/φ' du` (Genest and MacKay 1986).
    pub fn kendall(self) -> f64 {
        if let Self::Frank(theta) = self
            && theta < 0.0
        {
            return -Self::Frank(-theta).kendall();
        }
        let term = |&(u, weight): &(f64, f64)| {
            let hazard = -u.ln();
            weight * u * (self.ln_phi(hazard) - self.ln_slope(hazard)).exp()
        };
        1.0 - 4.0 * tanh_sinh(1.0 / 32.0).iter().map(term).sum::<f64>()
    }
}

/// Solves `e^(-θu) = 1 + e^-φ (e^-θ - 1)` for whichever of `u` and `1 - u` is the smaller.
fn frank_hazard(theta: f64, ln_phi: f64) -> f64 {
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
