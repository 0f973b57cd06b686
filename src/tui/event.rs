//! What can wake the dashboard.

use super::worker::Reply;
use crate::warning::Warning;

pub enum Event {
    Input(crossterm::event::Event),
    Reply(Box<Reply>),
    Suspend,
    /// Something to tell the user, from another thread.
    Note(Warning),
    /// The process was stopped from outside and has been continued.
    Continued,
    /// A signal, or the terminal going away, with the exit status to give.
    End(u8),
}
