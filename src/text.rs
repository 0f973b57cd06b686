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

/// A number to so many decimals, with no minus sign on a zero.
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    text.strip_prefix('-')
        .filter(|rest| rest.bytes().all(|byte| matches!(byte, b'0' | b'.')))
        .map_or(text.clone(), str::to_owned)
}

/// Whether [`fixed`] gives a number a minus sign.
pub fn is_shown_negative(value: f64, decimals: usize) -> bool {
    value <= -0.5 / 10.0_f64.powi(decimals as i32)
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

/// A spreadsheet would run a cell that starts with one of these as a formula.
const FORMULA_SIGNS: [char; 4] = ['=', '+', '-', '@'];

/// The text for a cell of a CSV file, with an apostrophe before it if it could pass for a formula.
pub fn never_a_formula(text: String) -> String {
    if text.starts_with(FORMULA_SIGNS) { format!("'{text}") } else { text }
}

/// Undoes [`never_a_formula`].
pub fn as_typed_in_a_cell(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| rest.starts_with(FORMULA_SIGNS)).unwrap_or(text)
}
