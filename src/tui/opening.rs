//! Opening a file, and asking for whatever it turns out to need.

use anyhow::bail;

use super::app::App;
use super::browser::{self, expand};
use super::choices::{Choice, Pick};
use super::popup::{Listing, Prompt, Purpose};
use super::tab::Tab;
use crate::data::Populations;
use crate::draw::Role;
use crate::error::guard;
use crate::input::{ColumnReading, ColumnRole, Decimal, Figures, LabelReading, NamedColumn};
use crate::names::Named;
use crate::scenario::{DataSettings, FileName, Flags, Scenario};
use crate::study::Inspection;
use crate::warning::Warnings;

/// A choice that opens the file again with one more thing said of it.
fn with(
    flags: &Flags,
    label: impl Into<String>,
    detail: &str,
    say: impl FnOnce(&mut DataSettings),
) -> Choice {
    let mut flags = Box::new(flags.clone());
    say(&mut flags.settings.data);
    Choice::new(label, detail, Pick::Open(flags))
}

fn has_column(found: &Inspection, roles: &[ColumnRole]) -> bool {
    found.columns.iter().any(|column| column.role.is_some_and(|role| roles.contains(&role)))
}

/// Whether the file has anything that turns deaths into mortality.
fn has_level(found: &Inspection) -> bool {
    has_column(
        found,
        &[ColumnRole::Exposure, ColumnRole::Survivors, ColumnRole::Probability, ColumnRole::Rate],
    )
}

/// What a user could say of a file, the likeliest first.
fn remedies(flags: &Flags, found: &Inspection) -> Vec<Choice> {
    let exposures = Choice::new(
        "Choose a file of exposures",
        "the population that the deaths are out of",
        Pick::Exposures(Box::new(flags.clone())),
    );
    let mut choices = Vec::from_iter((!has_level(found)).then_some(exposures));
    let label = |label: &LabelReading| {
        let now = format!("now {}", label.shown_meaning());
        Choice::new(
            format!("Label {}", label.label),
            now,
            Pick::Label(Box::new(flags.clone()), label.name()),
        )
    };
    let (unknown, known): (Vec<_>, Vec<_>) =
        found.labels.iter().partition(|label| label.meaning.is_none());
    choices.splice(0..0, unknown.into_iter().map(label));
    for column in &found.columns {
        let pick = Pick::Role(Box::new(flags.clone()), column.heading.clone());
        choices.push(Choice::new(
            format!("Column {}", column.heading),
            format!("now {}", ColumnReading::name_of(column.role)),
            pick,
        ));
    }
    if found.sheets.len() > 1 {
        for name in found.sheets.iter() {
            choices.push(with(flags, format!("Sheet {name}"), "", |data| {
                data.sheet = Some(name.clone())
            }));
        }
    }
    for &kind in Figures::ALL {
        choices.push(with(flags, format!("The figures are {kind}"), "--measure", |data| {
            data.measure = Some(kind)
        }));
    }
    for per in [1.0, 1e3, 1e5] {
        choices.push(with(flags, format!("Rates are per {per}"), "--per", |data| {
            data.per = Some(per)
        }));
    }
    for &mark in Decimal::ALL {
        choices.push(with(flags, format!("The decimal mark is a {mark}"), "--decimal", |data| {
            data.decimal = Some(mark)
        }));
    }
    choices.push(Choice::new(
        "Read only a block of cells",
        "--cells",
        Pick::Retype(format!("{flags} --cells A1:")),
    ));
    choices.push(Choice::new(
        "Edit the line, or open another file",
        flags.to_string(),
        Pick::Retype(flags.to_string()),
    ));
    if found.populations.len() > 1 {
        for name in found.populations.iter() {
            choices.push(with(flags, format!("Population {name}"), "", |data| {
                data.population = Some(Populations::new(name))
            }));
        }
    }
    choices.extend(known.into_iter().map(label));
    choices
}

