//! What is said of a setting beyond its type. Its flag, its key, its help and its checks all follow
//! from this.

use crate::engine::numeric::Limits;
use crate::engine::table::MAX_AGE;

/// The range of a number, and how the dashboard steps it.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub limits: Limits,
    pub fine: f64,
    pub coarse: f64,
    /// Said after the range in a refusal.
    pub(super) advice: &'static str,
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

/// Something that can be given in several ways, of which a scenario has at most one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OneOf {
    StrengthOfDependence,
    Discounting,
    ModelledYear,
    EndOfCover,
}

/// What the name of a cause means in a setting, once a cause within it has been split off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WhenSplit {
    /// It could be the whole or what is left, and so it is refused.
    Ambiguous,
    /// What is left of it.
    TheRest,
    /// All of its parts. The analysis that reads the setting makes a shock for each.
    AllParts,
}

#[derive(Clone, Copy)]
pub(super) enum Form {
    /// A flag with a value, which the help calls by this name.
    Flag(&'static str),
    Switch,
    /// It has no flag of its own.
    Argument,
}

#[derive(Clone, Copy)]
pub struct Declaration {
    pub(super) form: Form,
    pub(super) alias: Option<&'static str>,
    /// What the help says of the default, after its value if it has a fixed one.
    pub(super) about_default: &'static str,
    pub(super) says_repeatable: bool,
    /// Whether a file may hold one value in place of a list of one.
    pub(super) is_often_one: bool,
    /// Lists its values, for `--help` to give in place of the sentence.
    pub(super) list_values: Option<fn() -> String>,
    pub one_of: Option<OneOf>,
    pub scale: Option<Scale>,
    pub when_split: WhenSplit,
    /// Whether it says how a file is read, and so matters to `inspect`.
    pub is_for_reading: bool,
}

const fn declare(form: Form) -> Declaration {
    Declaration {
        form,
        alias: None,
        about_default: "",
        says_repeatable: false,
        is_often_one: false,
        list_values: None,
        one_of: None,
        scale: None,
        when_split: WhenSplit::Ambiguous,
        is_for_reading: false,
    }
}

/// A flag with a value, which the help calls `value_name`.
pub const fn takes(value_name: &'static str) -> Declaration {
    declare(Form::Flag(value_name))
}

/// A flag with no value.
pub const fn switch() -> Declaration {
    declare(Form::Switch)
}

/// A setting that the command line gives in some other way than by a flag of its name.
pub const fn argument() -> Declaration {
    declare(Form::Argument)
}

impl Declaration {
    pub const fn also_called(self, alias: &'static str) -> Self {
        Self { alias: Some(alias), ..self }
    }

    /// Describes a default that depends on the data, or adds to the words for a fixed one.
    pub const fn by_default(self, about_default: &'static str) -> Self {
        Self { about_default, ..self }
    }

    /// Has the help say that it can be given several times, as any `Vec` can.
    pub const fn repeatable(self) -> Self {
        Self { says_repeatable: true, ..self }
    }

    /// Has a scenario file hold a list of one as a plain value.
    pub const fn often_one(self) -> Self {
        Self { is_often_one: true, ..self }
    }

    pub const fn listing(self, list_values: fn() -> String) -> Self {
        Self { list_values: Some(list_values), ..self }
    }

    /// Has it exclude every other setting of the same kind.
    pub const fn one_of(self, kind: OneOf) -> Self {
        Self { one_of: Some(kind), ..self }
    }

    pub const fn within(self, scale: Scale) -> Self {
        Self { scale: Some(scale), ..self }
    }

    pub const fn when_split(self, when_split: WhenSplit) -> Self {
        Self { when_split, ..self }
    }

    pub const fn for_reading(self) -> Self {
        Self { is_for_reading: true, ..self }
    }
}
