//! Opening, saving, copying and exporting from the dashboard.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::app::{App, Request};
use super::completion::expand;
use super::popup::{Popup, Purpose};
use super::session::is_piped;
use crate::draw::Role;
use crate::input::STANDARD_INPUT;
use crate::names::Named;
use crate::output::{Format, render};
use crate::report::Page;
use crate::scenario::{Flags, Scenario};
use crate::store;
use crate::warning::Warnings;

impl App {
    /// Opens DATA, with any flags after it. The pins stay, and so does the valuation unless it is
    /// given.
    pub fn open(&mut self, line: &str) {
        let workspace = self.workspace.clone();
        let mut notes = Warnings::default();
        let opened = self.edit(|scenario| {
            let flags: Flags = expand(line).parse()?;
            let named = flags.source.as_deref().map(Scenario::open).transpose()?;
            let mut sources = named
                .iter()
                .chain([&flags.settings])
                .flat_map(|own| [&own.data.source, &own.data.exposures]);
            if sources.any(|source| source.as_deref() == Some(STANDARD_INPUT)) {
                bail!("standard input can be read only when the dashboard starts: name a file");
            }
            let mut new = workspace.apply(&flags, scenario, &mut notes)?;
            let is_scenario_file = flags.source.is_some_and(|source| source != new.source());
            if !is_scenario_file && new.valuation == Default::default() {
                new.valuation = scenario.valuation.clone();
                new.valuation.age = None;
            }
            if !is_scenario_file
                && new.source() != scenario.source()
                && scenario.models.shares_out()
            {
                new.prefer_shares();
            }
            let kept: Vec<_> =
                scenario.run.pin.iter().filter(|pin| !new.run.pin.contains(pin)).cloned().collect();
            new.run.pin.extend(kept);
            new.anchor();
            new.free_bases();
            *scenario = new;
            Ok(())
        });
        if opened {
            for cursor in self.cursors.iter_mut() {
                (cursor.row, cursor.column) = (0, 0);
            }
            self.refresh();
            for note in notes {
                self.note(note);
            }
        }
    }

    /// A control character would act as a key in the shell that the command is pasted into.
    pub fn copy_command(&mut self) {
        let command = self.command_for_view();
        if let Some(found) = command.chars().find(|c| c.is_control()) {
            let reason = format!(
                "Not copied: a setting holds the control character {}, which a shell would obey. \
                 Correct it, or save with s.",
                found.escape_unicode()
            );
            self.message = Some((Role::Error, reason));
            return;
        }
        self.requests.push(Request::Copy(command));
        self.popup = Some(Popup::Command);
    }

    pub fn offer_to_write(&mut self, purpose: Purpose, name: &str) {
        let name = expand(name);
        let path = PathBuf::from(if purpose == Purpose::Save && !store::is_toml(&name) {
            name + ".toml"
        } else {
            name
        });
        if let Err(error) = self.scenario().check_output(&path) {
            self.message = Some((Role::Error, format!("Not written: {error}")));
        } else if path.exists() {
            self.popup = Some(Popup::Replace(purpose, path));
        } else {
            self.write_file(purpose, &path);
        }
    }

    pub fn write_file(&mut self, purpose: Purpose, path: &Path) {
        let written = if purpose == Purpose::Save { self.save(path) } else { self.export(path) };
        self.message = Some(match written {
            Ok(()) => (
                Role::Accent,
                format!(
                    "{} {}",
                    if purpose == Purpose::Save { "Saved" } else { "Exported" },
                    path.display()
                ),
            ),
            Err(error) => (Role::Error, format!("Not written: {error:#}")),
        });
    }

    fn save(&self, path: &Path) -> Result<()> {
        let mut scenario = self.session().scenario;
        // Piped data have no home of their own, so they go beside the scenario under a new name.
        scenario.for_each_path(|source| {
            if !is_piped(source) {
                return Ok(());
            }
            let names = (1..).map(|count| {
                path.with_extension(if count == 1 {
                    "data".to_owned()
                } else {
                    format!("{count}.data")
                })
            });
            let bytes = std::fs::read(&*source)?;
            let mut free = names
                .filter(|name| std::fs::read(name).map_or(!name.exists(), |known| known == bytes));
            let copy = free.next().context("no name is free")?;
            store::write(&copy, &bytes)?;
            *source = copy.to_string_lossy().into_owned();
            Ok(())
        })?;
        scenario.save(path)
    }

    fn export(&self, path: &Path) -> Result<()> {
        let Some(Ok(report)) = self.fresh_answer() else {
            bail!("this view has no finished figures: wait for them, or choose another view")
        };
        let format = Format::of_path(path).context(
            "end the name in .html, .svg, .csv, .json, .xlsx or .txt, or in .toml for a fitted model",
        )?;
        let page = self.view().page().and_then(|id| report.page(id));
        let is_written = |page: &&Page| match format {
            Format::Csv => page.table.is_some(),
            Format::Svg => page.figure().is_some(),
            _ => false,
        };
        let page = page.filter(is_written).map(|page| page.id.name());
        store::write(path, &render(report, format, page, self.look.charset, &self.command())?)
    }
}
