//! The difference between two tables, split by age and by cause.

mod excess;

use std::sync::Arc;

use anyhow::{Context, Result};
pub use excess::{CauseExcess, ComparedDeaths, DifferenceIntervals, SideDeaths};
use serde::Serialize;

use super::{Analysis, Answer, ByName, Reads};
use crate::data::{ALL_CAUSES, OTHER};
use crate::engine::gain;
use crate::engine::progress::Progress;
use crate::engine::table::Band;
use crate::engine::value::{Figures, RETIREMENT};
use crate::error::refuse;
use crate::names;
use crate::scenario::{CompareSettings, CountSettings, Pin, Scenario, Section, ValuationSettings};
use crate::study::{Assumptions, WhatIf, Workspace};
use crate::warning::{Caveat, Warning, Warnings, Why};

const OTHER_SIDE: &str = "the other side";

/// The other side less this one.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// This side's figures, under any shocks that it has.
    pub first: Figures,
    /// The other side's.
    pub other: Figures,
    /// The other side's data and shocks, in words.
    pub with: String,
    /// The other side's figures less this one's.
    pub difference: Figures,
    /// Each cause's part of that.
    pub by_cause: Vec<CausePart>,
    /// Each band's part, on the bands that the two sides share.
    pub by_age: Vec<AgePart>,
    /// What tells the first side from the other, and the other from it, such as their years.
    pub names: [String; 2],
    /// Where both sides are counts over the same ages.
    pub deaths_a_year: Option<ComparedDeaths>,
    /// With `interval`, the sampling error in the differences.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<DifferenceIntervals>,
    /// Whether either side has a shock.
    #[serde(skip)]
    pub(crate) is_shocked: bool,
}

/// One cause's part of a difference, in years.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CausePart {
    /// The cause's name.
    pub cause: String,
    /// In life expectancy at birth.
    pub e0: Option<f64>,
    /// In life expectancy at 65.
    pub e65: Option<f64>,
}

/// One band's part of a difference, in years.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AgePart {
    /// The band of ages.
    pub age: Band,
    /// In life expectancy at birth.
    pub e0: Option<f64>,
    /// In life expectancy at 65.
    pub e65: Option<f64>,
    /// The part in e0 by cause, or in e65 where there is no e0.
    pub from: ByName,
}

/// The causes that both sides have, then one for all the rest, and the place there of each side's.
fn shared_causes(sides: [&[String]; 2], warnings: &mut Warnings) -> (Vec<String>, [Vec<usize>; 2]) {
    let is_shared = |name: &&String| sides.iter().all(|side| names::position(name, side).is_some());
    let mut causes: Vec<String> = sides[0].iter().filter(is_shared).cloned().collect();
    let lone: Vec<String> = sides.concat().into_iter().filter(|name| !is_shared(&name)).collect();
    let mut rest = 0;
    if !lone.is_empty() {
        let name = if causes.is_empty() { ALL_CAUSES } else { OTHER };
        rest = names::position(name, &causes).unwrap_or(causes.len());
        causes.extend((rest == causes.len()).then(|| name.to_owned()));
        let named: Vec<String> =
            lone.into_iter().filter(|name| name != OTHER && name != ALL_CAUSES).collect();
        warnings.extend((!named.is_empty()).then_some(Caveat::CausesPooled(named)));
    }
    let places = sides.map(|side| {
        side.iter().map(|name| names::position(name, &causes).unwrap_or(rest)).collect()
    });
    (causes, places)
}

/// The bands whose edges both sides have, from the later first age. The last is open.
fn shared_bands(sides: [&WhatIf; 2]) -> Vec<Band> {
    let [ours, theirs] = sides.map(|side| {
        side.study.baseline.bands().iter().map(|band| band.start).collect::<Vec<u32>>()
    });
    let first = ours[0].max(theirs[0]);
    let starts: Vec<u32> = [first]
        .into_iter()
        .chain(ours.into_iter().filter(|start| *start > first && theirs.contains(start)))
        .collect();
    (0..starts.len()).map(|i| Band { start: starts[i], end: starts.get(i + 1).copied() }).collect()
}

/// What only one side has, of its data's name, its selection and its assumptions.
fn side_names(sides: [&WhatIf; 2]) -> [String; 2] {
    let phrases = sides.map(|side| {
        let Assumptions { scenario, origin, shocks, .. } = &side.study.assumptions;
        let mut phrases = vec![scenario.source_name().to_owned()];
        phrases.extend(origin.selected.coverage.phrases("both sexes"));
        phrases.extend(origin.selected.modelled.map(|(model, year)| format!("{model} for {year}")));
        phrases.push(shocks.describe());
        phrases
    });
    let names = [0, 1].map(|i| {
        let apart = phrases[i].iter().filter(|phrase| !phrases[1 - i].contains(phrase));
        let mut apart = Vec::from_iter(apart.cloned());
        // A shock that both have tells neither apart, but neither is then the table as observed.
        let has_same_shocks =
            phrases[0].last() == phrases[1].last() && !sides[i].study.assumptions.shocks.is_empty();
        apart.extend((has_same_shocks && !apart.is_empty()).then(|| "shocked".to_owned()));
        apart.join(", ")
    });
    if names.iter().any(String::is_empty) {
        ["first".to_owned(), "other".to_owned()]
    } else {
        names
    }
}

