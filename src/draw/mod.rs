//! Drawing charts in character cells, for the dashboard and for text reports alike.

mod axis;
mod bars;
mod heat;
mod plot;
mod pyramid;
mod theme;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

pub use theme::{Colours, Role, Theme};

use crate::engine::numeric::{Limits, share};
use crate::report::Chart;
use crate::text;
use crate::typeset::{self, Charset};

/// What the terminal can show, and how the user wants it.
#[derive(Clone, Debug, Default)]
pub struct Look {
    pub theme: Theme,
    pub charset: Charset,
}

impl Look {
    /// With no styles, for text.
    pub fn plain(charset: Charset) -> Self {
        Self { theme: Theme::default(), charset }
    }

    pub fn style(&self, role: Role) -> Style {
        self.theme.style(role)
    }

    /// The first form, or the second where only ASCII will do.
    pub fn either<T>(&self, unicode: T, ascii: T) -> T {
        if self.charset == Charset::Ascii { ascii } else { unicode }
    }

    /// Replaces whatever the terminal cannot show. It is the last step of every frame.
    pub fn finish(&self, buffer: &mut Buffer) {
        for cell in buffer
            .content
            .iter_mut()
            .filter(|cell| self.charset == Charset::Ascii && !cell.symbol().is_ascii())
        {
            cell.set_char(cell.symbol().chars().next().map_or(' ', typeset::ascii));
        }
    }
}

/// Writes one line at an offset within `area`, cut to fit. Returns the offset after it.
pub fn put(
    buffer: &mut Buffer,
    area: Rect,
    (x, y): (usize, usize),
    line: &str,
    style: Style,
) -> usize {
    let area = area.intersection(buffer.area);
    if x >= area.width.into() || y >= area.height.into() {
        return x + line.width();
    }
    let room = usize::from(area.width) - x;
    let shown = text::clip(&text::printable(line), room);
    buffer.set_stringn(area.x + x as u16, area.y + y as u16, &shown, room, style);
    x + shown.width()
}

/// A plot's values are read off at the point so many on from its middle, if there is a `cursor`.
pub fn chart(chart: &Chart, cursor: Option<i32>, area: Rect, buffer: &mut Buffer, look: &Look) {
    if area.width < 20 || area.height < 5 {
        put(buffer, area, (0, 0), "(no room for the chart)", look.style(Role::Muted));
        return;
    }
    match chart {
        Chart::Plot(plotted) => plot::draw(plotted, cursor, area, buffer, look),
        Chart::Bars(ranked) => bars::draw(ranked, area, buffer, look),
        Chart::HeatMap(map) => heat::draw(map, area, buffer, look),
        Chart::Pyramid(people) => pyramid::draw(people, area, buffer, look),
    }
}

/// The text of each line of a buffer.
pub fn lines(buffer: &Buffer) -> Vec<String> {
    let line = |cells: &[ratatui::buffer::Cell]| {
        // A wide character covers the cell after it.
        let covered = |i: usize| i > 0 && cells[i - 1].symbol().width() > 1;
        (0..cells.len())
            .filter(|&i| !covered(i))
            .map(|i| cells[i].symbol())
            .collect::<String>()
            .trim_end()
            .to_owned()
    };
    buffer.content.chunks(usize::from(buffer.area.width).max(1)).map(line).collect()
}

pub fn to_lines(drawn: &Chart, width: u16, height: u16, look: &Look) -> Vec<String> {
    let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
    chart(drawn, None, buffer.area, &mut buffer, look);
    lines(&buffer)
}

/// All of `values` resampled to `width` cells, from the least of `range` to the most.
pub fn sparkline(
    values: &[f64],
    width: usize,
    Limits { least, most }: Limits,
    look: &Look,
) -> String {
    let levels: Vec<char> = look.either("▁▂▃▄▅▆▇█", "_.-~=+*#").chars().collect();
    let cell = |i: usize| {
        let from = i * values.len() / width;
        let covered = &values[from..((i + 1) * values.len() / width).max(from + 1)];
        let mean = covered.iter().sum::<f64>() / covered.len() as f64;
        levels[((share(mean - least, most - least) * 7.0).round() as usize).min(7)]
    };
    if values.is_empty() { String::new() } else { (0..width).map(cell).collect() }
}
