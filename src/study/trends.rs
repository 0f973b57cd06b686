//! Fitting the logit and forecast models to a scenario's data, and taking one year as a table.

use std::sync::Arc;

use anyhow::{Result, bail};

use super::base::{BaseKey, has_both_sexes};
use super::baseline::Origin;
use super::cache::CacheKey;
use super::dependence::Dependence;
use super::doubts::logit_warnings;
use super::source::{SourceKey, selection};
use super::workspace::{Tools, Workspace};
use crate::data::{Dataset, Observed, Populations, Selection, Sex};
use crate::engine::copula::Family;
use crate::engine::forecast::{ArchimedeanCopula, Experience, Forecast, Outlook};
use crate::engine::logit::{Formula, Logit, Method};
use crate::engine::numeric::share;
use crate::engine::panel::Panel;
use crate::engine::progress::Progress;
use crate::engine::table::Rates;
use crate::error::refuse;
use crate::names::{self, Named};
use crate::scenario::{DependenceSettings, ForecastModel, ModelSettings, Scenario, Terms};
use crate::warning::{ForecastNote, Warnings};

/// How many years a forecast runs beyond its data, unless told.
pub const DEFAULT_HORIZON: i32 = 30;

/// The most years that a forecast runs beyond its data.
pub const MAX_HORIZON: i32 = 200;

/// Fewer years leave too few changes from which to estimate a drift and its noise.
pub const MIN_YEARS: usize = 5;

/// A table for each year.
type Series = Vec<(i32, Observed)>;

pub struct Fitted<T> {
    pub model: T,
    pub origin: Origin,
    /// The sex of each of a forecast's experiences.
    pub sexes: Vec<Option<Sex>>,
    /// The total shared out, beside a forecast whose model was not chosen.
    pub rival: Option<Forecast>,
}

/// The years of data that a model is fitted to.
#[derive(Clone, PartialEq)]
struct SeriesKey {
    source: SourceKey,
    selection: Selection,
    base: Option<BaseKey>,
}

impl SeriesKey {
    fn new(scenario: &Scenario) -> Result<Self> {
        let chosen = selection(&scenario.data);
        Ok(Self {
            source: SourceKey::new(&scenario.data),
            selection: Selection {
                years: scenario.models.fit_years.or(chosen.years),
                skipped: scenario.models.skip_years.clone(),
                ..chosen
            },
            base: BaseKey::of(&scenario.data)?,
        })
    }

