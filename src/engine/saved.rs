//! How frail those are who would be saved from some causes.

use super::Result;
use super::curve::{Curve, Survival};
use super::net::Net;
use super::numeric::{Limits, mean_decay};
use super::progress::Progress;
use super::shock::{Basis, Shock};
use super::shocked::Shocked;

/// Frank's tau that the evidence in docs/tau.md points to.
pub const USUAL_TAU: f64 = 0.15;
/// The range of Frank's tau that the same evidence supports.
pub const SUPPORTED_TAUS: Limits = Limits::new(0.05, 0.25);

/// With fewer expected deaths than this for each life, the ratio would be rounding error.
const FEWEST_DEATHS: f64 = 1e-9;

/// The deaths of the saved from the other causes, over those that they would have at the baseline's
/// forces: `∫ (S* μ* - S μ) dt / ∫ (S* - S) μ dt`. `S*` is survival with `causes` eliminated from
/// birth, and `known` is that if it is at hand. There is none if nobody is saved, or no cause is left.
pub fn saved_ratio(
    net: &Net,
    causes: &[usize],
    known: Option<&Survival>,
    progress: &Progress,
) -> Result<Option<f64>> {
    let baseline = &net.curve;
    let is_other = |j: &usize| !causes.contains(j) && !baseline.is_exit(*j);
    let others = Vec::from_iter((0..baseline.causes()).filter(is_other));
    let months = baseline.survival().hazards().len();
    let force = |month: usize, causes: &[usize]| -> f64 {
        causes.iter().map(|&j| baseline.month(month)[j]).sum()
    };
    let has_deaths = |causes: &[usize]| (0..months).any(|month| force(month, causes) > 0.0);
    if !has_deaths(causes) || !has_deaths(&others) {
        return Ok(None);
    }
    if !causes.iter().any(|j| net.members.contains(j)) {
        return Ok(Some(1.0));
    }
    let shocks = Vec::from_iter(causes.iter().map(|&j| Shock::scale(Some(j), 0.0, Basis::Force)));
    let without = match known {
        // Exits are no deaths, so the survival alone does not say how many die.
        _ if !baseline.exits().is_empty() => Shocked::new(net, &shocks).curve(progress)?,
        Some(survival) => Curve::of_survival(survival.clone()),
        None => Curve::of_survival(Shocked::new(net, &shocks).survival(progress)?),
    };
    let mut found = 0.0;
    let mut expected = 0.0;
    for month in 0..months {
        let lived = |survival: &Survival| {
            survival.ln_at_month(month).exp() * mean_decay(survival.hazards()[month])
        };
        let before = lived(baseline.survival());
        let after = lived(without.survival());
        let usual = force(month, &others);
        found += after * without.of_deaths(without.month(month)) - before * usual;
        expected += (after - before) * usual;
    }
    Ok((expected > FEWEST_DEATHS).then(|| (found / expected).max(0.0)))
}
