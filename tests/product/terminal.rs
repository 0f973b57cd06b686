//! What goes wrong over SSH, tried in a real pseudo-terminal.
//!
//! 78.81 and 82.14 are the baseline and the independent row of `tests/reference/kaishev-2007.csv`.

use std::time::{Duration, Instant};

use portable_pty::CommandBuilder;
use rustix::process::{Pid, Signal, kill_process};

use crate::pty::Terminal;
use crate::support::*;

const RIGHT: &str = "\x1b[C";
const LEFT: &str = "\x1b[D";
const QUIET: Duration = Duration::from_millis(300);

/// Runs a shell line in which `$0` is the binary.
fn command(sandbox: &Sandbox, line: &str) -> CommandBuilder {
    let mut command = CommandBuilder::new("sh");
    command.args(["-c", line, BINARY]);
    command.cwd(sandbox.path(""));
    command.env_remove("NO_COLOR");
    command.env("TERM", "xterm-256color");
    for (name, value) in sandbox.environment() {
        command.env(name, value);
    }
    command
}

fn start(sandbox: &Sandbox, line: &str) -> Terminal {
    let mut terminal = Terminal::start(command(sandbox, line));
    terminal.wait_for("e65 ").wait_for("q quit");
    terminal
}

fn signal(terminal: &Terminal, signal: Signal) {
    kill_process(Pid::from_raw(terminal.child.process_id().unwrap() as i32).unwrap(), signal)
        .unwrap();
}

fn is_cooked(terminal: &Terminal) -> bool {
    let settings = format!("{:?}", terminal.master.get_termios().unwrap().local_flags);
    settings.contains("ICANON") && settings.contains("ISIG")
}

#[track_caller]
fn assert_restored(terminal: &mut Terminal) {
    terminal.wait_until(|screen| {
        !screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste()
    });
    assert!(is_cooked(terminal));
}

#[test]
fn quitting_and_signals_restore_the_terminal_and_keep_the_work() {
    for (keys, sent, status) in [
        ("q", None, 0),
        ("\x03", None, 0),
        ("", Some(Signal::TERM), 143),
        ("", Some(Signal::HUP), 129),
    ] {
        let sandbox = Sandbox::new();
        let mut terminal = start(&sandbox, "exec $0");
        assert!(!is_cooked(&terminal) && terminal.parser.screen().alternate_screen());
        terminal.send("pj\r0\r").wait_for("→ 82.14").send(keys);
        if let Some(sent) = sent {
            signal(&terminal, sent);
        }
        assert_restored(&mut terminal);
        assert_eq!(terminal.child.wait().unwrap().exit_code(), status);
        start(&sandbox, "exec $0 --resume")
            .wait_for("→ 82.14")
            .send("4")
            .send(":pins comp\r")
            .wait_for("Pin A")
            .send("q");
    }
}

#[test]
fn a_kill_loses_nothing_and_two_dashboards_keep_their_own_state() {
    let sandbox = Sandbox::new();
    let mut first = start(&sandbox, "exec $0");
    let mut second = start(&sandbox, "exec $0");
    let saved = |part: &str| {
        let files = sandbox.path("state/decrement").read_dir().into_iter().flatten().flatten();
        files
            .filter(|file| file.file_name().to_string_lossy().starts_with("session"))
            .any(|file| std::fs::read_to_string(file.path()).is_ok_and(|text| text.contains(part)))
    };
    first.send("j\r0.11\r").wait_until(|_| saved("tau = 0.11")).settle(QUIET);
    second.send("j\r0.22\r").wait_until(|_| saved("tau = 0.22"));
    for terminal in [&first, &second] {
        signal(terminal, Signal::KILL);
    }
    assert!(saved("tau = 0.11"));
    assert_eq!(sandbox.json("--resume")["assumptions"]["settings"]["dependence"]["tau"], 0.22);
}