    /// Scales every year alike, so that the last is at the level of any base. One that has both sexes
    /// sets each one's level, and another that of the chosen sexes together.
    fn rebase(&self, workspace: &Workspace, fitted: &mut Fitted<Vec<Experience>>) -> Result<()> {
        let Some(base) = &self.base else { return Ok(()) };
        let Fitted { model: experiences, origin, sexes, .. } = fitted;
        let all: Vec<usize> = (0..sexes.len()).collect();
        let is_by_sex = has_both_sexes(&*base.dataset(workspace)?);
        for together in all.chunks(if is_by_sex { 1 } else { all.len() }) {
            let is_chosen = |i: &usize| {
                is_by_sex || self.selection.sex.is_none_or(|sex| sexes[*i] == Some(sex))
            };
            let chosen =
                together.iter().filter(|i| is_chosen(i)).map(|&i| experiences[i].own.clone());
            let Some(panel) = chosen.reduce(|sum, panel| sum.plus(&panel)) else { continue };
            let sex = if let [only] = together { sexes[*only] } else { self.selection.sex };
            let last = (&panel.bands[..], &panel.counts[panel.years.len() - 1]);
            let ratios = base.ratios(workspace, last, sex, Some(panel.last_year()), origin)?;
            for &i in together {
                let Experience { own, others } = &mut experiences[i];
                for counts in others.iter_mut().chain([own]).flat_map(|panel| &mut panel.counts) {
                    counts.scale(&ratios);
                }
            }
        }
        Ok(())
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct LogitKey {
    series: SeriesKey,
    method: Method,
    formula: Formula,
}

impl LogitKey {
    fn new(scenario: &Scenario, terms: &Terms) -> Result<Self> {
        Ok(Self {
            series: SeriesKey::new(scenario)?,
            method: scenario.models.method(),
            formula: terms.formula.clone(),
        })
    }
}

impl CacheKey<Tools<'_>> for LogitKey {
    type Value = Fitted<Logit>;

    fn make(&self, tools: Tools<'_>) -> Result<Fitted<Logit>> {
        let data = tools.workspace.read(&self.series.source)?;
        let chosen = &self.series.selection;
        let mut notes = data.warnings();
        let (series, selected) = chosen.series(&data, &mut notes)?;
        let (causes, mut panels) = chosen.line_up(&[series], &mut notes)?;
        let panel = panels.remove(0);
        if panel.counts.iter().flat_map(|year| &year.deaths).flatten().all(|&dead| dead == 0.0) {
            bail!("the selection has no deaths: choose other ages or years");
        }
        let mut data = Fitted {
            model: vec![Experience { own: panel, others: None }],
            origin: Origin::new(&data, chosen, causes, selected, notes),
            sexes: vec![chosen.sex],
            rival: None,
        };
        self.series.rebase(tools.workspace, &mut data)?;
        Ok(Fitted {
            model: Logit::fit(
                data.model.remove(0).own,
                &self.formula,
                self.method,
                tools.progress,
            )?,
            origin: data.origin,
            sexes: Vec::new(),
            rival: None,
        })
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct ForecastKey {
    series: SeriesKey,
    model: Option<ForecastModel>,
    /// The last year fitted, in a backtest.
    until: Option<i32>,
    dependence: DependenceSettings,
}

impl CacheKey<Tools<'_>> for ForecastKey {
    type Value = Fitted<Forecast>;

    fn make(&self, tools: Tools<'_>) -> Result<Fitted<Forecast>> {
        let Fitted { model: mut experiences, origin, mut sexes, .. } =
            self.experiences(tools.workspace)?;
        if let Some(until) = self.until {
            for experience in &mut experiences {
                *experience = experience.map(|panel| panel.until(until));
            }
        }
        check_years(&experiences[0].own.years)?;
        if self.model == Some(ForecastModel::Shares) {
            let only = sexes
                .iter()
                .position(|&own| own == self.series.selection.sex)
                .filter(|_| sexes.len() > 1);
            sexes = only.map_or(sexes.clone(), |own| vec![sexes[own]]);
            return Ok(Fitted {
                model: Forecast::of_shares(experiences, only),
                origin,
                sexes,
                rival: None,
            });
        }
        let dependence =
            Dependence::new(&self.dependence, &origin.causes, None, &mut Warnings::default())?;
        let Some(nested) = dependence.nested(|position| dependence.members[position]) else {
            let usable = Family::ALL
                .iter()
                .filter(|&&own| own.is_archimedean() && own != Family::Independent);
            refuse!(
                "lee-carter and li-lee need independence or an Archimedean copula, not {}: choose {}, or --model shares",
                dependence.pair.family,
                names::either(&Vec::from_iter(usable))
            );
        };
        let copula = ArchimedeanCopula(nested);
        let alike = experiences.clone();
        let rival = || {
            // With no pool, and no sex left out, the total is shared out on these same panels.
            if alike[0].others.is_none() && self.series.selection.sex.is_none() {
                return Some(Forecast::of_shares(alike, None));
            }
            let shared = Self { model: Some(ForecastModel::Shares), ..self.clone() };
            shared.make(tools).ok().map(|own| own.model)
        };
        let (model, rival) = rayon::join(
            || Forecast::fit(experiences, copula, None, tools.progress),
            || self.model.is_none().then(rival).flatten(),
        );
        Ok(Fitted { model: model?, origin, sexes, rival })
    }
}

impl ForecastKey {
    fn new(scenario: &Scenario, until: Option<i32>) -> Result<Self> {
        Ok(Self {
            series: SeriesKey::new(scenario)?,
            model: scenario.models.model,
            until,
            // The total is shared out as crude rates, whatever the copula.
            dependence: if scenario.models.shares_out() {
                DependenceSettings::default()
            } else {
                scenario.dependence.clone()
            },
        })
    }

    /// The populations that share their trend with the chosen one.
    fn pool(&self, data: &Dataset) -> Result<Vec<String>> {
        let others = self.series.selection.other_populations(data)?;
        match self.model {
            Some(ForecastModel::LeeCarter) => Ok(Vec::new()),
            Some(ForecastModel::LiLee) if others.is_empty() => refuse!(
                "li-lee needs other populations to share a trend with, and there are none: use \
                 --model lee-carter, or data with several populations"
            ),
            Some(ForecastModel::LiLee | ForecastModel::Shares) | None => Ok(others),
        }
    }

    /// The sexes to fit. Where the total is shared out, each needs the other's trend.
    fn sexes(&self, data: &Dataset) -> Result<Vec<Option<Sex>>> {
        let chosen = &self.series.selection;
        let one_sex = |key: &crate::data::Key| key.sex.filter(|&sex| sex != Sex::Total);
        let all: Vec<Option<Sex>> =
            data.distinct(&chosen.populations(data)?, one_sex).into_iter().map(Some).collect();
        let of = |sex: Option<Sex>| {
            Selection { sex, ..chosen.clone() }
                .series(data, &mut Warnings::default())
                .map(|own| own.0)
        };
        let needs_both = || {
            self.model == Some(ForecastModel::Shares)
                && all.len() == 2
                && all.contains(&chosen.sex)
                && matches!((of(all[0]), of(all[1])), (Ok(a), Ok(b)) if difference(&a, &b).is_none())
        };
        Ok(if all.is_empty() || chosen.sex.is_some() && !needs_both() {
            vec![chosen.sex]
        } else {
            all
        })
    }

    /// Another population's series for each sex, or why it cannot go with `own`.
    fn lined_up(
        &self,
        data: &Dataset,
        other: &str,
        sexes: &[Option<Sex>],
        own: &Series,
    ) -> Result<Vec<Series>, String> {
        let of_sex = |&sex: &Option<Sex>| {
            let theirs = Selection {
                population: Some(Populations::new(other)),
                sex,
                ..self.series.selection.clone()
            };
            let (mut years, _) = theirs
                .series(data, &mut Warnings::default())
                .map_err(|error| format!("{other} cannot join the pool ({error})"))?;
            if self.model == Some(ForecastModel::Shares) {
                years.retain(|(year, _)| own.iter().any(|own| own.0 == *year));
            }
            match difference(own, &years) {
                Some(difference) => Err(format!(
                    "{other} does not line up with the chosen population ({difference})"
                )),
                None => Ok(years),
            }
        };
        sexes.iter().map(of_sex).collect()
    }

    fn experiences(&self, workspace: &Workspace) -> Result<Fitted<Vec<Experience>>> {
        let data = workspace.read(&self.series.source)?;
        let chosen = &self.series.selection;
        let sexes = self.sexes(&data)?;
        let mut notes = data.warnings();
        let mut by_sex: Vec<Vec<Series>> = Vec::new();
        let mut described = None;
        for &sex in &sexes {
            let is_shown = chosen.sex.is_none() || sex == chosen.sex;
            let mut unshown = Warnings::default();
            let own = Selection { sex, ..chosen.clone() };
            let (series, selected) =
                own.series(&data, if is_shown { &mut notes } else { &mut unshown })?;
            by_sex.push(vec![series]);
            if sex == chosen.sex || sexes.len() == 1 && data.distinct(&[], |key| key.sex).len() == 1
            {
                described = Some(selected);
            }
        }
        if let [first, second] = &by_sex[..]
            && first[0].iter().map(|own| own.0).ne(second[0].iter().map(|own| own.0))
        {
            bail!("the sexes have different years: choose one with --sex");
        }
        let (mut others, mut left_out) = (Vec::new(), Vec::new());
        for other in self.pool(&data)? {
            match self.lined_up(&data, &other, &sexes, &by_sex[0][0]) {
                Ok(theirs) => {
                    by_sex.iter_mut().zip(theirs).for_each(|(all, own)| all.push(own));
                    others.push(other);
                }
                Err(_) if self.model == Some(ForecastModel::Shares) => left_out.push(other),
                Err(fault) => bail!(
                    "{fault}: choose years and ages that all populations have with --years and \
                     --ages, or use --model shares or --model lee-carter"
                ),
            }
        }
        notes.extend((!left_out.is_empty()).then_some(ForecastNote::OutOfPool(left_out)));
        let end = by_sex[0][0].last().map(|own| own.0);
        let period = data
            .strata
            .iter()
            .find_map(|own| own.key.year.filter(|_| own.key.year == end).zip(own.last_year));
        notes.extend(period.map(|(first, last)| ForecastNote::Periods { first, last }));
        let (causes, panels) =
            chosen.line_up(&Vec::from_iter(by_sex.into_iter().flatten()), &mut notes)?;
        let experience = |panels: &[Panel]| Experience {
            own: panels[0].clone(),
            others: panels[1..].iter().cloned().reduce(|sum, panel| sum.plus(&panel)),
        };
        let mut selected = match described {
            Some(selected) => selected,
            None => chosen.series(&data, &mut Warnings::default())?.1,
        };
        if !others.is_empty() {
            selected += &format!(" (its trend shared with {})", names::list(&others, 10));
        }
        let mut fitted = Fitted {
            model: panels.chunks(others.len() + 1).map(experience).collect(),
            origin: Origin::new(&data, chosen, causes, selected, notes),
            sexes,
            rival: None,
        };
        self.series.rebase(workspace, &mut fitted)?;
        Ok(fitted)
    }
}

impl ModelSettings {
    pub fn outlook(&self, last_year: i32) -> Outlook {
        Outlook {
            last_year,
            jump_off: self.jump_off(),
            damping: self.damping(),
            scaled: self.scale_to_all_cause,
        }
    }
}

impl Workspace {
    pub fn logit(
        &self,
        scenario: &Scenario,
        terms: &Terms,
        progress: &Progress,
    ) -> Result<Arc<Fitted<Logit>>> {
        self.logits.get(&LogitKey::new(scenario, terms)?, self.tools(progress))
    }

    pub fn has_other_populations(&self, scenario: &Scenario) -> Result<bool> {
        Ok(!selection(&scenario.data).other_populations(&*self.dataset(scenario)?)?.is_empty())
    }

    /// The panels of the chosen population and sexes, in all the years.
    pub fn experiences(&self, scenario: &Scenario) -> Result<Vec<Experience>> {
        let Fitted { model, sexes, .. } = ForecastKey::new(scenario, None)?.experiences(self)?;
        let is_shown = |sex: &Option<Sex>| scenario.data.sex.is_none() || *sex == scenario.data.sex;
        Ok(model.into_iter().zip(sexes).filter(|own| is_shown(&own.1)).map(|own| own.0).collect())
    }

    /// The forecast model, fitted to the selected years up to `until`.
    pub fn forecast(
        &self,
        scenario: &Scenario,
        until: Option<i32>,
        progress: &Progress,
    ) -> Result<Arc<Fitted<Forecast>>> {
        self.forecasts.get(&ForecastKey::new(scenario, until)?, self.tools(progress))
    }
}

/// The year that `--trend-year` or `--forecast-year` opens as the table.
#[derive(Clone, PartialEq)]
pub(super) enum ModelledYear {
    Trend(Box<LogitKey>, i32),
    Forecast(Box<ForecastKey>, Outlook),
}

impl ModelledYear {
    pub fn of(scenario: &Scenario) -> Result<Option<Self>> {
        let settings = &scenario.models;
        if let Some(year) = settings.trend_year {
            let key = LogitKey::new(scenario, settings.formula().get()?)?;
            return Ok(Some(Self::Trend(Box::new(key), year)));
        }
        let Some(year) = settings.forecast_year else { return Ok(None) };
        Ok(Some(Self::Forecast(
            Box::new(ForecastKey::new(scenario, None)?),
            settings.outlook(year),
        )))
    }

    pub fn rates(&self, tools: Tools<'_>) -> Result<(Rates, Origin)> {
        match self {
            Self::Trend(key, year) => {
                let fitted = tools.workspace.logits.get(&**key, tools)?;
                let mut origin = fitted.origin_in(*year, &fitted.model.panel, "logit model")?;
                origin.notes.extend(logit_warnings(&fitted.model, &origin.causes, *year));
                Ok((fitted.model.rates(*year), origin))
            }
            Self::Forecast(key, outlook) => {
                let fitted = tools.workspace.forecasts.get(&**key, tools)?;
                let model = &fitted.model;
                let mut origin = fitted.origin_in(outlook.last_year, model.panel(), "forecast")?;
                origin.notes.extend(fitted.warnings(outlook));
                if model.experiences.len() > 1 {
                    origin.notes.push(ForecastNote::SexesPooled);
                }
                Ok((pooled_rates(model, outlook), origin))
            }
        }
    }
}

impl<T> Fitted<T> {
    /// The origin of one modelled year's table, if the model reaches that year.
    fn origin_in(&self, year: i32, panel: &Panel, model: &str) -> Result<Origin> {
        let first = panel.years[0];
        let last = panel.last_year() + MAX_HORIZON;
        if !(first..=last).contains(&year) {
            refuse!("the year {year} is outside the model: choose one from {first} to {last}");
        }
        let selected = format!("{model} for {year} from {}", self.origin.selected);
        Ok(Origin { selected, ..self.origin.clone() })
    }
}

/// The rates in the outlook's last year, the sexes weighted by their last exposures.
fn pooled_rates(model: &Forecast, outlook: &Outlook) -> Rates {
    let of_sex = |sex: usize| model.central(sex, outlook).baseline(outlook.last_year);
    let mut pooled = of_sex(0);
    if let [first, second] = &model.experiences[..] {
        let last = first.own.counts.len() - 1;
        for (x, (band, other)) in pooled.rates.iter_mut().zip(of_sex(1).rates).enumerate() {
            let [a, b] = [first, second].map(|sex| sex.own.counts[last].exposures[x]);
            for (rate, other) in band.iter_mut().zip(other) {
                *rate += (other - *rate) * share(b, a + b);
            }
        }
    }
    pooled
}

/// How two populations' series fail to line up, if they do.
fn difference(own: &[(i32, Observed)], theirs: &[(i32, Observed)]) -> Option<String> {
    let has = |series: &[(i32, Observed)], year: i32| series.iter().any(|(own, _)| *own == year);
    if let Some((year, _)) =
        own.iter().chain(theirs).find(|(year, _)| !has(own, *year) || !has(theirs, *year))
    {
        return Some(format!("only one of them has the year {year}"));
    }
    let ((year, a), (_, b)) = own.iter().zip(theirs).find(|((_, a), (_, b))| a.bands != b.bands)?;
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
            "a forecast needs at least {MIN_YEARS} years of data, and there are {}: select more \
             with --years, or give a longer series",
            years.len()
        );
    }

    Ok(())
}
