//! Making text safe and short enough to show.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The text without control or direction-changing characters, which a terminal would obey.
pub fn printable(text: &str) -> String {
    let hidden = |c: char| {
        c.is_control()
            || matches!(c, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
    };
    text.chars().map(|c| if c.is_whitespace() { ' ' } else { c }).filter(|&c| !hidden(c)).collect()
}

/// The text cut to a display width, with a mark where it was cut.
pub fn clip(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let mut used = 1;
    let fits = |c: &char| {
        used += c.width().unwrap_or(0);
        used <= width
    };
    text.chars().take_while(fits).chain((width > 0).then_some('…')).collect()
}

/// The text padded on the right to a display width.
pub fn pad(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

/// The text padded on the left to a display width.
pub fn pad_left(text: &str, width: usize) -> String {
    format!("{}{text}", " ".repeat(width.saturating_sub(text.width())))
}

/// Lines no wider than `width`, broken at spaces where there are any.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    // A flag or a range of years must not break at its hyphen.
    let options =
        textwrap::Options::new(width.max(2)).word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::wrap(text, options).into_iter().map(String::from).collect()
}

/// A number to so many decimals, with no minus sign on a zero.
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    text.strip_prefix('-')
        .filter(|rest| rest.bytes().all(|byte| matches!(byte, b'0' | b'.')))
        .map_or(text.clone(), str::to_owned)
}

/// Like [`fixed`], always with a sign.
pub fn signed(value: f64, decimals: usize) -> String {
    let text = fixed(value, decimals);
    if text.starts_with('-') { text } else { format!("+{text}") }
}

/// A number to about `digits` significant figures, with no trailing zeros.
pub fn significant(value: f64, digits: usize) -> String {
    let magnitude = value.abs().log10().floor();
    if value == 0.0 {
        return "0".to_owned();
    }
    if !(-5.0..12.0).contains(&magnitude) {
        return format!("{value:.*e}", digits.min(3) - 1);
    }
    let text = fixed(value, (digits as f64 - 1.0 - magnitude).max(0.0) as usize);
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

/// A number for a sentence.
pub fn brief(value: f64) -> String {
    significant(value, 6)
}

/// Stand-ins for the characters that we draw with, chosen to keep their shape or their weight.
const DRAWN: [(&str, &str); 16] = [
    ("─━–—−", "-"),
    ("│┃", "|"),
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
pub fn to_ascii(text: &str) -> String {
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
