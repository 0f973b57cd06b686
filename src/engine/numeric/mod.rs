//! Numerical building blocks that know nothing of mortality.

pub mod lanes;
pub mod margin;
pub mod narrow;
pub mod quadrature;
pub mod root;
pub mod spline;

use std::f64::consts::LN_2;

/// `ln(1 - e^x)` for `x <= 0`, accurate at both ends (Mächler 2012).
pub fn ln_1m_exp(x: f64) -> f64 {
    if x > -LN_2 { (-x.exp_m1()).ln() } else { (-x.exp()).ln_1p() }
}

/// `ln |e^x - 1|` for any `x`.
pub fn ln_abs_expm1(x: f64) -> f64 {
    x.max(0.0) + ln_1m_exp(-x.abs())
}

/// `ln(e^a + e^b)`.
pub fn ln_add(a: f64, b: f64) -> f64 {
    let (low, high) = if a < b { (a, b) } else { (b, a) };
    if low == f64::NEG_INFINITY || high == f64::INFINITY {
        return high;
    }
    high + (low - high).exp().ln_1p()
}

/// The weights on three values that give the parabola through them at `x`.
pub fn lagrange([a, b, c]: [f64; 3], x: f64) -> [f64; 3] {
    [
        (x - b) * (x - c) / ((a - b) * (a - c)),
        (x - a) * (x - c) / ((b - a) * (b - c)),
        (x - a) * (x - b) / ((c - a) * (c - b)),
    ]
}

/// `(1 - e^-x) / x`: the mean of `e^(-xt)` over `t` in `[0, 1]`.
#[inline]
pub fn mean_decay(x: f64) -> f64 {
    // Most monthly hazards are small, and there the series is exact to the last bit and quicker.
    const SERIES: [f64; 8] = [40320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0];
    if x.abs() < 0.04 {
        SERIES.iter().fold(0.0, |sum, factorial| 1.0 / factorial - x * sum)
    } else {
        -(-x).exp_m1() / x
    }
}

/// The mean of `t` in `[0, 1]` under a density proportional to `e^(-xt)`.
pub fn mean_time(x: f64) -> f64 {
    if x.abs() < 1e-3 { 0.5 - x / 12.0 + x.powi(3) / 720.0 } else { 1.0 / x - 1.0 / x.exp_m1() }
}

/// The probability of dying under a cumulative hazard.
#[inline]
pub fn probability(hazard: f64) -> f64 {
    if hazard < 0.04 { hazard * mean_decay(hazard) } else { -(-hazard).exp_m1() }
}

/// `part / whole`, or 0 when there is nothing to share.
#[inline]
pub fn share(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}

/// An observation for [`line_fit`].
#[derive(Clone, Copy)]
pub struct Weighted {
    pub x: f64,
    pub y: f64,
    pub weight: f64,
}

#[derive(Clone, Copy)]
pub struct StraightLine {
    pub intercept: f64,
    pub slope: f64,
}

/// Weighted least squares of `y` on `x`.
pub fn line_fit(points: &[Weighted]) -> Option<StraightLine> {
    let weight: f64 = points.iter().map(|p| p.weight).sum();
    let mean_x = points.iter().map(|p| p.x * p.weight).sum::<f64>() / weight;
    let mean_y = points.iter().map(|p| p.y * p.weight).sum::<f64>() / weight;
    let sxx: f64 = points.iter().map(|p| p.weight * (p.x - mean_x).powi(2)).sum();
    let sxy: f64 = points.iter().map(|p| p.weight * (p.x - mean_x) * (p.y - mean_y)).sum();
    let slope = sxy / sxx;
    (points.len() > 1 && slope.is_finite())
        .then_some(StraightLine { intercept: mean_y - slope * mean_x, slope })
}

/// `2 (y ln(y/e) - (y - e))`: one count's part of a Poisson or multinomial deviance.
pub fn poisson_deviance(count: f64, expected: f64) -> f64 {
    let log_ratio = if expected > count / 2.0 {
        ((expected - count) / count).ln_1p()
    } else {
        (expected.max(1e-300) / count).ln()
    };
    let log_part = if count > 0.0 { -count * log_ratio } else { 0.0 };
    2.0 * (log_part - (count - expected))
}

/// The signed root of [`poisson_deviance`].
pub fn deviance_residual(count: f64, expected: f64) -> f64 {
    poisson_deviance(count, expected).max(0.0).sqrt().copysign(count - expected)
}

/// The quantile `p` of values in rising order, interpolated between them.
pub fn quantile(sorted: &[f64], p: f64) -> f64 {
    let position = p * (sorted.len() - 1) as f64;
    let below = sorted[position as usize];
    let above = sorted[position.ceil() as usize];
    below + (above - below) * position.fract()
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut sorted: Vec<f64> = values.collect();
    sorted.sort_by(f64::total_cmp);
    quantile(&sorted, 0.5)
}

/// The least and the most of some numbers.
pub fn range(values: impl IntoIterator<Item = f64>) -> Limits {
    let mut limits = Limits::new(f64::INFINITY, f64::NEG_INFINITY);
    for value in values {
        limits = Limits::new(limits.least.min(value), limits.most.max(value));
    }
    limits
}

/// A closed interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    pub least: f64,
    pub most: f64,
}

impl Limits {
    pub const fn new(least: f64, most: f64) -> Self {
        Self { least, most }
    }

    pub fn contains(self, value: f64) -> bool {
        (self.least..=self.most).contains(&value)
    }

    pub fn clamp(self, value: f64) -> f64 {
        value.clamp(self.least, self.most)
    }

    /// Rounded inwards to so many decimals, so that the ends as shown are themselves allowed.
    pub fn rounded_inwards(self, decimals: i32) -> Self {
        const SLACK: f64 = 1e-6;
        let scale = 10f64.powi(decimals);
        // Adding 0 turns -0 into 0.
        Self::new(
            (self.least * scale - SLACK).ceil() / scale + 0.0,
            (self.most * scale + SLACK).floor() / scale,
        )
    }
}
