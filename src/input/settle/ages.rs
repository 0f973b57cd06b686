//! Choosing one table's rows: the finest ages that cover all, and none past its end.

use std::collections::BTreeMap;

use anyhow::{Result, bail};

use super::totals::{Counted, Counter};
use crate::engine::table::Band;
use crate::input::ledger::{Quantity, Row};
use crate::input::rounding::rounding;
use crate::input::words::age::Age;
use crate::text::brief;
use crate::warning::Repair;

/// Months are not whole days, so parts of the first year meet only to within this many.
const DAYS_APART: u32 = 4;

/// Published rates give out from this age, where nobody is left.
const OLDEST: u32 = 90;

/// An age that is not used may miss the sum of those within it by this share.
const MAX_DIFFERENCE: f64 = 0.02;

pub type Rows = Vec<(Age, Row)>;

/// The longest chain of spans from `start` to `end`, each beginning where the last `meets` it.
fn finest(
    spans: &[(u32, u32)],
    start: u32,
    end: u32,
    meets: impl Fn(u32, u32) -> bool,
) -> Option<Vec<usize>> {
    let mut order: Vec<usize> = (0..spans.len()).collect();
    order.sort_by_key(|&i| spans[i]);
    let mut chains: BTreeMap<u32, Vec<usize>> = BTreeMap::from([(start, Vec::new())]);
    for i in order {
        let (from, to) = spans[i];
        let before = chains.iter().filter(|(edge, _)| meets(**edge, from) && **edge < to);
        if let Some(chain) = before.map(|entry| entry.1).max_by_key(|chain| chain.len())
            && chains.get(&to).is_none_or(|known| known.len() <= chain.len())
        {
            chains.insert(to, [&chain[..], &[i]].concat());
        }
    }
    chains.remove(&end)
}

/// A row for age 0 from the parts of the first year, if the table has none of its own.
fn join_infants(rows: &mut Rows, quantity: Quantity, notes: &mut Vec<Repair>) -> Result<()> {
    let parts: Rows = rows.extract_if(.., |(age, _)| matches!(age, Age::Days(..))).collect();
    let Some((label, first)) = parts.first() else { return Ok(()) };
    let covers_infants = |age: Age| age.span().is_some_and(|span| span.0 == 0);
    let has_whole_year =
        rows.iter().any(|(age, _)| age.span() == Some((0, 1)) || *age == Age::Range(0, 1));
    let days = |(age, _): &(Age, Row)| {
        if let Age::Days(from, to) = *age { (from, to.min(365)) } else { (0, 0) }
    };
    let spans: Vec<(u32, u32)> = parts.iter().map(days).collect();
    let chain = finest(&spans, 0, 365, |edge, from| edge.abs_diff(from) <= DAYS_APART);
    match chain.filter(|_| quantity == Quantity::Counts && !has_whole_year) {
        Some(chain) => {
            let mut row = parts[chain[0]].1.clone();
            let is_repeated = chain.iter().all(|&i| parts[i].1.exposure == row.exposure);
            for &i in &chain[1..] {
                row.absorb(&parts[i].1);
            }
            if is_repeated {
                row.exposure = parts[chain[0]].1.exposure;
            }
            notes.push(Repair::InfantsJoined(chain.len()));
            rows.push((Age::Exact(Band::closed(0, 1)), row));
        }
        None if rows.iter().any(|(age, _)| covers_infants(*age)) => {}
        None => bail!(
            "line {}, age {label}: these parts of the first year cannot be added up to the whole \
             of it: add a row for age 0",
            first.line
        ),
    }
    Ok(())
}

/// Whether any age lies within another, which ranges that merely share an end do not.
fn overlap(rows: &Rows) -> bool {
    let spans: Vec<(u32, u32)> = rows.iter().filter_map(|(age, _)| age.span()).collect();
    spans
        .windows(2)
        .any(|pair| pair[0].0 == pair[1].0 || pair[0].1 > pair[1].0 + 1 || pair[1].1 <= pair[0].1)
}

