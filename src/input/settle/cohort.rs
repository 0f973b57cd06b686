//! Making sense of cause columns that stand beside `lx`, `qx` or `mx`.

use anyhow::{Result, bail};

use crate::data::{Base, Observed};
use crate::engine::numeric::share;
use crate::engine::table::Band;
use crate::input::ledger::Row;
use crate::input::rounding::rounding;
use crate::input::words::age::Age;
use crate::text::brief;
use crate::warning::Repair;

/// In a band this many years wide, an `ax` below 1 is too early to be in years.
const WIDE_BAND: f64 = 4.0;

/// Below this age no population has a death rate above 1 a year, so such a rate is per 1,000.
pub const OLD_AGE: u32 = 80;

/// `qx · lx` may miss the fall in `lx` by this share of the fall, for a `qx` given to two
/// significant figures.
const QX_RELATIVE_ERROR: f64 = 0.02;

/// It may also miss by this share of `lx`, for a `qx` given to three decimals.
const QX_ABSOLUTE_ERROR: f64 = 6e-4;

/// The rounding allowed in a stated total is at most this share of it, so that a total such as 0.1
/// does not excuse any sum at all.
const MAX_ROUNDING_SHARE: f64 = 0.1;

/// A difference of less than half a death is not worth a note.
const NOTEWORTHY: f64 = 0.5;

/// Whether more are alive at the start of a band than die in it.
pub fn outlive(alive: f64, deaths: &[f64]) -> bool {
    alive - deaths.iter().sum::<f64>() > rounding(alive, deaths) + 2.0 * rounding(0.0, &[alive])
}

/// Whether a row states a `qx` of 1, or a `dx` of all its `lx`, with no expectancy beyond half a
/// year. Causes that sum to `lx` say no more than an open group's would.
pub fn all_die(row: &Row, has_causes: bool) -> bool {
    let by_deaths = !has_causes && row.total.is_some() && row.total == row.survivors;
    let expectancy = row.expectancy.or(row.lived).or(row.rate.map(f64::recip));
    (row.probability == Some(1.0) || by_deaths) && expectancy.is_none_or(|years| years <= 0.5)
}

/// ax = (Lx - n l(x+n)) / dx. In single years after the first, that would be mostly rounding.
fn implied(band: &Band, row: &Row, next: Option<&(Age, Row)>) -> Option<f64> {
    let (alive, years) = row.survivors.zip(row.years_lived).filter(|_| row.lived.is_none())?;
    let Some(width) = band.width() else { return Some(years / alive) };
    let left = next?.1.survivors.filter(|_| width > 1.0 || band.start == 0)?;
    Some((years - width * left) / (alive - left)).filter(|a| (0.02..0.98).contains(&(a / width)))
}

/// `ax` in each band, where the rows give it or, for the open group, imply it.
pub fn years_lived(
    bands: &[Band],
    rows: &[(Age, Row)],
    notes: &mut Vec<Repair>,
) -> Result<Vec<Option<f64>>> {
    let wide = || {
        bands
            .iter()
            .zip(rows)
            .filter(|(band, _)| band.width() >= Some(WIDE_BAND))
            .filter_map(|(_, (_, row))| row.lived)
    };
    let are_fractions = wide().count() > 2 && wide().all(|a| a < 1.0);
    if are_fractions {
        notes.push(Repair::AxAsFraction);
    }
    let lived = |(i, (band, (_, row))): (usize, (&Band, &(Age, Row)))| match (
        band.width(),
        row.lived.filter(|_| !are_fractions).or_else(|| implied(band, row, rows.get(i + 1))),
    ) {
        (None, years) => Ok(row
            .expectancy
            .or(years)
            .or(row.rate.map(f64::recip))
            .filter(|years| years.is_normal())),
        (Some(width), Some(a)) if a > width => {
            bail!(
                "line {}, age {band}: ax is {a}, more than the band is wide: give the years \
                 lived in the band by those who die in it, or leave the column out with --column ignore=HEADING",
                row.line
            )
        }
        (Some(width), years) => Ok(years.or(row.lived.map(|fraction| fraction * width))),
    };
    bands.iter().zip(rows).enumerate().map(lived).collect()
}

