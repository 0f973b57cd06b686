//! The WHO Mortality Database's raw files of deaths and of population.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::{Context, Result, bail};

use super::has;
use crate::data::{Key, Sex};
use crate::engine::table::Band;
use crate::input::Options;
use crate::input::grid::Rows;
use crate::input::icd::Codes;
use crate::input::ledger::Ledger;
use crate::input::words::age::Age;
use crate::input::words::clean;
use crate::warning::Repair;

/// All ages, then 0, 1, 2, 3, 4, 5-9, ... 95+, then unknown.
const COLUMNS: usize = 26;

/// The chapters of the condensed ICD-10 list 101. Its other codes lie within these.
const LIST_101: [(u32, &str); 22] = [
    (1001, "infectious"),
    (1026, "neoplasms"),
    (1048, "blood"),
    (1051, "endocrine"),
    (1055, "mental"),
    (1058, "nervous"),
    (1062, "eye_ear"),
    (1063, "eye_ear"),
    (1064, "circulatory"),
    (1072, "respiratory"),
    (1078, "digestive"),
    (1082, "skin"),
    (1083, "musculoskeletal"),
    (1084, "genitourinary"),
    (1087, "maternal"),
    (1092, "perinatal"),
    (1093, "congenital"),
    (1094, "ill_defined"),
    (1095, "external"),
    (1901, "special_covid"),
    (1902, "special_covid"),
    (1903, "special_covid"),
];

/// The first two-digit group of each chapter in ICD-9's basic list. Longer codes lie within these.
const LIST_09: [(u32, &str); 18] = [
    (1, "infectious"),
    (8, "neoplasms"),
    (18, "endocrine"),
    (20, "blood"),
    (21, "mental"),
    (22, "nervous"),
    (23, "eye_ear"),
    (25, "circulatory"),
    (31, "respiratory"),
    (33, "digestive"),
    (35, "genitourinary"),
    (38, "maternal"),
    (42, "skin"),
    (43, "musculoskeletal"),
    (44, "congenital"),
    (45, "perinatal"),
    (46, "ill_defined"),
    (47, "external"),
];

#[derive(Clone)]
enum Destination {
    Total,
    Cause(usize),
    /// Its deaths are already under another code.
    Nested,
    Unusable(String),
}

/// The sums for one population, year and sex.
struct Sums {
    line: u64,
    format: String,
    list: String,
    /// `None` is all causes, or the population.
    columns: BTreeMap<Option<usize>, [f64; COLUMNS]>,
    fault: Option<String>,
}

pub fn recognises(header: &[String]) -> bool {
    has(header, &["Country", "Year", "Sex", "Frmat"])
}

/// Age bands, each with the column it sits in.
type Bands = Vec<(usize, Band)>;

fn bands(format: &str) -> Option<Bands> {
    let formats = [
        (true, 5, 95),
        (true, 5, 85),
        (false, 5, 85),
        (true, 5, 75),
        (false, 5, 75),
        (false, 5, 70),
        (false, 5, 65),
        (false, 10, 75),
        (false, 10, 65),
    ];
    let &(single, width, open) = formats.get(format.parse::<usize>().ok()?)?;
    let starts: Vec<u32> =
        (0..if single { 5 } else { 2 }).chain((5..=open).step_by(width)).collect();
    let column = |start: u32| if start < 5 { start + 1 } else { start / 5 + 5 } as usize;
    Some(
        starts
            .iter()
            .enumerate()
            .map(|(i, &start)| (column(start), Band { start, end: starts.get(i + 1).copied() }))
            .collect(),
    )
}

