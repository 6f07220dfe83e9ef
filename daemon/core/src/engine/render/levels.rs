//! Predicts a light's levels without changing any frame, to answer clients' questions.
//!
//! A *level* is how bright one output is, from 0 to 1. A light's *peak* is what it shows at the
//! brightest moment of its effect. A *supply* dims the devices that would draw too much current.

use std::collections::BTreeMap;

use lumend_hardware::clock::Millis;
use lumend_hardware::device::DeviceId;
use lumend_hardware::frame::{DotMatrix, strongest};

use super::outputs::{Rounder, Speed};
use crate::effect::Effect;
use crate::engine::stacks::Rank;
use crate::engine::{Engine, Light};
use crate::light::{Canvas, Playback, Sampling};

/// How many moments are tried in the search for an effect's next peak, and how far apart they are
/// along a ramp.
const PEAK_TRIES: usize = 3000;
const RAMP_STRIDE: Millis = 20;

impl Engine {
    /// The level of each output, or of each dot of an on/off matrix, at the next moment when the
    /// light's effect is lit and gets no brighter. Returns `None` if there is no such moment.
    pub fn next_peak(&self, light: &Light, now: Millis) -> Option<Vec<f64>> {
        let (top, context) = (light.top(), &self.stacks.context);
        // A steady light has no next peak.
        top.next_change(now, context)?;
        let end = top.ends_at().unwrap_or(Millis::MAX);
        let mut peak: Option<Canvas> = None;
        let mut moment = Some(now);
        for _ in 0..PEAK_TRIES {
            let Some(time) = moment.filter(|&time| time < end) else { break };
            let mut canvas = light.picture_up_to(Rank::TOP, time, context);
            light.dimmer.limit(&mut canvas.levels, &light.spec, now);
            // Only an on/off matrix has dots. If none of them is lit, it is dark at any level.
            let can_be_seen = canvas.dots.is_empty() || canvas.dots.contains(&true);
            let level = if can_be_seen { strongest(&canvas.levels) } else { 0.0 };
            match &peak {
                Some(earlier) if level <= strongest(&earlier.levels) => break,
                _ if level > 0.0 => peak = Some(canvas),
                _ => {}
            }
            // During a ramp the next change is `time` itself, so a ramp is sampled in strides.
            let next = top.next_change(time, context);
            moment = next.map(|next| if next > time { next } else { time + RAMP_STRIDE });
        }
        let Canvas { levels, dots, .. } = peak?;
        if light.spec.on_off_layout().is_some() {
            return Some(dots.into_iter().map(|is_lit| levels[0] * f64::from(is_lit)).collect());
        }
        Some(self.rounded(light, &levels))
    }

    /// Rounds `levels` to what the hardware can show on a light that changes slowly.
    fn rounded(&self, light: &Light, levels: &[f64]) -> Vec<f64> {
        let mut rounder = Rounder::default();
        let rounded = rounder.round(light, levels, &self.devices, Speed::Slow);
        rounded.flat_map(|(_, values)| values.levels()).collect()
    }

    /// The level that each output of a light should have. For a breath that the chip runs by itself
    /// this is an estimate, since the chip has its own clock.
    pub fn expected_levels(&self, light: &Light, now: Millis) -> Vec<f64> {
        let devices = &self.devices.table;
        if !light.is_offloaded() {
            return light.places().map(|(device, index)| devices[device].level(index)).collect();
        }
        let draw =
            |canvas: &mut _| light.top().draw_at(&light.spec, now, &self.stacks.context, canvas);
        let dimmed = |(level, (device, _))| level * devices[device].supply_factor().value;
        limited_levels(light, now, draw).into_iter().zip(light.places()).map(dimmed).collect()
    }

    /// Returns the Brightness `to`, unless the light's base would look the same there as at `from`. It
    /// then returns the nearest Brightness further on at which the base looks different, if there is
    /// one. A coarse LED, a gamma curve and a low Scale all make many values look alike.
    pub fn visible_step(&self, light: &Light, from: u32, to: u32, now: Millis) -> u32 {
        let max = light.spec.max_brightness();
        let (from, to) = (from.min(max), to.min(max));
        // `further` runs from `to` to the end of the range, in the direction of the step.
        let further: Vec<_> =
            if to > from { (to..=max).collect() } else { (0..=to).rev().collect() };
        let look_at = |brightness| self.rounded_peak_of_base(light, brightness, now);
        let start = look_at(from);
        let first_different = further.partition_point(|&brightness| look_at(brightness) == start);
        further.get(first_different).copied().filter(|_| to != from).unwrap_or(to)
    }

    /// The peak levels of the light's base at this `brightness`, rounded as for the hardware.
    fn rounded_peak_of_base(&self, light: &Light, brightness: u32, now: Millis) -> Vec<f64> {
        let spec = &light.spec;
        let mut state = light.base().clone();
        state.brightness = brightness;
        let base = Playback::new(state, spec, now);
        let levels =
            limited_levels(light, now, |canvas| base.draw(spec, Sampling::Peak, now, canvas));
        if spec.on_off_layout().is_some() {
            // An on/off matrix has one level for all of its dots, which `blank` rounds.
            return vec![DotMatrix::blank(levels[0], spec.max_scale).level.into()];
        }
        self.rounded(light, &levels)
    }

    /// The factor by which the supply of a device dims, once each of its lights is at its peak.
    pub fn peak_supply_factor(&self, device: DeviceId, now: Millis) -> f64 {
        let devices = &self.devices.table;
        let mut budgets = self.devices.budgets.iter();
        let Some(budget) = budgets.find(|budget| budget.devices.contains(&device)) else {
            return 1.0;
        };
        let mut frames = BTreeMap::new();
        let mut rounder = Rounder::default();
        for &id in &budget.devices {
            let frame = frames.entry(id).or_insert(devices[id].painted.clone());
            let lights = devices[id].lights().iter().map(|&light| &self.stacks.lights[light]);
            for light in lights.filter(|light| light.spec.on_off_layout().is_none()) {
                let levels = self.peak_of_top(light, now);
                for (stretch, values) in rounder.round(light, &levels, &self.devices, Speed::Slow) {
                    if stretch.device == id {
                        values.put_into(frame, &stretch.indexes);
                    }
                }
            }
        }
        let at_peak = budget.factor(|id| (&devices[id].spec, &frames[&id]));
        // The peaks are estimates, so the supply may be dimming more than that already.
        at_peak.value.min(devices[device].supply_factor().value)
    }

    /// The levels of a light's top layer with every fade over. An effect that dims all pixels alike is
    /// left out, and any other counts with its first picture.
    fn peak_of_top(&self, light: &Light, now: Millis) -> Vec<f64> {
        let mut state = light.top_state().clone();
        if !state.effect.varies_by_pixel(light.spec.pixels()) {
            state.effect = Effect::default();
        }
        let top = Playback::new(state, &light.spec, now);
        let draw = |canvas: &mut _| top.draw_at(&light.spec, now, &self.stacks.context, canvas);
        let after_all_fades = Millis::MAX;
        limited_levels(light, after_all_fades, draw)
    }
}

/// Has `draw` draw on a dark canvas, and applies the Scale and dims that the light has at `time`.
fn limited_levels(light: &Light, time: Millis, draw: impl FnOnce(&mut Canvas)) -> Vec<f64> {
    let mut canvas = Canvas::default();
    canvas.clear(&light.spec);
    draw(&mut canvas);
    light.dimmer.limit(&mut canvas.levels, &light.spec, time);
    canvas.levels
}
