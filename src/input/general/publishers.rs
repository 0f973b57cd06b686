//! What a publisher's files mean without saying so.

use crate::input::ledger::CauseList;
use crate::input::words::{Plain, Terms};

pub struct Publisher {
    pub name: &'static str,
    /// Its files have each of these among their headings and titles.
    signs: &'static [Terms],
    pub list: CauseList,
    pub omits_zeros: bool,
    /// Its users download a selection of causes.
    pub needs_total: bool,
    /// What its rates are out of.
    pub per: Option<f64>,
    /// Letters may follow a figure.
    pub has_flags: bool,
    /// It counts people on 1 January.
    pub has_stocks: bool,
    pub zero: Option<&'static str>,
    /// The mark of a small count that is withheld, and the most that it can be.
    pub withheld: Option<(&'static str, f64)>,
}

pub const ANYONE: Publisher = Publisher {
    name: "a table",
    signs: &[],
    list: CauseList::Unknown,
    omits_zeros: false,
    needs_total: false,
    per: None,
    has_flags: false,
    has_stocks: false,
    zero: None,
    withheld: None,
};

const OF_EUROSTAT: Terms = Terms("eurostat, estat, geo time, dataflow, structure id, freq, resid");
const EUROSTAT: Publisher = Publisher {
    name: "Eurostat",
    signs: &[OF_EUROSTAT, Terms("geo")],
    has_flags: true,
    has_stocks: true,
    ..ANYONE
};

/// The first that fits holds.
const ALL: [Publisher; 9] = [
    Publisher {
        name: "IHME's Global Burden of Disease",
        signs: &[Terms("val"), Terms("metric"), Terms("measure"), Terms("cause")],
        list: CauseList::Gbd,
        omits_zeros: true,
        needs_total: true,
        per: Some(1e5),
        ..ANYONE
    },
    Publisher {
        signs: &[OF_EUROSTAT, Terms("geo"), Terms("icd10, icd 10")],
        list: CauseList::Eurostat,
        omits_zeros: true,
        needs_total: true,
        per: Some(1e5),
        ..EUROSTAT
    },
    EUROSTAT,
    Publisher {
        name: "Destatis",
        signs: &[Terms(
            "genesis, destatis, todesursachenstatistik, bevolkerungsstandes, statistik code, statistics code, statistik der sterbefalle",
        )],
        needs_total: true,
        zero: Some("-"),
        withheld: Some((".", 2.0)),
        ..ANYONE
    },
    Publisher {
        name: "Statistics Canada",
        signs: &[Terms("ref date"), Terms("dguid")],
        needs_total: true,
        ..ANYONE
    },
    Publisher {
        name: "the Office for National Statistics",
        signs: &[Terms("office for national statistics, national life tables")],
        ..ANYONE
    },
    Publisher {
        name: "the Society of Actuaries",
        signs: &[Terms("society of actuaries")],
        ..ANYONE
    },
    Publisher {
        name: "the Human Mortality Database",
        signs: &[Terms("last modified"), Terms("methods protocol, mpv*")],
        ..ANYONE
    },
    ANYONE,
];

pub fn of<'a>(texts: impl Iterator<Item = &'a String>) -> &'static Publisher {
    let texts: Vec<Plain> = texts.take(200).map(|text| Plain::new(text)).collect();
    let fits = |publisher: &&Publisher| {
        publisher.signs.iter().all(|sign| texts.iter().any(|text| sign.occur_in(text)))
    };
    ALL.iter().find(fits).unwrap_or(&ANYONE)
}
