//! The settings of the Copula tab.

use super::{Field, Focus, Target};
use crate::engine::copula::{DEFAULT_DF, Family, Strength};
use crate::engine::numeric::Limits;
use crate::names::{self, Named};
use crate::scenario::{Scenario, number};
use crate::text::{fixed, significant};
use crate::tui::app::App;

const STEPS: (f64, f64) = (0.01, 0.1);

pub fn copula(app: &App) -> Vec<Field> {
    let dependence = &app.assumptions.dependence;
    let pair = dependence.pair;
    let count = dependence.members.len();
    // Moving the strength off zero needs a family, and the Gaussian is the usual first choice.
    let family = if pair.family == Family::Independent { Family::Gaussian } else { pair.family };
    let strength = |key: &'static str, label: &str, value: f64| {
        let field = Field::setting(app, ("dependence", key), label, "")
            .also(move |scenario| scenario.dependence.copula = Some(family));
        let text = if field.text.is_empty() { significant(value, 4) } else { field.text.clone() };
        let is_round = (value * 100.0 - (value * 100.0).round()).abs() < 1e-6;
        Field {
            value: if value.abs() < 100.0 {
                fixed(value, if is_round { 2 } else { 4 })
            } else {
                significant(value, 5)
            },
            text,
            ..field
        }
    };
    let tau = pair.kendall();
    let rho = pair.spearman();
    let Limits { least, most } = family.tau_range(count);
    let taus = (least, most);
    let theta = if pair.family == Family::Independent { 0.0 } else { pair.parameter };
    let size = family.parameter_step(theta);
    let Limits { least, most } = family.parameter_range();
    let mut fields = vec![
        self::family(
            app,
            "Family",
            &Family::ALL
                .iter()
                .copied()
                .filter(|&family| dependence.with(family, 0.0).is_ok())
                .collect::<Vec<_>>(),
        ),
        strength("tau", "Kendall's tau", tau).stepping(tau, STEPS, taus),
        strength("spearman", "Spearman's rho", rho).stepping(
            rho,
            STEPS,
            (if taus.0 < 0.0 { -0.99 } else { 0.0 }, 0.99),
        ),
        strength("param", "Parameter", theta).stepping(theta, (size, 10.0 * size), (least, most)),
    ];
    if pair.family == Family::T {
        fields.push(Field::number(
            app,
            ("dependence", "df"),
            "Degrees of freedom",
            DEFAULT_DF,
            None,
        ));
    }
    let causes = &app.assumptions.origin.causes;
    for (slot, label) in ["Draw", "Against"].into_iter().enumerate().filter(|_| causes.len() > 2) {
        let name = causes[app.drawn[slot] % causes.len()].clone();
        let field = Field::new(
            label,
            name,
            "The two causes whose curves and joint density are drawn.",
            |_, _| Ok(()),
        );
        fields.push(Field { target: Target::Drawn(slot), ..field }.choosing(causes.clone()));
    }
    fields
}

/// Changing the family keeps tau, or comes as near to it as the family can.
pub fn family(app: &App, label: &str, choices: &[Family]) -> Field {
    let dependence = &app.assumptions.dependence;
    let now = dependence.pair.family;
    let count = dependence.members.len();
    let tau = app.chosen_tau;
    let edit = move |scenario: &mut Scenario, text: &str| {
        let family = Family::parse(text)?;
        let settings = &mut scenario.dependence;
        if family == now {
            return Ok(());
        }
        let Limits { least, most } = family.tau_range(count);
        settings.copula = Some(family);
        settings.set_strength(Strength::Tau(
            ((tau * 1e6).round() / 1e6)
                .clamp((least * 1e4).ceil() / 1e4, (most * 1e4).floor() / 1e4)
                + 0.0,
        ));
        settings.tau = settings.tau.filter(|_| family != Family::Independent);
        settings.df = settings.df.filter(|_| family == Family::T);
        settings.corr.retain(|_| family.is_elliptical());
        Ok(())
    };
    Field::new(label, now.to_string(), now.about(), edit)
        .choosing(choices.iter().map(Family::to_string).collect())
}

/// A row for each pair of causes in a Gaussian or t copula.
pub fn correlations(app: &App) -> Vec<Field> {
    let dependence = &app.assumptions.dependence;
    let causes = &app.assumptions.origin.causes;
    if !dependence.pair.family.is_elliptical() {
        return vec![family(app, "Family", &[Family::Gaussian, Family::T])];
    }
    let members = &dependence.members;
    let field =
        |(i, j): (usize, usize)| {
            let pair = [causes[members[i]].clone(), causes[members[j]].clone()];
            let rho = dependence.between(i, j).parameter;
            let label = pair.join(":");
            let edit = move |scenario: &mut Scenario, text: &str| {
                let is_this = |entry: &String| {
                    entry.rsplit_once('=').is_some_and(|(names, _)| {
                        names.split(':').all(|name| names::position(name, &pair).is_some())
                    })
                };
                scenario.dependence.corr.retain(|entry| !is_this(entry));
                if !text.is_empty() {
                    scenario.dependence.corr.push(format!("{}={}", pair.join(":"), number(text)?));
                }
                Ok(())
            };
            let field = Field::new(
                &label,
                fixed(rho, 3),
                &format!("The correlation of {label}. Pairs left alone take the common strength."),
                edit,
            );
            Field { clear: Some((String::new(), "reset")), focus: Focus::Pair(i, j), ..field }
                .stepping(rho, (0.05, 0.25), (-0.99, 0.99))
        };
    (0..members.len())
        .flat_map(|i| (i + 1..members.len()).map(move |j| (i, j)))
        .map(field)
        .collect()
}

/// A row for each cause, inside the copula or outside it.
pub fn members(app: &App) -> Vec<Field> {
    const STATES: [&str; 2] = ["joined", "independent"];
    let field = |(j, name): (usize, &String)| {
        let own = name.clone();
        let is_outside = !app.assumptions.dependence.members.contains(&j);
        let edit = move |scenario: &mut Scenario, text: &str| {
            let settings = &mut scenario.dependence;
            let is_own = |name: &str| names::position(name, &[&own]).is_some();
            settings.independent.retain(|name| !is_own(name));
            if names::find("state", text, &STATES)? == 1 {
                settings.corr.retain(|entry| !entry.split([':', '=']).any(is_own));
                settings.independent.push(own.clone());
            }
            Ok(())
        };
        let hint =
            "An independent cause stays outside the copula, and its net force is its crude force.";
        let field = Field::new(name, STATES[usize::from(is_outside)].to_owned(), hint, edit);
        Field { clear: Some((STATES[usize::from(!is_outside)].to_owned(), "switch")), ..field }
            .choosing(STATES.map(str::to_owned).into())
    };
    app.assumptions.origin.causes.iter().enumerate().map(field).collect()
}
