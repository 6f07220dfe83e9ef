//! Claims, which are the layers that clients put over lights for a while: who has made each, and
//! the limits on them. Their layers are in the stacks.

use std::collections::BTreeMap;

use lumend_hardware::refusal::Refusal;

use super::stacks::{CheckedChange, Stacks};
use super::{LayerOwner, LightId};
use crate::light::LightState;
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
    /// The memory that the claim's layer takes on each light, and the sum of those.
    bytes_by_light: BTreeMap<LightId, usize>,
    memory_bytes: usize,
}

impl Claim {
    pub fn as_owner(&self) -> LayerOwner {
        LayerOwner::Claim(self.id)
    }

    fn count(&mut self, light: LightId, state: &LightState) {
        let new = memory_bytes(state);
        let old = self.bytes_by_light.insert(light, new).unwrap_or(0);
        self.memory_bytes = self.memory_bytes + new - old;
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

impl Claims {
    pub fn all(&self) -> &BTreeMap<ClaimId, Claim> {
        &self.by_id
    }

    pub fn number_from(&mut self, number: u64) {
        self.numbered_from = number;
    }

    pub fn number_of(&self, id: ClaimId) -> u64 {
        self.numbered_from.wrapping_add(id as u64)
    }

    pub fn with_number(&self, number: u64) -> Option<ClaimId> {
        let id = number.wrapping_sub(self.numbered_from).try_into().ok()?;
        self.by_id.contains_key(&id).then_some(id)
    }

    /// The id that the next claim will get, if this user may have another.
    pub fn next_id(&self, uid: u32) -> Result<ClaimId, Refusal> {
        self.check_room(uid)?;
        Ok(self.last_id.wrapping_add(1))
    }

    /// Adds a claim with these layers, if there is memory for them.
    pub fn add(
        &mut self,
        id: ClaimId,
        caller: Caller,
        layers: &[CheckedChange],
    ) -> Result<(), Refusal> {
        let claim = Claim { id, caller, bytes_by_light: BTreeMap::new(), memory_bytes: 0 };
        self.check_growth(&claim, layers)?;
        self.by_id.insert(id, claim);
        self.last_id = id;
        self.count(id, layers);
        Ok(())
    }

    /// Counts new or changed layers of a claim, if there is memory for them.
    pub fn grow(&mut self, id: ClaimId, layers: &[CheckedChange]) -> Result<(), Refusal> {
        self.check_growth(&self.by_id[&id], layers)?;
        self.count(id, layers);
        Ok(())
    }

    pub fn remove(&mut self, id: ClaimId) {
        self.by_id.remove(&id);
    }

    /// Refuses a claim that has ended, or that this user may not change.
    pub fn check_access(&self, id: ClaimId, uid: u32) -> Result<(), Refusal> {
        let number = self.number_of(id);
        match self.by_id.get(&id).map(|claim| claim.caller.uid) {
            None => Err(Refusal::invalid(format!("claim {number} has ended"))),
            Some(owner) if uid != ROOT && uid != owner => Err(Refusal::denied(format!(
                "claim {number} belongs to user {owner}; only that user or root may change it"
            ))),
            Some(_) => Ok(()),
        }
    }

    /// Measures each claim again, since a reload can remove its lights or change their size.
    pub fn recount(&mut self, stacks: &Stacks) {
        for claim in self.by_id.values_mut() {
            claim.bytes_by_light.clear();
            claim.memory_bytes = 0;
            for (light, playback) in stacks.layers_of(claim.as_owner()) {
                claim.count(light.id, playback.state());
            }
        }
    }

    fn count(&mut self, id: ClaimId, layers: &[CheckedChange]) {
        let Some(claim) = self.by_id.get_mut(&id) else { return };
        for layer in layers {
            claim.count(layer.light, &layer.state);
        }
    }

    fn check_growth(&self, claim: &Claim, layers: &[CheckedChange]) -> Result<(), Refusal> {
        let old: usize =
            layers.iter().filter_map(|layer| claim.bytes_by_light.get(&layer.light)).sum();
        let new: usize = layers.iter().map(|layer| memory_bytes(&layer.state)).sum();
        if new > old { self.check_memory(claim.caller.uid, new - old) } else { Ok(()) }
    }

    fn check_room(&self, uid: u32) -> Result<(), Refusal> {
        let held = self.by_id.values().filter(|claim| claim.caller.uid == uid).count();
        let (whose, max) = if held >= limits::CLAIMS_PER_USER {
            ("this user has", limits::CLAIMS_PER_USER)
        } else if uid != ROOT && self.by_id.len() >= limits::CLAIMS {
            ("all users together have", limits::CLAIMS)
        } else {
            return Ok(());
        };
        Err(Refusal::over_limit(format!(
            "{whose} {max} claims, which is the most; release one first"
        )))
    }

    fn check_memory(&self, uid: u32, more: usize) -> Result<(), Refusal> {
        let memory_bytes = |whose: Option<u32>| {
            let claims =
                self.by_id.values().filter(|claim| whose.is_none_or(|uid| claim.caller.uid == uid));
            claims.map(|claim| claim.memory_bytes).sum::<usize>() + more
        };
        let (whose, max) = if memory_bytes(Some(uid)) > limits::CLAIM_BYTES_PER_USER {
            ("this user", limits::CLAIM_BYTES_PER_USER)
        } else if uid != ROOT && memory_bytes(None) > limits::CLAIM_BYTES {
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
