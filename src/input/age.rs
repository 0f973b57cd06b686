//! Age labels, and the bands that a column of them makes.

use anyhow::{Result, bail};

use crate::engine::table::{Band, DEFAULT_LIMIT, MAX_AGE};
use crate::names::fold;
use crate::warning::Repair;

/// An age as written. Whether a range includes its upper age depends on its neighbours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Age {
    Start(u32),
    Range(u32, u32),
    Exact(Band),
    Unknown,
    Total,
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

/// Words that add nothing to an age.
const FILLER: [&str; 16] = [
    "year", "years", "yr", "yrs", "y", "age", "aged", "ages", "old", "of", "from", "and", "or",
    "ans", "jahre", "jahr",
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
        if let Ok(age) = text.replace(',', ".").parse::<f64>()
            && text.starts_with(|c: char| c.is_ascii_digit())
            && age.fract() == 0.0
        {
            return (age <= f64::from(MAX_AGE)).then_some(Self::Start(age as u32));
        }
        match fold(text).as_str() {
            "total" | "totals" | "all" | "all_ages" | "total_all_ages" | "sum" | "grand_total"
            | "tot" => {
                return Some(Self::Total);
            }
            "ns" | "not_stated" | "unknown" | "unk" | "age_unknown" | "unknown_age"
            | "unspecified" => {
                return Some(Self::Unknown);
            }
            _ => {}
        }
        let (numbers, words) = tokens(text);
        let has = |options: &[&str]| words.iter().any(|word| options.contains(&word.as_str()));
        let only = |options: &[&str]| words.iter().all(|word| options.contains(&word.as_str()));
        let under = ["<", "under", "less", "than", "lt", "below"];
        let over = ["+", "plus", "over", "older", "above", "up", "more", "ge", "≥", ">", "=", "p"];
        let age = match numbers[..] {
            _ if numbers.iter().any(|&number| number > MAX_AGE) => return None,
            [age] if words.is_empty() => Self::Start(age),
            [age] if age > 0 && only(&under) => Self::Exact(Band::closed(0, age)),
            [age] if only(&over) || (only(&["-"]) && text.ends_with(['-', '–'])) => {
                Self::Exact(Band::open(age))
            }
            [from, to]
                if from < to
                    && (only(&["[", ",", ")"]) && has(&[")"])
                        || has(&under) && words.len() <= 3) =>
            {
                Self::Exact(Band::closed(from, to))
            }
            [from, to]
                if from <= to
                    && words.len() == 1
                    && only(&["-", "to", "_", "bis", "à", "through"])
                    && !text.starts_with('-') =>
            {
                Self::Range(from, to)
            }
            _ => return None,
        };
        Some(age)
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

    pub fn start(self) -> Option<u32> {
        match self {
            Self::Start(start) | Self::Range(start, _) | Self::Exact(Band { start, .. }) => {
                Some(start)
            }
            Self::Unknown | Self::Total => None,
        }
    }
}

impl std::fmt::Display for Age {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Start(start) => write!(f, "{start}"),
            Self::Range(from, to) => write!(f, "{from}-{to}"),
            Self::Exact(band) => write!(f, "{band}"),
            Self::Unknown => f.write_str("unknown"),
            Self::Total => f.write_str("total"),
        }
    }
}

/// The whole numbers in a label, and its words and signs in lower case, less the filler.
fn tokens(text: &str) -> (Vec<u32>, Vec<String>) {
    let mut numbers = Vec::new();
    let mut words = Vec::new();
    let lower = text.to_lowercase().replace(['–', '—', '−', '‑', '‐'], "-");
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
        } else if !FILLER.contains(&token) {
            words.push(token.to_owned());
        }
        rest = after.trim_start();
    }
    (numbers, words)
}

/// What else is known when ages are turned into bands.
#[derive(Clone, Copy)]
pub struct Context {
    /// The table has survivors, which would show any row that is missing.
    pub has_survivors: bool,
    /// The last row leaves some alive, so it cannot be an open group.
    pub outlived: bool,
    /// The last row says that all die in it, and gives them no longer than a year to do so.
    pub all_die: bool,
}

