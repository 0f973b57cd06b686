//! Mortality under a scenario: the copula taken at the shocked net survivals.

mod joint;
mod split;
mod timeline;

use super::crude_shock;
use super::curve::{Cell, Curve, MONTHS, Survival};
use super::net::Net;
use super::progress::Progress;
use super::shock::{Shock, Window};
use super::value::PartYear;
use crate::engine::Result;
pub use timeline::Spell;
use timeline::{Point, Stretch, Timeline, Year};

/// The error in a probability of dying, beyond which a stretch is taken month by month.
const TOLERANCE: f64 = 3e-6;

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

    /// For a life whose shocks all start at `age` or later. Its curves begin at its last birthday, or
    /// where the table does if that is later.
    pub fn from_age(net: &'a Net, shocks: &'a [Shock], age: f64) -> Self {
        let skipped = (age as u32).saturating_sub(net.curve.survival().first_age()) as usize;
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

    /// The stretches that the solve reached. After them the causes are independent.
    fn solved(&self) -> &[Stretch] {
        let years = (self.net.checks.len() / 2).saturating_sub(self.timeline.skipped);
        let last = self.timeline.years[..years].last();
        &self.timeline.stretches[..last.map_or(0, |year| year.stretches.end)]
    }

    /// The points at which those start and end.
    fn solved_points(&self) -> &[Point] {
        &self.timeline.points[..self.solved().last().map_or(0, |last| last.start + 2)]
    }

    /// In each cell, the crude hazard of some causes if the shocks left the copula's weights alone.
    fn plain(&self, causes: &[usize]) -> Vec<f64> {
        let mut hazards = Vec::with_capacity(self.timeline.cells.len());
        let mut scales = vec![0.0; self.net.curve.causes()];
        for Stretch { cells, changes, .. } in &self.timeline.stretches {
            let extra = causes.iter().map(|&j| changes[j].extra).sum::<f64>() / MONTHS as f64;
            for &j in causes {
                scales[j] = changes[j].scale;
            }
            for cell in &self.timeline.cells[cells.clone()] {
                let crude = self.net.curve.month(cell.month());
                let mut scaled = 0.0;
                if !causes.is_empty() {
                    scaled = crude.iter().zip(&scales).map(|(hazard, scale)| scale * hazard).sum();
                }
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
        let mut hazards = self.scaled_hazards();
        if self.moves_members() {
            self.share_among_members(&mut hazards, progress)?;
        }
        Ok(self.with_crude_shocks(hazards))
    }

    /// The same if the shocks had selected nobody, so that the copula's weights stay as they were.
    pub fn unselected(&self, progress: &Progress) -> Result<Curve> {
        let is_added = |shock: &Shock| shock.basis.is_net() && !shock.addition.is(0.0);
        if self.net.members.is_empty() || !self.shocks.iter().any(is_added) {
            return Ok(self.with_crude_shocks(self.scaled_hazards()));
        }
        // A net hazard that is added counts by its weight in the copula, which a life that meets
        // the shocks afresh at each age shows.
        let on_net =
            Vec::from_iter(self.shocks.iter().filter(|shock| shock.basis.is_net()).cloned());
        let factors = Vec::from_iter(on_net.iter().map(Shock::without_addition));
        let [with, without] = [&on_net, &factors]
            .map(|shocks| Shocked::in_period(self.net, shocks, &[]).curve(progress));
        let (with, without) = (with?, without?);
        let scaled = Shocked::new(self.net, &factors).unselected(progress)?;
        let mut hazards = Vec::new();
        for stretch in &self.timeline.stretches {
            for cell in &self.timeline.cells[stretch.cells.clone()] {
                let month = cell.month();
                for (j, change) in stretch.changes.iter().enumerate() {
                    let added = if change.extra > 0.0 {
                        with.month(month)[j] - without.month(month)[j]
                    } else {
                        0.0
                    };
                    hazards.push((scaled.month(month)[j] + added.max(0.0)) * cell.width());
                }
            }
        }
        Ok(self.with_crude_shocks(hazards))
    }

    /// By cell and cause, the crude hazards with each cause's net change.
    fn scaled_hazards(&self) -> Vec<f64> {
        let curve = &self.net.curve;
        let causes = curve.causes();
        let mut hazards = Vec::with_capacity(self.timeline.cells.len() * causes);
        for Stretch { cells, changes, .. } in &self.timeline.stretches {
            for cell in &self.timeline.cells[cells.clone()] {
                let crude = curve.month(cell.month()).iter().zip(changes);
                hazards
                    .extend(crude.map(|(&hazard, change)| change.of_month(hazard) * cell.width()));
            }
        }
        hazards
    }

    fn with_crude_shocks(&self, mut hazards: Vec<f64>) -> Curve {
        let curve = &self.net.curve;
        if self.shocks.iter().any(|shock| !shock.basis.is_net()) {
            for year in &self.timeline.years {
                self.apply_crude_shocks(year, &mut hazards);
            }
        }
        let (first_age, cells) = self.frame();
        Curve::of_cells(first_age, curve.causes(), &cells, &hazards).with_exits(curve.exits())
    }

    /// Each stretch of a year has the hazards that it would have if its shocks held all year.
    fn apply_crude_shocks(&self, year: &Year, hazards: &mut [f64]) {
        let causes = self.net.curve.causes();
        let cells = &self.timeline.cells[year.cells.clone()];
        let hazards = &mut hazards[year.cells.start * causes..year.cells.end * causes];
        let stretches = &self.timeline.stretches[year.stretches.clone()];
        if let [only] = stretches {
            return crude_shock::apply(self.shocks, only.age, false, cells, hazards);
        }
        let before = hazards.to_vec();
        for stretch in stretches {
            let mut whole = before.clone();
            crude_shock::apply(self.shocks, stretch.age, true, cells, &mut whole);
            let first = (stretch.cells.start - year.cells.start) * causes;
            let of_stretch = first..first + stretch.cells.len() * causes;
            hazards[of_stretch.clone()].copy_from_slice(&whole[of_stretch]);
        }
    }
}

/// The parts of each year of age in which a shock changes.
pub fn part_years(net: &Net, shocks: &[Shock], progress: &Progress) -> Result<Vec<PartYear>> {
    let mut edges: Vec<f64> = shocks.iter().flat_map(Shock::edges).collect();
    edges.retain(|&age| age.fract() > 0.0 && net.curve.survival().reaches(age));
    edges.sort_by(f64::total_cmp);
    edges.dedup_by(|later, earlier| *later - *earlier < 1e-9);
    let mut parts = Vec::new();
    for within in edges.chunk_by(|a, b| a.floor() == b.floor()) {
        let year = within[0].floor();
        for pair in [&[year], within, &[year + 1.0]].concat().windows(2) {
            // The shocks as they were until this year, and then all year as they are in this part.
            let mut all_year = Vec::new();
            for shock in shocks {
                let strength = shock.strength(f64::midpoint(pair[0], pair[1]));
                all_year.push(shock.within(Window { from: 0.0, to: year }));
                all_year
                    .push(Shock { window: Window::onwards(year), ..shock.at_strength(strength) });
            }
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
