//! What a light is asked to show: the values of its writable properties.

use smallvec::{SmallVec, smallvec};

use super::{Banner, LightSpec};
use crate::effect::Effect;

bitflags::bitflags! {
    /// The parts of a state that can be set apart.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Keys: u8 {
        const BRIGHTNESS = 1;
        const SCALE = 1 << 1;
        const EFFECT = 1 << 2;
        const COLOR = 1 << 3;
        /// Pixels and Text.
        const PICTURE = 1 << 4;
        const DOTS = 1 << 5;
    }
}

impl Keys {
    /// Those that an effect can change by ending.
    pub const OF_EFFECT: Self = Self::EFFECT.union(Self::BRIGHTNESS).union(Self::PICTURE);

    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::empty() }
    }
}

/// Made only by [`State::initial`] and [`super::Patch`], so it always suits its light.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct State {
    pub brightness: u32,
    /// The last brightness above zero.
    pub on_brightness: u32,
    pub scale: f64,
    pub effect: Effect,
    /// One for each output of a pixel.
    pub intensity: SmallVec<[u8; 8]>,
    /// Empty on a strip that shows one color, and on a matrix that is blank.
    pub pixels: Vec<u8>,
    /// If there is any, it shows, and `pixels` is empty.
    pub text: String,
    /// Empty if none is lit.
    pub dots: Vec<u8>,
    /// What has been set since it was made. The rest follows the configuration.
    pub given: Keys,
    /// What the end of the configuration's own effect has changed. A restart plays that again.
    pub spent: Keys,
}

impl State {
    /// The base state before the configuration has its say.
    pub fn initial(spec: &LightSpec) -> Self {
        let brightness = spec.panel().map_or(0, |_| spec.max_brightness());
        Self { brightness, ..Self::for_layer(spec) }
    }

    /// The base state that the configuration gives.
    pub fn at_start(spec: &LightSpec) -> Self {
        match &spec.start {
            Some(start) => Self { given: Keys::empty(), ..start.state().clone() },
            None => Self::initial(spec),
        }
    }

    pub(super) fn set_brightness(&mut self, brightness: u32) {
        self.brightness = brightness;
        if brightness > 0 {
            self.on_brightness = brightness;
        }
    }

    /// About how much memory it takes while it shows, not counting what every state has.
    pub fn weight(&self) -> usize {
        let text = self.text.len() + Banner::most_bytes(&self.text);
        self.effect.weight() + self.pixels.len() + self.dots.len() + text
    }

    /// What a layer shows for the keys that it leaves out.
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
            given: Keys::empty(),
            spent: Keys::empty(),
        }
    }
}
