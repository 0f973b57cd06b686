//! The shape of the source: each part imports only those below it, and no folder has a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::support::ROOT;

/// From the bottom up, as in docs/architecture.md.
const LAYERS: [&str; 28] = [
    "testing", "error", "sorting", "parallel", "text", "names", "span", "store", "engine",
    "remedy", "warning", "data", "input", "scenario", "study", "analysis", "results", "api",
    "config", "typeset", "report", "findings", "pages", "draw", "output", "question", "tui", "cli",
];

/// A module's path from the crate's root.
type Module = Vec<String>;

fn files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// Words, `::` and single marks, without the comments and without a file's own tests.
fn tokens(source: &str) -> Vec<String> {
    let mut tokens: Vec<String> = Vec::new();
    for line in source.lines().take_while(|line| *line != "mod tests {") {
        let code = line.split("//").next().unwrap().replace("::", " § ");
        let mut word = String::new();
        for c in code.chars().chain([' ']) {
            if c.is_alphanumeric() || c == '_' {
                word.push(c);
                continue;
            }
            if !word.is_empty() {
                tokens.push(std::mem::take(&mut word));
            }
            match c {
                '§' => tokens.push("::".to_owned()),
                ' ' => {}
                mark => tokens.push(mark.to_string()),
            }
        }
    }
    tokens
}

/// Adds the paths of the tree at the start of `tokens`, such as `a::{b, c::d}`. Returns the rest.
fn expand<'a>(mut tokens: &'a [String], mut path: Module, paths: &mut Vec<Module>) -> &'a [String] {
    while tokens[0] != "{" {
        path.push(tokens[0].clone());
        if tokens[1] != "::" {
            paths.push(path);
            return &tokens[if tokens[1] == "as" { 3 } else { 1 }..];
        }
        tokens = &tokens[2..];
    }
    while tokens[0] != "}" && tokens[1] != "}" {
        tokens = expand(&tokens[1..], path.clone(), paths);
    }
    &tokens[if tokens[0] == "}" { 1 } else { 2 }..]
}

/// Every module's tokens.
struct Source(BTreeMap<Module, Vec<String>>);

impl Source {
    fn read() -> Self {
        let root = Path::new(ROOT).join("src");
        let mut modules = BTreeMap::new();
        for file in files(&root) {
            let place = file.strip_prefix(&root).unwrap().with_extension("");
            let mut module: Module =
                place.iter().map(|part| part.to_str().unwrap().to_owned()).collect();
            module.retain(|part| part != "mod");
            let is_code = file.extension().is_some_and(|extension| extension == "rs");
            if is_code && !module.iter().any(|part| ["tests", "lib", "main"].contains(&&part[..])) {
                modules.insert(module, tokens(&std::fs::read_to_string(&file).unwrap()));
            }
        }
        Self(modules)
    }

    /// Every path in a module that begins with `crate`, `super` or one of its children.
    fn paths(&self, module: &Module) -> Vec<Module> {
        let tokens = &self.0[module];
        let mut written = Vec::new();
        for i in 1..tokens.len().saturating_sub(2) {
            if tokens[i + 1] == "::" && tokens[i - 1] != "::" {
                let is_child = self.0.contains_key(&[&module[..], &tokens[i..=i]].concat());
                if is_child || tokens[i] == "crate" || tokens[i] == "super" {
                    expand(&tokens[i..], Vec::new(), &mut written);
                }
            }
        }
        let from_root = |path: Module| {
            let mut whole = module.clone();
            for part in path {
                match &part[..] {
                    "crate" => whole.clear(),
                    "super" => _ = whole.pop(),
                    _ => whole.push(part),
                }
            }
            whole
        };
        written.into_iter().map(from_root).collect()
    }

    /// The module in which a path's item is written, through any `use` in a folder's `mod.rs`.
    fn home(&self, path: &[String]) -> Module {
        let depth = (1..=path.len()).rfind(|&depth| self.0.contains_key(&path[..depth]));
        let module = path[..depth.unwrap_or(0)].to_vec();
        let (Some(_), Some(item)) = (depth, path.get(module.len())) else { return module };
        for imported in self.paths(&module) {
            let (last, child) = imported.split_last().unwrap();
            if child.len() > module.len() && child.starts_with(&module) {
                let has_item = || self.0.get(child).is_some_and(|tokens| tokens.contains(item));
                if last == item || last == "*" && has_item() {
                    return self.home(&[child, std::slice::from_ref(item)].concat());
                }
            }
        }
        module
    }

    /// Each pair of files or folders that lie side by side, and of which the first uses the second.
    /// What a `mod.rs` itself defines is common to its whole folder.
    fn uses(&self) -> BTreeSet<(Module, Module)> {
        let mut uses = BTreeSet::new();
        for user in self.0.keys() {
            for path in self.paths(user) {
                let used = self.home(&path);
                if let Some(depth) = user.iter().zip(&used).position(|(a, b)| a != b) {
                    uses.insert((user[..=depth].to_vec(), used[..=depth].to_vec()));
                }
            }
        }
        uses
    }
}

#[test]
fn each_part_imports_only_those_below_it() {
    let source = Source::read();
    let level = |module: &Module| {
        let found = LAYERS.iter().position(|layer| *layer == module[0]);
        found.unwrap_or_else(|| panic!("{} has no place in LAYERS", module[0]))
    };
    for (user, used) in source.uses() {
        assert!(level(&used) <= level(&user), "{} uses {}", user[0], used[0]);
    }
}

/// The uses that are part of a circle, or lead from one to another.
fn in_circles(mut uses: BTreeSet<(Module, Module)>) -> Vec<String> {
    loop {
        let before = uses.clone();
        uses.retain(|(user, used)| {
            before.iter().any(|(_, other)| other == user)
                && before.iter().any(|(other, _)| other == used)
        });
        if uses == before {
            let line = |(user, used): &(Module, Module)| {
                format!("{} uses {}", user.join("/"), used.join("/"))
            };
            return uses.iter().map(line).collect();
        }
    }
}

#[test]
fn the_files_of_a_folder_import_each_other_in_no_circle() {
    let mut uses = Source::read().uses();

    let circles = in_circles(uses.clone());
    assert!(circles.is_empty(), "{}", circles.join("\n"));

    // A use is seen through a folder's `mod.rs`, and the same the other way round would be a circle.
    let [user, used] = ["tabs", "fields"].map(|name| vec!["tui".to_owned(), name.to_owned()]);
    let [of_presets, of_shocks] =
        ["presets", "shock"].map(|name| vec!["scenario".to_owned(), name.to_owned()]);
    assert!(uses.contains(&(of_presets, of_shocks)));
    uses.insert((used, user));
    assert!(in_circles(uses).contains(&"tui/tabs uses tui/fields".to_owned()));
}

#[test]
fn the_engine_names_no_flag_and_does_no_input_or_output() {
    for file in files(&Path::new(ROOT).join("src/engine")) {
        let source = std::fs::read_to_string(&file).unwrap();
        for sign in [" --", "std::fs", "std::io", "println!", "anyhow"] {
            let mut code = source.lines().filter(|line| !line.trim_start().starts_with("//"));
            assert!(!code.any(|line| line.contains(sign)), "{} has {sign}", file.display());
        }
    }
}
