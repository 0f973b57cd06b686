//! The copula that a scenario asks for, over the causes that the data have.

use std::sync::Arc;

use anyhow::{Context, Result};
use derive_more::Display;

use crate::data::NamedModel;
use crate::engine::copula::{Copula, Correlations, Family, MAX_ELLIPTICAL, Pair, Strength};
use crate::engine::curve::Curve;
use crate::engine::net::Net;
use crate::engine::numeric::Limits;
use crate::engine::parametric::Model;
use crate::engine::progress::Progress;
use crate::error::{ErrorKind, refuse};
use crate::names;
use crate::scenario::{AnySetting, Correlation, DependenceSettings, Name, Scenario};
use crate::text::{brief, significant};
use crate::warning::{Caveat, Warning, Warnings, Why};

/// Every pair among seven causes.
const MOST_PAIRS_LISTED: usize = 21;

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
#[derive(Debug, Display)]
#[display(
    "the correlation matrix is not positive definite (its smallest eigenvalue is \
     {smallest_eigenvalue:.4}): weaken the correlations, or accept the nearest valid matrix with \
     --nearest-corr, which has {}",
    names::list(nearest, MOST_PAIRS_LISTED)
)]
pub struct InvalidMatrix {
    smallest_eigenvalue: f64,
    /// The pairs that differ from the common strength, the most changed first.
    pub nearest: Vec<Correlation>,
}

impl std::error::Error for InvalidMatrix {}

/// The strength that the settings give `family`, or else that of a model of the same family.
fn strength(
    settings: &DependenceSettings,
    family: Family,
    model: Option<&Model>,
    notes: &mut Warnings,
) -> Result<Strength> {
    const NONE: Strength = Strength::Tau(0.0);
    let stated = settings.strength();
    if family == Family::Independent {
        if settings.copula.is_none()
            && (stated.is_some_and(|strength| strength != NONE) || !settings.corr.is_empty())
        {
            refuse!(
                "a strength of dependence needs a family: add --copula, such as --copula gaussian"
            );
        }
        return Ok(NONE);
    }
    let known = stated.or(model.map(|model| Strength::Parameter(model.pair.parameter)));
    if known.is_none() && settings.corr.is_empty() {
        notes.push(Caveat::NoStrength(family));
    }
    Ok(known.unwrap_or(NONE))
}

impl Dependence {
    /// A parametric `model` brings its own copula, for whatever the settings leave unsaid.
    pub fn new(
        settings: &DependenceSettings,
        causes: &[String],
        model: Option<&NamedModel>,
        notes: &mut Warnings,
    ) -> Result<Self> {
        let own = model.map(|named| &named.model);
        let family = settings.copula.or(own.map(|model| model.pair.family)).unwrap_or_default();
        let inherited = own.filter(|model| model.pair.family == family);
        let strength = strength(settings, family, inherited, notes)?;
        let df = settings.df.or(own.map(|model| model.pair.df)).unwrap_or(settings.df());
        let pair = Pair::new(family, strength, df)?;
        let outside = names::find_all("cause", &settings.independent, causes)?;
        let is_member =
            |j: &usize| !outside.contains(j) && own.is_none_or(|model| model.members.contains(j));
        let members = (0..causes.len()).filter(is_member).collect();
        let mut dependence = Self { pair, members, matrix: None };
        if own.is_some_and(|model| model.pair != pair) {
            notes.push(Caveat::NotTheModelsCopula);
        }
        if family != Family::Independent {
            dependence.matrix = dependence.matrix(settings, causes, notes)?;
        }
        dependence.copula()?;
        dependence.note_unused(settings, notes);
        Ok(dependence)
    }

    fn note_unused(&self, settings: &DependenceSettings, notes: &mut Warnings) {
        type Settings = DependenceSettings;
        let is_mended = notes
            .iter()
            .any(|note| matches!(note, Warning::Caveat(Caveat::NearestCorrelations { .. })));
        let given = Scenario { dependence: settings.clone(), ..Scenario::default() };
        let mut note = |applies: bool, which: &[&dyn AnySetting], why: Why| {
            notes.extend(given.unused(which, why).filter(|_| applies));
        };
        let is_independent = self.pair.family == Family::Independent;
        let members = self.members.len();
        let pairs = members * members.saturating_sub(1) / 2;
        let is_zero = settings.strength() == Some(Strength::Tau(0.0));
        note(!self.pair.family.has_df(), &[&Settings::DF], Why::NotT);
        note(!is_mended, &[&Settings::NEAREST_CORR], Why::ValidMatrix);
        note(is_independent && !is_zero, Settings::STRENGTHS, Why::Independent);
        note(is_independent, &[&Settings::CORR], Why::Independent);
        note(is_independent, &[&Settings::INDEPENDENT], Why::Independent);
        note(
            !is_independent && pairs == 0,
            &[&[&Settings::COPULA as _], Settings::STRENGTHS].concat(),
            Why::NothingToJoin,
        );
        note(
            self.matrix.is_some() && settings.corr.len() >= pairs,
            Settings::STRENGTHS,
            Why::EveryPairGiven,
        );
    }

