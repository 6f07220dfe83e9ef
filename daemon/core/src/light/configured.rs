//! A state that the configuration gives a light, at start or in a scene.

use lumend_hardware::refusal::Refusal;

use super::{LightSpec, LightState, Patch, StateRole};
use crate::effect::Animations;

/// The state keys of one table in the configuration, and the state that they come to.
///
/// The keys are checked once, when the configuration is read. Starting a light or switching on a
/// scene then only copies the state, and cannot fail.
#[derive(Clone, Debug, PartialEq)]
pub struct ConfiguredState {
    patch: Patch,
    state: LightState,
}

impl ConfiguredState {
    pub fn new(
        patch: Patch,
        spec: &LightSpec,
        role: StateRole,
        animations: &Animations,
    ) -> Result<Self, Refusal> {
        let before = match role {
            StateRole::Base => LightState::initial(spec),
            StateRole::Layer => LightState::for_layer(spec),
        };
        Ok(Self { state: patch.applied(&before, spec, role, animations)?, patch })
    }

    /// The keys as they are written, which a reload compares to tell what was edited.
    pub fn patch(&self) -> &Patch {
        &self.patch
    }

    pub fn state(&self) -> &LightState {
        &self.state
    }
}
