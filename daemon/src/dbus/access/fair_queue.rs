//! A queue in which users take turns, and the items of each user come out in order. A user thus
//! gains nothing by opening many connections.

use std::collections::VecDeque;

/// Each user's id and items, with the user whose turn is next in front.
pub struct FairQueue<T>(VecDeque<(u32, VecDeque<T>)>);

impl<T> Default for FairQueue<T> {
    fn default() -> Self {
        Self(VecDeque::new())
    }
}

impl<T> FairQueue<T> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        self.0.iter().flat_map(|(_, items)| items)
    }

    pub fn push(&mut self, uid: u32, item: T) {
        match self.0.iter_mut().find(|(user, _)| *user == uid) {
            Some((_, items)) => items.push_back(item),
            None => self.0.push_back((uid, [item].into())),
        }
    }

    pub fn pop(&mut self) -> Option<T> {
        let (uid, mut items) = self.0.pop_front()?;
        let item = items.pop_front();
        if !items.is_empty() {
            self.0.push_back((uid, items));
        }
        item
    }
}

#[test]
fn a_user_with_many_callers_gets_no_more_turns_than_one_with_few() {
    let mut turns = FairQueue::default();
    for (uid, caller) in [(1, 'a'), (1, 'b'), (1, 'c'), (2, 'x'), (2, 'y'), (3, 'z')] {
        turns.push(uid, caller);
    }
    assert_eq!(std::iter::from_fn(|| turns.pop()).collect::<String>(), "axzbyc");
}
