//! Taking the causes that no shock touches as one. Under an Archimedean copula that changes no
//! figure, and spares most of the work.

use super::assumptions::Assumptions;
use crate::data::Observed;
use crate::engine::shock::Shock;

/// Where each cause goes. New causes come after the data's, on both sides.
pub(super) struct Merging {
    places: Vec<usize>,
    /// For each place, the first cause that goes there.
    firsts: Vec<usize>,
}

impl Merging {
    /// There is none if the figures could differ, or no two causes could be merged.
    pub fn of(assumptions: &Assumptions) -> Option<Self> {
        let Assumptions { origin, dependence, shocks, likenesses, .. } = assumptions;
        let is_plain =
            dependence.matrix.is_none() && dependence.clusters.is_empty() && likenesses.is_empty();
        dependence.pair.generator().filter(|_| is_plain)?;
        let is_spared = |j: usize| {
            dependence.members.contains(&j)
                && !origin.exits.contains(&j)
                && !shocks.as_given().any(|shock| shock.touches(j))
        };
        let mut merging = Self { places: Vec::new(), firsts: Vec::new() };
        for j in 0..assumptions.causes.len() {
            let earlier = merging.firsts.iter().position(|&first| is_spared(j) && is_spared(first));
            merging.places.push(earlier.unwrap_or(merging.firsts.len()));
            merging.firsts.extend(earlier.is_none().then_some(j));
        }
        (merging.firsts.len() < merging.places.len()).then_some(merging)
    }

    fn moved(&self, causes: &[usize]) -> Vec<usize> {
        crate::sorting::distinct(causes.iter().map(|&j| self.places[j]).collect())
    }

    /// The names of the places that have any of these, which are the first causes.
    fn names(&self, causes: &[String]) -> Vec<String> {
        self.firsts.iter().filter_map(|&j| causes.get(j).cloned()).collect()
    }

    pub fn counts(&self, counted: Observed) -> Observed {
        let causes = self.names(&counted.causes);
        let merge = |band: &Vec<f64>| {
            let mut sums = vec![0.0; causes.len()];
            for (&place, deaths) in self.places.iter().zip(band) {
                sums[place] += deaths;
            }
            sums
        };
        Observed { deaths: counted.deaths.iter().map(merge).collect(), causes, ..counted }
    }

    pub fn assumptions(&self, whole: &Assumptions) -> Assumptions {
        let mut merged = whole.clone();
        merged.causes = self.names(&whole.causes).into();
        merged.origin.causes = self.names(&whole.origin.causes);
        merged.origin.exits = self.moved(&whole.origin.exits);
        merged.dependence.members = self.moved(&whole.dependence.members);
        for Shock { cause, exits, .. } in
            merged.shocks.planned.iter_mut().map(|planned| &mut planned.shock)
        {
            *cause = cause.map(|j| self.places[j]);
            *exits = self.moved(exits);
        }
        merged
    }
}
