//! One declaration for each setting. It gives the flag, the key of the scenario file, the help,
//! and a typed accessor that owns the default, the range and the step.

use std::fmt::{self, Display};

use anyhow::Result;

use super::Scenario;
use super::name::{Name, split_unquoted};
use super::value::Value;
use crate::engine::numeric::Limits;
use crate::engine::table::MAX_AGE;
use crate::error::refuse;

/// The range of a number, and how the dashboard steps it.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub limits: Limits,
    pub fine: f64,
    pub coarse: f64,
    /// Said after the range in a refusal.
    advice: &'static str,
}

impl Scale {
    pub const AGES: Self = Self::new(0.0, MAX_AGE as f64);
    pub const YEARS: Self = Self::new(0.0, 9999.0);

    /// With steps of 1 and 5.
    pub const fn new(least: f64, most: f64) -> Self {
        Self { limits: Limits::new(least, most), fine: 1.0, coarse: 5.0, advice: "" }
    }

    pub const fn steps(self, fine: f64, coarse: f64) -> Self {
        Self { fine, coarse, ..self }
    }

    pub const fn advice(self, advice: &'static str) -> Self {
        Self { advice, ..self }
    }
}

/// What holds a setting: an optional value, a list, or a switch. Its default means "not given".
pub trait Slot: Clone + Default + PartialEq + Send + Sync + 'static {
    type Value: Value;
    const IS_SWITCH: bool = false;

    fn values(&self) -> &[Self::Value];

    fn of(values: Vec<Self::Value>) -> Result<Self>;
}

impl<T: Value> Slot for Option<T> {
    type Value = T;

    fn values(&self) -> &[T] {
        self.as_slice()
    }

    fn of(mut values: Vec<T>) -> Result<Self> {
        if values.len() > 1 {
            refuse!("this setting takes one value, not {}", values.len());
        }
        Ok(values.pop())
    }
}

impl<T: Value> Slot for Vec<T> {
    type Value = T;

    fn values(&self) -> &[T] {
        self
    }

    fn of(values: Vec<T>) -> Result<Self> {
        Ok(values)
    }
}

impl Slot for bool {
    type Value = Self;
    const IS_SWITCH: bool = true;

    fn values(&self) -> &[Self] {
        if *self { &[true] } else { &[] }
    }

    fn of(values: Vec<Self>) -> Result<Self> {
        Ok(values.contains(&true))
    }
}

/// Tells a setting from all others. It shows as its flag does, without the dashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SettingId {
    pub(super) section: &'static str,
    pub(super) field: &'static str,
}

impl Display for SettingId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.field.trim_start_matches("r#").replace('_', "-"))
    }
}

/// The way to one field of a scenario.
pub struct Setting<S: Slot> {
    pub(super) id: SettingId,
    pub(super) help: &'static str,
    pub(super) slot: fn(&Scenario) -> &S,
    pub(super) slot_mut: fn(&mut Scenario) -> &mut S,
    /// What holds while the setting is not given, where that does not depend on the data.
    pub default: Option<fn() -> S::Value>,
    pub scale: Option<Scale>,
}

impl<S: Slot> Setting<S> {
    pub fn get<'a>(&self, scenario: &'a Scenario) -> &'a S {
        (self.slot)(scenario)
    }

    /// Sets it. A value displaces any setting that it is an alternative to.
    pub fn set(&self, scenario: &mut Scenario, slot: S) {
        if !slot.values().is_empty() {
            for other in super::alternatives(self.id) {
                other.clear(scenario);
            }
        }
        *(self.slot_mut)(scenario) = slot;
    }

    /// Reads the values as their flag takes them, with semicolons between.
    pub fn parse(text: &str, causes: &[String]) -> Result<S> {
        let mut values = Vec::new();
        for piece in split_unquoted(text, ';').into_iter().filter(|piece| !piece.trim().is_empty())
        {
            values.extend(S::Value::parse_list(piece.trim())?);
        }
        Ok(settled(&S::of(values)?, causes))
    }

    /// The flag's help, less what applies only to flags.
    pub fn help(&self) -> String {
        let help = self.help.trim().split(" [default").next().unwrap_or_default();
        help.replace("; repeatable", "; put ; between several") + "."
    }
}

/// The slot with each comma list in it settled. One that holds a single value has no lists.
fn settled<S: Slot>(slot: &S, causes: &[String]) -> S {
    let values = slot.values().iter().flat_map(|value| value.settle(causes));
    S::of(values.collect()).unwrap_or_else(|_| slot.clone())
}

/// A setting of any type.
pub trait AnySetting: Sync {
    fn id(&self) -> SettingId;

