//! Normal equations in which each age band's columns meet only their own and the shared ones.
//!
//! Eliminating the bands one at a time makes the cost linear in their number. That is what puts
//! maximum likelihood with thousands of coefficients within reach.

use crate::parallel;

use nalgebra::{DMatrix, DVector};

/// A column that keeps less than this share of its length after the earlier ones is aliased.
const ALIASED: f64 = 1e-10;

/// One band's part of `XᵀWX` and of the right-hand side, over its own columns and then the shared.
pub struct BandEquations {
    pub matrix: DMatrix<f64>,
    pub right: DVector<f64>,
}

/// For each band, values on its own columns followed by the shared ones.
pub struct Solution {
    pub values: Vec<DVector<f64>>,
    /// The diagonal of the inverse, which is 0 for an aliased column.
    pub variances: Vec<DVector<f64>>,
}

/// The inverse over the columns that are not aliased with earlier ones, by the sweep operator.
fn sweep(mut matrix: DMatrix<f64>, lengths: &DVector<f64>) -> DMatrix<f64> {
    let size = matrix.nrows();
    let mut aliased = Vec::new();
    for k in 0..size {
        let pivot = matrix[(k, k)];
        if pivot <= ALIASED * lengths[k] {
            aliased.push(k);
            continue;
        }
        let mut column = matrix.column(k).into_owned();
        matrix.ger(-1.0 / pivot, &column, &column, 1.0);
        column[k] = -1.0;
        column /= pivot;
        matrix.set_column(k, &column);
        matrix.set_row(k, &column.transpose());
    }
    for k in aliased {
        matrix.fill_row(k, 0.0);
        matrix.fill_column(k, 0.0);
    }
    -matrix
}

pub fn solve(parts: &[BandEquations], shared: usize) -> Solution {
    let eliminate = |part: &BandEquations| {
        let local = part.right.len() - shared;
        let block = part.matrix.view((0, 0), (local, local)).into_owned();
        let inverse = sweep(block.clone(), &block.diagonal());
        let reach = &inverse * part.matrix.view((0, local), (local, shared));
        (local, inverse, reach)
    };
    let eliminated: Vec<(usize, DMatrix<f64>, DMatrix<f64>)> =
        parallel::map(parts.len(), |band| eliminate(&parts[band]));
    let mut matrix = DMatrix::zeros(shared, shared);
    let mut right = DVector::zeros(shared);
    let mut lengths = DVector::zeros(shared);
    for (part, &(local, _, ref reach)) in parts.iter().zip(&eliminated) {
        let corner = part.matrix.view((local, local), (shared, shared));
        lengths += corner.diagonal();
        matrix += corner - reach.tr_mul(&part.matrix.view((0, local), (local, shared)));
        right += part.right.rows(local, shared) - reach.tr_mul(&part.right.rows(0, local));
    }
    let covariance = sweep(matrix, &lengths);
    let common = &covariance * right;
    let join = |local_values: DVector<f64>, shared: &DVector<f64>| {
        DVector::from_iterator(
            local_values.len() + shared.len(),
            local_values.iter().chain(shared).copied(),
        )
    };
    let (values, variances) = (parts.iter().zip(&eliminated))
        .map(|(part, (local, inverse, reach))| {
            let spread = (reach * &covariance).component_mul(reach).column_sum();
            (
                join(inverse * part.right.rows(0, *local) - reach * &common, &common),
                join(inverse.diagonal() + spread, &covariance.diagonal()),
            )
        })
        .unzip();
    Solution { values, variances }
}
