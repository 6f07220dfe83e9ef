//! Decides which call runs next, and whether it is allowed.
//!
//! Each caller's calls run in order, and callers take turns. While one caller's access is being
//! checked, its calls are held and those of other callers go ahead. Waiting calls count against a
//! limit for each user.

use std::collections::BTreeMap;
use std::sync::Arc;

use lumend_hardware::refusal::Refusal;
use tokio::task::JoinSet;
use zbus::Message;

use super::broker_queries::BrokerQueries;
use super::caller_queue::{AccessDecision, CallerQueue, CallerStatus, PolkitAnswer, may_prompt};
use super::fair_queue::FairQueue;
use super::permission::{self, CallerIdentity, Permission};
use super::polkit::Polkit;
use crate::dbus::limits::{HELD_BYTES_PER_USER, QUEUED_BYTES, QUEUED_BYTES_PER_USER};
use crate::dbus::socket::BusKind;

/// The user id given to a caller that the broker could not identify.
const NOBODY: u32 = u32::MAX;
/// The server stops reading once this many bytes wait from callers that are still being identified.
const UNIDENTIFIED_BYTES: usize = 1024 * 1024;
/// A caller with no waiting calls may always send one of this size, even if other callers of its
/// user have used up the limit.
const SMALL_CALL_BYTES: usize = 4096;
/// The memory that a waiting call takes besides the bytes of its message.
const CALL_OVERHEAD: usize = 192;
/// The number of calls that an idle caller's queue keeps room for.
const IDLE_CAPACITY: usize = 64;

/// The next thing for the server to act on.
pub enum Admission {
    /// A call, the id of its caller's user, and the outcome of its access check.
    Call(Message, u32, Result<(), Refusal>),
    /// This caller has left the message bus, and all of its calls have been run.
    Left(Arc<str>),
}

/// What a background task has found out about a caller.
enum CheckResult {
    Identity(Option<CallerIdentity>),
    Program(Arc<str>),
    Polkit(Permission, PolkitAnswer),
}

pub struct AdmissionQueue {
    queries: BrokerQueries,
    polkit: Polkit,
    /// The identity of every caller on a session bus, which admits only its owner. It is `None` on
    /// the system bus.
    everyone: Option<CallerIdentity>,
    queues: BTreeMap<Arc<str>, CallerQueue>,
    /// The bytes of the waiting calls, by user id. The key `None` is for callers that are not
    /// identified yet.
    queued_bytes: BTreeMap<Option<u32>, usize>,
    checks: JoinSet<(Arc<str>, CheckResult)>,
    turns: FairQueue<Arc<str>>,
}

impl AdmissionQueue {
    pub fn new(queries: BrokerQueries, kind: BusKind) -> Self {
        let owner = CallerIdentity { uid: nix::unistd::geteuid().as_raw(), may_do_anything: true };
        let everyone = (kind == BusKind::Session).then_some(owner);
        Self {
            queries,
            polkit: Default::default(),
            everyone,
            queues: BTreeMap::new(),
            queued_bytes: BTreeMap::new(),
            checks: JoinSet::new(),
            turns: FairQueue::default(),
        }
    }

    pub fn has_ready_calls(&self) -> bool {
        !self.turns.is_empty()
    }

    pub fn has_room(&self) -> bool {
        self.queued_bytes.get(&None).is_none_or(|&bytes| bytes < UNIDENTIFIED_BYTES)
    }

    pub fn callers(&self) -> Vec<Arc<str>> {
        self.queues.keys().cloned().collect()
    }

    /// The name of the caller's program. It is known only once a call has needed it.
    pub fn program_of(&self, caller: &str) -> Option<Arc<str>> {
        self.queues.get(caller)?.program.clone()
    }

    pub fn arrive(&mut self, caller: &str, call: &Message) -> Result<(), Refusal> {
        let queue = match self.queues.get_mut(caller) {
            Some(queue) => queue,
            None => self.queues.entry(caller.into()).or_default(),
        };
        queue.identity = queue.identity.or(self.everyone);
        let size = size_of_call(call);
        let uid = queue.uid();
        let total = self.queued_bytes.values().sum::<usize>() + size;
        let own = self.queued_bytes.get(&uid).unwrap_or(&0) + size;
        let (max, awaited) = match queue.status {
            CallerStatus::BeingChecked(_) => (HELD_BYTES_PER_USER, "an access check"),
            _ => (QUEUED_BYTES_PER_USER, "their turn"),
        };
        let is_exempt = uid.is_none() || (queue.calls.is_empty() && size <= SMALL_CALL_BYTES);
        let is_over_limit = own > max || (total > QUEUED_BYTES && !queue.is_trusted());
        if is_over_limit && !is_exempt {
            return Err(Refusal::over_limit(format!(
                "too many calls wait for {awaited}; wait for a reply before sending more"
            )));
        }
        self.queued_bytes.insert(uid, own);
        queue.calls.push_back(call.clone());
        match (&queue.status, uid) {
            (CallerStatus::Idle, Some(uid)) => {
                queue.status = CallerStatus::AwaitingTurn;
                self.turns.push(uid, caller.into());
            }
            (CallerStatus::Idle, None) => {
                queue.status = CallerStatus::BeingIdentified;
                let queries = self.queries.clone();
                let caller = Arc::from(caller);
                self.checks.spawn(async move {
                    let identity = permission::identify(&queries, &caller).await;
                    (caller, CheckResult::Identity(identity))
                });
            }
            _ => {}
        }
        Ok(())
    }

