//! Commutation columns for a life of one age, by the months from now, and claims on them.
//!
//! A policy's value is linear in these columns, so the policies near an age can share them. The
//! columns run on past the limiting age at its last force. Each policy stops at the limit by its
//! own age, and so its value is smooth from one node to the next.

use super::direct::{INSTANT, payments};
use super::{CashFlows, Policy};
use crate::engine::curve::{Curve, MONTHS};
use crate::engine::numeric::mean_decay;

/// A line that missed a curve by an eighth of a larger second derivative would miss all of it.
const GREATEST_BEND: f64 = 8.0;

/// With a faster fall in a month, the parabola of [`Node::bent`] would turn back before its end.
const GREATEST_DECAY: f64 = 2.0;

/// So many months and a fraction of the next from now.
#[derive(Clone, Copy)]
pub struct Time {
    pub month: usize,
    pub fraction: f64,
}

impl Time {
    fn of(years: f64) -> Self {
        let months = years * MONTHS as f64;
        let month = (months + INSTANT) as u32;
        Self { month: month as usize, fraction: (months - f64::from(month)).max(0.0) }
    }

    fn between(self, value: impl Fn(usize) -> f64) -> f64 {
        let before = value(self.month);
        before + self.fraction * (value(self.month + 1) - before)
    }
}

/// When a policy pays, for a life with so many years `left` to the limiting age.
pub struct Schedule {
    pub start: Time,
    annuities: usize,
    premiums: usize,
    /// The end of cover, unless that is the limit.
    pub end: Option<Time>,
}

impl Schedule {
    pub fn of(policy: &Policy, left: f64) -> Self {
        let cover = policy.cover();
        let is_too_late = cover.start >= left - INSTANT;
        let ends = cover.end < left - INSTANT;
        Self {
            start: Time::of(if is_too_late { 0.0 } else { cover.start }),
            annuities: payments(policy.term.min(left - cover.start)),
            premiums: payments(policy.premium_years().min(left)),
            end: ends.then(|| Time::of(cover.end)),
        }
    }

    fn has_cover(&self) -> bool {
        self.annuities > 0
    }
}

pub struct Node {
    causes: usize,
    /// The month in which the life would reach the limit.
    pub limit: usize,
    alive: Vec<f64>,
    /// `D = v S`.
    endowment: Vec<f64>,
    /// The fall in `ln D` over each month.
    decay: Vec<f64>,
    /// `N`: the sum of `D` at this month and at each anniversary of it.
    due: Vec<f64>,
    /// By month and then cause, the probability of dying in the month.
    dying: Vec<f64>,
    /// Likewise, the value of 1 paid on death before the month.
    insured: Vec<f64>,
    /// `D` times the largest step in the monthly hazard within half a year, and the sums of that
    /// over anniversaries.
    pub steps: Vec<f64>,
    pub due_steps: Vec<f64>,
    /// The second derivative of `D` or `S`, whichever is larger, in each month of the table's last
    /// year.
    pub last_bends: [f64; MONTHS],
    /// The hazard in each of the first months.
    pub first_hazards: Vec<f64>,
    /// By cause, the shares of those who die at the limit.
    last_shares: Vec<f64>,
}

impl Node {
    pub const FIRST_MONTHS: usize = 3 * MONTHS;

