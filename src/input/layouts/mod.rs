//! Recognising a table's layout from its content, with a reader for each.

mod hcd;
mod hmd;
mod lives;
mod plain;
mod who;
mod wonder;

use anyhow::{Result, bail};

pub use plain::Keys;

use super::Options;
use super::columns::{ColumnRole, Mapping};
use super::grid::{Recogniser, Rows};
use super::ledger::{Ledger, Quantity};
use crate::names;

fn has(header: &[String], wanted: &[&str]) -> bool {
    wanted.iter().all(|name| names::position(name, header).is_some())
}

/// A publisher's own layout.
struct Native {
    recognises: Recogniser,
    read: fn(&mut Rows<'_>, &Options) -> Result<Ledger>,
}

const NATIVE: [Native; 3] = [
    Native { recognises: who::recognises, read: who::read },
    Native { recognises: hcd::recognises, read: |rows, _| hcd::read(rows) },
    Native { recognises: wonder::recognises, read: wonder::read },
];

pub fn is_native(header: &[String]) -> bool {
    NATIVE.iter().any(|layout| (layout.recognises)(header))
}

pub fn read(rows: &mut Rows<'_>, options: &Options) -> Result<Ledger> {
    let header = &rows.header;
    let native = NATIVE.iter().find(|layout| (layout.recognises)(header));
    let are_lives =
        header.iter().any(|heading| options.mapping.role(heading) == Some(ColumnRole::EntryAge));
    let mut ledger = if let Some(layout) = native {
        (layout.read)(rows, options)?
    } else if has(header, &["OBS_VALUE"]) {
        bail!(
            "this is a Eurostat export, whose ages and causes overlap and which has no \
             population: keep one set of each, in the columns age, cause, deaths and exposure"
        );
    } else if are_lives {
        lives::read(rows, options)?
    } else if hmd::has_sex_columns(header) {
        hmd::read(rows, options)?
    } else {
        plain::read(rows, options, hmd::Title::of(&rows.titles).key)?
    };
    ledger.notes.extend(rows.notes());
    let has_shares = ledger.quantity == Quantity::Table && !ledger.causes.is_empty();
    for (flag, is_unused) in [
        ("shares", options.shares && !has_shares),
        ("whole-ages", options.whole_ages.is_some() && !are_lives),
        ("column", options.mapping != Mapping::default() && native.is_some()),
        ("decimal", options.decimal.is_some() && !rows.has_marks.get() && !options.has_exposures),
        ("encoding", options.encoding.is_some() && rows.is_workbook && !options.has_exposures),
    ] {
        ledger.unused.extend(is_unused.then_some(flag));
    }
    Ok(ledger)
}
