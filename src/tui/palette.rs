//! The palette: every view, setting, cause and action, by name.

use super::app::{App, Cursor};
use super::choices::{Choice, Pick};
use super::fields::Focus;
use super::keys::NAMED_ACTIONS;
use super::popup::{Listing, Prompt, Purpose};
use super::tab::Tab;
use super::tabs::View;
use crate::engine::copula::Family;
use crate::names::Named;
use crate::scenario::{Name, ShockSpec};

/// What users ask, with the view that answers it.
const QUESTIONS: [(&str, Tab, &str); 5] = [
    ("Cluster causes that share risk factors", Tab::Copula, "Members"),
    ("Which cause matters most?", Tab::Results, "Gains"),
    ("How much rests on the copula?", Tab::Results, "Against tau"),
    ("What would it take to gain a year?", Tab::Results, "Target"),
    ("What does cover cost?", Tab::Value, "Prices"),
];

impl App {
    fn all_views(&self) -> impl Iterator<Item = (Tab, usize, View)> {
        let of_tab = move |&tab: &Tab| {
            (0..tab.views().len())
                .map(move |place| (tab, place, tab.view(place, self.viewing.is_wide)))
        };
        Tab::ALL.iter().flat_map(of_tab)
    }

    /// Each setting once: on the view in sight if that has it, and otherwise on the first that does.
    fn settings(&self) -> Vec<Choice> {
        let context = self.field_context();
        let here = (self.tab, self.cursor().view, self.view());
        let mut known: Vec<(String, String)> = Vec::new();
        let mut choices = Vec::new();
        for (tab, view, shown) in [here].into_iter().chain(self.all_views()) {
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
        choices.extend(self.all_views().map(view));
        for (tab, view, shown) in self.all_views() {
            for (question, ..) in
                QUESTIONS.iter().filter(|asked| (asked.1, asked.2) == (tab, shown.name))
            {
                choices.push(Choice::new(
                    *question,
                    format!("{tab}: {}", shown.name),
                    Pick::Go { tab, view, setting: None },
                ));
            }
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
                choices.push(Choice::new(
                    format!("{verb} {cause}"),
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
        let Some(factor) = factor else { return self.go_to(Tab::Shocks, 0, Some(cause)) };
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
