//! Line, scatter and stacked plots. Each series has a letter or a shade as well as a colour.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::axis::{Axis, frame};
use super::{Look, Role, put};
use crate::engine::numeric::Limits;
use crate::report::{Fan, Plot, Series};
use crate::text::{clip_apart, grouped, significant};

/// The positions among a fan's levels of the two edges of each band.
const OUTER: [usize; 2] = [0, 3];
const INNER: [usize; 2] = [1, 2];

/// The shade of one band of the fan at some position.
fn fan_shade(position: usize, band: [usize; 2], look: &Look) -> char {
    let shades = look.either([['░', '▒'], ['·', '/']], [['-', '='], ['~', '/']]);
    shades[position % 2][usize::from(band == INNER)]
}

/// The space inside the axes.
struct Paper<'a> {
    x: Axis,
    y: Axis,
    inside: Rect,
    buffer: &'a mut Buffer,
    look: &'a Look,
}

/// A different letter for each series, from its name where possible.
fn letters(series: &[Series]) -> Vec<char> {
    let mut used = Vec::new();
    for line in series {
        let initials = line.name.split([' ', '_']).filter_map(|word| word.chars().next());
        let candidates =
            initials.chain(line.name.chars()).chain('a'..='z').filter(char::is_ascii_alphanumeric);
        used.push(
            candidates
                .flat_map(|c| [c, c.to_ascii_uppercase()])
                .find(|c| !used.contains(c))
                .unwrap_or('?'),
        );
    }
    used
}

/// What tells each series from the others, if there are others.
fn marks(plot: &Plot, look: &Look) -> Vec<char> {
    match plot.series.len() {
        count if plot.is_stacked => {
            look.either("█░▓·▒+", "#.%:=+").chars().cycle().take(count).collect()
        }
        1 => Vec::new(),
        _ => letters(&plot.series),
    }
}

/// The `x` of the point so many on from the middle one, round and round.
fn cursor_at(plot: &Plot, steps: i32) -> f64 {
    let mut places: Vec<f64> =
        plot.series.iter().flat_map(|series| &series.points).map(|&(x, _)| x).collect();
    places.sort_by(f64::total_cmp);
    places.dedup();
    let count = places.len() as i32;
    // Curves that differ by a point or two start at the same one.
    places[((count + 5) / 10 * 5 + steps).rem_euclid(count) as usize]
}

pub(super) fn draw(plot: &Plot, cursor: Option<i32>, area: Rect, buffer: &mut Buffer, look: &Look) {
    if plot.series.iter().all(|series| series.points.is_empty()) {
        put(buffer, area, (0, 0), "(nothing to draw)", look.style(Role::Muted));
        return;
    }
    let marks = marks(plot, look);
    let cursor = cursor.map(|steps| cursor_at(plot, steps));
    let legend_rows = legend(plot, &marks, cursor, area, buffer, look);
    let body = Rect { y: area.y + legend_rows, height: area.height - legend_rows, ..area };
    let (x, y, inside) =
        frame(plot.extent(), (&plot.x_label, plot.has_whole_steps()), false, body, buffer, look);
    let mut paper = Paper { x, y, inside, buffer, look };
    if let Some((span, _)) = plot.marked_span() {
        paper.point_out(span);
    }
    // Where two fans overlap, the inner band of each shows through the outer band of the other.
    for band in [OUTER, INNER] {
        for (position, fan) in plot.fans.iter().enumerate() {
            paper.shade(fan, position, band);
        }
    }
    if plot.is_stacked {
        paper.stack(&plot.outlines(), &marks);
    }
    if let Some(at) = cursor {
        for row in 0..inside.height.into() {
            put(paper.buffer, inside, (paper.x.cell(at), row), "│", look.style(Role::Accent));
        }
    }
    if !plot.is_stacked {
        paper.curves(&plot.series, &marks);
    }
}

