//! CDC WONDER exports: a label and a code for each grouping, subtotals, and a footer.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::{Result, bail};

use super::has;
use crate::data::{ALL_CAUSES, Key, Sex};
use crate::engine::table::Band;
use crate::input::Options;
use crate::input::grid::Rows;
use crate::input::icd::Codes;
use crate::input::ledger::{Ledger, PART_OF_A_YEAR};
use crate::input::words::age::Age;
use crate::input::words::number::suppressed;
use crate::input::words::period::{Cover, Period};
use crate::input::words::role::ColumnRole;
use crate::input::words::{Plain, Terms, clean};
use crate::names::{Named, fold};

/// What the rows are grouped by.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Age,
    Sex,
    Year,
    Place,
    Cause,
    /// Any cause on the certificate, so that one death is in several rows.
    Mention,
    /// Race, month and the like, which are added together.
    Other,
}

struct Grouping {
    kind: Kind,
    label: usize,
    code: usize,
}

pub fn recognises(header: &[String]) -> bool {
    has(header, &["Deaths"])
        && header.iter().any(|heading| fold(heading).ends_with("_code"))
        && (has(header, &["Notes"]) || has(header, &["Crude Rate"]))
}

fn kind_of(heading: &str) -> Kind {
    let folded = fold(heading);
    let mentions = |words: &[&str]| folded.split('_').any(|word| words.contains(&word));
    match () {
        () if mentions(&["mcd", "multiple"]) => Kind::Mention,
        () if mentions(&["icd", "icd10", "cause", "causes", "injury", "induced"]) => Kind::Cause,
        () if mentions(&["age", "ages"]) && !mentions(&["infant"]) => Kind::Age,
        () if mentions(&["sex", "gender"]) => Kind::Sex,
        () if folded == "year" => Kind::Year,
        () if mentions(&["state", "county", "region", "division"]) => Kind::Place,
        () => Kind::Other,
    }
}

pub fn role(heading: &str) -> ColumnRole {
    match (kind_of(heading), fold(heading).as_str()) {
        (_, "deaths") => ColumnRole::Deaths,
        (_, "population") => ColumnRole::Exposure,
        (_, folded) if folded.contains("rate") => ColumnRole::Ignore,
        (Kind::Age, _) => ColumnRole::Age,
        (Kind::Sex, _) => ColumnRole::Sex,
        (Kind::Year, _) => ColumnRole::Year,
        (Kind::Place, _) => ColumnRole::Population,
        (Kind::Cause, _) => ColumnRole::Cause,
        (Kind::Mention | Kind::Other, _) => ColumnRole::Ignore,
    }
}

/// A row's deaths, which wait until it is known which grouping gives the causes.
struct Entry {
    place: usize,
    age: Age,
    /// A position in [`Reader::kinds`].
    kind: usize,
    /// Or the most that a suppressed count can be.
    deaths: Result<f64, f64>,
}

/// A cause's name and its other name.
type CauseName = (String, String);

struct Reader {
    /// Each combination of causes that the rows have, with its position.
    kinds: HashMap<Vec<CauseName>, usize>,
    entries: Vec<Entry>,
    groupings: Vec<Grouping>,
    notes: usize,
    deaths: usize,
    population: Option<usize>,
    ledger: Ledger,
    /// The groups whose population has been added, since it repeats for every cause.
    counted: HashSet<String>,
    /// The causes met in each group, so that a repeated row is not added twice.
    seen: HashMap<String, HashSet<usize>>,
    /// For each table and age, the broadest subtotal so far: how many groupings it spans, its
    /// deaths and its population.
    totals: BTreeMap<(Key, Age), (usize, f64, Option<f64>)>,
}

/// The line of a footer that limits the query to some causes.
fn narrowing(footer: &[String]) -> Option<&String> {
    let parameters = footer
        .iter()
        .skip_while(|line| !line.starts_with("Query Parameters"))
        .take_while(|line| !line.starts_with("Group By"));
    let narrows = |line: &&String| {
        line.split_once(": ").is_some_and(|(name, value)| {
            value != "All" && matches!(kind_of(name), Kind::Cause | Kind::Mention)
        })
    };
    parameters.into_iter().find(narrows)
}

