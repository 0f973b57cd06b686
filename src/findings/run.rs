//! The findings of `run`, `table` and `compare`.

use super::outcome::{Expectancy, Outcome, change_bars, no_expectancy, percent};
use super::scenarios::side_by_side;
use super::shocks::{cause_in_words, if_then, what_changes};
use super::{Finds, capitalised, extremes, joined, tau};
use crate::analysis::compare::Difference;
use crate::analysis::pins::Pinned;
use crate::analysis::run::{Breakdown, Gain};
use crate::analysis::table::DecrementTable;
use crate::data::OTHER;
use crate::engine::value::{CohortFigures, Figures, Measure};
use crate::report::{Finding, Outline, PageId};
use crate::study::Assumptions;
use crate::text::{amount, brief, fixed, signed};
use crate::{names, sorting};

/// "553,091 fewer deaths".
fn fewer_deaths(averted: f64) -> Option<String> {
    let direction = if averted > 0.0 { "fewer" } else { "more" };
    (averted.abs() >= 1.5).then(|| format!("{} {direction} deaths", amount(averted.abs(), 0)))
}

/// The named cause with the largest share of deaths, if there is more than one cause.
fn largest_cause(shares: &[(&str, f64)]) -> Option<String> {
    let named = Vec::from_iter(shares.iter().filter(|(cause, _)| *cause != OTHER));
    let [_, (cause, share)] = extremes(&named, |(_, share)| *share)?;
    (shares.len() > 1).then(|| {
        format!(
            "The named cause that most die of is {}, with {} of deaths.",
            cause_in_words(cause),
            percent(*share)
        )
    })
}

/// The expectancy at the valuation age, unless that is the leading one.
fn at_valuation_age(
    leading: Expectancy,
    figures: CohortFigures,
    assumptions: &Assumptions,
) -> Option<Outcome> {
    let later = Expectancy::at(Measure::Ex, assumptions, leading.is_cohort);
    later.outcome(figures.baseline, figures.scenario).filter(|_| later.age != leading.age)
}

fn annuity_subject(assumptions: &Assumptions) -> String {
    format!("an annuity from age {}", brief(assumptions.valuation.age))
}

/// "553,091 fewer deaths a year", where the data have counts.
fn deaths_a_year(run: &Breakdown) -> Option<String> {
    Some(fewer_deaths(run.deaths_a_year.as_ref()?.total.averted)? + " a year")
}

/// What else changes: the later expectancy, the annuity and the deaths.
fn other_changes(
    run: &Breakdown,
    leading: Expectancy,
    figures: CohortFigures,
    assumptions: &Assumptions,
) -> Option<String> {
    let mut clauses = Vec::new();
    clauses.extend(
        at_valuation_age(leading, figures, assumptions)
            .map(|later| format!("{} {}", later.subject, later.moves())),
    );
    if let Some((before, after)) = figures.baseline.annuity.zip(figures.scenario.annuity) {
        let cost = match after / before - 1.0 {
            share if !share.is_finite() || share.abs() < 5e-7 => "the same".to_owned(),
            share => format!("{} {}", percent(share), if share > 0.0 { "more" } else { "less" }),
        };
        clauses.push(format!("{} costs {cost}", annuity_subject(assumptions)));
    }
    if let Some(deaths) = deaths_a_year(run).filter(|_| assumptions.shocks.move_with_age()) {
        clauses.push(format!("at full strength and at all ages there are {deaths}"));
    }
    (!clauses.is_empty()).then(|| capitalised(&joined(&clauses)) + ".")
}

fn unshocked(
    run: &Breakdown,
    main: &Outcome,
    later: Option<Outcome>,
    baseline: Figures,
    assumptions: &Assumptions,
) -> Finding {
    let level = |outcome: &Outcome| format!("{} is {}", outcome.subject, outcome.level());
    let levels = Vec::from_iter([main].into_iter().chain(&later).map(level));
    let annuity = baseline.annuity.map(|value| {
        capitalised(&format!(
            "{}, paying 1 a year, is worth {}, with {}.",
            annuity_subject(assumptions),
            fixed(value, 2),
            assumptions.describe_interest()
        ))
    });
    let shares =
        Vec::from_iter(run.by_cause.iter().map(|row| (row.cause.as_str(), row.baseline_share)));
    Finding::new(&capitalised(&level(main)), if_then(assumptions, &joined(&levels)))
        .and(annuity)
        .and(largest_cause(&shares))
        .and("Until a cause is shocked, none of this rests on tau.".to_owned())
}

