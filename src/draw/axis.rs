//! Axes in character cells, and the frame that they make.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::{Look, Role, put};
use crate::engine::numeric::Limits;
use crate::report::ticks::{FEWEST_TICKS, Tick, multiples, steps, ticks};

/// Maps values to cells, with round numbers to label.
pub(super) struct Axis {
    /// The value at the middle of the first cell.
    origin: f64,
    per_cell: f64,
    cells: usize,
    pub ticks: Vec<Tick>,
}

/// Limits with room between them. A curve that all but touches zero is drawn from zero.
fn widened(Limits { least, most }: Limits) -> Limits {
    let is_flat = most - least <= 1e-9 * most.abs().max(1e-3);
    let margin = if is_flat { most.abs().max(1.0) * 0.05 } else { 0.0 };
    let least = if (0.0..0.05 * most).contains(&least) { 0.0 } else { least - margin };
    Limits::new(least, most + margin)
}

impl Axis {
    /// From the middle of the first cell to the middle of the last, with at most so many ticks.
    fn spanning(limits: Limits, cells: usize, most_ticks: usize, are_whole: bool) -> Self {
        let limits = widened(limits);
        let per_cell = (limits.most - limits.least) / (cells.max(2) - 1) as f64;
        Self { origin: limits.least, per_cell, cells, ticks: ticks(limits, most_ticks, are_whole) }
    }

    /// About as tight as it can be with every tick at the very middle of a row, and then with as many
    /// ticks as there can be. None is beyond the first that takes in all the values.
    fn aligned(limits: Limits, rows: usize) -> Self {
        let roomy = if rows < 7 { 1 } else { (rows / 10).max(2) };
        Self::with_ticks_apart(limits, rows, roomy)
            .or_else(|| Self::with_ticks_apart(limits, rows, 1))
            .unwrap_or_else(|| Self::spanning(limits, rows, 2, false).without_stray_ticks())
    }

    /// Drops each tick that lies between two rows, since it would name a value that neither has.
    fn without_stray_ticks(mut self) -> Self {
        let ticks = std::mem::take(&mut self.ticks);
        let is_on_row = |(value, _): &Tick| {
            (self.value(self.cell(*value)) - value).abs() <= self.per_cell / 4.0
        };
        self.ticks = ticks.into_iter().filter(is_on_row).collect();
        self
    }

    /// The same with at least `fewest_rows` from one tick to the next, if that leaves enough ticks.
    fn with_ticks_apart(limits: Limits, rows: usize, fewest_rows: usize) -> Option<Self> {
        /// So much more room for each row is given up for more ticks.
        const SLACK: f64 = 1.15;
        let Limits { least, most } = widened(limits);
        let gaps = (rows.max(2) - 1) as f64;

        let mut candidates = Vec::new();
        for step in steps((most - least) / gaps * fewest_rows as f64) {
            for rows_per_step in (fewest_rows..rows).rev() {
                let per_cell = step / rows_per_step as f64;
                let origin = (least / per_cell + 1e-6).floor() * per_cell;
                let top = origin + gaps * per_cell;
                if top + 1e-6 * per_cell >= most {
                    let last = top.min((most / step - 1e-6).ceil() * step);
                    candidates.push(Self {
                        origin,
                        per_cell,
                        cells: rows,
                        ticks: multiples(Limits::new(origin, last), step),
                    });
                    break;
                }
            }
        }
        candidates.retain(|axis| axis.ticks.len() >= FEWEST_TICKS.min(rows));
        let tightest = candidates.iter().map(|axis| axis.per_cell).fold(f64::INFINITY, f64::min);
        candidates.retain(|axis| axis.per_cell <= SLACK * tightest);
        candidates.into_iter().max_by_key(|axis| axis.ticks.len())
    }

    /// Which part a value falls in, if each cell has so many `parts`.
    pub fn part(&self, value: f64, parts: usize) -> usize {
        let position = (value - self.origin) / self.per_cell + 0.5;
        ((position * parts as f64 + 1e-6) as usize).min(self.cells * parts - 1)
    }