/// Takes the table's figures as central death rates.
pub fn rates(table: Observed, rows: &[(Age, Row)]) -> Result<Observed> {
    for ((band, rates), (_, row)) in table.bands.iter().zip(&table.deaths).zip(rows) {
        let rate: f64 = rates.iter().sum();
        if rate > 1.0 && band.start < OLD_AGE {
            bail!(
                "line {}, age {band}: the death rate is {} a year: if that is per 1,000 or \
                 100,000, give --per 1000 or --per 100000",
                row.line,
                brief(rate)
            );
        }
        if rate == 0.0 && band.end.is_none() {
            bail!(
                "line {}, age {band}: the open group has a death rate of 0: remove that row and \
                 mark the one before it as open",
                row.line
            );
        }
    }
    Ok(Observed { base: Base::Rates, ..table })
}

/// A life table or rates, from whichever of `lx`, `qx` and `mx` the rows have.
/// With `shares`, the cause columns only split the deaths that those imply.
pub fn interpret(
    mut table: Observed,
    rows: &[(Age, Row)],
    has_causes: bool,
    shares: bool,
    notes: &mut Vec<Repair>,
) -> Result<Observed> {
    let column = |value: fn(&Row) -> Option<f64>| {
        rows.iter().map(|(_, row)| value(row)).collect::<Option<Vec<f64>>>()
    };
    let alive = column(|row| row.survivors);
    let probabilities = column(|row| row.probability);
    let rates = column(|row| row.rate);
    let is_open = table.bands[table.bands.len() - 1].end.is_none();
    let has_deaths = has_causes || rows.iter().all(|(_, row)| row.total.is_some());
    if let Some((i, q)) = probabilities.iter().flatten().enumerate().find(|(_, q)| **q > 1.0) {
        bail!(
            "{}: qx is {q}, which is no probability: if it is per 1,000 or 100,000, give --per 1000 or --per 100000",
            place(rows, i)
        );
    }

    let (name, totals, survivors) = match (alive, &probabilities, &rates) {
        (Some(alive), ..) => {
            let last = alive.len() - 1;
            let mut falls = falls_in_lx(&alive, probabilities.as_deref(), rows)?;
            falls.push(match &probabilities {
                _ if is_open => alive[last],
                _ if has_deaths && !shares && outlive(alive[last], &table.deaths[last]) => {
                    table.deaths[last].iter().sum()
                }
                Some(q) if !has_deaths || shares => alive[last] * q[last],
                _ => alive[last],
            });
            let survivors = alive[last] - falls[last];
            ("the fall in lx", falls, Some(survivors))
        }
        (None, Some(q), _) => ("qx", q.clone(), None),
        (None, None, Some(m)) => ("mx", m.clone(), None),
        (None, None, None) => {
            if has_causes {
                notes.push(Repair::TakenForLifeTable);
            }
            return Ok(Observed { base: Base::Cohort { survivors: 0.0 }, ..table });
        }
    };

    let is_whole = |(deaths, total): (&Vec<f64>, &f64)| {
        (deaths.iter().sum::<f64>() - total).abs() <= 1e-9 * total
    };
    if has_deaths && !shares {
        check_sums(&table, (name, &totals), rows, notes)?;
    } else if has_causes && table.deaths.iter().zip(&totals).all(is_whole) {
        notes.push(Repair::SharesUnused(name));
    }
    if !has_deaths || shares || survivors.is_none() {
        let overall: Vec<f64> = (0..table.causes.len())
            .map(|j| table.deaths.iter().map(|band| band[j]).sum())
            .collect();
        for (i, (band, &total)) in table.deaths.iter_mut().zip(&totals).enumerate() {
            if band.iter().all(|&deaths| deaths == 0.0) && total > 0.0 {
                if has_causes {
                    notes.push(Repair::NoShares { place: place(rows, i) });
                }
                *band = if overall.iter().any(|&sum| sum > 0.0) {
                    overall.clone()
                } else {
                    vec![1.0; overall.len()]
                };
            }
            let scale = share(total, band.iter().sum());
            for deaths in band.iter_mut() {
                *deaths *= scale;
            }
        }
    }
    if let Some(survivors) = survivors {
        return Ok(Observed { base: Base::Cohort { survivors }, ..table });
    }
    if probabilities.is_none() {
        return self::rates(table, rows);
    }
    let mut alive = 1.0;
    for ((deaths, band), q) in table.deaths.iter_mut().zip(&table.bands).zip(totals) {
        // Everyone in an open group dies in it, whatever its qx says.
        let scale = if band.end.is_none() { share(alive, q) } else { alive };
        for deaths in deaths.iter_mut() {
            *deaths *= scale;
        }
        alive = if band.end.is_none() && q > 0.0 { 0.0 } else { alive * (1.0 - q) };
    }
    Ok(Observed { base: Base::Cohort { survivors: alive }, ..table })
}

