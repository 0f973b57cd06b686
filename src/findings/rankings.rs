//! The findings of `sweep`, `gains` and `target`.

use super::outcome::liability;
use super::outcome::no_expectancy;
use super::outcome::{Expectancy, change_bars, leading_outcome, percent};
use super::shocks::{along, cause_in_words, causes_in_words, if_then, what_changes};
use super::{Finds, capitalised, extremes, tau};
use crate::analysis::gains::{Elimination, Gains};
use crate::analysis::sweep::{Sweep, SweepRow};
use crate::analysis::target::{CohortTarget, Target};
use crate::data::OTHER;
use crate::engine::saved::{SUPPORTED_TAUS, USUAL_TAU};
use crate::engine::value::Measure;

use crate::report::{Finding, Outline, PageId};
use crate::study::{Assumptions, SavedRatio};
use crate::text::{brief, fixed, signed};

impl Finds for Sweep {
    fn finding(&self, assumptions: &Assumptions, outline: &Outline) -> Finding {
        let outcome = |row: &SweepRow| {
            row.book
                .map(liability)
                .or_else(|| leading_outcome(assumptions, [row.baseline, row.scenario], row.cohort))
        };
        let row_at = |tau: f64| self.supported.iter().find(|row| row.tau == tau);
        let at = |tau: f64| row_at(tau).and_then(outcome);
        let all = Vec::from_iter(self.rows.iter().filter_map(outcome));
        let Some([least, most]) = extremes(&all, |outcome| outcome.change()) else {
            return no_expectancy(assumptions);
        };
        let everywhere = format!("between {} and {}", least.signed(), most.signed());

        let Some((usual, main)) = row_at(USUAL_TAU).zip(at(USUAL_TAU)) else {
            let effect = format!("{} changes by {everywhere}", least.subject);
            return Finding::new(&capitalised(&effect), if_then(assumptions, &effect))
                .and("Where it falls in that range rests on the copula and its tau.".to_owned())
                .chart_of(outline, PageId::Chart);
        };
        let copula = tau::copula_in_words(usual.copula, usual.tau);
        let mut range = format!(
            "That allows for the dependence between causes that evidence points to ({copula}), and is the figure to quote"
        );
        if let Some((weak, strong)) = at(SUPPORTED_TAUS.least).zip(at(SUPPORTED_TAUS.most)) {
            range += &format!(
                ", with a range from {} at tau {} to {} at tau {}",
                weak.signed(),
                SUPPORTED_TAUS.least,
                strong.signed(),
                SUPPORTED_TAUS.most
            );
        }
        let taus = extremes(&self.rows, |row| row.tau)
            .map_or(String::new(), |[weakest, strongest]| {
                format!(", with tau from {} to {},", weakest.tau, strongest.tau)
            });
        let independent = at(0.0).map_or(String::new(), |outcome| {
            format!("with independent causes the change is {}, and ", outcome.signed())
        });
        Finding::new(
            &format!("{} at tau {USUAL_TAU}", main.headline()),
            if_then(assumptions, &main.clause()),
        )
        .and(range + ".")
        .and(usual.saved_ratio.map(|ratio| SavedRatio { ratio, from: None }.to_string()))
        .and(capitalised(&format!("{independent}over the whole table{taus} it lies {everywhere}.")))
        .chart_of(outline, PageId::Chart)
    }
}

