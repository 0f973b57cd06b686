//! The palette: every view, setting, cause and action, by name.

use super::app::{App, Cursor};
use super::choices::{Choice, Pick};
use super::fields::Focus;
use super::keys::NAMED_ACTIONS;
use super::popup::{Listing, Prompt, Purpose};
use super::tab::Tab;
use super::view::View;
use crate::engine::copula::Family;
use crate::names::{Named, everyday_name};
use crate::scenario::{Name, ShockSpec};
use crate::typeset::readable;

fn all_views() -> impl Iterator<Item = (Tab, usize, View)> {
    Tab::ALL.iter().flat_map(|&tab| {
        tab.views().iter().enumerate().map(move |(place, &view)| (tab, place, view))
    })
}

impl App {
    /// Each setting once: on the view in sight if that has it, and otherwise on the first that does.
    fn settings(&self) -> Vec<Choice> {
        let context = self.field_context();
        let here = (self.tab, self.cursor().view, self.view());
        let mut known: Vec<(String, String)> = Vec::new();
        let mut choices = Vec::new();
        for (tab, view, shown) in [here].into_iter().chain(all_views()) {
            for field in
                (shown.fields)(&context).into_iter().filter(|field| field.focus == Focus::Nothing)
            {
                let identity = (field.label.clone(), field.hint.clone());
                if !known.contains(&identity) {
                    known.push(identity);
                    let detail = format!("now {} · {tab} · {}", field.value, field.hint);
                    choices.push(Choice::about(
                        "Set ",
                        &field.label.clone(),
                        detail,
                        Pick::Go { tab, view, setting: Some(field.label) },
                    ));
                }
            }
        }
        choices
    }

    pub fn open_palette(&mut self) {
        let action = |&(name, action): &(&str, _)| {
            Choice::new(name, super::keys::shown(action), Pick::Do(action))
        };
        let view = |(tab, view, shown): (Tab, usize, View)| {
            Choice::about(
                &format!("{tab}: "),
                shown.name,
                "view",
                Pick::Go { tab, view, setting: None },
            )
        };
        let mut choices: Vec<Choice> = NAMED_ACTIONS.iter().map(action).collect();
        choices.extend(self.settings());
        choices.extend(all_views().map(view));
        for (tab, view, shown) in all_views().filter(|(.., shown)| !shown.known_as.is_empty()) {
            choices.push(Choice::new(
                shown.known_as,
                format!("{tab}: {}", shown.name),
                Pick::Go { tab, view, setting: None },
            ));
        }
        for family in Family::ALL {
            choices.push(Choice::about(
                "Copula family: ",
                family.name(),
                "at the same tau",
                Pick::Family(*family),
            ));
        }
        for (verb, factor) in [
            ("Shock", None),
            ("Halve", Some(0.5)),
            ("Eliminate", Some(0.0)),
            ("Double", Some(2.0)),
            ("Restore", Some(1.0)),
        ] {
            let detail = factor
                .map_or("asks for a factor".to_owned(), |factor| format!("a factor of {factor}"));
            for cause in self.assumptions.causes.iter() {
                let also = everyday_name(cause)
                    .map_or(String::new(), |other| format!(" (includes {other})"));
                choices.push(Choice::about(
                    &format!("{verb} "),
                    &(readable(cause) + &also),
                    &detail,
                    Pick::Shock { cause: cause.clone(), factor },
                ));
            }
        }
        let hint = "Type a few letters of a view, a setting, a cause or an action.";
        self.ask(Prompt::new(Purpose::Pick, "Find", hint, "").listing(Listing::One, choices));
    }

    /// Shows a view, and asks for one of its settings if one is named.
    pub fn go_to(&mut self, tab: Tab, view: usize, setting: Option<&str>) {
        self.leave_view();
        self.tab = tab;
        self.cursors[tab as usize] = Cursor { view, ..Cursor::default() };
        let fields = self.fields();
        if let Some(row) = fields.iter().position(|field| Some(field.label.as_str()) == setting) {
            self.cursors[tab as usize].row = row;
            self.ask_for(row, &fields[row]);
        }
    }

    /// Gives a cause one factor in place of its shocks, or else goes to ask for one.
    pub fn shock(&mut self, cause: &str, factor: Option<f64>) {
        let Some(factor) = factor else {
            let tab = if self.tab == Tab::Results { Tab::Results } else { Tab::Shocks };
            return self.go_to(tab, 0, Some(cause));
        };
        let known = self.data.causes.clone();
        self.edit(|scenario| {
            scenario.shock.retain(|shock| !shock.cause.means(cause, &known));
            scenario
                .shock
                .extend((factor != 1.0).then(|| ShockSpec::scale(Name::new(cause), factor)));
            Ok(())
        });
    }
}
