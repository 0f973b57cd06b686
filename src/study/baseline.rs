//! The table that a scenario starts from.

use std::sync::Arc;

use anyhow::Result;

use super::base::BaseKey;
use super::cache::CacheKey;
use super::idle::idle_closure;
use super::source::{SourceKey, selection};
use super::trends::ModelledYear;
use super::workspace::{Tools, Workspace};
use crate::data::{Base, Dataset, Makeup, NamedModel, Observed, Selection, needs_counts};
use crate::engine::curve::Curve;
use crate::engine::table::{Band, LifeTable};
use crate::error::refuse;
use crate::names;
use crate::scenario::{DataSettings, Scenario};
use crate::warning::{Caveat, Unused, Warnings, Why};

/// A model has no bands of its own, and is shown in bands this wide.
const MODEL_BAND_WIDTH: u32 = 5;

const HUMAN_E0: std::ops::RangeInclusive<f64> = 20.0..=95.0;

/// What was taken from the data, in words.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub causes: Vec<String>,
    /// For each cause, the broad groups that it has deaths from.
    pub makeups: Vec<Makeup>,
    /// The population, sex, years and ages.
    pub selected: String,
    pub synthetic: bool,
    pub notes: Warnings,
}

impl Origin {
    pub(super) fn new(
        data: &Dataset,
        selection: &Selection,
        causes: Vec<String>,
        selected: String,
        notes: Warnings,
    ) -> Self {
        let makeups = data.makeups(&selection.grouping, &causes);
        Self { causes, makeups, selected, synthetic: data.synthetic, notes }
    }
}

pub struct Baseline {
    pub origin: Origin,
    /// On the data's own bands.
    pub table: LifeTable,
    pub curve: Arc<Curve>,
    pub model: Option<NamedModel>,
    /// The deaths and exposures, if the table was made straight from such.
    pub counted: Option<Observed>,
}

#[derive(Clone, PartialEq)]
pub(super) struct TableKey {
    source: SourceKey,
    settings: DataSettings,
    modelled: Option<ModelledYear>,
    base: Option<BaseKey>,
}

impl TableKey {
    pub fn new(scenario: &Scenario) -> Result<Self> {
        Ok(Self {
            source: SourceKey::new(&scenario.data),
            settings: scenario.data.clone(),
            modelled: ModelledYear::of(scenario)?,
            base: BaseKey::of(&scenario.data)?,
        })
    }
}

impl CacheKey<Tools<'_>> for TableKey {
    type Value = Baseline;

    fn make(&self, tools: Tools<'_>) -> Result<Baseline> {
        let mut baseline = self.of_data(tools)?;
        // A model is fitted at the base's level already.
        if let Some(base) = self.base.as_ref().filter(|_| self.modelled.is_none()) {
            baseline = base.apply(tools.workspace, baseline)?;
        }
        if baseline.model.is_none() {
            let survival = baseline.curve.survival();
            let notes = &mut baseline.origin.notes;
            notes.extend(idle_closure(&self.settings, &baseline.table)?);
            if self.settings.limit.is_some_and(|limit| limit > survival.limit()) {
                notes.push(Unused::new("limit", Why::TableEnds));
            }
            notes.extend(raised_limit(&self.settings, survival.limit()));
            let is_of_deaths = !tools.workspace.read(&self.source)?.is_service_table;
            let e0 = survival.expectancy(0.0).filter(|_| is_of_deaths);
            notes.extend(e0.filter(|e0| !HUMAN_E0.contains(e0)).map(Caveat::Inhuman));
        }
        Ok(baseline)
    }
}

impl TableKey {
    fn of_data(&self, tools: Tools<'_>) -> Result<Baseline> {
        let settings = &self.settings;
        let data = tools.workspace.read(&self.source)?;
        let mut counted = None;
        let (table, mut origin) = if let Some(year) = &self.modelled {
            let (rates, origin) = year.rates(tools)?;
            (rates.life_table(&[]), origin)
        } else if data.models.is_empty() {
            let mut chosen = selection(settings);
            if let Some(base) = &self.base {
                chosen = base.for_data(chosen, &data, tools.workspace)?;
            }
            let (observed, mut origin) = observed(&data, &chosen)?;
            let table = observed.life_table(settings.smooth, &mut origin.notes)?;
            counted = matches!(observed.base, Base::Exposures { .. }).then_some(observed);
            (table, origin)
        } else {
            return Baseline::of_model(&data, settings);
        };
        let mut notes = Vec::new();
        let curve = Arc::new(table.graduate(settings.closure(), settings.limit, &mut notes)?);
        origin.notes.extend(notes);
        Ok(Baseline { origin, table, curve, model: None, counted })
    }
}

