//! Opening, saving and exporting from the dashboard.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::app::App;
use super::popup::{Popup, Purpose};
use super::session::SPOOL_PREFIX;
use super::tabs::Content;
use crate::draw::{Look, Role};
use crate::input::{STANDARD_INPUT, builtin};
use crate::report::Format;
use crate::scenario::Scenario;
use crate::store;

/// The text with a leading `~/` spelt out.
fn expand(text: &str) -> String {
    let home = text.strip_prefix("~/").zip(directories::BaseDirs::new());
    home.map_or(text.to_owned(), |(rest, base)| {
        base.home_dir().join(rest).to_string_lossy().into_owned()
    })
}

/// The built-in names and the paths that begin with `text`.
pub fn completions(text: &str) -> Vec<String> {
    let (folder, start) = text.split_at(text.rfind('/').map_or(0, |slash| slash + 1));
    let entries = Path::new(&if folder.is_empty() { ".".to_owned() } else { expand(folder) })
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    let name = |entry: std::fs::DirEntry| {
        Some(entry.file_name().into_string().ok()? + if entry.path().is_dir() { "/" } else { "" })
    };
    let wanted = |name: &String| {
        name.starts_with(start) && (!name.starts_with('.') || start.starts_with('.'))
    };
    let mut paths: Vec<String> = entries
        .take(5000)
        .filter_map(name)
        .filter(wanted)
        .map(|name| format!("{folder}{name}"))
        .collect();
    paths.sort();
    let built_in = builtin::ALL
        .iter()
        .map(|own| own.name)
        .filter(|name| name.starts_with(text) && *name != builtin::SYNTHETIC_PEOPLE);
    built_in.map(str::to_owned).chain(paths).collect()
}

pub fn is_piped(source: &str) -> bool {
    Path::new(source)
        .file_name()
        .is_some_and(|name| name.to_string_lossy().starts_with(SPOOL_PREFIX))
}

impl App {
    /// Opens DATA, with any flags after it. The pins stay, and so does the valuation unless it is given.
    pub fn open(&mut self, line: &str) {
        let opened = self.edit(|scenario| {
            let mut new = scenario.with_arguments(&expand(line))?;
            if [&new.data.source, &new.data.exposures]
                .into_iter()
                .flatten()
                .any(|source| source == STANDARD_INPUT)
            {
                bail!("standard input can be read only when the dashboard starts: name a file");
            }
            let is_scenario_file =
                line.split_whitespace().any(store::is_toml) && new != Scenario::of(new.source());
            if !is_scenario_file && new.valuation == Default::default() {
                new.valuation = scenario.valuation.clone();
                new.valuation.age = None;
            }
            let kept: Vec<String> =
                scenario.run.pin.iter().filter(|pin| !new.run.pin.contains(pin)).cloned().collect();
            new.run.pin.extend(kept);
            new.anchor();
            *scenario = new;
            Ok(())
        });
        if opened {
            for cursor in self.cursors.iter_mut() {
                (cursor.row, cursor.column) = (0, 0);
            }
            self.refresh();
        }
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
        for source in scenario.paths().filter(|source| is_piped(source)) {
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
        }
        scenario.save(path)
    }

    fn export(&self, path: &Path) -> Result<()> {
        let Some((Ok(report), true)) = self.report() else {
            bail!("this view has no finished figures: wait for them, or choose another view")
        };
        let format = Format::of_path(path).context(
            "end the name in .csv, .json, .xlsx or .txt, or in .toml for a fitted model",
        )?;
        let page = match self.view().content {
            Content::Page(name, _)
                if format == Format::Csv
                    && report.page(name).is_ok_and(|page| page.table.is_some()) =>
            {
                Some(name)
            }
            _ => None,
        };
        store::write(
            path,
            &report.render(format, page, &Look { ascii: self.look.ascii, ..Look::default() })?,
        )
    }
}
