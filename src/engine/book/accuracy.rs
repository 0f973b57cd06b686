//! How far a value that is interpolated between ages can be out, and so how fine the grid must be.
//!
//! There is one estimate, as a share of the policy's size. [`Span::coarsest`] takes the part of it
//! that all policies of an age share, and [`Span::serves`] the part that comes of one's own dates.

use super::Policy;
use super::direct::INSTANT;
use super::node::{Node, Schedule, Time};
use crate::engine::curve::MONTHS;
use crate::engine::discount::Discount;
use crate::engine::shock::{Shock, Window};

/// The most that an interpolated value may be out by, as a share of the policy's size.
pub const TOLERANCE: f64 = 2e-4;

/// A policy's size is its value, or this share of its largest amount if that is more. A smaller
/// value is the difference of amounts that all but cancel.
const LEAST_SIZE: f64 = 0.1;

/// A parabola through three even nodes misses `exp(-hx)` by up to `h³ √3 / 216`. That is the
/// tolerance at a yearly hazard of 0.29, which is rounded down.
const STEEPEST_FOR_A_YEAR: f64 = 0.25;

/// The yearly hazard at which a line over a month reaches the tolerance. It was found against the
/// direct route, and a line's error grows as its square.
const STEEPEST_FOR_A_MONTH: f64 = 1.0;

/// The change in the force from one month to the next, as a share of it, at which a parabola over
/// the year reaches the tolerance. It was found likewise.
const LARGEST_JUMP: f64 = 0.25;

/// Over one step, a line misses a smooth curve by up to this share of its second derivative.
const LINE_ON_A_CURVE: f64 = 1.0 / 8.0;

/// Over one step, a line misses a corner by up to this share of the change in slope.
const LINE_ON_A_CORNER: f64 = 1.0 / 4.0;

/// Lives that near the limit within so many years go by the month whatever the yield curve.
const YEARS_BY_THE_MONTH: f64 = 2.0;

/// A book of more policies than this is valued on a grid of ages, which has about as many nodes.
pub const MOST_DIRECT: usize = 250;

/// Where the mortality ahead of each life is worked out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    /// At its own age.
    Direct,
    /// At every half year of age, with a parabola between, wherever that is accurate enough.
    HalfYears,
    /// At every month of age, with a line between.
    Months,
}

impl Route {
    /// The quickest for so many policies. A shock that changes at some age puts a corner in the
    /// values of policies that end near it, which no parabola follows. A knot of the yield curve
    /// between whole terms does the same for lives that near the limiting age.
    pub fn quickest<'a>(
        policies: usize,
        mut shocks: impl Iterator<Item = &'a Shock>,
        discount: &Discount,
    ) -> Self {
        let has_edge = |shock: &Shock| {
            shock.window != Window::ALL
                || shock.factor.knots.len() > 1
                || shock.addition.knots.len() > 1
        };
        let has_knot = discount.knots().any(|term| term > YEARS_BY_THE_MONTH && term.fract() > 0.0);
        if policies <= MOST_DIRECT {
            Self::Direct
        } else if has_knot || shocks.any(has_edge) {
            Self::Months
        } else {
            Self::HalfYears
        }
    }
}

impl Policy {
    /// What an error in one life's `value` is judged against.
    pub fn size(&self, benefits: &[f64], value: f64) -> f64 {
        let largest = largest(benefits).max(self.annuity).max(self.maturity).max(self.premium);
        value.abs().max(LEAST_SIZE * largest)
    }
}

fn largest(amounts: &[f64]) -> f64 {
    amounts.iter().copied().fold(0.0, f64::max)
}

/// The ages between some evenly spaced nodes, in months from birth.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Span {
    /// With nodes at its start, middle and end.
    Year(usize),
    Month(usize),
    /// With no nodes: each policy is valued at its own age.
    Direct,
}

impl Span {
    pub fn nodes(self) -> Vec<usize> {
        match self {
            Self::Year(first) => vec![first, first + MONTHS / 2, first + MONTHS],
            Self::Month(first) => vec![first, first + 1],
            Self::Direct => Vec::new(),
        }
    }

