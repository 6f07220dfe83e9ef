//! Foresees how far a supply will dim its lights, so that a client can say so at once.

use std::collections::BTreeMap;

use lumend_hardware::clock::Millis;
use lumend_hardware::device::DeviceId;

use super::outputs::{Outputs, Speed};
use crate::effect::{Effect, EffectContext};
use crate::engine::Light;
use crate::engine::devices::Devices;
use crate::engine::stacks::Stacks;
use crate::light::{Canvas, Playback};

/// The factor by which the supply of `device` dims, once each of its lights is at its peak.
pub fn peak_supply_factor(
    device: DeviceId,
    stacks: &Stacks,
    devices: &Devices,
    now: Millis,
) -> f64 {
    let Some(budget) = devices.budget_of(device) else { return 1.0 };
    let mut frames = BTreeMap::new();
    let mut outputs = Outputs::default();
    for &id in &budget.devices {
        let mut frame = devices[id].painted().clone();
        let lights = devices[id].lights().iter().map(|&light| &stacks.lights()[light]);
        for light in lights.filter(|light| light.spec.on_off_layout().is_none()) {
            let levels = peak_levels(light, now, stacks.context());
            outputs.find_which_stay_lit(&light.spec, &levels);
            for stretch in light.wiring.iter().filter(|stretch| stretch.device == id) {
                outputs.round(light, &levels, stretch, &devices[id], Speed::Slow);
                outputs.put_into(&mut frame, &stretch.indexes);
            }
        }
        frames.insert(id, frame);
    }
    let at_peak = budget.factor(|id| (&devices[id].spec, &frames[&id]));
    at_peak.value.min(devices[device].supply_factor().value)
}

/// The levels of a light's top layer with every fade over. An effect that dims all pixels alike is
/// left out, and any other counts with its first picture.
fn peak_levels(light: &Light, now: Millis, context: &EffectContext) -> Vec<f64> {
    let mut state = light.top_state().clone();
    if !state.effect.varies_by_pixel(light.spec.pixels()) {
        state.effect = Effect::default();
    }
    let mut canvas = Canvas::dark(&light.spec);
    Playback::new(state, &light.spec, now).draw_at(&light.spec, now, context, &mut canvas);
    light.limit(&mut canvas.levels, Millis::MAX);
    canvas.levels
}
