//! Many policies on a grid of ages. Each is valued on its own terms at the nodes around its age,
//! and its value is interpolated between them.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::node::{Claims, Node, Schedule};
use super::{Book, CashFlows, Policy, Route, ValuationBasis, Valued, direct};
use crate::engine::Result;
use crate::engine::curve::{MONTHS, Survival};
use crate::engine::progress::Progress;

/// Above this hazard in a year, values bend too much for a parabola over a year of age.
const STEEP: f64 = 0.5;
/// Likewise where the force changes by more than this share from one month to the next.
const JUMP: f64 = 0.25;

/// The ages between some evenly spaced nodes, in months from birth.
#[derive(Clone, Copy, PartialEq)]
enum Span {
    /// With nodes at its start, middle and end.
    Year(usize),
    Month(usize),
    /// Too near the end of the table for a node to lie beyond it.
    End,
}

impl Span {
    fn nodes(self) -> Vec<usize> {
        match self {
            Self::Year(first) => vec![first, first + MONTHS / 2, first + MONTHS],
            Self::Month(first) => vec![first, first + 1],
            Self::End => Vec::new(),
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
            Self::End => [0.0; 3],
        }
    }
}

/// Whether values are smooth over the year of age that starts so many months into the table.
fn is_smooth(survival: &Survival, month: usize) -> bool {
    let Some(ahead) = survival.hazards().get(month..month + 3 * MONTHS) else { return false };
    let is_gentle = ahead.chunks(MONTHS).all(|year| year.iter().sum::<f64>() < STEEP);
    is_gentle && ahead[..MONTHS].windows(2).all(|pair| (pair[1] - pair[0]).abs() <= JUMP * pair[0])
}

/// The span of each month of the table.
fn spans(survival: &Survival, route: Route) -> Vec<Span> {
    let first = survival.first_age() as usize * MONTHS;
    let mut spans = Vec::new();
    for year in (0..survival.hazards().len()).step_by(MONTHS) {
        let is_whole = route == Route::HalfYears && first + year > 0 && is_smooth(survival, year);
        for month in first + year..first + year + MONTHS {
            spans.push(match survival.reaches((month + 1) as f64 / MONTHS as f64) {
                false => Span::End,
                true if is_whole => Span::Year(first + year),
                true => Span::Month(month),
            });
        }
    }
    spans
}

fn value_span(
    book: &Book,
    chosen: &[u32],
    span: Span,
    nodes: &[&Node],
    basis: &ValuationBasis<'_>,
) -> Valued {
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
        nodes.iter().map(|node| Claims::new(node, basis.wants_flows)).collect();
    let mut values = Vec::with_capacity(chosen.len());
    for (policy, benefits) in policies.iter().zip(all_benefits.chunks(book.named + 1)) {
        let schedule = Schedule::of(policy, f64::from(limit) - policy.age);
        let mut value = 0.0;
        for (claims, weight) in claims.iter_mut().zip(span.weights(policy.age)) {
            if weight != 0.0 {
                value += claims.add(weight * policy.count, policy, benefits, &schedule);
            }
        }
        values.push(value);
    }
    let mut flows = CashFlows::default();
    let last_year = limit as usize - span.nodes()[0] / MONTHS - 1;
    for own in claims {
        own.pay(&mut flows, last_year);
    }
    Valued { values, flows }
}

pub fn value(
    book: &Book,
    chosen: &[u32],
    basis: &ValuationBasis<'_>,
    route: Route,
    progress: &Progress,
) -> Result<Valued> {
    let survival = basis.net.curve.survival();
    let spans = spans(survival, route);
    let span_of = |&policy: &u32| {
        let month = (book.policies[policy as usize].age * MONTHS as f64) as usize;
        spans[(month - survival.first_age() as usize * MONTHS).min(spans.len() - 1)]
    };
    let mut runs: Vec<(Span, &[u32])> = Vec::new();
    let mut rest = chosen;
    while let Some(span) = rest.first().map(span_of) {
        let (run, later) = rest.split_at(rest.partition_point(|policy| span_of(policy) == span));
        runs.push((span, run));
        rest = later;
    }

    let mut ages: Vec<usize> = runs.iter().flat_map(|(span, _)| span.nodes()).collect();
    ages.dedup();
    let months = 0..Node::length(survival.hazards().len());
    let ln_factors: Vec<f64> =
        months.map(|m| basis.discount.ln_factor(m as f64 / MONTHS as f64)).collect();
    let stage = progress.stage(ages.len());
    let node = |&months: &usize| {
        stage.advance(1)?;
        let curve = basis.curve(months as f64 / MONTHS as f64)?;
        Ok((months, Node::new(&curve, months % MONTHS, &ln_factors)))
    };
    let nodes: BTreeMap<usize, Node> = ages.par_iter().map(node).collect::<Result<_>>()?;

    let of_run = |&(span, run): &(Span, &[u32])| {
        if span == Span::End {
            return direct::value(book, run, basis, progress);
        }
        progress.check()?;
        let around: Vec<&Node> = span.nodes().iter().map(|age| &nodes[age]).collect();
        Ok(value_span(book, run, span, &around, basis))
    };
    Ok(Valued::joined(runs.par_iter().map(of_run).collect::<Result<_>>()?))
}
