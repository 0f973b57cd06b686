//! From flags to a scenario, and back to the flags that give it.

use std::fmt::{self, Display};
use std::path::Path;
use std::str::FromStr;

use anyhow::Result;
use clap::{Arg, ArgAction, ArgMatches, Command};

use super::command_line::{flag_and_value, words};
use super::file_name::{FileName, FileVisitor, NamedBy};
use super::name::Name;
use super::section::Section;
use super::shock::ShockSpec;
use super::value::{Deferred, Value};
use super::{IN_HELP, Scenario};
use crate::error::{ErrorKind, refuse};
use crate::names::letter;
use crate::warning::Flag;

pub(super) const ELIMINATE: &str = "eliminate";
pub(super) const SHOCK: &str = "shock";
const TITLE: &str = "title";

/// DATA and the two flags for shocks, which are not the flags of a section.
fn leading() -> [Arg; 3] {
    let of_shocks = |key: &'static str| {
        Arg::new(key).long(key).action(ArgAction::Append).help_heading(IN_HELP[0].heading)
    };
    [
        Arg::new(Flags::SOURCE).value_name("DATA").help_heading(None).help(
            "A file, `-` for standard input, a built-in name, or a scenario (.toml) [default: a \
             worked example]",
        ),
        of_shocks(ELIMINATE)
            .value_name("CAUSE")
            .value_parser(Name::from_text)
            .help("Remove a cause; repeatable, or a comma list"),
        of_shocks(SHOCK).value_name("CAUSE=FACTOR").value_parser(ShockSpec::from_text).help(
            "Multiply a cause (or `all`): cancer=0.5, by knots =0.8@20,0.2@65, in a window \
             =1.5@40-69. `=+0.001` adds a probability; `/force` sets the basis. A path may follow: \
             `/in2y` to start, `/over15y` to phase in, `/half5y` to fade, `/30y` to stop, or \
             `/path=1,0.4,0.1` for each year's strength",
        ),
    ]
}

/// What a command line says.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flags {
    /// DATA.
    pub source: Option<FileName>,
    /// A scenario with only what was given.
    pub settings: Scenario,
    pub(super) eliminate: Vec<Name>,
}

impl Flags {
    /// What the parser of the command line calls DATA.
    pub const SOURCE: &str = "source";
    pub const TITLE: Flag = Flag(TITLE);

    /// Gives a command the flags of its own `sections`, then DATA and the shared flags.
    pub fn add_to(mut command: Command, sections: &[&Section]) -> Command {
        for section in sections {
            command = section.add_flags(command);
        }
        command = command.args(leading());
        for section in IN_HELP {
            command = section.add_flags(command);
        }
        let title = Arg::new(TITLE).long(TITLE).value_name("TEXT").allow_hyphen_values(true);
        command.arg(title.help_heading("Output").help("The report's title, or a pin's name"))
    }

    pub fn read(matches: &ArgMatches, sections: &[&Section]) -> Self {
        let shock = matches.get_many(SHOCK).into_iter().flatten().cloned().collect();
        let title = matches.get_one(TITLE).cloned();
        let mut settings = Scenario { title, shock, ..Scenario::default() };
        for section in sections.iter().chain(&IN_HELP) {
            section.read_flags(matches, &mut settings);
        }
        Self {
            source: matches.get_one::<String>(Self::SOURCE).map(|name| name.as_str().into()),
            settings,
            eliminate: matches.get_many(ELIMINATE).into_iter().flatten().cloned().collect(),
        }
    }

    /// The flags that give a scenario's shared sections, and these others.
    pub fn of(scenario: &Scenario, sections: &[&Section]) -> Self {
        let mut settings =
            Scenario { title: None, shock: Vec::new(), ..scenario.with_only(sections) };
        let mut eliminate = Vec::new();
        for shock in &scenario.shock {
            let shock = shock.without_saying(scenario.stress.basis());
            // `--eliminate` goes before every `--shock`, so it can stand only for the first shocks.
            if settings.shock.is_empty() && shock.is_elimination() && shock.basis.is_none() {
                eliminate.push(shock.cause);
            } else {
                settings.shock.push(shock);
            }
        }
        Self { source: settings.data.source.take(), settings, eliminate }
    }

    /// The names that were typed with commas, and so may be lists.
    pub fn possible_lists(&self) -> Vec<Name> {
        let mut lists = Vec::new();
        self.clone().for_each_cause(&mut |name| {
            if !name.parts().is_empty() {
                lists.push(name.clone());
            }
        });
        lists
    }

