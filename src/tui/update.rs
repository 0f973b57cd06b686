//! What each key does to the state.

use crossterm::event::{Event as Input, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};

use super::app::{App, Cursor, Request, TypedFor};
use super::event::Event;
use super::fields::{self, Field, Step};
use super::keys::{self, Action};
use super::popup::{Popup, Prompt, Purpose};
use super::tab::Tab;
use super::viewing::Order;
use super::views;

use crate::draw::{Role, Theme};

use crate::names::Named;
use crate::scenario::Scenario;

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
                    prompt.insert(&crate::text::printable(text.trim()));
                }
            }

            Event::Input(_) => {}
            Event::Reply(reply) => self.receive(*reply),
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
        if let Some(action) = action {
            self.act(action);
        }
    }

    pub fn act(&mut self, action: Action) {
        let offer = self.offer.take();
        self.message = None;
        // A refused line is kept while the user only looks around.
        if matches!(
            action,
            Action::Step(..) | Action::Tau(_) | Action::Clear | Action::Pin | Action::ReadAgain
        ) {
            self.refused = None;
        }
        if let (Action::Step(by, is_coarse), Some(cursor)) = (action, &mut self.viewing.cursor) {
            *cursor += by * if is_coarse { 10 } else { 1 };
            return;
        }
        match action {
            Action::GoToTab(tab) => self.change_tab(tab),
            Action::Tab(by) => self.change_tab(cycle(self.tab_position(), by, Tab::ALL.len())),
            Action::View(by) => self.change_view(by),
            Action::Move(_) | Action::Step(..) | Action::Type | Action::Clear | Action::AddKnot => {
                self.act_on_row(action)
            }
            Action::Tau(by) => {
                self.step(&fields::tau(&self.field_context()), Step { by, is_coarse: false })
            }
            Action::Palette => self.open_palette(),
            Action::Narrow => self.start_narrowing(),
            Action::ReadOff => self.viewing.cursor = self.viewing.cursor.xor(Some(0)),
            Action::Sort => self.next_order(),
            Action::Accept => match (offer, self.example()) {
                (Some(offer), _) => _ = self.replace(offer),
                (None, Some(example)) => self.open(example),
                (None, None) => {}
            },
            Action::Undo | Action::Redo => self.undo(action == Action::Undo),
            Action::Pin => self.pin(),
            Action::SavePins => self.ask_where_to_save_pins(),
            Action::LoadPins => self.ask_for_pins("", None),
            Action::Open => self.browse("", None),
            Action::ReadAgain => self.read_again(),
            Action::HowToRead => self.ask_how_to_read(),
            Action::Save => self.ask_where(Purpose::Save, "scenario.toml", None),
            Action::Export => {
                self.ask_where(Purpose::Export, &format!("{}.html", self.view().question), None)
            }
            Action::Copy => self.copy_command(),
            Action::Notes => self.popup = Some(Popup::Notes(0)),
            Action::Help => self.popup = Some(Popup::Help(0)),
            Action::Theme => self.next_theme(),
            Action::Cancel if self.is_busy() => self.cancel(),
            Action::Cancel => self.leave_view(),
            Action::Repaint => self.requests.push(Request::Repaint),
            Action::Suspend => self.requests.push(Request::Suspend),
            Action::Quit => self.requests.push(Request::Exit(0)),
        }
    }

    /// Ends any narrowing, with the same setting still chosen, and any reading off.
    pub fn leave_view(&mut self) {
        self.viewing.cursor = None;
        if !self.viewing.narrowing.is_empty() {
            let chosen = self.fields().get(self.cursor().row).map(|field| field.label.clone());
            self.viewing.narrowing.clear();
            let row = self.fields().iter().position(|field| Some(&field.label) == chosen.as_ref());
            self.cursors[self.tab as usize].row = row.unwrap_or(0);
        }
    }

    fn change_tab(&mut self, position: usize) {
        self.leave_view();
        self.tab = Tab::ALL[position];
    }

    /// Keeps the place if the next view has the same setting there.
    fn change_view(&mut self, by: i32) {
        self.leave_view();
        let Cursor { view, row, .. } = self.cursor();
        let label = |app: &Self| app.fields().get(row).map(|field| field.label.clone());
        let before = label(self);
        let tab = self.tab_position();
        let in_reach = self.tab.cycle_from(view);
        let place = in_reach.iter().position(|&other| other == view).unwrap_or(0);
        self.cursors[tab] =
            Cursor { view: in_reach[cycle(place, by, in_reach.len())], ..Cursor::default() };
        if before.is_some() && label(self) == before {
            self.cursors[tab].row = row;
        }
    }

    fn act_on_row(&mut self, action: Action) {
        self.viewing.cursor = None;
        let tab = self.tab_position();
        let fields = self.fields();
        let (table_rows, columns) = views::table_size(self);
        let last = (fields.len() + table_rows).saturating_sub(1);
        let row = self.cursor().row.min(last);
        match (action, fields.get(row)) {
            (Action::Move(by), _) => {
                self.cursors[tab].row = row.saturating_add_signed(by as isize).min(last)
            }
            (Action::Step(by, is_coarse), Some(field)) => self.step(field, Step { by, is_coarse }),
            (Action::Step(by, is_coarse), None) => {
                let moved = self
                    .cursor()
                    .column
                    .saturating_add_signed(by as isize * if is_coarse { 6 } else { 1 });
                self.cursors[tab].column = moved.min(columns.saturating_sub(2));
            }
            (Action::Type, Some(field)) => self.ask_for(row, field),
            (Action::Clear, Some(Field { clear: Some(clear), .. })) => {
                _ = self.apply(Ok((clear.change)()))
            }
            (Action::AddKnot, Some(Field { add_knot: Some(_), .. })) => {
                let text = self.take_refused(&TypedFor::NewKnot).unwrap_or_default();
                self.ask(Prompt::new(
                    Purpose::Knot(row),
                    "New knot",
                    "A factor and an age, such as 0.5@65.",
                    &text,
                ));
            }
            _ => {}
        }
    }

    fn start_narrowing(&mut self) {
        self.leave_view();
        if self.view().is_list || views::table_size(self).0 > 0 {
            self.ask(Prompt::new(Purpose::Narrow, "", "", ""));
        } else {
            self.message = Some((
                Role::Muted,
                "There is no list here. Press : to find anything by name.".to_owned(),
            ));
        }
    }

    /// Keeps the rows that have some text, and goes to the first of them.
    pub fn narrow(&mut self, text: String) {
        self.viewing.narrowing = text;
        let row = if self.view().is_list { 0 } else { self.fields().len() };
        self.cursors[self.tab as usize] = Cursor { row, column: 0, ..self.cursor() };
    }

    fn next_order(&mut self) {
        self.viewing.order = Order::ALL[cycle(self.viewing.order as usize, 1, Order::ALL.len())];
        self.message = Some((
            Role::Accent,
            format!("The shocks' causes are sorted by {}.", self.viewing.order),
        ));
    }

    /// Puts a whole scenario in place of the current one, as one edit.
    pub fn replace(&mut self, scenario: Scenario) -> bool {
        self.edit(|current| {
            *current = scenario;
            Ok(())
        })
    }

    fn step(&mut self, field: &Field, step: Step) {
        match &field.step {
            Some(stepper) => {
                if let Some(change) = stepper(step) {
                    self.apply(Ok(change));
                } else {
                    self.message = Some((
                        Role::Muted,
                        format!("{} can go no further. {}", field.label.trim(), field.hint),
                    ));
                }
            }
            None => {
                self.message =
                    Some((Role::Muted, "This one has no steps: press Enter to type it.".to_owned()))
            }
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
