//! Carriere's system (1994), for copulas with no generator.
//!
//! `dH_j = dΛ_j / w_j`, where `Λ_j` is the crude cumulative hazard and `w_j = u_j C_j / C`. It is
//! integrated by the classical Runge-Kutta method with steps from hours to years. Within a step
//! each crude force is replaced by the line with the same total and first moment.

use super::{Forcing, HALF};
use crate::engine::copula::Copula;
use crate::engine::curve::MONTHS;
use crate::engine::numeric::{mean_decay, root, share};
use crate::engine::progress::Progress;
use crate::engine::{Error, Result};

/// The local error allowed in each net hazard, relative to its size.
const TOLERANCE: f64 = 1e-4;
const ROUGH_TOLERANCE: f64 = 1e-2;

/// How far a crude hazard may stray from its line within a step, relative to the step's total.
const LINEARITY_TOLERANCE: f64 = 2e-3;

/// The system is singular where a cause's deaths begin. It is started as if this fraction of its
/// first month had already passed.
const HEAD_START: f64 = 1e-3;

/// The change allowed in `C - S` over one step.
const DRIFT: f64 = 2e-4;

const LONGEST_STEP: f64 = 5.0 * MONTHS as f64;
const MAX_STEPS: usize = 200_000;

/// The net hazards, with `ln C` and each `ln w_j` there.
#[derive(Clone)]
struct Point {
    hazards: Vec<f64>,
    ln_cdf: f64,
    ln_weights: Vec<f64>,
}

/// One cause's crude hazard over a step: its total, and its rate per step at the start.
#[derive(Clone, Copy)]
struct Line {
    total: f64,
    start: f64,
}

impl Line {
    fn at(self, fraction: f64) -> f64 {
        self.start + 2.0 * fraction * (self.total - self.start)
    }
}

struct Trial {
    end: Point,
    middle_weights: Vec<f64>,
    /// The error as a multiple of what is allowed.
    error: f64,
}

struct Solver<'a> {
    copula: &'a Copula,
    forcing: &'a Forcing,
    point: Point,
}

/// The members' net cumulative hazards at each half year.
pub(super) fn solve(
    copula: &Copula,
    forcing: &Forcing,
    first_age: u32,
    progress: &Progress,
) -> Result<Vec<Vec<f64>>> {
    let zeros = vec![0.0; forcing.causes];
    let point = Point {
        hazards: zeros.clone(),
        ln_cdf: 0.0,
        ln_weights: vec![f64::NEG_INFINITY; forcing.causes],
    };
    let mut solver = Solver { copula, forcing, point };
    let mut rows = vec![zeros];
    let stage = progress.stage(forcing.months());
    // The time is `month + part`, and steps are in months.
    let mut month = 0;
    let mut part = 0.0;
    let mut step = 1.0_f64;
    for _ in 0..MAX_STEPS {
        if month == forcing.months() {
            return Ok(rows);
        }
        if part == 0.0 && solver.start_causes(month) {
            step = step.min(HEAD_START);
        }
        let whole = if part == 0.0 && step >= 1.0 { solver.whole_months(month, step) } else { 0 };
        let span = if whole > 0 { whole as f64 } else { step.min(1.0 - part) };
        let lines = solver.lines(month, part, span);
        let mut trial = solver.try_step(&lines);
        if whole > 1 && trial.error <= 1.0 && !copula.is_rough() {
            trial.error = trial.error.max(solver.drift(&trial.end, month, whole));
        }
        let change = (0.85 * trial.error.powf(-0.25)).clamp(0.2, 4.0);
        if trial.error > 1.0 {
            step = span * change.min(0.7);
            progress.check()?;
            if step < 1e-13 {
                break;
            }
            continue;
        }
        // A step cut short by an edge says nothing against the longer one planned.
        step =
            (if change >= 1.0 { step.max(span * change) } else { span * change }).min(LONGEST_STEP);
        let finished = if whole > 0 { whole } else { usize::from(span >= 1.0 - part) };
        part = if finished > 0 { 0.0 } else { part + span };
        solver.record(&trial, month, finished, &mut rows);
        solver.point = trial.end;
        month += finished;
        stage.advance(finished)?;
    }
    Err(Error::Unsolved { age: f64::from(first_age) + month as f64 / MONTHS as f64 })
}

