//! Normal and t probabilities under a matrix of blocks.
//!
//! `Z_j = √ρ F + √(1 - ρ) ε_j`, so given the common factor `F` the blocks and the single causes are
//! independent. Within a block the `ε` share a factor of their own in the same way. Trapezoid rules
//! over the factors give the probability and its whole gradient. The t distribution takes one more
//! over the logarithm of its scale.

use multiversion::multiversion;

use super::MAX_ELLIPTICAL;
use super::blocks::{Block, Blocks};
use crate::engine::numeric::margin::{LN_SQRT_TAU, Margin};
use crate::engine::numeric::{lanes, narrow};

const LANES: usize = 16;
type Lanes = [f64; LANES];

/// The normal density and tail are nothing beyond this.
const FARTHEST: f64 = 38.0;

/// How finely the integrals are taken.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// The step over a factor, in widths of the narrowest integrand there can be.
    step: f64,
    /// How many widths from its peak an integrand is followed.
    reach: f64,
    /// The step over the logarithm of t's scale, times `√(ν + 1)`.
    scale_step: f64,
    /// Whether a relative error of 1e-6 in each tail will do, as single precision gives.
    allows_single: bool,
}

impl Rule {
    /// To a relative 1e-9.
    pub const FINE: Self = Self { step: 0.9, reach: 6.5, scale_step: 0.36, allows_single: false };
    /// To 1e-5 or better, which moves no life expectancy by 1e-4.
    pub const TABLE: Self = Self { step: 1.1, reach: 5.5, scale_step: 0.6, allows_single: true };
    pub const ROUGH: Self = Self { step: 1.5, reach: 4.5, scale_step: 0.9, allows_single: true };
}

/// One normal probability, at `scale` times the limits. A limit of infinity constrains nothing.
#[derive(Clone, Copy)]
struct Problem<'a> {
    structure: &'a Blocks,
    limits: &'a [f64],
    scale: f64,
    rule: Rule,
    /// A standardised limit above this is taken to hold for certain. Under t its derivative then
    /// comes from smaller scales.
    certain: f64,
    wants_gradient: bool,
}

/// The gradient so far, and room to work in.
#[derive(Default)]
struct Work {
    slopes: [Lanes; MAX_ELLIPTICAL],
    /// For each cause that binds: which it is, its derivative times the probabilities before it,
    /// and the probability that it adds. A block's is with its first cause.
    causes: [usize; MAX_ELLIPTICAL],
    bells: [Lanes; MAX_ELLIPTICAL],
    holds: [Lanes; MAX_ELLIPTICAL],
    /// The tails and the bells of the single causes, where single precision will do.
    single: [[[f32; LANES]; MAX_ELLIPTICAL]; 2],
}

/// `P(X <= limits)`, with its derivative by each limit written to `gradient`, unless that is empty.
pub fn cdf(
    margin: Margin,
    structure: &Blocks,
    limits: &[f64],
    rule: Rule,
    gradient: &mut [f64],
) -> f64 {
    let mut work = Work::default();
    let value = integral(
        margin,
        Problem {
            structure,
            limits,
            scale: 1.0,
            rule,
            certain: FARTHEST,
            wants_gradient: !gradient.is_empty(),
        },
        &mut work,
    );
    for (total, slope) in gradient.iter_mut().zip(&work.slopes) {
        *total = slope.iter().sum();
    }
    value
}

fn integral(margin: Margin, problem: Problem<'_>, work: &mut Work) -> f64 {
    let Problem { structure, limits, rule, .. } = problem;
    let Some(df) = margin.df() else { return normal(problem, 1.0, work) };
    let finite = || limits.iter().copied().filter(|limit| limit.is_finite());
    let widest = finite().fold(0.0_f64, |most, x| most.max(x * x));
    let least = finite().fold(f64::INFINITY, f64::min);
    let tightest = structure.blocks.iter().fold(0.0_f64, |most, block| most.max(block.rho.abs()));
    let depth = widest * (limits.len() as f64 + 1.0 / ((1.0 - structure.rho) * (1.0 - tightest)));
    let step = rule.scale_step / (df + 1.0).sqrt();
    // Below this node only the scale's own density changes, so the steps lengthen doubly
    // exponentially there.
    let bend = (df / (df + depth)).ln() / 2.0 / step - 1.0 - (df / 10.0).min(3.0);
    let length = 1.2 / rule.scale_step;
    let negligible = -rule.reach * rule.reach / 2.0 - 2.0;
    let mut value = 0.0;
    let mut mass = 0.0;
    for node in (bend - 3.0 * length).floor() as i64.. {
        let stretch = ((bend - node as f64) / length).exp();
        let ln_scale = step * (node as f64 - length * stretch);
        let scale = ln_scale.exp();
        let ln_weight = df * (ln_scale - (scale * scale - 1.0) / 2.0);
        if ln_scale > 0.0 && ln_weight < negligible {
            break;
        }
        let weight = ln_weight.exp() * (1.0 + stretch);
        mass += weight;
        let is_too_small = df * (ln_scale - bend * step) < negligible;
        let ln_most = ln_weight - (scale * least.min(0.0)).powi(2) / 2.0;
        if !is_too_small && (least > 0.0 || ln_most > f64::ln(value) + negligible) {
            let problem = Problem { scale, certain: rule.reach + 0.5, ..problem };
            value += weight * normal(problem, weight * scale, work);
        }
    }
    for slope in work.slopes[..limits.len()].as_flattened_mut() {
        *slope /= mass;
    }
    value / mass
}

