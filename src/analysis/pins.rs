//! Other scenarios, set beside the one that is run.

use anyhow::Result;
use serde::Serialize;

use super::Reads;
use crate::engine::progress::Progress;
use crate::engine::value::{CohortFigures, Figures};
use crate::error::ErrorKind;
use crate::scenario::{Deferred, Pin};
use crate::study::{Assumptions, Cohort, WhatIf, Workspace};
use crate::warning::{Caveat, Warning, Warnings};

/// A scenario set beside another. One that cannot be run has no figures.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Pinned {
    /// `now`, or the pin's title, or else its letter.
    pub pin: String,
    /// Its copula and shocks, and its data and valuation where they differ.
    pub about: String,
    /// The figures under the shocks.
    pub scenario: Figures,
    /// Its figures less those of its own baseline.
    pub gain: Figures,
    /// The age of its `ex` and its annuity.
    pub age: Option<f64>,
    /// Its cohort figures, if it or any scenario beside it has a path or an improvement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cohort: Option<CohortFigures>,

    /// There are none if it could not be run.
    #[serde(skip)]
    pub(crate) assumptions: Option<Box<Assumptions>>,
    /// The share alive at each whole age.
    #[serde(skip)]
    pub(crate) alive: Vec<(f64, f64)>,
}

impl Pinned {
    fn of(pin: String, what_if: &WhatIf, cohort: Option<&Cohort>, beside: &Assumptions) -> Self {
        let pinned = &what_if.study.assumptions;
        let survival = cohort.map_or(&*what_if.curve, |cohort| &cohort.scenario).survival();
        let mut parts = Vec::new();
        if pinned.data() != beside.data() {
            parts.push(pinned.data());
        }
        let after_data = parts.len();
        let [data, theirs] = [pinned, beside].map(|each| &each.scenario.data);
        if (data.limit, data.closure()) != (theirs.limit, theirs.closure()) {
            parts.push(format!(
                "{} closure to age {}",
                data.closure(),
                what_if.curve.survival().limit()
            ));
        }
        if pinned.valuation != beside.valuation {
            parts.push(pinned.describe_valuation());
        }
        if pinned.valuation.age != beside.valuation.age {
            parts.push(format!(
                "its annuity is {}, not {}",
                pinned.annuity_name(),
                beside.annuity_name()
            ));
        }
        if pinned.improvement() != beside.improvement() {
            parts.push(
                pinned.improving.as_ref().map_or("no improvement".to_owned(), |improving| {
                    format!("mortality falls {}", improving.about)
                }),
            );
        }

        parts.splice(
            after_data..after_data,
            [pinned.dependence.describe(&pinned.origin.causes), pinned.shocks.describe()],
        );
        Self {
            pin,
            about: parts.join("; "),
            age: Some(pinned.valuation.age),
            scenario: what_if.scenario,
            gain: what_if.gain,
            cohort: cohort.map(|cohort| cohort.figures),
            assumptions: Some(Box::new(pinned.clone())),
            alive: (survival.first_age()..=survival.limit())
                .map(f64::from)
                .map(|age| (age, survival.at(age)))
                .collect(),
        }
    }
}

/// The scenario itself and then each pin, if there are any.
pub(super) fn pins(
    workspace: &Workspace,
    current: &WhatIf,
    warnings: &mut Warnings,
    progress: &Progress,
) -> Result<Vec<Pinned>> {
    let assumptions = &current.study.assumptions;
    let scenario = &assumptions.scenario;
    if scenario.run.pin.is_empty() {
        return Ok(Vec::new());
    }
    let run = |pin: &Deferred<Pin>| -> Result<WhatIf> {
        let Pin(flags) = pin.get()?;
        let mut notes = Warnings::default();
        let pinned = workspace.apply(flags, scenario, &mut notes)?;
        let mut what_if = workspace.what_if(&pinned, progress)?;
        what_if.warnings.extend(notes);
        what_if
            .warnings
            .extend(Reads::new(&pinned, &[]).what_if().improvement().unused(&flags.settings));
        // Only what the pin itself gives is its to answer for.
        let given = flags.settings.flags_given();
        let idle = what_if.study.assumptions.idle();
        what_if.warnings.extend(idle.into_iter().filter(|note| note.names_any(&given)));
        Ok(what_if)
    };
    let outcomes: Vec<Result<WhatIf>> = scenario.run.pin.iter().map(run).collect();
    let has_cohorts = outcomes.iter().flatten().chain([current]).any(|each| each.cohort.is_some());
    let row = |name: String, what_if: &WhatIf| {
        let cohort = has_cohorts.then(|| workspace.cohort(&what_if.study, progress)).transpose()?;
        anyhow::Ok(Pinned::of(name, what_if, cohort.as_deref(), assumptions))
    };
    let mut rows = vec![row("now".to_owned(), current)?];
    for (position, (pin, outcome)) in scenario.run.pin.iter().zip(outcomes).enumerate() {
        let name = Pin::name(pin, position);
        match outcome {
            Ok(what_if) => {
                let of_pin =
                    what_if.warnings.iter().filter(|warning| !current.warnings.contains(warning));
                warnings.extend(
                    of_pin.map(|warning| Warning::about(warning.clone(), format!("pin {name}"))),
                );
                rows.push(row(name, &what_if)?);
            }
            Err(error) if ErrorKind::of(&error) == ErrorKind::Cancelled => return Err(error),
            // One pin whose file has gone should not cost the rest.
            Err(error) => {
                warnings
                    .push(Caveat::PinFailed { pin: name.clone(), reason: format!("{error:#}") });
                let none = Figures::default();
                rows.push(Pinned {
                    pin: name,
                    about: pin.to_string(),
                    scenario: none,
                    gain: none,
                    age: None,
                    cohort: None,

                    assumptions: None,
                    alive: Vec::new(),
                });
            }
        }
    }
    Ok(rows)
}
