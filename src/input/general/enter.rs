//! Writing the figures of a file's tables into a ledger.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, bail};

use super::address::{Address, Subject};
use super::axes::Use;
use super::body::Mark;
use super::guides::Says;
use super::series::{Series, Task};
use super::shape::{EXPOSURES, Shape};
use super::table::Table;
use crate::data::{Key, Sex};
use crate::input::ledger::{Gap, Ledger, Row, Wanted};
use crate::input::words::age::Age;
use crate::input::words::measure::Measure;
use crate::input::words::period::{Cover, Period};
use crate::text::brief;

/// A table's position in the ledger, and an age.
type Spot = (usize, Age);

/// The population, sex and period of a table.
type TableAddress = (Option<usize>, Option<Sex>, Option<Period>);

/// One of the figures that are added up at a spot: its cause if it is of deaths, and its division
/// down and across.
type Addend = (Spot, Option<Option<usize>>, u64, String);

pub struct Clerk {
    pub ledger: Ledger,
    shape: Shape,
    /// Of the periods that begin in each year, the one that is read.
    periods: BTreeMap<i32, Period>,
    /// The surest rate at each age, and its cause.
    divisors: HashMap<Spot, (Option<usize>, f64)>,
    /// Cells with no exposure or the like, which another cause's row may yet give.
    lacks: BTreeMap<(Spot, Measure), Gap>,
    /// The divisions of the people whose figures have been added.
    added: HashMap<Addend, f64>,
}

/// What is kept while one table is written.
struct Page<'a> {
    table: &'a Table,
    causes: Vec<Option<usize>>,
    places: HashMap<TableAddress, Option<usize>>,
    last: Option<(TableAddress, Option<usize>)>,
    summed: Vec<usize>,
    has_survivors: bool,
}

fn field(row: &mut Row, measure: Measure) -> &mut Option<f64> {
    match measure {
        Measure::Survivors => &mut row.survivors,
        Measure::Probability => &mut row.probability,
        Measure::Rate => &mut row.rate,
        Measure::Lived => &mut row.lived,
        Measure::Expectancy => &mut row.expectancy,
        Measure::YearsLived => &mut row.years_lived,
        _ => &mut row.exposure,
    }
}

fn periods_of(table: &Table) -> impl Iterator<Item = Period> {
    let down = table
        .guides
        .iter()
        .flat_map(|own| &own.says)
        .filter_map(|says| if let Says::At(own) = says { own.period } else { None });
    let across =
        table.series.iter().filter(|own| own.is_live()).filter_map(|own| own.address.period);
    let mut own = down.chain(across).peekable();
    let of_title = table.context.period.filter(|_| {
        own.peek().is_none()
            || !table.has_axis(crate::input::words::role::ColumnRole::Year)
            || table.body.has_unnamed_section()
    });
    own.chain(of_title)
}

fn repeated(line: u64, age: Age, first: u64) -> anyhow::Error {
    anyhow::anyhow!(
        "line {line}, age {age}: repeats what is given from line {first} on: remove the repeat, or \
         name the column that tells them apart with --column population=HEADING or --where \
         HEADING=VALUE"
    )
}

impl Clerk {
    pub fn new(tables: &[Table], shape: Shape) -> Self {
        let rank = |own: &Period| {
            (
                matches!(own.cover, Cover::Part | Cover::BeforeChange),
                own.last - own.first,
                own.cover != Cover::Whole,
            )
        };
        let mut periods: BTreeMap<i32, Period> = BTreeMap::new();
        for period in tables.iter().flat_map(periods_of) {
            let best = periods.entry(period.first).or_insert(period);
            *best = std::cmp::min_by_key(*best, period, rank);
        }
        let mut ledger = Ledger::default();
        ledger.quantity = shape.quantity();
        Self {
            ledger,
            shape,
            periods,
            divisors: HashMap::new(),
            lacks: BTreeMap::new(),
            added: HashMap::new(),
        }
    }

    /// The table that an address is in, unless its figures are not read.
    fn open(&mut self, address: &Address, table: &Table) -> Result<Option<usize>> {
        let context = &table.context;
        let period = address.period.or(context.period);
        if let Some(own) = period.filter(|own| {
            self.periods
                .get(&own.first)
                .is_some_and(|best| best != own && best.cover != Cover::Part)
        }) {
            if own.cover != Cover::BeforeChange {
                self.ledger.note(
                    "where several periods begin in one year, the shortest whole one is read",
                );
            }
            return Ok(None);
        }
        let population = address.population.map(|own| table.names.populations[own].clone());
        let key = Key {
            population: population.or(context.population.clone()),
            sex: address.sex.or(context.sex),
            year: period.map(|own| own.first),
        };
        let place = self.ledger.place(&key)?;
        let raw = &mut self.ledger.tables[place];
        raw.period = period;
        if period.is_some_and(|own| own.cover == Cover::Part) {
            raw.fault = Some(crate::input::settle::PART_OF_A_YEAR.to_owned());
            return Ok(None);
        }
        Ok(Some(place))
    }

