//! Exposures that are published apart from the deaths.

use anyhow::Result;

use crate::data::{Base, Dataset, Observed};
use crate::error::refuse;
use crate::names;
use crate::warning::Repair;

/// Gives each table of deaths its exposures from another source, on the bands that the two share.
pub fn attach(data: &mut Dataset, exposures: &Dataset) -> Result<()> {
    let own = data.populations();
    let theirs = exposures.populations();
    let lone = own.len() <= 1 && theirs.len() <= 1;
    if let ([own], [theirs]) = (&own[..], &theirs[..])
        && own != theirs
    {
        data.notes.push(format!(
            "the deaths are for {own} and the exposures for {theirs}: check that these are the \
             same population"
        ));
    }
    let by_key: std::collections::BTreeMap<_, _> = exposures
        .strata
        .iter()
        .map(|stratum| {
            (
                (
                    stratum.key.population.as_ref().filter(|_| !lone),
                    stratum.key.year,
                    stratum.key.sex,
                ),
                stratum,
            )
        })
        .collect();
    for stratum in &mut data.strata {
        let Ok(table) = &mut stratum.table else { continue };
        let Base::Exposures { years, remedy } = &mut table.base else {
            refuse!(
                "--exposures goes with observed deaths, and the data are rates or a life table: \
                 drop it"
            );
        };
        let population = stratum.key.population.as_ref().filter(|_| !lone);
        let key = &stratum.key;
        let found = by_key.get(&(population, key.year, key.sex)).copied();
        let Some(Ok(source)) = found.map(|found| found.table.as_ref()) else {
            let held: Vec<i32> =
                by_key.keys().filter(|key| key.0 == population).filter_map(|key| key.1).collect();
            *remedy = match (
                found.and_then(|found| found.table.as_ref().err()),
                held.first().zip(held.last()),
            ) {
                (Some(fault), _) => format!("in the exposures file, {fault}"),
                (None, Some((first, last)))
                    if key.year.is_some_and(|year| !held.contains(&year)) =>
                {
                    format!(
                        "the exposures file has no such year (it covers {first} to {last}); give \
                         one that shares a year with the deaths"
                    )
                }
                _ => format!(
                    "the exposures file has no table for this population, sex and year (it has {})",
                    names::list(&exposures.strata.iter().map(|s| &s.key).collect::<Vec<_>>(), 3)
                ),
            };
            years.fill(None);
            continue;
        };
        let joined = Observed::common_bands([&*table, source].into_iter()).and_then(|bands| {
            Ok(Observed { base: source.merged(&bands)?.base, ..table.merged(&bands)? })
        });
        if let Some(joined) = joined.as_ref().ok().filter(|joined| joined.bands != table.bands) {
            stratum.notes.push(Repair::MergedToExposures(joined.bands[joined.bands.len() - 1]));
        }
        stratum.table = joined.map_err(|_| {
            "the deaths and the exposures do not cover the same ages: cut both files to the ages \
             they share"
                .to_owned()
        });
    }
    Ok(())
}
