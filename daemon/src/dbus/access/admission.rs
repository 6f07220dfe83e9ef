//! Queues incoming calls, and decides which one runs next and whether it is allowed.
//!
//! A *caller* is one client connection, known by its unique name such as `:1.42`. Each caller's
//! calls run in order, and callers take turns. While the broker or polkit is being asked about one
//! caller, the others go ahead. The waiting calls of each user are limited in size.

use std::collections::BTreeMap;
use std::future::pending;
use std::sync::Arc;

use lumend_hardware::refusal::Refusal;
use tokio::task::JoinSet;
use zbus::Message;

use super::broker_queries::{BrokerQueries, Identity};
use super::caller_queue::{CallerQueue, Decision, PolkitAnswer, WaitsFor, may_prompt};
use super::fair_queue::FairQueue;
use super::permission::{PolkitAction, needs_program_name};
use super::polkit::Polkit;
use crate::dbus::limits::{HELD_BYTES_PER_USER, QUEUED_BYTES, QUEUED_BYTES_PER_USER};
use crate::dbus::socket::BusKind;

/// The user id given to a caller that the broker could not identify.
const NOBODY: u32 = u32::MAX;
/// The server stops reading once this many bytes wait from callers that are still being identified.
const UNIDENTIFIED_BYTES: usize = 1024 * 1024;
/// A caller with no waiting calls may send one of this size, even if its user is over the limit.
const SMALL_CALL_BYTES: usize = 4096;
/// The memory that a waiting call takes besides the bytes of its message.
const CALL_OVERHEAD: usize = 192;
/// The number of calls that an idle caller's queue keeps room for.
const IDLE_CAPACITY: usize = 64;

/// The next thing for the server to act on. `CallerLeft` comes after all of that caller's calls.
pub enum Admission {
    Call { message: Message, uid: u32, allowed: Result<(), Refusal> },
    CallerLeft(Arc<str>),
}

/// What a background task has found out about a caller.
enum Answer {
    Identity(Option<Identity>),
    ProgramName(String),
    Polkit(PolkitAction, PolkitAnswer),
}

pub struct AdmissionQueue {
    broker: BrokerQueries,
    polkit: Polkit,
    /// A session bus admits only its owner, so there every caller has this identity.
    session_owner: Option<Identity>,
    queues: BTreeMap<Arc<str>, CallerQueue>,
    /// The size of the waiting calls, by uid. The key `None` is for unidentified callers.
    queued_bytes: BTreeMap<Option<u32>, usize>,
    /// The open questions to the broker and polkit. Each yields a caller's name and the answer.
    questions: JoinSet<(Arc<str>, Answer)>,
    /// The names of the callers that wait for their turn.
    turns: FairQueue<Arc<str>>,
}

impl AdmissionQueue {
    pub fn new(broker: BrokerQueries, bus: BusKind) -> Self {
        let owner = Identity { uid: nix::unistd::geteuid().as_raw(), is_trusted: true };
        Self {
            broker,
            polkit: Polkit::default(),
            session_owner: (bus == BusKind::Session).then_some(owner),
            queues: BTreeMap::new(),
            queued_bytes: BTreeMap::new(),
            questions: JoinSet::new(),
            turns: FairQueue::default(),
        }
    }

    pub fn has_ready_calls(&self) -> bool {
        !self.turns.is_empty()
    }

    /// Whether the server may read more calls from the socket.
    pub fn has_room(&self) -> bool {
        self.queued_bytes.get(&None).is_none_or(|&bytes| bytes < UNIDENTIFIED_BYTES)
    }

    pub fn callers(&self) -> Vec<Arc<str>> {
        self.queues.keys().cloned().collect()
    }

    /// The name of the caller's program, if it has been looked up.
    pub fn program_name(&self, caller: &str) -> Option<String> {
        self.queues.get(caller)?.program_name.clone()
    }

    /// Adds a call to its caller's queue, unless that would exceed a limit.
    pub fn enqueue(&mut self, caller: &str, call: &Message) -> Result<(), Refusal> {
        // `entry` alone would allocate the key for every call.
        let queue = match self.queues.get_mut(caller) {
            Some(queue) => queue,
            None => self.queues.entry(caller.into()).or_default(),
        };
        queue.identity = queue.identity.or(self.session_owner);
        let size = size_of_call(call);
        let uid = queue.uid();
        let total_bytes = self.queued_bytes.values().sum::<usize>() + size;
        let user_bytes = self.queued_bytes.get(&uid).unwrap_or(&0) + size;
        let (user_limit, awaited) = match queue.waits_for {
            WaitsFor::Polkit(_) => (HELD_BYTES_PER_USER, "an access check"),
            _ => (QUEUED_BYTES_PER_USER, "their turn"),
        };
        let is_over =
            user_bytes > user_limit || (total_bytes > QUEUED_BYTES && !queue.is_trusted());
        // Unidentified callers are limited by `has_room` instead.
        let is_exempt = uid.is_none() || (queue.calls.is_empty() && size <= SMALL_CALL_BYTES);
        if is_over && !is_exempt {
            return Err(Refusal::over_limit(format!(
                "too many calls wait for {awaited}; wait for a reply before sending more"
            )));
        }
        self.queued_bytes.insert(uid, user_bytes);
        queue.calls.push_back(call.clone());
        match (&queue.waits_for, uid) {
            (WaitsFor::Nothing, Some(_)) => line_up(&mut self.turns, caller.into(), queue),
            (WaitsFor::Nothing, None) => {
                queue.waits_for = WaitsFor::Broker;
                let (broker, caller) = (self.broker.clone(), Arc::from(caller));
                self.questions.spawn(async move {
                    let identity = broker.identity(&caller).await;
                    (caller, Answer::Identity(identity))
                });
            }
            _ => {}
        }
        Ok(())
    }

