//! Making text safe and short enough to show.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// The text without control or direction-changing characters, which a terminal would obey,
/// or those that XML forbids.
pub fn printable(text: &str) -> String {
    let hidden = |c: char| {
        c.is_control()
            || matches!(c, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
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

/// Texts cut to a display width, so that those which differ still do. Where the starts are alike the
/// middle is cut, and where that is not enough each gets its number.
pub fn clip_apart(texts: &[String], width: usize) -> Vec<String> {
    let mut shown = Vec::from_iter(texts.iter().map(|text| clip(text, width)));
    let is_confused = |shown: &[String], i: usize| {
        texts[i].width() > width
            && (0..texts.len()).any(|other| shown[other] == shown[i] && texts[other] != texts[i])
    };
    for is_last_resort in [false, true] {
        for i in Vec::from_iter((0..texts.len()).filter(|&i| is_confused(&shown, i))) {
            let ending = if is_last_resort {
                format!("#{}", i + 1)
            } else {
                ending_apart(texts, i, width / 2)
            };
            shown[i] =
                clip(&(clip(&texts[i], width.saturating_sub(ending.width())) + &ending), width);
        }
    }
    shown
}

/// Some characters of one text, from the word in which it parts from the text that is most like it.
fn ending_apart(texts: &[String], i: usize, width: usize) -> String {
    let text = &texts[i];
    let shared = |other: &String| -> usize {
        text.chars().zip(other.chars()).take_while(|(a, b)| a == b).map(|(a, _)| a.len_utf8()).sum()
    };
    let parting = texts.iter().filter(|other| *other != text).map(shared).max().unwrap_or(0);
    let word = text[..parting].rfind([' ', '_', '+']).map_or(0, |space| space + 1);
    let start = if text[word..parting].width() + 2 < width { word } else { parting };
    clip(&text[start..], width)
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
    with_sign(fixed(value, decimals))
}

/// A written number, with a plus sign unless it has a minus.
pub fn with_sign(text: String) -> String {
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

/// A written number with commas between its thousands.
pub fn grouped(number: &str) -> String {
    let first = number.find(|c: char| c.is_ascii_digit()).unwrap_or(0);
    let digits = number[first..].bytes().take_while(u8::is_ascii_digit).count();
    let mut text = number.to_owned();
    for behind in (3..digits).step_by(3) {
        text.insert(first + digits - behind, ',');
    }
    text
}

/// What a large sum is given in: its size, and the letters after the number.
pub fn unit_for(value: f64) -> (f64, &'static str) {
    match value.abs() {
        1e9.. => (1e9, "bn"),
        1e6.. => (1e6, "m"),
        _ => (1.0, ""),
    }
}

/// A sum of money: 48.5m from a million on, and otherwise to so many decimals.
pub fn amount(value: f64, decimals: usize) -> String {
    let (unit, letters) = unit_for(value);
    let decimals = match value.abs() / unit {
        _ if letters.is_empty() => decimals,
        10.0.. => 1,
        _ => 2,
    };
    grouped(&fixed(value / unit, decimals)) + letters
}

/// The decimals that show a number to so many figures, and never more than six.
pub fn decimals_for(value: f64, figures: usize) -> usize {
    if value == 0.0 {
        0
    } else {
        (figures as f64 - 1.0 - value.abs().log10().floor()).clamp(0.0, 6.0) as usize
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_written_for_people() {
        let written = [48_506_541.0, -1_234_567.0, 688_648.4, -999.0, 2.5e9, -0.001]
            .map(|sum| amount(sum, 0));
        assert_eq!(written, ["48.5m", "-1.23m", "688,648", "-999", "2.50bn", "0"]);
        assert_eq!(grouped("+1234567.8901"), "+1,234,567.8901");
    }

    #[test]
    fn long_labels_that_differ_are_never_cut_alike() {
        let labels = [
            "Malignant neoplasm of the colon",
            "Malignant neoplasm of the lung",
            "Malignant neoplasm of the lung, other",
            "Heart",
        ]
        .map(String::from);
        for width in 4..40 {
            let shown = clip_apart(&labels, width);
            assert!(shown.iter().all(|label| label.width() <= width), "{shown:?}");
            assert_eq!(std::collections::BTreeSet::from_iter(&shown).len(), 4, "{shown:?}");
        }
        assert_eq!(clip_apart(&labels[..2], 16), ["Malignant …colon", "Malignant n…lung"]);
    }
}
