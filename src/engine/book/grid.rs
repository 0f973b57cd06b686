//! Many policies on a grid of ages. Each is valued on its own terms at the nodes around its age,
//! and its value is interpolated between them.

use std::collections::HashMap;
use std::ops::Range;

use super::accuracy::Span;
use super::node::{Claims, Node, Schedule};
use super::{Book, Policy, Route, ValuationBasis, Valued, direct};
use crate::engine::Result;
use crate::engine::curve::MONTHS;
use crate::engine::progress::Progress;
use crate::parallel;

fn value_span(
    book: &Book,
    places: Range<usize>,
    span: Span,
    nodes: &[&Node],
    basis: &ValuationBasis<'_>,
    progress: &Progress,
) -> Result<Valued> {
    let limit = basis.net.curve.survival().limit();

    let mut claims: Vec<Claims<'_>> =
        nodes.iter().map(|node| Claims::new(node, !basis.is_summed)).collect();
    let mut values = vec![0.0; places.len()];
    let mut doubtful = Vec::new();
    for (rank, place) in places.clone().enumerate() {
        let policy = &book.policies[place];
        let benefits = book.benefits(place);
        let schedule = Schedule::of(policy, f64::from(limit) - policy.age);
        let weights = span.weights(policy.age);
        let is_on_node = weights.contains(&1.0);
        if !is_on_node && !span.serves(nodes[1], policy, benefits, &schedule, basis.is_summed) {
            doubtful.push(place);
            continue;
        }
        for (claims, weight) in claims.iter_mut().zip(weights).filter(|&(_, weight)| weight != 0.0)
        {
            values[rank] += claims.add(weight * policy.count, policy, benefits, &schedule);
        }
    }
    let Valued { values: exact, mut flows } = direct::value(book, &doubtful, basis, progress)?;
    for (place, value) in doubtful.into_iter().zip(exact) {
        values[place - places.start] = value;
    }
    let last_year = limit as usize - span.nodes()[0] / MONTHS - 1;
    for at_node in claims {
        at_node.pay(&mut flows, last_year);
    }
    Ok(Valued { values, flows })
}

/// Cuts policies in order of age into runs that have the same `key`.
fn runs<K: PartialEq>(policies: &[Policy], key: impl Fn(&Policy) -> K) -> Vec<(K, Range<usize>)> {
    let mut runs = Vec::new();
    let mut start = 0;
    while let Some(first) = policies.get(start).map(&key) {
        let end = start + policies[start..].partition_point(|policy| key(policy) == first);
        runs.push((first, start..end));
        start = end;
    }
    runs
}

pub fn value(
    book: &Book,
    basis: &ValuationBasis<'_>,
    route: Route,
    progress: &Progress,
) -> Result<Valued> {
    let months = 0..Node::length(basis.net.curve.survival().hazards().len());
    let ln_factors: Vec<f64> =
        months.map(|m| basis.discount.ln_factor(m as f64 / MONTHS as f64)).collect();
    let make = |ages: Vec<usize>| {
        let stage = progress.stage(ages.len());
        let node = |months: usize| {
            stage.advance(1)?;
            let curve = basis.curve(months as f64 / MONTHS as f64)?;
            Ok((months, Node::new(&curve, months % MONTHS, &ln_factors)))
        };
        parallel::try_map(ages.len(), |i| node(ages[i]))
    };
    // The nodes at birthdays show how finely the years after them must be divided.
    let month = |policy: &Policy| (policy.age * MONTHS as f64) as usize;
    let birthday = |policy: &Policy| month(policy) / MONTHS * MONTHS;
    let mut nodes: HashMap<usize, Node> = HashMap::new();
    nodes.extend(make(runs(&book.policies, birthday).into_iter().map(|(age, _)| age).collect())?);
    let spans = runs(&book.policies, |policy| {
        (birthday(policy), Span::coarsest(month(policy), &nodes[&birthday(policy)], route))
    });
    let mut ages: Vec<usize> = spans
        .iter()
        .flat_map(|((_, span), _)| span.nodes())
        .filter(|age| !nodes.contains_key(age))
        .collect();
    ages.dedup();
    nodes.extend(make(ages)?);

    let of_run = |((_, span), run): &((usize, Span), Range<usize>)| {
        progress.check()?;
        if *span == Span::Direct {
            return direct::value(book, &Vec::from_iter(run.clone()), basis, progress);
        }
        let around: Vec<&Node> = span.nodes().iter().map(|age| &nodes[age]).collect();
        value_span(book, run.clone(), *span, &around, basis, progress)
    };
    Ok(Valued::joined(parallel::try_map(spans.len(), |i| of_run(&spans[i]))?))
}
