//! The engine owns all state that clients can change, and renders it into one frame for each
//! device.
//!
//! ```text
//! inputs -> scenes -+-> stacks -> render -> devices
//!           claims -+
//! ```
//!
//! Inputs switch scenes on and off. Scenes, and the claims that clients make, put layers on each
//! light's stack. A render turns the stacks into frames. Each module has the state of one of these
//! parts, and the methods of `Engine` that change it.
//!
//! Everything here is synchronous, and takes the time as an argument.

mod change_log;
mod claims;
mod devices;
mod explanation;
mod inputs;
mod offload;
mod progress;
mod queries;
mod reload;
mod render;
mod requests;
mod scenes;
mod schedule;
mod setup;
mod stacks;
mod table;
mod transition;

use lumend_dbus::ErrorKind;
use lumend_hardware::clock::Millis;
use lumend_hardware::refusal::Refusal;

pub use self::change_log::{ChangeLog, ChangedObject, Fields};
use self::claims::Claims;
pub use self::claims::{Caller, Claim, ClaimId};
pub use self::devices::Device;
use self::devices::Devices;
pub use self::explanation::StackRow;
pub use self::inputs::Input;
use self::inputs::Inputs;
pub use self::offload::BreathStart;
pub use self::progress::Progress;
use self::reload::UnfinishedReload;
use self::render::Renderer;
pub use self::render::{Awaited, Rendered, Scope};
use self::scenes::Scenes;
pub use self::scenes::{ConditionRow, LastGood, SavedScenes, Scene};
pub use self::setup::{Placeholder, PlaceholderKey, SceneSpec, Setup, When};
use self::stacks::Stacks;
pub use self::stacks::{LayerOwner, Lifetime, Light, OwnerRecord};
pub use self::table::{InputId, LightId, SceneId};
use self::transition::Cause;
pub use self::transition::{Subject, Transition};
use crate::effect::{EffectContext, System};
use crate::light::Patch;

/// The changes that one call asks for, each with the id of its light.
pub type Patches = Vec<(LightId, Patch)>;

/// Completes the error for a scene or a claim that has `once` and would never end.
pub const NO_FINITE_EFFECT: &str =
    "needs an effect that ends, such as one with repeat=1, and there is none";

pub struct Engine {
    inputs: Inputs,
    scenes: Scenes,
    claims: Claims,
    stacks: Stacks,
    renderer: Renderer,
    devices: Devices,
    /// This is set between the two steps of a start or a reload.
    unfinished_reload: Option<UnfinishedReload>,
    pub changes: ChangeLog,
}

impl Engine {
    /// Starts the engine as a reload from an empty setup, which [`Self::finish_reload`] completes.
    pub fn new(setup: Setup, system: Box<dyn System>, now: Millis) -> Self {
        let mut engine = Self {
            inputs: Inputs::default(),
            scenes: Scenes::default(),
            claims: Claims::default(),
            stacks: Stacks::new(EffectContext::new(system)),
            renderer: Renderer::default(),
            devices: Devices::default(),
            unfinished_reload: None,
            changes: ChangeLog::default(),
        };
        engine.begin_reload(setup, now);
        // The first setup is not a change, so there is nothing to signal or to save.
        engine.changes.discard_news();
        engine.changes.needs_saving = false;
        engine
    }

    /// Ends a scene or a claim that has `once`, if all of its effects that have an end are over.
    fn end_if_finished(&mut self, owner: LayerOwner, now: Millis) {
        if self.stacks.once_end(owner).is_none_or(|end| end > now) {
            return;
        }
        // Each light whose effect is over gets its `Finished` signal, before its layer is removed.
        for (light, playback) in self.stacks.layers_of(owner) {
            if playback.is_over(now) {
                self.changes.finished.push(light.id);
            }
        }
        self.end(owner, Cause::Finished, now);
    }

    fn end(&mut self, owner: LayerOwner, cause: Cause, now: Millis) {
        match owner {
            LayerOwner::Scene(id) => self.switch_scene(id, false, cause, now),
            LayerOwner::Claim(id) => self.end_claim(id, cause, now),
        }
    }
}

/// The error for an id whose object is gone.
fn removed(what: &str) -> Refusal {
    Refusal::new(ErrorKind::UnknownObject, format!("a reload has removed this {what}"))
}
