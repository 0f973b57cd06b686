//! Integration rules.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::LazyLock;

/// A point of a rule.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub at: f64,
    pub weight: f64,
}

/// Gauss-Legendre nodes and weights on `[0, 1]`.
pub fn gauss_legendre(n: usize) -> Vec<Node> {
    let node = |i: usize| {
        let mut x = (PI * (i as f64 + 0.75) / (n as f64 + 0.5)).cos();
        let mut slope = 1.0;
        for _ in 0..6 {
            let mut p = 1.0;
            let mut before = 0.0;
            for k in (0..n).map(|k| k as f64) {
                (p, before) = (((2.0 * k + 1.0) * x * p - k * before) / (k + 1.0), p);
            }
            slope = n as f64 * (x * p - before) / (x * x - 1.0);
            x -= p / slope;
        }
        Node { at: (1.0 - x) / 2.0, weight: 1.0 / ((1.0 - x * x) * slope * slope) }
    };
    (0..n).map(node).collect()
}

/// Tanh-sinh nodes and weights on `[0, 1]`, which crowd at the ends to resolve layers there.
pub fn tanh_sinh(step: f64) -> Vec<Node> {
    let reach = (3.0 / step) as i32;
    let node = |i: i32| {
        let t = f64::from(i) * step;
        let s = FRAC_PI_2 * t.sinh();
        Node {
            at: 1.0 / (1.0 + (-2.0 * s).exp()),
            weight: step * FRAC_PI_2 * t.cosh() / (2.0 * s.cosh().powi(2)),
        }
    };
    (-reach..=reach).map(node).collect()
}

static TEN_POINTS: LazyLock<Vec<Node>> = LazyLock::new(|| gauss_legendre(10));

/// The ten-point Gauss rule from `a` to `b`.
pub fn panel(f: impl Fn(f64) -> f64, a: f64, b: f64) -> f64 {
    (b - a) * TEN_POINTS.iter().map(|node| node.weight * f(a + (b - a) * node.at)).sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rules_integrate_known_functions() {
        assert!((panel(|x| x.powi(19), 0.0, 1.0) - 0.05).abs() < 1e-15);
        let singular: f64 = tanh_sinh(0.125).iter().map(|node| node.weight * node.at.ln()).sum();
        assert!((singular + 1.0).abs() < 1e-11);
    }
}
