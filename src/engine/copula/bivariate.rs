//! The bivariate normal and t distribution functions, with relative accuracy in the tails.
//!
//! Plackett's identity (1954) gives the derivative in the correlation. Integrating it upwards,
//! from -1 or from 0, adds only positive terms. With `ρ = tanh v` the integrand is
//! `k(Q) / (2π cosh v)`, where `Q = (x + y)²(1 + e^(-2v))/4 + (x - y)²(1 + e^(2v))/4` and `k` is
//! `e^(-Q/2)` or `(1 + Q/ν)^(-ν/2)`. Its logarithm is concave in `v`.

use std::f64::consts::PI;

use crate::engine::numeric::margin::Margin;
use crate::engine::numeric::{ln_add, quadrature::panel, root};

/// `1 / cosh v` is below 1e-17 here.
const FAR_LEFT: f64 = -40.0;

struct Integrand {
    sum: f64,
    difference: f64,
    df: Option<f64>,
}

impl Integrand {
    /// `ln k(Q)` at `r = e^v`.
    fn ln_kernel(&self, r: f64) -> f64 {
        let q = (self.sum / (r * r) + self.difference) * (1.0 + r * r);
        self.df.map_or(-q / 2.0, |df| -df / 2.0 * (q / df).ln_1p())
    }

    /// The slope of the integrand's logarithm, and a bound on its curvature.
    fn shape(&self, v: f64) -> (f64, f64) {
        let r2 = (2.0 * v).exp();
        let left = self.sum / r2;
        let right = self.difference * r2;
        let damping =
            self.df.map_or(1.0, |df| df / (df + self.sum + self.difference + left + right));
        (damping * (left - right) - (r2 - 1.0) / (r2 + 1.0), 2.0 * damping * (left + right) + 1.0)
    }

    /// The integral's logarithm, by panels sized to the local shape and laid outwards from the
    /// peak.
    /// `ln_base` is what it will be added to, and sets what is negligible.
    fn ln_integral(&self, from: f64, to: f64, ln_base: f64) -> f64 {
        let peak = if self.shape(to).0 >= 0.0 {
            to
        } else {
            root::find(|v| self.shape(v).0.asinh(), from, to, 1e-3).unwrap_or(from)
        };
        let ln_scale = self.ln_kernel(peak.exp());
        let f = |v: f64| {
            let r = v.exp();
            (self.ln_kernel(r) - ln_scale).exp() * r / (PI * (1.0 + r * r))
        };
        let base = (ln_base - ln_scale).exp();
        let mut total = 0.0;
        for (end, direction) in [(from, -1.0), (to, 1.0)] {
            let mut v = peak;
            while direction * (end - v) > 0.0
                && f(v) * (end - v).abs().min(2.0) > 1e-13 * (base + total)
            {
                let (slope, curvature) = self.shape(v);
                let width = (3.0 / (slope.abs() / 3.0 + curvature.sqrt()))
                    .min(1.2 + (v - peak).abs() / 4.0);
                let next = v + direction * width.min((end - v).abs());
                if next == v {
                    break;
                }
                total += panel(f, v, next).abs();
                v = next;
            }
        }
        ln_scale + total.ln()
    }
}

/// `ln P(X <= x, Y <= y)` at correlation `rho`.
pub fn ln_cdf(margin: Margin, x: f64, y: f64, rho: f64) -> f64 {
    let (x, y) = (x.min(y), x.max(y));
    let (from, ln_base) = if margin == Margin::Normal && rho >= 0.0 {
        (0.0, margin.ln_cdf(x) + margin.ln_cdf(y))
    } else {
        (FAR_LEFT, (margin.cdf(x) - margin.cdf(-y)).max(0.0).ln())
    };
    let integrand = Integrand {
        sum: (x + y).powi(2) / 4.0,
        difference: (x - y).powi(2) / 4.0,
        df: margin.df(),
    };
    ln_add(ln_base, integrand.ln_integral(from, rho.atanh(), ln_base)).min(0.0)
}