pub fn read(rows: &mut Rows<'_>, options: &Options) -> Result<Ledger> {
    let grouping = |(label, heading): (usize, &String)| {
        Some(Grouping {
            kind: kind_of(heading),
            label,
            code: rows.column(&format!("{heading} Code"))?,
        })
    };
    let groupings: Vec<Grouping> = rows.header.iter().enumerate().filter_map(grouping).collect();
    let has_kind = |kind: Kind| groupings.iter().any(|grouping| grouping.kind == kind);
    let has_ages = has_kind(Kind::Age);
    let has_causes = has_kind(Kind::Cause);
    let overlaps = has_kind(Kind::Mention);
    let deaths = rows.column("Deaths").unwrap_or(0);
    let population = rows.column("Population");
    let is_icd = |grouping: &Grouping| fold(&rows.header[grouping.label]).contains("icd");
    let are_icd: Vec<bool> =
        groupings.iter().filter(|grouping| grouping.kind == Kind::Cause).map(is_icd).collect();
    let has_years = has_kind(Kind::Year);
    let mut reader = Reader {
        kinds: HashMap::new(),
        entries: Vec::new(),
        groupings,
        notes: rows.column("Notes").unwrap_or(0),
        deaths,
        population,
        ledger: Ledger::default(),
        counted: HashSet::new(),
        seen: HashMap::new(),
        totals: BTreeMap::new(),
    };
    let mut footer: Option<Vec<String>> = None;
    while rows.advance()? {
        let mut filled = (0..rows.header.len()).filter(|&i| !rows.cell(i).is_empty());
        let text = rows.cell(filled.clone().next().unwrap_or(0));
        match &mut footer {
            Some(lines) => lines.push(clean(text)),
            None if text == "---" => footer = Some(Vec::new()),
            None if has_ages && !overlaps && filled.any(|i| i != reader.notes) => {
                reader.read_row(rows)?
            }
            None => {}
        }
    }
    let is_icd = reader.enter_causes(&are_icd)?;
    let Reader { mut ledger, totals, counted, .. } = reader;
    let filter = footer.as_deref().and_then(narrowing);

    let mut lacks = Vec::new();
    if !has_ages {
        lacks.push("ages (group by Ten-Year Age Groups)".to_owned());
    }
    if overlaps {
        lacks.push(
            "exclusive causes, since multiple causes (MCD) count one death many times (group by \
             the underlying cause alone)"
                .to_owned(),
        );
    }
    if let Some(filter) = filter.filter(|_| !options.as_exposures) {
        lacks.push(format!(
            "the other causes of death, since it holds only '{}' (ask for all causes, grouped by \
             ICD Chapter)",
            crate::text::clip(filter, 80)
        ));
    } else if has_ages && !overlaps && !has_causes && counted.is_empty() && !options.has_exposures {
        lacks.push(
            "causes of death (group by ICD Chapter) and a population (drop groupings such as \
             Place of Death, which have none)"
                .to_owned(),
        );
    }
    if !lacks.is_empty() {
        bail!("this CDC WONDER export lacks {}", lacks.join("; and "));
    }

    let has_totals = totals.keys().any(|(_, age)| *age != Age::Total);
    for ((key, age), (_, deaths, population)) in totals {
        let row = ledger.table(&key)?.row(age, rows.line());
        (row.total, row.exposure) = (Some(deaths), population.or(row.exposure));
    }
    ledger.is_icd_9 = rows
        .header
        .iter()
        .chain(footer.iter().flatten().take(8))
        .any(|text| text.contains("ICD-9") || text.contains("1979-1998"));
    annotate(&mut ledger, footer.as_deref(), has_totals, has_years);
    (ledger.omits_zeros, ledger.into_chapters) = (true, is_icd);
    Ok(ledger)
}

/// Whether a line of the footer limits the query to part of a year.
fn is_partial(line: &str, has_years: bool) -> bool {
    let Some((name, value)) = line.split_once(": ").filter(|parameter| {
        parameter.0.contains("Year")
            || parameter.0.contains("Month")
            || parameter.0.contains("Week")
    }) else {
        return false;
    };
    let words = Plain::new(value);
    let months = Terms("jan, feb, mar, apr, may, jun, jul, aug, sep, oct, nov, dec");
    let count = words.words().filter(|word| months.has(word)).count();
    count % 12 != 0
        || name == "Weekday" && value != "All"
        || !has_years && Terms("partial").occur_in(&words)
}

/// Says what the footer, or its absence, means for the tables.
fn annotate(ledger: &mut Ledger, footer: Option<&[String]>, has_totals: bool, has_years: bool) {
    let lines = || footer.into_iter().flatten();
    let remedy = "WONDER has none from 85 in five-year or single ages, so export Ten-Year Age \
         Groups, give --exposures, or stop at --ages 0-84";
    ledger.exposure_remedy = Some(if has_totals {
        remedy.to_owned()
    } else {
        format!("{remedy}. The export also has no total to check its causes against")
    });
    if !has_totals && !lines().any(|line| line == "Show Suppressed: True") {
        ledger.note(
            "the export has no totals by age, so deaths in suppressed rows (1 to 9 each) that it \
             leaves out are not counted",
        );
    }
    if footer.is_none() {
        ledger.note("the export has no footer, so it may be cut short or cover only some causes");
    }
    if let Some(line) = lines()
        .take_while(|line| !line.starts_with("Group By"))
        .find(|line| is_partial(line, has_years))
    {
        for raw in &mut ledger.tables {
            raw.fault = Some(format!(
                "the footer has '{}', and a partial year gives rates that are too low: export whole years",
                crate::text::clip(line, 80)
            ));
        }
    }
}

