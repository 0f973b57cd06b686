//! Makes the two tables of coefficients in `src/engine/numeric/lanes.rs`.
//!
//!     cargo run --example fit_lanes
//!
//! Each polynomial interpolates its function at Chebyshev points.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, PI, TAU};

/// The normal tail is needed out to this many standard deviations, where it underflows.
const FURTHEST: f64 = 40.0;

/// `√(-2 ln p)` stays below this for every `p` down to 1e-300.
const DEEPEST: f64 = 38.0;

/// `Φ(-a) e^(a²/2)`.
fn scaled_tail(a: f64) -> f64 {
    if a < 5.0 {
        return libm::erfc(a * FRAC_1_SQRT_2) / 2.0 * (a * a / 2.0).exp();
    }
    // Laplace's continued fraction for Mills' ratio, which cannot overflow.
    let mut denominator = a;
    for k in (1..200).rev() {
        denominator = a + f64::from(k) / denominator;
    }
    1.0 / (denominator * TAU.sqrt())
}

/// The `a` at which `Φ(-a) = e^(-r²/2)`, by Newton's method on the logarithm.
fn tail_quantile(r: f64) -> f64 {
    let mut a = r;
    for _ in 0..50 {
        let miss = scaled_tail(a).ln() + (r - a) * (r + a) / 2.0;
        a += miss * scaled_tail(a) * TAU.sqrt();
    }
    a
}

/// The coefficients, lowest power first, of the polynomial through `f` at `count` Chebyshev points
/// between `from` and `to` (Björck and Pereyra 1970).
fn interpolate(f: impl Fn(f64) -> f64, from: f64, to: f64, count: usize) -> Vec<f64> {
    let point = |i: usize| {
        let angle = PI * (i as f64 + 0.5) / count as f64;
        from + (to - from) * (1.0 - angle.cos()) / 2.0
    };
    let points: Vec<f64> = (0..count).map(point).collect();
    let mut coefficients: Vec<f64> = points.iter().map(|&x| f(x)).collect();
    // Newton's divided differences.
    for order in 1..count {
        for i in (order..count).rev() {
            coefficients[i] =
                (coefficients[i] - coefficients[i - 1]) / (points[i] - points[i - order]);
        }
    }
    // From Newton's basis to powers.
    for order in (0..count - 1).rev() {
        for i in order..count - 1 {
            coefficients[i] -= points[order] * coefficients[i + 1];
        }
    }
    coefficients
}

fn tables() -> [(&'static str, Vec<f64>); 3] {
    let mills = |t: f64| scaled_tail(4.0 / t - 4.0) / t;
    let quantile = |s: f64| s.powi(-2) - tail_quantile(s.powi(-2));

    let median = (2.0 * LN_2).powf(-0.25);
    [
        ("MILLS", interpolate(mills, 4.0 / (4.0 + FURTHEST), 1.0, 14)),
        ("SHORT_MILLS", interpolate(mills, 4.0 / (4.0 + 11.0), 1.0, 9)),
        ("QUANTILE", interpolate(quantile, DEEPEST.powf(-0.5), median, 11)),
    ]
}

fn main() {
    for (name, coefficients) in tables() {
        println!("const {name}: [f64; {}] = {coefficients:#?};", coefficients.len());
    }
}

/// Powers are an ill-conditioned basis, so the last digits depend on the platform's `exp`.
#[test]
fn the_source_has_these_coefficients() {
    let source = include_str!("../src/engine/numeric/lanes.rs");
    for (name, coefficients) in tables() {
        let (_, table) = source.split_once(&format!("const {name}")).unwrap();
        let lines = table.lines().skip(1).take_while(|line| *line != "];");
        let stored: Vec<f64> =
            lines.map(|line| line.trim_matches([' ', ',']).parse().unwrap()).collect();
        assert_eq!(stored.len(), coefficients.len());
        for (stored, made) in stored.iter().zip(coefficients) {
            assert!((stored - made).abs() < 1e-5, "{name}: {stored} against {made}");
        }
    }
}
