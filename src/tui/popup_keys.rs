//! What each key does while a pop-up is open.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::app::App;
use super::keys::Action;
use super::popup::{Popup, Purpose};
use super::views;

impl App {
    pub fn press_in_popup(&mut self, key: KeyEvent, action: Option<Action>) {
        let scrolled = |from: usize, by: i32, lines: usize| {
            from.saturating_add_signed(by as isize).min(lines.saturating_sub(1))
        };
        let is_enter = key.code == KeyCode::Enter
            || (key.code == KeyCode::Char('j') && key.modifiers.contains(KeyModifiers::CONTROL));
        self.popup = match (self.popup.take(), action) {
            (_, Some(Action::Cancel)) | (None, _) => None,
            (Some(Popup::Prompt(prompt)), _) if is_enter => {
                return self.submit(prompt.purpose, prompt.line().trim());
            }
            (Some(Popup::Prompt(mut prompt)), _) => {
                prompt.press(key);
                Some(Popup::Prompt(prompt))
            }
            (Some(Popup::Replace(purpose, path)), _) => match key.code {
                KeyCode::Char('y' | 'Y') => return self.write_file(purpose, &path),
                KeyCode::Char('n' | 'N' | 'q') => None,
                _ => Some(Popup::Replace(purpose, path)),
            },
            (Some(Popup::Help(from)), Some(Action::Move(by))) => {
                Some(Popup::Help(scrolled(from, by, views::help_length())))
            }
            (Some(Popup::Notes(from)), Some(Action::Move(by))) => {
                Some(Popup::Notes(scrolled(from, by, views::notes_length(self))))
            }
            _ => None,
        };
    }

    fn submit(&mut self, purpose: Purpose, text: &str) {
        match purpose {
            Purpose::Field(row) => {
                if let Some(field) = self.fields().get(row) {
                    self.apply((field.enter)(text));
                }
            }
            _ if text.is_empty() => {}
            Purpose::Knot(row) => {
                if let Some(add) = self.fields().get(row).and_then(|field| field.add_knot.as_ref())
                {
                    self.apply(add(text));
                }
            }
            Purpose::Open => self.open(text),
            Purpose::Save | Purpose::Export => self.offer_to_write(purpose, text),
        }
    }
}
