//! Annuities, and insurance with a benefit for each cause.

use anyhow::Result;
use serde_json::{Map, json};

use crate::engine::copula::Family;
use crate::engine::curve::Curve;
use crate::engine::progress::Progress;
use crate::engine::value::{Life, Timing, Valuation, WithinYear};
use crate::error::refuse;
use crate::names;
use crate::report::{Column, Page, Plot, Report, Series, Style, Table, row};
use crate::scenario::{Payment, PriceSettings, Scenario};
use crate::study::{WhatIf, Workspace};
use crate::text::brief;

/// The terms of the contracts, which apply at any issue age.
struct Terms<'a> {
    settings: &'a PriceSettings,
    delta: f64,
    /// The general benefit, which the pure endowment pays too.
    sum: f64,
    benefits: Vec<f64>,
}

/// The present values at one issue age.
struct Values {
    costs: Vec<f64>,
    /// In the order of [`PRODUCTS`].
    products: [f64; 6],
}

/// Each product's key and name.
const PRODUCTS: [(&str, &str); 6] = [
    ("insurance", "insurance"),
    ("net_premium", "net level premium"),
    ("pure_endowment", "pure endowment"),
    ("annuity_continuous", "annuity, continuous"),
    ("annuity_due", "annuity due"),
    ("annuity_immediate", "annuity immediate"),
];

impl<'a> Terms<'a> {
    fn new(settings: &'a PriceSettings, causes: &[String], delta: f64) -> Result<Self> {
        let given = settings.benefit.iter().map(|own| own.get()).collect::<Result<Vec<_>>>()?;
        let general = given.iter().rfind(|own| own.cause.is_none()).map(|own| own.amount);
        let mut benefits =
            vec![general.unwrap_or(if given.is_empty() { 1.0 } else { 0.0 }); causes.len()];
        for own in given {
            if let Some(name) = &own.cause {
                benefits[names::find("cause", name.as_str(), causes)?] = own.amount;
            }
        }
        Ok(Self { settings, delta, sum: general.unwrap_or(1.0), benefits })
    }

    fn money(&self) -> Style {
        Style::Fixed(if self.benefits.iter().any(|&benefit| benefit >= 100.0) { 2 } else { 5 })
    }

    /// The ages at which cover begins and ends for a life now aged `age`.
    fn cover(&self, curve: &Curve, age: f64) -> Result<(f64, f64)> {
        let limit = f64::from(curve.survival().limit());
        let from = age + self.settings.defer.unwrap_or(0.0);
        let to =
            self.settings.to_age.or(self.settings.term.map(|term| from + term)).unwrap_or(limit);
        if !curve.survival().reaches(age) {
            refuse!(
                "nobody in the table is alive at age {age}: give an issue age with --age, from {} to under {limit}",
                curve.survival().first_age()
            );
        }
        if to.max(from) > limit {
            refuse!(
                "the term runs to age {}, past the table's end at {limit}: shorten it, leave it out for whole life, or raise --limit",
                to.max(from)
            );
        }
        if to <= from {
            refuse!(
                "the term ends at age {to} but begins at {from}: lengthen it, or give a lower issue age with --age"
            );
        }
        Ok((from, to))
    }

    fn values(&self, curve: &Curve, age: f64) -> Result<Values> {
        let (from, to) = self.cover(curve, age)?;
        let per_year = self.settings.per_year.unwrap_or(1);
        let life = Life {
            curve,
            valuation: Valuation { age, delta: self.delta },
            within: self.settings.within_year.unwrap_or_default(),
        };
        let timing = if self.settings.paid == Some(Payment::EndOfPeriod) {
            Timing::Arrears(per_year)
        } else {
            Timing::Continuous
        };
        let costs: Vec<f64> = life
            .insurance(from, to, timing)
            .iter()
            .zip(&self.benefits)
            .map(|(value, benefit)| value * benefit)
            .collect();
        let total: f64 = costs.iter().sum();
        let [continuous, due, immediate] =
            [Timing::Continuous, Timing::Advance(per_year), Timing::Arrears(per_year)]
                .map(|timing| life.annuity(from, to, timing));
        let premium = total / life.annuity(age, to, Timing::Advance(per_year));
        Ok(Values {
            costs,
            products: [
                total,
                premium,
                self.sum * life.pure_endowment(to),
                continuous,
                due,
                immediate,
            ],
        })
    }

