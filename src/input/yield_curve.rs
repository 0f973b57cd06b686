//! A yield curve: yearly spot rates by term.

use anyhow::{Context, Result, bail};

use super::grid::Rows;
use super::options::Listing;
use super::words::{Plain, Terms};
use super::{Options, listing, place};
use crate::engine::discount::{Discount, SpotRate};
use crate::engine::numeric::Limits;

const TERM: Terms = Terms("term, terms, maturity, tenor, duration, year, years, t");
const RATE: Terms = Terms("rate, rates, spot, zero, yield, interest");
const OTHER_KINDS: Terms = Terms(
    "forward*, par, swap*, coupon*, factor*, force, continuous*, bp, bps, basis, monthly, semi*",
);
const OTHER_UNITS: Terms = Terms("month*, day*, week*, quarter*");

/// A rate with no % sign above this could be a percentage.
const LARGEST_FRACTION: f64 = 0.2;
/// As for `--interest`.
const RATES: Limits = Limits::new(-0.9, 1.0);
const LONGEST_TERM: f64 = 500.0;

pub struct YieldCurve {
    pub discount: Discount,
    /// By rising term.
    pub rates: Vec<SpotRate>,
    pub is_synthetic: bool,
}

/// The columns that could be the terms, and those that could be the rates.
fn columns(header: &[String]) -> [Vec<usize>; 2] {
    let is_rate = |i: usize| RATE.occur_in(&Plain::new(&header[i]));
    let is_term = |i: usize| !is_rate(i) && TERM.occur_in(&Plain::new(&header[i]));
    let all = 0..header.len();
    [all.clone().filter(|&i| is_term(i)).collect(), all.filter(|&i| is_rate(i)).collect()]
}

/// The one that is headed just `name`, or else the only one.
fn only(found: &[usize], name: &str, rows: &Rows<'_>) -> Result<usize> {
    let exact: Vec<usize> =
        found.iter().copied().filter(|&i| rows.header[i].eq_ignore_ascii_case(name)).collect();
    match (&exact[..], found) {
        (&[column], _) | (_, &[column]) => Ok(column),
        _ => bail!(
            "{} columns could hold the {name}: head only the one to use '{name}'",
            found.len()
        ),
    }
}

/// Neither a term nor a rate has thousands, so either mark is the decimal one.
fn decimal(text: &str) -> Option<f64> {
    text.trim()
        .replace(',', ".")
        .replace('−', "-")
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
}

/// `10`, `10y` or `6m`.
fn term(rows: &Rows<'_>, column: usize) -> Result<f64> {
    let text = rows.cell(column).to_lowercase();
    let years = match text.strip_suffix('m') {
        Some(months) => decimal(months).map(|months| months / 12.0),
        None => decimal(text.trim_end_matches('y')),
    };
    years.filter(|years| (0.0..=LONGEST_TERM).contains(years)).ok_or_else(|| {
        let problem =
            format!("'{text}' is not a term: give the years from now, up to {LONGEST_TERM}");
        rows.fault(None, column, &problem)
    })
}

fn is_in_percent(heading: &str) -> bool {
    ["%", "percent", "pct"].iter().any(|mark| heading.to_lowercase().contains(mark))
}

fn rate(rows: &Rows<'_>, column: usize) -> Result<f64> {
    let text = rows.cell(column);
    let is_percent = text.ends_with('%') || is_in_percent(&rows.header[column]);
    let Some(value) = decimal(text.trim_end_matches('%')) else {
        return Err(rows.fault(
            None,
            column,
            &format!("'{text}' is not a rate: write one such as 0.025 or 2.5%"),
        ));
    };
    if !is_percent && value.abs() > LARGEST_FRACTION {
        let problem = format!(
            "{value} could be {value}% or {:.0}% a year: write the % sign, or head the column 'rate %'",
            100.0 * value
        );
        return Err(rows.fault(None, column, &problem));
    }
    let rate = if is_percent { value / 100.0 } else { value };
    if !RATES.contains(rate) {
        return Err(rows.fault(
            None,
            column,
            &format!("{text} is out of range: give a rate from -90% to 100%"),
        ));
    }
    Ok(rate)
}

