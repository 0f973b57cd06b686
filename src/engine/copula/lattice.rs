//! Fixed rank-one lattices in the unit cube, so that integrals are the same on every run.

use std::sync::OnceLock;

use super::MAX_ELLIPTICAL;

/// Points are worked through this many at a time. Every lattice is a whole number of blocks.
pub const BLOCK: usize = 64;

/// Generating vectors for 64, 128, ... points, built component by component (Sloan and Reztsov
/// 2002) with weights `0.5 / j^1.5`. The test below repeats the construction.
#[rustfmt::skip]
const GENERATORS: [[usize; MAX_ELLIPTICAL]; SIZES] = [
    [1, 19, 29, 11, 25, 17, 7, 15, 23, 27, 5, 31, 13, 27, 5, 23, 9, 3, 13, 27],
    [1, 47, 53, 39, 57, 17, 61, 11, 31, 19, 15, 9, 29, 21, 25, 37, 59, 7, 45, 33],
    [1, 75, 115, 21, 81, 123, 49, 111, 29, 17, 121, 55, 97, 103, 69, 65, 87, 39, 45, 125],
    [1, 149, 113, 193, 31, 243, 163, 203, 221, 39, 17, 229, 177, 47, 99, 139, 89, 41, 207, 123],
    [1, 275, 167, 403, 317, 181, 103, 297, 193, 487, 449, 417, 395, 247, 367, 423, 113, 229, 35, 259],
    [1, 791, 549, 207, 493, 729, 617, 115, 427, 267, 289, 897, 187, 479, 109, 45, 51, 927, 131, 693],
    [1, 1557, 1741, 1449, 1873, 269, 1301, 235, 887, 1011, 639, 1379, 1351, 557, 457, 955, 735, 767, 1861, 837],
    [1, 2431, 3739, 519, 567, 4019, 781, 837, 2935, 3623, 1787, 1879, 969, 3803, 3295, 1979, 2059, 1337, 3465, 3481],
];
pub const SIZES: usize = 8;

/// Up to this many dimensions every coordinate is smoothed at its ends.
const FEW: usize = 4;

/// How many points an integral takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effort {
    /// The smallest lattice, whatever the dimension. Speed comes before accuracy.
    Rough,
    /// The least number of points for the dimension, doubled so many times.
    Doubled(usize),
    /// The largest lattice there is.
    Best,
}

impl Effort {
    /// With the points doubled so many more times, or halved if that is negative.
    pub fn doubled(self, times: isize) -> Self {
        match self {
            Self::Doubled(doublings) => Self::Doubled(doublings.saturating_add_signed(times)),
            Self::Rough | Self::Best => self,
        }
    }
}

/// A block of points, coordinate by coordinate, with their weights.
pub struct Block {
    pub coordinates: Vec<[f64; BLOCK]>,
    pub weights: [f64; BLOCK],
}

pub struct Lattice {
    /// Tells this lattice from the others, for callers that cache values on its points.
    pub id: usize,
    pub blocks: Vec<Block>,
}

/// How many different lattices there are.
pub const KINDS: usize = SIZES * FEW;

impl Lattice {
    pub fn get(dimensions: usize, effort: Effort) -> &'static Self {
        static CACHE: [OnceLock<Lattice>; KINDS] = [const { OnceLock::new() }; KINDS];
        let size = match effort {
            Effort::Rough => 0,
            Effort::Best => SIZES - 1,
            Effort::Doubled(doublings) => {
                (doublings + [0, 2, 3][dimensions.min(4) - 2]).min(SIZES - 1)
            }
        };
        let kind = dimensions.min(FEW + 1) - 2;
        let id = size * FEW + kind;
        CACHE[id].get_or_init(|| {
            let width = if dimensions > FEW { MAX_ELLIPTICAL } else { dimensions };
            Self { id, blocks: blocks(size, width) }
        })
    }
}

fn blocks(size: usize, dimensions: usize) -> Vec<Block> {
    let points = BLOCK << size;
    let block = |first: usize| {
        let mut block =
            Block { coordinates: vec![[0.0; BLOCK]; dimensions], weights: [1.0; BLOCK] };
        for (axis, coordinate) in block.coordinates.iter_mut().enumerate() {
            // A fixed shift by the golden ratio keeps folded points from coinciding.
            let shift = (axis as f64 * 0.618_033_988_749_895).fract() * points as f64;
            for (i, slot) in coordinate.iter_mut().enumerate() {
                let cell = ((first + i) * GENERATORS[size][axis] + shift as usize) % points;
                let (x, weight) = periodise(cell, points, axis, dimensions);
                *slot = x;
                block.weights[i] *= weight;
            }
        }
        block
    };
    let mut blocks: Vec<Block> = (0..points).step_by(BLOCK).map(block).collect();
    let total: f64 = blocks.iter().flat_map(|block| block.weights).sum();
    for weight in blocks.iter_mut().flat_map(|block| &mut block.weights) {
        *weight /= total;
    }
    blocks
}

/// A change of variable that makes the integrand periodic, and its Jacobian. Polynomials also
/// tame the ends, but their Jacobians multiply up, so in many dimensions most axes are folded.
fn periodise(cell: usize, points: usize, axis: usize, dimensions: usize) -> (f64, f64) {
    let x = (cell as f64 + 0.5) / points as f64;
    if dimensions < FEW || (dimensions == FEW && points > 4096) {
        (x.powi(3) * (10.0 + x * (6.0 * x - 15.0)), (x * (1.0 - x)).powi(2))
    } else if dimensions == FEW || axis == 0 {
        (x * x * (3.0 - 2.0 * x), x * (1.0 - x))
    } else {
        (1.0 - (2.0 * (cell as f64 + 0.25) / points as f64 - 1.0).abs(), 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_component_minimises_the_worst_case_error() {
        for (size, generator) in GENERATORS.iter().enumerate().take(5) {
            let n = BLOCK << size;
            let kernel = |i: usize| {
                let x = (i % n) as f64 / n as f64;
                2.0 * std::f64::consts::PI.powi(2) * (x * x - x + 1.0 / 6.0)
            };
            let mut product = vec![1.0; n];
            for (j, &chosen) in generator.iter().enumerate() {
                let error = |g: usize| (0..n).map(|i| product[i] * kernel(i * g)).sum::<f64>();
                let best = (1..n / 2).step_by(2).map(error).fold(f64::INFINITY, f64::min);
                assert!(error(chosen) <= best + 1e-7, "{n} points, component {j}");
                for (i, value) in product.iter_mut().enumerate() {
                    *value *= 1.0 + 0.5 / (j as f64 + 1.0).powf(1.5) * kernel(i * chosen);
                }
            }
        }
    }
}
