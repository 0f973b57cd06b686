//! One row of settings: a typed value, and the ways of changing it.

use std::fmt::Display;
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

impl Field {
    fn new(label: &str, hint: &str, enter: Parser<Change>) -> Box<Self> {
        Box::new(Self {
            label: label.to_owned(),
            value: String::new(),
            text: String::new(),
            hint: hint.to_owned(),
            enter,
            step: None,
            clear: None,
            add_knot: None,
            focus: Focus::Nothing,
            options: Options::None,
            gauges: String::new(),
        })
    }

    fn show(&mut self, value: &dyn Display) {
        self.value = value.to_string();
    }

    fn hold(&mut self, text: &dyn Display) {
        self.show(text);
        self.text.clone_from(&self.value);
    }

    fn pick_from(&mut self, options: Options) {
        self.options = options;
    }

    /// The same, with something further done to the scenario on every edit.
    pub fn also(self, more: impl Fn(&mut Scenario) + Copy + 'static) -> Self {
        let with_more = move |change: Change| match change {
            Change::Scenario(edit) => {
                Change::checked(move |scenario| edit(scenario).map(|()| more(scenario)))
            }
            Change::Viewing(_) => change,
        };
        let Self { enter, step, clear, .. } = self;
        Self {
            enter: Box::new(move |text| enter(text).map(with_more)),
            step: step
                .map(|step| -> Stepper<Change> { Box::new(move |by| step(by).map(with_more)) }),
            clear: clear.map(|Clear { word, change }| Clear {
                word,
                change: Box::new(move || with_more(change())),
            }),
            ..self
        }
    }
}

impl Options {
    /// Texts to pick one from, each as it would be typed. The empty one is listed as `absent`.
    pub fn of_texts(texts: Vec<String>, absent: &str) -> Self {
        let absent = absent.to_owned();
        let choice = move |text: &String| {
            Choice::new(if text.is_empty() { &absent } else { text }, "", Pick::Text(text.clone()))
        };
        Self::One(Box::new(move || texts.iter().map(&choice).collect()))
    }
}

/// A row that edits a `T`. Only a typed line is ever parsed.
///
/// There are dozens of such types, so whatever does not need one is left to [`Field`].
pub struct Editor<T> {
    field: Box<Field>,
    put: Rc<dyn Fn(T) -> Change>,
}

impl<T: Clone + PartialEq + 'static> Editor<T> {
    pub fn new(
        label: &str,
        hint: &str,
        parse: impl Fn(&str) -> Result<T> + 'static,
        put: impl Fn(T) -> Change + 'static,
    ) -> Self {
        let put: Rc<dyn Fn(T) -> Change> = Rc::new(put);
        let put_parsed = put.clone();
        let enter = Box::new(move |text: &str| Ok(put_parsed(parse(text)?)));
        Self { field: Field::new(label, hint, enter), put }
    }

    /// Sets the value both as shown and as typed.
    pub fn holding(mut self, text: impl Display) -> Self {
        self.field.hold(&text);
        self
    }

    pub fn shown_as(mut self, value: impl Display) -> Self {
        self.field.show(&value);
        self
    }

    pub fn hinting(mut self, hint: &str) -> Self {
        hint.clone_into(&mut self.field.hint);
        self
    }

    /// What to show while nothing is given.
    pub fn or_shown_as(mut self, default: impl Display) -> Self {
        if self.field.text.is_empty() {
            self.field.show(&default);
        }
        self
    }

    pub fn stepping(mut self, step: impl Fn(Step) -> Option<T> + 'static) -> Self {
        let put = self.put.clone();
        self.field.step = Some(Box::new(move |by| Some(put(step(by)?))));
        self
    }

    /// Steps round a list, from `now` if that is in it.
    pub fn choosing(self, now: &T, options: Vec<T>) -> Self {
        let now = options.iter().position(|option| option == now);
        self.stepping(move |step| {
            let next = now.map_or(0, |now| (now as i32 + step.by).rem_euclid(options.len() as i32));
            options.get(next as usize).cloned()
        })
    }

    pub fn picked_from(mut self, options: Options) -> Self {
        self.field.pick_from(options);
        self
    }

    /// Picked from a list of texts, each as it would be typed.
    pub fn listing(self, texts: impl IntoIterator<Item = impl ToString>) -> Self {
        self.picked_from(Options::of_texts(
            texts.into_iter().map(|text| text.to_string()).collect(),
            "",
        ))
    }

    pub fn resetting_to(self, value: T) -> Self {
        self.with_clear(None, value)
    }

    /// Has `x` enter a value, with the footer's word for that.
    pub fn clearing(self, word: &'static str, value: T) -> Self {
        self.with_clear(Some(word), value)
    }

    fn with_clear(mut self, word: Option<&'static str>, value: T) -> Self {
        let put = self.put.clone();
        self.field.clear = Some(Clear { word, change: Box::new(move || put(value.clone())) });
        self
    }

    pub fn field(self) -> Field {
        *self.field
    }
}
