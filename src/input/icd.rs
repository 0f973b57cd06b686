//! ICD codes: sets of them, and their chapters.

use std::sync::LazyLock;

use anyhow::{Result, bail};

use crate::data::OTHER;

/// The chapters by their first code, with eye and ear together. S and T describe the nature of an
/// injury, and stand in for external causes where a source uses them. The United States codes
/// terrorism as U01 to U03, among homicides and suicides.
const ICD_10: [(&str, &str); 22] = [
    ("A00", "infectious"),
    ("C00", "neoplasms"),
    ("D50", "blood"),
    ("E00", "endocrine"),
    ("F00", "mental"),
    ("G00", "nervous"),
    ("H00", "eye_ear"),
    ("I00", "circulatory"),
    ("J00", "respiratory"),
    ("K00", "digestive"),
    ("L00", "skin"),
    ("M00", "musculoskeletal"),
    ("N00", "genitourinary"),
    ("O00", "maternal"),
    ("P00", "perinatal"),
    ("Q00", "congenital"),
    ("R00", "ill_defined"),
    ("S00", "external"),
    ("U00", SPECIAL),
    ("U01", "external"),
    ("U04", SPECIAL),
    ("V00", "external"),
];

/// The same for ICD-9, in which 800 to 999 are the nature of an injury and the E-codes its cause.
const ICD_9: [(&str, &str); 18] = [
    ("000", "infectious"),
    ("140", "neoplasms"),
    ("240", "endocrine"),
    ("280", "blood"),
    ("290", "mental"),
    ("320", "nervous"),
    ("360", "eye_ear"),
    ("390", "circulatory"),
    ("460", "respiratory"),
    ("520", "digestive"),
    ("580", "genitourinary"),
    ("630", "maternal"),
    ("680", "skin"),
    ("710", "musculoskeletal"),
    ("740", "congenital"),
    ("760", "perinatal"),
    ("780", "ill_defined"),
    ("800", "external"),
];

/// The same for ICD-11, by the first character of a code (WHO, ICD-11 for Mortality and Morbidity
/// Statistics). Immune, sleep and sexual disorders go with the chapters that held them in ICD-10.
const ICD_11: [(char, &str); 19] = [
    ('1', "infectious"),
    ('2', "neoplasms"),
    ('3', "blood"),
    ('5', "endocrine"),
    ('6', "mental"),
    ('7', "nervous"),
    ('9', "eye_ear"),
    ('B', "circulatory"),
    ('C', "respiratory"),
    ('D', "digestive"),
    ('E', "skin"),
    ('F', "musculoskeletal"),
    ('G', "genitourinary"),
    ('J', "maternal"),
    ('K', "perinatal"),
    ('L', "congenital"),
    ('M', "ill_defined"),
    ('N', "external"),
    ('R', SPECIAL),
];

const SPECIAL: &str = "special_covid";

/// The codes that hold nearly all of each chapter's deaths, in each revision.
const CORES: [&str; 2] = [
    "A00-A09,A15-B99,C00-C97,D50-D89,E00-E07,E10-E16,E20-E35,E40-E46,E50-E88,F01-F99,G00-G98,\
     H00-H93,I00-I99,J00-J06,J09-J18,J20-J22,J30-J47,J60-J98,K00-K92,L00-L98,M00-M99,N00-N98,\
     O00-O99,P00-P96,Q00-Q99,R00-R99,U07.1,V01-Y89",
    "001-208,240-799,E800-E999",
];

/// ICD-9's codes are numbered after ICD-10's, and its E-codes after the rest.
const ICD_9_START: u32 = 30_000;
const E_CODES_START: u32 = 40_000;
/// ICD-11's come last, with five characters in base 36.
const ICD_11_START: u32 = 50_000;
const END: u32 = ICD_11_START + 36u32.pow(5);

