//! Fitting text to a terminal: its width and its character set.

use unicode_width::UnicodeWidthStr;

use crate::engine::numeric::{Limits, share};

/// The names with underscores that the built-in data and the readers give to causes.
const JOINED_NAMES: [&str; 13] = [
    "acute_respiratory",
    "all_causes",
    "eye_ear",
    "genitourinary_maternal",
    "heart_disease",
    "ill_defined",
    "influenza_pneumonia",
    "liver_disease",
    "other_circulatory",
    "other_respiratory",
    "perinatal_congenital",
    "skin_musculoskeletal",
    "special_covid",
];

/// The text as people see it: printable, and with spaces in the names of the built-in causes. A flag
/// takes either spelling. A part of a file's name is left as it is.
pub fn readable(text: &str) -> String {
    let mut shown = crate::text::printable(text);
    if !shown.contains('_') {
        return shown;
    }
    let goes_on = |c: char| c.is_alphanumeric() || "_-/\\".contains(c);
    for name in JOINED_NAMES {
        for start in Vec::from_iter(shown.match_indices(name).map(|(start, _)| start)) {
            let end = start + name.len();
            let after = &shown[end..];
            if !shown[..start].ends_with(goes_on)
                && !after.strip_prefix('.').unwrap_or(after).starts_with(goes_on)
            {
                shown.replace_range(start..end, &name.replace('_', " "));
            }
        }
    }
    shown
}

/// The text padded on the right to a display width.
pub fn pad(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// The text padded on the left to a display width.
pub fn pad_left(text: &str, width: usize) -> String {
    format!("{}{text}", " ".repeat(width.saturating_sub(text.width())))
}

/// A bar from 0 to a value, to half a cell, in a field that spans `limits`.
pub fn bar(value: f64, limits: Limits, width: usize) -> String {
    let halves = |value: f64| {
        (share(value.abs(), limits.most - limits.least) * 2.0 * width as f64).round() as usize
    };
    let zero = halves(limits.least).div_ceil(2).min(width);
    let length = halves(value).min(2 * if value < 0.0 { zero } else { width - zero });
    let whole = "█".repeat(length / 2);
    let drawn = if value < 0.0 {
        pad_left(&("▐".repeat(length % 2) + &whole), zero)
    } else {
        " ".repeat(zero) + &whole + &"▌".repeat(length % 2)
    };
    pad(&drawn, width)
}

/// Lines no wider than `width`, broken at spaces where there are any.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    // A flag or a range of years must not break at its hyphen.
    let options =
        textwrap::Options::new(width.max(2)).word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::wrap(text, options).into_iter().map(String::from).collect()
}

/// Stand-ins for the characters that we draw with, chosen to keep their shape or their weight.
const DRAWN: [(&str, &str); 16] = [
    ("─━–—−", "-"),
    ("│┃▌▐", "|"),
    ("┌┐└┘├┤┬┴┼╭╮╯╰", "+"),
    ("→▶›", ">"),
    ("←‹", "<"),
    ("↑", "^"),
    ("↓", "v"),
    ("·", "."),
    ("…", "~"),
    ("×", "x"),
    ("█▇", "#"),
    ("▓▆", "%"),
    ("▒▅", "="),
    ("▄▃", "-"),
    ("░▂", "."),
    ("▁", "_"),
];

/// A character in ASCII, which can take several: `ß` is `ss`.
fn transliterate(c: char) -> &'static str {
    let drawn = DRAWN.iter().find(|(forms, _)| forms.contains(c)).map(|&(_, ascii)| ascii);
    drawn.or_else(|| deunicode::deunicode_char(c)).unwrap_or("?")
}

/// The nearest ASCII for a character, one column for one.
pub fn ascii(c: char) -> char {
    transliterate(c).chars().find(char::is_ascii_graphic).unwrap_or(' ')
}

/// The text in ASCII alone.
fn to_ascii(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_ascii() {
            plain.push(c);
        } else {
            plain.extend(transliterate(c).chars().filter(|c| !c.is_control()));
        }
    }
    plain
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Charset {
    #[default]
    Unicode,
    Ascii,
}

impl Charset {
    pub fn encode(self, text: &str) -> String {
        match self {
            Self::Unicode => text.to_owned(),
            Self::Ascii => to_ascii(text),
        }
    }
}
