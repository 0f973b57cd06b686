//! Nesting in a list with no ICD codes, from its numbering, its indents or its figures.

use std::collections::HashMap;

use super::lists::gbd_parents;
use super::nesting::{Nesting, Treatment, could_include};
use crate::input::ledger::{Label, Ledger, Row};
use crate::input::rounding::exceeds;
use crate::input::words::cause::{is_rest, is_subtotal, is_total};

type Parents = Vec<Option<usize>>;

/// A label's code, or else its first word if that has a digit in it.
fn numbering(label: &Label) -> Option<&str> {
    let first = label.name.split(' ').next();
    label.code.as_deref().or(first).filter(|word| word.contains(|c: char| c.is_ascii_digit()))
}

/// `009-041` holds `018`, and `1-8` holds `3`.
fn by_ranges(labels: &[Label]) -> Parents {
    let range = |label: &Label| -> Option<(u32, u32)> {
        let code = numbering(label)?.replace('*', "");
        let (first, last) = code.split_once('-').unwrap_or((&code, &code));
        Some((first.parse().ok()?, last.parse().ok()?))
    };
    let ranges: Vec<Option<(u32, u32)>> = labels.iter().map(range).collect();
    let wide: Vec<(usize, (u32, u32))> = (0..labels.len())
        .filter_map(|j| Some((j, ranges[j].filter(|inner| inner.0 < inner.1)?)))
        .collect();
    let parent = |inner: &Option<(u32, u32)>| {
        let inner = (*inner)?;
        let holders =
            wide.iter().filter(|(_, it)| *it != inner && it.0 <= inner.0 && inner.1 <= it.1);
        holders.min_by_key(|(_, it)| it.1 - it.0).map(|holder| holder.0)
    };
    ranges.iter().map(parent).collect()
}

/// `2.1` holds `2.1.3`, and `TDU-02` holds `TDU-021`. Unless `loosely`, `1` does not hold `12`.
fn by_prefixes(labels: &[Label], loosely: bool) -> Parents {
    let codes: Vec<Option<&str>> =
        labels.iter().map(|label| Some(numbering(label)?.trim_end_matches('.'))).collect();
    let positions: HashMap<&str, usize> =
        (0..labels.len()).filter_map(|j| Some((codes[j]?, j))).collect();
    let is_padded =
        |code: &&str| code.trim_start_matches(|c: char| !c.is_ascii_digit()).starts_with('0');
    let is_dotted = codes.iter().flatten().any(|code| code.contains('.'));
    // In a list padded to two digits, the hundredth cause is not part of the tenth.
    let nests_padded = codes
        .iter()
        .flatten()
        .copied()
        .filter(is_padded)
        .any(|code| code.char_indices().any(|(end, _)| positions.contains_key(&code[..end])));
    let parent = |code: &Option<&str>| {
        let code = (*code)?;
        let is_end =
            |&(_, next): &(usize, char)| next == '.' || !is_dotted && (nests_padded || loosely);
        let mut ends = code.char_indices().rev().filter(is_end);
        ends.find_map(|(end, _)| positions.get(&code[..end]).copied())
    };
    codes.iter().map(parent).collect()
}

fn by_indents(labels: &[Label]) -> Parents {
    let mut open: Vec<usize> = Vec::new();
    let mut parents = Vec::new();
    for (j, label) in labels.iter().enumerate() {
        open.retain(|&i| labels[i].indent < label.indent);
        parents.push(open.last().copied());
        open.push(j);
    }
    parents
}

/// Whether a cause is the sum of some others in every row, of which several have deaths.
fn is_sum(ledger: &Ledger, whole: usize, parts: &[usize]) -> bool {
    let sum = |row: &Row| parts.iter().filter_map(|&j| row.get(j)).sum::<f64>();
    let stated = |row: &Row| row.get(whole).unwrap_or(0.0);
    let mut rows = ledger.rows().filter(|row| row.gaps.is_empty() && stated(row) + sum(row) > 0.0);
    let label = &ledger.causes[whole];
    !label.is_stated
        && rows.clone().all(|row| (stated(row) - sum(row)).abs() <= 1e-6 * stated(row))
        && rows.nth(2).is_some()
        && !is_rest(&label.name)
}

/// Whether a part's share of a whole changes from row to row. Made-up tables often split deaths in
/// fixed shares, some of which add up by chance.
fn varies(ledger: &Ledger, whole: usize, part: usize) -> bool {
    let share = |row: &Row| Some(row.get(part)? / row.get(whole).filter(|&deaths| deaths > 0.0)?);
    let shares = || ledger.rows().filter_map(share);
    shares().fold(0.0, f64::max) - shares().fold(1.0, f64::min) > 0.02
}

