//! Panels: boxes with a title, which hold a chart or some sentences.

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::widgets::{Block, Widget};

use super::{Canvas, split_top};
use crate::draw::{self, Role};
use crate::report::Chart;
use crate::text::clip;
use crate::typeset::{readable, wrap};

/// The rows or columns that a panel's two edges take.
pub(super) const EDGES: usize = 2;
/// A chart in a panel with fewer rows than this is no use.
pub(super) const LEAST_ROWS: usize = 7;

/// The rows that a panel of this width needs for some sentences.
pub(super) fn rows_for(text: &str, width: u16) -> usize {
    wrap(text, usize::from(width).saturating_sub(EDGES + 2)).len() + EDGES
}

/// An area without a column at each side.
pub(super) fn inset(area: Rect) -> Rect {
    Rect { x: area.x + 1, width: area.width.saturating_sub(2), ..area }
}

impl Canvas<'_> {
    /// Draws a panel's edges and title. Returns its inside.
    pub(super) fn panel(&mut self, area: Rect, title: &str) -> Rect {
        if area.height < 3 || area.width < 8 {
            return Rect { height: 0, ..area };
        }
        let block = Block::bordered().border_style(self.app.look.style(Role::Muted));
        let inside = block.inner(area);
        block.render(area, self.buffer);
        let title = clip(&readable(title), usize::from(area.width) - 5);
        self.on_edge(area, (1, 0), &format!(" {title} "), Role::Heading);
        inside
    }

    /// Writes over a panel's edge, without taking on the edge's own style.
    pub(super) fn on_edge(&mut self, area: Rect, at: (usize, usize), text: &str, role: Role) {
        let look = &self.app.look;
        draw::put(
            self.buffer,
            area,
            at,
            text,
            Style::reset().patch(look.style(Role::Text)).patch(look.style(role)),
        );
    }

    /// Writes a few words on a panel's lower edge.
    pub(super) fn footnote(&mut self, panel: Rect, text: &str) {
        if panel.height >= 3 {
            self.on_edge(
                inset(panel),
                (0, usize::from(panel.height) - 1),
                &format!(" {text} "),
                Role::Accent,
            );
        }
    }

    /// A panel of sentences at the top of an area, no taller than `most`. Returns the rest of the area.
    pub(super) fn sentences(&mut self, area: Rect, title: &str, text: &str, most: usize) -> Rect {
        let needed = rows_for(text, area.width);
        let (panel, rest) = split_top(area, needed.min(most));
        let inside = self.panel(panel, title);
        let is_stale = self.app.fresh_answer().is_none();
        self.paragraph(inset(inside), text, if is_stale { Role::Muted } else { Role::Text });
        if needed > panel.height.into() {
            self.footnote(panel, "n shows the rest");
        }
        rest
    }

    /// Draws a chart inside a panel that is there already.
    pub(super) fn chart_within(&mut self, inside: Rect, title: &str, chart: Chart) {
        draw::chart(&chart, self.app.viewing.cursor, inside, self.buffer, &self.app.look);
        self.main_chart.get_or_insert_with(|| (title.to_owned(), chart));
    }

    pub(super) fn chart(&mut self, area: Rect, title: &str, chart: impl Into<Chart>) {
        let inside = self.panel(area, title);
        self.chart_within(inside, title, chart.into());
    }
}
