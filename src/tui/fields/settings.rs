//! Rows for the scenario's own settings, each made from its accessor.

use std::sync::Arc;

use super::editor::{Change, Editor, Field, Options};
use crate::analysis::gains::Gains;
use crate::data::Dataset;
use crate::input::Reading;
use crate::names::Named;
use crate::scenario::{AnySetting, Name, Number, Scale, Scenario, Setting, Slot, Value};
use crate::study::{Assumptions, SavedRatio, WhatIf, Workspace};
use crate::text::brief;
use crate::tui::choices::{Choice, Pick};
use crate::tui::viewing::Viewing;

/// What the rows of a view are made from.
pub struct FieldContext<'a> {
    pub scenario: &'a Scenario,
    /// The scenario as the view asks it, with its choices filled in.
    pub asked: Scenario,
    pub assumptions: &'a Assumptions,
    pub dataset: &'a Dataset,
    pub reading: &'a Reading,
    /// Every name that a typed list could mean.
    pub known_causes: Arc<[String]>,
    /// The data's own causes and the groups, before any are pooled.
    pub nameable: Arc<[String]>,
    pub workspace: &'a Arc<Workspace>,
    pub viewing: &'a Viewing,
    /// The last good result.
    pub what_if: Option<&'a WhatIf>,
    pub gains: Option<&'a Gains>,
    /// The tau last chosen, to return to after passing a family that cannot have it.
    pub chosen_tau: f64,
}

impl<N: Number> Editor<Option<N>> {
    pub(super) fn stepping_number(self, now: f64, scale: Scale) -> Self {
        self.stepping(move |step| {
            let next = step.from(now, scale);
            (next != now).then(|| Some(N::from_f64(next)))
        })
    }
}

