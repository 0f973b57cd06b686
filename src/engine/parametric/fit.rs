//! Maximum likelihood for the laws and their dependence, by damped Fisher scoring.

use nalgebra::{DMatrix, DVector};

use super::{Law, LawKind, Model, Sample};
use crate::engine::copula::{Family, Pair, Strength};
use crate::engine::numeric::{Limits, StraightLine, Weighted, line_fit};
use crate::engine::progress::Progress;
use crate::engine::{Error, Result};

const MAX_ITERATIONS: usize = 300;

/// The fit has converged when a full step would gain less log-likelihood than this.
const GAIN_TOLERANCE: f64 = 1e-5;

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    /// From the expected information. There is none on a bound.
    pub std_error: Option<f64>,
    pub on_bound: bool,
}

#[derive(Clone, Debug)]
pub struct Fit {
    pub model: Model,
    pub log_likelihood: f64,
    pub converged: bool,
    /// Each law's parameters in turn, then the copula's if it has one.
    pub estimates: Vec<Estimate>,
    /// Central death rates by band, then cause.
    pub rates: Vec<Vec<f64>>,
    /// The same laws fitted under independence, when this fit is dependent.
    pub independent: Option<Box<Fit>>,
    /// τ and the greatest log-likelihood with τ held there.
    pub profile: Vec<ProfilePoint>,
}

#[derive(Clone, Copy, Debug, serde::Serialize)]
pub struct ProfilePoint {
    pub tau: f64,
    pub log_likelihood: f64,
}

/// The best laws with the copula held at one strength.
struct Held {
    tau: f64,
    pair: Pair,
    solution: Solution,
}

#[derive(Clone)]
struct Problem<'a> {
    sample: &'a Sample,
    kinds: &'a [LawKind],
    pair: Pair,
    members: &'a [usize],
    /// The age at which each law's level is measured.
    pivot: f64,
    /// One for each law's coordinate, and one more if the copula's parameter is free.
    bounds: Vec<Limits>,
}

#[derive(Clone)]
struct Solution {
    coordinates: Vec<f64>,
    log_likelihood: f64,
    converged: bool,
}

struct Score {
    score: DVector<f64>,
    information: DMatrix<f64>,
    /// Whether each coordinate is held on its bound.
    held: Vec<bool>,
}

/// Fits a law of each kind, with `members` joined by a copula of `pair`'s family.
///
/// The starts are deterministic: straight lines through the log rates under independence, then
/// the profile of τ outwards from there, then its best point with τ set free.
pub fn fit(
    sample: &Sample,
    kinds: &[LawKind],
    pair: Pair,
    members: &[usize],
    progress: &Progress,
) -> Result<Fit> {
    let pivot = (sample.bands[0].middle() + sample.bands[sample.bands.len() - 1].middle()) / 2.0;
    let bounds = kinds.iter().flat_map(|kind| kind.bounds()).collect();
    let base = Problem {
        sample,
        kinds,
        pair: Pair { family: Family::Independent, parameter: 0.0, ..pair },
        members,
        pivot,
        bounds,
    };

    let start =
        base.maximise(base.start(), MAX_ITERATIONS, progress)?.ok_or(Error::LawsNotEvaluable)?;
    let independent = base.describe(&start).ok_or(Error::LawsNotEvaluable)?;
    if pair.family == Family::Independent || members.len() < 2 {
        return Ok(independent);
    }

    let Limits { least: low, most: high } = pair.family.tau_range(members.len());
    let grid =
        (-19..=19).map(|step| f64::from(step) / 20.0).filter(|tau| (low..=high).contains(tau));
    let (negative, positive): (Vec<f64>, Vec<f64>) = grid.partition(|&tau| tau < 0.0);
    let stage = progress.stage(negative.len() + positive.len());
    let trace = |taus: Vec<f64>| -> Result<Vec<Held>> {
        let mut points: Vec<Held> = Vec::new();
        for tau in taus {
            let held = Pair::new(pair.family, Strength::Tau(tau), pair.df)?;
            let from = points.last().map_or(&start, |point| &point.solution).coordinates.clone();
            points.extend(
                Problem { pair: held, ..base.clone() }
                    .maximise(from, 60, progress)?
                    .map(|solution| Held { tau, pair: held, solution }),
            );
            stage.advance(1)?;
        }
        Ok(points)
    };
    let (below, above) =
        rayon::join(|| trace(negative.into_iter().rev().collect()), || trace(positive));
    let points: Vec<Held> = below?.into_iter().rev().chain(above?).collect();
    let Held { pair: held, solution: best, .. } = points
        .iter()
        .max_by(|a, b| a.solution.log_likelihood.total_cmp(&b.solution.log_likelihood))
        .ok_or(Error::LawsNotEvaluable)?;

    let edge = |tau| {
        Pair::new(pair.family, Strength::Tau(tau), pair.df)
            .map(|edge| pair.family.link(edge.parameter))
    };
    let mut free = Problem { pair, ..base.clone() };
    free.bounds.push(Limits::new(edge(low)?, edge(high)?));
    let from = best.coordinates.iter().copied().chain([pair.family.link(held.parameter)]).collect();
    let found = free.maximise(from, MAX_ITERATIONS, progress)?.ok_or(Error::LawsNotEvaluable)?;
    let profile = points
        .iter()
        .map(|held| ProfilePoint { tau: held.tau, log_likelihood: held.solution.log_likelihood })
        .collect();
    Ok(Fit {
        independent: Some(Box::new(independent)),
        profile,
        ..free.describe(&found).ok_or(Error::LawsNotEvaluable)?
    })
}