impl App {
    /// Opens the browser on a line, with why that line was refused if it was.
    pub fn browse(&mut self, line: &str, refusal: Option<&str>) {
        let hint = "Type to narrow the list. Flags may follow a name, or stand alone.";
        let mut prompt =
            Prompt::new(Purpose::Open, "Open", hint, line).listing(Listing::Files, Vec::new());
        prompt.is_selected = false;
        prompt.refusal = refusal.map(str::to_owned);
        self.ask(prompt);
    }

    /// Opens DATA, with any flags after it.
    pub fn open(&mut self, line: &str) {
        match expand(line).parse() {
            Ok(flags) => self.open_flags(flags),
            Err(error) => self.browse(line, Some(&format!("Rejected: {error:#}"))),
        }
    }

    /// The same, and if the line names data it is their answer that is shown.
    pub fn open_at_answer(&mut self, line: &str) {
        if expand(line).parse().is_ok_and(|flags: Flags| flags.source.is_some()) {
            self.go_to(Tab::Results, 0, None);
        }
        self.open(line);
    }

    /// The pins stay, and so does the valuation unless it is given.
    pub fn open_flags(&mut self, flags: Flags) {
        let workspace = self.workspace.clone();
        let mut notes = Warnings::default();
        let is_opened = self.edit(|scenario| {
            let named = flags.source.as_deref().map(Scenario::open).transpose()?;
            let mut is_piped_in = false;
            for mut given in named.into_iter().chain([flags.settings.clone()]) {
                given.for_each_file(&mut |name, _| is_piped_in |= name.is_standard_input());
            }
            if is_piped_in {
                bail!("standard input can be read only when the dashboard starts: name a file");
            }
            let mut new = workspace.apply(&flags, scenario, &mut notes)?;
            let is_scenario_file =
                flags.source.as_deref().is_some_and(|source| source != new.source());
            if !is_scenario_file && new.valuation == Default::default() {
                new.valuation = scenario.valuation.clone();
                new.valuation.age = None;
            }
            if !is_scenario_file
                && new.source() != scenario.source()
                && scenario.models.shares_out()
            {
                new.prefer_shares();
            }
            let kept: Vec<_> =
                scenario.run.pin.iter().filter(|pin| !new.run.pin.contains(pin)).cloned().collect();
            new.run.pin.extend(kept);
            new.anchor();
            new.free_bases();
            *scenario = new;
            Ok(())
        });
        if !is_opened {
            return self.ask_after_refusal(&flags);
        }
        for cursor in self.cursors.iter_mut() {
            cursor.row = 0;
            cursor.column = 0;
        }
        self.viewing.narrowing.clear();
        self.refresh();
        self.opening = Some(flags);
        for note in notes {
            self.note(note);
        }
    }

    /// Shows the refusal that was just given, with what could put it right.
    pub fn ask_after_refusal(&mut self, flags: &Flags) {
        // One key accepts the nearest valid matrix.
        let Some((_, reason)) = self.message.take_if(|_| self.offer.is_none()) else { return };
        let data = DataSettings { source: flags.source.clone(), ..flags.settings.data.clone() };
        let is_data = |source: &FileName| {
            !source.is_standard_input()
                && Scenario::open(source).is_ok_and(|opened| opened.source() == &**source)
        };
        let mut found = None;
        if data.source.as_ref().is_some_and(is_data) {
            found = guard(|| Inspection::of(&data)).ok();
        }
        match found.filter(|inspection| !inspection.doubts.is_empty()) {
            Some(found) => {
                // Such a file may well be sound, so this is a question and no refusal.
                let has_deaths = has_column(
                    &found,
                    &[ColumnRole::Deaths, ColumnRole::OneCause, ColumnRole::Total],
                );
                let title = if has_deaths && !has_level(&found) {
                    "These deaths need their exposures"
                } else {
                    "Say more about this file"
                };
                let prompt = Prompt::new(Purpose::Pick, title, &self.rejection, "");
                self.ask(prompt.listing(Listing::One, remedies(flags, &found)));
            }
            None => self.browse(&flags.to_string(), Some(&reason)),
        }
    }

