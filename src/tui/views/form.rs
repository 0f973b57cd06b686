//! A view's settings: across the top of a narrow screen, and down the side of a wide one.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::{Canvas, WIDE, scroll, split_left, split_top};
use crate::draw::Role;
use crate::text::clip;
use crate::tui::fields::Field;
use crate::typeset::{pad, wrap};

/// The least width of one setting across the top.
const CELL: usize = 26;

impl Canvas<'_> {
    /// Returns the space that is left.
    pub(super) fn form(&mut self, area: Rect) -> Rect {
        let count = self.fields.len();
        if count == 0 {
            return area;
        }
        if self.app.view().is_list || area.width >= WIDE {
            let (side, rest) = split_left(area, if area.width >= WIDE { 46 } else { 35 });
            let is_long = count > side.height.into();
            let room = usize::from(side.height) - usize::from(is_long);
            let first = scroll(self.row, count, room);
            self.column(side, first..count.min(first + room));
            if is_long {
                self.put(
                    side,
                    (2, room),
                    &format!("rows {}-{} of {count}", first + 1, first + room),
                    Role::Muted,
                );
            }
            self.notes_beneath(split_top(side, count + 1).1);
            for y in 0..area.height.into() {
                self.put(area, (side.width.into(), y), "│", Role::Muted);
            }
            return rest;
        }
        let rows = count.div_ceil(usize::from(area.width) / CELL);
        let (mut top, rest) = split_top(area, rows);
        let columns: Vec<_> =
            (0..count).step_by(rows).map(|first| first..count.min(first + rows)).collect();
        for (position, fields) in columns.iter().enumerate() {
            // Each column takes what it needs, as far as it leaves the later ones theirs.
            let later: usize = columns[position + 1..]
                .iter()
                .map(|own| self.needs(own.clone()).min(CELL + 4))
                .sum();
            let room = usize::from(top.width)
                .saturating_sub(later)
                .max(usize::from(top.width).min(CELL - 6));
            let width = self.needs(fields.clone()).max(CELL).min(room);
            self.column(Rect { width: width as u16, ..top }, fields.clone());
            (top.x, top.width) = (top.x + width as u16, top.width - width as u16);
        }
        split_top(rest, usize::from(rest.height > 14)).1
    }

    /// Fills spare room under the settings with as many whole notes as fit.
    fn notes_beneath(&mut self, area: Rect) {
        let mut rest = Rect { x: area.x + 2, width: area.width.saturating_sub(3), ..area };
        for note in super::popups::notes(self.app) {
            let text = format!("! {note}");
            if wrap(&text, rest.width.into()).len() > rest.height.into() {
                break;
            }
            let used = self.paragraph(rest, &text, Role::Muted);
            rest = split_top(rest, used + 1).1;
        }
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
            .min(8);
        let labels = self.fields[fields.clone()]
            .iter()
            .map(|field| field.label.width())
            .max()
            .unwrap_or(0)
            .min(usize::from(area.width).saturating_sub(values + 4));
        for (y, position) in fields.enumerate() {
            let field = &self.fields[position];
            let is_chosen = position == self.row;
            let label = pad(&clip(&field.label, labels), labels);
            let value = clip(&field.value, usize::from(area.width).saturating_sub(labels + 4));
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
