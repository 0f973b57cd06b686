//! Forecasts by cause: the total shared out, or Lee-Carter and Li-Lee on net rates.

mod checks;
mod closing;
mod lee_carter;
mod outlook;
mod path;
mod series;
mod shares;
mod simulate;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub use checks::{Break, Runaway, breaks, coding_jumps, runaway};
pub use closing::Closing;
pub use lee_carter::Factor;
pub use outlook::{Future, Outlook};
pub use path::JumpOff;
pub use series::{MAX_AR, Process};
pub use shares::SharesFit;
pub use simulate::{Interval, Response, Simulation};

use super::copula::{Generator, Nested};
use super::net::{crude_from_net, net_from_crude};
use super::numeric::{Limits, deviance_residual, range, share};
use super::panel::Panel;
use super::progress::Progress;
use super::table::Band;
use crate::engine::Result;
use lee_carter::Surface;

/// An Archimedean copula over some of the causes.
#[derive(Clone, Debug)]
pub struct ArchimedeanCopula(pub Nested);

impl ArchimedeanCopula {
    pub const NONE: Self =
        Self(Nested { outer: Generator::PRODUCT, nests: Vec::new(), singles: Vec::new() });

    fn widths(&self, bands: &[Band]) -> Option<Vec<f64>> {
        let Nested { outer, nests, singles } = &self.0;
        let joins = !nests.is_empty() || !outer.is_product() && singles.len() > 1;
        joins.then(|| bands.iter().map(|band| band.nominal_width()).collect())
    }

    /// Turns crude rates, by band and then cause, into net ones.
    pub fn to_net(&self, bands: &[Band], rates: &mut [Vec<f64>]) {
        if let Some(widths) = self.widths(bands) {
            net_from_crude(&self.0, &widths, rates);
        }
    }

    pub fn to_crude(&self, bands: &[Band], rates: &mut [Vec<f64>]) {
        if let Some(widths) = self.widths(bands) {
            crude_from_net(&self.0, &widths, rates);
        }
    }

    /// For each cause, net rate times exposure against exposure.
    fn surfaces(&self, panel: &Panel) -> Vec<Surface> {
        let mut rates: Vec<Vec<Vec<f64>>> =
            panel.counts.iter().map(|counts| counts.rates()).collect();
        for year in rates.iter_mut() {
            self.to_net(&panel.bands, year);
        }
        let exposures: Vec<Vec<f64>> = (0..panel.bands.len())
            .map(|x| panel.counts.iter().map(|counts| counts.exposures[x]).collect())
            .collect();
        let deaths = |cause: usize| {
            exposures
                .iter()
                .enumerate()
                .map(|(x, row)| {
                    row.iter().zip(&rates).map(|(e, year)| e * year[x][cause]).collect()
                })
                .collect()
        };
        (0..panel.causes())
            .map(|cause| Surface { deaths: deaths(cause), exposures: exposures.clone() })
            .collect()
    }
}

/// One sex of the population to forecast, with the other populations' sum if Li-Lee is wanted.
#[derive(Clone, Debug)]
pub struct Experience {
    pub chosen: Panel,
    pub others: Option<Panel>,
}

impl Experience {
    pub fn map(&self, change: impl Fn(&Panel) -> Panel) -> Self {
        Self { chosen: change(&self.chosen), others: self.others.as_ref().map(&change) }
    }

    fn pool(&self) -> Panel {
        self.others.iter().fold(self.chosen.clone(), Panel::plus)
    }
}

/// One `a + b k`, with the process that carries `k` forward.
#[derive(Clone, Debug)]
pub struct Component {
    pub factor: Factor,
    pub process: Process,
    pub deviance: f64,
    /// There were too few deaths for any trend.
    pub thin: bool,
    /// For each age with too many zero cells to carry its own `b` forward, its mean log rate.
    pub held: Vec<Option<f64>>,
}

/// The model of one cause and sex.
#[derive(Clone, Debug)]
pub struct CauseFit {
    /// The pool's factor under Li-Lee, and the only one under Lee-Carter.
    pub common: Component,
    /// The population's own factor on top, under Li-Lee.
    pub specific: Option<Component>,
    /// Deviance residuals by age, then year.
    pub residuals: Vec<Vec<f64>>,
    /// The observed net rates in the last year.
    last_rates: Vec<f64>,
}

impl CauseFit {
    pub fn components(&self) -> impl Iterator<Item = &Component> {
        std::iter::once(&self.common).chain(&self.specific)
    }
}

/// Fits by sex, then cause.
pub type Fits = Vec<Vec<CauseFit>>;

/// Fitted log rates that span more than this at one age are running off to fit its zero cells.
const MAX_LOG_RATE_SPAN: f64 = 8.0;

impl Component {
    fn fit(surface: &Surface, panel: &Panel, start: Option<&Self>) -> Self {
        let years = surface.deaths[0].len();
        let totals: Vec<f64> =
            (0..years).map(|t| surface.deaths.iter().map(|row| row[t]).sum()).collect();
        let thin = start.map_or(
            totals.contains(&0.0) || totals.iter().sum::<f64>() < 10.0 * years as f64,
            |start| start.thin,
        );
        let factor = match start {
            _ if thin => surface.flat(),
            Some(start) => surface.refit(start.factor.clone()),
            None => surface.fit(),
        };
        let Limits { least, most } = range(factor.k.iter().copied());
        let held = |(x, level): (usize, f64)| {
            let seen = surface.deaths[x].iter().filter(|&&deaths| deaths > 0.0).count();
            let chases_zeros =
                seen < years && factor.b[x].abs() * (most - least) > MAX_LOG_RATE_SPAN;
            (2 * seen <= years || chases_zeros).then_some(level)
        };
        let held = surface.flat().a.into_iter().enumerate().map(held).collect();
        Self {
            process: Process::walk(&series::on_even_steps(&factor.k, &panel.years, panel.step())),
            deviance: factor.deviance(surface),
            factor,
            thin,
            held,
        }
    }
}