/// Nests each run of causes in the one before it, or after it, that is their sum.
fn by_sums(nesting: &Nesting, ledger: &Ledger) -> Parents {
    let mut parents = vec![None; ledger.causes.len()];
    let mut order: Vec<usize> = nesting.causes().collect();
    for _ in 0..2 {
        order.reverse();
        let mut tops: Vec<usize> = Vec::new();
        for &j in &order {
            let mut left = nesting.sums[j];
            let reaches = |&i: &usize| {
                left -= nesting.sums[i];
                left <= 1e-6 * nesting.sums[j]
            };
            let start = tops.iter().rposition(reaches).unwrap_or(tops.len());
            let run = &tops[start..];
            if run.len() > 1
                && left.abs() <= 1e-6 * nesting.sums[j]
                && is_sum(ledger, j, run)
                && (is_subtotal(&ledger.causes[j].name) || varies(ledger, j, run[0]))
            {
                for i in tops.drain(start..) {
                    parents[i] = Some(j);
                }
            }
            tops.push(j);
        }
        order.retain(|&j| parents[j].is_none());
    }
    parents
}

/// Finds the nesting, and any cause that is really the total.
pub fn nest(nesting: &mut Nesting, ledger: &mut Ledger) {
    let labels = &ledger.causes;
    let is_too_much = |row: &Row| {
        let parts: Vec<f64> = nesting.causes().filter_map(|j| row.get(j)).collect();
        row.total.is_some_and(|total| exceeds(&parts, total))
    };
    let is_exceeded = ledger.rows().any(is_too_much);
    let is_any = |parents: &Parents| parents.iter().any(Option::is_some);
    let fits = |parents: &Parents| {
        let mut pairs = (0..labels.len()).filter_map(|j| Some((j, parents[j]?)));
        is_any(parents) && pairs.all(|(j, parent)| could_include(ledger, parent, &[j]))
    };
    let stated = [by_ranges(labels), by_prefixes(labels, false)].into_iter().find(is_any);
    nesting.parts_are_exclusive = false;
    nesting.parents = stated
        .or_else(|| Some(by_indents(labels)).filter(fits))
        .or_else(|| is_exceeded.then(|| by_prefixes(labels, true)).filter(fits))
        .or_else(|| is_exceeded.then(|| gbd_parents(labels)).filter(fits))
        .unwrap_or_else(|| by_sums(nesting, ledger));
    for j in 0..labels.len() {
        let is_cause = |&i: &usize| nesting.treatments[i] == Treatment::Cause;
        let are_stated = |&i: &usize| labels[i].is_stated && labels[j].is_stated;
        nesting.parents[j] = nesting.parents[j].filter(is_cause).filter(|i| !are_stated(i));
    }
    find_total(nesting, ledger);
}

/// A cause that holds all the others, or is their sum everywhere, is a total whatever its name.
fn find_total(nesting: &mut Nesting, ledger: &mut Ledger) {
    let tops = nesting.outermost();
    let all: f64 = tops.iter().map(|&j| nesting.sums[j]).sum();
    let is_whole = |&j: &usize| {
        let others = || tops.iter().copied().filter(|&i| i != j).collect::<Vec<_>>();
        let parts =
            || nesting.causes().filter(|&i| nesting.parents[i] == Some(j)).collect::<Vec<_>>();
        let name = &ledger.causes[j].name;
        if tops.len() == 1 {
            let worded = name.rsplit(['.', ' ']).scan(String::new(), |tail, word| {
                tail.insert_str(0, &format!("{word} "));
                Some(tail.clone())
            });
            let has_total = ledger.rows().any(|row| row.total.is_some());
            return !parts().is_empty()
                && !has_total
                && (worded.into_iter().any(|tail| is_total(&tail)) || is_sum(ledger, j, &parts()));
        }
        tops.len() > 2
            && (2.0 * nesting.sums[j] - all).abs() <= 1e-3 * all
            && is_sum(ledger, j, &others())
    };
    let Some(total) = tops.iter().copied().find(is_whole) else { return };
    nesting.treatments[total] = Treatment::Total;
    for parent in &mut nesting.parents {
        parent.take_if(|parent| *parent == total);
    }
    ledger.note(format!(
        "'{}' is the sum of the other causes at every age, so it is taken as their total",
        ledger.causes[total].name
    ));
}
