//! The settings that a view lets the user edit. Stepping and typing both come down to text,
//! which goes through the same parser as the flag.

mod dependence;
mod questions;
mod shocks;

use anyhow::Result;

pub use dependence::{copula, correlations, members};
pub use questions::*;
pub use shocks::shocks;

use super::app::App;
use crate::names::{self, Named};
use crate::scenario::{Parameter, Scenario};
use crate::text::brief;

pub type Edit = Box<dyn Fn(&mut Scenario, &str) -> Result<()>>;

/// The text after so many steps, fine or coarse. `None` at the end of the range.
type Step = Box<dyn Fn(i32, bool) -> Option<String>>;

enum Target {
    Scenario(Edit),
    /// One of the causes that the Copula tab draws, which is no part of the scenario.
    Drawn(usize),
}

/// What a row is about, for the view beside it to show.
#[derive(Clone, Copy, PartialEq)]
pub enum Focus {
    Cause(usize),
    /// Two positions among the copula's members.
    Pair(usize, usize),
    Nothing,
}

pub struct Field {
    pub label: String,
    /// As shown.
    pub value: String,
    /// As it would be typed.
    pub text: String,
    hint: Box<dyn Fn() -> String>,
    target: Target,
    pub step: Option<Step>,
    /// The text that `x` enters, and the footer's word for that.
    pub clear: Option<(String, &'static str)>,
    pub add_knot: Option<Edit>,
    pub focus: Focus,
}

impl Field {
    fn new(
        label: &str,
        value: String,
        hint: &str,
        edit: impl Fn(&mut Scenario, &str) -> Result<()> + 'static,
    ) -> Self {
        let hint = hint.to_owned();
        Self {
            label: label.to_owned(),
            text: value.clone(),
            value,
            hint: Box::new(move || hint.clone()),
            target: Target::Scenario(Box::new(edit)),
            step: None,
            clear: None,
            add_knot: None,
            focus: Focus::Nothing,
        }
    }

    /// The setting behind a flag, which shows `default` while it is unset. The values of a
    /// repeatable flag are typed with semicolons between.
    fn setting(
        app: &App,
        (section, key): (&'static str, &'static str),
        label: &str,
        default: &str,
    ) -> Self {
        let text = app.scenario().get(section, key).join("; ");
        let edit = move |scenario: &mut Scenario, text: &str| {
            let values: Vec<String> = text
                .split(';')
                .map(str::trim)
                .filter(|value| !value.is_empty())
                .map(str::to_owned)
                .collect();
            scenario.set(section, key, &values)?;
            scenario.anchor();
            Ok(())
        };
        let field = Self::new(
            label,
            if text.is_empty() { default.to_owned() } else { text.clone() },
            "",
            edit,
        );
        Self {
            text,
            hint: Box::new(move || Scenario::help(section, key)),
            clear: Some((String::new(), "reset")),
            ..field
        }
    }

    /// A numeric setting. While it is unset its steps set out from `start`, which is its value
    /// then unless `default` names another.
    fn number(
        app: &App,
        name: (&'static str, &'static str),
        label: &str,
        start: f64,
        default: Option<&str>,
    ) -> Self {
        let field = Self::setting(app, name, label, default.unwrap_or(&brief(start)));
        let now = field.text.parse().ok().or(default.is_none().then_some(start));
        let Some(parameter) = Parameter::named(name.1) else { return field };
        match now {
            Some(now) => field.stepping(
                now,
                (parameter.step, parameter.coarse),
                (parameter.least, parameter.most),
            ),
            None => Self { step: Some(Box::new(move |_, _| Some(start.to_string()))), ..field },
        }
    }

    /// One of an enum's names.
    fn named<T: Named>(
        app: &App,
        name: (&'static str, &'static str),
        label: &str,
        default: T,
    ) -> Self {
        Self::setting(app, name, label, default.name())
            .choosing(T::names().into_iter().map(str::to_owned).collect())
    }

    /// A flag with no value.
    fn switch(app: &App, (section, key): (&'static str, &'static str), label: &str) -> Self {
        let value =
            if app.scenario().get(section, key).is_empty() { "no" } else { "yes" }.to_owned();
        let edit = move |scenario: &mut Scenario, text: &str| {
            let on = names::find("answer", text, &["no", "yes"])? == 1;
            scenario.set(section, key, on.then(|| "true".to_owned()).as_slice())
        };
        Self::new(label, value, &Scenario::help(section, key), edit)
            .choosing(vec!["no".to_owned(), "yes".to_owned()])
    }

    /// Steps a number within a range.
    fn stepping(self, now: f64, steps: (f64, f64), range: (f64, f64)) -> Self {
        Self {
            step: Some(Box::new(move |by, coarse| {
                Some(stepped(now, by, coarse, steps, range))
                    .filter(|&next| next != now)
                    .map(|next| next.to_string())
            })),
            ..self
        }
    }

    /// Steps round a list of texts.
    fn choosing(self, options: Vec<String>) -> Self {
        let now = options
            .iter()
            .position(|option| *option == self.text)
            .or(options.iter().position(|option| *option == self.value));
        let step = move |by: i32, _| {
            let next =
                now.map_or(0, |now| (now as i32 + by).rem_euclid(options.len() as i32) as usize);
            options.get(next).cloned()
        };
        Self { step: Some(Box::new(step)), ..self }
    }

    /// The same, with something further done to the scenario on every edit.
    fn also(self, more: impl Fn(&mut Scenario) + 'static) -> Self {
        let Target::Scenario(edit) = self.target else { return self };
        Self {
            target: Target::Scenario(Box::new(move |scenario, text| {
                edit(scenario, text).map(|()| more(scenario))
            })),
            ..self
        }
    }

    pub fn hint(&self) -> String {
        (self.hint)()
    }

    /// Enters a text. Returns whether it was accepted so far.
    pub fn apply(&self, app: &mut App, text: &str) -> bool {
        match &self.target {
            Target::Scenario(edit) => app.edit(|scenario| edit(scenario, text)),
            Target::Drawn(slot) => match names::find("cause", text, &app.assumptions.origin.causes)
            {
                Ok(cause) => {
                    app.drawn[*slot] = cause;
                    true
                }
                Err(error) => app.edit(|_| Err(error)),
            },
        }
    }
}

/// A fine step goes to the next multiple of its size, and a coarse one keeps the odd part.
fn stepped(
    now: f64,
    by: i32,
    coarse: bool,
    (fine, large): (f64, f64),
    (least, most): (f64, f64),
) -> f64 {
    let position = now / fine + f64::from(by) * 1e-6;
    let next = if coarse {
        (now / fine).round() * fine + f64::from(by) * large
    } else {
        fine * if by > 0 { position.ceil() } else { position.floor() }
    };
    ((next * 1e6).round() / 1e6)
        .clamp((least * 1e4 - 1e-6).ceil() / 1e4, (most * 1e4 + 1e-6).floor() / 1e4)
        + 0.0
}
