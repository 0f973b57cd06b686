//! Fitting a forecast model to a scenario's data.

use anyhow::{Result, bail};

use super::anchor::{Anchor, DatedBase};
use super::cache::{Cache, CacheKey};
use super::dependence::Dependence;
use super::files::Files;
use super::origin::Origin;
use super::pool::PoolKey;
use super::series::{Experiences, MIN_YEARS};
use crate::data::Sex;
use crate::engine::copula::Family;
use crate::engine::forecast::{ArchimedeanCopula, Forecast, Outlook};
use crate::engine::numeric::share;
use crate::engine::progress::Progress;
use crate::engine::rebase::{forces_by_age, ratios};
use crate::engine::table::Rates;
use crate::error::Unsuitable;
use crate::names::{self, Named};
use crate::scenario::{DataSettings, DependenceSettings, ForecastModel, ModelSettings, Scenario};
use crate::warning::Warnings;

/// How many years a forecast runs beyond its data, unless told.
pub const DEFAULT_HORIZON: i32 = 30;

pub struct FittedForecast {
    pub model: Forecast,
    pub origin: Origin,
    /// The sex of each of the model's experiences.
    pub sexes: Vec<Option<Sex>>,
    /// The total shared out, beside a forecast whose model was not chosen.
    pub rival: Option<Forecast>,
    /// For each sex, any base that the model carries on.
    bases: Vec<Option<DatedBase>>,
}

impl FittedForecast {
    pub fn sex(&self, position: usize) -> Sex {
        self.sexes[position].unwrap_or(Sex::Total)
    }

    /// One sex's rates in the outlook's last year.
    pub fn rates(&self, sex: usize, outlook: &Outlook) -> Rates {
        self.model.central(sex, outlook).baseline(outlook.last_year)
    }

    /// The sexes' rates together, weighted by their last exposures.
    pub fn pooled(&self, of_sex: impl Fn(usize) -> Rates) -> Rates {
        let mut pooled = of_sex(0);
        if let [first, second] = &self.model.experiences[..] {
            let last = first.chosen.counts.len() - 1;
            for (x, (band, other)) in pooled.rates.iter_mut().zip(of_sex(1).rates).enumerate() {
                let [a, b] = [first, second].map(|sex| sex.chosen.counts[last].exposures[x]);
                for (rate, other) in band.iter_mut().zip(other) {
                    *rate += (other - *rate) * share(b, a + b);
                }
            }
        }
        pooled
    }

    /// Whether there are two sexes, each with a base of its own.
    pub fn has_base_for_each_sex(&self) -> bool {
        self.bases.len() > 1 && self.bases.iter().flatten().any(|base| !base.is_pooled)
    }

    /// What ties one sex's rates to a base, if there is one.
    pub fn anchor(
        &self,
        sex: usize,
        outlook: &Outlook,
        settings: &DataSettings,
    ) -> Result<Option<Anchor>> {
        let Some(DatedBase { level, year, is_pooled }) = &self.bases[sex] else { return Ok(None) };
        let outlook = Outlook { last_year: *year, ..outlook.clone() };
        let of_sex = |sex: usize| self.rates(sex, &outlook);
        let rates = if *is_pooled { self.pooled(of_sex) } else { of_sex(sex) };
        let curve =
            rates.life_table(&[]).graduate(settings.closure(), settings.limit, &mut Vec::new())?;
        Ok(Some(Anchor {
            base: level.clone(),
            modelled: forces_by_age(&rates, &curve),
            ratios: ratios(&level.curve, &curve, &rates.bands),
        }))
    }
}

/// Each origin of a backtest, and each copula, is fitted to the same pool.
pub(super) type Pools = Cache<PoolKey, Experiences, 3>;

#[derive(Clone, PartialEq)]
pub(super) struct ForecastKey {
    pool: PoolKey,
    /// The last year fitted, in a backtest.
    until: Option<i32>,
    dependence: DependenceSettings,
}

impl ForecastKey {
    pub fn new(scenario: &Scenario, until: Option<i32>) -> Result<Self> {
        Ok(Self {
            pool: PoolKey::new(scenario)?,
            until,
            // The total is shared out as crude rates, whatever the copula.
            dependence: if scenario.models.shares_out() {
                DependenceSettings::default()
            } else {
                scenario.dependence_in_force()
            },
        })
    }

    /// The years that are fitted.
    fn experiences(&self, files: &Files, pools: &Pools) -> Result<Experiences> {
        let mut experiences = Experiences::clone(&*pools.get(&self.pool, files)?);
        if let Some(until) = self.until {
            // A base for a later year would give the answer away.
            experiences.bases.fill(None);
            for experience in &mut experiences.by_sex {
                *experience = experience.map(|panel| panel.until(until));
            }
        }
        let years = experiences.by_sex[0].chosen.years.len();
        if years < MIN_YEARS {
            bail!(
                "a forecast needs at least {MIN_YEARS} years of data, and there are {years}: select \
                 more with --years, or give a longer series"
            );
        }
        Ok(experiences)
    }

    fn share_out(&self, experiences: Experiences) -> FittedForecast {
        let Experiences { by_sex, mut sexes, mut bases, origin } = experiences;
        let mut only = None;
        if sexes.len() > 1 {
            only = sexes.iter().position(|&sex| sex == self.pool.series.selection.sex);
        }
        if let Some(position) = only {
            sexes = vec![sexes[position]];
            bases = vec![bases.swap_remove(position)];
        }
        FittedForecast {
            model: Forecast::of_shares(by_sex, only),
            origin,
            sexes,
            rival: None,
            bases,
        }
    }

    fn copula(&self, causes: &[String]) -> Result<ArchimedeanCopula> {
        let dependence = Dependence::new(&self.dependence, causes, None, &mut Warnings::default())?;
        if let Some(nested) = dependence.nested(|position| dependence.members[position]) {
            return Ok(ArchimedeanCopula(nested));
        }
        let mut usable = Family::ALL.to_vec();
        usable.retain(|&family| family.is_archimedean() && family != Family::Independent);
        Err(Unsuitable::error(format!(
            "lee-carter and li-lee need independence or an Archimedean copula, not {}: choose {}, \
             or --model shares",
            dependence.pair.family,
            names::either(&usable)
        )))
    }

    /// The total shared out. It takes the same experiences, unless it needs the other sex too.
    fn rival(&self, alike: Experiences, files: &Files, pools: &Pools) -> Option<Forecast> {
        let mut key = self.clone();
        key.pool.model = Some(ForecastModel::Shares);

        let has_every_sex = self.pool.series.selection.sex.is_none();
        let experiences = if has_every_sex { alike } else { key.experiences(files, pools).ok()? };
        Some(key.share_out(experiences).model)
    }
}

impl CacheKey<(&Files, &Pools, &Progress)> for ForecastKey {
    type Value = FittedForecast;

    fn make(
        &self,
        (files, pools, progress): (&Files, &Pools, &Progress),
    ) -> Result<FittedForecast> {
        let experiences = self.experiences(files, pools)?;
        if self.pool.model == Some(ForecastModel::Shares) {
            return Ok(self.share_out(experiences));
        }
        let copula = self.copula(&experiences.origin.causes)?;
        let for_rival = self.pool.model.is_none().then(|| experiences.clone());
        let Experiences { by_sex, sexes, bases, origin } = experiences;
        let (model, rival) = rayon::join(
            || Forecast::fit(by_sex, copula, None, progress),
            || self.rival(for_rival?, files, pools),
        );
        Ok(FittedForecast { model: model?, origin, sexes, rival, bases })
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