impl Solver<'_> {
    fn exact(&self, hazards: Vec<f64>) -> Point {
        self.evaluate(hazards, false)
    }

    /// The point at `hazards`. `C` costs a dimension more than its derivatives, so if `nearby` it
    /// is carried from the current point by the trapezoid rule: `Δ ln C = -Σ w_j ΔH_j`.
    fn evaluate(&self, hazards: Vec<f64>, nearby: bool) -> Point {
        let mut ln_weights = vec![0.0; hazards.len()];
        let ln_cdf = self.copula.ln_partials(&hazards, &mut ln_weights).unwrap_or_else(|| {
            if !nearby {
                return self.copula.ln_cdf(&hazards);
            }
            let mut here = 0.0;
            let mut there = 0.0;
            for (j, hazard) in hazards.iter().enumerate() {
                let half_rise = (hazard - self.point.hazards[j]) / 2.0;
                here += half_rise * self.point.ln_weights[j].exp();
                there += half_rise * (ln_weights[j] - self.point.ln_cdf).exp();
            }
            self.point.ln_cdf - (0..8).fold(2.0 * here, |fall, _| here + there * fall.exp())
        });
        for weight in ln_weights.iter_mut() {
            *weight -= ln_cdf;
        }
        Point { hazards, ln_cdf, ln_weights }
    }

    /// Gives a head start to each cause whose deaths begin or resume this month. Under strong
    /// dependence its net hazard has to leap to near the others' before it can kill anyone.
    fn start_causes(&mut self, month: usize) -> bool {
        let wanted: Vec<f64> =
            self.forcing.month(month).iter().map(|hazard| HEAD_START * hazard).collect();
        let fresh: Vec<usize> = (0..wanted.len())
            .filter(|&j| wanted[j] > 0.0 && self.point.hazards[j] == 0.0)
            .collect();
        if !fresh.is_empty() {
            let mut hazards = self.point.hazards.clone();
            for &j in fresh.iter() {
                hazards[j] = wanted[j] * self.point.ln_cdf.exp();
            }
            self.point = self.exact(hazards);
        }
        let mut started = !fresh.is_empty();
        for j in (0..wanted.len()).filter(|&j| wanted[j] > 0.0) {
            // The crude hazard behind H_j is about w_j H_j. Within a factor of e will do.
            let shortfall = |point: &Point| {
                (wanted[j].ln() - point.ln_weights[j] - point.hazards[j].ln()).min(700.0)
            };
            if shortfall(&self.point) < 1.0 {
                continue;
            }
            let at = |ln_hazard: f64| {
                let mut hazards = self.point.hazards.clone();
                hazards[j] = ln_hazard.exp();
                self.exact(hazards)
            };
            let miss = |ln_hazard| {
                Some(shortfall(&at(ln_hazard)))
                    .filter(|gap| gap.abs() >= 1.0)
                    .map_or(0.0, f64::asinh)
            };
            let highest = self.point.hazards.iter().sum::<f64>() + wanted[j];
            if let Some(found) = root::find(miss, self.point.hazards[j].ln(), highest.ln(), 1e-9) {
                self.point = at(found);
                started = true;
            }
        }
        started
    }

    /// The longest run of months, up to `step`, over which every force is near a line. Runs of a
    /// year or more go from birthday to birthday, where the bands' edges are.
    fn whole_months(&self, month: usize, step: f64) -> usize {
        let most = (step as usize).min(self.forcing.months() - month);
        let mut months = if month.is_multiple_of(MONTHS) && most >= MONTHS {
            most / MONTHS * MONTHS
        } else {
            most.min(MONTHS - month % MONTHS)
        };
        while months > 1 && !(0..self.forcing.causes).all(|j| self.is_straight(j, month, months)) {
            months = if months > MONTHS { months - MONTHS } else { months / 2 };
        }
        months
    }

    fn line(&self, cause: usize, month: usize, months: usize) -> Line {
        let mut total = 0.0;
        let mut moment = 0.0;
        for offset in 0..months {
            let hazard = self.forcing.month(month + offset)[cause];
            total += hazard;
            moment += hazard * (offset as f64 + 0.5) / months as f64;
        }
        Line { total, start: (4.0 * total - 6.0 * moment).clamp(0.0, 2.0 * total) }
    }

    fn is_straight(&self, cause: usize, month: usize, months: usize) -> bool {
        let line = self.line(cause, month, months);
        if line.total > 0.0 && self.forcing.month(month)[cause] == 0.0 {
            return false;
        }
        let so_far = self.point.hazards[cause] * self.point.ln_weights[cause].exp();
        let allowed = LINEARITY_TOLERANCE * line.total.max(so_far.min(1.0));
        let mut sum = 0.0;
        (0..months).all(|offset| {
            sum += self.forcing.month(month + offset)[cause];
            let fraction = (offset + 1) as f64 / months as f64;
            (sum - fraction * line.at(fraction / 2.0)).abs() <= allowed
        })
    }

    /// The forcing over a step. It is nudged by the gap between `C` and `S`, which is nil on the
    /// true solution, so that errors fade at the rate of mortality and do not pile up.
    fn lines(&self, month: usize, part: f64, span: f64) -> Vec<Line> {
        let mut lines: Vec<Line> =
            (0..self.forcing.causes).map(|j| self.line(j, month, span.max(1.0) as usize)).collect();
        let total = span.min(1.0) * lines.iter().map(|line| line.total).sum::<f64>();
        let before = self.forcing.cumulative[month];
        let after = self.forcing.cumulative[month + 1];
        let gap = self.point.ln_cdf + before + part * (after - before);
        let scale = span.min(1.0) * (1.0 + gap.clamp(-0.5, 0.5) * mean_decay(total));
        for line in lines.iter_mut() {
            *line = Line { total: line.total * scale, start: line.start * scale }
        }
        lines
    }

    /// How far a step of whole months pulls `C` from `S`, as a multiple of what is allowed. This
    /// catches a weight that moves early in the step and is flat by its end.
    fn drift(&self, end: &Point, month: usize, months: usize) -> f64 {
        let before = self.forcing.cumulative[month];
        let after = self.forcing.cumulative[month + months];
        let drift = end.ln_cdf + after - (self.point.ln_cdf + before) * (before - after).exp();
        drift.abs() * (-before).exp().max(0.1) / DRIFT
    }

    fn try_step(&self, lines: &[Line]) -> Trial {
        let origin = &self.point;
        let causes = || (0..lines.len()).filter(|&j| lines[j].total > 0.0);
        let nearby = lines.iter().map(|line| line.total).sum::<f64>() < 0.5;
        let slope = |point: &Point, j: usize, fraction: f64| {
            lines[j].at(fraction) * (-point.ln_weights[j]).exp()
        };
        let moved = |rise: &dyn Fn(usize) -> f64| {
            let mut hazards = origin.hazards.clone();
            for j in causes() {
                hazards[j] += rise(j);
            }
            hazards
        };

        // A weight that changes more than e-fold has outrun the error estimate.
        let swing = |point: &Point| {
            let gaps = causes().map(|j| (point.ln_weights[j] - origin.ln_weights[j]).abs());
            gaps.fold(
                0.0,
                |most: f64, gap| if gap.is_nan() { f64::INFINITY } else { most.max(gap) },
            )
        };
        let mut stages: Vec<Point> = Vec::with_capacity(3);
        for (fraction, reach) in [(0.0, 0.5), (0.5, 0.5), (0.5, 1.0)] {
            let last = stages.last().unwrap_or(origin);
            let next = self.evaluate(moved(&|j| reach * slope(last, j, fraction)), nearby);
            let swung = swing(&next);
            if swung > 1.0 {
                return Trial {
                    end: next,
                    middle_weights: Vec::new(),
                    error: (swung / reach).powi(4),
                };
            }
            stages.push(next);
        }
        let middle = |j| slope(&stages[0], j, 0.5) + slope(&stages[1], j, 0.5);
        let end = self.exact(moved(&|j| {
            (slope(origin, j, 0.0) + 2.0 * middle(j) + slope(&stages[2], j, 1.0)) / 6.0
        }));
        // The slope at the end, taken again from the result, gives an embedded third-order method.
        let tolerance = if self.copula.is_rough() { ROUGH_TOLERANCE } else { TOLERANCE };
        let error = causes().fold(swing(&end).powi(4), |worst, j| {
            let gap = ((-end.ln_weights[j]).exp() - (-stages[2].ln_weights[j]).exp()).abs();
            let error = lines[j].total * gap / 6.0 * end.ln_weights[j].exp().max(1.0);
            worst.max(error / (tolerance * (end.hazards[j].min(0.3) + 1e-3)))
        });
        let middle_weights = (0..lines.len())
            .map(|j| (stages[0].ln_weights[j] + stages[1].ln_weights[j]) / 2.0)
            .collect();
        Trial { end, middle_weights, error }
    }

    /// Adds the half-year nodes that fall in a step of `months`. Each cause's rise is shared out
    /// by its true crude hazards over its interpolated weight.
    fn record(&self, trial: &Trial, month: usize, months: usize, rows: &mut Vec<Vec<f64>>) {
        let first_row = rows.len();
        let nodes = (1..=months).filter(|offset| (month + offset).is_multiple_of(HALF));
        rows.extend(nodes.clone().map(|_| trial.end.hazards.clone()));
        if nodes.clone().all(|offset| offset == months) {
            return;
        }
        for j in (0..self.forcing.causes).filter(|&j| trial.end.hazards[j] > self.point.hazards[j])
        {
            let half = trial.middle_weights[j] - self.point.ln_weights[j];
            let whole = trial.end.ln_weights[j] - self.point.ln_weights[j];
            let mut sums = vec![0.0; months + 1];
            for offset in 0..months {
                let s = (offset as f64 + 0.5) / months as f64;
                let ln_weight = s * (4.0 * half * (1.0 - s) + whole * (2.0 * s - 1.0));
                sums[offset + 1] =
                    sums[offset] + self.forcing.month(month + offset)[j] * (-ln_weight).exp();
            }
            let rise = trial.end.hazards[j] - self.point.hazards[j];
            for (row, offset) in rows[first_row..].iter_mut().zip(nodes.clone()) {
                row[j] = self.point.hazards[j] + rise * share(sums[offset], sums[months]);
            }
        }
    }
}
