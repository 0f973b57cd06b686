//! Pages of a report: a table, a chart and remarks.

use std::borrow::Cow;

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::panes::{LEAST_ROWS, Waiting};
use super::sizes::{can_stretch, height_of, width_of};
use super::{Canvas, WIDE, scroll, split_left, split_top};
use crate::draw::Role;
use crate::error::ErrorKind;
use crate::report::{Page, PageId, Report, Table};
use crate::tui::app::Refusal;
use crate::tui::tabs::Content;
use crate::typeset::wrap;

/// The keys that put a refusal right.
fn advice(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::NeedsCounts => "Press o to open other data.",
        ErrorKind::NoShock => "Press 3 for Shocks, where x eliminates a cause.",
        _ => "",
    }
}

impl<'a> Canvas<'a> {
    /// Why there is nothing to show, with the key that would mend it, over the scenario's curves.
    fn instead(&mut self, area: Rect, text: &str, role: Role, advice: &str) {
        let inset = Rect { x: area.x + 2, width: area.width.saturating_sub(4), ..area };
        let mut used = self.paragraph(inset, text, role) + 1;
        let offer = self.app.example().map(|example| {
            format!(
                "Press a to try this on {example}, and u to come back. Press o to open other data."
            )
        });
        used += self.paragraph(
            split_top(inset, used).1,
            offer.as_deref().unwrap_or(advice),
            Role::Accent,
        );
        if area.height > 24 {
            self.fill(split_top(area, used + 1).1, &mut Waiting::new([], &[]));
        }
    }

    /// The pages of the views after this one that the same report has.
    fn later_pages(&self, report: &'a Report, first: PageId) -> Waiting<'a> {
        let views = self.app.tab.views();
        let mut pages: Vec<Cow<'a, Page>> = Vec::new();
        for view in views.iter().cycle().skip(self.app.cursor().view).take(views.len()) {
            if let Content::Page(id, _) = view.content
                && view.question == self.app.view().question
                && id != first
            {
                pages.extend(report.page(id).map(Cow::Borrowed));
            }
        }
        Waiting::new(pages, &[first])
    }

    /// The view's page and, where there is room, others.
    pub(super) fn pages(&mut self, area: Rect) {
        let app = self.app;
        if let Some(Err(Refusal { kind, reason })) = app.fresh_answer() {
            return self.instead(
                area,
                &format!("No figures: {reason}"),
                Role::Warning,
                advice(*kind),
            );
        }
        let Some(report) = app.report() else {
            self.put(area, (2, 0), "Working…", Role::Muted);
            return;
        };
        let Content::Page(id, absent) = app.view().content else { return };
        let Some(shown) = report.page(id) else {
            return self.instead(area, absent, Role::Muted, "");
        };
        let mut waiting = self.later_pages(report, id);
        let half = usize::from(area.width) / 2;
        let mut column = area;
        let mut beside = Rect::default();
        if area.width >= WIDE && width_of(shown) + 40 < area.width.into() {
            let wanted = if shown.chart.is_some() { half * 5 / 4 } else { half - 1 };
            (column, beside) = split_left(area, wanted.max(width_of(shown)));
        }
        let has_title = area.height > 20;
        let needed = match usize::from(area.height) {
            _ if !can_stretch(shown) => height_of(shown, column) + 1 + usize::from(has_title),
            rows @ 40.. => rows * 3 / 5,
            rows => rows,
        };
        let (mut pane, below) = split_top(
            column,
            if needed + LEAST_ROWS > area.height.into() { area.height.into() } else { needed },
        );
        if has_title {
            self.put(pane, (0, 0), &shown.title, Role::Accent);
            pane = split_top(pane, 1).1;
        }
        self.page(pane, shown, true);
        self.fill_column(beside, &mut waiting);
        self.fill(below, &mut waiting);
    }

    pub(super) fn page(&mut self, area: Rect, page: &Page, is_current: bool) {
        let statements =
            self.app.report().into_iter().flat_map(|report| &report.outline.statements);
        let stated =
            statements.filter(|statement| is_current && page.topics.contains(&statement.topic));
        let remarks: Vec<String> = stated
            .map(|statement| format!("{}: {}", statement.topic, statement.text))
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
            let rows = table.rows_with(if is_current { &self.app.viewing.narrowing } else { "" });
            _ = self.table(for_table, table, &rows, is_current);
        }
        for chart in page.chart.iter() {
            self.chart(for_chart, chart.clone());
        }
    }

    /// Draws some `rows` of a table with its first column fixed. Returns the other columns that fitted.
    pub(super) fn table(
        &mut self,
        area: Rect,
        table: &Table,
        rows: &[usize],
        is_current: bool,
    ) -> std::ops::Range<usize> {
        let count = rows.len();
        let headings = table.grid(&[]).heading_lines;
        let chosen = if is_current { self.table_row() } else { None };
        let room = usize::from(area.height).saturating_sub(headings);
        let first = scroll(chosen.unwrap_or(0), count, room);
        let visible = first..count.min(first + room);
        // The first and last rows go in unseen, to hold the widths steady while scrolling.
        let grid = table.grid(
            &visible
                .clone()
                .chain([0, count.saturating_sub(1)].into_iter().take(count))
                .map(|place| rows[place])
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
