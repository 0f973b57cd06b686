//! What a user can do about each of the engine's errors.

use crate::engine::Error;
use crate::engine::logit::Formula;
use crate::engine::numeric::Limits;
use crate::error::{ErrorKind, Unsuitable};
use crate::names;

impl From<Error> for anyhow::Error {
    fn from(error: Error) -> Self {
        let message = match remedy(&error) {
            Some(remedy) => format!("{error}: {remedy}"),
            None => error.to_string(),
        };
        match error {
            Error::Cancelled => ErrorKind::Cancelled.error(message),
            Error::StrengthOutOfRange { .. }
            | Error::MoreThanTwoCauses { .. }
            | Error::NegativeAmongMany { .. }
            | Error::MatrixTooLarge { .. }
            | Error::NotPositiveDefinite { .. } => Unsuitable::error(message),
            Error::DfOutOfRange { .. }
            | Error::LimitBeforeTable { .. }
            | Error::UnknownTerm(_)
            | Error::TimeTimesTime(_) => ErrorKind::Usage.error(message),
            Error::Unsolved { .. } | Error::LawsNotEvaluable => ErrorKind::Unsolved.error(message),
            Error::NoDeaths
            | Error::OpenGroupUnknown { .. }
            | Error::LawParameter { .. }
            | Error::NobodySurvives => ErrorKind::Data.error(message),
        }
    }
}

fn remedy(error: &Error) -> Option<String> {
    let advice = match error {
        Error::Cancelled | Error::DfOutOfRange { .. } => return None,
        Error::StrengthOutOfRange { limits, .. } => {
            let Limits { least, most } = limits.rounded_inwards(5);
            &format!("give a value from {least} to {most}, or choose another family")
        }
        Error::MoreThanTwoCauses { .. } => {
            "pool the rest with --keep, name them with --independent, or choose another family"
        }
        Error::NegativeAmongMany { .. } => "pool the rest with --keep, or use gaussian or t",
        Error::MatrixTooLarge { .. } => {
            "pool some with --keep or --group, or choose an Archimedean family such as frank"
        }
        Error::NotPositiveDefinite { .. } => "weaken the correlations",
        Error::Unsolved { .. } => "weaken the dependence, or pool rare causes with --keep",
        Error::NoDeaths => "check the selection and the columns",
        Error::OpenGroupUnknown { .. } => "add younger ages, or an ax column",
        Error::LimitBeforeTable { .. } => "raise --limit",
        Error::LawParameter { .. } => "give a positive number",
        Error::NobodySurvives => "check the parameters",
        Error::LawsNotEvaluable => "choose other laws, or narrower ages with --ages",
        Error::UnknownTerm(name) => &names::suggest(name, &Formula::VARIABLES),
        Error::TimeTimesTime(_) => "add them as separate terms",
    };
    Some(advice.to_owned())
}