    fn matrix(
        &self,
        settings: &DependenceSettings,
        causes: &[String],
        notes: &mut Warnings,
    ) -> Result<Option<Correlations>> {
        let family = self.pair.family;
        if let Some(first) = settings.corr.first().filter(|_| !family.is_elliptical()) {
            refuse!(
                "--corr {first}: the {family} copula has one strength for all pairs: use --tau, \
                 or choose gaussian or t"
            );
        }
        if !family.is_elliptical() || self.members.len() > MAX_ELLIPTICAL {
            return Ok(None);
        }
        let mut matrix = Correlations::equal(self.members.len(), self.pair.parameter);
        let mut given = Vec::new();
        for entry in &settings.corr {
            let [i, j] = self.place(entry, causes).with_context(|| format!("--corr {entry}"))?;
            if given.contains(&[i, j]) && matrix.get(i, j) != entry.rho {
                refuse!(
                    "--corr {entry}: this pair is already {}: give each pair once",
                    matrix.get(i, j)
                );
            }
            given.push([i, j]);
            matrix.set(i, j, entry.rho);
        }
        if self.members.len() < 2 || matrix.is_positive_definite() {
            return Ok(Some(matrix).filter(|_| !given.is_empty()));
        }
        let nearest = matrix.nearest_valid();
        let changes = matrix.pairs().map(|(i, j)| (nearest.get(i, j) - matrix.get(i, j)).abs());
        if settings.nearest_corr {
            notes.push(Caveat::NearestCorrelations { moved: changes.fold(0.0, f64::max) });
            return Ok(Some(nearest));
        }
        let mut moved: Vec<(f64, Correlation)> =
            changes.zip(self.entries(&nearest, causes)).collect();
        moved.retain(|(_, entry)| entry.rho != self.pair.parameter);
        moved.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        Err(ErrorKind::Usage.with(InvalidMatrix {
            smallest_eigenvalue: matrix.smallest_eigenvalue(),
            nearest: moved.into_iter().map(|(_, entry)| entry).collect(),
        }))
    }

    /// The positions among the members of a correlation's two causes, the lower first.
    fn place(&self, entry: &Correlation, causes: &[String]) -> Result<[usize; 2]> {
        let position = |name: &Name| -> Result<usize> {
            let cause = names::find("cause", name.as_str(), causes)?;
            match self.members.iter().position(|&member| member == cause) {
                Some(position) => Ok(position),
                None => refuse!(
                    "'{}' is outside the copula: drop this pair, or its --independent",
                    name.as_str()
                ),
            }
        };
        let i = position(&entry.causes[0])?;
        let j = position(&entry.causes[1])?;
        let limits @ Limits { least, most } = self.pair.family.parameter_range();
        if i == j || !limits.contains(entry.rho) {
            refuse!(
                "{} is out of range, or the causes are the same: give two different causes a \
                 correlation from {least} to {most}",
                entry.rho
            );
        }
        Ok([i.min(j), i.max(j)])
    }

    /// A matrix over the members, pair by pair.
    pub fn entries(&self, matrix: &Correlations, causes: &[String]) -> Vec<Correlation> {
        let entry = |(i, j): (usize, usize)| Correlation {
            causes: [i, j].map(|position| Name::new(&causes[self.members[position]])),
            rho: matrix.get(i, j),
        };
        matrix.pairs().map(entry).collect()
    }

    pub fn copula(&self) -> Result<Copula> {
        Ok(match &self.matrix {
            Some(matrix) => Copula::elliptical(self.pair, matrix.clone())?,
            None => Copula::exchangeable(self.pair, self.members.len())?,
        })
    }

    /// The net survivals of a table, with room for new causes outside the copula.
    pub fn solve(&self, curve: &Arc<Curve>, new_causes: usize, progress: &Progress) -> Result<Net> {
        let widened = (new_causes > 0).then(|| Arc::new(curve.with_idle_causes(new_causes)));
        let curve = widened.unwrap_or_else(|| curve.clone());
        Ok(Net::solve(curve, self.copula()?, self.members.clone(), progress)?)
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

    /// The causes that stay outside the copula.
    pub fn outsiders<'a>(&self, causes: &'a [String]) -> Vec<&'a String> {
        (0..causes.len()).filter(|j| !self.members.contains(j)).map(|j| &causes[j]).collect()
    }

    pub fn describe(&self, causes: &[String]) -> String {
        let Pair { family, df, parameter } = self.pair;
        if family == Family::Independent {
            return family.to_string();
        }
        let mut text = family.to_string();
        if family.has_df() {
            text += &format!(" with {} df", brief(df));
        }
        if let Some(pair) = self.common() {
            let tau = significant(pair.kendall(), 4);
            text += &format!(", tau {tau} (param {})", significant(pair.parameter, 5));
        } else if let Some(matrix) = &self.matrix {
            let mut own = self.entries(matrix, causes);
            own.retain(|entry| entry.rho != parameter);
            text += &format!(", correlations {}", names::list(&own, MOST_PAIRS_LISTED));
            if own.len() < matrix.pairs().count() {
                text += &format!(", and {} for the other pairs", significant(parameter, 5));
            }
        }
        let outsiders = self.outsiders(causes);
        if !outsiders.is_empty() {
            text += &format!(", {} independent", names::list(&outsiders, 8));
        }
        text
    }
}
