//! The data that are built into the binary.

/// The built-in panel, whose projection inputs come with it.
pub const SYNTHETIC_PANEL: &str = "synthetic-panel";
pub const SYNTHETIC_PEOPLE: &str = "synthetic-people";

pub const SYNTHETIC_BOOK: &str = "synthetic-book";
pub const SYNTHETIC_CURVE: &str = "synthetic-curve";
pub const ILLUSTRATIVE_SCENARIOS: &str = "illustrative-scenarios";

#[derive(serde::Serialize)]
pub struct BuiltIn {
    pub name: &'static str,
    pub about: &'static str,
    #[serde(skip)]
    pub text: &'static str,
}

pub const ALL: [BuiltIn; 10] = [
    BuiltIn {
        name: "us-females-1990",
        about: "US females 1989-91, 2 causes (NCHS; Kaishev et al.)",
        text: include_str!("../../examples/us-females-1990.csv"),
    },
    BuiltIn {
        name: "us-white-males-1960",
        about: "US white males 1959-61, 2 causes (NCHS; Elandt-Johnson)",
        text: include_str!("../../examples/us-white-males-1960.csv"),
    },
    BuiltIn {
        name: "us-2000",
        about: "US 1999-2001, both sexes, 18 causes (NCHS; Arias et al.)",
        text: include_str!("../../examples/us-2000.csv"),
    },
    BuiltIn {
        name: "us-accidents-1992",
        about: "Laws for US accidents and other deaths in 1992 (Valdez)",
        text: include_str!("../../examples/us-accidents-1992.toml"),
    },
    BuiltIn {
        name: SYNTHETIC_PANEL,
        about: "SYNTHETIC counts: 3 populations, 2000-2019, 5 causes",
        text: include_str!("../../examples/synthetic-panel.csv"),
    },
    BuiltIn {
        name: SYNTHETIC_PEOPLE,
        about: "SYNTHETIC inputs for projecting that panel (--start)",
        text: include_str!("../../examples/synthetic-people.csv"),
    },
    BuiltIn {
        name: SYNTHETIC_BOOK,
        about: "SYNTHETIC annuities and insurances (--policies)",
        text: include_str!("../../examples/synthetic-book.csv"),
    },
    BuiltIn {
        name: SYNTHETIC_CURVE,
        about: "SYNTHETIC spot rates (--curve)",
        text: include_str!("../../examples/synthetic-curve.csv"),
    },
    BuiltIn {
        name: "synthetic-scale",
        about: "SYNTHETIC rates of improvement by age and year (--improve)",
        text: include_str!("../../examples/synthetic-scale.csv"),
    },
    BuiltIn {
        name: ILLUSTRATIVE_SCENARIOS,
        about: "ILLUSTRATIVE low, central and high scenarios (--scenarios)",
        text: include_str!("../../examples/illustrative-scenarios.csv"),
    },
];

/// Those that can be DATA.
pub fn tables() -> &'static [BuiltIn] {
    &ALL[..5]
}

/// A list of the one with this name.
pub fn only(name: &str) -> &'static [BuiltIn] {
    find(name).map(std::slice::from_ref).unwrap_or_default()
}

pub fn find(name: &str) -> Option<&'static BuiltIn> {
    ALL.iter().find(|built_in| built_in.name.eq_ignore_ascii_case(name))
}
