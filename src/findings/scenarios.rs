//! The findings of answers with a row for each scenario, preset or table.

use super::outcome::{
    Expectancy, Outcome, change_bars, insurance, leading_outcome, liability, no_expectancy,
};

use super::shocks::{if_then, on_top_of_trend, what_changes};
use super::{Finds, capitalised, extremes, tau};
use crate::analysis::book::BookSummary;
use crate::analysis::groups::{GroupRow, Groups};
use crate::analysis::listed::ScenarioRow;
use crate::analysis::price::ContractPrices;
use crate::analysis::run::Headline;
use crate::analysis::scenarios::{RunFigures, Scenarios};
use crate::analysis::stress::{Stress, Stresses};
use crate::engine::value::{CohortFigures, Measure};
use crate::names;
use crate::report::{Bars, Finding, Outline, PageId};
use crate::study::Assumptions;
use crate::text::significant;

/// So many rows are each named in a sentence. Of more, it names the two extremes.
const MOST_NAMED: usize = 4;

type Named = (String, Outcome);

/// The figures of a row, of which one is the main one.
pub trait RowOutcome {
    const HAS_EXPECTANCIES: bool;

    fn outcome(&self, assumptions: &Assumptions) -> Option<Outcome>;

    /// The figure to give where the rows' main ones are of different kinds.
    fn common_outcome(&self, assumptions: &Assumptions) -> Option<Outcome> {
        self.outcome(assumptions)
    }
}

impl RowOutcome for RunFigures {
    const HAS_EXPECTANCIES: bool = true;

    fn outcome(&self, assumptions: &Assumptions) -> Option<Outcome> {
        leading_outcome(
            assumptions,
            [self.headline.baseline, self.headline.scenario],
            self.headline.cohort,
        )
    }

    fn common_outcome(&self, assumptions: &Assumptions) -> Option<Outcome> {
        let Headline { baseline, scenario, cohort, .. } = self.headline;
        let figures = cohort.unwrap_or(CohortFigures::new(baseline, scenario));
        Expectancy::at(Measure::E65, assumptions, cohort.is_some())
            .outcome(figures.baseline, figures.scenario)
    }
}

impl RowOutcome for ContractPrices {
    const HAS_EXPECTANCIES: bool = false;

    fn outcome(&self, _: &Assumptions) -> Option<Outcome> {
        insurance(self)
    }
}

impl RowOutcome for BookSummary {
    const HAS_EXPECTANCIES: bool = false;

    fn outcome(&self, _: &Assumptions) -> Option<Outcome> {
        Some(liability(self.total))
    }
}

/// Some rows side by side, by their changes or, if nothing changes, by their levels.
struct Spread {
    /// Those whose figure is of the same kind as the first's.
    rows: Vec<Named>,
    has_changes: bool,
}

impl Spread {
    fn of(mut rows: Vec<Named>) -> Option<Self> {
        let has_changes = rows.iter().any(|(_, outcome)| !outcome.is_nil());
        let (_, first) = rows.iter().find(|(_, outcome)| !has_changes || !outcome.is_nil())?;
        let unit = first.unit;
        rows.retain(|(_, outcome)| outcome.unit == unit);
        Some(Self { rows, has_changes })
    }

    fn value(&self, outcome: &Outcome) -> f64 {
        if self.has_changes { outcome.change() } else { outcome.before }
    }

    fn figure(&self, outcome: &Outcome) -> String {
        if self.has_changes { outcome.signed() } else { outcome.level() }
    }

    /// A clause on the subject, with each row's figure followed by what `label` makes of its name.
    fn clause(&self, most_named: usize, label: impl Fn(&str) -> String) -> String {
        let subject = &self.rows[0].1.subject;
        let verb = if self.has_changes { "changes by" } else { "is" };
        let named = |(name, outcome): &Named| self.figure(outcome) + &label(name);
        match extremes(&self.rows, |(_, outcome)| self.value(outcome)) {
            Some([least, most]) if self.rows.len() > most_named => {
                format!("{subject} {verb} between {} and {}", named(least), named(most))
            }
            _ => format!(
                "{subject} {verb} {}",
                names::all(&Vec::from_iter(self.rows.iter().map(named)))
            ),
        }
    }

