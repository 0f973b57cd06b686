//! The commands and their flags.

use std::path::PathBuf;

use clap::{ArgMatches, Args, Command, FromArgMatches, Subcommand};

use crate::names::Named;
use crate::output::Format;
use crate::question::{Question, Registration};
use crate::scenario::{DataSettings, Flags};

const ABOUT: &str = "What if a cause of death were reduced, removed or made worse?";
const DESCRIPTION: &str = "Reads mortality by cause, joins the causes with a copula, applies \
    shocks, and shows life expectancy and annuity values. With no command it opens the dashboard, \
    or acts like `run` when its output is not a terminal.";
const EXAMPLES: &str =
    "Examples:\n  decrement\n  decrement us-2000 --copula frank --tau 0.3 --eliminate cancer";

#[derive(Args, Default)]
#[group(skip)]
pub struct DashboardFlags {
    /// Reopen the dashboard as it was last left
    #[arg(long, conflicts_with = "source", help_heading = "Dashboard")]
    pub resume: bool,
    /// terminal, dark, light, high-contrast, colour-blind-safe, monochrome, or one of your own
    #[arg(long, value_name = "NAME", help_heading = "Dashboard")]
    pub theme: Option<String>,
}

#[derive(Args, Default)]
#[group(skip)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// text, csv, json, html or svg [default: by the output file's name, or text]
    #[arg(long, value_name = "FORMAT")]
    pub format: Option<Format>,
    /// Write to this file. A name ending in .html gives the whole report with its charts, .svg one chart, and .xlsx a workbook
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// One page of the report in text, CSV or SVG, or `all` in text
    #[arg(long, value_name = "NAME")]
    pub page: Option<String>,
    /// Use only ASCII [default: as LC_ALL, LC_CTYPE or LANG says]
    #[arg(long, conflicts_with = "unicode")]
    pub ascii: bool,
    /// Use Unicode whatever the locale says
    #[arg(long)]
    pub unicode: bool,
}

#[derive(Args)]
#[group(skip)]
struct Saving {
    /// Also save the fitted model to this .toml file, which can then be opened as DATA
    #[arg(long, value_name = "FILE", help_heading = "Fit")]
    save: Option<PathBuf>,
}

/// The commands that describe a file or the program itself.
#[derive(Subcommand)]
pub enum Reference {
    /// Show how a file is read, and the flag that changes each decision
    #[command(after_help = "Example:\n  decrement inspect us-2000")]
    Inspect {
        /// A file, `-` for standard input, or a built-in name
        #[arg(value_name = "DATA")]
        data: String,
        #[command(flatten)]
        settings: Box<DataSettings>,
        #[command(flatten)]
        output: Output,
    },
    /// List the built-in data, or write one out as a template
    #[command(after_help = "Example:\n  decrement examples us-females-1990")]
    Examples {
        /// The built-in data to write out
        name: Option<String>,
        #[command(flatten)]
        output: Output,
    },
    /// Write a completion script for a shell
    #[command(after_help = "Example:\n  decrement completions bash")]
    Completions { shell: clap_complete::Shell },
    /// Write the manual page, of the whole program or of one command
    #[command(after_help = "Example:\n  decrement man forecast")]
    Man { command: Option<String> },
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

fn subcommand(question: Question) -> Command {
    let Registration { about, example, sections, .. } = question.registration();
    let mut command = Command::new(question.name());
    let mut after = format!("Example:\n  decrement {question} {example}");
    if question == Question::Fit {
        command = Saving::augment_args(command);
        after.insert_str(0, "The copula is frank unless --copula says otherwise.\n\n");
    }
    Output::augment_args(Flags::add_to(command, sections)).about(about).after_help(after)
}

/// The whole command line, for parsing, completions and the manual.
pub fn program() -> Command {
    let mut program =
        Command::new("decrement").subcommands(Question::ALL.iter().map(|&own| subcommand(own)));
    program = DashboardFlags::augment_args(Reference::augment_subcommands(program));
    Output::augment_args(Flags::add_to(program, &[]))
        .version(env!("CARGO_PKG_VERSION"))
        .about(ABOUT)
        .long_about(format!("{ABOUT}\n\n{DESCRIPTION}"))
        .after_help(EXAMPLES)
        .args_conflicts_with_subcommands(true)
        .max_term_width(110)
}

impl Invocation {
    /// Reads the process's arguments. Bad ones, `--help` and `--version` end it here.
    pub fn parse() -> Self {
        Self::read(&program().get_matches()).unwrap_or_else(|error| error.exit())
    }

    fn read(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let (question, own, dashboard) = match matches.subcommand() {
            None => (None, matches, DashboardFlags::from_arg_matches(matches)?),
            Some((name, own)) => match Question::lookup(name) {
                Some(question) => (Some(question), own, DashboardFlags::default()),
                None => return Reference::from_arg_matches(matches).map(Self::Reference),
            },
        };
        let mut flags = Flags::read(own, question.map_or(&[], Question::sections))?;
        let mut save = None;
        if let Some(question) = question {
            (question.registration().imply)(&mut flags.settings);
            if question == Question::Fit {
                save = Saving::from_arg_matches(own)?.save;
            }
        }
        let output = Output::from_arg_matches(own)?;
        Ok(Self::Asking(Box::new(Asking { question, flags, dashboard, output, save })))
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