/// A pin's outcome, if it has the same expectancy.
fn pinned(pin: &Pinned, leading: Expectancy) -> Option<Outcome> {
    if leading.measure == Measure::Ex && pin.age != Some(leading.age)
        || pin.cohort.is_some() != leading.is_cohort
    {
        return None;
    }
    let figures =
        pin.cohort.unwrap_or(CohortFigures::new(pin.scenario.gain_over(pin.gain), pin.scenario));
    leading.outcome(figures.baseline, figures.scenario)
}

fn of_pins(pins: &[Pinned], baseline: Figures, assumptions: &Assumptions) -> Option<Finding> {
    let leading =
        Expectancy::leading(assumptions, baseline, pins.iter().any(|pin| pin.cohort.is_some()))?;
    let rows =
        pins.iter().filter_map(|pin| Some((pin.pin.clone(), pinned(pin, leading)?))).collect();
    let solved = Vec::from_iter(
        pins.iter().filter_map(|pin| Some((pin.pin.as_str(), pin.assumptions.as_deref()?))),
    );
    side_by_side(rows, &solved, pins.len(), PageId::Pins)
}

impl Finds for Breakdown {
    fn finding(&self, assumptions: &Assumptions, outline: &Outline) -> Finding {
        let figures = self.leading_figures();
        let leading =
            Expectancy::leading(assumptions, figures.baseline, self.cohort.split.is_some());
        let Some((leading, main)) = leading.and_then(|leading| {
            Some((leading, leading.outcome(figures.baseline, figures.scenario)?))
        }) else {
            let deaths = deaths_a_year(self);
            return no_expectancy(assumptions)
                .and(deaths.map(|deaths| if_then(assumptions, &format!("there are {deaths}"))));
        };
        if assumptions.shocks.is_empty() {
            // With no shock of its own, the question is what the pins do.
            if let Some(finding) = of_pins(self.pinned(), figures.baseline, assumptions) {
                return finding;
            }
            let later = at_valuation_age(leading, figures, assumptions);
            return unshocked(self, &main, later, figures.baseline, assumptions)
                .chart_of(outline, PageId::Survival);
        }
        let under_other = |other: &Gain| match other.cohort {
            Some(cohort) => leading.outcome(cohort.baseline, cohort.scenario),
            None => leading.outcome(other.scenario.gain_over(other.gain), other.scenario),
        };
        let mut headline = main.headline();
        let mut effect = main.clause();
        if let Some(deaths) = deaths_a_year(self).filter(|_| !assumptions.shocks.move_with_age()) {
            headline += &format!(", with {deaths}");
            effect += &format!(", and there are {deaths}");
        }
        let finding = Finding::new(&headline, if_then(assumptions, &effect))
            .and(other_changes(self, leading, figures, assumptions))
            .and(tau::rests_on_tau(assumptions, self.other_copula.as_ref(), under_other))
            .and(tau::saved(assumptions));
        let pins = Vec::from_iter(
            self.pins.iter().filter_map(|pin| Some((pin.pin.clone(), pinned(pin, leading)?))),
        );
        if pins.len() > 1 {
            finding.chart(change_bars(&pins), PageId::Pins)
        } else {
            finding.chart_of(outline, PageId::Difference)
        }
    }
}

