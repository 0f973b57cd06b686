//! From flags to a scenario, and back to the flags that give it.

use std::fmt::{self, Display};
use std::path::Path;
use std::str::FromStr;

use anyhow::Result;
use clap::{ArgMatches, Args, Command, FromArgMatches};

use super::name::Name;
use super::setting::{Section, flag};
use super::shock::ShockSpec;
use super::value::written;
use super::{
    DataSettings, DependenceSettings, ModelSettings, Scenario, StressSettings, ValuationSettings,
};
use crate::error::{ErrorKind, refuse};
use crate::warning::Unused;

#[derive(Args)]
#[group(skip)]
struct Leading {
    /// A file, `-` for standard input, a built-in name, or a scenario (.toml) [default: a worked
    /// example]
    #[arg(value_name = "DATA", help_heading = None)]
    source: Option<String>,
    /// Remove a cause; repeatable, or a comma list
    #[arg(long, value_name = "CAUSE", help_heading = "Shocks")]
    eliminate: Vec<Name>,
    /// Multiply a cause (or `all`): cancer=0.5, by knots =0.8@20,0.2@65, in a window =1.5@40-69.
    /// `=+0.001` adds a probability; `/force` sets the basis and `/10y` the duration
    #[arg(long, value_name = "CAUSE=FACTOR", help_heading = "Shocks")]
    shock: Vec<ShockSpec>,
}

/// The shared sections, in the order of `--help`.
const IN_HELP: [&Section; 5] = [
    &StressSettings::SECTION,
    &DependenceSettings::SECTION,
    &ValuationSettings::SECTION,
    &DataSettings::SECTION,
    &ModelSettings::SECTION,
];

/// What a command line says.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flags {
    /// DATA.
    pub source: Option<String>,
    /// A scenario with only what was given.
    pub settings: Scenario,
    eliminate: Vec<Name>,
}

impl Flags {
    /// Gives a command the flags of its `own` sections, then DATA and the shared flags.
    pub fn add_to(mut command: Command, own: &[&Section]) -> Command {
        for section in own {
            command = (section.add_flags)(command);
        }
        command = Leading::augment_args(command);
        for section in IN_HELP {
            command = (section.add_flags)(command);
        }
        command
    }

    pub fn read(matches: &ArgMatches, own: &[&Section]) -> Result<Self, clap::Error> {
        let Leading { source, eliminate, shock } = Leading::from_arg_matches(matches)?;
        let mut settings = Scenario { shock, ..Scenario::default() };
        for section in own.iter().chain(&IN_HELP) {
            (section.read_flags)(matches, &mut settings)?;
        }
        Ok(Self { source, settings, eliminate })
    }

    /// The flags that give a scenario's shared sections and those in `own`.
    pub fn of(scenario: &Scenario, own: &[&Section]) -> Self {
        let mut settings = Scenario { title: None, shock: Vec::new(), ..scenario.with_only(own) };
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

    /// Whether these give any of the flags that a note names.
    pub fn gives(&self, note: &Unused) -> bool {
        self.words()
            .iter()
            .any(|word| note.flags.iter().any(|flag| word.split('=').next() == Some(flag)))
    }

    /// The names that were typed with commas, and so may be lists.
    pub fn possible_lists(&self) -> Vec<&Name> {
        let in_settings = Scenario::settings().flat_map(|setting| setting.names(&self.settings));
        in_settings.chain(&self.eliminate).filter(|name| !name.parts().is_empty()).collect()
    }

    /// Every name of a cause of the data.
    pub fn causes_mut(&mut self) -> Vec<&mut Name> {
        self.settings.causes_mut().into_iter().chain(&mut self.eliminate).collect()
    }

    /// Whether the outcome of [`Self::apply`] can depend on the causes that the data have.
    pub fn needs_causes(&self, scenario: &Scenario) -> bool {
        let has_shocks = !self.eliminate.is_empty() || !self.settings.shock.is_empty();
        let may_replace = has_shocks && !scenario.shock.is_empty();
        may_replace || !self.possible_lists().is_empty()
    }

    /// Lays these flags over a scenario. Their shocks take the place of its own on those causes.
    pub fn apply(&self, scenario: &mut Scenario, causes: &[String]) {
        let eliminated = self.eliminate.iter().flat_map(|name| name.settle(causes));
        let mut given = self.settings.clone();
        given.shock.splice(..0, eliminated.map(|name| ShockSpec::scale(name, 0.0)));
        scenario.overlay(&given, causes);
    }

    fn words(&self) -> Vec<String> {
        let mut words = Vec::from_iter(self.source.clone());
        for setting in Scenario::settings() {
            words.extend(setting.words(&self.settings));
        }
        words.extend(self.eliminate.iter().flat_map(|name| flag("eliminate", name)));
        words.extend(self.settings.shock.iter().flat_map(|shock| flag("shock", shock)));
        words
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
            return Ok(Self { source: Some(line.to_owned()), ..Self::default() });
        }
        let Some(words) = shlex::split(line) else {
            refuse!("'{line}' has an unclosed quote: close it");
        };
        let command = Command::new("decrement").no_binary_name(true).disable_help_flag(true);
        let matches = Self::add_to(command, &[]).try_get_matches_from(words);
        matches.and_then(|matches| Self::read(&matches, &[])).map_err(|error| {
            let message = error.to_string();
            let first_line = message.lines().next().unwrap_or_default();
            ErrorKind::Usage.error(first_line.trim_start_matches("error: "))
        })
    }
}

/// A scenario to set beside another: one of its own if it has DATA, or else changes to that one.
#[derive(Clone, Debug, PartialEq, derive_more::Display)]
pub struct Pin(pub Box<Flags>);

written!(Pin);

impl Pin {
    pub fn of(scenario: &Scenario) -> Self {
        Self(Box::new(Flags::of(scenario, &[])))
    }
}

impl FromStr for Pin {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(Self(Box::new(text.parse()?)))
    }
}
