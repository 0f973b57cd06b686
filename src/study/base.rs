//! An own all-cause table, which sets the level of mortality while the data give the causes.

use std::sync::Arc;

use anyhow::{Context, Result};

use super::files::{Files, SourceKey, selection};
use super::origin::{IdleSettings, Origin, Selected};
use crate::data::{Base, Dataset, Grouping, Observed, Populations, Selection, Sex};
use crate::engine::curve::Curve;
use crate::engine::panel::Counts;
use crate::engine::rebase::{Mix, ratios};
use crate::engine::table::{Band, LifeTable, Rates};
use crate::error::refuse;
use crate::scenario::{DataSettings, FileName, Scenario};
use crate::span::Span;
use crate::warning::{Caveat, Warnings};

const ABOUT: &str = "the base table";

/// The base table's file, how it is read, and the data's settings that it may take over.
#[derive(Clone, PartialEq)]
pub(super) struct BaseKey {
    name: FileName,
    source: SourceKey,
    /// How the base itself is read.
    settings: DataSettings,
    beside: DataSettings,
}

/// The part of the base that goes with the data.
struct Level {
    table: LifeTable,
    about: String,
    notes: Warnings,
}

impl BaseKey {
    /// A scenario file stands for its `[data]`, which can say how the table is read.
    pub fn of(beside: &DataSettings) -> Result<Option<Self>> {
        let Some(name) = &beside.base else { return Ok(None) };
        let mut settings = Scenario::open(name).context("--base")?.data;
        settings.measure = beside.base_measure.or(settings.measure);
        settings.per = beside.base_per.or(settings.per);
        if settings.base.is_some() {
            refuse!("--base {name} has a base of its own: name that table itself");
        }
        Ok(Some(Self {
            name: name.clone(),
            source: SourceKey::new(&settings),
            settings,
            beside: beside.clone(),
        }))
    }

    fn in_context<T>(&self, outcome: Result<T>) -> Result<T> {
        outcome.with_context(|| {
            format!("--base {} (for it, --measure is --base-measure and --per is --base-per; other flags go under [data] in a scenario file, given as --base)", self.name)
        })
    }

    pub fn dataset(&self, files: &Files) -> Result<Arc<Dataset>> {
        self.in_context(files.base(&self.source))
    }

    /// The data's selection, for data that may lack the sexes or years which the base has.
    pub fn for_data(&self, chosen: Selection, data: &Dataset, files: &Files) -> Result<Selection> {
        let base = self.dataset(files)?;
        let are_years_for_base = data.years().is_empty() && base.years().len() > 1;
        let is_for_base =
            !data.is_by_sex() && chosen.sex.is_some_and(|sex| base.sexes().contains(&sex));
        Ok(Selection {
            sex: if !is_for_base { chosen.sex } else { None },
            years: if !are_years_for_base { chosen.years } else { None },
            ..chosen
        })
    }

    /// The base takes the data's sex, population and years where it has such, and is pooled and
    /// smoothed like them if it is of counts.
    fn select(
        &self,
        files: &Files,
        data: &Dataset,
        sex: Option<Sex>,
        last_year: Option<i32>,
    ) -> Result<Level> {
        if !data.models.is_empty() {
            refuse!(
                "this is a parametric model: write its table out with `decrement table --format csv`"
            );
        }
        let beside = &self.beside;
        let has_sexes = data.is_by_sex();
        if let Some(sex) = sex
            && has_sexes
            && sex != Sex::Total
            && !data.sexes().contains(&sex)
        {
            refuse!("it has no {sex} table, and one is needed: add it, or leave those lives out");
        }
        let years = data.years();
        let asked = last_year.filter(|year| years.contains(year)).map(Span::only);
        let asked = if last_year.is_some() { asked } else { beside.years };
        let is_counts = |table: &Observed| matches!(table.base, Base::Exposures { .. });
        let has_counts =
            data.strata.iter().any(|stratum| stratum.table.as_ref().is_ok_and(is_counts));
        let stated = selection(&self.settings);
        let mut population = beside.population.clone();
        if population.is_none() {
            let first = files.data(&SourceKey::new(beside))?.populations().into_iter().next();
            population = first
                .filter(|name| data.populations().contains(name))
                .as_deref()
                .map(Populations::new);
        }
        let chosen = Selection {
            population: stated.population.or(if data.populations().len() > 1 {
                population
            } else {
                None
            }),
            sex: stated.sex.or(if has_sexes { sex } else { None }),
            years: stated.years.or(if years.len() > 1 { asked } else { None }),
            ages: stated.ages.or(beside.ages),
            bands: stated.bands.or(if has_counts { beside.bands } else { None }),
            skipped: Vec::new(),
            grouping: Grouping::default(),
        };
        if data.is_service_table {
            refuse!("lives leave this table in other ways than by death: give one of deaths alone");
        }
        let mut notes = data.warnings();
        let (observed, coverage) = chosen.table(data, &mut notes)?;
        let mut asked = Scenario { data: self.settings.clone(), ..Scenario::default() };
        asked.data.bands = chosen.bands;
        notes.extend(IdleSettings::of_selection(data, &chosen, &coverage).warnings(&asked));
        let table = observed.life_table(
            self.settings.smooth.or(if has_counts { beside.smooth } else { None }),
            &mut notes,
        )?;
        let marked = if data.synthetic { "SYNTHETIC " } else { "" };
        let selected = Selected { coverage, ..Selected::default() }.to_string();
        let part = if selected.is_empty() { selected } else { format!(" ({selected})") };
        Ok(Level { table, about: format!("{marked}{}{part}", self.name), notes })
    }

