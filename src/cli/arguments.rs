//! The commands and their flags.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use clap_complete::Shell;

use crate::names::Named;
use crate::output::Format;
use crate::question::{Question, Registration};
use crate::scenario::{DataSettings, Flags, Scenario};
use crate::warning::Flag;

const ABOUT: &str = "What if a cause of death were reduced, removed or made worse?";
const DESCRIPTION: &str = "Reads mortality by cause, joins the causes with a copula, applies \
    shocks, and shows life expectancy and annuity values. With no command it opens the dashboard, \
    or acts like `run` when its output is not a terminal.";
const EXAMPLES: &str =
    "Examples:\n  decrement\n  decrement us-2000 --copula frank --tau 0.15 --eliminate cancer";

const MORE_FLAGS: &str = "-h shows the usual flags, and --help shows all of them.";

fn switch(key: &'static str, help: &'static str) -> Arg {
    Arg::new(key).long(key).action(ArgAction::SetTrue).help(help)
}

fn takes(key: &'static str, value_name: &'static str, help: &'static str) -> Arg {
    Arg::new(key).long(key).value_name(value_name).help(help)
}

#[derive(Default)]
pub struct DashboardFlags {
    pub resume: bool,
    pub theme: Option<String>,
}

impl DashboardFlags {
    const RESUME: &str = "resume";
    pub const THEME: Flag = Flag("theme");

    fn add_to(command: Command) -> Command {
        const THEMES: &str = "terminal, dark, light, high-contrast, colour-blind-safe, monochrome, or one of your own";
        command.next_help_heading("Dashboard").args([
            switch(Self::RESUME, "Reopen the dashboard as it was last left")
                .conflicts_with(Flags::SOURCE),
            takes(Self::THEME.0, "NAME", THEMES),
        ])
    }

    fn read(matches: &ArgMatches) -> Self {
        Self {
            resume: matches.get_flag(Self::RESUME),
            theme: matches.get_one(Self::THEME.0).cloned(),
        }
    }
}

#[derive(Default)]
pub struct Output {
    pub format: Option<Format>,
    pub output: Option<PathBuf>,
    pub page: Option<String>,
    pub ascii: bool,
    pub unicode: bool,
}

impl Output {
    pub const FORMAT: Flag = Flag("format");
    pub const PAGE: Flag = Flag("page");
    const OUTPUT: &str = "output";
    const ASCII: &str = "ascii";
    const UNICODE: &str = "unicode";

    fn add_to(command: Command) -> Command {
        const FORMATS: &str =
            "text, csv, json, html or svg [default: by the output file's name, or text]";
        const FILES: &str = "Write to this file. A name ending in .html gives the whole report with \
            its charts, .svg one chart, and .xlsx a workbook";
        const PAGES: &str = "One page of the report in text, CSV or SVG, or `all` in text. In HTML it opens a page, and `policies` adds each policy's value";
        command.next_help_heading("Output").args([
            takes(Self::FORMAT.0, "FORMAT", FORMATS).value_parser(Format::parse),
            takes(Self::OUTPUT, "FILE", FILES).short('o').value_parser(value_parser!(PathBuf)),
            takes(Self::PAGE.0, "NAME", PAGES),
            switch(Self::ASCII, "Use only ASCII [default: as LC_ALL, LC_CTYPE or LANG says]")
                .conflicts_with(Self::UNICODE),
            switch(Self::UNICODE, "Use Unicode whatever the locale says"),
        ])
    }

    fn read(matches: &ArgMatches) -> Self {
        Self {
            format: matches.get_one(Self::FORMAT.0).copied(),
            output: matches.get_one(Self::OUTPUT).cloned(),
            page: matches.get_one(Self::PAGE.0).cloned(),
            ascii: matches.get_flag(Self::ASCII),
            unicode: matches.get_flag(Self::UNICODE),
        }
    }
}

/// The commands that describe a file or the program itself.
pub enum Reference {
    Inspect { data: String, settings: Box<DataSettings>, output: Output, save: Option<PathBuf> },
    Examples { name: Option<String>, output: Output },
    Completions { shell: Shell },
    Man { command: Option<String> },
}

impl Reference {
    const INSPECT: &str = "inspect";
    const EXAMPLES: &str = "examples";
    const COMPLETIONS: &str = "completions";
    const MAN: &str = "man";
    /// Each takes one argument, which the parser knows by this name.
    const SUBJECT: &str = "subject";

    fn commands() -> [Command; 4] {
        let subject = |value_name: &'static str| Arg::new(Self::SUBJECT).value_name(value_name);
        let inspect = Command::new(Self::INSPECT)
            .about("Show how a file is read, and the flag that changes each decision")
            .after_help("Example:\n  decrement inspect us-2000")
            .arg(
                subject("DATA")
                    .required(true)
                    .help("A file, `-` for standard input, or a built-in name"), )
 .arg(takes(SAVE, "FILE", "Also write the reading to this .toml file, which can be edited and opened as DATA").value_parser(value_parser!(PathBuf)));
        let examples = Command::new(Self::EXAMPLES)
            .about("List the built-in data, or write one out as a template")
            .after_help("Example:\n  decrement examples us-females-1990")
            .arg(subject("NAME").help("The built-in data to write out"));
        [
            Output::add_to(DataSettings::SECTION.add_flags(inspect)),
            Output::add_to(examples),
            Command::new(Self::COMPLETIONS)
                .about("Write a completion script for a shell")
                .after_help("Example:\n  decrement completions bash")
                .arg(subject("SHELL").required(true).value_parser(value_parser!(Shell))),
            Command::new(Self::MAN)
                .about("Write the manual page, of the whole program or of one command")
                .after_help("Example:\n  decrement man forecast")
                .arg(subject("COMMAND")),
        ]
    }

