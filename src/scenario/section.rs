//! Groups of settings, and the macro in which each setting is declared once.

use super::setting::AnySetting;

/// A group of settings: a table of the scenario file, and a heading of `--help`.
pub struct Section {
    pub key: &'static str,
    pub heading: &'static str,
    pub settings: &'static [&'static dyn AnySetting],
}

impl Section {
    pub fn find(&self, key: &str) -> Option<&'static dyn AnySetting> {
        self.settings.iter().copied().find(|setting| setting.id().key == key)
    }
}

/// A field's name with dashes in place of its underscores.
pub const fn dashed<const LENGTH: usize>(field: &str) -> [u8; LENGTH] {
    let mut bytes = [0; LENGTH];
    let mut i = 0;
    while i < LENGTH {
        bytes[i] = if field.as_bytes()[i] == b'_' { b'-' } else { field.as_bytes()[i] };
        i += 1;
    }
    bytes
}

/// The key for such a name, without the `r#` that Rust wants before a keyword.
pub const fn key(dashed: &'static [u8]) -> &'static str {
    let bytes = if let [b'r', b'#', rest @ ..] = dashed { rest } else { dashed };
    match str::from_utf8(bytes) {
        Ok(key) => key,
        Err(_) => panic!("a field's name is ASCII"),
    }
}

/// Declares a section as a struct. Each entry is
/// `field as ACCESSOR: Type = default => declaration`, under a comment that is its help. A field
/// with a default also gets a method of its own name, which gives the value in force.
macro_rules! section {
    (
        $name:ident at $place:ident, $heading:literal {
            $(
                $(#[doc = $help:literal])*
                $field:ident as $accessor:ident: $slot:ty $(= $default:expr)? => $declared:expr,
            )+
        }
    ) => {
        #[derive(Debug, Default)]
        pub struct $name {
            $($(#[doc = $help])* pub $field: $slot,)+
        }

        $crate::scenario::section::clone_and_compare!($name { $($field),+ });

        impl $name {
            $(
                pub const $accessor: $crate::scenario::setting::Setting<$slot> = {
                    use $crate::scenario::section::{dashed, key};
                    use $crate::scenario::setting::{About, Setting, SettingId};
                    const DASHED: [u8; stringify!($field).len()] = dashed(stringify!($field));
                    let id = SettingId { section: stringify!($place), key: key(&DASHED) };
                    Setting {
                        about: About::new::<$slot>(id, concat!($($help),*), $declared),
                        slot: |scenario| &scenario.$place.$field,
                        slot_mut: |scenario| &mut scenario.$place.$field,
                        default: section!(@some $(|| $default)?),
                    }
                };

                $(
                    pub fn $field(&self) -> <$slot as $crate::scenario::setting::Slot>::Value {
                        self.$field.clone().unwrap_or_else(|| $default)
                    }
                )?
            )+

            pub const SECTION: $crate::scenario::section::Section =
                $crate::scenario::section::Section {
                    key: stringify!($place),
                    heading: $heading,
                    settings: &[$(&Self::$accessor),+],
                };
        }
    };
    (@some) => { None };
    (@some $value:expr) => { Some($value) };
}
pub(super) use section;

/// `Clone` and `PartialEq` for a struct with many fields. Derived ones are inlined, and so would be
/// compiled again wherever a scenario is copied or compared.
macro_rules! clone_and_compare {
    ($name:ident { $($field:ident),+ }) => {
        impl Clone for $name {
            #[inline(never)]
            fn clone(&self) -> Self {
                Self { $($field: Clone::clone(&self.$field)),+ }
            }
        }

        impl PartialEq for $name {
            #[inline(never)]
            fn eq(&self, other: &Self) -> bool {
                $(self.$field == other.$field)&&+
            }
        }
    };
}
pub(super) use clone_and_compare;