fn without_overlaps(
    rows: Rows,
    counter: &Counter<'_>,
    quantity: Quantity,
    notes: &mut Vec<Repair>,
) -> Result<Rows> {
    let spans: Vec<(u32, u32)> = rows.iter().filter_map(|(age, _)| age.span()).collect();
    let end = spans.iter().map(|span| span.1).max().unwrap_or(0);
    let has_totals = rows.iter().any(|(_, row)| counter.total(row).is_some());
    let has_exposures = rows.iter().any(|(_, row)| row.exposure.is_some());
    let is_whole = |(age, row): &(Age, Row)| {
        (counter.total(row).is_some() || !has_totals)
            && (row.exposure.is_some() || !has_exposures)
            && (row.gaps.is_empty() || counter.count(*age, row).is_ok())
    };
    let whole: Vec<(u32, u32)> = rows
        .iter()
        .zip(&spans)
        .map(|(row, &span)| if is_whole(row) { span } else { (0, 0) })
        .collect();
    let chain = [&whole, &spans]
        .into_iter()
        .find_map(|spans| finest(spans, spans[0].0, end, |a, b| a == b));
    // With no such set, the bands say which ages overlap.
    let Some(chain) = chain else { return Ok(rows) };
    for i in (0..rows.len()).filter(|i| !chain.contains(i) && quantity == Quantity::Counts) {
        let within = |j: &&usize| spans[i].0 <= spans[**j].0 && spans[**j].1 <= spans[i].1;
        let parts: Vec<usize> = chain.iter().filter(within).copied().collect();
        if parts.first().zip(parts.last()).map(|(&a, &b)| (spans[a].0, spans[b].1))
            == Some(spans[i])
        {
            check_sum(&rows[i], parts.iter().map(|&j| &rows[j]), counter)?;
        }
    }
    notes.push(Repair::FinestAges { used: chain.len(), all: rows.len() });
    let exact = |(from, to): (u32, u32)| {
        Age::Exact(Band { start: from, end: (to < u32::MAX).then_some(to) })
    };
    Ok(chain.into_iter().map(|i| (exact(spans[i]), rows[i].1.clone())).collect())
}

/// Refuses a wide age group that has deaths which the ages within it lack, or the other way round.
fn check_sum<'a>(
    (age, wide): &(Age, Row),
    parts: impl Iterator<Item = &'a (Age, Row)>,
    counter: &Counter<'_>,
) -> Result<()> {
    let Ok(stated) = counter.count(*age, wide) else { return Ok(()) };
    let mut sums = vec![0.0; stated.deaths.len()];
    let mut total = Some(0.0);
    let mut slack = 1.0 + 9.0 * wide.suppressed.len() as f64;
    for (age, row) in parts {
        let Ok(part) = counter.count(*age, row) else { return Ok(()) };
        for (sum, deaths) in sums.iter_mut().zip(part.deaths) {
            *sum += deaths;
        }
        total = total.zip(part.total).map(|(a, b)| a + b);
        slack += 1.0 + 9.0 * row.suppressed.len() as f64;
    }
    let causes =
        counter.routing.causes.iter().map(String::as_str).zip(stated.deaths.into_iter().zip(sums));
    for (name, (stated, sum)) in
        causes.chain(stated.total.zip(total).map(|pair| ("all causes", pair)))
    {
        if stated > 0.0 && (stated - sum).abs() > MAX_DIFFERENCE * stated + slack {
            bail!(
                "line {}, age {age}: {name} has {} deaths, but {} in the ages that this overlaps: \
                 keep one set of ages",
                wide.line,
                brief(stated),
                brief(sum)
            );
        }
    }
    Ok(())
}