fn place(rows: &[(Age, Row)], i: usize) -> String {
    let (age, row) = &rows[i];
    format!("line {}, age {age}", row.line)
}

/// The fall in `lx` over every band but the last, checked against any `qx`.
fn falls_in_lx(
    alive: &[f64],
    probabilities: Option<&[f64]>,
    rows: &[(Age, Row)],
) -> Result<Vec<f64>> {
    let last = alive.len() - 1;
    let falls: Vec<f64> = alive.windows(2).map(|pair| pair[0] - pair[1]).collect();
    if let Some(i) = falls.iter().position(|&fall| fall < 0.0) {
        bail!(
            "{}: lx rises from {} to {}: survivors can only fall; if this column is person-years \
             (Lx), leave it out with --column",
            place(rows, i + 1),
            alive[i],
            alive[i + 1]
        );
    }
    // Two units in the last place of lx: one for the fall, and as much again for its source.
    let slack = 4.0 * rounding(0.0, alive) / alive.len() as f64;
    let disagrees = |&i: &usize| {
        probabilities.is_some_and(|q| {
            (q[i] * alive[i] - falls[i]).abs()
                > slack + QX_RELATIVE_ERROR * falls[i] + QX_ABSOLUTE_ERROR * alive[i]
        })
    };
    if let Some(i) = (0..last).find(disagrees) {
        bail!(
            "{}: lx falls by {} of {}, which qx does not match: correct one, or leave it out \
             with --column ignore=HEADING",
            place(rows, i),
            brief(falls[i]),
            alive[i]
        );
    }
    Ok(falls)
}

/// The causes must add up to what `lx`, `qx` or `mx` implies, to within rounding.
fn check_sums(
    table: &Observed,
    (name, totals): (&'static str, &[f64]),
    rows: &[(Age, Row)],
    notes: &mut Vec<Repair>,
) -> Result<()> {
    let mut worst_gap = 0.0;
    let mut worst_row = 0;
    for (i, (deaths, &total)) in table.deaths.iter().zip(totals).enumerate() {
        let sum = deaths.iter().sum::<f64>();
        let row = &rows[i].1;
        let stated = row.survivors.unwrap_or(total);
        if (sum - total).abs()
            > rounding(stated, deaths)
                + 2.0 * rounding(0.0, &[stated]).min(MAX_ROUNDING_SHARE * stated)
        {
            bail!(
                "line {}, age {}: the causes sum to {} but {name} is {}: correct the row, add a \
                 missing age or an 'other' column, leave out a column that is no cause with \
                 --column ignore=HEADING, or use --shares if the causes are observed deaths",
                row.line,
                rows[i].0,
                brief(sum),
                brief(total)
            );
        }
        if (sum - total).abs() > worst_gap {
            worst_gap = (sum - total).abs();
            worst_row = i;
        }
    }
    if worst_gap > NOTEWORTHY {
        notes.push(Repair::Rounding {
            column: name,
            gap: worst_gap,
            age: rows[worst_row].0.to_string(),
        });
    }
    Ok(())
}

/// Refuses a life table whose first `ex` is impossible, wherever in their bands its deaths fall.
pub fn check_expectancy(table: &Observed, rows: &[(Age, Row)]) -> Result<()> {
    /// A curtate expectancy is half a year less, and a printed one is rounded.
    const SLACK: f64 = 1.1;
    let last = rows.len() - 1;
    let (Base::Cohort { survivors }, Some(stated), Some(beyond)) =
        (&table.base, rows[0].1.expectancy, rows[last].1.expectancy)
    else {
        return Ok(());
    };
    let deaths: Vec<f64> = table.deaths.iter().map(|band| band.iter().sum()).collect();
    let since = |age: u32| f64::from(age - table.bands[0].start);
    let [least, most] = [0, 1].map(|next: usize| {
        let earlier: f64 = (0..last).map(|i| deaths[i] * since(table.bands[i + next].start)).sum();
        let later = (deaths[last] + survivors) * (since(table.bands[last].start) + beyond);
        share(earlier + later, deaths.iter().sum::<f64>() + survivors)
    });
    if last > 0 && !(least - SLACK..=most + SLACK).contains(&stated) {
        bail!(
            "{}: ex is {}, but the table's deaths give about {}: if qx is for one year, give every \
             age; if ex is the exposure, give --column exposure=HEADING; or leave it out with \
             --column ignore=HEADING",
            place(rows, 0),
            brief(stated),
            crate::text::significant(f64::midpoint(least, most), 3)
        );
    }
    Ok(())
}