    /// Notes that a caller has left the bus. Its waiting calls still get their turns.
    pub fn mark_as_left(&mut self, caller: &str) {
        let Some(queue) = self.queues.get_mut(caller) else { return };
        queue.has_left = true;
        match &queue.waits_for {
            WaitsFor::Nothing => {}
            WaitsFor::Polkit(question) => question.abort(),
            WaitsFor::Broker | WaitsFor::Turn | WaitsFor::Resume => return,
        }
        line_up(&mut self.turns, caller.into(), queue);
    }

    /// Runs no more of the caller's calls until [`Self::resume`], as while its `Reload` is pending.
    pub fn pause(&mut self, caller: &str) {
        if let Some(queue) = self.queues.get_mut(caller) {
            queue.is_paused = true;
        }
    }

    pub fn resume(&mut self, caller: &str) {
        let Some(queue) = self.queues.get_mut(caller) else { return };
        queue.is_paused = false;
        if matches!(queue.waits_for, WaitsFor::Resume) {
            line_up(&mut self.turns, caller.into(), queue);
        }
    }

    /// Waits for an answer from the broker or polkit, and stores it. The future is cancel safe.
    pub async fn next_answer(&mut self) {
        let Some(joined) = self.questions.join_next().await else { return pending().await };
        // A question to polkit is aborted when its caller leaves, and then has no answer.
        let Ok((caller, answer)) = joined else { return };
        let Some(queue) = self.queues.get_mut(&caller) else { return };
        match answer {
            Answer::Identity(identity) => {
                queue.identity = identity;
                let bytes = queue.calls.iter().map(size_of_call).sum();
                subtract(&mut self.queued_bytes, None, bytes);
                *self.queued_bytes.entry(queue.uid()).or_default() += bytes;
            }
            Answer::ProgramName(name) => queue.program_name = Some(name),
            Answer::Polkit(action, answer) => {
                queue.polkit_answers.insert(action, answer);
            }
        }
        line_up(&mut self.turns, caller, queue);
    }

    /// Takes the next call whose access is decided. If a call needs an answer from the broker or
    /// polkit first, it stays in its queue, and the next caller gets the turn.
    pub fn next_admission(&mut self) -> Option<Admission> {
        loop {
            let caller = self.turns.pop()?;
            let queue = self.queues.get_mut(&caller)?;
            if queue.is_paused {
                queue.waits_for = WaitsFor::Resume;
                continue;
            }
            let uid = queue.uid().unwrap_or(NOBODY);
            // Only a caller that has left gets a turn with an empty queue.
            let Some(call) = queue.calls.front() else {
                self.queues.remove(&caller);
                return Some(Admission::CallerLeft(caller));
            };
            // The log names the program behind some calls, such as a claim, so it is looked up
            // first.
            if queue.program_name.is_none() && needs_program_name(&call.header()) {
                let broker = self.broker.clone();
                self.questions.spawn(async move {
                    let name = broker.program_name(&caller).await;
                    (caller, Answer::ProgramName(name.unwrap_or_default()))
                });
                queue.waits_for = WaitsFor::Broker;
                continue;
            }
            match queue.decide(call) {
                Decision::AskPolkit(action) => {
                    let may_prompt = may_prompt(call);
                    let asking = self.polkit.ask(caller.clone(), uid, action, may_prompt);
                    queue.waits_for = WaitsFor::Polkit(self.questions.spawn(async move {
                        (
                            caller,
                            Answer::Polkit(action, PolkitAnswer::new(asking.await, may_prompt)),
                        )
                    }));
                }
                Decision::Made(allowed) => {
                    let message = queue.calls.pop_front()?;
                    subtract(&mut self.queued_bytes, queue.uid(), size_of_call(&message));
                    if queue.calls.is_empty() && !queue.has_left {
                        queue.waits_for = WaitsFor::Nothing;
                        queue.calls.shrink_to(IDLE_CAPACITY);
                    } else {
                        self.turns.push(uid, caller);
                    }
                    return Some(Admission::Call { message, uid, allowed });
                }
            }
        }
    }
}

/// Makes a caller wait for its turn, unless it already does.
fn line_up(turns: &mut FairQueue<Arc<str>>, caller: Arc<str>, queue: &mut CallerQueue) {
    if !matches!(queue.waits_for, WaitsFor::Turn) {
        queue.waits_for = WaitsFor::Turn;
        turns.push(queue.uid().unwrap_or(NOBODY), caller);
    }
}

fn size_of_call(call: &Message) -> usize {
    call.data().len() + CALL_OVERHEAD
}

/// Lowers a user's count of queued bytes, and removes the user's entry when it reaches 0.
fn subtract(queued_bytes: &mut BTreeMap<Option<u32>, usize>, uid: Option<u32>, bytes: usize) {
    match queued_bytes.get_mut(&uid) {
        Some(total) if *total > bytes => *total -= bytes,
        _ => {
            queued_bytes.remove(&uid);
        }
    }
}