    pub fn cell(&self, value: f64) -> usize {
        self.part(value, 1)
    }

    /// The value at the middle of a cell.
    pub fn value(&self, cell: usize) -> f64 {
        self.origin + self.per_cell * cell as f64
    }
}

/// Draws both axes with their labels along the edges of `area`. Returns the space inside them. If
/// that `is_filled`, the vertical axis takes in no more than its limits.
pub(super) fn frame(
    [x, y]: [Limits; 2],
    (x_label, has_whole_steps): (&str, bool),
    is_filled: bool,
    area: Rect,
    buffer: &mut Buffer,
    look: &Look,
) -> (Axis, Axis, Rect) {
    let muted = look.style(Role::Muted);
    let rows = usize::from(area.height).saturating_sub(2).max(1);
    let y_axis = if is_filled {
        Axis::spanning(y, rows, (rows / 2).min(10), true)
    } else {
        Axis::aligned(y, rows)
    };
    let gutter = y_axis
        .ticks
        .iter()
        .map(|(_, label)| label.len())
        .max()
        .unwrap_or(0)
        .min(usize::from(area.width) / 2);
    let columns = usize::from(area.width) - gutter - 1;
    let x_axis = Axis::spanning(x, columns, (columns / 9).min(14), has_whole_steps);
    for row in 0..rows {
        put(buffer, area, (gutter, row), "│", muted);
    }
    put(buffer, area, (gutter, rows), &format!("└{}", "─".repeat(columns)), muted);
    for (value, label) in &y_axis.ticks {
        put(
            buffer,
            area,
            (0, rows - 1 - y_axis.cell(*value)),
            &format!("{label:>gutter$}┤"),
            muted,
        );
    }
    let mut free = 0;
    for (value, label) in &x_axis.ticks {
        let at = gutter + 1 + x_axis.cell(*value);
        let start = at
            .saturating_sub(label.len() / 2)
            .min(usize::from(area.width).saturating_sub(label.len()));
        if start >= free {
            put(buffer, area, (at, rows), "┬", muted);
            free = put(buffer, area, (start, rows + 1), label, muted) + 1;
        }
    }
    let start = usize::from(area.width).saturating_sub(x_label.width() + 2).max(gutter + 1);
    put(buffer, area, (start, rows), &format!(" {x_label}"), muted);
    (x_axis, y_axis, Rect::new(area.x + gutter as u16 + 1, area.y, columns as u16, rows as u16))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn with_two_rows_the_one_at_zero_is_labelled_zero() {
        let axis = Axis::aligned(Limits::new(-248.0, 111_089.0), 2);
        let lowest = Vec::from_iter(axis.ticks.iter().filter(|(value, _)| axis.cell(*value) == 0));
        assert!(matches!(lowest[..], [(0.0, _)]), "{lowest:?}");
    }

    #[test]
    fn every_tick_is_at_the_middle_of_its_row_and_the_limits_are_within_the_axis() {
        for rows in 4..60 {
            for (least, most) in [
                (0.0, 100.0),
                (-0.31, 2.23),
                (76.4, 83.9),
                (78.93, 82.95),
                (-900.0, 131e3),
                (0.0, 3.7e-4),
                (5.0, 5.0),
            ] {
                let axis = Axis::aligned(Limits::new(least, most), rows);
                assert!(axis.value(0) <= least + 1e-9 && axis.value(rows - 1) >= most - 1e-9);
                for (tick, label) in &axis.ticks {
                    assert!(
                        (axis.value(axis.cell(*tick)) - tick).abs() < 1e-9 * most,
                        "{rows} rows: {label}"
                    );
                    assert!(
                        (label.replace(',', "").parse::<f64>().unwrap() - tick).abs() < 1e-9 * most,
                        "{label}"
                    );
                }
            }
        }
    }
}
