//! The functions of `lanes` in single precision, which fits twice as many to a vector. They are
//! good to about 1e-6, far below the error of the lattices that use them.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use multiversion::multiversion;

use super::lanes::{self, Lane};

/// Adding this leaves the nearest integer in the low bits.
const ROUNDER: f32 = 12_582_912.0;
/// Products of what `exp` gives above this stay clear of the slow subnormal numbers.
const LEAST_EXPONENT: f32 = -60.0;

const fn narrowed<const N: usize>(wide: [f64; N]) -> [f32; N] {
    let mut narrow = [0.0; N];
    let mut i = 0;
    while i < N {
        narrow[i] = wide[i] as f32;
        i += 1;
    }
    narrow
}

const MILLS: [f32; 9] = narrowed(lanes::SHORT_MILLS);
const QUANTILE: [f32; 11] = narrowed(lanes::QUANTILE);

#[inline(always)]
fn ln(x: f32) -> f32 {
    const SERIES: [f32; 4] = [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0];
    let shifted = x.to_bits().wrapping_add(1f32.to_bits() - FRAC_1_SQRT_2.to_bits());
    let exponent = ((shifted >> 23) as i32 - 127) as f32;
    let mantissa = f32::from_bits((shifted & ((1 << 23) - 1)) + FRAC_1_SQRT_2.to_bits());
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    exponent * LN_2 + s * lanes::polynomial(&SERIES, s * s)
}

/// `Φ(-|x|)`, and `e^(-x²/2)`.
#[inline(always)]
fn normal_tail(x: f32) -> (f32, f32) {
    let bell = Lane::exp(-0.5 * x * x);
    let t = 4.0 / (4.0 + x.abs());
    (bell * t * lanes::polynomial(&MILLS, t), bell)
}

/// Replaces each point by its tail, with the point's sign, and writes its `e^(-x²/2)`. One long loop
/// in one precision is what the compiler turns into the widest vectors.
#[multiversion(targets("x86_64+avx512f+avx512dq", "x86_64+avx2"))]
pub fn normal_tails(points: &mut [f32], bells: &mut [f32]) {
    for (point, bell) in points.iter_mut().zip(bells) {
        let (tail, height) = normal_tail(*point);
        *point = tail.copysign(*point);
        *bell = height;
    }
}

impl Lane for f32 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value as Self
    }

    #[inline(always)]
    fn exp(self) -> Self {
        const SERIES: [f32; 7] = [1.0, 1.0, 0.5, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0];
        let held = self.clamp(LEAST_EXPONENT, 80.0);
        let rounded = held * LOG2_E + ROUNDER;
        let power = Self::from_bits(rounded.to_bits().wrapping_add(127) << 23);
        let value = power * lanes::polynomial(&SERIES, held - (rounded - ROUNDER) * LN_2);
        if self < LEAST_EXPONENT { 0.0 } else { value }
    }

    #[inline(always)]
    fn normal_cdf(self) -> Self {
        let (tail, _) = normal_tail(self);
        if self < 0.0 { tail } else { 1.0 - tail }
    }

    #[inline(always)]
    fn normal_quantile(self) -> Self {
        // Next to 1 there is nothing nearer than this.
        let (tail, least) = if self < 0.5 { (self, 1e-36) } else { (1.0 - self, 3e-8) };
        let r = (-2.0 * ln(if tail < least { least } else { tail })).sqrt();
        let x = lanes::polynomial(&QUANTILE, 1.0 / r.sqrt()) - r;
        if self < 0.5 { x } else { -x }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::numeric::margin::Margin;

    #[test]
    fn agree_with_the_scalar_functions() {
        for x in (-900..300).map(|i| i as f32 / 100.0) {
            let p = Margin::Normal.cdf(x.into());
            assert!((f64::from(x.normal_cdf()) / p - 1.0).abs() < 1e-5, "{x}");
            assert!(((p as f32).normal_quantile() - x).abs() < 2e-5, "{x}");
        }
    }
}
