//! Least squares, and Newton's method on the multinomial likelihood.

use nalgebra::{DMatrix, DVector};

use super::arrow::{self, BandEquations, Solution};
use super::design::{CellStatus, Design};
use super::{Formula, Logit, Method};
use crate::engine::Result;
use crate::engine::panel::Panel;
use crate::engine::progress::Progress;
use crate::parallel;

/// A band whose `n m / 2` reaches this in some year has too few survivors to give odds.
const MOST_DYING: f64 = 0.9;

const MAX_ITERATIONS: usize = 60;

pub(super) struct Misfit {
    pub deviance: f64,
    /// Pearson's statistic.
    pub pearson: f64,
}

/// One band in one year.
pub(super) struct BandYear<'a> {
    pub year: i32,
    pub deaths: &'a [f64],
    /// What the deaths are set against: the survivors, or the exposure where rates are modelled.
    pub base: f64,
    pub by_rates: bool,
}

impl BandYear<'_> {
    /// The deaths by cause that the predictors imply, and the base likewise.
    pub fn expected(&self, predictors: &[f64]) -> (Vec<f64>, f64) {
        let odds: Vec<f64> = predictors.iter().map(|eta| eta.exp()).collect();
        let base = if self.by_rates {
            self.base
        } else {
            self.entrants() / (1.0 + odds.iter().sum::<f64>())
        };
        (odds.iter().map(|odds| odds * base).collect(), base)
    }

    fn entrants(&self) -> f64 {
        self.base + self.deaths.iter().sum::<f64>()
    }
}

impl Logit {
    pub fn fit(
        panel: Panel,
        formula: &Formula,
        method: Method,
        progress: &Progress,
    ) -> Result<Self> {
        let lacks_odds = |(i, band): (usize, &crate::engine::table::Band)| {
            let deadly = |n: f64| {
                panel.counts.iter().any(|year| {
                    n * year.deaths[i].iter().sum::<f64>() / 2.0 > MOST_DYING * year.exposures[i]
                })
            };
            band.width().is_none_or(deadly)
        };
        let by_rates = panel.bands.iter().enumerate().map(lacks_odds).collect();
        let design = Design::new(formula, &panel);
        let mut model = Self {
            reaches: super::reach::reaches(formula, &panel),
            panel,
            method,
            by_rates,
            converged: true,
            design,
            coefficients: Vec::new(),
            variances: Vec::new(),
        };
        let start = model.solve(Self::add_log_odds);
        (model.coefficients, model.variances) = (start.values, start.variances);
        if method == Method::Likelihood {
            model.maximise(progress)?;
        }
        Ok(model)
    }

    pub(super) fn cells(&self, band: usize) -> impl Iterator<Item = BandYear<'_>> {
        let by_rates = self.by_rates[band];
        let width = self.panel.bands[band].nominal_width();
        let years = self
            .panel
            .years
            .iter()
            .zip(&self.panel.counts)
            .filter(move |(_, counts)| counts.exposures[band] > 0.0);
        years.map(move |(&year, counts)| {
            let deaths = &counts.deaths[band];
            let exposure = counts.exposures[band];
            let base = if by_rates {
                exposure
            } else {
                exposure / width - deaths.iter().sum::<f64>() / 2.0
            };
            BandYear { year, deaths, base, by_rates }
        })
    }

    fn solve(
        &self,
        add: impl Fn(&Self, usize, &BandYear<'_>, &mut BandEquations) + Sync,
    ) -> Solution {
        let part = |band: usize| {
            let width = self.design.width(band);
            let mut part = BandEquations {
                matrix: DMatrix::zeros(width, width),
                right: DVector::zeros(width),
            };
            for cell in self.cells(band) {
                add(self, band, &cell, &mut part);
            }
            part
        };
        arrow::solve(&parallel::map(self.panel.bands.len(), part), self.design.shared.len())
    }

    fn add_row(
        &self,
        (band, cause, year): (usize, usize, i32),
        weight: f64,
        right: f64,
        part: &mut BandEquations,
    ) {
        let row = self.design.row(band, cause, self.time(year));
        for (i, x) in row.clone() {
            part.right[i] += x * right;
            for (k, y) in row.clone() {
                part.matrix[(k, i)] += weight * x * y;
            }
        }
    }

    /// The regression on observed log-odds. As the start for the likelihood it is weighted, and
    /// keeps the zero cells by adding a tenth of a death.
    fn add_log_odds(&self, band: usize, cell: &BandYear<'_>, part: &mut BandEquations) {
        for (cause, &deaths) in cell
            .deaths
            .iter()
            .enumerate()
            .filter(|(j, _)| self.design.statuses[band][*j] != CellStatus::Empty)
        {
            let (count, weight) = if self.method == Method::Likelihood {
                (deaths + 0.1, deaths + 0.1)
            } else {
                (deaths, 1.0)
            };
            if count > 0.0 {
                self.add_row(
                    (band, cause, cell.year),
                    weight,
                    weight * (count / cell.base).ln(),
                    part,
                );
            }
        }
    }

    /// The score, and the information `Σ e_j x_j x_jᵀ - (Σ e_j x_j)(Σ e_j x_j)ᵀ / N`.
    fn add_information(&self, band: usize, cell: &BandYear<'_>, part: &mut BandEquations) {
        let (expected, _) = cell.expected(&self.predictors(band, cell.year));
        let mut mean = DVector::zeros(part.right.len());
        for (cause, (&deaths, &expected)) in cell.deaths.iter().zip(&expected).enumerate() {
            self.add_row((band, cause, cell.year), expected, deaths - expected, part);
            for (i, x) in self.design.row(band, cause, self.time(cell.year)) {
                mean[i] += expected * x;
            }
        }
        if !cell.by_rates {
            part.matrix.ger(-1.0 / cell.entrants(), &mean, &mean, 1.0);
        }
    }

    fn maximise(&mut self, progress: &Progress) -> Result<()> {
        let mut deviance = self.misfit().deviance;
        self.converged = false;
        for _ in 0..MAX_ITERATIONS {
            progress.check()?;
            let step = self.solve(Self::add_information);
            self.variances = step.variances;
            if self.converged {
                break;
            }
            let origin = self.coefficients.clone();
            let before = deviance;
            let slack = 1e-10 * (before + 100.0);
            for halvings in 0..=40 {
                let length = if halvings < 40 { 0.5f64.powi(halvings) } else { 0.0 };
                self.coefficients = origin
                    .iter()
                    .zip(&step.values)
                    .map(|(beta, step)| beta + step * length)
                    .collect();
                deviance = self.misfit().deviance;
                if deviance <= before + slack {
                    self.converged = halvings == 0 && before - deviance < slack;
                    break;
                }
            }
        }
        Ok(())
    }

    pub(super) fn misfit(&self) -> Misfit {
        let of_band = |band: usize| {
            let mut deviance = 0.0;
            let mut pearson = 0.0;
            for cell in self.cells(band) {
                let (expected, base) = cell.expected(&self.predictors(band, cell.year));
                for (&count, expected) in
                    cell.deaths.iter().zip(expected).chain([(&cell.base, base)])
                {
                    deviance += crate::engine::numeric::poisson_deviance(count, expected);
                    pearson += crate::engine::numeric::share((count - expected).powi(2), expected);
                }
            }
            Misfit { deviance, pearson }
        };
        let parts: Vec<Misfit> = parallel::map(self.panel.bands.len(), of_band);
        Misfit {
            deviance: parts.iter().map(|part| part.deviance).sum(),
            pearson: parts.iter().map(|part| part.pearson).sum(),
        }
    }
}
