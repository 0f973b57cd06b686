//! Sorting short lists. The standard sort is compiled anew for each comparison that it is given,
//! so these all go through one.

use std::cmp::Ordering;

/// The positions from 0, in order. Those that compare equal stay as they were.
pub fn order(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut positions: Vec<usize> = (0..count).collect();
    positions.sort_by(|&a, &b| compare(a, b));
    positions
}

/// As [`slice::sort_by`] does.
pub fn sort_by<T>(items: &mut [T], compare: impl Fn(&T, &T) -> Ordering) {
    let order = order(items.len(), &|a, b| compare(&items[a], &items[b]));
    rearrange(order, &mut |a, b| items.swap(a, b));
}

pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    sort_by(items, |a, b| key(a).cmp(&key(b)));
}

/// Each of the items once, in rising order.
pub fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    // The items of a file come in long runs.
    items.dedup();
    sort_by(&mut items, T::cmp);
    items.dedup();
    items
}

/// Brings the item from `order[i]` to each place `i`, by going round each cycle of the order.
fn rearrange(mut order: Vec<usize>, swap: &mut dyn FnMut(usize, usize)) {
    for start in 0..order.len() {
        let mut place = start;
        while order[place] != start {
            let from = std::mem::replace(&mut order[place], place);
            swap(place, from);
            place = from;
        }
        order[place] = place;
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        #[test]
        fn it_agrees_with_the_standard_sort(mut items: Vec<(bool, bool, u8)>) {
            let mut expected = items.clone();
            expected.sort_by_key(|&(a, b, _)| (a, b));
            super::sort_by_key(&mut items, |&(a, b, _)| (a, b));
            prop_assert_eq!(items, expected);
        }
    }
}
