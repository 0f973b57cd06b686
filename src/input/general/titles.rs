//! What the lines above a table, and its sheet's name, say of all its figures.

use std::collections::BTreeSet;

use crate::data::Sex;
use crate::input::words::measure::{Meaning, Measure, Precedence};
use crate::input::words::period::{Cover, Period};
use crate::input::words::vocabulary::*;
use crate::input::words::{Plain, Terms, sex};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Context {
    pub population: Option<String>,
    pub sex: Option<Sex>,
    pub period: Option<Period>,
    /// For figures of which nothing nearer is said.
    pub meaning: Meaning,
    /// The line that says so.
    pub title: String,
    /// What a note above the table says that rates are out of.
    pub noted_per: Option<f64>,
    /// What the people are counted in, where a title names deaths too.
    pub exposure_scale: Option<f64>,
    pub is_by_birth_year: bool,
    pub is_by_cohort: bool,
    pub is_icd_9: bool,
    pub has_person_years: bool,
    /// The words of the titles and the sheet's name that are no sex, number or measure.
    pub others: BTreeSet<String>,
}

/// The value, if all are the same.
pub fn only<T: PartialEq>(mut values: impl Iterator<Item = T>) -> Option<T> {
    let first = values.next()?;
    values.all(|other| other == first).then_some(first)
}

/// The period that holds all the others, as 2015-2019 does the year of its population.
fn widest(periods: &[Period]) -> Option<Period> {
    let holds_all = |period: &&Period| {
        periods.iter().all(|other| period.first <= other.first && other.last <= period.last)
    };
    periods.iter().filter(holds_all).copied().max_by_key(|period| period.cover == Cover::Part)
}

/// Whether a line is about the file, and not about its figures.
pub fn is_aside(line: &str) -> bool {
    line.starts_with(['#', '©', '*']) || OTHER_YEARS.occur_in(&Plain::new(line))
}

/// Whether such a line begins as a note does. A title may only end in a word such as `revised`.
fn is_note(line: &str) -> bool {
    line.starts_with(['#', '©', '*'])
        || Plain::new(line).words().take(2).any(|word| OTHER_YEARS.has(word)) && line.contains(':')
}

/// What a line says that rates are out of.
pub fn rates_per(line: &str) -> Option<f64> {
    let meaning = Meaning::of(&crate::text::clip(line, 300));
    meaning.scale.filter(|_| meaning.measure == Some(Measure::Rate))
}

/// The measures that a title names before it says what they are divided by.
fn meanings(title: &str) -> Vec<Meaning> {
    let words = Plain::new(&title.replace('%', " percent "));
    let subject: Vec<&str> = words.words().take_while(|word| !BY.has(word)).collect();
    let is_told = |part: &Meaning| part.precedence != Precedence::Symbol || part.rest.is_empty();
    let parts =
        subject.split(|word| CONJUNCTIONS.has(word)).map(|part| Meaning::of(&part.join(" ")));
    let mut found: Vec<Meaning> = parts
        .filter(|part| {
            part.measure.is_some_and(|measure| measure != Measure::Value) && is_told(part)
        })
        .collect();
    let whole = Meaning::of(title);
    // Actuaries mean probabilities by this, and demographers central rates.
    if whole.scale.is_none() && Terms("mortality rate*, rates of mortality").occur_in(&words) {
        return Vec::new();
    }
    if let [one] = &mut found[..] {
        // As in `Deaths by age, per 100,000`.
        let is_rate = whole.scale.is_some()
            && whole.measure == Some(Measure::Rate)
            && one.measure == Some(Measure::Deaths);
        one.measure = if is_rate { whole.measure } else { one.measure };
        (one.scale, one.stock) = (whole.scale, whole.stock);
    }
    found.extend((found.is_empty() && whole.scale.is_some()).then_some(whole));
    found
}

/// The population of a title such as `Country, Deaths (period 1x1)`, and the rest up to its date.
fn of_hmd(title: &str) -> Option<(String, String)> {
    let title = title.replace(",,", ",");
    let lower = title.to_ascii_lowercase();
    let kinds = [", deaths", ", exposure", ", population size", ", death rates", ", life tables"];
    let is_theirs = ["x1", "x5", "last modified"].iter().any(|sign| lower.contains(sign));
    let at = kinds.iter().find_map(|kind| lower.find(kind)).filter(|_| is_theirs)?;
    let end = lower.find("last modified").filter(|&end| end > at + 1).unwrap_or(title.len());
    Some((title[..at].to_owned(), title[at + 1..end].to_owned()))
}

