//! Drawing the state. Nothing here changes it.

mod answer;
mod cells;
mod chrome;
mod copula;
mod decrements;
mod form;
mod help;
mod page;
mod panes;
mod path;
mod popups;
mod profile;
mod prompt;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

pub use help::entries as help_entries;
pub use popups::note_entries;

use super::app::App;
use super::fields::{Field, Focus};
use super::view::Content;
use crate::draw::{self, Role};
use crate::report::Chart;
use crate::typeset::wrap;

/// The smallest screen that is drawn on.
const SMALLEST: (u16, u16) = (60, 18);

/// From this width a list of settings has room for longer names.
const WIDE: u16 = 130;

/// The state with a buffer to draw it on.
pub struct Canvas<'a> {
    app: &'a App,
    buffer: &'a mut Buffer,
    fields: Vec<Field>,
    /// The row chosen, within the settings and then the table.
    row: usize,
    /// The first chart that was drawn, with its title.
    main_chart: Option<(String, Chart)>,
}

/// The chart that the view leads with, and its title.
pub fn main_chart(app: &App) -> Option<(String, Chart)> {
    const ROOMY: Rect = Rect::new(0, 0, 200, 60);
    draw_on(app, &mut Buffer::empty(ROOMY))
}

pub fn render(app: &App, buffer: &mut Buffer) {
    draw_on(app, buffer);
    app.look.finish(buffer);
}

fn draw_on(app: &App, buffer: &mut Buffer) -> Option<(String, Chart)> {
    let area = buffer.area;
    let fields = app.fields();
    buffer.set_style(area, app.look.style(Role::Text));
    let row = app.cursor().row.min((fields.len() + table_size(app).0).saturating_sub(1));
    let mut canvas = Canvas { app, buffer, fields, row, main_chart: None };
    if area.width < SMALLEST.0 || area.height < SMALLEST.1 {
        let notice = format!(
            "The window is too small: {}x{}, and decrement needs {}x{}. Enlarge it, or press q.",
            area.width, area.height, SMALLEST.0, SMALLEST.1
        );
        canvas.paragraph(area, &notice, Role::Warning);
    } else {
        let body = canvas.chrome(area);
        canvas.content(body);
        canvas.popup(area);
    }
    canvas.main_chart
}

/// How many rows and columns there are to scroll through.
pub fn table_size(app: &App) -> (usize, usize) {
    match app.view().content {
        Content::Causes => {
            (app.assumptions.origin.causes.iter().filter(|name| app.viewing.keeps(name)).count(), 0)
        }
        Content::Decrements => app
            .what_if
            .as_ref()
            .map(|what_if| decrements::size(what_if, &app.viewing))
            .unwrap_or_default(),
        Content::Pages(_) => {
            let table = app.report().and_then(|report| app.view().table_in(report)?.table.as_ref());
            table
                .map(|table| {
                    (table.rows_with(&app.viewing.narrowing).len(), table.grid(&[]).columns.len())
                })
                .unwrap_or_default()
        }
        Content::Cells => cells::size(&app.data.reading),
        Content::NetCurves
        | Content::Densities
        | Content::Matrix
        | Content::Profile
        | Content::Path
        | Content::Answer => (0, 0),
    }
}

/// The first `rows` of an area, and the rest.
fn split_top(area: Rect, rows: usize) -> (Rect, Rect) {
    let rows = rows.min(area.height.into()) as u16;
    (Rect { height: rows, ..area }, Rect { y: area.y + rows, height: area.height - rows, ..area })
}

/// The first `columns` of an area, and the rest.
fn split_left(area: Rect, columns: usize) -> (Rect, Rect) {
    let columns = columns.min(area.width.into()) as u16;
    (
        Rect { width: columns, ..area },
        Rect { x: area.x + columns, width: area.width - columns, ..area },
    )
}

/// The first of `count` rows to show in `room`, so that the chosen one is in the middle.
fn scroll(chosen: usize, count: usize, room: usize) -> usize {
    chosen.saturating_sub(room / 2).min(count.saturating_sub(room))
}

impl Canvas<'_> {
    fn put(&mut self, area: Rect, at: (usize, usize), line: &str, role: Role) -> usize {
        draw::put(self.buffer, area, at, line, self.app.look.style(role))
    }

    /// Writes wrapped text. Returns the rows it needs.
    fn paragraph(&mut self, area: Rect, text: &str, role: Role) -> usize {
        let lines = wrap(text, area.width.into());
        for (row, line) in lines.iter().enumerate() {
            self.put(area, (0, row), line, role);
        }
        lines.len()
    }

    fn focus(&self) -> Focus {
        self.fields.get(self.row).map_or(Focus::Nothing, |field| field.focus)
    }

    /// The chosen row of the view's table, once the cursor has left the settings.
    fn table_row(&self) -> Option<usize> {
        self.row.checked_sub(self.fields.len())
    }

    fn content(&mut self, body: Rect) {
        if self.app.view().content == Content::Answer {
            return self.answer(body);
        }
        let area = self.form(body);
        match (self.app.view().content, self.app.what_if.as_deref()) {
            (Content::Cells, _) => self.cells(area),
            (Content::Pages(_) | Content::Answer, _) | (_, None) => self.pages(area),
            (Content::Decrements, Some(what_if)) => self.decrements(area, what_if),
            (Content::Causes, Some(what_if)) => self.causes(area, what_if),
            (Content::NetCurves, Some(what_if)) => self.net_curves(area, what_if),
            (Content::Densities, Some(what_if)) => self.densities(area, what_if),
            (Content::Matrix, Some(what_if)) => self.matrix_and_curves(area, what_if),
            (Content::Profile, Some(what_if)) => self.profile(area, what_if),
            (Content::Path, Some(what_if)) => self.path(area, what_if),
        }
    }
}
