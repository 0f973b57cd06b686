//! An own all-cause table, which sets the level of mortality while the data give the causes.

use std::sync::Arc;

use anyhow::{Context, Result};

use super::Workspace;
use super::baseline::{Baseline, Origin};
use super::source::{SourceKey, selection};
use crate::data::{Base, Dataset, Grouping, Observed, Populations, Selection, Sex};
use crate::engine::curve::Curve;
use crate::engine::panel::Counts;
use crate::engine::rebase::{Mix, ratios};
use crate::engine::table::{Band, LifeTable, Rates};
use crate::error::refuse;
use crate::scenario::{DataSettings, Scenario};
use crate::warning::{Caveat, Warnings};

const ABOUT: &str = "the base table";

/// The base table's file, how it is read, and the data's settings that it may take over.
#[derive(Clone, PartialEq)]
pub(super) struct BaseKey {
    name: String,
    source: SourceKey,
    own: DataSettings,
    beside: DataSettings,
}

/// The part of the base that goes with the data.
struct Level {
    table: LifeTable,
    about: String,
    notes: Warnings,
}

pub(super) fn has_both_sexes(data: &Dataset) -> bool {
    let sexes = data.distinct(&[], |key| key.sex);
    sexes.contains(&Sex::Female) && sexes.contains(&Sex::Male)
}

impl BaseKey {
    /// A scenario file stands for its `[data]`, which can say how the table is read.
    pub fn of(settings: &DataSettings) -> Result<Option<Self>> {
        let Some(name) = &settings.base else { return Ok(None) };
        let mut own = Scenario::open(name).context("--base")?.data;
        own.measure = settings.base_measure.or(own.measure);
        own.per = settings.base_per.or(own.per);
        if own.base.is_some() {
            refuse!("--base {name} has a base of its own: name that table itself");
        }
        Ok(Some(Self {
            name: name.clone(),
            source: SourceKey::new(&own),
            own,
            beside: settings.clone(),
        }))
    }

    fn in_context<T>(&self, outcome: Result<T>) -> Result<T> {
        outcome.with_context(|| {
            format!("--base {} (for it, --measure is --base-measure and --per is --base-per; other flags go under [data] in a scenario file, given as --base)", self.name)
        })
    }

    pub fn dataset(&self, workspace: &Workspace) -> Result<Arc<Dataset>> {
        self.in_context(workspace.bases.get(&self.source, workspace))
    }

    /// The data's selection, for data that may lack the sexes or years which the base has.
    pub fn for_data(
        &self,
        chosen: Selection,
        data: &Dataset,
        workspace: &Workspace,
    ) -> Result<Selection> {
        let is_unisex = data.distinct(&[], |key| key.sex).iter().all(|&sex| sex == Sex::Total);
        let base = self.dataset(workspace)?;
        let sexes = base.distinct(&[], |key| key.sex);
        let years = |own: &Dataset| own.distinct(&[], |key| key.year).len();
        let are_years_for_base = years(data) == 0 && years(&base) > 1;
        let is_for_base = is_unisex && chosen.sex.is_some_and(|sex| sexes.contains(&sex));
        Ok(Selection {
            sex: chosen.sex.filter(|_| !is_for_base),
            years: chosen.years.filter(|_| !are_years_for_base),
            ..chosen
        })
    }

    /// The base takes the data's sex, population and years where it has such, and is pooled and
    /// smoothed like them if it is of counts.
    fn select(
        &self,
        workspace: &Workspace,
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
        let sexes = data.distinct(&[], |key| key.sex);
        let has_sexes = sexes.iter().any(|&sex| sex != Sex::Total);
        if let Some(sex) =
            sex.filter(|&sex| has_sexes && sex != Sex::Total && !sexes.contains(&sex))
        {
            refuse!("it has no {sex} table, and one is needed: add it, or leave those lives out");
        }
        let years = data.distinct(&[], |key| key.year);
        let asked = last_year.filter(|year| years.contains(year)).map(crate::span::Span::only);
        let asked = if last_year.is_some() { asked } else { beside.years };
        let is_counts = |table: &Observed| matches!(table.base, Base::Exposures { .. });
        let has_counts = data.strata.iter().any(|own| own.table.as_ref().is_ok_and(is_counts));
        let own = selection(&self.own);
        let mut population = beside.population.clone();
        if population.is_none() {
            let first = workspace.read(&SourceKey::new(beside))?.populations().into_iter().next();
            population = first
                .filter(|name| data.populations().contains(name))
                .as_deref()
                .map(Populations::new);
        }
        let chosen = Selection {
            population: own.population.or(population.filter(|_| data.populations().len() > 1)),
            sex: own.sex.or(sex.filter(|_| has_sexes)),
            years: own.years.or(asked.filter(|_| years.len() > 1)),
            ages: own.ages.or(beside.ages),
            bands: own.bands.or(beside.bands.filter(|_| has_counts)),
            skipped: Vec::new(),
            grouping: Grouping::default(),
        };
        if data.is_service_table {
            refuse!("lives leave this table in other ways than by death: give one of deaths alone");
        }
        let mut notes = data.warnings();
        let (observed, selected) = chosen.table(data, &mut notes)?;
        let table = observed
            .life_table(self.own.smooth.or(beside.smooth.filter(|_| has_counts)), &mut notes)?;
        let marked = if data.synthetic { "SYNTHETIC " } else { "" };
        let part = if selected.is_empty() { selected } else { format!(" ({selected})") };
        Ok(Level { table, about: format!("{marked}{}{part}", self.name), notes })
    }

