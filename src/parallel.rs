//! Work shared among the cores. All of it goes through one function that is not generic, so that
//! the machinery of the thread pool is compiled once.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

/// Does the jobs numbered from 0, and starts no more once one has returned false.
fn run(count: usize, job: &(dyn Fn(usize) -> bool + Sync)) {
    (0..count).into_par_iter().all(job);
}

/// The results of the jobs numbered from 0, in order, or else the failure of one of them.
pub fn try_map<T: Send, E: Send>(
    count: usize,
    job: impl Fn(usize) -> Result<T, E> + Sync,
) -> Result<Vec<T>, E> {
    let mut slots = Vec::new();
    slots.resize_with(count, || Mutex::new(None));
    run(count, &|number| {
        let outcome = job(number);
        let has_worked = outcome.is_ok();
        *slots[number].lock().unwrap_or_else(PoisonError::into_inner) = Some(outcome);
        has_worked
    });
    let mut results = Vec::with_capacity(count);
    for slot in slots {
        // A slot is empty only if another holds a failure.
        if let Some(outcome) = slot.into_inner().unwrap_or_else(PoisonError::into_inner) {
            results.push(outcome?);
        }
    }
    Ok(results)
}

/// The results of the jobs numbered from 0, in order.
pub fn map<T: Send>(count: usize, job: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let Ok(results) = try_map(count, |number| Ok::<T, std::convert::Infallible>(job(number)));
    results
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_their_order_and_a_failure_is_never_lost() {
        assert_eq!(map(500, |i| 2 * i), Vec::from_iter((0..1000).step_by(2)));
        for bad in [0, 250, 499] {
            assert_eq!(try_map(500, |i| if i == bad { Err(i) } else { Ok(i) }), Err(bad));
        }
    }
}
