//! What to warn of beside a book's values.

use anyhow::Result;

use crate::analysis::ratio;
use crate::data::Sex;
use crate::engine::book::{self, MOST_DIRECT, Policy, Route};
use crate::engine::life::{Entrant, LifePath};
use crate::engine::progress::Progress;
use crate::input::SEXES;
use crate::scenario::{BookSettings, DataSettings, Scenario, presets};
use crate::study::{CAPITAL_PRESETS, Portfolio, Segment, SexUse, Workspace, absurdity, cut_short};
use crate::warning::{BookNote, Warning, Warnings, Why};

/// So many policies across the ages are valued again at their own, to check the grid.
const CHECKED: usize = 6;

/// The worst gap between the grid's `values` and those at the policies' own ages, as a share of
/// their benefits or premiums. The sample has the shortest term too, which is the hardest.
pub fn grid_check(portfolio: &Portfolio, values: &[f64], progress: &Progress) -> Result<f64> {
    let whole = &portfolio.policies.book;
    let mut ranks: Vec<usize> =
        (0..CHECKED).map(|i| i * (values.len() - 1) / (CHECKED - 1)).collect();
    ranks.extend(
        (0..values.len())
            .min_by(|&a, &b| whole.policies[a].term.total_cmp(&whole.policies[b].term)),
    );
    let mut sample = whole.select(&Vec::from_iter(ranks.iter().flat_map(|&rank| [rank; 2])));
    for pair in sample.policies.chunks_mut(2) {
        pair[1].premium = 0.0;
    }
    let exact = book::value(&sample, &portfolio.shocked(), Route::Direct, progress)?.values;
    let mut worst = 0.0_f64;
    for (rank, pair) in ranks.into_iter().zip(exact.chunks(2)) {
        let [value, benefits] = [pair[0], pair[1]];
        worst = worst.max(
            ratio((values[rank] - value).abs(), benefits.max(benefits - value)).unwrap_or(0.0),
        );
    }
    Ok(worst)
}

/// A table's warnings, whether the shocks leave its youngest member little life, and whether the
/// youngest that is covered to its end outlives it.
fn segment_warnings(portfolio: &Portfolio, segment: usize) -> Result<Warnings> {
    let Segment { study, has_select_rates, .. } = &portfolio.segments[segment];
    let shocks = &study.assumptions.shocks.planned;
    let table = study.net.curve.survival();
    let mut warnings = study.warnings_at_all_ages();
    warnings.extend(study.baseline.few_deaths());
    if !has_select_rates && portfolio.members(segment).any(|policy| policy.duration.is_some()) {
        warnings.push(BookNote::NoSelectRates(study.assumptions.data()));
    }
    if let Some(rates) = portfolio.table(segment, &[]).life.select {
        let entry_age = |policy: &Policy| {
            let since = u32::from(policy.duration?);
            (policy.age as u32)
                .checked_sub(since)
                .filter(|&age| since < rates.period() && !rates.has_entry_at(age))
        };
        let ages =
            std::collections::BTreeSet::from_iter(portfolio.members(segment).filter_map(entry_age));
        warnings
            .extend((!ages.is_empty()).then(|| BookNote::NotSelect(ages.into_iter().collect())));
    }
    if let Some(&Policy { age, .. }) =
        portfolio.members(segment).next().filter(|_| !shocks.is_empty())
    {
        let unimproved = LifePath { improvement: None, ..study.life() };
        warnings.extend(absurdity(table, &unimproved.survival(age, &Progress::default())?, &[age]));
    }
    let limit = f64::from(table.limit());
    let Some(youngest) =
        portfolio.members(segment).find(|policy| policy.age + policy.cover().end >= limit)
    else {
        return Ok(warnings);
    };
    warnings.extend(study.extrapolation());
    if shocks.is_empty() && study.assumptions.improving.is_none() && study.baseline.has_own_end() {
        return Ok(warnings);
    }
    for (what, shocks) in [("the scenario", &shocks[..]), ("the baseline", &[])] {
        let curve = portfolio.table(segment, shocks).curve(Entrant::aged(youngest.age))?;
        if let Some(note) =
            cut_short(&format!("{what}, of those now aged {},", youngest.age), curve.survival())
        {
            warnings.push(note);
            break;
        }
    }
    Ok(warnings)
}

