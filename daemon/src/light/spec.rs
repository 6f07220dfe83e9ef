//! A light as the configuration describes it.

use std::fmt;

use lumend_dbus::{Kind, LedColor};
use smallvec::SmallVec;

use super::{ConfiguredState, Gamma, Geometry, Keys, Panel, Patch, PixelFormat};
use crate::chip::breath::Breather;
use crate::chip::{Divider, Grid};
use crate::effect::Shape;

/// How near a Scale must be to 1, 1/2, 1/3 or 1/4 to count as that. The last digit is slack for
/// floating point.
const DIVIDER_TOLERANCE: f64 = 0.005_000_001;

#[derive(Clone, Debug, PartialEq)]
pub struct LightSpec {
    pub name: String,
    /// Channels in the order of pixels and then of colors; or the matrices that tiles come from.
    pub outputs: SmallVec<[Output; 1]>,
    pub geometry: Geometry,
    pub format: PixelFormat,
    pub gamma: Gamma,
    /// A gain for each output of a pixel, or none.
    pub balance: Vec<f64>,
    pub max_scale: f64,
    pub breather: Option<&'static Breather>,
    /// For each output, whether it is only on or off. Empty if none is.
    pub switches: Vec<bool>,
    /// Every output has a current divider.
    pub has_dividers: bool,
    /// Where an output has one, it follows the level, and not the Scale.
    pub dims_finely: bool,
    /// The base state at start, if the configuration gives any key of it.
    pub start: Option<Box<ConfiguredState>>,
    pub restore: bool,
    pub sysfs: bool,
}

/// A channel or a matrix of a chip.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Output {
    pub chip: String,
    /// Counted from 0; it displays as in the datasheet, from 1.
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

    /// Its panel, if that is made of a chip's matrices and not of PWM outputs.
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

    /// How many levels it has: one for each channel, or one for all of a chip's matrices.
    pub fn levels(&self) -> usize {
        self.grid_panel().map_or(self.outputs.len(), |_| 1)
    }

    pub fn max_brightness(&self) -> u32 {
        self.gamma.last_step().unwrap_or(self.grid_panel().map_or(255, |_| Grid::FULL.into()))
    }

    /// The share of the full current that a Scale stands for.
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
