//! Extending the open age group to the limiting age.

use super::{Band, GraduationNote};
use crate::engine::curve::MONTHS;
use crate::engine::numeric::{StraightLine, Weighted, line_fit, mean_decay, root};
use crate::names::named_enum;

named_enum! {
    /// How the force of mortality continues through the open group.
    #[derive(Default)]
    pub enum Closure ("closure") {
        /// A Kannisto force that keeps the open group's own expectancy, where it has one.
        #[default]
        Observed = "observed",
        /// A Kannisto force with level and slope both from the last closed bands.
        Kannisto = "kannisto",
        /// The open group's own rate, or else the last closed band's.
        Constant = "constant",
    }
}

/// The slope of the logit of adult mortality in most populations, per year of age.
const TYPICAL_SLOPE: f64 = 0.1;
/// A fitted slope outside these comes from noise: mortality would double in over 35 years, or in
/// two.
const PLAUSIBLE_SLOPES: std::ops::Range<f64> = 0.02..0.3;

/// The years of age below the open group that its trend is taken from.
pub const RECENT_YEARS: u32 = 15;

/// The US National Center for Health Statistics calls a rate from fewer deaths unreliable.
pub const FEW_DEATHS: f64 = 20.0;
/// From fewer deaths, an expectancy has a standard error of a third or more.
const HANDFUL: f64 = 10.0;
/// An error in e0 of less than this many years is not worth a note.
const NOTEWORTHY: f64 = 0.05;
/// An expectancy gives way when it is this many times what the ages below imply: the first if it
/// rests on a handful of deaths, and the second if on few. One that is too short does bounded harm.
const TOO_LONG: [f64; 2] = [1.5, 3.0];
/// From this age mortality rises steadily enough to be extrapolated.
const OLD: u32 = 60;

/// A closed band with its mean force and its deaths.
pub struct ClosedBand {
    pub band: Band,
    pub force: f64,
    pub deaths: f64,
}

/// The ages to fill, and what is known about them.
pub struct OpenGroup<'a> {
    pub start: u32,
    pub limit: u32,
    pub expectancy: Option<f64>,
    pub before: &'a [ClosedBand],
}

impl OpenGroup<'_> {
    /// Doubts an expectancy that rests on few `deaths`, if the share `alive` reach the group. One
    /// that is far longer than the ages below imply gives way to theirs.
    pub fn doubt(
        &mut self,
        deaths: f64,
        alive: f64,
        closure: Closure,
        notes: &mut Vec<GraduationNote>,
    ) {
        let Some(stated) = self.expectancy.filter(|_| deaths < FEW_DEATHS) else { return };
        let start = self.start;
        let trend = if start >= OLD { self.typical_expectancy().unwrap_or(stated) } else { stated };
        if closure == Closure::Kannisto || alive * stated.max(trend) / deaths.sqrt() < NOTEWORTHY {
            return;
        }
        if closure == Closure::Observed && stated > trend * TOO_LONG[usize::from(deaths >= HANDFUL)]
        {
            self.expectancy = Some(trend);
            notes.push(GraduationNote::OpenGroupFromTrend { start, deaths, stated, trend });
        } else {
            notes.push(GraduationNote::FewInOpenGroup { start, deaths, stated });
        }
    }

    /// The expectancy if the force rises at the typical slope, from a level that gives the recent
    /// bands their hazard. Thin bands would give no slope of their own to trust.
    fn typical_expectancy(&self) -> Option<f64> {
        let is_recent = |closed: &ClosedBand| closed.band.start + RECENT_YEARS >= self.start;
        let first = self.before.iter().position(is_recent).or(self.before.len().checked_sub(1))?;
        let recent = &self.before[first..];
        let hazard: f64 =
            recent.iter().map(|earlier| earlier.force * earlier.band.nominal_width()).sum();
        let years = f64::from(self.start - recent[0].band.start);
        let force = hazard / (years * mean_decay(TYPICAL_SLOPE * years));
        (force > 0.0 && force < 1.0)
            .then(|| years_lived(self.kannisto(logit(force), TYPICAL_SLOPE)))
    }

    /// The hazard in each month from `start` to `limit`; `None` when there is nothing to go on.
    pub fn hazards(&self, closure: Closure, notes: &mut Vec<GraduationNote>) -> Option<Vec<f64>> {
        let start = self.start;
        let last = self.before.iter().rfind(|closed| closed.force > 0.0);
        let stated_rate = self.expectancy.map(f64::recip).or(last.map(|closed| closed.force))?;
        let constant = vec![stated_rate / MONTHS as f64; self.months()];
        if closure == Closure::Constant {
            return Some(constant);
        }
        let fitted = self.fit().filter(|line| PLAUSIBLE_SLOPES.contains(&line.slope));
        let slope = fitted.map_or(TYPICAL_SLOPE, |line| line.slope);
        let level = match (self.expectancy, fitted, last) {
            (Some(expectancy), ..) if closure == Closure::Observed || last.is_none() => {
                let miss = |level| (years_lived(self.kannisto(level, slope)) / expectancy).ln();
                // The force at the start is usually a little under the group's mean rate.
                let near = stated_rate.ln();
                root::find(miss, (near - 1.0).max(-25.0), near + 0.7, 1e-10)
                    .or_else(|| root::find(miss, -25.0, 8.0, 1e-10))
            }
            (_, Some(line), _) => Some(line.intercept),
            (.., last) => last.filter(|closed| closed.force < 1.0).map(|closed| {
                logit(closed.force) + slope * (f64::from(start) - closed.band.middle())
            }),
        };
        let Some(level) = level else {
            notes.push(GraduationNote::NoKannistoFit { start, rate: stated_rate });
            return Some(constant);
        };
        if fitted.is_none() {
            notes.push(GraduationNote::TypicalSlope { start, slope });
        }
        Some(self.kannisto(level, slope).collect())
    }

    fn months(&self) -> usize {
        (self.limit - self.start) as usize * MONTHS
    }

    /// The logit of the force at `start`, and its slope, over the recent years or two bands.
    fn fit(&self) -> Option<StraightLine> {
        let recent = self.before.iter().rev().enumerate();
        let points: Vec<Weighted> = recent
            .take_while(|(count, closed)| {
                *count < 2 || closed.band.start + RECENT_YEARS >= self.start
            })
            .filter(|(_, closed)| closed.force > 0.0 && closed.force < 1.0)
            .map(|(_, closed)| {
                let weight = closed.deaths * (1.0 - closed.force).powi(2);
                Weighted {
                    x: closed.band.middle() - f64::from(self.start),
                    y: logit(closed.force),
                    weight,
                }
            })
            .collect();
        line_fit(&points)
    }

    /// `μ = z / (1 + z)` with `z = e^(level + slope t)`, at the middle of each month.
    fn kannisto(&self, level: f64, slope: f64) -> impl Iterator<Item = f64> {
        let growth = (slope / MONTHS as f64).exp();
        std::iter::successors(Some(level.exp() * growth.sqrt()), move |odds| Some(odds * growth))
            .take(self.months())
            .map(|odds| odds / (1.0 + odds) / MONTHS as f64)
    }
}

/// The expectancy under these monthly hazards.
fn years_lived(hazards: impl IntoIterator<Item = f64>) -> f64 {
    let mut alive = 1.0;
    let mut months = 0.0;
    for hazard in hazards {
        let lived = alive * mean_decay(hazard);
        months += lived;
        alive -= lived * hazard;
    }
    months / MONTHS as f64
}

fn logit(p: f64) -> f64 {
    (p / (1.0 - p)).ln()
}
