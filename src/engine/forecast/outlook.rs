//! From fitted factors to crude rates in each year, with the remedies for a rising cause.

use super::path::{Course, JumpOff};
use super::{ArchimedeanCopula, Forecast};
use crate::engine::numeric::share;
use crate::engine::panel::Panel;
use crate::engine::table::Rates;

/// The choices that turn a fit into a forecast.
#[derive(Clone, Debug, PartialEq)]
pub struct Outlook {
    pub last_year: i32,
    pub jump_off: JumpOff,
    /// 1 leaves rising trends as they are.
    pub damping: f64,
    /// Whether the causes are scaled to add up to the all-cause forecast.
    pub scaled: bool,
}

/// One sex along one future.
pub struct Future<'a> {
    outlook: &'a Outlook,
    dependence: &'a ArchimedeanCopula,
    panel: &'a Panel,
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
        let panel = &self.experiences[sex].own;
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
            panel,
            causes: self.by_cause[sex].iter().map(|fit| fit.path(&course)).collect(),
            all_causes: self.all_cause[sex][0].path(&course),
        }
    }
}

impl Future<'_> {
    fn position(&self, year: i32) -> usize {
        (year - self.panel.years[0]) as usize
    }

    /// The rates of the model that ignores causes.
    pub fn all_cause(&self, year: i32) -> Rates {
        let at = self.position(year);
        self.panel.modelled(self.all_causes.iter().map(|age| vec![age[at].exp()]).collect())
    }

    /// The crude rates by cause with no shock. Years within the data have their fitted rates.
    pub fn baseline(&self, year: i32) -> Rates {
        let at = self.position(year);
        let mut rates: Vec<Vec<f64>> = (0..self.panel.bands.len())
            .map(|x| self.causes.iter().map(|cause| cause[x][at].exp()).collect())
            .collect();
        self.dependence.to_crude(&self.panel.bands, &mut rates);
        if self.outlook.scaled && year > self.panel.last_year() {
            for (band, all) in rates.iter_mut().zip(&self.all_causes) {
                let scale = share(all[at].exp(), band.iter().sum());
                for rate in band.iter_mut() {
                    *rate *= scale;
                }
            }
        }
        self.panel.modelled(rates)
    }
}
