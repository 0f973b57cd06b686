//! Exposures that are published apart from the deaths, or as stocks of people on one day.

use std::collections::BTreeMap;

use anyhow::Result;

use super::ledger::Ledger;
use super::mapping::flag;
use super::words::identity;
use super::words::period::{Cover, Period};
use crate::data::{Base, Dataset, Key, Observed, Sex, Stratum};
use crate::error::refuse;
use crate::names;
use crate::warning::Repair;

/// One table of exposures.
struct Entry {
    last_year: Option<i32>,
    cover: Cover,
    table: Result<Observed, String>,
}

pub struct Exposures {
    entries: BTreeMap<Key, Entry>,
    aliases: Vec<(String, String)>,
    headcount: Option<String>,
    pub notes: Vec<String>,
}

/// A count of people may be summed over a period, or be that of one year in it.
pub fn doubt_headcount(heading: &str, period: Period) -> String {
    let Period { first, last, cover } = period;
    if cover == Cover::Straddling {
        return doubt_straddling(period);
    }
    format!(
        "the deaths are for {first}-{last}, and '{heading}' may be the people of one year: if so \
         multiply it by {}, and once it is the person-years of the whole period give {}",
        last - first + 1,
        flag("column", "exposure", heading)
    )
}

fn doubt_straddling(period: Period) -> String {
    let label = period.label();
    format!(
        "the deaths are for {label}, which may be twelve months or two years: give {} to set them \
         against one year's people, or {}, with the year as the file writes it",
        flag("label", &label, &period.first.to_string()),
        flag("label", &label, &period.to_string())
    )
}

/// A table or why there is none.
type Found = Result<Observed, String>;

fn scaled(mut table: Observed, factor: f64) -> Observed {
    if let Base::Exposures { years, .. } = &mut table.base {
        for exposure in years.iter_mut().flatten() {
            *exposure *= factor;
        }
    }
    table
}

fn sum(tables: Vec<Found>) -> Found {
    let tables = tables.into_iter().collect::<Result<Vec<_>, _>>()?;
    Observed::pool(tables, &mut Vec::new()).map_err(|error| format!("in the exposures, {error}"))
}

impl Exposures {
    /// From a ledger and the tables that it was settled into.
    pub fn new(ledger: &Ledger, data: Dataset) -> Self {
        let covers: BTreeMap<&Key, Cover> =
            ledger.tables.iter().filter_map(|raw| Some((&raw.key, raw.period?.cover))).collect();
        let entry = |Stratum { key, last_year, table, .. }: Stratum| {
            let cover = match covers.get(&key) {
                None | Some(Cover::Whole | Cover::Straddling) => ledger.stock.unwrap_or_default(),
                Some(&cover) => cover,
            };
            (key, Entry { last_year, cover, table })
        };
        let entries = data.strata.into_iter().map(entry).collect();
        Self {
            entries,
            headcount: ledger.headcount.clone(),
            aliases: data.aliases,
            notes: data.notes,
        }
    }

    fn distinct<T: Ord>(&self, part: impl Fn(&Key) -> T) -> Vec<T> {
        self.entries
            .keys()
            .map(part)
            .collect::<std::collections::BTreeSet<T>>()
            .into_iter()
            .collect()
    }

    fn table(&self, key: &Key) -> Option<Found> {
        let found = self.entries.get(key)?.table.clone();
        Some(found.map_err(|fault| format!("in the exposures file, {fault}")))
    }

    /// The people on the first day of `year`, or with `is_end` on the last.
    fn stock(&self, key: &Key, year: i32, is_end: bool) -> Option<Found> {
        let day = year + i32::from(is_end);
        let counted = |year: i32, covers: &[Cover]| {
            let key = Key { year: Some(year), ..key.clone() };
            self.entries.get(&key).filter(|entry| covers.contains(&entry.cover))?;
            self.table(&key)
        };
        // After a change of territory, the people are not those of the year before.
        let changed = if is_end { Cover::FirstDay } else { Cover::AfterChange };
        counted(day, &[Cover::FirstDay, changed]).or_else(|| counted(day - 1, &[Cover::LastDay]))
    }

