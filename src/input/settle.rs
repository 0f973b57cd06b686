//! From a ledger to checked tables: nested causes, totals, suppressed cells and unknown ages.

use anyhow::{Result, bail};

use super::Options;
use super::bands;
use super::cohort;
use super::columns::is_subtotal;
use super::icd::{self, Codes, Route};
use super::ledger::{Ledger, Quantity, RawTable, Row};
use super::rounding::rounding;
use super::words::age::Age;
use crate::data::{ALL_CAUSES, Base, Dataset, OTHER, Observed, Stratum};
use crate::engine::numeric::share;
use crate::error::refuse;
use crate::names::fold;
use crate::warning::Repair;

/// The most causes in one table, once codes are grouped.
const MAX_CAUSES: usize = 500;

/// The middle of the range, 1 to 9, that a suppressed count lies in.
const SUPPRESSED: f64 = 5.0;

/// The most that a suppressed count can be.
const MOST_SUPPRESSED: f64 = 9.0;

/// Deaths of unknown age are at most this share of a total. A larger gap is a missing row.
const MAX_UNKNOWN_AGE_SHARE: f64 = 0.01;

/// How the ledger's labels become causes.
struct Plan {
    causes: Vec<String>,
    /// For each label, its cause and the label that includes it. `None` for a total.
    targets: Vec<Option<(usize, Option<usize>)>>,
    other: usize,
}

pub fn settle(mut ledger: Ledger, options: &Options) -> Result<Dataset> {
    if ledger.tables.is_empty() {
        bail!("the table has a header but no rows of data: check that the whole file was saved");
    }
    let is_bare =
        |raw: &RawTable| raw.fault.is_none() && raw.rows.values().all(|row| row.total.is_none());
    if ledger.quantity == Quantity::Counts
        && ledger.causes.is_empty()
        && !options.as_exposures
        && ledger.tables.values().all(is_bare)
    {
        bail!(
            "the file has no deaths: if it holds exposures, give the deaths as DATA and this \
             with --exposures"
        );
    }
    let plan = plan(&mut ledger, options)?;
    let mut strata = Vec::new();
    for (key, mut raw) in std::mem::take(&mut ledger.tables) {
        let table = raw.fault.take().map_or_else(
            || table(&mut raw, &ledger, &plan, options).map_err(|error| error.to_string()),
            Err,
        );
        strata.push(Stratum { key, table, notes: raw.notes });
    }
    if let [Stratum { key, table: Err(fault), .. }] = &strata[..] {
        bail!(key.label(fault));
    }
    Ok(Dataset { strata, notes: ledger.notes, unused: ledger.unused, ..Dataset::default() })
}