    fn sentence_clause(&self, preposition: &str) -> String {
        self.clause(MOST_NAMED, |name| format!(" {preposition} {name}"))
    }

    fn headline(&self) -> String {
        capitalised(&self.clause(1, |_| String::new()))
    }

    /// What the changes are from, if that is the same in every row.
    fn baseline(&self) -> Option<String> {
        let (_, first) = &self.rows[0];
        let is_shared = self
            .rows
            .iter()
            .all(|(_, outcome)| first.number(outcome.before) == first.number(first.before));
        (self.has_changes && is_shared).then(|| format!(", from {} with no shock", first.level()))
    }

    fn bars(&self) -> Bars {
        if self.has_changes {
            return change_bars(&self.rows);
        }
        let bars = self.rows.iter().map(|(name, outcome)| (name.clone(), outcome.before)).collect();
        Bars { label: self.rows[0].1.subject.clone(), bars, ages: None }
    }

    /// A sentence on the rows that are not among these.
    fn left_out(&self, all: usize) -> Option<String> {
        let count = all - self.rows.len();
        (count > 0)
            .then(|| format!("That leaves out {count} of the {all} rows, for want of that figure."))
    }
}

/// The dependence that the scenarios assume.
fn their_dependence(all: &[&Assumptions]) -> String {
    let first = tau::assumed(all[0]);
    if all.iter().all(|other| other.dependence == all[0].dependence) {
        return format!("Each {first}.");
    }
    let taus =
        Vec::from_iter(all.iter().filter_map(|of_row| Some(of_row.dependence.common()?.kendall())));
    match extremes(&taus, |&tau| tau) {
        Some([least, most]) if taus.len() == all.len() && most - least > 1e-9 => {
            format!(
                "They allow for dependence between causes, with tau from {} to {}, where 0 would mean none.",
                significant(*least, 3),
                significant(*most, 3)
            )
        }
        _ => "They differ in the dependence between causes.".to_owned(),
    }
}

/// What the scenarios change: the same for all, or each its own.
fn their_shocks(rows: &[(&str, &Assumptions)]) -> Option<String> {
    let trend = if rows.iter().all(|(_, of_row)| of_row.improving.is_some()) {
        on_top_of_trend(rows[0].1)
    } else {
        ""
    };
    let changes = Vec::from_iter(rows.iter().map(|(name, of_row)| (name, what_changes(of_row))));
    if rows.iter().all(|(_, of_row)| of_row.shocks.stated == rows[0].1.shocks.stated) {
        return changes[0].1.as_ref().map(|change| format!("In each of them {change}{trend}."));
    }
    let (name, change) = &changes[changes.len() / 2];
    Some(match change {
        Some(change) => {
            format!("In {name}, {change}{trend}; the other scenarios have their own shocks.")
        }
        None => "Each scenario has its own shocks.".to_owned(),
    })
}

/// The finding on some scenarios. `solved` are the assumptions of those that could be run, of `count` in all.
pub(super) fn side_by_side(
    rows: Vec<Named>,
    solved: &[(&str, &Assumptions)],
    count: usize,
    page: PageId,
) -> Option<Finding> {
    let spread = Spread::of(rows)?;
    let effect = spread.sentence_clause("under") + &spread.baseline().unwrap_or_default();
    let finding = Finding::new(&spread.headline(), capitalised(&effect) + ".")
        .and(spread.left_out(count))
        .and(their_shocks(solved))
        .and(their_dependence(&Vec::from_iter(solved.iter().map(|&(_, of_row)| of_row))));
    Some(finding.chart(spread.bars(), page))
}

