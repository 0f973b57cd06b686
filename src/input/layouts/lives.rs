//! Individual lives: an age at entry, an age at exit or a duration, and a cause unless still alive.

use std::collections::BTreeMap;

use anyhow::{Result, bail};

use super::{Columns, Keys};
use crate::data::{ALL_CAUSES, Key};
use crate::engine::table::{Band, MAX_AGE};
use crate::error::refuse;
use crate::input::evidence::{Evidence, Strength};
use crate::input::grid::Rows;
use crate::input::ledger::{Ledger, Row};
use crate::input::mapping::{Mapping, flag};
use crate::input::reading::{ColumnReading, Reading};
use crate::input::words::age::Age;
use crate::input::words::number::is_missing;
use crate::input::words::role::{ColumnRole, Sign};
use crate::input::words::time::TimeUnit;
use crate::input::words::vocabulary;
use crate::input::words::vocabulary::{
    ALIVE, CAUSES, DEAD, DURATION_HEADINGS, STATUS_HEADINGS, WEIGHT_HEADINGS,
};
use crate::input::words::{Plain, Terms, clean, identity};
use crate::input::{DurationUnit, Options, WholeAges};
use crate::names;

const UNITS: [(Terms, DurationUnit); 3] = [
    (vocabulary::DAYS, DurationUnit::Days),
    (vocabulary::MONTHS, DurationUnit::Months),
    (vocabulary::YEARS, DurationUnit::Years),
];

/// The cause of those who died of none that is given.
const UNKNOWN_CAUSE: &str = "unknown";

#[derive(Clone, Copy)]
enum End {
    Age(usize),
    /// With so many of its units to a year.
    Duration(usize, f64),
}

struct Layout {
    entry: usize,
    end: End,
    cause: Option<usize>,
    status: Option<usize>,
}

/// The column with a role, by hand or by the words of its heading.
fn find(rows: &Rows<'_>, columns: &Columns, role: ColumnRole, headings: Terms) -> Option<usize> {
    let fits = |&i: &usize| {
        let words = UNITS
            .iter()
            .fold(Plain::new(&rows.header[i]), |words, unit| unit.0.removed_from(&words));
        columns.0[i].is_none() && headings.hold(&Terms("in").removed_from(&words))
    };
    columns.find(role).or_else(|| (0..rows.header.len()).find(fits))
}

/// The heading of a column that could be the time for which lives were watched.
pub fn duration<'a>(rows: &'a Rows<'_>, columns: &Columns) -> Option<&'a String> {
    find(rows, columns, ColumnRole::Duration, DURATION_HEADINGS).map(|i| &rows.header[i])
}

pub fn recognises(rows: &Rows<'_>, columns: &Columns) -> bool {
    let has = |role: ColumnRole| columns.find(role).is_some();
    let has_fate = has(ColumnRole::Cause)
        || find(rows, columns, ColumnRole::Status, STATUS_HEADINGS).is_some();
    has(ColumnRole::EntryAge) && (has(ColumnRole::ExitAge) || has(ColumnRole::Duration) || has_fate)
}

impl Layout {
    fn of(rows: &Rows<'_>, columns: &Columns, options: &Options) -> Result<Self> {
        let duration = find(rows, columns, ColumnRole::Duration, DURATION_HEADINGS);
        let exit = columns
            .find(ColumnRole::ExitAge)
            .filter(|_| columns.find(ColumnRole::Duration).is_none());
        let end = match (exit, duration) {
            (Some(exit), _) => Some(End::Age(exit)),
            (None, Some(column)) => {
                let heading = &rows.header[column];
                let said = UNITS
                    .iter()
                    .find(|unit| unit.0.occur_in(&Plain::new(heading)))
                    .map(|unit| unit.1);
                Some(End::Duration(
                    column,
                    match options.duration_unit.or(said) {
                        Some(DurationUnit::Days) => TimeUnit::Day.to_a_year(),
                        Some(DurationUnit::Months) => TimeUnit::Month.to_a_year(),
                        Some(DurationUnit::Years) => 1.0,
                        None => bail!(
                            "nothing says what '{heading}' is counted in: give --duration-unit days, months or years"
                        ),
                    },
                ))
            }
            (None, None) => None,
        };
        let cause = columns.find(ColumnRole::Cause);
        let status = find(rows, columns, ColumnRole::Status, STATUS_HEADINGS)
            .or(columns.find(ColumnRole::Deaths));
        let (Some(entry), Some(end), Some(_)) =
            (columns.find(ColumnRole::EntryAge), end, cause.or(status))
        else {
            bail!(
                "individual lives need the columns entry_age, exit_age or duration, and cause or \
                 status: name any that differ with --column, such as exit_age=HEADING"
            );
        };
        Ok(Self { entry, end, cause, status })
    }

    fn end(&self) -> usize {
        let (End::Age(column) | End::Duration(column, _)) = self.end;
        column
    }