    /// For a life so many whole `months` into its curve. `ln_factors` is `ln v` at each month.
    pub fn new(curve: &Curve, months: usize, ln_factors: &[f64]) -> Self {
        let causes = curve.causes();
        let totals = curve.survival().hazards();
        let limit = totals.len() - months;
        let length = Self::length(limit);
        let mut alive = vec![1.0; length];
        let mut endowment = vec![1.0; length];
        let mut decays = vec![0.0; length];
        let mut dying = vec![0.0; length * causes];
        let mut insured = vec![0.0; length * causes];
        for m in 0..length - 1 {
            let month = (months + m).min(totals.len() - 1);
            let total = totals[month];
            let decay = total + ln_factors[m] - ln_factors[m + 1];
            decays[m] = decay;
            let lived = alive[m] * mean_decay(total);
            let discounted = endowment[m] * mean_decay(decay);
            alive[m + 1] = (alive[m] - lived * total).max(0.0);
            endowment[m + 1] = (endowment[m] - discounted * decay).max(0.0);
            for (j, hazard) in curve.month(month).iter().enumerate() {
                dying[m * causes + j] = lived * hazard;
                insured[(m + 1) * causes + j] = insured[m * causes + j] + discounted * hazard;
            }
        }
        let ahead = &totals[months..];
        let mut steps = vec![0.0_f64; length];
        for (m, three) in ahead.windows(3).enumerate() {
            let step = (three[2] - 2.0 * three[1] + three[0]).abs() * endowment[m + 1];
            for largest in &mut steps[m.saturating_sub(MONTHS / 2)..m + MONTHS / 2 + 3] {
                *largest = largest.max(step);
            }
        }
        let [due, due_steps] = [&endowment, &steps].map(|column| {
            let mut sums = column.clone();
            for m in (MONTHS..length).rev() {
                sums[m - MONTHS] += sums[m];
            }
            sums
        });
        let mut last_bends = [0.0; MONTHS];
        for (bend, m) in last_bends.iter_mut().rev().zip((0..limit).rev()) {
            *bend = endowment[m].max(alive[m]) * ahead[m].powi(2).min(GREATEST_BEND);
        }
        Self {
            last_bends,
            causes,
            limit,
            alive,
            endowment,
            decay: decays,
            due,
            dying,
            insured,
            steps,
            due_steps,
            first_hazards: ahead[..limit.min(Self::FIRST_MONTHS)].to_vec(),
            last_shares: curve.shares_at_limit(),
        }
    }

    /// Lives up to a year younger use a node too.
    pub fn length(months_to_limit: usize) -> usize {
        months_to_limit + MONTHS + 3
    }

    /// The same times, with each fraction made the share of its month's fall in `D` that has passed.
    fn bent(&self, schedule: &Schedule) -> Schedule {
        let bend = |Time { month, fraction }: Time| {
            let decay = self.decay[month].min(GREATEST_DECAY);
            Time { month, fraction: fraction + decay * fraction * (1.0 - fraction) / 2.0 }
        };
        Schedule { start: bend(schedule.start), end: schedule.end.map(bend), ..*schedule }
    }

    /// The value of `count` yearly payments of 1 from a month on.
    fn payments(&self, month: usize, count: usize) -> f64 {
        self.due[month] - self.due.get(month + MONTHS * count).unwrap_or(&0.0)
    }

    /// For one life.
    pub fn value(&self, policy: &Policy, benefits: &[f64], schedule: &Schedule) -> f64 {
        let mut value = -policy.premium * self.payments(0, schedule.premiums);
        if !schedule.has_cover() {
            return value;
        }
        value += policy.annuity
            * schedule.start.between(|month| self.payments(month, schedule.annuities));
        if let Some(end) = schedule.end {
            value += policy.maturity * end.between(|month| self.endowment[month]);
        }
        for (j, benefit) in benefits.iter().enumerate().filter(|(_, benefit)| **benefit != 0.0) {
            let insured = |month: usize| self.insured[month * self.causes + j];
            let until = match schedule.end {
                Some(end) => end.between(insured),
                None => insured(self.limit) + self.endowment[self.limit] * self.last_shares[j],
            };
            value += benefit * (until - schedule.start.between(insured));
        }
        value
    }
}

/// The amounts of many policies at one node, from which its cash flows follow.
pub struct Claims<'a> {
    node: &'a Node,
    /// By month, the change in the yearly payments that rest on survival to its start and its end.
    annuities: Vec<[f64; 2]>,
    maturities: Vec<[f64; 2]>,
    /// By month, the change in the yearly premiums.
    premiums: Vec<f64>,
    /// By month and then cause, the change in the sum insured.
    sums: Vec<f64>,
    /// By cause, the sum insured to the end of life.
    for_life: Vec<f64>,
}

