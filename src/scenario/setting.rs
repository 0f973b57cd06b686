//! The way to each field of a scenario, by its own type or as a setting of any type.

use std::any::Any;
use std::sync::Arc;

use anyhow::Result;

use super::Scenario;
use super::declaration::{Declaration, OneOf};
use super::file_name::FileVisitor;
use super::name::{Name, split_unquoted};
use super::value::Value;
use crate::engine::numeric::Limits;
use crate::error::refuse;
use crate::warning::Flag;

/// What holds a setting: an optional value, a list, or a switch. Its default means "not given".
pub trait Slot: Clone + Default + PartialEq + Send + Sync + 'static {
    type Value: Value;
    const IS_LIST: bool = false;

    fn values(&self) -> &[Self::Value];

    fn values_mut(&mut self) -> &mut [Self::Value];

    /// Adds a value to a list, and otherwise puts it in place of the one that is there.
    fn put(&mut self, value: Self::Value);

    fn holding(value: Option<Self::Value>) -> Self {
        let mut slot = Self::default();
        if let Some(value) = value {
            slot.put(value);
        }
        slot
    }
}

impl<T: Value> Slot for Option<T> {
    type Value = T;

    fn values(&self) -> &[T] {
        self.as_slice()
    }

    fn values_mut(&mut self) -> &mut [T] {
        self.as_mut_slice()
    }

    fn put(&mut self, value: T) {
        *self = Some(value);
    }
}

impl<T: Value> Slot for Vec<T> {
    type Value = T;
    const IS_LIST: bool = true;

    fn values(&self) -> &[T] {
        self
    }

    fn values_mut(&mut self) -> &mut [T] {
        self
    }

    fn put(&mut self, value: T) {
        self.push(value);
    }
}

impl Slot for bool {
    type Value = Self;

    fn values(&self) -> &[Self] {
        if *self { &[true] } else { &[] }
    }

    fn values_mut(&mut self) -> &mut [Self] {
        if *self { std::slice::from_mut(self) } else { &mut [] }
    }

    fn put(&mut self, value: Self) {
        *self = value;
    }
}

/// Tells a setting from all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SettingId {
    pub(super) section: &'static str,
    /// Its key in a scenario file, which is its flag without the dashes.
    pub key: &'static str,
}

/// All that is known of a setting without knowing its type.
pub struct About {
    pub id: SettingId,
    pub declared: Declaration,
    /// One sentence with no full stop, from the setting's comment.
    pub(super) sentence: &'static str,
    pub(super) is_list: bool,
    pub(super) is_comma_listed: bool,
    pub(super) may_begin_with_dash: bool,
}

impl About {
    pub(super) const fn new<S: Slot>(
        id: SettingId,
        sentence: &'static str,
        declared: Declaration,
    ) -> Self {
        Self {
            id,
            declared,
            sentence: sentence.trim_ascii(),
            is_list: S::IS_LIST,
            is_comma_listed: S::Value::IS_COMMA_LISTED,
            may_begin_with_dash: S::Value::MAY_BEGIN_WITH_DASH,
        }
    }

    /// The help for the setting's row in the dashboard.
    pub fn hint(&self) -> String {
        let repeats = if self.declared.says_repeatable { "; put ; between several" } else { "" };
        format!("{}{repeats}.", self.sentence)
    }

    /// The settings that cannot be given beside this one.
    pub(super) fn alternatives(&self) -> Vec<&'static dyn AnySetting> {
        let mut others = self.declared.one_of.map(OneOf::settings).unwrap_or_default();
        others.retain(|other| other.id() != self.id);
        others
    }

    fn clear_alternatives(&self, scenario: &mut Scenario) {
        for other in self.alternatives() {
            other.clear(scenario);
        }
    }

    /// The text of each value in a typed line, which has semicolons between them.
    pub(super) fn pieces<'a>(&self, line: &'a str) -> Result<Vec<&'a str>> {
        let mut pieces = Vec::new();
        for piece in split_unquoted(line, ';') {
            let piece = piece.trim();
            if piece.is_empty() {
                continue;
            }
            if self.is_comma_listed {
                pieces.extend(piece.split(','));
            } else {
                pieces.push(piece);
            }
        }
        if pieces.len() > 1 && !self.is_list {
            refuse!("this setting takes one value, not {}", pieces.len());
        }
        Ok(pieces)
    }
}

