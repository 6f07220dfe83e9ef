//! The setup that the engine is built from, which is a configuration that has passed every check.

use super::Lifetime;
use crate::device::DeviceSpec;
use crate::effect::Animations;
use crate::light::{ConfiguredState, LightSpec};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Setup {
    pub devices: Vec<DeviceSpec>,
    pub lights: Vec<LightSpec>,
    pub scenes: Vec<SceneSpec>,
    pub animations: Animations,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SceneSpec {
    pub name: String,
    pub priority: i32,
    pub starts_active: bool,
    pub restore: bool,
    pub lifetime: Lifetime,
    /// The factor by which the scene dims each light that it dims at all, with the light's name.
    pub dims: Vec<(String, f64)>,
    /// How long those dims take to come in.
    pub fade_ms: Option<u32>,
    /// The state that the scene lays over each of its lights, with the light's name.
    pub states: Vec<(String, ConfiguredState)>,
}
