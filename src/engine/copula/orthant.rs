//! Normal and t probabilities under any correlation matrix.
//!
//! Separation of variables (Genz 1992) on a fixed lattice, the most restrictive coordinate first,
//! with Botev's minimax tilting (2017) to keep the error relative in the tails.

use std::sync::OnceLock;

use multiversion::multiversion;
use statrs::function::gamma::gamma_lr;

use super::lattice::{BLOCK, Effort, KINDS, Lattice};
use super::{MAX_ELLIPTICAL, bivariate};
use crate::engine::numeric::lanes::{self, Lane};
use crate::engine::numeric::margin::{Margin, inverse_mills};

type Vector = [f64; MAX_ELLIPTICAL];

/// A stronger tilt would underflow. Any tilt gives the same integral.
const DEEPEST_TILT: f64 = -24.0;

/// While no coordinate's tilted limit is below this, single precision has range enough.
const SHALLOW: f64 = -7.0;

/// The distribution function of a standard elliptical vector.
#[derive(Debug)]
pub struct Orthant {
    pub margin: Margin,
    /// For t, the scale `χ/√ν` at the first coordinate of each lattice's points.
    scales: [OnceLock<Vec<[f64; BLOCK]>>; KINDS],
}

/// The event `Y_k <= limit_k - Σ_{l<k} slope_kl Y_l` for independent standard normal `Y`.
struct Triangle {
    limits: Vec<f64>,
    slopes: Vec<Vector>,
}

/// The shift of each `Y_k`, and the point at which the tilted integrand is flat.
struct Tilt {
    shifts: Vector,
    centres: Vector,
    /// Each coordinate's shifted limit at that point.
    margins: Vector,
    mills: Vector,
}

impl Orthant {
    pub fn new(margin: Margin) -> Self {
        Self { margin, scales: [const { OnceLock::new() }; KINDS] }
    }

    /// `ln P(X <= limits)`, where `correlation` takes two positions in `limits`.
    pub fn ln_cdf(
        &self,
        limits: &[f64],
        correlation: impl Fn(usize, usize) -> f64,
        effort: Effort,
    ) -> f64 {
        match *limits {
            [] => return 0.0,
            [x] => return self.margin.ln_cdf(x),
            [x, y] => return bivariate::ln_cdf(self.margin, x, y, correlation(0, 1)),
            _ => {}
        }
        let least = limits.iter().copied().fold(0.0, f64::min);
        let mut scale = self.margin.df().map_or(1.0, |df| (df / (df + least * least)).sqrt());
        let triangle = Triangle::new(limits, scale, correlation);
        let mut tilt = triangle.tilt(scale);
        let Some(df) = self.margin.df() else {
            let lattice = Lattice::get(limits.len() - 1, effort);
            return triangle.ln_integral(&tilt, lattice, effort, None);
        };
        // Move the scale to where the integrand peaks: s² = ν / (ν - Σ c_k ψ_k / s).
        for _ in 0..2 {
            let pull: f64 =
                triangle.limits.iter().zip(tilt.mills).map(|(limit, mills)| limit * mills).sum();
            scale = (df / (df - (pull / scale).min(0.0))).sqrt();
            tilt = triangle.tilt(scale);
        }
        let lattice = Lattice::get(limits.len(), effort);
        let draws = self.scales[lattice.id].get_or_init(|| {
            lattice
                .blocks
                .iter()
                .map(|block| block.coordinates[0].map(|p| chi_quantile(df, p)))
                .collect()
        });
        triangle.ln_integral(&tilt, lattice, effort, Some(Radial { df, scale, draws }))
    }
}

/// The scale of a t vector: `draws` of `χ/√ν`, shrunk by `scale` and reweighted.
#[derive(Clone, Copy)]
struct Radial<'a> {
    df: f64,
    scale: f64,
    draws: &'a [[f64; BLOCK]],
}