/// Each chapter's name and codes.
static CHAPTERS: LazyLock<Vec<(&str, Codes)>> = LazyLock::new(|| {
    let ten = ICD_10.iter().filter_map(|&(code, name)| Some((span(code)?.0, name)));
    let nine = ICD_9.iter().filter_map(|&(code, name)| Some((span_9(code)?.0, name)));
    let eleven =
        ICD_11.iter().filter_map(|&(first, name)| Some((span_11(&format!("{first}A00"))?.0, name)));
    let starts: Vec<(u32, &str)> = ten.chain(nine).chain(eleven).chain([(END, "")]).collect();
    let mut chapters: Vec<(&str, Codes)> = Vec::new();
    for pair in starts.windows(2) {
        let range = (pair[0].0, pair[1].0 - 1);
        match chapters.iter_mut().find(|chapter| chapter.0 == pair[0].1) {
            Some(chapter) => chapter.1.0.push(range),
            None => chapters.push((pair[0].1, Codes(vec![range]))),
        }
    }
    chapters
});

/// A set of four-character codes, as ranges in rising order that do not touch.
#[derive(Clone, Debug, PartialEq)]
pub struct Codes(Vec<(u32, u32)>);

/// The four-character codes that one code covers: `C34` is `C34.0` to `C34.9`.
fn span(code: &str) -> Option<(u32, u32)> {
    let bytes: Vec<u8> =
        code.trim().trim_start_matches('*').bytes().filter(|&byte| byte != b'.').collect();
    let (letter, digits) = bytes.split_first()?;
    if !letter.is_ascii_alphabetic()
        || !(2..=3).contains(&digits.len())
        || !digits.iter().all(u8::is_ascii_digit)
    {
        return None;
    }
    let number = digits.iter().fold(u32::from(letter.to_ascii_uppercase() - b'A'), |sum, digit| {
        sum * 10 + u32::from(digit - b'0')
    });
    Some(if digits.len() == 2 { (number * 10, number * 10 + 9) } else { (number, number) })
}

/// The same for `162`, `162.9`, `140*` or `E810`.
fn span_9(code: &str) -> Option<(u32, u32)> {
    let code = code.trim().trim_end_matches('*');
    let (start, number) = match code.strip_prefix('E') {
        Some(number) if number.starts_with(['8', '9']) => (E_CODES_START, number),
        _ => (ICD_9_START, code),
    };
    let digits = number.replace('.', "");
    let is_shaped = number.find('.').is_none_or(|point| point == 3);
    let value = digits.parse::<u32>().ok().filter(|_| is_shaped && !digits.starts_with('+'))?;
    match digits.len() {
        3 => Some((start + value * 10, start + value * 10 + 9)),
        4 => Some((start + value, start + value)),
        _ => None,
    }
}