/// Fits every cause of every sex. With `start`, each fit begins there alone.
pub fn fit(
    experiences: &[Experience],
    dependence: &ArchimedeanCopula,
    start: Option<&Fits>,
    progress: &Progress,
) -> Result<Fits> {
    let stage = progress.stage(experiences.len() * experiences[0].chosen.causes());
    let mut fits: Fits = Vec::new();
    for (sex, experience) in experiences.iter().enumerate() {
        let pools = experience.others.as_ref().map(|_| dependence.surfaces(&experience.pool()));
        let fit_cause = |(cause, mut surface): (usize, Surface)| -> Result<CauseFit> {
            stage.advance(1)?;
            let start = start.map(|fits| &fits[sex][cause]);
            let last = |row: &Vec<f64>| row[row.len() - 1];
            let last_rates = surface
                .deaths
                .iter()
                .zip(&surface.exposures)
                .map(|(d, e)| share(last(d), last(e)))
                .collect();
            let common = Component::fit(
                pools.as_ref().map_or(&surface, |pools| &pools[cause]),
                &experience.chosen,
                start.map(|start| &start.common),
            );
            let specific = pools.is_some().then(|| {
                // The pool's fitted deaths for this population are what its own factor multiplies.
                surface.exposures = common.factor.expected(&surface);
                Component::fit(
                    &surface,
                    &experience.chosen,
                    start.and_then(|start| start.specific.as_ref()),
                )
            });
            let expected = specific.as_ref().unwrap_or(&common).factor.expected(&surface);
            let row = |(deaths, expected): (&Vec<f64>, &Vec<f64>)| {
                deaths.iter().zip(expected).map(|(&d, &e)| deviance_residual(d, e)).collect()
            };
            Ok(CauseFit {
                residuals: surface.deaths.iter().zip(&expected).map(row).collect(),
                common,
                specific,
                last_rates,
            })
        };
        fits.push(
            dependence
                .surfaces(&experience.chosen)
                .into_par_iter()
                .enumerate()
                .map(fit_cause)
                .collect::<Result<_>>()?,
        );
    }
    for cause in 0..fits[0].len() {
        let walks: Vec<&Process> = fits.iter().map(|sex| &sex[cause].common.process).collect();
        let series: Vec<&[f64]> = fits
            .iter()
            .filter_map(|sex| Some(sex[cause].specific.as_ref()?.process.series.as_slice()))
            .collect();
        let processes = series::autoregressions(&series, &walks);
        for (component, process) in
            fits.iter_mut().filter_map(|sex| sex[cause].specific.as_mut()).zip(processes)
        {
            component.process = process;
        }
    }
    Ok(fits)
}

#[derive(Clone, Debug)]
pub enum Model {
    /// Lee-Carter or Li-Lee for each cause's net rates, with the all-cause model beside them.
    Factors { dependence: ArchimedeanCopula, by_cause: Fits, all_cause: Fits },
    /// By sex.
    Shares(Vec<SharesFit>),
}

/// A model with the data that it was fitted to, whose panels share their years and bands.
#[derive(Clone, Debug)]
pub struct Forecast {
    pub experiences: Vec<Experience>,
    pub model: Model,
}

impl Forecast {
    /// Lee-Carter, or Li-Lee where there are other populations.
    pub fn fit(
        experiences: Vec<Experience>,
        dependence: ArchimedeanCopula,
        start: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self> {
        let start = start.and_then(Self::factors);
        let by_cause = fit(&experiences, &dependence, start.map(|start| start.0), progress)?;
        let all_cause = if by_cause[0].len() == 1 {
            by_cause.clone()
        } else {
            let totals: Vec<Experience> =
                experiences.iter().map(|experience| experience.map(Panel::all_causes)).collect();
            fit(&totals, &ArchimedeanCopula::NONE, start.map(|start| start.1), progress)?
        };
        Ok(Self { experiences, model: Model::Factors { dependence, by_cause, all_cause } })
    }

    /// The total shared out. With `only`, that sex is kept once all have been fitted.
    pub fn of_shares(mut experiences: Vec<Experience>, only: Option<usize>) -> Self {
        let mut fits = SharesFit::of_sexes(&experiences);
        if let Some(sex) = only {
            (experiences, fits) = (vec![experiences.swap_remove(sex)], vec![fits.swap_remove(sex)]);
        }
        Self { experiences, model: Model::Shares(fits) }
    }

    /// The fits by cause and for all causes, unless the total is shared out.
    pub fn factors(&self) -> Option<(&Fits, &Fits)> {
        let Model::Factors { by_cause, all_cause, .. } = &self.model else { return None };
        Some((by_cause, all_cause))
    }

    pub fn shares(&self) -> Option<&[SharesFit]> {
        if let Model::Shares(fits) = &self.model { Some(fits) } else { None }
    }

    pub fn panel(&self) -> &Panel {
        &self.experiences[0].chosen
    }
}