impl OneOf {
    pub fn settings(self) -> Vec<&'static dyn AnySetting> {
        Scenario::settings_where(&|declared| declared.one_of == Some(self))
    }
}

/// The way to one field of a scenario.
pub struct Setting<S: Slot> {
    pub about: About,
    pub(super) slot: fn(&Scenario) -> &S,
    pub(super) slot_mut: fn(&mut Scenario) -> &mut S,
    /// What holds while the setting is not given, where that does not depend on the data.
    pub default: Option<fn() -> S::Value>,
}

impl<S: Slot> Setting<S> {
    pub fn flag(&self) -> Flag {
        Flag(self.about.id.key)
    }

    pub fn get<'a>(&self, scenario: &'a Scenario) -> &'a S {
        (self.slot)(scenario)
    }

    /// Sets it. A value displaces any setting that it is an alternative to.
    pub fn set(&self, scenario: &mut Scenario, slot: S) {
        if !slot.values().is_empty() {
            self.about.clear_alternatives(scenario);
        }
        *(self.slot_mut)(scenario) = slot;
    }

    /// Reads the values as their flag takes them, with semicolons between.
    pub fn parse(&self, line: &str, causes: &[String]) -> Result<S> {
        let mut slot = S::default();
        for piece in self.about.pieces(line)? {
            put_all(&mut slot, &S::Value::from_text(piece)?, causes);
        }
        Ok(slot)
    }
}

/// Puts a value in a slot. In a list, a name with commas may stand for several of `causes`.
fn put_all<S: Slot>(slot: &mut S, value: &S::Value, causes: &[String]) {
    if !S::IS_LIST {
        return slot.put(value.clone());
    }
    for one in value.one_or_list(causes) {
        slot.put(one);
    }
}

/// The value of a flag, of whichever type its setting holds.
pub type Parsed = Arc<dyn Any + Send + Sync>;

/// One value of a setting of any type.
pub trait AnyValue: std::fmt::Display {
    fn number(&self) -> Option<f64>;

    fn stored(&self) -> toml::Value;

    fn causes(&mut self) -> Vec<&mut Name>;

    fn visit_files(&mut self, visit: FileVisitor<'_>);
}

impl<T: Value> AnyValue for T {
    fn number(&self) -> Option<f64> {
        self.as_number()
    }

    fn stored(&self) -> toml::Value {
        self.to_stored()
    }

    fn causes(&mut self) -> Vec<&mut Name> {
        self.causes_mut()
    }

    fn visit_files(&mut self, visit: FileVisitor<'_>) {
        self.for_each_file(visit);
    }
}

/// A setting of any type. Only what needs the type is here, since it is compiled once for each.
pub trait AnySetting: Sync {
    fn about(&self) -> &About;

    fn value<'a>(&self, scenario: &'a Scenario, position: usize) -> Option<&'a dyn AnyValue>;

    fn value_mut<'a>(
        &self,
        scenario: &'a mut Scenario,
        position: usize,
    ) -> Option<&'a mut dyn AnyValue>;

    fn clear(&self, scenario: &mut Scenario);

    /// Copies it, if it is given. A name with commas becomes a list, unless it is one of `causes`.
    fn overlay(&self, from: &Scenario, onto: &mut Scenario, causes: &[String]);

    fn default_in_help(&self) -> Option<String>;

    fn parse_flag(&self, text: &str) -> Result<Parsed>;

    /// Adds what [`Self::parse_flag`] gave.
    fn put_parsed(&self, scenario: &mut Scenario, parsed: &Parsed);

    /// Adds one value of a scenario file.
    fn put_stored(&self, scenario: &mut Scenario, stored: &toml::Value) -> Result<()>;
}

