//! The names of files as they are typed into a prompt.

use std::path::Path;

use crate::input::builtin;

/// The text with a leading `~/` spelt out.
pub fn expand(text: &str) -> String {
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
    let built_in =
        builtin::tables().iter().map(|own| own.name).filter(|name| name.starts_with(text));
    built_in.map(str::to_owned).chain(paths).collect()
}
