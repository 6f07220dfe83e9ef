//! A state that the configuration gives a light, either at start or in a scene. It is checked once,
//! when the configuration is read. Using it later only copies it, and so cannot fail.

use lumend_hardware::refusal::Refusal;

use super::{LightSpec, LightState, Patch, StateRole};
use crate::effect::Animations;

/// The values in one table of the configuration, and the state that results from them.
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
        // A color switches the light on, as it does in a scene. The brightness is not added to the
        // patch, where it would count as an edit.
        let has_color =
            patch.color.is_some() || patch.intensity.is_some() || patch.pixels.is_some();
        let before = if role == StateRole::Layer || has_color {
            LightState::for_layer(spec)
        } else {
            LightState::initial(spec)
        };
        Ok(Self { state: patch.applied(&before, spec, role, animations)?, patch })
    }

    /// The values as they are written. A reload compares them to find what was edited.
    pub fn patch(&self) -> &Patch {
        &self.patch
    }

    pub fn state(&self) -> &LightState {
        &self.state
    }
}
