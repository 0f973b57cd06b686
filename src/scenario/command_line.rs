//! From flags to a scenario, and back to the flags that give it.

use anyhow::Result;
use clap::{Args, FromArgMatches};
use serde::Serialize;

use super::*;
use crate::error::{ErrorKind, refuse};

/// The arguments that every command takes.
#[derive(Clone, Debug, Default, Args)]
pub struct Shared {
    /// A file, `-` for standard input, a built-in name, or a scenario (.toml) [default: a worked example]
    #[arg(value_name = "DATA", help_heading = None)]
    pub source: Option<String>,
    /// Remove a cause; repeatable, or a comma list
    #[arg(long, value_name = "CAUSE", value_delimiter = ',', help_heading = "Shocks")]
    eliminate: Vec<String>,
    /// Multiply a cause (or `all`): cancer=0.5, by knots =0.8@20,0.2@65, in a window =1.5@40-69.
    /// `=+0.001` adds a probability; `/force` sets the basis and `/10y` the duration
    #[arg(long, value_name = "CAUSE=FACTOR", help_heading = "Shocks")]
    shock: Vec<String>,
    #[command(flatten)]
    stress: StressSettings,
    #[command(flatten)]
    pub dependence: DependenceSettings,
    #[command(flatten)]
    valuation: ValuationSettings,
    #[command(flatten)]
    data: DataSettings,
    #[command(flatten)]
    models: ModelSettings,
}

/// The sections that [`Shared`] sets.
const SHARED: [&str; 5] = ["data", "dependence", "stress", "valuation", "models"];

impl Shared {
    /// Lays these flags over a scenario.
    pub fn apply(&self, scenario: &mut Scenario) -> Result<()> {
        scenario.overlay("data", &self.data, &[])?;
        scenario.overlay("dependence", &self.dependence, &[])?;
        scenario.overlay("stress", &self.stress, &[])?;
        scenario.overlay("valuation", &self.valuation, &[])?;
        scenario.overlay("models", &self.models, &[])?;
        let basis = self.stress.basis.unwrap_or_default();
        let eliminations =
            self.eliminate.iter().map(|cause| Ok(ShockSpec::scale(cause.trim(), 0.0, basis)));
        let shocks = self.shock.iter().map(|text| {
            ShockSpec::parse(text, basis)
                .map_err(|error| ErrorKind::Usage.error(format!("--shock {text}: {error}")).into())
        });
        scenario.replace_shocks(eliminations.chain(shocks).collect::<Result<_>>()?);
        Ok(())
    }
}

/// Calls a generic function with the type of the section that has a given name.
macro_rules! with_section {
    ($name:expr, $function:ident($($argument:expr),*)) => {
        match $name {
            "data" => $function::<DataSettings>($($argument),*),
            "dependence" => $function::<DependenceSettings>($($argument),*),
            "stress" => $function::<StressSettings>($($argument),*),
            "valuation" => $function::<ValuationSettings>($($argument),*),
            "models" => $function::<ModelSettings>($($argument),*),
            "run" => $function::<RunSettings>($($argument),*),
            "table" => $function::<TableSettings>($($argument),*),
            "sweep" => $function::<SweepSettings>($($argument),*),
            "gains" => $function::<GainsSettings>($($argument),*),
            "target" => $function::<TargetSettings>($($argument),*),
            "price" => $function::<PriceSettings>($($argument),*),
            "fit" => $function::<FitSettings>($($argument),*),
            "liability" => $function::<LiabilitySettings>($($argument),*),
            "logit" => $function::<LogitSettings>($($argument),*),
            "horizon" => $function::<HorizonSettings>($($argument),*),
            "forecast" => $function::<ForecastSettings>($($argument),*),
            _ => $function::<ProjectSettings>($($argument),*),
        }
    };
}

fn parser<T: Args>() -> clap::Command {
    T::augment_args(clap::Command::new("decrement").no_binary_name(true))
}

