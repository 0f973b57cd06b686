//! One table of deaths by age and cause, and the ways of cutting and joining such tables.

use std::collections::{HashMap, HashSet};

use anyhow::{Result, bail};

use crate::engine::numeric::share;
use crate::engine::panel::Counts;
use crate::engine::table::{Band, Bandwidth, LifeTable, Rates};
use crate::error::{ErrorKind, refuse};
use crate::names;
use crate::span::Span;
use crate::warning::{Repair, Warnings};

/// No population thins to this share of its size from one year of age to the next.
const SLIVER: f64 = 0.15;

/// What a table's deaths are deaths out of.
#[derive(Clone, Debug, PartialEq)]
pub enum Base {
    /// Person-years in each band. Where one is unknown, `remedy` says what to do.
    Exposures { years: Vec<Option<f64>>, remedy: String },
    /// The deaths are central rates: deaths in one person-year.
    Rates,
    /// A life table's cohort, of whom `survivors` outlive the last band.
    Cohort { survivors: f64 },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Observed {
    pub bands: Vec<Band>,
    pub causes: Vec<String>,
    /// By band, then cause.
    pub deaths: Vec<Vec<f64>>,
    pub base: Base,
    /// `ax`, where the source gives it.
    pub lived: Vec<Option<f64>>,
}

/// The refusal of data that are not the counts that a question `needs`.
pub fn needs_counts(needs: &str, data: &str) -> anyhow::Error {
    ErrorKind::NeedsCounts.error(format!(
        "this needs {needs}, and the data are {data}: open a file of counts, or try synthetic-panel"
    ))
}

impl Observed {
    /// Whether these are counts with nothing yet to divide them by.
    pub fn lacks_exposures(&self) -> bool {
        matches!(&self.base, Base::Exposures { years, .. } if years.iter().all(Option::is_none))
    }

    pub fn total_deaths(&self) -> f64 {
        self.deaths.iter().flatten().sum()
    }

    /// The widest bands that every table's own can be merged into, over the ages they all cover.
    pub fn common_bands<'a>(tables: impl Iterator<Item = &'a Self> + Clone) -> Result<Vec<Band>> {
        let edges = |table: &Self| -> Vec<Option<u32>> {
            table
                .bands
                .iter()
                .map(|band| Some(band.start))
                .chain(table.bands.last().map(|band| band.end))
                .collect()
        };
        let mut common = tables.clone().next().map(edges).unwrap_or_default();
        let extent = (common.first().copied(), common.last().copied());
        for starts in tables.map(edges) {
            if (starts.first().copied(), starts.last().copied()) != extent {
                bail!(
                    "the tables do not cover the same ages: choose ages that they share with --ages"
                );
            }
            common.retain(|edge| starts.contains(edge));
        }
        Ok(common
            .windows(2)
            .filter_map(|pair| Some(Band { start: pair[0]?, end: pair[1] }))
            .collect())
    }

    /// The table on wider bands, each made of whole bands of its own.
    pub fn merged(&self, bands: &[Band]) -> Result<Self> {
        if bands == self.bands {
            return Ok(self.clone());
        }
        if self.base == Base::Rates {
            bail!(
                "rates on different age bands cannot be merged without exposures: select one \
                 table, or give deaths and exposures"
            );
        }
        let parts =
            |band: Band| (0..self.bands.len()).filter(move |&i| band.contains(self.bands[i].start));
        let deaths = |&band: &Band| {
            (0..self.causes.len()).map(|j| parts(band).map(|i| self.deaths[i][j]).sum()).collect()
        };
        let base = match &self.base {
            Base::Exposures { years, remedy } => Base::Exposures {
                years: bands.iter().map(|&band| parts(band).map(|i| years[i]).sum()).collect(),
                remedy: remedy.clone(),
            },
            other => other.clone(),
        };
        let lived = bands
            .iter()
            .map(|band| self.lived[self.bands.iter().position(|known| known == band)?])
            .collect();
        Ok(Self {
            bands: bands.to_vec(),
            causes: self.causes.clone(),
            deaths: bands.iter().map(deaths).collect(),
            base,
            lived,
        })
    }

