//! From fitted factors to crude rates in each year, with the remedies for a rising cause.

use super::path::{JumpOff, PathInputs};
use super::{ArchimedeanCopula, Forecast, Model, SharesFit};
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

enum Source<'a> {
    Factors {
        dependence: &'a ArchimedeanCopula,
        /// Log net rates by cause, age and year.
        causes: Vec<Vec<Vec<f64>>>,
        all_causes: Vec<Vec<f64>>,
    },
    Shares(&'a SharesFit),
}

/// One sex along one future.
pub struct Future<'a> {
    outlook: &'a Outlook,
    panel: &'a Panel,
    source: Source<'a>,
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
        let panel = &self.experiences[sex].chosen;
        let years = (outlook.last_year - panel.last_year()).max(0) as usize;
        let inputs = PathInputs {
            step: panel.step() as usize,
            years,
            jump_off: outlook.jump_off,
            damping: outlook.damping,
            weights,
        };
        let source = match &self.model {
            Model::Shares(fits) => Source::Shares(&fits[sex]),
            Model::Factors { dependence, by_cause, all_cause } => Source::Factors {
                dependence,
                causes: by_cause[sex].iter().map(|fit| fit.path(&inputs)).collect(),
                all_causes: all_cause[sex][0].path(&inputs),
            },
        };
        Future { outlook, panel, source }
    }
}

impl Future<'_> {
    fn position(&self, year: i32) -> usize {
        (year - self.panel.years[0]) as usize
    }

    /// The rates of a model that ignores causes, if there is one apart from the baseline.
    pub fn all_cause(&self, year: i32) -> Option<Rates> {
        let Source::Factors { all_causes, .. } = &self.source else { return None };
        let at = self.position(year);
        Some(self.panel.modelled(all_causes.iter().map(|age| vec![age[at].exp()]).collect()))
    }

    /// The crude rates by cause with no shock. Years within the data have their fitted rates, or
    /// where the total is shared out their observed ones.
    pub fn baseline(&self, year: i32) -> Rates {
        let horizon = year - self.panel.last_year();
        let (dependence, causes, all_causes) = match &self.source {
            Source::Shares(_) if horizon < 0 => {
                return self.panel.modelled(self.panel.rates_in(year));
            }
            Source::Shares(fit) => return self.panel.modelled(fit.rates(horizon)),
            Source::Factors { dependence, causes, all_causes } => (dependence, causes, all_causes),
        };
        let at = self.position(year);
        let mut rates: Vec<Vec<f64>> = (0..self.panel.bands.len())
            .map(|x| causes.iter().map(|cause| cause[x][at].exp()).collect())
            .collect();
        dependence.to_crude(&self.panel.bands, &mut rates);
        if self.outlook.scaled && horizon > 0 {
            for (band, all) in rates.iter_mut().zip(all_causes) {
                let scale = share(all[at].exp(), band.iter().sum());
                for rate in band.iter_mut() {
                    *rate *= scale;
                }
            }
        }
        self.panel.modelled(rates)
    }
}
