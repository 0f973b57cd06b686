//! Fitting the logit and forecast models to a scenario's data, and taking one year as a table.

use std::sync::Arc;

use anyhow::{Result, bail};

use super::baseline::{Origin, dataset_key, selection};
use super::{Dependence, Workspace};
use crate::data::{Dataset, Observed, Selection, Sex};
use crate::engine::forecast::{self, Experience, Forecast, Outlook};
use crate::engine::logit::{Formula, Logit};
use crate::engine::numeric::share;
use crate::engine::panel::Panel;
use crate::engine::progress::Progress;
use crate::engine::table::Rates;
use crate::error::refuse;
use crate::names;
use crate::scenario::{ForecastModel, ModelSettings, Scenario};
use crate::warning::{FitNote, Warnings};

/// A level and a linear trend for every pair of cause and age.
pub const DEFAULT_FORMULA: &str = "cause:age + cause:age:t";

/// How many years the logit model and a forecast run beyond their data, unless told.
pub const DEFAULT_OUTLOOK: u32 = 5;
pub const DEFAULT_HORIZON: i32 = 30;

/// The most years that a forecast runs beyond its data.
pub const MAX_HORIZON: i32 = 200;

const MIN_YEARS: usize = 5;

pub struct Fitted<T> {
    pub model: T,
    pub origin: Origin,
    /// The sex of each of a forecast's experiences.
    pub sexes: Vec<Option<Sex>>,
}

fn series_selection(scenario: &Scenario) -> Result<Selection> {
    let chosen = selection(&scenario.data)?;
    Ok(Selection { years: scenario.models.fit_years.or(chosen.years), ..chosen })
}

/// What a fit and its notes take from the data settings.
fn series_key(scenario: &Scenario) -> Result<String> {
    Ok(format!(
        "{} {:?} {}",
        dataset_key(&scenario.data)?,
        series_selection(scenario)?,
        scenario.data.smooth.is_some()
    ))
}

fn starting_notes(scenario: &Scenario, data: &Dataset) -> Warnings {
    let mut notes = data.warnings();
    notes.extend(scenario.data.smooth.map(|_| FitNote::SmoothingUnused));
    notes
}

impl ModelSettings {
    /// An outlook with no shocks.
    pub fn outlook(&self, last_year: i32) -> Outlook {
        let jump_off = self.jump_off.unwrap_or_default();
        let damping = self.damping.unwrap_or(1.0);
        Outlook {
            last_year,
            jump_off,
            damping,
            scaled: self.scale_to_all_cause,
            shocks: Vec::new(),
            new_causes: 0,
        }
    }
}

impl Workspace {
    pub fn logit(
        &self,
        scenario: &Scenario,
        formula: &str,
        progress: &Progress,
    ) -> Result<Arc<Fitted<Logit>>> {
        let chosen = series_selection(scenario)?;
        let method = scenario.models.method.unwrap_or_default();
        let formula = Formula::parse(formula)?;
        self.logits.get(&format!("{} {method} {formula:?}", series_key(scenario)?), || {
            let data = self.dataset(scenario)?;
            let mut notes = starting_notes(scenario, &data);
            let (series, selected) = chosen.series(&data, &mut notes)?;
            let (causes, mut panels) = chosen.line_up(&[series], &mut notes)?;
            if panels[0]
                .counts
                .iter()
                .flat_map(|counts| &counts.deaths)
                .flatten()
                .all(|&deaths| deaths == 0.0)
            {
                bail!("the selection has no deaths: choose other ages or years");
            }
            let model = Logit::fit(panels.remove(0), &formula, method, progress)?;
            Ok(Fitted {
                model,
                origin: Origin {
                    causes,
                    selected,
                    synthetic: data.synthetic,
                    notes: notes.sentences(),
                },
                sexes: Vec::new(),
            })
        })
    }

    /// The forecast model, fitted to the selected years up to `until`.
    pub fn forecast(
        &self,
        scenario: &Scenario,
        until: Option<i32>,
        progress: &Progress,
    ) -> Result<Arc<Fitted<Forecast>>> {
        let key = format!(
            "{} {:?} {until:?} {:?}",
            series_key(scenario)?,
            scenario.models.model,
            scenario.dependence
        );
        self.forecasts.get(&key, || {
            let (mut experiences, origin, sexes) = self.experiences(scenario)?;
            if let Some(until) = until {
                experiences = experiences.iter().map(|experience| experience.map(|panel| panel.until(until))).collect();
            }
            check_years(&experiences[0].own.years)?;
            let Dependence { pair, members, matrix } = Dependence::new(&scenario.dependence, &origin.causes, None, &mut Vec::new())?;
            let Some(generator) = pair.generator().filter(|_| matrix.is_none()) else {
                refuse!("a forecast needs independence or an Archimedean copula, not {}: choose frank, clayton, gumbel, joe or amh", pair.family);
            };
            let model = Forecast::fit(experiences, forecast::ArchimedeanCopula { generator, members }, None, progress)?;
            Ok(Fitted { model, origin, sexes })
        })
    }

