//! What the server keeps for one caller: who it is, what polkit has answered for it, and its
//! waiting calls.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::{Duration, Instant};

use lumend_hardware::refusal::Refusal;
use tokio::task::AbortHandle;
use zbus::Message;
use zbus::message::Flags;

use super::permission::{CallerIdentity, Permission};

/// How long an answer from polkit is reused. It must expire, since polkit's rules and the active
/// user can change.
const GRANT_LIFETIME: Duration = Duration::from_secs(5);
const DENIAL_LIFETIME: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct CallerQueue {
    /// The caller's user. It is `None` until the broker has answered, and if the broker cannot
    /// tell.
    pub identity: Option<CallerIdentity>,
    /// The name of the caller's program, once it has been looked up.
    pub program: Option<Arc<str>>,
    pub polkit_answers: HashMap<Permission, PolkitAnswer>,
    pub calls: VecDeque<Message>,
    pub status: CallerStatus,
    /// Whether the caller's last call is still being carried out.
    pub is_held: bool,
    pub has_left: bool,
}

/// What a caller's first waiting call is waiting for.
#[derive(Default)]
pub enum CallerStatus {
    #[default]
    Idle,
    BeingIdentified,
    /// polkit is being asked about the caller's first waiting call.
    BeingChecked(AbortHandle),
    AwaitingTurn,
    AwaitingEarlierCall,
}

/// An answer from polkit, which is reused until it expires.
pub struct PolkitAnswer {
    outcome: Result<(), Refusal>,
    could_prompt: bool,
    expires: Instant,
}

impl PolkitAnswer {
    pub fn new(outcome: Result<(), Refusal>, could_prompt: bool) -> Self {
        let lifetime = if outcome.is_ok() { GRANT_LIFETIME } else { DENIAL_LIFETIME };
        Self { outcome, could_prompt, expires: Instant::now() + lifetime }
    }
}

/// Whether a call can be allowed or refused now, or polkit must be asked first.
pub enum AccessDecision {
    Settled(Result<(), Refusal>),
    NeedsPolkit(Permission),
}

impl CallerQueue {
    pub fn is_trusted(&self) -> bool {
        self.identity.is_some_and(|identity| identity.may_do_anything)
    }

    pub fn uid(&self) -> Option<u32> {
        self.identity.map(|identity| identity.uid)
    }

    pub fn decide(&self, call: &Message) -> AccessDecision {
        let needed = if self.is_trusted() { None } else { Permission::of(&call.header()) };
        let Some(permission) = needed else { return AccessDecision::Settled(Ok(())) };
        // A denial that came without a prompt does not stand for a call that allows one.
        let stands = |decision: &&PolkitAnswer| {
            Instant::now() < decision.expires
                && (decision.outcome.is_ok() || decision.could_prompt || !may_prompt(call))
        };
        match self.polkit_answers.get(&permission).filter(stands) {
            Some(decision) => AccessDecision::Settled(decision.outcome.clone()),
            None if self.identity.is_some() && permission.in_polkit().is_none() => {
                AccessDecision::Settled(Ok(()))
            }
            None if self.identity.is_some() && !self.has_left => {
                AccessDecision::NeedsPolkit(permission)
            }
            None => AccessDecision::Settled(Err(Refusal::denied(
                "the bus cannot say who is calling; stay connected until the reply comes",
            ))),
        }
    }
}

pub fn may_prompt(call: &Message) -> bool {
    call.primary_header().flags().contains(Flags::ALLOW_INTERACTIVE_AUTH)
}