impl Finds for DecrementTable {
    fn finding(&self, assumptions: &Assumptions, _: &Outline) -> Finding {
        let first = &self.rows[0];
        let Some((before, after)) = first.ex.zip(first.scenario.ex) else {
            return no_expectancy(assumptions);
        };
        let expectancy = Expectancy {
            measure: Measure::Ex,
            age: first.age.start.into(),
            is_cohort: assumptions.scenario.table.cohort,
        };
        let main = expectancy.going(before, after);
        let is_shocked = !assumptions.shocks.is_empty();
        let start =
            if assumptions.shocks.move_with_age() && assumptions.valuation.age > expectancy.age {
                format!("with that starting at age {}, ", brief(assumptions.valuation.age))
            } else {
                String::new()
            };
        let effect = if is_shocked {
            start + &main.clause()
        } else {
            format!("{} is {}", main.subject, main.level())
        };
        let share =
            |j: usize| self.rows.iter().map(|row| row.deaths.values()[j]).sum::<f64>() / first.lx;
        let shares = Vec::from_iter(
            assumptions.causes.iter().enumerate().map(|(j, cause)| (cause.as_str(), share(j))),
        );
        Finding::new(&capitalised(&effect), if_then(assumptions, &effect))
            .and(largest_cause(&shares).filter(|_| !is_shocked))
            .and(format!("The table {}.", tau::assumed(assumptions)))
            .and(tau::saved(assumptions))
    }
}

impl Finds for Difference {
    fn finding(&self, assumptions: &Assumptions, outline: &Outline) -> Finding {
        const MOST_PARTS: usize = 2;
        let [first, other] = &self.names;
        let of = |measure: Measure| {
            Expectancy::at(measure, assumptions, false).outcome(self.first, self.other)
        };
        let Some(main) = of(Measure::E0).or(of(Measure::E65)).or(of(Measure::Ex)) else {
            return no_expectancy(assumptions);
        };
        let gap = match main.change() {
            _ if main.is_nil() => format!("the same for {other} as for {first}"),
            change => format!(
                "{} {} for {other} than for {first}",
                main.size(),
                if change > 0.0 { "higher" } else { "lower" }
            ),
        };
        let headline = capitalised(&format!("{} is {gap}", main.subject));

        let mut parts = Vec::from_iter(
            self.by_cause.iter().filter_map(|row| Some((&row.cause, row.e0.or(row.e65)?))),
        );
        parts.retain(|(_, years)| years.abs() >= 5e-4);
        sorting::sort_by(&mut parts, |(_, a), (_, b)| b.abs().total_cmp(&a.abs()));
        let largest = |sign: f64, verb: &str| {
            let of_sign = parts.iter().filter(|(_, years)| years.signum() == sign).take(MOST_PARTS);
            let named = Vec::from_iter(of_sign.map(|(cause, years)| {
                format!("{} ({})", cause_in_words(cause), signed(*years, 3))
            }));
            (!named.is_empty())
                .then(|| format!("{verb} most by the change in {}", names::all(&named)))
        };
        let clauses = Vec::from_iter(
            [largest(1.0, "lengthened"), largest(-1.0, "shortened")].into_iter().flatten(),
        );
        let parts = (parts.len() > 1).then(|| format!("In years, life is {}.", joined(&clauses)));
        let deaths =
            self.deaths_a_year.as_ref().and_then(|deaths| fewer_deaths(-deaths.other.excess));
        let rests = match what_changes(assumptions) {
            None if self.is_shocked => format!(
                "There is no shock for {first}, and the assumptions give those for {other}."
            ),
            None if assumptions.scenario.models.is_fitted_under_copula() => {
                format!("The forecast {}.", tau::assumed(assumptions))
            }
            None => {
                "This needs no assumption about dependence between causes, so nothing rests on tau."
                    .to_owned()
            }
            Some(change) => format!("For {first}, {change}, and it {}.", tau::assumed(assumptions)),
        };
        let by_cause = Finding::new(
            &headline,
            format!(
                "{headline}: {} against {}.",
                main.number(main.after),
                main.number(main.before)
            ),
        )
        .and(parts)
        .and(deaths.map(|deaths| {
            format!(
                "For {other}, the same people have {deaths} a year than they would have at the rates of {first}."
            )
        }))
        .and(rests)
        .chart_of(outline, PageId::ByCause);
        if by_cause.chart.is_some() {
            by_cause
        } else {
            by_cause.chart_of(outline, PageId::AgeChart)
        }
    }
}