fn parse<T: Args + FromArgMatches + Serialize>(arguments: &[String]) -> Result<toml::Table> {
    let parsed = parser::<T>()
        .try_get_matches_from(arguments)
        .and_then(|matches| T::from_arg_matches(&matches));
    let message =
        |error: clap::Error| match std::error::Error::source(&error).map(ToString::to_string) {
            Some(cause) if cause.contains('\'') || cause.contains(':') => cause,
            _ => format!(
                "'{}' is not a number of the kind wanted here",
                arguments.concat().split_once('=').map_or("", |(_, value)| value)
            ),
        };
    Ok(toml::Table::try_from(parsed.map_err(|error| ErrorKind::Usage.error(message(error)))?)?)
}

impl Scenario {
    /// Sets one setting from text, exactly as its flag would. No values unsets it.
    pub fn set(&mut self, section: &str, key: &str, values: &[String]) -> Result<()> {
        let flag = |value: &String| {
            if value == "true" { format!("--{key}") } else { format!("--{key}={value}") }
        };
        let arguments: Vec<String> = values.iter().map(flag).collect();
        self.overlay(section, &with_section!(section, parse(&arguments))?, &[key])?;
        self.check()
    }

    /// The help of a setting's flag, less what applies only to flags.
    pub fn help(section: &str, key: &str) -> String {
        let command = with_section!(section, parser());
        let argument = command.get_arguments().find(|argument| argument.get_long() == Some(key));
        let help =
            argument.and_then(clap::Arg::get_help).map(ToString::to_string).unwrap_or_default();
        help.split(" [default")
            .next()
            .unwrap_or_default()
            .replace("; repeatable", "; put ; between several")
            + "."
    }

    /// The scenario that a line of arguments gives: its DATA, or else this scenario, under its flags.
    pub fn with_arguments(&self, line: &str) -> Result<Self> {
        let words = if std::path::Path::new(line).is_file() {
            Some(vec![line.to_owned()])
        } else {
            shlex::split(line)
        };
        let Some(words) = words else { refuse!("'{line}' has an unclosed quote: close it") };
        let parsed = parser::<Shared>()
            .disable_help_flag(true)
            .try_get_matches_from(words)
            .and_then(|matches| Shared::from_arg_matches(&matches));
        let shared = parsed.map_err(|error| {
            ErrorKind::Usage.error(
                error
                    .to_string()
                    .lines()
                    .next()
                    .unwrap_or_default()
                    .trim_start_matches("error: ")
                    .to_owned(),
            )
        })?;
        let mut scenario = shared.source.as_deref().map_or_else(|| Ok(self.clone()), Self::open)?;
        shared.apply(&mut scenario).map(|()| scenario)
    }

    /// DATA and the flags that give this scenario, quoted for a shell. `sections` are a command's own.
    pub fn arguments(&self, sections: &[&str]) -> String {
        let mut words = vec![self.source().to_owned()];
        let mut push = |key: &str, value: Option<String>| match value {
            Some(value) if value.starts_with('-') => words.push(format!("--{key}={value}")),
            value => words.extend([format!("--{key}")].into_iter().chain(value)),
        };
        let table = self.to_table();
        let basis = self.stress.basis.unwrap_or_default();
        for section in SHARED.iter().chain(sections).filter_map(|name| table.get(*name)?.as_table())
        {
            for (key, value) in section.iter().filter(|(key, _)| *key != "source") {
                match value {
                    toml::Value::Boolean(_) => push(key, None),
                    toml::Value::Array(items) => {
                        for item in items.iter() {
                            push(key, Some(values::plain(item)));
                        }
                    }
                    value => push(key, Some(values::plain(value))),
                }
            }
        }
        // `--eliminate` goes before every `--shock`, so it can stand only for the first shocks.
        let leading = self
            .shock
            .iter()
            .take_while(|shock| {
                shock.is_elimination() && shock.basis == basis && !shock.cause.contains(',')
            })
            .count();
        for (i, shock) in self.shock.iter().enumerate() {
            if i < leading {
                push("eliminate", Some(shock.cause.clone()));
            } else {
                push("shock", Some(format!("{}={}", shock.cause, shock.effect(basis))));
            }
        }
        let is_plain = |word: &str| {
            !word.is_empty()
                && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./=:@,+%".contains(c))
        };
        let quote = |word: &String| {
            if is_plain(word) {
                word.clone()
            } else {
                shlex::try_quote(word).map_or(word.clone(), Into::into)
            }
        };
        words.iter().map(quote).collect::<Vec<_>>().join(" ")
    }
}
