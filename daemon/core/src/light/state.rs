//! The state of a light: the values of its writable D-Bus properties, such as Brightness and
//! Effect.
//!
//! Each light has a *base* state of its own. Scenes and clients' claims put further states on top
//! of it for a while, which are called *layers*.

use smallvec::{SmallVec, smallvec};

use super::{LightSpec, Playback, TextLayout};
use crate::effect::Effect;

bitflags::bitflags! {
    /// A set of *keys*, which are the parts of a state that can be set separately.
    #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
    pub struct StateKeys: u8 {
        const BRIGHTNESS = 1;
        const SCALE = 1 << 1;
        const EFFECT = 1 << 2;
        const COLOR = 1 << 3;
        /// Pixels and Text count as one key, since setting either clears the other.
        const PICTURE = 1 << 4;
        const DOTS = 1 << 5;
        const TRANSPARENT = 1 << 6;
    }
}

impl StateKeys {
    /// The keys that a finite effect can change when it ends.
    pub const OF_EFFECT: Self = Self::EFFECT.union(Self::BRIGHTNESS).union(Self::PICTURE);

    /// Returns these keys if `condition` holds, and no keys otherwise.
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::empty() }
    }
}

/// A state is made only by its constructors and by [`super::Patch`], so it always suits its light.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LightState {
    pub brightness: u32,
    /// The last brightness that was above zero.
    pub on_brightness: u32,
    /// The fraction of the full current that the light may use.
    pub scale: f64,
    pub effect: Effect,
    /// The light's color, as a byte for each LED of a pixel.
    pub intensity: SmallVec<[u8; 8]>,
    /// Empty on a strip that shows one color, and on a matrix that is blank or shows text.
    pub pixels: Vec<u8>,
    pub text: String,
    /// The decimal points of a matrix. The list is empty if none is lit.
    pub dots: Vec<u8>,
    /// Whether the layers beneath show through where this one is dark. A base is never transparent.
    pub is_transparent: bool,
    /// The keys that patches have set. The others still follow the configuration.
    pub explicit_keys: StateKeys,
    /// The keys that changed when a finite effect from the configuration ended. The state file
    /// leaves them out, so that a restart plays that effect again.
    pub finished_keys: StateKeys,
}

impl LightState {
    /// The base state if the configuration gives none. It is off, but a matrix is on and blank.
    pub fn initial(spec: &LightSpec) -> Self {
        let brightness = if spec.matrix_layout().is_some() { spec.max_brightness() } else { 0 };
        Self { brightness, ..Self::for_layer(spec) }
    }

    /// The base state that the configuration gives the light at start.
    pub fn at_start(spec: &LightSpec) -> Self {
        match &spec.start {
            Some(start) => Self { explicit_keys: StateKeys::empty(), ..start.state().clone() },
            None => Self::initial(spec),
        }
    }

    /// Whether the state shows nothing, at any time.
    pub fn is_dark(&self, spec: &LightSpec) -> bool {
        let any_start_time = 0;
        self.brightness == 0 || Playback::new(self.clone(), spec, any_start_time).is_blank(spec)
    }

    /// Whether the two states look the same, whichever of their keys were set explicitly.
    pub fn looks_like(&self, other: &Self, spec: &LightSpec) -> bool {
        let normalized = |state: &Self| {
            let mut state = Self { explicit_keys: StateKeys::empty(), ..state.clone() };
            // `default-on` looks like no effect at all.
            if state.effect.is_full_on() {
                state.effect = Effect::default();
            }
            state
        };
        normalized(self) == normalized(other)
            || (self.is_transparent == other.is_transparent
                && self.is_dark(spec)
                && other.is_dark(spec))
    }

    pub(super) fn set_brightness(&mut self, brightness: u32) {
        self.brightness = brightness;
        if brightness > 0 {
            self.on_brightness = brightness;
        }
    }

    /// Estimates the memory that this state takes while it plays, beyond what every state takes.
    pub fn memory_bytes(&self) -> usize {
        let text = self.text.len() + TextLayout::max_bytes(&self.text);
        self.effect.memory_bytes() + self.pixels.len() + self.dots.len() + text
    }

    /// The state of a new layer before any key is set: steady, and fully lit in every color.
    pub fn for_layer(spec: &LightSpec) -> Self {
        Self {
            brightness: spec.max_brightness(),
            on_brightness: spec.max_brightness(),
            scale: spec.max_scale,
            effect: Effect::default(),
            intensity: smallvec![255; spec.outputs_per_pixel()],
            pixels: Vec::new(),
            text: String::new(),
            dots: Vec::new(),
            is_transparent: false,
            explicit_keys: StateKeys::empty(),
            finished_keys: StateKeys::empty(),
        }
    }
}
