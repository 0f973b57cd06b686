//! Normal and t probabilities when all pairs share one positive correlation.
//!
//! `Z_j = √ρ F + √(1 - ρ) ε_j`, so given the common factor `F` the coordinates are independent.
//! One trapezoid rule over `F` gives the probability and its whole gradient. The t distribution
//! takes a second over the logarithm of its scale.

use multiversion::multiversion;

use super::MAX_ELLIPTICAL;
use crate::engine::numeric::lanes;
use crate::engine::numeric::margin::{LN_SQRT_TAU, Margin};

const BLOCK: usize = 16;

/// `P(X <= limits)`, with its derivative by each limit written to `gradient`.
pub fn cdf(margin: Margin, rho: f64, limits: &[f64], gradient: &mut [f64]) -> f64 {
    gradient.fill(0.0);
    let Some(df) = margin.df() else { return normal(rho, limits, 1.0, 1.0, gradient) };
    let widest = limits.iter().fold(0.0_f64, |most, x| most.max(x * x));
    let depth = widest * (limits.len() as f64 + 1.0 / (1.0 - rho));
    let lowest = (df / (df + depth)).ln() / 2.0 - (15.0 / df).max(4.5 / df.sqrt());
    let step = 0.48 / (df + 1.0).sqrt();
    let mut value = 0.0;
    let mut mass = 0.0;
    for node in (lowest / step).floor() as i64.. {
        let ln_scale = node as f64 * step;
        let scale = ln_scale.exp();
        let ln_weight = df * (ln_scale - (scale * scale - 1.0) / 2.0);
        if ln_scale > 0.0 && ln_weight < -20.0 {
            break;
        }
        let weight = ln_weight.exp();
        mass += weight;
        value += weight * normal(rho, limits, scale, weight * scale, gradient);
    }
    for slope in gradient.iter_mut() {
        *slope /= mass;
    }
    value / mass
}

/// The normal probability at `scale * limits`. Adds `weight` times its gradient to `gradient`.
#[multiversion(targets("x86_64+avx512f+avx512dq", "x86_64+avx2"))]
fn normal(rho: f64, limits: &[f64], scale: f64, weight: f64, gradient: &mut [f64]) -> f64 {
    let loading = rho.sqrt();
    let noise = (1.0 - rho).sqrt();
    let n = limits.len() as f64;
    let least = scale * limits.iter().copied().fold(f64::INFINITY, f64::min);
    let most = scale * limits.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    if least.abs() > 38.0 {
        return if least > 0.0 { 1.0 } else { 0.0 };
    }
    // The integrand is never narrower than when all n coordinates bind at once.
    let step = 0.9 * noise / (noise * noise + n * rho).sqrt();
    let from = (n * loading * least / (noise * noise + n * rho)).min(0.0) - 6.5;
    let to = (loading * most + 6.5 * noise).min((least + 27.0 * noise) / loading).min(38.0);
    // To the left of this no coordinate binds, and only the factor's own density counts.
    let flat = ((least - 7.0 * noise) / loading).min(loading * least - 6.5 * noise);

    let mut value = [0.0; BLOCK];
    let mut slopes = [[0.0; BLOCK]; MAX_ELLIPTICAL];
    let mut ratios = [[0.0; BLOCK]; MAX_ELLIPTICAL];
    for first in ((from / step).floor() as i64..=(to / step).ceil() as i64).step_by(BLOCK) {
        let mut factor = [0.0; BLOCK];
        let mut product = [0.0; BLOCK];
        for i in 0..BLOCK {
            factor[i] = (first as f64 + i as f64) * step;
            product[i] = lanes::exp(-0.5 * factor[i] * factor[i]);
        }
        if factor[BLOCK - 1] > flat {
            for (limit, ratio) in limits.iter().zip(&mut ratios) {
                let centre = scale * limit / noise;
                let tilt = loading / noise;
                for i in 0..BLOCK {
                    let (p, bell) = lanes::normal(centre - tilt * factor[i]);
                    product[i] *= p;
                    ratio[i] = bell / (p + 1e-305);
                }
            }
            for (slope, ratio) in slopes.iter_mut().zip(&ratios).take(limits.len()) {
                for i in 0..BLOCK {
                    slope[i] += product[i] * ratio[i];
                }
            }
        }
        for i in 0..BLOCK {
            value[i] += product[i];
        }
    }
    let bell_to_density = (-LN_SQRT_TAU).exp();
    for (total, slope) in gradient.iter_mut().zip(&slopes) {
        *total +=
            weight * step * bell_to_density * bell_to_density / noise * slope.iter().sum::<f64>();
    }
    step * bell_to_density * value.iter().sum::<f64>()
}