/// Writes what the vertical axis is and each series' mark, with its value at any cursor. Returns
/// the rows used.
fn legend(
    plot: &Plot,
    marks: &[char],
    cursor: Option<f64>,
    area: Rect,
    buffer: &mut Buffer,
    look: &Look,
) -> u16 {
    let most_rows = usize::from(area.height.saturating_sub(4) / 2).clamp(1, 5)
        + usize::from(cursor.is_some() && area.height > 5);
    let mut entries = Vec::new();
    if let Some(at) = cursor {
        entries.push((
            format!("at {} {}", plot.x_label, significant(at, 5)),
            look.style(Role::Accent),
        ));
    }
    let names = Vec::from_iter(plot.series.iter().map(|series| series.name.clone()));
    let names = clip_apart(&names, (usize::from(area.width) / 2).max(20));
    for (i, series) in plot.series.iter().enumerate() {
        let name = marks.get(i).map(|mark| format!("{mark} {}", names[i]));
        let point = series.points.iter().find(|&&(x, _)| Some(x) == cursor);
        let value = point.map(|&(_, y)| grouped(&significant(y, 4)));
        let words: Vec<String> = name.into_iter().chain(value).collect();
        entries.extend((!words.is_empty()).then(|| (words.join(" "), look.theme.series(i))));
    }
    for (position, fan) in plot.fans.iter().enumerate() {
        let [inner, outer] = [INNER, OUTER].map(|band| fan_shade(position, band, look));
        let mut key =
            format!("{inner} 80% {outer} 95% of {}", marks.get(fan.series).unwrap_or(&'·'));
        for (_, [low, _, _, high]) in fan.levels.iter().filter(|(x, _)| Some(*x) == cursor) {
            key += &format!(" [{}, {}]", significant(*low, 4), significant(*high, 4));
        }
        entries.push((key, look.theme.series(fan.series)));
    }
    if let Some((_, name)) = plot.marked_span() {
        entries.push((format!("{} {name}", look.either('░', '|')), look.style(Role::Muted)));
    }
    let mut x = put(buffer, area, (0, 0), &plot.y_label, look.style(Role::Heading)) + 2;
    let mut row = 0;
    for (entry, style) in entries {
        if x + entry.width() > area.width.into() && row + 1 < most_rows {
            x = 0;
            row += 1;
        }
        x = put(buffer, area, (x, row), &entry, style) + 2;
    }
    row as u16 + 1
}

fn segment(from: (usize, usize), to: (usize, usize)) -> impl Iterator<Item = (usize, usize)> {
    let steps = from.0.abs_diff(to.0).max(from.1.abs_diff(to.1)).max(1);
    let between =
        move |a: usize, b: usize, step: usize| (a * (steps - step) + b * step + steps / 2) / steps;
    (0..=steps).map(move |step| (between(from.0, to.0, step), between(from.1, to.1, step)))
}

/// A value between the two points on either side of `at`, or else that of the nearer end.
fn between<T>(points: &[(f64, T)], at: f64, value: impl Fn(&T) -> f64) -> f64 {
    let next = points.partition_point(|&(x, _)| x <= at);
    let (left, before) = &points[next.saturating_sub(1)];
    let (right, after) = &points[next.min(points.len() - 1)];
    let fraction = if right > left { (at - left) / (right - left) } else { 0.0 };
    value(before) + (value(after) - value(before)) * fraction
}