/// A note if the table, and not the user, put the limiting age past the usual one.
pub fn raised_limit(settings: &DataSettings, limit: u32) -> Option<Caveat> {
    (limit > settings.limit()).then_some(Caveat::LimitRaised(limit))
}

fn observed(data: &Dataset, selection: &Selection) -> Result<(Observed, Origin)> {
    if !data.models.is_empty() {
        return Err(needs_counts("observed deaths and exposures", "a parametric model"));
    }
    let mut notes = data.warnings();
    let (table, selected) = selection.table(data, &mut notes)?;
    let origin = Origin::new(data, selection, table.causes.clone(), selected, notes);
    Ok((table, origin))
}

impl Workspace {
    /// The selected table as the source has it, with where it came from.
    pub fn observed(&self, scenario: &Scenario) -> Result<(Observed, Origin)> {
        let (mut table, mut origin) =
            observed(&*self.dataset(scenario)?, &selection(&scenario.data))?;
        if let Some(base) = BaseKey::of(&scenario.data)? {
            table = table.merged(&table.usable_bands()?)?;
            let mut counts = table.counts()?;
            counts.scale(&base.ratios(
                self,
                (&table.bands, &counts),
                scenario.data.sex,
                None,
                &mut origin,
            )?);
            if let Base::Exposures { years, .. } = &mut table.base {
                *years = counts.exposures.into_iter().map(Some).collect();
            }
        }
        Ok((table, origin))
    }
}

impl Baseline {
    fn of_model(data: &Dataset, settings: &DataSettings) -> Result<Self> {
        let limit = settings.limit();
        let plain = DataSettings {
            source: settings.source.clone(),
            population: settings.population.clone(),
            limit: settings.limit,
            base: settings.base.clone(),
            base_measure: settings.base_measure,
            base_per: settings.base_per,
            sex: settings.sex.filter(|_| settings.base.is_some()),
            ..DataSettings::default()
        };
        if *settings != plain {
            refuse!(
                "a parametric model has no sexes, years, bands or groups to choose: of the data \
                 options it takes only --population and --limit"
            );
        }
        let chosen = settings
            .population
            .as_ref()
            .map_or(Ok(0), |name| names::find("model", name.as_str(), &data.populations()))?;
        let named = data.models[chosen].clone();
        let curve = named.model.curve(limit)?;
        let bands = Band::even(0, limit, MODEL_BAND_WIDTH);
        let deaths = bands
            .iter()
            .map(|band| curve.deaths(f64::from(band.start), f64::from(band.end.unwrap_or(limit))))
            .collect();
        let table = LifeTable {
            lived: vec![None; bands.len()],
            bands,
            deaths,
            survivors: 0.0,
            last_deaths: None,
        };
        let selected = format!("the {} model", named.name);
        let origin = Origin::new(
            data,
            &Selection::default(),
            named.causes.clone(),
            selected,
            Warnings::default(),
        );
        Ok(Self { origin, table, curve: Arc::new(curve), counted: None, model: Some(named) })
    }

    /// Whether the data themselves leave nobody alive at the limiting age.
    pub fn has_own_end(&self) -> bool {
        let limit = self.curve.survival().limit();
        let mut ends = self.table.bands.iter().zip(self.table.alive().into_iter().skip(1));
        self.model.is_none() && ends.any(|(band, left)| band.end == Some(limit) && left == 0.0)
    }

    /// The data's bands up to the limiting age, then an open group if the curve goes further.
    pub fn bands(&self) -> Vec<Band> {
        let limit = self.curve.survival().limit();
        let mut bands: Vec<Band> =
            self.table.bands.iter().copied().filter(|band| band.start < limit).collect();
        if let Some(last) = bands.last_mut() {
            last.end = last.end.map(|end| end.min(limit));
        }
        bands.extend(
            bands.last().and_then(|band| band.end).filter(|&end| end < limit).map(Band::open),
        );
        bands
    }
}
