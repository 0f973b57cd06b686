//! Age labels.

use super::vocabulary::{
    AGE_FILLER, OPEN_ENDED, OVER, STANDARDISED, THROUGH, TOTAL, UNDER, UNKNOWN,
};
use super::{Plain, Terms, unaccented};
use crate::engine::table::{Band, MAX_AGE};

/// No age label is longer, in bytes.
const LONGEST: usize = 80;

/// The days in each unit that infants' ages come in.
const SHORT_UNITS: [(Terms, f64); 3] = [
    (Terms("day, days, tag, tage, tagen, jour, jours, dia, dias, dag, dagen"), 1.0),
    (Terms("week, weeks, woche, wochen, semaine, semaines, semana, semanas, weken"), 7.0),
    (Terms("month, months, monat, monate, mois, mes, meses, maand, maanden"), 365.0 / 12.0),
];

/// An age as written. Whether a range includes its upper age depends on its neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Age {
    Start(u32),
    Range(u32, u32),
    Exact(Band),
    /// A part of the first year, from one day of life up to another.
    Days(u32, u32),
    /// All the ages after the last that is given.
    Rest,
    Unknown,
    Total,
    /// A weighted mean over the ages.
    Standardised,
}

const MONTHS: [&[&str]; 12] = [
    &["jan", "ene", "gen"],
    &["feb", "fév"],
    &["mar", "mär", "mrz"],
    &["apr", "avr", "abr"],
    &["may", "mai", "mei", "mag"],
    &["jun"],
    &["jul"],
    &["aug"],
    &["sep", "set"],
    &["oct", "okt", "ott", "out"],
    &["nov"],
    &["dec", "dez"],
];

impl Age {
    pub fn parse(text: &str) -> Option<Self> {
        if let Ok(age) = text.parse::<u32>() {
            return (age <= MAX_AGE).then_some(Self::Start(age));
        }
        if let Some((Ok(from), Ok(to))) =
            text.split_once('-').map(|(from, to)| (from.parse(), to.parse()))
        {
            return (from <= to && to <= MAX_AGE).then_some(Self::Range(from, to));
        }
        // A whole age written as a real number: `5.0`, `5,00` or `5E+00`.
        if let Ok(age) = text.replace(',', ".").parse::<f64>() {
            let is_whole = text.starts_with(|c: char| c.is_ascii_digit()) && age.fract() == 0.0;
            return (is_whole && age <= f64::from(MAX_AGE)).then_some(Self::Start(age as u32));
        }
        if text.len() > LONGEST {
            return None;
        }
        // Without its accent, `älter` would be the word for age.
        let text = unaccented(&text.replace("älter", "mehr"))
            .replace("&lt;", "<")
            .replace("&gt;", ">")
            .replace('’', "'");
        if let Some(age) = Self::in_words(&Plain::new(&text)) {
            return Some(age);
        }
        let text = text
            .strip_prefix('[')
            .and_then(|inner| inner.strip_suffix("inf)").or(inner.strip_suffix("inf]")))
            .map_or(text.clone(), |inner| inner.replace(',', "+"));
        let spelt = [
            ("d'un an", "1"),
            ("de un ano", "1"),
            ("one year", "1"),
            ("einem jahr", "1"),
            (" e mais", "+"),
        ];
        let text = spelt.iter().fold(text, |text, (words, digit)| text.replace(words, digit));
        Self::in_numbers(&text.replace("t/m", "tm").replace("tot en met", "tm"))
    }

    fn in_words(text: &Plain) -> Option<Self> {
        let rest = Terms("grand").removed_from(&AGE_FILLER.removed_from(text));
        match rest.as_str() {
            "early neonatal" => Some(Self::Days(0, 7)),
            "late neonatal" => Some(Self::Days(7, 28)),
            "neonatal" => Some(Self::Days(0, 28)),
            "post neonatal" | "postneonatal" => Some(Self::Days(28, 365)),
            "tot" => Some(Self::Total),
            "" => None,
            _ if TOTAL.removed_from(&rest).is_empty() => Some(Self::Total),
            _ if UNKNOWN.hold(&rest) => Some(Self::Unknown),
            _ if OPEN_ENDED.occur_in(text) => Some(Self::Rest),
            _ if STANDARDISED.removed_from(&rest).is_empty() => Some(Self::Standardised),
            _ => None,
        }
    }