fn destination(
    list: &str,
    code: &str,
    options: &Options,
    ledger: &mut Ledger,
) -> Result<Destination> {
    let name = match (list, code) {
        ("103" | "104" | "10M", "AAA") | ("101", "1000") | ("09A" | "09B", "B00") => {
            return Ok(Destination::Total);
        }
        ("103" | "104" | "10M", _) => {
            match Codes::parse(code).map(|codes| options.groups.destination(code, &codes)) {
                Some(Ok(name)) => Some(name),
                Some(Err(error)) => return Ok(Destination::Unusable(error.to_string())),
                // The total makes up for a code that is not ICD-10.
                None => None,
            }
        }
        ("101" | "09A" | "09B", _) if !options.groups.0.is_empty() => {
            return Ok(Destination::Unusable(format!(
                "list {list} is read by chapter only, so it cannot be grouped by ICD-10 code: \
                 choose a year in list 103, 104 or 10M"
            )));
        }
        ("101", _) => LIST_101
            .iter()
            .find(|entry| code.parse() == Ok(entry.0))
            .map(|entry| entry.1.to_owned()),
        ("09A" | "09B", _) => {
            let group = code
                .strip_prefix('B')
                .filter(|digits| digits.len() == 2)
                .and_then(|digits| digits.parse::<u32>().ok());
            group
                .and_then(|group| LIST_09.iter().rfind(|entry| entry.0 <= group))
                .map(|entry| entry.1.to_owned())
        }
        _ => {
            return Ok(Destination::Unusable(format!(
                "its causes are in list {list}, which is not read: choose a year in list 101, \
                 103, 104, 10M, 09A or 09B"
            )));
        }
    };
    name.map_or(Ok(Destination::Nested), |name| ledger.cause(&name).map(Destination::Cause))
}

impl Sums {
    fn new(line: u64, format: &str, list: String) -> Self {
        Self { line, format: format.to_owned(), list, columns: BTreeMap::new(), fault: None }
    }

    fn fail(&mut self, rows: &Rows<'_>, problem: &str) {
        self.fault.get_or_insert_with(|| format!("line {}: {problem}", rows.line()));
    }

    /// Adds the current row, whose counts begin in the column `first`.
    fn add(
        &mut self,
        rows: &Rows<'_>,
        destination: &Destination,
        first: usize,
        bands: Option<&Bands>,
    ) -> Result<()> {
        let cause = match destination {
            Destination::Total => None,
            Destination::Cause(cause) => Some(*cause),
            Destination::Nested => return Ok(()),
            Destination::Unusable(problem) => {
                self.fail(rows, problem);
                return Ok(());
            }
        };
        let cells = self.columns.entry(cause).or_insert([0.0; COLUMNS]);
        for &(column, band) in bands.into_iter().flatten() {
            let age = Some(Age::Exact(band));
            match rows.optional(age, first + column)? {
                Some(value) => cells[column] += value,
                None => {
                    _ = self
                        .fault
                        .get_or_insert_with(|| rows.missing(age, first + column).to_string())
                }
            }
        }
        for column in [0, COLUMNS - 1] {
            cells[column] += rows.optional(None, first + column)?.unwrap_or(0.0);
        }
        Ok(())
    }
}

/// The first column of deaths, or of population.
fn first_count(rows: &Rows<'_>, are_deaths: bool, options: &Options) -> Result<usize> {
    let first = rows
        .column(if are_deaths { "Deaths1" } else { "Pop1" })
        .filter(|first| first + COLUMNS <= rows.header.len());
    let first = first.context(
        "this WHO file lacks the columns Deaths1 to Deaths26, or Pop1 to Pop26: use the file \
             as published",
    )?;
    if !are_deaths && !options.as_exposures {
        bail!(
            "this is WHO's population file, with no deaths: give a mortality file as DATA and \
             this with --exposures"
        );
    }
    Ok(first)
}

