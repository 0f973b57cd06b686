//! The copula that a scenario asks for, over the causes that the data have.

use anyhow::Result;

use crate::data::NamedModel;
use crate::engine::copula::{Copula, Correlations, DEFAULT_DF, Family, Pair, Strength};
use crate::error::{ErrorKind, refuse};
use crate::names;
use crate::scenario::{DependenceSettings, assignment, number};
use crate::text::{brief, significant};

#[derive(Clone, Debug, PartialEq)]
pub struct Dependence {
    /// How all pairs are joined, but for those that `matrix` sets apart.
    pub pair: Pair,
    /// The causes inside the copula.
    pub members: Vec<usize>,
    /// The correlations among the members, when some were given one by one.
    pub matrix: Option<Correlations>,
}

/// A correlation matrix that is not positive definite, with the nearest one that is.
#[derive(Debug)]
pub struct InvalidMatrix {
    smallest_eigenvalue: f64,
    /// As values of `--corr`, the most changed first, for the pairs that differ from the common strength.
    pub nearest: Vec<String>,
}

impl std::fmt::Display for InvalidMatrix {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "the correlation matrix is not positive definite (its smallest eigenvalue is {:.4}): weaken the correlations, or accept the nearest valid matrix with --nearest-corr, which has {}",
            self.smallest_eigenvalue,
            names::list(&self.nearest, 21)
        )
    }
}

impl std::error::Error for InvalidMatrix {}

impl DependenceSettings {
    pub fn strength(&self) -> Option<Strength> {
        self.tau
            .map(Strength::Tau)
            .or(self.spearman.map(Strength::Spearman))
            .or(self.param.map(Strength::Parameter))
    }

    pub fn set_strength(&mut self, strength: Strength) {
        (self.tau, self.spearman, self.param) = match strength {
            Strength::Tau(tau) => (Some(tau), None, None),
            Strength::Spearman(rho) => (None, Some(rho), None),
            Strength::Parameter(value) => (None, None, Some(value)),
        };
    }
}

impl Dependence {
    /// A parametric `model` brings its own copula, for whatever the settings leave unsaid.
    pub fn new(
        settings: &DependenceSettings,
        causes: &[String],
        model: Option<&NamedModel>,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let own = model.map(|named| &named.model);
        let family = settings.copula.or(own.map(|model| model.pair.family)).unwrap_or_default();
        let inherited = own.filter(|model| model.pair.family == family);
        let stated = settings.strength();
        let is_dependent = stated.is_some_and(|strength| strength != Strength::Tau(0.0))
            || !settings.corr.is_empty();
        let strength = match (family, stated, inherited) {
            (Family::Independent, ..) if is_dependent && settings.copula.is_none() => {
                refuse!(
                    "a strength of dependence needs a family: add --copula, such as --copula gaussian"
                )
            }
            (Family::Independent, ..) => {
                if is_dependent {
                    notes.push(
                        "the causes are independent, so the strength of dependence given is not used".to_owned()
                    );
                }
                Strength::Tau(0.0)
            }
            (_, Some(strength), _) => strength,
            (_, None, Some(model)) => Strength::Parameter(model.pair.parameter),
            (_, None, None) => {
                if settings.corr.is_empty() {
                    notes.push(
                        format!("no strength was given for the {family} copula, so tau is 0; set it with --tau")
                    );
                }
                Strength::Tau(0.0)
            }
        };
        if settings.df.is_some() && family != Family::T {
            notes.push(format!("df is for the t copula only, and is not used by {family}"));
        }
        let pair = Pair::new(
            family,
            strength,
            settings.df.or(inherited.map(|model| model.pair.df)).unwrap_or(DEFAULT_DF),
        )?;
        let outside = names::find_all("cause", &settings.independent, causes)?;
        let members = (0..causes.len())
            .filter(|j| {
                !outside.contains(j) && inherited.is_none_or(|model| model.members.contains(j))
            })
            .collect();
        let mut dependence = Self { pair, members, matrix: None };
        if family != Family::Independent && dependence.members.len() < 2 {
            notes.push(format!(
                "the {family} copula has fewer than two causes to join, so it changes nothing"
            ));
        }
        if own.is_some_and(|model| {
            (model.pair.family, model.pair.parameter) != (family, pair.parameter)
        }) {
            notes.push("the copula differs from the model's own: its crude mortality is kept, and only shocks feel the change; --population chooses another model".to_owned());
        }
        if family != Family::Independent {
            dependence.matrix = dependence.correlations(settings, causes, notes)?;
        }
        dependence.copula()?;
        Ok(dependence)
    }