fn read(rows: &mut Rows<'_>) -> Result<YieldCurve> {
    let [terms, rates] = columns(&rows.header);
    let term_column = only(&terms, "term", rows)?;
    let rate_column = only(&rates, "rate", rows)?;
    for (column, unwanted) in [(term_column, OTHER_UNITS), (rate_column, OTHER_KINDS)] {
        let heading = &rows.header[column];
        if unwanted.occur_in(&Plain::new(heading)) {
            bail!(
                "the column '{heading}' is not what a curve has here: give terms in years, and yearly spot rates"
            );
        }
    }
    let mut lines: Vec<(SpotRate, u64)> = Vec::new();
    let mut has_signs = false;
    while rows.advance()? {
        if !listing::is_remark(rows) {
            rows.check_width()?;
            if let Some(column) =
                (0..rows.header.len()).find(|&i| OTHER_KINDS.occur_in(&Plain::new(rows.cell(i))))
            {
                return Err(rows.fault(
                    None,
                    column,
                    &format!(
                        "'{}' is not what a curve has here: give yearly spot rates",
                        rows.cell(column)
                    ),
                ));
            }
            has_signs |= rows.cell(rate_column).ends_with('%');
            let spot = SpotRate { term: term(rows, term_column)?, rate: rate(rows, rate_column)? };
            lines.push((spot, rows.line()));
        }
    }
    // Nothing is discounted over no time.
    lines.retain(|(spot, _)| spot.term > 0.0);
    lines.sort_by(|(a, _), (b, _)| a.term.total_cmp(&b.term));
    if lines.is_empty() {
        bail!("the curve has no rate for a term above 0: add one");
    }
    // A spreadsheet shows 0.04 as 4%, under a heading that says so.
    let heading = &rows.header[rate_column];
    let largest = lines.iter().fold(0.0_f64, |most, (spot, _)| most.max(100.0 * spot.rate.abs()));
    if is_in_percent(heading) && !has_signs && largest > 0.0 && largest <= LARGEST_FRACTION {
        bail!(
            "under '{heading}' no rate is above {}, so these could be fractions or percentages: head the column 'rate' if 0.04 is 4%, or else write each % sign",
            crate::text::brief(largest)
        );
    }
    for pair in lines.windows(2) {
        if let [(first, earlier), (second, line)] = pair
            && first.term == second.term
        {
            bail!(
                "line {line}: the term {} is also on line {earlier}: give one curve, with each term once",
                first.term
            );
        }
    }
    let rates: Vec<SpotRate> = lines.iter().map(|&(spot, _)| spot).collect();
    let discount = Discount::of_spot_rates(&rates);
    for (before, (after, line)) in rates.iter().zip(&lines[1..]) {
        let forward = discount.force(before.term).exp_m1();
        if !RATES.contains(forward) {
            bail!(
                "line {line}: the rate {} at term {} makes the forward rate from term {} fall outside -90% to 100%: correct it",
                after.rate,
                after.term,
                before.term
            );
        }
    }
    Ok(YieldCurve { discount, rates, is_synthetic: listing::is_synthetic(rows) })
}

impl YieldCurve {
    pub fn open(source: &str) -> Result<Self> {
        let wanted = "the columns term and rate: see `decrement examples synthetic-curve`";
        let options = Options {
            listing: Some(Listing { flag: "curve", needs: wanted }),
            ..Options::default()
        };
        let is_header = |header: &[String]| columns(header).iter().all(|found| !found.is_empty());
        listing::open(source, &options, &is_header, "save the one to use in a file of its own")
            .and_then(|mut rows| read(&mut rows))
            .with_context(|| format!("--curve {}", place(source)))
    }
}