pub(super) fn of_rows<T: RowOutcome>(
    scenarios: &[ScenarioRow<T>],
    page: PageId,
) -> Option<Finding> {
    let named = |outcome: fn(&T, &Assumptions) -> Option<Outcome>| {
        let of_row = |row: &ScenarioRow<T>| {
            Some((row.name.clone(), outcome(row.figures.as_ref()?, row.assumptions.as_ref()?)?))
        };
        Vec::from_iter(scenarios.iter().filter_map(of_row))
    };
    let mut rows = named(T::outcome);
    if rows.iter().any(|(_, outcome)| outcome.unit != rows[0].1.unit) {
        rows = named(T::common_outcome);
    }
    let solved = Vec::from_iter(
        scenarios.iter().filter_map(|row| Some((row.name.as_str(), row.assumptions.as_deref()?))),
    );
    side_by_side(rows, &solved, scenarios.len(), page)
}

impl<T: RowOutcome> Finds for Scenarios<T> {
    const HAS_EXPECTANCIES: bool = T::HAS_EXPECTANCIES;

    fn finding(&self, assumptions: &Assumptions, _: &Outline) -> Finding {
        of_rows(&self.scenarios, PageId::Scenarios).unwrap_or_else(|| no_expectancy(assumptions))
    }
}

impl Finds for Stresses {
    fn finding(&self, assumptions: &Assumptions, _: &Outline) -> Finding {
        let outcome = |row: &Stress| {
            row.book
                .map(liability)
                .or_else(|| leading_outcome(assumptions, [self.baseline, row.scenario], row.cohort))
        };
        // The first row is the baseline.
        let stresses = || self.rows.iter().skip(1);
        let named = |row: &Stress| Some((row.preset.clone(), outcome(row)?));
        let Some(spread) = Spread::of(stresses().filter_map(named).collect()) else {
            return no_expectancy(assumptions);
        };
        let effect = spread.sentence_clause("under") + &spread.baseline().unwrap_or_default();
        let independent =
            Spread::of(stresses().filter_map(|row| named(row.independent.as_ref()?)).collect())
                .filter(|other| other.rows.len() == spread.rows.len())
                .map_or(String::new(), |other| {
                    format!("; with independent causes {}", other.clause(1, |_| String::new()))
                });
        Finding::new(&spread.headline(), format!("With each stress taken alone, {effect}."))
            .and(format!("This {}{independent}.", tau::assumed(assumptions)))
            .chart(spread.bars(), PageId::Rows)
    }
}

impl<Q> Finds for Groups<Q> {
    fn finding(&self, assumptions: &Assumptions, outline: &Outline) -> Finding {
        let named = |row: &GroupRow| {
            let without =
                row.eliminated.as_ref().map(|causes| format!("without {}", names::all(causes)));
            let parts = [
                row.population.clone(),
                row.sex.map(|sex| sex.to_string()),
                row.year.map(|year| year.to_string()),
                without,
            ];
            let name = Vec::from_iter(parts.into_iter().flatten()).join(" ");
            Some((name, leading_outcome(assumptions, [row.baseline?, row.scenario?], row.cohort)?))
        };
        let Some(spread) = Spread::of(self.rows.iter().filter_map(named).collect()) else {
            return no_expectancy(assumptions);
        };
        let effect = spread.sentence_clause("for");
        let are_eliminations = self.rows.iter().any(|row| row.eliminated.is_some());
        let sentence = if are_eliminations {
            capitalised(&effect) + "."
        } else {
            if_then(assumptions, &effect)
        };
        let rests = if are_eliminations || !assumptions.shocks.is_empty() {
            format!("Each table {}.", tau::assumed(assumptions))
        } else {
            "None of this rests on tau.".to_owned()
        };
        Finding::new(&spread.headline(), sentence)
            .and(spread.left_out(self.rows.len()))
            .and(rests)
            .chart_of(outline, PageId::Chart)
    }
}
