//! Writing the figures of a plan's blocks into a ledger.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Result, bail};

use super::address::{Address, Subject};
use super::body::Mark;
use super::plan::{Block, Entry, Plan, Shape, Task};
use crate::data::{Key, Sex};
use crate::input::ledger::{Gap, Ledger, PART_OF_A_YEAR, Row, Wanted};
use crate::input::words::age::Age;
use crate::input::words::measure::Measure;
use crate::input::words::period::{Cover, Period};
use crate::input::words::role::ColumnRole;
use crate::text::brief;

/// A table's position in the ledger, and an age.
type Spot = (usize, Age);

/// The population, sex and period of a table.
type TableAddress = (Option<usize>, Option<Sex>, Option<Period>);

/// One of the figures that are added up at a spot: its cause if it is of deaths, and its division
/// down and across.
type Addend = (Spot, Option<Option<usize>>, u64, String);

struct Writer {
    ledger: Ledger,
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

/// What is kept while one block is written.
struct Page<'a> {
    block: &'a Block,
    /// The position in the ledger of each of its causes, and of each of its tables.
    causes: Vec<Option<usize>>,
    places: HashMap<TableAddress, Option<usize>>,
    last: Option<(TableAddress, Option<usize>)>,
    has_survivors: bool,
    is_by_cause: bool,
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

fn repeated(line: u64, age: Age, first: u64) -> anyhow::Error {
    anyhow::anyhow!(
        "line {line}, age {age}: repeats what is given from line {first} on: remove the repeat, \
         name the column that tells them apart with --column population=HEADING or --where \
         HEADING=VALUE, or read one block with --cells"
    )
}

fn merged(line: u64, entry: &Entry) -> anyhow::Error {
    anyhow::anyhow!(
        "line {line}, column '{}': the cell is merged with the one above: give each row its own figure",
        entry.heading
    )
}

impl Block {
    #[inline]
    fn figure(&self, row: usize, entry: &Entry) -> Result<f64, &Mark> {
        self.body
            .figure(row, entry.column)
            .map(|figure| entry.measure.unscaled(figure, entry.scale))
    }

    fn is_summed(&self, entry: &Entry) -> bool {
        !self.labels.summed.is_empty() || !entry.division.is_empty()
    }

    fn addend(
        &self,
        spot: Spot,
        cause: Option<Option<usize>>,
        row: usize,
        entry: &Entry,
    ) -> Addend {
        (spot, cause, self.body.key(row, &self.labels.summed), entry.division.clone())
    }
}

impl Writer {
    /// The table that an address is in, unless its figures are not read.
    fn open(&mut self, address: &Address, block: &Block) -> Result<Option<usize>> {
        let Address { population, sex, period, .. } = address.or(&block.whole);
        if let Some(period) = period
            && self
                .periods
                .get(&period.first)
                .is_some_and(|best| *best != period && best.cover != Cover::Part)
        {
            if period.cover != Cover::BeforeChange {
                self.ledger.note(
                    "where several periods begin in one year, the shortest whole one is read",
                );
            }
            return Ok(None);
        }
        let population =
            population.map(|position| block.labels.names.populations[position].clone());
        let place =
            self.ledger.place(&Key { population, sex, year: period.map(|period| period.first) })?;
        let raw = &mut self.ledger.tables[place];
        raw.period = period;
        if period.is_some_and(|period| period.cover == Cover::Part) {
            raw.fault = Some(PART_OF_A_YEAR.to_owned());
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
                let place = self.open(address, page.block)?;
                *page.places.entry(key).or_insert(place)
            }
        };
        page.last = Some((key, place));
        Ok(place)
    }

    /// A cause's position in the ledger, or `None` for the total.
    #[inline]
    fn cause(&mut self, address: &Address, page: &mut Page<'_>) -> Result<Option<usize>> {
        let Some(Subject::Cause(cause)) = address.subject else { return Ok(None) };
        if page.causes[cause].is_none() {
            let label = &page.block.labels.names.causes[cause];
            let count = self.ledger.causes.len();
            let position = self.ledger.cause(&label.name)?;
            if position == count {
                self.ledger.causes[position] = label.clone();
            }
            page.causes[cause] = Some(position);
        }
        Ok(page.causes[cause])
    }

    fn enter_deaths(
        &mut self,
        spot: Spot,
        cause: Option<usize>,
        (row, entry): (usize, &Entry),
        block: &Block,
    ) -> Result<()> {
        let (line, age) = (block.body.lines[row], spot.1);
        let is_summed = block.is_summed(entry);
        let are_counts = !matches!(
            self.shape,
            Shape::Rates | Shape::RatesAndExposures | Shape::Probabilities(_)
        );
        let written = self.ledger.at(spot.0)?.row(age, line);
        let is_repeat = if is_summed {
            self.added.insert(block.addend(spot, Some(cause), row, entry), 0.0).is_some()
        } else {
            cause.map_or(written.total, |cause| written.get(cause)).is_some()
        };
        if is_repeat {
            return Err(repeated(line, age, written.line));
        }
        if block.body.is_continued(row, entry.column) {
            return Err(merged(line, entry));
        }
        match (block.figure(row, entry), cause) {
            (Ok(figure), Some(cause)) => written.add(cause, figure),
            (Ok(figure), None) => *written.total.get_or_insert(0.0) += figure,
            (Err(Mark::Withheld(most, _)), Some(cause)) if are_counts => {
                written.suppress(cause, *most)
            }
            (Err(Mark::Withheld(most, _)), None)
                if are_counts && (block.labels.names.causes.is_empty() || is_summed) =>
            {
                written.suppress_total(*most)
            }
            (Err(Mark::Withheld(_, flaw) | Mark::Flaw(flaw)), _) => {
                let wanted = cause.map_or(Wanted::Total, Wanted::Cause);
                written.gaps.push(Gap { wanted, line, flaw: flaw.clone() });
                // The other divisions would hide that this one is missing.
                if is_summed && age.start().is_some() {
                    written.gaps.push(Gap { wanted: Wanted::Level, line, flaw: flaw.clone() });
                }
            }
        }
        Ok(())
    }

