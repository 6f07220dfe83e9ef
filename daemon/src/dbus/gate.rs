//! Lets calls in. While a caller is being checked its calls are held, in order, and everyone
//! else's go past.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use tokio::task::JoinSet;
use zbus::message::Flags;
use zbus::{Connection, Message};

use super::BusKind;
use super::authority::{self, Action, Identity};
use crate::limits::{HELD_BYTES, HELD_BYTES_PER_CALLER};
use crate::refusal::Refusal;

/// How long an answer from polkit stands. Its rules can change, and so can the active user.
const GRANT_LASTS: Duration = Duration::from_secs(5);
const DENIAL_LASTS: Duration = Duration::from_secs(1);
/// Stands for the caller of a method that anyone may call.
const NOBODY: u32 = u32::MAX;

pub enum Passage {
    /// With the caller's user.
    Admitted(Message, u32),
    Refused(Message, Refusal),
    /// This caller has left the bus, and all of its calls have passed.
    Left(String),
}

pub struct Gate {
    connection: Connection,
    /// A session bus admits only its owner, so there everyone is known.
    everyone: Option<Identity>,
    visitors: HashMap<String, Visitor>,
    held_bytes: usize,
    checks: JoinSet<Check>,
    passages: VecDeque<Passage>,
}

#[derive(Default)]
struct Visitor {
    identity: Option<Identity>,
    verdicts: HashMap<Action, Verdict>,
    /// A check is under way for the first of these.
    held: VecDeque<Message>,
    held_bytes: usize,
    has_left: bool,
}

struct Verdict {
    outcome: Result<(), Refusal>,
    could_prompt: bool,
    expires: Instant,
}

struct Check {
    caller: String,
    action: Action,
    identity: Option<Identity>,
    verdict: Verdict,
}

impl Visitor {
    /// The caller's user or a refusal, or else the action that needs a check.
    fn judge(&self, call: &Message, now: Instant) -> Result<Result<u32, Refusal>, Action> {
        let uid = self.identity.map_or(NOBODY, |identity| identity.uid);
        let is_trusted = self.identity.is_some_and(|identity| identity.may_do_anything);
        let Some(action) = (!is_trusted).then(|| Action::of(&call.header())).flatten() else {
            return Ok(Ok(uid));
        };
        let stands = |verdict: &&Verdict| {
            now < verdict.expires
                && (verdict.outcome.is_ok() || verdict.could_prompt || !may_prompt(call))
        };
        self.verdicts
            .get(&action)
            .filter(stands)
            .map(|verdict| verdict.outcome.clone().map(|()| uid))
            .ok_or(action)
    }
}

impl Gate {
    pub fn new(connection: Connection, kind: BusKind) -> Self {
        let owner = Identity { uid: nix::unistd::geteuid().as_raw(), may_do_anything: true };
        let everyone = (kind == BusKind::Session).then_some(owner);
        let (visitors, checks, passages) = Default::default();
        Self { connection, everyone, visitors, held_bytes: 0, checks, passages }
    }

    pub fn has_passages(&self) -> bool {
        !self.passages.is_empty()
    }

    pub fn next_passage(&mut self) -> Option<Passage> {
        self.passages.pop_front()
    }

    pub fn arrive(&mut self, call: Message) {
        let caller = call.header().sender().map(ToString::to_string).unwrap_or_default();
        let visitor = self.visitors.entry(caller.clone()).or_default();
        visitor.identity = visitor.identity.or(self.everyone);
        let size = call.data().len();
        let is_waiting = !visitor.held.is_empty();
        if is_waiting
            && (visitor.held_bytes + size > HELD_BYTES_PER_CALLER
                || self.held_bytes + size > HELD_BYTES)
        {
            let refusal = Refusal::over_limit(
                "too many calls wait for an access check; wait for a reply before sending more",
            );
            return self.passages.push_back(Passage::Refused(call, refusal));
        }
        visitor.held.push_back(call);
        visitor.held_bytes += size;
        self.held_bytes += size;
        if !is_waiting {
            self.let_through(&caller);
        }
    }

    pub fn leave(&mut self, caller: &str) {
        if let Some(visitor) = self.visitors.get_mut(caller) {
            visitor.has_left = true;
            if visitor.held.is_empty() {
                self.let_through(caller);
            }
        }
    }

    /// Waits for a check to end, and lets its caller's calls through. It can be cancelled.
    pub async fn next_verdict(&mut self) {
        let Some(Ok(check)) = self.checks.join_next().await else {
            return std::future::pending().await;
        };
        if let Some(visitor) = self.visitors.get_mut(&check.caller) {
            visitor.identity = check.identity;
            visitor.verdicts.insert(check.action, check.verdict);
            self.let_through(&check.caller);
        }
    }

    /// Passes the caller's calls up to the first that needs a check, and starts that check.
    fn let_through(&mut self, caller: &str) {
        let Some(visitor) = self.visitors.get_mut(caller) else { return };
        let now = Instant::now();
        while let Some(call) = visitor.held.pop_front() {
            let judgement = match visitor.judge(&call, now) {
                Ok(judgement) => judgement,
                Err(action) => {
                    let connection = self.connection.clone();
                    self.checks.spawn(check(
                        connection,
                        caller.into(),
                        visitor.identity,
                        action,
                        may_prompt(&call),
                    ));
                    return visitor.held.push_front(call);
                }
            };
            visitor.held_bytes -= call.data().len();
            self.held_bytes -= call.data().len();
            self.passages.push_back(match judgement {
                Ok(uid) => Passage::Admitted(call, uid),
                Err(refusal) => Passage::Refused(call, refusal),
            });
        }
        if visitor.has_left {
            self.visitors.remove(caller);
            self.passages.push_back(Passage::Left(caller.into()));
        }
    }
}

fn may_prompt(call: &Message) -> bool {
    call.primary_header().flags().contains(Flags::ALLOW_INTERACTIVE_AUTH)
}

async fn check(
    connection: Connection,
    caller: String,
    known: Option<Identity>,
    action: Action,
    may_prompt: bool,
) -> Check {
    let identity = match known {
        Some(identity) => Ok(identity),
        None => authority::identify(&connection, &caller).await,
    };
    let outcome = match &identity {
        Ok(identity) if identity.may_do_anything => Ok(()),
        Ok(_) => authority::ask_polkit(&connection, &caller, action, may_prompt).await,
        Err(refusal) => Err(refusal.clone()),
    };
    let expires = Instant::now() + if outcome.is_ok() { GRANT_LASTS } else { DENIAL_LASTS };
    Check {
        caller,
        action,
        identity: identity.ok(),
        verdict: Verdict { outcome, could_prompt: may_prompt, expires },
    }
}
