//! The saved ratio that a copula implies, and the tau that a saved ratio implies.

use anyhow::Result;

use super::baseline::{Baseline, TableKey};
use super::cache::CacheKey;
use super::dependence::Dependence;
use super::solved::NetKey;
use crate::engine::copula::{Family, Strength};
use crate::engine::curve::Survival;
use crate::engine::net::Net;
use crate::engine::numeric::{Limits, root};
use crate::engine::progress::Progress;
use crate::engine::saved::saved_ratio;
use crate::error::{ErrorKind, refuse};
use crate::names;
use crate::scenario::{DependenceSettings, WantedRatio};
use crate::warning::Warnings;

/// The sizes of tau that are tried, on the way out from 0. The largest are slow to solve.
const STEPS: [f64; 7] = [0.1, 0.2, 0.35, 0.5, 0.7, 0.9, 1.0];

#[derive(Clone, PartialEq)]
pub(super) struct SavedKey {
    pub net: NetKey,
    pub causes: Vec<usize>,
}

impl CacheKey<(&Net, Option<&Survival>, &Progress)> for SavedKey {
    type Value = Option<f64>;

    fn make(
        &self,
        (net, known, progress): (&Net, Option<&Survival>, &Progress),
    ) -> Result<Option<f64>> {
        Ok(saved_ratio(net, &self.causes, known, progress)?)
    }
}

/// The key of the tau at which a table has the saved ratio that is wanted.
#[derive(Clone, PartialEq)]
pub(super) struct TauKey {
    pub table: TableKey,
    pub settings: DependenceSettings,
    pub wanted: WantedRatio,
}

impl TauKey {
    fn dependence(&self, baseline: &Baseline, tau: f64) -> Result<Dependence> {
        let mut settings = self.settings.clone();
        settings.set_strength(Strength::Tau(tau));
        Dependence::new(
            &settings,
            &baseline.origin.causes,
            baseline.model.as_ref(),
            &mut Warnings::default(),
        )
    }

    /// The values of tau that the family and any clusters allow.
    fn taus(&self, baseline: &Baseline) -> Result<(Family, Limits)> {
        let Dependence { pair, members, .. } = self.dependence(baseline, 0.0)?;
        if pair.family == Family::Independent && self.settings.copula.is_none() {
            refuse!("a saved ratio needs a family: add --copula, such as --copula frank");
        }
        let range = pair.family.tau_range(members.len()).rounded_inwards(4);
        let most =
            self.settings.cluster.iter().map(|cluster| cluster.tau).fold(range.most, f64::min);
        Ok((pair.family, Limits::new(range.least, most.max(range.least))))
    }
}

impl CacheKey<(&Baseline, &Progress)> for TauKey {
    type Value = f64;

    fn make(&self, (baseline, progress): (&Baseline, &Progress)) -> Result<f64> {
        let wanted = &self.wanted;
        let causes = names::find_all("cause", &wanted.causes, &baseline.origin.causes)?;
        let (family, taus) = self.taus(baseline)?;
        let ratio_at = |tau: f64| -> Result<f64> {
            let net = self.dependence(baseline, tau)?.solve(&baseline.curve, 0, progress)?;
            match saved_ratio(&net, &causes, None, progress)? {
                Some(ratio) => Ok(ratio),
                None => refuse!(
                    "--saved-ratio {wanted}: nobody would be saved, or no other cause is left to die of: name a cause that has deaths, in data that have others"
                ),
            }
        };
        let at_zero = ratio_at(0.0)?;
        if (at_zero - wanted.ratio).abs() < 1e-9 {
            return Ok(0.0);
        }
        let mut reached = Limits::new(at_zero, at_zero);
        let likely = (wanted.ratio - at_zero).signum();
        for direction in [likely, -likely] {
            let mut last = (0.0, at_zero);
            for step in STEPS {
                let tau = taus.clamp(direction * step);
                let ratio = match ratio_at(tau) {
                    Ok(ratio) => ratio,
                    Err(error) if ErrorKind::of(&error) == ErrorKind::Cancelled => {
                        return Err(error);
                    }
                    // The family's range ends sooner beside these correlations or on this table.
                    Err(_) => break,
                };
                if (last.1 - wanted.ratio) * (ratio - wanted.ratio) <= 0.0 {
                    let miss = |tau| ratio_at(tau).map_or(f64::NAN, |ratio| ratio - wanted.ratio);
                    let found = root::find(miss, last.0, tau, 1e-8);
                    progress.check()?;
                    if let Some(tau) = found {
                        return Ok(tau);
                    }
                }
                reached = Limits::new(reached.least.min(ratio), reached.most.max(ratio));
                last = (tau, ratio);
                if tau != direction * step {
                    break;
                }
            }
        }
        let Limits { least, most } = reached.rounded_inwards(2);
        refuse!(
            "--saved-ratio {wanted} is out of range: on this table the {family} copula gives ratios from {least:.2} to {most:.2}, so give one of those or choose another family"
        )
    }
}
