//! Many policies on a grid of ages. Each is valued on its own terms at the nodes around its age,
//! and its value is interpolated between them.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::node::{Claims, Node, Schedule};
use super::{Book, Policy, Route, ValuationBasis, Valued, direct};
use crate::engine::Result;
use crate::engine::curve::MONTHS;
use crate::engine::progress::Progress;

/// Above this hazard in one of the next three years, values bend too much for a parabola over a
/// year of age.
const STEEP: f64 = 0.25;
/// Likewise where the force changes by more than this share from one month to the next.
const JUMP: f64 = 0.25;
/// Above this in one of the next two, they bend too much for a line over a month.
const SHEER: f64 = 1.0;
/// A policy that could be out by this share of its size is valued at its own age.
const TOLERANCE: f64 = 2e-4;

/// The ages between some evenly spaced nodes, in months from birth.
#[derive(Clone, Copy, PartialEq)]
enum Span {
    /// With nodes at its start, middle and end.
    Year(usize),
    Month(usize),
    /// With no nodes: each policy is valued at its own age.
    Direct,
}

impl Span {
    fn nodes(self) -> Vec<usize> {
        match self {
            Self::Year(first) => vec![first, first + MONTHS / 2, first + MONTHS],
            Self::Month(first) => vec![first, first + 1],
            Self::Direct => Vec::new(),
        }
    }

    /// Lagrange's weights on the nodes.
    fn weights(self, age: f64) -> [f64; 3] {
        match self {
            Self::Year(first) => {
                let x = age - (first / MONTHS) as f64;
                [(1.0 - x) * (1.0 - 2.0 * x), 4.0 * x * (1.0 - x), x * (2.0 * x - 1.0)]
            }
            Self::Month(first) => {
                let x = age * MONTHS as f64 - first as f64;
                [1.0 - x, x, 0.0]
            }
            Self::Direct => [0.0; 3],
        }
    }

    /// The span of a month of age, from the hazards that follow the birthday before it.
    fn of(month: usize, birthday: &Node, route: Route) -> Self {
        let ahead = &birthday.first_hazards;
        let steepest = |years: usize| {
            ahead.chunks(MONTHS).take(years).map(|year| year.iter().sum()).fold(0.0, f64::max)
        };
        let is_even =
            || ahead[..MONTHS].windows(2).all(|pair| (pair[1] - pair[0]).abs() <= JUMP * pair[0]);
        let is_last = ahead.len() == month % MONTHS + 1;
        let has_room = month >= MONTHS && ahead.len() == 3 * MONTHS;
        let is_gentle =
            steepest(3) < STEEP && birthday.sags.iter().all(|&sag| sag < TOLERANCE / 10.0);
        if is_last || steepest(2) > SHEER {
            Self::Direct
        } else if route == Route::HalfYears && has_room && is_gentle && is_even() {
            Self::Year(month / MONTHS * MONTHS)
        } else {
            Self::Month(month)
        }
    }
}

fn value_span(
    book: &Book,
    chosen: &[u32],
    span: Span,
    nodes: &[&Node],
    basis: &ValuationBasis<'_>,
    progress: &Progress,
) -> Result<Valued> {
    let limit = basis.net.curve.survival().limit();
    // The policies of one age lie far apart in the book. Fetching them first lets the waits overlap.
    let policies: Vec<Policy> = chosen.iter().map(|&place| book.policies[place as usize]).collect();
    let mut all_benefits = Vec::with_capacity(chosen.len() * (book.named + 1));
    for &place in chosen {
        for &benefit in book.benefits(place as usize) {
            all_benefits.push(benefit);
        }
    }
    let mut claims: Vec<Claims<'_>> =
        nodes.iter().map(|node| Claims::new(node, !basis.is_summed)).collect();
    let mut values = vec![0.0; chosen.len()];
    let mut doubtful = Vec::new();
    let ages = span.nodes();
    let spacing = (ages[1] - ages[0]) as f64;
    for (rank, (policy, benefits)) in
        policies.iter().zip(all_benefits.chunks(book.named + 1)).enumerate()
    {
        let schedule = Schedule::of(policy, f64::from(limit) - policy.age);
        let weights = span.weights(policy.age);
        let doubt = nodes[1].doubt(spacing, policy, benefits, &schedule) / TOLERANCE;
        let is_on_node = weights.contains(&1.0);
        let size = || {
            let premium = if basis.is_summed { 0.0 } else { policy.premium };
            nodes[1].value(&Policy { premium, ..*policy }, benefits, &schedule).abs()
        };

        if !is_on_node && doubt > policy.least_size(benefits) && doubt > size() {
            doubtful.push(rank);
            continue;
        }
        for (claims, weight) in claims.iter_mut().zip(weights).filter(|&(_, weight)| weight != 0.0)
        {
            values[rank] += claims.add(weight * policy.count, policy, benefits, &schedule);
        }
    }
    let Valued { values: exact, mut flows } = direct::value(
        book,
        &Vec::from_iter(doubtful.iter().map(|&rank| chosen[rank])),
        basis,
        progress,
    )?;
    for (rank, value) in doubtful.into_iter().zip(exact) {
        values[rank] = value;
    }
    let last_year = limit as usize - ages[0] / MONTHS - 1;
    for own in claims {
        own.pay(&mut flows, last_year);
    }
    Ok(Valued { values, flows })
}

/// Cuts policies in order of age into runs that have the same `key`.
fn runs<K: PartialEq>(mut chosen: &[u32], key: impl Fn(&u32) -> K) -> Vec<(K, &[u32])> {
    let mut runs = Vec::new();
    while let Some(first) = chosen.first().map(&key) {
        let (run, later) = chosen.split_at(chosen.partition_point(|policy| key(policy) == first));
        runs.push((first, run));
        chosen = later;
    }
    runs
}

pub fn value(
    book: &Book,
    chosen: &[u32],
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
        ages.into_par_iter().map(node).collect::<Result<BTreeMap<usize, Node>>>()
    };
    // The nodes at birthdays show how finely the years after them must be divided.
    let month = |&policy: &u32| (book.policies[policy as usize].age * MONTHS as f64) as usize;
    let birthday = |policy: &u32| month(policy) / MONTHS * MONTHS;
    let mut nodes = make(runs(chosen, birthday).into_iter().map(|(age, _)| age).collect())?;
    let spans = runs(chosen, |policy| {
        (birthday(policy), Span::of(month(policy), &nodes[&birthday(policy)], route))
    });
    let mut ages: Vec<usize> = spans
        .iter()
        .flat_map(|((_, span), _)| span.nodes())
        .filter(|age| !nodes.contains_key(age))
        .collect();
    ages.dedup();
    nodes.extend(make(ages)?);

    let of_run = |&((_, span), run): &((usize, Span), &[u32])| {
        progress.check()?;
        if span == Span::Direct {
            return direct::value(book, run, basis, progress);
        }
        let around: Vec<&Node> = span.nodes().iter().map(|age| &nodes[age]).collect();
        value_span(book, run, span, &around, basis, progress)
    };
    Ok(Valued::joined(spans.par_iter().map(of_run).collect::<Result<_>>()?))
}
