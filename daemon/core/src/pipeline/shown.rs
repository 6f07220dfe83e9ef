//! Works out what a light really shows, for its Shown property.

use std::collections::BTreeMap;

use lumend_hardware::device::DeviceId;
use lumend_hardware::frame::{DotMatrices, round, stays_lit, strongest};
use lumend_hardware::sim::Simulator;
use smallvec::SmallVec;

use super::Pipeline;
use crate::engine::Light;
use crate::light::{Cell, Output};
use crate::scheduler::Health;

/// Where the levels of one device can be learned.
#[derive(Clone, Copy)]
enum LevelSource<'a> {
    Simulator(&'a dyn Simulator),
    /// A real device is not read back, so its last frame stands in. This holds the factor by which
    /// its worker dimmed that frame, and the frame's on/off matrices.
    Frame(f64, DotMatrices),
    /// The device is offline or shut down, and so counts as dark.
    None,
}

impl Pipeline {
    /// The levels from 0 to 255 that a light puts out. There is one for each output, or on a matrix
    /// one for each color of each pixel and then one for each decimal point.
    pub fn shown(&self, light: &Light) -> Vec<u8> {
        let levels = self.shown_levels(light);
        let pixels = levels.chunks(light.spec.outputs_per_pixel());
        let rounded = |pixel: &[f64]| {
            let strongest = strongest(pixel);
            let byte = move |&level: &f64| round(level, 255, stays_lit(level, strongest)) as u8;
            pixel.iter().map(byte).collect::<SmallVec<[u8; 8]>>()
        };
        pixels.flat_map(rounded).collect()
    }

    /// As [`Self::shown`], from 0 to 1 and not rounded.
    pub fn shown_levels(&self, light: &Light) -> Vec<f64> {
        let mut by_device = BTreeMap::new();
        let source_of = |(id, _)| *by_device.entry(id).or_insert_with(|| self.level_source(id));
        let sources: Vec<_> = light.places().map(source_of).collect();
        match light.spec.on_off_layout() {
            Some(layout) => {
                let level =
                    |cell: Cell| self.cell_level(light, cell, sources[usize::from(cell.output)]);
                layout.cells_and_dots().map(|cell| cell.map_or(0.0, level)).collect()
            }
            None => {
                let level = |((output, source), expected): ((&Output, LevelSource<'_>), f64)| {
                    match source {
                        LevelSource::Simulator(simulator) => simulator.output_level(output.index),
                        LevelSource::Frame(supply_factor, _) => expected * supply_factor,
                        LevelSource::None => 0.0,
                    }
                };
                let expected = self.engine.expected_levels(light, self.clock.millis());
                let levels: Vec<_> =
                    light.spec.outputs.iter().zip(sources).zip(expected).map(level).collect();
                let colors = light.spec.outputs_per_pixel();
                let of_cell = |cell: Option<Cell>| {
                    let levels = &levels;
                    (0..colors).map(move |color| {
                        cell.map_or(0.0, |cell| levels[usize::from(cell.output) * colors + color])
                    })
                };
                light.spec.matrix_layout().map_or_else(
                    || levels.clone(),
                    |layout| layout.cells_and_dots().flat_map(of_cell).collect(),
                )
            }
        }
    }

    fn level_source(&self, id: DeviceId) -> LevelSource<'_> {
        if let Some(simulator) = self.scheduler.simulator(id) {
            return LevelSource::Simulator(simulator);
        }
        let status = self.scheduler.status(id);
        match self.engine.device(id).map(|device| device.frame()) {
            Some(frame) if status.health == Health::Online && frame.is_running() => {
                LevelSource::Frame(status.supply_factor.value, frame.dot_matrices)
            }
            _ => LevelSource::None,
        }
    }

    fn cell_level(
        &self,
        light: &Light,
        Cell { output, column, row }: Cell,
        source: LevelSource<'_>,
    ) -> f64 {
        let matrix = light.spec.outputs[usize::from(output)].index;
        match source {
            LevelSource::Simulator(simulator) => simulator.dot_level(matrix, column, row),
            LevelSource::Frame(supply_factor, dot_matrices) => {
                let bit =
                    dot_matrices.0[usize::from(matrix)].data()[usize::from(column)] >> row & 1;
                f64::from(bit) * dot_matrices.level() * supply_factor
            }
            LevelSource::None => 0.0,
        }
    }
}
