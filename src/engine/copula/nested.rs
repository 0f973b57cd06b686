//! Archimedean copulas within an Archimedean copula: `C0(C1(u_a, u_b), u_c, ...)`.
//!
//! It is a copula when all are of one family and none within is weaker than the outer one, or when
//! the outer one is independence (McNeil 2008).

use super::Generator;

/// Some causes that have a generator of their own.
#[derive(Clone, Debug)]
pub struct Nest {
    pub generator: Generator,
    pub members: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Nested {
    pub outer: Generator,
    pub nests: Vec<Nest>,
    /// The members that are in no nest.
    pub singles: Vec<usize>,
}

impl Nested {
    pub fn new(outer: Generator, nests: Vec<Nest>, members: impl Iterator<Item = usize>) -> Self {
        let singles =
            members.filter(|j| nests.iter().all(|nest| !nest.members.contains(j))).collect();
        Self { outer, nests, singles }
    }

    /// What the outer copula joins: each nest's joint hazard, and then each single cause's.
    fn outer_hazards(&self, hazards: &[f64]) -> Vec<f64> {
        let joint = |nest: &Nest| {
            nest.generator.joint_hazard(&Vec::from_iter(nest.members.iter().map(|&j| hazards[j])))
        };
        self.nests.iter().map(joint).chain(self.singles.iter().map(|&j| hazards[j])).collect()
    }

    pub(super) fn joint_hazard(&self, hazards: &[f64]) -> f64 {
        self.outer.joint_hazard(&self.outer_hazards(hazards))
    }

    /// Writes `ln(u_j C_j)` by the chain rule, for each cause with a hazard. Returns `-ln C`.
    pub(super) fn ln_partials(&self, hazards: &[f64], out: &mut [f64]) -> f64 {
        let outer_hazards = self.outer_hazards(hazards);
        let joint = self.outer.joint_hazard(&outer_hazards);
        let common = joint + self.outer.ln_slope(joint);
        for (Nest { generator, members }, &outer_value) in self.nests.iter().zip(&outer_hazards) {
            let of_nest =
                self.outer.ln_slope(outer_value) - common - generator.ln_slope(outer_value);
            for &j in members.iter().filter(|&&j| hazards[j] > 0.0) {
                out[j] = of_nest + generator.ln_slope(hazards[j]);
            }
        }
        for &j in self.singles.iter().filter(|&&j| hazards[j] > 0.0) {
            out[j] = self.outer.ln_slope(hazards[j]) - common;
        }
        joint
    }
}
