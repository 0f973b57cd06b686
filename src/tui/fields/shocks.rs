//! The settings of the Shocks tab: a row for each cause, and one under it for each knot.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use anyhow::Result;

use super::dependence::{any_family, tau};
use super::editor::{Change, Editor, Field, Focus, Step};
use super::questions::{improvement, interest};
use super::settings::FieldContext;
use crate::engine::numeric::range;
use crate::engine::shock::Knot;
use crate::error::refuse;
use crate::scenario::{
    FACTORS, Name, PresetName, Scale, Scenario, Schedule, ShockSpec, StressSettings,
    ValuationSettings,
};
use crate::sorting;
use crate::text::{brief, fixed};
use crate::tui::viewing::Order;
use crate::typeset::bar;
use crate::warning::Warnings;

const FACTOR_STEPS: Scale = Scale::new(FACTORS.least, FACTORS.most).steps(0.05, 0.25);
const ADDITION_STEPS: Scale = Scale::new(0.0, 1.0).steps(0.0005, 0.005);

/// One cause, or `all`, with the shocks that it has now.
struct Shocked {
    cause: Name,
    shocks: Vec<ShockSpec>,
    known: Arc<[String]>,
}

/// Above the gauges: the share of deaths, and then what eliminating the cause would gain.
pub const GAUGE_HEADINGS: [&str; 2] = ["of deaths     ", "years if gone"];
const BAR_WIDTH: usize = 7;

/// For each cause, its share of deaths with no shock and its gain, as far as they are known.
pub(super) fn measures(context: &FieldContext<'_>) -> Vec<[Option<f64>; 2]> {
    let causes = &context.assumptions.causes;
    let known = context.what_if.filter(|what_if| what_if.study.causes() == causes);
    let shares = known.map(|what_if| what_if.study.net.curve.probabilities(0.0, f64::INFINITY));
    let rows = context.gains.iter().flat_map(|gains| &gains.rows);
    let gains: HashMap<&str, f64> =
        rows.filter_map(|row| Some((row.eliminated[0].as_str(), row.leading_gain()?))).collect();
    let of = |(j, name): (usize, &String)| {
        [shares.as_ref().map(|by_cause| by_cause[j]), gains.get(name.as_str()).copied()]
    };
    causes.iter().enumerate().map(of).collect()
}

pub(super) fn gauges(measures: &[[Option<f64>; 2]]) -> Vec<String> {
    let limits =
        [0, 1].map(|i| range(measures.iter().filter_map(|measure| measure[i]).chain([0.0])));
    let text = |&[share, gain]: &[Option<f64>; 2]| {
        let share = share.map(|share| {
            format!("{:>4}% {} ", fixed(100.0 * share, 1), bar(share, limits[0], BAR_WIDTH))
        });
        let gain =
            gain.map(|gain| format!("{:>5} {}", fixed(gain, 2), bar(gain, limits[1], BAR_WIDTH)));
        share.into_iter().chain(gain).collect()
    };
    measures.iter().map(text).collect()
}

fn in_order(context: &FieldContext<'_>, measures: &[[Option<f64>; 2]]) -> Vec<usize> {
    let causes = &context.assumptions.causes;
    let mut order: Vec<usize> = (0..causes.len()).collect();
    let falling = |i: usize| {
        move |&a: &usize, &b: &usize| {
            measures[b][i].unwrap_or(0.0).total_cmp(&measures[a][i].unwrap_or(0.0))
        }
    };
    match context.viewing.order {
        Order::Data => {}
        Order::Share => sorting::sort_by(&mut order, falling(0)),
        Order::Gain => sorting::sort_by(&mut order, falling(1)),
        Order::Name => sorting::sort_by_key(&mut order, |&j| causes[j].to_lowercase()),
    }
    order
}

/// The copula, the valuation and the shocks together.
pub fn what_if(context: &FieldContext<'_>) -> Vec<Field> {
    let mut fields = vec![any_family(context), tau(context)];
    fields.extend(shocks(context));
    fields.extend([
        improvement(context),
        interest(context),
        context.number(&ValuationSettings::AGE, "Valuation age"),
        title(context),
    ]);
    fields
}

