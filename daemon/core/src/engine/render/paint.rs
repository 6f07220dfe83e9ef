//! Writes a light's levels into its devices' frames, and works out when a register value will next
//! change.

use lumend_hardware::clock::Millis;
use lumend_hardware::frame::DotMatrix;

use super::outputs::{Outputs, Speed};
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
/// A light that holds still or ramps for this long at a stretch changes slowly.
const SLOW: Millis = 5000;

/// How fast a light has been changing.
#[derive(Clone, Copy, Default)]
pub struct Pace {
    /// The last two times at which a register value changed.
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

/// What it holds is kept from one light to the next, so that painting allocates nothing.
#[derive(Default)]
pub struct Painter {
    canvas: Canvas,
    outputs: Outputs,
}

impl Painter {
    /// Paints the light as it is at `now` into the frames. Returns the time at which it must be
    /// painted again.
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
        let can_be_seen = light.peak_limit() > 0.0
            && !light.is_blank()
            && light.devices().any(|device| devices[device].painted().is_running());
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
        self.outputs.find_which_stay_lit(&light.spec, &self.canvas.levels);
        for stretch in &light.wiring {
            self.outputs.round(
                light,
                &self.canvas.levels,
                stretch,
                &devices[stretch.device],
                speed,
            );
            let frame = devices.frame_to_paint(stretch.device);
            if !self.outputs.are_in(frame, &stretch.indexes) {
                self.outputs.put_into(frame, &stretch.indexes);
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
        self.outputs.find_which_stay_lit(&light.spec, &self.canvas.levels);
        light.wiring.iter().all(|stretch| {
            let device = &devices[stretch.device];
            self.outputs.round(light, &self.canvas.levels, stretch, device, speed);
            self.outputs.are_in(device.painted(), &stretch.indexes)
        })
    }
}

/// Finds the first moment after `now` for which `differs` holds, or else returns `until`. The
/// search assumes that the levels move in one direction until then.
fn first_moment(now: Millis, until: Millis, mut differs: impl FnMut(Millis) -> bool) -> Millis {
    // The first stride is short, since two fades that cross make a bump that a long stride would
    // miss.
    let mut same = now;
    let mut stride = (until.saturating_sub(now) / 16).clamp(1, FIRST_STRIDE);
    let mut different = loop {
        if same + 1 >= until {
            return until;
        }
        let moment = (same + stride).min(until - 1);
        match differs(moment) {
            true if same == now => return now + 1,
            true => break moment,
            false => (same, stride) = (moment, 2 * stride),
        }
    };
    while different - same > 1 {
        let middle = same.midpoint(different);
        if differs(middle) { different = middle } else { same = middle }
    }
    different
}

/// Gives a light that is one kernel LED its trigger, unless the light is dark.
fn paint_kernel_controls(light: &mut Light, devices: &mut Devices) {
    let device = light.device_of(0);
    let frame = devices.frame_to_paint(device);
    let is_lit = frame.has_picture();
    let state = light.top().state();
    let controls = &mut frame.kernel_controls;
    controls.trigger = state.effect.kernel_trigger().filter(|_| is_lit).cloned();
    controls.brightness = f64::from(state.brightness) / f64::from(light.spec.max_brightness());
    light.offload.runs_trigger = devices[device].runs_trigger();
}

fn blank_dot_matrix(light: &Light, canvas: &Canvas) -> DotMatrix {
    DotMatrix::blank(canvas.levels[0], light.spec.max_scale)
}

/// Whether the light's on/off matrices already have the level that is on the canvas.
fn has_dot_level(light: &Light, canvas: &Canvas, devices: &Devices) -> bool {
    let blank = blank_dot_matrix(light, canvas);
    light.places().all(|(device, matrix)| {
        devices[device].painted().dot_matrices.0[usize::from(matrix)].has_level_of(&blank)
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
        let matrices = &mut devices.frame_to_paint(device).dot_matrices.0;
        matrices[usize::from(matrix)] = blank_dot_matrix(light, canvas);
    }
    for (cell, &is_lit) in layout.cells_and_dots().zip(&canvas.dots) {
        if let Some(Cell { output, column, row }) = cell.filter(|_| is_lit) {
            let output = usize::from(output);
            let matrices = &mut devices.frame_to_paint(light.device_of(output)).dot_matrices.0;
            let matrix = &mut matrices[usize::from(light.spec.outputs[output].index)];
            matrix.columns[usize::from(column)] |= 1 << row;
        }
    }
    has_stepped
}
