//! Mortality under a scenario: the copula taken at the shocked net survivals.

mod timeline;

use super::crude_shock;
use super::curve::{CERTAIN, Cell, Curve, MONTHS, Survival};
use super::net::{Check, HALF, Net};
use super::numeric::{range, share};
use super::progress::Progress;
use super::shock::{NetChange, Shock, Window};
use super::value::PartYear;
use crate::engine::Result;
pub use timeline::Spell;
use timeline::{Point, Stretch, Timeline, Year};

/// Shocks applied to a solved model. Every figure under a shock comes from here.
pub struct Shocked<'a> {
    net: &'a Net,
    shocks: &'a [Shock],
    timeline: Timeline,
}

impl<'a> Shocked<'a> {
    pub fn new(net: &'a Net, shocks: &'a [Shock]) -> Self {
        Self { net, shocks, timeline: Timeline::new(net, shocks) }
    }

    /// The mortality of one calendar year, in which those of each age have lived through `past`
    /// and are selected by nothing before it.
    pub fn in_period(net: &'a Net, shocks: &'a [Shock], past: &[Spell]) -> Self {
        Self { net, shocks, timeline: Timeline::of_period(net, shocks, past) }
    }

    /// For a life whose shocks all start at `age` or later. Its curves begin at its last birthday.
    pub fn from_age(net: &'a Net, shocks: &'a [Shock], age: f64) -> Self {
        let skipped = (age as u32 - net.curve.survival().first_age()) as usize;
        Self { net, shocks, timeline: Timeline::after(net, shocks, skipped) }
    }

    /// The age at which the curves begin, and the cells counted from there.
    fn frame(&self) -> (u32, Vec<Cell>) {
        let shift = (self.timeline.skipped * MONTHS) as f64;
        let cells = self
            .timeline
            .cells
            .iter()
            .map(|cell| Cell { from: cell.from - shift, to: cell.to - shift });
        (self.net.curve.survival().first_age() + self.timeline.skipped as u32, cells.collect())
    }

    fn stretches(&self) -> impl Iterator<Item = &Stretch> {
        self.timeline.years.iter().flat_map(|year| &year.stretches)
    }

    /// The years that the solve reached. After them the causes are independent.
    fn solved_years(&self) -> &[Year] {
        &self.timeline.years[..(self.net.checks.len() / 2).saturating_sub(self.timeline.skipped)]
    }

    /// In each cell, the crude hazard of some causes if the shocks left the copula's weights alone.
    fn plain(&self, causes: &[usize]) -> Vec<f64> {
        let mut hazards = Vec::with_capacity(self.timeline.cells.len());
        for Stretch { cells, changes, .. } in self.stretches() {
            let extra = causes.iter().map(|&j| changes[j].extra).sum::<f64>() / MONTHS as f64;
            for cell in &self.timeline.cells[cells.clone()] {
                let crude = self.net.curve.month(cell.month());
                let scaled: f64 = causes.iter().map(|&j| changes[j].scale * crude[j]).sum();
                hazards.push((scaled + extra) * cell.width());
            }
        }
        hazards
    }

    fn is_moved(&self, point: &Point) -> bool {
        self.net.members.iter().any(|&j| point.shocked[j] != point.unshocked[j])
    }

    fn moves_members(&self) -> bool {
        self.timeline.points.iter().any(|point| self.is_moved(point))
    }

    /// The logarithm of the members' joint survival at a point.
    fn ln_joint(&self, point: &Point) -> f64 {
        let Check { ln_cdf: solved, ln_survival: observed } = self.net.check_at(point.position);
        if !self.is_moved(point) {
            return observed;
        }
        let joint = self.net.copula.ln_cdf(&self.net.of_members(&point.shocked));
        // Taking out the solver's own error makes no shock give exactly no gain.
        joint + (observed - solved) * (solved - joint).min(0.0).exp()
    }

