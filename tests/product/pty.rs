//! The binary in a real pseudo-terminal, with a terminal emulator reading what it sends.

use std::io::{Read, Write};
use std::os::fd::BorrowedFd;
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, SlavePty};

/// Long enough for a busy machine. It bounds a wait, and measures nothing.
const PATIENCE: Duration = Duration::from_secs(30);

pub struct Terminal {
    pub child: Box<dyn Child + Send + Sync>,
    pub master: Box<dyn MasterPty + Send>,
    /// Held so that the terminal's settings outlive the program.
    _slave: Box<dyn SlavePty + Send>,
    reader: Box<dyn Read + Send>,
    writer: Box<dyn Write + Send>,
    pub parser: vt100::Parser,
    /// Everything received so far.
    pub bytes: Vec<u8>,
}

impl Terminal {
    /// Starts a program at 80 by 24.
    pub fn start(command: CommandBuilder) -> Self {
        Self::sized(command, (80, 24))
    }

    pub fn sized(command: CommandBuilder, (cols, rows): (u16, u16)) -> Self {
        let pair = portable_pty::native_pty_system()
            .openpty(PtySize { rows, cols, ..PtySize::default() })
            .unwrap();
        Self {
            child: pair.slave.spawn_command(command).unwrap(),
            reader: pair.master.try_clone_reader().unwrap(),
            writer: pair.master.take_writer().unwrap(),
            master: pair.master,
            _slave: pair.slave,
            parser: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
            bytes: Vec::new(),
        }
    }

    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.writer.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Reads what arrives within the time. Returns how many bytes that was.
    pub fn receive(&mut self, within: Duration) -> usize {
        use rustix::event::{PollFd, PollFlags, poll};
        // SAFETY: `master` keeps the descriptor open for as long as it is borrowed here.
        let descriptor = unsafe { BorrowedFd::borrow_raw(self.master.as_raw_fd().unwrap()) };
        if poll(&mut [PollFd::new(&descriptor, PollFlags::IN)], Some(&within.try_into().unwrap()))
            .unwrap_or(0)
            == 0
        {
            return 0;
        }
        let mut chunk = [0; 1 << 16];
        let count = self.reader.read(&mut chunk).unwrap_or(0);
        self.parser.process(&chunk[..count]);
        self.bytes.extend(&chunk[..count]);
        count
    }

    /// Reads until the program has been silent for a while.
    pub fn settle(&mut self, silence: Duration) {
        while self.receive(silence) > 0 {}
    }

    #[track_caller]
    pub fn wait_until(&mut self, done: impl Fn(&vt100::Screen) -> bool) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while !done(self.parser.screen()) {
            assert!(
                Instant::now() < deadline,
                "still waiting, with\n{}",
                self.parser.screen().contents()
            );
            self.receive(Duration::from_millis(50));
        }
        self
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &mut Self {
        self.wait_until(|screen| screen.contents().contains(text))
    }

    /// Closes the terminal under the program, as a dropped link does.
    pub fn close(self) -> Box<dyn Child + Send + Sync> {
        self.child
    }
}
