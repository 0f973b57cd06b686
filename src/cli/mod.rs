//! The command line: arguments in, a report or the dashboard out.

mod arguments;
mod console;
mod reference;

use std::io::IsTerminal;

use std::process::ExitCode;

use anyhow::Result;
use clap::Parser;

use crate::analysis::Question;
use crate::config::Config;
use crate::error::{self, ErrorKind, INTERNAL_FAULT, refuse};
use crate::report::{Format, Report};
use crate::scenario::{Scenario, Shared};
use crate::store::{self, Folders};
use crate::study::Workspace;
use crate::{input, tui};
use arguments::{Arguments, Command, Common, Output};
use console::Console;

/// Runs the program on its own arguments.
pub fn main() -> ExitCode {
    std::panic::set_hook(Box::new(|panic| {
        if !error::is_guarded() {
            eprintln!("error: {INTERNAL_FAULT} ({panic})");
        }
    }));
    let arguments = Arguments::parse();
    let output = match &arguments.command {
        Some(Command::Examples { output, .. }) => output,
        command => {
            &command
                .as_ref()
                .and_then(Command::question)
                .map_or(&arguments.common, |found| found.1)
                .output
        }
    };
    let folders = Folders::of_user();
    let mut notes = Vec::new();
    let config = Config::load(folders.config.as_deref(), &mut notes);
    let console = Console::new(output, &config);
    match error::guard(|| run(&arguments, folders, &config, &console, notes)) {
        Ok(status) => status,
        Err(error) => {
            console.tell("error", &format!("{error:#}"));
            ExitCode::from(
                if matches!(ErrorKind::of(&error), ErrorKind::Usage | ErrorKind::NoShock) {
                    2
                } else {
                    1
                },
            )
        }
    }
}

fn run(
    arguments: &Arguments,
    folders: Folders,
    config: &Config,
    console: &Console,
    mut notes: Vec<String>,
) -> Result<ExitCode> {
    let (question, Common { shared, output }) = match &arguments.command {
        None => (Question::Run, &arguments.common),
        Some(command) => match command.question() {
            Some(found) => found,
            None => return reference::write(command, console).map(|()| ExitCode::SUCCESS),
        },
    };
    let resumed = if arguments.resume { tui::Session::latest(&folders, &mut notes) } else { None };
    let mut session =
        resumed.map_or_else(|| starting_scenario(shared, config).map(tui::Session::new), Ok)?;
    shared.apply(&mut session.scenario)?;
    arguments.command.as_ref().map_or(Ok(()), |command| command.apply(&mut session.scenario))?;
    let workspace = Workspace::new(folders);
    let wants_report = arguments.command.is_some()
        || output.format.is_some()
        || output.output.is_some()
        || output.page.is_some();
    if !wants_report && std::io::stdout().is_terminal() {
        let theme = arguments.theme.clone().or(session.theme.clone()).or(config.theme.clone());
        return tui::run(workspace, tui::Session { theme, ..session }, console.ascii(), notes);
    }

    let scenario = session.scenario;
    let model_path = if let Some(Command::Fit { save, .. }) = &arguments.command {
        save.as_deref()
    } else {
        None
    };
    for path in output.output.as_deref().into_iter().chain(model_path) {
        scenario.check_output(path)?;
        shared.source.iter().try_for_each(|file| Scenario::of(file).check_output(path))?;
    }
    if let Some(path) = model_path.filter(|path| !store::is_toml(&path.to_string_lossy())) {
        refuse!(
            "--save {}: a model is opened by its ending, so name the file MODEL.toml",
            path.display()
        );
    }
    if scenario.source() == input::STANDARD_INPUT {
        input::check_piped()?;
    }
    let mut report = console
        .with_progress(|progress| question.answer(&workspace, &scenario, progress))
        .map_err(|error| {
            match shared.source.as_ref().filter(|file| *file != scenario.source()) {
                Some(file) => error.context(file.clone()),
                None => error,
            }
        })?;
    report.warn(notes);
    if let Some(path) = model_path {
        store::write(path, &report.render(Format::Toml, None, &Default::default())?)?;
    }
    write(&report, output, console).map(|()| ExitCode::SUCCESS)
}

/// What DATA names, with the user's defaults unless it is a scenario file, which says everything itself.
fn starting_scenario(shared: &Shared, config: &Config) -> Result<Scenario> {
    let mut scenario =
        shared.source.as_deref().map_or(Ok(Scenario::worked_example()), Scenario::open)?;
    if shared.source.as_deref().is_none_or(|source| source == scenario.source()) {
        config.apply(&mut scenario)?;
    }
    Ok(scenario)
}

fn write(report: &Report, output: &Output, console: &Console) -> Result<()> {
    let by_name = output.output.as_deref().and_then(Format::of_path);
    let format = by_name
        .filter(|&format| format == Format::Xlsx)
        .or(output.format)
        .or(by_name)
        .unwrap_or_default();
    if let Some(path) = output
        .output
        .as_ref()
        .filter(|path| path.extension().is_some_and(|ending| ending == "xls" || ending == "ods"))
    {
        refuse!("{}: workbooks are written as xlsx only, so end the name in .xlsx", path.display());
    }
    if format == Format::Xlsx && output.output.is_none() {
        refuse!("a workbook cannot go to standard output: give --output FILE.xlsx");
    }
    let mut bytes = report.render(format, output.page.as_deref(), &console.look())?;
    if format == Format::Text {
        bytes = console.encode(&String::from_utf8_lossy(&bytes)).into_bytes();
    }
    console.deliver(&bytes, output.output.as_deref())?;
    if format == Format::Csv {
        // CSV has no room for these.
        for (label, text) in report.statements.iter() {
            console.tell(label, text);
        }
    }
    for warning in report.warnings.iter() {
        console.tell("warning", warning);
    }
    Ok(())
}
