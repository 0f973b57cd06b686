//! The resolver. It asks the rules in order, holds their claims to one policy, and makes the plan.
//!
//! A flag holds against the figures, and the figures against words. Where only a word would drop a
//! column of counts, add columns up or rescale them, the figures must agree, or there is a doubt.

use anyhow::{Result, bail};

use super::address::Address;
use super::axes::{self, Across, Use};
use super::draft::{DEATHS, Draft, EXPOSURES, LEVELS};
use super::head::Head;
use super::kinds::{Column, Kind};
use super::labels::LabelReader;
use super::plan::{Block, Entry, Labels, Plan, Sense, Shape, Task};
use super::series::{Series, State};
use super::titles::Context;
use super::{
    conflicts, dates, describe, measures, publishers, scales, scan, shape, stacks, strays, subjects,
};
use crate::input::evidence::Strength;
use crate::input::grid::{Ages, Rows, joined};
use crate::input::ledger::{Ledger, SaidUnit};
use crate::input::mapping::{FlagUse, Mapping};
use crate::input::options::{Options, Probabilities};
use crate::input::reading::{ColumnReading, Reading};
use crate::input::words::Plain;
use crate::input::words::cause::{is_known, is_rest, is_total};
use crate::input::words::facets::age_of_heading;
use crate::input::words::measure::{Meaning, Measure};
use crate::input::words::period::{Cover, Period};
use crate::input::words::role::{ColumnRole, Sign};
use crate::input::words::vocabulary::{ICD_9, PERSON_YEARS};
use crate::warning::Repair;

fn across(head: &Head) -> Across {
    let columns = || head.of_kind(Kind::Figures);
    let is_cause = |Column { heading, role, .. }: &Column| match role {
        Some((ColumnRole::OneCause, _)) => true,
        Some((_, Sign::ByHand)) => false,
        _ => {
            is_known(heading)
                && !is_rest(heading)
                && !is_total(heading)
                && age_of_heading(heading).is_none()
        }
    };
    let is_exposure = |column: &Column| match column.given() {
        Some(role) => role == ColumnRole::Exposure,
        None => Meaning::of(&column.heading).measure == Some(Measure::Exposure),
    };
    Across { has_causes: columns().any(is_cause), exposure: columns().position(is_exposure) }
}

/// Reads one table's cells, and resolves all that does not depend on the file's other tables.
pub fn draft(
    rows: &mut Rows<'_>,
    mapping: &Mapping<'_>,
    used: &mut FlagUse,
    reading: &mut Reading,
) -> Result<Draft> {
    let filters = rows.options.filters.clone();
    let head = Head::of(rows, mapping);
    let above = rows.sample[..head.levels[0]].iter().map(|(_, record)| record);
    let titles: Vec<String> =
        above.filter(|record| scan::setting(record).is_none()).map(joined).collect();
    let footer = rows.sample.iter().rev().take(4).map(|(_, record)| joined(record));
    let signs: Vec<String> =
        rows.titles().into_iter().chain(footer.filter(|line| line.starts_with('©'))).collect();
    let publisher =
        publishers::of(signs.iter().chain(head.columns.iter().flat_map(|column| &column.parts)));
    let context = Context::of(&titles, rows.sheet.as_deref());
    let mut body =
        scan::read(rows, &head, publisher, &mut used.filters, reading).inspect_err(|_| {
            for Column { heading, role, .. } in &head.columns {
                let role =
                    role.map(|(role, _)| role).or(Meaning::of(heading).measure.map(Measure::role));
                reading.columns.push(ColumnReading::new(
                    heading,
                    role,
                    Strength::Words.because("by its heading alone", ""),
                ));
            }
        })?;
    if body.lines.is_empty() {
        bail!("the table has a header but no rows of data: check that the whole file was saved");
    }
    let across = across(&head);
    body.take_sheet_name(rows.sheet.as_deref().filter(|_| !across.has_causes));
    let ages = rows.frame.ages;
    let uses = axes::resolve(&mut body, ages, &across, &context, mapping, reading);
    let mut notes = Vec::new();
    let has_exposure = across.exposure.is_some();
    let reader = LabelReader {
        body: &body,
        uses: &uses,
        rows,
        mapping,
        has_exposure,
        labels: Labels::default(),
        notes: &mut notes,
    };
    let labels = reader.read(reading);
    notes.extend(rows.notes());
    let sheet = rows.sheet.clone();
    let mut draft = Draft {
        sheet,
        ages,
        head,
        body,
        publisher,
        context,
        uses,
        labels,
        stacks: Vec::new(),
        series: Vec::new(),
        notes,
        has_select_rates: rows.has_select_rates,
    };
    if let Err(fault) = stacks::find_series(&mut draft, mapping, &filters, &mut used.filters) {
        describe::describe(&draft, reading);
        return Err(fault);
    }
    Ok(draft)
}

