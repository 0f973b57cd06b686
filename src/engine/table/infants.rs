//! Deaths in the first band, most of which fall soon after birth.

use super::{Band, GraduationNote, LifeTable};
use crate::engine::numeric::{probability, share};

/// A first band any wider holds too many deaths of adults for the infant rule.
const WIDEST: u32 = 15;

/// Those who die after infancy live this share of the rest of the band: Coale and Demeny's 1.5
/// years in the band 1-4.
const CHILD_LIVES: f64 = 0.375;

/// The mean age at death of infants, from their death rate: the rule of Andreev and Kingkade
/// (2015), averaged over the sexes.
fn infant_years(rate: f64) -> f64 {
    let male = if rate < 0.0230 {
        0.14929 - 1.99545 * rate
    } else {
        (0.02832 + 3.26021 * rate).min(0.29915)
    };
    let female = if rate < 0.01724 {
        0.14903 - 2.05527 * rate
    } else {
        (0.04667 + 3.88089 * rate).min(0.31411)
    };
    (male + female) / 2.0
}

/// From 0 to 1, how far the rules apply: in so far as the first band dies faster than the next, so
/// that a table with no infant peak gets none.
fn peak(rate: f64, next_rate: f64) -> f64 {
    if rate > next_rate { ((1.0 - next_rate / rate) / 0.7).min(1.0) } else { 0.0 }
}

/// `ax` at age 0.
fn first_year_lived(rate: f64, next_rate: f64) -> f64 {
    0.5 + (infant_years(rate) - 0.5) * peak(rate, next_rate)
}

/// How the deaths of a first band of several years fall.
struct Childhood {
    /// The share that are of infants.
    infants: f64,
    /// The mean years lived after their first birthday by the rest.
    later: f64,
}

impl Childhood {
    /// Infants are 0.84 to 0.87 of the deaths under five in the US life tables of 1960 and 2000,
    /// and about 0.75 and 0.7 of those under ten and fifteen. The share falls as mortality rises:
    /// the UN's estimate for the world in 1990 is 0.7, with 9% dying under five.
    fn of(band: Band, rate: f64, next_rate: f64) -> Option<Self> {
        let end = band.end.filter(|end| band.start == 0 && (2..=WIDEST).contains(end))?;
        let width = f64::from(end);
        let peak = Some(peak(rate, next_rate)).filter(|&peak| peak > 0.0)?;
        let under_five = (0.85 - probability(width * rate)).max(0.6);
        let usual = under_five * (5.0 / width).powf(0.15);
        Some(Self {
            infants: 1.0 / width + (usual - 1.0 / width) * peak,
            later: (width - 1.0) * (0.5 + (CHILD_LIVES - 0.5) * peak),
        })
    }
}

/// `ax` by the infant rule, if this band starts at birth and has a rule.
pub fn first_band_lived(band: Band, rate: f64, next_rate: f64) -> Option<f64> {
    if band == Band::closed(0, 1) {
        return Some(first_year_lived(rate, next_rate));
    }
    let Childhood { infants, later } = Childhood::of(band, rate, next_rate)?;
    let infant_rate = infants * band.nominal_width() * rate;
    Some(infants * first_year_lived(infant_rate, rate) + (1.0 - infants) * (1.0 + later))
}

impl LifeTable {
    /// The mean forces in the first two bands, if both are closed and the first is well above.
    fn infant_peak(&self) -> Option<(f64, f64)> {
        let alive = self.alive();
        let force = |i: usize| {
            let width = self.bands.get(i)?.width()?;
            Some((alive[i] / alive[i + 1]).ln() / width)
        };
        force(0).zip(force(1)).filter(|&(rate, next)| rate > 1.5 * next && rate.is_finite())
    }

    /// If the first band has no `ax`, sets age 0 apart from it and gives that one.
    pub(super) fn apply_infant_rule(&mut self, notes: &mut Vec<GraduationNote>) {
        let band = self.bands[0];
        let peak = if self.lived[0].is_none() { self.infant_peak() } else { None };
        let Some((rate, next_rate)) = peak else { return };
        if band == Band::closed(0, 1) {
            self.lived[0] = Some(first_year_lived(rate, next_rate));
        }
        let Some(Childhood { infants, later }) = Childhood::of(band, rate, next_rate) else {
            return;
        };
        let part =
            |part: f64| self.deaths[0].iter().map(|deaths| deaths * part).collect::<Vec<f64>>();
        let parts = [part(infants), part(1.0 - infants)];
        let infant_rate = share(parts[0].iter().sum(), self.alive()[0]);
        self.bands.splice(..1, [Band::closed(0, 1), Band { start: 1, ..band }]);
        self.deaths.splice(..1, parts);
        self.lived.splice(..1, [Some(first_year_lived(infant_rate, rate)), Some(later)]);
        notes.push(GraduationNote::InfantShare { band, share: infants });
    }
}