    fn state(
        &self,
        report: &mut Report,
        causes: &[String],
        (from, to): (f64, f64),
        for_life: bool,
    ) {
        let per_year = self.settings.per_year.unwrap_or(1);
        let end = if for_life { "for life".to_owned() } else { format!("to {}", brief(to)) };
        let paid = if self.settings.paid == Some(Payment::EndOfPeriod) {
            "at the end of the period"
        } else {
            "at death"
        };
        report.state(
            "contract",
            format!(
                "from age {} {end}; {per_year} payment{} a year; benefits paid {paid}",
                brief(from),
                if per_year == 1 { "" } else { "s" }
            ),
        );
        let each: Vec<String> = causes
            .iter()
            .zip(&self.benefits)
            .map(|(name, benefit)| format!("{name} {benefit}"))
            .collect();
        let alike = self.benefits.iter().all(|&benefit| benefit == self.benefits[0]);
        report.state(
            "benefits",
            if alike {
                format!("{} on death from any cause", self.benefits[0])
            } else {
                each.join(", ")
            },
        );
        let within = self.settings.within_year.unwrap_or_default();
        report.state(
            "in a year",
            if within == WithinYear::Uniform {
                "deaths are uniform"
            } else {
                "deaths follow the table's own smooth curve"
            }
            .to_owned(),
        );
        report.set_all(
            json!({"within_year": within, "per_year": per_year, "from_age": from, "to_age": to}),
        );
    }
}

pub fn answer(workspace: &Workspace, scenario: &Scenario, progress: &Progress) -> Result<Report> {
    let outcome = workspace.what_if(scenario, progress)?;
    let study = &outcome.study;
    let causes = outcome.study.causes();
    let Valuation { age, delta } = study.assumptions.valuation;
    let terms = Terms::new(&scenario.price, causes, delta)?;
    let before = terms.values(&study.net.curve, age)?;
    let after = terms.values(&outcome.curve, age)?;

    let mut report = study.assumptions.report("Annuities and insurance");
    let (from, to) = terms.cover(&outcome.curve, age)?;
    let for_life = to >= f64::from(outcome.curve.survival().limit());
    terms.state(&mut report, causes, (from, to), for_life);
    let extrapolates = study
        .baseline
        .model
        .as_ref()
        .and_then(|model| model.ages)
        .is_some_and(|ages| age < ages.first as f64 || to > ages.last as f64 + 1.0);
    report.warn(if for_life { outcome.warnings.clone() } else { study.warnings() });
    report.warn(
        study
            .baseline
            .model
            .as_ref()
            .and_then(|model| model.ages)
            .filter(|_| extrapolates)
            .map(crate::warning::Caveat::Extrapolation),
    );
    let by_name = |costs: &[f64]| {
        causes.iter().cloned().zip(costs.iter().map(|cost| json!(cost))).collect::<Map<_, _>>()
    };
    report.set_all(json!({"cost": by_name(&after.costs), "total": after.products[0], "baseline_cost": by_name(&before.costs), "baseline_total": before.products[0]}));

    // Annuities share the column, and need more decimals than money.
    let money = Style::Fixed(5);
    let columns = |first: &str| {
        Table::columns([
            (first, Style::Text),
            ("baseline", money),
            ("scenario", money),
            ("change", Style::Percent(2)),
        ])
    };
    let compare =
        |name: &str, before: f64, after: f64| row![name, before, after, after / before - 1.0];
    let product = |(i, (key, name)): (usize, &(&str, &str))| {
        [row![*key], compare(name, before.products[i], after.products[i])].concat()
    };
    let keyed = [Column::new("product", Style::Hidden)].into_iter().chain(columns("name"));
    let remark = "Annuities pay 1 a year. The net premium is a year's, paid in advance from issue to the end of cover."
        .to_owned();
    report.pages.push(
        Page::new("products", "Present values")
            .table(Table::new(keyed, PRODUCTS.iter().enumerate().map(product)))
            .remarks([remark]),
    );
    let costs =
        causes.iter().enumerate().map(|(j, name)| compare(name, before.costs[j], after.costs[j]));
    report.pages.push(
        Page::new("by_cause", "Cost of the insurance by cause")
            .table(Table::new(columns("cause"), costs)),
    );
    report.pages.extend(by_issue_age(workspace, &outcome, &terms, progress)?);
    Ok(report)
}

