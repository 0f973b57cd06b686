//! A view's settings: across the top, or down the side if they are a list.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::panes::{EDGES, LEAST_ROWS};
use super::{Canvas, WIDE, scroll, split_left, split_top};
use crate::draw::Role;

use crate::text::{clip, clip_apart};
use crate::tui::fields::{Field, GAUGE_HEADINGS};
use crate::tui::view::Content;
use crate::typeset::{pad, readable};

/// The least width of one setting across the top.
const CELL: usize = 26;

impl Canvas<'_> {
    /// Returns the space that is left.
    pub(super) fn form(&mut self, area: Rect) -> Rect {
        let count = self.fields.len();
        if self.app.view().is_list {
            return self.list(area);
        }
        if count == 0 {
            return area;
        }
        let rows = count.div_ceil(usize::from(area.width) / CELL);
        let (mut top, rest) = split_top(area, rows);
        let columns: Vec<_> =
            (0..count).step_by(rows).map(|first| first..count.min(first + rows)).collect();
        for (position, fields) in columns.iter().enumerate() {
            // Each column takes what it needs, as far as it leaves the later ones theirs.
            let later: usize = columns[position + 1..]
                .iter()
                .map(|later_column| self.needs(later_column.clone()).min(CELL + 4))
                .sum();
            let room = usize::from(top.width)
                .saturating_sub(later)
                .max(usize::from(top.width).min(CELL - 6));
            let width = self.needs(fields.clone()).max(CELL).min(room);
            self.column(Rect { width: width as u16, ..top }, fields.clone());
            (top.x, top.width) = (top.x + width as u16, top.width - width as u16);
        }
        rest
    }

    /// Down the side, or above the charts where its gauges would leave them no room beside it.
    fn list(&mut self, area: Rect) -> Rect {
        let count = self.fields.len();
        let content = self.app.view().content;
        let has_gains =
            self.fields.iter().any(|field| field.gauges.width() > GAUGE_HEADINGS[0].len());
        let gauges = match content {
            Content::Answer if area.width < WIDE => 0,
            Content::Answer if !has_gains => 1,
            _ if has_gains || content == Content::Profile => 2,
            _ => 0,
        };
        let heading = GAUGE_HEADINGS[..gauges].concat();
        let width = heading.width() + EDGES + if area.width >= WIDE { 41 } else { 33 };
        let is_above = usize::from(area.width) < width + 40 && gauges > 0;
        let (panel, rest) = if is_above {
            split_top(
                area,
                (count + EDGES).min(usize::from(area.height).saturating_sub(LEAST_ROWS + 1)).max(5),
            )
        } else {
            split_left(area, width)
        };
        let inside = self
            .panel(panel, if content == Content::Answer { "Tau and shocks" } else { "Settings" });
        let start = usize::from(inside.width).min(width + 4).saturating_sub(heading.width());
        self.on_edge(panel, (start + 1, 0), &heading, Role::Heading);

        let room = usize::from(inside.height);
        let first = scroll(self.row, count, room);
        let shown = first..count.min(first + room);
        if count > room {
            self.footnote(panel, &format!("rows {}-{} of {count}", first + 1, shown.end));
        }
        self.column(Rect { width: start as u16, ..inside }, shown.clone());
        for (y, position) in shown.enumerate().filter(|_| gauges > 0) {
            let text = self.fields[position].gauges.clone();
            self.put(inside, (start, y), &text, Role::Text);
        }
        rest
    }

    /// The width that shows some settings whole.
    fn needs(&self, fields: std::ops::Range<usize>) -> usize {
        let widest = |part: fn(&Field) -> &String| {
            self.fields[fields.clone()].iter().map(|field| part(field).width()).max().unwrap_or(0)
        };
        widest(|field| &field.label) + widest(|field| &field.value) + 4
    }

    fn column(&mut self, area: Rect, fields: std::ops::Range<usize>) {
        let values = self.fields[fields.clone()]
            .iter()
            .map(|field| field.value.width())
            .max()
            .unwrap_or(0)
            .min(if area.width > 36 { 15 } else { 10 });
        let labels = self.fields[fields.clone()]
            .iter()
            .map(|field| field.label.width())
            .max()
            .unwrap_or(0)
            .min(usize::from(area.width).saturating_sub(values + 4));
        let names = clip_apart(
            &Vec::from_iter(self.fields[fields.clone()].iter().map(|field| readable(&field.label))),
            labels,
        );
        for (y, position) in fields.enumerate() {
            let field = &self.fields[position];
            let is_chosen = position == self.row;
            let label = pad(&names[y], labels);
            let value =
                clip(&readable(&field.value), usize::from(area.width).saturating_sub(labels + 4));
            // The marker shows the row where there is no colour or reverse video.
            let x = self.put(
                area,
                (0, y),
                &format!("{} {label} ", if is_chosen { "▶" } else { " " }),
                if is_chosen { Role::Accent } else { Role::Muted },
            );
            self.put(area, (x, y), &value, if is_chosen { Role::Selected } else { Role::Text });
        }
    }
}
