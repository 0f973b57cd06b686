//! The improvement that a scenario asks for, tied to its table's sex and year.

use std::sync::Arc;

use anyhow::{Context, Result};

use super::assumptions::Improving;
use super::files::{Files, SourceKey, selection};
use super::fits::{Fits, ForecastScaleKey};
use super::forecast_fit::ForecastKey;
use super::origin::Origin;
use crate::data::Sex;
use crate::engine::improvement::{Improvement, ImprovementScale};
use crate::engine::progress::Progress;
use crate::error::refuse;
use crate::input::ScaleFile;
use crate::scenario::{
    BySex, DataSettings, FileName, ForecastModel, Improve, Scenario, ValuationSettings,
};
use crate::span::Span;
use crate::warning::{Caveat, Warning, Warnings, Why};

/// Whether the sexes improve differently.
pub(super) fn goes_by_sex(settings: &ValuationSettings, files: &Files) -> Result<bool> {
    for given in &settings.improve {
        let has_several = match &given.value {
            Improve::Scale(name) => files.scale(name, settings)?.scales.len() > 1,
            Improve::Flat(_) | Improve::Forecast => false,
        };
        if given.sex.is_some() || has_several {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The file's scale for lives of a sex. With `is_assigned`, the user has said that it is theirs.
fn of_file(
    file: &ScaleFile,
    name: &FileName,
    sex: Option<Sex>,
    is_assigned: bool,
    notes: &mut Warnings,
) -> Result<Arc<ImprovementScale>> {
    let of = |sex: Option<Sex>| file.scales.iter().find(|(stated, _)| *stated == sex);
    if let Some((_, scale)) = of(sex).or(of(None)) {
        return Ok(scale.clone());
    }
    match (&file.scales[..], sex) {
        ([(Some(stated), _)], Some(sex)) if !is_assigned => refuse!(
            "--improve {name} is a scale for {stated}s, and these lives are {sex}: give each sex its scale, as in --improve {sex}=FILE"
        ),
        ([(Some(stated), scale)], _) => {
            notes.push(Caveat::ScaleOfOneSex { scale: name.to_string(), sex: stated.to_string() });
            Ok(scale.clone())
        }
        _ => refuse!(
            "--improve {name} has a scale for each sex, and these lives are of no one sex: choose one with --sex"
        ),
    }
}

pub(super) struct Resolver<'a> {
    pub scenario: &'a Scenario,
    pub origin: &'a Origin,
    pub files: &'a Files,
    pub fits: &'a Fits,
    pub progress: &'a Progress,
}

impl Resolver<'_> {
    /// The year that the table is for. A modelled year is that year's, whatever its base is for.
    fn table_year(&self) -> Option<i32> {
        let modelled = self.origin.selected.modelled.map(|(_, year)| year);
        modelled.or(self.scenario.data.table_year).or(self.origin.years.and_then(Span::middle))
    }

    fn needed_table_year(&self, need: &str) -> Result<i32> {
        let table = if self.scenario.data.base.is_empty() { "table" } else { "base" };
        match (self.table_year(), self.origin.years) {
            (Some(year), _) => Ok(year),
            (None, Some(years)) => refuse!(
                "{need} needs the one year that the {table} is for, and it covers {years}: give --table-year"
            ),
            (None, None) => refuse!(
                "{need} needs the year that the {table} is for, which it does not state: give --table-year"
            ),
        }
    }

    /// The total shared out, fitted to the years up to the table's.
    fn of_forecast(&self, notes: &mut Warnings) -> Result<(Arc<ImprovementScale>, String)> {
        let mut fitted = self.scenario.clone();
        fitted.models.model = Some(ForecastModel::Shares);
        fitted.data.base.clear();
        if !fitted.models.has_modelled_year() {
            let data = self.files.data(&SourceKey::new(&fitted.data))?;
            let known = data.distinct(&selection(&fitted.data).populations(&data)?, |key| key.year);
            let first = known.first().map(|&year| i64::from(year));
            fitted.data.years =
                fitted.data.years.zip(first).map(|(years, first)| Span { first, ..years });
        }
        let forecast = ForecastKey::new(&fitted, None)?;
        self.fits.forecast(&forecast, self.files, self.progress).context("--improve forecast")?;
        let key = ForecastScaleKey {
            forecast,
            from: self.needed_table_year("--improve forecast")?,
            closure: fitted.data.closure(),
            limit: fitted.data.limit,
        };
        let found = self.fits.scale(&key, self.files, self.progress)?;
        notes.extend(found.notes.clone());
        Ok((found.scale.clone(), format!("by the shares forecast fitted to {}", found.years)))
    }

    /// The scale for the table's sex, and how it is described.
    fn scale(&self, notes: &mut Warnings) -> Result<Option<(Arc<ImprovementScale>, String)>> {
        let settings = &self.scenario.valuation;
        let sex = self.scenario.data.sex.filter(|&sex| sex != Sex::Total).or(self.origin.sex);
        let flag = ValuationSettings::IMPROVE.flag();
        let Some(given) = BySex::choose(&settings.improve, sex, flag)? else { return Ok(None) };
        Ok(Some(match &given.value {
            Improve::Flat(rate) => (
                Arc::new(ImprovementScale::flat(rate.0)),
                format!("{} a year", rate.as_percentage()),
            ),
            Improve::Forecast => self.of_forecast(notes)?,
            Improve::Scale(name) => {
                let file = self.files.scale(name, settings)?;
                notes.extend(
                    file.notes.iter().map(|note| Warning::File(note.clone()).about("the scale")),
                );
                let marked = if file.is_synthetic { "SYNTHETIC " } else { "" };
                (
                    of_file(&file, name, sex, given.sex.is_some(), notes)?,
                    format!("by the {marked}scale {name}"),
                )
            }
        }))
    }

    pub fn resolve(&self, notes: &mut Warnings) -> Result<Option<Improving>> {
        let Some((scale, source)) = self.scale(notes)? else { return Ok(None) };
        let Scenario { data, valuation, models, .. } = self.scenario;
        if scale.earliest().is_none() && valuation.now.is_none() {
            if models.forecast_year.is_none() || data.base.is_empty() {
                notes
                    .extend(self.scenario.unused(&[&DataSettings::TABLE_YEAR], Why::SameEveryYear));
            }
            let improvement = Improvement { scale, table_year: 0, now: 0 };
            return Ok(Some(Improving {
                improvement,
                about: format!("{source} from now"),
                source,
            }));
        }
        let table_year = self.needed_table_year(if valuation.now.is_some() {
            "--now"
        } else {
            "a scale by year"
        })?;
        if self.origin.selected.modelled.is_some() {
            if data.base.is_empty() {
                notes.extend(self.scenario.unused(&[&DataSettings::TABLE_YEAR], Why::ModelledYear));
            }
        } else if let Some(stated) = self.origin.years.filter(|years| !years.contains(table_year)) {
            notes.push(Caveat::YearOverruled { stated, taken: table_year });
        }
        let now = valuation.now.unwrap_or(table_year);
        if now < table_year {
            refuse!(
                "--now {now} is before {table_year}, the year that the table is for: give {table_year} or later, or correct --table-year"
            );
        }
        if let Some(earliest) = scale.earliest().filter(|&earliest| earliest > table_year) {
            refuse!(
                "the table is for {table_year}, and the scale's first rates lead from {earliest} to {}: give a scale with the earlier years, or a table for {earliest} or later",
                earliest + 1
            );
        }
        let about = if valuation.now == Some(table_year) {
            format!("{source} from {now}, the table's year")
        } else if now == table_year {
            format!("{source} from {now}, the table's year (--now sets a later one)")
        } else {
            format!("{source}, from the table's {table_year} to {now} and on from there")
        };
        Ok(Some(Improving { improvement: Improvement { scale, table_year, now }, about, source }))
    }
}
