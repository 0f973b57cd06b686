//! Matching the names that people type.

use anyhow::Result;
use unicode_normalization::UnicodeNormalization;

use crate::error::refuse;
use crate::sorting;

/// A name with its case, spacing, punctuation and Unicode form folded: `Heart disease` is
/// `heart_disease`.
pub fn fold(name: &str) -> String {
    let mut folded = String::with_capacity(name.len());
    for word in
        normalise(name).split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty())
    {
        if !folded.is_empty() {
            folded.push('_');
        }
        folded.push_str(word);
    }
    folded
}

/// A name with only its case and its Unicode form folded.
pub fn normalise(name: &str) -> String {
    let name = name.trim();
    if name.is_ascii() {
        name.to_ascii_lowercase()
    } else {
        name.nfkc().collect::<String>().to_lowercase()
    }
}

/// The positions of the choices that `name` matches best: as spelt, or else in another case or
/// Unicode form, or else with other punctuation.
fn best_matches(name: &str, choices: &[impl AsRef<str>]) -> Vec<usize> {
    let matching = |matches: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..choices.len()).filter(|&i| matches(choices[i].as_ref())).collect()
    };
    let exact = matching(&|choice| choice == name.trim());
    if !exact.is_empty() {
        return exact;
    }
    let folded = fold(name);
    let loose = matching(&|choice| !folded.is_empty() && fold(choice) == folded);
    if loose.len() <= 1 && !folded.is_empty() {
        return loose;
    }
    let normal = normalise(name);
    let close = matching(&|choice| normalise(choice) == normal);
    if close.is_empty() { loose } else { close }
}

/// The position of `name` among `choices`, whatever its case.
pub fn position(name: &str, choices: &[impl AsRef<str>]) -> Option<usize> {
    best_matches(name, choices).first().copied()
}

/// Like [`position`], refusing an unknown name with the nearest as a hint. `kind` says what it
/// names.
pub fn find(kind: &str, name: &str, choices: &[impl AsRef<str>]) -> Result<usize> {
    let spelling = |i: usize| choices[i].as_ref();
    match best_matches(name, choices)[..] {
        [] => refuse!("unknown {kind} '{name}': {}", suggest(name, choices)),
        [first, second, ..] if spelling(first) != spelling(second) => refuse!(
            "the {kind} '{name}' could be '{}' or '{}': spell it exactly as the data do",
            spelling(first),
            spelling(second)
        ),
        [found, ..] => Ok(found),
    }
}

/// What most people call a chapter of causes, where that is another word.
pub fn everyday_name(cause: &str) -> Option<&'static str> {
    const NAMES: [(&str, &str); 3] =
        [("neoplasm", "cancer"), ("circulatory", "heart"), ("external", "accident")];
    let cause = fold(cause);
    NAMES.into_iter().find(|(formal, _)| cause.starts_with(formal)).map(|(_, everyday)| everyday)
}

/// What to say after an unknown name: the nearest, if any is near, and then the choices.
pub fn suggest(name: &str, choices: &[impl AsRef<str>]) -> String {
    let choices: Vec<&str> = choices.iter().map(AsRef::as_ref).collect();
    let by_other_name = choices
        .iter()
        .copied()
        .find(|choice| everyday_name(choice).is_some_and(|other| fold(name).starts_with(other)));
    let hint = by_other_name
        .or_else(|| nearest(name, &choices))
        .map_or(String::new(), |best| format!("did you mean '{best}'? "));
    format!("{hint}Choose from {}", list(&choices, 24))
}

/// The positions of several names, as [`find`] gives them: in rising order, and each once.
pub fn find_all(
    kind: &str,
    names: &[impl AsRef<str>],
    choices: &[impl AsRef<str>],
) -> Result<Vec<usize>> {
    let found = names.iter().map(|name| find(kind, name.as_ref(), choices));
    Ok(sorting::distinct(found.collect::<Result<_>>()?))
}

/// The choice most like `name`, if any is at all.
pub fn nearest<'a>(name: &str, choices: &[&'a str]) -> Option<&'a str> {
    let folded = fold(name);
    let scored =
        choices.iter().map(|&choice| (strsim::jaro_winkler(&folded, &fold(choice)), choice));
    scored.filter(|pair| pair.0 > 0.7).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// Up to `most` items with commas between, and a count of the rest.
pub fn list(items: &[impl std::fmt::Display], most: usize) -> String {
    let shown = items.iter().take(most).map(ToString::to_string).collect::<Vec<_>>().join(", ");
    if items.len() > most { format!("{shown} and {} more", items.len() - most) } else { shown }
}

/// What the item at a position is called where it has no name: A, B, C and so on.
pub fn letter(position: usize) -> String {
    ('A'..='Z').nth(position).map_or_else(|| (position + 1).to_string(), String::from)
}

/// The items with commas between, and `or` before the last.
pub fn either(items: &[impl std::fmt::Display]) -> String {
    joined_by("or", items)
}

/// The items with commas between, and `and` before the last.
pub fn all(items: &[impl std::fmt::Display]) -> String {
    joined_by("and", items)
}

fn joined_by(conjunction: &str, items: &[impl std::fmt::Display]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => {
            format!("{} {conjunction} {last}", list(first, usize::MAX))
        }
        _ => list(items, 1),
    }
}

/// An enum whose variants have fixed names, the same in flags, files, reports and the dashboard.
macro_rules! named_enum {
    (
        $(#[$meta:meta])*
        pub enum $name:ident ($kind:literal) {
            $($(#[$variant_meta:meta])* $variant:ident = $text:literal $(| $alias:literal)*,)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum $name {
            $($(#[$variant_meta])* $variant,)+
        }

        impl $crate::names::Named for $name {
            const KIND: &'static str = $kind;
            const ALL: &'static [Self] = &[$(Self::$variant,)+];

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)+
                }
            }

            fn lookup(text: &str) -> Option<Self> {
                $(if $crate::names::position(text, &[$text $(, $alias)*]).is_some() {
                    return Some(Self::$variant);
                })+
                None
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad($crate::names::Named::name(*self))
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::Error;

            fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
                <Self as $crate::names::Named>::parse(text).map_err($crate::Error::new)
            }
        }

        impl serde::Serialize for $name {
            fn serialize<S>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error>
            where
                S: serde::Serializer,
            {
                serializer.collect_str(self)
            }
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D>(deserializer: D) -> std::result::Result<Self, D::Error>
            where
                D: serde::Deserializer<'de>,
            {
                let text = String::deserialize(deserializer)?;
                <Self as $crate::names::Named>::parse(&text).map_err(serde::de::Error::custom)
            }
        }
    };
}
pub(crate) use named_enum;

/// What [`named_enum`] provides.
pub trait Named: Copy + PartialEq + Send + Sync + 'static {
    /// What one of these is called in a message.
    const KIND: &'static str;
    const ALL: &'static [Self];

    fn name(self) -> &'static str;

    /// The variant with this name, or one of its other names.
    fn lookup(text: &str) -> Option<Self>;

    fn names() -> Vec<&'static str> {
        Self::ALL.iter().map(|variant| variant.name()).collect()
    }

    fn parse(text: &str) -> Result<Self> {
        Self::lookup(text)
            .map_or_else(|| Ok(Self::ALL[find(Self::KIND, text, &Self::names())?]), Ok)
    }
}
