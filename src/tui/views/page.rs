//! Pages of a report: the finding, a table with its remarks, and a chart.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::panes::{EDGES, LEAST_ROWS, inset, rows_for};
use super::{Canvas, scroll, split_left, split_top};
use crate::draw::Role;
use crate::error::ErrorKind;
use crate::report::{Chart, Page, Report, Table};
use crate::tui::app::Refusal;
use crate::tui::view::{Content, Drawn};
use crate::typeset::{readable, wrap};

/// The room that a chart or a long table wants, before any goes to something else.
const WANTED_ROWS: usize = 11;
const WANTED_COLUMNS: usize = 40;

/// The keys that put a refusal right.
fn advice(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::NeedsCounts => "Press o to open other data.",
        ErrorKind::NoShock => "Press 3 for Shocks, where x eliminates a cause.",
        _ => "",
    }
}

/// The width of a panel that shows every column.
fn table_width(table: &Table) -> usize {
    let grid = table.grid(&Vec::from_iter(
        (0..table.rows.len().min(50)).chain(table.rows.len().checked_sub(1)),
    ));
    grid.columns.iter().map(|column| column[0].width() + 2).sum::<usize>() + 2 + EDGES
}

fn remark_lines(remarks: &[String], panel_width: u16) -> Vec<String> {
    remarks
        .iter()
        .flat_map(|remark| {
            wrap(&readable(remark), usize::from(panel_width).saturating_sub(EDGES + 3))
        })
        .collect()
}

/// The height of a panel that shows every row of a page's table, and some remarks.
pub(super) fn table_height(page: &Page, remarks: &[String], width: u16) -> usize {
    let rows =
        page.table.as_ref().map_or(0, |table| table.rows.len() + table.grid(&[]).heading_lines);
    rows + remark_lines(remarks, width).len() + EDGES
}

/// The statements that a page goes with, and then its own remarks.
fn remarks(report: &Report, page: &Page) -> Vec<String> {
    let stated =
        report.outline.statements.iter().filter(|statement| page.topics.contains(&statement.topic));
    stated
        .map(|statement| format!("{}: {}", statement.topic, statement.text))
        .chain(page.remarks.clone())
        .collect()
}

/// A chart with its title and remarks.
struct Picture<'a> {
    title: &'a str,
    chart: Chart,
    remarks: Vec<String>,
}

