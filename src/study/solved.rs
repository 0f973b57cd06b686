//! The keys under which net survivals and shocked curves are kept.

use anyhow::Result;

use super::assumptions::Assumptions;
use super::baseline::{Baseline, TableKey};
use super::cache::CacheKey;
use super::dependence::Dependence;
use crate::engine::curve::Curve;
use crate::engine::net::Net;
use crate::engine::progress::Progress;
use crate::engine::shock::Shock;
use crate::engine::shocked::Shocked;

#[derive(Clone, PartialEq)]
pub(super) struct NetKey {
    pub table: TableKey,
    dependence: Dependence,
    new_causes: usize,
}

impl NetKey {
    pub fn new(table: TableKey, assumptions: &Assumptions) -> Self {
        Self {
            table,
            dependence: assumptions.dependence.clone(),
            new_causes: assumptions.shocks.new_causes.len(),
        }
    }
}

impl CacheKey<(&Baseline, &Progress)> for NetKey {
    type Value = Net;

    fn make(&self, (baseline, progress): (&Baseline, &Progress)) -> Result<Net> {
        self.dependence.solve(&baseline.curve, self.new_causes, progress)
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct ShockedKey {
    pub net: NetKey,
    pub shocks: Vec<Shock>,
}

impl CacheKey<(&Net, &Progress)> for ShockedKey {
    type Value = Curve;

    fn make(&self, (net, progress): (&Net, &Progress)) -> Result<Curve> {
        Ok(Shocked::new(net, &self.shocks).curve(progress)?)
    }
}
