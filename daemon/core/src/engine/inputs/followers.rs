//! The source `from`. An input that has it is a *follower*, and its readings are the values of
//! another input, its *leader*. A follower may lead others in turn. All of them take their new
//! values before any scene looks, so a whole chain changes in one frame.

use lumend_hardware::clock::Millis;

use super::complaints::InputError;
use super::input::SourceStatus;
use super::{Input, Inputs, Touched};
use crate::engine::{ChangeLog, InputId};

impl Inputs {
    pub(super) fn index_followers(&mut self) {
        self.followers.clear();
        for input in self.table.iter() {
            if let Some(leader) = input.spec.leader().and_then(|name| self.table.id_of(name)) {
                self.followers.entry(leader).or_default().push(input.id);
            }
        }
    }

    /// Passes the values of the `touched` inputs down their chains, and adds the followers to the
    /// list. The configuration has no circles, so this ends.
    pub fn pass_on(&mut self, touched: &mut Vec<Touched>, now: Millis, changes: &mut ChangeLog) {
        let mut next = 0;
        while let Some(&leader) = touched.get(next) {
            next += 1;
            for id in self.followers_of(leader.id) {
                // A client that sets the same value again counts as a change all down the chain.
                let is_repeat = self.table[id].last_reading() == self.table[leader.id].value();
                let differs = self.feed(id, leader.id, now, changes);
                touched.push(Touched { id, is_change: leader.is_change && (differs || is_repeat) });
            }
        }
    }

    /// Gives its leader's value to each follower that has yet to see it, as after a reload.
    pub fn update_followers(&mut self, now: Millis, changes: &mut ChangeLog) {
        let heads = self.heads().filter(|input| !input.is_awaited());
        let mut leaders: Vec<_> = heads.map(|input| input.id).collect();
        while let Some(leader) = leaders.pop() {
            leaders.extend(self.update_followers_of(leader, now, changes));
        }
    }

    /// Gives the value of a `leader` to those of its followers that have yet to see it. The others
    /// are left alone, so that their timeouts run on. Returns all of them.
    pub(super) fn update_followers_of(
        &mut self,
        leader: InputId,
        now: Millis,
        changes: &mut ChangeLog,
    ) -> Vec<InputId> {
        let followers = self.followers_of(leader);
        for &id in &followers {
            let follower = &self.table[id];
            let has_seen = follower.status == SourceStatus::Known
                && follower.last_reading() == self.table[leader].value();
            if !has_seen {
                self.feed(id, leader, now, changes);
            }
        }
        followers
    }

    /// The inputs that follow no other.
    pub(super) fn heads(&self) -> impl Iterator<Item = &Input> {
        self.table.iter().filter(|input| input.spec.leader().is_none())
    }

    fn followers_of(&self, leader: InputId) -> Vec<InputId> {
        self.followers.get(&leader).cloned().unwrap_or_default()
    }

    /// Gives the follower `id` its leader's value as a reading, and returns whether its own value
    /// has changed. A leader with no value is no fault of the follower's, so that gives no error.
    fn feed(&mut self, id: InputId, leader: InputId, now: Millis, changes: &mut ChangeLog) -> bool {
        let reading = self.table[leader].value().to_owned();
        self.change(id, |follower| {
            follower.status = SourceStatus::Known;
            let held = follower.filter(&reading, now).map_err(InputError::Unreadable);
            follower.store(&reading, held, now, changes)
        })
    }
}
