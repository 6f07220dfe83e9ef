//! The record of a scene or a claim that has begun or ended, and of why. The log is made from these.

use std::fmt;

use lumend_dbus::text::all_of;
use lumend_hardware::clock::Millis;

use super::Caller;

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
    /// The scene's `when` has decided, with these values of its inputs.
    Condition {
        when: String,
        holds: bool,
        grounds: String,
    },
    Client(Caller),
    CallerLeft,
    Timeout,
    /// It has `once`, and nothing is left to play.
    Finished,
    StartsActive,
    Restored,
    Removed,
    /// It was so in the daemon or the stage from which this one has taken over.
    Inherited,
}

impl Subject {
    pub(super) fn claim<'a>(
        number: u64,
        uid: u32,
        mut lights: impl Iterator<Item = &'a str>,
    ) -> Self {
        const NAMED_LIGHTS: usize = 4;
        let mut names: Vec<_> = lights.by_ref().take(NAMED_LIGHTS).collect();
        names.extend(lights.next().map(|_| "others"));
        let lights = if names.is_empty() { "no light".into() } else { all_of(names) };
        Self::Claim { number, uid, lights }
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Condition { when, holds: true, grounds } => {
                write!(f, "`{when}` holds, as {grounds}")
            }
            Self::Condition { when, holds: false, grounds } => {
                write!(f, "`{when}` fails, as {grounds}")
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
