//! Saving, copying and exporting from the dashboard.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::app::{App, Request};
use super::browser::expand;
use super::popup::{Popup, Prompt, Purpose};
use super::session::is_piped;
use super::view::Content;
use crate::draw::Role;
use crate::names::Named;
use crate::output::{Format, captioned, render};
use crate::report::Page;
use crate::store;

/// Piped data have no home of their own, so they go beside the scenario under a name that is free.
fn copy_beside(spool: &Path, scenario: &Path) -> Result<PathBuf> {
    let bytes = std::fs::read(spool)?;
    let mut copy = scenario.with_extension("data");
    let mut count = 1;
    while std::fs::read(&copy).map_or(copy.exists(), |known| known != bytes) {
        count += 1;
        copy = scenario.with_extension(format!("{count}.data"));
    }
    store::write(&copy, &bytes)?;
    Ok(copy)
}

impl App {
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

    /// Asks where to save or to export, with why the last name was refused if it was.
    pub fn ask_where(&mut self, purpose: Purpose, name: &str, refusal: Option<String>) {
        let (title, hint) = match purpose {
            Purpose::Save => {
                ("Save the scenario as", "`decrement run FILE` gives the same numbers from it.")
            }
            Purpose::SavePins => (
                "Save the pins as",
                "`decrement run --scenarios FILE` gives the same numbers from it, and O loads it here.",
            ),
            _ => (
                "Export as",
                "The ending chooses the format: .html for the whole report, .svg for the chart on screen, .csv, .json, .xlsx or .txt, or .toml for a fitted model.",
            ),
        };
        self.ask(Prompt { refusal, ..Prompt::new(purpose, title, hint, name) });
    }

    pub fn offer_to_write(&mut self, purpose: Purpose, name: &str) {
        let name = expand(name);
        let path = PathBuf::from(if purpose == Purpose::Save && !store::is_toml(&name) {
            name + ".toml"
        } else {
            name
        });
        if let Err(error) = self.scenario().check_output(&path) {
            self.ask_where(purpose, &path.to_string_lossy(), Some(format!("Not written: {error}")));
        } else if path.exists() {
            self.popup = Some(Popup::Replace(purpose, path));
        } else {
            self.write_file(&purpose, &path);
        }
    }

    pub fn write_file(&mut self, purpose: &Purpose, path: &Path) {
        let (done, written) = match purpose {
            Purpose::Save => ("Saved", self.save(path)),
            Purpose::SavePins => ("Saved", self.save_pins(path)),
            _ => ("Exported", self.export(path)),
        };
        match written {
            Ok(()) => self.message = Some((Role::Accent, format!("{done} {}", path.display()))),
            Err(error) => self.ask_where(
                purpose.clone(),
                &path.to_string_lossy(),
                Some(format!("Not written: {error:#}")),
            ),
        }
    }

    fn save(&self, path: &Path) -> Result<()> {
        let mut scenario = self.session().scenario;
        for spool in scenario.files() {
            if is_piped(&spool.to_string_lossy()) {
                let copy = copy_beside(&spool, path)?;
                scenario.for_each_file(&mut |name, _| {
                    if name.path() == Some(&spool) {
                        *name = copy.as_path().into();
                    }
                });
            }
        }
        scenario.save(path)
    }

    fn export(&self, path: &Path) -> Result<()> {
        let report = match self.fresh_answer() {
            Some(Ok(report)) => report,
            Some(Err(_)) => {
                bail!("this view has no figures for these data and settings: choose another")
            }
            None => {
                bail!("this view has no finished figures: wait for them, or choose another view")
            }
        };
        let format = Format::of_path(path).context(
            "end the name in .html, .svg, .csv, .json, .xlsx or .txt, or in .toml for a fitted model",
        )?;
        let view = self.view();
        if format == Format::Svg
            && let Some((title, chart)) = super::views::main_chart(self)
        {
            let remarks = view
                .chart_in(report)
                .map_or(vec![report.outline.finding.paragraph()], |page| page.remarks.clone());
            let is_about_finding = matches!(view.content, Content::Answer | Content::Pages(_));
            let picture = captioned(
                &report.outline,
                &chart,
                &title,
                if is_about_finding { &remarks } else { &[] },
            )?;
            return store::write(path, picture.as_bytes());
        }
        let is_written = |page: &&Page| match format {
            Format::Csv => true,
            Format::Svg => page.figure().is_some(),
            // The page on screen is opened, and so a book's policies go in only from their own view.
            Format::Html => page.detail,
            _ => false,
        };
        let page = view.table_in(report).filter(is_written).map(|page| page.id.name());
        if format == Format::Svg && page.is_none() && !view.has_finding() {
            bail!("this view has no chart: choose one that has, or end the name in .html");
        }
        store::write(path, &render(report, format, page, self.look.charset, &self.command())?)
    }
}