    /// The chosen population's panels, a sex at a time, with the other populations' for Li-Lee.
    pub fn experiences(
        &self,
        scenario: &Scenario,
    ) -> Result<(Vec<Experience>, Origin, Vec<Option<Sex>>)> {
        let data = self.dataset(scenario)?;
        let chosen = series_selection(scenario)?;
        let others = match (scenario.models.model, chosen.other_populations(&data)?) {
            (Some(ForecastModel::LeeCarter), _) => Vec::new(),
            (Some(ForecastModel::LiLee), others) if others.is_empty() => {
                refuse!(
                    "li-lee needs other populations to share a trend with, and there are none: use --model lee-carter, or data with several populations"
                )
            }
            (_, others) => others,
        };
        let mut sexes: Vec<Option<Sex>> = data
            .distinct(&chosen.populations(&data)?, |key| key.sex.filter(|&sex| sex != Sex::Total))
            .into_iter()
            .map(Some)
            .collect();
        if chosen.sex.is_some() || sexes.is_empty() {
            sexes = vec![chosen.sex];
        }
        let mut notes = starting_notes(scenario, &data);
        let mut series = Vec::new();
        for &sex in &sexes {
            let own = Selection { sex, ..chosen.clone() };
            series.push(own.series(&data, &mut notes)?.0);
            for other in &others {
                let theirs = Selection { population: Some(other.clone()), ..own.clone() }
                    .series(&data, &mut Warnings::default());
                let remedy = "choose years and ages that all populations have with --years and --ages, or use --model lee-carter";
                let theirs = theirs
                    .map_err(|error| {
                        anyhow::anyhow!("{other} cannot join the pool ({error}): {remedy}")
                    })?
                    .0;
                if let Some(difference) = difference(&series[0], &theirs) {
                    bail!(
                        "{other} does not line up with the chosen population ({difference}): {remedy}"
                    );
                }
                series.push(theirs);
            }
        }
        let (causes, panels) = chosen.line_up(&series, &mut notes)?;
        let experience = |panels: &[Panel]| {
            let others = panels[1..].iter().cloned().reduce(|sum, panel| sum.plus(&panel));
            Experience { own: panels[0].clone(), others }
        };
        let mut selected = chosen.series(&data, &mut Warnings::default())?.1;
        if !others.is_empty() {
            selected += &format!(" (its trend shared with {})", names::list(&others, 10));
        }
        Ok((
            panels.chunks(others.len() + 1).map(experience).collect(),
            Origin { causes, selected, synthetic: data.synthetic, notes: notes.sentences() },
            sexes,
        ))
    }

    /// The rates of the year that `--forecast-year` or `--trend-year` opens.
    pub(super) fn modelled_year(
        &self,
        scenario: &Scenario,
        progress: &Progress,
    ) -> Result<(Rates, Origin)> {
        let settings = &scenario.models;
        let check = |year: i32, panel: &Panel| {
            if !(panel.years[0]..=panel.last_year() + MAX_HORIZON).contains(&year) {
                refuse!(
                    "the year {year} is outside the model: choose one from {} to {}",
                    panel.years[0],
                    panel.last_year() + MAX_HORIZON
                );
            }
            Ok::<(), anyhow::Error>(())
        };
        let named = |origin: &Origin, what: String| Origin {
            selected: format!("{what} from {}", origin.selected),
            ..origin.clone()
        };
        if let Some(year) = settings.trend_year {
            let fitted = self.logit(
                scenario,
                settings.formula.as_deref().unwrap_or(DEFAULT_FORMULA),
                progress,
            )?;
            check(year, &fitted.model.panel)?;
            return Ok((
                fitted.model.rates(year),
                named(&fitted.origin, format!("logit model for {year}")),
            ));
        }
        let year = settings.forecast_year.unwrap_or_default();
        let fitted = self.forecast(scenario, None, progress)?;
        let model = &fitted.model;
        let outlook = settings.outlook(year);
        check(year, model.panel())?;
        let mut origin = named(&fitted.origin, format!("forecast for {year}"));
        let mut pooled = model.central(0, &outlook).baseline(year);
        if let [first, second] = &model.experiences[..] {
            origin.notes.push("the sexes' forecast rates were pooled by their exposures in the last year of the data; --sex chooses one".to_owned());
            let last = first.own.counts.len() - 1;
            for (x, (band, other)) in pooled
                .rates
                .iter_mut()
                .zip(model.central(1, &outlook).baseline(year).rates)
                .enumerate()
            {
                let a = first.own.counts[last].exposures[x];
                let b = second.own.counts[last].exposures[x];
                for (rate, other) in band.iter_mut().zip(other) {
                    *rate += (other - *rate) * share(b, a + b);
                }
            }
        }
        Ok((pooled, origin))
    }
}

/// How two populations' series fail to line up, if they do.
fn difference(own: &[(i32, Observed)], theirs: &[(i32, Observed)]) -> Option<String> {
    let has = |series: &[(i32, Observed)], year: i32| series.iter().any(|entry| entry.0 == year);
    if let Some((year, _)) =
        own.iter().chain(theirs).find(|(year, _)| !has(own, *year) || !has(theirs, *year))
    {
        return Some(format!("only one of them has the year {year}"));
    }
    let ((year, a), (_, b)) = own.iter().zip(theirs).find(|(a, b)| a.1.bands != b.1.bands)?;
    let band = a
        .bands
        .iter()
        .chain(&b.bands)
        .find(|band| !a.bands.contains(band) || !b.bands.contains(band))?;
    Some(format!("in {year} only one of them has the age band {band}"))
}

fn check_years(years: &[i32]) -> Result<()> {
    if years.len() < MIN_YEARS {
        bail!(
            "a forecast needs at least {MIN_YEARS} years of data, and there are {}: select more with --years, or give a longer series",
            years.len()
        );
    }
    if let Some(odd) = years.windows(3).find(|three| three[1] - three[0] != three[2] - three[1]) {
        bail!(
            "the years are not evenly spaced ({}, {}, {}): add the missing ones, or select an even run with --years",
            odd[0],
            odd[1],
            odd[2]
        );
    }
    Ok(())
}
