//! A view's settings: across the top, or down the side if they are a list.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::panes::Waiting;
use super::{Canvas, WIDE, scroll, split_left, split_top};
use crate::draw::Role;
use crate::report::PageId;
use crate::text::clip;
use crate::tui::fields::{Field, GAUGE_HEADINGS};
use crate::tui::tabs::Content;
use crate::typeset::{pad, wrap};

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
        split_top(rest, usize::from(rest.height > 14)).1
    }

    /// Down the side, or above the charts where its gauges would leave them no room beside it.
    fn list(&mut self, area: Rect) -> Rect {
        let count = self.fields.len();
        let gauges = match self.app.view().content {
            Content::Profile => 2,
            Content::Summary => 1,
            _ => 0,
        };
        let gauges = &GAUGE_HEADINGS[..gauges.max(
            usize::from(
                self.fields.iter().any(|field| field.gauges.width() > GAUGE_HEADINGS[0].len()),
            ) * 2,
        )];
        let heading = gauges.concat();
        let width = heading.width() + if area.width >= WIDE { 41 } else { 35 };
        let is_above = usize::from(area.width) < width + 40 && !gauges.is_empty();
        let (side, rest) = if is_above {
            split_top(area, (count + 1).min(usize::from(area.height).saturating_sub(8)).max(5))
        } else {
            split_left(area, width)
        };
        let mut rows = Rect { width: side.width.min(width as u16 + 6), ..side };
        let start = usize::from(rows.width).saturating_sub(heading.width());
        let room = usize::from(side.height).saturating_sub(usize::from(!gauges.is_empty()));
        let has_footer = count > room && gauges.is_empty();
        let room = room - usize::from(has_footer);
        let first = scroll(self.row, count, room);
        if count > room {
            let y = if has_footer { room } else { 0 };
            self.put(
                side,
                (2, y),
                &format!("rows {}-{} of {count}", first + 1, first + room),
                Role::Muted,
            );
        }
        if !gauges.is_empty() {
            self.put(rows, (start, 0), &heading, Role::Heading);
            rows = split_top(rows, 1).1;
        }
        let shown = first..count.min(first + room);
        self.column(Rect { width: start as u16, ..rows }, shown.clone());
        for (y, position) in shown.enumerate() {
            let text = self.fields[position].gauges.clone();
            self.put(rows, (start, y), &text, Role::Text);
        }
        if !is_above {
            self.beneath(split_top(rows, count + 1).1);
            for y in 0..area.height.into() {
                self.put(area, (side.width.into(), y), "│", Role::Muted);
            }
        }
        rest
    }

    /// Fills spare room under a list with as many whole notes as fit, and then a chart.
    fn beneath(&mut self, area: Rect) {
        let mut rest = Rect { x: area.x + 2, width: area.width.saturating_sub(3), ..area };
        for note in super::popups::notes(self.app) {
            let text = format!("! {note}");
            if wrap(&text, rest.width.into()).len() > rest.height.into() {
                break;
            }
            let used = self.paragraph(rest, &text, Role::Muted);
            rest = split_top(rest, used + 1).1;
        }
        self.fill_column(rest, &mut Waiting::new([], &[PageId::Survival, PageId::Deaths]));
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
