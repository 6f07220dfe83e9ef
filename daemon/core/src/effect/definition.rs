//! What each kind of effect declares about itself, and what it is told about its light.

use lumend_dbus::Kind;
use lumend_hardware::frame::breath::BreathSupport;
use lumend_hardware::refusal::Refusal;

use super::args::Args;
use super::key::Key;
use super::waveform::Waveform;

/// What an effect needs to know about the light that it runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LightInfo {
    pub kind: Kind,
    pub max_brightness: u32,
    pub pixels: usize,
    /// The number of places along the light, for a bar or a gradient. Each is a column of a matrix,
    /// or else one pixel.
    pub columns: usize,
    /// The number of outputs in each pixel.
    pub colors: usize,
    /// The breaths that the light's chip can run. It is `None` unless the whole light is on one
    /// such chip, or on one cascade of them.
    pub breath_support: Option<&'static BreathSupport>,
    pub has_segments: bool,
    /// Whether the whole light is one LED of the kernel's.
    pub is_kernel_led: bool,
}

/// The result of parsing an effect's arguments: a waveform that is ready to be cloned for each run.
pub type Parsed = Result<Box<dyn Waveform>, Refusal>;

/// One kind of effect: its name, its help text, and the function that parses its arguments.
pub struct EffectDefinition {
    pub name: &'static str,
    /// One sentence that `lumenctl effects` shows.
    pub about: &'static str,
    pub keys: &'static [Key],
    /// What the words before those keys are, if the effect takes any.
    pub leading: Option<Key>,
    /// A valid text for this effect, which the tests parse.
    pub example: &'static str,
    /// The text with which a menu starts this effect. `MAX` stands for the light's MaxBrightness.
    pub starter: &'static str,
    /// Whether the effect can run on this light.
    pub supports: fn(&LightInfo) -> bool,
    /// Reads the effect's arguments. Each key that it reads goes into the effect's full form.
    pub parse: fn(&mut Args<'_>, &LightInfo) -> Parsed,
}

pub fn any_light(_: &LightInfo) -> bool {
    true
}

pub fn strips(light: &LightInfo) -> bool {
    light.kind == Kind::Strip
}
