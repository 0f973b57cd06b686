//! The copula that a scenario asks for, over the causes that the data have.

use std::sync::Arc;

use anyhow::{Context, Result};
use derive_more::Display;

use super::clusters::{Cluster, clusters};
use crate::data::NamedModel;
use crate::engine::copula::{
    Copula, Correlations, Family, MAX_ELLIPTICAL, Nest, Nested, Pair, Strength,
};
use crate::engine::curve::Curve;
use crate::engine::net::Net;
use crate::engine::numeric::Limits;
use crate::engine::parametric::Model;
use crate::engine::progress::Progress;
use crate::error::{ErrorKind, refuse};
use crate::names;
use crate::scenario::{
    AnySetting, ClusterChoice, Correlation, DependenceSettings, Name, OneOf, Scenario,
};
use crate::sorting;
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
    /// The correlations among the members, when they are not all alike.
    pub matrix: Option<Correlations>,
    pub clusters: Vec<Cluster>,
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
    let has_pairs = !settings.corr.is_empty() || !settings.cluster.is_empty();
    if family == Family::Independent {
        if settings.copula.is_none()
            && (stated.is_some_and(|strength| strength != NONE) || has_pairs)
        {
            refuse!(
                "a strength of dependence needs a family: add --copula, such as --copula frank"
            );
        }
        return Ok(NONE);
    }
    let known = stated.or(model.map(|model| Strength::Parameter(model.pair.parameter)));
    if known.is_none() && !has_pairs {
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
        let of_file = model.map(|named| &named.model);
        let family = settings.copula.or(of_file.map(|model| model.pair.family)).unwrap_or_default();
        let inherited = of_file.filter(|model| model.pair.family == family);
        let strength = strength(settings, family, inherited, notes)?;
        let df = settings.df.or(of_file.map(|model| model.pair.df)).unwrap_or(settings.df());
        let pair = Pair::new(family, strength, df)?;
        let outside = names::find_all("cause", &settings.independent, causes)?;
        let is_member = |j: &usize| {
            !outside.contains(j) && of_file.is_none_or(|model| model.members.contains(j))
        };
        let members: Vec<usize> = (0..causes.len()).filter(is_member).collect();
        let clusters = clusters(&settings.cluster, pair, &members, causes)?;
        let mut dependence = Self { pair, members, matrix: None, clusters };
        if of_file.is_some_and(|model| model.pair != pair || !dependence.clusters.is_empty()) {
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
            if applies {
                notes.extend(given.unused(which, why));
            }
        };
        let is_independent = self.pair.family == Family::Independent;
        let strengths = &OneOf::StrengthOfDependence.settings()[..];
        let members = self.members.len();
        let pairs = members * members.saturating_sub(1) / 2;
        let is_zero = settings.strength() == Some(Strength::Tau(0.0));
        note(!self.pair.family.has_df(), &[&Settings::DF], Why::NotT);
        note(!is_mended, &[&Settings::NEAREST_CORR], Why::ValidMatrix);
        note(is_independent && !is_zero, strengths, Why::Independent);
        note(is_independent, &[&Settings::CORR, &Settings::CLUSTER], Why::Independent);
        note(!is_independent && self.clusters.is_empty(), &[&Settings::CLUSTER], Why::SameTau);
        note(
            self.clusters.iter().any(|cluster| cluster.positions.len() == members),
            strengths,
            Why::OneCluster,
        );
        note(is_independent, &[&Settings::INDEPENDENT], Why::Independent);
        note(
            !is_independent && pairs == 0,
            &[&[&Settings::COPULA as _], strengths].concat(),
            Why::NothingToJoin,
        );
        note(self.matrix.is_some() && settings.corr.len() >= pairs, strengths, Why::EveryPairGiven);
    }

    fn matrix(
        &self,
        settings: &DependenceSettings,
        causes: &[String],
        notes: &mut Warnings,
    ) -> Result<Option<Correlations>> {
        let family = self.pair.family;
        if let Some(first) = settings.corr.first()
            && !family.is_elliptical()
        {
            refuse!(
                "--corr {first}: the {family} copula has no correlations: use --tau and --cluster, or choose gaussian or t"
            );
        }
        if !family.is_elliptical() || self.members.len() > MAX_ELLIPTICAL {
            return Ok(None);
        }
        let mut matrix = Correlations::equal(self.members.len(), self.pair.parameter);
        for (i, j) in matrix.pairs() {
            matrix.set(i, j, self.between(i, j).parameter);
        }
        let mut given = Vec::new();
        for entry in &settings.corr {
            let [i, j] = self.place(entry, causes).with_context(|| format!("--corr {entry}"))?;
            if given.contains(&[i, j]) && matrix.get(i, j) != entry.rho {
                refuse!(
                    "--corr {entry}: this pair is already {}: give each pair once",
                    matrix.get(i, j)
                );
            }
            if self.cluster_of(i, j).is_some() {
                refuse!(
                    "--corr {entry}: this pair is in a cluster, which gives it a strength too: drop one of the two"
                );
            }
            given.push([i, j]);
            matrix.set(i, j, entry.rho);
        }
        if self.members.len() < 2 || matrix.is_positive_definite() {
            return Ok(if !given.is_empty() || !self.clusters.is_empty() {
                Some(matrix)
            } else {
                None
            });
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
        sorting::sort_by(&mut moved, |(a, _), (b, _)| b.total_cmp(a));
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
            None => {
                let alike = Copula::exchangeable(self.pair, self.members.len())?;
                let nested =
                    self.nested(|position| position).filter(|nested| !nested.nests.is_empty());
                nested.map_or(alike, Copula::Nested)
            }
        })
    }

    /// The copula if it is Archimedean, with each member at the `place` of its position.
    pub fn nested(&self, place: impl Fn(usize) -> usize) -> Option<Nested> {
        if self.matrix.is_some() {
            return None;
        }
        let outer = self.pair.generator()?;
        let nest = |cluster: &Cluster| {
            Some(Nest {
                generator: cluster.pair.generator()?,
                members: cluster.positions.iter().map(|&position| place(position)).collect(),
            })
        };
        let nests = self.clusters.iter().map(nest).collect::<Option<_>>()?;
        Some(Nested::new(outer, nests, (0..self.members.len()).map(&place)))
    }

    fn cluster_of(&self, i: usize, j: usize) -> Option<&Cluster> {
        self.clusters
            .iter()
            .find(|cluster| cluster.positions.contains(&i) && cluster.positions.contains(&j))
    }

    /// As their flags would give them.
    pub fn cluster_choices(&self, causes: &[String]) -> Vec<ClusterChoice> {
        self.clusters.iter().map(|cluster| cluster.choice(&self.members, causes)).collect()
    }

    /// Whether one tau, and one for each cluster, say everything.
    pub fn is_by_taus(&self) -> bool {
        let expected = |i: usize, j: usize| {
            self.cluster_of(i, j).map_or(self.pair, |cluster| cluster.pair).parameter
        };
        self.matrix
            .iter()
            .all(|matrix| matrix.pairs().all(|(i, j)| matrix.get(i, j) == expected(i, j)))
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
            clusters: Vec::new(),
        };
        changed.copula().map(|_| changed)
    }

    /// How the members at two positions are joined.
    pub fn between(&self, i: usize, j: usize) -> Pair {
        match &self.matrix {
            Some(matrix) => Pair { parameter: matrix.get(i, j), ..self.pair },
            None => self.cluster_of(i, j).map_or(self.pair, |cluster| cluster.pair),
        }
    }

    /// The pair that stands for all, unless the correlations differ.
    pub fn common(&self) -> Option<Pair> {
        match (&self.matrix, &self.clusters[..]) {
            (Some(matrix), _) => Some(Pair { parameter: matrix.common()?, ..self.pair }),
            (None, []) => Some(self.pair),
            (None, [first, ..]) => {
                (first.positions.len() == self.members.len()).then_some(first.pair)
            }
        }
    }

    /// Whether no cause depends on another.
    pub fn is_independence(&self) -> bool {
        self.members.len() < 2 || self.common().is_some_and(Pair::is_independence)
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
        } else if self.is_by_taus() {
            let clusters = names::list(&self.cluster_choices(causes), usize::MAX);
            text += &format!(
                ", clusters {clusters}, and tau {} for the other pairs",
                significant(self.pair.kendall(), 4)
            );
        } else if let Some(matrix) = &self.matrix {
            let mut apart = self.entries(matrix, causes);
            apart.retain(|entry| entry.rho != parameter);
            text += &format!(", correlations {}", names::list(&apart, MOST_PAIRS_LISTED));
            if apart.len() < matrix.pairs().count() {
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
