//! Which causes of a list lie within which, so that each death is counted once.

use crate::input::icd::Codes;
use crate::input::ledger::Ledger;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Treatment {
    Cause,
    Total,
    LeftOut,
}

/// Each list has an entry for each of a ledger's labels.
#[derive(Debug)]
pub struct Nesting {
    pub treatments: Vec<Treatment>,
    pub parents: Vec<Option<usize>>,
    pub codes: Vec<Option<Codes>>,
    /// The labels are ICD codes, to be gathered into chapters.
    pub into_chapters: bool,
    /// No two parts of one cause share a death.
    pub parts_are_exclusive: bool,
    /// Each label's deaths, over the whole file.
    pub sums: Vec<f64>,
}

impl Nesting {
    pub fn causes(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.treatments.len()).filter(|&j| self.treatments[j] == Treatment::Cause)
    }

    /// The causes that lie within no other.
    pub fn outermost(&self) -> Vec<usize> {
        self.causes().filter(|&j| self.parents[j].is_none()).collect()
    }

    pub fn has_total(&self) -> bool {
        self.treatments.contains(&Treatment::Total)
    }

    /// The labels that hold one, the nearest first.
    pub fn holders(&self, label: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.parents[label], |&j| self.parents[j])
    }
}

/// Whether a cause has as many deaths as some others together, in every row.
pub fn could_include(ledger: &Ledger, whole: usize, parts: &[usize]) -> bool {
    ledger.rows().all(|row| {
        let is_hidden = !row.gaps.is_empty() || row.suppressed.iter().any(|cell| cell.0 == whole);
        let parts: Vec<f64> = parts.iter().filter_map(|&j| row.get(j)).collect();
        is_hidden || parts.iter().sum::<f64>() <= row.get(whole).unwrap_or(0.0) * (1.0 + 1e-9)
    })
}
