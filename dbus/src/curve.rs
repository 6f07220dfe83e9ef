//! Converts between an *intensity*, the byte that a client gives for one color of an LED, and the
//! *share* of the LED's full light that it stands for. In sRGB, the intensity 188 is a share of 0.5.

use std::array;
use std::sync::LazyLock;

/// How a light turns an intensity from 0 to 255 into a share of light, before any explicit `gamma`
/// in its configuration. This is its `Curve` property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Curve {
    /// An intensity means what it does on a screen. This is the curve of `gamma = "auto"`.
    Srgb,
    /// The share is the intensity divided by 255.
    Linear,
}

static LINEAR: LazyLock<[f64; 256]> = LazyLock::new(|| array::from_fn(|n| n as f64 / 255.0));
/// The sRGB transfer function. 1 has its own case so that it comes out exact.
static SRGB: LazyLock<[f64; 256]> = LazyLock::new(|| {
    LINEAR.map(|encoded| match encoded {
        ..=0.04045 => encoded / 12.92,
        1.0 => 1.0,
        _ => ((encoded + 0.055) / 1.055).powf(2.4),
    })
});

impl Curve {
    /// The value of the `Curve` property.
    pub fn name(self) -> &'static str {
        match self {
            Self::Srgb => "srgb",
            Self::Linear => "linear",
        }
    }

    /// The curve with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        [Self::Srgb, Self::Linear].into_iter().find(|curve| curve.name() == name)
    }

    /// The share of light from 0 to 1 for each intensity.
    pub fn shares(self) -> &'static [f64; 256] {
        match self {
            Self::Srgb => &SRGB,
            Self::Linear => &LINEAR,
        }
    }

    /// The share of light from 0 to 1 that an `intensity` stands for.
    pub fn share(self, intensity: u8) -> f64 {
        self.shares()[usize::from(intensity)]
    }

    /// The intensity that comes nearest to a `share` of light.
    pub fn intensity(self, share: f64) -> u8 {
        let shares = self.shares();
        let above = shares.partition_point(|&other| other < share).clamp(1, 255);
        let is_nearer_below = share - shares[above - 1] < shares[above] - share;
        (above - usize::from(is_nearer_below)) as u8
    }
}

#[test]
fn each_share_leads_back_to_its_intensity() {
    for curve in [Curve::Srgb, Curve::Linear] {
        assert!((0..=255).all(|intensity| curve.intensity(curve.share(intensity)) == intensity));
        assert_eq!([-1.0, 2.0].map(|share| curve.intensity(share)), [0, 255]);
    }
    assert_eq!(Curve::Srgb.intensity(0.5), 188);
}
