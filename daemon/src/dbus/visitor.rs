//! What the server keeps for one caller: who it is, what polkit has answered for it, and its
//! waiting calls.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::task::AbortHandle;
use zbus::Message;
use zbus::message::Flags;

use super::authority::{Action, Identity};
use crate::refusal::Refusal;

/// How long an answer from polkit is reused. It must expire, since polkit's rules and the active
/// user can change.
const GRANT_LASTS: Duration = Duration::from_secs(5);
const DENIAL_LASTS: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Visitor {
    /// The caller's user. It is `None` until the broker has answered, and if the broker cannot
    /// tell.
    pub identity: Option<Identity>,
    /// The name of the caller's program, once it has been looked up.
    pub program: Option<Arc<str>>,
    pub verdicts: HashMap<Action, Verdict>,
    pub calls: VecDeque<Message>,
    pub stage: Stage,
    pub has_left: bool,
}

#[derive(Default)]
pub enum Stage {
    #[default]
    Idle,
    BeingIdentified,
    /// polkit is being asked about the caller's first waiting call.
    BeingChecked(AbortHandle),
    AwaitingTurn,
}

pub struct Verdict {
    outcome: Result<(), Refusal>,
    could_prompt: bool,
    expires: Instant,
}

impl Verdict {
    pub fn new(outcome: Result<(), Refusal>, could_prompt: bool) -> Self {
        let expires = Instant::now() + if outcome.is_ok() { GRANT_LASTS } else { DENIAL_LASTS };
        Self { outcome, could_prompt, expires }
    }
}

pub enum Judgement {
    Settled(Result<(), Refusal>),
    NeedsPolkit(Action),
}

impl Visitor {
    pub fn is_trusted(&self) -> bool {
        self.identity.is_some_and(|identity| identity.may_do_anything)
    }

    pub fn uid(&self) -> Option<u32> {
        self.identity.map(|identity| identity.uid)
    }

    pub fn judge(&self, call: &Message) -> Judgement {
        let Some(action) = (!self.is_trusted()).then(|| Action::of(&call.header())).flatten()
        else {
            return Judgement::Settled(Ok(()));
        };
        let stands = |verdict: &&Verdict| {
            Instant::now() < verdict.expires
                && (verdict.outcome.is_ok() || verdict.could_prompt || !may_prompt(call))
        };
        match self.verdicts.get(&action).filter(stands) {
            Some(verdict) => Judgement::Settled(verdict.outcome.clone()),
            None if self.identity.is_some() && action.in_polkit().is_none() => {
                Judgement::Settled(Ok(()))
            }
            None if self.identity.is_some() && !self.has_left => Judgement::NeedsPolkit(action),
            None => Judgement::Settled(Err(Refusal::denied(
                "the bus cannot say who is calling; stay connected until the reply comes",
            ))),
        }
    }
}

pub fn may_prompt(call: &Message) -> bool {
    call.primary_header().flags().contains(Flags::ALLOW_INTERACTIVE_AUTH)
}
