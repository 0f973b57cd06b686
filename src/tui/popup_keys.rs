//! What each key does while a pop-up is open.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::app::{App, Typed, TypedFor};
use super::browser::expand;
use super::choices::{Choice, Pick};
use super::fields::{Field, Options};
use super::keys::Action;
use super::popup::{Listing, Popup, Prompt, Purpose};
use super::views;
use crate::input::Relabel;

impl App {
    pub fn ask(&mut self, prompt: Prompt) {
        self.popup = Some(Popup::Prompt(Box::new(prompt)));
    }

    /// The line that was last refused, if it was for this.
    pub fn take_refused(&mut self, target: &TypedFor) -> Option<String> {
        self.refused.take_if(|typed| typed.target == *target).map(|typed| typed.text)
    }

    /// Asks for a setting's value, from a list if it has one. What was last refused for it is back.
    pub fn ask_for(&mut self, row: usize, field: &Field) {
        let refused = self.take_refused(&TypedFor::Setting(field.label.clone()));
        let prompt = |text: &str| {
            Prompt::new(
                Purpose::Field(row),
                field.label.trim(),
                &field.hint,
                refused.as_deref().unwrap_or(text),
            )
        };
        let prompt = match &field.options {
            Options::None => prompt(&field.text),
            Options::File(built_in) => {
                Prompt { built_in, ..prompt(&field.text) }.listing(Listing::Files, Vec::new())
            }
            Options::One(list) => {
                let mut prompt = prompt("").listing(Listing::One, list());
                let Prompt { choices, .. } = &mut prompt;
                choices.chosen = choices
                    .matches
                    .iter()
                    .position(|&place| choices.all[place].label == field.value)
                    .unwrap_or(0);
                prompt
            }
            Options::Set(list) => prompt("").listing(Listing::Set, list()),
        };
        self.ask(prompt);
    }

    /// The entries of the help or the notes, as a list to search.
    fn search(&mut self, entries: Vec<(String, String)>) {
        let choices =
            entries.into_iter().map(|(term, text)| Choice::new(term, text, Pick::Nothing));
        self.ask(
            Prompt::new(Purpose::Pick, "Search", "", "").listing(Listing::One, choices.collect()),
        );
    }

    fn press_in_prompt(&mut self, mut prompt: Box<Prompt>, key: KeyEvent) {
        let is_enter = key.code == KeyCode::Enter
            || (key.code == KeyCode::Char('j') && key.modifiers.contains(KeyModifiers::CONTROL));
        if is_enter {
            return self.pick(prompt);
        }
        prompt.press(key);
        if prompt.purpose == Purpose::Narrow {
            self.narrow(prompt.line());
        }
        self.popup = Some(Popup::Prompt(prompt));
    }

    pub fn press_in_popup(&mut self, key: KeyEvent, action: Option<Action>) {
        let scrolled = |from: usize, by: i32, lines: usize| {
            from.saturating_add_signed(by as isize).min(lines.saturating_sub(1))
        };
        self.popup = match (self.popup.take(), action) {
            (Some(Popup::Prompt(prompt)), Some(Action::Cancel))
                if prompt.purpose == Purpose::Narrow =>
            {
                return self.narrow(String::new());
            }
            (_, Some(Action::Cancel)) | (None, _) => None,
            (Some(Popup::Prompt(prompt)), _) => return self.press_in_prompt(prompt, key),
            (Some(Popup::Replace(purpose, path)), _) => match key.code {
                KeyCode::Char('y' | 'Y') => return self.write_file(&purpose, &path),
                KeyCode::Char('n' | 'N' | 'q') => None,
                _ => Some(Popup::Replace(purpose, path)),
            },
            (Some(Popup::Help(_)), Some(Action::Narrow)) => {
                return self.search(views::help_entries());
            }
            (Some(Popup::Notes(_)), Some(Action::Narrow)) => {
                return self.search(views::note_entries(self));
            }
            (Some(Popup::Help(from)), Some(Action::Move(by))) => {
                Some(Popup::Help(scrolled(from, by, views::help_entries().len())))
            }
            (Some(Popup::Notes(from)), Some(Action::Move(by))) => {
                Some(Popup::Notes(scrolled(from, by, views::note_entries(self).len())))
            }
            _ => None,
        };
    }

    fn pick(&mut self, mut prompt: Box<Prompt>) {
        self.message = None;
        match prompt.pick() {
            Pick::Text(text) => self.submit(prompt, &text),
            Pick::Folder(folder) => {
                prompt.set_line(&folder);
                self.popup = Some(Popup::Prompt(prompt));
            }
            Pick::Go { tab, view, setting } => self.go_to(tab, view, setting.as_deref()),
            Pick::Do(action) => self.act(action),
            Pick::Family(family) => {
                let change = Ok(super::fields::change_family(&self.field_context(), family));
                self.apply(change);
            }
            Pick::Shock { cause, factor } => self.shock(&cause, factor),
            Pick::Open(flags) => self.open_flags(*flags),
            Pick::Exposures(flags) => self.ask_for_exposures(flags),
            Pick::Role(flags, heading) => self.ask_for_role(&flags, &heading),
            Pick::Label(flags, label) => self.ask_for_label(flags, label),
            Pick::Retype(line) => self.browse(&line, None),
            Pick::Nothing => {}
        }
    }

    /// Makes the change that a line gives, and holds on to the line in case it is refused.
    fn enter(&mut self, row: usize, text: &str, is_knot: bool) {
        let fields = self.fields();
        let Some(field) = fields.get(row) else { return };
        let Some(parse) = (if is_knot { field.add_knot.as_ref() } else { Some(&field.enter) })
        else {
            return;
        };
        let target =
            if is_knot { TypedFor::NewKnot } else { TypedFor::Setting(field.label.clone()) };
        let typed = Typed { target, text: text.to_owned() };
        let path = matches!(field.options, Options::File(_)).then(|| expand(text));
        if self.apply(parse(path.as_deref().unwrap_or(text))) {
            self.typed = Some(typed);
        } else {
            self.refused = Some(typed);
        }
    }

    fn submit(&mut self, prompt: Box<Prompt>, text: &str) {
        match prompt.purpose {
            Purpose::Field(row) => self.enter(row, text, false),
            Purpose::Narrow => {}
            _ if text.is_empty() => {}
            Purpose::Pick => self.popup = Some(Popup::Prompt(prompt)),
            Purpose::Knot(row) => self.enter(row, text, true),
            Purpose::Open => self.open_at_answer(text),
            Purpose::Exposures(mut flags) => {
                flags.settings.data.exposures = Some(expand(text).as_str().into());
                self.open_flags(*flags);
            }
            Purpose::Label(mut flags, label) => {
                Relabel::set(&mut flags.settings.data.label, &label, Some(text));
                self.open_flags(*flags);
            }
            Purpose::LoadPins => self.load_pins(text),
            Purpose::Save | Purpose::SavePins | Purpose::Export => {
                self.offer_to_write(prompt.purpose, text)
            }
        }
    }
}
