//! The setup that the engine is built from, which is a configuration that has passed every check.

use crate::device::DeviceSpec;
use crate::light::{ConfiguredState, LightSpec};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Setup {
    pub devices: Vec<DeviceSpec>,
    pub lights: Vec<LightSpec>,
    pub scenes: Vec<SceneSpec>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SceneSpec {
    pub name: String,
    pub priority: i32,
    pub starts_active: bool,
    pub restore: bool,
    /// The state that the scene lays over each of its lights, with the light's name.
    pub states: Vec<(String, ConfiguredState)>,
}