    /// The base's table and curve with the causes of `mix`.
    fn joined(&self, level: &mut Level, mix: &Curve) -> Result<(LifeTable, Curve)> {
        let shares = Mix::new(mix);
        let table = shares.split(&level.table);
        let mut notes = Vec::new();
        let curve = table.graduate(
            self.own.closure.unwrap_or(self.beside.closure()),
            self.beside.limit.or(self.own.limit),
            &mut notes,
        )?;
        level.notes.extend(notes);
        let [own, theirs] = [curve.survival(), mix.survival()];
        if own.limit() <= theirs.first_age() || theirs.limit() <= own.first_age() {
            refuse!(
                "it has ages {} to {}, and the data {} to {}: give tables that share some ages",
                own.first_age(),
                own.limit(),
                theirs.first_age(),
                theirs.limit()
            );
        }
        Ok((table, shares.share_out(&curve)))
    }

    fn level(
        &self,
        workspace: &Workspace,
        mix: &Curve,
        sex: Option<Sex>,
        last_year: Option<i32>,
    ) -> Result<(Level, Curve)> {
        let data = self.dataset(workspace)?;
        let mut level = self.in_context(self.select(workspace, &data, sex, last_year))?;
        let (table, curve) = self.in_context(self.joined(&mut level, mix))?;
        level.table = table;
        Ok((level, curve))
    }

    /// The data's table at the base's level.
    pub fn apply(&self, workspace: &Workspace, data: Baseline) -> Result<Baseline> {
        let (Level { mut table, about, notes }, curve) =
            self.level(workspace, &data.curve, self.beside.sex, None)?;
        let mut origin = data.origin;
        origin.take_level(&format!("at the level of {about}"), notes);
        let own_end = data.table.bands.last().map_or(0, |band| band.end.unwrap_or(band.start));
        let base_end = table.bands.last().map_or(0, |band| band.start);
        origin.notes.extend((base_end > own_end).then_some(Caveat::MixHeld(own_end)));
        table.start_at(curve.survival().first_age());
        Ok(Baseline { origin, table, curve: Arc::new(curve), model: data.model, counted: None })
    }

    /// For a model to be fitted: what each band's rates must be multiplied by, for those of `last`
    /// to be at the base's level. The deaths stay as counted, and so it is exposures that change.
    pub fn ratios(
        &self,
        workspace: &Workspace,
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
        let own = rates.life_table(&[]).graduate(
            self.beside.closure(),
            self.beside.limit,
            &mut Vec::new(),
        )?;
        let (level, curve) = self.level(workspace, &own, sex, year)?;
        let first_age = curve.survival().first_age();
        if first_age > bands[0].start {
            refuse!(
                "--base {} starts at age {first_age}, and the data at {}: give --ages {first_age}+, or a base with those ages",
                self.name,
                bands[0].start
            );
        }
        let when = year.map_or(String::new(), |year| format!(" in {year}"));
        origin.take_level(&format!("scaled to the level{when} of {}", level.about), level.notes);
        Ok(ratios(&curve, &own, bands))
    }
}

impl Origin {
    fn take_level(&mut self, phrase: &str, notes: Warnings) {
        if !self.selected.is_empty() {
            self.selected += ", ";
        }
        self.selected += phrase;
        self.notes.extend(notes.into_iter().map(|note| note.about(ABOUT)));
    }
}
