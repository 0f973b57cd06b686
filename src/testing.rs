//! What the property tests share. `tests/product` includes this file too.

use proptest::test_runner::{Config, RngSeed};

/// So many cases, the same ones on every run. A failure shrinks and prints its input.
pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
