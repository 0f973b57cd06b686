//! The terminal: taking it over, giving it back on every way out, and noticing when it goes.

use std::io::{self, BufWriter, Stdout};
use std::sync::mpsc::Sender;

use anyhow::{Context, Result};
use crossterm::clipboard::CopyToClipboard;
use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste};
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, style};
use ratatui::backend::{Backend, CrosstermBackend};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::app::App;
use super::event::Event;
use super::views;
use crate::draw::Colours;

/// The exit status when the terminal has gone: 128 and SIGHUP.
pub const HUNG_UP: u8 = 129;

/// A terminal that reports more than this is drawn on only this far.
const LARGEST: (u16, u16) = (1000, 300);

/// How many colours the environment says there are. The terminal itself is never asked.
pub fn colours() -> Colours {
    let variable = |name: &str| std::env::var(name).unwrap_or_default();
    match (variable("COLORTERM").as_str(), variable("TERM")) {
        (_, term)
            if !variable("NO_COLOR").is_empty() || term == "dumb" || term.starts_with("vt") =>
        {
            Colours::None
        }
        ("truecolor" | "24bit", _) => Colours::Full,
        (_, term) if term.contains("256") => Colours::Indexed,
        _ => Colours::Sixteen,
    }
}

fn enter() -> io::Result<()> {
    terminal::enable_raw_mode()?;
    execute!(io::stdout(), EnterAlternateScreen, EnableBracketedPaste, cursor::Hide)
}

/// The one way back, for quitting, signals, panics and suspension alike.
fn restore() {
    _ = terminal::disable_raw_mode();
    _ = execute!(
        io::stdout(),
        style::SetAttribute(style::Attribute::Reset),
        DisableBracketedPaste,
        LeaveAlternateScreen,
        cursor::Show
    );
}

/// Holds the terminal until it is dropped. It writes only the cells that changed, and sends no
/// queries.
pub struct Screen {
    backend: CrosstermBackend<BufWriter<Stdout>>,
    shown: Option<Buffer>,
}

impl Screen {
    pub fn open(events: &Sender<Event>) -> Result<Self> {
        // Under NO_COLOR crossterm would drop reverse video too. The theme has no colours by then.
        style::force_color_output(true);
        #[cfg(unix)]
        watch::start(events)?;
        let screen = Self {
            backend: CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout())),
            shown: None,
        };
        enter().context("the terminal cannot be used for the dashboard: use `decrement run`")?;
        let events = events.clone();
        std::thread::spawn(move || {
            while crossterm::event::read()
                .is_ok_and(|event| events.send(Event::Input(event)).is_ok())
            {}
            _ = events.send(Event::End(HUNG_UP));
        });
        Ok(screen)
    }

    pub fn draw(&mut self, app: &App) -> io::Result<()> {
        let (width, height) = terminal::size()?;
        let mut frame = Buffer::empty(Rect::new(0, 0, width.min(LARGEST.0), height.min(LARGEST.1)));
        views::render(app, &mut frame);
        let shown = match self.shown.take().filter(|shown| shown.area == frame.area) {
            Some(shown) => shown,
            None => crossterm::queue!(self.backend, Clear(ClearType::All))
                .map(|()| Buffer::empty(frame.area))?,
        };
        let changes = shown.diff(&frame);
        if !changes.is_empty() {
            self.backend.draw(changes.into_iter())?;
        }
        Backend::flush(&mut self.backend)?;
        self.shown = Some(frame);
        Ok(())
    }

    /// Takes the terminal again, and makes the next frame a whole one.
    pub fn repaint(&mut self) -> io::Result<()> {
        self.shown = None;
        terminal::disable_raw_mode().and_then(|()| enter())
    }

    /// Gives the terminal back and stops until the shell continues the process.
    pub fn suspend(&mut self) -> io::Result<()> {
        restore();
        #[cfg(unix)]
        signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP)?;
        self.repaint()
    }

    /// OSC 52 reaches the clipboard of the machine that the user sits at.
    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        crossterm::queue!(self.backend, CopyToClipboard::to_clipboard_from(text))
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        restore();
    }
}

#[cfg(unix)]
mod watch {
    use std::sync::mpsc::Sender;
    use std::time::Duration;

    use rustix::event::{PollFd, PollFlags, poll};
    use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};

    use super::{Event, HUNG_UP};

    /// Asks the dashboard to end, and ends it anyway if it is stuck writing to a dead link.
    fn end(events: &Sender<Event>, status: u8) -> ! {
        _ = events.send(Event::End(status));
        std::thread::sleep(Duration::from_millis(600));
        std::thread::spawn(super::restore);
        std::thread::sleep(Duration::from_millis(100));
        std::process::exit(status.into())
    }

    pub fn start(events: &Sender<Event>) -> std::io::Result<()> {
        let mut signals = signal_hook::iterator::Signals::new([
            SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT,
        ])?;
        let on_signal = events.clone();
        let on_hang_up = events.clone();
        std::thread::spawn(move || {
            for signal in signals.forever() {
                _ = match signal {
                    SIGTSTP => on_signal.send(Event::Suspend),
                    SIGCONT => on_signal.send(Event::Continued),
                    _ => end(&on_signal, 128 + signal as u8),
                };
            }
        });
        // SIGHUP need not arrive, and crossterm's reader spins on end-of-file. Polling for
        // nothing sleeps until the terminal hangs up.
        std::thread::spawn(move || {
            let out = std::io::stdout();
            let mut watched = [PollFd::new(&out, PollFlags::empty())];
            while poll(&mut watched, None) == Err(rustix::io::Errno::INTR) {}
            if watched[0].revents().intersects(PollFlags::HUP | PollFlags::ERR) {
                end(&on_hang_up, HUNG_UP);
            }
        });
        Ok(())
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Read;

    use super::*;

    /// The test runs itself in a pseudo-terminal, and there it panics while it holds the screen.
    #[test]
    fn a_panic_restores_the_terminal() {
        const INSIDE: &str = "DECREMENT_TEST_INSIDE_PTY";
        if std::env::var_os(INSIDE).is_some() {
            let _screen = Screen::open(&std::sync::mpsc::channel().0).unwrap();
            panic!("on purpose");
        }
        let pty =
            portable_pty::native_pty_system().openpty(portable_pty::PtySize::default()).unwrap();
        let before = pty.master.get_termios().unwrap();
        let mut command = portable_pty::CommandBuilder::new(std::env::current_exe().unwrap());
        command.arg("a_panic_restores_the_terminal");
        command.env(INSIDE, "1");
        assert!(!pty.slave.spawn_command(command).unwrap().wait().unwrap().success());
        assert_eq!(pty.master.get_termios().unwrap(), before);
        drop(pty.slave);
        let mut bytes = Vec::new();
        _ = pty.master.try_clone_reader().unwrap().read_to_end(&mut bytes);
        let mut parser = vt100::Parser::default();
        parser.process(&bytes);
        assert!(String::from_utf8_lossy(&bytes).contains("\x1b[?1049h"));
        assert!(!parser.screen().alternate_screen() && !parser.screen().hide_cursor());
    }
}