    /// The table on bands that start at multiples of `width`, with age 0 apart where it is so.
    pub fn in_bands(&self, width: u32) -> Result<Self> {
        let mut bands: Vec<Band> = Vec::new();
        for &band in &self.bands {
            let Some(last) = bands.last_mut().filter(|last| {
                band.start % width != 0 && band.end.is_some() && last.end != Some(1)
            }) else {
                bands.push(band);
                continue;
            };
            if band.end.is_some_and(|end| (end - 1) / width != last.start / width) {
                refuse!(
                    "--bands {width} would cut the data's band {band}: choose a width whose multiples are edges of the data's bands"
                );
            }
            last.end = band.end;
        }
        if self.base == Base::Rates && bands != self.bands {
            refuse!(
                "--bands pools deaths, and the data are rates: give their exposures with --exposures, or drop it"
            );
        }
        let mut banded = self.merged(&bands)?;
        if let Base::Cohort { .. } = self.base {
            // Those who die in a band live out the bands before it, and their own ax or half of it.
            for (band, lived) in
                bands.iter().zip(&mut banded.lived).filter(|pair| !self.bands.contains(pair.0))
            {
                let parts =
                    || (0..self.bands.len()).filter(|&i| band.contains(self.bands[i].start));
                let deaths = |i: usize| self.deaths[i].iter().sum::<f64>();
                let years = |i: usize| {
                    Some(
                        f64::from(self.bands[i].start - band.start)
                            + self.lived[i]
                                .or((self.bands[i].width() == Some(1.0)).then_some(0.5))?,
                    )
                };
                let all: Option<f64> = parts().map(|i| Some(deaths(i) * years(i)?)).sum();
                *lived = all
                    .map(|all| all / parts().map(deaths).sum::<f64>())
                    .filter(|share_lived| share_lived.is_normal());
            }
        }
        Ok(banded)
    }

    /// The table with exactly these causes, those it lacks having no deaths.
    pub fn with_causes(mut self, causes: &[String]) -> Self {
        if self.causes == causes {
            return self;
        }
        let positions: HashMap<&String, usize> = self.causes.iter().zip(0..).collect();
        let sources: Vec<Option<usize>> =
            causes.iter().map(|name| positions.get(name).copied()).collect();
        for band in &mut self.deaths {
            *band = sources.iter().map(|source| source.map_or(0.0, |j| band[j])).collect();
        }
        Self { causes: causes.to_vec(), ..self }
    }