/// The words of a line that are no sex, number or measure.
pub fn other_words(line: &str) -> Vec<String> {
    let known = [
        FEMALE,
        MALE,
        BOTH_SEXES,
        TOTAL,
        SEX_FILLER,
        DEATHS,
        EXPOSURE,
        RATE,
        MEASURE_FILLER,
        SHEET_FILLER,
    ];
    let words =
        known.iter().fold(Plain::new(&line.replace(char::is_numeric, " ")), |words, terms| {
            terms.removed_from(&words)
        });
    words.words().filter(|word| word.len() > 1).map(str::to_owned).collect()
}

impl Context {
    /// What one line says.
    fn of_line(line: &str) -> Self {
        let words = Plain::new(line);
        let periods = Vec::from_iter(Period::within(line).into_iter().map(|found| found.0));
        let period = widest(&periods);
        let cover = |period: Period| {
            if Period::is_said_to_be_part(line) { Cover::Part } else { period.cover }
        };
        let is_of_a_cause = Terms("breast, genital*").occur_in(&words);
        Self {
            sex: sex::named_in(&words).filter(|_| !is_of_a_cause),
            period: period.map(|period| Period { cover: cover(period), ..period }),
            is_by_birth_year: BY_BIRTH_YEAR.occur_in(&words),
            ..Self::default()
        }
    }

    /// The sex and the year on a row of its own.
    pub fn of_section(line: &str) -> Self {
        let whole = Period::evident(line);
        let said = if is_aside(line) { Self::default() } else { Self::of_line(line) };
        let sex = sex::Sexes::among([].into_iter()).of(line).filter(|_| line.len() > 1);
        Self { period: whole.or(said.period), sex: said.sex.or(sex), ..said }
    }

    pub fn of(titles: &[String], sheet: Option<&str>) -> Self {
        let hmd = titles.iter().find_map(|title| of_hmd(title));
        let said: Vec<&str> = match &hmd {
            Some((_, rest)) => vec![rest],
            None => titles.iter().map(String::as_str).filter(|line| !is_aside(line)).collect(),
        };
        let lines: Vec<Self> = said.iter().map(|line| Self::of_line(line)).collect();
        let named = sheet.map(Self::of_line).unwrap_or_default();
        let has_unit = |line: &&str| {
            hmd.is_none()
                && is_aside(line)
                && !is_note(line)
                && meanings(line).iter().any(|meaning| meaning.scale.is_some())
        };
        let mut telling: Vec<&str> = said
            .iter()
            .copied()
            .chain(titles.iter().map(String::as_str).filter(has_unit))
            .collect();
        telling.retain(|line| !meanings(line).is_empty());
        if telling.is_empty() {
            telling.extend(sheet);
        }
        let all: Vec<Meaning> = telling.iter().flat_map(|line| meanings(line)).collect();
        let mut meaning = Meaning {
            measure: only(all.iter().filter_map(|meaning| meaning.measure)),
            scale: only(all.iter().filter_map(|meaning| meaning.scale)),
            stock: only(all.iter().filter_map(|meaning| meaning.stock)),
            ..Meaning::default()
        };
        let mut sex = named.sex.or(only(lines.iter().filter_map(|line| line.sex)));
        if let Some((_, rest)) = &hmd {
            let words = Plain::new(rest);
            sex = sex.or(Terms("total").occur_in(&words).then_some(Sex::Total));
            meaning.stock = Terms("population size").occur_in(&words).then_some(Cover::FirstDay);
        }
        let named_in_titles =
            said.iter().flat_map(|line| Period::within(line)).map(|found| found.0);
        let of_lines = lines.iter().filter_map(|line| line.period);
        let in_titles = widest(&Vec::from_iter(named_in_titles.chain(of_lines)));
        Self {
            population: hmd.as_ref().map(|halves| halves.0.clone()),
            sex,
            period: named.period.or(in_titles),
            meaning,
            title: telling.join("; "),
            noted_per: titles.iter().filter(|line| is_note(line)).find_map(|line| rates_per(line)),
            is_by_cohort: said.iter().any(|line| BY_COHORT.occur_in(&Plain::new(line))),
            exposure_scale: all
                .iter()
                .find(|meaning| meaning.measure == Some(Measure::Exposure))
                .and_then(|meaning| meaning.scale),
            is_by_birth_year: lines.iter().any(|line| line.is_by_birth_year),
            has_person_years: said
                .iter()
                .any(|line| Terms("expos*, person years").occur_in(&Plain::new(line))),
            others: said.iter().copied().chain(sheet).flat_map(other_words).collect(),
            is_icd_9: titles.iter().any(|line| ICD_9.occur_in(&Plain::new(line))),
        }
    }
}
