//! Answers questions about a light's levels without painting it.

use lumend_hardware::clock::Millis;
use lumend_hardware::frame::DotMatrix;

use super::paint::channel_at;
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
    let its_devices = light.devices.iter().map(|&id| &devices[id]);
    if !light.is_offloaded() {
        let outputs = light.spec.outputs.iter().zip(its_devices);
        return outputs.map(|(output, device)| device.channel(output.index).level()).collect();
    }
    let mut levels = vec![0.0; light.spec.level_count()];
    light.top().draw_at(
        &light.spec,
        now,
        context,
        &mut Canvas { levels: &mut levels, dots: &mut [] },
    );
    light.limit(&mut levels, now);
    levels
        .iter()
        .zip(its_devices)
        .map(|(level, device)| level * device.supply_factor().value)
        .collect()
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
    let mut levels = vec![0.0; spec.level_count()];
    let canvas = &mut Canvas { levels: &mut levels, dots: &mut [] };
    Playback::new(state, spec, now).draw(spec, Sampling::Peak, now, canvas);
    light.limit(&mut levels, now);
    let quantized = |(output, level)| match spec.on_off_layout() {
        Some(_) => DotMatrix::blank(level, spec.max_scale).level.into(),
        None => channel_at(light, output, level, devices).level(),
    };
    levels.into_iter().enumerate().map(quantized).collect()
}
