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
use super::rows::Rows;
use crate::names;

fn has(header: &[String], wanted: &[&str]) -> bool {
    wanted.iter().all(|name| names::position(name, header).is_some())
}

/// Whether this is the header of a publisher's layout that need not have an age column.
pub fn is_native(header: &[String]) -> bool {
    who::recognises(header) || hcd::recognises(header) || wonder::recognises(header)
}

pub fn read(rows: &mut Rows<'_>, options: &Options) -> Result<Ledger> {
    let header = &rows.header;
    let mut ledger = if who::recognises(header) {
        who::read(rows, options)?
    } else if hcd::recognises(header) {
        hcd::read(rows)?
    } else if wonder::recognises(header) {
        wonder::read(rows, options)?
    } else if has(header, &["OBS_VALUE"]) {
        bail!(
            "this is a Eurostat export, whose ages and causes overlap and which has no population: keep one set of each, in the columns age, cause, deaths and exposure"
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