/// The nodes for a factor with some loading on `count` coordinates, whose limits span a range.
#[derive(Clone, Copy)]
struct Grid {
    step: f64,
    first: i64,
    last: i64,
}

impl Grid {
    #[inline(always)]
    fn new(rho: f64, count: f64, [least, most]: [f64; 2], rule: Rule) -> Self {
        let loading = rho.sqrt();
        let noise = (1.0 - rho).sqrt();
        // The integrand is never narrower than when all the coordinates bind at once.
        let precision = noise * noise + count * rho;
        let step = (rule.step * noise / precision.sqrt()).min(Rule::FINE.step);
        let from = (count * loading * least / precision).min(0.0) - rule.reach;
        let to = (loading * most + rule.reach * noise)
            .min((least + 27.0 * noise) / loading)
            .min(FARTHEST);
        Self { step, first: (from / step).floor() as i64, last: (to / step).ceil() as i64 }
    }
}

/// For each value of the common factor, the probability that a block's coordinates are within the
/// `rooms` that it leaves them. Each room is replaced by the derivative by it, times `√(2π)`.
#[inline(always)]
fn within_block(block: &Block, rooms: &mut [Lanes], problem: Problem<'_>) -> Lanes {
    let rho = block.rho.abs();
    let loading = rho.sqrt();
    let noise = (1.0 - rho).sqrt();
    let binding = || rooms.iter().filter(|room| room[LANES - 1] < problem.certain);
    let least =
        binding().fold(problem.certain, |least, room| least.min(room[LANES - 1])).max(-FARTHEST);
    let most = binding().fold(least, |most, room| most.max(room[0])).min(problem.certain);
    let count = binding().count();
    let mut slopes = [[0.0; LANES]; MAX_ELLIPTICAL];
    let mut value = [0.0; LANES];
    let mut grid = Grid::new(rho, count as f64, [least, most], problem.rule);
    // Lanes with more room than the last reach further.
    grid.last = ((loading * most.max(0.0) + problem.rule.reach) / grid.step).ceil() as i64;
    if block.rho < 0.0 {
        grid.last = grid.last.max(-grid.first);
        grid.first = -grid.last;
    }
    let mut bells = [[0.0; LANES]; MAX_ELLIPTICAL];
    let mut holds = [[0.0; LANES]; MAX_ELLIPTICAL];
    for node in grid.first..=grid.last {
        let factor = node as f64 * grid.step;
        let mut product = [grid.step * lanes::exp(-0.5 * factor * factor - LN_SQRT_TAU); LANES];
        for (j, room) in rooms.iter().enumerate() {
            let shift = loading * if j == 1 && block.rho < 0.0 { -factor } else { factor };
            if room[LANES - 1] - shift > problem.certain * noise {
                holds[j] = [1.0; LANES];
                bells[j] = [0.0; LANES];
                continue;
            }
            let per_noise = 1.0 / noise;
            let (hold, slope) = (&mut holds[j], &mut bells[j]);
            for i in 0..LANES {
                let (p, bell) = lanes::normal((room[i] - shift) * per_noise);
                hold[i] = p;
                slope[i] = product[i] * bell;
                product[i] *= p;
            }
        }
        let mut later = [1.0 / noise; LANES];
        for j in (0..rooms.len()).rev() {
            for i in 0..LANES {
                slopes[j][i] += bells[j][i] * later[i];
                later[i] *= holds[j][i];
            }
        }
        for i in 0..LANES {
            value[i] += product[i];
        }
    }
    rooms.copy_from_slice(&slopes[..rooms.len()]);
    value
}

/// `Φ` from a tail that has its point's sign. It is taken from 1 in double precision, so that a
/// probability near 1 keeps the relative accuracy of what it lacks.
#[inline(always)]
fn below(signed_tail: f32) -> f64 {
    let whole = if signed_tail.is_sign_negative() { 0.0 } else { 1.0_f32 };
    f64::from(whole) - f64::from(signed_tail)
}

