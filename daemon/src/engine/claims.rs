//! Claims: layers that clients put over lights for a while.

use std::collections::{BTreeMap, BTreeSet};

use super::stack::Slot;
use super::{Engine, LayerId, Patches};
use crate::clock::Millis;
use crate::limits;
use crate::refusal::Refusal;

pub type ClaimId = usize;

#[derive(Clone, Debug)]
pub struct Caller {
    /// The unique name on the bus.
    pub name: String,
    pub uid: u32,
}

pub struct Claim {
    pub owner: Caller,
    pub priority: i32,
    expires: Option<Millis>,
    slot: Slot,
    pub(super) lights: BTreeSet<usize>,
}

#[derive(Default)]
pub(super) struct Claims {
    pub by_id: BTreeMap<ClaimId, Claim>,
    expiries: BTreeSet<(Millis, ClaimId)>,
    last_id: ClaimId,
}

impl Claims {
    pub fn next_expiry(&self) -> Option<Millis> {
        self.expiries.first().map(|&(at, _)| at)
    }

    fn check_room(&self, uid: u32) -> Result<(), Refusal> {
        let held = self.by_id.values().filter(|claim| claim.owner.uid == uid).count();
        let (whose, most) = match (held, self.by_id.len()) {
            (limits::CLAIMS_PER_USER.., _) => ("this user has", limits::CLAIMS_PER_USER),
            (_, limits::CLAIMS..) => ("all users together have", limits::CLAIMS),
            _ => return Ok(()),
        };
        Err(Refusal::over_limit(format!(
            "{whose} {most} claims, which is the most; release one first"
        )))
    }
}

impl Engine {
    pub fn claims(&self) -> &BTreeMap<ClaimId, Claim> {
        &self.claims.by_id
    }

    /// With a `timeout_ms` of 0, the claim lasts as long as its owner's connection.
    pub fn claim(
        &mut self,
        owner: Caller,
        patches: Patches,
        priority: i32,
        timeout_ms: u32,
        now: Millis,
    ) -> Result<ClaimId, Refusal> {
        self.claims.check_room(owner.uid)?;
        let id = self.claims.last_id.wrapping_add(1);
        let slot = self.new_slot(LayerId::Claim(id), priority);
        let lights = self.put_in_layer(&slot, patches, now)?;
        let expires = (timeout_ms > 0).then(|| now + Millis::from(timeout_ms));
        self.claims.last_id = id;
        self.claims.expiries.extend(expires.map(|at| (at, id)));
        self.claims.by_id.insert(id, Claim { owner, priority, expires, slot, lights });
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
        let slot = self.owned_claim(id, uid)?.slot.clone();
        let lights = self.put_in_layer(&slot, patches, now)?;
        self.claims.by_id.entry(id).and_modify(|claim| claim.lights.extend(lights));
        Ok(())
    }

    pub fn release_claim(&mut self, id: ClaimId, uid: u32) -> Result<(), Refusal> {
        self.owned_claim(id, uid)?;
        self.end_claim(id);
        Ok(())
    }

    /// Ends the claims that last as long as this connection.
    pub fn caller_left(&mut self, name: &str) {
        let is_tied = |claim: &Claim| claim.expires.is_none() && claim.owner.name == name;
        let tied: Vec<_> =
            self.claims().iter().filter(|(_, claim)| is_tied(claim)).map(|(&id, _)| id).collect();
        tied.into_iter().for_each(|id| self.end_claim(id));
    }

    pub(super) fn expire_claims(&mut self, now: Millis) {
        while let Some(&(_, id)) = self.claims.expiries.first().filter(|(at, _)| *at <= now) {
            self.end_claim(id);
        }
    }

    fn put_in_layer(
        &mut self,
        slot: &Slot,
        patches: Patches,
        now: Millis,
    ) -> Result<BTreeSet<usize>, Refusal> {
        let lights = patches.iter().map(|&(light, _)| light).collect();
        self.change(slot, patches, now).map(|()| lights)
    }

    fn owned_claim(&self, id: ClaimId, uid: u32) -> Result<&Claim, Refusal> {
        let claim = self
            .claims()
            .get(&id)
            .ok_or_else(|| Refusal::invalid(format!("claim {id} has ended")))?;
        if uid != 0 && uid != claim.owner.uid {
            let owner = claim.owner.uid;
            return Err(Refusal::denied(format!(
                "claim {id} belongs to user {owner}; only that user or root may change it"
            )));
        }
        Ok(claim)
    }

    fn end_claim(&mut self, id: ClaimId) {
        let Some(claim) = self.claims.by_id.remove(&id) else { return };
        if let Some(at) = claim.expires {
            self.claims.expiries.remove(&(at, id));
        }
        self.remove_layer(&LayerId::Claim(id), claim.lights);
        self.journal.claims_ended.push(id);
    }
}
