//! Describes a *transition*, in which a scene or a claim has begun or ended, and its cause. The
//! log's lines and the history of scenes on D-Bus are made from these.

use std::fmt;

use lumend_dbus::text::all_of;
use lumend_hardware::clock::Millis;

use super::{Caller, ClaimId, Engine};

#[derive(Clone)]
pub struct Transition {
    pub subject: Subject,
    pub has_begun: bool,
    pub cause: Cause,
    pub at: Millis,
}

#[derive(Clone)]
pub enum Subject {
    Scene(String),
    /// `lights` names the first few of the claim's lights.
    Claim {
        number: u64,
        uid: u32,
        lights: String,
    },
}

#[derive(Clone)]
pub enum Cause {
    /// The scene's `when` has decided. `grounds` gives the values of its inputs, in words.
    Condition {
        when: String,
        holds: bool,
        grounds: String,
    },
    Client(Caller),
    CallerLeft,
    Timeout,
    /// The scene or claim has `once`, and its effects are over.
    Finished,
    StartsActive,
    Restored,
    Removed,
    /// The scene was on, or off, in the process from which this one has taken over.
    Inherited,
}

impl Subject {
    pub(super) fn claim(engine: &Engine, id: ClaimId) -> Self {
        const NAMED_LIGHTS: usize = 4;
        let claim = &engine.claims()[&id];
        let mut lights = engine.claim_states(claim).map(|(light, _)| light.name.as_str());
        let mut names: Vec<_> = lights.by_ref().take(NAMED_LIGHTS).collect();
        names.extend(lights.next().map(|_| "others"));
        let lights = if names.is_empty() { "no light".into() } else { all_of(names) };
        Self::Claim { number: engine.claim_number(id), uid: claim.caller.uid, lights }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Condition { when, holds, grounds } => {
                write!(f, "`{when}` {}, as {grounds}", if *holds { "holds" } else { "fails" })
            }
            Self::Client(Caller { name, uid, program }) => {
                let program = if program.is_empty() { "a client" } else { program };
                write!(f, "{program} asked for it (user {uid}, connection {name})")
            }
            Self::CallerLeft => f.write_str("its program has left the bus"),
            Self::Timeout => f.write_str("its timeout is over"),
            Self::Finished => f.write_str("its effect has finished"),
            Self::StartsActive => f.write_str("it has active = true"),
            Self::Restored => f.write_str("the saved state says so"),
            Self::Inherited => f.write_str("it was so when this process took over"),
            Self::Removed => f.write_str("a reload has removed it"),
        }
    }
}