/// Both sides under their shocks, with what is to be said of them.
fn sides(
    workspace: &Workspace,
    scenario: &Scenario,
    progress: &Progress,
) -> Result<([WhatIf; 2], Warnings)> {
    let mut notes = Warnings::default();
    let mut asked =
        workspace.other_side(scenario, &scenario.compare, &mut notes).context(OTHER_SIDE)?;
    asked.counts.clone_from(&scenario.counts);
    if let Some(with) = &scenario.compare.with {
        let Pin(flags) = with.get()?;
        notes.extend(Reads::new(&asked, &[]).what_if().unused(&flags.settings));
        notes.extend(flags.settings.unused(ValuationSettings::SECTION.settings, Why::ValuedAlike));
    }
    let solve = |side: &Scenario, other: &Scenario| {
        let mut alike = workspace.divided_like(side, &other.data)?;
        if side.source() == other.source() {
            alike = workspace.with_every_cause(&alike)?;
        }
        workspace.what_if(&alike, progress)
    };
    let first = solve(scenario, &asked)?;
    let other = solve(&asked, scenario).context(OTHER_SIDE)?;
    notes
        .extend(other.warnings.iter().filter(|warning| !first.warnings.contains(warning)).cloned());
    let idle = first.study.assumptions.idle();
    let theirs = other.study.assumptions.idle();
    if asked.dependence != scenario.dependence {
        notes.extend(theirs.iter().filter(|note| !idle.contains(note)).cloned());
    }
    let mut warnings = first.warnings.clone();
    warnings.extend(notes.iter().map(|note| Warning::about(note.clone(), OTHER_SIDE)));
    warnings.extend(
        idle.into_iter().filter(|note| theirs.contains(note) || other.study.shocks().is_empty()),
    );
    if [&first, &other].iter().any(|side| side.study.assumptions.shocks.has_paths()) {
        warnings.push(Caveat::PathInPeriod(scenario.valuation.age()));
    }
    let [ours, theirs] = [&first, &other].map(|side| {
        let shares = side.study.net.curve.probabilities(0.0, f64::INFINITY);
        Vec::from_iter(side.study.assumptions.origin.causes.iter().zip(shares))
    });
    let is_lone = |(cause, share): &&(&String, f64)| {
        theirs.iter().any(|(name, other)| name == cause && (*share == 0.0) != (*other == 0.0))
    };
    let lone = Vec::from_iter(ours.iter().filter(is_lone).map(|(cause, _)| (*cause).clone()));
    warnings.extend((!lone.is_empty()).then_some(Caveat::DeathsOnOneSide(lone)));
    Ok(([first, other], warnings))
}

impl Analysis for Difference {
    const SECTIONS: &[&Section] = &[&CompareSettings::SECTION, &CountSettings::SECTION];

    fn read(reads: &mut Reads<'_>) {
        reads.what_if();
        if let Some(with) = &reads.scenario.compare.with {
            reads.pin(with);
        }
    }

    fn compute(
        workspace: &Workspace,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Answer<Self>> {
        if (CompareSettings { interval: false, ..scenario.compare.clone() })
            == CompareSettings::default()
        {
            refuse!(
                "there is nothing to compare with: give --with FILE, --with '--sex male', or \
         --with-population, --with-sex or --with-years"
            );
        }
        let ([first, other], mut warnings) = sides(workspace, scenario, progress)?;
        let (causes, places) =
            shared_causes([first.study.causes(), other.study.causes()], &mut warnings);
        let bands = shared_bands([&first, &other]);
        let sides = [(&*first.curve, &places[0][..]), (&*other.curve, &places[1][..])];
        let [at_birth, at_65] = [0, RETIREMENT as u32].map(|age| {
            let is_founded = [&first, &other]
                .iter()
                .all(|side| side.study.assumptions.valuation.is_founded_at(age.into()));
            gain::difference(sides, causes.len(), age, &bands).filter(|_| is_founded)
        });
        let Some(leading) = at_birth.as_ref().or(at_65.as_ref()) else {
            refuse!(
                "the two sides share neither age 0 nor age 65, or their data end too young for an \
                 expectancy: give tables that both run from one of those ages to old age"
            );
        };
        let both = |part: &dyn Fn(&Vec<Vec<f64>>) -> f64| {
            [&at_birth, &at_65].map(|parts| parts.as_ref().map(part))
        };
        let of_cause = |(j, cause): (usize, &String)| {
            let [e0, e65] = both(&|parts| parts.iter().map(|band| band[j]).sum());
            CausePart { cause: cause.clone(), e0, e65 }
        };
        let names: Arc<[String]> = causes.as_slice().into();
        let of_band = |(x, &age): (usize, &Band)| {
            let [e0, e65] = both(&|parts| parts[x].iter().sum());
            AgePart { age, e0, e65, from: ByName::new(&names, leading[x].clone()) }
        };
        let theirs = &other.study.assumptions;
        let mut with = theirs.data();
        if !theirs.shocks.is_empty() || !first.study.shocks().is_empty() {
            with += &format!(
                "; {}; {}",
                theirs.dependence.describe(&theirs.origin.causes),
                theirs.shocks.describe()
            );
        }
        let pair = excess::Pair { sides: [&first, &other], causes: &causes, places: &places };
        let deaths_a_year = pair.deaths(progress)?;
        let mut interval = None;
        if scenario.compare.interval {
            interval = pair.intervals(deaths_a_year.as_ref(), &mut warnings, progress)?;
        }
        if deaths_a_year.is_none() {
            warnings.extend(scenario.unused(&[&CountSettings::STANDARD], Why::UnlikeCounts));
        }
        let result = Self {
            names: side_names([&first, &other]),
            is_shocked: [&first, &other]
                .iter()
                .any(|side| !side.study.assumptions.shocks.is_empty()),
            deaths_a_year,
            interval,
            first: first.scenario,
            other: other.scenario,
            with,
            difference: other.scenario.gain_over(first.scenario),
            by_cause: causes.iter().enumerate().map(of_cause).collect(),
            by_age: bands.iter().enumerate().map(of_band).collect(),
        };
        Ok(Answer::new(first.study.assumptions, warnings, result))
    }
}
