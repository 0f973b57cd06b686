//! Pop-ups: help, notes, the command, a typed line, and a question.

use ratatui::layout::Rect;
use ratatui::widgets::{Block, Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::{Canvas, help, split_top};
use crate::draw::Role;
use crate::tui::app::App;
use crate::tui::popup::Popup;
use crate::typeset::{pad, readable, wrap};
use crate::warning::Warnings;

const WIDEST: u16 = 110;

/// Everything that the figures on screen should be read with.
pub(super) fn notes(app: &App) -> Warnings {
    let mut notes = app.notes.clone();
    notes.extend(app.report().into_iter().flat_map(|report| report.warnings.clone()));
    notes.extend(app.what_if.iter().flat_map(|what_if| what_if.warnings.clone()));
    notes
}

pub fn note_entries(app: &App) -> Vec<(String, String)> {
    let fallback = crate::pages::head(&app.assumptions, "");
    let report = app.report().map_or(&fallback, |report| &report.outline);
    let statements = report
        .statements
        .iter()
        .map(|statement| (statement.topic.to_string(), statement.text.clone()));
    let remarks = report
        .pages
        .iter()
        .flat_map(|page| &page.remarks)
        .map(|remark| ("remark".to_owned(), remark.clone()));
    let finding = report
        .finding
        .sentences
        .first()
        .map(|_| ("finding".to_owned(), report.finding.paragraph()));
    let notes = notes(app);
    let warnings = notes.to_heed().into_iter().map(|warning| ("! warning".to_owned(), warning));
    let entries = warnings
        .chain(finding)
        .chain(statements)
        .chain(notes.notes().into_iter().map(|note| ("note".to_owned(), note)))
        .chain(remarks);
    entries.map(|(label, text)| (label, readable(&text))).collect()
}

impl Canvas<'_> {
    pub(super) fn popup(&mut self, screen: Rect) {
        // The title and the headline strip stay in view.
        let area = split_top(screen, 3).1;
        match &self.app.popup {
            None => {}
            Some(Popup::Help(from)) => self.entries(area, "Help", &help::entries(), *from),
            Some(Popup::Notes(from)) => {
                self.entries(area, "Assumptions and notes", &note_entries(self.app), *from)
            }
            Some(Popup::Prompt(prompt)) => self.prompt(area, prompt),
            Some(Popup::Command) => self.message(
                area,
                "Copied, if the terminal allows it",
                &self.app.command_for_view(),
                "any key closes",
            ),
            Some(Popup::Replace(_, path)) => self.message(
                area,
                "Replace the file?",
                &format!("{} exists. Overwrite it?", path.display()),
                "y replaces it, n keeps it",
            ),
        }
    }

    pub(super) fn inner_width(area: Rect) -> usize {
        usize::from(area.width.min(WIDEST)) - 4
    }

    /// Clears and frames a box with room for so many rows. Returns its inside.
    pub(super) fn frame(&mut self, area: Rect, rows: usize, title: &str, keys: &str) -> Rect {
        let width = area.width.min(WIDEST);
        let height = (rows + 2).min(area.height.into()) as u16;
        let outer = Rect::new(
            area.x + (area.width - width) / 2,
            area.y + (area.height - height) / 2,
            width,
            height,
        );
        Clear.render(outer, self.buffer);
        Block::bordered()
            .style(self.app.look.style(Role::Text))
            .border_style(self.app.look.style(Role::Accent))
            .render(outer, self.buffer);
        self.put(outer, (2, 0), &format!(" {title} "), Role::Heading);
        self.put(outer, (2, usize::from(height) - 1), &format!(" {keys} "), Role::Accent);
        Rect::new(outer.x + 2, outer.y + 1, width - 4, height - 2)
    }

    fn message(&mut self, area: Rect, title: &str, text: &str, keys: &str) {
        let inside = self.frame(area, wrap(text, Self::inner_width(area)).len(), title, keys);
        self.paragraph(inside, text, Role::Text);
    }

    /// Terms beside their wrapped explanations, from one entry on.
    fn entries(&mut self, area: Rect, title: &str, entries: &[(String, String)], from: usize) {
        let label = entries
            .iter()
            .filter(|entry| !entry.1.is_empty())
            .map(|entry| entry.0.width())
            .max()
            .unwrap_or(0)
            + 2;
        let lines_of = |(term, text): &(String, String)| -> Vec<(String, String)> {
            wrap(text, Self::inner_width(area) - label)
                .into_iter()
                .enumerate()
                .map(|(i, line)| (if i == 0 { term.clone() } else { String::new() }, line))
                .collect()
        };
        let lines: Vec<(String, String)> = entries.iter().flat_map(lines_of).collect();
        let room = lines.len().min(usize::from(area.height) - 2);
        let first = entries
            .iter()
            .take(from)
            .map(|entry| lines_of(entry).len())
            .sum::<usize>()
            .min(lines.len() - room);
        let keys = if room < lines.len() {
            format!(
                "↑↓ PgDn scroll ({} of {} lines), / searches, Esc closes",
                first + room,
                lines.len()
            )
        } else {
            "Esc closes".to_owned()
        };
        let inside = self.frame(area, room, title, &keys);
        for (y, (term, line)) in lines[first..first + room].iter().enumerate() {
            self.put(
                inside,
                (0, y),
                &pad(term, label),
                if line.is_empty() { Role::Heading } else { Role::Accent },
            );
            self.put(inside, (label, y), line, Role::Text);
        }
    }
}