impl Triangle {
    /// Cholesky's factor, each pivot being the coordinate least likely to hold at `scale * limits`.
    fn new(limits: &[f64], scale: f64, correlation: impl Fn(usize, usize) -> f64) -> Self {
        struct Row {
            index: usize,
            factor: Vector,
            variance: f64,
            mean: f64,
        }
        let row = |index| Row { index, factor: [0.0; MAX_ELLIPTICAL], variance: 1.0, mean: 0.0 };
        let mut rows: Vec<Row> = (0..limits.len()).map(row).collect();
        let room = |row: &Row| (scale * limits[row.index] - row.mean) / row.variance.sqrt();
        for k in 0..rows.len() {
            let tightest =
                (k..rows.len()).min_by(|&a, &b| room(&rows[a]).total_cmp(&room(&rows[b])));
            rows.swap(k, tightest.unwrap_or(k));
            let (done, rest) = rows.split_at_mut(k + 1);
            let pivot = &done[k];
            let expected = -inverse_mills(room(pivot));
            for row in rest {
                let known: f64 = (0..k).map(|l| row.factor[l] * pivot.factor[l]).sum();
                let loading = (correlation(row.index, pivot.index) - known) / pivot.variance.sqrt();
                row.factor[k] = loading;
                row.variance = (row.variance - loading * loading).max(1e-14);
                row.mean += loading * expected;
            }
        }
        Self {
            limits: rows.iter().map(|row| limits[row.index] / row.variance.sqrt()).collect(),
            slopes: rows
                .iter()
                .map(|row| (row.variance.sqrt().recip(), row.factor))
                .map(|(r, f)| f.map(|x| x * r))
                .collect(),
        }
    }

    /// Botev's saddle point. With `A` the slopes and `ψ` the inverse Mills ratios of the margins
    /// `t`, it solves `t = c + (A + Aᵀ + AAᵀ) ψ(t)`, here by Newton's method.
    fn tilt(&self, scale: f64) -> Tilt {
        let n = self.limits.len();
        let a = &self.slopes;
        let mut coupling = vec![[0.0; MAX_ELLIPTICAL]; n];
        let mut margins = [0.0; MAX_ELLIPTICAL];
        let mut mills = [0.0; MAX_ELLIPTICAL];
        for i in 0..n {
            for j in 0..=i {
                let value = a[i][j] + (0..j).map(|l| a[i][l] * a[j][l]).sum::<f64>();
                (coupling[i][j], coupling[j][i]) = (value, value);
            }
            margins[i] = scale * self.limits[i] + (0..i).map(|l| a[i][l] * mills[l]).sum::<f64>();
            mills[i] = inverse_mills(margins[i]);
        }
        let mut jacobian = coupling.clone();
        for _ in 0..25 {
            let mut step = [0.0; MAX_ELLIPTICAL];
            for i in 0..n {
                step[i] = scale * self.limits[i] - margins[i];
                for j in 0..n {
                    step[i] += coupling[i][j] * mills[j];
                    jacobian[i][j] =
                        coupling[i][j] * (mills[j] * (margins[j] + mills[j])).clamp(0.0, 1.0);
                }
                jacobian[i][i] += 1.0;
            }
            eliminate(&mut jacobian, &mut step);
            if !step.iter().all(|x| x.is_finite()) {
                break;
            }
            for i in 0..n {
                margins[i] += step[i];
                mills[i] = inverse_mills(margins[i]);
            }
            if (0..n).all(|i| step[i].abs() < 0.03 * (1.0 + margins[i].abs())) {
                break;
            }
        }
        let mut tilt =
            Tilt { shifts: [0.0; MAX_ELLIPTICAL], centres: [0.0; MAX_ELLIPTICAL], margins, mills };
        for (k, slopes) in a.iter().enumerate() {
            let limit =
                scale * self.limits[k] - (0..k).map(|l| slopes[l] * tilt.centres[l]).sum::<f64>();
            let wanted = -(k + 1..n).map(|j| a[j][k] * mills[j]).sum::<f64>();
            tilt.shifts[k] = wanted.min((limit - DEEPEST_TILT).max(0.0));
            tilt.margins[k] = limit - tilt.shifts[k];
            tilt.centres[k] = tilt.shifts[k] - inverse_mills(tilt.margins[k]);
        }
        tilt
    }

    fn ln_integral(
        &self,
        tilt: &Tilt,
        lattice: &Lattice,
        effort: Effort,
        radial: Option<Radial<'_>>,
    ) -> f64 {
        let n = self.limits.len();
        // Each factor is divided by its value at the saddle, so that the product stays near 1.
        let mut gains = [1.0; MAX_ELLIPTICAL];
        let mut ln_level = radial.map_or(0.0, |radial| radial.df * radial.scale.ln());
        for (k, gain) in gains.iter_mut().enumerate().take(n) {
            *gain = 1.0 / lanes::normal(tilt.margins[k].max(DEEPEST_TILT)).0;
            ln_level += tilt.shifts[k] * (tilt.shifts[k] / 2.0 - tilt.centres[k]) - gain.ln();
        }
        let is_shallow = tilt.margins[..n].iter().all(|&margin| margin > SHALLOW);
        let sum = if is_shallow && effort != Effort::Best {
            lattice_sum::<f32>(self, tilt, &gains, lattice, radial)
        } else {
            lattice_sum::<f64>(self, tilt, &gains, lattice, radial)
        };
        (ln_level + sum.ln()).min(0.0)
    }
}

