//! The files to pick from, and a preview of how one would be read.

use std::io::Read;
use std::path::Path;

use super::choices::{Choice, Pick};
use crate::error::guard;
use crate::input::{ColumnReading, builtin};
use crate::output::Format;
use crate::pages::inspect;
use crate::report::Topic;
use crate::scenario::{Flags, Scenario};
use crate::sorting;
use crate::study::Inspection;

const MOST_ENTRIES: usize = 5000;
/// A larger file would hold up the keys while it was read.
const MOST_PREVIEWED_BYTES: u64 = 1 << 20;

/// The text with a leading `~/` spelt out.
pub fn expand(text: &str) -> String {
    let home = text.strip_prefix("~/").zip(directories::BaseDirs::new());
    home.map_or(text.to_owned(), |(rest, base)| {
        base.home_dir().join(rest).to_string_lossy().into_owned()
    })
}

/// A typed path's folder with its slash, and the rest.
pub fn split(text: &str) -> (&str, &str) {
    text.split_at(text.rfind('/').map_or(0, |slash| slash + 1))
}

fn size(bytes: u64) -> String {
    match bytes {
        ..1_000 => format!("{bytes} bytes"),
        1_000..1_000_000 => format!("{} kB", bytes / 1_000),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

/// The files and then the folders in the folder of `text`. With none typed, `built_in` follow.
pub fn entries(text: &str, built_in: &[builtin::BuiltIn]) -> Vec<Choice> {
    let (folder, start) = split(text);
    let listed =
        Path::new(&if folder.is_empty() { ".".to_owned() } else { expand(folder) }).read_dir();
    let mut found = Vec::new();
    for entry in listed.into_iter().flatten().flatten().take(MOST_ENTRIES) {
        let (Ok(name), Ok(about)) = (entry.file_name().into_string(), entry.path().metadata())
        else {
            continue;
        };
        let is_export = matches!(Format::of_path(name.as_ref()), Some(Format::Html | Format::Svg));
        if is_export || name.starts_with('.') && !start.starts_with('.') {
            continue;
        }
        if about.is_dir() {
            found.push(Choice::new(
                format!("{name}/"),
                "",
                Pick::Folder(format!("{folder}{name}/")),
            ));
        } else {
            found.push(Choice::new(
                &name,
                size(about.len()),
                Pick::Text(format!("{folder}{name}")),
            ));
        }
    }
    sorting::sort_by_key(&mut found, |choice| {
        (matches!(choice.pick, Pick::Folder(_)), choice.label.to_lowercase())
    });
    let (above, last) = split(folder.trim_end_matches('/'));
    let up = if ["", ".", "..", "~"].contains(&last) {
        format!("{folder}../")
    } else {
        above.to_owned()
    };
    found.push(Choice::new("../", "", Pick::Folder(up)));
    if folder.is_empty() {
        for example in built_in.iter() {
            found.push(Choice::new(example.name, "built in", Pick::Text(example.name.to_owned())));
        }
    }
    found
}

/// A label and what is said under it.
pub type Preview = Vec<(String, String)>;

fn first_lines(path: &str) -> Preview {
    let mut bytes = Vec::new();
    match builtin::find(path) {
        Some(example) => bytes.extend(example.text.as_bytes()),
        None => {
            _ = std::fs::File::open(path).and_then(|file| file.take(4096).read_to_end(&mut bytes))
        }
    }
    let text = String::from_utf8_lossy(if bytes.contains(&0) { &[] } else { &bytes });
    text.lines().take(12).map(|line| (String::new(), crate::text::clip(line, 70))).collect()
}

fn inspected(path: &str) -> anyhow::Result<Preview> {
    let scenario = Scenario::open(path)?;
    if scenario.source() != path {
        return Ok(vec![("scenario".to_owned(), Flags::of(&scenario, &[]).to_string())]);
    }
    let inspection = Inspection::of(&scenario.data)?;
    let mut lines: Preview = inspection
        .doubts
        .iter()
        .take(1)
        .map(|doubt| ("will ask".to_owned(), doubt.clone()))
        .collect();
    let roles: Vec<String> = inspection
        .columns
        .iter()
        .map(|column| format!("{} ({})", column.heading, ColumnReading::name_of(column.role)))
        .collect();
    for (topic, text) in inspect::contents(&inspection) {
        lines.extend(text.map(|text| (topic.to_string(), text)));
    }
    lines.push((Topic::Layout.to_string(), inspection.layout));
    lines.extend(
        (!roles.is_empty()).then(|| ("columns".to_owned(), crate::names::list(&roles, 12))),
    );
    Ok(lines)
}

/// How a file would be read if it `is_data`, and otherwise how it begins.
pub fn preview(path: &str, is_data: bool) -> Preview {
    let path = &expand(path);
    let mut lines = Vec::from_iter(
        builtin::find(path).map(|example| ("about".to_owned(), example.about.to_owned())),
    );
    // A pipe or a device could wait for ever.
    let bytes =
        Path::new(path).metadata().ok().filter(std::fs::Metadata::is_file).map(|about| about.len());
    match bytes.or(builtin::find(path).map(|_| 0)) {
        None => {}
        Some(_) if !is_data => lines.extend(first_lines(path)),
        Some(bytes) if bytes > MOST_PREVIEWED_BYTES => {
            lines.push(("large".to_owned(), "It is read when it is opened. It begins:".to_owned()));
            lines.extend(first_lines(path));
        }
        Some(_) => match guard(|| inspected(path)) {
            Ok(found) => lines.extend(found),
            Err(error) => lines.push(("refused".to_owned(), format!("{error:#}"))),
        },
    }
    lines
}
