//! Writes a light's levels into its devices' frames, and works out when it must be done again.
//!
//! A *ramp* is a continuous change of the levels, as in a fade. A *step* is a change of a rounded
//! register value. A slow ramp has far fewer steps than frames, so we search for the time of its
//! next step, and sleep until then.

use lumend_hardware::clock::Millis;
use lumend_hardware::frame::{DotMatrices, DotMatrix};

use super::outputs::{Rounder, Speed};
use crate::effect::EffectContext;
use crate::engine::Light;
use crate::engine::devices::Devices;
use crate::engine::stacks::NextChange;
use crate::light::{Canvas, Cell, MatrixLayout};

/// The first stride of the search for a ramp's next step. If the step is within it, the light is
/// simply painted at the frame rate.
const FIRST_STRIDE: Millis = 8;
/// A light whose last two steps both fall within this time is ramping fast. It is painted at the
/// frame rate, with no search.
const FAST_RAMP_WINDOW: Millis = 60;
/// A light counts as slow while its levels hold still, or ramp, for at least this long. A slow
/// light may be rounded more finely, at the cost of more writes.
const SLOW: Millis = 5000;

/// How fast a light has been changing.
#[derive(Clone, Copy, Default)]
pub struct Pace {
    /// The times of the last two steps.
    earlier_step: Millis,
    latest_step: Millis,
    /// The end of the last hold or ramp that was found to be slow. It stays slow to that end.
    slow_until: Millis,
}

impl Pace {
    fn speed(&mut self, next: &NextChange, now: Millis) -> Speed {
        let until = match *next {
            NextChange::Steady { until: None } => return Speed::Slow,
            NextChange::Unpredictable => return Speed::Fast,
            NextChange::Steady { until: Some(until) } | NextChange::Ramping { until } => until,
        };
        if until >= now + SLOW {
            self.slow_until = until;
        }
        if until == self.slow_until { Speed::Slow } else { Speed::Fast }
    }
}

/// Paints one light after another. It reuses its buffers, so that painting allocates nothing.
#[derive(Default)]
pub struct Painter {
    canvas: Canvas,
    rounder: Rounder,
}

impl Painter {
    /// Paints the light as it is at `now`. Returns the time at which it must be painted again,
    /// where `now + 1` asks for the next frame.
    pub fn paint(
        &mut self,
        light: &mut Light,
        pace: &mut Pace,
        devices: &mut Devices,
        now: Millis,
        context: &EffectContext,
    ) -> Option<Millis> {
        let next = light.advance(now, context, &mut self.canvas);
        let speed = pace.speed(&next, now);
        let has_stepped = match light.spec.on_off_layout() {
            Some(layout) => paint_dot_matrices(light, layout, &self.canvas, devices),
            None => self.paint_outputs(light, speed, devices),
        };
        if light.spec.kernel_led.is_some() {
            paint_kernel_controls(light, devices);
        }
        if has_stepped {
            (pace.earlier_step, pace.latest_step) = (pace.latest_step, now);
        }
        let can_be_seen = light.dimmer.peak() > 0.0
            && !light.is_blank()
            && light.devices().any(|device| devices.table[device].painted.is_running());
        match next {
            _ if !can_be_seen => None,
            NextChange::Steady { until } => until,
            NextChange::Unpredictable => Some(now + 1),
            // For a fast ramp, the search would cost more than the frame that it might save.
            NextChange::Ramping { .. } if now < pace.earlier_step + FAST_RAMP_WINDOW => {
                Some(now + 1)
            }
            NextChange::Ramping { until } => Some(first_moment(now, until, |moment| {
                light.preview(moment, context, &mut self.canvas);
                !self.is_painted(light, speed, devices)
            })),
        }
    }

    /// Paints a light whose outputs each have a level. Returns whether any has changed.
    fn paint_outputs(&mut self, light: &Light, speed: Speed, devices: &mut Devices) -> bool {
        let mut has_stepped = false;
        for (stretch, values) in self.rounder.round(light, &self.canvas.levels, devices, speed) {
            let frame = &mut devices.table[stretch.device].painted;
            if !values.are_in(frame, &stretch.indexes) {
                values.put_into(frame, &stretch.indexes);
                has_stepped = true;
            }
        }
        has_stepped
    }

