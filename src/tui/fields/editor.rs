//! One row of settings: a typed value, and the ways of changing it.

use std::rc::Rc;

use anyhow::Result;

use crate::scenario::{Scale, Scenario};
use crate::tui::choices::{Choice, Pick};
use crate::tui::viewing::Viewing;

type Edit = Box<dyn FnOnce(&mut Scenario) -> Result<()>>;

/// What a key or a typed line does.
pub enum Change {
    Scenario(Edit),
    Viewing(Box<dyn FnOnce(&mut Viewing)>),
}

impl Change {
    pub fn of(edit: impl FnOnce(&mut Scenario) + 'static) -> Self {
        Self::checked(|scenario| {
            edit(scenario);
            Ok(())
        })
    }

    pub fn of_viewing(change: impl FnOnce(&mut Viewing) + 'static) -> Self {
        Self::Viewing(Box::new(change))
    }

    /// A change that may be refused.
    pub fn checked(edit: impl FnOnce(&mut Scenario) -> Result<()> + 'static) -> Self {
        Self::Scenario(Box::new(edit))
    }
}

/// One press of an arrow key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    /// 1 or -1.
    pub by: i32,
    pub is_coarse: bool,
}

impl Step {
    /// A fine step goes to the next multiple of its size, so 0.347 goes up to 0.35. A coarse step
    /// starts from the nearest such multiple, so it goes up to 0.45.
    pub fn from(self, now: f64, scale: Scale) -> f64 {
        // Far below any step, and far above the error of binary fractions.
        const PRECISION: f64 = 1e6;
        let by = f64::from(self.by);
        let position = now / scale.fine + by / PRECISION;
        let next = if self.is_coarse {
            (now / scale.fine).round() * scale.fine + by * scale.coarse
        } else {
            scale.fine * if self.by > 0 { position.ceil() } else { position.floor() }
        };
        scale.limits.rounded_inwards(4).clamp((next * PRECISION).round() / PRECISION) + 0.0
    }
}

/// What a row is about, for the view beside it to show.
#[derive(Clone, Copy, PartialEq)]
pub enum Focus {
    Cause(usize),
    /// Two positions among the copula's members.
    Pair(usize, usize),
    Nothing,
}

type Parser<T> = Box<dyn Fn(&str) -> Result<T>>;

/// Gives `None` at the end of the range.
type Stepper<T> = Box<dyn Fn(Step) -> Option<T>>;

/// What `x` does.
pub struct Clear {
    /// The footer's word, unless it is the usual reset.
    pub word: Option<&'static str>,
    pub change: Box<dyn Fn() -> Change>,
}

type Lister = Box<dyn Fn() -> Vec<Choice>>;

/// What a row's value is picked from. A list is made only when it is wanted.
pub enum Options {
    None,
    One(Lister),
    Set(Lister),
    /// Or one of these.
    File(&'static [crate::input::builtin::BuiltIn]),
}

/// A row as the views and the keys meet it.
pub struct Field {
    pub label: String,
    /// As shown.
    pub value: String,
    /// As it would be typed.
    pub text: String,
    pub hint: String,
    pub enter: Parser<Change>,
    pub step: Option<Stepper<Change>>,
    pub clear: Option<Clear>,
    pub add_knot: Option<Parser<Change>>,
    pub focus: Focus,
    pub options: Options,
    /// Figures and bars that stand after the value.
    pub gauges: String,
}

/// A row that edits a `T`. Only a typed line is ever parsed.
pub struct Editor<T> {
    label: String,
    value: String,
    text: String,
    hint: String,
    parse: Parser<T>,
    put: Rc<dyn Fn(T) -> Change>,
    step: Option<Stepper<T>>,
    clear: Option<(T, Option<&'static str>)>,
    options: Options,
}

impl<T: Clone + PartialEq + 'static> Editor<T> {
    pub fn new(
        label: &str,
        hint: &str,
        parse: impl Fn(&str) -> Result<T> + 'static,
        put: impl Fn(T) -> Change + 'static,
    ) -> Self {
        Self {
            label: label.to_owned(),
            value: String::new(),
            text: String::new(),
            hint: hint.to_owned(),
            parse: Box::new(parse),
            put: Rc::new(put),
            step: None,
            clear: None,
            options: Options::None,
        }
    }

    /// Sets the value both as shown and as typed.
    pub fn holding(self, text: impl ToString) -> Self {
        Self { text: text.to_string(), ..self }.shown_as(text)
    }

    pub fn shown_as(self, value: impl ToString) -> Self {
        Self { value: value.to_string(), ..self }
    }

    /// What to show while nothing is given.
    pub fn or_shown_as(self, default: impl ToString) -> Self {
        if self.text.is_empty() { self.shown_as(default) } else { self }
    }

    pub fn stepping(self, step: impl Fn(Step) -> Option<T> + 'static) -> Self {
        Self { step: Some(Box::new(step)), ..self }
    }

    /// Steps round a list, from `now` if that is in it.
    pub fn choosing(self, now: &T, options: Vec<T>) -> Self {
        let now = options.iter().position(|option| option == now);
        self.stepping(move |step| {
            let next = now.map_or(0, |now| (now as i32 + step.by).rem_euclid(options.len() as i32));
            options.get(next as usize).cloned()
        })
    }

    pub fn picked_from(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Picked from a list of texts, each as it would be typed.
    pub fn listing(self, texts: impl IntoIterator<Item = impl ToString>) -> Self {
        let texts: Vec<String> = texts.into_iter().map(|own| own.to_string()).collect();
        self.picked_from(Options::One(Box::new(move || {
            texts.iter().map(|text| Choice::new(text, "", Pick::Text(text.clone()))).collect()
        })))
    }

    pub fn resetting_to(self, value: T) -> Self {
        Self { clear: Some((value, None)), ..self }
    }

    /// Has `x` enter a value, with the footer's word for that.
    pub fn clearing(self, word: &'static str, value: T) -> Self {
        Self { clear: Some((value, Some(word))), ..self }
    }

    /// The same, with something further done to the scenario on every edit.
    pub fn also(self, more: impl Fn(&mut Scenario) + Copy + 'static) -> Self {
        let put = self.put;
        let both = move |value| match put(value) {
            Change::Scenario(edit) => {
                Change::checked(move |scenario| edit(scenario).map(|()| more(scenario)))
            }
            other @ Change::Viewing(_) => other,
        };
        Self { put: Rc::new(both), ..self }
    }

    pub fn field(self) -> Field {
        let Self { label, value, text, hint, parse, put, step, clear, options } = self;
        let step = step.map(|step| -> Stepper<Change> {
            let put = put.clone();
            Box::new(move |by| step(by).map(&*put))
        });
        let clear = clear.map(|(value, word)| {
            let put = put.clone();
            Clear { word, change: Box::new(move || put(value.clone())) }
        });
        let enter = Box::new(move |text: &str| parse(text).map(&*put));
        Field {
            label,
            value,
            text,
            hint,
            enter,
            step,
            clear,
            add_knot: None,
            focus: Focus::Nothing,
            options,
            gauges: String::new(),
        }
    }
}
