//! Normal equations in which each age band's columns meet only their own and the shared ones.
//!
//! Eliminating the bands one at a time makes the cost linear in their number. That is what puts
//! maximum likelihood with thousands of coefficients within reach.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

/// A column that keeps less than this share of its length after the earlier ones is aliased.
const ALIASED: f64 = 1e-10;

/// One band's part of `XᵀWX` and of the right-hand side, over its own columns and then the shared.
pub struct Part {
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

pub fn solve(parts: &[Part], shared: usize) -> Solution {
    let eliminate = |part: &Part| {
        let own = part.right.len() - shared;
        let block = part.matrix.view((0, 0), (own, own)).into_owned();
        let inverse = sweep(block.clone(), &block.diagonal());
        let reach = &inverse * part.matrix.view((0, own), (own, shared));
        (own, inverse, reach)
    };
    let eliminated: Vec<(usize, DMatrix<f64>, DMatrix<f64>)> =
        parts.par_iter().map(eliminate).collect();
    let mut matrix = DMatrix::zeros(shared, shared);
    let mut right = DVector::zeros(shared);
    let mut lengths = DVector::zeros(shared);
    for (part, &(own, _, ref reach)) in parts.iter().zip(&eliminated) {
        let corner = part.matrix.view((own, own), (shared, shared));
        lengths += corner.diagonal();
        matrix += corner - reach.tr_mul(&part.matrix.view((0, own), (own, shared)));
        right += part.right.rows(own, shared) - reach.tr_mul(&part.right.rows(0, own));
    }
    let covariance = sweep(matrix, &lengths);
    let common = &covariance * right;
    let join = |own: DVector<f64>, shared: &DVector<f64>| {
        DVector::from_iterator(own.len() + shared.len(), own.iter().chain(shared).copied())
    };
    let (values, variances) = (parts.iter().zip(&eliminated))
        .map(|(part, (own, inverse, reach))| {
            let spread = (reach * &covariance).component_mul(reach).column_sum();
            (
                join(inverse * part.right.rows(0, *own) - reach * &common, &common),
                join(inverse.diagonal() + spread, &covariance.diagonal()),
            )
        })
        .unzip();
    Solution { values, variances }
}