    fn read(name: &str, matches: &ArgMatches) -> Option<Self> {
        let subject = || matches.get_one::<String>(Self::SUBJECT).cloned();
        Some(match name {
            Self::INSPECT => {
                let mut given = Scenario::default();
                DataSettings::SECTION.read_flags(matches, &mut given);
                Self::Inspect {
                    data: subject()?,
                    settings: Box::new(given.data),
                    save: matches.get_one(SAVE).cloned(),
                    output: Output::read(matches),
                }
            }
            Self::EXAMPLES => Self::Examples { name: subject(), output: Output::read(matches) },
            Self::COMPLETIONS => Self::Completions { shell: *matches.get_one(Self::SUBJECT)? },
            Self::MAN => Self::Man { command: subject() },
            _ => return None,
        })
    }
}

/// A question, or with no command the dashboard.
pub struct Asking {
    pub question: Option<Question>,
    pub flags: Flags,
    pub dashboard: DashboardFlags,
    pub output: Output,
    /// Where a fitted model goes.
    pub save: Option<PathBuf>,
}

pub enum Invocation {
    Asking(Box<Asking>),
    Reference(Reference),
}

const SAVE: &str = "save";

fn with_flags(mut command: Command, question: Question) -> Command {
    const SAVING: &str =
        "Also save the fitted model to this .toml file, which can then be opened as DATA";
    if question == Question::Fit {
        let save = takes(SAVE, "FILE", SAVING).value_parser(value_parser!(PathBuf));
        command = command.arg(save.help_heading("Fit"));
    }
    with_short_help(
        Output::add_to(Flags::add_to(command, question.sections())),
        question.registration().usual_flags,
    )
}

/// Leaves in `-h` only the `usual` flags, and those that name the report and its file.
fn with_short_help(command: Command, usual: &[&str]) -> Command {
    command.mut_args(|argument| {
        let is_shown = argument.get_long().is_none_or(|flag| {
            usual.contains(&flag) || [Output::OUTPUT, Flags::TITLE.0].contains(&flag)
        });
        argument.hide_short_help(!is_shown)
    })
}

fn subcommand(question: Question) -> Command {
    let Registration { about, example, .. } = question.registration();
    let mut after = format!("Example:\n  decrement {question} {example}\n\n{MORE_FLAGS}");
    if question == Question::Fit {
        after.insert_str(0, "The copula is frank unless --copula says otherwise.\n\n");
    }
    Command::new(question.name()).about(about).after_help(after)
}

/// The whole command line, for completions and the manual.
pub fn program() -> Command {
    program_with(&|_| true)
}

/// The command line, with the flags of only the questions that are `wanted`.
fn program_with(wanted: &dyn Fn(Question) -> bool) -> Command {
    let mut program = Command::new("decrement");
    for &question in Question::ALL {
        let command = subcommand(question);
        program = program.subcommand(if wanted(question) {
            with_flags(command, question)
        } else {
            command
        });
    }
    program = DashboardFlags::add_to(program.subcommands(Reference::commands()));
    let usual = [Question::Run.registration().usual_flags, &[DashboardFlags::RESUME]].concat();
    with_short_help(Output::add_to(Flags::add_to(program, &[])), &usual)
        .version(env!("CARGO_PKG_VERSION"))
        .about(ABOUT)
        .long_about(format!("{ABOUT}\n\n{DESCRIPTION}"))
        .after_help(format!("{EXAMPLES}\n\n{MORE_FLAGS}"))
        .args_conflicts_with_subcommands(true)
        .max_term_width(110)
}

impl Invocation {
    /// Reads the process's arguments. Bad ones, `--help` and `--version` end it here.
    pub fn parse() -> Self {
        // Making every command's flags would be a sixth of a quick run's work.
        let is_named = |question: Question| std::env::args_os().any(|word| word == question.name());
        Self::read(&program_with(&is_named).get_matches())
    }

    fn read(program: &ArgMatches) -> Self {
        let (question, matches, dashboard) = match program.subcommand() {
            None => (None, program, DashboardFlags::read(program)),
            Some((name, matches)) => match Reference::read(name, matches) {
                Some(reference) => return Self::Reference(reference),
                None => (Question::lookup(name), matches, DashboardFlags::default()),
            },
        };
        let mut flags = Flags::read(matches, question.map_or(&[], Question::sections));
        let mut save = None;
        if let Some(question) = question {
            (question.registration().imply)(&mut flags.settings);
            if question == Question::Fit {
                save = matches.get_one(SAVE).cloned();
            }
        }
        let output = Output::read(matches);
        Self::Asking(Box::new(Asking { question, flags, dashboard, output, save }))
    }

    pub fn output(&self) -> Option<&Output> {
        match self {
            Self::Asking(asking) => Some(&asking.output),
            Self::Reference(
                Reference::Examples { output, .. } | Reference::Inspect { output, .. },
            ) => Some(output),
            Self::Reference(_) => None,
        }
    }
}
