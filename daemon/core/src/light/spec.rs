//! A light as the configuration describes it: its shape, its colors and the outputs that drive it.
//!
//! An *output* is a PWM channel, or a whole matrix of on/off LEDs. Some chips also have a current
//! *divider* of 1, 1/2, 1/3 or 1/4 for each output, which gives a dim light finer steps.

use std::fmt;
use std::path::Path;

use lumend_dbus::text::quoted;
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
    /// The LED's folder, if the whole light is one LED in `/sys/class/leds`.
    pub kernel_led: Option<Box<Path>>,
    /// For each output, whether it can only be on or off. Empty if every output can dim.
    pub on_off_outputs: Vec<bool>,
    /// Whether every output has a divider.
    pub has_dividers: bool,
    pub dimming: Dimming,
    /// The state at start, if the configuration gives one.
    pub start: Option<Box<ConfiguredState>>,
    /// Whether the state is saved, and restored at the next start.
    pub restore: bool,
    /// Whether the light is also offered in `/sys/class/leds`.
    pub sysfs: bool,
}

/// How each output's divider is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimming {
    /// From the light's Scale.
    Plain,
    /// From the output's own level.
    Fine,
    /// As `Fine`, but while the light changes fast, all outputs share the divider for its peak.
    Auto,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Output {
    pub device: String,
    /// The output's index among those of its device, from 0.
    pub index: u16,
    /// The 3 in the configuration's `chip:3`, from 1. On a strip, a pixel's outputs share a number.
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

    /// The keys of the state at start that differ from those of the `old` configuration.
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

    /// The indexes of the outputs that can only be on or off.
    pub fn each_on_off_output(&self) -> impl Iterator<Item = usize> {
        (0..self.on_off_outputs.len()).filter(|&output| self.on_off_outputs[output])
    }

    /// Whether some output has steps between off and full. An on/off matrix dims as a whole.
    pub fn can_dim(&self) -> bool {
        self.each_on_off_output().count() < self.outputs.len() || self.on_off_layout().is_some()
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

    /// The number of separate brightness levels: one per PWM channel, or one for an on/off matrix.
    pub fn level_count(&self) -> usize {
        if self.on_off_layout().is_some() { 1 } else { self.outputs.len() }
    }

    /// The number of pixels and decimal points of an on/off matrix. It is 0 for any other light.
    pub fn dot_count(&self) -> usize {
        self.on_off_layout().map_or(0, |layout| layout.cells.len() + layout.dots.len())
    }

    pub fn max_brightness(&self) -> u32 {
        let full = if self.on_off_layout().is_some() { DotMatrix::FULL.into() } else { 255 };
        // A gamma table from a datasheet has one brightness for each of its steps.
        self.gamma.last_step().unwrap_or(full)
    }

    /// Parses a brightness such as `128` or `50%`. A percentage above 0 gives at least 1.
    pub fn parse_brightness(&self, text: &str) -> Result<u32, String> {
        let percent = text.trim().strip_suffix('%');
        let Ok(number @ 0.0..) = percent.unwrap_or(text).trim().parse::<f64>() else {
            return Err(format!(
                "{} is not a brightness; use a number, or 0% to 100%",
                quoted(text)
            ));
        };
        if percent.is_some() && number > 0.0 {
            return Ok((number * f64::from(self.max_brightness()) / 100.0).max(1.0).round() as u32);
        }
        Ok(number.round() as u32)
    }

    /// The fraction of the full current that a Scale stands for. A Scale close to one of the
    /// dividers, such as 0.33, means exactly that divider.
    pub fn effective_scale(&self, scale: f64) -> f64 {
        let dividers = Divider::SMALLEST_FIRST.map(Divider::fraction);
        let mut usable =
            dividers.into_iter().filter(|&it| self.has_dividers && it <= self.max_scale);
        usable.find(|divider| (divider - scale).abs() <= DIVIDER_TOLERANCE).unwrap_or(scale)
    }

    pub fn info(&self) -> LightInfo {
        // A matrix of one column counts as a strip here, so that a bar runs along it.
        let wide_matrix = self.matrix_layout().filter(|layout| layout.width > 1);
        LightInfo {
            kind: self.kind(),
            max_brightness: self.max_brightness(),
            pixels: self.pixels(),
            columns: wide_matrix.map_or(self.pixels(), |layout| layout.width),
            colors: self.outputs_per_pixel(),
            breath_support: self.breath_support,
            has_segments: self.geometry.is_segments(),
            is_kernel_led: self.kernel_led.is_some(),
        }
    }
}
