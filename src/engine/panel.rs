//! One population's deaths and exposures over several years.

use super::numeric::share;
use super::table::{Band, Rates};

/// Deaths by age band and cause in one year, with the person-years lived in each band.
#[derive(Clone, Debug, PartialEq)]
pub struct Counts {
    pub deaths: Vec<Vec<f64>>,
    pub exposures: Vec<f64>,
}

impl Counts {
    /// Central death rates by band, then cause.
    pub fn rates(&self) -> Vec<Vec<f64>> {
        self.deaths
            .iter()
            .zip(&self.exposures)
            .map(|(band, &exposure)| band.iter().map(|&d| share(d, exposure)).collect())
            .collect()
    }

    /// The deaths in the last band.
    pub fn last_deaths(&self) -> f64 {
        self.deaths[self.deaths.len() - 1].iter().sum()
    }

    fn add(&mut self, other: &Self) {
        for (sum, d) in self.deaths.iter_mut().flatten().zip(other.deaths.iter().flatten()) {
            *sum += d;
        }
        for (sum, e) in self.exposures.iter_mut().zip(&other.exposures) {
            *sum += e;
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Panel {
    pub years: Vec<i32>,
    pub bands: Vec<Band>,
    /// One for each year.
    pub counts: Vec<Counts>,
}

impl Panel {
    pub fn causes(&self) -> usize {
        self.counts[0].deaths[0].len()
    }

    pub fn last_year(&self) -> i32 {
        self.years[self.years.len() - 1]
    }

    /// The observed rates in the year at this position.
    pub fn rates(&self, year: usize) -> Rates {
        let counts = &self.counts[year];
        Rates {
            bands: self.bands.clone(),
            rates: counts.rates(),
            last_deaths: Some(counts.last_deaths()),
        }
    }

    /// Rates by band and cause from a model that was fitted to all the years.
    pub fn modelled(&self, rates: Vec<Vec<f64>>) -> Rates {
        let last_deaths = self.counts.iter().map(Counts::last_deaths).sum();
        Rates { bands: self.bands.clone(), rates, last_deaths: Some(last_deaths) }
    }

    /// The sum with another population's panel, on the same years, bands and causes.
    pub fn plus(mut self, other: &Self) -> Self {
        for (sum, counts) in self.counts.iter_mut().zip(&other.counts) {
            sum.add(counts);
        }
        self
    }

    /// The same panel with its causes added together.
    pub fn all_causes(&self) -> Self {
        let total = |counts: &Counts| Counts {
            deaths: counts.deaths.iter().map(|band| vec![band.iter().sum()]).collect(),
            exposures: counts.exposures.clone(),
        };
        Self {
            years: self.years.clone(),
            bands: self.bands.clone(),
            counts: self.counts.iter().map(total).collect(),
        }
    }

    /// The years up to and including `last`.
    pub fn until(&self, last: i32) -> Self {
        let kept = self.years.partition_point(|&year| year <= last);
        Self {
            years: self.years[..kept].to_vec(),
            bands: self.bands.clone(),
            counts: self.counts[..kept].to_vec(),
        }
    }
}