impl Problem<'_> {
    fn start(&self) -> Vec<f64> {
        let observed = self.sample.counts.rates();
        let start = |(j, kind): (usize, &LawKind)| {
            let Sample { bands, counts } = self.sample;
            let point = |i: usize| Weighted {
                x: bands[i].middle() - self.pivot,
                y: observed[i][j].ln(),
                weight: counts.deaths[i][j],
            };
            let points: Vec<Weighted> =
                (0..bands.len()).map(point).filter(|point| point.weight > 0.0).collect();
            let flat = StraightLine {
                intercept: points.first().map_or(-15.0, |point| point.y),
                slope: 0.0,
            };
            let line = line_fit(&points).unwrap_or(flat);
            kind.start(line.intercept, line.slope, self.pivot)
        };
        self.kinds.iter().enumerate().flat_map(start).collect()
    }

    fn model(&self, coordinates: &[f64]) -> Model {
        let mut rest = coordinates;
        let mut laws = Vec::new();
        for &kind in self.kinds {
            let of_law;
            (of_law, rest) = rest.split_at(kind.parameter_names().len());
            laws.push(Law::from_coordinates(kind, of_law, self.pivot));
        }
        let parameter = rest
            .first()
            .map_or(self.pair.parameter, |&position| self.pair.family.inverse_link(position));
        Model { laws, pair: Pair { parameter, ..self.pair }, members: self.members.to_vec() }
    }

    fn log_likelihood(&self, coordinates: &[f64]) -> Option<f64> {
        Some(self.sample.log_likelihood(&self.sample.rates(&self.model(coordinates))?))
    }

    /// The derivatives of `values` by each coordinate, by central differences within the bounds.
    fn jacobian(
        &self,
        at: &[f64],
        values: impl Fn(&Model) -> Option<Vec<f64>>,
    ) -> Option<DMatrix<f64>> {
        let column = |(i, &Limits { least: low, most: high }): (usize, &Limits)| {
            let ends = [(at[i] - 1e-4).max(low), (at[i] + 1e-4).min(high)];
            let [before, after] = ends.map(|x| {
                values(&self.model(&[&at[..i], &[x], &at[i + 1..]].concat())).map(DVector::from_vec)
            });
            Some((after? - before?) / (ends[1] - ends[0]))
        };
        Some(DMatrix::from_columns(
            &self.bounds.iter().enumerate().map(column).collect::<Option<Vec<_>>>()?,
        ))
    }

    /// The score and the expected information. A coordinate pressed against its bound is given
    /// no score and a unit of information, which holds it there.
    fn score(&self, at: &[f64]) -> Option<Score> {
        let logs = |model: &Model| {
            Some(self.sample.rates(model)?.concat().iter().map(|rate| rate.ln()).collect())
        };
        let slopes = self.jacobian(at, logs)?;
        let counts = DVector::from_vec(self.sample.counts.deaths.concat());
        let expected =
            DVector::from_vec(self.sample.expected(&self.sample.rates(&self.model(at))?));
        let mut score = slopes.tr_mul(&(counts - &expected));
        let weighted =
            DMatrix::from_fn(slopes.nrows(), slopes.ncols(), |i, j| slopes[(i, j)] * expected[i]);
        let mut information = slopes.tr_mul(&weighted);
        let pressed = |(i, &Limits { least: low, most: high }): (usize, &Limits)| {
            (at[i] <= low && score[i] <= 0.0) || (at[i] >= high && score[i] >= 0.0)
        };
        let held: Vec<bool> = self.bounds.iter().enumerate().map(pressed).collect();
        for i in (0..held.len()).filter(|&i| held[i]) {
            score[i] = 0.0;
            information.fill_row(i, 0.0);
            information.fill_column(i, 0.0);
            information[(i, i)] = 1.0;
        }
        Some(Score { score, information, held })
    }

    /// `None` when the model cannot be evaluated at the start.
    fn maximise(
        &self,
        start: Vec<f64>,
        iterations: usize,
        progress: &Progress,
    ) -> Result<Option<Solution>> {
        let within = |x: Vec<f64>| -> Vec<f64> {
            x.iter().zip(&self.bounds).map(|(x, bound)| bound.clamp(*x)).collect()
        };
        let coordinates = within(start);
        let Some(log_likelihood) = self.log_likelihood(&coordinates) else { return Ok(None) };
        let mut best = Solution { coordinates, log_likelihood, converged: false };
        let mut damping = 1e-4;
        for _ in 0..iterations {
            progress.check()?;
            let Some(Score { score, information, .. }) = self.score(&best.coordinates) else {
                break;
            };
            let step = |damping: f64| {
                let ridge =
                    DMatrix::from_diagonal(&information.diagonal().map(|x| x * damping + 1e-12));
                (&information + ridge).cholesky().map(|factor| factor.solve(&score))
            };
            let newton_decrement = step(1e-12).map_or(f64::INFINITY, |full| full.dot(&score) / 2.0);
            best.converged = newton_decrement < GAIN_TOLERANCE;
            let attempt = |damping: f64| {
                let step = step(damping)?;
                let shrink = step.amax().max(1.0);
                let coordinates = within(
                    best.coordinates.iter().zip(&step).map(|(x, dx)| x + dx / shrink).collect(),
                );
                let log_likelihood = self
                    .log_likelihood(&coordinates)
                    .filter(|&value| value > best.log_likelihood)?;
                Some((damping, Solution { coordinates, log_likelihood, converged: false }))
            };
            let ladder =
                (0..16).map(|rung| damping * 10f64.powi(rung)).take_while(|_| !best.converged);
            let Some((used, better)) = ladder.into_iter().find_map(attempt) else {
                // Rounding hides any gain much below this in a likelihood of millions.
                best.converged |= newton_decrement < 1e-3;
                break;
            };
            (damping, best) = ((used / 10.0).max(1e-12), better);
        }
        Ok(Some(best))
    }

    fn describe(&self, solution: &Solution) -> Option<Fit> {
        let at = &solution.coordinates;
        let natural = |model: &Model| -> Vec<f64> {
            model
                .laws
                .iter()
                .flat_map(|law| law.parameters())
                .chain([model.pair.parameter])
                .take(at.len())
                .collect()
        };
        let Score { information, held, .. } = self.score(at)?;
        let mut slopes = self.jacobian(at, |model| Some(natural(model)))?;
        for i in (0..at.len()).filter(|&i| held[i]) {
            slopes.fill_column(i, 0.0);
        }
        let covariance =
            information.cholesky().map(|factor| &slopes * factor.solve(&slopes.transpose()));
        let model = self.model(at);
        let estimate = |(i, value): (usize, f64)| {
            let std_error = covariance
                .as_ref()
                .map(|covariance| covariance[(i, i)].sqrt())
                .filter(|error| error.is_finite() && !held[i]);
            Estimate { value, std_error, on_bound: held[i] }
        };
        Some(Fit {
            log_likelihood: solution.log_likelihood,
            converged: solution.converged,
            estimates: natural(&model).into_iter().enumerate().map(estimate).collect(),
            rates: self.sample.rates(&model)?,
            independent: None,
            profile: Vec::new(),
            model,
        })
    }
}