/// The heading of exposures that count heads, and so may be for one year of a longer period.
fn headcount(draft: &Draft) -> Option<String> {
    let is_in_years = |series: &Series| {
        series.levels.iter().any(|(text, _)| PERSON_YEARS.occur_in(&Plain::new(text)))
    };
    let mut exposures =
        draft.live().filter(|series| series.is(Measure::Exposure) && series.given.is_none());
    let found = exposures.find(|series| !is_in_years(series) && !draft.context.has_person_years)?;
    Some(found.heading.clone())
}

/// What only words say of the figures' unit. The tables, once made, must bear it out.
fn said_unit(draft: &Draft, shape: Shape) -> Option<SaidUnit> {
    let (mut saw, mut factor) = (None, 1.0);
    let has_survivors = draft.has(Measure::Survivors);
    let sets_level = |series: &&Series| {
        series.state == State::Read(Task::Deaths) || series.is_ratio() && !has_survivors
    };
    let of_deaths = draft.live().filter(sets_level).max_by_key(|series| series.is_ratio());
    let of_people = draft
        .live()
        .find(|series| series.is(Measure::Exposure) && shape != Shape::RatesAndExposures);
    for series in of_deaths.into_iter().chain(of_people) {
        let by_words =
            series.scale_evidence.as_ref().filter(|evidence| evidence.strength == Strength::Words);
        if let Some((evidence, scale)) = by_words.zip(series.meaning.scale) {
            factor *= if series.is(Measure::Deaths) { scale } else { scale.recip() };
            saw = Some(evidence.saw.clone());
        } else if series.is_ratio()
            && series.evidence.strength == Strength::Words
            && shape == Shape::RatesAndExposures
        {
            saw = Some(series.evidence.saw.clone());
        }
    }
    Some(SaidUnit { saw: saw?, factor })
}

/// What the publisher, the titles and the filters say of the ledger as a whole.
fn blank_ledger(drafts: &[Draft], shape: Shape, options: &Options) -> Ledger {
    let publisher = drafts[0].publisher;
    let any_of_causes = |test: &dyn Fn(&super::body::Axis) -> bool| {
        let mut axes = drafts.iter().flat_map(|draft| draft.body.axes.iter().zip(&draft.uses));
        axes.any(|(axis, claim)| claim.says == Use::Role(ColumnRole::Cause) && test(axis))
    };
    let exposures =
        drafts.iter().flat_map(Draft::live).filter(|series| series.is(Measure::Exposure));
    let stock = exposures.filter_map(|series| series.meaning.stock).next();
    let mut ledger = Ledger::default();
    ledger.quantity = shape.quantity();
    ledger.has_level =
        shape == Shape::LifeTable && drafts.iter().any(|draft| draft.has_any(&LEVELS));
    ledger.list = publisher.list;
    ledger.omits_zeros = publisher.omits_zeros;
    ledger.needs_total = publisher.needs_total || any_of_causes(&|axis| axis.is_sieved());
    ledger.stock =
        stock.or((publisher.has_stocks && options.as_exposures).then_some(Cover::FirstDay));
    ledger.headcount = drafts.iter().find_map(headcount);
    ledger.said_unit = drafts.iter().find_map(|draft| said_unit(draft, shape));
    ledger
        .treatments
        .extend(drafts.iter().any(|draft| draft.has_select_rates).then_some(Repair::UltimateRates));
    ledger.is_by_cohort = drafts[0].context.is_by_cohort;
    ledger.is_icd_9 = drafts.iter().any(|draft| draft.context.is_icd_9)
        || any_of_causes(&|axis| ICD_9.occur_in(&Plain::new(&axis.heading)));
    for draft in drafts {
        for note in draft.notes.iter().cloned().chain(describe::note_on_unused(draft)) {
            ledger.note(note);
        }
        if draft.context.is_by_birth_year {
            ledger.note("the ages go by year of birth, and so are on average half a year above ages last birthday");
        }
    }
    match shape {
        Shape::Probabilities(Probabilities::Single) => ledger.note("the single-decrement rates were joined as independent, with constant forces within each age"),
        Shape::Probabilities(_) if options.probabilities.is_none() => ledger.note(
            "the probabilities were read as crude, with all the decrements acting; if each is for \
             its decrement alone, give --probabilities single",
        ),
        Shape::RatesAndExposures => ledger.treatments.push(Repair::RatesTimesExposures),
        Shape::CountsAndRates => {
            ledger.exposure_remedy = Some("an age with no deaths or no rate shows none, so give a file of exposures with --exposures".to_owned());
        }
        Shape::Deaths { .. } if publisher.name == publishers::ANYONE.name => {
            ledger.exposure_remedy = Some(
                "add an exposure column, or give a file of exposures with --exposures; if the \
                 figures are a life table's deaths, give --measure dx, and if they are rates, --per"
                    .to_owned(),
            );
        }
        _ => {}
    }
    ledger
}

