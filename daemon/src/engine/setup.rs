//! What the engine is built from: a configuration that has passed every check.

use crate::chip::ChipSpec;
use crate::light::{LightSpec, Patch};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Setup {
    pub chips: Vec<ChipSpec>,
    pub lights: Vec<LightSpec>,
    pub scenes: Vec<SceneSpec>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct SceneSpec {
    pub name: String,
    pub priority: i32,
    pub starts_active: bool,
    pub restore: bool,
    /// By the name of the light.
    pub patches: Vec<(String, Patch)>,
}
