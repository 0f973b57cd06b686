//! Every table of a file at once, against a shell loop over the first release.

use std::fmt::Write;
use std::process::Command;

use crate::measure::*;

const FIRST_RELEASE: &str = "7fa50cb";
const FLAGS: &str = "--copula frank --tau 0.3 --eliminate neoplasms";

pub fn shell(script: &str) {
    let status =
        Command::new("sh").args(["-ec", script]).current_dir(env!("CARGO_MANIFEST_DIR")).status();
    assert!(status.unwrap().success(), "{script}");
}

pub fn first_release() -> String {
    release(FIRST_RELEASE)
}

/// Builds the program at a commit of this repository's history, once.
pub fn release(commit: &str) -> String {
    let folder = format!("{}/{commit}", env!("CARGO_TARGET_TMPDIR"));
    let program = format!("{folder}/target/release/decrement");
    if !std::path::Path::new(&program).exists() {
        shell(&format!(
            "mkdir -p '{folder}'; git archive {commit} | tar -xC '{folder}'; cd '{folder}'; \
             cargo build --quiet --release --target-dir target"
        ));
    }
    program
}

pub fn run() {
    let europe = shared("data/tidy/europe8_1990_2013.csv");
    let by_table = |path: &str| format!("run {path} {FLAGS} --by population,sex,year --format csv");
    let ours = report_command("384 tables of europe8 under Frank", 5, &by_table(&europe), "none");
    let program = first_release();
    let script = format!(
        "for p in AUT BEL DEU ESP FIN FRA NLD SWE; do for s in female male; do for y in $(seq 1990 \
         2013); do '{program}' run '{europe}' {FLAGS} --population $p --sex $s --year $y \
         >/dev/null 2>&1; done; done; done"
    );
    let theirs = seconds(1, || shell(&script));
    report(
        "  against a loop over the first release",
        format!("1/{:.0} of {theirs:.1} s", theirs / ours),
        "1/25",
    );

    let text = std::fs::read_to_string(&europe).unwrap();
    let (header, rows) = text.split_once('\n').unwrap();
    let mut larger = format!("{header}\n");
    for (copy, row) in (0..10).flat_map(|copy| rows.lines().map(move |row| (copy, row))) {
        writeln!(larger, "P{copy}{row}").unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("larger.csv");
    std::fs::write(&path, larger).unwrap();
    let more = report_command("3,840 tables", 3, &by_table(&path.to_string_lossy()), "200 MB");
    report("Ten times the groups", format!("{:.1} times the time", more / ours), "about 10");
}