/// The weighted integrand summed over a lattice. Under t its first coordinate gives the scale.
#[multiversion(targets("x86_64+avx512f+avx512dq", "x86_64+avx2"))]
fn lattice_sum<T: Lane>(
    triangle: &Triangle,
    tilt: &Tilt,
    gains: &Vector,
    lattice: &Lattice,
    radial: Option<Radial>,
) -> f64 {
    let skip = usize::from(radial.is_some());
    let mut draws = vec![[T::of(0.0); BLOCK]; triangle.limits.len()];
    let mut sums = [0.0; BLOCK];
    for (index, block) in lattice.blocks.iter().enumerate() {
        let mut scales = [T::of(1.0); BLOCK];
        let mut exponents = [T::of(0.0); BLOCK];
        if let Some(Radial { df, scale, draws }) = radial {
            for (i, s) in draws[index].iter().enumerate() {
                scales[i] = T::of(s * scale);
                exponents[i] = T::of(df * s * s * (1.0 - scale * scale) / 2.0);
            }
        }
        let mut product = [T::of(1.0); BLOCK];
        for (k, &limit) in triangle.limits.iter().enumerate() {
            let [limit, shift, centre, gain] =
                [T::of(limit), T::of(tilt.shifts[k]), T::of(tilt.centres[k]), T::of(gains[k])];
            let mut room = [T::of(0.0); BLOCK];
            for i in 0..BLOCK {
                room[i] = limit * scales[i] - shift;
            }
            let slopes = &triangle.slopes[k];
            for (l, earlier) in draws[..k].iter().enumerate() {
                let slope = T::of(slopes[l]);
                for i in 0..BLOCK {
                    room[i] = room[i] - slope * earlier[i];
                }
            }
            for i in 0..BLOCK {
                room[i] = room[i].normal_cdf();
                product[i] = product[i] * (room[i] * gain);
            }
            if k + 1 < triangle.limits.len() {
                // A loop with both precisions in it would run at the width of the wider.
                let draw = &mut draws[k];
                let uniforms = &block.coordinates[k + skip];
                for i in 0..BLOCK {
                    draw[i] = T::of(uniforms[i]);
                }
                for i in 0..BLOCK {
                    draw[i] = shift + (room[i] * draw[i]).normal_quantile();
                    exponents[i] = exponents[i] - shift * (draw[i] - centre);
                }
            }
        }
        for i in 0..BLOCK {
            product[i] = product[i] * exponents[i].exp();
        }
        for i in 0..BLOCK {
            sums[i] += block.weights[i] * product[i].into();
        }
    }
    sums.iter().sum()
}

/// Gaussian elimination in place. The matrix is a column scaling of a positive definite one, so
/// it needs no pivoting, and this runs too often for an allocating solver.
fn eliminate(matrix: &mut [Vector], right: &mut Vector) {
    let n = matrix.len();
    for k in 0..n {
        let pivot = matrix[k];
        for i in k + 1..n {
            let multiple = matrix[i][k] / pivot[k];
            for j in k..n {
                matrix[i][j] -= multiple * pivot[j];
            }
            right[i] -= multiple * right[k];
        }
    }
    for k in (0..n).rev() {
        right[k] =
            (right[k] - (k + 1..n).map(|j| matrix[k][j] * right[j]).sum::<f64>()) / matrix[k][k];
    }
}

/// The quantile of `χ/√ν`, by Newton's method on the logarithm of a gamma variable.
fn chi_quantile(df: f64, p: f64) -> f64 {
    let shape = df / 2.0;
    let p = p.min(1.0 - 1e-13);
    let ln_gamma = libm::lgamma(shape);
    let near_zero = (p.ln() + ln_gamma + shape.ln()) / shape;
    let cube = 1.0 - 1.0 / (9.0 * shape) + lanes::normal_quantile(p) / (9.0 * shape).sqrt();
    let mut x = near_zero.max((shape * cube.max(1e-100).powi(3)).ln());
    for _ in 0..40 {
        let step = (gamma_lr(shape, x.exp()) - p) / (shape * x - x.exp() - ln_gamma).exp();
        x -= step.clamp(-0.5, 0.5);
        if step.abs() < 1e-5 {
            break;
        }
    }
    (x.exp() / shape).sqrt()
}
