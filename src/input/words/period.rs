//! Years, runs of years and dates.

use super::vocabulary::{DURING, MONTH_NAMES, UNTIL};
use super::{Plain, Terms};

/// A calendar year is among these, and few counts are.
const YEARS: std::ops::Range<i32> = 1600..2300;

const PART_OF_A_YEAR: Terms =
    Terms("partial, to date, ytd, quarter, half, quartal, halbjahr, trimestre, semestre, kwartaal");

/// These add nothing to a year.
const FILLER: Terms =
    Terms("year, years, mid, x, y, p, provisional, final, jj00, jahr, annee, ano, jaar");

/// What figures that are filed under a year cover.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Cover {
    #[default]
    Whole,
    Part,
    /// Written as `2019/20`, which is one financial year or two calendar ones.
    Straddling,
    FirstDay,
    LastDay,
    /// The Human Mortality Database's `1990-` and `1990+`, on either side of a change of territory.
    BeforeChange,
    AfterChange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Period {
    pub first: i32,
    pub last: i32,
    pub cover: Cover,
}

impl std::fmt::Display for Period {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.first == self.last {
            return write!(f, "{}", self.first);
        }
        write!(f, "{}-{}", self.first, self.last)
    }
}

/// The runs of digits in a text.
fn numerals(text: &str) -> Vec<&str> {
    text.split(|c: char| !c.is_ascii_digit()).filter(|run| !run.is_empty()).collect()
}

fn calendar_year(numeral: &str) -> Option<i32> {
    numeral.parse().ok().filter(|year| numeral.len() == 4 && YEARS.contains(year))
}

/// Whether a sentence is of one month, or of a run of fewer than twelve. A month with a day is a date.
fn names_some_months(sentence: &Plain) -> bool {
    let words: Vec<&str> = sentence.words().collect();
    let month = |at: usize| {
        let is_day = |at: usize| words.get(at).is_some_and(|word| word.parse::<u8>().is_ok());
        let month = MONTH_NAMES.iter().position(|names| names.has(words[at]))?;
        (!is_day(at + 1) && !is_day(at.wrapping_sub(1))).then_some((at, month))
    };
    match Vec::from_iter((0..words.len()).filter_map(month))[..] {
        [(at, _)] => at > 0 && DURING.has(words[at - 1]),
        [(_, first), (_, last)] => (last + 1) % 12 != first,
        _ => false,
    }
}

/// The days from one date to another, both included, for each way of reading the two.
pub fn days_between(start: &str, end: &str) -> Vec<f64> {
    let day = |text: &str, [year, month, day]: [usize; 3]| {
        let runs = numerals(text);
        let within = |i: usize, most: f64| {
            runs.get(i)?.parse::<f64>().ok().filter(|number| (1.0..=most).contains(number))
        };
        let years = f64::from(calendar_year(runs.get(year)?)?) + within(month, 12.0)? / 12.0;
        Some(365.25 * years + within(day, 31.0)?)
    };
    let orders = [[0, 1, 2], [2, 0, 1], [2, 1, 0]];
    orders
        .into_iter()
        .filter_map(|order| Some(day(end, order)? - day(start, order)? + 1.0))
        .collect()
}

impl Period {
    fn year(first: i32, cover: Cover) -> Self {
        Self { first, last: first, cover }
    }

    /// A text that is read as this again.
    pub fn label(self) -> String {
        match self.cover {
            Cover::Part => format!("{self} partial"),
            Cover::Straddling => format!("{}/{:02}", self.first, self.last % 100),
            Cover::FirstDay => format!("1 January {self}"),
            Cover::LastDay => format!("31 December {self}"),
            _ => self.to_string(),
        }
    }

