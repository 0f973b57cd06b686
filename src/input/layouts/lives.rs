//! Individual lives: an age at entry, an age at exit, and a cause unless still alive.

use std::collections::BTreeMap;

use anyhow::{Result, bail};

use super::Keys;
use crate::data::Key;
use crate::engine::table::{Band, MAX_AGE};
use crate::input::columns::{ColumnRole, Columns};
use crate::input::grid::{Rows, clean};
use crate::input::ledger::{Ledger, Row};
use crate::input::words::age::Age;
use crate::input::words::number::is_missing;
use crate::input::{Options, WholeAges};
use crate::names;

/// How a cause begins when it says that there was none.
const ALIVE: [&str; 6] = ["alive", "censor", "surviv", "lapse", "withdraw", "in force"];

pub fn read(rows: &mut Rows<'_>, options: &Options) -> Result<Ledger> {
    let columns = Columns::new(&rows.header, &options.mapping, |_| false)?;
    let [Some(entry), Some(exit), Some(cause)] =
        [ColumnRole::EntryAge, ColumnRole::ExitAge, ColumnRole::Cause]
            .map(|role| columns.find(role))
    else {
        bail!(
            "individual lives need the columns entry_age, exit_age and cause: name any that \
             differ with --column, such as exit_age=HEADING"
        );
    };
    let mut ledger = Ledger::default();
    let unused: Vec<&String> = columns
        .rest()
        .into_iter()
        .chain(columns.find(ColumnRole::Deaths))
        .map(|i| &rows.header[i])
        .collect();
    if let Some(heading) = unused.iter().find(|heading| {
        names::position(heading, &["count", "deaths", "weight", "status", "event", "dead", "died"])
            .is_some()
    }) {
        bail!(
            "the column '{heading}' would change who counts as dead, and is not read: give one \
             row for each life with the cause blank if alive, and leave it out with --column \
             'ignore={heading}'"
        );
    }
    if !unused.is_empty() {
        ledger.notes.push(format!("these columns were not used: {}", names::list(&unused, 8)));
    }
    let mut fates: BTreeMap<Option<usize>, usize> = BTreeMap::new();
    let mut die_on_birthdays = true;
    let mut keys = Keys::new(&columns, Key::default());
    let mut tables: BTreeMap<Key, BTreeMap<u32, Row>> = BTreeMap::new();
    while rows.advance_to_data(entry, &[entry, exit])? {
        let (from, to) = watched(rows, entry, exit, options.whole_ages)?;
        if !keys.read(rows)? {
            continue;
        }
        ledger.table(&keys.key)?;
        let ages = tables.entry(keys.key.clone()).or_default();
        // An exit on a birthday ends the year before it, which is where its exposure lies.
        let last = (to.ceil() - 1.0).max(from.floor()) as u32;
        for age in from as u32..=last {
            *ages.entry(age).or_default().exposure.get_or_insert(0.0) +=
                to.min(f64::from(age + 1)) - from.max(f64::from(age));
        }
        let name = clean(rows.cell(cause));
        let is_alive = ALIVE.iter().any(|word| name.to_lowercase().starts_with(word))
            || name.parse() == Ok(0.0)
            || (is_missing(&name) && name != "?");
        let fate = (!is_alive).then(|| ledger.cause(&name)).transpose()?;
        if let Some(cause) = fate {
            ages.entry(last).or_default().add(cause, 1.0);
            die_on_birthdays &= to.fract() == 0.0;
        }
        *fates.entry(fate).or_default() += 1;
    }
    if ledger.causes.is_empty() {
        bail!("none of the lives has a cause of death: fill in the cause for those who died");
    }
    let counts: Vec<String> = fates
        .iter()
        .map(|(fate, count)| {
            fate.map_or(format!("{count} alive"), |j| {
                format!("{count} dead of {}", ledger.causes[j].name)
            })
        })
        .collect();
    ledger.notes.push(format!("at exit there were {}", names::list(&counts, 12)));
    if die_on_birthdays && options.whole_ages.is_none() {
        let note = "every age at death is a whole number, and was read as exact; if these are \
             ages last birthday, which adds about half a year to life, give --whole-ages \
             last-birthday";
        ledger.notes.push(note.to_owned());
    }
    enter(&mut ledger, tables)?;
    ledger.omits_zeros = true;
    ledger.notes.extend(keys.notes());
    Ok(ledger)
}

/// The exact ages from which and to which the current row's life was watched.
fn watched(
    rows: &Rows<'_>,
    entry: usize,
    exit: usize,
    reading: Option<WholeAges>,
) -> Result<(f64, f64)> {
    let from = rows.required(None, entry)?;
    let to = rows.required(None, exit)?;
    let fault = |remedy: &str| {
        rows.fault(None, exit, &format!("the exit age is {to} and the entry age {from}: {remedy}"))
    };
    if to < from || to >= f64::from(MAX_AGE) {
        return Err(fault(&format!("give an exit from the entry age up to {MAX_AGE}")));
    }
    if reading != Some(WholeAges::LastBirthday) {
        return Ok((from, to));
    }
    if from.fract() != 0.0 || to.fract() != 0.0 {
        return Err(fault("ages last birthday are whole numbers, so drop --whole-ages"));
    }
    // The means of two uniform points in their years, or of the earlier and later in one year.
    Ok(if from == to { (from + 1.0 / 3.0, to + 2.0 / 3.0) } else { (from + 0.5, to + 0.5) })
}

/// Every table gets all the file's ages, so that any can be pooled. The last is closed: nobody was
/// watched beyond it.
fn enter(ledger: &mut Ledger, tables: BTreeMap<Key, BTreeMap<u32, Row>>) -> Result<()> {
    let seen = || tables.values().flat_map(|ages| ages.keys().copied());
    let first = seen().min().unwrap_or(0);
    let last = seen().max().unwrap_or(0);
    for (key, mut ages) in tables {
        let raw = ledger.table(&key)?;
        for age in first..=last {
            let mut row = ages.remove(&age).unwrap_or_default();
            row.exposure.get_or_insert(0.0);
            raw.rows.insert(Age::Exact(Band::closed(age, age + 1)), row);
        }
    }
    let note = "the lives were counted in single years of age; --smooth auto steadies thin data";
    ledger.notes.push(note.to_owned());
    Ok(())
}
