//! Finding how a ledger's causes nest.

use anyhow::Result;

use super::lists::gbd_parents;
use super::nesting::{Nesting, Treatment};
use super::outline;
use crate::input::ledger::{CauseList, Ledger, Row};
use crate::input::rounding::exceeds;

/// Whether the causes as listed make up their total wherever there is one, so that none is within
/// another.
fn add_up(ledger: &Ledger) -> bool {
    let fits = |row: &Row| {
        let parts: Vec<f64> = row.given().map(|(_, deaths)| deaths).collect();
        let (sum, total) = (parts.iter().sum::<f64>(), row.total.unwrap_or(0.0));
        !exceeds(&parts, total) && (sum >= 0.999 * total || !row.suppressed.is_empty())
    };
    let mut totalled = ledger.rows().filter(|row| row.total.is_some() && row.gaps.is_empty());
    totalled.clone().next().is_some() && totalled.all(fits)
}

impl Nesting {
    pub fn of(ledger: &mut Ledger) -> Result<Self> {
        let count = ledger.causes.len();
        let mut nesting = Self {
            treatments: vec![Treatment::Cause; count],
            parents: vec![None; count],
            codes: vec![None; count],
            into_chapters: false,
            parts_are_exclusive: true,
            sums: vec![0.0; count],
        };
        for (j, deaths) in ledger.rows().flat_map(Row::given) {
            nesting.sums[j] += deaths;
        }
        if ledger.grouped || count == 0 {
            return Ok(nesting);
        }
        for j in 0..count {
            ledger.list.explain(&mut ledger.causes[j]);
            if ledger.list.cuts_across(&ledger.causes[j]) {
                nesting.treatments[j] = Treatment::LeftOut;
                ledger.leave_out(&ledger.causes[j].name.clone());
            }
        }
        let national = nesting.read_codes(ledger);
        let is_flat = ledger.list == CauseList::Unknown && add_up(ledger);
        if ledger.list == CauseList::Gbd {
            nesting.parents = gbd_parents(&ledger.causes);
        } else if !is_flat {
            nesting.count_injuries_once(ledger);
            nesting.nest_by_codes(ledger, &national)?;
            if nesting.parents.iter().all(Option::is_none) {
                outline::nest(&mut nesting, ledger);
            }
        }
        if let Some((j, parent)) = (0..count).find_map(|j| Some((j, nesting.parents[j]?))) {
            ledger.note(format!(
                "the list of causes nests ('{}' lies within '{}'); each death is counted once, \
                 and a cause that is named is taken out of the one that holds it",
                ledger.causes[j].name, ledger.causes[parent].name
            ));
        }
        Ok(nesting)
    }
}
