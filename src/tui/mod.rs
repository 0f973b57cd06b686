//! The dashboard. Keys change the state, a worker computes, and views only read.

mod app;
mod browser;
mod choices;
mod event;
mod fields;
mod files;
mod history;
mod keys;
mod opening;
mod palette;
mod pinning;
mod popup;
mod popup_keys;
mod session;
mod tab;
mod tabs;
mod terminal;
#[cfg(test)]
mod tests;
mod update;
mod view;
mod viewing;
mod views;
mod worker;

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::Result;

pub use session::{Session, spool_standard_input};

use crate::config::Config;
use crate::study::Workspace;
use crate::typeset::Charset;
use crate::warning::Warnings;
use app::{App, Request};
use event::Event;
use session::Keeper;
use terminal::Screen;
use worker::Worker;

/// How long a frame waits for fresh figures before it shows the old ones as stale.
const PATIENCE: Duration = Duration::from_millis(25);

/// How often a progress bar is redrawn.
const TICK: Duration = Duration::from_millis(100);

pub fn run(
    workspace: Workspace,
    session: Session,
    config: Config,
    charset: Charset,
    notes: Warnings,
) -> Result<ExitCode> {
    let workspace = Arc::new(workspace);
    let (sender, events) = channel();

    let mut keeper = Keeper::new(&workspace.folders, sender.clone());
    let mut app = App::new(workspace.clone(), session, charset, terminal::colours(), notes)?;
    app.config = config;
    let mut worker = {
        let sender = sender.clone();
        Worker::start(workspace, move |reply| _ = sender.send(Event::Reply(Box::new(reply))))
    };
    let mut screen = Screen::open(&sender)?;

    let status = loop {
        if let Some(job) = app.next_job() {
            worker.submit(job);
            let deadline = Instant::now() + PATIENCE;
            while app.is_busy()
                && app.requests.is_empty()
                && let Ok(event) =
                    events.recv_timeout(deadline.saturating_duration_since(Instant::now()))
            {
                let is_input = matches!(event, Event::Input(_));
                app.handle(event);
                if is_input {
                    break;
                }
            }
        }
        keeper.keep(app.session());
        if let Some(status) = serve(&mut app, &mut screen, &worker) {
            break status;
        }
        app.progress = worker.fraction();
        app.update_preview();
        if screen.draw(&app).is_err() {
            break terminal::HUNG_UP;
        }
        if !app.has_job() {
            wait(&mut app, &events);
        }
    };
    worker.cancel();
    drop(screen);
    keeper.finish(app.session());
    Ok(ExitCode::from(status))
}

/// Blocks until something happens, then takes everything that is waiting, so that a held key
/// costs one computation and one frame.
fn wait(app: &mut App, events: &Receiver<Event>) {
    let first = if app.is_busy() {
        events.recv_timeout(TICK)
    } else {
        events.recv().map_err(|_| RecvTimeoutError::Disconnected)
    };
    for event in first.into_iter().chain(events.try_iter()) {
        app.handle(event);
    }
}

/// Does what the state has asked of the outside world. Returns an exit status if it is to end.
fn serve(app: &mut App, screen: &mut Screen, worker: &Worker) -> Option<u8> {
    for request in std::mem::take(&mut app.requests) {
        let outcome = match request {
            Request::Exit(status) => return Some(status),
            Request::Suspend => screen.suspend(),
            Request::Repaint => screen.repaint(),
            Request::Copy(text) => screen.copy(&text),
            Request::Cancel => {
                worker.cancel();
                Ok(())
            }
        };
        if outcome.is_err() {
            return Some(terminal::HUNG_UP);
        }
    }
    None
}