    /// Lagrange's weights on the nodes.
    pub fn weights(self, age: f64) -> [f64; 3] {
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

    /// The widest span round a month of age that is accurate enough, judged at the birthday before.
    pub fn coarsest(month: usize, birthday: &Node, route: Route) -> Self {
        let year = Self::Year(month / MONTHS * MONTHS);
        if route == Route::HalfYears && year.shared_error(birthday) <= TOLERANCE {
            year
        } else if Self::Month(month).shared_error(birthday) <= TOLERANCE {
            Self::Month(month)
        } else {
            Self::Direct
        }
    }

    /// The error that comes of the mortality ahead, whatever the policy.
    fn shared_error(self, birthday: &Node) -> f64 {
        let ahead = &birthday.first_hazards;
        let steepest = |years: usize| {
            ahead.chunks(MONTHS).take(years).map(|year| year.iter().sum()).fold(0.0, f64::max)
        };
        match self {
            // Infants' mortality is no smooth curve, and nor is the end of the table.
            Self::Year(first) if first == 0 || ahead.len() < Node::FIRST_MONTHS => f64::INFINITY,
            Self::Month(month) if ahead.len() == month % MONTHS + 1 => f64::INFINITY,
            Self::Year(_) => {
                let mut error = TOLERANCE * (steepest(3) / STEEPEST_FOR_A_YEAR).powi(3);
                for pair in ahead[..MONTHS].windows(2) {
                    if pair[1] != pair[0] {
                        let jump = (pair[1] - pair[0]).abs() / pair[0];
                        error = error.max(TOLERANCE * jump / LARGEST_JUMP);
                    }
                }
                error.max(LINE_ON_A_CURVE * largest(&birthday.last_bends) / LEAST_SIZE)
            }
            Self::Month(_) => TOLERANCE * (steepest(2) / STEEPEST_FOR_A_MONTH).powi(2),
            Self::Direct => 0.0,
        }
    }

    /// Whether one policy can be interpolated here, judged at the span's `second` node. If values
    /// are only to be `summed`, premiums that cancel the benefits do not make the policy small.
    pub fn serves(
        self,
        second: &Node,
        policy: &Policy,
        benefits: &[f64],
        schedule: &Schedule,
        summed: bool,
    ) -> bool {
        let least_size = self.error_of_dates(second, policy, benefits, schedule) / TOLERANCE;
        // Most pass on their amounts alone, which saves valuing them here.
        if least_size <= policy.size(benefits, 0.0) {
            return true;
        }
        let premium = if summed { 0.0 } else { policy.premium };
        let value = second.value(&Policy { premium, ..*policy }, benefits, schedule);
        least_size <= policy.size(benefits, value)
    }

    /// The error in one life's value that comes of its dates. A step in the force puts a corner in
    /// the value of whatever starts or ends at that age, unless that is on an anniversary.
    fn error_of_dates(
        self,
        node: &Node,
        policy: &Policy,
        benefits: &[f64],
        schedule: &Schedule,
    ) -> f64 {
        let is_between =
            |time: &Time| time.fraction > INSTANT || !time.month.is_multiple_of(MONTHS);
        let insured = largest(benefits);
        let mut corners = 0.0;
        if is_between(&schedule.start) {
            corners += policy.annuity * node.due_steps[schedule.start.month]
                + insured * node.steps[schedule.start.month];
        }
        if let Some(end) = schedule.end.filter(is_between) {
            corners += insured.max(policy.maturity) * node.steps[end.month];
        }
        let mut bends = 0.0;
        if schedule.end.is_none_or(|end| end.month + MONTHS >= node.limit) {
            let bend = |years: f64| {
                node.last_bends[((policy.age + years) * MONTHS as f64) as usize % MONTHS]
            };
            let cover = policy.cover();
            // Anniversaries carry the premiums, and divide the claims between years.
            bends += policy.premium.max(insured) * bend(0.0) + policy.annuity * bend(cover.start);
            if schedule.end.is_some() {
                bends += insured.max(policy.maturity) * bend(cover.end);
            }
        }
        let months_apart = if let Self::Year(_) = self { MONTHS / 2 } else { 1 };
        LINE_ON_A_CORNER * corners * months_apart as f64 + LINE_ON_A_CURVE * bends
    }
}
