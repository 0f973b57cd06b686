//! The shape of the source: each part imports only those below it.

use std::path::{Path, PathBuf};

use crate::support::ROOT;

/// From the bottom up, as in docs/architecture.md.
const LAYERS: [&str; 25] = [
    "testing", "error", "text", "names", "span", "store", "engine", "remedy", "warning", "data",
    "input", "scenario", "study", "analysis", "results", "api", "config", "typeset", "report",
    "pages", "draw", "output", "question", "tui", "cli",
];

fn files(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The first word after each `prefix`, or each word that begins an item of a braced list there.
fn modules_after<'a>(prefix: &str, source: &'a str) -> Vec<&'a str> {
    let word =
        |text: &'a str| text.trim_start().split(|c: char| !c.is_alphanumeric() && c != '_').next();
    let mut found = Vec::new();
    for rest in source.split(prefix).skip(1) {
        match rest.strip_prefix('{').and_then(|list| list.split('}').next()) {
            Some(list) => found.extend(list.split(',').filter_map(word)),
            None => found.extend(word(rest)),
        }
    }
    found
}

#[test]
fn each_part_imports_only_those_below_it() {
    let source = Path::new(ROOT).join("src");
    let level = |name: &str| LAYERS.iter().position(|layer| *layer == name);
    for file in files(&source) {
        let top = file.strip_prefix(&source).unwrap().iter().next().unwrap().to_str().unwrap();
        let top = top.trim_end_matches(".rs");
        if ["lib", "main"].contains(&top) {
            continue;
        }
        let own = level(top).unwrap_or_else(|| panic!("{top} has no place in LAYERS"));
        for used in modules_after("crate::", &std::fs::read_to_string(&file).unwrap()) {
            assert!(level(used).is_none_or(|other| other <= own), "{} uses {used}", file.display());
        }
    }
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
