//! Keeps a record of each *owner* of layers, which is a scene that is on or a claim. The record
//! says where the owner's layers lie among the others, which lights it touches, and when it ends.

use std::collections::{BTreeMap, BTreeSet};

use lumend_hardware::clock::Millis;
use serde::{Deserialize, Serialize};

use super::StackPosition;
use crate::engine::{ClaimId, LightId, SceneId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LayerOwner {
    Scene(SceneId),
    Claim(ClaimId),
}

/// A layer's place in a stack. Ranks compare by priority first, and the greatest is on top.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Rank {
    pub priority: i32,
    /// Owners are numbered from 1 in the order in which they begin.
    pub arrival: u64,
}

/// How a scene or a claim comes to an end, if no client ends it first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lifetime {
    pub timeout_ms: Option<u32>,
    /// Whether the owner ends when all of its effects that have an end have finished.
    pub once: bool,
    /// How long the owner's layers and dims take to fade out.
    pub fade_out_ms: Option<u32>,
}

impl Lifetime {
    /// A timeout of 0 means none.
    pub fn with_timeout(timeout_ms: u32) -> Self {
        Self { timeout_ms: (timeout_ms > 0).then_some(timeout_ms), ..Self::default() }
    }

    pub fn ends_by_itself(self) -> bool {
        self.once || self.timeout_ms.is_some()
    }
}

pub struct OwnerRecord {
    pub rank: Rank,
    pub lifetime: Lifetime,
    timeout_began: Millis,
    /// The lights on which the owner has a layer.
    pub(super) lights: BTreeSet<LightId>,
    /// The lights that the owner dims.
    pub(super) dimmed: BTreeSet<LightId>,
}

/// The part of an owner's record that is passed to a process which takes over the lights.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct OwnerProgress {
    arrival: u64,
    timeout_began: Millis,
}

impl OwnerRecord {
    pub(crate) fn progress(&self) -> OwnerProgress {
        OwnerProgress { arrival: self.arrival(), timeout_began: self.timeout_began }
    }

    pub fn priority(&self) -> i32 {
        self.rank.priority
    }

    pub fn arrival(&self) -> u64 {
        self.rank.arrival
    }

    /// The time at which the timeout is over, if there is one.
    pub(crate) fn expiry(&self) -> Option<Millis> {
        Some(self.timeout_began + Millis::from(self.lifetime.timeout_ms?))
    }
}

#[derive(Default)]
pub struct Owners {
    records: BTreeMap<LayerOwner, OwnerRecord>,
    /// The owners that have a timeout, by the time at which it is over.
    expiries: BTreeSet<(Millis, LayerOwner)>,
    /// The number of owners that have begun so far.
    pub arrivals: u64,
    /// The value of `arrivals` at the last render.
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

    pub fn position(&self, owner: LayerOwner) -> Option<StackPosition> {
        Some(StackPosition::Layer { owner, rank: self.get(owner)?.rank })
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

    /// Changes an owner's priority and lifetime. The caller must sort its layers again.
    pub fn amend(&mut self, owner: LayerOwner, priority: i32, lifetime: Lifetime) {
        if let Some(record) = self.remove(owner) {
            let rank = Rank { priority, ..record.rank };
            self.insert(owner, OwnerRecord { rank, lifetime, ..record });
        }
    }

    /// Takes over from an earlier process, in which `arrivals` owners had begun. An owner that
    /// `progress_of` knows from there gets its old number and timeout back. Any other owner is
    /// numbered after all of those, and counts as not yet rendered.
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

    /// Returns an owner whose timeout is over. One that has not been rendered yet is passed over,
    /// so that it shows for one frame.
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