    /// Reads a cell that is known to hold a year, which may be counted from 1.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        if let Ok(year) = text.strip_suffix(".0").unwrap_or(text).parse::<u32>() {
            return (year < 10_000).then(|| Self::year(year as i32, Cover::Whole));
        }
        let runs = numerals(text);
        let at = runs.iter().position(|run| calendar_year(run).is_some())?;
        let first = calendar_year(runs[at])?;
        let after = text.split_once(runs[at])?.1;
        let words = Plain::new(text);
        let number = |i: usize| runs[i].parse::<i32>().unwrap_or(0);
        let cover = match (runs.len(), at) {
            _ if PART_OF_A_YEAR.occur_in(&words) => Cover::Part,
            _ if Terms("1 jan*, january 1").occur_in(&words) => Cover::FirstDay,
            _ if Terms("31 dec*, 31 dez*, december 31").occur_in(&words) => Cover::LastDay,
            (1, _) if after == "-" => Cover::BeforeChange,
            (1, _) if after == "+" => Cover::AfterChange,
            (1, _) => Cover::Whole,
            (2, 0) if after.starts_with([',', '.']) => return None,
            (2, 0) if after.starts_with("JJ") || after.trim_start().starts_with(['(', '[']) => {
                Cover::Whole
            }
            (2, 0) => {
                let last = calendar_year(runs[1]).unwrap_or(first - first % 100 + number(1));
                let last = if first % 100 == 99 && number(1) == 0 { first + 1 } else { last };
                let is_run = runs[1].len() == 4 || !after.contains(char::is_alphabetic);
                if is_run && last >= first {
                    let straddles =
                        last == first + 1 && (runs[1].len() == 2 || after.contains('/'));
                    return Some(Self {
                        first,
                        last,
                        cover: if straddles { Cover::Straddling } else { Cover::Whole },
                    });
                }
                // A month, a quarter or a week, as in `2020-03`, `2020Q1` and `2020W05`.
                Cover::Part
            }
            (2, _) if Terms("q*, 1 jul*, july 1, 30 jun*").occur_in(&words) => {
                if words.as_str().starts_with('q') { Cover::Part } else { Cover::Whole }
            }
            (2, _) => return None,
            _ => match if at == 0 { [number(1), number(2)] } else { [number(0), number(1)] } {
                [1, 1] => Cover::FirstDay,
                [12, 31] | [31, 12] => Cover::LastDay,
                _ => Cover::Whole,
            },
        };
        Some(Self::year(first, cover))
    }

    /// Reads a cell that could hold anything.
    pub fn evident(text: &str) -> Option<Self> {
        let period = Self::parse(text).filter(|period| YEARS.contains(&period.first))?;
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Some(period);
        }
        if text.contains(char::is_alphabetic) && numerals(text).len() > 2 && !text.contains(':') {
            return None;
        }
        let rest = FILLER.removed_from(&Plain::new(&text.replace(char::is_numeric, " ")));
        let is_worded = !matches!(period.cover, Cover::Whole | Cover::Straddling)
            || rest.as_str() == "to"
            || text.contains("JJ");
        (rest.is_empty() || (is_worded && rest.words().count() <= 3)).then_some(period)
    }

    /// The periods that a sentence names, each with the text that names it.
    pub fn within(text: &str) -> Vec<(Self, &str)> {
        let parts = |c: char| !c.is_ascii_digit() && !['-', '–', '/', '.'].contains(&c);
        let pieces = text.split(parts).map(|piece| piece.trim_matches(['-', '–', '/', '.']));
        let mut found: Vec<(Self, &str)> = Vec::new();
        let start = |piece: &str| piece.as_ptr().addr() - text.as_ptr().addr();
        for piece in pieces {
            let Some(period) = Self::evident(piece) else { continue };
            // "2015 to 2019" is one period.
            if let Some((earlier, its_text)) = found.last_mut()
                && let between = text[start(its_text) + its_text.len()..start(piece)].trim()
                && (["-", "–"].contains(&between) || UNTIL.hold(&Plain::new(between)))
                && earlier.first == earlier.last
                && earlier.last < period.first
            {
                earlier.last = period.last;
                *its_text = &text[start(its_text)..start(piece) + piece.len()];
            } else {
                found.push((period, piece));
            }
        }
        found
    }

    /// Whether a sentence says that its figures are for part of a year.
    pub fn is_said_to_be_part(text: &str) -> bool {
        let words = Plain::new(text);
        let years = Self::within(text).len();
        years > 0 && PART_OF_A_YEAR.occur_in(&words) || years == 1 && names_some_months(&words)
    }
}

#[cfg(test)]
mod tests {
    use super::{Cover::*, Period};

    #[test]
    fn reads_years_periods_dates_and_parts_of_a_year() {
        for (text, first, last, cover) in [
            ("2019", 2019, 2019, Whole),
            ("2022*", 2022, 2022, Whole),
            ("2019JJ00", 2019, 2019, Whole),
            ("2017-2019", 2017, 2019, Whole),
            ("2017/19", 2017, 2019, Whole),
            ("2017 to 2019", 2017, 2019, Whole),
            ("31.12.2024", 2024, 2024, LastDay),
            ("2020-01-01", 2020, 2020, FirstDay),
            ("1 January 2020", 2020, 2020, FirstDay),
            ("1990+", 1990, 1990, AfterChange),
            ("2020Q1", 2020, 2020, Part),
            ("2020-03", 2020, 2020, Part),
            ("2025 (provisional and partial)", 2025, 2025, Part),
        ] {
            assert_eq!(Period::evident(text), Some(Period { first, last, cover }), "{text}");
        }
        for text in ["2019.5", "12", "23211-0002", "H1N1 2009", "cancer"] {
            assert_eq!(Period::evident(text), None, "{text}");
        }
    }
}
