//! Life expectancy on a path that is not the central one, closed as that one is.

use crate::engine::Result;
use crate::engine::numeric::{mean_decay, share};
use crate::engine::table::{Closure, Rates, band_hazards};
use crate::engine::value::RETIREMENT;

#[derive(Clone, Copy, Debug)]
pub struct Closing {
    pub closure: Closure,
    /// The limiting age.
    pub limit: u32,
}

impl Closing {
    /// Expectancy at the first age and at 65, in the table with the bands of `like` and these
    /// all-cause rates. Only differences between paths are taken from this.
    pub(super) fn expectancies(self, like: &Rates, totals: &[f64]) -> Result<[f64; 2]> {
        if let Some(figures) = self.of_bands(like, totals) {
            return Ok(figures);
        }
        let rates = totals.iter().map(|&rate| vec![rate]).collect();
        let table = Rates { rates, bands: like.bands.clone(), ..*like }.life_table(&[]);
        let curve = table.graduate(self.closure, Some(self.limit), &mut Vec::new())?;
        let ages = [like.bands[0].start.into(), RETIREMENT];
        Ok(ages.map(|age| curve.survival().expectancy(age).unwrap_or(0.0)))
    }

    /// The same without graduating, where an open group has room to keep its own expectancy.
    fn of_bands(self, like: &Rates, totals: &[f64]) -> Option<[f64; 2]> {
        let (open, closed) = like.bands.split_last()?;
        let mut ahead = 1.0 / totals[closed.len()];
        let has_room = f64::from(open.start) + 2.0 * ahead <= f64::from(self.limit);
        if open.end.is_some() || !has_room || self.closure != Closure::Observed {
            return None;
        }
        let mut at_65 = (f64::from(open.start) == RETIREMENT).then_some(ahead);
        let hazards = band_hazards(&like.bands, totals, &[]);
        for ((band, &rate), &hazard) in closed.iter().zip(totals).zip(&hazards).rev() {
            // The years lived in a band are its deaths over its rate.
            let width = if rate > 0.0 { share(hazard, rate) } else { band.nominal_width() };
            ahead = mean_decay(hazard) * width + (-hazard).exp() * ahead;
            if f64::from(band.start) == RETIREMENT {
                at_65 = Some(ahead);
            }
        }
        Some([ahead, at_65?])
    }
}
