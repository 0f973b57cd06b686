//! Spreading each band's deaths over its months.

use super::closure::{ClosedBand, FEW_DEATHS, OpenGroup, RECENT_YEARS};

use super::{Band, Closure, DEFAULT_LIMIT, GraduationNote, LifeTable};
use crate::engine::curve::{Curve, MONTHS, deaths_to_hazards};
use crate::engine::numeric::{mean_time, probability, root, spline};
use crate::engine::{Error, Result};

/// With no limit given, an open group has at least this many years.
const LEAST_OPEN_YEARS: u32 = 5;

/// The causes of fewer than this share of lives hardly move a figure.
const MANY_ALIVE: f64 = 0.01;

impl LifeTable {
    /// The continuous curve that returns every band's deaths exactly. It ends at `limit`, or else
    /// at 120 or the table's own end, whichever is later. It ends sooner if nobody is left.
    pub fn graduate(
        &self,
        closure: Closure,
        limit: Option<u32>,
        notes: &mut Vec<GraduationNote>,
    ) -> Result<Curve> {
        let first_age = self.bands[0].start;
        let mut table = self.clone();
        table.apply_infant_rule(notes);
        let Some(limit) = limit else { return table.spread(closure, None, notes) };
        if limit <= first_age {
            return Err(Error::LimitBeforeTable { limit, first_age });
        }
        table.close_last_band(limit);
        Ok(table.spread(closure, Some(limit), notes)?.until(limit))
    }

    /// An open group with no expectancy, and no more room than the band before, is one band more.
    fn close_last_band(&mut self, limit: u32) {
        if let [.., before, last] = &mut self.bands[..]
            && last.end.is_none()
            && self.lived.last() == Some(&None)
            && (last.start + 1..=2 * last.start - before.start).contains(&limit)
        {
            last.end = Some(limit);
        }
    }

    /// The curve to `limit` or beyond.
    fn spread(
        &self,
        closure: Closure,
        limit: Option<u32>,
        notes: &mut Vec<GraduationNote>,
    ) -> Result<Curve> {
        let alive = self.alive();
        let used = alive.iter().take(self.bands.len()).take_while(|&&alive| alive > 0.0).count();
        let Some(last_deaths) =
            self.deaths[..used].iter().rfind(|deaths| deaths.iter().any(|&d| d > 0.0))
        else {
            return Err(Error::NoDeaths);
        };
        let closed = self.bands[..used].iter().take_while(|band| band.end.is_some()).count();
        let first_age = self.bands[0].start;
        let causes = last_deaths.len();
        let end = self.bands[..closed].last().and_then(|band| band.end).unwrap_or(first_age);
        let month_of = |age: u32| (age - first_age) as usize * MONTHS;

        // Cause shares are held through the open group.
        let held = self.steadier_deaths(end, alive[closed] / alive[0], notes);
        let held = held.as_ref().unwrap_or(last_deaths);
        let total: f64 = held.iter().sum();
        let shares: Vec<f64> = held.iter().map(|deaths| deaths / total).collect();
        let mut cells = vec![0.0; month_of(end) * causes];
        for (cause, share) in shares.iter().enumerate() {
            let monthly = self.monthly_deaths(cause, closed, alive[closed] * share);
            for (cell, deaths) in cells.iter_mut().skip(cause).step_by(causes).zip(monthly) {
                *cell = deaths;
            }
        }
        for (i, band) in self.bands[..closed].iter().enumerate() {
            let Some(years) = self.lived[i] else {
                continue;
            };
            let months = &mut cells
                [month_of(band.start) * causes..month_of(band.end.unwrap_or(end)) * causes];
            if !match_ax(months, causes, alive[i + 1], years) {
                notes.push(GraduationNote::AxAtEdge { band: *band, years });
            }
        }
        deaths_to_hazards(&mut cells, causes, alive[closed]);

        let is_open = closed < used;
        let expectancy = if is_open { self.lived[closed] } else { None };
        let usual = DEFAULT_LIMIT.max(end + if is_open { LEAST_OPEN_YEARS } else { 0 });
        // Keeping the expectancy in too little room would take an absurdly low force, so such a
        // group is filled as usual and then cut.
        let is_tight = |limit: u32| {
            limit > end && expectancy.is_some_and(|years| f64::from(limit - end) < 2.0 * years)
        };
        let limit =
            limit.map_or(usual, |limit| if is_tight(limit) { usual.max(limit) } else { limit });
        if alive[closed] > 0.0 && end < limit {
            let before: Vec<ClosedBand> = (self.bands[..closed].iter().enumerate())
                .map(|(i, &band)| ClosedBand {
                    band,
                    force: (alive[i] / alive[i + 1]).ln() / band.nominal_width(),
                    deaths: alive[i] - alive[i + 1],
                })
                .collect();
            let mut group = OpenGroup { start: end, limit, expectancy, before: &before };
            if let Some(deaths) = self.last_deaths {
                group.doubt(deaths, alive[closed] / alive[0], closure, notes);
            }
            let Some(hazards) = group.hazards(closure, notes) else {
                return Err(Error::OpenGroupUnknown { start: end });
            };
            if !is_open {
                notes.push(GraduationNote::Extrapolated {
                    end,
                    alive: alive[closed] / alive[0],
                    limit,
                });
            }
            cells.extend(
                hazards.iter().flat_map(|hazard| shares.iter().map(move |share| hazard * share)),
            );
        }
        Ok(Curve::new(first_age, causes, cells))
    }

