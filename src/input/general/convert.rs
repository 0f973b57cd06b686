//! From the shapes that figures are kept in to those that tables are made from.

use super::defaults::is_radix;
use super::shape::Shape;
use super::table::Table;
use crate::input::ledger::{Ledger, Quantity, RawTable, Row};
use crate::input::options::{Options, Probabilities};
use crate::input::reading::Reading;
use crate::input::words::age::Age;
use crate::input::words::measure::Measure;

fn rows_mut(ledger: &mut Ledger) -> impl Iterator<Item = &mut Row> {
    ledger.tables.iter_mut().flat_map(|raw| raw.rows.values_mut())
}

fn sum(row: &Row) -> f64 {
    row.total.unwrap_or_else(|| row.given().map(|cell| cell.1).sum())
}

/// With constant forces within the band, q = 1 - Π(1 - q'ⱼ) and qⱼ = q ln(1 - q'ⱼ) / ln(1 - q)
/// (Bowers et al. 1997, 10.6). A decrement that is certain takes all.
fn make_crude(row: &mut Row) {
    let single: Vec<(usize, f64)> = row.given().collect();
    let is_certain = single.iter().any(|cell| cell.1 == 1.0);
    let force = |q: f64| if is_certain { f64::from(q == 1.0) } else { -(-q).ln_1p() };
    let all: f64 = single.iter().map(|cell| force(cell.1)).sum();
    let leaving = if is_certain { 1.0 } else { -(-all).exp_m1() };
    for (cause, q) in single {
        row.take(cause);
        row.add(cause, leaving * crate::engine::numeric::share(force(q), all));
    }
}

fn join_probabilities(
    ledger: &mut Ledger,
    tables: &[Table],
    options: &Options,
    reading: &mut Reading,
) {
    let is_primed =
        tables.iter().flat_map(|own| &own.series).any(|own| own.is_live() && own.meaning.is_primed);
    let kind = options.probabilities.unwrap_or(if is_primed {
        Probabilities::Single
    } else {
        Probabilities::Crude
    });
    reading.decide(format!("the probabilities are {kind}"), "--probabilities crude|single");
    match (kind, options.probabilities) {
        (Probabilities::Single, _) => ledger.note("the single-decrement rates were joined as independent, with constant forces within each age"),
        (_, None) => ledger.note(
            "the probabilities were read as crude, with all the decrements acting; if each is for \
             its decrement alone, give --probabilities single",
        ),
        _ => {}
    }
    for row in rows_mut(ledger) {
        if kind == Probabilities::Single && row.given().all(|cell| cell.1 <= 1.0) {
            make_crude(row);
        }
        // Rounded probabilities that take everyone can add up to a little more.
        let leaving = sum(row);
        row.probability = row.has_deaths().then_some(if leaving > 1.0 && leaving < 1.001 {
            1.0
        } else {
            leaving
        });
    }
}

/// Those exposed at the start of a year of age are its person-years, and half its deaths.
fn make_central(raw: &mut RawTable) {
    let mut starts: Vec<u32> = raw.rows.keys().filter_map(|age| age.start()).collect();
    starts.sort_unstable();
    if starts.windows(2).any(|pair| pair[1] - pair[0] > 1) {
        raw.fault.get_or_insert_with(|| "initial exposures need single ages: give person-years, and name them with --column exposure=HEADING".to_owned());
    }
    for row in raw.rows.values_mut() {
        row.exposure = row.exposure.map(|initial| (initial - sum(row) / 2.0).max(0.0));
    }
}

/// Whether the deaths of every table add up to a power of ten, as observed deaths do not.
fn have_radix(ledger: &Ledger) -> bool {
    let fits = |raw: &RawTable| {
        let aged = || {
            raw.rows
                .iter()
                .filter(|own| own.0.start().is_some() || *own.0 == Age::Rest)
                .map(|own| own.1)
        };
        let cells = aged().map(|row| row.given().count().max(1)).sum::<usize>();
        is_radix(aged().map(sum).sum(), (cells as f64).sqrt())
    };
    ledger.tables.iter().all(fits)
}

pub fn apply(
    shape: Shape,
    ledger: &mut Ledger,
    tables: &[Table],
    options: &Options,
    reading: &mut Reading,
) {
    match shape {
        Shape::Probabilities => join_probabilities(ledger, tables, options, reading),
        Shape::RatesAndExposures => {
            for row in rows_mut(ledger) {
                row.scale(row.exposure.unwrap_or(0.0));
            }
            for raw in &mut ledger.tables {
                raw.rows.retain(|age, _| *age != Age::Total);
            }
            ledger.note("the rates were multiplied by their exposures, which gives the deaths");
        }
        Shape::CountsAndRates => {
            reading.decide("the exposures are the deaths over their rates", "--exposures FILE");
            ledger.exposure_remedy = Some("an age with no deaths or no rate shows none, so give a file of exposures with --exposures".to_owned());
        }
        Shape::Deaths if options.measure.is_none() && have_radix(ledger) => {
            reading.decide(
                "the deaths add up to a radix, and so are a life table's",
                "--measure deaths",
            );
            ledger.quantity = Quantity::Table;
        }
        Shape::Deaths => {
            let is_plain =
                tables.iter().all(|own| own.publisher.name == super::publishers::ANYONE.name);
            let or_else = if is_plain {
                "; if the figures are a life table's deaths, give --measure dx, and if they are rates, --per"
            } else {
                ""
            };
            ledger.exposure_remedy = Some(format!(
                "add an exposure column, or give a file of exposures with --exposures{or_else}"
            ));
        }
        _ => {}
    }
    if tables.iter().any(|own| own.has(Measure::InitialExposure)) {
        if shape != Shape::Counts {
            reading.doubt("initial exposures go only with deaths in the same table: give person-years, and name them with --column exposure=HEADING".to_owned());
        }
        ledger.tables.iter_mut().for_each(make_central);
        ledger.note("the initial exposures were made central by taking off half the deaths");
    }
}
