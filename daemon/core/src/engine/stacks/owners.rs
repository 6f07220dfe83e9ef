//! The record of each scene that is on and of each claim: its place in the stacks, its lights, and
//! how it ends.

use std::collections::{BTreeMap, BTreeSet};

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::layer::Rank;
use crate::engine::{ClaimId, LightId, SceneId};

/// The scene or the claim that a layer belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LayerOwner {
    Scene(SceneId),
    Claim(ClaimId),
}

/// How a scene or a claim comes to an end, if no client ends it first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lifetime {
    pub timeout_ms: Option<u32>,
    /// Whether it ends once all of its finite effects have finished.
    pub once: bool,
    /// How long its lights take to get back to what lies beneath.
    pub fade_out_ms: Option<u32>,
}

impl Lifetime {
    pub fn with_timeout(timeout_ms: u32) -> Self {
        Self { timeout_ms: (timeout_ms > 0).then_some(timeout_ms), ..Self::default() }
    }

    pub fn ends_by_itself(self) -> bool {
        self.once || self.timeout_ms.is_some()
    }
}

pub struct OwnerRecord {
    rank: Rank,
    lifetime: Lifetime,
    timeout_began: Millis,
    /// The lights on which the owner has a layer.
    pub(super) lights: BTreeSet<LightId>,
    pub(super) dimmed: BTreeSet<LightId>,
}

/// What another process needs to give an owner the same place and the same end.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct OwnerProgress {
    arrival: u64,
    timeout_began: Millis,
}

impl OwnerRecord {
    pub(crate) fn progress(&self) -> OwnerProgress {
        OwnerProgress { arrival: self.arrival(), timeout_began: self.timeout_began }
    }

    pub(super) fn rank(&self) -> Rank {
        self.rank
    }

    pub fn priority(&self) -> i32 {
        self.rank.priority
    }

    /// The owner's place in the order of arrival. One that came later has a greater number.
    pub fn arrival(&self) -> u64 {
        self.rank.arrival
    }

    pub fn lifetime(&self) -> Lifetime {
        self.lifetime
    }

    /// The time at which the timeout is over, if there is one.
    pub(super) fn expiry(&self) -> Option<Millis> {
        Some(self.timeout_began + Millis::from(self.lifetime.timeout_ms?))
    }
}

#[derive(Default)]
pub(super) struct Owners {
    records: BTreeMap<LayerOwner, OwnerRecord>,
    /// The owners that have a timeout, by the time at which it is over.
    expiries: BTreeSet<(Millis, LayerOwner)>,
    arrivals: u64,
    /// What `arrivals` was at the last render.
    arrivals_rendered: u64,
}

impl Owners {
    pub fn get(&self, owner: LayerOwner) -> Option<&OwnerRecord> {
        self.records.get(&owner)
    }

    pub fn get_mut(&mut self, owner: LayerOwner) -> Option<&mut OwnerRecord> {
        self.records.get_mut(&owner)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (LayerOwner, &mut OwnerRecord)> {
        self.records.iter_mut().map(|(&owner, record)| (owner, record))
    }

    /// The rank that the next owner would get, which is above all others of its `priority`.
    pub fn next_rank(&self, priority: i32) -> Rank {
        Rank { priority, arrival: self.arrivals + 1 }
    }

    pub fn add(&mut self, owner: LayerOwner, priority: i32, lifetime: Lifetime, now: Millis) {
        let record = OwnerRecord {
            rank: self.next_rank(priority),
            lifetime,
            timeout_began: now,
            lights: BTreeSet::new(),
            dimmed: BTreeSet::new(),
        };
        self.arrivals += 1;
        self.insert(owner, record);
    }

    pub fn remove(&mut self, owner: LayerOwner) -> Option<OwnerRecord> {
        let record = self.records.remove(&owner)?;
        if let Some(expiry) = record.expiry() {
            self.expiries.remove(&(expiry, owner));
        }
        Some(record)
    }

    pub fn restart_timeout(&mut self, owner: LayerOwner, now: Millis) {
        if let Some(record) = self.remove(owner) {
            self.insert(owner, OwnerRecord { timeout_began: now, ..record });
        }
    }

    /// Updates a scene's priority and lifetime after a reload. It keeps its place in the order of arrival.
    pub fn amend(&mut self, owner: LayerOwner, priority: i32, lifetime: Lifetime) {
        if let Some(record) = self.remove(owner) {
            let rank = Rank { priority, ..record.rank };
            self.insert(owner, OwnerRecord { rank, lifetime, ..record });
        }
    }

    pub fn arrivals(&self) -> u64 {
        self.arrivals
    }

    /// Goes on from another process, which has counted this many `arrivals`. The owners that it did
    /// not have come after those.
    pub fn resume(
        &mut self,
        arrivals: u64,
        progress_of: impl Fn(LayerOwner) -> Option<OwnerProgress>,
    ) {
        self.expiries.clear();
        for (owner, mut record) in std::mem::take(&mut self.records) {
            if let Some(earlier) = progress_of(owner) {
                record.rank.arrival = earlier.arrival;
                record.timeout_began = earlier.timeout_began;
            } else {
                record.rank.arrival += arrivals;
            }
            self.insert(owner, record);
        }
        self.arrivals += arrivals;
        self.arrivals_rendered = arrivals;
    }

    pub fn next_expiry(&self) -> Option<Millis> {
        self.expiries.first().map(|&(expiry, _)| expiry)
    }

    /// An owner whose timeout is over. One that has not been rendered yet stays, so that it shows
    /// for one frame.
    pub fn timed_out(&self, now: Millis) -> Option<LayerOwner> {
        let over = self.expiries.iter().take_while(|&&(expiry, _)| expiry <= now);
        over.map(|&(_, owner)| owner).find(|owner| self.has_rendered(&self.records[owner]))
    }

    pub fn has_rendered(&self, record: &OwnerRecord) -> bool {
        record.arrival() <= self.arrivals_rendered
    }

    pub fn note_render(&mut self) {
        self.arrivals_rendered = self.arrivals;
    }

    fn insert(&mut self, owner: LayerOwner, record: OwnerRecord) {
        if let Some(expiry) = record.expiry() {
            self.expiries.insert((expiry, owner));
        }
        self.records.insert(owner, record);
    }
}