    /// The person-years of one year.
    fn year(&self, key: &Key, notes: &mut Vec<Repair>) -> Option<Found> {
        let of_year = self.entries.get(key);
        let Some(year) =
            key.year.filter(|_| of_year.is_none_or(|entry| entry.cover != Cover::Whole))
        else {
            return self.table(key);
        };
        let (note, found) = match [false, true].map(|is_end| self.stock(key, year, is_end)) {
            [Some(Ok(start)), Some(Ok(end))] => {
                (Repair::MeanOfStocks, sum(vec![Ok(start), Ok(end)]).map(|both| scaled(both, 0.5)))
            }
            [Some(start @ Ok(_)), _] | [Some(start), None] => (Repair::OneStock("start"), start),
            [_, Some(end)] if of_year.is_some() => (Repair::OneStock("end"), end),
            _ => return None,
        };
        if !notes.contains(&note) {
            notes.push(note);
        }
        Some(found)
    }

    /// The person-years from the key's year to `last`.
    fn period(&self, key: &Key, last: Option<i32>, notes: &mut Vec<Repair>) -> Option<Found> {
        let theirs = self.entries.get(key).and_then(|entry| entry.last_year);
        let Some(first) = key.year.filter(|_| theirs != last) else { return self.year(key, notes) };
        let Some(last) = last.filter(|_| theirs.is_none()) else {
            return Some(Err(format!(
                "the exposures are for the period {first}-{}, which is not the deaths' own: give \
                 those for the same years",
                theirs.unwrap_or(first)
            )));
        };
        let mut years = Vec::new();
        for year in first..=last {
            years.push(self.year(&Key { year: Some(year), ..key.clone() }, notes).unwrap_or_else(|| {
                Err(format!("the deaths are for {first}-{last} and the exposures lack {year}: give all those years"))
            }));
        }
        notes.push(Repair::ExposuresSummed(years.len()));
        Some(sum(years))
    }

    fn find(&self, key: &Key, last_year: Option<i32>, notes: &mut Vec<Repair>) -> Found {
        let mut of_sex =
            |sex: Option<Sex>| self.period(&Key { sex, ..key.clone() }, last_year, notes);
        let mut found = of_sex(key.sex);
        if found.is_none() && key.sex == Some(Sex::Total) {
            let both = of_sex(Some(Sex::Female)).zip(of_sex(Some(Sex::Male)));
            found = both.map(|(female, male)| sum(vec![female, male]));
        }
        found.unwrap_or_else(|| Err(self.lack(key)))
    }

    fn lack(&self, key: &Key) -> String {
        let from = Key { population: key.population.clone(), ..Key::default() };
        let later = self.entries.range(from..).map(|entry| entry.0);
        let held: Vec<i32> = later
            .take_while(|other| other.population == key.population)
            .filter_map(|other| other.year)
            .collect();
        match held.first().zip(held.last()) {
            Some((first, last)) if key.year.is_some_and(|year| !held.contains(&year)) => format!(
                "the exposures file has no such year (it covers {first} to {last}); give one that \
                 shares a year with the deaths"
            ),
            None if key.year.is_some() && self.entries.keys().all(|other| other.year.is_none()) => "the deaths are for several years, and the exposures file names none: give it a year column".to_owned(),
_ if key.population.is_some() && self.entries.keys().all(|other| other.population.is_none()) => {
                "the deaths are for several populations, and the exposures file names none: give it a column of their names, or keep one population's deaths with --where HEADING=VALUE".to_owned()
            }
            _ if key.sex.is_some() && self.entries.keys().all(|other| other.sex.is_none()) => {
                "the deaths are by sex, and the exposures file names none: give it a sex column, or keep one sex's deaths with --where HEADING=VALUE".to_owned()
            }
            _ => format!(
                "the exposures file has no table for this population, sex and year (it has {}); \
                 give one that has, or narrow either file with --where",
                names::list(&self.entries.keys().take(4).collect::<Vec<_>>(), 3)
            ),
        }
    }