fn title(context: &FieldContext<'_>) -> Field {
    let parse = |text: &str| Ok(Some(text.to_owned()).filter(|text| !text.is_empty()));
    let put = |title: Option<String>| Change::of(move |scenario| scenario.title = title);
    Editor::new("Title", "The title of the reports that e exports.", parse, put)
        .holding(context.scenario.title.as_deref().unwrap_or_default())
        .or_shown_as("the usual")
        .resetting_to(None)
        .field()
}

pub fn shocks(context: &FieldContext<'_>) -> Vec<Field> {
    let scenario = context.scenario;
    let measures = measures(context);
    let mut gauges = gauges(&measures);
    let causes = &context.assumptions.causes;

    let mut fields = Vec::new();
    for j in in_order(context, &measures).into_iter().chain([causes.len()]) {
        let name = causes.get(j).map_or(ShockSpec::ALL, String::as_str);
        let known = context.known_causes.clone();
        let of_cause = scenario.shock.iter().filter(|shock| shock.cause.means(name, &known));
        let shocks = of_cause.cloned().collect();
        let shocked = Rc::new(Shocked { cause: Name::new(name), shocks, known });
        let mut rows = vec![Field {
            gauges: gauges.get_mut(j).map(std::mem::take).unwrap_or_default(),
            ..shocked.row()
        }];
        if let [ShockSpec { factor: Some(Schedule::Knots(knots)), .. }] = &shocked.shocks[..] {
            rows.extend(knots.iter().map(|&knot| shocked.knot_row(knot)));
        }
        for row in rows {
            let shocked = shocked.clone();
            fields.push(Field {
                focus: if j < causes.len() { Focus::Cause(j) } else { Focus::Nothing },
                add_knot: Some(Box::new(move |text| {
                    Ok(shocked.change_knot(None, parse_knots(text, None)?))
                })),
                ..row
            });
        }
    }

    let mut presets =
        context.workspace.presets(scenario, &mut Warnings::default()).unwrap_or_default();
    let makeups = &context.assumptions.origin.makeups;
    presets.retain(|preset| preset.shocks(causes, makeups, None, &mut Warnings::default()).is_ok());
    let presets =
        [None].into_iter().chain(presets.iter().map(|preset| Some(PresetName::new(&preset.name))));
    fields.extend([
        context.named(&StressSettings::BASIS, "Basis").field(),
        context.switch(&StressSettings::FROM_NOW, "From now"),
        context.listed(&StressSettings::PRESET, "Preset", presets, None, "none").field(),
        context.typed(&StressSettings::NEW_CAUSE, "New cause", "none"),
    ]);
    fields
}

/// Two decimals, or as many as the factor has.
fn shown(factor: f64) -> String {
    if (factor * 100.0).round() / 100.0 == factor { fixed(factor, 2) } else { brief(factor) }
}

/// The factor of a shock that is nothing but one factor.
fn plain_factor(shock: &ShockSpec) -> Option<f64> {
    match shock {
        ShockSpec { factor: Some(Schedule::Flat(factor)), basis: None, path, .. }
            if !path.is_given() =>
        {
            Some(*factor)
        }
        _ => None,
    }
}

fn stepped(shock: &ShockSpec, step: Step) -> ShockSpec {
    let moved = |schedule: &Option<Schedule>, scale| {
        schedule.as_ref().map(|schedule| schedule.map(|value| step.from(value, scale)))
    };
    ShockSpec {
        factor: moved(&shock.factor, FACTOR_STEPS),
        add: moved(&shock.add, ADDITION_STEPS),
        ..shock.clone()
    }
}

/// Typed knots. A bare factor belongs to the knot at `age`, if there is one.
fn parse_knots(text: &str, age: Option<f64>) -> Result<Vec<Knot>> {
    if text.is_empty() {
        return Ok(Vec::new());
    }
    match (text.parse()?, age) {
        (Schedule::Knots(knots), _) => Ok(knots),
        (Schedule::Flat(value), Some(age)) => Ok(vec![Knot { age, value }]),
        _ => refuse!("'{text}' is not a knot: write FACTOR@AGE, such as 0.5@65"),
    }
}