/// Whether the lives have the tables of their own sexes.
fn sex_warnings(scenario: &Scenario, portfolio: &Portfolio) -> Warnings {
    let mut warnings = Warnings::default();
    let Portfolio { policies, segments, sex_use, .. } = portfolio;
    if *sex_use == SexUse::Causes
        && segments.iter().filter(|segment| segment.sex.is_some()).count() > 1
    {
        warnings.push(BookNote::OneBase);
    }
    if *sex_use != SexUse::Nothing && scenario.dependence.saved_ratio.is_some() {
        warnings.push(BookNote::OneTau);
    }
    let Some(position) = segments.iter().position(|segment| segment.sex.is_none()) else {
        if scenario.dependence.saved_ratio.is_none() {
            warnings.extend(scenario.unused(&[&DataSettings::SEX], Why::OwnSex));
        }
        return warnings;
    };
    let assumptions = &segments[position].study.assumptions;
    let is_of_other_sex = |policy: &Policy| {
        let classes = [policy.class].into_iter().chain(policy.spouse.map(|spouse| spouse.class));
        classes
            .filter_map(|class| SEXES[usize::from(class.0)])
            .any(|sex| Some(sex) != assumptions.origin.sex)
    };
    if *sex_use != SexUse::Nothing {
        warnings.push(BookNote::NoSex {
            count: portfolio.members(position).count(),
            table: assumptions.data(),
        });
    } else if policies.book.policies.iter().any(is_of_other_sex) {
        warnings.push(BookNote::OneTable(assumptions.data()));
    }
    warnings
}

pub fn warnings(
    workspace: &Workspace,
    scenario: &Scenario,
    portfolio: &Portfolio,
) -> Result<Warnings> {
    let Portfolio { policies, segments, assumptions, .. } = portfolio;
    let mut warnings = Warnings::default();
    let by_segment: Vec<Warnings> = (0..segments.len())
        .map(|segment| segment_warnings(portfolio, segment))
        .collect::<Result<_>>()?;
    for (segment, notes) in segments.iter().zip(&by_segment) {
        for note in notes.iter().cloned() {
            let is_shared = by_segment.iter().all(|others| others.contains(&note));
            warnings.push(if is_shared {
                note
            } else {
                note.about(segment.sex.unwrap_or(Sex::Total))
            });
        }
    }
    warnings.extend(
        policies.notes.iter().map(|note| Warning::File(note.clone()).about("the policies")),
    );
    warnings.extend(
        (!policies.shared_ids.is_empty()).then_some(BookNote::SharedIds(policies.shared_ids.len())),
    );
    warnings.extend(assumptions.idle_defaults());
    warnings.extend(assumptions.idle_copula(&assumptions.shocks.by_age()));
    warnings.extend(assumptions.frozen_year());
    warnings.extend(sex_warnings(scenario, portfolio));
    if !policies.has_marks {
        warnings.extend(scenario.unused(&[&BookSettings::POLICIES_DECIMAL], Why::NotInFile));
    }
    if policies.labels.len() <= MOST_DIRECT {
        warnings.extend(scenario.unused(&[&BookSettings::EXACT], Why::SmallBook));
    }
    let standard = presets::built_in()?;
    for preset in workspace.presets(scenario, &mut Warnings::default())? {
        if CAPITAL_PRESETS.contains(&preset.name.as_str()) && !standard.contains(&preset) {
            warnings.push(BookNote::StandardShock(preset.name));
        }
    }
    Ok(warnings)
}