impl Paper<'_> {
    /// In a cell counted from the bottom left.
    fn mark(&mut self, column: usize, row: usize, symbol: char, style: ratatui::style::Style) {
        let top = self.inside.y + self.inside.height - 1;
        if let Some(cell) = self.buffer.cell_mut((self.inside.x + column as u16, top - row as u16))
        {
            cell.set_char(symbol).set_style(style);
        }
    }

    fn point_out(&mut self, span: Limits) {
        for column in self.x.cell(span.least)..=self.x.cell(span.most) {
            for row in 0..self.inside.height.into() {
                self.mark(column, row, self.look.either('░', '|'), self.look.style(Role::Muted));
            }
        }
    }

    fn shade(&mut self, fan: &Fan, position: usize, band: [usize; 2]) {
        let [(first, _), .., (last, _)] = fan.levels[..] else { return };
        let symbol = fan_shade(position, band, self.look);
        for column in self.x.cell(first)..=self.x.cell(last) {
            let [low, high] = band.map(|i| {
                self.y.cell(between(&fan.levels, self.x.value(column), |levels| levels[i]))
            });
            for row in low..=high {
                self.mark(column, row, symbol, self.look.theme.series(fan.series));
            }
        }
    }

    /// Each cell takes the shade of the part that its middle lies in. The middle of the lowest row is
    /// at 0, so that row is drawn only where the stack fills it.
    fn stack(&mut self, tops: &[Series], shades: &[char]) {
        for column in 0..self.inside.width.into() {
            let heights: Vec<f64> =
                tops.iter().map(|top| between(&top.points, self.x.value(column), |&y| y)).collect();
            for row in 0..self.inside.height.into() {
                let level = if row == 0 {
                    f64::midpoint(self.y.value(0), self.y.value(1))
                } else {
                    self.y.value(row)
                };
                if let Some(part) = heights.iter().position(|&top| top > level) {
                    self.mark(column, row, shades[part], self.look.theme.series(part));
                }
            }
        }
    }

    /// Braille has two dots across a cell and four up.
    fn curves(&mut self, all: &[Series], letters: &[char]) {
        const DOTS: [[u8; 4]; 2] = [[0x40, 0x04, 0x02, 0x01], [0x80, 0x20, 0x10, 0x08]];
        let columns = usize::from(self.inside.width);
        let mut cells = vec![(0_u8, 0_usize); columns * usize::from(self.inside.height)];
        let mut tags = Vec::new();
        for (index, series) in all.iter().enumerate() {
            let mut dots: Vec<(usize, usize)> = series
                .points
                .iter()
                .map(|&(x, y)| (self.x.part(x, 2), self.y.part(y, 4)))
                .collect();
            if series.joined && dots.len() > 1 {
                dots = dots.windows(2).flat_map(|pair| segment(pair[0], pair[1])).collect();
            }
            for &(across, up) in &dots {
                let (bits, owner) = &mut cells[up / 4 * columns + across / 2];
                *bits |= DOTS[across % 2][up % 4];
                *owner = index;
            }
            // Tags are staggered, so that lines which run together all keep theirs.
            let (count, offset) = match dots.len() {
                0 => (0, 0.0),
                _ if series.joined => {
                    ((columns / 30).clamp(2, 4), (index as f64 + 1.0) / (all.len() as f64 + 1.0))
                }
                61.. => (4, 0.0),
                few => (few, 0.0),
            };
            for tag in 0..count {
                let place =
                    ((tag as f64 + offset) / count as f64 * dots.len() as f64 + 1e-9) as usize;
                tags.push((dots[place.min(dots.len() - 1)], index));
            }
        }
        for (i, &(bits, index)) in cells.iter().enumerate().filter(|(_, (bits, _))| *bits != 0) {
            let plain = match bits {
                _ if bits & 0xc9 == 0 => '-',
                _ if bits & 0xe4 == 0 => '\'',
                _ if bits & 0x1b == 0 => '.',
                _ => ':',
            };
            let symbol =
                self.look.either(char::from_u32(0x2800 + u32::from(bits)).unwrap_or('*'), plain);
            self.mark(i % columns, i / columns, symbol, self.look.theme.series(index));
        }
        if !letters.is_empty() {
            for ((across, up), index) in tags.into_iter() {
                self.mark(across / 2, up / 4, letters[index], self.look.theme.series(index));
            }
        }
    }
}