impl Shocked {
    /// Puts `shocks` in place of the cause's own. A factor of 1 is no shock.
    fn replace(&self, scenario: &mut Scenario, shocks: Vec<ShockSpec>) {
        scenario.shock.retain(|shock| !shock.cause.means(self.cause.as_str(), &self.known));
        scenario.shock.extend(shocks.into_iter().filter(|shock| plain_factor(shock) != Some(1.0)));
    }

    fn scaled(&self, factor: f64) -> Vec<ShockSpec> {
        vec![ShockSpec::scale(self.cause.clone(), factor)]
    }

    fn row(self: &Rc<Self>) -> Field {
        const HINT: &str = "A factor (0.5), knots by age (0.8@20,0.2@65), a window (1.5@40-69) \
             or an added probability (+0.001). /force sets the basis, and /over15y a path.";
        let now = if self.shocks.is_empty() { self.scaled(1.0) } else { self.shocks.clone() };
        let text = now.iter().map(ShockSpec::effect).collect::<Vec<_>>().join("; ");
        let is_eliminated = matches!(&now[..], [only] if only.is_elimination());
        let value = match &now[..] {
            _ if is_eliminated => "eliminated".to_owned(),
            [ShockSpec { factor: Some(Schedule::Knots(_)), .. }] => "by age".to_owned(),
            [only] => plain_factor(only).map_or(text.clone(), shown),
            _ => text.clone(),
        };
        let cause = self.cause.clone();
        let parse = move |text: &str| {
            let effects = text.split(';').map(str::trim).filter(|effect| !effect.is_empty());
            effects.map(|effect| ShockSpec::parse_effect(cause.clone(), effect)).collect()
        };
        let shocked = self.clone();
        let put = move |shocks| {
            let shocked = shocked.clone();
            Change::of(move |scenario| shocked.replace(scenario, shocks))
        };
        let (word, factor) = if is_eliminated { ("restore", 1.0) } else { ("eliminate", 0.0) };
        Editor::new(self.cause.as_str(), HINT, parse, put)
            .holding(text)
            .shown_as(value)
            .stepping(move |step| Some(now.iter().map(|shock| stepped(shock, step)).collect()))
            .clearing(word, self.scaled(factor))
            .field()
    }

    fn knot_row(self: &Rc<Self>, Knot { age, value }: Knot) -> Field {
        const HINT: &str =
            "The factor at this age; between knots it is linear. Type FACTOR@AGE to move the knot.";
        let shocked = self.clone();
        let parse = move |text: &str| parse_knots(text, Some(age));
        let put = move |knots| shocked.change_knot(Some(age), knots);
        Editor::new(&format!("  at age {age}"), HINT, parse, put)
            .holding(format!("{value}@{age}"))
            .shown_as(shown(value))
            .stepping(move |step| Some(vec![Knot { age, value: step.from(value, FACTOR_STEPS) }]))
            .clearing("remove", Vec::new())
            .field()
    }

    /// Adds the `new` knots, in place of any at the age `old` or at their own ages.
    fn change_knot(self: &Rc<Self>, old: Option<f64>, new: Vec<Knot>) -> Change {
        let shocked = self.clone();
        Change::checked(move |scenario| {
            let now = if shocked.shocks.is_empty() {
                shocked.scaled(1.0)
            } else {
                shocked.shocks.clone()
            };
            let [
                shock @ ShockSpec {
                    factor: Some(factor @ (Schedule::Flat(_) | Schedule::Knots(_))),
                    ..
                },
            ] = &now[..]
            else {
                refuse!(
                    "this cause has a window, an addition or several shocks: press Enter and type \
                     its knots, such as 0.8@20,0.2@65"
                );
            };
            let mut knots = factor.profile().knots;
            knots.retain(|knot| {
                Some(knot.age) != old && new.iter().all(|added| added.age != knot.age)
            });
            knots.extend(new);
            sorting::sort_by(&mut knots, |a, b| a.age.total_cmp(&b.age));
            let factor = match knots[..] {
                [] => Schedule::Flat(1.0),
                [only] => Schedule::Flat(only.value),
                _ => Schedule::Knots(knots),
            };
            shocked.replace(scenario, vec![ShockSpec { factor: Some(factor), ..shock.clone() }]);
            Ok(())
        })
    }
}
