//! Archimedean generators, in logarithms and as functions of the hazard `H = -ln u`.

use crate::engine::numeric::ln_1m_exp;
use crate::engine::numeric::quadrature::{Node, tanh_sinh};

/// Below this logarithm, `ln(1 + x)` is `x` to the last bit.
const TINY: f64 = -37.0;

/// A generator `φ`, with `C(u) = φ⁻¹(Σ φ(u_j))`. Each formula takes θ first.
#[derive(Debug)]
pub struct GeneratorFormulas {
    /// `ln φ(e^-H)`.
    pub ln_phi: fn(f64, f64) -> f64,
    /// The hazard at which `ln φ` takes a given value.
    pub hazard: fn(f64, f64) -> f64,
    /// `ln(dφ/dH)`.
    pub ln_slope: fn(f64, f64) -> f64,
}

/// `φ(u) = -ln u`, which gives independence.
pub static PRODUCT: GeneratorFormulas = GeneratorFormulas {
    ln_phi: |_, hazard| hazard.ln(),
    hazard: |_, ln_phi| ln_phi.exp(),
    ln_slope: |_, _| 0.0,
};

/// One family's generator at one θ.
#[derive(Clone, Copy, Debug)]
pub struct Generator {
    formulas: &'static GeneratorFormulas,
    theta: f64,
}

/// `ln(-ln(1 - e^a))`.
pub fn ln_neg_ln_1m(a: f64) -> f64 {
    if a < TINY { a } else { (-ln_1m_exp(a)).ln() }
}

/// `ln(1 - exp(-e^l))`, the inverse of [`ln_neg_ln_1m`].
pub fn ln_1m_exp_neg(l: f64) -> f64 {
    if l < TINY { l } else { ln_1m_exp(-l.exp()) }
}

impl GeneratorFormulas {
    pub const fn at(&'static self, theta: f64) -> Generator {
        Generator { formulas: self, theta }
    }
}

impl Generator {
    pub const PRODUCT: Self = PRODUCT.at(0.0);

    pub fn is_product(self) -> bool {
        std::ptr::eq(self.formulas, &PRODUCT)
    }

    pub fn ln_phi(self, hazard: f64) -> f64 {
        (self.formulas.ln_phi)(self.theta, hazard)
    }

    pub fn hazard(self, ln_phi: f64) -> f64 {
        (self.formulas.hazard)(self.theta, ln_phi)
    }

    pub fn ln_slope(self, hazard: f64) -> f64 {
        (self.formulas.ln_slope)(self.theta, hazard)
    }

    /// `-ln C` at the given hazards.
    pub fn joint_hazard(self, hazards: &[f64]) -> f64 {
        // Σ φ is kept as a multiple of its largest term, so that nothing overflows.
        let mut largest = f64::NEG_INFINITY;
        let mut multiple = 1.0;
        for &hazard in hazards.iter().filter(|&&hazard| hazard > 0.0) {
            let ln_phi = self.ln_phi(hazard);
            if ln_phi > largest {
                multiple = multiple * (largest - ln_phi).exp() + 1.0;
                largest = ln_phi;
            } else if ln_phi.is_finite() {
                multiple += (ln_phi - largest).exp();
            }
        }
        self.hazard(largest + multiple.ln())
    }

    /// `τ = 1 + 4 ∫ φ/φ' du` (Genest and MacKay 1986).
    pub(super) fn kendall(self) -> f64 {
        let term = |&Node { at: u, weight }: &Node| {
            let hazard = -u.ln();
            weight * u * (self.ln_phi(hazard) - self.ln_slope(hazard)).exp()
        };
        1.0 - 4.0 * tanh_sinh(1.0 / 32.0).iter().map(term).sum::<f64>()
    }

    /// `12 ∬ C - 3`, over the half below the diagonal so that the ridge lies at an end.
    pub(super) fn spearman(self) -> f64 {
        let as_hazard = |node: Node| Node { at: -node.at.ln(), ..node };
        let rule: Vec<Node> = tanh_sinh(0.14).into_iter().map(as_hazard).collect();
        let mut sum = 0.0;
        for outer in &rule {
            for inner in &rule {
                let joint = self.joint_hazard(&[outer.at, outer.at + inner.at]);
                sum += outer.weight * inner.weight * (-outer.at - joint).exp();
            }
        }
        24.0 * sum - 3.0
    }
}
