//! Line and scatter plots. Each series has a letter as well as a colour.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::{Look, Role, put};
use crate::engine::numeric::{Limits, range};
use crate::report::{Fan, Plot, Series};
use crate::text;

/// Maps values to positions from 0 to 1, with round numbers to label.
pub(super) struct Axis {
    least: f64,
    most: f64,
    pub ticks: Vec<(f64, String)>,
}

impl Axis {
    pub fn new(Limits { least, most }: Limits, most_ticks: usize) -> Self {
        let margin = if most - least > 1e-9 * most.abs().max(1e-3) {
            0.0
        } else {
            most.abs().max(1.0) * 0.05
        };
        // A curve that all but touches zero is drawn from zero.
        let least = if (0.0..0.05 * most).contains(&least) { 0.0 } else { least - margin };
        let most = most + margin;
        let rough = (most - least) / most_ticks.max(2) as f64;
        let steps =
            [10.0, 5.0, 2.0, 1.0, 0.5].map(|multiple| multiple * 10f64.powf(rough.log10().floor()));
        let indices =
            |step: f64| (least / step - 1e-6).ceil() as i64..=(most / step + 1e-6).floor() as i64;
        // The finest round step that is not too fine, unless that leaves fewer than two ticks.
        let coarse = steps.iter().rposition(|&step| step >= rough).unwrap_or(0);
        let step = steps[coarse..]
            .iter()
            .copied()
            .find(|&step| indices(step).nth(1).is_some())
            .unwrap_or(rough);
        let label = |value: f64| match (-step.log10().floor()).max(0.0) as usize {
            decimals if decimals > 6 || value.abs() >= 1e10 => text::significant(value, 3),
            decimals => text::fixed(value, decimals),
        };
        let ticks = indices(step)
            .take(50)
            .map(|i| i as f64 * step)
            .map(|value| (value, label(value)))
            .collect();
        Self { least, most, ticks }
    }

    /// Which of `cells` a value falls in.
    pub fn cell(&self, value: f64, cells: usize) -> usize {
        (((value - self.least) / (self.most - self.least) * cells as f64) as usize).min(cells - 1)
    }

    fn value(&self, cell: usize, cells: usize) -> f64 {
        self.least + (self.most - self.least) * (cell as f64 + 0.5) / cells as f64
    }
}

/// Draws both axes with their labels along the edges of `area`. Returns the space inside them.
pub(super) fn frame(
    x: Limits,
    y: Limits,
    x_label: &str,
    area: Rect,
    buffer: &mut Buffer,
    look: &Look,
) -> (Axis, Axis, Rect) {
    let muted = look.style(Role::Muted);
    let rows = usize::from(area.height).saturating_sub(2).max(1);
    let y_axis = Axis::new(y, (rows / 2).min(10));
    let gutter = y_axis
        .ticks
        .iter()
        .map(|(_, label)| label.len())
        .max()
        .unwrap_or(0)
        .min(usize::from(area.width) / 2);
    let columns = usize::from(area.width) - gutter - 1;
    let x_axis = Axis::new(x, (columns / 9).min(14));
    for row in 0..rows {
        put(buffer, area, (gutter, row), "│", muted);
    }
    put(buffer, area, (gutter, rows), &format!("└{}", "─".repeat(columns)), muted);
    for (value, label) in &y_axis.ticks {
        put(
            buffer,
            area,
            (0, rows - 1 - y_axis.cell(*value, rows)),
            &format!("{label:>gutter$}┤"),
            muted,
        );
    }
    let mut free = 0;
    for (value, label) in &x_axis.ticks {
        let at = gutter + 1 + x_axis.cell(*value, columns);
        let start = at
            .saturating_sub(label.len() / 2)
            .min(usize::from(area.width).saturating_sub(label.len()));
        if start >= free {
            put(buffer, area, (at, rows), "┬", muted);
            free = put(buffer, area, (start, rows + 1), label, muted) + 1;
        }
    }
    put(
        buffer,
        area,
        (usize::from(area.width).saturating_sub(x_label.width() + 2).max(gutter + 1), rows),
        &format!(" {x_label}"),
        muted,
    );
    (x_axis, y_axis, Rect::new(area.x + gutter as u16 + 1, area.y, columns as u16, rows as u16))
}

/// A different letter for each series, from its name where possible.
fn letters(series: &[Series]) -> Vec<char> {
    let mut used = Vec::new();
    for own in series {
        let initials = own.name.split([' ', '_']).filter_map(|word| word.chars().next());
        let candidates =
            initials.chain(own.name.chars()).chain('a'..='z').filter(char::is_ascii_alphanumeric);
        used.push(
            candidates
                .flat_map(|c| [c, c.to_ascii_uppercase()])
                .find(|c| !used.contains(c))
                .unwrap_or('?'),
        );
    }
    used
}

