//! Branch-free elementary functions for loops that the compiler turns into vector code.
//!
//! They use no fused multiply-add, so every processor gives the same bits. The tables of
//! coefficients interpolate the functions named beside them at Chebyshev points.
//! `cargo run --example fit_lanes` makes them.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::ops::{Add, Mul, Sub};

/// Adding this leaves the nearest integer in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// `Φ(-a) e^(a²/2) / t` in powers of `t = 4 / (4 + a)`, for `a` up to 40.
const MILLS: [f64; 14] = [
    0.09973557639224805,
    0.09973530582439953,
    0.09350671954660698,
    0.0809918009098056,
    0.0637304169545166,
    0.04271389397522221,
    0.022446744235363515,
    0.019043698541142275,
    -0.04731159721783725,
    0.08917977409872653,
    -0.13497670171849946,
    0.10547304345943964,
    -0.04049860965120403,
    0.0062299346586456505,
];

/// The same to single precision, for `a` up to 11.
pub(super) const SHORT_MILLS: [f64; 9] = [
    0.09986611573274606,
    0.09744120349159135,
    0.11088623918686905,
    0.006698671662103792,
    0.2601532296065014,
    -0.28656882518585963,
    0.3640501475758758,
    -0.18460336861969284,
    0.03207658353306482,
];

/// `Φ⁻¹(p) + r` in powers of `r^(-1/2)`, where `r = √(-2 ln p)` and `p` is at most a half.
pub(super) const QUANTILE: [f64; 11] = [
    -0.003662213310592799,
    0.18446625040740602,
    5.067437532625732,
    -12.25467304175003,
    23.292517288483445,
    -36.309843077823096,
    42.611719054412745,
    -35.39498756257042,
    19.60460157622784,
    -6.508571305537002,
    0.9812919104292036,
];

/// A number that a loop over points can be written in once, for either precision.
pub trait Lane:
    Copy + Into<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    fn of(value: f64) -> Self;
    fn exp(self) -> Self;
    fn normal_cdf(self) -> Self;
    fn normal_quantile(self) -> Self;
}

impl Lane for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn exp(self) -> Self {
        exp(self)
    }

    #[inline(always)]
    fn normal_cdf(self) -> Self {
        normal(self).0
    }

    #[inline(always)]
    fn normal_quantile(self) -> Self {
        normal_quantile(self)
    }
}

/// Horner's rule on the even and the odd powers apart, which halves the chain of dependent steps.
#[inline(always)]
pub(super) fn polynomial<T: Lane, const N: usize>(coefficients: &[T; N], x: T) -> T {
    let square = x * x;
    let mut sums = [T::of(0.0); 2];
    for i in (0..N).rev() {
        sums[i % 2] =
            if i + 2 >= N { coefficients[i] } else { sums[i % 2] * square + coefficients[i] };
    }
    sums[0] + x * sums[1]
}

/// `e^x` to 1e-11; 0 below -700, and held at `e^700` above.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    const SERIES: [f64; 10] = [
        1.0,
        1.0,
        0.5,
        1.0 / 6.0,
        1.0 / 24.0,
        1.0 / 120.0,
        1.0 / 720.0,
        1.0 / 5040.0,
        1.0 / 40320.0,
        1.0 / 362_880.0,
    ];
    let held = x.clamp(-700.0, 700.0);
    let rounded = held * LOG2_E + ROUNDER;
    let power = f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52);
    let value = power * polynomial(&SERIES, held - (rounded - ROUNDER) * LN_2);
    if x < -700.0 { 0.0 } else { value }
}

/// `ln x` to 1e-10 for positive normal `x`.
#[inline(always)]
fn ln(x: f64) -> f64 {
    const SERIES: [f64; 6] = [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0, 2.0 / 9.0, 2.0 / 11.0];
    let shifted = x.to_bits().wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = f64::from_bits(ROUNDER.to_bits() | (shifted >> 52)) - (ROUNDER + 1023.0);
    let mantissa = f64::from_bits((shifted & ((1 << 52) - 1)) + FRAC_1_SQRT_2.to_bits());
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    exponent * LN_2 + s * polynomial(&SERIES, s * s)
}

/// `Φ(x)` to a relative 1e-10, and `e^(-x²/2)`.
#[inline(always)]
pub fn normal(x: f64) -> (f64, f64) {
    let bell = exp(-0.5 * x * x);
    let t = 4.0 / (4.0 + x.abs());
    let tail = bell * t * polynomial(&MILLS, t);
    (if x < 0.0 { tail } else { 1.0 - tail }, bell)
}

/// `Φ⁻¹(p)` to 2e-7.
#[inline(always)]
pub fn normal_quantile(p: f64) -> f64 {
    let tail = if p < 0.5 { p } else { 1.0 - p };
    let r = (-2.0 * ln(if tail < 1e-300 { 1e-300 } else { tail })).sqrt();
    let x = polynomial(&QUANTILE, 1.0 / r.sqrt()) - r;
    if p < 0.5 { x } else { -x }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::numeric::margin::Margin;

    #[test]
    fn agree_with_the_scalar_functions() {
        for x in (-3650..500).map(|i| f64::from(i) / 100.0) {
            let p = Margin::Normal.cdf(x);
            assert!((exp(x * 15.0) / (x * 15.0).exp() - 1.0).abs() < 2e-11, "{x}");
            assert!((normal(x).0 / p - 1.0).abs() < 1e-10, "{x}");
            assert!((normal_quantile(p) - x).abs() < 2e-7, "{x}");
        }
    }
}
