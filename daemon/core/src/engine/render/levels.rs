//! Answers questions about a light's levels without painting it.

use lumend_hardware::clock::Millis;
use lumend_hardware::frame::DotMatrix;

use super::outputs::{Outputs, Speed};
use crate::effect::EffectContext;
use crate::engine::Light;
use crate::engine::devices::Devices;
use crate::light::{Canvas, Playback, Sampling};

/// The level from 0 to 1 that each output of a light should have. For a breath that the chip runs
/// by itself this is an estimate, since the chip has its own clock.
pub fn expected_levels(
    light: &Light,
    devices: &Devices,
    now: Millis,
    context: &EffectContext,
) -> Vec<f64> {
    if !light.is_offloaded() {
        return light.places().map(|(device, index)| devices[device].level(index)).collect();
    }
    let mut canvas = Canvas::dark(&light.spec);
    light.top().draw_at(&light.spec, now, context, &mut canvas);
    light.limit(&mut canvas.levels, now);
    let dimmed = |(level, (device, _))| level * devices[device].supply_factor().value;
    canvas.levels.into_iter().zip(light.places()).map(dimmed).collect()
}

/// Returns the Brightness `to`, unless the light's base would look the same there as at `from`. It
/// then returns the nearest Brightness further on at which the base looks different, if there is
/// one. A coarse LED, a gamma curve and a low Scale all make many values look alike.
pub fn visible_step(light: &Light, devices: &Devices, from: u32, to: u32, now: Millis) -> u32 {
    let max = light.spec.max_brightness();
    let from = from.min(max);
    let to = to.min(max);
    let further: Vec<_> = if to > from { (to..=max).collect() } else { (0..=to).rev().collect() };
    let start = peak_values(light, devices, from, now);
    let first_different = further
        .partition_point(|&brightness| peak_values(light, devices, brightness, now) == start);
    further.get(first_different).copied().filter(|_| to != from).unwrap_or(to)
}

/// What the hardware would be told for each output of the light, if its base were at its peak with
/// this `brightness`.
fn peak_values(light: &Light, devices: &Devices, brightness: u32, now: Millis) -> Vec<f64> {
    let spec = &light.spec;
    let mut state = light.base().clone();
    state.brightness = brightness;
    let mut canvas = Canvas::dark(spec);
    Playback::new(state, spec, now).draw(spec, Sampling::Peak, now, &mut canvas);
    light.limit(&mut canvas.levels, now);
    if spec.on_off_layout().is_some() {
        return vec![DotMatrix::blank(canvas.levels[0], spec.max_scale).level.into()];
    }
    let mut outputs = Outputs::default();
    outputs.find_which_stay_lit(spec, &canvas.levels);
    let mut values = Vec::new();
    for stretch in &light.wiring {
        let device = &devices[stretch.device];
        outputs.round(light, &canvas.levels, stretch, device, Speed::Slow);
        values.extend(outputs.levels());
    }
    values
}
