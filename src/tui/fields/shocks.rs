//! The settings of the Shocks tab: a row for each cause, and one under it for each knot.

use anyhow::Result;

use super::{Edit, Field, Focus, stepped};
use crate::engine::shock::Basis;
use crate::error::refuse;
use crate::scenario::{Scenario, Schedule, ShockSpec, number};
use crate::text::{brief, fixed};
use crate::tui::app::App;

const FACTOR_STEPS: (f64, f64) = (0.05, 0.25);
const ADDITION_STEPS: (f64, f64) = (0.0005, 0.005);
const FACTORS: (f64, f64) = (0.0, 1e6);

const HINT: &str = "A factor (0.5), knots by age (0.8@20,0.2@65), a window (1.5@40-69) or an added probability (+0.001). /force sets the basis and /10y a duration.";

pub fn shocks(app: &App) -> Vec<Field> {
    let scenario = app.scenario();
    let causes = &app.assumptions.causes;
    let mut fields = Vec::new();
    for (j, name) in causes.iter().map(String::as_str).chain([ShockSpec::ALL]).enumerate() {
        let own: Vec<&ShockSpec> =
            scenario.shock.iter().filter(|shock| shock.is_on(name)).collect();
        let mut rows = vec![cause_row(name, &own, scenario.stress.basis.unwrap_or_default())];
        if let [ShockSpec { factor: Some(Schedule::Knots(knots)), .. }] = own[..] {
            rows.extend(knots.iter().map(|&knot| knot_row(name, knot)));
        }
        let add = |name: String| -> Edit {
            Box::new(move |scenario, text| change_knot(scenario, &name, None, text))
        };
        let focus = if j < causes.len() { Focus::Cause(j) } else { Focus::Nothing };
        fields.extend(rows.into_iter().map(|row| Field {
            focus,
            add_knot: Some(add(name.to_owned())),
            ..row
        }));
    }

    let old = scenario.stress.basis.unwrap_or_default();
    let rebase = move |scenario: &mut Scenario| {
        let new = scenario.stress.basis.unwrap_or_default();
        for shock in scenario.shock.iter_mut().filter(|shock| shock.basis == old) {
            shock.basis = new;
        }
    };
    let presets = app.workspace.presets(scenario, &mut Vec::new()).unwrap_or_default();
    let usable =
        presets.iter().filter(|preset| preset.shocks(causes, None, &mut Vec::new()).is_ok());
    fields.extend([
        Field::named(app, ("stress", "basis"), "Basis", Basis::Q).also(rebase),
        Field::setting(app, ("stress", "preset"), "Preset", "none").choosing(
            [String::new()].into_iter().chain(usable.map(|preset| preset.name.clone())).collect(),
        ),
        Field::setting(app, ("stress", "new-cause"), "New cause", "none"),
    ]);
    fields
}

