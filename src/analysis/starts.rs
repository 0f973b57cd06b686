//! One answer for shocks that have acted since birth, beside that for shocks that start now.

use serde::Serialize;

use crate::study::Assumptions;

/// The same figures under each start of the shocks.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Starts<T> {
    /// If the shocks have acted since birth.
    pub from_birth: T,
    /// If they start at the valuation age.
    pub from_now: T,
}

impl<T> Starts<T> {
    /// From the figures under the scenario's `chosen` start, and under the `other`.
    pub(super) fn new(assumptions: &Assumptions, chosen: T, other: T) -> Self {
        if assumptions.shocks.from_now {
            return Self { from_birth: other, from_now: chosen };
        }
        Self { from_birth: chosen, from_now: other }
    }
}
