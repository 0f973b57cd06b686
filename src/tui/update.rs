//! What each key does to the state.

use crossterm::event::{Event as Input, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use super::app::{App, Cursor, Request};
use super::event::Event;
use super::fields::{Field, Step};
use super::keys::{self, Action};
use super::popup::{Popup, Prompt, Purpose};
use super::tabs::Tab;
use super::views;
use crate::analysis::run::pin_letter;
use crate::draw::{Role, Theme};
use crate::error::refuse;
use crate::names::Named;
use crate::scenario::{Deferred, Pin, Scenario};

const MAX_PINS: usize = 8;

fn cycle(position: usize, by: i32, count: usize) -> usize {
    (position as i32 + by).rem_euclid(count as i32) as usize
}

impl App {
    pub fn handle(&mut self, event: Event) {
        match event {
            // Windows reports releases too.
            Event::Input(Input::Key(key)) if key.kind != KeyEventKind::Release => self.press(key),
            Event::Input(Input::Paste(text)) => {
                if let Some(Popup::Prompt(prompt)) = &mut self.popup {
                    for c in crate::text::printable(text.trim()).chars() {
                        prompt.insert(c);
                    }
                }
            }
            Event::Input(_) => {}
            Event::Reply(reply) => self.receive(reply),
            Event::Note(note) => self.note(note),
            Event::Suspend => self.requests.push(Request::Suspend),
            Event::Continued => self.requests.push(Request::Repaint),
            Event::End(status) => self.requests.push(Request::Exit(status)),
        }
    }

    fn press(&mut self, key: KeyEvent) {
        // Over a slow link, Esc and the key after it arrive together and look like Alt.
        if key.modifiers.contains(KeyModifiers::ALT)
            && !key.modifiers.contains(KeyModifiers::CONTROL)
        {
            self.press(KeyCode::Esc.into());
            return self.press(KeyEvent::new(key.code, key.modifiers - KeyModifiers::ALT));
        }
        let action = keys::action(key);
        let is_global = key.modifiers.contains(KeyModifiers::CONTROL)
            && matches!(action, Some(Action::Quit | Action::Suspend | Action::Repaint));
        if self.popup.is_some() && !is_global {
            return self.press_in_popup(key, action);
        }
        let Some(action) = action else { return };
        let offer = self.offer.take();
        self.message = None;
        let tab = self.tab_position();
        let fields = self.fields();
        let rows = fields.len() + views::table_size(self).0;
        let row = self.cursor().row.min(rows.saturating_sub(1));
        match (action, fields.get(row)) {
            (Action::GoToTab, _) => {
                self.tab = key
                    .code
                    .as_char()
                    .and_then(|c| c.to_digit(10))
                    .map_or(self.tab, |number| Tab::ALL[number as usize - 1])
            }
            (Action::Tab(by), _) => self.tab = Tab::ALL[cycle(tab, by, Tab::ALL.len())],
            (Action::View(by), _) => {
                let view = cycle(self.cursor().view, by, self.tab.views().len());
                self.cursors[tab] = Cursor { view, ..Cursor::default() };
                // Keep the place if the next view has the same setting there.
                let same = self
                    .fields()
                    .get(row)
                    .zip(fields.get(row))
                    .is_some_and(|(new, old)| new.label == old.label);
                self.cursors[tab].row = if same { row } else { 0 };
            }
            (Action::Move(by), _) => {
                self.cursors[tab].row =
                    row.saturating_add_signed(by as isize).min(rows.saturating_sub(1))
            }
            (Action::Step(by, coarse), Some(field)) => {
                self.step(field, Step { by, is_coarse: coarse })
            }
            (Action::Step(by, coarse), None) => {
                let last = views::table_size(self).1.saturating_sub(2);
                self.cursors[tab].column = self
                    .cursor()
                    .column
                    .saturating_add_signed(by as isize * if coarse { 6 } else { 1 })
                    .min(last);
            }
            (Action::Type, Some(field)) => self.prompt(Purpose::Field(row), &field.text),
            (Action::Clear, Some(field)) => {
                if let Some(clear) = &field.clear {
                    self.apply(Ok((clear.change)()));
                }
            }
            (Action::AddKnot, Some(field)) if field.add_knot.is_some() => {
                self.prompt(Purpose::Knot(row), "")
            }
            (Action::Type | Action::Clear | Action::AddKnot, _) => {}
            (Action::AcceptNearest, _) => {
                if let Some(offer) = offer {
                    _ = self.replace(offer);
                }
            }
            (Action::Undo | Action::Redo, _) => self.undo(action == Action::Undo),
            (Action::Pin, _) => self.pin(),
            (Action::Open, _) => self.prompt(Purpose::Open, ""),
            (Action::Save, _) => self.prompt(Purpose::Save, "scenario.toml"),
            (Action::Export, _) => {
                self.prompt(Purpose::Export, &format!("{}.html", self.view().question))
            }
            (Action::Copy, _) => self.copy_command(),
            (Action::Notes, _) => self.popup = Some(Popup::Notes(0)),
            (Action::Help, _) => self.popup = Some(Popup::Help(0)),
            (Action::Theme, _) => self.next_theme(),
            (Action::Cancel, _) => self.cancel(),
            (Action::Repaint, _) => self.requests.push(Request::Repaint),
            (Action::Suspend, _) => self.requests.push(Request::Suspend),
            (Action::Quit, _) => self.requests.push(Request::Exit(0)),
        }
    }

    fn prompt(&mut self, purpose: Purpose, text: &str) {
        self.popup = Some(Popup::Prompt(Prompt::new(purpose, text)));
    }

    /// Puts a whole scenario in place of the current one, as one edit.
    pub fn replace(&mut self, scenario: Scenario) -> bool {
        self.edit(|own| {
            *own = scenario;
            Ok(())
        })
    }

    fn step(&mut self, field: &Field, step: Step) {
        match &field.step {
            Some(stepper) => {
                if let Some(change) = stepper(step) {
                    self.apply(Ok(change));
                }
            }
            None => {
                self.message =
                    Some((Role::Muted, "This one has no steps: press Enter to type it.".to_owned()))
            }
        }
    }

    fn pin(&mut self) {
        let pinned = self.edit(|scenario| {
            let pin = Deferred::Read(Pin::of(scenario));
            let pins = &mut scenario.run.pin;
            if pins.contains(&pin) || pins.len() >= MAX_PINS {
                refuse!(
                    "this scenario is pinned already, or there are {MAX_PINS} pins: remove one \
                     with x under Results, Pins"
                );
            }
            pins.push(pin);
            Ok(())
        });
        if pinned {
            self.message = Some((
                Role::Accent,
                format!(
                    "Pinned as {}. Results shows it beside the scenario.",
                    pin_letter(self.scenario().run.pin.len() - 1)
                ),
            ));
        }
    }

    fn next_theme(&mut self) {
        let names = Theme::names(self.workspace.folders.config.as_deref());
        let now = names.iter().position(|name| Some(name) == self.theme.as_ref()).unwrap_or(0);
        let name = &names[cycle(now, 1, names.len())];
        self.message = Some((Role::Accent, format!("Theme: {name}")));
        self.theme = Some(name.clone());
        self.load_theme();
    }
}
