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

    /// Multiplies each band's rates, with the deaths left as they are.
    pub fn scale(&mut self, ratios: &[f64]) {
        for (exposure, ratio) in self.exposures.iter_mut().zip(ratios) {
            *exposure /= ratio;
        }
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

    /// The longest step, in years, that leads through all the years.
    pub fn step(&self) -> i32 {
        let gaps = || self.years.windows(2).map(|pair| pair[1] - pair[0]);
        (1..=gaps().min().unwrap_or(1)).rfind(|step| gaps().all(|gap| gap % step == 0)).unwrap_or(1)
    }

    /// The observed rates of a year within the data, or a straight line across a gap.
    pub fn rates_in(&self, year: i32) -> Vec<Vec<f64>> {
        let after = self.years.partition_point(|&known| known < year);
        let mut rates = self.counts[after].rates();
        if self.years[after] > year {
            let back = f64::from(self.years[after] - year)
                / f64::from(self.years[after] - self.years[after - 1]);
            for (rate, earlier) in
                rates.iter_mut().flatten().zip(self.counts[after - 1].rates().concat())
            {
                *rate += (earlier - *rate) * back;
            }
        }
        rates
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
