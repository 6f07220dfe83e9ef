//! A stable sort for lists whose speed does not matter.
//!
//! Each use of the standard library's sort adds about 4 KiB to the program. All callers of this
//! one share a single copy. Collecting into a `BTreeMap` or a `BTreeSet` sorts too, which
//! [`insert_all`] avoids.

use std::cmp::Ordering;

pub fn sort<T: Ord>(items: &mut [T]) {
    arrange(items, order_of(items.len(), &|a, b| items[a].cmp(&items[b])));
}

pub fn sort_by_key<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    arrange(items, order_of(items.len(), &|a, b| key(&items[a]).cmp(&key(&items[b]))));
}

/// Builds a collection by inserting the `items` one by one.
pub fn insert_all<T, C: Default + Extend<T>>(items: impl IntoIterator<Item = T>) -> C {
    let mut collection = C::default();
    collection.extend(items);
    collection
}

/// Returns the positions from 0 to `count` in the order that `compare` gives them.
fn order_of(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut order: Vec<_> = (0..count).collect();
    order.sort_by(|&a, &b| compare(a, b));
    order
}

/// Moves the item at position `order[n]` to position `n`, one cycle of the permutation at a time.
fn arrange<T>(items: &mut [T], mut order: Vec<usize>) {
    for start in 0..items.len() {
        let mut at = start;
        while order[at] != start {
            let from = std::mem::replace(&mut order[at], at);
            items.swap(at, from);
            at = from;
        }
        order[at] = at;
    }
}

#[test]
fn it_agrees_with_the_standard_stable_sort() {
    let mut dice = fastrand::Rng::with_seed(1);
    for length in 0..60 {
        let mut ours: Vec<_> = (0..length).map(|position| (dice.u8(..9), position)).collect();
        let mut theirs = ours.clone();
        sort_by_key(&mut ours, |item| item.0);
        theirs.sort_by_key(|item| item.0);
        assert_eq!(ours, theirs);
    }
}
