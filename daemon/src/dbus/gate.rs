//! Decides which call runs next, and whether it is allowed.
//!
//! Each caller's calls run in order, and callers take turns. While one caller's access is being
//! checked, its calls are held and those of other callers go ahead. Waiting calls count against a
//! limit for each user.

use std::collections::HashMap;
use std::sync::Arc;

use tokio::task::JoinSet;
use zbus::Message;

use super::authority::{self, Action, Identity};
use super::inquiries::Inquiries;
use super::interfaces::method_called_by;
use super::polkit::Polkit;
use super::turns::Turns;
use super::visitor::{Judgement, Stage, Verdict, Visitor, may_prompt};
use crate::broker::BusKind;
use crate::limits::{HELD_BYTES_PER_USER, QUEUED_BYTES, QUEUED_BYTES_PER_USER};
use crate::refusal::Refusal;

/// The user id given to a caller that the broker could not identify.
const NOBODY: u32 = u32::MAX;
/// The server stops reading once this many bytes wait from callers that are still being identified.
const UNIDENTIFIED_BYTES: usize = 1024 * 1024;
/// A caller with no waiting calls may always send one of this size, even if other callers of its
/// user have used up the limit.
const SMALL_CALL_BYTES: usize = 4096;
/// The memory that a waiting call takes besides the bytes of its message.
const CALL_OVERHEAD: usize = 192;

pub enum Admission {
    /// A call, the id of its caller's user, and the outcome of its access check.
    Call(Message, u32, Result<(), Refusal>),
    /// This caller has left the message bus, and all of its calls have been run.
    Left(Arc<str>),
}

enum Answer {
    Identity(Option<Identity>),
    Program(Arc<str>),
    Polkit(Action, Verdict),
}

pub struct Gate {
    inquiries: Inquiries,
    polkit: Polkit,
    /// The identity of every caller on a session bus, which admits only its owner. It is `None` on
    /// the system bus.
    everyone: Option<Identity>,
    visitors: HashMap<Arc<str>, Visitor>,
    /// The bytes of the waiting calls, by user id. The key `None` is for callers that are not
    /// identified yet.
    queued: HashMap<Option<u32>, usize>,
    checks: JoinSet<(Arc<str>, Answer)>,
    turns: Turns<Arc<str>>,
}

impl Gate {
    pub fn new(inquiries: Inquiries, kind: BusKind) -> Self {
        let owner = Identity { uid: nix::unistd::geteuid().as_raw(), may_do_anything: true };
        let everyone = (kind == BusKind::Session).then_some(owner);
        let (polkit, visitors, queued, checks, turns) = Default::default();
        Self { inquiries, polkit, everyone, visitors, queued, checks, turns }
    }

    pub fn has_turns(&self) -> bool {
        !self.turns.is_empty()
    }

    pub fn has_room(&self) -> bool {
        self.queued.get(&None).is_none_or(|&bytes| bytes < UNIDENTIFIED_BYTES)
    }

    pub fn callers(&self) -> Vec<Arc<str>> {
        self.visitors.keys().cloned().collect()
    }

    /// The name of the caller's program. It is known only once the caller has made a claim.
    pub fn program_of(&self, caller: &str) -> Option<Arc<str>> {
        self.visitors.get(caller)?.program.clone()
    }

    pub fn arrive(&mut self, caller: &str, call: &Message) -> Result<(), Refusal> {
        let visitor = match self.visitors.get_mut(caller) {
            Some(visitor) => visitor,
            None => self.visitors.entry(caller.into()).or_default(),
        };
        visitor.identity = visitor.identity.or(self.everyone);
        let size = size_of_call(call);
        let (uid, total) = (visitor.uid(), self.queued.values().sum::<usize>() + size);
        let own = self.queued.get(&uid).unwrap_or(&0) + size;
        let (most, awaited) = match visitor.stage {
            Stage::BeingChecked(_) => (HELD_BYTES_PER_USER, "an access check"),
            _ => (QUEUED_BYTES_PER_USER, "their turn"),
        };
        let is_exempt = uid.is_none() || (visitor.calls.is_empty() && size <= SMALL_CALL_BYTES);
        if !is_exempt && (own > most || (total > QUEUED_BYTES && !visitor.is_trusted())) {
            return Err(Refusal::over_limit(format!(
                "too many calls wait for {awaited}; wait for a reply before sending more"
            )));
        }
        self.queued.insert(uid, own);
        visitor.calls.push_back(call.clone());
        match (&visitor.stage, uid) {
            (Stage::Idle, Some(uid)) => {
                visitor.stage = Stage::AwaitingTurn;
                self.turns.join(uid, caller.into());
            }
            (Stage::Idle, None) => {
                visitor.stage = Stage::BeingIdentified;
                let (inquiries, caller) = (self.inquiries.clone(), Arc::from(caller));
                self.checks.spawn(async move {
                    let identity = authority::identify(&inquiries, &caller).await;
                    (caller, Answer::Identity(identity))
                });
            }
            _ => {}
        }
        Ok(())
    }

