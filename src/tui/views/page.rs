//! Pages of a report: a table, a chart and remarks.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::{Canvas, scroll, split_left, split_top};
use crate::draw::Role;
use crate::error::ErrorKind;
use crate::report::{Page, Report, Table};
use crate::tui::app::Refusal;
use crate::tui::tabs::Content;
use crate::typeset::wrap;

/// The least size of a pane that shares the screen with others.
const PANE: (u16, u16) = (72, 18);

/// The keys that put a refusal right.
fn advice(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::NeedsCounts => "Press o to open other data.",
        ErrorKind::NoShock => "Press 3 for Shocks, where x eliminates a cause.",
        _ => "",
    }
}

impl Canvas<'_> {
    /// The view's page and, on a large screen, those of the views after it.
    pub(super) fn pages(&mut self, area: Rect) {
        let app = self.app;
        let inset = Rect { x: area.x + 2, width: area.width.saturating_sub(4), ..area };
        if let Some(Err(Refusal { kind, reason })) = app.fresh_answer() {
            let used = self.paragraph(inset, &format!("No figures: {reason}"), Role::Warning);
            self.paragraph(split_top(inset, used + 1).1, advice(*kind), Role::Muted);
            return;
        }
        let Some(report) = app.report() else {
            self.paragraph(inset, "Working…", Role::Muted);
            return;
        };
        let Content::Page(name, absent) = app.view().content else { return };
        let Some(own) = report.page(name) else {
            self.paragraph(inset, absent, Role::Muted);
            return;
        };
        let views = app
            .tab
            .views()
            .iter()
            .cycle()
            .skip(app.cursor().view + 1)
            .take(app.tab.views().len() - 1);
        let others =
            views.filter(|view| view.question == app.view().question).filter_map(|view| match view
                .content
            {
                Content::Page(name, _) => report.page(name),
                _ => None,
            });
        let across = if area.width >= 2 * PANE.0 + 2 && width_of(own) < usize::from(area.width) / 2
        {
            2
        } else {
            1
        };
        let shown: Vec<&Page> = [own]
            .into_iter()
            .chain(others)
            .take(across * if area.height >= 2 * PANE.1 { 2 } else { 1 })
            .collect();
        let mut rest = area;
        for (line, pages) in shown.chunks(across).enumerate() {
            let (strip, below) =
                split_top(rest, usize::from(rest.height) / (shown.len().div_ceil(across) - line));
            let (left, right) = split_left(strip, usize::from(strip.width) / pages.len());
            for (position, (page, mut pane)) in pages.iter().zip([left, right]).enumerate() {
                if shown.len() > 1 || area.height > 20 {
                    self.put(pane, (0, 0), &page.title, Role::Accent);
                    pane = Rect { y: pane.y + 1, height: pane.height.saturating_sub(2), ..pane };
                }
                self.page(pane, report, page, (line, position) == (0, 0));
            }
            rest = below;
        }
    }

    fn page(&mut self, area: Rect, report: &Report, page: &Page, is_current: bool) {
        let stated =
            report.outline.statements.iter().filter(|own| page.topics.contains(&own.topic));
        let remarks: Vec<String> = stated
            .map(|own| format!("{}: {}", own.topic, own.text))
            .chain(page.remarks.clone())
            .collect();
        let lines: Vec<String> = remarks
            .iter()
            .flat_map(|remark| wrap(remark, usize::from(area.width).saturating_sub(2)))
            .collect();
        let wanted = page
            .table
            .as_ref()
            .filter(|_| page.chart.is_none())
            .map_or(area.height.into(), |table| table.rows.len() + table.grid(&[]).heading_lines);
        let rows = lines
            .len()
            .min(usize::from(area.height).saturating_sub(wanted).max(usize::from(area.height) / 4));
        let (main, below) = split_top(area, wanted.min(usize::from(area.height) - rows));
        for (y, line) in lines.iter().enumerate() {
            let is_cut = y + 1 == usize::from(below.height) && y + 1 < lines.len();
            self.put(below, (2, y), if is_cut { "… n shows the rest" } else { line }, Role::Muted);
        }
        let (for_table, for_chart) = match (&page.table, &page.chart) {
            (Some(table), Some(_)) if table.rows.len() > 3 => split_left(main, width_of(page)),
            (Some(table), Some(_)) => split_top(main, table.rows.len() + 2),
            _ => (main, main),
        };
        for table in page.table.iter() {
            _ = self.table(for_table, table, is_current);
        }
        for chart in page.chart.iter() {
            self.chart(for_chart, chart.clone());
        }
    }

    /// Draws a table with its first column fixed. Returns the other columns that fitted.
    pub(super) fn table(
        &mut self,
        area: Rect,
        table: &Table,
        is_current: bool,
    ) -> std::ops::Range<usize> {
        let count = table.rows.len();
        let headings = table.grid(&[]).heading_lines;
        let chosen = self.table_row().filter(|_| is_current);
        let room = usize::from(area.height).saturating_sub(headings);
        let first = scroll(chosen.unwrap_or(0), count, room);
        let visible = first..count.min(first + room);
        // The first and last rows go in unseen, to hold the widths steady while scrolling.
        let grid = table.grid(
            &visible
                .clone()
                .chain([0, count.saturating_sub(1)].into_iter().take(count))
                .collect::<Vec<_>>(),
        );
        let width = |column: usize| grid.columns[column][0].width() + 2;
        let mut skipped = if is_current {
            self.app.cursor().column.min(grid.columns.len().saturating_sub(2))
        } else {
            0
        };
        let fits = |from: usize, to: usize| {
            width(0) + (from..to).map(width).sum::<usize>() < area.width.into()
        };
        while skipped > 0 && fits(skipped, grid.columns.len()) {
            skipped -= 1;
        }
        let columns = 1 + skipped
            ..(2 + skipped..=grid.columns.len())
                .take_while(|&to| fits(1 + skipped, to))
                .last()
                .unwrap_or(grid.columns.len().min(2 + skipped));
        for y in 0..headings + visible.len() {
            let is_chosen = y >= headings && chosen == Some(first + y - headings);
            let cells: Vec<&str> = [0]
                .into_iter()
                .chain(columns.clone())
                .map(|column| grid.columns[column][y].as_str())
                .collect();
            let role = if is_chosen {
                Role::Selected
            } else if y < headings {
                Role::Heading
            } else {
                Role::Text
            };
            self.put(
                area,
                (0, y),
                &format!("{} {}", if is_chosen { "▶" } else { " " }, cells.join("  ")),
                role,
            );
        }
        // Arrows at the edge show that there is more.
        let right = usize::from(area.width).saturating_sub(1);
        let bottom = usize::from(area.height).saturating_sub(1);
        let marks = [
            (skipped > 0, (0, 0), "←"),
            (columns.end < grid.columns.len(), (right, 0), "→"),
            (first > 0, (right, headings), "↑"),
            (visible.end < count, (right, bottom), "↓"),
        ];
        for (_, at, mark) in marks.into_iter().filter(|(is_due, ..)| *is_due) {
            self.put(area, at, mark, Role::Accent);
        }
        columns
    }
}

/// The width that a page's table needs.
fn width_of(page: &Page) -> usize {
    let needs = |table: &Table| {
        table
            .grid(&(0..table.rows.len().min(50)).collect::<Vec<_>>())
            .columns
            .iter()
            .map(|column| column[0].width() + 2)
            .sum::<usize>()
            + 2
    };
    page.table.as_ref().map_or(0, needs)
}
