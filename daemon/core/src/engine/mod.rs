//! The engine owns all state that clients can change, and renders it into one frame for each
//! device.
//!
//! Each of its parts keeps its own state private, and the engine only passes between them:
//!
//! ```text
//! inputs -> scenes -+-> stacks -> render -> devices
//!           claims -+
//! ```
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
use self::inputs::{Inputs, Touched};
pub use self::offload::BreathStart;
pub use self::progress::Progress;
use self::reload::UnfinishedReload;
use self::render::Renderer;
pub use self::render::{Awaited, Rendered, Scope};
pub use self::scenes::{ConditionRow, LastGood, SavedScenes, Scene};
use self::scenes::{SceneContext, Scenes};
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
    unfinished_reload: Option<UnfinishedReload>,
    pub changes: ChangeLog,
}

impl Engine {
    /// Begins a start, which [`Self::finish_reload`] completes.
    pub fn new(setup: Setup, system: Box<dyn System>, now: Millis) -> Self {
        let mut engine = Self {
            inputs: Inputs::new(),
            scenes: Scenes::new(),
            claims: Claims::default(),
            stacks: Stacks::new(EffectContext::new(system)),
            renderer: Renderer::default(),
            devices: Devices::new(),
            unfinished_reload: None,
            changes: ChangeLog::default(),
        };
        engine.begin_reload(setup, now);
        engine.changes.discard_news();
        engine.changes.needs_saving = false;
        engine
    }

    /// Brings the frames up to `now`, and passes each one that may have changed to `deliver`.
    pub fn render(&mut self, now: Millis, scope: Scope, deliver: impl FnMut(Rendered)) {
        if scope == Scope::Everything {
            let expired = self.inputs.expire(now, &mut self.changes);
            self.follow_inputs(&expired, now);
            while let Some(owner) = self.stacks.timed_out(now) {
                self.end(owner, Cause::Timeout, now);
            }
            self.renderer.schedule_due_lights(now, &mut self.changes.schedule);
        }
        // An owner with `once` ends before its effects go dark, so that its fade-out starts from
        // their last picture.
        for owner in self.stacks.begin_tick(now, &mut self.changes) {
            self.end_if_finished(owner, now);
        }
        self.stacks.finish_effects(now, &mut self.changes);
        self.renderer.render(&mut self.stacks, &mut self.devices, now, &mut self.changes, deliver);
        self.stacks.end_tick();
    }

    /// Ends a scene or a claim with `once` if it has no finite effect left to wait for.
    fn end_if_finished(&mut self, owner: LayerOwner, now: Millis) {
        if self.stacks.once_end(owner).is_none_or(|end| end > now) {
            return;
        }
        for (light, playback) in self.stacks.layers_of(owner) {
            if playback.is_over(now) {
                self.changes.note_finished(light, Fields::empty());
            }
        }
        self.end(owner, Cause::Finished, now);
    }

    fn end(&mut self, owner: LayerOwner, cause: Cause, now: Millis) {
        match owner {
            LayerOwner::Scene(id) => {
                self.with_scenes(now, |scenes, context| scenes.switch(id, false, cause, context));
            }
            LayerOwner::Claim(id) => {
                self.note_claim(id, false, cause, now);
                self.claims.remove(id);
                self.stacks.end(owner, now, &mut self.changes);
                self.changes.claims_ended.push(id);
            }
        }
    }

    fn note_claim(&mut self, id: ClaimId, has_begun: bool, cause: Cause, at: Millis) {
        let Some(claim) = self.claims().get(&id) else { return };
        let lights = self.claim_states(claim).map(|(light, _)| light.name.as_str());
        let subject = Subject::claim(self.claim_number(id), claim.caller.uid, lights);
        self.changes.transitions.push(Transition { subject, has_begun, cause, at });
    }

    fn follow_inputs(&mut self, touched: &[Touched], now: Millis) {
        match &mut self.unfinished_reload {
            Some(reload) => reload.note(touched),
            None => self.with_scenes(now, |scenes, context| scenes.follow(touched, context)),
        }
    }

    fn with_scenes(&mut self, now: Millis, act: impl FnOnce(&mut Scenes, &mut SceneContext<'_>)) {
        let Self { inputs, scenes, stacks, changes, .. } = self;
        act(scenes, &mut SceneContext { inputs, stacks, changes, now });
    }
}

/// The error for an id whose object is gone.
fn removed(what: &str) -> Refusal {
    Refusal::new(ErrorKind::UnknownObject, format!("a reload has removed this {what}"))
}
