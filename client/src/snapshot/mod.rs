//! A snapshot of the daemon's objects, as plain values. Each field holds the D-Bus property of
//! the same name, which [`crate::proxy`] documents. A light's *stack* is the scenes and claims that
//! lie over its own state, the *base*. Each of them is a *layer*.
#![allow(missing_docs, reason = "the fields are documented as properties, in the proxies")]

mod read;

use std::collections::BTreeMap;

use lumend_dbus::{Curve, InputFault, Kind, LedColor};
use serde::{Serialize, Serializer};

/// The daemon's objects, or some of them. Each list is sorted by name, with `front_2` before
/// `front_10`. What only a later release knows, such as a new kind of light, is left out.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Snapshot {
    pub lights: Vec<LightInfo>,
    pub chips: Vec<ChipInfo>,
    pub scenes: Vec<SceneInfo>,
    pub claims: Vec<ClaimInfo>,
    pub inputs: Vec<InputInfo>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LightInfo {
    pub name: String,
    pub description: String,
    pub path: String,
    #[serde(serialize_with = "kind_name")]
    pub kind: Kind,
    pub outputs: Vec<String>,
    pub max_brightness: u32,
    pub max_scale: f64,
    #[serde(serialize_with = "curve_name")]
    pub curve: Curve,
    pub brightness: u32,
    pub on_brightness: u32,
    pub scale: f64,
    pub effect: String,
    pub effects: Vec<String>,
    pub offloaded: bool,
    pub layer: String,
    pub layers: Vec<String>,
    pub stack: Vec<StackEntry>,
    pub dimmed_by: Vec<String>,
    pub dim: f64,
    pub shown: Vec<u8>,
    #[serde(flatten)]
    pub color: Option<ColorInfo>,
    #[serde(flatten)]
    pub strip: Option<StripInfo>,
    #[serde(flatten)]
    pub matrix: Option<MatrixInfo>,
}