    pub fn leave(&mut self, caller: &str) {
        let Some(queue) = self.queues.get_mut(caller) else { return };
        queue.has_left = true;
        match &queue.status {
            CallerStatus::Idle => {}
            CallerStatus::BeingChecked(check) => check.abort(),
            CallerStatus::BeingIdentified
            | CallerStatus::AwaitingTurn
            | CallerStatus::AwaitingEarlierCall => return,
        }
        queue.status = CallerStatus::AwaitingTurn;
        self.turns.push(queue.uid().unwrap_or(NOBODY), caller.into());
    }

    /// Runs no more of the caller's calls until [`Self::release`].
    pub fn hold(&mut self, caller: &str) {
        if let Some(queue) = self.queues.get_mut(caller) {
            queue.is_held = true;
        }
    }

    pub fn release(&mut self, caller: &str) {
        let Some(queue) = self.queues.get_mut(caller) else { return };
        queue.is_held = false;
        if matches!(queue.status, CallerStatus::AwaitingEarlierCall) {
            queue.status = CallerStatus::AwaitingTurn;
            self.turns.push(queue.uid().unwrap_or(NOBODY), caller.into());
        }
    }

    /// Waits for a lookup or a polkit check to end, and then lets its caller take a turn. The
    /// future is cancel safe.
    pub async fn next_answer(&mut self) {
        let Some(joined) = self.checks.join_next().await else {
            return std::future::pending().await;
        };
        // A check is aborted when its caller leaves, and then has no result.
        let Ok((caller, answer)) = joined else { return };
        let Some(queue) = self.queues.get_mut(&caller) else { return };
        match answer {
            CheckResult::Identity(identity) => {
                queue.identity = identity;
                let bytes = queue.calls.iter().map(size_of_call).sum();
                uncount(&mut self.queued_bytes, None, bytes);
                *self.queued_bytes.entry(queue.uid()).or_default() += bytes;
            }
            CheckResult::Program(program) => queue.program = Some(program),
            CheckResult::Polkit(permission, decision) => {
                queue.polkit_answers.insert(permission, decision);
            }
        }
        let previous = std::mem::replace(&mut queue.status, CallerStatus::AwaitingTurn);
        if !matches!(previous, CallerStatus::AwaitingTurn) {
            self.turns.push(queue.uid().unwrap_or(NOBODY), caller);
        }
    }

    /// Takes the next call whose access is settled. A call that needs a lookup or polkit's answer
    /// goes back into its queue, and the next caller gets the turn.
    pub fn next_admission(&mut self) -> Option<Admission> {
        loop {
            let caller = self.turns.pop()?;
            let queue = self.queues.get_mut(&caller)?;
            if queue.is_held {
                queue.status = CallerStatus::AwaitingEarlierCall;
                continue;
            }
            let uid = queue.uid().unwrap_or(NOBODY);
            let Some(call) = queue.calls.pop_front() else {
                self.queues.remove(&caller);
                return Some(Admission::Left(caller));
            };
            if queue.program.is_none() && permission::needs_program(&call.header()) {
                let queries = self.queries.clone();
                self.checks.spawn(async move {
                    let program = permission::program(&queries, &caller).await;
                    (caller, CheckResult::Program(program.unwrap_or_default().into()))
                });
                queue.status = CallerStatus::BeingIdentified;
                queue.calls.push_front(call);
                continue;
            }
            let outcome = match queue.decide(&call) {
                AccessDecision::Settled(outcome) => outcome,
                AccessDecision::NeedsPolkit(permission) => {
                    let may_prompt = may_prompt(&call);
                    let asking = self.polkit.ask(caller.clone(), uid, permission, may_prompt);
                    let check = self.checks.spawn(async move {
                        let answer = PolkitAnswer::new(asking.await, may_prompt);
                        (caller, CheckResult::Polkit(permission, answer))
                    });
                    queue.status = CallerStatus::BeingChecked(check);
                    queue.calls.push_front(call);
                    continue;
                }
            };
            uncount(&mut self.queued_bytes, queue.uid(), size_of_call(&call));
            if queue.calls.is_empty() && !queue.has_left {
                queue.status = CallerStatus::Idle;
                queue.calls.shrink_to(IDLE_CAPACITY);
            } else {
                self.turns.push(uid, caller);
            }
            return Some(Admission::Call(call, uid, outcome));
        }
    }
}

fn size_of_call(call: &Message) -> usize {
    call.data().len() + CALL_OVERHEAD
}

fn uncount(queued: &mut BTreeMap<Option<u32>, usize>, uid: Option<u32>, bytes: usize) {
    match queued.get_mut(&uid) {
        Some(total) if *total > bytes => *total -= bytes,
        _ => {
            queued.remove(&uid);
        }
    }
}
