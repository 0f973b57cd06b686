//! The scenario with its past and its undone future.

use std::sync::Arc;

use crate::scenario::Scenario;

const MAX_UNDO: usize = 500;

#[derive(Clone)]
pub struct History {
    pub now: Scenario,
    past: Vec<Arc<Scenario>>,
    undone: Vec<Arc<Scenario>>,
}

impl History {
    pub fn new(now: Scenario) -> Self {
        Self { now, past: Vec::new(), undone: Vec::new() }
    }

    /// The history after an edit.
    pub fn then(&self, next: Scenario) -> Self {
        let kept = &self.past[self.past.len().saturating_sub(MAX_UNDO - 1)..];
        let past = kept.iter().cloned().chain([Arc::new(self.now.clone())]).collect();
        Self { now: next, past, undone: Vec::new() }
    }

    /// The history one edit back, or forward again, if there is one.
    pub fn stepped(&self, is_back: bool) -> Option<Self> {
        let mut history = self.clone();
        let Self { now, past, undone } = &mut history;
        let (from, to) = if is_back { (past, undone) } else { (undone, past) };
        to.push(Arc::new(std::mem::replace(now, Arc::unwrap_or_clone(from.pop()?))));
        Some(history)
    }
}