fn plan(ledger: &mut Ledger, options: &Options) -> Result<Plan> {
    let labels = &ledger.causes;
    let rows = || ledger.tables.values().flat_map(|raw| raw.rows.values());
    let coded = labels.iter().filter(|label| Codes::parse(label).is_some()).count();
    let chapters = ledger.into_chapters
        || (coded > 0
            && labels.iter().all(|label| Codes::parse(label).is_some() || fold(label) == OTHER));
    let has_codes = !ledger.grouped && labels.iter().any(|label| Codes::of_label(label).is_some());
    if let Some((name, _)) =
        options.groups.0.first().filter(|_| !has_codes && !ledger.grouped && !options.as_exposures)
    {
        refuse!(
            "the group '{name}' is given by ICD codes, and the data's causes have none: group by \
             name, such as --group NAME=A+B"
        );
    }
    let could_include = |parent: usize, parts: &[usize]| {
        rows().all(|row| {
            row.get(parent).unwrap_or(0.0) >= parts.iter().filter_map(|&j| row.get(j)).sum()
        })
    };
    let routes = if has_codes {
        icd::routes(labels, &options.groups, chapters, could_include)?
    } else {
        labels.iter().map(|label| Route { cause: label.clone(), parent: None }).collect()
    };
    // A column that is the sum of the others everywhere is a total, whatever it is called.
    let is_sum = |&j: &usize| {
        let sum = |row: &Row| (0..labels.len()).filter_map(|j| row.get(j)).sum::<f64>();
        let filled = rows().filter(|row| sum(row) > 0.0);
        filled.clone().count() > 2
            && filled
                .into_iter()
                .all(|row| row.get(j).is_some_and(|own| (2.0 * own - sum(row)).abs() <= 1e-6 * own))
    };
    let total = (0..labels.len())
        .find(is_sum)
        .filter(|_| labels.len() > 2 && routes.iter().all(|route| route.parent.is_none()));

    let mut notes: Vec<String> = total
        .iter()
        .map(|&j| {
            format!(
                "'{}' is the sum of the other causes at every age, so it is taken as their total",
                labels[j]
            )
        })
        .collect();
    let doubtful =
        (0..labels.len()).filter(|&j| is_subtotal(&labels[j]) && Some(j) != total && !has_codes);
    notes.extend(doubtful.map(|j| {
        format!(
            "'{}' was read as a cause of its own; if it adds up other causes, remove it or them",
            labels[j]
        )
    }));
    if chapters && has_codes {
        notes.push(format!(
            "{} ICD-10 causes were gathered into chapters; take out others with --group, such as \
             lung=C33-C34",
            labels.len()
        ));
    }
    if let Some((j, parent)) =
        routes.iter().enumerate().find_map(|(j, route)| Some((j, route.parent?)))
    {
        notes.push(format!(
            "the list of causes nests ('{}' lies within '{}'); each death is counted once",
            labels[j], labels[parent]
        ));
    }
    let mut causes: Vec<String> = Vec::new();
    let mut position = |name: &str| {
        causes
            .iter()
            .position(|known| known == name || (name == OTHER && fold(known) == OTHER))
            .unwrap_or_else(|| {
                causes.push(name.to_owned());
                causes.len() - 1
            })
    };
    let targets = routes
        .iter()
        .enumerate()
        .map(|(j, route)| (Some(j) != total).then(|| (position(&route.cause), route.parent)))
        .collect();
    let other = position(if labels.is_empty() { ALL_CAUSES } else { OTHER });
    if causes.len() > MAX_CAUSES {
        bail!(
            "the data have {} causes, more than the limit of {MAX_CAUSES}: group them first",
            causes.len()
        );
    }
    ledger.notes.extend(notes);
    Ok(Plan { causes, targets, other })
}

/// What was filled in or moved while settling one table.
#[derive(Default)]
struct Fills {
    suppressed: usize,
    remainder: f64,
}

impl Plan {
    /// One row's deaths by cause, each counted once and made up to its total.
    fn deaths(&self, age: Age, row: &Row, fills: &mut Fills) -> Result<Vec<f64>> {
        let top = |&j: &usize| {
            self.targets[j]
                .is_some_and(|(_, parent)| parent.is_none_or(|parent| row.get(parent).is_none()))
        };
        let stated: f64 = (0..self.targets.len()).filter(top).filter_map(|j| row.get(j)).sum();
        let hidden = row.suppressed.iter().filter(|j| top(j)).count() as f64;
        let fill = row
            .total
            .filter(|_| hidden > 0.0)
            .map_or(SUPPRESSED, |total| ((total - stated) / hidden).clamp(0.0, MOST_SUPPRESSED));
        fills.suppressed += row.suppressed.len();

        let mut deaths = vec![0.0; self.causes.len()];
        let suppressed = row.suppressed.iter().map(|&j| (j, fill));
        for (j, count) in
            (0..self.targets.len()).filter_map(|j| Some((j, row.get(j)?))).chain(suppressed)
        {
            let Some((cause, parent)) = self.targets[j] else { continue };
            deaths[cause] += count;
            if let Some((outer, _)) =
                parent.filter(|_| !top(&j)).and_then(|parent| self.targets[parent])
            {
                deaths[outer] -= count;
            }
        }
        for count in deaths.iter_mut() {
            *count = count.max(0.0);
        }
        let (sum, Some(total)) = (deaths.iter().sum::<f64>(), row.total) else { return Ok(deaths) };
        if self.targets.is_empty() {
            deaths[self.other] = total;
        } else if sum > total + rounding(total, &deaths) + SUPPRESSED * row.suppressed.len() as f64
        {
            bail!(
                "line {}, age {age}: the causes sum to {sum}, more than their total of {total}: \
                 remove causes that are part of others, or correct the total",
                row.line
            );
        } else if total - sum
            > if deaths.iter().all(|count| count.fract() == 0.0) {
                0.0
            } else {
                rounding(total, &deaths)
            }
        {
            deaths[self.other] += total - sum;
            fills.remainder += total - sum;
        }
        Ok(deaths)
    }
}

