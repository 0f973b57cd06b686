//! The commands that describe a file, or the program itself: its built-in data, completions and manual.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;

use super::arguments::{self, Output, Reference};
use super::console::Console;
use crate::analysis::SCHEMA;
use crate::input::builtin;
use crate::names;
use crate::report::{Outline, Page, PageId, Report, Table};
use crate::scenario::{DataSettings, Flags, Scenario};
use crate::study::Inspection;
use crate::warning::Warnings;

pub fn write(command: &Reference, console: &Console) -> Result<()> {
    let mut program = arguments::program();
    let mut bytes = Vec::new();
    match command {
        Reference::Inspect { data, settings, output, save } => {
            return inspect(data, settings, output, save.as_deref(), console);
        }
        Reference::Examples { name: Some(name), output } => {
            let found = &builtin::ALL
                [names::find("built-in data", name, &builtin::ALL.map(|built_in| built_in.name))?];
            return console.deliver(found.text.as_bytes(), output.output.as_deref());
        }
        Reference::Examples { name: None, output } => {
            return super::deliver::write(&catalogue(), "decrement examples", output, console);
        }
        Reference::Completions { shell } => {
            clap_complete::generate(*shell, &mut program, "decrement", &mut bytes)
        }
        Reference::Man { command: Some(name) } => {
            program.build();
            let commands: Vec<&clap::Command> = program.get_subcommands().collect();
            let found = commands[names::find(
                "command",
                name,
                &commands.iter().map(|subcommand| subcommand.get_name()).collect::<Vec<_>>(),
            )?];
            clap_mangen::Man::new(found.clone()).render(&mut bytes)?;
        }
        Reference::Man { command: None } => clap_mangen::Man::new(program).render(&mut bytes)?,
    }
    console.deliver(&bytes, None)
}

fn inspect(
    data: &str,
    settings: &DataSettings,
    output: &Output,
    save: Option<&Path>,
    console: &Console,
) -> Result<()> {
    let mut scenario = Scenario::open(data)?;
    let mut flags = Flags::default();
    flags.settings.data = settings.clone();
    flags.apply(&mut scenario, &[]);
    scenario.check()?;
    super::check_destinations(&scenario, Some(data), output, save)?;
    let mut inspection = Inspection::of(&scenario.data)?;
    if let Some(path) = save {
        crate::store::write(path, inspection.as_scenario(&scenario.data, path)?.as_bytes())?;
    } else {
        inspection.warn_of_unread(&Scenario { data: scenario.data.clone(), ..Scenario::default() });
    }
    inspection.warnings.extend(output.unused());
    super::deliver::write(
        &crate::pages::inspect::report(scenario.source(), inspection),
        &format!(
            "decrement inspect {}",
            Flags::of(&Scenario { data: scenario.data.clone(), ..Scenario::default() }, &[])
        ),
        output,
        console,
    )
}

/// The JSON of `examples`.
#[derive(serde::Serialize)]
struct Catalogue {
    schema: u32,
    warnings: Warnings,
    rows: &'static [builtin::BuiltIn],
}

fn catalogue() -> Report {
    let rows = &builtin::ALL;
    let table = Table::of(rows).label("name", |row| row.name).label("about", |row| row.about);
    let page = Page::new(PageId::Rows, "Names").table(table).remark(
        "Give a name as DATA, or write one out as a template with `decrement examples NAME`.",
    );
    Report {
        outline: Outline {
            title: "Built-in data".to_owned(),

            pages: vec![page],
            ..Outline::default()
        },
        warnings: Warnings::default(),
        document: Arc::new(Catalogue { schema: SCHEMA, warnings: Warnings::default(), rows }),
    }
}
