//! Makes, updates and ends claims. A *claim* is a set of layers that a client puts over some lights
//! for a while. The layers themselves are in the stacks. This module knows who made each claim, and
//! limits the number and the memory of the claims that one user, or all users, may have.

use std::collections::BTreeMap;

use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

use super::stacks::{CheckedChange, StackPosition, Stacks};
use super::{
    Cause, Engine, LayerOwner, Lifetime, LightId, NO_FINITE_EFFECT, Patches, Subject, Transition,
    removed,
};
use crate::light::{LightSpec, LightState};
use crate::limits;

/// The memory that any layer takes, including the allocator's overhead.
const LAYER_BYTES: usize = 512;
const ROOT: u32 = 0;

/// The client that makes a call.
#[derive(Clone, Debug, Default)]
pub struct Caller {
    /// The caller's unique name on the message bus.
    pub name: String,
    pub uid: u32,
    /// The name of the caller's program, which is empty if it is not known.
    pub program: String,
}

/// Claims are counted from 1 in the order in which they are made.
pub type ClaimId = usize;

pub struct Claim {
    pub id: ClaimId,
    pub caller: Caller,
    /// The memory that the claim's layer takes on each light.
    bytes_by_light: BTreeMap<LightId, usize>,
    total_bytes: usize,
}

impl Claim {
    pub fn as_owner(&self) -> LayerOwner {
        LayerOwner::Claim(self.id)
    }

    /// Records the memory of the claim's new or changed layer on this `light`.
    fn count(&mut self, light: LightId, state: &LightState) {
        let new = memory_bytes(state);
        let old = self.bytes_by_light.insert(light, new).unwrap_or(0);
        self.total_bytes = self.total_bytes + new - old;
    }
}

fn memory_bytes(state: &LightState) -> usize {
    LAYER_BYTES + state.memory_bytes()
}

#[derive(Default)]
pub struct Claims {
    by_id: BTreeMap<ClaimId, Claim>,
    last_id: ClaimId,
    /// The offset between a claim's id and the number by which clients know it.
    numbered_from: u64,
}

impl Engine {
    pub fn claims(&self) -> &BTreeMap<ClaimId, Claim> {
        &self.claims.by_id
    }

    /// Each light of a claim, with the state that the claim lays over it.
    pub fn claim_states(&self, claim: &Claim) -> impl Iterator<Item = (&LightSpec, &LightState)> {
        let layers = self.stacks.layers_of(claim.as_owner());
        layers.map(|(light, playback)| (&light.spec, playback.state()))
    }

    /// The number by which clients know a claim. It is the last element of the claim's object path.
    pub fn claim_number(&self, id: ClaimId) -> u64 {
        self.claims.numbered_from.wrapping_add(id as u64)
    }

    pub fn claim_with_number(&self, number: u64) -> Option<ClaimId> {
        let id = number.wrapping_sub(self.claims.numbered_from).try_into().ok()?;
        self.claims.by_id.contains_key(&id).then_some(id)
    }

    /// Makes claims' numbers start after `number`, so that they differ from an earlier daemon's.
    pub fn number_claims_from(&mut self, number: u64) {
        self.claims.numbered_from = number;
    }

    /// Makes a claim. Unless its `lifetime` ends it, it lasts as long as its caller's connection.
    pub fn claim(
        &mut self,
        caller: Caller,
        patches: Patches,
        priority: i32,
        lifetime: Lifetime,
        now: Millis,
    ) -> Result<ClaimId, Refusal> {
        self.claims.check_count(caller.uid)?;
        let id = self.claims.last_id.wrapping_add(1);
        let owner = LayerOwner::Claim(id);
        let position = StackPosition::Layer { owner, rank: self.stacks.owners.next_rank(priority) };
        let checked = self.check(position, patches, now)?;
        if lifetime.once && !checked.iter().any(|change| change.state.effect.is_finite()) {
            return Err(Refusal::invalid(format!("Once {NO_FINITE_EFFECT}")));
        }
        let mut claim =
            Claim { id, caller: caller.clone(), bytes_by_light: BTreeMap::new(), total_bytes: 0 };
        self.claims.check_memory(&claim, &checked)?;

        checked.iter().for_each(|layer| claim.count(layer.light, &layer.state));
        self.claims.by_id.insert(id, claim);
        self.claims.last_id = id;
        self.stacks.owners.add(owner, priority, lifetime, now);
        self.stacks.commit(position, checked, now, &mut self.changes);
        let (subject, cause) = (Subject::claim(self, id), Cause::Client(caller));
        self.changes.transitions.push(Transition { subject, has_begun: true, cause, at: now });
        Ok(id)
    }

    /// Changes the keys that `patches` names, and adds the lights that are new to the claim.
    pub fn update_claim(
        &mut self,
        id: ClaimId,
        uid: u32,
        patches: Patches,
        now: Millis,
    ) -> Result<(), Refusal> {
        self.check_access(id, uid)?;
        let outcome = self.patch_claim(id, patches, now);
        // A claim with `once` ends when it has no finite effect left, which `once_end` gives as 0.
        // Even a refused update can cause that, since checking a patch ends effects that are over.
        if self.stacks.once_end(LayerOwner::Claim(id)) == Some(0) {
            self.end_claim(id, Cause::Finished, now);
        }
        outcome
    }

