//! Clusters of causes, tied to the members of a copula.

use anyhow::{Context, Result};

use crate::engine::copula::{DEFAULT_DF, Family, Pair, Strength};
use crate::error::{Unsuitable, refuse};
use crate::names;
use crate::scenario::{ClusterChoice, Name};
use crate::text::significant;

/// Two values of tau this close are the same. One that comes from a parameter is not exact.
const SAME_TAU: f64 = 1e-9;

/// Causes that are joined more strongly than the rest.
#[derive(Clone, Debug, PartialEq)]
pub struct Cluster {
    pub pair: Pair,
    pub tau: f64,
    /// Their positions among the copula's members.
    pub positions: Vec<usize>,
}

impl Cluster {
    pub fn choice(&self, members: &[usize], causes: &[String]) -> ClusterChoice {
        let name = |&position: &usize| Name::new(&causes[members[position]]);
        ClusterChoice { causes: self.positions.iter().map(name).collect(), tau: self.tau }
    }
}

fn resolve(
    choice: &ClusterChoice,
    outer: Pair,
    members: &[usize],
    causes: &[String],
    earlier: &[Cluster],
) -> Result<Cluster> {
    let mut positions = Vec::new();
    for name in &choice.causes {
        let cause = names::find("cause", name.as_str(), causes)?;
        let name = &causes[cause];
        let Some(position) = members.iter().position(|&member| member == cause) else {
            refuse!(
                "'{name}' is outside the copula: take it out of the cluster, or drop its --independent"
            );
        };
        if positions.contains(&position) {
            refuse!("'{name}' is named twice: name each cause once");
        }
        if let Some(other) = earlier.iter().find(|other| other.positions.contains(&position)) {
            refuse!(
                "'{name}' is in the cluster {} too: keep it in one, merge the two, or give pairs their own correlations with --corr under gaussian or t",
                other.choice(members, causes)
            );
        }
        positions.push(position);
    }
    if positions.len() < 2 {
        refuse!("a cluster has two causes or more: add one");
    }
    let outer_tau = outer.kendall();
    if choice.tau < outer_tau - SAME_TAU {
        refuse!(
            "a cluster cannot be weaker than the rest, whose tau is {}: raise its tau to that, or lower --tau",
            significant(outer_tau, 4)
        );
    }
    let pair = Pair::new(outer.family, Strength::Tau(choice.tau), outer.df)?;
    Ok(Cluster { pair, tau: choice.tau, positions })
}

/// The clusters that are stronger than the `outer` pair. One that is as strong changes nothing.
pub(super) fn clusters(
    choices: &[ClusterChoice],
    outer: Pair,
    members: &[usize],
    causes: &[String],
) -> Result<Vec<Cluster>> {
    let mut clusters = Vec::new();
    if outer.family == Family::Independent {
        return Ok(clusters);
    }
    for choice in choices {
        if !outer.family.has_clusters() {
            return Err(Unsuitable::error(format!(
                "--cluster {choice}: the {} copula has no clusters: choose another family, such as frank",
                outer.family
            )));
        }
        let cluster = resolve(choice, outer, members, causes, &clusters);
        clusters.push(cluster.with_context(|| format!("--cluster {choice}"))?);
    }
    clusters.retain(|cluster| cluster.tau > outer.kendall() + SAME_TAU);
    Ok(clusters)
}

/// Refuses the clusters that no family and no tau could have.
pub fn check_clusters(
    choices: &[ClusterChoice],
    members: &[usize],
    causes: &[String],
) -> Result<()> {
    // No family has a wider range of tau than the Gaussian.
    let weakest = Strength::Tau(Family::Gaussian.tau_range(2).least);
    clusters(choices, Pair::new(Family::Gaussian, weakest, DEFAULT_DF)?, members, causes).map(drop)
}