    #[inline]
    fn place(&mut self, address: &Address, page: &mut Page<'_>) -> Result<Option<usize>> {
        let key = (address.population, address.sex, address.period);
        if let Some((_, place)) = page.last.filter(|last| last.0 == key) {
            return Ok(place);
        }
        let place = match page.places.get(&key) {
            Some(&known) => known,
            None => {
                let place = self.open(address, page.table)?;
                *page.places.entry(key).or_insert(place)
            }
        };
        page.last = Some((key, place));
        Ok(place)
    }

    /// A cause's position in the ledger, or `None` for the total.
    #[inline]
    fn cause(&mut self, address: &Address, page: &mut Page<'_>) -> Result<Option<usize>> {
        let Some(Subject::Cause(own)) = address.subject else { return Ok(None) };
        if page.causes[own].is_none() {
            let label = &page.table.names.causes[own];
            let count = self.ledger.causes.len();
            let position = self.ledger.cause(&label.name)?;
            if position == count {
                self.ledger.causes[position] = label.clone();
            }
            page.causes[own] = Some(position);
        }
        Ok(page.causes[own])
    }

    fn enter_deaths(
        &mut self,
        spot: Spot,
        cause: Option<usize>,
        (row, series): (usize, &Series),
        page: &Page<'_>,
    ) -> Result<()> {
        let body = &page.table.body;
        let (line, age) = (body.lines[row], spot.1);
        let cell = scaled(body.figure(row, series.column), series);
        let is_summed = !page.summed.is_empty() || !series.division.is_empty();
        let are_counts =
            !matches!(self.shape, Shape::Rates | Shape::RatesAndExposures | Shape::Probabilities);
        let own = self.ledger.at(spot.0)?.row(age, line);
        let is_repeat = if is_summed {
            self.added
                .insert(
                    (spot, Some(cause), body.key(row, &page.summed), series.division.clone()),
                    0.0,
                )
                .is_some()
        } else {
            cause.map_or(own.total, |cause| own.get(cause)).is_some()
        };
        if is_repeat {
            return Err(repeated(line, age, own.line));
        }
        if body.is_continued(row, series.column) {
            bail!(
                "line {line}, column '{}': the cell is merged with the one above: give each row its own figure",
                series.heading
            );
        }
        match (cell, cause) {
            (Ok(figure), Some(cause)) => own.add(cause, figure),
            (Ok(figure), None) => *own.total.get_or_insert(0.0) += figure,
            (Err(Mark::Withheld(most, _)), Some(cause)) if are_counts => own.suppress(cause, *most),
            (Err(Mark::Withheld(most, _)), None)
                if are_counts && (page.table.names.causes.is_empty() || is_summed) =>
            {
                own.suppress_total(*most)
            }
            (Err(Mark::Withheld(_, flaw) | Mark::Flaw(flaw)), _) => {
                own.gaps.push(Gap {
                    wanted: cause.map_or(Wanted::Total, Wanted::Cause),
                    line,
                    flaw: flaw.clone(),
                });
                // The other divisions would hide that this one is missing.
                if is_summed && age.start().is_some() {
                    own.gaps.push(Gap { wanted: Wanted::Level, line, flaw: flaw.clone() });
                }
            }
        }
        Ok(())
    }

