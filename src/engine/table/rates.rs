//! From central death rates to a life table.

use super::infants::first_band_lived;
use super::{Band, LifeTable};

/// Central death rates by age band and cause.
#[derive(Clone, Debug, PartialEq)]
pub struct Rates {
    pub bands: Vec<Band>,
    /// By band, then cause.
    pub rates: Vec<Vec<f64>>,
    /// How many observed deaths the last band's rate rests on, where that is known.
    pub last_deaths: Option<f64>,
}

/// One band can leave no fewer than `e^-30` alive, however high its rate.
const MAX_BAND_HAZARD: f64 = 30.0;

/// `-ln(1 - q)` in each band from the all-cause rates; infinite in an open group.
///
/// With `ax` known, `q = n m / (1 + (n - a) m)`. Otherwise Greville's graduation (1943) gives the
/// hazard `n m (1 + k n² m / 12)`, where `k` is the local slope of `ln m`, so that `q < 1`.
pub fn band_hazards(bands: &[Band], rates: &[f64], lived: &[Option<f64>]) -> Vec<f64> {
    let usable = |i: usize| {
        bands.get(i).is_some_and(|band| band.end.is_some() && band.start > 0 && rates[i] > 0.0)
    };
    let hazard = |(i, band): (usize, &Band)| {
        let (Some(n), m) = (band.width(), rates[i]) else { return f64::INFINITY };
        let infant = first_band_lived(*band, m, rates.get(1).copied().unwrap_or(0.0));
        if let Some(a) = lived.get(i).copied().flatten().or(infant).filter(|a| a * m < 1.0) {
            return (n * m / (1.0 - a * m)).ln_1p().min(MAX_BAND_HAZARD);
        }
        let before = if i > 0 && usable(i - 1) { i - 1 } else { i };
        let after = if usable(i + 1) { i + 1 } else { i };
        let slope =
            (rates[after] / rates[before]).ln() / (bands[after].middle() - bands[before].middle());
        let slope = if slope.is_finite() { slope.clamp(-0.3, 0.15) } else { 0.0 };
        (n * m * (1.0 + (slope * n * n * m / 12.0).clamp(-0.25, 0.5))).min(MAX_BAND_HAZARD)
    };
    bands.iter().enumerate().map(hazard).collect()
}

impl Rates {
    pub fn totals(&self) -> Vec<f64> {
        self.rates.iter().map(|band| band.iter().sum()).collect()
    }

    /// The period life table. `lived` holds any `ax` that came with the data.
    pub fn life_table(&self, lived: &[Option<f64>]) -> LifeTable {
        let totals = self.totals();
        let known = |(i, band): (usize, &Band)| match band.end {
            // The rate settles the open group's expectancy, whatever `ax` says.
            None => (totals[i] > 0.0).then(|| 1.0 / totals[i]),
            Some(_) => lived.get(i).copied().flatten().filter(|a| a * totals[i] < 1.0),
        };
        let lived: Vec<Option<f64>> = self.bands.iter().enumerate().map(known).collect();
        let hazards = band_hazards(&self.bands, &totals, &lived);
        let table = LifeTable::from_hazards(self.bands.clone(), &hazards, &self.rates, lived);
        LifeTable { last_deaths: self.last_deaths, ..table }
    }
}