pub fn read(rows: &mut Rows<'_>, options: &Options) -> Result<Ledger> {
    let causes = rows.column("List").zip(rows.column("Cause"));
    let first = first_count(rows, causes.is_some(), options)?;
    let [country, year, sex, format] =
        ["Country", "Year", "Sex", "Frmat"].map(|name| rows.column(name).unwrap_or(0));
    let places: Vec<usize> = [Some(country), rows.column("Admin1"), rows.column("SubDiv")]
        .into_iter()
        .flatten()
        .collect();
    let mut ledger = Ledger::default();
    let mut destinations: HashMap<String, (usize, Destination)> = HashMap::new();
    let mut tables: HashMap<String, usize> = HashMap::new();
    let mut all: Vec<(Key, Sums, Option<Bands>)> = Vec::new();
    let mut seen: HashSet<(u32, u32)> = HashSet::new();
    let mut scratch = String::new();
    let mut unspecified = 0.0;
    while rows.advance_to_data(sex, &[year])? {
        let of_row = match rows.cell(sex) {
            "1" => Sex::Male,
            "2" => Sex::Female,
            "9" => {
                let is_total = causes
                    .is_some_and(|(_, code)| ["AAA", "1000", "B00"].contains(&rows.cell(code)));
                unspecified +=
                    if is_total { rows.optional(None, first)?.unwrap_or(0.0) } else { 0.0 };
                continue;
            }
            other => {
                return Err(rows.fault(
                    None,
                    sex,
                    &format!("'{}' is not a sex: WHO uses 1, 2 and 9", clean(other)),
                ));
            }
        };
        scratch.clear();
        for &column in places.iter().chain(&[year, sex]) {
            scratch.extend([rows.cell(column), "/"]);
        }
        let table = if let Some(&known) = tables.get(&scratch) {
            known
        } else {
            let name = places
                .iter()
                .map(|&column| clean(rows.cell(column)))
                .filter(|part| !part.is_empty())
                .collect::<Vec<_>>()
                .join("/");
            let key =
                Key { population: Some(name), year: Some(rows.year(year)?), sex: Some(of_row) };
            ledger.table(&key)?;
            let list = causes.map_or(String::new(), |(list, _)| rows.cell(list).to_owned());
            let format = rows.cell(format);
            all.push((key, Sums::new(rows.line(), format, list), bands(format)));
            *tables.entry(scratch.clone()).or_insert(all.len() - 1)
        };
        scratch.clear();
        for &(list, code) in causes.iter() {
            scratch.extend([rows.cell(list), "/", rows.cell(code)]);
        }
        if !destinations.contains_key(&scratch) {
            let found = causes.map_or(Ok(Destination::Total), |(list, code)| {
                destination(
                    &clean(rows.cell(list)).to_uppercase(),
                    &clean(rows.cell(code)).to_uppercase(),
                    options,
                    &mut ledger,
                )
            })?;
            destinations.insert(scratch.clone(), (destinations.len(), found));
        }
        let (code, found) = &destinations[&scratch];
        let (_, sums, bands) = &mut all[table];
        if !seen.insert((table as u32, *code as u32)) {
            sums.fail(rows, "this cause, sex and year were given before: remove the repeat");
        }
        if rows.cell(format) != sums.format
            || causes.is_some_and(|(list, _)| rows.cell(list) != sums.list)
        {
            sums.fail(
                rows,
                "the age format or the list of causes changes within the year: keep one",
            );
        }
        sums.add(rows, found, first, bands.as_ref())?;
    }
    drop(seen);
    for (key, sums, bands) in all {
        enter(&mut ledger, &key, sums, bands, causes.is_some())?;
    }
    (ledger.omits_zeros, ledger.grouped) = (true, causes.is_some());
    ledger.exposure_remedy = Some("give WHO's population file (pop) with --exposures".to_owned());
    if unspecified > 0.0 {
        ledger.notes.push(format!(
            "{unspecified} deaths of unspecified sex, over the whole file, were left out"
        ));
    }
    Ok(ledger)
}

fn enter(
    ledger: &mut Ledger,
    key: &Key,
    sums: Sums,
    bands: Option<Bands>,
    are_deaths: bool,
) -> Result<()> {
    let raw = ledger.table(key)?;
    let Some(bands) = bands else {
        raw.fault = Some(format!(
            "line {}: it has no ages (Frmat {}): choose another year or population",
            sums.line,
            clean(&sums.format)
        ));
        return Ok(());
    };
    raw.fault = sums.fault;
    if are_deaths && !sums.columns.contains_key(&None) {
        raw.notes.push(Repair::NoAllCauseRow);
    }
    let ages = bands
        .into_iter()
        .map(|(column, band)| (column, Age::Exact(band)))
        .chain([(0, Age::Total), (COLUMNS - 1, Age::Unknown)]);
    for (column, age) in ages {
        let row = raw.row(age, sums.line);
        for (cause, cells) in &sums.columns {
            match cause {
                Some(cause) => row.add(*cause, cells[column]),
                None if are_deaths => row.total = Some(cells[column]),
                None => row.exposure = Some(cells[column]),
            }
        }
    }
    Ok(())
}