    /// The members' total crude hazard in each cell.
    fn joint_hazards(&self, progress: &Progress) -> Result<Vec<f64>> {
        let mut hazards = self.plain(&self.net.members);
        let last = self.solved_years().last().and_then(|year| year.stretches.last());
        if !self.moves_members() {
            return Ok(hazards);
        }
        let Some(last) = last else { return Ok(hazards) };
        let points = &self.timeline.points[..=last.end];
        let joint = self.net.evaluate(points, progress, |point| self.ln_joint(point))?;
        let mut level = 0.0_f64;
        for year in self.solved_years() {
            level = year.restart.map_or(level, |point| joint[point]);
            let mut falls = Vec::new();
            for Stretch { cells, end, .. } in &year.stretches {
                let mut fall = 0.0;
                if hazards[cells.clone()].iter().any(|&hazard| hazard > 0.0) {
                    let target = joint[*end];
                    fall =
                        if target.is_finite() { (level - target).max(0.0) } else { CERTAIN / 2.0 };
                }
                level -= fall;
                falls.push(fall);
            }
            spread(year, &falls, &mut hazards);
        }
        Ok(hazards)
    }

    /// Overall survival under all the shocks. Quicker than [`Self::curve`].
    pub fn survival(&self, progress: &Progress) -> Result<Survival> {
        let Net { curve, members, .. } = self.net;
        if self.shocks.iter().any(|shock| !shock.basis.is_net()) {
            return Ok(self.curve(progress)?.survival().clone());
        }
        if self.shocks.is_empty() && !self.moves_members() && self.timeline.skipped == 0 {
            return Ok(curve.survival().clone());
        }
        let outsiders: Vec<usize> = (0..curve.causes()).filter(|j| !members.contains(j)).collect();
        let mut hazards = self.joint_hazards(progress)?;
        for (hazard, outside) in hazards.iter_mut().zip(self.plain(&outsiders)) {
            *hazard += outside;
        }
        let (first_age, cells) = self.frame();
        Ok(Survival::of_cells(first_age, &cells, &hazards))
    }

    /// Survival and its causes of death under all the shocks.
    pub fn curve(&self, progress: &Progress) -> Result<Curve> {
        let curve = &self.net.curve;
        let causes = curve.causes();
        let mut hazards = Vec::with_capacity(self.timeline.cells.len() * causes);
        for Stretch { cells, changes, .. } in self.stretches() {
            for cell in &self.timeline.cells[cells.clone()] {
                let crude = curve.month(cell.month()).iter().zip(changes);
                hazards
                    .extend(crude.map(|(&hazard, change)| change.of_month(hazard) * cell.width()));
            }
        }
        if self.moves_members() {
            self.share_among_members(&mut hazards, progress)?;
        }
        if self.shocks.iter().any(|shock| !shock.basis.is_net()) {
            for year in &self.timeline.years {
                self.apply_crude_shocks(year, &mut hazards);
            }
        }
        let (first_age, cells) = self.frame();
        Ok(Curve::of_cells(first_age, causes, &cells, &hazards))
    }

    /// Splits the members' joint hazard among them. Each one's crude force moves by its net change
    /// times the change in the copula's weight.
    fn share_among_members(&self, hazards: &mut [f64], progress: &Progress) -> Result<()> {
        let net = self.net;
        let causes = net.curve.causes();
        let joint = self.joint_hazards(progress)?;
        let before = net.baseline_weights(progress)?.iter().skip(self.timeline.skipped);
        let after = net.evaluate(self.solved_years(), progress, |year| {
            let middle = &self.timeline.points[year.middle];
            // Only the weights' ratios matter here, so any common scale will do.
            let largest = |partials: &[f64]| range(partials.iter().copied()).most;
            self.is_moved(middle)
                .then(|| net.copula.ln_weights(&net.of_members(&middle.shocked), largest))
        })?;
        let mut parts = vec![0.0; net.members.len()];
        for ((year, before), after) in self.solved_years().iter().zip(before).zip(&after) {
            let after = after.as_ref().unwrap_or(before);
            for stretch in &year.stretches {
                let weighed = self.reweigh(stretch, before, after);
                for cell in stretch.cells.clone() {
                    let of_cell = &mut hazards[cell * causes..][..causes];
                    let crude = net.curve.month(self.timeline.cells[cell].month());
                    for ((part, &j), change) in parts.iter_mut().zip(&net.members).zip(&weighed) {
                        *part = change.of_month(crude[j]);
                    }
                    if !parts.iter().sum::<f64>().is_normal() {
                        parts = net.of_members(of_cell);
                    }
                    let total = parts.iter().sum();
                    for (&j, &part) in net.members.iter().zip(&parts) {
                        of_cell[j] = joint[cell] * share(part, total);
                    }
                }
            }
        }
        Ok(())
    }

