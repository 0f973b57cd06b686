//! How much of an answer rests on the dependence between causes.

use super::capitalised;
use super::outcome::Outcome;
use crate::analysis::OtherCopula;
use crate::engine::copula::Family;
use crate::study::Assumptions;
use crate::text::significant;

/// "the Frank copula".
pub fn family_in_words(family: Family) -> String {
    match family {
        Family::T => "the t copula".to_owned(),
        Family::Amh => "the AMH copula".to_owned(),
        _ => format!("the {} copula", capitalised(&family.to_string())),
    }
}

/// "the Frank copula at tau 0.15".
pub fn copula_in_words(family: Family, tau: f64) -> String {
    format!("{} at tau {}", family_in_words(family), significant(tau, 3))
}

/// What is assumed, as a clause that follows "this" or "each".
pub fn assumed(assumptions: &Assumptions) -> String {
    let dependence = &assumptions.dependence;
    if dependence.is_independence() {
        return "takes the causes to be independent".to_owned();
    }
    if assumptions.tau_varies {
        return format!(
            "allows for dependence between causes ({}, at the tau that gives it the saved ratio wanted)",
            family_in_words(dependence.pair.family)
        );
    }
    match dependence.common() {
        Some(pair) => {
            format!(
                "allows for dependence between causes ({})",
                copula_in_words(pair.family, pair.kendall())
            )
        }
        None => format!(
            "allows for dependence between causes ({}, with a strength for each pair)",
            family_in_words(dependence.pair.family)
        ),
    }
}

/// What is assumed, and then the clause `otherwise` about the answer under the `other` dependence.
pub fn with_other<T>(assumptions: &Assumptions, other: &OtherCopula<T>, otherwise: &str) -> String {
    let under = match other.copula {
        Family::Independent => "with independent causes".to_owned(),
        family => format!("with moderate dependence ({})", copula_in_words(family, other.tau)),
    };
    format!("This {}; {under} {otherwise}.", assumed(assumptions))
}

/// The sentence on tau for an answer with shocks. `outcome` is the main figure under the other dependence.
pub fn rests_on_tau<T>(
    assumptions: &Assumptions,
    other: Option<&OtherCopula<T>>,
    outcome: impl Fn(&T) -> Option<Outcome>,
) -> String {
    if let Some(other) = other
        && let Some(outcome) = outcome(&other.figures)
    {
        return with_other(
            assumptions,
            other,
            &format!("{} {}", outcome.subject, outcome.would_move()),
        );
    }
    if assumptions.origin.causes.len() < 2 {
        return "The data have one cause, so nothing rests on tau.".to_owned();
    }
    if !assumptions.shocks.as_given().any(|shock| shock.basis.is_net()) {
        return "The shocks act on observed rates, so nothing rests on tau.".to_owned();
    }
    format!("This {}.", assumed(assumptions))
}

/// Whether a finding says what the copula means for those saved. It does if any are saved through one.
pub fn tells_of_those_saved(assumptions: &Assumptions) -> bool {
    let saves = assumptions.shocks.as_given().any(|shock| shock.basis.is_net() && shock.reduces());
    saves && !assumptions.dependence.is_independence()
}

pub fn saved(assumptions: &Assumptions) -> Option<String> {
    assumptions
        .saved
        .as_ref()
        .filter(|_| tells_of_those_saved(assumptions))
        .map(ToString::to_string)
}
