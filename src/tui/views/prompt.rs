//! A line being typed, with the list that it narrows and a file's preview.

use ratatui::layout::Rect;
use unicode_width::UnicodeWidthStr;

use super::{Canvas, scroll, split_left, split_top};
use crate::draw::Role;
use crate::text::clip;
use crate::tui::browser::Preview;
use crate::tui::popup::{Listing, Prompt, Purpose};
use crate::typeset::{pad, readable, wrap};

const MOST_LIST_ROWS: usize = 24;

impl Canvas<'_> {
    pub(super) fn prompt(&mut self, area: Rect, prompt: &Prompt) {
        // That line is typed at the foot of the screen, so that the list stays in sight.
        if prompt.purpose == Purpose::Narrow {
            return;
        }
        let width = Self::inner_width(area);
        let (role, said) = prompt
            .refusal
            .as_ref()
            .map_or((Role::Muted, &prompt.hint), |reason| (Role::Error, reason));
        let mut said = wrap(said, width);
        said.retain(|line| !line.is_empty());
        let (list_rows, keys) = match prompt.listing {
            Listing::Nothing => (0, "Enter accepts, Esc cancels"),
            Listing::One => (prompt.choices.all.len(), "↑↓ choose, Enter takes it, Esc cancels"),
            Listing::Set => (
                prompt.choices.all.len(),
                "↑↓ choose, Tab marks several, Enter takes them, Esc cancels",
            ),
            Listing::Files => {
                (MOST_LIST_ROWS, "↑↓ choose, Tab completes, Enter opens, Esc cancels")
            }
        };
        let inside =
            self.frame(area, 1 + said.len() + list_rows.min(MOST_LIST_ROWS), &prompt.title, keys);
        self.line(inside, "> ", prompt);
        // A long refusal leaves the list a few rows.
        said.truncate(usize::from(inside.height).saturating_sub(1 + list_rows.min(4)));
        for (y, line) in said.iter().enumerate() {
            self.put(inside, (0, y + 1), line, role);
        }
        let below = split_top(inside, 1 + said.len()).1;
        if prompt.listing != Listing::Files {
            return self.choices(below, prompt);
        }
        let (list, rest) = split_left(below, (width * 2 / 5).max(26));
        let beside = split_left(rest, 2).1;
        self.choices(list, prompt);
        if let Some((_, preview)) = &prompt.preview {
            self.preview(beside, preview);
        }
    }

    /// A long line slides, to keep the caret in view.
    pub(super) fn line(&mut self, area: Rect, sign: &str, prompt: &Prompt) {
        let typed: Vec<char> = prompt.input.value().chars().collect();
        let caret = prompt.input.cursor();
        let text = |part: &[char]| part.iter().collect::<String>();
        let first = (0..=caret)
            .find(|&first| text(&typed[first..caret]).width() + 4 < area.width.into())
            .unwrap_or(caret);
        let x = self.put(area, (0, 0), sign, Role::Accent);
        let x = self.put(
            area,
            (x, 0),
            &text(&typed[first..caret]),
            if prompt.is_selected { Role::Selected } else { Role::Text },
        );
        let x = self.put(
            area,
            (x, 0),
            &typed.get(caret).map_or("_".to_owned(), char::to_string),
            Role::Selected,
        );
        self.put(area, (x, 0), &text(typed.get(caret + 1..).unwrap_or_default()), Role::Text);
    }

    fn choices(&mut self, area: Rect, prompt: &Prompt) {
        let choices = &prompt.choices;
        let count = choices.matches.len();
        if count == 0 && prompt.listing != Listing::Nothing {
            let outcome = if prompt.purpose == Purpose::Pick {
                "Nothing matches."
            } else {
                "Enter takes the line as typed."
            };
            self.paragraph(area, outcome, Role::Muted);
        }
        let is_long = count > area.height.into();
        let room = usize::from(area.height).saturating_sub(is_long.into());
        let first = scroll(choices.chosen, count, room);
        let shown = || {
            choices
                .matches
                .iter()
                .enumerate()
                .skip(first)
                .take(room)
                .map(|(rank, &place)| (rank, &choices.all[place]))
        };
        let labels = shown()
            .map(|(_, choice)| choice.label.width())
            .max()
            .unwrap_or(0)
            .min(usize::from(area.width).saturating_sub(2));
        for (y, (rank, choice)) in shown().enumerate() {
            let is_chosen = rank == choices.chosen;
            let mark = match (prompt.listing, choice.is_marked) {
                (Listing::Set, true) => "[x] ",
                (Listing::Set, false) => "[ ] ",
                _ => "",
            };
            let shown_label = if prompt.listing == Listing::Files {
                choice.label.clone()
            } else {
                readable(&choice.label)
            };
            let label = format!(
                "{} {mark}{}",
                if is_chosen { "▶" } else { " " },
                pad(&clip(&shown_label, labels), labels)
            );
            let x =
                self.put(area, (0, y), &label, if is_chosen { Role::Selected } else { Role::Text })
                    + 2;
            if prompt.listing != Listing::Files || x + choice.detail.width() <= area.width.into() {
                self.put(area, (x, y), &choice.detail, Role::Muted);
            }
        }
        if is_long {
            self.put(area, (2, room), &format!("{} of {count}", choices.chosen + 1), Role::Muted);
        }
    }

    fn preview(&mut self, area: Rect, preview: &Preview) {
        let labels = preview.iter().map(|(label, _)| label.width()).max().unwrap_or(0);
        let mut rest = area;
        for (label, text) in preview {
            self.put(rest, (0, 0), label, Role::Accent);
            let mut used = 1;
            if label.is_empty() {
                self.put(rest, (0, 0), text, Role::Muted);
            } else {
                let (_, beside) = split_left(rest, labels + 1);
                used = self.paragraph(beside, text, Role::Text);
            }
            rest = split_top(rest, used).1;
        }
    }
}
