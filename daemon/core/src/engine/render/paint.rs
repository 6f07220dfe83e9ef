//! Writes a light's levels into its devices' frames, and works out when a register value will next
//! change.

use lumend_hardware::clock::Millis;
use lumend_hardware::device::{DeviceId, FineDimming};
use lumend_hardware::frame::{Channel, Divider, DotMatrix, KernelControls, quantize};

use crate::effect::EffectContext;
use crate::engine::Light;
use crate::engine::devices::Devices;
use crate::engine::stacks::NextChange;
use crate::light::Canvas;

/// The first stride of the search for a ramp's next step. If the step is within it, the light is
/// simply painted at the frame rate.
const FIRST_STRIDE: Millis = 8;
/// A light whose last two steps both fall within this time is ramping fast. It is painted at the
/// frame rate, with no search.
const FAST_RAMP_WINDOW: Millis = 60;

/// The last two times at which a register value of a light changed.
#[derive(Clone, Copy, Default)]
pub struct StepTimes {
    earlier: Millis,
    latest: Millis,
}

/// Holds the levels and the dots of the light that is being painted. They are kept from one light
/// to the next, so that painting allocates nothing.
#[derive(Default)]
pub struct Painter {
    levels: Vec<f64>,
    dots: Vec<bool>,
}

impl Painter {
    /// Paints the light as it is at `now` into the frames. Returns the time at which it must be
    /// painted again.
    pub fn paint(
        &mut self,
        light: &mut Light,
        steps: &mut StepTimes,
        devices: &mut Devices,
        now: Millis,
        context: &EffectContext,
    ) -> Option<Millis> {
        let Self { levels, dots } = self;
        levels.resize(light.spec.level_count(), 0.0);
        dots.resize(light.spec.dot_count(), false);
        let next = light.advance(now, context, &mut Canvas { levels, dots });
        let has_stepped = match light.spec.on_off_layout() {
            Some(_) => paint_dot_matrices(light, levels, dots, devices),
            None => paint_channels(light, levels, devices),
        };
        if light.spec.kernel_led.is_some() {
            paint_kernel_controls(light, devices);
        }
        if has_stepped {
            *steps = StepTimes { earlier: steps.latest, latest: now };
        }
        let can_be_seen = light.peak_limit() > 0.0
            && !light.is_blank()
            && light.devices.iter().any(|&device| devices[device].painted().is_running());
        match next {
            _ if !can_be_seen => None,
            NextChange::Steady { until } => until,
            NextChange::Unpredictable => Some(now + 1),
            // For a fast ramp, the search would cost more than the frame that it might save.
            NextChange::Ramping { .. } if now < steps.earlier + FAST_RAMP_WINDOW => Some(now + 1),
            NextChange::Ramping { until } => Some(first_moment(now, until, |moment| {
                light.preview(moment, context, levels);
                !is_painted(light, levels, devices)
            })),
        }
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

/// Whether the frames already hold the register values for these `levels` of the light.
fn is_painted(light: &Light, levels: &[f64], devices: &Devices) -> bool {
    (0..light.devices.len()).all(|output| {
        let (device, index) = place(light, output);
        let frame = devices[device].painted();
        match light.spec.on_off_layout() {
            Some(_) => frame.dot_matrices.0[index].has_level_of(&blank_dot_matrix(light, levels)),
            None => frame.channels[index] == channel_at(light, output, levels[output], devices),
        }
    })
}

/// The device that has this output of the light, and the output's index on that device.
fn place(light: &Light, output: usize) -> (DeviceId, usize) {
    (light.devices[output], light.spec.outputs[output].index.into())
}

/// The register values that give this output of the light a `level`.
pub(super) fn channel_at(light: &Light, output: usize, level: f64, devices: &Devices) -> Channel {
    let ceiling = light.spec.max_scale;
    let (device, index) = place(light, output);
    let spec = &devices[device].spec;
    let steps = spec.steps(index);
    match (spec.fine_dimming(), light.spec.dims_finely) {
        _ if steps < 255 => Channel::coarse(level, steps),
        (Some(FineDimming::PixelLevels { .. }), true) => Channel::fine_in_pixel(level, ceiling),
        (Some(FineDimming::Dividers), false) => {
            Channel::plain(level, ceiling, Divider::smallest_reaching(light.peak_limit()))
        }
        (Some(FineDimming::Dividers), true) if level > 0.0 => Channel::fine(level, ceiling),
        // A dark output keeps its divider, so that a blink needs a write to the PWM bank only.
        (Some(FineDimming::Dividers), true) => {
            Channel { pwm: 0, ..devices[device].painted().channels[index] }
        }
        _ => Channel::plain(level, ceiling, Divider::Full),
    }
}

fn blank_dot_matrix(light: &Light, levels: &[f64]) -> DotMatrix {
    DotMatrix::blank(levels[0], light.spec.max_scale)
}

/// Paints a light that has PWM outputs. Returns whether any channel has changed.
fn paint_channels(light: &Light, levels: &[f64], devices: &mut Devices) -> bool {
    let mut has_stepped = false;
    for (output, &level) in levels.iter().enumerate() {
        let (device, index) = place(light, output);
        let new = channel_at(light, output, level, devices);
        let channel = &mut devices.frame_to_paint(device).channels[index];
        has_stepped |= *channel != new;
        *channel = new;
    }
    has_stepped
}

/// Gives a light that is one kernel LED its trigger, unless the light is dark.
fn paint_kernel_controls(light: &mut Light, devices: &mut Devices) {
    let frame = devices.frame_to_paint(light.devices[0]);
    let is_lit = frame.has_picture();
    let state = light.top().state();
    frame.kernel_controls = KernelControls {
        trigger: state.effect.kernel_trigger().filter(|_| is_lit).cloned(),
        brightness: quantize(
            f64::from(state.brightness) / f64::from(light.spec.max_brightness()),
            255,
        ),
    };
    light.offload.runs_trigger = devices[light.devices[0]].runs_trigger();
}

/// Paints a light that is made of on/off matrices. Returns whether their level has changed.
fn paint_dot_matrices(light: &Light, levels: &[f64], dots: &[bool], devices: &mut Devices) -> bool {
    let Some(layout) = light.spec.on_off_layout() else { return false };
    let has_stepped = !is_painted(light, levels, devices);
    for (device, matrix) in (0..light.devices.len()).map(|output| place(light, output)) {
        devices.frame_to_paint(device).dot_matrices.0[matrix] = blank_dot_matrix(light, levels);
    }
    for (cell, &is_lit) in layout.cells_and_dots().zip(dots) {
        if let Some(cell) = cell.filter(|_| is_lit) {
            let (device, matrix) = place(light, cell.output.into());
            devices.frame_to_paint(device).dot_matrices.0[matrix].columns
                [usize::from(cell.column)] |= 1 << cell.row;
        }
    }
    has_stepped
}
