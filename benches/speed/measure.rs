//! Timing the library, the binary and R.

use std::process::{Command, Stdio};
use std::time::Instant;

pub const BINARY: &str = env!("CARGO_BIN_EXE_decrement");

pub fn shared(path: &str) -> String {
    format!("{}/../shared/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median seconds of several runs.
pub fn seconds(runs: usize, mut work: impl FnMut()) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    median((0..runs).map(timed).collect())
}

/// The median seconds of a whole command, and its peak memory in MB.
pub fn command(runs: usize, arguments: &str) -> (f64, f64) {
    let arguments = shlex::split(arguments).expect("the arguments are well quoted");
    let mut peak = 0.0;
    let time = seconds(runs, || {
        let output = Command::new("time")
            .args(["-f", "%M", BINARY])
            .args(&arguments)
            .stdout(Stdio::null())
            .output()
            .expect("GNU time is installed");
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{errors}");
        peak = errors
            .lines()
            .last()
            .and_then(|line| line.parse::<f64>().ok())
            .expect("time prints the peak")
            / 1024.0;
    });
    (time, peak)
}

/// The median seconds of two programs with their arguments, run in turn so that both meet the same
/// load on the machine.
pub fn side_by_side(runs: usize, commands: [(&str, &str); 2]) -> [f64; 2] {
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..runs {
        for (samples, (program, arguments)) in times.iter_mut().zip(commands) {
            let mut command = Command::new(program);
            command.args(arguments.split_whitespace()).stdout(Stdio::null()).stderr(Stdio::null());
            samples
                .push(seconds(1, || assert!(command.status().unwrap().success(), "{arguments}")));
        }
    }
    times.map(median)
}

/// The seconds that a command takes beyond those of `--version`.
pub fn less_start_up(arguments: &str) -> f64 {
    let [whole, start_up] = side_by_side(41, [(BINARY, arguments), (BINARY, "--version")]);
    whole - start_up
}

/// The median of the seconds that a baseline script reports for itself.
pub fn baseline(runs: usize, script: &str, arguments: &[String]) -> f64 {
    let reported = |_| {
        let output = Command::new("Rscript")
            .arg(shared(&format!("baseline/{script}")))
            .args(arguments)
            .output()
            .expect("R is installed");
        let seconds = String::from_utf8_lossy(&output.stdout)
            .split_whitespace()
            .last()
            .and_then(|word| word.parse().ok());
        seconds.unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&output.stderr)))
    };
    median((0..runs).map(reported).collect())
}

pub fn report(what: &str, found: String, target: &str) {
    println!("  {what:<48} {found:<44} target: {target}");
}

pub fn report_command(what: &str, runs: usize, arguments: &str, target: &str) -> f64 {
    let (time, peak) = command(runs, arguments);
    report(what, format!("{time:.3} s, {peak:.0} MB"), target);
    time
}

pub fn report_ratio(what: &str, ours: f64, theirs: f64, target: &str) {
    report(
        what,
        format!("{:.0} times R ({:.2} ms against {theirs:.3} s)", theirs / ours, 1e3 * ours),
        target,
    );
}