    /// The base's table and curve with the causes of `mix`.
    fn joined(&self, level: &mut Level, mix: &Curve) -> Result<(LifeTable, Curve)> {
        let shares = Mix::new(mix);
        let table = shares.split(&level.table);
        let mut notes = Vec::new();
        let curve = table.graduate(
            self.settings.closure.unwrap_or(self.beside.closure()),
            self.beside.limit.or(self.settings.limit),
            &mut notes,
        )?;
        level.notes.extend(notes);
        let [of_base, of_data] = [curve.survival(), mix.survival()];
        if of_base.limit() <= of_data.first_age() || of_data.limit() <= of_base.first_age() {
            refuse!(
                "it has ages {} to {}, and the data {} to {}: give tables that share some ages",
                of_base.first_age(),
                of_base.limit(),
                of_data.first_age(),
                of_data.limit()
            );
        }
        Ok((table, shares.share_out(&curve)))
    }

    fn level(
        &self,
        files: &Files,
        mix: &Curve,
        sex: Option<Sex>,
        last_year: Option<i32>,
    ) -> Result<(Level, Curve)> {
        let data = self.dataset(files)?;
        let mut level = self.in_context(self.select(files, &data, sex, last_year))?;
        let (table, curve) = self.in_context(self.joined(&mut level, mix))?;
        level.table = table;
        Ok((level, curve))
    }

    /// The data's table at the base's level.
    pub fn apply(
        &self,
        files: &Files,
        (data_table, data_curve): (&LifeTable, &Curve),
        origin: &mut Origin,
    ) -> Result<(LifeTable, Curve)> {
        let (Level { mut table, about, notes }, curve) =
            self.level(files, data_curve, self.beside.sex, None)?;
        origin.take_level(format!("at the level of {about}"), notes);
        let data_end = data_table.bands.last().map_or(0, |band| band.end.unwrap_or(band.start));
        let base_end = table.bands.last().map_or(0, |band| band.start);
        origin.notes.extend((base_end > data_end).then_some(Caveat::MixHeld(data_end)));
        table.start_at(curve.survival().first_age());
        Ok((table, curve))
    }

    /// For a model to be fitted: what each band's rates must be multiplied by, for those of `last`
    /// to be at the base's level. The deaths stay as counted, and so it is exposures that change.
    pub fn ratios(
        &self,
        files: &Files,
        (bands, last): (&[Band], &Counts),
        sex: Option<Sex>,
        year: Option<i32>,
        origin: &mut Origin,
    ) -> Result<Vec<f64>> {
        let rates = Rates {
            bands: bands.to_vec(),
            rates: last.rates(),
            last_deaths: Some(last.last_deaths()),
        };
        let observed = rates.life_table(&[]).graduate(
            self.beside.closure(),
            self.beside.limit,
            &mut Vec::new(),
        )?;
        let (level, curve) = self.level(files, &observed, sex, year)?;
        let first_age = curve.survival().first_age();
        if first_age > bands[0].start {
            refuse!(
                "--base {} starts at age {first_age}, and the data at {}: give --ages {first_age}+, or a base with those ages",
                self.name,
                bands[0].start
            );
        }
        let when = year.map_or(String::new(), |year| format!(" in {year}"));
        origin.take_level(format!("scaled to the level{when} of {}", level.about), level.notes);
        Ok(ratios(&curve, &observed, bands))
    }
}

impl Origin {
    fn take_level(&mut self, phrase: String, notes: Warnings) {
        self.selected.remarks.push(phrase);
        self.notes.extend(notes.into_iter().map(|note| note.about(ABOUT)));
    }
}
