//! The dashboard in a pseudo-terminal of 80 by 24, from a key sent to the last byte received.

use std::time::{Duration, Instant};

use portable_pty::CommandBuilder;

use crate::measure::*;
use crate::pty::Terminal;

const SMALL: (u16, u16) = (80, 24);
const LEFT: &str = "\x1b[D";
pub const OVER_TIME: &str =
    "--shock cancer=0.8/over15y --improve synthetic-scale --table-year 2000 --now 2026";
const QUIET: Duration = Duration::from_millis(80);

fn start(home: &std::path::Path, size: (u16, u16), arguments: &str) -> Terminal {
    let mut command = CommandBuilder::new(BINARY);
    command.args(arguments.split_whitespace());
    for name in ["HOME", "XDG_STATE_HOME", "XDG_CONFIG_HOME"] {
        command.env(name, home);
    }
    command.env("LC_ALL", "C.UTF-8");
    let mut terminal = Terminal::sized(command, size);
    terminal.wait_for("e65 ").wait_for("q quit");
    terminal
}

/// The median milliseconds and the most bytes over 15 presses of `step`, after `keys`.
pub fn steps(
    home: &std::path::Path,
    size: (u16, u16),
    arguments: &str,
    keys: &str,
    step: &str,
) -> (f64, usize) {
    let mut terminal = start(home, size, arguments);
    terminal.send(keys).settle(8 * QUIET);
    let mut times = Vec::new();
    let mut most = 0;
    for _ in 0..15 {
        let sent = Instant::now();
        let before = terminal.bytes.len();
        let mut last = Duration::ZERO;
        terminal.send(step);
        while terminal.receive(QUIET) > 0 || terminal.parser.screen().contents().contains("stale") {
            last = sent.elapsed();
        }
        assert!(terminal.bytes.len() > before, "the key changed nothing");
        times.push(1e3 * last.as_secs_f64());
        most = most.max(terminal.bytes.len() - before);
    }
    terminal.send("q");
    (median(times), most)
}

pub fn run() {
    let home = tempfile::tempdir().unwrap();
    let home = home.path();
    let mut started = Vec::new();
    let first = seconds(15, || started.push(start(home, SMALL, "")));
    for terminal in started.iter_mut() {
        _ = terminal.send("q");
    }
    report("First frame, with its figures", format!("{:.1} ms", 1e3 * first), "50 ms");
    let tau = |data: &str, family: &str| {
        let (time, bytes) = steps(
            home,
            SMALL,
            &format!("{data} --eliminate cancer --copula {family} --tau 0.3"),
            "j",
            LEFT,
        );
        report(
            &format!("A step of tau: {data}, {family}"),
            format!("{time:.1} ms, {bytes} bytes"),
            "16 ms, 4 KB",
        );
    };
    for family in ["gaussian", "t", "frank", "clayton", "gumbel", "joe", "amh", "plackett"] {
        tau("us-females-1990", family);
    }
    for family in ["frank", "clayton", "gumbel", "joe", "amh"] {
        tau("us-2000", family);
    }
    for (data, family) in [
        ("us-females-1990", "gaussian"),
        ("us-females-1990", "t"),
        ("us-2000", "frank"),
        ("us-2000", "joe"),
        ("us-2000", "clayton"),
    ] {
        let (time, bytes) = steps(
            home,
            (200, 50),
            &format!("{data} --eliminate cancer --copula {family} --tau 0.3"),
            "4",
            "<",
        );
        report(
            &format!("The same at 200 by 50: {data}, {family}"),
            format!("{time:.1} ms, {bytes} bytes"),
            "16 ms",
        );
    }
    let (time, _) =
        steps(home, SMALL, &format!("us-2000 --copula frank --tau 0.3 {OVER_TIME}"), "j", LEFT);
    report("A step of tau: 18 causes, a phase-in and a scale", format!("{time:.1} ms"), "16 ms");
    let clusters = "--cluster heart_disease+cerebrovascular+hypertension+diabetes=0.5 --cluster cancer+copd+influenza_pneumonia=0.4";
    for family in ["frank", "clayton", "gumbel", "joe"] {
        let (time, _) = steps(
            home,
            SMALL,
            &format!("us-2000 --eliminate cancer --copula {family} --tau 0.3 {clusters}"),
            "j",
            LEFT,
        );
        report(
            &format!("A step of tau: 18 causes in clusters, {family}"),
            format!("{time:.1} ms"),
            "16 ms",
        );
    }
    for family in ["gaussian", "t"] {
        let (time, _) = steps(
            home,
            SMALL,
            &format!(
                "us-2000 --keep cancer,heart_disease,copd --copula {family} --tau 0.3 --corr \
                 cancer:copd=-0.2"
            ),
            "3",
            LEFT,
        );
        report(
            &format!("A shock edit: 4 causes, a general {family} matrix"),
            format!("{time:.1} ms"),
            "50 ms",
        );
    }
}
