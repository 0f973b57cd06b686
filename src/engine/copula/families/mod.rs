//! The copula families. Each is one file in this folder, and one line in the list below.

use super::definition::Definition;
use crate::names::named_enum;

macro_rules! families {
    ($($(#[$meta:meta])* $file:ident::$variant:ident = $name:literal $(| $alias:literal)*,)+) => {
        $(mod $file;)+

        named_enum! {
            /// A family of copulas.
            #[derive(Default)]
            #[non_exhaustive]
            pub enum Family ("copula") {
                $($(#[$meta])* $variant = $name $(| $alias)*,)+
            }
        }

        impl Family {
            pub(super) fn definition(self) -> &'static Definition {
                match self {
                    $(Self::$variant => &$file::DEFINITION,)+
                }
            }
        }
    };
}

families! {
    /// Causes act separately.
    #[default]
    independent::Independent = "independent" | "independence" | "none",
    /// Normal dependence, which fades in the tails.
    gaussian::Gaussian = "gaussian" | "normal",
    /// Student's t, dependent in both tails.
    student::T = "t" | "student",
    /// Symmetric, with light tails.
    frank::Frank = "frank",
    /// Strongest among the longest lived.
    clayton::Clayton = "clayton",
    /// Strongest among early deaths.
    gumbel::Gumbel = "gumbel",
    /// Like Gumbel, and more one-sided.
    joe::Joe = "joe",
    /// Ali-Mikhail-Haq, for weak dependence only.
    amh::Amh = "amh",
    /// A constant odds ratio, for two causes.
    plackett::Plackett = "plackett",
}
