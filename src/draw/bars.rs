//! Bars of either sign, one to a row.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::{Look, Role, put};
use crate::engine::numeric::share;
use crate::report::Bars;
use crate::text::{clip, signed};

/// The room for a bar's value.
const VALUE: usize = 9;

pub(super) fn draw(chart: &Bars, area: Rect, buffer: &mut Buffer, look: &Look) {
    put(buffer, area, (0, 0), &chart.label, look.style(Role::Muted));
    let bars = chart.fitted(usize::from(area.height) - 1);
    let width = usize::from(area.width);
    let names = bars.iter().map(|bar| bar.0.width()).max().unwrap_or(0).min(width / 3);
    let room = width.saturating_sub(names + VALUE + 2);
    let values = || bars.iter().filter_map(|bar| bar.1);
    let least = values().fold(0.0, f64::min);
    let span = values().fold(0.0, f64::max) - least;
    let length = |value: f64| (share(value.abs(), span) * room as f64).round() as usize;
    let axis = names + VALUE + length(least);
    for (row, (name, value)) in (1..).zip(&bars) {
        put(buffer, area, (0, row), &clip(name, names), look.style(Role::Text));
        let Some(value) = *value else { continue };
        put(
            buffer,
            area,
            (names, row),
            &format!(
                "{:>1$}",
                if value.abs() < 1e3 { signed(value, 3) } else { format!("{value:+.1e}") },
                VALUE - 1
            ),
            look.style(Role::Text),
        );
        put(buffer, area, (axis, row), "│", look.style(Role::Muted));
        let start = if value < 0.0 { axis - length(value) } else { axis + 1 };
        put(
            buffer,
            area,
            (start, row),
            &"█".repeat(length(value)),
            look.theme.series(usize::from(value < 0.0)),
        );
    }
}
