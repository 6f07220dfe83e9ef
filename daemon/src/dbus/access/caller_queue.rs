//! The server's record of one *caller*, which is one client connection: who it is, what polkit has
//! answered for it, and its waiting calls.

use std::collections::{HashMap, VecDeque};
use std::time::{Duration, Instant};

use lumend_hardware::refusal::Refusal;
use tokio::task::AbortHandle;
use zbus::Message;
use zbus::message::Flags;

use super::broker_queries::Identity;
use super::permission::{Access, PolkitAction};

/// How long an answer from polkit is reused. polkit's rules and the active user can change.
const GRANT_LIFETIME: Duration = Duration::from_secs(5);
const DENIAL_LIFETIME: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct CallerQueue {
    /// This is `None` until the broker has answered, and if the broker cannot tell.
    pub identity: Option<Identity>,
    /// This is `None` until a call has needed it.
    pub program_name: Option<String>,
    pub polkit_answers: HashMap<PolkitAction, PolkitAnswer>,
    pub calls: VecDeque<Message>,
    pub waits_for: WaitsFor,
    /// Whether the caller's calls must wait, because its `Reload` is still running.
    pub is_paused: bool,
    /// Whether the caller has disconnected. Its waiting calls still run, unless they need polkit.
    pub has_left: bool,
}

/// What the first call in a queue is waiting for.
#[derive(Default)]
pub enum WaitsFor {
    /// The queue is empty.
    #[default]
    Nothing,
    /// The caller's identity or program name is being looked up.
    Broker,
    /// A question to polkit is open. The handle cancels it if the caller leaves.
    Polkit(AbortHandle),
    /// The caller is in line with the others, who take turns.
    Turn,
    /// The caller's turn has come while it `is_paused`.
    Resume,
}

pub struct PolkitAnswer {
    outcome: Result<(), Refusal>,
    /// Whether the question let polkit ask for a password.
    could_prompt: bool,
    expires: Instant,
}

impl PolkitAnswer {
    pub fn new(outcome: Result<(), Refusal>, could_prompt: bool) -> Self {
        let lifetime = if outcome.is_ok() { GRANT_LIFETIME } else { DENIAL_LIFETIME };
        Self { outcome, could_prompt, expires: Instant::now() + lifetime }
    }
}

pub enum Decision {
    Made(Result<(), Refusal>),
    AskPolkit(PolkitAction),
}

impl CallerQueue {
    pub fn is_trusted(&self) -> bool {
        self.identity.is_some_and(|identity| identity.is_trusted)
    }

    pub fn uid(&self) -> Option<u32> {
        self.identity.map(|identity| identity.uid)
    }

    /// Decides whether this caller may make `call`. A trusted caller, such as root, may make any.
    pub fn decide(&self, call: &Message) -> Decision {
        if self.is_trusted() {
            return Decision::Made(Ok(()));
        }
        let header = call.header();
        let access = Access::of(&header);
        if access != Access::Anyone && self.identity.is_none() {
            return deny_unknown_caller();
        }
        let Some(action) = access.polkit_action(&header) else { return Decision::Made(Ok(())) };
        if let Some(answer) = self.polkit_answers.get(&action)
            && Instant::now() < answer.expires
            // After a denial without a password prompt, a call that allows one gets a new question.
            && (answer.outcome.is_ok() || answer.could_prompt || !may_prompt(call))
        {
            return Decision::Made(answer.outcome.clone());
        }
        if self.has_left { deny_unknown_caller() } else { Decision::AskPolkit(action) }
    }
}

fn deny_unknown_caller() -> Decision {
    let message = "the bus cannot say who is calling; stay connected until the reply comes";
    Decision::Made(Err(Refusal::denied(message)))
}

/// Whether the call lets polkit ask the user for a password.
pub fn may_prompt(call: &Message) -> bool {
    call.primary_header().flags().contains(Flags::ALLOW_INTERACTIVE_AUTH)
}
