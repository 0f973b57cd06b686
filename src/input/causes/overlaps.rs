//! Doubts about causes that may share deaths, though nothing nests them.

use super::nesting::{Nesting, Treatment, could_include};
use crate::input::ledger::{CauseList, Ledger, Quantity, Row};
use crate::input::mapping::flag;
use crate::input::rounding::exceeds;
use crate::input::words::Plain;
use crate::input::words::cause::{
    is_decrement, is_known, is_particular, is_placeholder, is_rest, is_subtotal,
};
use crate::input::words::vocabulary::{BROAD_CAUSES, CAUSE_FILLER, CUTTING_ACROSS, EXCLUDING};
use crate::names;

/// Each cause is set beside every other, which is too slow for more than this many.
const MAX_COMPARED: usize = 200;

/// What a rule sees.
struct Facts<'a> {
    ledger: &'a Ledger,
    nesting: &'a Nesting,
    /// The causes that lie within no other.
    tops: Vec<usize>,
}

impl Facts<'_> {
    fn name(&self, cause: usize) -> &str {
        &self.ledger.causes[cause].name
    }

    fn others(&self, cause: usize) -> Vec<usize> {
        self.tops.iter().copied().filter(|&other| other != cause).collect()
    }

    fn could_hold(&self, whole: usize, part: usize) -> bool {
        self.nesting.sums[part] > 0.0 && could_include(self.ledger, whole, &[part])
    }

    fn part_of(&self, part: usize, whole: usize) -> String {
        flag("part-of", self.name(part), self.name(whole))
    }

    fn total(&self, row: &Row) -> Option<f64> {
        let stated = row.given().filter(|&(j, _)| self.nesting.treatments[j] == Treatment::Total);
        stated.map(|(_, deaths)| deaths).chain(row.total).reduce(f64::max)
    }

    /// The share of the rows with a total in which some causes pass a test against it.
    fn share_of_rows(&self, causes: &[usize], test: fn(&[f64], f64) -> bool) -> f64 {
        let (mut passed, mut all) = (0.0, 0.0);
        for (row, total) in
            self.ledger.rows().filter_map(|row| Some((row, self.total(row)?))).take(1000)
        {
            let parts: Vec<f64> = causes.iter().filter_map(|&j| row.get(j)).collect();
            passed += f64::from(test(&parts, total));
            all += 1.0;
        }
        crate::engine::numeric::share(passed, all)
    }
}

fn above_all_the_others(facts: &Facts<'_>, cause: usize) -> Option<String> {
    let (name, sums) = (facts.name(cause), &facts.nesting.sums);
    let is_large =
        2.0 * sums[cause] >= facts.tops.iter().map(|&j| sums[j]).sum() && facts.tops.len() > 1;
    let has_enough_rows = || facts.ledger.rows().filter_map(|row| row.get(cause)).nth(2).is_some();
    let is_above =
        is_large && has_enough_rows() && could_include(facts.ledger, cause, &facts.others(cause));
    (is_above && !is_particular(name) && !is_placeholder(name)).then(|| {
        format!(
            "'{name}' is at or above the sum of the other causes at every age: give {} if it is \
             their total, {} if it counts the living, {} if it is a cause, or --column \
             population=header if the columns are populations",
            flag("column", "total", name),
            flag("column", "exposure", name),
            flag("column", "one-cause", name)
        )
    })
}

fn alone(facts: &Facts<'_>, cause: usize) -> Option<String> {
    let name = facts.name(cause);
    let has_probabilities = || facts.ledger.rows().any(|row| row.probability.is_some());
    let is_whole_cohort = facts.ledger.quantity == Quantity::Table && !has_probabilities();
    (facts.tops.len() == 1
        && is_known(name)
        && !is_rest(name)
        && !is_decrement(name)
        && !is_whole_cohort)
        .then(|| {
            format!(
                "'{name}' is the only cause, and a life table needs all the deaths: add the other \
             causes or their total, or if there are none give {}",
                flag("column", "one-cause", name)
            )
        })
}

fn cutting_across(facts: &Facts<'_>, cause: usize) -> Option<String> {
    let cuts = |j: usize| CUTTING_ACROSS.occur_in(&Plain::new(facts.name(j)));
    let is_ordinary = |j: usize| !is_rest(facts.name(j)) && !cuts(j);
    let name = facts.name(cause);
    (facts.tops.len() > 2 && cuts(cause) && facts.others(cause).into_iter().any(is_ordinary)).then(
        || {
            format!(
                "'{name}' may have deaths that the other causes have too, and there is no total to \
             tell: give {} if it does, or {}",
                flag("column", "ignore", name),
                flag("column", "one-cause", name)
            )
        },
    )
}

fn usually_holding(facts: &Facts<'_>, cause: usize) -> Option<String> {
    let name = facts.name(cause);
    let whole = Plain::new(name);
    let broad = BROAD_CAUSES.iter().find(|(wholes, _)| wholes.hold(&whole));
    if broad.is_none() && !is_subtotal(name) || facts.tops.len() > MAX_COMPARED {
        return None;
    }
    let is_within = |&part: &usize| {
        let words = Plain::new(facts.name(part));
        let is_usual =
            broad.is_some_and(|(wholes, parts)| parts.occur_in(&words) && !wholes.hold(&words));
        let is_named = is_usual && !EXCLUDING.occur_in(&words)
            || is_subtotal(name) && !is_rest(facts.name(part));
        is_named && facts.could_hold(cause, part)
    };
    let parts: Vec<usize> = facts.others(cause).into_iter().filter(is_within).collect();
    let flags: Vec<String> = parts.iter().map(|&part| facts.part_of(part, cause)).collect();
    Some(format!(
        "'{name}' may include '{}', and there is no total to tell: give {} if it does, or {} if \
         they are separate",
        facts.name(*parts.first()?),
        if is_subtotal(name) { flag("column", "ignore", name) } else { flags.join(" ") },
        flag("column", "one-cause", name)
    ))
}