impl Reader {
    /// Enters the deaths under the finest grouping by cause, or where the groupings cross under one of
    /// ICD codes. Returns whether it is of ICD codes.
    fn enter_causes(&mut self, are_icd: &[bool]) -> Result<bool> {
        let count =
            |i: usize| self.kinds.keys().map(|names| &names[i]).collect::<HashSet<_>>().len();
        let chosen = (0..are_icd.len())
            .max_by_key(|&i| (count(i) == self.kinds.len(), are_icd[i], count(i)));
        let mut kinds: Vec<(&Vec<CauseName>, &usize)> = self.kinds.iter().collect();
        kinds.sort_by_key(|kind| kind.1);
        let mut causes = Vec::new();
        for (names, _) in kinds {
            let (name, alias) = chosen.map_or((ALL_CAUSES, ""), |i| (&names[i].0, &names[i].1));
            let cause = self.ledger.cause(name)?;
            self.ledger.causes[cause].aliases =
                Vec::from_iter((!alias.is_empty()).then(|| alias.to_owned()));
            causes.push(cause);
        }
        for entry in &self.entries {
            let row = self.ledger.at(entry.place)?.row(entry.age, 0);
            match entry.deaths {
                Ok(deaths) => row.add(causes[entry.kind], deaths),
                Err(most) => row.suppress(causes[entry.kind], most),
            }
        }
        Ok(chosen.is_some_and(|i| are_icd[i]))
    }

    fn read_row(&mut self, rows: &Rows<'_>) -> Result<()> {
        rows.check_width()?;
        let mut key = Key::default();
        let mut age = Age::Total;
        let mut causes = Vec::new();
        let mut is_partial = false;
        let mut group = String::new();
        let spanned =
            self.groupings.iter().filter(|grouping| rows.cell(grouping.code).is_empty()).count();
        if spanned > 0 && !rows.cell(self.notes).eq_ignore_ascii_case("total") {
            bail!(
                "line {}: a grouping is empty, and the row is not marked Total: use the export \
                 as it was saved",
                rows.line()
            );
        }
        for grouping in &self.groupings {
            let label = clean(rows.cell(grouping.label));
            let code = clean(rows.cell(grouping.code));
            match grouping.kind {
                // A subtotal over sexes, years or places belongs to no one table.
                Kind::Sex | Kind::Year | Kind::Place if code.is_empty() => return Ok(()),
                _ if code.is_empty() => continue,
                Kind::Age if code == "1" && label.starts_with('<') => {
                    age = Age::Exact(Band::closed(0, 1))
                }
                Kind::Age => {
                    age = Age::parse(&label).map_or_else(|| rows.age(grouping.code), Ok)?
                }
                Kind::Sex => {
                    key.sex = Some(Sex::lookup(&code).ok_or_else(|| {
                        rows.fault(
                            None,
                            grouping.code,
                            &format!("'{code}' is not a sex: write F or M"),
                        )
                    })?)
                }
                Kind::Year => key.year = Some(rows.year(grouping.code)?),
                Kind::Place => key.population = Some(label.clone()),
                Kind::Cause => {
                    let label = label.trim_start_matches('#').to_owned();
                    let is_9 = code.len() >= 3
                        && Codes::parse_9(&code).is_some()
                        && fold(&rows.header[grouping.label]).contains("icd");
                    causes.push(if Codes::parse(&code).is_some() || is_9 {
                        (code.clone(), label)
                    } else {
                        (label, String::new())
                    });
                }
                Kind::Mention | Kind::Other => {}
            }
            is_partial |= grouping.kind == Kind::Year
                && Period::parse(&label).is_some_and(|period| period.cover == Cover::Part);
            if grouping.kind != Kind::Cause {
                group.extend([&code, "/"]);
            }
        }
        let population = self
            .population
            .filter(|&column| suppressed(rows.cell(column)).is_none())
            .map(|column| rows.optional(Some(age), column))
            .transpose()?
            .flatten();
        let deaths = match suppressed(rows.cell(self.deaths)) {
            Some(most) => Err(most),
            None => Ok(rows.required(Some(age), self.deaths)?),
        };
        if spanned > 0 {
            if let Some(deaths) = deaths.ok().filter(|_| causes.is_empty()) {
                let total = self.totals.entry((key, age)).or_insert((0, 0.0, None));
                if spanned > total.0 {
                    *total = (spanned, deaths, population);
                } else if spanned == total.0 {
                    *total = (
                        spanned,
                        total.1 + deaths,
                        total.2.zip(population).map(|(a, b)| a + b).or(total.2),
                    );
                }
            }
            return Ok(());
        }
        let next = self.kinds.len();
        let kind = *self.kinds.entry(causes).or_insert(next);
        if !self.seen.entry(group.clone()).or_default().insert(kind) {
            bail!("line {}, age {age}: this row was given before: remove the repeat", rows.line());
        }
        let place = self.ledger.place(&key)?;
        self.entries.push(Entry { place, age, kind, deaths });
        let raw = self.ledger.at(place)?;
        if is_partial {
            raw.fault = Some(PART_OF_A_YEAR.to_owned());
        }
        let row = raw.row(age, rows.line());
        if let Some(population) = population.filter(|_| self.counted.insert(group)) {
            *row.exposure.get_or_insert(0.0) += population;
        }
        Ok(())
    }
}