    /// Whether the frames already hold the register values for the levels on the canvas.
    fn is_painted(&mut self, light: &Light, speed: Speed, devices: &Devices) -> bool {
        if light.spec.on_off_layout().is_some() {
            return has_dot_level(light, &self.canvas, devices);
        }
        let mut rounded = self.rounder.round(light, &self.canvas.levels, devices, speed);
        rounded.all(|(stretch, values)| {
            values.are_in(&devices.table[stretch.device].painted, &stretch.indexes)
        })
    }
}

/// Finds the first moment after `now` for which `differs` holds, or else returns `until`. It
/// doubles its stride until it has passed that moment, and then bisects. So it assumes that the
/// levels move in one direction.
fn first_moment(now: Millis, until: Millis, mut differs: impl FnMut(Millis) -> bool) -> Millis {
    // The first stride is at most a sixteenth of the ramp. Two opposed fades can take a level away
    // and back again, which a long stride would miss.
    let mut same = now;
    let mut stride = (until.saturating_sub(now) / 16).clamp(1, FIRST_STRIDE);
    let mut different = loop {
        if same + 1 >= until {
            return until;
        }
        let moment = (same + stride).min(until - 1);
        if differs(moment) {
            break moment;
        }
        (same, stride) = (moment, 2 * stride);
    };
    // A step within the first stride is too near to be worth finding exactly.
    if same == now {
        return now + 1;
    }
    while different - same > 1 {
        let middle = same.midpoint(different);
        if differs(middle) { different = middle } else { same = middle }
    }
    different
}

/// Tells a kernel LED which of the kernel's triggers is to run it. A dark LED gets none.
fn paint_kernel_controls(light: &mut Light, devices: &mut Devices) {
    // All outputs of such a light are on one device, so the first output stands for them.
    let device = &mut devices.table[light.device_of(0)];
    let trigger =
        light.top_state().effect.kernel_trigger().filter(|_| device.painted.has_picture());
    device.painted.kernel_controls.trigger = trigger.cloned();
    device.painted.kernel_controls.brightness = light.top().brightness(&light.spec);
    light.offload.runs_trigger = device.runs_trigger();
}

/// An on/off matrix with no dot lit, at the one level that such a light has.
fn blank_dot_matrix(light: &Light, canvas: &Canvas) -> DotMatrix {
    DotMatrix::blank(canvas.levels[0], light.spec.max_scale)
}

/// Whether the light's on/off matrices already have the level that is on the canvas. Each output of
/// such a light is a whole matrix, so `places` gives a device and the index of a matrix in it.
fn has_dot_level(light: &Light, canvas: &Canvas, devices: &Devices) -> bool {
    let blank = blank_dot_matrix(light, canvas);
    light.places().all(|(device, matrix)| {
        let DotMatrices(matrices) = &devices.table[device].painted.dot_matrices;
        matrices[usize::from(matrix)].has_level_of(&blank)
    })
}

/// Paints a light that is made of on/off matrices. Returns whether their level has changed.
fn paint_dot_matrices(
    light: &Light,
    layout: &MatrixLayout,
    canvas: &Canvas,
    devices: &mut Devices,
) -> bool {
    let has_stepped = !has_dot_level(light, canvas, devices);
    for (device, matrix) in light.places() {
        let DotMatrices(matrices) = &mut devices.table[device].painted.dot_matrices;
        matrices[usize::from(matrix)] = blank_dot_matrix(light, canvas);
    }
    for (cell, &is_lit) in layout.cells_and_dots().zip(&canvas.dots) {
        if let Some(Cell { output, column, row }) = cell.filter(|_| is_lit) {
            let output = usize::from(output);
            let frame = &mut devices.table[light.device_of(output)].painted;
            let DotMatrices(matrices) = &mut frame.dot_matrices;
            let matrix = &mut matrices[usize::from(light.spec.outputs[output].index)];
            matrix.columns[usize::from(column)] |= 1 << row;
        }
    }
    has_stepped
}
