//! What the layers of a light are drawn onto, from the bottom up.

use super::picture::Picture;
use crate::light::LightSpec;

/// A canvas can be kept from one light to the next, so that drawing allocates nothing.
#[derive(Default)]
pub struct Canvas {
    /// The level of each output from 0 to 1. An on/off matrix has a single level.
    pub levels: Vec<f64>,
    /// Which pixels and decimal points of an on/off matrix are lit. The list is empty for any other
    /// light.
    pub dots: Vec<bool>,
    /// The picture of the layer that is being drawn.
    pub(super) picture: Picture,
    /// The levels of a transparent layer by itself.
    pub(super) own_levels: Vec<f64>,
    /// How far each output of that layer hides what lies beneath.
    pub(super) covers: Vec<f64>,
}

impl Canvas {
    pub fn dark(spec: &LightSpec) -> Self {
        let mut canvas = Self::default();
        canvas.clear(spec);
        canvas
    }

    /// Makes the canvas dark, and of this light's size.
    pub fn clear(&mut self, spec: &LightSpec) {
        self.levels.clear();
        self.levels.resize(spec.level_count(), 0.0);
        self.dots.clear();
        self.dots.resize(spec.dot_count(), false);
    }
}
