//! The types with which each effect, such as `timer`, declares its name, its keys and its parser.
//! A *key* is a named argument, such as `delay_on` in `timer delay_on=100`. Clients read these
//! declarations over D-Bus, to build their help texts and forms.

use lumend_dbus::Kind;
use lumend_hardware::frame::breath::BreathSupport;
use lumend_hardware::refusal::Refusal;

use super::{Args, Waveform};

/// What an effect needs to know about the light that it runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LightInfo {
    pub kind: Kind,
    pub max_brightness: u32,
    pub pixels: usize,
    /// The length of a bar or a gradient: the width of a matrix, or else the number of pixels.
    pub columns: usize,
    /// The number of LEDs in each pixel, such as 3 for RGB.
    pub colors: usize,
    /// Set if the whole light is on one chip, or one cascade of chips, that can breathe by itself.
    pub breath_support: Option<&'static BreathSupport>,
    /// Whether the light is a seven-segment display.
    pub has_segments: bool,
    /// Whether the whole light is one LED in `/sys/class/leds`.
    pub is_kernel_led: bool,
}

/// The result of parsing an effect's arguments: a waveform that is ready to be cloned for each run.
pub type Parsed = Result<Box<dyn Waveform>, Refusal>;

pub struct EffectDefinition {
    pub name: &'static str,
    /// One sentence that `lumenctl effects` shows.
    pub about: &'static str,
    pub keys: &'static [Key],
    /// Describes any words that come before the keys, such as `candle` in `play candle smooth`.
    pub leading: Option<Key>,
    /// A valid text for this effect, which the tests parse.
    pub example: &'static str,
    /// The text with which a menu starts this effect. `MAX` stands for the light's MaxBrightness.
    pub starter: &'static str,
    /// Whether the effect can run on this light.
    pub supports: fn(&LightInfo) -> bool,
    pub parse: fn(&mut Args<'_>, &LightInfo) -> Parsed,
}

pub fn any_light(_: &LightInfo) -> bool {
    true
}

pub fn strips(light: &LightInfo) -> bool {
    light.kind == Kind::Strip
}

#[derive(Clone, Copy, Debug)]
pub struct Key {
    /// The key as `name=default`, or its name alone if it has no fixed default.
    pub entry: &'static str,
    pub kind: KeyKind,
}

#[derive(Clone, Copy, Debug)]
pub enum KeyKind {
    Flag,
    /// A number, with its unit, such as "ms".
    Number(&'static str),
    Choice(&'static [&'static str]),
    Text,
    /// Any number of plain words after the effect's name, as in `pattern 0 500 255 500`.
    Words,
    /// One plain word that names an animation.
    Animation,
}

impl Key {
    pub const REPEAT: Self = Self::number("repeat=-1", "times");
    pub const SYNC: Self = Self::flag("sync=false");
    pub const REVERSE: Self = Self::flag("reverse=false");
    pub const MIRROR: Self = Self::flag("mirror=false");
    pub const OFFSET: Self = Self::number("offset=0", "pixels");
    pub const BACKGROUND: Self = Self::text("background=black");

    pub const fn new(entry: &'static str, kind: KeyKind) -> Self {
        Self { entry, kind }
    }

    pub const fn flag(entry: &'static str) -> Self {
        Self::new(entry, KeyKind::Flag)
    }

    pub const fn number(entry: &'static str, unit: &'static str) -> Self {
        Self::new(entry, KeyKind::Number(unit))
    }

    pub const fn time(entry: &'static str) -> Self {
        Self::number(entry, "ms")
    }

    pub const fn choice(entry: &'static str, choices: &'static [&'static str]) -> Self {
        Self::new(entry, KeyKind::Choice(choices))
    }

    pub const fn text(entry: &'static str) -> Self {
        Self::new(entry, KeyKind::Text)
    }

    pub fn name(&self) -> &'static str {
        self.entry.split_once('=').map_or(self.entry, |(name, _)| name)
    }
}
