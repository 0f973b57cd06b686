//! From fitted factors to crude rates in each year, with remedies and shocks.

use super::path::{Course, JumpOff};
use super::{ArchimedeanCopula, Forecast};
use crate::engine::crude_shock::OneYearProbabilities;
use crate::engine::curve::hazard_of;
use crate::engine::numeric::{probability, share};
use crate::engine::shock::{NetChange, Shock};
use crate::engine::table::{Band, Rates};

/// The shocks in force from each year on, in rising order of year.
pub type YearShocks = Vec<(i32, Vec<Shock>)>;

/// The choices that turn a fit into a forecast.
#[derive(Clone, Debug, PartialEq)]
pub struct Outlook {
    pub last_year: i32,
    pub jump_off: JumpOff,
    /// 1 leaves rising trends as they are.
    pub damping: f64,
    /// Whether the causes are scaled to add up to the all-cause forecast.
    pub scaled: bool,
    pub shocks: YearShocks,
    /// Causes beyond those fitted, which only shocks can give deaths.
    pub new_causes: usize,
}

/// One sex along one future.
pub struct Future<'a> {
    outlook: &'a Outlook,
    dependence: &'a ArchimedeanCopula,
    bands: &'a [Band],
    /// The first and last years of the data.
    first_year: i32,
    jump_off_year: i32,
    /// Log net rates by cause, age and year.
    causes: Vec<Vec<Vec<f64>>>,
    all_causes: Vec<Vec<f64>>,
}

impl Forecast {
    /// The central path, with no further errors.
    pub fn central<'a>(&'a self, sex: usize, outlook: &'a Outlook) -> Future<'a> {
        self.future(sex, outlook, &[])
    }

    pub(super) fn future<'a>(
        &'a self,
        sex: usize,
        outlook: &'a Outlook,
        weights: &[Vec<f64>],
    ) -> Future<'a> {
        let panel = self.panel();
        let years = (outlook.last_year - panel.last_year()).max(0) as usize;
        let course = Course {
            step: self.step() as usize,
            years,
            jump_off: outlook.jump_off,
            damping: outlook.damping,
            weights,
        };
        Future {
            outlook,
            dependence: &self.dependence,
            bands: &panel.bands,
            first_year: panel.years[0],
            jump_off_year: panel.last_year(),
            causes: self.by_cause[sex].iter().map(|fit| fit.path(&course)).collect(),
            all_causes: self.all_cause[sex][0].path(&course),
        }
    }
}

impl Future<'_> {
    fn position(&self, year: i32) -> usize {
        (year - self.first_year) as usize
    }

    /// The rates of the model that ignores causes.
    pub fn all_cause(&self, year: i32) -> Rates {
        Rates {
            bands: self.bands.to_vec(),
            rates: self.all_causes.iter().map(|age| vec![age[self.position(year)].exp()]).collect(),
        }
    }

    /// The crude rates by cause with no shock. Years within the data have their fitted rates.
    pub fn baseline(&self, year: i32) -> Rates {
        let at = self.position(year);
        let mut rates: Vec<Vec<f64>> = (0..self.bands.len())
            .map(|x| self.causes.iter().map(|cause| cause[x][at].exp()).collect())
            .collect();
        self.dependence.to_crude(self.bands, &mut rates);
        if self.outlook.scaled && year > self.jump_off_year {
            for (band, all) in rates.iter_mut().zip(&self.all_causes) {
                let scale = share(all[at].exp(), band.iter().sum());
                for rate in band.iter_mut() {
                    *rate *= scale;
                }
            }
        }
        Rates { bands: self.bands.to_vec(), rates }
    }

    /// The shocks in force in a year.
    pub fn shocks(&self, year: i32) -> &[Shock] {
        self.outlook
            .shocks
            .iter()
            .rfind(|(from, _)| *from <= year)
            .map_or(&[], |(_, shocks)| shocks)
    }

    /// The crude rates by cause under the shocks. A band takes the mean of its single ages'
    /// results.
    pub fn scenario(&self, year: i32) -> Rates {
        let Rates { bands, mut rates } = self.baseline(year);
        for band in rates.iter_mut() {
            band.extend(std::iter::repeat_n(0.0, self.outlook.new_causes));
        }
        let shocks = self.shocks(year);
        if shocks.iter().any(|shock| shock.basis.is_net()) {
            let crude = rates.clone();
            self.dependence.to_net(&bands, &mut rates);
            average(&bands, &mut rates, |band, net, age| {
                let shocked = |(j, &rate): (usize, &f64)| {
                    let change = NetChange::of(shocks, j, age.into(), rate, || {
                        share(crude[band][j], crude[band].iter().sum())
                    });
                    change.scale * rate + change.extra
                };
                net.iter().enumerate().map(shocked).collect()
            });
            self.dependence.to_crude(&bands, &mut rates);
        }
        if shocks.iter().any(|shock| !shock.basis.is_net()) {
            average(&bands, &mut rates, |_, crude, age| {
                let total: f64 = crude.iter().sum();
                let mut probabilities = OneYearProbabilities {
                    dying: crude
                        .iter()
                        .map(|&rate| probability(total) * share(rate, total))
                        .collect(),
                    surviving: (-total).exp(),
                };
                probabilities.shock(shocks, age.into());
                let dying: f64 = probabilities.dying.iter().sum();
                probabilities.dying.iter().map(|&q| hazard_of(dying) * share(q, dying)).collect()
            });
        }
        Rates { bands, rates }
    }
}

/// Replaces each band's rates with the mean of `at(band, rates, age)` over its ages.
fn average(bands: &[Band], rates: &mut [Vec<f64>], at: impl Fn(usize, &[f64], u32) -> Vec<f64>) {
    for (i, (band, rates)) in bands.iter().zip(rates).enumerate() {
        let width = band.nominal_width();
        let mut means = vec![0.0; rates.len()];
        for age in band.start..band.start + width as u32 {
            for (mean, rate) in means.iter_mut().zip(at(i, rates, age)) {
                *mean += rate / width;
            }
        }
        *rates = means;
    }
}