fn table(raw: &mut RawTable, ledger: &Ledger, plan: &Plan, options: &Options) -> Result<Observed> {
    let unknown = raw.rows.remove(&Age::Unknown);
    let total = raw.rows.remove(&Age::Total);
    let mut rows: Vec<(Age, Row)> = std::mem::take(&mut raw.rows).into_iter().collect();
    rows.sort_by_key(|(age, row)| (age.start(), row.line));
    if rows.is_empty() {
        bail!("there are only totals, with no ages: a life table needs deaths by age");
    }
    let notes = &mut raw.notes;
    let mut fills = Fills::default();
    let mut deaths: Vec<Vec<f64>> =
        rows.iter().map(|(age, row)| plan.deaths(*age, row, &mut fills)).collect::<Result<_>>()?;
    let listed: Vec<usize> = (0..plan.targets.len())
        .filter(|&j| rows.iter().any(|(_, row)| row.get(j).is_some()))
        .collect();
    let cells = rows
        .iter()
        .flat_map(|(age, row)| (0..plan.targets.len()).map(move |j| (age, j, row.get(j))));
    let mut absent = cells.filter(|cell| cell.2.is_none());
    if !ledger.omits_zeros
        && !ledger.causes.iter().any(|label| Codes::parse(label).is_some())
        && let Some((age, j, _)) = absent.next()
    {
        notes.push(Repair::AbsentRows {
            count: 1 + absent.count(),
            cause: ledger.causes[j].clone(),
            age: age.to_string(),
        });
    }

    let mut unknown_age = unknown.as_ref().map_or(Ok(vec![0.0; plan.causes.len()]), |row| {
        plan.deaths(Age::Unknown, row, &mut fills)
    })?;
    if let Some(total) = total.filter(|_| ledger.quantity != Quantity::Rates) {
        check_total(&total, &rows, plan, (&deaths, &mut unknown_age), notes)?;
    }
    spread(&mut deaths, &unknown_age, notes);
    if fills.suppressed > 0 {
        notes.push(Repair::Suppressed(fills.suppressed));
    }
    if fills.remainder > 0.0 {
        notes.push(Repair::Remainder {
            deaths: fills.remainder,
            cause: plan.causes[plan.other].clone(),
        });
    }

    let used = |&cause: &usize| {
        listed.iter().any(|&j| plan.targets[j].is_some_and(|target| target.0 == cause))
            || deaths.iter().any(|band| band[cause] > 0.0)
            || plan.targets.is_empty()
    };
    let kept: Vec<usize> = (0..plan.causes.len()).filter(used).collect();
    let deaths: Vec<Vec<f64>> =
        deaths.iter().map(|band| kept.iter().map(|&j| band[j]).collect()).collect();
    let causes = kept.iter().map(|&j| plan.causes[j].clone()).collect();

    let last = &rows[rows.len() - 1].1;
    let outlived = match (ledger.quantity, last.survivors, last.probability) {
        (Quantity::Table, _, Some(q)) => q < 1.0,
        (Quantity::Table, Some(alive), None)
            if !options.shares && (!plan.targets.is_empty() || last.total.is_some()) =>
        {
            cohort::outlive(alive, &deaths[deaths.len() - 1])
        }
        _ => false,
    };
    let all_die =
        ledger.quantity == Quantity::Table && cohort::all_die(last, !plan.targets.is_empty());
    let context = bands::Context { has_survivors: last.survivors.is_some(), outlived, all_die };
    let labels: Vec<(Age, u64)> = rows.iter().map(|(age, row)| (*age, row.line)).collect();
    let bands = bands::of_labels(&labels, context, notes)?;
    let lived = cohort::years_lived(&bands, &rows, notes)?;
    let years = rows.iter().map(|(_, row)| row.exposure).collect();
    let remedy = ledger.exposure_remedy.clone().unwrap_or_else(|| {
        "add an exposure column, or give a file of exposures with --exposures".to_owned()
    });
    let table = Observed { bands, causes, deaths, lived, base: Base::Exposures { years, remedy } };
    match ledger.quantity {
        Quantity::Counts => Ok(table),
        Quantity::Rates => cohort::rates(table, &rows),
        Quantity::Table => {
            cohort::interpret(table, &rows, !plan.targets.is_empty(), options.shares, notes)
        }
    }
}