/// The contiguous bands that labels make, given in order with their line numbers.
pub fn bands(
    labels: &[(Age, u64)],
    context: Context,
    notes: &mut Vec<Repair>,
) -> Result<Vec<Band>> {
    // Among ranges, a bare number is one year of age. Alone, it is where a band starts.
    let labelled =
        labels.iter().any(|(age, _)| matches!(age, Age::Range(from, to) if to > &(from + 1)));
    // Whether ranges leave out their upper age, once one has shown it. `0-1` is written either way.
    let mut exclusive: Option<bool> = None;
    let mut bands: Vec<Band> = Vec::new();
    for (i, &(age, line)) in labels.iter().enumerate() {
        let start = age.start().unwrap_or(0);
        let next = labels.get(i + 1).and_then(|&(next, line)| Some((next.start()?, next, line)));
        let end = match (age, next) {
            (Age::Exact(band), _) => band.end,
            (Age::Range(from, to), Some((next, ..))) => {
                let shown = next == to && (to > from);
                let excludes = if to <= 1 || from == to {
                    shown
                } else {
                    *exclusive.get_or_insert(shown) && shown
                };
                Some(if excludes { to } else { to + 1 })
            }
            (Age::Range(from, to), None) => {
                Some(if exclusive == Some(true) && to > from { to } else { to + 1 })
            }
            (_, Some((next, ..))) => Some(if labelled { start + 1 } else { next }),
            (_, None) => {
                let end = start
                    + bands.last().and_then(|band| band.width()).map_or(1, |width| width as u32);
                if context.outlived || end == DEFAULT_LIMIT || start >= DEFAULT_LIMIT {
                    Some(end)
                } else if context.all_die && end == start + 1 && !bands.is_empty() {
                    notes.push(Repair::LastAgeEnds(start));
                    Some(end)
                } else {
                    notes.push(Repair::LastAgeOpen(start));
                    None
                }
            }
        };
        match (next, end) {
            (Some((next, label, next_line)), Some(end)) if next > end => {
                bail!(
                    "line {next_line}, age {label}: a gap in the ages after {age} (line {line}): \
                     add the row for {}",
                    Band::closed(end, next)
                )
            }
            (Some((next, label, next_line)), _) if next == start || end != Some(next) => {
                bail!(
                    "line {next_line}, age {label}: overlaps age {age} (line {line}): keep one \
                     set of bands that do not overlap"
                )
            }
            _ => bands.push(Band { start, end }),
        }
    }
    if !labelled && !context.has_survivors {
        check_regular(labels, &bands, notes)?;
    }
    Ok(bands)
}

/// Bare starts cannot show a gap, so a band wider than those around it is taken for one.
fn check_regular(labels: &[(Age, u64)], bands: &[Band], notes: &mut Vec<Repair>) -> Result<()> {
    let width = |i: usize| bands.get(i).and_then(|band| band.width());
    if labels[0].0 == Age::Start(0) && width(0) == Some(5.0) {
        notes.push(Repair::FirstRowCoversFiveYears);
    }
    for (i, &(_, line)) in
        labels.iter().enumerate().filter(|(_, label)| matches!(label.0, Age::Start(_)))
    {
        let (band, Some(own)) = (bands[i], width(i)) else { continue };
        let before = i.checked_sub(1).and_then(width);
        let after = width(i + 1);
        if let Some(step) =
            after.filter(|&after| own > after && before.is_none_or(|before| before <= after))
        {
            let missing = band.start
                + if before == Some(1.0) && band.start == 1 && step > 1.0 {
                    4
                } else {
                    step as u32
                };
            let (next, next_line) = labels[i + 1];
            bail!(
                "line {next_line}, age {next}: a gap in the ages after {} (line {line}): add the \
                 row for age {missing}, or label the bands as ranges such as {band} if one \
                 really is wider",
                band.start
            );
        }
        if after.is_none()
            && i > 2
            && before == width(i - 2)
            && before.is_some_and(|before| own > before)
        {
            notes.push(Repair::WideRow { band, line });
        }
    }
    Ok(())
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
        ];
        for (text, age) in cases {
            assert_eq!(Age::parse(text), Some(age), "{text}");
        }
        for text in ["-5", "2.5", "9-5", "1-4 months", "45295", "Source: 1", "", "04-Jan"] {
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
