//! Pop-ups, and the line being typed in one.

use std::path::PathBuf;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use tui_input::{Input, InputRequest};

use super::browser::{self, Preview};
use super::choices::{Choice, Choices, Pick};
use crate::input::builtin;
use crate::scenario::Flags;
use crate::sorting;

/// What a typed line is for. A setting is known by its row.
#[derive(Clone, Debug, PartialEq)]
pub enum Purpose {
    Field(usize),
    Knot(usize),
    Open,
    /// For the file that these flags open.
    Exposures(Box<Flags>),
    /// The meaning of one of its labels.
    Label(Box<Flags>, String),
    Save,
    SavePins,
    LoadPins,
    Export,
    Narrow,
    /// Only to pick from the list.
    Pick,
}

pub enum Popup {
    /// With how far it is scrolled.
    Help(usize),
    Notes(usize),
    Command,
    Prompt(Box<Prompt>),
    /// Asks before a file is written over.
    Replace(Purpose, PathBuf),
}

/// What is listed under the line.
#[derive(Clone, Copy, PartialEq)]
pub enum Listing {
    Nothing,
    One,
    /// Several can be marked.
    Set,
    /// The files of the folder that is typed.
    Files,
}

pub struct Prompt {
    pub purpose: Purpose,
    pub title: String,
    pub hint: String,
    /// Why the line was last refused.
    pub refusal: Option<String>,
    pub input: Input,
    /// The text is the old value, which typing replaces and an arrow key keeps.
    pub is_selected: bool,
    pub listing: Listing,
    pub choices: Choices,
    /// What is listed after the files.
    pub built_in: &'static [builtin::BuiltIn],
    /// Of the file that is chosen, with its path.
    pub preview: Option<(String, Preview)>,
}

impl Prompt {
    pub fn new(purpose: Purpose, title: &str, hint: &str, text: &str) -> Self {
        Self {
            purpose,
            title: title.to_owned(),
            hint: hint.to_owned(),
            refusal: None,
            input: Input::from(text),
            is_selected: !text.is_empty(),
            listing: Listing::Nothing,
            choices: Choices::default(),
            built_in: &[],
            preview: None,
        }
    }

    pub fn listing(mut self, listing: Listing, choices: Vec<Choice>) -> Self {
        self.listing = listing;
        self.choices = Choices::new(choices);
        self.list_choices();
        self
    }

    pub fn line(&self) -> String {
        self.input.value().trim().to_owned()
    }

    pub fn set_line(&mut self, text: &str) {
        self.input = Input::from(text);
        self.is_selected = false;
        self.list_choices();
    }

    pub fn insert(&mut self, text: &str) {
        if std::mem::take(&mut self.is_selected) {
            self.input.reset();
        }
        for c in text.chars() {
            self.input.handle(InputRequest::InsertChar(c));
        }
        self.list_choices();
    }

    fn list_choices(&mut self) {
        let line = self.line();
        if self.listing != Listing::Files {
            return self.choices.narrow(&line);
        }
        let built_in =
            if self.purpose == Purpose::Open { builtin::tables() } else { self.built_in };
        let has_flags = line.starts_with('-') || line.contains(" --");
        let mut entries = if has_flags { Vec::new() } else { browser::entries(&line, built_in) };
        if let Purpose::Exposures(flags) = &self.purpose {
            let deaths = flags.source.as_deref().map(|source| browser::split(source).1);
            sorting::sort_by_key(&mut entries, |choice| Some(choice.label.as_str()) == deaths);
        }
        self.choices = Choices::new(entries);
        self.choices.narrow(browser::split(&line).1);
    }

    /// Reads the chosen file's preview, if it is another file than before.
    pub fn update_preview(&mut self) {
        let path = match self.choices.current().map(|choice| &choice.pick) {
            Some(Pick::Text(path)) if self.listing == Listing::Files => path,
            _ => return self.preview = None,
        };
        if self.preview.as_ref().is_none_or(|(shown, _)| shown != path) {
            self.preview =
                Some((path.clone(), browser::preview(path, self.purpose == Purpose::Open)));
        }
    }

    /// In a set, marks the chosen one. Otherwise it becomes the line.
    fn take_chosen(&mut self) {
        let is_set = self.listing == Listing::Set;
        match self.choices.current_mut() {
            Some(choice) if is_set => {
                choice.is_marked = !choice.is_marked;
                if self.line().is_empty() { self.choices.step(1) } else { self.set_line("") }
            }
            Some(Choice { pick: Pick::Text(text) | Pick::Folder(text), .. }) => {
                let text = text.clone();
                self.set_line(&text);
            }
            _ => {}
        }
    }

    /// What Enter does: it takes the chosen one, or the line as typed if nothing matches it.
    pub fn pick(&self) -> Pick {
        let line = self.line();
        let Some(chosen) = self.choices.current() else { return Pick::Text(line) };
        let has_marks = self.choices.all.iter().any(|choice| choice.is_marked);
        if self.listing != Listing::Set || !has_marks {
            return chosen.pick.clone();
        }
        let mut texts = Vec::new();
        for choice in &self.choices.all {
            let is_taken = choice.is_marked || !line.is_empty() && choice.label == chosen.label;
            if let Pick::Text(text) = &choice.pick
                && is_taken
            {
                texts.push(text.as_str());
            }
        }
        Pick::Text(texts.join("; "))
    }

    pub fn press(&mut self, key: KeyEvent) {
        let is_control = key.modifiers.contains(KeyModifiers::CONTROL)
            && !key.modifiers.contains(KeyModifiers::ALT);
        match (key.code, is_control) {
            (KeyCode::Char(c), false) => self.insert(&c.to_string()),
            (KeyCode::Tab, _) => self.take_chosen(),
            (KeyCode::Up, _) | (KeyCode::Char('p'), true) => self.choices.step(-1),
            (KeyCode::Down, _) | (KeyCode::Char('n'), true) => self.choices.step(1),
            (KeyCode::PageUp, _) => self.choices.step(-10),
            (KeyCode::PageDown, _) => self.choices.step(10),
            (code, _) => {
                let change =
                    editing(code, is_control).and_then(|request| self.input.handle(request));
                if change.is_some_and(|change| change.value) {
                    self.list_choices();
                }
            }
        }
        self.is_selected = false;
    }
}

/// What a key does to a line being typed.
fn editing(code: KeyCode, is_control: bool) -> Option<InputRequest> {
    Some(match (code, is_control) {
        // Some terminals send Ctrl-H for Backspace.
        (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => InputRequest::DeletePrevChar,
        (KeyCode::Delete, _) => InputRequest::DeleteNextChar,
        (KeyCode::Char('w'), true) => InputRequest::DeletePrevWord,
        (KeyCode::Char('k'), true) => InputRequest::DeleteTillEnd,
        (KeyCode::Char('u'), true) => InputRequest::DeleteLine,
        (KeyCode::Left, true) => InputRequest::GoToPrevWord,
        (KeyCode::Right, true) => InputRequest::GoToNextWord,
        (KeyCode::Left, false) => InputRequest::GoToPrevChar,
        (KeyCode::Right, false) => InputRequest::GoToNextChar,
        (KeyCode::Home, _) | (KeyCode::Char('a'), true) => InputRequest::GoToStart,
        (KeyCode::End, _) | (KeyCode::Char('e'), true) => InputRequest::GoToEnd,
        _ => return None,
    })
}