pub(super) fn draw(plot: &Plot, area: Rect, buffer: &mut Buffer, look: &Look) {
    let points = || plot.series.iter().flat_map(|series| &series.points);
    if points().next().is_none() {
        put(buffer, area, (0, 0), "(nothing to draw)", look.style(Role::Muted));
        return;
    }
    let letters = if plot.series.len() > 1 { letters(&plot.series) } else { Vec::new() };
    let legend_rows = legend(plot, &letters, area, buffer, look);
    let body = Rect { y: area.y + legend_rows, height: area.height - legend_rows, ..area };
    let edges = plot
        .fans
        .iter()
        .flatten()
        .flat_map(|(_, levels)| *levels)
        .chain(plot.spanning.iter().copied());
    let (x, y, inside) = frame(
        range(points().map(|&(x, _)| x)),
        range(points().map(|&(_, y)| y).chain(edges)),
        &plot.x_label,
        body,
        buffer,
        look,
    );
    for fan in plot.fans.iter() {
        shade(fan, (&x, &y), inside, buffer, look);
    }

    // Braille has two dots across a cell and four down.
    let columns = usize::from(inside.width);
    let rows = usize::from(inside.height);
    let dot = |&(at_x, at_y): &(f64, f64)| {
        (x.cell(at_x, 2 * columns), 4 * rows - 1 - y.cell(at_y, 4 * rows))
    };
    let mut cells = vec![(0_u8, 0_usize); columns * rows];
    let mut tags = Vec::new();
    for (index, series) in plot.series.iter().enumerate() {
        let mut dots: Vec<(usize, usize)> = series.points.iter().map(dot).collect();
        if series.joined && dots.len() > 1 {
            dots = dots.windows(2).flat_map(|pair| segment(pair[0], pair[1])).collect();
        }
        for &(across, down) in &dots {
            let cell = &mut cells[down / 4 * columns + across / 2];
            *cell = (
                cell.0 | [[0x01, 0x02, 0x04, 0x40], [0x08, 0x10, 0x20, 0x80]][across % 2][down % 4],
                index,
            );
        }
        // Tags are staggered, so that lines which run together all keep theirs.
        let count = if series.joined {
            (columns / 30).clamp(2, 4)
        } else {
            dots.len().min(if dots.len() > 60 { 4 } else { 60 })
        };
        let offset = if series.joined {
            (index as f64 + 1.0) / (plot.series.len() as f64 + 1.0)
        } else {
            0.0
        };
        tags.extend((0..count).map(|i| {
            (
                dots[(((i as f64 + offset) / count as f64 * dots.len() as f64 + 1e-9) as usize)
                    .min(dots.len() - 1)],
                index,
            )
        }));
    }
    for (i, &(bits, index)) in cells.iter().enumerate().filter(|(_, cell)| cell.0 != 0) {
        let symbol = look.either(
            char::from_u32(0x2800 + u32::from(bits)).unwrap_or('*'),
            if bits & 0xe4 == 0 {
                '\''
            } else if bits & 0x1b == 0 {
                '.'
            } else {
                ':'
            },
        );
        put(
            buffer,
            inside,
            (i % columns, i / columns),
            &symbol.to_string(),
            look.theme.series(index),
        );
    }
    for ((across, down), index) in tags.into_iter().filter(|_| !letters.is_empty()) {
        put(
            buffer,
            inside,
            (across / 2, down / 4),
            &letters[index].to_string(),
            look.theme.series(index),
        );
    }
}

/// Writes what the vertical axis is and each series' letter. Returns the rows used.
fn legend(plot: &Plot, letters: &[char], area: Rect, buffer: &mut Buffer, look: &Look) -> u16 {
    let most_rows = usize::from(area.height.saturating_sub(4) / 2).clamp(1, 5);
    let mut at = (put(buffer, area, (0, 0), &plot.y_label, look.style(Role::Heading)) + 2, 0);
    let named =
        plot.series.iter().zip(letters).enumerate().map(|(i, (series, letter))| {
            (format!("{letter} {}", series.name), look.theme.series(i))
        });
    let fan = plot.fans.first().map(|_| {
        (
            format!("{} 80% {} 95%", look.either('▒', '='), look.either('░', '-')),
            look.style(Role::Muted),
        )
    });
    for (entry, style) in named.chain(fan) {
        if at.0 + entry.width() > area.width.into() && at.1 + 1 < most_rows {
            at = (0, at.1 + 1);
        }
        at.0 = put(buffer, area, at, &entry, style) + 2;
    }
    at.1 as u16 + 1
}

fn segment(from: (usize, usize), to: (usize, usize)) -> impl Iterator<Item = (usize, usize)> {
    let steps = from.0.abs_diff(to.0).max(from.1.abs_diff(to.1)).max(1);
    let between =
        move |a: usize, b: usize, step: usize| (a * (steps - step) + b * step + steps / 2) / steps;
    (0..=steps).map(move |step| (between(from.0, to.0, step), between(from.1, to.1, step)))
}

fn shade(fan: &Fan, (x, y): (&Axis, &Axis), inside: Rect, buffer: &mut Buffer, look: &Look) {
    let columns = usize::from(inside.width);
    let rows = usize::from(inside.height);
    for column in 0..columns {
        let at = x.value(column, columns);
        let Some(pair) = fan.windows(2).find(|pair| (pair[0].0..=pair[1].0).contains(&at)) else {
            continue;
        };
        let level = |i: usize| {
            y.cell(
                pair[0].1[i]
                    + (pair[1].1[i] - pair[0].1[i]) * (at - pair[0].0) / (pair[1].0 - pair[0].0),
                rows,
            )
        };
        for row in level(0)..=level(3) {
            let symbol = if (level(1)..=level(2)).contains(&row) {
                look.either("▒", "=")
            } else {
                look.either("░", "-")
            };
            put(buffer, inside, (column, rows - 1 - row), symbol, look.style(Role::Muted));
        }
    }
}
