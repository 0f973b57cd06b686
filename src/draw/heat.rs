//! Heat maps, shaded by character so that they need no colour.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::axis::frame;
use super::{Look, Role, put};
use crate::engine::numeric::range;
use crate::report::HeatMap;

pub(super) fn draw(map: &HeatMap, area: Rect, buffer: &mut Buffer, look: &Look) {
    let shades: Vec<&str> =
        look.either([" ", "·", "░", "▒", "▓", "█"], [" ", ".", ":", "o", "%", "#"]).into();
    let key = if map.signed {
        "= under -2  - under -1  + over 1  # over 2".to_owned()
    } else {
        format!("low {} high", shades[1..].concat())
    };
    let after = put(
        buffer,
        area,
        (0, 0),
        &crate::typeset::readable(&map.y_label),
        look.style(Role::Heading),
    );
    put(buffer, area, (after + 2, 0), &key, look.style(Role::Muted));
    let body = Rect { y: area.y + 1, height: area.height - 1, ..area };
    let (_, _, inside) =
        frame([map.x_range, map.y_range], (&map.x_label, true), true, body, buffer, look);
    let columns = usize::from(inside.width);
    let rows = usize::from(inside.height);
    // The values that one cell covers, out of `count` along a side of `cells`.
    let covered = |cell: usize, cells: usize, count: usize| {
        cell * count / cells..((cell + 1) * count / cells).max(cell * count / cells + 1)
    };
    let mean = |row: usize, column: usize| {
        let lines = &map.values[covered(row, rows, map.values.len())];
        let values: Vec<f64> = lines
            .iter()
            .flat_map(|line| &line[covered(column, columns, line.len())])
            .copied()
            .collect();
        // Averaging would hide large residuals, so those are sampled.
        if map.signed {
            values[values.len() / 2]
        } else {
            values.iter().sum::<f64>() / values.len() as f64
        }
    };
    let cells: Vec<f64> = (0..rows * columns).map(|i| mean(i / columns, i % columns)).collect();
    let most = range(cells.iter().copied()).most;
    for (i, value) in cells.into_iter().enumerate() {
        let (symbol, role) = match value {
            _ if !map.signed => (
                shades[[0.004, 0.03, 0.12, 0.35, 0.7]
                    .iter()
                    .filter(|&&level| value > level * most)
                    .count()],
                Role::Accent,
            ),
            ..-2.0 => ("=", Role::Gain),
            ..-1.0 => ("-", Role::Gain),
            2.0.. => ("#", Role::Loss),
            1.0.. => ("+", Role::Loss),
            _ => (".", Role::Muted),
        };
        put(buffer, inside, (i % columns, rows - 1 - i / columns), symbol, look.style(role));
    }
}