    fn correlations(
        &self,
        settings: &DependenceSettings,
        causes: &[String],
        notes: &mut Vec<String>,
    ) -> Result<Option<Correlations>> {
        let family = self.pair.family;
        if let Some(first) = settings.corr.first().filter(|_| !family.is_elliptical()) {
            refuse!(
                "--corr {first}: the {family} copula has one strength for all pairs: use --tau, or choose gaussian or t"
            );
        }
        if !family.is_elliptical() || self.members.len() > crate::engine::copula::MAX_ELLIPTICAL {
            return Ok(None);
        }
        let mut matrix = Correlations::equal(self.members.len(), self.pair.parameter);
        let mut given = Vec::new();
        for text in &settings.corr {
            let (i, j, rho) = self
                .correlation(text, causes)
                .map_err(|error| ErrorKind::Usage.error(format!("--corr {text}: {error}")))?;
            if given.contains(&(i.min(j), i.max(j))) && matrix.get(i, j) != rho {
                refuse!(
                    "--corr {text}: this pair is already {}: give each pair once",
                    matrix.get(i, j)
                );
            }
            given.push((i.min(j), i.max(j)));
            matrix.set(i, j, rho);
        }
        if self.members.len() < 2 || matrix.is_positive_definite() {
            return Ok(Some(matrix).filter(|_| !given.is_empty()));
        }
        let nearest = matrix.nearest_valid();
        if !settings.nearest_corr {
            let mut moved: Vec<(f64, String)> = matrix
                .pairs()
                .map(|(i, j)| (nearest.get(i, j) - matrix.get(i, j)).abs())
                .zip(self.flags(&nearest, causes))
                .collect();
            moved.sort_by(|a, b| b.0.total_cmp(&a.0));
            moved.retain(|(_, flag)| !flag.ends_with(&format!("={}", self.pair.parameter)));
            let invalid = InvalidMatrix {
                smallest_eigenvalue: matrix.smallest_eigenvalue(),
                nearest: moved.into_iter().map(|entry| entry.1).collect(),
            };
            return Err(ErrorKind::Usage.with(invalid));
        }
        let moved = matrix
            .pairs()
            .map(|(i, j)| (matrix.get(i, j) - nearest.get(i, j)).abs())
            .fold(0.0, f64::max);
        notes.push(format!("the correlations were not positive definite, so the nearest valid ones are used; the largest change is {moved:.3}"));
        Ok(Some(nearest))
    }

    /// Reads `A:B=X` as two positions among the members and their correlation.
    pub fn correlation(&self, text: &str, causes: &[String]) -> Result<(usize, usize, f64)> {
        let (pair, value) = assignment(text, "cancer:other=0.3")?;
        let Some((a, b)) = pair.split_once(':') else {
            refuse!("name two causes, such as cancer:other=0.3")
        };
        let position = |name: &str| {
            let cause = names::find("cause", name, causes)?;
            self.members.iter().position(|&member| member == cause).ok_or_else(|| {
                anyhow::anyhow!(
                    "'{name}' is outside the copula: drop this pair, or its --independent"
                )
            })
        };
        let i = position(a)?;
        let j = position(b)?;
        let rho = number(value)?;
        let crate::engine::numeric::Limits { least, most } = self.pair.family.parameter_range();
        if i == j || !(least..=most).contains(&rho) {
            refuse!(
                "{rho} is out of range, or the causes are the same: give two different causes a correlation from {least} to {most}"
            );
        }
        Ok((i, j, rho))
    }

    /// A matrix over the members as values of `--corr`.
    pub fn flags(&self, matrix: &Correlations, causes: &[String]) -> Vec<String> {
        matrix
            .pairs()
            .map(|(i, j)| {
                format!(
                    "{}:{}={}",
                    causes[self.members[i]],
                    causes[self.members[j]],
                    matrix.get(i, j)
                )
            })
            .collect()
    }

    pub fn copula(&self) -> Result<Copula> {
        Ok(match &self.matrix {
            Some(matrix) => Copula::elliptical(self.pair, matrix.clone())?,
            None => Copula::exchangeable(self.pair, self.members.len())?,
        })
    }

    /// The same members, all joined alike by another family or strength.
    pub fn with(&self, family: Family, tau: f64) -> Result<Self> {
        let changed = Self {
            pair: Pair::new(family, Strength::Tau(tau), self.pair.df)?,
            members: self.members.clone(),
            matrix: None,
        };
        changed.copula().map(|_| changed)
    }

    /// How the members at two positions are joined.
    pub fn between(&self, i: usize, j: usize) -> Pair {
        Pair {
            parameter: self.matrix.as_ref().map_or(self.pair.parameter, |matrix| matrix.get(i, j)),
            ..self.pair
        }
    }

    /// The pair that stands for all, unless the correlations differ.
    pub fn common(&self) -> Option<Pair> {
        self.matrix.as_ref().map_or(Some(self.pair), |matrix| {
            Some(Pair { parameter: matrix.common()?, ..self.pair })
        })
    }

    pub fn describe(&self, causes: &[String]) -> String {
        let Pair { family, df, .. } = self.pair;
        if family == Family::Independent {
            return family.to_string();
        }
        let mut parts = vec![if family == Family::T {
            format!("t with {} df", brief(df))
        } else {
            family.to_string()
        }];
        parts.push(match (self.common(), &self.matrix) {
            (None, Some(matrix)) => {
                let own = matrix
                    .pairs()
                    .zip(self.flags(matrix, causes))
                    .filter(|((i, j), _)| matrix.get(*i, *j) != self.pair.parameter);
                let own: Vec<String> = own.map(|entry| entry.1).collect();
                let rest = if own.len() < matrix.pairs().count() {
                    format!(", and {} for the other pairs", significant(self.pair.parameter, 5))
                } else {
                    String::new()
                };
                format!("correlations {}{rest}", names::list(&own, 21))
            }
            (pair, _) => pair
                .map(|pair| {
                    format!(
                        "tau {} (param {})",
                        significant(pair.kendall(), 4),
                        significant(pair.parameter, 5)
                    )
                })
                .unwrap_or_default(),
        });
        let outside: Vec<&String> =
            (0..causes.len()).filter(|j| !self.members.contains(j)).map(|j| &causes[j]).collect();
        if !outside.is_empty() {
            parts.push(format!("{} independent", names::list(&outside, 8)));
        }
        parts.join(", ")
    }
}