    fn enter_level(
        &mut self,
        spot: Spot,
        (row, entry): (usize, &Entry),
        page: &Page<'_>,
    ) -> Result<()> {
        let (block, measure) = (page.block, entry.measure);
        let (line, age) = (block.body.lines[row], spot.1);
        let is_summed = measure.role() == ColumnRole::Exposure && block.is_summed(entry);
        let written = self.ledger.at(spot.0)?.row(age, line);
        let first_line = written.line;
        let figure = match block.figure(row, entry) {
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
                    written.gaps.push(gap);
                } else if measure == Measure::Probability
                    && matches!(age, Age::Exact(band) if band.end.is_none())
                {
                    written.probability.get_or_insert(1.0);
                } else if is_needed && age.start().is_some() {
                    self.lacks.entry((spot, measure)).or_insert(gap);
                }
                return Ok(());
            }
        };
        let slot = field(written, measure);
        let known = if is_summed {
            self.added.insert(block.addend(spot, None, row, entry), figure)
        } else {
            *slot
        };
        match known {
            None if block.body.is_continued(row, entry.column) && !page.is_by_cause => {
                return Err(merged(line, entry));
            }
            None => *slot.get_or_insert(0.0) += figure,
            Some(_) if !page.is_by_cause => return Err(repeated(line, age, first_line)),
            Some(known) if (known - figure).abs() > 1e-6 * known => bail!(
                "line {line}, age {age}, column '{}': {} differs from {} on line {first_line}: \
                 repeat the age's whole {} on every cause's row",
                entry.heading,
                brief(figure),
                brief(known),
                measure.role()
            ),
            Some(_) => {}
        }
        Ok(())
    }

    fn enter(&mut self, block: &Block) -> Result<()> {
        let Block { body, labels, .. } = block;
        let mut page = Page {
            block,
            causes: vec![None; labels.names.causes.len()],
            places: HashMap::new(),
            last: None,
            has_survivors: block
                .entries
                .iter()
                .flatten()
                .any(|entry| entry.measure == Measure::Survivors),
            is_by_cause: labels.has(ColumnRole::Cause),
        };
        for row in body.rows() {
            let entries =
                block.entries.get(block.stacks[row] as usize).map_or(&[][..], Vec::as_slice);
            let Some(down) = labels.address(body, row)? else { continue };
            let spoiler = labels
                .spoilers
                .iter()
                .find(|spoiler| spoiler.keys.contains(&body.key(row, &spoiler.axes)));
            for entry in entries {
                let address = down.or(&entry.address);
                let Some(place) = self.place(&address, &mut page)? else { continue };
                if let Some(spoiler) = spoiler {
                    self.ledger.tables[place].fault.get_or_insert_with(|| spoiler.fault.clone());
                    continue;
                }
                let Some(spot) = address.age.map(|age| (place, age)) else { continue };
                if entry.task == Task::Level {
                    self.enter_level(spot, (row, entry), &page)?;
                    continue;
                }
                let cause = self.cause(&address, &mut page)?;
                if entry.task == Task::Deaths {
                    self.enter_deaths(spot, cause, (row, entry), block)?;
                } else if let Ok(rate) = block.figure(row, entry) {
                    let best = self.divisors.entry(spot).or_insert((cause, rate));
                    if best.0.is_some() && (cause.is_none() || rate > best.1) {
                        *best = (cause, rate);
                    }
                }
            }
        }
        self.ledger.aliases.extend(labels.names.aliases.iter().cloned());
        Ok(())
    }

    /// The ledger, with the exposures that deaths and their rates imply.
    fn finish(mut self) -> Ledger {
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

pub fn enter(plan: Plan) -> Result<Ledger> {
    let Plan { shape, blank, blocks } = plan;
    let rank = |period: &Period| {
        let is_partial = matches!(period.cover, Cover::Part | Cover::BeforeChange);
        (is_partial, period.last - period.first, period.cover != Cover::Whole)
    };
    let mut periods: BTreeMap<i32, Period> = BTreeMap::new();
    for &period in blocks.iter().flat_map(|block| &block.periods) {
        let best = periods.entry(period.first).or_insert(period);
        *best = std::cmp::min_by_key(*best, period, rank);
    }
    let mut writer = Writer {
        ledger: blank,
        shape,
        periods,
        divisors: HashMap::new(),
        lacks: BTreeMap::new(),
        added: HashMap::new(),
    };
    for block in &blocks {
        writer.enter(block).map_err(|fault| {
            match block.sheet.as_ref().filter(|_| blocks.len() > 1) {
                Some(sheet) => fault.context(format!("sheet '{sheet}'")),
                None => fault,
            }
        })?;
    }
    Ok(writer.finish())
}