    /// Every cause in any of the tables, in the order first met.
    pub fn all_causes<'a>(tables: impl Iterator<Item = &'a Self>) -> Vec<String> {
        let mut seen = HashSet::new();
        tables.flat_map(|table| &table.causes).filter(|name| seen.insert(*name)).cloned().collect()
    }

    /// Adds tables together. Life tables and rates, which have no size, count equally.
    pub fn pool(mut tables: Vec<Self>, notes: &mut Vec<Repair>) -> Result<Self> {
        if tables.len() == 1 {
            return Ok(tables.remove(0));
        }
        let bands = Self::common_bands(tables.iter())?;
        let causes = Self::all_causes(tables.iter());
        if tables.iter().any(|table| table.bands != bands) {
            notes.push(Repair::PooledBands(bands[bands.len() - 1]));
        }
        let mut base = match &tables[0].base {
            Base::Exposures { remedy, .. } => {
                Base::Exposures { years: vec![Some(0.0); bands.len()], remedy: remedy.clone() }
            }
            other => {
                notes.push(Repair::PooledEqually(tables.len()));
                if *other == Base::Rates { Base::Rates } else { Base::Cohort { survivors: 0.0 } }
            }
        };
        let mut deaths = vec![vec![0.0; causes.len()]; bands.len()];
        let mut lived = vec![Some(0.0); bands.len()];
        for table in &tables {
            let table = table.merged(&bands)?.with_causes(&causes);
            let weight = match (&mut base, &table.base) {
                (Base::Exposures { years: sums, .. }, Base::Exposures { years, .. }) => {
                    for (sum, exposure) in sums.iter_mut().zip(years) {
                        *sum = sum.zip(*exposure).map(|(a, b)| a + b);
                    }
                    1.0
                }
                (Base::Cohort { survivors: sum }, Base::Cohort { survivors }) => {
                    let weight = share(1.0, table.total_deaths() + survivors);
                    *sum += weight * survivors;
                    weight
                }
                (Base::Rates, Base::Rates) => 1.0 / tables.len() as f64,
                _ => bail!(
                    "counts, rates and life tables cannot be pooled with each other: select one \
                     table"
                ),
            };
            for (i, in_band) in table.deaths.iter().enumerate() {
                for (sum, d) in deaths[i].iter_mut().zip(in_band) {
                    *sum += weight * d;
                }
                lived[i] = lived[i]
                    .zip(table.lived[i])
                    .map(|(sum, a)| sum + a * weight * in_band.iter().sum::<f64>());
            }
        }
        let lived = lived
            .iter()
            .zip(&deaths)
            .map(|(sum, band)| sum.map(|sum| share(sum, band.iter().sum())).filter(|&a| a > 0.0))
            .collect();
        Ok(Self { bands, causes, deaths, base, lived })
    }

    /// The bands from one age to another, which must be at their edges.
    pub fn within(mut self, ages: Span) -> Result<Self> {
        let first = self.bands.iter().position(|band| i64::from(band.start) == ages.first);
        let ends_at = |band: &Band| {
            band.end
                .map_or(ages.last >= i64::from(band.start), |end| i64::from(end) - 1 == ages.last)
        };
        let last = self
            .bands
            .iter()
            .position(ends_at)
            .or((ages.last == Span::ONWARDS).then(|| self.bands.len() - 1));
        let Some((first, last)) = first.zip(last).filter(|(first, last)| first <= last) else {
            refuse!(
                "ages {ages} do not fall on the edges of the data's bands ({}): start at a \
                 band's first age and end at a band's last",
                names::list(&self.bands, 24)
            );
        };
        match &mut self.base {
            Base::Exposures { years, .. } => *years = years[first..=last].to_vec(),
            Base::Cohort { survivors } => {
                *survivors += self.deaths[last + 1..].iter().flatten().sum::<f64>()
            }
            Base::Rates => {}
        }
        let kept = first..=last;
        Ok(Self {
            bands: self.bands[kept.clone()].to_vec(),
            deaths: self.deaths[kept.clone()].to_vec(),
            lived: self.lived[kept].to_vec(),
            ..self
        })
    }

    /// The table without any ages at either end at which nobody was watched. An open group stays.
    pub fn without_unexposed_ends(self, notes: &mut Warnings) -> Result<Self> {
        let Base::Exposures { years, .. } = &self.base else { return Ok(self) };
        let is_seen =
            |i: &usize| years[*i] != Some(0.0) || self.deaths[*i].iter().any(|&dead| dead > 0.0);
        // Cover that ends a few days past a birthday leaves a sliver, whose rate is mere noise.
        let is_sliver = |&i: &usize| {
            i > 0
                && self.bands[i - 1..=i].iter().all(|band| band.width() == Some(1.0))
                && years[i]
                    .zip(years[i - 1])
                    .is_some_and(|(exposure, before)| exposure < SLIVER * before)
        };
        let all = 0..self.bands.len();
        let first = all.clone().find(is_seen);
        let last =
            all.clone().rfind(|i| (is_seen(i) && !is_sliver(i)) || self.bands[*i].end.is_none());
        let Some((first, last)) = first.zip(last).filter(|&(first, last)| (first..last + 1) != all)
        else {
            return Ok(self);
        };
        let first = self.bands[first].start;
        let end = self.bands[last].end;
        notes.push(Repair::AgesUnexposed(Band { start: first, end }));
        self.within(Span {
            first: first.into(),
            last: end.map_or(Span::ONWARDS, |end| i64::from(end) - 1),
        })
    }

    /// The deaths with their exposures, if these are counts.
    pub fn counts(&self) -> Result<Counts> {
        Ok(Counts { exposures: self.exposures()?, deaths: self.deaths.clone() })
    }

    pub fn exposures(&self) -> Result<Vec<f64>> {
        let Base::Exposures { years, remedy } = &self.base else {
            let kind = if self.base == Base::Rates { "rates" } else { "a life table" };
            return Err(needs_counts("observed deaths and exposures", kind));
        };
        let missing: Vec<Band> = self
            .bands
            .iter()
            .zip(years)
            .filter(|(_, years)| years.is_none())
            .map(|(band, _)| *band)
            .collect();
        if missing.len() == years.len() {
            bail!("the deaths have no exposures (population) to divide by: {remedy}");
        } else if !missing.is_empty() {
            bail!(
                "there is no exposure (population) at ages {}: {remedy}",
                names::list(&missing, 6)
            );
        }
        Ok(years.iter().flatten().copied().collect())
    }

    /// The bands left once those that give no rate are merged downwards: any with no exposure,
    /// and an open group with no deaths.
    pub fn usable_bands(&self) -> Result<Vec<Band>> {
        // From this age, deaths with no exposure come from rounding a tiny population to 0.
        const OLD: u32 = 85;
        struct Totals {
            band: Band,
            deaths: f64,
            exposure: f64,
        }
        let exposures = self.exposures()?;
        let mut kept: Vec<Totals> = Vec::new();
        for ((&band, deaths), exposure) in self.bands.iter().zip(&self.deaths).zip(exposures) {
            let dead: f64 = deaths.iter().sum();
            if exposure == 0.0 && dead > 0.0 && band.start < OLD && band.end.is_some() {
                bail!(
                    "age {band} has {dead} deaths but an exposure of 0: correct one or the other"
                );
            }
            kept.push(Totals { band, deaths: dead, exposure });
            while let [.., below, top] = &mut kept[..]
                && (top.exposure == 0.0
                    || below.exposure == 0.0
                    || (top.band.end.is_none() && top.deaths == 0.0))
            {
                below.band.end = top.band.end;
                below.deaths += top.deaths;
                below.exposure += top.exposure;
                kept.pop();
            }
        }
        if kept[0].exposure == 0.0 {
            bail!("the exposure is 0 at every age: check the exposure column");
        }
        Ok(kept.into_iter().map(|run| run.band).collect())
    }

    /// The life table, after any merging and smoothing, each of which leaves a note.
    pub fn life_table(&self, smooth: Option<Bandwidth>, notes: &mut Warnings) -> Result<LifeTable> {
        let mut table = self.clone();
        if matches!(self.base, Base::Exposures { .. }) {
            let bands = self.usable_bands()?;
            let merged: Vec<Band> =
                bands.iter().copied().filter(|band| !self.bands.contains(band)).collect();
            if !merged.is_empty() {
                notes.push(Repair::MergedDownwards(merged));
            }
            table = self.merged(&bands)?;
        }
        let Self { bands, mut deaths, lived, base, .. } = table.clone();
        let cohort = |deaths: &[Vec<f64>], survivors| LifeTable {
            bands: bands.clone(),
            deaths: deaths.to_vec(),
            survivors,
            lived: lived.clone(),
            last_deaths: None,
        };
        let exposures: Vec<f64> = match base {
            Base::Exposures { .. } => table.exposures()?,
            Base::Rates => vec![1.0; bands.len()],
            Base::Cohort { survivors } => {
                let alive = cohort(&deaths, survivors).alive();
                bands
                    .iter()
                    .zip(alive.windows(2))
                    .map(|(band, pair)| band.nominal_width() * (pair[0] + pair[1]) / 2.0)
                    .collect()
            }
        };
        if let Some(bandwidth) = smooth {
            let years = bandwidth.smooth(&bands, &exposures, &mut deaths);
            notes.push(Repair::Smoothed { years });
        }
        if let Base::Cohort { survivors } = base {
            return Ok(cohort(&deaths, survivors));
        }
        let counts = Counts { deaths, exposures };
        let last_deaths = (base != Base::Rates).then(|| counts.last_deaths());
        let rates = Rates { bands, rates: counts.rates(), last_deaths };
        let totals = rates.totals();
        if let Some((band, rate)) =
            rates.bands.iter().zip(&totals).find(|(band, rate)| band.start < 60 && **rate > 1.0)
        {
            notes.push(Repair::HighRate { band: *band, rate: *rate });
        }
        if let Some(i) = (0..lived.len()).find(|&i| {
            rates.bands[i].end.is_some() && lived[i].is_some_and(|a| a * totals[i] >= 1.0)
        }) {
            notes.push(Repair::AxTooLarge(rates.bands[i]));
        }
        Ok(rates.life_table(&lived))
    }
}
