//! How slow work tells its caller where it is, and learns that it is no longer wanted.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use super::{Error, Result};

/// Progress as steps done out of steps planned, shared between threads.
#[derive(Debug, Default)]
pub struct Progress {
    done: AtomicU32,
    planned: AtomicU32,
    cancelled: AtomicBool,
}

/// A run of planned steps. One begun inside another only checks for cancellation.
pub struct Stage<'a> {
    progress: &'a Progress,
    outermost: bool,
}

impl Progress {
    pub fn stage(&self, steps: usize) -> Stage<'_> {
        let outermost =
            self.planned.compare_exchange(0, steps.max(1) as u32, Relaxed, Relaxed).is_ok();
        Stage { progress: self, outermost }
    }

    pub fn fraction(&self) -> f64 {
        (f64::from(self.done.load(Relaxed)) / f64::from(self.planned.load(Relaxed).max(1))).min(1.0)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl Stage<'_> {
    pub fn advance(&self, steps: usize) -> Result<()> {
        if self.outermost {
            self.progress.done.fetch_add(steps as u32, Relaxed);
        }
        self.progress.check()
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        if self.outermost {
            self.progress.done.store(0, Relaxed);
            self.progress.planned.store(0, Relaxed);
        }
    }
}