/// The normal probability. Adds `weight` times its gradient to the slopes.
#[multiversion(targets("x86_64+avx512f+avx512dq", "x86_64+avx2"))]
fn normal(problem: Problem, weight: f64, work: &mut Work) -> f64 {
    let Problem {
        structure: Blocks { rho, singles, blocks },
        limits,
        scale,
        rule,
        certain,
        wants_gradient,
    } = problem;
    let rho = rho.max(1e-300);
    let binding = || limits.iter().map(|limit| scale * limit).filter(|&limit| limit < certain);
    let least = binding().fold(f64::INFINITY, f64::min);
    let most = binding().fold(least, f64::max);
    if least.abs() > FARTHEST {
        return if least > 0.0 { 1.0 } else { 0.0 };
    }
    // Single precision has no tail beyond 11, which only t can do without.
    // The value alone stays in double precision, so that it is smooth enough to take differences of.
    let is_coarse = rule.allows_single && certain < FARTHEST && least > -certain;
    let is_single = is_coarse && wants_gradient;
    // A negative pair binds more sharply than two causes apart.
    let sharper: f64 = blocks.iter().map(|block| (2.0 / (1.0 + block.rho) - 2.0).max(0.0)).sum();
    let mut at_once = binding().count() as f64;
    if is_coarse && blocks.is_empty() {
        // Unless a limit is well below 0, the product of many is negligible where they all bind, and its
        // edge is only as sharp as that of their largest. The error here is then about 1e-6.
        at_once = at_once.min(1.0 + 1.5 * at_once.ln() - at_once * least.min(0.0));
    }
    let grid = Grid::new(rho, at_once + sharper, [least, most], rule);

    let per_noise = 1.0 / (1.0 - rho).sqrt();
    let tilt = rho.sqrt() * per_noise;
    // To the left of this no coordinate binds, and only the factor's own density counts.
    let flat = ((least * per_noise - rule.reach - 0.5) / tilt)
        .min(rho.sqrt() * least - rule.reach / per_noise);

    let mut value = [0.0; LANES];
    let Work { slopes, causes, bells, holds, single: [tails, heights] } = work;
    let bell_to_density = (-LN_SQRT_TAU).exp();
    let per_node = grid.step * bell_to_density;
    for first in (grid.first..=grid.last).step_by(LANES) {
        let mut factor = [0.0; LANES];
        let mut product = [0.0; LANES];
        for i in 0..LANES {
            factor[i] = (first as f64 + i as f64) * grid.step;
            product[i] = lanes::exp(-0.5 * factor[i] * factor[i]);
        }
        let centre = |j: usize| scale * limits[j] * per_noise;
        let binds = |j: &&usize| {
            factor[LANES - 1] > flat
                && scale * limits[**j] < certain
                && centre(**j) - tilt * factor[LANES - 1] < certain
        };
        let mut count = 0;
        for &j in singles.iter().filter(binds) {
            causes[count] = j;
            count += 1;
        }
        if is_single {
            for (points, &j) in tails.iter_mut().zip(&causes[..count]) {
                let centre = centre(j);
                for i in 0..LANES {
                    points[i] = (centre - tilt * factor[i]) as f32;
                }
            }
            narrow::normal_tails(
                tails[..count].as_flattened_mut(),
                heights[..count].as_flattened_mut(),
            );
        }
        for k in 0..count {
            // A check of bounds inside the loops would keep them from becoming vector code.
            let (hold, slope) = (&mut holds[k], &mut bells[k]);
            if is_single {
                let (tail, height) = (&tails[k], &heights[k]);
                for i in 0..LANES {
                    (hold[i], slope[i]) = (below(tail[i]), height[i].into());
                }
            } else {
                let centre = centre(causes[k]);
                for i in 0..LANES {
                    (hold[i], slope[i]) = lanes::normal(centre - tilt * factor[i]);
                }
            }
            for i in 0..LANES {
                slope[i] *= product[i];
                product[i] *= hold[i];
            }
        }
        for block in blocks {
            let start = count;
            for &j in block.causes.iter().filter(binds) {
                let centre = centre(j);
                bells[count] = factor.map(|node| centre - tilt * node);
                holds[count] = [1.0; LANES];
                causes[count] = j;
                count += 1;
            }
            match &mut bells[start..count] {
                [] => continue,
                [only] => {
                    let hold = &mut holds[start];
                    for i in 0..LANES {
                        (hold[i], only[i]) = lanes::normal(only[i]);
                    }
                }
                rooms => holds[start] = within_block(block, rooms, problem),
            }
            for bell in &mut bells[start..count] {
                for i in 0..LANES {
                    bell[i] *= product[i];
                }
            }
            for i in 0..LANES {
                product[i] *= holds[start][i];
            }
        }
        let mut later = [weight * per_node * bell_to_density * per_noise; LANES];
        for k in (0..count).rev() {
            let slope = &mut slopes[causes[k]];
            for i in 0..LANES {
                slope[i] += bells[k][i] * later[i];
                later[i] *= holds[k][i];
            }
        }
        for i in 0..LANES {
            value[i] += product[i];
        }
    }
    per_node * value.iter().sum::<f64>()
}