impl FieldContext<'_> {
    /// The data's causes, after any grouping.
    pub(super) fn causes(&self) -> &[String] {
        &self.assumptions.origin.causes
    }

    /// What the last figures' copula means for those saved.
    pub(super) fn saved(&self) -> Option<&SavedRatio> {
        self.what_if?.study.assumptions.saved.as_ref()
    }

    /// A setting's values as they would be typed.
    fn given(&self, setting: &dyn AnySetting) -> String {
        let texts: Vec<String> =
            setting.values(self.scenario).iter().map(ToString::to_string).collect();
        texts.join("; ")
    }

    /// A setting that is typed as its flag is, and shows its default while it is not given.
    pub(super) fn setting<S: Slot>(&self, setting: &'static Setting<S>, label: &str) -> Editor<S> {
        let causes = self.known_causes.clone();
        let put = move |slot: S| {
            Change::of(move |scenario| {
                setting.set(scenario, slot);
                scenario.anchor();
            })
        };

        let default = setting.default.map(|default| default().to_string());
        Editor::new(label, &setting.about.hint(), move |text| setting.parse(text, &causes), put)
            .holding(self.given(setting))
            .or_shown_as(default.unwrap_or_default())
            .resetting_to(S::default())
    }

    /// A setting with no steps, and what to call its absence.
    pub(super) fn typed<S: Slot>(
        &self,
        setting: &'static Setting<S>,
        label: &str,
        absent: &str,
    ) -> Field {
        self.setting(setting, label).or_shown_as(absent).field()
    }

    /// A setting that names a file.
    pub(super) fn file<S: Slot>(
        &self,
        setting: &'static Setting<S>,
        label: &str,
        absent: &str,
        built_in: &'static [crate::input::builtin::BuiltIn],
    ) -> Field {
        self.setting(setting, label)
            .or_shown_as(absent)
            .picked_from(Options::File(built_in))
            .field()
    }

    /// A setting that names some of `causes`.
    pub(super) fn set_of(
        &self,
        setting: &'static Setting<Vec<Name>>,
        label: &str,
        absent: &str,
        causes: Arc<[String]>,
    ) -> Field {
        let given = setting.get(self.scenario).clone();
        let list = move || {
            let choice = |cause: &String| {
                let is_given = given.iter().any(|name| name.means(cause, &causes));
                Choice::new(cause, "", Pick::Text(Name::new(cause).to_string())).marked(is_given)
            };
            causes.iter().map(choice).collect()
        };
        self.setting(setting, label)
            .or_shown_as(absent)
            .picked_from(Options::Set(Box::new(list)))
            .field()
    }

    /// A setting that steps round some values, which are also listed to pick from.
    pub(super) fn listed<S: Slot>(
        &self,
        setting: &'static Setting<S>,
        label: &str,
        options: impl IntoIterator<Item = Option<S::Value>>,
        default: Option<S::Value>,
        absent: &str,
    ) -> Editor<S> {
        let options: Vec<Option<S::Value>> = options.into_iter().collect();
        let texts: Vec<String> = options
            .iter()
            .map(|option| option.as_ref().map(ToString::to_string).unwrap_or_default())
            .collect();
        let editor = self.choice(setting, label, options, default);
        let editor = if absent.is_empty() { editor } else { editor.or_shown_as(absent) };
        editor.picked_from(Options::of_texts(texts, absent))
    }

    /// A setting that steps round some values. `None` among them is "not given".
    pub(super) fn choice<S: Slot>(
        &self,
        setting: &'static Setting<S>,
        label: &str,
        options: impl IntoIterator<Item = Option<S::Value>>,
        default: Option<S::Value>,
    ) -> Editor<S> {
        let given = setting.get(self.scenario);
        let shown = default.as_ref().map(ToString::to_string).unwrap_or_default();
        let now = if given.values().is_empty() { &S::holding(default) } else { given };
        let options = options.into_iter().map(S::holding).collect();
        self.setting(setting, label).or_shown_as(shown).choosing(now, options)
    }

    /// One of an enum's names.
    pub(super) fn named<T: Named + Value>(
        &self,
        setting: &'static Setting<Option<T>>,
        label: &str,
    ) -> Editor<Option<T>> {
        let default = setting.default.map(|default| default());
        self.listed(setting, label, T::ALL.iter().copied().map(Some), default, "")
    }

    /// A number that has its own default.
    pub(super) fn number<N: Number>(
        &self,
        setting: &'static Setting<Option<N>>,
        label: &str,
    ) -> Field {
        let default = setting.default.and_then(|default| default().as_number());
        self.number_or(setting, label, default.unwrap_or_default()).field()
    }

    /// A number whose default depends on the data.
    pub(super) fn number_or<N: Number>(
        &self,
        setting: &'static Setting<Option<N>>,
        label: &str,
        default: f64,
    ) -> Editor<Option<N>> {
        let editor = self.setting(setting, label).or_shown_as(brief(default));
        let now = setting.get(self.scenario).and_then(|given| given.as_number());
        match setting.about.declared.scale {
            Some(scale) => editor.stepping_number(now.unwrap_or(default), scale),
            None => editor,
        }
    }

    /// A number that may be absent, in which case either arrow goes to `start`.
    pub(super) fn optional<N: Number>(
        &self,
        setting: &'static Setting<Option<N>>,
        label: &str,
        absent: &str,
        start: f64,
    ) -> Editor<Option<N>> {
        if setting.get(self.scenario).is_some() {
            return self.number_or(setting, label, start);
        }
        self.setting(setting, label)
            .shown_as(absent)
            .stepping(move |_| Some(Some(N::from_f64(start))))
    }

    /// A flag with no value.
    pub(super) fn switch(&self, setting: &'static Setting<bool>, label: &str) -> Field {
        let is_on = *setting.get(self.scenario);
        let editor = self.setting(setting, label).holding(if is_on { "yes" } else { "no" });
        editor.stepping(move |_| Some(!is_on)).listing(["no", "yes"]).field()
    }
}