/// A cause such as `A and B` or `A or B`, beside A and B themselves.
fn joining_others(facts: &Facts<'_>, words: &[Plain], cause: usize) -> Option<String> {
    let is_named = |&other: &usize| {
        let is_within =
            words[other].words().all(|word| words[cause].words().any(|written| written == word));
        let is_another = words[other].words().count() < words[cause].words().count();
        is_within && is_another && !words[other].is_empty() && !is_placeholder(facts.name(other))
    };
    let named: Vec<usize> = facts.others(cause).into_iter().filter(is_named).collect();
    if named.len() < 2 || EXCLUDING.occur_in(&words[cause]) {
        return None;
    }
    let flags: Vec<String> = if named.iter().all(|&other| facts.could_hold(cause, other)) {
        named.iter().map(|&other| facts.part_of(other, cause)).collect()
    } else {
        vec![
            named
                .iter()
                .all(|&other| facts.could_hold(other, cause))
                .then(|| facts.part_of(cause, named[0]))?,
        ]
    };
    Some(format!(
        "'{}' seems to share deaths with {}: give {} if it does, or else {}",
        facts.name(cause),
        names::list(
            &named.iter().map(|&other| format!("'{}'", facts.name(other))).collect::<Vec<_>>(),
            4
        ),
        flags.join(" "),
        flag("column", "one-cause", facts.name(cause))
    ))
}

/// A label of Eurostat's that is not on its list, and so could lie within any cause.
fn off_the_list(facts: &Facts<'_>, cause: usize) -> Option<String> {
    let codes = &facts.nesting.codes;
    let is_unlisted = facts.ledger.list == CauseList::Eurostat && codes[cause].is_none();
    let whole = facts
        .others(cause)
        .into_iter()
        .find(|&j| is_unlisted && codes[j].is_some() && facts.could_hold(j, cause))?;
    let name = facts.name(cause);
    Some(format!(
        "'{name}' is not known on Eurostat's list, and may lie within a cause such as '{}': get \
         the data by code, or give {} or {}",
        facts.name(whole),
        flag("part-of", name, "PARENT"),
        flag("column", "one-cause", name)
    ))
}

/// Where the causes come to more than their total, the nesting that their order and figures suggest.
fn beyond_their_total(facts: &Facts<'_>) -> Option<String> {
    if facts.share_of_rows(&facts.tops, exceeds) < 0.5 {
        return None;
    }
    let mut open: Vec<(usize, Vec<usize>)> = Vec::new();
    let (mut outermost, mut flags) = (Vec::new(), Vec::new());
    for &cause in &facts.tops {
        while open
            .pop_if(|(whole, parts)| {
                !could_include(facts.ledger, *whole, &[&parts[..], &[cause]].concat())
            })
            .is_some()
        {}
        match open.last_mut().filter(|_| !is_rest(facts.name(cause))) {
            Some((whole, parts)) => {
                parts.push(cause);
                flags.push(facts.part_of(cause, *whole));
            }
            None => outermost.push(cause),
        }
        open.push((cause, Vec::new()));
    }
    (facts.share_of_rows(&outermost, exceeds) == 0.0).then(|| {
        format!(
            "the causes sum to more than their total, so some lie within others: say which with \
             --part-of CAUSE=PARENT. Their order and figures suggest these, which are to be \
             checked: {}",
            flags.join(" ")
        )
    })
}

pub fn doubt_overlaps(ledger: &Ledger, nesting: &Nesting) -> Vec<String> {
    let facts = Facts { ledger, nesting, tops: nesting.outermost() };
    let unstated = || facts.tops.iter().copied().filter(|&j| !ledger.causes[j].is_stated);
    let mut doubts = Vec::new();
    let add_up =
        |parts: &[f64], total: f64| (parts.iter().sum::<f64>() - total).abs() <= 1e-3 * total;
    if facts.tops.len() <= MAX_COMPARED
        && !nesting.into_chapters
        && facts.share_of_rows(&facts.tops, add_up) < 1.0
    {
        let words: Vec<Plain> = ledger
            .causes
            .iter()
            .map(|label| CAUSE_FILLER.removed_from(&Plain::new(&label.name)))
            .collect();
        let is_uncoded = |&j: &usize| nesting.codes[j].is_none() && ledger.list != CauseList::Gbd;
        doubts.extend(
            unstated().filter(is_uncoded).filter_map(|j| {
                joining_others(&facts, &words, j).or_else(|| off_the_list(&facts, j))
            }),
        );
        if doubts.is_empty() {
            doubts.extend(beyond_their_total(&facts));
        }
    }
    let has_total = nesting.has_total() || ledger.rows().any(|row| row.total.is_some());
    let has_level = ledger.has_level;
    if !(has_total || has_level || nesting.into_chapters || ledger.needs_total) {
        let rules = [above_all_the_others, alone, cutting_across, usually_holding];
        doubts.extend(unstated().filter_map(|j| rules.iter().find_map(|rule| rule(&facts, j))));
    }
    doubts
}
