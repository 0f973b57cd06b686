//! Standard output and standard error: the character set, messages and progress.

use std::io::{IsTerminal, Write};
use std::path::Path;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use anyhow::{Context, Result};

use super::arguments::Output;
use crate::config::Config;
use crate::engine::progress::Progress;
use crate::typeset::Charset;
use crate::{store, text};

pub struct Console {
    pub charset: Charset,
}

impl Console {
    pub fn new(output: &Output, config: &Config) -> Self {
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
            .into_iter()
            .filter_map(|name| std::env::var(name).ok())
            .find(|value| !value.is_empty());
        // With no locale a terminal is not trusted, but a pipe or a file can take anything.
        let by_locale = locale.map_or(cfg!(unix) && std::io::stdout().is_terminal(), |name| {
            !name.to_lowercase().replace('-', "").contains("utf8")
        });
        let is_ascii = !output.unicode && (output.ascii || config.ascii.unwrap_or(by_locale));
        Self { charset: if is_ascii { Charset::Ascii } else { Charset::Unicode } }
    }

    /// Writes one labelled line to standard error. There is nowhere to report a failure to.
    pub fn tell(&self, label: &str, message: &str) {
        _ = writeln!(
            std::io::stderr(),
            "{label}: {}",
            self.charset.encode(&text::printable(message))
        );
    }

    /// Writes results to a file or to standard output. A reader that has gone is no error.
    pub fn deliver(&self, bytes: &[u8], path: Option<&Path>) -> Result<()> {
        if let Some(path) = path.filter(|path| *path != Path::new("-")) {
            return store::write(path, bytes);
        }
        let mut out = std::io::stdout().lock();
        match out.write_all(bytes).and_then(|()| out.flush()) {
            Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
            other => other.context("the results could not be written"),
        }
    }

    /// Runs `work`, with a progress bar on standard error if that is a terminal and the work is
    /// slow.
    pub fn with_progress<T>(&self, work: impl FnOnce(&Progress) -> T) -> T {
        const WIDTH: usize = 30;
        let progress = &Progress::default();
        if !std::io::stderr().is_terminal() {
            return work(progress);
        }
        let (finished, wait) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let mut line = String::new();
                while wait.recv_timeout(Duration::from_millis(300))
                    == Err(RecvTimeoutError::Timeout)
                {
                    let done = "#".repeat((progress.fraction() * WIDTH as f64) as usize);
                    line = format!(
                        "[{done:<WIDTH$}] {:3.0}%  Ctrl-C cancels",
                        100.0 * progress.fraction()
                    );
                    _ = write!(std::io::stderr(), "\r{line}");
                }
                if !line.is_empty() {
                    _ = write!(std::io::stderr(), "\r{}\r", " ".repeat(line.len()));
                }
            });
            let _finished = finished;
            work(progress)
        })
    }
}
