//! A table built from values in memory.

use anyhow::{Result, bail};

use crate::data::{Base, Dataset, Key, Observed, Stratum};
use crate::engine::table::{Band, MAX_AGE};
use crate::input::OLD_AGE;
use crate::names;
use crate::scenario::Name;

/// Mortality by age and cause, for [`Scenario::from_table`](crate::Scenario::from_table).
///
/// Each of `ages` is the first age of a band, and the last band is open. Nothing is guessed from
/// the causes' names or values, as it may be from a file's.
#[derive(Clone, Debug)]
pub struct MortalityTable {
    ages: Vec<u32>,
    base: Base,
    causes: Vec<String>,
    /// By cause, then band.
    values: Vec<Vec<f64>>,
}

impl MortalityTable {
    /// Observed deaths, with the person-years lived in each band.
    pub fn counts(ages: &[u32], exposures: &[f64]) -> Self {
        let years = exposures.iter().copied().map(Some).collect();
        Self::new(ages, Base::Exposures { years, remedy: String::new() })
    }

    /// Central death rates, in deaths per person-year.
    pub fn rates(ages: &[u32]) -> Self {
        Self::new(ages, Base::Rates)
    }

    /// The deaths of a life table's cohort, of any size.
    pub fn life_table(ages: &[u32]) -> Self {
        Self::new(ages, Base::Cohort { survivors: 0.0 })
    }

    fn new(ages: &[u32], base: Base) -> Self {
        Self { ages: ages.to_vec(), base, causes: Vec::new(), values: Vec::new() }
    }

    /// Adds a cause, with its deaths or its rate in each band.
    #[must_use]
    pub fn cause(mut self, name: &str, values: &[f64]) -> Self {
        self.causes.push(Name::new(name).as_str().to_owned());
        self.values.push(values.to_vec());
        self
    }

    fn check_column(&self, name: &str, values: &[f64]) -> Result<()> {
        if values.len() != self.ages.len() {
            bail!(
                "'{name}' has {} values for {} ages: give one for each",
                values.len(),
                self.ages.len()
            );
        }
        for (age, value) in self.ages.iter().zip(values) {
            if !(0.0..=1e15).contains(value) {
                bail!("'{name}' is {value} at age {age}: give a number from 0 to 1e15");
            }
        }
        Ok(())
    }

    fn check(&self) -> Result<()> {
        let ages = &self.ages;
        if ages.last().is_none_or(|&last| last >= MAX_AGE) || !ages.is_sorted_by(|a, b| a < b) {
            bail!(
                "the ages are {ages:?}: give the first age of each band, rising and below {MAX_AGE}"
            );
        }
        if self.causes.is_empty() {
            bail!("the table has no causes: add one or more");
        }
        for (j, (name, values)) in self.causes.iter().zip(&self.values).enumerate() {
            let is_same = |other: &String| names::normalise(other) == names::normalise(name);
            if name.is_empty() || self.causes[..j].iter().any(is_same) {
                bail!("the cause '{name}' has no name of its own: give each a different one");
            }
            self.check_column(name, values)?;
        }
        if let Base::Exposures { years, .. } = &self.base {
            self.check_column("exposures", &Vec::from_iter(years.iter().flatten().copied()))?;
        }
        Ok(())
    }

    pub(super) fn dataset(&self) -> Result<Dataset> {
        self.check()?;
        let band = |i: usize| Band { start: self.ages[i], end: self.ages.get(i + 1).copied() };
        let row = |i: usize| Vec::from_iter(self.values.iter().map(|cause| cause[i]));
        let table = Observed {
            bands: (0..self.ages.len()).map(band).collect(),
            causes: self.causes.clone(),
            deaths: (0..self.ages.len()).map(row).collect(),
            base: self.base.clone(),
            lived: vec![None; self.ages.len()],
        };
        if self.base == Base::Rates {
            for (band, rates) in table.bands.iter().zip(&table.deaths) {
                let rate: f64 = rates.iter().sum();
                if (rate > 1.0 && band.start < OLD_AGE) || (rate == 0.0 && band.end.is_none()) {
                    bail!(
                        "the death rate at age {band} is {rate}: give deaths per person-year, and more \
                     than 0 in the open group"
                    );
                }
            }
        }
        let stratum =
            Stratum { last_year: None, key: Key::default(), table: Ok(table), notes: Vec::new() };
        Ok(Dataset { strata: vec![stratum], ..Dataset::default() })
    }
}