    fn in_numbers(text: &str) -> Option<Self> {
        let (numbers, mut words) = tokens(text);
        let leaves_out_end = text.starts_with('[') && text.ends_with([')', '[']);
        words.retain(|word| !["[", "]", "(", ")", ",", ":", "."].contains(&word.as_str()));
        let unit = SHORT_UNITS.iter().find(|unit| words.iter().any(|word| unit.0.has(word)));
        if let Some((names, _)) = unit {
            words.retain(|word| !names.has(word));
        }
        let only = |terms: Terms| words.iter().all(|word| terms.has(word));
        let is_signed = text.starts_with(['-', '−']);
        let age = match numbers[..] {
            _ if is_signed || text.contains('.') && numbers.len() > 1 => return None,
            [age] if words.is_empty() && !text.starts_with('(') => Self::Start(age),
            // The dash of `1-Jährige`.
            [age] if words == ["-"] && !text.ends_with(['-', '–']) => Self::Start(age),
            [age] if age > 0 && !words.is_empty() && only(UNDER) => {
                Self::Exact(Band::closed(0, age))
            }
            [age] if !words.is_empty() && (only(OVER) || words == ["-"]) => {
                Self::Exact(Band::open(age))
            }
            [from, to] if from < to => {
                let is_under = words.iter().any(|word| UNDER.has(word)) && words.len() <= 3;
                if leaves_out_end || is_under || words == ["tot"] {
                    Self::Exact(Band::closed(from, to))
                } else {
                    (words.len() == 1 && only(THROUGH)).then_some(Self::Range(from, to))?
                }
            }
            [from, to] if from == to && words.len() == 1 && only(THROUGH) => Self::Range(from, to),
            _ => return None,
        };
        match unit {
            Some(&(_, days)) => age.in_units_of(days),
            None => numbers.iter().all(|&number| number <= MAX_AGE).then_some(age),
        }
    }

    /// The age whose numbers count units of so many days, and not years.
    fn in_units_of(self, days: f64) -> Option<Self> {
        let (from, end) = match self {
            Self::Start(from) => (from, from.saturating_add(1)),
            Self::Range(from, to) => (from, to.saturating_add(1)),
            Self::Exact(band) => (band.start, band.end?),
            _ => return None,
        };
        match [from, end].map(|count| (f64::from(count) * days).round() as u32) {
            [0, 365] => Some(Self::Exact(Band::closed(0, 1))),
            [365, 730] => Some(Self::Exact(Band::closed(1, 2))),
            [from, end] => (end <= 366).then_some(Self::Days(from, end)),
        }
    }

    /// The range that a spreadsheet turned into this date: `04-Jan` was `1-4`, and `Oct-14` was
    /// `10-14`.
    pub fn from_date(text: &str) -> Option<Self> {
        let (numbers, words) = tokens(text.strip_suffix(" 00:00:00").unwrap_or(text));
        let names: Vec<&String> =
            words.iter().filter(|word| !["-", "/", "."].contains(&word.as_str())).collect();
        let month = match names[..] {
            [] => None,
            [name] => Some(
                1 + MONTHS
                    .iter()
                    .position(|forms| forms.iter().any(|form| name.starts_with(form)))?
                    as u32,
            ),
            _ => return None,
        };
        let (a, b, year) = match (month, &numbers[..]) {
            (Some(month), &[other]) => (month, other, None),
            (Some(month), &[day, year]) => (month, day, Some(year)),
            (None, &[year, month, day]) if year > 1899 => (month, day, Some(year)),
            (None, &[a, b, year]) => (a, b, Some(year)),
            _ => return None,
        };
        // A band read as a month and a year becomes the first of that month.
        let (low, high) = match (a.min(b), a.max(b), year.map(|year| year % 100)) {
            (1, month @ (5 | 10), Some(year @ (14 | 15 | 19))) => (month, year),
            (low, high, _) => (low, high),
        };
        (low > 0 && low < high && low <= 12 && high <= 99).then_some(Self::Range(low, high))
    }

    /// The first age and the one after the last, where ranges include their upper age.
    pub fn span(self) -> Option<(u32, u32)> {
        match self {
            Self::Start(start) => Some((start, start + 1)),
            Self::Range(from, to) => Some((from, to + 1)),
            Self::Exact(band) => Some((band.start, band.end.unwrap_or(u32::MAX))),
            _ => None,
        }
    }

    pub fn start(self) -> Option<u32> {
        self.span().map(|(start, _)| start)
    }
}

