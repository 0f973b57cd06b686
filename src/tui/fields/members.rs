//! The rows for which causes the copula joins, and the clusters among them.

use std::rc::Rc;
use std::sync::Arc;

use anyhow::Result;

use super::dependence::tau;
use super::editor::{Change, Editor, Field, Focus, Options};
use super::settings::FieldContext;
use crate::engine::copula::Family;
use crate::names;
use crate::names::letter;
use crate::scenario::{ClusterChoice, DependenceSettings, Name, Scale, number};
use crate::text::fixed;
use crate::tui::choices::{Choice, Pick};

/// A new cluster starts this much stronger than the rest.
const NEW_CLUSTER: f64 = 0.2;

#[derive(Clone, Copy, PartialEq)]
enum Membership {
    Joined,
    Independent,
    /// By its place among the scenario's clusters.
    Cluster(usize),
    /// In a new cluster with another cause.
    With(usize),
}

/// What a change of membership needs to know.
struct Members {
    causes: Vec<String>,
    known: Arc<[String]>,
    family: Family,
    new_tau: f64,
}

impl Members {
    fn cluster_of(&self, settings: &DependenceSettings, cause: usize) -> Option<usize> {
        let has = |cluster: &ClusterChoice| {
            cluster.causes.iter().any(|name| name.means(&self.causes[cause], &self.known))
        };
        settings.cluster.iter().position(has)
    }

    fn set(&self, settings: &mut DependenceSettings, cause: usize, state: Membership) {
        let moved = Name::new(&self.causes[cause]);
        let is_moved = |name: &Name| name.means(moved.as_str(), &self.known);
        settings.independent.retain(|name| !is_moved(name));
        for cluster in &mut settings.cluster {
            cluster.causes.retain(|name| !is_moved(name));
        }
        match state {
            Membership::Joined => {}
            Membership::Independent => {
                settings.corr.retain(|entry| !entry.causes.iter().any(is_moved));
                settings.independent.push(moved);
            }
            Membership::Cluster(position) => settings.cluster[position].causes.push(moved),
            Membership::With(other) => {
                settings.copula = Some(self.family);
                match self.cluster_of(settings, other) {
                    Some(position) => settings.cluster[position].causes.push(moved),
                    None => settings.cluster.push(ClusterChoice {
                        causes: vec![moved, Name::new(&self.causes[other])],
                        tau: self.new_tau,
                    }),
                }
            }
        }
        settings.cluster.retain(|cluster| cluster.causes.len() > 1);
    }

    fn name(&self, state: Membership) -> String {
        match state {
            Membership::Joined => "joined".to_owned(),
            Membership::Independent => "independent".to_owned(),
            Membership::Cluster(position) => format!("cluster {}", letter(position)),
            Membership::With(other) => format!("with {}", self.causes[other]),
        }
    }
}

fn member(context: &FieldContext<'_>, members: &Arc<Members>, cause: usize) -> Field {
    const HINT: &str = "Enter puts it in a cluster with another cause. An independent cause stays outside the copula, and its net force is its crude force.";
    let settings = &context.scenario.dependence;
    let now = match members.cluster_of(settings, cause) {
        Some(position) => Membership::Cluster(position),
        None if context.assumptions.dependence.members.contains(&cause) => Membership::Joined,
        None => Membership::Independent,
    };
    let clusters = (0..settings.cluster.len()).map(Membership::Cluster);
    let states: Vec<Membership> =
        [Membership::Joined].into_iter().chain(clusters).chain([Membership::Independent]).collect();
    let for_list = members.clone();
    let stepped = states.clone();
    let named = Rc::new(move || {
        let others =
            (0..for_list.causes.len()).filter(|&other| other != cause).map(Membership::With);
        Vec::from_iter(
            stepped.iter().copied().chain(others).map(|state| (for_list.name(state), state)),
        )
    });
    let listed = named.clone();
    let list = move || {
        listed()
            .into_iter()
            .map(|(name, _)| Choice::new(&name, "", Pick::Text(name.clone())))
            .collect()
    };
    let parse = move |text: &str| -> Result<Membership> {
        let (words, all): (Vec<String>, Vec<Membership>) = named().into_iter().unzip();
        Ok(all[names::find("state", text, &words)?])
    };
    let for_edit = members.clone();
    let put = move |state| {
        let members = for_edit.clone();
        Change::of(move |scenario| members.set(&mut scenario.dependence, cause, state))
    };
    let other =
        if now == Membership::Independent { Membership::Joined } else { Membership::Independent };
    let editor = Editor::new(&members.causes[cause], HINT, parse, put)
        .holding(members.name(now))
        .choosing(&now, states)
        .picked_from(Options::One(Box::new(list)));
    Field { focus: Focus::Cause(cause), ..editor.clearing("switch", other).field() }
}

fn strength(context: &FieldContext<'_>, position: usize, cluster: &ClusterChoice) -> Field {
    let pair = context.assumptions.dependence.pair;
    let most = pair.family.tau_range(2).most;
    let scale = Scale::new(pair.kendall().min(most), most).steps(0.01, 0.1);
    let put = move |tau: Option<f64>| {
        Change::of(move |scenario| match tau {
            Some(tau) => scenario.dependence.cluster[position].tau = tau,
            None => _ = scenario.dependence.cluster.remove(position),
        })
    };
    let hint = format!("Kendall's tau within {cluster}. It is never below the tau of the rest.");
    Editor::new(
        &format!("Cluster {}'s tau", letter(position)),
        &hint,
        |text| number(text).map(Some),
        put,
    )
    .holding(fixed(cluster.tau, 2))
    .stepping_number(cluster.tau, scale)
    .clearing("dissolve", None)
    .field()
}

/// A row for each cause, and then for the strength within each cluster and outside them.
pub fn members(context: &FieldContext<'_>) -> Vec<Field> {
    let pair = context.assumptions.dependence.pair;
    let family = if pair.family.has_clusters() { pair.family } else { Family::Frank };
    let wanted = ((pair.kendall().max(0.0) + NEW_CLUSTER) * 100.0).round() / 100.0;
    let new_tau = family.tau_range(2).rounded_inwards(2).clamp(wanted);
    let members = Arc::new(Members {
        causes: context.causes().to_vec(),
        known: context.known_causes.clone(),
        family,
        new_tau,
    });
    let mut fields: Vec<Field> =
        (0..members.causes.len()).map(|cause| member(context, &members, cause)).collect();
    let clusters = &context.scenario.dependence.cluster;
    fields.extend(
        clusters.iter().enumerate().map(|(position, cluster)| strength(context, position, cluster)),
    );
    if !clusters.is_empty() {
        fields.push(tau(context));
    }
    fields
}
