//! The rows of the pins.

use super::editor::{Change, Editor, Field};
use super::settings::FieldContext;
use crate::analysis::listed::with_shared_settings;
use crate::names::letter;
use crate::scenario::{Deferred, Pin, Scenario};
use crate::warning::Warnings;

#[derive(Clone, PartialEq)]
enum PinAction {
    Restore,
    Remove,
    /// With no name it goes by its letter again.
    Rename(String),
}

impl PinAction {
    const RESTORE: &str = "restore";

    fn parse(text: &str) -> Self {
        match text {
            Self::RESTORE => Self::Restore,
            "remove" => Self::Remove,
            name => Self::Rename(name.to_owned()),
        }
    }
}

fn row(context: &FieldContext<'_>, position: usize, pin: &Deferred<Pin>) -> Field {
    let to_restore = pin.clone();
    let workspace = context.workspace.clone();
    let restore = move |scenario: &mut Scenario| {
        let Pin(flags) = to_restore.get()?;
        let pinned = workspace.apply(flags, scenario, &mut Warnings::default())?;
        *scenario = with_shared_settings(scenario, pinned);
        Ok(())
    };
    let put = move |action| match action {
        PinAction::Restore => Change::checked(restore.clone()),
        PinAction::Remove => Change::of(move |scenario| drop(scenario.run.pin.remove(position))),
        PinAction::Rename(name) => Change::checked(move |scenario| {
            let Pin(mut flags) = scenario.run.pin[position].get()?.clone();
            flags.settings.title = Some(name).filter(|name| !name.is_empty());
            scenario.run.pin[position] = Deferred::Read(Pin(flags));
            Ok(())
        }),
    };
    let hint = format!(
        "Press Enter and type a name for it. Enter twice goes back to it, and x removes it: {pin}"
    );
    let name = Some(Pin::name(pin, position)).filter(|name| *name != letter(position));
    Editor::new(&format!("Pin {}", letter(position)), &hint, |text| Ok(PinAction::parse(text)), put)
        .holding(PinAction::RESTORE)
        .shown_as(name.unwrap_or_default())
        .clearing("remove", PinAction::Remove)
        .field()
}

pub fn pins(context: &FieldContext<'_>) -> Vec<Field> {
    let pins = context.scenario.run.pin.iter().enumerate();
    pins.map(|(position, pin)| row(context, position, pin)).collect()
}