    /// Says what each column is, and returns those that are not used.
    fn describe<'a>(
        &self,
        rows: &'a Rows<'_>,
        columns: &Columns,
        keys: &Keys,
        reading: &mut Reading,
    ) -> Vec<&'a String> {
        let mut unused = Vec::new();
        for (i, heading) in rows.header.iter().enumerate() {
            let known = columns.0[i].map(|claim| claim.0);
            let role = match self.end {
                _ if i == self.entry => ColumnRole::EntryAge,
                End::Age(exit) if i == exit => ColumnRole::ExitAge,
                End::Duration(duration, _) if i == duration => ColumnRole::Duration,
                _ if Some(i) == self.cause => ColumnRole::Cause,
                _ if Some(i) == self.status => ColumnRole::Status,
                _ => known.filter(|_| keys.uses(i)).unwrap_or(ColumnRole::Ignore),
            };
            let is_given = matches!(columns.0[i], Some((_, Sign::ByHand)));
            let evidence = if is_given {
                Evidence::given()
            } else {
                Strength::Words.because("by its heading", heading)
            };
            reading.columns.push(ColumnReading::new(heading, Some(role), evidence));
            if role == ColumnRole::Ignore && known != Some(role) && !heading.is_empty() {
                unused.push(heading);
            }
        }
        unused
    }

    /// The exact ages from which and to which the current row's life was watched.
    fn watched(&self, rows: &Rows<'_>, reading: Option<WholeAges>) -> Result<(f64, f64)> {
        let from = rows.required(None, self.entry)?;
        let to = match self.end {
            End::Age(exit) => rows.required(None, exit)?,
            End::Duration(column, in_a_year) => from + rows.required(None, column)? / in_a_year,
        };
        let fault = |remedy: &str| {
            rows.fault(
                None,
                self.end(),
                &format!("the exit age is {to} and the entry age {from}: {remedy}"),
            )
        };
        let has_duration = matches!(self.end, End::Duration(..));
        if to < from || to >= f64::from(MAX_AGE) {
            let unit = if has_duration { ", and check --duration-unit" } else { "" };
            return Err(fault(&format!("give an exit from the entry age up to {MAX_AGE}{unit}")));
        }
        if reading != Some(WholeAges::LastBirthday) {
            return Ok((from, to));
        }
        if from.fract() != 0.0 || to.fract() != 0.0 && !has_duration {
            return Err(fault("ages last birthday are whole numbers, so drop --whole-ages"));
        }
        // The means of two uniform points in their years, or of the earlier and later in one year.
        Ok(if from == to && !has_duration {
            (from + 1.0 / 3.0, to + 2.0 / 3.0)
        } else {
            (from + 0.5, to + 0.5)
        })
    }
}

/// Tells the dead from the living.
struct Fates {
    /// The codes given for the living, and whether a row has had each.
    alive: Vec<(String, bool)>,
    known: BTreeMap<(String, String), Option<String>>,
}

impl Fates {
    fn is_given(&mut self, text: &str) -> bool {
        let found = self.alive.iter_mut().find(|code| identity(&code.0) == identity(text));
        found.map(|code| code.1 = true).is_some()
    }

    /// The current row's cause of death, if it died.
    fn of(&mut self, rows: &Rows<'_>, layout: &Layout) -> Result<Option<String>> {
        let texts = [layout.cause, layout.status]
            .map(|column| column.map_or(String::new(), |column| clean(rows.cell(column))));
        let key = (texts[0].clone(), texts[1].clone());
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        let [cause, status] = &texts;
        let has_codes = !self.alive.is_empty();
        let is_zero = |text: &str| text.parse() == Ok(0.0);
        let is_said = |text: &str| {
            let words = Plain::new(text);
            let begins = words.words().next().is_some_and(|first| ALIVE.has(first));
            begins
                || ALIVE.occur_in(&words) && words.words().count() <= 5 && !CAUSES.occur_in(&words)
        };
        let says_alive = |text: &str| is_said(text) || is_zero(text);
        let is_blank = is_missing(cause) && cause != "?";
        let has_no_cause =
            (layout.cause.is_some() && self.is_given(cause)) || says_alive(cause) || is_blank;
        let fate = match layout.status {
            None => (!has_no_cause).then(|| cause.clone()),
            Some(column) => {
                let is_no = is_zero(status) || Terms("false, no, n, f").hold(&Plain::new(status));
                let is_yes = Terms("1, true, yes, y, t").hold(&Plain::new(status));
                // Under a heading such as `censored`, yes means alive.
                let (means_alive, means_dead) =
                    if is_said(&rows.header[column]) { (is_yes, is_no) } else { (is_no, is_yes) };
                let is_alive = self.is_given(status)
                    || is_said(status)
                    || !has_codes && (means_alive || status == "A");
                let is_dead =
                    means_dead || is_no && has_codes || !is_yes && DEAD.hold(&Plain::new(status));
                let is_coded = status.parse::<u32>().is_ok() && !self.alive.is_empty();
                match (is_alive, layout.cause) {
                    _ if is_missing(status) => return Err(rows.missing(None, column)),
                    (true, _) if has_no_cause => None,
                    (false, Some(_)) if !has_no_cause => Some(cause.clone()),
                    (false, Some(_)) if is_blank && (is_dead || is_coded) => {
                        Some(UNKNOWN_CAUSE.to_owned())
                    }
                    (false, Some(_)) if !is_blank && !is_dead => None,
                    (false, None) => {
                        Some(if is_dead && status != "1" { ALL_CAUSES } else { status }.to_owned())
                    }
                    _ => {
                        let problem = format!(
                            "'{status}' does not go with the cause '{cause}': name the code of those who left alive with --alive, or leave the column out with {}",
                            flag("column", "ignore", &rows.header[column])
                        );
                        return Err(rows.fault(None, column, &problem));
                    }
                }
            }
        };
        self.known.insert(key, fate.clone());
        Ok(fate)
    }