/// Checks the row for all ages. A small excess is of unknown age; any other difference is a fault.
fn check_total(
    total: &Row,
    rows: &[(Age, Row)],
    plan: &Plan,
    (deaths, unknown_age): (&[Vec<f64>], &mut [f64]),
    notes: &mut Vec<Repair>,
) -> Result<()> {
    let by_cause = (0..plan.targets.len()).any(|j| total.get(j).is_some());
    let column =
        |j: usize| deaths.iter().map(|band| band[j]).chain([unknown_age[j]]).collect::<Vec<f64>>();
    let mut checks: Vec<(usize, &str, f64, Vec<f64>)> = Vec::new();
    if by_cause {
        let stated = plan.deaths(Age::Total, total, &mut Fills::default())?;
        let given = |j: &usize| {
            (0..plan.targets.len()).any(|label| {
                total.get(label).is_some()
                    && plan.targets[label].is_some_and(|target| target.0 == *j)
            })
        };
        checks.extend(
            (0..plan.causes.len())
                .filter(given)
                .map(|j| (j, plan.causes[j].as_str(), stated[j], column(j))),
        );
    } else if let Some(stated) = total.total {
        checks.push((
            plan.other,
            "all causes",
            stated,
            (0..plan.causes.len()).flat_map(column).collect(),
        ));
    }
    let slack = SUPPRESSED * rows.iter().map(|(_, row)| row.suppressed.len()).sum::<usize>() as f64;
    for (cause, name, stated, parts) in checks {
        let sum: f64 = parts.iter().sum();
        let allowed = rounding(stated, &parts) + slack;
        if sum > stated + allowed || stated > (1.0 + MAX_UNKNOWN_AGE_SHARE) * sum + allowed {
            bail!(
                "line {}: the total for {name} is {stated} but its ages sum to {}: look for a \
                 missing or repeated row, or correct the total",
                total.line,
                crate::text::brief(sum)
            );
        }
        if stated > sum + allowed {
            unknown_age[cause] += stated - sum;
        } else if (stated - sum).abs() >= 1.0
            && stated.fract() == 0.0
            && sum.fract() == 0.0
            && slack == 0.0
        {
            notes.push(Repair::TotalDiffers { cause: name.to_owned(), stated, sum });
        }
    }
    let exposed: Option<f64> = rows.iter().map(|(_, row)| row.exposure).sum();
    if let Some((stated, sum)) =
        total.exposure.zip(exposed).filter(|(stated, sum)| (stated - sum).abs() > 0.01 * stated)
    {
        notes.push(Repair::TotalExposureDiffers { stated, sum });
    }
    Ok(())
}

/// Shares each cause's deaths of unknown age among the ages, as its known deaths fall.
fn spread(deaths: &mut [Vec<f64>], unknown_age: &[f64], notes: &mut Vec<Repair>) {
    let by_age: Vec<f64> = deaths.iter().map(|band| band.iter().sum()).collect();
    for (j, &count) in unknown_age.iter().enumerate().filter(|(_, count)| **count > 0.0) {
        let own: Vec<f64> = deaths.iter().map(|band| band[j]).collect();
        let weights = if own.iter().any(|&count| count > 0.0) { &own } else { &by_age };
        let sum: f64 = weights.iter().sum();
        for (band, &weight) in deaths.iter_mut().zip(weights) {
            band[j] += count * share(weight, sum);
        }
    }
    if unknown_age.iter().any(|&count| count > 0.0) {
        notes.push(Repair::UnknownAges(unknown_age.iter().sum()));
    }
}
