//! A light as the configuration describes it.

use std::fmt;

use lumend_dbus::{Kind, LedColor};
use smallvec::SmallVec;

use super::{ConfiguredState, Gamma, Geometry, Keys, Panel, Patch, PixelFormat};
use crate::chip::breath::Breather;
use crate::chip::{Divider, Grid};
use crate::effect::Shape;

/// How close a Scale must be to 1, 1/2, 1/3 or 1/4 to be treated as exactly that divider. The last
/// digit allows for floating-point error.
const DIVIDER_TOLERANCE: f64 = 0.005_000_001;

#[derive(Clone, Debug, PartialEq)]
pub struct LightSpec {
    pub name: String,
    /// The light's PWM channels, pixel by pixel and then color by color. For an on/off matrix,
    /// these are the chip matrices that its tiles use.
    pub outputs: SmallVec<[Output; 1]>,
    pub geometry: Geometry,
    pub format: PixelFormat,
    pub gamma: Gamma,
    /// The gain for each color of a pixel. The list is empty if the light has no `balance`.
    pub balance: Vec<f64>,
    pub max_scale: f64,
    pub breather: Option<&'static Breather>,
    /// For each output, whether it can only be on or off. The list is empty if every output can
    /// dim.
    pub switches: Vec<bool>,
    /// Whether every output has a current divider.
    pub has_dividers: bool,
    /// Whether an output's divider follows its level, as under `dimming = "fine"`, and not the
    /// light's Scale.
    pub dims_finely: bool,
    /// The base state at start, if the configuration gives any key of it.
    pub start: Option<Box<ConfiguredState>>,
    pub restore: bool,
    pub sysfs: bool,
}

/// One output of a device, which is a PWM channel or an on/off matrix.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Output {
    pub chip: String,
    /// The index counts from 0. It is displayed as in the datasheet, counted from 1.
    pub index: u16,
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.chip, self.index + 1)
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
    pub fn edited_start_keys(&self, old: &Self) -> Keys {
        let no_keys = Patch::default();
        let [new, old] =
            [self, old].map(|spec| spec.start.as_ref().map_or(&no_keys, |start| start.patch()));
        new.keys_unlike(old)
    }

    pub fn colors(&self) -> &[LedColor] {
        self.format.colors()
    }

    pub fn panel(&self) -> Option<&Panel> {
        self.geometry.matrix()
    }

    /// The light's layout, if it is a matrix of on/off LEDs and not of PWM outputs.
    pub fn grid_panel(&self) -> Option<&Panel> {
        self.panel().filter(|_| self.format == PixelFormat::OnOff)
    }

    pub fn is_switch(&self, output: usize) -> bool {
        self.switches.get(output) == Some(&true)
    }

    pub fn outputs_per_pixel(&self) -> usize {
        self.colors().len().max(1)
    }

    pub fn pixels(&self) -> usize {
        self.panel()
            .map_or(self.outputs.len() / self.outputs_per_pixel(), |panel| panel.cells.len())
    }

    /// The number of levels that the light has. Each PWM channel has one, and an on/off matrix has
    /// one in all.
    pub fn levels(&self) -> usize {
        self.grid_panel().map_or(self.outputs.len(), |_| 1)
    }

    pub fn max_brightness(&self) -> u32 {
        self.gamma.last_step().unwrap_or(self.grid_panel().map_or(255, |_| Grid::FULL.into()))
    }

    /// The fraction of the full current that a Scale stands for. A Scale close to one of the
    /// dividers, such as 0.33, means exactly that divider.
    pub fn effective_scale(&self, scale: f64) -> f64 {
        let is_meant =
            |share: &f64| (share - scale).abs() <= DIVIDER_TOLERANCE && *share <= self.max_scale;
        let shares = Divider::SMALLEST_FIRST.map(Divider::share);
        shares.into_iter().find(is_meant).filter(|_| self.has_dividers).unwrap_or(scale)
    }

    pub fn shape(&self) -> Shape {
        Shape {
            kind: self.kind(),
            max_brightness: self.max_brightness(),
            pixels: self.pixels(),
            colors: self.outputs_per_pixel(),
            breather: self.breather,
            has_segments: self.geometry.is_segments(),
        }
    }
}