/// The cost at each issue age. A dependent model with an independent one beside it is set against that.
fn by_issue_age(
    workspace: &Workspace,
    outcome: &WhatIf,
    terms: &Terms<'_>,
    progress: &Progress,
) -> Result<[Page; 2]> {
    let study = &outcome.study;
    let scenario = &outcome.study.assumptions.scenario;
    let data = workspace.dataset(scenario)?;
    let own =
        study.baseline.model.as_ref().filter(|own| own.model.pair.family != Family::Independent);
    let companion = own.and_then(|own| {
        data.models.iter().find(|other| {
            other.model.pair.family == Family::Independent && other.causes == own.causes
        })
    });
    let (first, last) = terms.settings.issue_ages.map_or((20, 90), |span| {
        (span.first, span.last.min(outcome.curve.survival().limit().into()))
    });

    let mut rows = Vec::new();
    let mut lines = [const { Vec::new() }; 3];
    for age in (first..=last).step_by(5).map(|age| age as f64) {
        // Timed shocks start at issue, so each age has its own scenario.
        let curve = |population: Option<&String>| {
            let mut at_issue = scenario.clone();
            at_issue.valuation.age = if study.assumptions.shocks.has_timed() {
                Some(age)
            } else {
                scenario.valuation.age
            };
            if let Some(name) = population {
                (at_issue.data.population, at_issue.dependence) =
                    (Some(crate::data::Populations::new(name)), Default::default());
            }
            if at_issue == *scenario {
                Ok(outcome.curve.clone())
            } else {
                workspace.what_if(&at_issue, progress).map(|outcome| outcome.curve.clone())
            }
        };
        let Ok(before) = terms.values(&study.net.curve, age) else { continue };
        let Ok(after) = terms.values(&*curve(None)?, age) else { continue };
        let independent =
            companion.map(|other| terms.values(&*curve(Some(&other.name))?, age)).transpose()?;
        let against = independent
            .iter()
            .flat_map(|values| [values.products[0], after.products[0] / values.products[0]]);
        let split = independent.iter().flat_map(|values| values.costs.clone());
        rows.push(row![age, before.products[0], after.products[0]; against, [after.products[1], after.products[3]], after.costs.clone(), split]);
        for (line, values) in
            lines.iter_mut().zip([Some(&before), Some(&after), independent.as_ref()])
        {
            line.extend(values.map(|values| (age, values.products[0])));
        }
    }
    let shown = terms.money();
    let mut columns = vec![
        Column::new("age", Style::Significant(4)),
        Column::new("baseline_total", shown).headed("baseline\ncost"),
        Column::new("total", shown).headed("scenario\ncost"),
    ];
    columns.extend(companion.iter().flat_map(|_| {
        [
            Column::new("independent_total", shown).headed("independent\nmodel"),
            Column::new("ratio", Style::Fixed(3)),
        ]
    }));
    columns.extend([
        Column::new("net_premium", shown).headed("net\npremium"),
        Column::new("annuity", Style::Fixed(3)),
    ]);
    columns.extend(Column::each(
        "cost",
        study.causes(),
        if study.causes().len() <= 3 { shown } else { Style::Hidden },
    ));
    columns.extend(
        companion
            .iter()
            .flat_map(|_| Column::each("independent_cost", study.causes(), Style::Hidden)),
    );
    let series = ["baseline", "scenario", "independent model"]
        .into_iter()
        .zip(lines)
        .map(|(name, points)| Series::line(name, points));
    let series =
        series.filter(|series| series.name != "scenario" || !study.assumptions.shocks.is_empty());
    Ok([
        Page::new("by_age", "By issue age").table(Table::new(columns, rows)),
        Page::new("chart", "Cost by issue age").chart(Plot::new(
            "issue age",
            "cost of the insurance",
            series,
        )),
    ])
}