fn cause_row(name: &str, own: &[&ShockSpec], basis: Basis) -> Field {
    let text = if own.is_empty() {
        "1".to_owned()
    } else {
        own.iter().map(|shock| shock.effect(basis)).collect::<Vec<_>>().join("; ")
    };
    let value = match own {
        [] => "1.00".to_owned(),
        [only] if only.is_elimination() => "0.00 eliminated".to_owned(),
        [ShockSpec { factor: Some(Schedule::Knots(_)), .. }] => "by age".to_owned(),
        _ => text.parse().ok().filter(|_| !text.starts_with('+')).map_or(text.clone(), shown),
    };
    let cause = name.to_owned();
    let edit = move |scenario: &mut Scenario, text: &str| {
        let parts = text.split(';').map(str::trim).filter(|part| {
            !part.is_empty()
                && number(part).ok().is_none_or(|factor| factor != 1.0 || part.starts_with('+'))
        });
        let shocks = parts
            .map(|part| ShockSpec::parse(&format!("{cause}={part}"), basis))
            .collect::<Result<Vec<_>>>()?;
        scenario.shock.retain(|shock| !shock.is_on(&cause));
        scenario.shock.extend(shocks);
        Ok(())
    };
    let shocks: Vec<ShockSpec> = if own.is_empty() {
        vec![ShockSpec::scale(name, 1.0, basis)]
    } else {
        own.iter().copied().cloned().collect()
    };
    let step = move |by: i32, coarse: bool| {
        let moved = |shock: &ShockSpec| {
            let factor = shock
                .factor
                .as_ref()
                .map(|own| own.map(|value| stepped(value, by, coarse, FACTOR_STEPS, FACTORS)));
            let add = shock
                .add
                .as_ref()
                .map(|own| own.map(|value| stepped(value, by, coarse, ADDITION_STEPS, (0.0, 1.0))));
            ShockSpec { factor, add, ..shock.clone() }.effect(basis)
        };
        Some(shocks.iter().map(moved).collect::<Vec<_>>().join("; "))
    };
    let clear = if matches!(own, [only] if only.is_elimination()) {
        ("1", "restore")
    } else {
        ("0", "eliminate")
    };
    Field {
        text,
        step: Some(Box::new(step)),
        clear: Some((clear.0.to_owned(), clear.1)),
        ..Field::new(name, value, HINT, edit)
    }
}

/// Two decimals, or as many as the factor has.
fn shown(factor: f64) -> String {
    Some(fixed(factor, 2))
        .filter(|text| text.parse() == Ok(factor))
        .unwrap_or_else(|| brief(factor))
}

fn knot_row(name: &str, (age, factor): (f64, f64)) -> Field {
    let cause = name.to_owned();
    let hint =
        "The factor at this age; between knots it is linear. Type FACTOR@AGE to move the knot.";
    let field =
        Field::new(&format!("  at age {age}"), shown(factor), hint, move |scenario, text| {
            change_knot(scenario, &cause, Some(age), text)
        });
    Field { text: format!("{factor}@{age}"), clear: Some((String::new(), "remove")), ..field }
        .stepping(factor, FACTOR_STEPS, FACTORS)
}

/// Replaces the knot at `old` with `text`, removes it if that is empty, or adds one if there is no `old`.
fn change_knot(scenario: &mut Scenario, cause: &str, old: Option<f64>, text: &str) -> Result<()> {
    let own: Vec<&ShockSpec> = scenario.shock.iter().filter(|shock| shock.is_on(cause)).collect();
    let mut shock = own
        .first()
        .map_or(ShockSpec::scale(cause, 1.0, scenario.stress.basis.unwrap_or_default()), |&only| {
            only.clone()
        });
    let mut knots = match &shock.factor {
        Some(Schedule::Flat(factor)) if own.len() < 2 => vec![(0.0, *factor)],
        Some(Schedule::Knots(knots)) if own.len() < 2 => knots.clone(),
        _ => refuse!(
            "this cause has a window, an addition or several shocks: press Enter and type its knots, such as 0.8@20,0.2@65"
        ),
    };
    let new = match (text.parse::<Schedule>(), old) {
        _ if text.is_empty() => Vec::new(),
        (Ok(Schedule::Knots(new)), _) => new,
        (Ok(Schedule::Flat(factor)), Some(age)) => vec![(age, factor)],
        (Err(error), _) => return Err(error),
        _ => refuse!("'{text}' is not a knot: write FACTOR@AGE, such as 0.5@65"),
    };
    knots.retain(|knot| Some(knot.0) != old && new.iter().all(|own| own.0 != knot.0));
    knots.extend(new);
    knots.sort_by(|a, b| a.0.total_cmp(&b.0));
    shock.factor = Some(if knots.len() < 2 {
        Schedule::Flat(knots.first().map_or(1.0, |knot| knot.1))
    } else {
        Schedule::Knots(knots)
    });
    scenario.replace_shocks(vec![shock]);
    Ok(())
}