impl std::fmt::Display for Age {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Start(start) => write!(f, "{start}"),
            Self::Range(from, to) => write!(f, "{from}-{to}"),
            Self::Exact(band) => write!(f, "{band}"),
            Self::Days(from, end) => write!(f, "{from}-{} days", end.saturating_sub(1)),
            Self::Rest => f.write_str("open"),
            Self::Standardised => f.write_str("standardised"),
            Self::Unknown => f.write_str("unknown"),
            Self::Total => f.write_str("total"),
        }
    }
}

pub(super) fn has_short_unit(words: &[String]) -> bool {
    SHORT_UNITS.iter().any(|unit| words.iter().any(|word| unit.0.has(word)))
}

/// The whole numbers in a label, and its words and signs in lower case, less the filler.
pub(super) fn tokens(text: &str) -> (Vec<u32>, Vec<String>) {
    let mut numbers = Vec::new();
    let mut words = Vec::new();
    let lower =
        text.to_lowercase().replace(['–', '—', '−', '‑', '‐'], "-").replace(['～', '〜'], "~");
    let mut rest = lower.trim_start_matches("y_").trim_start_matches('\'').trim();
    while let Some(first) = rest.chars().next() {
        let same = |c: char| {
            (c.is_ascii_digit() && first.is_ascii_digit())
                || (c.is_alphabetic() && first.is_alphabetic())
        };
        let (token, after) =
            rest.split_at(rest.find(|c| !same(c)).unwrap_or(rest.len()).max(first.len_utf8()));
        if first.is_ascii_digit() {
            numbers.push(token.parse().unwrap_or(u32::MAX));
        } else if !AGE_FILLER.has(token) {
            words.push(token.to_owned());
        }
        rest = after.trim_start();
    }
    (numbers, words)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_usual_labels() {
        let open = Age::Exact(Band::open(85));
        let under = Age::Exact(Band::closed(0, 1));
        let cases = [
            ("<1", under),
            ("< 1 year", under),
            ("Under 1", under),
            ("Y_LT1", under),
            ("1–4", Age::Range(1, 4)),
            ("5 to 9 years", Age::Range(5, 9)),
            ("85+", open),
            ("85 years and over", open),
            ("≥85", open),
            ("[1,5)", Age::Exact(Band::closed(1, 5))),
            ("7.0", Age::Start(7)),
            ("All ages", Age::Total),
            ("Not Stated", Age::Unknown),
            (" &lt;1 year", under),
            ("unter 1 Jahr", under),
            ("Moins d’un an", under),
            ("Menos de 1 año", under),
            ("jonger dan 1 jaar", under),
            ("1 bis unter 15 Jahre", Age::Exact(Band::closed(1, 15))),
            ("1 tot 5 jaar", Age::Exact(Band::closed(1, 5))),
            ("1 t/m 4 jaar", Age::Range(1, 4)),
            ("De 1 à 4 ans", Age::Range(1, 4)),
            ("De 1 a 4 años", Age::Range(1, 4)),
            ("[1-4]", Age::Range(1, 4)),
            ("Age at time of death, 1 to 4 years", Age::Range(1, 4)),
            ("2-Jährige", Age::Start(2)),
            ("85 Jahre und mehr", open),
            ("85 Jahre und älter", open),
            ("85 ans ou plus", open),
            ("85 y más años", open),
            ("85 jaar of ouder", open),
            ("Y_GE85", open),
            ("Y_OPEN", Age::Rest),
            ("7-27 days", Age::Days(7, 28)),
            ("6-11 months", Age::Days(183, 365)),
            ("12-23 months", Age::Exact(Band::closed(1, 2))),
            ("Todas las edades", Age::Total),
            ("Alter unbekannt", Age::Unknown),
            ("Age-standardized", Age::Standardised),
        ];
        for (text, age) in cases {
            assert_eq!(Age::parse(text), Some(age), "{text}");
        }
        for text in
            ["-5", "2.5", "9-5", "10-40 months", "C34", "(1)", "45295", "Source: 1", "", "04-Jan"]
        {
            assert_eq!(Age::parse(text), None, "{text}");
        }
    }

    #[test]
    fn recovers_bands_from_dates() {
        let cases = [
            ("04-Jan", 1, 4),
            ("01-Apr", 1, 4),
            ("Sep-05", 5, 9),
            ("Oct-14", 10, 14),
            ("2014-10-01", 10, 14),
            ("1/4/2024", 1, 4),
            ("2024-05-09 00:00:00", 5, 9),
            ("14.10.2023", 10, 14),
        ];
        for (text, from, to) in cases {
            assert_eq!(Age::from_date(text), Some(Age::Range(from, to)), "{text}");
        }
    }
}
