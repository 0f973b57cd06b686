//! Finding the blocks in a correlation matrix, however it was written.

use super::Correlations;

/// A pair may be weaker than the rest, down to this correlation given the common factor. Below
/// it the integrand is too sharp to be quick.
const WEAKEST_PAIR: f64 = -0.8;

/// Causes whose pairs all have one correlation of their own.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub causes: Vec<usize>,
    /// That correlation given the common factor. Only a pair's can be negative.
    pub rho: f64,
}

/// A matrix in which every pair has the correlation `rho`, but for those within a block.
#[derive(Clone, Debug, PartialEq)]
pub struct Blocks {
    pub rho: f64,
    pub singles: Vec<usize>,
    pub blocks: Vec<Block>,
}

impl Blocks {
    /// The structure with the fewest causes in blocks, if the matrix has any.
    pub fn of(matrix: &Correlations) -> Option<Self> {
        // Some pair of the first cause's has the outer correlation.
        let candidates = (1..matrix.size()).map(|j| matrix.get(0, j)).filter(|&rho| rho >= 0.0);
        candidates
            .filter_map(|rho| Self::around(matrix, rho))
            .max_by_key(|found| found.singles.len())
    }

    fn around(matrix: &Correlations, rho: f64) -> Option<Self> {
        let fellows = |i: usize| {
            Vec::from_iter((0..matrix.size()).filter(|&j| j == i || matrix.get(i, j) != rho))
        };
        let mut found = Self { rho, singles: Vec::new(), blocks: Vec::new() };
        for i in 0..matrix.size() {
            let causes = fellows(i);
            let [first, second, ..] = causes[..] else {
                found.singles.push(i);
                continue;
            };
            let within = matrix.get(first, second);
            let is_block = causes == fellows(first)
                && causes.iter().all(|&j| j == i || matrix.get(i, j) == within);
            let given = (within - rho) / (1.0 - rho);
            let least = if causes.len() == 2 { WEAKEST_PAIR } else { 0.0 };
            if !is_block || given < least {
                return None;
            }
            if i == first {
                found.blocks.push(Block { causes, rho: given });
            }
        }
        Some(found)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_are_found_in_any_order_and_a_chain_is_none() {
        let mut matrix = Correlations::equal(6, 0.2);
        for (i, j, rho) in [(0, 3, 0.6), (0, 5, 0.6), (3, 5, 0.6), (1, 4, 0.0)] {
            matrix.set(i, j, rho);
        }
        let found = Blocks::of(&matrix).unwrap();
        let causes: Vec<&[usize]> = found.blocks.iter().map(|block| &block.causes[..]).collect();
        assert_eq!(
            (found.rho, &found.singles[..], causes),
            (0.2, &[2][..], vec![&[0, 3, 5][..], &[1, 4]])
        );
        matrix.set(3, 5, 0.2);
        assert_eq!(Blocks::of(&matrix), None);
    }
}