/// The same for `2C25` or `BA41.0`.
fn span_11(code: &str) -> Option<(u32, u32)> {
    let (stem, finer) = code.trim().split_once('.').unwrap_or((code.trim(), ""));
    let [_, b'A'..=b'Z', b'0'..=b'9', _] = stem.as_bytes() else { return None };
    let first = ICD_11_START + 36 * u32::from_str_radix(stem, 36).ok()?;
    match finer.chars().next() {
        None => Some((first, first + 35)),
        Some(digit) => digit.to_digit(36).map(|digit| (first + digit, first + digit)),
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Revision {
    Nine,
    Ten,
    Eleven,
}

impl Revision {
    /// Reads a list such as `C33-34`, `I00-I09, I11`, `E800-E999` or `BA40-BA6Z`.
    pub fn parse(self, text: &str) -> Option<Codes> {
        let named = text.split_once(':').filter(|(name, _)| name.trim().starts_with("ICD"));
        let text = named.map_or(text, |(_, codes)| codes);
        let mut letter = None;
        let mut span_of = |code: &str| match (self, letter) {
            (Self::Nine, _) => span_9(code),
            (Self::Eleven, _) => span_11(code),
            // A code need not repeat the letter of the one before it.
            (Self::Ten, Some(letter))
                if code.trim().starts_with(|c: char| c.is_ascii_digit())
                    && code.trim().split('.').next()?.len() == 2 =>
            {
                span(&format!("{letter}{}", code.trim()))
            }
            (Self::Ten, _) => {
                letter = code.trim().trim_start_matches('*').chars().next();
                span(code)
            }
        };
        let mut ranges = Vec::new();
        for part in text.split([',', '+', ';', '/', '&']).flat_map(|part| part.split(" and ")) {
            let ends = part
                .split_once(['-', '–', '—', '‐', '−'])
                .or(part.split_once(" to "))
                .or(part.split_once(" bis "));
            let (first, last) = ends.unwrap_or((part, part));
            ranges.push(
                Some((span_of(first)?.0, span_of(last)?.1))
                    .filter(|(first, last)| first <= last)?,
            );
        }
        Some(Codes::from_ranges(ranges))
    }

    /// The codes that a label is, begins with, or ends with.
    pub fn of_label(self, label: &str) -> Option<Codes> {
        let label = label.trim();
        let bracketed =
            label.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
        let first = label.split(' ').next().filter(|word| !word.starts_with(char::is_lowercase));
        let last = label
            .rsplit_once(' ')
            .map(|(_, word)| word)
            .filter(|word| word.contains(['-', '–']) && self != Self::Nine);
        [Some(label), bracketed.map(|(_, codes)| codes), first, last]
            .into_iter()
            .flatten()
            .find_map(|place| self.parse(place))
    }
}

impl Codes {
    /// Reads a list of ICD-10.
    pub fn parse(text: &str) -> Option<Self> {
        Revision::Ten.parse(text)
    }

    pub fn parse_9(text: &str) -> Option<Self> {
        Revision::Nine.parse(text)
    }

    pub fn of_label(label: &str) -> Option<Self> {
        Revision::Ten.of_label(label)
    }

    /// Whether codes of ICD-11 are a range or begin with a digit, as no other name does.
    pub fn are_surely_of_icd_11(&self) -> bool {
        self.size() > 36
            || span_11("AA00").is_some_and(|(first_lettered, _)| self.0[0].0 < first_lettered)
    }

    /// Whether these are among the codes that are kept for new diseases.
    pub fn is_special(&self) -> bool {
        self.chapter() == SPECIAL
    }

    /// The nearest of ICD-10's own codes to a national one, such as `C7A` or `C34.90`.
    pub fn near(code: &str) -> Option<Self> {
        let code = code.trim().replace('.', "");
        let is_shaped = (3..=7).contains(&code.len())
            && code.bytes().all(|byte| byte.is_ascii_digit() || byte.is_ascii_uppercase())
            && code.as_bytes()[1].is_ascii_digit();
        let code = is_shaped.then_some(code)?;
        let within_decade = || Self::parse(&format!("{}5.0", &code[..2]));
        code.get(..4).and_then(Self::parse).or(Self::parse(&code[..3])).or_else(within_decade)
    }

    pub fn union<'a>(sets: impl Iterator<Item = &'a Self>) -> Self {
        Self::from_ranges(sets.flat_map(|set| set.0.iter().copied()).collect())
    }

    fn from_ranges(mut ranges: Vec<(u32, u32)>) -> Self {
        ranges.sort_unstable();
        ranges.dedup_by(|next, last| {
            let touches = next.0 <= last.1 + 1;
            last.1 = if touches { last.1.max(next.1) } else { last.1 };
            touches
        });
        Self(ranges)
    }

    pub fn size(&self) -> u32 {
        self.0.iter().map(|(first, last)| last - first + 1).sum()
    }

    fn shared<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (u32, u32)> + 'a {
        let with = |a: &'a (u32, u32)| other.0.iter().map(move |b| (a.0.max(b.0), a.1.min(b.1)));
        self.0.iter().flat_map(with).filter(|(first, last)| first <= last)
    }

    pub fn overlap(&self, other: &Self) -> u32 {
        self.shared(other).map(|(first, last)| last - first + 1).sum()
    }

    pub fn contains(&self, other: &Self) -> bool {
        self.overlap(other) == other.size()
    }

    /// Whether this is more than one three-character code.
    pub fn is_list(&self) -> bool {
        self.0.first().zip(self.0.last()).is_some_and(|(first, last)| first.0 / 10 != last.1 / 10)
    }

    /// Whether all these codes are for the nature of an injury, and not for its cause.
    pub fn are_of_injuries(&self) -> bool {
        [Self::parse("S00-T99"), Self::parse_9("800-999"), Revision::Eleven.parse("NA00-NF2Z")]
            .iter()
            .flatten()
            .any(|injuries| injuries.contains(self))
    }

    /// Whether these leave out no more than a twentieth of a chapter's usual codes.
    pub fn cover(&self, chapter: &str) -> bool {
        let Some((_, codes)) = CHAPTERS.iter().find(|entry| entry.0 == chapter) else {
            return false;
        };
        let injuries = [Self::parse("S00-T98"), Self::parse_9("800-999")];
        let injuries = injuries.into_iter().filter(|_| chapter == "external");
        let cores = [Self::parse(CORES[0]), Self::parse_9(CORES[1])].into_iter().chain(injuries);
        let mut cores = cores.flatten().map(|core| Self(core.shared(codes).collect()));
        cores.any(|core| core.size() > 0 && self.overlap(&core) * 20 >= core.size() * 19)
    }

    /// Whether these are the codes of all causes, U aside.
    pub fn cover_all(&self) -> bool {
        self.is_list()
            && self.size() > 5000
            && CHAPTERS.iter().all(|(chapter, _)| *chapter == SPECIAL || self.cover(chapter))
    }

    /// The chapter that holds nearly all of these codes, or else each that holds any.
    pub fn chapters(&self) -> Vec<&'static str> {
        match self.chapter() {
            OTHER => CHAPTERS
                .iter()
                .filter(|entry| self.overlap(&entry.1) > 0)
                .map(|entry| entry.0)
                .collect(),
            chapter => vec![chapter],
        }
    }

    /// The chapter that holds nearly all of these codes, U aside, or else `other`.
    pub fn chapter(&self) -> &'static str {
        let ordinary = || CHAPTERS.iter().filter(|entry| entry.0 != SPECIAL);
        let size: u32 = ordinary().map(|entry| self.overlap(&entry.1)).sum();
        // U00-U49 is COVID-19, though it holds the three codes of terrorism.
        if size * 2 < self.size() {
            return SPECIAL;
        }
        ordinary()
            .find(|entry| self.overlap(&entry.1) * 20 >= size * 19)
            .map_or(OTHER, |entry| entry.0)
    }
}

