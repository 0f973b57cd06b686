//! The Human Cause-of-Death Database: a row for each cause, and a column for each age.

use anyhow::{Context, Result};

use super::has;
use crate::data::{Key, Sex};
use crate::engine::table::Band;
use crate::input::Options;
use crate::input::grid::Rows;
use crate::input::icd::Codes;
use crate::input::ledger::{Label, Ledger, Quantity};
use crate::input::words::age::Age;
use crate::input::words::clean;
use crate::names::Named;

const RATES_PER: f64 = 1e6;

/// The short list, in the release that numbers its causes from 1 to 16.
const SHORT_LIST: [&str; 16] = [
    "infectious",
    "neoplasms",
    "blood",
    "endocrine",
    "mental",
    "nervous",
    "heart",
    "cerebrovascular",
    "other_circulatory",
    "acute_respiratory",
    "other_respiratory",
    "digestive",
    "skin_musculoskeletal",
    "genitourinary_maternal",
    "perinatal_congenital",
    "external",
];

pub fn recognises(header: &[String]) -> bool {
    has(header, &["country", "year", "sex", "agf"])
}

/// Each age column with its first age, and whether it is one of the open groups that overlap the rest.
fn age_columns(header: &[String], prefix: char) -> Result<Vec<(usize, u32, bool)>> {
    let age_of = |(i, heading): (usize, &String)| {
        let label = heading.to_lowercase().strip_prefix(prefix)?.to_owned();
        let start = label.trim_end_matches('p').parse::<u8>().ok()?;
        Some((i, u32::from(start), label.ends_with('p')))
    };
    let ages: Vec<_> = header.iter().enumerate().filter_map(age_of).collect();
    ages.first().context(
        "this file of the Human Cause-of-Death Database has no deaths (d0, d1, ...), rates (m0, \
         m1, ...) or exposures (e0, e1, ...): use one of its files as published",
    )?;
    Ok(ages)
}

pub fn read(
    rows: &mut Rows<'_>,
    options: &Options,
    used_flags: &mut Vec<&'static str>,
) -> Result<Ledger> {
    let [country, year, sex, format] =
        ["country", "year", "sex", "agf"].map(|name| rows.column(name).unwrap_or(0));
    let cause = rows.column("cause");
    let total = rows.column("total").filter(|_| rows.column("m0").is_none());
    let are_rates = cause.is_some() && rows.column("d0").is_none() && rows.column("m0").is_some();
    let prefix = match cause {
        Some(_) if are_rates => 'm',
        Some(_) => 'd',
        None => 'e',
    };
    let per = if are_rates { options.per.unwrap_or(RATES_PER) } else { 1.0 };
    used_flags.extend(are_rates.then_some("per"));
    let ages = age_columns(&rows.header, prefix)?;

    let mut ledger = Ledger::default();
    if are_rates {
        ledger.quantity = Quantity::Rates;
        ledger.note(format!("the database's rates were read as per {per}"));
    }
    ledger.exposure_remedy = Some(
        "give the database's file of exposures (such as USA_e.csv) with --exposures".to_owned(),
    );
    let mut short = rows.column("list").is_some();
    while rows.advance_to_data(format, &[year])? {
        let problem = |column: usize, expected: &str| {
            rows.fault(None, column, &format!("'{}' is not {expected}", clean(rows.cell(column))))
        };
        let open = [("1", 85), ("2", 90), ("3", 95), ("4", 100)]
            .iter()
            .find(|entry| entry.0 == rows.cell(format))
            .ok_or_else(|| problem(format, "an age format from 1 to 4"))?
            .1;
        let sex = Sex::lookup(rows.cell(sex)).ok_or_else(|| problem(sex, "a sex from 1 to 3"))?;
        let key = Key {
            population: Some(clean(rows.cell(country))),
            year: Some(rows.year(year)?),
            sex: Some(sex),
        };
        let list = rows.column("list").map_or(String::new(), |list| rows.cell(list).to_lowercase());
        short &= list == "short";
        let is_coded = !list.starts_with("short") && !list.starts_with("interm");
        // A00 and C00 are codes of ICD-10. Any other label with only zeros is all causes.
        let is_code =
            |label: &str| is_coded && Codes::parse(label).or(Codes::near(label)).is_some();
        let label = cause.map(|column| clean(rows.cell(column))).filter(|label| {
            is_code(label)
                || !label.trim_start_matches(char::is_alphabetic).bytes().all(|digit| digit == b'0')
        });
        let name = |label: String| if is_code(&label) { label } else { format!("cause_{label}") };
        let position = label.map(|label| ledger.cause(&name(label))).transpose()?;
        let raw = ledger.table(&key)?;
        let used: Vec<&(usize, u32, bool)> = ages
            .iter()
            .filter(|&&(_, start, is_open)| if is_open { start == open } else { start < open })
            .collect();
        let mut sum = 0.0;
        for (i, &&(column, start, is_open)) in used.iter().enumerate() {
            let age = Age::Exact(Band {
                start,
                end: (!is_open).then(|| used.get(i + 1).map_or(open, |next| next.1).max(start + 1)),
            });
            let Some(value) = rows.optional(Some(age), column)?.map(|value| value / per) else {
                raw.fault.get_or_insert_with(|| rows.missing(Some(age), column).to_string());
                continue;
            };
            let row = raw.row(age, rows.line());
            let known = match (cause, position) {
                (None, _) => row.exposure.replace(value),
                (_, None) => row.total.replace(value),
                (_, Some(position)) => {
                    let known = row.get(position);
                    row.add(position, value);
                    known
                }
            };
            if known.is_some() {
                return Err(rows.fault(
                    Some(age),
                    column,
                    "this cause, sex and year were given before: remove the repeat",
                ));
            }
            sum += value;
        }
        if let Some(stated) = total
            .map(|column| rows.optional(None, column))
            .transpose()?
            .flatten()
            .filter(|stated| (stated - sum).abs() > 1.0 + 0.001 * stated)
        {
            raw.fault.get_or_insert_with(|| {
                format!(
                    "line {}: the total is {stated} but the ages sum to {sum:.2}: check the row \
                     against its agf",
                    rows.line()
                )
            });
        }
    }
    name_causes(&mut ledger, short);
    Ok(ledger)
}

/// Names the causes of the `short` list. Those of any other keep their numbers.
fn name_causes(ledger: &mut Ledger, short: bool) {
    let number = |label: &Label| {
        label
            .name
            .strip_prefix("cause_")?
            .parse::<usize>()
            .ok()
            .filter(|number| (1..=16).contains(number))
    };
    if let Some(numbers) = ledger
        .causes
        .iter()
        .map(number)
        .collect::<Option<Vec<usize>>>()
        .filter(|numbers| short && numbers.len() == 16)
    {
        for (label, number) in ledger.causes.iter_mut().zip(numbers) {
            label.rename(SHORT_LIST[number - 1]);
        }
        ledger.notes.push(
            "causes 1 to 16 were named by the short list in which 2 is neoplasms, 7 heart and 16 \
             external; the numbers differ between releases, so check yours"
                .to_owned(),
        );
    } else if ledger.causes.iter().any(|label| label.name.starts_with("cause_")) {
        ledger.notes.push(
            "causes keep their numbers, whose meaning differs between releases; name them with \
             --group, such as cancer=cause_10+cause_11"
                .to_owned(),
        );
    }
}