    fn enter_level(
        &mut self,
        spot: Spot,
        has_cause: bool,
        (row, series): (usize, &Series),
        page: &Page<'_>,
    ) -> Result<()> {
        let body = &page.table.body;
        let (line, age) = (body.lines[row], spot.1);
        let measure = series.meaning.measure.unwrap_or(Measure::Exposure);
        let is_summed = EXPOSURES.contains(&measure)
            && (!page.summed.is_empty() || !series.division.is_empty());
        let own = self.ledger.at(spot.0)?.row(age, line);
        let first_line = own.line;
        let figure = match scaled(body.figure(row, series.column), series) {
            Ok(figure) => figure,
            Err(Mark::Withheld(most, _)) if is_summed => most / 2.0,
            Err(Mark::Withheld(_, flaw) | Mark::Flaw(flaw)) => {
                let is_needed = match measure {
                    Measure::Lived | Measure::Expectancy | Measure::YearsLived => false,
                    Measure::Probability | Measure::Rate => !page.has_survivors,
                    _ => true,
                };
                let gap = Gap { wanted: Wanted::Level, line, flaw: flaw.clone() };
                if age.start().is_some() && (!flaw.is_blank || is_summed) {
                    own.gaps.push(gap);
                } else if measure == Measure::Probability
                    && matches!(age, Age::Exact(band) if band.end.is_none())
                {
                    own.probability.get_or_insert(1.0);
                } else if is_needed && age.start().is_some() {
                    self.lacks.entry((spot, measure)).or_insert(gap);
                }
                return Ok(());
            }
        };
        let slot = field(own, measure);
        let known = if is_summed {
            self.added
                .insert((spot, None, body.key(row, &page.summed), series.division.clone()), figure)
        } else {
            *slot
        };
        match known {
            None => *slot.get_or_insert(0.0) += figure,
            Some(_) if !has_cause => return Err(repeated(line, age, first_line)),
            Some(known) if (known - figure).abs() > 1e-6 * known => bail!(
                "line {line}, age {age}, column '{}': {} differs from {} on line {first_line}: \
                 repeat the age's whole {} on every cause's row",
                series.heading,
                brief(figure),
                brief(known),
                measure.role()
            ),
            Some(_) => {}
        }
        if body.is_continued(row, series.column) && known.is_none() && !has_cause {
            bail!(
                "line {line}, column '{}': the cell is merged with the one above: give each row its own figure",
                series.heading
            );
        }
        Ok(())
    }

    pub fn enter(&mut self, table: &Table) -> Result<()> {
        let mut page = Page {
            table,
            causes: vec![None; table.names.causes.len()],
            places: HashMap::new(),
            last: None,
            summed: (0..table.uses.len()).filter(|&i| table.uses[i] == Use::Summed).collect(),
            has_survivors: table.has(Measure::Survivors),
        };
        let is_by_cause = table.has_axis(crate::input::words::role::ColumnRole::Cause);
        let stacks: Vec<Vec<&Series>> = table
            .series
            .chunks(table.width().max(1))
            .map(|own| own.iter().filter(|own| own.is_live()).collect())
            .collect();
        for row in table.body.rows() {
            let live = stacks.get(table.stacks[row] as usize).map_or(&[][..], Vec::as_slice);
            let Some(down) = table.address(row)?.filter(|_| !live.is_empty()) else { continue };
            for &series in live {
                let address = down.or(&series.address);
                let Some(spot) = self.place(&address, &mut page)?.zip(address.age) else {
                    continue;
                };
                if series.task == Task::Level {
                    self.enter_level(spot, is_by_cause, (row, series), &page)?;
                    continue;
                }
                let cause = self.cause(&address, &mut page)?;
                if series.task == Task::Deaths {
                    self.enter_deaths(spot, cause, (row, series), &page)?;
                } else if let Ok(rate) = scaled(table.body.figure(row, series.column), series) {
                    let best = self.divisors.entry(spot).or_insert((cause, rate));
                    if best.0.is_some() && (cause.is_none() || rate > best.1) {
                        *best = (cause, rate);
                    }
                }
            }
        }
        for note in &table.notes {
            self.ledger.note(note);
        }
        self.ledger.aliases.extend(table.names.aliases.iter().cloned());
        Ok(())
    }

    /// The ledger, with the exposures that deaths and their rates imply.
    pub fn finish(mut self) -> Ledger {
        for (((place, age), measure), gap) in self.lacks {
            let row = self.ledger.tables[place].row(age, gap.line);
            if field(row, measure).is_none() {
                row.gaps.push(gap);
            }
        }
        for ((place, age), (cause, rate)) in self.divisors {
            if let Some(row) = self.ledger.tables[place].rows.get_mut(&age) {
                let deaths = cause.map_or(row.total, |cause| row.get(cause));
                row.exposure = deaths.map(|deaths| deaths / rate).filter(|years| years.is_normal());
            }
        }
        self.ledger
    }
}

#[inline]
fn scaled<'a>(cell: Result<f64, &'a Mark>, series: &Series) -> Result<f64, &'a Mark> {
    let Some(scale) = series.meaning.scale else { return cell };
    cell.map(|figure| match series.meaning.measure {
        Some(Measure::Rate | Measure::Probability) => figure / scale,
        Some(Measure::Deaths | Measure::Exposure | Measure::InitialExposure) => figure * scale,
        _ => figure,
    })
}
