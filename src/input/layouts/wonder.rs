//! CDC WONDER exports: a label and a code for each grouping, subtotals, and a footer.

use std::collections::{BTreeMap, HashMap, HashSet};

use anyhow::{Result, bail};

use super::has;
use crate::data::{ALL_CAUSES, Key, Sex};
use crate::engine::table::Band;
use crate::input::Options;
use crate::input::causes::Codes;
use crate::input::grid::{Rows, clean};
use crate::input::ledger::Ledger;
use crate::input::words::age::Age;
use crate::input::words::number::is_suppressed;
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
        () if mentions(&["icd", "cause"]) => Kind::Cause,
        () if mentions(&["age", "ages"]) && !mentions(&["infant"]) => Kind::Age,
        () if mentions(&["sex", "gender"]) => Kind::Sex,
        () if folded == "year" => Kind::Year,
        () if mentions(&["state", "county", "region", "division"]) => Kind::Place,
        () => Kind::Other,
    }
}

struct Reader {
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
            value != "All"
                && (matches!(kind_of(name), Kind::Cause | Kind::Mention)
                    || name.contains("Injury")
                    || name.contains("Induced"))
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
    let mut reader = Reader {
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
    let hides = !footer.iter().flatten().any(|line| line == "Show Suppressed: True");
    let untotalled = "the export has no totals by age, so deaths in suppressed rows (1 to 9 \
         each) that it leaves out are not counted";
    let remedy = "WONDER has none from 85 in five-year or single ages, so export Ten-Year Age \
         Groups, give --exposures, or stop at --ages 0-84";
    ledger.exposure_remedy = Some(if has_totals {
        remedy.to_owned()
    } else {
        format!("{remedy}. The export also has no total to check its causes against")
    });
    if hides && !has_totals {
        ledger.notes.push(untotalled.to_owned());
    }
    if footer.is_none() {
        ledger.notes.push(
            "the export has no footer, so it may be cut short or cover only some causes".to_owned(),
        );
    }
    (ledger.omits_zeros, ledger.into_chapters) = (true, has_causes);
    Ok(ledger)
}

impl Reader {
    fn read_row(&mut self, rows: &Rows<'_>) -> Result<()> {
        rows.check_width()?;
        let mut key = Key::default();
        let mut age = Age::Total;
        let mut cause = None;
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
                // With a chapter and a sub-chapter, the later grouping is the finer.
                Kind::Cause => {
                    cause = Some(if Codes::parse(&code).is_some() {
                        code.clone()
                    } else {
                        label.trim_start_matches('#').to_owned()
                    })
                }
                Kind::Mention | Kind::Other => {}
            }
            if grouping.kind == Kind::Year
                && label.contains("partial")
                && !self.ledger.notes.iter().any(|note| note.starts_with(&label))
            {
                self.ledger.notes.push(format!(
                    "{label} has only part of a year's deaths, so its rates are too low"
                ));
            }
            if grouping.kind != Kind::Cause {
                group.extend([&code, "/"]);
            }
        }
        let population = self
            .population
            .filter(|&column| !is_suppressed(rows.cell(column)))
            .map(|column| rows.optional(Some(age), column))
            .transpose()?
            .flatten();
        let deaths = (!is_suppressed(rows.cell(self.deaths)))
            .then(|| rows.required(Some(age), self.deaths))
            .transpose()?;
        if spanned > 0 {
            if let Some(deaths) = deaths.filter(|_| cause.is_none()) {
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
        let cause = self.ledger.cause(cause.as_deref().unwrap_or(ALL_CAUSES))?;
        if !self.seen.entry(group.clone()).or_default().insert(cause) {
            bail!("line {}, age {age}: this row was given before: remove the repeat", rows.line());
        }
        let row = self.ledger.table(&key)?.row(age, rows.line());
        match deaths {
            Some(deaths) => row.add(cause, deaths),
            None => row.suppress(cause, 9.0),
        }
        if let Some(population) = population.filter(|_| self.counted.insert(group)) {
            *row.exposure.get_or_insert(0.0) += population;
        }
        Ok(())
    }
}
