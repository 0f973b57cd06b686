//! Bars of either sign, one to a row.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::{Look, Role, put};
use crate::engine::numeric::share;
use crate::report::Bars;
use crate::typeset::pad_left;

pub(super) fn draw(chart: &Bars, area: Rect, buffer: &mut Buffer, look: &Look) {
    put(buffer, area, (0, 0), &chart.label, look.style(Role::Muted));
    let width = usize::from(area.width);
    let bars = chart.fitted(usize::from(area.height) - 1, width * 2 / 5);
    let values = || bars.iter().filter_map(|bar| bar.value.as_ref());
    let names = bars.iter().map(|bar| bar.name.width()).max().unwrap_or(0);
    let numbers = 2 + values().map(|(_, text)| text.len()).max().unwrap_or(0);
    let room = width.saturating_sub(names + numbers + 3);
    let least = values().fold(0.0, |least, (value, _)| value.min(least));
    let span = values().fold(0.0, |most, (value, _)| value.max(most)) - least;
    let length = |value: f64| (share(value.abs(), span) * room as f64).round() as usize;
    let axis = names + numbers + 1 + length(least);
    for (row, bar) in (1..).zip(&bars) {
        put(buffer, area, (0, row), &bar.name, look.style(Role::Text));
        let Some((value, text)) = &bar.value else { continue };
        put(buffer, area, (names, row), &pad_left(text, numbers), look.style(Role::Text));
        put(buffer, area, (axis, row), "│", look.style(Role::Muted));
        let start = if *value < 0.0 { axis - length(*value) } else { axis + 1 };
        let style = look.theme.series(usize::from(*value < 0.0));
        put(buffer, area, (start, row), &"█".repeat(length(*value)), style);
    }
}
