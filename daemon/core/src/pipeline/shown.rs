//! Works out the levels that a light's LEDs really have, for its D-Bus property `Shown`.
//!
//! A simulator is asked directly. A real device cannot be read, so its last frame is used.

use std::collections::BTreeMap;

use lumend_hardware::device::DeviceId;
use lumend_hardware::frame::{DotMatrices, round, stays_lit, strongest};
use lumend_hardware::sim::Simulator;

use super::Pipeline;
use crate::engine::Light;
use crate::light::{Cell, LightSpec};
use crate::scheduler::Health;

/// Where the levels of one device come from.
#[derive(Clone, Copy)]
enum Source<'a> {
    Simulator(&'a dyn Simulator),
    /// The last frame, which the worker dimmed by `supply_factor` to fit the power supply.
    Frame {
        supply_factor: f64,
        matrices: DotMatrices,
    },
    /// The device is offline or shut down.
    Dark,
}

impl Source<'_> {
    /// The level of one LED of an on/off matrix.
    fn dot_level(self, matrix: u16, Cell { column, row, .. }: Cell) -> f64 {
        match self {
            Self::Simulator(simulator) => simulator.dot_level(matrix, column, row),
            Self::Frame { supply_factor, matrices } => {
                let column_bits = matrices.0[usize::from(matrix)].data()[usize::from(column)];
                f64::from(column_bits >> row & 1) * matrices.level() * supply_factor
            }
            Self::Dark => 0.0,
        }
    }
}

impl Pipeline {
    /// The levels from 0 to 255 that a light puts out. There is one for each output, or on a matrix
    /// one for each color of each pixel and then one for each decimal point.
    pub fn shown(&self, light: &Light) -> Vec<u8> {
        let mut bytes = Vec::new();
        for pixel in self.shown_levels(light).chunks(light.spec.outputs_per_pixel()) {
            // `stays_lit` keeps the main colors of a very dim pixel from rounding down to 0.
            let peak = strongest(pixel);
            bytes
                .extend(pixel.iter().map(|&level| round(level, 255, stays_lit(level, peak)) as u8));
        }
        bytes
    }

    /// As [`Self::shown`], from 0 to 1 and not rounded.
    pub fn shown_levels(&self, light: &Light) -> Vec<f64> {
        let outputs = &light.spec.outputs;
        // There is a source for each output, but each device is looked up only once.
        let mut by_device = BTreeMap::new();
        let source_of = |(id, _)| *by_device.entry(id).or_insert_with(|| self.source(id));
        let sources: Vec<_> = light.places().map(source_of).collect();
        if let Some(layout) = light.spec.on_off_layout() {
            let level = |cell: Cell| {
                let output = usize::from(cell.output);
                sources[output].dot_level(outputs[output].index, cell)
            };
            return layout.cells_and_dots().map(|cell| cell.map_or(0.0, level)).collect();
        }
        let mut levels = self.engine.expected_levels(light, self.clock.millis());
        for (output, level) in levels.iter_mut().enumerate() {
            *level = match sources[output] {
                Source::Simulator(simulator) => simulator.output_level(outputs[output].index),
                Source::Frame { supply_factor, .. } => *level * supply_factor,
                Source::Dark => 0.0,
            };
        }
        in_pixel_order(&light.spec, levels)
    }

    /// The levels that a light will have when its effect is next at its brightest, in the order of
    /// [`Self::shown_levels`]. Returns `None` if it has no effect, or if that stays dark.
    pub fn next_peak(&self, light: &Light) -> Option<Vec<f64>> {
        let levels = self.engine.next_peak(light, self.clock.millis())?;
        Some(match light.spec.on_off_layout() {
            Some(_) => levels,
            None => in_pixel_order(&light.spec, levels),
        })
    }

    fn source(&self, id: DeviceId) -> Source<'_> {
        if let Some(simulator) = self.scheduler.simulator(id) {
            return Source::Simulator(simulator);
        }
        let status = self.scheduler.status(id);
        let supply_factor = status.supply_factor.value;
        match self.engine.device(id).map(|device| device.frame()) {
            Some(frame) if status.health == Health::Online && frame.is_running() => {
                Source::Frame { supply_factor, matrices: frame.dot_matrices }
            }
            _ => Source::Dark,
        }
    }
}

/// Sorts the `levels` of a matrix's outputs from the order of their wiring into rows.
fn in_pixel_order(light: &LightSpec, levels: Vec<f64>) -> Vec<f64> {
    let Some(layout) = light.matrix_layout() else { return levels };
    let colors = light.outputs_per_pixel();
    let mut pixels = Vec::new();
    for cell in layout.cells_and_dots() {
        // A pixel where no tile lies has no cell, and is dark.
        match cell {
            Some(cell) => pixels.extend(&levels[usize::from(cell.output) * colors..][..colors]),
            None => pixels.resize(pixels.len() + colors, 0.0),
        }
    }
    pixels
}
