//! Curves of survival and of deaths: overall with any pins, and crude and net by cause.

use crate::analysis::curves::Curves;
use crate::analysis::pins::Pinned;
use crate::report::{Page, PageId, Plot, Series};
use crate::sorting;
use crate::study::Assumptions;

/// More lines than this cannot be told apart.
const MOST_CAUSES: usize = 6;

pub const ALIVE: &str = "% alive";
pub const DYING: &str = "% of all deaths in each year of age";

/// Shares at each whole age, as percentages.
pub fn percent_alive(name: &str, curves: &Curves, shares: &[f64]) -> Series {
    Series::line(
        name,
        curves.ages.iter().zip(shares).map(|(&age, share)| (f64::from(age), 100.0 * share)),
    )
}

/// Those who die in each year of age. The last is left out, since all who reach the limit die in it.
pub fn dying(alive: Series) -> Series {
    let years = alive.points.windows(2).take(alive.points.len().saturating_sub(2));
    Series::line(&alive.name, years.map(|pair| (pair[0].0, pair[0].1 - pair[1].1)))
}

fn overall(curves: &Curves, pins: &[Pinned]) -> Vec<Series> {
    let mut lines = vec![percent_alive("baseline", curves, &curves.baseline)];
    if curves.scenario != curves.baseline {
        lines.push(percent_alive("scenario", curves, &curves.scenario));
    }
    for pin in pins {
        lines.push(Series::line(
            format!("{} (pinned)", pin.pin),
            pin.alive.iter().map(|&(age, share)| (age, 100.0 * share)),
        ));
    }
    lines
}

fn legend(pins: &[Pinned]) -> impl Iterator<Item = String> {
    pins.iter().map(|pin| format!("{}: {}", pin.pin, pin.about))
}

pub fn survival(curves: &Curves, pins: &[Pinned]) -> Page {
    Page::new(PageId::Survival, "Survival")
        .chart(Plot::new("age", ALIVE, overall(curves, pins)))
        .remarks(legend(pins))
        .detail()
}

pub fn deaths(curves: &Curves, pins: &[Pinned]) -> Page {
    let lines = overall(curves, pins).into_iter().map(dying);
    Page::new(PageId::Deaths, "Curve of deaths")
        .chart(Plot::new("age", DYING, lines))
        .remarks(legend(pins))
        .detail()
}

/// The gap between the two curves of survival, whose area is the gain in life expectancy at `age`.
pub fn difference(curves: &Curves, age: f64) -> Page {
    let gained = curves.survivors_gained(age as u32);
    let whom = match gained.first() {
        Some((0, _)) | None => "born".to_owned(),
        Some((first, _)) => format!("alive at {first}"),
    };
    let line = Series::line(
        "scenario less baseline",
        gained.iter().map(|&(age, share)| (f64::from(age), 1000.0 * share)),
    );
    let plot = Plot {
        spanning: vec![0.0],
        ..Plot::new("age", &format!("change in survivors, for each 1,000 {whom}"), [line])
    };
    Page::new(PageId::Difference, "How many more are alive at each age").chart(plot).detail()
}

/// The curve of deaths with no shock, stacked by cause.
pub fn stacked_deaths(curves: &Curves) -> Page {
    let parts =
        curves.crude.iter().map(|(name, shares)| dying(percent_alive(name, curves, shares)));
    Page::new(PageId::CausesChart, "Deaths by cause, with no shock")
        .chart(Plot::stacked("age", DYING, parts))
        .detail()
}

/// Crude and net densities and net survival, of the shocked causes and then the largest.
pub fn by_cause(curves: &Curves, assumptions: &Assumptions) -> [Page; 4] {
    let names = &assumptions.origin.causes;
    let is_shocked = |j: usize| assumptions.shocks.as_given().any(|shock| shock.cause == Some(j));
    let size = |j: usize| curves.crude.values()[j][0];
    let mut drawn: Vec<usize> = (0..names.len()).collect();
    sorting::sort_by(&mut drawn, |&a, &b| {
        is_shocked(b).cmp(&is_shocked(a)).then(size(b).total_cmp(&size(a)))
    });
    drawn.truncate(MOST_CAUSES);
    let left_out = names.len() - drawn.len();
    let remark = (left_out > 0)
        .then(|| format!("{left_out} smaller causes are not drawn; --keep chooses others."));
    let lines = |all: &[Vec<f64>]| {
        Vec::from_iter(drawn.iter().map(|&j| percent_alive(&names[j], curves, &all[j])))
    };
    let [crude, net] = [&curves.crude, &curves.net].map(|by_cause| lines(by_cause.values()));
    let page = |id: PageId, title: &str, label: &str, lines: Vec<Series>| {
        Page::new(id, title).chart(Plot::new("age", label, lines)).remarks(remark.clone()).detail()
    };
    let densities = |alive: &[Series]| alive.iter().cloned().map(dying).collect();
    [
        page(
            PageId::CrudeDensity,
            "Crude densities: with all causes acting",
            DYING,
            densities(&crude),
        ),
        page(
            PageId::NetDensity,
            "Net densities: were each cause the only one",
            DYING,
            densities(&net),
        ),
        page(PageId::NetSurvival, "Net survival: were each cause the only one", ALIVE, net),
        stacked_deaths(curves),
    ]
}