impl<'a> Claims<'a> {
    /// Unless they `are_kept`, it only values them.
    pub fn new(node: &'a Node, are_kept: bool) -> Self {
        let length = if are_kept { node.alive.len() + MONTHS } else { 0 };
        Self {
            node,
            annuities: vec![[0.0; 2]; length],
            maturities: vec![[0.0; 2]; length],
            premiums: vec![0.0; length],
            sums: vec![0.0; length * node.causes],
            for_life: vec![0.0; node.causes],
        }
    }

    /// Adds so many lives of a policy, and returns their value.
    pub fn add(
        &mut self,
        lives: f64,
        policy: &Policy,
        benefits: &[f64],
        schedule: &Schedule,
    ) -> f64 {
        let schedule = self.node.bent(schedule);
        if !self.premiums.is_empty() {
            self.record(lives, policy, benefits, &schedule);
        }
        lives * self.node.value(policy, benefits, &schedule)
    }

    fn record(&mut self, lives: f64, policy: &Policy, benefits: &[f64], schedule: &Schedule) {
        let place = |slot: &mut [f64; 2], time: Time, amount: f64| {
            slot[0] += lives * amount * (1.0 - time.fraction);
            slot[1] += lives * amount * time.fraction;
        };
        self.premiums[0] += lives * policy.premium;
        self.premiums[MONTHS * schedule.premiums] -= lives * policy.premium;
        if !schedule.has_cover() {
            return;
        }
        let start = schedule.start;
        place(&mut self.annuities[start.month], start, policy.annuity);
        place(
            &mut self.annuities[start.month + MONTHS * schedule.annuities],
            start,
            -policy.annuity,
        );
        if let Some(end) = schedule.end {
            place(&mut self.maturities[end.month], end, policy.maturity);
        }
        let causes = self.node.causes;
        let end = schedule.end.unwrap_or(Time { month: self.node.limit, fraction: 0.0 });
        for (j, benefit) in benefits.iter().enumerate().filter(|(_, benefit)| **benefit != 0.0) {
            for (time, sum) in [(start, lives * benefit), (end, -lives * benefit)] {
                self.sums[time.month * causes + j] += sum * (1.0 - time.fraction);
                self.sums[(time.month + 1) * causes + j] += sum * time.fraction;
            }
            if schedule.end.is_none() {
                self.for_life[j] += lives * benefit;
            }
        }
    }

    /// Adds the cash flows. The policies' own lives reach the limit in `last_year`.
    pub fn pay(mut self, flows: &mut CashFlows, last_year: usize) {
        if self.premiums.is_empty() {
            return;
        }
        let node = self.node;
        let causes = node.causes;
        let mut sums = vec![0.0; causes];
        for m in 0..(node.alive.len() - 1).min((last_year + 1) * MONTHS) {
            let year = flows.year(m / MONTHS);
            for side in 0..2 {
                let annuity = self.annuities[m][side];
                let maturity = self.maturities[m][side];
                self.annuities[m + MONTHS][side] += annuity;
                year.annuity += annuity * node.alive[m + side];
                year.maturity += maturity * node.alive[m + side];
                year.present_value += (annuity + maturity) * node.endowment[m + side];
            }
            let premium = self.premiums[m];
            self.premiums[m + MONTHS] += premium;
            year.premium += premium * node.alive[m];
            year.present_value -= premium * node.endowment[m];
            for (j, sum) in sums.iter_mut().enumerate() {
                let cell = m * causes + j;
                *sum += self.sums[cell];
                year.death_benefit += *sum * node.dying[cell];
                year.present_value += *sum * (node.insured[cell + causes] - node.insured[cell]);
            }
        }
        let at_limit: f64 =
            self.for_life.iter().zip(&node.last_shares).map(|(sum, share)| sum * share).sum();
        let year = flows.year(last_year);
        year.death_benefit += at_limit * node.alive[node.limit];
        year.present_value += at_limit * node.endowment[node.limit];
    }
}