    /// Visits every name of a cause of the data.
    pub fn for_each_cause(&mut self, visit: &mut dyn FnMut(&mut Name)) {
        self.settings.for_each_cause(&mut |name, _| visit(name));
        for name in &mut self.eliminate {
            visit(name);
        }
    }

    /// Whether the outcome of [`Self::apply`] can depend on the causes that the data have.
    pub fn needs_causes(&self, scenario: &Scenario) -> bool {
        let has_shocks = !self.eliminate.is_empty() || !self.settings.shock.is_empty();
        let may_change_shocks = has_shocks || !scenario.data.split.is_empty();
        may_change_shocks && !scenario.shock.is_empty() || !self.possible_lists().is_empty()
    }

    /// Lays these flags over a scenario. Their shocks take the place of its own on those causes.
    pub fn apply(&self, scenario: &mut Scenario, causes: &[String]) {
        let eliminated = self.eliminate.iter().flat_map(|name| name.one_or_list(causes));
        let mut given = self.settings.clone();
        given.shock.splice(..0, eliminated.map(|name| ShockSpec::scale(name, 0.0)));
        scenario.overlay(&given, causes);
    }

    fn words(&self) -> Vec<String> {
        let mut all = Vec::from_iter(self.source.as_ref().map(FileName::to_string));
        for setting in Scenario::settings() {
            all.extend(words(setting, &self.settings));
        }
        for name in &self.eliminate {
            all.extend(flag_and_value(ELIMINATE, name.to_string()));
        }
        for shock in &self.settings.shock {
            all.extend(flag_and_value(SHOCK, shock.to_string()));
        }
        if let Some(title) = &self.settings.title {
            all.extend(flag_and_value(TITLE, title.clone()));
        }
        all
    }
}

impl Display for Flags {
    /// Quoted for a shell.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./=:@,+%".contains(c);
        let quote = |word: String| {
            if !word.is_empty() && word.chars().all(is_plain) {
                return word;
            }
            shlex::try_quote(&word).map_or(word.clone(), Into::into)
        };
        f.write_str(&self.words().into_iter().map(quote).collect::<Vec<_>>().join(" "))
    }
}

impl FromStr for Flags {
    type Err = anyhow::Error;

    /// DATA and the shared flags, as a shell would split them. A file's name needs no quotes.
    fn from_str(line: &str) -> Result<Self> {
        if Path::new(line).is_file() {
            return Ok(Self { source: Some(line.into()), ..Self::default() });
        }
        let Some(words) = shlex::split(line) else {
            refuse!("'{line}' has an unclosed quote: close it");
        };
        let command = Command::new("decrement").no_binary_name(true).disable_help_flag(true);
        let matches = Self::add_to(command, &[]).try_get_matches_from(words);
        matches.map(|matches| Self::read(&matches, &[])).map_err(|error| {
            let message = error.to_string();
            let first_line = message.lines().next().unwrap_or_default();
            ErrorKind::Usage.error(first_line.trim_start_matches("error: "))
        })
    }
}

/// A scenario to set beside another: one of its own if it has DATA, or else changes to that one.
#[derive(Clone, Debug, PartialEq, derive_more::Display)]
pub struct Pin(pub Box<Flags>);

impl Pin {
    pub fn of(scenario: &Scenario) -> Self {
        Self(Box::new(Flags::of(scenario, &[])))
    }

    /// What the pin at a position is called: its title, or else A, B, C and so on.
    pub fn name(pin: &Deferred<Self>, position: usize) -> String {
        let title = pin.get().ok().and_then(|Self(flags)| flags.settings.title.clone());
        title.unwrap_or_else(|| letter(position))
    }
}

/// Its causes are not visited, since they may be those of other data.
impl Value for Pin {
    const MAY_BEGIN_WITH_DASH: bool = true;
    // One pin that makes no sense should not cost the rest of the report.
    const IS_REFUSED_LATE: bool = true;

    fn from_text(text: &str) -> Result<Self> {
        Ok(Self(Box::new(text.parse()?)))
    }

    fn for_each_file(&mut self, visit: FileVisitor<'_>) {
        let Self(flags) = self;
        if let Some(source) = &mut flags.source {
            visit(source, NamedBy::Pin);
        }
        flags.settings.for_each_file(&mut |name, _| visit(name, NamedBy::Pin));
    }
}
