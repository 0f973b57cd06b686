//! Numbers as people write them, with either decimal mark and any thousands separator.

use crate::names::named_enum;

named_enum! {
    /// The mark between a number's whole part and its fraction.
    pub enum Decimal ("decimal mark") {
        Point = "point" | ".",
        Comma = "comma" | ",",
    }
}

/// Thousands separators that are never a decimal mark.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

impl Decimal {
    /// The decimal mark, and the mark that then separates thousands.
    fn marks(self) -> (char, char) {
        if self == Self::Point { ('.', ',') } else { (',', '.') }
    }

    /// The number, if it is one under this convention. Thousands must come in threes.
    pub fn parse(self, text: &str) -> Option<f64> {
        if let Some(count) = plain_count(text) {
            return Some(count);
        }
        let is_bare = |byte: u8| byte.is_ascii_digit() || byte == b'.';
        if self == Self::Point && text.len() < 40 && text.bytes().all(is_bare) {
            return text.parse().ok();
        }
        // A point that is not followed by three digits parts no thousands.
        if text.bytes().all(is_bare)
            && text.rsplit_once('.').is_some_and(|(_, last)| last.len() != 3)
            && self == Self::Comma
        {
            return None;
        }
        let (mark, thousands) = self.marks();
        let (sign, text) = text
            .strip_prefix(['-', '−'])
            .map_or((1.0, text.strip_prefix('+').unwrap_or(text)), |rest| (-1.0, rest));
        let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
        let groups: Vec<&str> = whole.split(|c| c == thousands || SPACERS.contains(&c)).collect();
        let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let grouped = (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
        if (groups.len() > 1 && !(grouped && groups.iter().all(|group| digits(group))))
            || !text.starts_with(|c: char| c.is_ascii_digit() || c == mark)
        {
            return None;
        }
        let plain = if text.contains(mark) {
            format!("{}.{fraction}", groups.concat())
        } else {
            groups.concat()
        };
        plain.parse::<f64>().ok().filter(|value| value.is_finite()).map(|value| sign * value + 0.0)
    }

    /// The convention that most of the telling cells follow, if any cell tells.
    pub fn evident<'a>(cells: impl Iterator<Item = &'a str>) -> Option<Self> {
        let vote = |cell: &str| {
            i64::from(Self::Point.parse(cell).is_some())
                - i64::from(Self::Comma.parse(cell).is_some())
        };
        let marked = cells.filter(|cell| cell.bytes().any(|byte| byte == b',' || byte == b'.'));
        let votes: Vec<i64> =
            marked.map(|cell| vote(cell.trim())).filter(|&vote| vote != 0).collect();
        (!votes.is_empty())
            .then(|| if votes.iter().sum::<i64>() >= 0 { Self::Point } else { Self::Comma })
    }
}

/// The value of a short run of digits and nothing else.
#[inline]
pub fn plain_count(text: &str) -> Option<f64> {
    let digit =
        |sum: u64, byte: u8| byte.is_ascii_digit().then(|| sum * 10 + u64::from(byte - b'0'));
    (1..16)
        .contains(&text.len())
        .then(|| text.bytes().try_fold(0, digit))?
        .map(|count| count as f64)
}

/// Whether a cell is a number under either convention.
pub fn is_number(text: &str) -> bool {
    [Decimal::Point, Decimal::Comma].iter().any(|style| style.parse(text.trim()).is_some())
}

/// Whether a cell is one of the usual marks for a value that is not known.
pub fn is_missing(text: &str) -> bool {
    [
        "",
        ".",
        "..",
        "...",
        "…",
        "....",
        "-",
        "–",
        "—",
        "x",
        "[x]",
        "[z]",
        "/",
        ":",
        "?",
        "na",
        "n/a",
        "#n/a",
        "nan",
        "null",
        "none",
        "missing",
        "not applicable",
    ]
    .iter()
    .any(|mark| text.eq_ignore_ascii_case(mark))
}

/// The most that a cell can hold, if it was withheld for being a small count.
pub fn suppressed(text: &str) -> Option<f64> {
    let below = |mark: &str| plain_count(text.strip_prefix(mark)?.trim_start());
    let most = below("<=").or(below("≤")).or(below("<").map(|bound| bound - 1.0));
    most.filter(|most| (1.0..=20.0).contains(most))
        .or(text.eq_ignore_ascii_case("suppressed").then_some(9.0))
}

/// Whether a cell is a number or stands for one. A flag of a letter or two may follow it.
pub fn is_figure(text: &str) -> bool {
    let text = unflagged(text.trim());
    !text.is_empty()
        && (is_number(text)
            || is_missing(text)
            || suppressed(text).is_some()
            || text.starts_with('#') && text.ends_with('!'))
}

/// A cell without the letters that Eurostat writes after a figure, as in `1234 p` and `: c`.
pub fn unflagged(text: &str) -> &str {
    let is_flag = |flag: &str| {
        flag.len() <= 3 && flag.chars().all(|c| c.is_ascii_lowercase() || "@C|".contains(c))
    };
    text.rsplit_once(' ').filter(|(_, flag)| is_flag(flag)).map_or(text, |(figure, _)| figure)
}

#[cfg(test)]
mod tests {
    use super::Decimal::{self, Comma, Point};

    #[test]
    fn reads_each_convention_and_nothing_malformed() {
        let good = [
            (Point, "1,234,567.5", 1_234_567.5),
            (Comma, "1.234,5", 1234.5),
            (Comma, "12 345", 12345.0),
            (Point, "1e+05", 1e5),
            (Comma, "2,5E-3", 0.0025),
            (Point, "1'000", 1e3),
            (Point, "−4", -4.0),
        ];
        for (style, text, value) in good {
            assert_eq!(style.parse(text), Some(value), "{text}");
        }
        for text in ["1,23", "0,123", "12 34", "inf", "NaN", "1e999", "1.2.3", "--1", "", "."] {
            assert_eq!(Point.parse(text), None, "{text}");
        }
    }

    #[test]
    fn only_telling_cells_decide_the_convention() {
        assert_eq!(Decimal::evident(["1.234", "7"].into_iter()), None);
        assert_eq!(Decimal::evident(["1.234", "0,5"].into_iter()), Some(Comma));
        assert_eq!(Decimal::evident(["1,234", "1,234,567"].into_iter()), Some(Point));
    }
}
