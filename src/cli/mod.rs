//! The command line: arguments in, a report or the dashboard out.

mod arguments;
mod console;
mod deliver;
mod reference;

use std::io::IsTerminal;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;

use crate::config::Config;
use crate::error::{self, ErrorKind, INTERNAL_FAULT, refuse};
use crate::output::{Format, render};
use crate::question::Question;
use crate::scenario::{Flags, ModelSettings, Scenario, ScenarioList};
use crate::store::{self, Folders};
use crate::study::Workspace;
use crate::tui::{self, Session};
use crate::warning::{Unused, Warnings, Why};
use arguments::{Asking, DashboardFlags, Invocation, Output};
use console::Console;

/// Runs the program on its own arguments.
pub fn main() -> ExitCode {
    std::panic::set_hook(Box::new(|panic| {
        if !error::is_guarded() {
            eprintln!("error: {INTERNAL_FAULT} ({panic})");
        }
    }));
    let invocation = Invocation::parse();
    let folders = Folders::of_user();
    let mut notes = Warnings::default();
    let config = Config::load(folders.config.as_deref(), &mut notes);
    let console = Console::new(invocation.output().unwrap_or(&Output::default()), &config);
    let outcome = error::guard(|| match invocation {
        Invocation::Reference(command) => {
            reference::write(&command, &console).map(|()| ExitCode::SUCCESS)
        }
        Invocation::Asking(asking) => {
            ask(*asking, Workspace::new(folders), config, &console, notes)
        }
    });
    outcome.unwrap_or_else(|error| {
        console.tell("error", &format!("{error:#}"));
        let is_usage = matches!(ErrorKind::of(&error), ErrorKind::Usage | ErrorKind::NoShock);
        ExitCode::from(if is_usage { 2 } else { 1 })
    })
}

fn ask(
    mut asking: Asking,
    workspace: Workspace,
    config: Config,
    console: &Console,
    mut notes: Warnings,
) -> Result<ExitCode> {
    let source = asking.flags.source.take();
    let resumed =
        asking.dashboard.resume.then(|| Session::latest(&workspace.folders, &mut notes)).flatten();
    let is_resumed = resumed.is_some();
    let mut session = match resumed {
        Some(session) => session,
        None => {
            // Scenarios that name their own data are not laid over the worked example.
            let listed =
                asking.flags.settings.batch.scenarios.as_ref().filter(|_| source.is_none());
            let data = source.clone().or_else(|| ScenarioList::first_data(listed?));
            Session::new(starting_scenario(data.as_deref(), &config)?)
        }
    };
    let Output { format, output, page, .. } = &asking.output;
    let wants_report =
        asking.question.is_some() || format.is_some() || output.is_some() || page.is_some();
    if !wants_report && std::io::stdout().is_terminal() {
        // Piped data are read first, and the keys then come from the terminal.
        let is_new =
            !is_resumed && source.as_deref().is_none_or(|name| name == session.scenario.source());
        let _spools = [
            tui::spool_standard_input(&mut session.scenario, &workspace.folders)?,
            tui::spool_standard_input(&mut asking.flags.settings, &workspace.folders)?,
        ];
        session.scenario = workspace.apply(&asking.flags, &session.scenario, &mut notes)?;
        if is_new {
            session.scenario.prefer_shares();
        }
        session.theme = asking.dashboard.theme.or(session.theme).or(config.theme.clone());
        return tui::run(workspace, session, config, console.charset, notes);
    }

    // A fault in what a scenario file names is said of that file.
    let file = source.filter(|source| **source != *session.scenario.source());
    let of_file = |error: anyhow::Error| match &file {
        Some(file) => error.context(file.to_string()),
        None => error,
    };
    let question = asking.question.unwrap_or(Question::Run);
    let mut scenario =
        workspace.apply(&asking.flags, &session.scenario, &mut notes).map_err(of_file)?;
    if file.is_none() {
        // Defaults that this command has no use for were not asked for, and need no warning.
        scenario.batch.scenarios = None;
        scenario = workspace.apply(&asking.flags, &question.part(&scenario), &mut notes)?;
    }
    let scenario_flags = &asking.flags.settings;
    if scenario_flags.models.shares_out() && question.part(&scenario).models.model.is_none() {
        notes.extend(scenario_flags.unused(&[&ModelSettings::MODEL], Why::NothingForecast));
    }
    check_destinations(&scenario, file.as_deref(), &asking.output, asking.save.as_deref())?;
    notes.extend(asking.output.unused());
    if asking.flags.settings.title.is_some() && asking.output.chosen_format() == Format::Csv {
        notes.extend(Unused::of(vec![Flags::TITLE], Why::NoTitle));
    }
    if asking.dashboard.theme.is_some() {
        notes.extend(Unused::of(vec![DashboardFlags::THEME], Why::NoDashboard));
    }
    let report = console
        .with_progress(|progress| question.answer(&workspace, &scenario, &notes, progress))
        .map_err(of_file)?;

    if let Some(path) = &asking.save {
        store::write(path, &render(&report, Format::Toml, None, console.charset, "")?)?;
    }
    config.counter(&mut scenario);
    let command = question.command_line(&question.part(&scenario));
    deliver::write(&report, &command, &asking.output, console)?;
    Ok(ExitCode::SUCCESS)
}

/// What DATA names, with the user's defaults unless it is a scenario file, which says everything
/// itself.
fn starting_scenario(source: Option<&str>, config: &Config) -> Result<Scenario> {
    let mut scenario = source.map_or(Ok(Scenario::worked_example()), Scenario::open)?;
    if source.is_none_or(|source| source == scenario.source()) {
        config.apply(&mut scenario);
    }
    Ok(scenario)
}

/// Refuses, before any work is done, to write over what is being read.
fn check_destinations(
    scenario: &Scenario,
    file: Option<&str>,
    output: &arguments::Output,
    save: Option<&Path>,
) -> Result<()> {
    let output = output.output.as_deref();
    for path in output.into_iter().chain(save) {
        scenario.check_output(path)?;
        if let Some(file) = file {
            Scenario::of(file).check_output(path)?;
        }
    }
    if let Some((output, save)) = output.zip(save)
        && std::path::absolute(output)? == std::path::absolute(save)?
    {
        refuse!("--output and --save both name {}: give each a file of its own", save.display());
    }
    if let Some(path) = save.filter(|path| !store::is_toml(&path.to_string_lossy())) {
        refuse!(
            "--save {}: the file is opened by its ending, so name it NAME.toml",
            path.display()
        );
    }
    Ok(())
}
