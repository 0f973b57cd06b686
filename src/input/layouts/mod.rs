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
use super::columns::ColumnRole;
use super::ledger::Ledger;
use super::rows::{Recogniser, Rows};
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
    let mut ledger = if let Some(layout) = native {
        (layout.read)(rows, options)?
    } else if has(header, &["OBS_VALUE"]) {
        bail!(
            "this is a Eurostat export, whose ages and causes overlap and which has no \
             population: keep one set of each, in the columns age, cause, deaths and exposure"
        );
    } else if header
        .iter()
        .any(|heading| options.mapping.role(heading) == Some(ColumnRole::EntryAge))
    {
        lives::read(rows, options)?
    } else if hmd::has_sex_columns(header) {
        hmd::read(rows, options)?
    } else {
        plain::read(rows, options, hmd::Title::of(&rows.titles).key)?
    };
    ledger.notes.extend(rows.notes());
    Ok(ledger)
}
