//! Where `--output` writes, and what it leaves alone.

use std::fs::{self, File};
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::*;

#[test]
fn standard_output_by_any_name_is_added_to() {
    let sandbox = Sandbox::new();
    symlink("/dev/stdout", sandbox.path("out")).unwrap();
    let report = sandbox.run("run").out;
    for name in ["/dev/stdout", "/dev/fd/1", "out"] {
        sandbox.write("log", "earlier\n");
        let log = File::options().append(true).open(sandbox.path("log")).unwrap();
        assert!(sandbox.command(&format!("run -o {name}")).stdout(log).status().unwrap().success());
        assert_eq!(sandbox.read("log"), format!("earlier\n{report}"), "{name}");
    }
}

#[test]
fn links_are_followed_and_kept() {
    let sandbox = Sandbox::new();
    let report = sandbox.run("run").out;
    symlink("new.txt", sandbox.path("dangling.txt")).unwrap();
    assert_eq!(sandbox.run("run -o dangling.txt").status, 0);
    assert!(sandbox.path("dangling.txt").is_symlink() && sandbox.read("new.txt") == report);
    fs::hard_link(sandbox.path("new.txt"), sandbox.path("twin.txt")).unwrap();
    for old in ["short".to_owned(), "long".repeat(9999)] {
        sandbox.write("new.txt", &old);
        assert_eq!(sandbox.run("run -o twin.txt").status, 0);
        assert_eq!(sandbox.read("new.txt"), report);
    }
    sandbox.write("data.csv", &text("examples/us-2000.csv"));
    fs::hard_link(sandbox.path("data.csv"), sandbox.path("same.csv")).unwrap();
    sandbox.refuses("run data.csv -o same.csv", 2, &["being read"]);
}

#[test]
fn a_read_only_file_is_left_as_it_was() {
    let sandbox = Sandbox::new();
    sandbox.write("kept.csv", "kept");
    fs::set_permissions(sandbox.path("kept.csv"), fs::Permissions::from_mode(0o444)).unwrap();
    sandbox.refuses("run -o kept.csv", 1, &["kept.csv", "read-only"]);
    assert_eq!(sandbox.read("kept.csv"), "kept");
}

#[test]
fn endings_match_in_any_letter_case() {
    let sandbox = Sandbox::new();
    for (name, start) in [("a.JSON", "{"), ("a.Csv", "figure,"), ("a.XLSX", "PK")] {
        assert_eq!(sandbox.run(&format!("run -o {name}")).status, 0);
        assert!(fs::read(sandbox.path(name)).unwrap().starts_with(start.as_bytes()), "{name}");
    }
    for name in ["a.XLS", "a.Ods"] {
        sandbox.refuses(&format!("run -o {name}"), 2, &["xlsx"]);
    }
}