/// One of the scenes and claims on a light.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StackEntry {
    pub path: String,
    /// This is `scene NAME` or `claim ID`.
    pub name: String,
    pub priority: i32,
    pub transparent: bool,
    pub remaining_ms: u32,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ColorInfo {
    pub colors: Vec<String>,
    pub intensity: Vec<u32>,
    pub color: String,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StripInfo {
    pub length: u32,
    pub shape: String,
    pub pixels: Vec<u8>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MatrixInfo {
    pub width: u32,
    pub height: u32,
    pub depth: u8,
    pub layout: String,
    pub present: Vec<u8>,
    pub dot_columns: Vec<u32>,
    pub pixels: Vec<u8>,
    pub text: String,
    pub dots: Vec<u8>,
    pub shown_dots: Vec<u8>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ChipInfo {
    pub name: String,
    pub path: String,
    pub model: String,
    pub bus: String,
    pub address: u8,
    pub state: String,
    pub last_error: String,
    pub enabled: bool,
    pub blanked: bool,
    pub pwm_frequency: u32,
    pub current: u32,
    pub draw: f64,
    pub supply: String,
    pub supply_budget: f64,
    pub supply_factor: f64,
    pub frames: u64,
    pub bytes: u64,
    pub errors: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub audio: Option<AudioInfo>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AudioInfo {
    pub enabled: bool,
    pub gain: i32,
    pub agc: String,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SceneInfo {
    pub name: String,
    pub description: String,
    pub path: String,
    pub priority: i32,
    pub active: bool,
    pub remaining_ms: u32,
    pub dimmed: Vec<String>,
    pub clauses: Vec<ClauseInfo>,
    /// The tree of its `when`. Each node comes before its parts.
    pub condition: Vec<ConditionInfo>,
    pub states: BTreeMap<String, LayerInfo>,
}

/// One node in the tree of a scene's `when`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ConditionInfo {
    /// The items of the `when` list are at depth 0, and their parts at depth 1.
    pub depth: u32,
    /// One of `and`, `or`, `not`, `for`, `true`, `changes`, or an operator such as `<=`.
    pub kind: String,
    pub text: String,
    pub holds: bool,
    /// How long a `for` that is counting has left, and otherwise 0.
    pub remaining_ms: u32,
    /// The name and the value of each input in a clause. A node that has parts has none.
    pub inputs: Vec<(String, String)>,
    /// The values that follow a clause's `=` or `!=`.
    pub choices: Vec<String>,
}

/// One item of a scene's `when` list, as a whole. [`ConditionInfo`] has the parts of each item.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ClauseInfo {
    /// The item as the configuration has it, such as `heat > 80`.
    pub text: String,
    /// The first input that it names.
    pub input: String,
    /// That input's value.
    pub value: String,
    pub holds: bool,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct InputInfo {
    pub name: String,
    pub description: String,
    pub path: String,
    pub source: String,
    pub settable: bool,
    /// What the source or a client last gave, before `map` and `step`.
    pub reading: String,
    pub value: String,
    pub last_error: String,
    #[serde(serialize_with = "fault_name")]
    pub fault: Option<InputFault>,
}

/// The state that a scene or a claim gives one light.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LayerInfo {
    pub brightness: u32,
    pub effect: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub color: Option<String>,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub text: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub intensity: Vec<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pixels: Vec<u8>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub dots: Vec<u8>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub transparent: bool,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ClaimInfo {
    pub path: String,
    pub owner: String,
    pub priority: i32,
    /// The claim's id, which is the last element of its path.
    pub id: String,
    /// The id of the user who made the claim.
    pub uid: Option<u32>,
    pub program: String,
    pub remaining_ms: u32,
    pub states: BTreeMap<String, LayerInfo>,
}

/// One of the scenes and claims on a light, from [`Snapshot::stack`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct StackedLayer<'a> {
    /// The object path of the scene or the claim.
    pub path: &'a str,
    /// The state that it gives the light.
    pub state: Option<&'a LayerInfo>,
    pub remaining_ms: u32,
}

/// An animation that the effect `play` can name.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AnimationInfo {
    pub name: String,
    /// The number of pixels that a light must have to play it without `stretch`. If that is 1,
    /// any light can.
    pub pixels: u32,
    /// The length of one pass through all of its frames.
    pub length_ms: u32,
}

impl LightInfo {
    /// The color of each LED in one pixel. The list is empty for a light without colors.
    pub fn led_colors(&self) -> Vec<LedColor> {
        let Some(color) = &self.color else { return Vec::new() };
        color.colors.iter().filter_map(|name| LedColor::from_name(name)).collect()
    }

    /// The Pixels of the base. They are empty unless the light is a strip or a matrix.
    pub fn pixels(&self) -> &[u8] {
        let of_strip = self.strip.as_ref().map(|strip| &strip.pixels);
        of_strip.or(self.matrix.as_ref().map(|matrix| &matrix.pixels)).map_or(&[], |pixels| pixels)
    }

    /// The layer that hides the one at `path`, if any does. The base's path is `/`.
    pub fn cover_of(&self, path: &str) -> Option<&StackEntry> {
        let mut above = self.stack.iter().take_while(|layer| layer.path != path);
        above.find(|layer| !layer.transparent)
    }

    /// The name of the chip of each of the light's outputs.
    pub fn chips(&self) -> impl Iterator<Item = &str> {
        self.outputs.iter().filter_map(|output| Some(output.rsplit_once(':')?.0))
    }

    /// Whether the light has an output on the named chip.
    pub fn is_on_chip(&self, chip: &str) -> bool {
        self.chips().any(|name| name == chip)
    }
}

impl MatrixInfo {
    /// Whether the matrix is made of seven-segment digits.
    pub fn has_segments(&self) -> bool {
        self.layout == "segments"
    }
}

impl ChipInfo {
    pub fn is_online(&self) -> bool {
        self.state == "online"
    }

    /// Whether this Chip object is an LED in /sys/class/leds, and so has no I2C address.
    pub fn is_kernel_led(&self) -> bool {
        self.model == "kernel-led"
    }

    /// Whether this Chip object is an LED on a GPIO line.
    pub fn is_gpio_led(&self) -> bool {
        self.model == "gpio"
    }

    /// The chip's I2C address. A kernel LED, a GPIO LED and a strip on SPI have none.
    pub fn i2c_address(&self) -> Option<u8> {
        Some(self.address).filter(|&address| address != 0)
    }
}

impl Snapshot {
    /// The scenes and claims on a light, from the top down.
    pub fn stack<'a>(&'a self, light: &'a LightInfo) -> impl Iterator<Item = StackedLayer<'a>> {
        light.layers.iter().filter_map(move |path| {
            let (states, remaining_ms) = match self.scenes.iter().find(|scene| scene.path == *path)
            {
                Some(scene) => (&scene.states, scene.remaining_ms),
                None => {
                    let claim = self.claims.iter().find(|claim| claim.path == *path)?;
                    (&claim.states, claim.remaining_ms)
                }
            };
            Some(StackedLayer { path, state: states.get(&light.name), remaining_ms })
        })
    }

    /// Returns the state that wins on a light: that of its topmost layer, or else its base.
    pub fn showing(&self, light: &LightInfo) -> LayerInfo {
        self.stack(light).next().and_then(|top| top.state).cloned().unwrap_or_else(|| LayerInfo {
            brightness: light.brightness,
            effect: light.effect.clone(),
            color: light.color.as_ref().map(|color| color.color.clone()),
            text: light.matrix.as_ref().map(|matrix| matrix.text.clone()).unwrap_or_default(),
            intensity: light.color.as_ref().map_or(Vec::new(), |color| color.intensity.clone()),
            pixels: light.pixels().to_vec(),
            dots: light.matrix.as_ref().map(|matrix| matrix.dots.clone()).unwrap_or_default(),
            transparent: false,
        })
    }
}

fn fault_name<S: Serializer>(fault: &Option<InputFault>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(fault.map_or("", InputFault::name))
}

fn curve_name<S: Serializer>(curve: &Curve, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(curve.name())
}

fn kind_name<S: Serializer>(kind: &Kind, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(kind.name())
}
