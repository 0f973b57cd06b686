//! One population's starting numbers, fertility and migration.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail};

use crate::data::{Key, Sex};
use crate::engine::projection::{BySex, Fertility};
use crate::error::refuse;
use crate::input::people::{People, Yearly};
use crate::names;
use crate::sorting;
use crate::warning::{ProjectionNote, Warnings};

pub struct Inputs {
    /// For each year, females and then males. It is never empty.
    years: BTreeMap<i32, [Yearly; 2]>,
    ages: usize,
}

impl Inputs {
    /// Inputs with no year column are for `year`.
    pub fn choose(
        people: &People,
        wanted: Option<&str>,
        year: i32,
        notes: &mut Warnings,
    ) -> Result<Self> {
        let mut known: Vec<&String> =
            people.tables.keys().filter_map(|key| key.population.as_ref()).collect();
        known.dedup();
        let name = match known[..] {
            [] => None,
            [only] => {
                if let Some(wanted) =
                    wanted.filter(|wanted| names::position(wanted, &known).is_none())
                {
                    notes.push(ProjectionNote::OtherPopulation {
                        mortality: wanted.to_owned(),
                        people: only.clone(),
                    });
                }
                Some(only)
            }
            _ => {
                Some(known[names::find("starting population", wanted.unwrap_or_default(), &known)?])
            }
        };
        let mut years = BTreeMap::new();
        for key in people.tables.keys().filter(|key| key.population.as_ref() == name) {
            let of = |sex| {
                let table = people.tables.get(&Key { sex: Some(sex), ..key.clone() }).cloned();
                table.with_context(|| {
                    key.label("the starting file lacks the other sex: give both female and male")
                })
            };
            years.insert(key.year.unwrap_or(year), [of(Sex::Female)?, of(Sex::Male)?]);
        }
        let columns = years.values().flatten().flat_map(|inputs| {
            [&inputs.population, &inputs.fertility, &inputs.births, &inputs.migration]
        });
        let sizes = sorting::distinct(columns.flatten().map(Vec::len).collect());
        let [ages] = sizes[..] else {
            bail!(
                "the starting file is empty, or its years and sexes do not all end in the same \
                 open age group: give them the same ages"
            );
        };
        Ok(Self { years, ages })
    }

    /// The population to start from: in the year `asked`, or else the first after `data_end`.
    pub fn start(&self, asked: Option<i32>, data_end: i32, source: &str) -> Result<(i32, BySex)> {
        let given: Vec<i32> = self.years.keys().copied().collect();
        let last = given[given.len() - 1];
        let from = asked.or(given.iter().copied().find(|&year| year > data_end)).unwrap_or(last);
        match self.years.get(&from) {
            Some(
                [Yearly { population: Some(females), .. }, Yearly { population: Some(males), .. }],
            ) => Ok((from, [females.clone(), males.clone()])),
            _ => refuse!(
                "{source} has no population for {from}: give --from a year from {} to {last}",
                given[0]
            ),
        }
    }

    /// What the latest year up to `year` gives, with a note if that is an earlier one.
    fn latest<T>(
        &self,
        input: &'static str,
        year: i32,
        value: impl Fn(&[Yearly; 2]) -> Option<T>,
        notes: &mut Warnings,
    ) -> Option<T> {
        let mut earlier = self.years.range(..=year).rev();
        let (from, value) = earlier.find_map(|(&from, sexes)| Some((from, value(sexes)?)))?;
        if from < year {
            notes.push(ProjectionNote::Held { input, year: from });
        }
        Some(value)
    }

    pub fn fertility(&self, year: i32, notes: &mut Warnings) -> Result<Fertility> {
        let given = |sexes: &[Yearly; 2]| {
            let births =
                sexes.iter().filter_map(|inputs| Some(inputs.births.as_ref()?.iter().sum::<f64>()));
            let rates = sexes[0].fertility.clone().map(Fertility::Rates);
            rates.or(births.reduce(|a, b| a + b).map(Fertility::Total))
        };
        match self.latest("fertility", year, given, notes) {
            Some(fertility) => Ok(fertility),
            None => refuse!(
                "the starting file has no asfr or births for {year}: add one of those columns, or \
                 give --births"
            ),
        }
    }

    pub fn migration(&self, year: i32, notes: &mut Warnings) -> BySex {
        let given = |[females, males]: &[Yearly; 2]| {
            Some([females.migration.clone()?, males.migration.clone()?])
        };
        self.latest("net migration", year, given, notes).unwrap_or_else(|| {
            notes.push(ProjectionNote::NoMigration);
            [vec![0.0; self.ages], vec![0.0; self.ages]]
        })
    }
}
