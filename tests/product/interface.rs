//! What scripts rely on: every flag, JSON key and CSV column. A snapshot here may gain lines, but
//! a line that goes or changes breaks a promise.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::*;

/// For each command, arguments that between them bring out every page and every field.
pub const CASES: [(&str, &[&str]); 15] = [
    (
        "run",
        &[
            "us-females-1990 --copula t --corr cancer:other=0.5 --eliminate cancer --pin '--df 5'",
            "synthetic-panel --keep external --interval",
            "synthetic-panel --keep external --by sex --interval",
        ],
    ),
    ("compare", &["synthetic-panel --keep external --with-sex male"]),
    ("table", &["us-females-1990 --eliminate cancer"]),
    ("sweep", &["us-females-1990 --eliminate cancer --copulas frank --taus 0.3"]),
    ("gains", &["us-females-1990", "synthetic-panel --keep external --by sex"]),
    ("target", &["us-females-1990 --cause cancer"]),
    ("price", &["us-females-1990 --eliminate cancer", "us-accidents-1992"]),
    ("book", &["synthetic-panel --keep external --policies synthetic-book --eliminate external"]),
    ("stress", &["us-females-1990"]),
    ("fit", &["synthetic-panel --ages 40-84 --keep external --law external=weibull"]),
    ("liability", &["us-white-males-1960 --cause cancer"]),
    ("logit", &["synthetic-panel --keep external --against cause*age --shock external=0.5"]),
    (
        "forecast",
        &[
            "synthetic-panel --keep external --to 2022 --paths 20 --shock external=0.5",
            "synthetic-panel --keep external --backtest 2017 --paths 20",
            "synthetic-panel --keep external --years 2012-2019 --model shares --rolling --paths 20",
        ],
    ),
    (
        "project",
        &[
            "synthetic-panel --keep external --to 2022 --shock external=0.5",
            "synthetic-panel --keep external --to 2022 --compare frank:0.3",
        ],
    ),
    ("examples", &[""]),
];

/// Adds the path of every value under `value`, with its type. The items of a list share a path.
fn add_paths(value: &Value, path: &str, paths: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Object(fields) => {
            for (key, field) in fields {
                add_paths(field, &format!("{path}.{key}"), paths);
            }
            return;
        }
        Value::Array(items) => {
            for item in items {
                add_paths(item, &format!("{path}[]"), paths);
            }
            "list"
        }
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(number) if number.is_f64() => "number",
        Value::Number(_) => "integer",
        Value::String(_) => "text",
    };
    paths.insert(format!("{path}: {kind}"));
}

/// The names that `--page` takes, from the refusal of one that it does not.
fn pages(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    let refusal = sandbox.run(&format!("{arguments} --page 0")).err;
    let (_, names) = refusal.split_once("Choose from ").unwrap();
    names.trim().split(", ").map(str::to_owned).collect()
}

fn csv_header(sandbox: &Sandbox, arguments: &str) -> String {
    let written = sandbox.run(&format!("{arguments} --format csv")).out;
    written.lines().next().unwrap_or("(a chart)").to_owned()
}

#[test]
fn every_commands_json_keys() {
    for (command, cases) in CASES {
        let mut paths = BTreeSet::new();
        for case in cases {
            add_paths(&json(&format!("{command} {case}")), "", &mut paths);
        }
        insta::assert_snapshot!(format!("json-{command}"), Vec::from_iter(paths).join("\n"));
    }
}

#[test]
fn every_pages_csv_header() {
    let sandbox = Sandbox::new();
    for (command, cases) in CASES {
        let mut lines = Vec::new();
        for case in cases {
            let arguments = format!("{command} {case}");
            lines.push(arguments.trim().to_owned());
            lines.push(format!("  (default): {}", csv_header(&sandbox, &arguments)));
            for page in pages(&sandbox, &arguments) {
                lines.push(format!(
                    "  {page}: {}",
                    csv_header(&sandbox, &format!("{arguments} --page {page}"))
                ));
            }
        }
        insta::assert_snapshot!(format!("csv-{command}"), lines.join("\n"));
    }
}

#[test]
fn every_help() {
    let sandbox = Sandbox::new();
    let help = |arguments: &str| {
        let output = sandbox.command(arguments).env("COLUMNS", "110").output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    insta::assert_snapshot!("help", help("--help"));
    for command in
        CASES.map(|(command, _)| command).into_iter().chain(["inspect", "completions", "man"])
    {
        insta::assert_snapshot!(format!("help-{command}"), help(&format!("{command} --help")));
    }
}