impl<S: Slot> AnySetting for Setting<S> {
    fn about(&self) -> &About {
        &self.about
    }

    fn value<'a>(&self, scenario: &'a Scenario, position: usize) -> Option<&'a dyn AnyValue> {
        Some(self.get(scenario).values().get(position)?)
    }

    fn value_mut<'a>(
        &self,
        scenario: &'a mut Scenario,
        position: usize,
    ) -> Option<&'a mut dyn AnyValue> {
        Some((self.slot_mut)(scenario).values_mut().get_mut(position)?)
    }

    fn clear(&self, scenario: &mut Scenario) {
        *(self.slot_mut)(scenario) = S::default();
    }

    fn overlay(&self, from: &Scenario, onto: &mut Scenario, causes: &[String]) {
        let given = self.get(from).values();
        if given.is_empty() {
            return;
        }
        let mut slot = S::default();
        for value in given {
            put_all(&mut slot, value, causes);
        }
        self.set(onto, slot);
    }

    fn default_in_help(&self) -> Option<String> {
        Some(self.default?().in_help())
    }

    fn parse_flag(&self, text: &str) -> Result<Parsed> {
        Ok(Arc::new(S::Value::parse_flag(text)?))
    }

    fn put_parsed(&self, scenario: &mut Scenario, parsed: &Parsed) {
        if let Some(value) = parsed.downcast_ref::<S::Value>() {
            (self.slot_mut)(scenario).put(value.clone());
        }
    }

    fn put_stored(&self, scenario: &mut Scenario, stored: &toml::Value) -> Result<()> {
        (self.slot_mut)(scenario).put(S::Value::from_stored(stored)?);
        Ok(())
    }
}

impl dyn AnySetting + '_ {
    pub fn id(&self) -> SettingId {
        self.about().id
    }

    pub fn flag(&self) -> Flag {
        Flag(self.id().key)
    }

    pub fn is_given(&self, scenario: &Scenario) -> bool {
        self.value(scenario, 0).is_some()
    }

    pub fn values<'a>(&self, scenario: &'a Scenario) -> Vec<&'a dyn AnyValue> {
        (0..).map_while(|position| self.value(scenario, position)).collect()
    }

    fn for_each_value(&self, scenario: &mut Scenario, visit: &mut dyn FnMut(&mut dyn AnyValue)) {
        let mut position = 0;
        while let Some(value) = self.value_mut(scenario, position) {
            visit(value);
            position += 1;
        }
    }

    /// Visits each name of a cause in it.
    pub fn for_each_cause(&self, scenario: &mut Scenario, visit: &mut dyn FnMut(&mut Name)) {
        self.for_each_value(scenario, &mut |value| {
            for name in value.causes() {
                visit(name);
            }
        });
    }

    /// Visits each name of a file in it.
    pub fn for_each_file(&self, scenario: &mut Scenario, visit: FileVisitor<'_>) {
        self.for_each_value(scenario, &mut |value| value.visit_files(visit));
    }

    /// Refuses a value out of range, or one given beside its alternative.
    pub fn check(&self, scenario: &Scenario) -> Result<()> {
        let about = self.about();
        let key = about.id.key;
        for value in self.values(scenario) {
            if let Some((number, scale)) = value.number().zip(about.declared.scale)
                && !scale.limits.contains(number)
            {
                let Limits { least, most } = scale.limits;
                refuse!(
                    "{key} {number} is out of range: give a value from {least} to {most}{}",
                    scale.advice
                );
            }
            if let Some(other) = about.alternatives().iter().find(|other| other.is_given(scenario))
            {
                refuse!("both {key} and {} are set: keep one", other.id().key);
            }
        }
        Ok(())
    }
}

impl std::fmt::Debug for dyn AnySetting {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.id().fmt(f)
    }
}