    /// This file's name for each of the deaths' populations.
    fn populations(&self, data: &mut Dataset) -> BTreeMap<Option<String>, Option<String>> {
        let theirs = self.distinct(|key| key.population.clone());
        let mut by_name: BTreeMap<String, &String> =
            self.aliases.iter().map(|(alias, name)| (identity(alias), name)).collect();
        by_name.extend(theirs.iter().flatten().map(|name| (identity(name), name)));
        let ours = data.populations();
        let mut found = BTreeMap::new();
        for name in &ours {
            let aliases = data.aliases.iter().filter(|pair| pair.1 == *name).map(|pair| &pair.0);
            let same =
                [name].into_iter().chain(aliases).find_map(|name| by_name.get(&identity(name)));
            found.insert(Some(name.clone()), Some(same.map_or(name, |same| same).clone()));
        }
        if let ([only], 0..=1) = (&theirs[..], ours.len()) {
            let name = ours.first().cloned();
            if let Some((ours, theirs)) = name.as_ref().zip(only.as_ref())
                && found.get(&name) != Some(only)
            {
                data.notes.push(format!(
                    "the deaths are for {ours} and the exposures for {theirs}: check that these \
                     are the same population"
                ));
            }
            found.insert(name, only.clone());
        }
        found
    }

    /// Gives each table of deaths its exposures, on the bands that the two share. Rates become
    /// counts.
    pub fn attach(&self, data: &mut Dataset, ledger: &Ledger) -> Result<()> {
        let periods: BTreeMap<&Key, Period> =
            ledger.tables.iter().filter_map(|raw| Some((&raw.key, raw.period?))).collect();
        let populations = self.populations(data);
        // A year or a sex that only one file names, and names once, is taken to be the other's too.
        fn lone<T: Copy>(ours: Vec<T>, theirs: Vec<Option<T>>) -> Option<Option<T>> {
            let [only] = theirs[..] else { return None };
            (ours.len() + usize::from(only.is_some()) <= 1).then_some(only)
        }
        let year = lone(data.distinct(&[], |key| key.year), self.distinct(|key| key.year));
        let sex = lone(data.distinct(&[], |key| key.sex), self.distinct(|key| key.sex));
        for stratum in &mut data.strata {
            let Ok(table) = &mut stratum.table else { continue };
            let key = Key {
                population: populations.get(&stratum.key.population).cloned().flatten(),
                year: year.unwrap_or(stratum.key.year),
                sex: sex.unwrap_or(stratum.key.sex),
            };
            let theirs = || self.entries.get(&key).and_then(|entry| entry.last_year);
            let last_year = if year.is_some() { theirs() } else { stratum.last_year };
            let period = periods.get(&stratum.key).filter(|period| period.last > period.first);
            let found = match (period, &self.headcount) {
                (Some(&period), Some(heading)) if key.year.is_none() => {
                    Err(doubt_headcount(heading, period))
                }
                (Some(&period), _)
                    if period.cover == Cover::Straddling && theirs() != last_year =>
                {
                    Err(doubt_straddling(period))
                }
                _ => self.find(&key, last_year, &mut stratum.notes),
            };
            match (&mut table.base, found) {
                (Base::Cohort { .. }, _) => refuse!(
                    "--exposures goes with observed deaths or rates, and the data are a life \
                     table: drop it"
                ),
                (_, Ok(source)) => stratum.table = joined(table, &source, &mut stratum.notes),
                (base, Err(remedy)) => {
                    *base = Base::Exposures { years: vec![None; table.bands.len()], remedy };
                }
            }
        }
        Ok(())
    }
}

fn joined(table: &Observed, source: &Observed, notes: &mut Vec<Repair>) -> Found {
    let join = || {
        let bands = Observed::common_bands([table, source].into_iter())?;
        let mut joined = Observed { base: source.merged(&bands)?.base, ..table.merged(&bands)? };
        if let (Base::Rates, Base::Exposures { years, .. }) = (&table.base, &joined.base) {
            for (rates, years) in joined.deaths.iter_mut().zip(years) {
                for rate in rates {
                    *rate *= years.unwrap_or(0.0);
                }
            }
        }
        anyhow::Ok(joined)
    };
    let joined = join().map_err(|_| {
        "the deaths and the exposures do not cover the same ages: cut both files to the ages they \
         share"
            .to_owned()
    })?;
    if joined.bands != table.bands {
        notes.push(Repair::MergedToExposures(joined.bands[joined.bands.len() - 1]));
    }
    Ok(joined)
}