    fn check(&self) -> Result<()> {
        if let Some((code, _)) = self.alive.iter().find(|code| !code.1) {
            let codes: std::collections::BTreeSet<&String> = self
                .known
                .keys()
                .flat_map(|texts| [&texts.0, &texts.1])
                .filter(|text| !text.is_empty())
                .collect();
            refuse!(
                "--alive {code}: no life has that: {}",
                names::suggest(code, &codes.into_iter().collect::<Vec<_>>())
            );
        }
        let has_only_statuses =
            self.known.keys().all(|texts| texts.0.is_empty()) && self.known.len() > 1;
        if self.known.values().all(Option::is_some) && has_only_statuses && self.alive.is_empty() {
            bail!(
                "no status plainly means alive: name the code of those who left alive with --alive, or if all died name the column with --column cause=HEADING"
            );
        }
        Ok(())
    }
}

pub fn read(
    rows: &mut Rows<'_>,
    options: &Options,
    mapping: &Mapping<'_>,
    used: &mut Vec<&'static str>,
    reading: &mut Reading,
) -> Result<Ledger> {
    let columns = Columns::new(&rows.header, mapping);
    let layout = Layout::of(rows, &columns, options)?;
    let mut keys = Keys::new(&columns, rows, None);
    let mut ledger = Ledger::default();
    let unused = layout.describe(rows, &columns, &keys, reading);
    if let Some(heading) = unused.iter().find(|heading| WEIGHT_HEADINGS.hold(&Plain::new(heading)))
    {
        bail!(
            "the column '{heading}' would change who counts as dead, and is not read: give one \
             row for each life with the cause blank if alive, and leave it out with {}",
            flag("column", "ignore", heading)
        );
    }
    if !unused.is_empty() {
        ledger.note(format!("these columns were not used: {}", names::list(&unused, 8)));
    }
    let alive = options.alive.iter().map(|code| (code.clone(), false)).collect();
    let mut fates = Fates { alive, known: BTreeMap::new() };
    let mut counts: BTreeMap<Option<usize>, usize> = BTreeMap::new();
    let mut are_whole = true;
    let mut tables: BTreeMap<Key, BTreeMap<u32, Row>> = BTreeMap::new();
    while rows.advance_to_data(layout.entry, &[layout.entry, layout.end()])? {
        let (from, to) = layout.watched(rows, options.whole_ages)?;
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
        let fate = fates.of(rows, &layout)?.map(|name| ledger.cause(&name)).transpose()?;
        if let Some(cause) = fate {
            ages.entry(last).or_default().add(cause, 1.0);
            are_whole &= if matches!(layout.end, End::Age(_)) { to } else { from }.fract() == 0.0;
        }
        *counts.entry(fate).or_default() += 1;
    }
    fates.check()?;
    if ledger.causes.is_empty() {
        bail!("none of the lives has a cause of death: fill in the cause for those who died");
    }
    let count = |(fate, count): (&Option<usize>, &usize)| {
        fate.map_or(format!("{count} alive"), |j| {
            format!("{count} dead of {}", ledger.causes[j].name)
        })
    };
    let counts: Vec<String> = counts.iter().map(count).collect();
    ledger.note(format!("at exit there were {}", names::list(&counts, 12)));
    reading.decide(format!("at exit there were {}", names::list(&counts, 3)), "--alive CODE");
    if are_whole && options.whole_ages.is_none() {
        let event = if matches!(layout.end, End::Age(_)) { "death" } else { "entry" };
        ledger.note(format!(
            "every age at {event} is a whole number, and was read as exact; if these are ages last \
             birthday, which adds about half a year to life, give --whole-ages last-birthday"
        ));
    }
    enter(&mut ledger, tables)?;
    ledger.omits_zeros = true;
    ledger.notes.extend(keys.notes());
    used.extend(["whole-ages", "alive"]);
    used.extend(matches!(layout.end, End::Duration(..)).then_some("duration-unit"));
    Ok(ledger)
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
