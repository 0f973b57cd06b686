//! The factor on a cause that gives a wanted gain.

use anyhow::Result;
use serde_json::json;

use super::{cells, figure_columns};
use crate::engine::numeric::root;
use crate::engine::progress::Progress;
use crate::engine::shock::Shock;
use crate::error::refuse;
use crate::names::{self};
use crate::report::{Page, Plot, Report, Series, Style, Table, row};
use crate::scenario::{Scenario, WantedGain};
use crate::study::Workspace;
use crate::text::signed;

/// The factors tried for a gain, and for a loss. e65 need not move one way, so the search is
/// for the first crossing on the way out from 1.
const REDUCTIONS: [f64; 11] = [1.0, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1, 0.0];
const INCREASES: [f64; 11] = [1.0, 1.25, 1.5, 2.0, 3.0, 5.0, 10.0, 30.0, 100.0, 1e3, 1e4];

pub fn answer(workspace: &Workspace, scenario: &Scenario, progress: &Progress) -> Result<Report> {
    let WantedGain { figure: measure, amount: wanted } = *scenario.target.gain().get()?;
    // The cause's own shocks give way to the factor sought. Those on other causes stay.
    let mut rest = scenario.clone();
    rest.shock.retain(|shock| {
        scenario.target.cause.as_ref().is_none_or(|name| !shock.cause.means(name.as_str(), &[]))
    });
    let study = workspace.study(&rest, progress)?;
    let Some(name) = &scenario.target.cause else {
        refuse!("name the cause with --cause, one of {}", names::list(study.causes(), 24))
    };
    let choices = [study.causes(), &["all".to_owned()]].concat();
    let position = names::find("cause", name.as_str(), &choices)?;
    let name = &choices[position];
    let cause = (position < study.causes().len()).then_some(position);
    let basis = scenario.stress.basis.unwrap_or_default();
    let survival = |factor: f64| {
        study.survival(
            &[study.shocks(), vec![Shock::scale(cause, factor, basis)]].concat(),
            progress,
        )
    };
    let gain = |factor: f64| Ok::<_, anyhow::Error>(study.gain(&survival(factor)?).get(measure));

    let Some(already) = gain(1.0)? else {
        refuse!(
            "this table has no {measure}: ask for a gain in e65, ex or annuity, with --age inside the table"
        )
    };
    let factors = if wanted >= already { REDUCTIONS } else { INCREASES };
    let stage = progress.stage(factors.len() + 6);
    let mut points: Vec<(f64, f64)> = Vec::new();
    for factor in factors {
        points.extend(gain(factor)?.map(|gain| (factor, gain)));
        stage.advance(1)?;
    }
    let crossing =
        points.windows(2).find(|pair| (pair[0].1 - wanted) * (pair[1].1 - wanted) <= 0.0);
    let miss = |factor| gain(factor).ok().flatten().map_or(f64::NAN, |gain| gain - wanted);
    let found = crossing.and_then(|pair| root::find(miss, pair[0].0, pair[1].0, 1e-10));
    progress.check()?;
    let furthest = points
        .iter()
        .copied()
        .max_by(|a, b| ((a.1 - b.1) * (wanted - already)).total_cmp(&0.0))
        .unwrap_or((1.0, already));
    let reached = survival(found.unwrap_or(furthest.0))?;

    let mut report = study.assumptions.report("The factor that gives a wanted gain");
    let others = if study.assumptions.shocks.is_empty() {
        String::new()
    } else {
        format!(", on top of {}", study.assumptions.shocks.describe())
    };
    report.state("shocks", format!("{name} by the factor below, on the {basis} basis{others}"));
    report.warn(study.whole_life_warnings(&reached));
    let verdict = match found {
        Some(factor) => format!(
            "{measure} changes by {} when {name} is multiplied by {factor:.4}, a change of {}%.",
            signed(wanted, 3),
            signed(100.0 * (factor - 1.0), 1)
        ),
        None => format!(
            "A gain of {} in {measure} cannot be reached: the most that {name} can give is {}, at a factor of {}.",
            signed(wanted, 3),
            signed(furthest.1, 3),
            furthest.0
        ),
    };
    report.warn(found.is_none().then(|| verdict.clone()));
    report.set_all(json!({
        "cause": name, "figure": measure, "wanted": wanted, "factor": found, "reachable": found.is_some(),
        "most": {"factor": furthest.0, "gain": furthest.1},
        "baseline": study.unshocked, "scenario": study.figures(&reached), "gain": study.gain(&reached),
    }));
    let columns = [
        Table::columns([("cause", Style::Text), ("factor", Style::Fixed(4))]),
        figure_columns("gain", Style::Signed(3), &study.assumptions),
    ];
    let chart = Plot::new("factor", &format!("gain in {measure}"), [Series::line("gain", points)]);
    let table = Table::new(columns.concat(), [row![name, found; cells(study.gain(&reached))]]);
    report.pages.push(Page::new("rows", "Target").table(table).chart(chart).remarks([verdict]));
    Ok(report)
}
