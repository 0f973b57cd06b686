//! Whether death rates, in the unit that a file's words give them, are like any that people have.

use super::ledger::SaidUnit;
use crate::data::{Base, Dataset, Observed};
use crate::text::significant;

/// Adult mortality is near Gompertz's law with these, to within a factor that is far less than the
/// 100 or more of a wrong unit.
const FORCE_AT_BIRTH: f64 = 5e-5;
const SLOPE: f64 = 0.09;
const ADULT_AGES: std::ops::RangeInclusive<f64> = 30.0..=95.0;

/// From newly selected insured lives to the disabled, or a population of the eighteenth century.
const HUMAN: std::ops::RangeInclusive<f64> = 0.04..=60.0;

/// The geometric mean of a table's adult death rates over that law's.
fn level(table: &Observed) -> Option<f64> {
    let deaths: Vec<f64> = table.deaths.iter().map(|band| band.iter().sum()).collect();
    let mut logs = Vec::new();
    for (i, band) in table.bands.iter().enumerate() {
        let rate = match &table.base {
            Base::Exposures { years, .. } => years[i].map(|years| deaths[i] / years),
            Base::Rates => Some(deaths[i]),
            Base::Cohort { survivors } => {
                let later = survivors + deaths[i + 1..].iter().sum::<f64>();
                band.width().map(|width| (deaths[i] / later).ln_1p() / width)
            }
        };
        let middle = f64::from(band.start) + band.width().unwrap_or(10.0) / 2.0;
        if let Some(rate) = rate.filter(|rate| rate.is_normal() && ADULT_AGES.contains(&middle)) {
            logs.push((rate / FORCE_AT_BIRTH).ln() - SLOPE * middle);
        }
    }
    (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
}

/// The doubt, if most tables are too deadly in that unit, or are like people's only without it.
pub fn doubt(data: &Dataset, unit: &SaidUnit) -> Option<String> {
    let tables = data.strata.iter().filter_map(|stratum| stratum.table.as_ref().ok());
    let mut levels: Vec<f64> = tables.filter_map(level).collect();
    crate::sorting::sort_by(&mut levels, f64::total_cmp);
    let level = *levels.get(levels.len() / 2).filter(|_| !data.is_service_table)?;
    let is_contradicted =
        level > *HUMAN.end() || level < *HUMAN.start() && HUMAN.contains(&(level / unit.factor));
    is_contradicted.then(|| {
        format!(
            "read as '{}' says, adults die at {} times the usual rates, as no population does: give \
             --per 1 if the figures are to be taken as they stand, --measure deaths if they are \
             counts, or --per with the file's own unit if it is right",
            unit.saw,
            significant(level, 2)
        )
    })
}