#[test]
fn closing_the_terminal_ends_the_process_even_with_no_sighup() {
    let sandbox = Sandbox::new();
    let mut without_signal = command(&sandbox, "exec $0");
    without_signal.set_controlling_tty(false);
    let mut terminal = Terminal::start(without_signal);
    terminal.wait_for("e0 78.81 →");
    let mut child = terminal.close();
    let deadline = Instant::now() + Duration::from_secs(1);
    while child.try_wait().unwrap().is_none() {
        assert!(Instant::now() < deadline || child.kill().is_err(), "it is still running");
        std::thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn an_idle_dashboard_writes_nothing_and_never_queries_the_terminal() {
    let sandbox = Sandbox::new();
    let mut terminal = start(&sandbox, "exec $0");
    terminal.send("y").wait_for("Copied").settle(QUIET);
    assert_eq!(terminal.receive(Duration::from_millis(1500)), 0);
    let sent = String::from_utf8_lossy(&terminal.bytes).into_owned();
    assert!(!["\x1b[6n", "\x1b[c", "\x1b[?u", "\x1b[>"].iter().any(|query| sent.contains(query)));
    // "decrement run" in base 64.
    assert!(sent.contains("\x1b]52;c;ZGVjcmVtZW50IHJ1"));
    terminal.send("\x03");
}

#[test]
fn queued_arrow_keys_end_on_the_right_value() {
    let sandbox = Sandbox::new();
    let mut terminal = start(&sandbox, "exec $0");
    terminal
        .send(&format!("j{}{}", LEFT.repeat(120), RIGHT.repeat(80)))
        .wait_for("τ -0.05")
        .settle(QUIET);
    // More than one read's worth, which must not wait for a further key.
    terminal
        .send(&format!("{}{}", format!("{RIGHT}{LEFT}").repeat(400), RIGHT.repeat(5)))
        .wait_for("→ 82.14")
        .settle(QUIET);
    assert!(terminal.parser.screen().contents().contains("τ 0.00"));
    terminal.send("q");
}

#[test]
fn the_c_locale_gets_ascii_and_no_color_keeps_the_selection_visible() {
    let sandbox = Sandbox::new();
    let mut terminal =
        start(&sandbox, "LC_ALL= LANG=C NO_COLOR=1 exec $0 synthetic-panel --theme dark");
    for tab in 1..=8 {
        terminal
            .send(&tab.to_string())
            .wait_for(&format!("[{tab} "))
            .wait_until(|screen| !screen.contents().contains("stale"));
    }
    terminal.send("1").wait_for("> Year").settle(QUIET);
    let cells = || {
        (0..24)
            .flat_map(|row| (0..80).map(move |column| (row, column)))
            .filter_map(|(row, column)| terminal.parser.screen().cell(row, column))
    };
    assert!(
        cells().any(vt100::Cell::inverse)
            && cells().all(|cell| cell.fgcolor() == vt100::Color::Default)
    );
    assert!(terminal.send("?").wait_for("Help").bytes.is_ascii());
    terminal.send("\x03");
}

#[test]
fn ctrl_z_gives_the_terminal_back_and_continuing_repaints() {
    let sandbox = Sandbox::new();
    let mut terminal = start(&sandbox, "exec $0");
    assert_restored(terminal.send("\x1a"));
    terminal.settle(QUIET);
    signal(&terminal, Signal::CONT);
    terminal
        .wait_until(|screen| screen.alternate_screen() && screen.contents().contains("e0 78.81 →"))
        .send("q");
}

#[test]
fn piped_data_leave_the_keyboard_working_and_can_be_saved() {
    let sandbox = Sandbox::new();
    let mut terminal = start(&sandbox, "$0 examples us-females-1990 | $0 -");
    terminal
        .wait_for("piped data")
        .send("3x")
        .wait_for("→ 82.14")
        .send("smine\r")
        .wait_for("Saved")
        .send("q")
        .child
        .wait()
        .unwrap();
    std::fs::remove_dir_all(sandbox.path("state")).unwrap();
    assert_near(
        &json(&format!("run {}", sandbox.path("mine.toml").display()))["scenario"]["e0"],
        82.141,
        0.01,
        "from another folder",
    );
}

#[test]
fn an_unwritable_home_or_a_broken_theme_costs_only_a_note() {
    let sandbox = Sandbox::new();
    // A file where the folder should be stops even root.
    sandbox.write("state", "");
    sandbox.write("config/decrement/themes/mine.toml", "format = 1\n[roles]\ngain = 'greeen'");
    let mut terminal = start(&sandbox, "exec $0 --theme mine");
    terminal
        .send("j\r0\r")
        .wait_for("→ 82.14")
        .send("n")
        .wait_for("cannot be saved")
        .wait_for("'greeen'")
        .send("\x03");
    assert!(terminal.child.wait().unwrap().success());
}
