//! The kinds of light, and the colors of *dies*. A die is one emitter, so an RGB LED has three.

use crate::Curve;

/// The kind of a light, as in its `Kind` property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A light with one output.
    Single,
    /// A light with one pixel, which has an output for each color.
    Multicolor,
    /// A row or ring of pixels.
    Strip,
    /// A grid of pixels, or a row of seven-segment digits.
    Matrix,
}

impl Kind {
    /// The value of the `Kind` property.
    pub fn name(self) -> &'static str {
        match self {
            Self::Single => "single",
            Self::Multicolor => "multicolor",
            Self::Strip => "strip",
            Self::Matrix => "matrix",
        }
    }

    /// The kind with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Single, Self::Multicolor, Self::Strip, Self::Matrix]
            .into_iter()
            .find(|kind| kind.name() == name)
    }
}

/// The color of one LED die: an entry of the `Colors` property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LedColor {
    /// The kernel's name for the color.
    pub name: &'static str,
    /// The die's red, green and blue at full intensity.
    pub rgb: [u8; 3],
}

impl LedColor {
    /// The colors that the kernel has names for. [`Self::every`] has the others too.
    pub const ALL: [Self; 13] = [
        Self::new("red", [255, 0, 0]),
        Self::new("green", [0, 255, 0]),
        Self::new("blue", [0, 0, 255]),
        Self::new("white", [255, 255, 255]),
        Self::new("amber", [255, 191, 0]),
        Self::new("yellow", [255, 255, 0]),
        Self::new("orange", [255, 128, 0]),
        Self::new("lime", [191, 255, 0]),
        Self::new("cyan", [0, 255, 255]),
        Self::new("violet", [127, 0, 255]),
        Self::new("purple", [191, 0, 255]),
        Self::new("pink", [255, 0, 127]),
        Self::new("ir", [0, 0, 0]),
    ];

    /// A white die with a color temperature of 2700 K.
    pub const WARM_WHITE: Self = Self::new("warm-white", [255, 177, 89]);
    /// A white die with a color temperature of 6500 K.
    pub const COLD_WHITE: Self = Self::new("cold-white", [255, 255, 255]);

    /// Every color that a light may have.
    pub fn every() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().chain([Self::WARM_WHITE, Self::COLD_WHITE])
    }

    const fn new(name: &'static str, rgb: [u8; 3]) -> Self {
        Self { name, rgb }
    }

    /// The color with this name, in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::every().find(|color| color.name.eq_ignore_ascii_case(name))
    }

    /// Returns the color of this die alone at `intensity`, on a light with the default gamma.
    pub fn at(self, intensity: u8) -> [u8; 3] {
        Self::mix(&[self], &[intensity])
    }

    /// [`Curve::mix`] for a light with the default gamma: the color that these dies show together.
    pub fn mix(colors: &[Self], intensities: &[u8]) -> [u8; 3] {
        Curve::Srgb.mix(colors, intensities)
    }

    /// [`Curve::split`] for a light with the default gamma: the intensity of each of `colors` that
    /// mixes to `rgb`. Only the first `colors.len()` values are meaningful.
    pub fn split(colors: &[Self], rgb: [u8; 3]) -> [u8; Self::ALL.len()] {
        Curve::Srgb.split(colors, rgb)
    }
}
