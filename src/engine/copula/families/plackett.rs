//! Plackett's copula: a constant odds ratio θ in every two-by-two table.

use crate::engine::copula::definition::{
    BivariateFormulas, Definition, EITHER_SIGN, Form, Link, Tails,
};
use crate::engine::numeric::quadrature::{Node, tanh_sinh};
use crate::engine::numeric::{Limits, probability};

pub static DEFINITION: Definition = Definition {
    about: "One odds ratio between the two lifetimes at all ages. Two causes, of either sign.",
    form: Form::Bivariate(&BivariateFormulas {
        ln_cdf: |theta, a, b| Plackett { theta }.ln_cdf(a, b),
        ln_partial: |theta, a, b| Plackett { theta }.ln_partial(a, b),
    }),
    neutral: 1.0,
    parameters: Limits::new(1e-5, 1e5),
    taus: EITHER_SIGN,
    link: Link::Log,
    kendall: |theta| Plackett { theta }.kendall(),
    from_kendall: None,
    spearman: |theta, _| Plackett { theta }.spearman(),
    tails: |_, _| Tails::NONE,
};

#[derive(Clone, Copy)]
struct Plackett {
    theta: f64,
}

impl Plackett {
    /// `1 + (θ - 1)(u + v)` and the root of the discriminant, the latter as a sum of positive
    /// terms.
    fn terms(self, u: f64, v: f64, u_dead: f64, v_dead: f64) -> (f64, f64) {
        let eta = self.theta - 1.0;
        let linear = 1.0 + eta * (u + v);
        let square = if eta > 0.0 {
            1.0 + 2.0 * eta * (u * v_dead + v * u_dead) + (eta * (u - v)).powi(2)
        } else {
            linear * linear - 4.0 * self.theta * eta * u * v
        };
        (linear, square.sqrt())
    }

    fn cdf(self, u: f64, v: f64, u_dead: f64, v_dead: f64) -> f64 {
        let (linear, root) = self.terms(u, v, u_dead, v_dead);
        if linear > 0.0 {
            2.0 * self.theta * u * v / (linear + root)
        } else {
            (linear - root) / (2.0 * (self.theta - 1.0))
        }
    }

    /// `∂C/∂u`.
    fn partial(self, u: f64, v: f64, u_dead: f64, v_dead: f64) -> f64 {
        let (linear, root) = self.terms(u, v, u_dead, v_dead);
        let x = linear - 2.0 * self.theta * v;
        if x > 0.0 {
            2.0 * self.theta * v * v_dead / (root * (root + x))
        } else {
            (1.0 - x / root) / 2.0
        }
    }

    fn ln_cdf(self, a: f64, b: f64) -> f64 {
        self.cdf((-a).exp(), (-b).exp(), probability(a), probability(b)).ln()
    }

    /// `ln(u ∂C/∂u)` at `u = e^-a`, `v = e^-b`.
    fn ln_partial(self, a: f64, b: f64) -> f64 {
        self.partial((-a).exp(), (-b).exp(), probability(a), probability(b)).ln() - a
    }

    /// `τ = 1 - 4 ∬ C_u C_v`, over the half below the diagonal so that the ridge lies at an end.
    fn kendall(self) -> f64 {
        if self.theta < 1.0 {
            return -Self { theta: 1.0 / self.theta }.kendall();
        }
        let rule = tanh_sinh(0.1);
        let mut sum = 0.0;
        for &Node { at: u, weight: outer } in &rule {
            for &Node { at: s, weight: inner } in &rule {
                let v = u * s;
                sum += outer
                    * inner
                    * u
                    * self.partial(u, v, 1.0 - u, 1.0 - v)
                    * self.partial(v, u, 1.0 - v, 1.0 - u);
            }
        }
        1.0 - 8.0 * sum
    }

    /// `(θ + 1)/(θ - 1) - 2θ ln θ/(θ - 1)²`, in terms of `ln θ`.
    fn spearman(self) -> f64 {
        let l = self.theta.ln();
        if l.abs() < 1e-2 { l / 3.0 - l.powi(3) / 90.0 } else { (l.sinh() - l) / (l.cosh() - 1.0) }
    }
}
