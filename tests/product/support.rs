//! Running the binary in a folder and a home of its own.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_decrement");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// What the message for a panic has in it.
pub const PANIC: &str = "a fault of its own";

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    /// The variables that keep the binary away from the user's own files.
    pub fn environment(&self) -> [(&'static str, PathBuf); 4] {
        [
            ("HOME", self.path("")),
            ("XDG_CONFIG_HOME", self.path("config")),
            ("XDG_STATE_HOME", self.path("state")),
            ("LC_ALL", "C.UTF-8".into()),
        ]
    }

    /// `ROOT` and `SHARED` in the arguments stand for the project's folder and the one beside it.
    pub fn command(&self, arguments: &str) -> Command {
        let expand = |word: String| {
            word.replace("SHARED/", "ROOT/../shared/").replace("ROOT/", &format!("{ROOT}/"))
        };
        let mut command = Command::new(BINARY);
        command
            .args(shlex::split(arguments).unwrap().into_iter().map(expand))
            .envs(self.environment())
            .current_dir(self.path(""));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn pipe(&self, input: &str, arguments: &str) -> Ran {
        let mut child = self.command(arguments).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let err = text(output.stderr);
        assert!(!err.contains(PANIC), "{arguments}: {err}");
        Ran { status: output.status.code().unwrap(), out: text(output.stdout), err }
    }

    pub fn run(&self, arguments: &str) -> Ran {
        self.pipe("", arguments)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        let ran = self.run(&format!("{arguments} --format json"));
        assert_eq!(ran.status, 0, "{arguments}: {}", ran.err);
        serde_json::from_str(&ran.out).unwrap()
    }

    /// Checks for one message with all the given parts, and nothing on standard output.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, status: i32, parts: &[&str]) {
        let ran = self.run(arguments);
        assert_eq!(
            (ran.status, ran.out.as_str(), ran.err.matches("error:").count()),
            (status, "", 1),
            "{arguments}: {}",
            ran.err
        );
        for part in parts.iter() {
            assert!(ran.err.contains(part), "no '{part}' in {}", ran.err);
        }
    }
}

#[track_caller]
pub fn json(arguments: &str) -> Value {
    Sandbox::new().json(arguments)
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

pub fn rows(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

pub fn warns(report: &Value, part: &str) -> bool {
    rows(&report["warnings"]).iter().any(|warning| warning.as_str().unwrap().contains(part))
}

#[track_caller]
pub fn assert_near(found: &Value, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    assert!(
        (number(found) - expected).abs() <= tolerance,
        "{what:?}: {found} is not within {tolerance} of {expected}"
    );
}

/// A file's text, by its path from the project's folder.
pub fn text(path: &str) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(path))
        .unwrap_or_else(|error| panic!("{path}: {error}"))
}

pub fn records(path: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_reader(text(path).as_bytes()).deserialize().map(Result::unwrap).collect()
}
