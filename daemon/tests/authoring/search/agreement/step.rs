//! What can happen to a random product.

use std::fmt;

use super::product::{CLIENT_INPUTS, SCENES};
use crate::search::dice::Dice;

pub const FIRST_SYSTEM_STATE: &str = "running";
pub const FIRST_UNIT_STATE: &str = "inactive";

const SYSTEM_STATES: [&str; 8] =
    ["starting", "running", "degraded", "maintenance", "stopping", "rebooting", "halted", "halted"];

/// An empty reading takes a value away.
#[derive(Clone, Copy)]
pub enum Step {
    ClientSets {
        input: &'static str,
        reading: &'static str,
    },
    /// The file of the input `heat` gets this reading.
    File(&'static str),
    /// The unit of the input `app` gets this state.
    Unit(&'static str),
    System(&'static str),
    Switch {
        scene: usize,
        is_on: bool,
    },
    Restart,
}

impl Step {
    /// Picks a step that is possible while the system is in this `state`.
    pub fn random(dice: &mut Dice, state: &str) -> Self {
        match (state, dice.below(100)) {
            ("halted", _) => Self::System("starting"),
            ("maintenance", _) => Self::System(dice.pick(&["running", "halted"])),
            (_, 0..40) => {
                let (input, readings) = dice.pick(&CLIENT_INPUTS);
                Self::ClientSets { input, reading: dice.pick(readings) }
            }
            (_, 40..52) => Self::File(dice.pick(&["20000", "59000", "61500", "90000", ""])),
            (_, 52..62) => Self::Unit(dice.pick(&["active", "inactive", "failed"])),
            (_, 62..76) => Self::Switch { scene: dice.below(SCENES), is_on: dice.chance(65) },
            (_, 76..83) => Self::Restart,
            _ => Self::System(dice.pick(&SYSTEM_STATES)),
        }
    }
}

/// Writes the step as a line of a test.
impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ClientSets { input, reading } => write!(f, "set {input} {reading}"),
            Self::File(reading) => write!(f, "set heat {reading}"),
            Self::Unit(state) => write!(f, "set app {state}"),
            Self::System(state) => write!(f, "set system {state}"),
            Self::Switch { scene, is_on: true } => write!(f, "scene s{scene} on"),
            Self::Switch { scene, is_on: false } => write!(f, "scene s{scene} off"),
            Self::Restart => write!(f, "restart"),
        }
    }
}