impl Finds for Gains {
    fn finding(&self, assumptions: &Assumptions, _: &Outline) -> Finding {
        const MOST_NEXT: usize = 2;
        let named = |row: &Elimination| {
            Some((
                causes_in_words(&row.eliminated),
                leading_outcome(assumptions, [self.baseline, row.scenario], row.cohort)?,
            ))
        };
        let mut ranked =
            Vec::from_iter(self.rows.iter().filter_map(|row| Some((row, named(row)?))));
        crate::sorting::sort_by(&mut ranked, |(_, (_, a)), (_, (_, b))| {
            b.change().total_cmp(&a.change())
        });
        // The rest of the causes together are nothing that anyone could cure.
        let mut curable = ranked.clone();
        curable.retain(|(row, _)| row.eliminated != [OTHER] || ranked.len() == 1);
        let Some((top, (causes, main))) = curable.first() else {
            return no_expectancy(assumptions);
        };

        let next = Vec::from_iter(
            curable
                .iter()
                .skip(1)
                .take(MOST_NEXT)
                .map(|(_, (causes, outcome))| format!("{causes} ({})", outcome.signed())),
        );
        let next = (!next.is_empty()).then(|| {
            format!("Next in size is the gain from eliminating {}.", next.join(", and then "))
        });
        let independent = top.independent.and_then(|other| {
            leading_outcome(
                assumptions,
                [other.scenario.gain_over(other.gain), other.scenario],
                other.cohort,
            )
        });
        let rests = match independent {
            Some(outcome) => format!(
                "This {}; with independent causes the gain from {causes} would be {}.",
                tau::assumed(assumptions),
                outcome.signed()
            ),
            None => format!("This {}.", tau::assumed(assumptions)),
        };
        let saved = top.saved_ratio.filter(|_| !assumptions.dependence.is_independence());
        let telling = Vec::from_iter(
            ranked.iter().map(|(_, named)| named.clone()).filter(|(_, outcome)| !outcome.is_nil()),
        );

        Finding::new(
            &format!("Without {causes}, {} {}", main.subject, main.moves()),
            format!("Of the named causes, eliminating {causes} gains most: {}.", main.clause()),
        )
        .and(next)
        .and(rests)
        .and(saved.map(|ratio| SavedRatio { ratio, from: Some(causes.clone()) }.to_string()))
        .chart(change_bars(&telling), PageId::Rows)
    }
}

/// "be cut by 33.2%".
fn needed(factor: f64) -> String {
    match factor {
        1.0 => "stay as it is".to_owned(),
        ..1.0 => format!("be cut by {}", percent(1.0 - factor)),
        _ => format!("be raised by {}", percent(factor - 1.0)),
    }
}

impl Finds for Target {
    fn finding(&self, assumptions: &Assumptions, outline: &Outline) -> Finding {
        let expectancy = Expectancy::at(self.figure, assumptions, self.cohort.is_some());
        let (subject, unit) = match self.figure {
            Measure::Annuity => {
                (format!("the value of an annuity from age {}", brief(expectancy.age)), "")
            }
            _ => (expectancy.subject(), if self.wanted.abs() == 1.0 { " year" } else { " years" }),
        };
        let goal = format!(
            "{} {subject} by {}{unit}",
            if self.wanted < 0.0 { "lower" } else { "raise" },
            brief(self.wanted.abs())
        );
        let mortality = format!("mortality from {}", cause_in_words(&self.cause));
        let (headline, sentence) = match self.leading.factor {
            Some(factor) => {
                let headline = format!("To {goal}, {mortality} must {}", needed(factor));
                (
                    headline.clone(),
                    format!(
                        "{headline}{}, which is a factor of {}.",
                        along(&self.path),
                        fixed(factor, 4)
                    ),
                )
            }
            None => {
                let headline = format!("No change in {mortality} can {goal}");
                let most = self.leading.most;
                (
                    headline.clone(),
                    format!(
                        "{headline}: the most that it gives is {}, at a factor of {}.",
                        signed(most.gain, 3),
                        brief(most.factor)
                    ),
                )
            }
        };
        let otherwise = |other: &CohortTarget| match other.factor {
            Some(factor) => format!("it would have to {}", needed(factor)),
            None => "no change would be enough".to_owned(),
        };
        let rests = match &self.other_copula {
            Some(other) => tau::with_other(assumptions, other, &otherwise(&other.figures)),
            None => format!("This {}.", tau::assumed(assumptions)),
        };
        Finding::new(&headline, sentence)
            .and(
                what_changes(assumptions)
                    .map(|change| format!("That gain includes what comes when {change}.")),
            )
            .and(rests)
            .and(
                assumptions
                    .saved
                    .as_ref()
                    .filter(|_| !assumptions.dependence.is_independence())
                    .map(ToString::to_string),
            )
            .chart_of(outline, PageId::Rows)
    }
}