    /// The deaths by cause in the years of age before `end`, if the last band has too few to share
    /// out the part `alive` who reach that age.
    fn steadier_deaths(
        &self,
        end: u32,
        alive: f64,
        notes: &mut Vec<GraduationNote>,
    ) -> Option<Vec<f64>> {
        let causes = self.deaths[0].len();
        self.last_deaths
            .filter(|&deaths| deaths < FEW_DEATHS && alive > MANY_ALIVE && causes > 1)?;
        let first = self.bands.iter().position(|band| band.start + RECENT_YEARS >= end)?;
        let recent = &self.deaths[first..self.bands.partition_point(|band| band.start < end)];
        let sums: Vec<f64> = (0..causes).map(|j| recent.iter().map(|band| band[j]).sum()).collect();
        let from = self.bands[first].start;
        sums.iter().any(|&sum| sum > 0.0).then(|| {
            notes.push(GraduationNote::SharesPooled { from, end });
            sums
        })
    }

    /// One cause's deaths in each month of the closed bands, by a monotone cubic through the
    /// logarithm of its crude survival. `later` die of it after those bands.
    fn monthly_deaths(&self, cause: usize, closed: usize, later: f64) -> Vec<f64> {
        let mut to_die = vec![later; closed + 1];
        for i in (0..closed).rev() {
            to_die[i] = to_die[i + 1] + self.deaths[i][cause];
        }
        // The infant peak would make the cubic ring, and a cause's last band has no end point.
        let first = usize::from(self.bands[0] == Band::closed(0, 1));
        let splined = first..to_die[1..].iter().take_while(|&&left| left > 0.0).count().max(first);
        let widths: Vec<f64> = splined.clone().map(|i| self.bands[i].nominal_width()).collect();
        let secants: Vec<f64> = splined
            .clone()
            .map(|i| (self.deaths[i][cause] / to_die[i + 1]).ln_1p() / widths[i - first])
            .collect();
        let slopes =
            if widths.is_empty() { Vec::new() } else { spline::monotone_slopes(&widths, &secants) };

        let mut monthly = Vec::new();
        for (i, band) in self.bands[..closed].iter().enumerate() {
            let months = band.nominal_width() as usize * MONTHS;
            if !splined.contains(&i) {
                monthly.extend(std::iter::repeat_n(self.deaths[i][cause] / months as f64, months));
                continue;
            }
            let k = i - first;
            let mut left = to_die[i];
            let mut risen = 0.0;
            for month in 1..=months {
                let rise = widths[k]
                    * spline::rise(
                        slopes[k],
                        secants[k],
                        slopes[k + 1],
                        month as f64 / months as f64,
                    );
                let deaths = left * probability((rise - risen).max(0.0));
                monthly.push(deaths);
                (left, risen) = (left - deaths, rise);
            }
        }
        monthly
    }
}

/// Leans one band's deaths earlier or later, keeping each cause's total, until those who die live
/// `years` in it on average. Returns whether that was within reach.
fn match_ax(cells: &mut [f64], causes: usize, survivors: f64, years: f64) -> bool {
    let months = cells.len() / causes;
    let column_sums = |cells: &[f64]| -> Vec<f64> {
        (0..causes).map(|j| cells.iter().skip(j).step_by(causes).sum()).collect()
    };
    let original = cells.to_vec();
    let totals = column_sums(cells);
    let dead: f64 = totals.iter().sum();
    if dead == 0.0 {
        return true;
    }
    let mut miss = |tilt: f64| {
        for (month, (row, source)) in
            cells.chunks_mut(causes).zip(original.chunks(causes)).enumerate()
        {
            let weight = (tilt * (month as f64 / months as f64 - 0.5)).exp();
            for (cell, deaths) in row.iter_mut().zip(source) {
                *cell = deaths * weight;
            }
        }
        let scales: Vec<f64> = column_sums(cells)
            .iter()
            .zip(&totals)
            .map(|(&now, &total)| crate::engine::numeric::share(total, now))
            .collect();
        let mut alive = survivors;
        let mut lived = 0.0;
        for (month, row) in cells.chunks_mut(causes).enumerate().rev() {
            for (cell, scale) in row.iter_mut().zip(&scales) {
                *cell *= scale;
            }
            let deaths: f64 = row.iter().sum();
            lived += deaths
                * (month as f64
                    + if alive > 0.0 { mean_time((deaths / alive).ln_1p()) } else { 0.5 });
            alive += deaths;
        }
        lived / dead / MONTHS as f64 - years
    };
    let found = root::find(&mut miss, -60.0, 60.0, 1e-9);
    let fallback = if found.is_none() && miss(0.0) > 0.0 { -60.0 } else { 60.0 };
    miss(found.unwrap_or(fallback)).abs() < 0.02
}
