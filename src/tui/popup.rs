//! Pop-ups, and the line being typed in one.

use std::path::PathBuf;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use tui_input::{Input, InputRequest};

use super::completion::completions;

/// What a typed line is for. A setting is known by its row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Purpose {
    Field(usize),
    Knot(usize),
    Open,
    Save,
    Export,
}

pub enum Popup {
    /// With how far it is scrolled.
    Help(usize),
    Notes(usize),
    Command,
    Prompt(Prompt),
    /// Asks before a file is written over.
    Replace(Purpose, PathBuf),
}

pub struct Prompt {
    pub purpose: Purpose,
    pub input: Input,
    /// The text is the old value, which typing replaces and an arrow key keeps.
    pub is_selected: bool,
    /// Names that complete the text.
    pub choices: Vec<String>,
}

impl Prompt {
    pub fn new(purpose: Purpose, text: &str) -> Self {
        let mut prompt = Self {
            purpose,
            input: Input::from(text),
            is_selected: !text.is_empty(),
            choices: Vec::new(),
        };
        prompt.list_choices();
        prompt
    }

    pub fn line(&self) -> String {
        self.input.value().to_owned()
    }

    pub fn insert(&mut self, c: char) {
        if std::mem::take(&mut self.is_selected) {
            self.input.reset();
        }
        self.input.handle(InputRequest::InsertChar(c));
    }

    fn list_choices(&mut self) {
        if self.purpose == Purpose::Open {
            self.choices = completions(&self.line());
        }
    }

    /// Extends the text as far as all the choices agree.
    fn complete(&mut self) {
        let Some((first, rest)) = self.choices.split_first() else { return };
        let mut common = first.clone();
        while !rest.iter().all(|choice| choice.starts_with(&common)) {
            common.pop();
        }
        self.input = Input::new(common);
    }

    pub fn press(&mut self, key: KeyEvent) {
        let is_control = key.modifiers.contains(KeyModifiers::CONTROL)
            && !key.modifiers.contains(KeyModifiers::ALT);
        match (key.code, is_control) {
            (KeyCode::Char(c), false) => self.insert(c),
            (KeyCode::Tab, _) => self.complete(),
            (code, _) => {
                if let Some(request) = editing(code, is_control) {
                    self.input.handle(request);
                }
            }
        }
        self.is_selected = false;
        self.list_choices();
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