/// Gives the open group that has no age of its own the one after the last that has figures.
fn place_rest(rows: &mut Rows, rest: Row) {
    while rows.last().is_some_and(|(_, row)| !row.has_figures()) {
        rows.pop();
    }
    let end = rows.iter().filter_map(|(age, _)| age.span()).map(|span| span.1).max();
    if let Some(end) = end.filter(|&end| end < u32::MAX) {
        rows.push((Age::Exact(Band::open(end)), rest));
    }
}

/// Drops the rows after nobody is left.
fn end_with_the_last_death(rows: &mut Rows, notes: &mut Vec<Repair>) {
    let is_last =
        |(_, row): &(Age, Row)| row.probability == Some(1.0) || row.survivors == Some(0.0);
    let Some(last) = rows.iter().position(is_last) else { return };
    let after = &rows[last + 1..];
    let has_nobody = |(_, row): &(Age, Row)| {
        row.probability.is_none_or(|q| q == 0.0 || q == 1.0)
            && row.survivors.is_none_or(|alive| alive == 0.0)
    };
    if after.iter().any(|(_, row)| !row.gaps.is_empty() || row.probability == Some(0.0))
        && after.iter().all(has_nobody)
    {
        notes.push(Repair::RowsAfterEnd(rows[last].0.to_string()));
        rows.truncate(last + 1);
    }
}

/// Drops a last row that gives only those who outlive the row before.
fn end_with_the_survivors(rows: &mut Rows, counter: &Counter<'_>) {
    let [.., (age, before), (_, last)] = &rows[..] else { return };
    let is_bare = !last.has_deaths()
        && !last.gaps.is_empty()
        && last.gaps.iter().all(|gap| gap.flaw.is_blank);
    let (Some(alive), Some(left), true) = (before.survivors, last.survivors, is_bare) else {
        return;
    };
    let Ok(Counted { deaths, .. }) = counter.count(*age, before) else { return };
    if (alive - deaths.iter().sum::<f64>() - left).abs() <= rounding(alive, &deaths) {
        rows.pop();
    }
}

/// Ends a table of rates before its first missing or zero rate at the oldest ages.
fn close_rates(rows: &mut Rows, notes: &mut Vec<Repair>) {
    let gives_out = |(age, row): &(Age, Row)| {
        age.start() >= Some(OLDEST)
            && row.given().next().is_none()
            && row.total.is_none_or(|rate| rate == 0.0)
    };
    let Some(end) = rows.iter().position(gives_out).filter(|&end| end > 0) else { return };
    rows.truncate(end);
    let band = Band::open(rows[end - 1].0.start().unwrap_or(0));
    rows[end - 1].0 = Age::Exact(band);
    notes.push(Repair::RatesGiveOut(band));
}

/// The rows that make the table, in order of age.
pub fn choose(
    all: &BTreeMap<Age, Row>,
    counter: &Counter<'_>,
    quantity: Quantity,
    notes: &mut Vec<Repair>,
) -> Result<Rows> {
    let is_aged = |(age, _): &(&Age, &Row)| age.start().is_some() || matches!(age, Age::Days(..));
    let mut rows: Rows = all.iter().filter(is_aged).map(|(age, row)| (*age, row.clone())).collect();
    join_infants(&mut rows, quantity, notes)?;
    rows.sort_by_key(|(age, row)| (age.start(), row.line));
    if let Some(rest) = all.get(&Age::Rest).filter(|row| row.has_figures()) {
        place_rest(&mut rows, rest.clone());
    }
    if rows.is_empty() {
        bail!("there are only totals, with no ages: a life table needs deaths by age");
    }
    if overlap(&rows) {
        rows = without_overlaps(rows, counter, quantity, notes)?;
    }
    match quantity {
        Quantity::Table => {
            end_with_the_last_death(&mut rows, notes);
            end_with_the_survivors(&mut rows, counter);
        }
        Quantity::Rates => close_rates(&mut rows, notes),
        Quantity::Counts => {}
    }
    Ok(rows)
}