    /// The same list for the data that are open.
    pub fn ask_how_to_read(&mut self) {
        let flags = Flags::of(self.scenario(), &[]);
        match guard(|| Inspection::of(&self.scenario().data)) {
            Ok(found) => self.ask(
                Prompt::new(Purpose::Pick, "How the file is read", "", "")
                    .listing(Listing::One, remedies(&flags, &found)),
            ),
            Err(error) => self.message = Some((Role::Error, format!("{error:#}"))),
        }
    }

    /// Asks for a sheet or a population, if the file that has just opened has a choice of them.
    pub fn ask_after_opening(&mut self, flags: &Flags, needs_population: bool) {
        let data = self.data.set.clone();
        let is_new = flags.source.is_some() && self.popup.is_none();
        let (title, choices): (_, Vec<Choice>) =
            if is_new && data.sheets.has_other_tables && self.scenario().data.sheet.is_none() {
                let sheet =
                    |name: &String| with(flags, name, "", |data| data.sheet = Some(name.clone()));
                ("Which sheet?", data.sheets.names.iter().map(sheet).collect())
            } else if is_new && needs_population {
                let population = |name: &String| {
                    with(flags, name, "", |data| data.population = Some(Populations::new(name)))
                };
                ("Which population?", data.populations().iter().map(population).collect())
            } else {
                return;
            };
        self.ask(
            Prompt::new(
                Purpose::Pick,
                title,
                "Type to narrow the list. Esc keeps the one that is open.",
                "",
            )
            .listing(Listing::One, choices),
        );
    }

    pub fn ask_for_exposures(&mut self, flags: Box<Flags>) {
        let source = flags.source.clone().unwrap_or_default();
        let (folder, name) = browser::split(&source);
        let hint = format!("The population that the deaths in {name} are out of.");
        let mut prompt = Prompt::new(Purpose::Exposures(flags), "Exposures", &hint, folder)
            .listing(Listing::Files, Vec::new());
        prompt.is_selected = false;
        self.ask(prompt);
    }

    pub fn ask_for_role(&mut self, flags: &Flags, heading: &str) {
        let choice = |&role: &ColumnRole| {
            with(flags, role.name(), about(role), |data| {
                NamedColumn::set(&mut data.column, Some(role), heading)
            })
        };
        let prompt =
            Prompt::new(Purpose::Pick, &format!("What does the column {heading} hold?"), "", "");
        self.ask(prompt.listing(Listing::One, ColumnRole::ALL.iter().map(choice).collect()));
    }

    pub fn ask_for_label(&mut self, flags: Box<Flags>, label: String) {
        let title = format!("What does the label {label} mean?");
        self.ask(Prompt::new(Purpose::Label(flags, label), &title, LabelReading::HINT, ""));
    }

    /// Reads every file again, and keeps the scenario as it is.
    pub fn read_again(&mut self) {
        self.workspace.forget();
        self.refresh();
        self.message = Some((Role::Accent, "The files are read again.".to_owned()));
    }
}

fn about(role: ColumnRole) -> &'static str {
    match role {
        ColumnRole::Age | ColumnRole::Sex | ColumnRole::Year => "",
        ColumnRole::Cause => "the name or code of each row's cause",
        ColumnRole::Deaths => "numbers of deaths",
        ColumnRole::Total => "deaths from all causes together",
        ColumnRole::OneCause => "deaths from the cause in its heading",
        ColumnRole::Exposure => "the people or person-years at risk",
        ColumnRole::Population => "the name of a country or other group",
        ColumnRole::Survivors => "a life table's survivors",
        ColumnRole::Probability => "probabilities of dying",
        ColumnRole::Rate => "central death rates",
        ColumnRole::Lived => "years lived in the band by those who die",
        ColumnRole::Expectancy => "life expectancy",
        ColumnRole::CohortDeaths => "a life table's deaths",
        ColumnRole::EntryAge | ColumnRole::ExitAge | ColumnRole::Duration | ColumnRole::Status => {
            "of individual lives"
        }
        ColumnRole::Measure => "what each row's figures are",
        ColumnRole::Value => "figures that another column explains",
        ColumnRole::Summed => "divisions of the people, whose counts are added up",
        ColumnRole::Ignore => "nothing that is needed",
    }
}