    fn patch_claim(&mut self, id: ClaimId, patches: Patches, now: Millis) -> Result<(), Refusal> {
        let owner = LayerOwner::Claim(id);
        let position = self.stacks.owners.position(owner).ok_or_else(|| removed("claim"))?;
        let checked = self.check(position, patches, now)?;
        self.claims.check_memory(&self.claims.by_id[&id], &checked)?;
        if let Some(claim) = self.claims.by_id.get_mut(&id) {
            checked.iter().for_each(|layer| claim.count(layer.light, &layer.state));
        }
        self.stacks.commit(position, checked, now, &mut self.changes);
        Ok(())
    }

    pub fn release_claim(
        &mut self,
        id: ClaimId,
        caller: &Caller,
        now: Millis,
    ) -> Result<(), Refusal> {
        self.check_access(id, caller.uid)?;
        self.end_claim(id, Cause::Client(caller.clone()), now);
        Ok(())
    }

    /// Ends the claims that last only as long as the connection with this unique `name`.
    pub fn caller_left(&mut self, name: &str, now: Millis) {
        let claims = self.claims().values().filter(|claim| claim.caller.name == name);
        let owners: Vec<_> = claims.map(Claim::as_owner).collect();
        for owner in owners {
            if self.record(owner).is_some_and(|record| !record.lifetime.ends_by_itself()) {
                self.end(owner, Cause::CallerLeft, now);
            }
        }
    }

    /// The claim must exist.
    pub(super) fn end_claim(&mut self, id: ClaimId, cause: Cause, now: Millis) {
        let subject = Subject::claim(self, id);
        self.changes.transitions.push(Transition { subject, has_begun: false, cause, at: now });
        self.claims.by_id.remove(&id);
        self.stacks.end(LayerOwner::Claim(id), now, &mut self.changes);
        self.changes.claims_ended.push(id);
    }

    /// Refuses a claim that has ended, or that this user may not change.
    fn check_access(&self, id: ClaimId, uid: u32) -> Result<(), Refusal> {
        let number = self.claim_number(id);
        match self.claims().get(&id).map(|claim| claim.caller.uid) {
            None => Err(Refusal::invalid(format!("claim {number} has ended"))),
            Some(owner) if uid != ROOT && uid != owner => Err(Refusal::denied(format!(
                "claim {number} belongs to user {owner}; only that user or root may change it"
            ))),
            Some(_) => Ok(()),
        }
    }
}

impl Claims {
    /// Measures each claim again, since a reload can remove its lights or change their size.
    pub fn recount(&mut self, stacks: &Stacks) {
        for claim in self.by_id.values_mut() {
            claim.bytes_by_light.clear();
            claim.total_bytes = 0;
            for (light, playback) in stacks.layers_of(claim.as_owner()) {
                claim.count(light.id, playback.state());
            }
        }
    }

    fn of_user(&self, uid: u32) -> impl Iterator<Item = &Claim> {
        self.by_id.values().filter(move |claim| claim.caller.uid == uid)
    }

    /// Refuses one more claim for this user. Root skips the shared limit, so none can block it.
    fn check_count(&self, uid: u32) -> Result<(), Refusal> {
        let (whose, max) = if self.of_user(uid).count() >= limits::CLAIMS_PER_USER {
            ("this user has", limits::CLAIMS_PER_USER)
        } else if uid != ROOT && self.by_id.len() >= limits::CLAIMS {
            ("all users together have", limits::CLAIMS)
        } else {
            return Ok(());
        };
        let message = format!("{whose} {max} claims, which is the most; release one first");
        Err(Refusal::over_limit(message))
    }

    /// Refuses new or changed `layers` for a claim, if they need more memory than is left.
    fn check_memory(&self, claim: &Claim, layers: &[CheckedChange]) -> Result<(), Refusal> {
        let replaced = layers.iter().filter_map(|layer| claim.bytes_by_light.get(&layer.light));
        let new: usize = layers.iter().map(|layer| memory_bytes(&layer.state)).sum();
        let growth = new.saturating_sub(replaced.sum());
        if growth == 0 {
            return Ok(());
        }
        let uid = claim.caller.uid;
        let of_user: usize = self.of_user(uid).map(|claim| claim.total_bytes).sum();
        let of_all: usize = self.by_id.values().map(|claim| claim.total_bytes).sum();
        let (whose, max) = if of_user + growth > limits::CLAIM_BYTES_PER_USER {
            ("this user", limits::CLAIM_BYTES_PER_USER)
        } else if uid != ROOT && of_all + growth > limits::CLAIM_BYTES {
            ("all users together", limits::CLAIM_BYTES)
        } else {
            return Ok(());
        };
        Err(Refusal::over_limit(format!(
            "the claims of {whose} would take more than {} MiB, which is the most; release one first",
            max >> 20
        )))
    }
}