impl Canvas<'_> {
    /// Why there is nothing to show, with the key that would mend it.
    fn instead(&mut self, area: Rect, text: &str, role: Role, advice: &str) {
        let offer = self.app.example().map(|example| {
            format!(
                "Press a to try this on {example}, and u to come back. Press o to open other data."
            )
        });
        let advice = offer.as_deref().unwrap_or(advice);
        let panel =
            split_top(area, rows_for(text, area.width) + rows_for(advice, area.width) - EDGES).0;
        let inside = inset(self.panel(panel, self.app.view().name));
        let used = self.paragraph(inside, text, role);
        self.paragraph(split_top(inside, used).1, advice, Role::Accent);
    }

    pub(super) fn pages(&mut self, mut area: Rect) {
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
        let view = app.view();
        let Content::Pages(pages) = view.content else { return };
        let finding = &report.outline.finding;
        let table = view.table_in(report).filter(|page| page.table.is_some());
        let mut picture = match pages.chart {
            Drawn::Finding => finding.chart.clone().map(|chart| Picture {
                title: &finding.headline,
                chart,
                remarks: Vec::new(),
            }),
            _ => view.chart_in(report).and_then(|page| {
                let is_shared = table.is_some_and(|table| table.id == page.id);
                Some(Picture {
                    title: &page.title,
                    chart: page.figure()?,
                    remarks: if is_shared { Vec::new() } else { remarks(report, page) },
                })
            }),
        };

        let wanted =
            table.map_or(WANTED_ROWS, |page| table_height(page, &[], area.width).min(WANTED_ROWS));
        if pages.has_finding
            && rows_for(&finding.paragraph(), area.width) + wanted <= area.height.into()
        {
            area = self.sentences(area, "Finding", &finding.paragraph(), usize::MAX);
        } else if let Some(picture) = picture.as_mut().filter(|_| pages.chart == Drawn::Finding) {
            // Its title has the gist of the first sentence, and there is room for one more.
            picture.remarks.extend(finding.sentences.get(1).cloned());
        }
        match (table, picture) {
            (Some(page), Some(picture)) => {
                self.table_and_chart(area, page, &remarks(report, page), picture)
            }
            (Some(page), None) => self.table_panel(area, page, &remarks(report, page), true),
            (None, Some(picture)) => _ = self.picture(area, picture),
            (None, None) => {
                let said = view
                    .chart_in(report)
                    .map_or(pages.absent.to_owned(), |page| page.remarks.join(" "));
                self.instead(area, &said, Role::Muted, "");
            }
        }
    }

    /// Side by side, or one above the other. With room for only one, it is the table once the cursor is in it.
    fn table_and_chart(
        &mut self,
        area: Rect,
        page: &Page,
        remarks: &[String],
        picture: Picture<'_>,
    ) {
        let width = page.table.as_ref().map_or(0, table_width);
        let height = table_height(page, remarks, area.width);
        let rows = usize::from(area.height);
        if width + WANTED_COLUMNS <= area.width.into() && rows >= LEAST_ROWS {
            let (left, right) = split_left(area, width);
            self.table_panel(left, page, remarks, true);
            self.picture(right, picture);
        } else if height.min(WANTED_ROWS) + WANTED_ROWS <= rows {
            let (top, bottom) = split_top(area, rows - height.min(rows / 2));
            self.picture(top, picture);
            self.table_panel(bottom, page, remarks, true);
        } else if self.table_row().is_some() || rows <= LEAST_ROWS {
            self.table_panel(area, page, remarks, true);
        } else {
            let panel = self.picture(area, picture);
            self.footnote(panel, "↓ past the settings shows the table");
        }
    }

    /// Writes remarks at the foot of a panel's inside, in the rows that the rest of it leaves. If that
    /// `needs` more than there are, they take a quarter. Returns the room above them.
    fn above_remarks(
        &mut self,
        panel: Rect,
        inside: Rect,
        remarks: &[String],
        needs: usize,
    ) -> Rect {
        let lines = remark_lines(remarks, panel.width);
        let height = usize::from(inside.height);
        let rows = lines.len().min(height.checked_sub(needs).unwrap_or(height / 4));
        let (main, below) = split_top(inside, height - rows);
        for (y, line) in lines.iter().enumerate() {
            self.put(below, (2, y), line, Role::Muted);
        }
        if rows < lines.len() {
            self.footnote(panel, "n shows the rest of the remarks");
        }
        main
    }

    /// Returns its panel, which for bars is no taller than they need.
    fn picture(&mut self, mut area: Rect, Picture { title, chart, remarks }: Picture<'_>) -> Rect {
        let mut needs = usize::MAX;
        if let Chart::Bars(bars) = &chart {
            needs = (bars.bars.len() + 1).max(LEAST_ROWS - EDGES);
            area = split_top(area, needs + remark_lines(&remarks, area.width).len() + EDGES).0;
        }
        let inside = self.panel(area, title);
        let main = self.above_remarks(area, inside, &remarks, needs);
        self.chart_within(main, title, chart);
        area
    }

    /// A page's table in a panel that is no taller than it needs. The cursor can go into it if it `is_current`.
    pub(super) fn table_panel(
        &mut self,
        area: Rect,
        page: &Page,
        remarks: &[String],
        is_current: bool,
    ) {
        let Some(table) = &page.table else { return };
        let panel = split_top(area, table_height(page, remarks, area.width)).0;
        let inside = self.panel(panel, &page.title);
        let main =
            self.above_remarks(panel, inside, remarks, table_height(page, &[], area.width) - EDGES);
        let rows = table.rows_with(if is_current { &self.app.viewing.narrowing } else { "" });
        _ = self.table(main, table, &rows, is_current);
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
