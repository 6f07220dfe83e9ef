//! A light as the configuration describes it.

use std::fmt;
use std::path::Path;

use lumend_dbus::{Curve, Kind, LedColor};
use lumend_hardware::device::DeviceSpec;
use lumend_hardware::frame::breath::BreathSupport;
use lumend_hardware::frame::{Divider, DotMatrix};
use smallvec::SmallVec;

use super::{ConfiguredState, Gamma, Geometry, MatrixLayout, Patch, PixelFormat, StateKeys};
use crate::effect::LightInfo;

/// How close a Scale must be to 1, 1/2, 1/3 or 1/4 to be treated as exactly that divider. The last
/// digit allows for floating-point error.
const DIVIDER_TOLERANCE: f64 = 0.005_000_001;

#[derive(Clone, Debug, PartialEq)]
pub struct LightSpec {
    pub name: String,
    pub description: String,
    /// The light's PWM channels, pixel by pixel and then color by color. For an on/off matrix,
    /// these are the chip matrices that its tiles use.
    pub outputs: Vec<Output>,
    pub geometry: Geometry,
    pub format: PixelFormat,
    pub gamma: Gamma,
    /// The gain for each color of a pixel. The list is empty if the light has no `balance`.
    pub balance: Vec<f64>,
    pub max_scale: f64,
    pub breath_support: Option<&'static BreathSupport>,
    /// The LED's folder, if the whole light is one LED of the kernel's.
    pub kernel_led: Option<Box<Path>>,
    /// For each output, whether it can only be on or off. The list is empty if every output can
    /// dim.
    pub on_off_outputs: Vec<bool>,
    /// Whether every output has a current divider.
    pub has_dividers: bool,
    pub dimming: Dimming,
    /// The base state at start, if the configuration gives any key of it.
    pub start: Option<Box<ConfiguredState>>,
    pub restore: bool,
    pub sysfs: bool,
}

/// What decides an output's current divider.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimming {
    /// The light's Scale does.
    Plain,
    /// The output's level does.
    Fine,
    /// The output's level does, but the light's peak while it changes fast.
    Auto,
}

/// One output of a device, which is a PWM channel or an on/off matrix.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Output {
    pub device: String,
    /// The place in the device's frame, counted from 0.
    pub index: u16,
    /// What the configuration calls it, counted from 1. The outputs of one pixel share a number.
    pub number: u16,
}

impl Output {
    pub fn new(device: &DeviceSpec, index: u16) -> Self {
        let per_number = device.pixel_colors().len().max(1) as u16;
        Self { device: device.name().into(), index, number: index / per_number + 1 }
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.device, self.number)
    }
}

impl LightSpec {
    pub fn kind(&self) -> Kind {
        match (&self.geometry, &self.format) {
            (Geometry::Grid(_) | Geometry::Segments(_), _) => Kind::Matrix,
            (Geometry::Line | Geometry::Ring, _) => Kind::Strip,
            (Geometry::One, PixelFormat::Colors(_)) => Kind::Multicolor,
            (Geometry::One, PixelFormat::Gray | PixelFormat::OnOff) => Kind::Single,
        }
    }

    /// The keys of the state at start that an edit from `old` to this light has changed.
    pub fn edited_start_keys(&self, old: &Self) -> StateKeys {
        self.start_patch().keys_unlike(&old.start_patch())
    }

    /// The state keys that the configuration gives the light.
    pub fn start_patch(&self) -> Patch {
        self.start.as_ref().map(|start| start.patch().clone()).unwrap_or_default()
    }

    pub fn colors(&self) -> &[LedColor] {
        self.format.colors()
    }

    pub fn curve(&self) -> Curve {
        self.gamma.curve()
    }

    /// The intensity of each output of a pixel that is to look like `rgb`. A pixel with no colors
    /// takes the brightest of the three.
    pub fn intensities_for(&self, rgb: [u8; 3]) -> SmallVec<[u8; 8]> {
        self.curve().split(self.colors(), rgb)[..self.outputs_per_pixel()].into()
    }

    /// The color of a pixel whose outputs have these `intensities`.
    pub fn color_of(&self, intensities: &[u8]) -> [u8; 3] {
        self.curve().mix(self.colors(), intensities)
    }

    pub fn matrix_layout(&self) -> Option<&MatrixLayout> {
        self.geometry.matrix()
    }

    /// The light's layout, if it is a matrix of on/off LEDs and not of PWM outputs.
    pub fn on_off_layout(&self) -> Option<&MatrixLayout> {
        self.matrix_layout().filter(|_| self.format == PixelFormat::OnOff)
    }

    pub fn each_on_off_output(&self) -> impl Iterator<Item = usize> {
        (0..self.on_off_outputs.len()).filter(|&output| self.on_off_outputs[output])
    }

    pub fn outputs_per_pixel(&self) -> usize {
        self.colors().len().max(1)
    }

    pub fn pixels(&self) -> usize {
        match &self.geometry {
            Geometry::One => 1,
            Geometry::Line | Geometry::Ring => self.outputs.len() / self.outputs_per_pixel(),
            Geometry::Grid(layout) | Geometry::Segments(layout) => layout.cells.len(),
        }
    }

    /// The number of levels that the light has. Each PWM channel has one, and an on/off matrix has
    /// one in all.
    pub fn level_count(&self) -> usize {
        self.on_off_layout().map_or(self.outputs.len(), |_| 1)
    }

    /// The number of pixels and decimal points of an on/off matrix. It is 0 for any other light.
    pub fn dot_count(&self) -> usize {
        self.on_off_layout().map_or(0, |layout| layout.cells.len() + layout.dots.len())
    }

    pub fn max_brightness(&self) -> u32 {
        self.gamma
            .last_step()
            .unwrap_or(self.on_off_layout().map_or(255, |_| DotMatrix::FULL.into()))
    }

    /// Reads a number of steps, or a percentage of the light's range. A share above 0 is at least
    /// one step.
    pub fn parse_brightness(&self, text: &str) -> Result<u32, String> {
        let number = |text: &str| text.trim().parse().ok().filter(|&number: &f64| number >= 0.0);
        let steps = match text.trim().strip_suffix('%') {
            Some(percent) => number(percent).map(|percent| {
                (percent * f64::from(self.max_brightness()) / 100.0).max((percent > 0.0).into())
            }),
            None => number(text),
        };
        steps.map(|steps| steps.round() as u32).ok_or_else(|| {
            format!(
                "{} is not a brightness; use a number, or 0% to 100%",
                lumend_dbus::text::quoted(text)
            )
        })
    }

    /// The fraction of the full current that a Scale stands for. A Scale close to one of the
    /// dividers, such as 0.33, means exactly that divider.
    pub fn effective_scale(&self, scale: f64) -> f64 {
        let is_meant =
            |share: &f64| (share - scale).abs() <= DIVIDER_TOLERANCE && *share <= self.max_scale;
        let shares = Divider::SMALLEST_FIRST.map(Divider::fraction);
        shares.into_iter().find(is_meant).filter(|_| self.has_dividers).unwrap_or(scale)
    }

    pub fn info(&self) -> LightInfo {
        LightInfo {
            kind: self.kind(),
            max_brightness: self.max_brightness(),
            pixels: self.pixels(),
            columns: self
                .matrix_layout()
                .map(|layout| layout.width)
                .filter(|&width| width > 1)
                .unwrap_or(self.pixels()),
            colors: self.outputs_per_pixel(),
            breath_support: self.breath_support,
            has_segments: self.geometry.is_segments(),
            is_kernel_led: self.kernel_led.is_some(),
        }
    }
}
