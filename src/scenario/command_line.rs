//! The flag of each setting, as the parser of the command line needs it and as a user types it.

use clap::{Arg, ArgAction, ArgMatches, Command};

use super::Scenario;
use super::declaration::Form;
use super::section::Section;
use super::setting::{AnySetting, Parsed};

fn help(setting: &dyn AnySetting) -> String {
    let about = setting.about();
    let declared = &about.declared;
    let mut help = declared.list_values.map_or(about.sentence.to_owned(), |list| list());
    if declared.says_repeatable {
        help += "; repeatable";
    }
    let default = setting.default_in_help().unwrap_or_default() + declared.about_default;
    if !default.is_empty() {
        help += &format!(" [default: {default}]");
    }
    help
}

fn flag(setting: &'static dyn AnySetting) -> Option<Arg> {
    let about = setting.about();
    let declared = &about.declared;
    let mut flag = Arg::new(about.id.key)
        .long(about.id.key)
        .visible_aliases(declared.alias)
        .help(help(setting));
    for other in about.alternatives() {
        flag = flag.conflicts_with(other.id().key);
    }
    let value_name = match declared.form {
        Form::Argument => return None,
        Form::Switch => return Some(flag.action(ArgAction::SetTrue)),
        Form::Flag(value_name) => value_name,
    };
    if about.is_list {
        flag = flag.action(ArgAction::Append).value_delimiter(about.is_comma_listed.then_some(','));
    }
    Some(
        flag.value_name(value_name)
            .allow_hyphen_values(about.may_begin_with_dash)
            .value_parser(move |text: &str| setting.parse_flag(text)),
    )
}

impl Section {
    /// Gives a command this section's flags, under its heading.
    pub fn add_flags(&self, command: Command) -> Command {
        let flags = self.settings.iter().filter_map(|&setting| flag(setting));
        command.next_help_heading(self.heading).args(flags)
    }

    /// Sets what those flags give.
    pub fn read_flags(&self, matches: &ArgMatches, scenario: &mut Scenario) {
        for setting in self.settings {
            let key = setting.id().key;
            match setting.about().declared.form {
                Form::Argument => {}
                Form::Switch => {
                    let is_on: Parsed = std::sync::Arc::new(matches.get_flag(key));
                    setting.put_parsed(scenario, &is_on);
                }
                Form::Flag(_) => {
                    for parsed in matches.get_many::<Parsed>(key).into_iter().flatten() {
                        setting.put_parsed(scenario, parsed);
                    }
                }
            }
        }
    }
}

/// The flags that give a setting's values, word by word.
pub fn words(setting: &dyn AnySetting, scenario: &Scenario) -> Vec<String> {
    let key = setting.id().key;
    let mut words = Vec::new();
    for value in setting.values(scenario) {
        match setting.about().declared.form {
            Form::Argument => {}
            Form::Switch => words.push(format!("--{key}")),
            Form::Flag(_) => words.extend(flag_and_value(key, value.to_string())),
        }
    }
    words
}

/// A flag and its value, joined if the value could pass for another flag.
pub fn flag_and_value(key: &str, value: String) -> Vec<String> {
    if value.starts_with('-') {
        vec![format!("--{key}={value}")]
    } else {
        vec![format!("--{key}"), value]
    }
}