    /// The change in each member's crude force, from the logarithms of the copula's weights.
    fn reweigh(&self, stretch: &Stretch, before: &[f64], after: &[f64]) -> Vec<NetChange> {
        let weigh = |((&j, before), after): ((&usize, &f64), &f64)| {
            let NetChange { scale, extra } = stretch.changes[j];
            let ratio = if before.is_finite() { (after - before).exp() } else { 1.0 };
            NetChange { scale: scale * ratio, extra: extra * after.exp() }
        };
        self.net.members.iter().zip(before).zip(after).map(weigh).collect()
    }

    /// Each stretch of a year has the hazards that it would have if its shocks held all year.
    fn apply_crude_shocks(&self, year: &Year, hazards: &mut [f64]) {
        let causes = self.net.curve.causes();
        let cells = &self.timeline.cells[year.cells.clone()];
        let hazards = &mut hazards[year.cells.start * causes..year.cells.end * causes];
        if !year.is_cut {
            return crude_shock::apply(self.shocks, year.stretches[0].age, false, cells, hazards);
        }
        let before = hazards.to_vec();
        for stretch in &year.stretches {
            let mut whole = before.clone();
            crude_shock::apply(self.shocks, stretch.age, true, cells, &mut whole);
            let first = (stretch.cells.start - year.cells.start) * causes;
            let of_stretch = first..first + stretch.cells.len() * causes;
            hazards[of_stretch.clone()].copy_from_slice(&whole[of_stretch]);
        }
    }
}

/// The parts of each year of age in which a shock begins or ends.
pub fn part_years(net: &Net, shocks: &[Shock], progress: &Progress) -> Result<Vec<PartYear>> {
    let mut edges: Vec<f64> =
        shocks.iter().flat_map(|shock| [shock.window.from, shock.window.to]).collect();
    edges.retain(|&age| age.fract() > 0.0 && net.curve.survival().reaches(age));
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    let mut parts = Vec::new();
    for within in edges.chunk_by(|a, b| a.floor() == b.floor()) {
        let year = within[0].floor();
        for pair in [&[year], within, &[year + 1.0]].concat().windows(2) {
            // Each edge in this year moves to the birthday that leaves this part as it is.
            let moved = |edge: f64| match edge.floor() == year {
                true if edge <= pair[0] => year,
                true => year + 1.0,
                false => edge,
            };
            let widened = |shock: &Shock| {
                let window = Window { from: moved(shock.window.from), to: moved(shock.window.to) };
                Shock { window, ..shock.clone() }
            };
            let all_year: Vec<Shock> = shocks.iter().map(widened).collect();
            let curve = Shocked::new(net, &all_year).curve(progress)?;
            parts.push(PartYear {
                from: pair[0],
                to: pair[1],
                dying: curve.probabilities(year, year + 1.0),
            });
        }
    }
    Ok(parts)
}

/// Rescales a year's hazards to the totals of its stretches, along a smooth trend if no shock cuts
/// the year.
fn spread(year: &Year, totals: &[f64], hazards: &mut [f64]) {
    let ratio = |i: usize| totals[i] / hazards[year.stretches[i].cells.clone()].iter().sum::<f64>();
    let growth = (ratio(1) / ratio(0)).powf(1.0 / HALF as f64);
    let growth = if growth.is_normal() && !year.is_cut { growth.clamp(0.7, 1.4) } else { 1.0 };
    for (stretch, total) in year.stretches.iter().zip(totals) {
        let of_stretch = &mut hazards[stretch.cells.clone()];
        for (hazard, month) in of_stretch.iter_mut().zip(0..) {
            *hazard *= growth.powi(month);
        }
        let sum = of_stretch.iter().sum();
        for hazard in of_stretch {
            *hazard = total * share(*hazard, sum);
        }
    }
}
