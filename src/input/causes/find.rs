//! Finding how a ledger's causes nest.

use anyhow::{Context, Result};

use super::routing::aliases;
use crate::error::refuse;
use crate::input::icd::Codes;
use crate::input::mapping::{PartOf, flag};
use crate::input::reading::Reading;
use crate::input::words::cause::is_part;
use crate::names;

use super::lists::gbd_parents;
use super::nesting::{Nesting, Treatment, could_include};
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
    pub fn of(ledger: &mut Ledger, stated: &[PartOf], reading: &mut Reading) -> Result<Self> {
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
        for j in (0..count).filter(|&j| ledger.causes[j].is_ignored) {
            nesting.treatments[j] = Treatment::LeftOut;
        }
        if !ledger.grouped && count > 0 {
            nesting.find(ledger, stated, reading)?;
        }
        let pairs = nesting.pairs(ledger, stated)?;
        for &(part, whole) in &pairs {
            if pairs.iter().any(|other| other.0 == part && other.1 != whole) {
                refuse!(
                    "--part-of puts '{}' within two causes: name only the one just above it",
                    ledger.causes[part].name
                );
            }
            if part == whole || nesting.holders(whole).any(|holder| holder == part) {
                refuse!(
                    "--part-of puts '{}' within itself: drop one of those flags",
                    ledger.causes[part].name
                );
            }
            let is_total = nesting.treatments[whole] == Treatment::Total;
            nesting.treatments[part] = Treatment::Cause;
            nesting.parents[part] = (!is_total).then_some(whole);
            nesting.parts_are_exclusive = false;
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

    /// The positions of each part and whole that the user names, by a label or a code.
    fn pairs(&self, ledger: &Ledger, stated: &[PartOf]) -> Result<Vec<(usize, usize)>> {
        let labels = ledger.causes.iter().enumerate().filter(|_| !stated.is_empty());
        let by_name = labels.clone().map(|(j, label)| (j, label.name.clone()));
        let by_alias = labels.flat_map(|(j, label)| {
            aliases(label, self.codes[j].as_ref()).into_iter().map(move |alias| (j, alias))
        });
        let (positions, spellings): (Vec<usize>, Vec<String>) = by_name.chain(by_alias).unzip();
        let pair = |given: &PartOf| {
            let find = |name: &str| {
                names::find("cause", name, &spellings).with_context(|| format!("--part-of {given}"))
            };
            Ok((positions[find(&given.part)?], positions[find(&given.whole)?]))
        };
        stated.iter().map(pair).collect()
    }

    fn find(
        &mut self,
        ledger: &mut Ledger,
        stated: &[PartOf],
        reading: &mut Reading,
    ) -> Result<()> {
        for j in 0..ledger.causes.len() {
            ledger.list.explain(&mut ledger.causes[j]);
            if ledger.list.cuts_across(&ledger.causes[j]) {
                self.leave_out(ledger, j);
            }
        }
        let national = self.read_codes(ledger);
        let pairs = self.pairs(ledger, stated)?;
        self.leave_out_parts(ledger, &pairs, reading);
        if ledger.list == CauseList::Gbd {
            self.parents = gbd_parents(&ledger.causes);
        } else if ledger.list != CauseList::Unknown || !add_up(ledger) {
            self.count_injuries_once(ledger);
            self.nest_by_codes(ledger, &national, &pairs)?;
            if self.parents.iter().all(Option::is_none) {
                outline::nest(self, ledger);
            }
        }
        if ledger.list == CauseList::Eurostat {
            self.add_what_the_total_lacks(ledger);
        }
        Ok(())
    }

    fn leave_out(&mut self, ledger: &mut Ledger, cause: usize) {
        self.treatments[cause] = Treatment::LeftOut;
        ledger.leave_out(&ledger.causes[cause].name.clone());
    }

    /// A cause that is headed `of which` is left out, if the figures let it lie within another.
    fn leave_out_parts(
        &mut self,
        ledger: &mut Ledger,
        stated: &[(usize, usize)],
        reading: &mut Reading,
    ) {
        let is_marked = |&j: &usize| {
            is_part(&ledger.causes[j].name)
                && !ledger.causes[j].is_stated
                && stated.iter().all(|pair| pair.0 != j)
        };
        let (marked, others): (Vec<usize>, Vec<usize>) = self.causes().partition(is_marked);
        for part in marked {
            let has_total = self.has_total() || ledger.rows().any(|row| row.total.is_some());
            if !has_total && !others.iter().any(|&whole| could_include(ledger, whole, &[part])) {
                let name = &ledger.causes[part].name;
                reading.doubt(format!(
                    "'{name}' is headed as a part, but no other cause has as many deaths at every age: give {} or {}",
                    flag("column", "one-cause", name),
                    flag("column", "ignore", name)
                ));
            }
            self.leave_out(ledger, part);
        }
    }

    /// Eurostat's `A-R_V-Y` has no U codes, so deaths from COVID-19 come on top of it.
    fn add_what_the_total_lacks(&self, ledger: &mut Ledger) {
        let Some(total) = (0..self.codes.len()).find(|&j| self.treatments[j] == Treatment::Total)
        else {
            return;
        };
        let is_outside = |codes: &Codes| {
            self.codes[total]
                .as_ref()
                .is_some_and(|all| all.overlap(codes) == 0 && codes.is_special())
        };
        let (outside, inside): (Vec<usize>, Vec<usize>) = self
            .outermost()
            .into_iter()
            .partition(|&j| self.codes[j].as_ref().is_some_and(is_outside));
        let sum = |causes: &[usize]| causes.iter().map(|&j| self.sums[j]).sum::<f64>();
        let is_included =
            (sum(&inside) + sum(&outside) - self.sums[total]).abs() < 0.1 * sum(&outside);
        if sum(&outside) == 0.0 || is_included || ledger.rows().any(|row| row.total.is_some()) {
            return;
        }
        for row in ledger
            .tables
            .iter_mut()
            .flat_map(|raw| raw.rows.values_mut())
            .filter(|row| row.get(total).is_some())
        {
            row.add(total, outside.iter().filter_map(|&j| row.get(j)).sum());
        }
        ledger.note("Eurostat's total A-R_V-Y leaves out COVID-19, whose deaths were added to it");
    }
}