/// The user's own groups of codes, which are taken out of their chapters.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Groups(pub Vec<(String, Codes)>);

impl Groups {
    pub fn check(&self) -> Result<()> {
        for (i, (name, codes)) in self.0.iter().enumerate() {
            if let Some((other, _)) = self.0[..i].iter().find(|(_, other)| other.overlap(codes) > 0)
            {
                crate::error::refuse!(
                    "the groups '{other}' and '{name}' share ICD codes: put each code in one \
                     group only"
                );
            }
        }
        Ok(())
    }

    /// The group that holds all of `codes`, if one does. `parts` are listed separately within them.
    pub fn holding(&self, label: &str, codes: &Codes, parts: &[&Codes]) -> Result<Option<&str>> {
        for (name, group) in &self.0 {
            let shared = group.overlap(codes);
            if shared == codes.size() {
                return Ok(Some(name));
            }
            if shared > parts.iter().map(|part| group.overlap(part)).sum() {
                bail!(
                    "the group '{name}' takes only part of '{label}', which the data do not \
                     split: widen the group to all of it, or use data by finer codes"
                );
            }
        }
        Ok(None)
    }

    /// Where the deaths under one code of a list that does not nest belong.
    pub fn destination(&self, label: &str, codes: &Codes) -> Result<String> {
        Ok(self.holding(label, codes, &[])?.unwrap_or_else(|| codes.chapter()).to_owned())
    }
}