    pub fn leave(&mut self, caller: &str) {
        let Some(visitor) = self.visitors.get_mut(caller) else { return };
        visitor.has_left = true;
        match &visitor.stage {
            Stage::Idle => {}
            Stage::BeingChecked(check) => check.abort(),
            Stage::BeingIdentified | Stage::AwaitingTurn => return,
        }
        visitor.stage = Stage::AwaitingTurn;
        self.turns.join(visitor.uid().unwrap_or(NOBODY), caller.into());
    }

    /// Waits for a lookup or a polkit check to end, and then lets its caller take a turn. The
    /// future is cancel safe.
    pub async fn next_answer(&mut self) {
        let Some(joined) = self.checks.join_next().await else {
            return std::future::pending().await;
        };
        // A check is aborted when its caller leaves, and then has no result.
        let Ok((caller, answer)) = joined else { return };
        let Some(visitor) = self.visitors.get_mut(&caller) else { return };
        match answer {
            Answer::Identity(identity) => {
                visitor.identity = identity;
                let bytes = visitor.calls.iter().map(size_of_call).sum();
                release(&mut self.queued, None, bytes);
                *self.queued.entry(visitor.uid()).or_default() += bytes;
            }
            Answer::Program(program) => visitor.program = Some(program),
            Answer::Polkit(action, verdict) => drop(visitor.verdicts.insert(action, verdict)),
        }
        if !matches!(
            std::mem::replace(&mut visitor.stage, Stage::AwaitingTurn),
            Stage::AwaitingTurn
        ) {
            self.turns.join(visitor.uid().unwrap_or(NOBODY), caller);
        }
    }

    pub fn next_admission(&mut self) -> Option<Admission> {
        loop {
            let caller = self.turns.next()?;
            let visitor = self.visitors.get_mut(&caller)?;
            let uid = visitor.uid().unwrap_or(NOBODY);
            let Some(call) = visitor.calls.pop_front() else {
                self.visitors.remove(&caller);
                return Some(Admission::Left(caller));
            };
            if visitor.program.is_none()
                && method_called_by(&call.header()).is_some_and(|method| method.needs_program)
            {
                let inquiries = self.inquiries.clone();
                self.checks.spawn(async move {
                    let program = authority::program(&inquiries, &caller).await;
                    (caller, Answer::Program(program.unwrap_or_default().into()))
                });
                visitor.stage = Stage::BeingIdentified;
                visitor.calls.push_front(call);
                continue;
            }
            let outcome = match visitor.judge(&call) {
                Judgement::Settled(outcome) => outcome,
                Judgement::NeedsPolkit(action) => {
                    let may_prompt = may_prompt(&call);
                    let asking = self.polkit.ask((caller.clone(), uid), action, may_prompt);
                    visitor.stage = Stage::BeingChecked(self.checks.spawn(async move {
                        (caller, Answer::Polkit(action, Verdict::new(asking.await, may_prompt)))
                    }));
                    visitor.calls.push_front(call);
                    continue;
                }
            };
            release(&mut self.queued, visitor.uid(), size_of_call(&call));
            if visitor.calls.is_empty() && !visitor.has_left {
                visitor.stage = Stage::Idle;
                visitor.calls.shrink_to(64);
            } else {
                self.turns.join(uid, caller);
            }
            return Some(Admission::Call(call, uid, outcome));
        }
    }
}

fn size_of_call(call: &Message) -> usize {
    call.data().len() + CALL_OVERHEAD
}

fn release(queued: &mut HashMap<Option<u32>, usize>, uid: Option<u32>, bytes: usize) {
    match queued.get_mut(&uid) {
        Some(total) if *total > bytes => *total -= bytes,
        _ => drop(queued.remove(&uid)),
    }
}