    fn is_given(&self, scenario: &Scenario) -> bool;

    fn clear(&self, scenario: &mut Scenario);

    /// The flags that give its values.
    fn words(&self, scenario: &Scenario) -> Vec<String>;

    /// The names of causes among its values.
    fn names<'a>(&self, scenario: &'a Scenario) -> Vec<&'a Name>;

    /// Copies it, if it is given, settling any comma lists against `causes`.
    fn overlay(&self, from: &Scenario, onto: &mut Scenario, causes: &[String]);

    /// Refuses a value out of range, or one given beside its alternative.
    fn check(&self, scenario: &Scenario) -> Result<()>;
}

impl<S: Slot> AnySetting for Setting<S> {
    fn id(&self) -> SettingId {
        self.id
    }

    fn is_given(&self, scenario: &Scenario) -> bool {
        !self.get(scenario).values().is_empty()
    }

    fn clear(&self, scenario: &mut Scenario) {
        *(self.slot_mut)(scenario) = S::default();
    }

    fn words(&self, scenario: &Scenario) -> Vec<String> {
        let mut words = Vec::new();
        for value in self.get(scenario).values() {
            if S::IS_SWITCH {
                words.push(format!("--{}", self.id));
            } else {
                words.extend(flag(self.id, value));
            }
        }
        words
    }

    fn names<'a>(&self, scenario: &'a Scenario) -> Vec<&'a Name> {
        self.get(scenario).values().iter().filter_map(Value::as_name).collect()
    }

    fn overlay(&self, from: &Scenario, onto: &mut Scenario, causes: &[String]) {
        if self.is_given(from) {
            self.set(onto, settled(self.get(from), causes));
        }
    }

    fn check(&self, scenario: &Scenario) -> Result<()> {
        let id = self.id;
        for value in self.get(scenario).values() {
            if let Some((number, Scale { limits, advice, .. })) = value.as_number().zip(self.scale)
                && !limits.contains(number)
            {
                let Limits { least, most } = limits;
                refuse!(
                    "{id} {number} is out of range: give a value from {least} to {most}{advice}"
                );
            }
            if let Some(other) = super::alternatives(id).find(|other| other.is_given(scenario)) {
                refuse!("both {id} and {} are set: keep one", other.id());
            }
        }
        Ok(())
    }
}

/// A flag and its value, joined if the value could pass for another flag.
pub fn flag(name: impl Display, value: impl Display) -> Vec<String> {
    match value.to_string() {
        value if value.starts_with('-') => vec![format!("--{name}={value}")],
        value => vec![format!("--{name}"), value],
    }
}

/// A group of settings: a table of the scenario file, and a heading of `--help`.
pub struct Section {
    pub settings: &'static [&'static dyn AnySetting],
    pub(super) add_flags: fn(clap::Command) -> clap::Command,
    pub(super) read_flags: fn(&clap::ArgMatches, &mut Scenario) -> Result<(), clap::Error>,
}

/// Declares a section as a struct, with an accessor for each field. A field with a default also
/// gets a method of its own name, which gives the value in force.
macro_rules! section {
    (
        $name:ident at $place:ident, $heading:literal {
            $(
                $(#[doc = $help:literal])*
                #[arg($($arg:tt)*)]
                $field:ident as $accessor:ident: $slot:ty $(= $default:expr)? $(; $scale:expr)?,
            )+
        }
    ) => {
        #[derive(Clone, Debug, Default, PartialEq, clap::Args, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
        #[command(next_help_heading = $heading)]
        #[group(skip)]
        pub struct $name {
            $($(#[doc = $help])* #[arg($($arg)*)] pub $field: $slot,)+
        }

        impl $name {
            $(
                pub const $accessor: Setting<$slot> = Setting {
                    id: SettingId { section: stringify!($place), field: stringify!($field) },
                    help: concat!($($help),*),
                    slot: |scenario| &scenario.$place.$field,
                    slot_mut: |scenario| &mut scenario.$place.$field,
                    default: section!(@some $(|| $default)?),
                    scale: section!(@some $($scale)?),
                };

                $(
                    pub fn $field(&self) -> <$slot as Slot>::Value {
                        self.$field.values().first().cloned().unwrap_or_else(|| $default)
                    }
                )?
            )+

            pub const SECTION: Section = Section {
                settings: &[$(&Self::$accessor),+],
                add_flags: <Self as clap::Args>::augment_args,
                read_flags: |matches, scenario| {
                    scenario.$place = clap::FromArgMatches::from_arg_matches(matches)?;
                    Ok(())
                },
            };
        }
    };
    (@some) => { None };
    (@some $value:expr) => { Some($value) };
}
pub(super) use section;