fn periods(draft: &Draft) -> Vec<Period> {
    let senses = draft.labels.guides.iter().flat_map(|guide| &guide.senses);
    let down = senses
        .filter_map(|sense| if let Sense::At(address) = sense { address.period } else { None });
    let mut periods: Vec<Period> =
        down.chain(draft.live().filter_map(|series| series.address.period)).collect();
    if periods.is_empty() || !draft.has_axis(ColumnRole::Year) || draft.body.has_unnamed_section() {
        periods.extend(draft.context.period);
    }
    periods
}

fn block(draft: Draft) -> Block {
    let periods = periods(&draft);
    let Draft { sheet, body, mut labels, stacks, series, context, .. } = draft;
    let entry = |series: &Series| {
        let State::Read(task) = series.state else { return None };
        Some(Entry {
            column: series.column,
            heading: series.heading.clone(),
            address: series.address,
            measure: series.meaning.measure?,
            scale: series.meaning.scale,
            task,
            division: series.division.clone(),
        })
    };
    let entries = series
        .chunks(body.width().max(1))
        .map(|stack| stack.iter().filter_map(entry).collect())
        .collect();
    let population = context.population.map(|name| labels.names.population(&name));
    let whole =
        Address { population, sex: context.sex, period: context.period, ..Address::default() };
    Block { sheet, body, labels, whole, periods, stacks, entries }
}

/// The plan for some tables that belong together. It is not to be trusted while there are doubts.
pub fn resolve(
    mut drafts: Vec<Draft>,
    options: &Options,
    mapping: &Mapping<'_>,
    used: &mut FlagUse,
    reading: &mut Reading,
) -> Result<Plan> {
    let holds_exposures = |draft: &Draft| {
        draft.has_any(&EXPOSURES)
            || drafts.len() > 1 && draft.context.meaning.measure == Some(Measure::Exposure)
    };
    let has_exposures = options.has_exposures || drafts.iter().any(holds_exposures);
    for draft in &mut drafts {
        used.flags
            .extend(measures::resolve(draft, options, has_exposures, reading).then_some("measure"));
        used.flags.extend(scales::resolve(draft, options, reading).then_some("per"));
        subjects::resolve(draft, options, mapping, reading);
        strays::check_causes(draft, options.shares, reading);
        strays::check_bare_units(draft, reading);
    }
    let shape = shape::of(&drafts, options, reading);
    for draft in &mut drafts {
        if let Ok(shape) = shape {
            shape::assign(shape, draft, options);
            conflicts::resolve(shape, draft, reading);
            strays::check_omissions(draft, shape, options.shares, reading);
            let is_in_years = draft.has_any(&EXPOSURES) && headcount(draft).is_none();
            if matches!(shape, Shape::Counts) && draft.has_any(&DEATHS) && !is_in_years {
                draft.labels.spoilers.extend(dates::other_than_a_year(&draft.body));
            }
        }
        reading.faults.extend(draft.labels.spoilers.iter().map(|spoiler| spoiler.fault.clone()));
        describe::describe(draft, reading);
    }
    let ages = if drafts[0].ages == Ages::Across { "across" } else { "down" };
    reading.layout = format!("{}, with ages {ages}", drafts[0].publisher.name);
    let shape = shape?;
    reading.layout = format!("{}: {shape}", reading.layout);
    match shape {
        Shape::Probabilities(kind) => {
            used.flags.push("probabilities");
            reading.decide(format!("the probabilities are {kind}"), "--probabilities crude|single");
        }
        Shape::LifeTable if drafts.iter().any(|draft| !draft.labels.names.causes.is_empty()) => {
            used.flags.push("shares")
        }
        Shape::CountsAndRates => {
            reading.decide("the exposures are the deaths over their rates", "--exposures FILE")
        }
        _ => {}
    }
    let blank = blank_ledger(&drafts, shape, options);
    Ok(Plan { shape, blank, blocks: drafts.into_iter().map(block).collect() })
}
