//! Pinning the scenario, and keeping the pins in a list of scenarios.

use std::path::Path;

use anyhow::Result;

use super::app::App;
use super::browser::expand;
use super::popup::{Listing, Prompt, Purpose};
use crate::draw::Role;
use crate::error::refuse;
use crate::input::builtin;
use crate::names::letter;
use crate::scenario::{Deferred, Pin, ScenarioList};
use crate::store;

/// More lines than this, and the scenario's own two, cannot be told apart.
const MAX_PINS: usize = 8;

impl App {
    pub fn pin(&mut self) {
        let is_pinned = self.edit(|scenario| {
            let pin = Pin::of(scenario);
            let pins = &mut scenario.run.pin;
            let is_same = |known: &Deferred<Pin>| {
                let mut unnamed = known.get().ok()?.clone();
                unnamed.0.settings.title = None;
                Some(unnamed == pin)
            };
            if pins.iter().any(|known| is_same(known) == Some(true)) {
                refuse!("this scenario is pinned already: change it, and pin it again");
            }
            if pins.len() >= MAX_PINS {
                refuse!("there are {MAX_PINS} pins, which is the most: type :pins, and remove one with x");
            }
            pins.push(Deferred::Read(pin));
            Ok(())
        });
        if is_pinned {
            let name = letter(self.scenario().run.pin.len() - 1);
            let message = format!(
                "Pinned as {name}. Results and the book show it beside the scenario. Type :pins to name it."
            );
            self.message = Some((Role::Accent, message));
        }
    }

    pub fn ask_where_to_save_pins(&mut self) {
        if self.scenario().run.pin.is_empty() {
            self.message = Some((
                Role::Muted,
                "There is no pin to save. Press p to pin the scenario.".to_owned(),
            ));
        } else {
            self.ask_where(Purpose::SavePins, "scenarios.csv", None);
        }
    }

    pub fn save_pins(&self, path: &Path) -> Result<()> {
        if path.extension().is_none_or(|ending| !ending.eq_ignore_ascii_case("csv")) {
            refuse!("the list is written as CSV, so end the name in .csv");
        }
        store::write(path, &ScenarioList::to_csv(&self.session().scenario.run.pin)?)
    }

    /// Asks for a list of scenarios, with why the last one was refused if it was.
    pub fn ask_for_pins(&mut self, line: &str, refusal: Option<String>) {
        let hint = "A table with a name and a column for each flag. Its rows take the place of the pins, and u undoes that.";
        let prompt = Prompt::new(Purpose::LoadPins, "Load scenarios as pins", hint, line);
        let built_in = builtin::only(builtin::ILLUSTRATIVE_SCENARIOS);
        self.ask(Prompt { built_in, refusal, ..prompt }.listing(Listing::Files, Vec::new()));
    }

    pub fn load_pins(&mut self, name: &str) {
        let read = || {
            let pins = ScenarioList::open(&expand(name).as_str().into())?.pins()?;
            if pins.len() > MAX_PINS {
                refuse!(
                    "it has {} scenarios, and there is room for {MAX_PINS} pins: run it with --scenarios",
                    pins.len()
                );
            }
            anyhow::Ok(pins)
        };
        match read() {
            Ok(pins) => {
                let count = pins.len();
                self.edit(|scenario| {
                    scenario.run.pin = pins;
                    scenario.anchor();
                    Ok(())
                });
                self.message = Some((
                    Role::Accent,
                    format!("Loaded {count} as pins. Results and the book show them."),
                ));
            }
            Err(error) => self.ask_for_pins(name, Some(format!("Not loaded: {error:#}"))),
        }
    }
}
