//! The table that a scenario starts from.

use std::sync::Arc;

use anyhow::{Result, bail};

use super::{Dependence, Workspace};
use crate::data::{Dataset, Grouping, NamedModel, Selection};
use crate::engine::curve::Curve;
use crate::engine::net::Net;
use crate::engine::progress::Progress;
use crate::engine::table::{Band, DEFAULT_LIMIT, LifeTable};
use crate::error::refuse;
use crate::input::{self, Codes, Groups, Mapping, Options};
use crate::names;
use crate::scenario::{DataSettings, Scenario};

/// What was taken from the data, in words.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub causes: Vec<String>,
    /// The population, sex, years and ages.
    pub selected: String,
    pub synthetic: bool,
    pub notes: Vec<String>,
}

pub struct Baseline {
    pub origin: Origin,
    /// On the data's own bands.
    pub table: LifeTable,
    pub curve: Arc<Curve>,
    pub model: Option<NamedModel>,
    /// Everything that it depends on.
    pub(super) key: String,
}

/// `--group` flags sorted into those by ICD code and those by name.
fn groups(settings: &DataSettings) -> Result<(Groups, Grouping)> {
    let mut by_code = Groups::default();
    let mut by_name = Grouping { groups: Vec::new(), keep: settings.keep.clone() };
    for text in &settings.group {
        let Some((name, members)) = text
            .split_once('=')
            .filter(|(name, members)| !name.trim().is_empty() && !members.trim().is_empty())
        else {
            refuse!("--group {text}: write NAME=A+B, or NAME=C33-C34 for ICD-10 codes");
        };
        let name = crate::text::printable(name.trim());
        match Codes::parse(members) {
            Some(codes) => by_code.0.push((name, codes)),
            None => by_name
                .groups
                .push((name, members.split('+').map(|member| member.trim().to_owned()).collect())),
        }
    }
    Ok((by_code, by_name))
}

pub(super) fn selection(settings: &DataSettings) -> Result<Selection> {
    let DataSettings { population, sex, years, ages, .. } = settings.clone();
    Ok(Selection { population, sex, years, ages, grouping: groups(settings)?.1 })
}

fn options(settings: &DataSettings) -> Result<Options> {
    let DataSettings { sheet, encoding, decimal, shares, .. } = settings.clone();
    Ok(Options {
        sheet,
        encoding,
        decimal,
        shares,
        mapping: Mapping::parse(&settings.column)?,
        groups: groups(settings)?.0,
        ..Options::default()
    })
}

/// Identifies the files as they now stand and the way they are read.
pub(super) fn dataset_key(settings: &DataSettings) -> Result<String> {
    let stamp = |path: &Option<String>| {
        std::fs::metadata(path.as_ref()?)
            .ok()
            .filter(|about| about.is_file())
            .map(|about| (about.len(), about.modified().ok()))
    };
    Ok(format!(
        "{:?}",
        (
            &settings.source,
            &settings.exposures,
            stamp(&settings.source),
            stamp(&settings.exposures),
            options(settings)?
        )
    ))
}

impl Workspace {
    pub fn dataset(&self, scenario: &Scenario) -> Result<Arc<Dataset>> {
        let settings = &scenario.data;
        self.datasets.get(&dataset_key(settings)?, || {
            input::open(scenario.source(), settings.exposures.as_deref(), &options(settings)?)
        })
    }

    /// The selected table as the source has it, with where it came from.
    pub fn observed(&self, scenario: &Scenario) -> Result<(crate::data::Observed, Origin)> {
        let data = self.dataset(scenario)?;
        if !data.models.is_empty() {
            bail!(
                "this needs observed deaths and exposures, and the data are a parametric model: open a file of counts, or try synthetic-panel"
            );
        }
        let mut notes = data.warnings();
        let (table, selected) = selection(&scenario.data)?.table(&data, &mut notes)?;
        let origin = Origin {
            causes: table.causes.clone(),
            selected,
            synthetic: data.synthetic,
            notes: notes.sentences(),
        };
        Ok((table, origin))
    }

    pub(super) fn baseline(
        &self,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<Arc<Baseline>> {
        let settings = &scenario.data;
        let models = &scenario.models;
        let modelled = models
            .forecast_year
            .or(models.trend_year)
            .map(|_| (models, models.forecast_year.map(|_| &scenario.dependence)));
        let key = format!("{} {settings:?} {modelled:?}", dataset_key(settings)?);
        self.baselines.get(&key, || {
            let data = self.dataset(scenario)?;
            let limit = settings.limit.unwrap_or(DEFAULT_LIMIT);
            let mut notes = crate::warning::Warnings::default();
            let mut graduation = Vec::new();
            let (table, mut origin) = if modelled.is_some() {
                let (rates, origin) = self.modelled_year(scenario, progress)?;
                (rates.life_table(&[]), origin)
            } else if data.models.is_empty() {
                let (observed, origin) = self.observed(scenario)?;
                (observed.life_table(settings.smooth, &mut notes)?, origin)
            } else {
                return Baseline::of_model(&data, settings, limit, key.clone());
            };
            let curve = Arc::new(table.graduate(
                settings.closure.unwrap_or_default(),
                limit,
                &mut graduation,
            )?);
            notes.extend(graduation);
            origin.notes.extend(notes.sentences());
            Ok(Baseline { origin, table, curve, model: None, key: key.clone() })
        })
    }
}

impl Baseline {
    fn of_model(data: &Dataset, settings: &DataSettings, limit: u32, key: String) -> Result<Self> {
        let plain = DataSettings {
            source: settings.source.clone(),
            population: settings.population.clone(),
            limit: settings.limit,
            ..DataSettings::default()
        };
        if *settings != plain {
            refuse!(
                "a parametric model has no sexes, years, bands or groups to choose: of the data options it takes only --population and --limit"
            );
        }
        let chosen = settings
            .population
            .as_ref()
            .map_or(Ok(0), |name| names::find("model", name, &data.populations()))?;
        let named = data.models[chosen].clone();
        let curve = named.model.curve(limit)?;
        let bands: Vec<Band> = (0..limit)
            .step_by(5)
            .map(|start| Band::closed(start, (start + 5).min(limit)))
            .collect();
        let deaths = bands
            .iter()
            .map(|band| curve.deaths(f64::from(band.start), f64::from(band.end.unwrap_or(limit))))
            .collect();
        let table = LifeTable { lived: vec![None; bands.len()], bands, deaths, survivors: 0.0 };
        let origin = Origin {
            causes: named.causes.clone(),
            selected: format!("the {} model", named.name),
            ..Origin::default()
        };
        Ok(Self { origin, table, curve: Arc::new(curve), model: Some(named), key })
    }

    /// The data's bands, with an open group after them if the curve goes further.
    pub fn bands(&self) -> Vec<Band> {
        let limit = self.curve.survival().limit();
        let mut bands: Vec<Band> =
            self.table.bands.iter().copied().filter(|band| band.start < limit).collect();
        bands.extend(
            bands.last().and_then(|band| band.end).filter(|&end| end < limit).map(Band::open),
        );
        bands
    }

    /// The net survivals under a copula, with room for new causes outside it.
    pub fn solve(
        &self,
        dependence: &Dependence,
        new_causes: usize,
        progress: &Progress,
    ) -> Result<Net> {
        let curve = if new_causes == 0 {
            self.curve.clone()
        } else {
            Arc::new(self.curve.with_idle_causes(new_causes))
        };
        Ok(Net::solve(curve, dependence.copula()?, dependence.members.clone(), progress)?)
    }
}
