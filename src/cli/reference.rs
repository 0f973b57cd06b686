//! The commands that describe the program itself: its built-in data, completions and manual.

use anyhow::Result;

use super::arguments::{self, Reference};
use super::console::Console;
use crate::input::builtin;
use crate::names;
use crate::report::{Page, Report, Style, Table, row};

pub fn write(command: &Reference, console: &Console) -> Result<()> {
    let mut program = arguments::program();
    let mut bytes = Vec::new();
    match command {
        Reference::Examples { name: Some(name), output } => {
            let found = &builtin::ALL
                [names::find("built-in data", name, &builtin::ALL.map(|built_in| built_in.name))?];
            return console.deliver(found.text.as_bytes(), output.output.as_deref());
        }
        Reference::Examples { name: None, output } => {
            let rows = builtin::ALL.iter().map(|built_in| row![built_in.name, built_in.about]);
            let table =
                Table::new(Table::columns([("name", Style::Text), ("about", Style::Text)]), rows);
            let remark =
                "Give a name as DATA, or write one out as a template with `decrement examples NAME`.".to_owned();
            let mut report = Report::new("Built-in data");
            report.pages.push(Page::new("rows", "Names").table(table).remarks([remark]));
            return super::deliver::write(&report, output, console);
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
                &commands.iter().map(|own| own.get_name()).collect::<Vec<_>>(),
            )?];
            clap_mangen::Man::new(found.clone()).render(&mut bytes)?;
        }
        Reference::Man { command: None } => clap_mangen::Man::new(program).render(&mut bytes)?,
    }
    console.deliver(&bytes, None)
}
